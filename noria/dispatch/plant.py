"""A case compiled into its network: everything that the engines need, whatever the sizes."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from noria.base.arrays import Array
from noria.base.errors import CaseError, Problem
from noria.base.tariff import Tariff
from noria.cases.inputs import Inputs, read_inputs
from noria.cases.schema import backup, component, heat, renewable, storage, water, well
from noria.cases.schema.case import PARTS, Case
from noria.cases.schema.network import (
    HEAT,
    POWER,
    WATER,
    Bus,
    Converter,
    Element,
    Place,
    Pool,
    Source,
    Store,
    Term,
)
from noria.cases.schema.water_checks import asks_for_quality, tds_keys
from noria.cases.schema.wind import Wind
from noria.cases.tariffs import tiered_tariff
from noria.cases.turbines import Turbine
from noria.cases.well_yields import yield_faults
from noria.dispatch.connection import Connection, connection_of
from noria.dispatch.grid import Grid, grid_of
from noria.dispatch.network import Network, network_of
from noria.dispatch.physics.hydro import stored_kwh_per_m3
from noria.dispatch.pond import Pond, pond_of
from noria.dispatch.process import ProcessFigures, process_figures
from noria.dispatch.resource import output_per_kw
from noria.readers.series.axis import TimeAxis


@dataclass(frozen=True)
class Renewable(Source):
    """A wind farm or PV field."""

    spec: renewable.Renewable
    kwh_per_kw: float
    """Available output for each kW installed, over the whole run."""
    reserve_share: float
    """Share of its available output to hold as operating reserve."""
    turbine: Turbine | None


@dataclass(frozen=True)
class Switched(Converter):
    """A converter made of equal units, each on or off. Outputs are shares of a unit's capacity."""

    highest: Array
    """Output that a unit can give in each step: zero where that would be below `min_load`."""
    min_load: float
    """Least output while running; zero without commitment."""
    min_run_steps: int
    """Steps for which a unit runs once started, the first included, as long as `highest` is above zero."""
    out: Any = field(default=0.0, kw_only=True)
    """How many units have failed or are being serviced. Only the merit order meets any."""

    @cached_property
    def most_share(self) -> Array | float:
        """`highest`, as one number if it is the same in all steps."""
        return alike(self.highest)


@dataclass(frozen=True)
class Generator(Switched):
    """A generator of one or more gensets."""

    spec: backup.Generator
    lowest: Array
    """Output that it must give in each step, as a share of the capacity of all gensets."""
    fuel_per_kwh: float

    @property
    def cost_per_kwh(self) -> float:
        """Fuel and O&M for each kWh."""
        return self.fuel_per_kwh * self.spec.fuel_price + self.spec.om_per_kwh

    @property
    def cost_per_kw_hour(self) -> float:
        """Idle fuel and O&M for each kW of running gensets in each hour."""
        return self.spec.fuel_idle_per_kw * self.spec.fuel_price + self.spec.om_per_kw_hour


@dataclass(frozen=True)
class Desalination(Switched):
    """A desalination plant of one or more trains."""

    spec: water.Desalination
    process: ProcessFigures
    loads: tuple[float, ...]
    """The corners of a train's power curve, from 0 to 1. Without a part-load curve there are only those two."""
    kwh_per_rated_m3: tuple[Array, ...]
    """At each of `loads`, in each step: a train's electricity over what it makes at full load."""
    grams_per_rated_m3: tuple[Array, ...] = ()
    """The same for the salt in its water, where that is known."""
    pond: Pond | None = None

    @property
    def flush(self) -> str | None:
        """The flow of the water with which it is flushed, if it is."""
        return f"{self.path}.flush_m3" if self.spec.flush_minutes else None

    @property
    def cost_per_m3(self) -> float:
        """O&M and the disposal of brine."""
        return self.spec.om_per_m3 + self.spec.brine_price_per_m3 * (self.process.brine_m3_per_m3 or 0)

    @cached_property
    def electricity(self) -> tuple[str, Array | float]:
        """The flow that its electricity follows, and the kWh for each unit of it. `factors` has those at the worst."""
        if len(self.loads) > 2:
            return f"{self.path}.energy_kwh", 1.0
        return self.flow, alike(self.kwh_per_rated_m3[-1])

    @property
    def most_kwh_per_m3(self) -> float:
        return -self.factors[POWER]

    def terms(self) -> Iterator[Term]:
        yield from (term for term in super().terms() if term.bus != POWER)
        yield Term(POWER, self.electricity[0], -self.electricity[1])
        if self.flush:
            yield from (Term(WATER, self.flush, -1.0), Term(POWER, self.flush, -self.spec.flush_kwh_per_m3))

    def ratios(self) -> dict[str, dict[str, float]]:
        per_m3 = {"heat_kwh": -self.factors[HEAT]} if HEAT in self.factors else {}
        per_m3 |= {"brine_m3": self.process.brine_m3_per_m3 or 0.0} if self.spec.brine_price_per_m3 else {}
        return {f"{self.path}.{name}": {self.flow: factor} for name, factor in per_m3.items()}


