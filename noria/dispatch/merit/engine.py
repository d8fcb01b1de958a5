"""Runs batches of designs through the compiled merit order, and finds the starting levels of a cyclic year."""

from functools import cached_property

import numpy as np

from noria.base.arrays import Array
from noria.dispatch.designs import Designs, make_designs, steady_outputs_m3_per_h, volumes
from noria.dispatch.lanes.program import Program
from noria.dispatch.lanes.values import Recording
from noria.dispatch.merit.rules import step
from noria.dispatch.meters import meters_of, readings
from noria.dispatch.operation import NOISE, Operation, flow_names, level_names
from noria.dispatch.plant import Plant
from noria.results.numbers import quantity

_RERUNS = 12
"""Times that a year may be run again from the levels at which it ended, or from those toward which it drifts."""
_LOWERINGS = 3
"""Times that it may then be run again from lower levels, before it is started empty."""


class MeritEngine:
    """The merit order. A design's state is one column of a table, whose first rows are its levels."""

    method = "rules"

    def __init__(self, plant: Plant, threads: int = 1) -> None:
        self._plant, self._threads = plant, threads
        self._names = level_names(plant)
        self._levels = slice(len(self._names))
        self._counted = np.c_[
            [store.discharge_efficiency for store in plant.stores] + [1.0] * len(plant.pools)
        ]
        """The merit order counts a store's level as the electricity that it gives back."""
        self._rejoining_step = plant.axis.steps // 8

    @cached_property
    def _batch(self) -> Program:
        return self._program(traces=False)

    @cached_property
    def _tracer(self) -> Program:
        return self._program(traces=True)

    def run(self, designs: Designs) -> Operation:
        start, end = self._run_year(designs)
        operation = self._operation(designs, self._batch.flows(end), start[self._levels], end[self._levels])
        operation.meters.update(self._batch.readings(end))
        return operation

    def trace(self, design: Designs) -> Operation:
        table, cyclic, given = self._first_table(self._tracer, design)
        if cyclic.any():
            table[self._levels] = self._run_year(design)[0][self._levels]
        flows, ends = self._tracer.trace(table)
        operation = self._operation(design, flows, np.hstack([table[self._levels], ends[:, :-1]]), ends)
        operation.meters.update(readings(meters_of(self._plant, flows)))
        gains = (ends[:, -1] - table[self._levels, 0]) * (cyclic[:, 0] > 0) * (given[:, 0] == 0)
        operation.warnings.extend(self._unsettled(gains / self._counted[:, 0]))
        return operation

    def _program(self, traces: bool) -> Program:
        recording, plant = Recording(), self._plant
        paths = kernel_sizes(plant, make_designs(plant, dict.fromkeys(plant.case.sizes(), 1.0)))
        sizes: dict = {path: recording.value("size", detail=path) for path in paths}
        flows, levels = step(plant, Designs(1, sizes), recording)
        wanted = {name: flows.get(name, 0.0) for name in flow_names(plant, all_counts=traces)}
        if plant.grid.tariff.is_monthly and not traces:
            wanted["grid.purchases"] = 0.0  # They follow from the meters.
        kept, meters = [levels[name] for name in self._names], {} if traces else meters_of(plant, flows)
        return Program(recording, plant.axis.steps, wanted, kept, traces, meters)

    def _run_year(self, designs: Designs) -> tuple[Array, Array]:
        """The tables at the start and at the end of the year.

        A cyclic level starts where a warm-up from empty leaves it. Most years then end at that level. One
        that does not is run again until it does, and is never left ending lower than it began.
        """
        start, cyclic, given = self._first_table(self._batch, designs)
        levels = self._levels
        if not cyclic.any():
            return start, self._advance(start)

        # `carried` is what the year inherits from its own end; a tank pool may have a `given` start besides.
        empty = start[levels].copy()
        base = empty - given
        leaks = np.array([it.kept_per_step < 1 for it in (*self._plant.stores, *self._plant.pools)])
        least = np.where(leaks[:, None] & (cyclic > 0), -base, 0.0)
        warm = self._advance(start, self._plant.warm_up_step)
        carried = np.clip(warm[levels] - base, least, cyclic)
        start[levels] = empty + carried
        early = self._advance(start, stop=self._rejoining_step)
        end = self._advance(early, self._rejoining_step)
        last_gains = np.zeros_like(carried)
        for attempt in range(_RERUNS + _LOWERINGS + 1):
            gains = np.where(cyclic > 0, np.clip(end[levels] - base, -base, cyclic) - carried, 0)
            if attempt >= _RERUNS:
                gains = np.minimum(gains, 0)
            rows = np.flatnonzero((np.abs(gains) > NOISE * cyclic).any(axis=0))
            if not len(rows):
                break
            moved = carried + gains
            if attempt == _RERUNS + _LOWERINGS:
                moved = least
            elif attempt < _RERUNS and attempt % 3 == 2:
                moved = np.clip(carried + gains * _years_of_drift(gains, last_gains), least, cyclic)
            carried[:, rows], last_gains = moved[:, rows], gains
            start[levels] = empty + carried
            early[:, rows], end[:, rows] = self._run_again(start[:, rows], early[:, rows], end[:, rows])
        return start, end

    def _run_again(self, start: Array, early: Array, end: Array) -> tuple[Array, Array]:
        """`early` and `end` from another start. A design that has rejoined its last course need not finish it."""
        again, totals = self._advance(start, stop=self._rejoining_step), self._batch.added
        apart = (again != early)[self._batch.carried].any(axis=0)
        end[totals] = (end[totals] - early[totals]) + again[totals]
        if apart.any():
            end[:, apart] = self._advance(again[:, apart], self._rejoining_step)
        return again, end

    def _first_table(self, program: Program, designs: Designs) -> tuple[Array, Array, Array]:
        """The table with cyclic levels empty; and by level, the cyclic room and the start given besides."""
        table = program.table(kernel_sizes(self._plant, designs), designs.count)
        cyclic, given = np.zeros((2, len(self._names), designs.count))
        for row, store in enumerate(self._plant.stores):
            capacity = designs.rated(store.capacity) * self._counted[row, 0]
            table[row] = capacity * (store.initial_level or store.min_level)
            if store.initial_level is None:
                cyclic[row] = capacity * (1 - store.min_level)
        for row, pool in enumerate(self._plant.pools, len(self._plant.stores)):
            sizes = volumes(pool, designs)
            table[row], given[row], cyclic[row] = sizes.given_start, sizes.given_start, sizes.cyclic
        return table, cyclic, given

    def _advance(self, table: Array, first_step: int = 0, stop: int | None = None) -> Array:
        return self._batch.run(table, first_step, stop, self._threads)

    def _operation(self, designs: Designs, flows: dict[str, Array], before: Array, after: Array) -> Operation:
        start, end = (
            {
                name: np.maximum(levels[row], 0.0) / self._counted[row, 0]
                for row, name in enumerate(self._names)
            }
            for levels in (before, after)
        )
        for pool in self._plant.pools:
            if any(vessel.min_level for vessel in pool.vessels):
                dead = volumes(pool, designs).dead
                start[pool.level], end[pool.level] = start[pool.level] + dead, end[pool.level] + dead
        return Operation(flows, start, end, solver="rules")

    def _unsettled(self, gains: Array) -> list[str]:
        """With unit commitment, each year may end a little unlike the last, for ever."""
        plant = self._plant
        scales = [plant.demand_kwh] * len(plant.stores)
        scales += [np.sum(plant.network.buses[pool.bus].load) * plant.axis.step_hours for pool in plant.pools]
        return [
            f"The year does not repeat itself exactly: {name} ends {quantity(name, gain)} above its start, which "
            "counts neither as used nor as excess. Give an initial_level to fix the start."
            for name, gain, scale in zip(self._names, gains, scales, strict=True)
            if gain > 1e-3 * scale > 0
        ]


def kernel_sizes(plant: Plant, designs: Designs) -> dict[str, Array]:
    """All that the compiled step may read of a design."""
    steady = steady_outputs_m3_per_h(plant, designs)
    return designs.sizes | {f"{path}.steady_m3_per_h": rate for path, rate in steady.items()}


def _years_of_drift(gains: Array, last_gains: Array) -> Array:
    """The sum of all gains to come, over this year's, if each is the share of the last that this one is."""
    share = np.divide(gains, last_gains, out=np.zeros_like(gains), where=last_gains != 0)
    return np.where(share > 0.5, 1 / np.maximum(1 - share, NOISE), 1.0)
