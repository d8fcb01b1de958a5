"""Runs batches of designs through whichever solver suits the plant."""

import itertools
import queue
import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from noria.base.arrays import Array
from noria.base.errors import CaseError
from noria.base.progress import task
from noria.dispatch.designs import Designs
from noria.dispatch.operation import Operation, flow_names, level_names
from noria.dispatch.optimal.bills import approximations, on_marginal_tiers
from noria.dispatch.optimal.formulation import can_sag
from noria.dispatch.optimal.general import GeneralSolver
from noria.dispatch.optimal.inputs import DispatchInputs
from noria.dispatch.optimal.linear import LinearSolver
from noria.dispatch.optimal.prices import dispatch_prices
from noria.dispatch.optimal.rolling import horizon_of
from noria.dispatch.optimal.schedule import Schedule, proved, totals_of, trace_of
from noria.dispatch.optimal.scope import goes_on_to_highs, method_for
from noria.dispatch.optimal.units import all_units, committed_units, has_curve, pays_by_hours_or_starts
from noria.dispatch.optimal.wear import minding_wear
from noria.dispatch.plant import Plant

_WAVE = 8
"""Designs that are solved side by side, from the bases of earlier waves: so threads change no result."""
_BASES_KEPT = 256
_SOONER = (
    "a rolling horizon (dispatch.horizon_hours = 24) or no unit commitment (dispatch.commitment = false)"
)


class _Solver(Protocol):
    def solve(self, inputs: DispatchInputs, basis: Any = None) -> Schedule: ...


class _Solved(NamedTuple):
    operation: Operation
    timed_out: bool
    basis: Any


class OptimalEngine:
    """The cheapest operation of each design."""

    def __init__(self, plant: Plant, threads: int = 1) -> None:
        self._plant, self._prices, self._stop = plant, dispatch_prices(plant), threading.Event()
        self.method = method_for(plant, self._prices)
        self._idle: queue.SimpleQueue[_Solver] = queue.SimpleQueue()
        self._bases: deque[tuple[Array, Any]] = deque(maxlen=_BASES_KEPT if _can_start_warm(plant) else 0)
        self._overran, self._totalled = False, flow_names(plant, all_counts=False)
        horizon = horizon_of(plant)
        self._compiled = self.method == "one_store" or (
            self.method == "on_off" and not (goes_on_to_highs(plant) or horizon)
        )
        # Short linear windows spend their time in Python, where threads only get in each other's way.
        in_python = horizon and horizon.solved < 100 and not (committed_units(plant) or self._compiled)
        self._threads = 1 if in_python else threads

    def run(self, designs: Designs) -> Operation:
        solved = self._solve_all(designs, totals=True)
        parts = [each.operation for each in solved]

        def joined(field: str, names: list[str]) -> dict[str, Array]:
            return {name: np.array([getattr(part, field)[name][0] for part in parts]) for name in names}

        flows, levels = self._totalled, level_names(self._plant)
        gaps = None
        if any(part.mip_gap is not None for part in parts):
            gaps = np.array([0.0 if part.mip_gap is None else part.mip_gap[0] for part in parts])
        tables = joined("flows", flows), joined("start_levels", levels), joined("end_levels", levels)
        solvers = {part.solver for part in parts}
        solver = solvers.pop() if len(solvers) == 1 else "highs"
        meters = {
            name: np.concatenate([it.meters[name] for it in parts], -1)
            for it in parts[:1]
            for name in it.meters
        }
        return Operation(*tables, solver, gaps, self._warnings(solved), meters)

    def trace(self, design: Designs) -> Operation:
        solved = self._solve_all(design, totals=False)
        return replace(solved[0].operation, warnings=self._warnings(solved))

    def _solve_all(self, designs: Designs, totals: bool) -> list[_Solved]:
        sizes = np.reshape(list(designs.sizes.values()), (len(designs.sizes), designs.count)).T
        solved: list[_Solved] = []
        self._stop.clear()

        def solve(row: int) -> _Solved:
            found = self._solve(designs.take(slice(row, row + 1)), self._nearest_basis(sizes[row]), totals)
            progress(next(finished), designs.count)
            return found

        finished = itertools.count(1)
        with (
            task("designs in hand" if totals else "dispatch") as progress,
            ThreadPoolExecutor(self._threads) as pool,
        ):
            while len(solved) < designs.count:
                if totals:
                    self._refuse_endless()
                rows = range(len(solved), min(len(solved) + self._wave(len(solved)), designs.count))
                try:
                    wave = list((pool.map if min(self._threads, len(rows)) > 1 else map)(solve, rows))
                except BaseException:
                    self._stop.set()
                    pool.shutdown(cancel_futures=True)
                    raise
                self._bases.extend(
                    (sizes[row], each.basis) for row, each in zip(rows, wave, strict=True) if each.basis
                )
                solved += [each._replace(basis=None) for each in wave]
                self._overran |= any(each.timed_out for each in wave)
        return solved

    def _wave(self, done: int) -> int:
        """The first design goes alone: it gives the others a basis, or shows that they would take too long."""
        if self.method == "one_store":
            return 32 * _WAVE
        return _WAVE if done or self._bases or self._compiled else 1

    def _solve(self, design: Designs, basis: Any, totals: bool) -> _Solved:
        try:
            solver = self._idle.get_nowait()
        except queue.Empty:
            solver = self._new_solver()
        inputs = DispatchInputs(self._plant, design, in_detail=not totals)
        solve = partial(on_marginal_tiers, partial(solver.solve, basis=basis))
        schedule = minding_wear(solve, inputs, self._prices)
        # A solver that raised is not used again, since it may have been left halfway.
        self._idle.put(solver)
        if totals:
            operation = totals_of(inputs, schedule, self._totalled)
        else:
            operation = trace_of(inputs, proved(inputs, self._prices, schedule))
        return _Solved(operation, schedule.timed_out, schedule.basis)

    def _new_solver(self) -> _Solver:
        # Numba is slow to import, so only the plants that need it pay for that.
        if self.method == "on_off":
            from noria.dispatch.optimal.onoff.solver import OnOffSolver

            return OnOffSolver(self._plant, self._prices, self._stop)
        if self.method == "one_store":
            from noria.dispatch.optimal.one_store import OneStoreSolver

            return OneStoreSolver(self._plant, self._prices)
        solver = LinearSolver if self.method == "interior" else GeneralSolver
        return solver(self._plant, self._prices, self._stop)

    def _nearest_basis(self, sizes: Array) -> Any:
        if not self._bases:
            return None
        known = np.array([earlier for earlier, _ in self._bases])
        apart = np.abs(known - sizes) / np.maximum(known + sizes, 1e-300)
        return self._bases[int(np.square(apart).sum(axis=1).argmin())][1]

    def _refuse_endless(self) -> None:
        dispatch = self._plant.case.dispatch
        if self._overran and "time_limit_s" not in dispatch.model_fields_set:
            raise CaseError.at(
                "dispatch.time_limit_s",
                f"one design used all of its {dispatch.time_limit_s:g} s on unit commitment, so a search would "
                f"take days. Use {_SOONER}, or write the time that each design may take.",
            )

    def _warnings(self, solved: list[_Solved]) -> list[str]:
        dispatch, warnings = self._plant.case.dispatch, _caveats(self._plant)
        gaps = [
            each.operation.mip_gap[0]
            for each in solved
            if each.timed_out and each.operation.mip_gap is not None
        ]
        if gaps:
            scope = " of a window" if horizon_of(self._plant) else ""
            warnings.append(
                f"dispatch.time_limit_s: the solver stopped after {dispatch.time_limit_s:g} s. This dispatch keeps "
                f"every constraint, but the optimum{scope} may be up to {100 * max(gaps):.3g} % cheaper. "
                f"Allow more time, or use {_SOONER}."
            )
        return warnings