@dataclass(frozen=True)
class Pump(Switched):
    """The pump of a well. A m³ takes `base_kwh_per_m3`, and `rise` more for each m³/h; `factors` has the most."""

    spec: well.Well
    base_kwh_per_m3: float
    rise: float

    @property
    def energy(self) -> str:
        return f"{self.path}.energy_kwh"

    def terms(self) -> Iterator[Term]:
        yield from (Term(self.bus, self.flow, 1.0), Term(POWER, self.energy, -1.0))


@dataclass(frozen=True)
class Plant:
    """A case with its series read and its network built."""

    case: Case
    inputs: Inputs
    network: Network
    grid: Grid
    connection: Connection
    warnings: tuple[str, ...]
    """Repairs and doubts met in reading the case."""

    @cached_property
    def renewables(self) -> tuple[Renewable, ...]:
        return self.network.of(Renewable)

    @cached_property
    def stores(self) -> tuple[Store, ...]:
        return self.network.of(Store)

    @cached_property
    def pools(self) -> tuple[Pool, ...]:
        return self.network.of(Pool)

    @cached_property
    def generators(self) -> tuple[Generator, ...]:
        return self.network.of(Generator)

    @cached_property
    def desalination(self) -> tuple[Desalination, ...]:
        return self.network.of(Desalination)

    @cached_property
    def pumps(self) -> tuple[Pump, ...]:
        return self.network.of(Pump)

    @cached_property
    def tanks(self) -> dict[str, water.Tank]:
        return {f"tank.{name}": tank for name, tank in self.case.tank.items()}

    @cached_property
    def parts(self) -> dict[str, component.Part]:
        """Every part by its path: kind after kind, and within a kind in the order written."""
        kinds = [kind for side in (POWER, WATER, HEAT) for kind, part in PARTS.items() if side == part.SIDE]
        return dict(
            sorted(self.case.parts().items(), key=lambda item: kinds.index(item[0].partition(".")[0]))
        )

    @cached_property
    def supply_tariffs(self) -> dict[str, Tariff]:
        """The tariff of each supply of water that has tiers, by its flow."""
        series, axis = self.inputs.series, self.axis
        return {
            f"{path}.bought_m3": tiered_tariff(
                series[f"{path}.price_per_m3"], tiers, axis, f"{path}.price_tiers"
            )
            for path, part in self.parts.items()
            if (tiers := getattr(part, "price_tiers", None))
        }

    @cached_property
    def has_plain_tariffs(self) -> bool:
        """Whether every unit bought, and every kW of a month's peak, has a price of its own."""
        return all(tariff.is_plain for tariff in (self.grid.tariff, *self.supply_tariffs.values()))

    @cached_property
    def written_sizes(self) -> dict[str, Any]:
        """The case's sizes by path, open or not."""
        return self.case.sizes()

    @cached_property
    def at_duties(self) -> dict[tuple, "Plant"]:
        """The same plant at each other duty of its membranes, as far as those have been needed."""
        return {}

    @cached_property
    def tracks_quality(self) -> bool:
        """Whether the TDS of the water is wanted, and that of every source is known."""
        known = tds_keys(self.parts)
        is_wanted = self.case.limits.max_permeate_mg_l or asks_for_quality(self.parts)
        return bool(is_wanted and known and all(known.values()))

    @cached_property
    def counted(self) -> dict[str, component.Component]:
        """The parts that are built of whole units, by path."""
        return {path: part for path, part in self.case.components().items() if part.whole_units}

    @cached_property
    def store_sizes(self) -> dict[str, dict[str, str]]:
        """For each battery and pumped store, the paths of the sizes that are given, by key."""
        stores = {path: part for path, part in self.parts.items() if isinstance(part, storage.Store)}
        return {path: {key: f"{path}.{key}" for key in it.given(*it.SIZES)} for path, it in stores.items()}

    @cached_property
    def flows(self) -> list[tuple[str, component.Part, component.Flow]]:
        """What each part gives, takes and counts, with its path."""
        return [(path, part, flow) for path, part in self.parts.items() for flow in part.flows()]

    @cached_property
    def ratios(self) -> dict[str, dict[str, float]]:
        """The flows that follow from others, as their parts and elements declare them, by path."""
        return {
            f"{path}.{name}": {f"{path}.{decided}": factor for decided, factor in factors.items()}
            for path, part in self.parts.items()
            for name, factors in part.ratios().items()
        } | {name: factors for it in self.network.elements for name, factors in it.ratios().items()}

    @cached_property
    def prices(self) -> dict[str, Array | float]:
        """What a unit of each flow that dispatch decides costs to run, as far as its part declares that."""
        prices: dict[str, Array | float] = {}
        dispatched = {*self.ratios, *(name for terms in self.network.terms.values() for name in terms)}
        for path, part, flow in self.flows:
            name = f"{path}.{flow.name}"
            if flow.price and (flow.feeds or flow.draws or name in dispatched):
                price = self.inputs.series.get(f"{path}.{flow.price}", getattr(part, flow.price))
                for decided, factor in self.ratios.get(name, {name: 1.0}).items():
                    prices[decided] = prices.get(decided, 0.0) + price * factor
        return prices

    @property
    def axis(self) -> TimeAxis:
        return self.inputs.axis

    @property
    def demand_kw(self) -> Array:
        """Demand for electricity in each step, without deferrable loads and what water and heat take."""
        return self.inputs.series["demand.electricity_kw"]

    @property
    def demand_m3_per_h(self) -> Array:
        return self.inputs.series["demand.water_m3_per_h"]

    @property
    def delivery_kwh_per_m3(self) -> float:
        return self.case.demand.water_delivery_kwh_per_m3

    @cached_property
    def demand_kwh(self) -> float:
        """The whole demand for electricity, with that of deferrable loads."""
        loads = (self.demand_kw, *(bus.load for bus in self.network.deferred))
        return float(sum(map(np.sum, loads))) * self.axis.step_hours

    @cached_property
    def shed_kwh(self) -> float:
        """The part of that which is switched off in outages."""
        return float(np.sum(self.network.buses[POWER].shed)) * self.axis.step_hours

    @cached_property
    def demand_heat_kwh(self) -> float:
        return float(np.sum(self.inputs.series.get("demand.heat_kw", 0.0))) * self.axis.step_hours

    @cached_property
    def demand_m3(self) -> float:
        return float(self.demand_m3_per_h.sum()) * self.axis.step_hours

    @property
    def demands(self) -> dict[str, float]:
        """The whole demand for each product."""
        return {"water": self.demand_m3, "electricity": self.demand_kwh, "heat": self.demand_heat_kwh}

    @cached_property
    def mean_daily_m3(self) -> float:
        return float(self.demand_m3_per_h.mean()) * 24

    @property
    def water_reserve_m3(self) -> float:
        """The usable water that dispatch works to hold. A trace more keeps rounding from breaking the limit."""
        return (self.case.limits.min_water_reserve_days or 0.0) * self.mean_daily_m3 * (1 + 1e-9)

    @cached_property
    def highest_daily_m3(self) -> float:
        """The demand for water on its highest day. A run of less than a day is scaled up to one."""
        _, days, steps = np.unique(
            self.axis.times.astype("datetime64[D]"), return_inverse=True, return_counts=True
        )
        return float((np.bincount(days, self.demand_m3_per_h) / steps)[steps == steps.max()].max() * 24)

    @property
    def warm_up_step(self) -> int:
        """Where the run starts that finds a cyclic year's first levels: two weeks before its end."""
        return max(self.axis.steps - round(14 * 24 / self.axis.step_hours), 0)

    @property
    def has_water(self) -> bool:
        return WATER in self.network.buses


