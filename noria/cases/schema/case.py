"""The case as a whole."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from pydantic import Discriminator, Field, PrivateAttr, Tag

from noria.base.errors import Problem, suggestion
from noria.base.files import Files
from noria.base.tables import Positive, Table
from noria.cases.schema.backup import Generator, Grid
from noria.cases.schema.component import Component, Machine, Part
from noria.cases.schema.connections import connection_faults
from noria.cases.schema.costs import Cost, reference_faults
from noria.cases.schema.deferrable import Deferrable
from noria.cases.schema.equipment import Catalogue, study_faults
from noria.cases.schema.financing import Financing, Uncertainty
from noria.cases.schema.heat import Boiler, HeatStore, SolarHeat
from noria.cases.schema.hydrogen import Hydrogen
from noria.cases.schema.inverter import Inverter
from noria.cases.schema.pv import PV
from noria.cases.schema.reliability import Fallible, Reliability
from noria.cases.schema.screen import Screen
from noria.cases.schema.search import Search
from noria.cases.schema.settings import SECURITY, Demand, Dispatch, Economics, Limits
from noria.cases.schema.site import Time, Weather
from noria.cases.schema.sizes import Range, ends
from noria.cases.schema.storage import Battery, PumpedHydro
from noria.cases.schema.sweep import Sweep
from noria.cases.schema.tower import Tower
from noria.cases.schema.trends import Trends
from noria.cases.schema.water import Desalination, Tank, WaterSupply
from noria.cases.schema.water_checks import water_faults
from noria.cases.schema.well import Well
from noria.cases.schema.wind import Wind

Changes = Annotated[
    Annotated[dict[str, Any], Tag("<changes>")] | Annotated[Literal[False], Tag("<none>")],
    Discriminator(lambda value: "<none>" if value is False else "<changes>"),
]


TypicalSet = Literal["typical-2025", "typical-2026"]


class Assumed(NamedTuple):
    """A key that the case omits, the value that it took, and where that comes from."""

    path: str
    value: Any
    source: str


class Equipped(NamedTuple):
    """A part that names a model, and the keys that it took from it."""

    path: str
    model: str
    source: str
    keys: dict[str, Any]
    doubts: tuple[str, ...]
    offers: list[str]
    """Every model that it lists, of which `model` is the first."""


class PricedFor(Table):
    """The demand for which typical values are taken, where that is not the case's own."""

    mean_kw: Positive | None = None
    """[Mean demand for electricity] With 4 kWh for each m³ of water."""
    mean_m3_per_day: Positive | None = None
    """[Mean demand for water] Sets the prices of desalination and tanks."""
    mean_heat_kw: Positive | None = None
    """[Mean demand for heat] With 65 kWh for each m³ of water, if a plant takes heat."""


