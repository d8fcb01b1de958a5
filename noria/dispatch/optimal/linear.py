"""Prices the designs of a linear plant over the whole year, by the interior-point method.

Its answer lies in the middle of all optima, where a generator may run a little in many hours that one full hour
would serve as well. That is enough to price a design. A schedule that will be shown comes from HiGHS, which ends
on a corner, and so does any answer that is not proven to be an optimum.
"""

import threading
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from noria.base.arrays import Array
from noria.cases.schema.network import HEAT, Converter, Supply
from noria.dispatch.interior.program import BandedProgram
from noria.dispatch.optimal.banded import AMOUNT, PRICE, banded, one_way, without_idle_totals
from noria.dispatch.optimal.formulation import formulate
from noria.dispatch.optimal.general import GeneralSolver
from noria.dispatch.optimal.inputs import DispatchInputs
from noria.dispatch.optimal.model import LinearModel
from noria.dispatch.optimal.prices import TIE, Prices
from noria.dispatch.optimal.schedule import Schedule
from noria.dispatch.optimal.window import TOLERANCE, solver_unit
from noria.dispatch.plant import Plant

if TYPE_CHECKING:
    from noria.dispatch.interior.method import Optimum

_GAP = 2e-8


class LinearSolver:
    """Solves one design at a time. It serves one thread."""

    def __init__(self, plant: Plant, prices: Prices, stop: threading.Event) -> None:
        self._plant, self._prices, self._stop, self._unit = plant, prices, stop, solver_unit(plant)
        self._general = GeneralSolver(plant, prices, stop)

    def solve(self, inputs: DispatchInputs, basis: Any = None) -> Schedule:
        """`basis` is for HiGHS, if it is needed."""
        found = None if inputs.in_detail else self._proven(inputs)
        return found or self._general.solve(inputs, basis)

    def _proven(self, inputs: DispatchInputs) -> Schedule | None:
        model = formulate(inputs, self._prices.costs)
        program = without_idle_totals(banded(self._plant, model, model.tables(self._unit), self._unit))
        _drop_ties(self._plant, model, program)
        if not (optimum := self._optimum(model, program)):
            return None
        values = one_way(self._plant, model, optimum.values)
        traces = values * (values < _too_small(program))
        # Traces that cost more than the gap are no rounding: a real flow, spread over many steps that tie.
        traces[np.abs(np.einsum("ij,ij->i", program.cost, traces)) > optimum.allowed_gap / 2] = 0.0
        values -= traces
        if not optimum.holds_for(program, values) or _needs_more_rules(model, values):
            return None
        values *= self._unit
        amounts = {name: values[line, 1:] for name, line in model.columns.items()}
        starts = {level.column: float(values[model.columns[level.column], 0]) for level in model.levels}
        return Schedule(amounts, starts, solver="interior")

    def _optimum(self, model: LinearModel, program: BandedProgram) -> "Optimum | None":
        from noria.dispatch.interior.method import solve

        # Without its shortages a plant has fewer variables, and no cost that dwarfs the others.
        lines = [model.columns[bus.unmet] for bus in self._plant.network.buses.values() if bus.unmet]
        if _is_ample(self._plant, model, program):
            upper = program.upper.copy()
            upper[lines] = 0.0
            found = solve(replace(program, upper=upper), AMOUNT, PRICE, _GAP, self._stop)
            if found and found.reduced_costs[lines].min() >= 0:
                return found
        return solve(program, AMOUNT, PRICE, _GAP, self._stop)


def _too_small(program: BandedProgram) -> Array:
    """For each line, what counts as nothing. A trace of a still's water takes 65 times as much heat from its row."""
    largest = np.ones((len(program.cost), 1))
    for term in program.terms:
        largest[term.column] = np.maximum(largest[term.column], np.abs(term.factor).max())
    return TOLERANCE / largest


def _drop_ties(plant: Plant, model: LinearModel, program: BandedProgram) -> None:
    """The costs that only keep a store still where moving is free take a quarter of the iterations.

    A battery that cycles can wear out keeps them, so that it seldom seems to need a price on its wear.
    """
    stores = [
        store for store in plant.stores if not (store.draws or getattr(store.spec, "life_cycles", None))
    ]
    names = [f"{store.path}.{flow}_kwh" for store in stores for flow in ("charge", "discharge")]
    for name in (*names, *(level.column for level in model.levels)):
        costs = program.cost[model.columns[name]]
        costs *= np.abs(costs).max() > 2 * TIE


def _is_ample(plant: Plant, model: LinearModel, program: BandedProgram) -> bool:
    """Whether every step can be served with no help from storage, even if every converter takes all it can."""
    network = plant.network
    spare = {name: -program.row_lower[model.rows[name]] for name, bus in network.buses.items() if bus.unmet}
    for supply in network.of(Supply):
        if supply.sign > 0 and supply.bus in spare:
            spare[supply.bus] = spare[supply.bus] + program.upper[model.columns[supply.flow]]
    for converter in (it for it in network.of(Converter) if it.factors.keys() <= spare.keys() | {HEAT}):
        for bus, factor in converter.factors.items():
            if bus in spare and (bus == converter.bus or factor < 0):
                spare[bus] = spare[bus] + factor * program.upper[model.columns[converter.flow]]
    return "surplus" not in model.rows and all(np.all(steps[1:] >= 0) for steps in spare.values())


def _needs_more_rules(model: LinearModel, values: Array) -> bool:
    """Whether the answer does what only the general solver's later stages forbid."""
    doubtful = (".sag_kwh", "unmet_kwh", ".unmet_m3", ".cut_m3") if "reserve" in model.rows else (".sag_kwh",)
    lines = [values[line] for name, line in model.columns.items() if name.endswith(doubtful)]
    lines += [np.minimum(*(values[model.columns[name]] for name in pair)) for pair in model.exclusive]
    return any(line.max() > TOLERANCE for line in lines)