def build_plant(case: Case) -> Plant:
    """Read the series of `case` and work out its physics, reporting all problems together."""
    return plant_from(case, read_inputs(case))


def plant_from(case: Case, inputs: Inputs, profiles: Mapping[str, Array] | None = None) -> Plant:
    """The plant of series that are already read. `profiles` has that of each source, if they are known."""
    made: list[Bus | Element] = []
    warnings = list(inputs.warnings)
    problems: list[Problem] = []
    for path, part in case.parts().items():
        try:
            profile = profiles.get(path) if profiles else None
            if profile is None and isinstance(part, renewable.Renewable | heat.SolarHeat):
                per_kw, doubts = output_per_kw(path, part, inputs)
                profile, warnings = per_kw * part.yield_factor, warnings + doubts
            if isinstance(part, water.Desalination):
                for duty in filter(
                    None, part.hardest_duties(case.economics.years) if profiles is None else ()
                ):
                    process_figures(
                        path, part.at(**duty), inputs.series
                    )  # Refused now, and not in mid-search.
                part = part.at()
            place = Place(path, part, inputs.series, inputs.axis.step_hours, profile, profiles is not None)
            made += [_with_physics(element, case, inputs) for element in part.elements(place)]
        except CaseError as error:
            problems += error.problems
    if problems := problems or (list(yield_faults(case, inputs)) if profiles is None else []):
        raise CaseError(problems)
    connection = connection_of(case.grid, inputs.series.get("grid.availability", 1.0))
    network = network_of(sorted(made, key=_turn), case.demand, inputs, connection.is_out)
    return Plant(case, inputs, network, grid_of(case, inputs), connection, tuple(dict.fromkeys(warnings)))


