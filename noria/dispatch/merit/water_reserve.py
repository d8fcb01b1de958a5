"""The level to which the tanks are filled, on back-up power if need be, so that they never fall below a reserve."""

from itertools import pairwise

import numpy as np

from noria.cases.schema.network import WATER, Supply
from noria.dispatch.designs import Designs
from noria.dispatch.lanes.values import Amount, clip, simplest
from noria.dispatch.merit.deferred import needed_ahead
from noria.dispatch.plant import Plant, Switched

_CAPACITIES = (1, 1.1, 1.25, 1.5, 2, 3)
"""Over the least that can make the mean demand. What is needed ahead is convex, so a line between two is safe."""


def level_to_hold(plant: Plant, designs: Designs) -> Amount:
    """The reserve, and what the coming peaks of demand and the scheduled stops will draw beyond the capacity."""
    if not plant.water_reserve_m3:
        return 0.0
    hours, demand = plant.axis.step_hours, plant.demand_m3_per_h
    makers: list[Switched] = [unit for unit in plant.desalination if unit.spec.operation != "renewable_only"]
    makers += plant.pumps
    supplies = plant.network.of(Supply, WATER)
    limits = [unit.limit for unit in makers if unit.bus == WATER] + [supply.limit for supply in supplies]
    capacity, series, always = sum(map(designs.rated, limits)), plant.inputs.series, np.ones(len(demand))
    on_call = [unit.highest * (series.get("grid.availability", always) > 0) for unit in makers]
    on_call = on_call or [series.get(f"{it.path}.availability", always) for it in supplies]
    working = np.min([always, *on_call], axis=0)
    working = working if working.any() else always
    rates = [share * demand.mean() / working.mean() for share in _CAPACITIES]
    aheads = [simplest(needed_ahead((demand - rate * working) * hours)) for rate in rates]
    level = plant.water_reserve_m3 + aheads[-1]
    for (low, more), (high, less) in pairwise(zip(rates, aheads, strict=True)):
        level = level + clip((high - capacity) * (1 / (high - low)), 0.0, 1.0) * (more - less)
    return level