def _caveats(plant: Plant) -> list[str]:
    """Keys of the case that this engine does not follow as they are written."""
    dispatch = plant.case.dispatch
    unused = [f"{path}.reserve_level" for path, tank in plant.tanks.items() if tank.reserve_level]
    unused += [f"{pump.path}.reserve_level" for pump in plant.pumps if pump.spec.reserve_level]
    unused = [key for key in unused if key not in {each.path for each in plant.case.assumed}]
    unused += ["dispatch.strategy"] * (dispatch.strategy != "load_following")
    caveats = [
        f"{key}: is a rule of the merit order, and has no effect on optimal dispatch." for key in unused
    ]
    caveats += [
        f"{path}: with {reason}, the tariff is not convex. Dispatch was planned on the marginal price at each "
        "month's purchases and then billed exactly, so it is not proven to be the cheapest."
        for path, reason in (() if dispatch.weights else approximations(plant))
    ]
    caveats += [
        f"{store.backup_level}: optimal dispatch keeps it by a cautious linear rule, so this dispatch is not proven "
        "to be the cheapest. The merit order may cost less."
        for store in plant.stores
        if store.backup_level and (plant.case.grid is None or np.any(plant.connection.is_out))
    ]
    for part in all_units(plant):
        if part.spec.start_cost and not (dispatch.commitment or dispatch.weights):
            caveats.append(
                f"{part.path}.start_cost: with dispatch.commitment = false, starts are not planned for. The costs "
                "reported count every start, so they are above the optimum."
            )
    caveats += [
        f"{unit.path}{'.part_load' * bool(unit.spec.part_load)}: with dispatch.commitment = false, a train may "
        "share a step between two loads, so the plant can take less electricity than its curve gives."
        for unit in plant.desalination
        if has_curve(unit) and not dispatch.commitment
    ]
    return caveats + [
        f"{unit.path}: with dispatch.commitment = false, its cost per running hour is planned as if it always "
        "ran at full load. The costs reported count every running hour, so they are above the optimum."
        for unit in plant.generators
        if unit.cost_per_kw_hour and not (dispatch.commitment or dispatch.weights)
    ]


def _can_start_warm(plant: Plant) -> bool:
    """Whether all optima of a design score alike. A warm start decides which is found, and their hours differ."""
    limits = plant.case.limits
    if limits.min_survival_hours or limits.max_permeate_mg_l or "survival" in plant.case.search.objectives:
        return False
    in_stages = plant.case.dispatch.reserve or any(map(can_sag, plant.stores))
    return not (pays_by_hours_or_starts(plant) or in_stages or committed_units(plant))