def profiles_of(plant: Plant) -> dict[str, Array]:
    """What `plant_from` takes in order to build a plant in the same weather."""
    return {source.path: source.profile for source in plant.network.of(Source)}


def without_water(plant: Plant) -> Plant:
    """The same plant with no water to make, and so without heat that only the water needs."""
    series = {**plant.inputs.series, "demand.water_m3_per_h": np.zeros(plant.axis.steps)}
    sides = (WATER,) if plant.demand_heat_kwh else (WATER, HEAT)
    case = plant.case.model_copy(update={kind: {} for kind, part in PARTS.items() if part.SIDE in sides})
    return plant_from(case, replace(plant.inputs, series=series), profiles_of(plant))


def alike(steps: Array) -> Array | float:
    """One number where all steps have the same, so that windows can share one matrix."""
    return steps if np.ptp(steps) else float(steps[0])


def _with_physics(element: Bus | Element, case: Case, inputs: Inputs) -> Bus | Element:
    """An element with what its part's keys alone do not tell: curves, limits by step, and its process."""
    part = getattr(element, "spec", None)
    if isinstance(element, Source) and isinstance(part, renewable.Renewable):
        return _renewable(element, case, inputs)
    if isinstance(element, Store) and isinstance(part, storage.PumpedHydro):
        source = f"desalination.{part.brine_from}" if part.brine_from in case.desalination else None
        kwh_per_m3 = stored_kwh_per_m3(part.head_m) if part.head_m else part.kwh_per_m3
        return replace(element, brine_from=source, kwh_per_m3=kwh_per_m3)
    if isinstance(element, Converter) and isinstance(part, backup.Generator):
        return _generator(_switched(element, part.max_load, case, inputs), inputs)
    if isinstance(element, Converter) and isinstance(part, water.Desalination):
        return _desalination(_switched(element, 1, case, inputs), inputs)
    if isinstance(element, Converter) and isinstance(part, well.Well):
        base, highest = part.kwh_per_m3(0), np.full(inputs.axis.steps, element.availability, float)
        rise = part.kwh_per_m3(1) - base
        return Pump(
            **vars(element), highest=highest, min_load=0, min_run_steps=1, base_kwh_per_m3=base, rise=rise
        )
    return element


