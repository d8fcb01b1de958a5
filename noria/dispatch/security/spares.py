"""What is left when the largest units are out, beyond what must be served. It follows from the sizes alone."""

from collections.abc import Iterable, Iterator

import numpy as np

from noria.base.arrays import Array
from noria.cases.schema.network import POWER, Store
from noria.dispatch.designs import Designs
from noria.dispatch.plant import Plant, Switched

SPARE_POWER, SPARE_WATER = "energy.spare_kw", "water.spare_m3_per_day"
BATTERY_HOURS = 4
"""A store counts for the power that its back-up level can give for so long."""
_NO_LIMIT_KW = 1e9

Units = tuple[Array | float, Array | float]
"""The size of each of some equal units, and their number."""


def spare_columns(plant: Plant, designs: Designs) -> dict[str, Array]:
    """The fields that `limits.spare_units` and `limits.spare_trains` keep from going below zero."""
    limits, columns = plant.case.limits, {}
    if limits.spare_units:
        left = _left(_power_units(plant, designs), limits.spare_units, designs.count)
        columns[SPARE_POWER] = left - critical_peak_kw(plant)
    if limits.spare_trains and plant.desalination:
        trains = (_units(unit, designs) for unit in plant.desalination)
        columns[SPARE_WATER] = 24 * _left(
            trains, limits.spare_trains, designs.count
        ) - highest_week_m3_per_day(plant)
    return columns


def critical_peak_kw(plant: Plant) -> float:
    return float(plant.demand_kw.max()) * plant.case.demand.critical_share


def highest_week_m3_per_day(plant: Plant) -> float:
    """The mean demand of the highest seven days in a row, or of a shorter run."""
    day = round(24 / plant.axis.step_hours)
    steps, total = min(7 * day, plant.axis.steps), np.append(0.0, plant.demand_m3_per_h.cumsum())
    return float((total[steps:] - total[:-steps])[::day].max()) * 24 / steps


def _power_units(plant: Plant, designs: Designs) -> Iterator[Units]:
    yield from (_units(unit, designs) for unit in plant.generators)
    yield from ((_backup_kw(store, designs), 1.0) for store in plant.network.of(Store, POWER))
    for bus, (out, _) in plant.network.links.items():
        behind = sum(_backup_kw(store, designs) for store in plant.network.of(Store, bus))
        yield np.minimum(behind / -out.factors[bus], designs.rated(out.limit)), 1.0
    yield min(float(np.max(plant.connection.import_kw)), _NO_LIMIT_KW), 1.0


def _units(part: Switched, designs: Designs) -> Units:
    return designs.rated(part.limit) * part.highest.max() / designs.units(part), designs.units(part)


def _backup_kw(store: Store, designs: Designs) -> Array | float:
    if not store.backup_level:
        return 0.0
    share = np.maximum(designs.sizes[store.backup_level] - store.min_level, 0)
    kwh = designs.rated(store.capacity) * share * store.discharge_efficiency
    return np.minimum(kwh / BATTERY_HOURS, designs.rated(store.discharge_limit))


def _left(units: Iterable[Units], lost: int, count: int) -> Array:
    """The sum of all but the `lost` largest."""
    pairs, left = list(units), np.zeros(count)
    for at, (size, number) in enumerate(pairs):
        # The others that are lost first: larger ones, and of equal ones those written before it.
        ahead = sum(many * (other >= size) for other, many in pairs[:at])
        ahead = ahead + sum(many * (other > size) for other, many in pairs[at + 1 :])
        left = left + size * np.minimum(np.maximum(ahead + number - lost, 0), number)
    return left
