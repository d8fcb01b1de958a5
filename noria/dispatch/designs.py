"""A batch of designs: the sizes that were written, and those that follow from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from noria.base.arrays import Array
from noria.cases.schema.component import Component
from noria.cases.schema.network import Pool, Rating, Source
from noria.dispatch.duties import Rows, for_each_design, membrane_counts
from noria.dispatch.plant import Desalination, Plant, Renewable, Switched


@dataclass(frozen=True)
class Designs:
    """Columns of sizes by path, one value for each design.

    Whatever was written, a renewable has `capacity_kw`, and a store has `capacity_kwh`, `charge_kw`,
    `discharge_kw` and `power_kw` (the larger of the two).
    """

    count: int
    sizes: dict[str, Array]

    def of(self, path: str, key: str) -> Array:
        """One size of the component at `path`."""
        return self.sizes[f"{path}.{key}"]

    def rated(self, rating: Rating) -> Array | float:
        """A capacity, or a limit for an hour."""
        if rating.size is None:
            return rating.factor
        return self.sizes[rating.size] if rating.factor == 1 else self.sizes[rating.size] * rating.factor

    def output(self, source: Source, hours: float) -> Array:
        """What a source gives in each step of so many `hours`, for one design or for recorded sizes."""
        return self.rated(source.size) * (source.on_offer * hours)

    def units(self, part: Switched) -> Array:
        """The number of gensets or trains of `part`."""
        return self.sizes.get(f"{part.path}.{part.spec.UNITS}", np.ones(self.count))

    def take(self, rows: NDArray[np.intp] | list[int] | slice) -> "Designs":
        """Some of the designs."""
        count = len(np.arange(self.count)[rows])
        return Designs(count, {path: column[rows] for path, column in self.sizes.items()})


@dataclass(frozen=True)
class Volumes:
    """The vessels of a pool as one, above their minimum levels, for each design."""

    dead: Array
    """What lies below the minimum levels, which is counted in reported levels only."""
    usable: Array
    reserve: Array
    given_start: Array
    """Held at the start by vessels with an `initial_level`."""
    cyclic: Array
    """Usable volume of the others. What they start with must be in the pool again at the end."""


def make_designs(plant: Plant, chosen: Mapping[str, ArrayLike], count: int = 1) -> Designs:
    """Complete `count` designs from the `chosen` values of the open sizes."""
    written = {**plant.written_sizes, **chosen}
    sizes = {path: np.empty(count) for path in written}
    for path, value in written.items():
        sizes[path][:] = value
    for path, counted in plant.counted.items():
        sizes |= _in_whole_units(path, counted, sizes)
    for source in plant.renewables:
        sizes[f"{source.path}.capacity_kw"] = _installed_kw(plant, source, sizes)
    for path, given in plant.store_sizes.items():
        for key, column in _store_sizes({key: sizes[size] for key, size in given.items()}).items():
            sizes[f"{path}.{key}"] = column
    for unit in plant.desalination:
        if derived := [key for key in unit.spec.unit_costs() if key not in unit.spec.SIZES]:
            found = for_each_design(plant, sizes, unit.path, partial(_water_sizes, plant, sizes))
            sizes |= {f"{unit.path}.{key}": found.get(key, np.zeros(count)) for key in derived}
    return Designs(count, sizes)


def volumes(pool: Pool, designs: Designs) -> Volumes:
    """Add the vessels up."""
    dead = usable = reserve = given = cyclic = np.zeros(designs.count)
    for vessel in pool.vessels:
        volume = designs.rated(vessel.volume)
        dead = dead + volume * vessel.min_level
        usable = usable + volume * (1 - vessel.min_level)
        reserve = reserve + volume * max(vessel.reserve_level - vessel.min_level, 0)
        if vessel.initial_level is None:
            cyclic = cyclic + volume * (1 - vessel.min_level)
        else:
            given = given + volume * (vessel.initial_level - vessel.min_level)
    return Volumes(dead, usable, reserve, given, cyclic)


def steady_outputs_m3_per_h(plant: Plant, designs: Designs) -> dict[str, Array]:
    """The constant output of each `steady` plant, by path: together they make the mean demand, if they can.

    In a step in which less of a plant is on call, it makes that share of this output.
    """
    wanted: Array | float = plant.demand_m3 / (plant.axis.steps * plant.axis.step_hours)
    outputs = {}
    for unit in plant.desalination:
        if unit.spec.operation == "steady":
            capacity = designs.of(unit.path, "capacity_m3_per_day") / 24
            train = capacity / designs.units(unit)
            # Where trains are out for a time, it makes up for that while they are on call.
            share = unit.highest.mean() / unit.highest.max() if unit.highest.any() else 1.0
            rate = np.minimum(wanted / share, capacity * unit.highest.max())
            most = train * unit.highest.max()
            running = np.ceil(np.divide(rate, most, out=np.zeros_like(rate), where=most > 0) - 1e-9)
            outputs[unit.path] = np.where(wanted > 0, np.maximum(rate, unit.min_load * train * running), 0)
            wanted = wanted - outputs[unit.path] * share
    return outputs


def _water_sizes(plant: Plant, sizes: dict[str, Array], unit: Desalination, rows: Rows) -> dict[str, Array]:
    """A pond takes the brine of all that its plant could be asked to make, in the year of the highest demand."""
    found = membrane_counts(unit, sizes, rows)
    if unit.pond:
        years = range(1, plant.case.economics.years + 1)
        demand = plant.mean_daily_m3 * max(plant.case.trends.factor("water_demand", year) for year in years)
        made = 365 * np.minimum(sizes[f"{unit.path}.capacity_m3_per_day"][rows], demand)
        found["pond_m2"] = unit.pond.area_m2(made * (unit.process.brine_m3_per_m3 or 0))
    return found


def _in_whole_units(path: str, part: Component, sizes: dict[str, Array]) -> dict[str, Array]:
    """The capacity that follows from a number of units, or their number from the capacity."""
    units = part.whole_units
    assert units
    given, unit = sizes[f"{path}.{units.by}"], np.asarray(sizes.get(f"{path}.unit_size", part.unit_size))
    count = np.rint(given / unit) if units.by == units.size else given
    found = {} if units.by == units.size else {units.size: np.round(count * unit, 10)}
    found |= {units.switched: np.maximum(count, 1)} if units.switched else {"count": count}
    return {f"{path}.{key}": column for key, column in found.items()}


def _installed_kw(plant: Plant, source: Renewable, sizes: dict[str, Array]) -> Array:
    if source.spec.capacity_kw is None and f"{source.path}.count" in sizes:
        assert source.turbine
        return sizes[f"{source.path}.count"] * source.turbine.rated_kw
    if source.spec.demand_share is not None:
        # Perković et al. (2016), Eq. 31: the demand includes delivering the water, but not making it.
        demand_kwh = plant.demand_kwh + plant.demand_m3 * plant.delivery_kwh_per_m3
        return sizes[f"{source.path}.demand_share"] * demand_kwh / source.kwh_per_kw
    return sizes[f"{source.path}.capacity_kw"]


def _store_sizes(given: dict[str, Array]) -> dict[str, Array]:
    discharge = given.get("discharge_kw", given.get("power_kw"))
    if discharge is None:
        capacity = given["capacity_kwh"]
        discharge = capacity * given["c_rate"] if "c_rate" in given else capacity / given["hours"]
    elif "capacity_kwh" in given:
        capacity = given["capacity_kwh"]
    else:
        capacity = discharge / given["c_rate"] if "c_rate" in given else discharge * given["hours"]
    charge = given.get("charge_kw", given.get("power_kw", discharge))
    return {
        "capacity_kwh": capacity,
        "power_kw": np.maximum(charge, discharge),
        "charge_kw": charge,
        "discharge_kw": discharge,
    }
