"""The compiled solver of linear plants: at most one store, and supplies whose costs are linear."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from noria.base.arrays import Array
from noria.dispatch.optimal import one_store_kernel as kernel
from noria.dispatch.optimal.formulation import store_level
from noria.dispatch.optimal.inputs import DispatchInputs
from noria.dispatch.optimal.model import Amount, Level
from noria.dispatch.optimal.prices import Prices
from noria.dispatch.optimal.rolling import horizon_of, roll_year
from noria.dispatch.optimal.schedule import Schedule
from noria.dispatch.optimal.supplies import IMPORT, UNMET, UNSOLD, Supplies
from noria.dispatch.plant import Plant


class OneStoreSolver:
    """Solves the same problem as the general solver, with the same prices."""

    def __init__(self, plant: Plant, prices: Prices) -> None:
        self._costs, self._supplies = prices.costs, Supplies(plant, prices.costs)
        order, absent = self._supplies.order, () if plant.case.grid else (IMPORT, UNSOLD)
        self._order = order[~np.isin(order, absent)].reshape(len(order), -1)

    def solve(self, inputs: DispatchInputs, basis: Any = None) -> Schedule:
        supplies, amount = self._supplies, self._supplies.amounts(inputs)
        bus = kernel.Bus(amount[UNMET] + amount[UNSOLD], supplies.price, amount, self._order)
        taken, stored = run_store(inputs, self._costs, bus)
        return Schedule(supplies.flows(inputs, amount, taken) | stored.amounts, stored.start_levels)


def reservoir_of(inputs: DispatchInputs, costs: Mapping[str, Amount]) -> kernel.Reservoir:
    """The plant's store, or one that holds nothing."""
    if not inputs.plant.stores:
        return kernel.Reservoir(0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0)
    store = inputs.plant.stores[0]
    sizes = (inputs.floor_kwh, inputs.capacity_kwh, inputs.charge_kwh, inputs.discharge_kwh)
    losses = (store.charge_efficiency, store.discharge_efficiency, store.kept_per_step)
    wear = inputs.wear_prices.get(store.path, 0.0)
    prices = costs[store.charge] + wear, costs[store.discharge] + wear, costs[f"{store.path}.level_kwh.left"]
    return kernel.Reservoir(*map(float, (*(size(store) for size in sizes), *losses, *prices)))


def run_store(inputs: DispatchInputs, costs: Mapping[str, Amount], bus: kernel.Bus) -> tuple[Array, Schedule]:
    """The cheapest use of the plant's store: what is taken of each supply, and the store's own flows."""
    plant, reservoir = inputs.plant, reservoir_of(inputs, costs)
    if reservoir.capacity:
        levels = best_levels(plant, bus, reservoir, store_level(inputs, plant.stores[0], costs))
    else:
        levels = np.zeros(plant.axis.steps + 1)
    taken = kernel.draw(bus, reservoir, levels)
    flows = {"charge_kwh": taken[-2], "discharge_kwh": taken[-1], "level_kwh": levels[1:]}
    amounts = {f"{store.path}.{name}": steps for store in plant.stores for name, steps in flows.items()}
    return taken, Schedule(amounts, {f"{store.path}.level_kwh": levels[0] for store in plant.stores})


def best_levels(plant: Plant, bus: kernel.Bus, reservoir: kernel.Reservoir, level: Level) -> Array:
    """The level before each step and after the last."""
    steps, horizon = plant.axis.steps, horizon_of(plant)
    if horizon is None:
        if level.room and not level.least_gain and not level.most_gain:
            return kernel.cycle(bus, reservoir, plant.warm_up_step)
        ends = level.empty + level.least_gain, level.empty + level.most_gain
        return kernel.roll(bus, reservoir, 0, level.empty, steps, steps, *ends)
    levels = np.empty(steps + 1)

    def roll(first_step: int, start: Array) -> Array:
        levels[:] = kernel.roll(bus, reservoir, first_step, start[0], *horizon, -np.inf, np.inf)
        return levels[-1:]

    roll_year(plant, horizon, [level], roll)
    return levels