def _renewable(source: Source, case: Case, inputs: Inputs) -> Renewable:
    kwh_per_kw = float((source.profile * source.availability).sum()) * inputs.axis.step_hours
    if source.spec.demand_share is not None and kwh_per_kw == 0:
        raise CaseError.at(
            f"{source.path}.demand_share", "cannot be reached: this source never gives any output."
        )
    reserve = case.dispatch.reserve
    share = 0 if reserve is None else reserve.wind if isinstance(source.spec, Wind) else reserve.pv
    turbine = inputs.turbines.get(source.path)
    return Renewable(**vars(source), kwh_per_kw=kwh_per_kw, reserve_share=share, turbine=turbine)


def _switched(unit: Converter, max_load: float, case: Case, inputs: Inputs) -> Switched:
    part = unit.spec
    min_load, min_run_hours = (part.min_load, part.min_run_hours) if case.dispatch.commitment else (0.0, 0.0)
    highest = np.full(inputs.axis.steps, max_load * unit.availability, float)
    steps = max(math.ceil(min_run_hours / inputs.axis.step_hours - 1e-9), 1)
    highest[highest < min_load] = 0.0
    return Switched(**vars(unit), highest=highest, min_load=min_load, min_run_steps=steps)


def _generator(unit: Switched, inputs: Inputs) -> Generator:
    part, must_run = unit.spec, inputs.series.get(f"{unit.path}.must_run", np.zeros(inputs.axis.steps))
    if part.sets is None:
        must_run = np.where(must_run > 0, np.maximum(must_run, unit.min_load), 0.0)
    fuel_per_kwh = 1 / part.efficiency if part.efficiency else part.fuel_per_kwh
    return Generator(**vars(unit), lowest=np.minimum(must_run, unit.highest), fuel_per_kwh=fuel_per_kwh)


def _desalination(unit: Switched, inputs: Inputs) -> Desalination:
    part, process = unit.spec, process_figures(unit.path, unit.spec, inputs.series)
    full = np.full(inputs.axis.steps, process.kwh_per_m3) if process.by_step is None else process.by_step
    intake = process.details.get("intake_kwh_per_m3", 0.0)
    curve = (
        dict(zip(part.part_load.load, part.part_load.energy, strict=True)) if part.part_load else {1.0: 1.0}
    )
    curve = {0.0: 1.0} | curve
    power = tuple(load * (full + (factor - 1) * (full - intake)) for load, factor in curve.items())
    tds = 1000 * part.product_salinity_g_kg if part.process == "electrodialysis" else None
    tds = tds if part.permeate_mg_l is None else part.permeate_mg_l
    loads, salt = tuple(curve), () if tds is None else tuple(np.full_like(full, load * tds) for load in curve)
    if table := process.map:
        loads = (0.0, *table.loads)
        power, salt = (
            (0 * full, *(rows * np.c_[list(table.loads)])) for rows in (table.kwh_per_m3, table.mg_l)
        )
    worst = max(float(kwh.max()) / load for load, kwh in zip(loads, power, strict=True) if load)
    heated: dict[str, float] = {HEAT: -process.heat_kwh_per_m3} if process.heat_kwh_per_m3 else {}
    fed = {f"well.{part.feed_from}": -1 - (process.brine_m3_per_m3 or 0)} if part.feed_from else {}
    unit = replace(unit, factors={**unit.factors, **heated, **fed, POWER: -worst})
    pond = pond_of(unit.path, part, inputs) if part.brine_pond else None
    return Desalination(
        **vars(unit), process=process, loads=loads, kwh_per_rated_m3=power, grams_per_rated_m3=salt, pond=pond
    )


def _turn(unit: Bus | Element) -> tuple[int, bool, float, float, str]:
    """Desalination plants with no choice come first, so that flexible ones make only what is still lacking.

    A still that has no choice comes after the membranes, since its heat may be dear. All else is called in the
    order written, with seasonal stores last.
    """
    if not isinstance(unit, Desalination):
        return -1, isinstance(unit, Store) and unit.is_seasonal, 0, 0, ""
    operations = ("steady", "on_demand", "renewable_only", "flexible")
    is_late = HEAT in unit.factors and unit.spec.operation != "flexible"
    return (
        operations.index(unit.spec.operation),
        is_late,
        unit.process.kwh_per_m3,
        unit.spec.om_per_m3,
        unit.path,
    )
