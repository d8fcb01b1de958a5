"""The electricity that the compiled solvers can draw on: a line of prices and a line of amounts for each supply."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from noria.base.arrays import Array
from noria.cases.schema.network import POWER
from noria.dispatch.optimal.inputs import DispatchInputs
from noria.dispatch.optimal.model import Amount
from noria.dispatch.plant import Generator, Plant, alike

FREE, UNMET, IMPORT, UNSOLD, FURTHER = range(5)
"""Free output is renewable or forced. All that could be sold counts as load, so not selling is a supply."""


def are_convex(plant: Plant, costs: Mapping[str, Amount]) -> bool:
    """Whether each step takes its supplies cheapest first, and no loss or resale could ever pay."""
    dispatch = plant.case.dispatch
    earned = -costs["grid.export_kwh"] if plant.grid.export_limit_kw else 0.0
    bought = costs["grid.import_kwh"] if plant.case.grid else np.inf
    return not (dispatch.weights or dispatch.stable_fraction or np.any(bought < np.maximum(earned, 0)))


class Supplies:
    """The four lines above, any `further` ones, and last one for each generator."""

    def __init__(self, plant: Plant, costs: Mapping[str, Amount], further: tuple[Amount, ...] = ()) -> None:
        lines = [0.0, costs["unmet_kwh"], costs["grid.import_kwh"], -costs["grid.export_kwh"], *further]
        self._generators = [
            (line, unit, alike(unit.lowest)) for line, unit in enumerate(plant.generators, len(lines))
        ]
        lines += [costs[f"{unit.path}.energy_kwh"] for unit in plant.generators]
        self.price = np.array([np.broadcast_to(line, plant.axis.steps) for line in lines])
        self.order = cheapest_first(self.price)
        self._amount, hours = np.zeros(self.price.shape), plant.axis.step_hours
        self._amount[UNMET] = plant.network.buses[POWER].load * hours
        self._amount[IMPORT] = plant.connection.import_kw * hours
        self._most_sold = np.where(self.price[UNSOLD] > 0, plant.connection.export_kw * hours, 0.0)

    def amounts(self, inputs: DispatchInputs, running: Mapping[str, Array] | None = None) -> Array:
        """What each can give, in a table that the next call writes over.

        `running` has the numbers of gensets that are on, for generators that are switched.
        """
        plant, amount = inputs.plant, self._amount
        forced: Amount = 0.0
        if plant.grid.export_limit_kw:
            on_call = sum(map(inputs.discharge_kwh, plant.stores))
            on_call += sum(inputs.rated(unit) * unit.most_share for unit in plant.generators)
            np.minimum(inputs.renewable_kwh + on_call, self._most_sold, out=amount[UNSOLD])
        for line, _, least, most in self._ranges(inputs, running or {}):
            amount[line], forced = most - least, forced + least
        np.add(inputs.renewable_kwh, forced, out=amount[FREE])
        return amount

    def flows(
        self, inputs: DispatchInputs, amount: Array, taken: Array, running: Mapping[str, Array] | None = None
    ) -> dict[str, Array]:
        """The flows by name, where `taken` is what was drawn of each `amount`."""
        flows = {"curtailed_kwh": amount[FREE] - taken[FREE], "unmet_kwh": taken[UNMET]}
        if inputs.plant.case.grid:
            flows |= {"grid.import_kwh": taken[IMPORT], "grid.export_kwh": amount[UNSOLD] - taken[UNSOLD]}
        for line, unit, least, _ in self._ranges(inputs, running or {}):
            flows[unit.flow] = taken[line] + least
        return flows

    def _ranges(
        self, inputs: DispatchInputs, running: Mapping[str, Array]
    ) -> Iterator[tuple[int, Generator, Amount, Amount]]:
        """Each generator with its line, and the least and the most that it gives."""
        for line, unit, lowest in self._generators:
            rated = inputs.rated(unit)
            least, most = rated * lowest, rated * unit.most_share
            if unit.path in running:
                on = inputs.each(unit) * running[unit.path]
                least, most = np.maximum(least, on * unit.min_load), on * unit.most_share
            yield line, unit, least, most


def cheapest_first(price: Array) -> NDArray[np.int32]:
    """For each step, the numbers of the lines in order of price."""
    return np.ascontiguousarray(price.argsort(axis=0, kind="stable").T, dtype=np.int32)