class Case(Table):
    """A site, its demands, the parts that may be built and the terms on which they are judged."""

    format: Literal[1]
    """Version of the case format."""
    name: str = "Unnamed case"
    """[Name of the project] Title for summaries and reports."""
    currency: str = ""
    """Label for money, such as `USD`. Only assumed prices are converted."""
    assume: TypicalSet | None = None
    """[Fill in typical values] The set from which omitted prices, lives and efficiencies take typical values.
    Omitted sizes are then open."""
    exchange_rate: Annotated[float, Field(gt=0, lt=1e9)] | None = None
    """[What one euro buys] With `assume`: the units of `currency` that one euro buys. EUR and USD need none."""
    priced_for: PricedFor | None = None
    catalogue: Catalogue | None = None
    economics: Economics = Field(default_factory=Economics)
    time: Time = Field(default_factory=Time)
    weather: Weather | None = None
    demand: Demand = Field(default_factory=Demand)
    trends: Trends = Field(default_factory=Trends)
    wind: dict[str, Wind] = Field(default_factory=dict)
    pv: dict[str, PV] = Field(default_factory=dict)
    battery: dict[str, Battery] = Field(default_factory=dict)
    pumped_hydro: dict[str, PumpedHydro] = Field(default_factory=dict)
    hydrogen: dict[str, Hydrogen] = Field(default_factory=dict)
    inverter: dict[str, Inverter] = Field(default_factory=dict)
    generator: dict[str, Generator] = Field(default_factory=dict)
    grid: Grid | None = None
    deferrable: dict[str, Deferrable] = Field(default_factory=dict)
    desalination: dict[str, Desalination] = Field(default_factory=dict)
    well: dict[str, Well] = Field(default_factory=dict)
    water_supply: dict[str, WaterSupply] = Field(default_factory=dict)
    tank: dict[str, Tank] = Field(default_factory=dict)
    solar_heat: dict[str, SolarHeat] = Field(default_factory=dict)
    boiler: dict[str, Boiler] = Field(default_factory=dict)
    heat_store: dict[str, HeatStore] = Field(default_factory=dict)
    cost: dict[str, Cost] = Field(default_factory=dict)
    dispatch: Dispatch = Field(default_factory=Dispatch)
    limits: Limits = Field(default_factory=Limits)
    reliability: Reliability = Field(default_factory=Reliability)
    search: Search = Field(default_factory=Search)
    financing: Financing | None = None
    baseline: Changes | None = None
    """Changes, by path, that turn the case into what happens without the project. A change to `false` removes a
    key or a part. Without the table, the baseline has no new wind, PV, collectors or store of energy;
    `baseline = false` asks for none."""
    alternatives: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """Options for `noria appraise`: each `[alternatives.NAME]` holds changes, as `[baseline]` does."""
    sweep: Sweep | None = None
    screen: Screen | None = None
    tower: Tower | None = None

    _document: dict[str, Any] = PrivateAttr(default_factory=dict)
    _files: Files = PrivateAttr(default_factory=Files)
    _assumed: list[Assumed] = PrivateAttr(default_factory=list)
    _equipped: list[Equipped] = PrivateAttr(default_factory=list)
    _priced_for: dict[str, float] = PrivateAttr(default_factory=dict)

    @property
    def assumed(self) -> list[Assumed]:
        """Everything that `assume` filled in. It is not in `document`."""
        return self._assumed

    @property
    def equipped(self) -> list[Equipped]:
        """What the parts' models filled in. It is not in `document`."""
        return self._equipped

    @property
    def document(self) -> dict[str, Any]:
        """The case as it was written, after any `--set`. Treat it as read-only."""
        return self._document

    @property
    def files(self) -> Files:
        """The files that the case names."""
        return self._files

    def components(self) -> dict[str, Component]:
        """Every component by its path, such as `pv.field`, in the order written."""
        kinds = dict.fromkeys(kind for kind in (*self._document, *KINDS) if kind in KINDS)
        return {f"{kind}.{name}": part for kind in kinds for name, part in getattr(self, kind).items()}

    def parts(self) -> dict[str, Part]:
        """The components and the grid, by path."""
        return {**self.components(), **({"grid": self.grid} if self.grid else {})}

    def sizes(self) -> dict[str, float | Range | list[float]]:
        """Every size that was written, by its path, such as `pv.field.capacity_kw`, and the controller's settings."""
        return {
            f"{path}.{key}": size
            for path, part in self.components().items()
            for key, size in part.sizes().items()
        } | {
            f"dispatch.controller.{key}": size
            for key, size in self.dispatch.controller or ()
            if self.dispatch.controller and self.dispatch.controller.given(key)
        }

    def yearly_keys(self) -> list[str]:
        """The keys written that make the project's years differ, so that each year must be run."""
        parts = self.components().items()
        return [f"trends.{key}" for key in self.trends.written] + [
            f"{path}.{key}"
            for path, part in parts
            for key in part.changing_keys()
            if not (self.assume and part.is_idle(key))
        ]

    def life_keys(self) -> list[str]:
        """`yearly_keys`, and the ages of the parts that are already owned."""
        owned = {path: part for path, part in self.components().items() if part.age_years is not None}
        return self.yearly_keys() + [
            f"{path}.{part.given('status', 'age_years')[0]}" for path, part in owned.items()
        ]

    def failing_parts(self) -> dict[str, Fallible]:
        """The parts that fail at random or are out for maintenance, by path."""
        return {
            path: part
            for path, part in self.parts().items()
            if isinstance(part, Machine | Grid) and (part.failures_per_year or part.maintenance_weeks)
        }

    def minds_security(self) -> bool:
        """Whether anything in it speaks of outages or failures, so that a result says how the plant bears them."""
        keys = {"backup_level", "fuel_in_store"}
        return bool(
            "reliability" in self.model_fields_set
            or self.demand.given("critical_share")
            or any(getattr(self.limits, key) for key in SECURITY)
            or "survival" in self.search.objectives
            or self.failing_parts()
            or (self.grid and self.grid.given("availability"))
            or any(keys & part.model_fields_set for part in self.components().values())
        )

    def bid_product(self) -> str | None:
        """The product, if any, whose price for the investor's target is the objective: the case is then a bid."""
        objectives = (
            self.search.objectives if self.financing and self.financing.target_irr is not None else []
        )
        return next((name for name in self.demand.products() if f"investor_{name}_price" in objectives), None)

    def faults(self) -> Iterator[Problem]:
        for kind in (*NAMED, "alternatives"):
            for name in getattr(self, kind):
                if "." in name or not name.strip() or not name.isprintable():
                    yield Problem(kind, f"{name!r} cannot be a name. Use printable text without dots.")
        if self.weather is None:
            for path, part in self.components().items():
                if isinstance(part, PV | Wind | SolarHeat) and not part.given("profile", "speed_m_s"):
                    source = "speed_m_s, profile" if isinstance(part, Wind) else "profile"
                    yield Problem(path, f"has nothing to take its output from. Give {source} or [weather].")
        if self.exchange_rate and not self.assume:
            yield Problem(
                "exchange_rate", 'converts only assumed prices. Add assume = "typical-2026", or remove it.'
            )
        if self.priced_for and not self.assume:
            yield Problem(
                "priced_for", 'sets only assumed prices. Add assume = "typical-2026", or remove it.'
            )
        yield from self._brine_faults()
        yield from self._tariff_faults()
        yield from self._forecast_faults()
        yield from connection_faults(self.components(), self.dispatch)
        yield from water_faults(self.components(), self.limits, self.dispatch, self.given("screen", "tower"))
        yield from self._cost_faults()
        yield from study_faults(self.components(), self.given("screen", "tower"))
        yield from self._financing_faults()
        yield from self._life_faults()
        yield from self._security_faults()

    def _security_faults(self) -> Iterator[Problem]:
        for path, part in self.parts().items():
            if isinstance(part, Machine | Grid):
                yield from (Problem(f"{path}.{key}", message) for key, message in part.failure_faults())
        mend = "Give a part failures_per_year and repair_hours"
        if self.limits.max_lole_hours is not None and not self.failing_parts():
            yield Problem("limits.max_lole_hours", f"has no failures to count. {mend}, or remove it.")
        if "lole" in self.search.objectives and not self.failing_parts():
            yield Problem("search.objective", f"is lole, but nothing fails. {mend}, or choose another.")
        yield from self._idle_limit_faults()
        trains = sum(ends(plant.trains or 1)[1] for plant in self.desalination.values())
        if 0 < trains <= (self.limits.spare_trains or 0):
            yield Problem(
                "limits.spare_trains",
                f"is {self.limits.spare_trains}, but the plant has {trains:g} train{'s' * (trains > 1)}, so none would "
                f"be left to make water. Raise desalination.{next(iter(self.desalination))}.trains, or remove it.",
            )

    def _idle_limit_faults(self) -> Iterator[Problem]:
        """Limits that any design would keep, since what they bound is not there or is not worked out."""
        keys = [key for key in (*SECURITY, "max_permeate_mg_l") if getattr(self.limits, key)]
        keys += ["max_lole_hours"] * (self.limits.max_lole_hours == 0)
        for study in self.given("screen", "tower"):
            for key in keys:
                yield Problem(
                    f"limits.{key}",
                    f"cannot be tested by `noria {study}`, which runs no year of hours. Remove it, or use "
                    f"`noria simulate` or `noria size` on a case without [{study}].",
                )
        has_load, has_water = bool(self.demand.electricity_kw), bool(self.demand.water_m3_per_h)
        is_wanted = has_load or bool(self.deferrable)
        acts = {
            "spare_units": has_load,
            "max_lole_hours": is_wanted,
            "min_survival_hours": is_wanted or has_water,
        }
        places = [f"limits.{key}" for key in keys if not acts.get(key, True)]
        aims = {"lole": acts["max_lole_hours"], "survival": acts["min_survival_hours"]}
        places += ["search.objective"] * any(not aims.get(name, True) for name in self.search.objectives)
        for place in places:
            yield Problem(
                place,
                "guards demand.electricity_kw, which the case does not have. Remove it."
                + " To secure the water, give limits.min_water_reserve_days or min_survival_hours."
                * has_water,
            )

    def _life_faults(self) -> Iterator[Problem]:
        yield from self.trends.length_faults(self.economics.years)
        for path, part in self.components().items():
            for key, message in part.timing_faults(self.economics.years):
                yield Problem(f"{path}.{key}", message)
        for study in self.given("screen", "tower"):
            for key in self.life_keys() + ["time.redraw"] * (self.time.redraw is not None):
                yield Problem(
                    key,
                    f"cannot be used by `noria {study}`, which prices a new plant on one unchanging year. Remove "
                    f"it, or use `noria simulate` or `noria size` on a case without [{study}].",
                )

    def _forecast_faults(self) -> Iterator[Problem]:
        for kind in ("wind", "pv") if self.dispatch.forecast else ():
            for name in getattr(self.dispatch.forecast, kind).keys() - getattr(self, kind).keys():
                hint = suggestion(name, getattr(self, kind))
                yield Problem(f"dispatch.forecast.{kind}.{name}", f"there is no {kind}.{name}. {hint}")

    def _tariff_faults(self) -> Iterator[Problem]:
        for study in self.given("screen", "tower"):
            for key in self.grid.tariff_keys if self.grid else ():
                yield Problem(
                    f"grid.{key}",
                    f"cannot be used by `noria {study}`, which works out no monthly bill. Give import_price and "
                    f"export_price, or use `noria simulate` or `noria size` on a case without [{study}].",
                )

    def _cost_faults(self) -> Iterator[Problem]:
        yield from reference_faults(self.cost, [*KINDS, *self.components()])
        for name, cost in self.cost.items():
            if (cost.start_year or 0) > self.economics.years:
                yield Problem(
                    f"cost.{name}.start_year",
                    f"is {cost.start_year}, but the project ends with year {self.economics.years}. Give an "
                    "earlier year, or raise economics.years.",
                )
            if cost.belongs_to in ("water", "heat") and cost.belongs_to not in self.demand.products():
                yield Problem(
                    f"cost.{name}.belongs_to",
                    f"is {cost.belongs_to}, but none is in demand. Give that demand, or remove the key.",
                )
        of_a_project = [f"cost.{name}" for name in self.cost]
        of_a_project += [f"economics.{key}" for key in self.economics.given("construction", "cost_recovery")]
        for study in self.given("screen", "tower"):
            for key in of_a_project:
                yield Problem(
                    key,
                    f"cannot be used by `noria {study}`, which prices the plant's parts alone. Remove it, or "
                    f"use `noria simulate` or `noria size` on a case without [{study}].",
                )

    def _financing_faults(self) -> Iterator[Problem]:
        financing, years = self.financing or Financing(), self.economics.years
        for key, message in financing.timing_faults(years, len(self.economics.construction or ())):
            yield Problem(f"financing.{key}", message)
        for kind in Uncertainty.model_fields if financing.uncertainty else ():
            if getattr(self, kind) and not getattr(financing.uncertainty, kind):
                yield Problem(
                    f"financing.uncertainty.{kind}",
                    "is missing, so that yield would count as certain. Give its interannual, resource and model.",
                )
        demands = self.demand.products()
        for key, product in (("m3", "water"), ("kwh", "electricity"), ("heat_kwh", "heat")):
            if financing.given(f"output_charge_per_{key}") and product not in demands:
                yield Problem(
                    f"financing.output_charge_per_{key}", "is for a product that is not in demand. Remove it."
                )
        if financing.target_irr is not None and not demands:
            yield Problem(
                "financing.target_irr",
                "asks for a selling price, but there is nothing to sell. Give demand.electricity_kw or "
                "demand.water_m3_per_h, or remove it. (Exports earn grid.export_price.)",
            )
        if self.limits.min_dscr is not None and not financing.borrows:
            yield Problem(
                "limits.min_dscr",
                "has no loan to cover. Give financing.debt_fraction or target_dscr, or remove it.",
            )

    def _brine_faults(self) -> Iterator[Problem]:
        taken = set()
        for name, station in self.pumped_hydro.items():
            source, place = station.brine_from, f"pumped_hydro.{name}.brine_from"
            if source is None:
                continue
            if source not in self.desalination:
                hint = suggestion(source, self.desalination)
                yield Problem(place, f"there is no desalination plant '{source}'. {hint}")
            elif self.desalination[source].recovery is None:
                yield Problem(
                    f"desalination.{source}.recovery", "is missing. The brine flow follows from it."
                )
            elif source in taken:
                yield Problem(place, f"the brine of '{source}' already feeds another station. Keep one.")
            taken.add(source)


KINDS: dict[str, type[Component]] = {
    key: kind
    for key, field in Case.model_fields.items()
    if get_origin(field.annotation) is dict
    for kind in get_args(field.annotation)[1:]
    if isinstance(kind, type) and issubclass(kind, Component)
}
"""The keys that hold named components, and the class of each."""
PARTS: dict[str, type[Part]] = {**KINDS, "grid": Grid}
"""Every kind of part of a plant."""
NAMED: dict[str, type[Part]] = {**KINDS, "cost": Cost}
"""The keys that hold tables under the user's own names."""
ACCOUNTS: dict[str, type[Part]] = {**PARTS, "cost": Cost}
"""All that a result may have under `components`."""
