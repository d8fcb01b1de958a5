"""Which options a case allows: each process with each source and each back-up, and why any is left out."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

from noria.base.errors import CaseError, Problem
from noria.cases.inputs import read_inputs
from noria.cases.option_names import is_in, option_name
from noria.cases.schema.case import Case
from noria.cases.schema.network import HEAT, Converter, Element, Pool, Source, Store
from noria.cases.schema.screen import Screen
from noria.dispatch.plant import Desalination, Generator, Plant, Renewable, build_plant
from noria.dispatch.process import process_figures

_UNREAD = {
    "generator": ("must_run",),
    "battery": ("standing_loss_per_hour", "initial_level", "backup_level"),
    "pumped_hydro": ("standing_loss_per_hour", "initial_level", "brine_from", "backup_level"),
    "desalination": ("min_load",),
    "tank": ("initial_level", "reserve_level"),
    "boiler": (),
    "water_supply": ("price_per_m3",),
    "heat_store": ("standing_loss_per_hour", "initial_level"),
}
"""Keys that mean something only where the hours have an order, as does the `availability` of these kinds."""
_OF_HEAT = ("solar_heat", "boiler", "heat_store")
_MODELLED = ("wind", "pv", *_UNREAD, *_OF_HEAT)


class LeftOut(NamedTuple):
    """An option, or all those with one part, and why it is not ranked."""

    option: str
    reason: str


class Pairing(NamedTuple):
    """The parts of one option."""

    name: str
    unit: Desalination
    source: Renewable
    on_grid: bool = False
    generator: Generator | None = None
    store: Store | None = None
    heat: tuple[Element, ...] = ()
    """For a still: its boiler, then any collectors and their stores."""

    @property
    def backup(self) -> str | None:
        """The path of what stands in when the source falls short."""
        part = self.generator or self.store
        return part.path if part else "grid" if self.on_grid else None

    @property
    def paths(self) -> list[str]:
        """Its named components."""
        return [
            part.path for part in (self.source, self.generator, self.store, self.unit, *self.heat) if part
        ]


def workable_plant(case: Case) -> tuple[Plant, list[LeftOut]]:
    """All the parts of `case` but the processes that cannot work. If none can, that is an error."""
    if problems := list(_unmodelled(case)):
        raise CaseError(problems)
    refused: dict[str, Problem] = {}
    series = read_inputs(case).series
    for name, process in case.desalination.items():
        try:
            process_figures(f"desalination.{name}", process, series)
        except CaseError as error:
            refused[name] = error.problems[0]
    workable = {name: process for name, process in case.desalination.items() if name not in refused}
    plant = build_plant(case.model_copy(update={"desalination": workable}) if workable else case)
    return plant, [LeftOut(name, f"{place} {message}") for name, (place, message) in refused.items()]


def _unmodelled(case: Case) -> Iterator[Problem]:
    """What annual statistics have no model of."""
    stills = [f"desalination.{name}" for name, unit in case.desalination.items() if unit.takes_heat]
    places = [path for path in case.components() if path.partition(".")[0] not in _MODELLED]
    places += [f"demand.{key}" for key in case.demand.given("heat_kw")]
    places += [f"boiler.{name}.cop" for name, boiler in case.boiler.items() if boiler.cop]
    places += [
        f"generator.{name}.heat_per_kwh"
        for name, unit in case.generator.items()
        if unit.heat_per_kwh and stills
    ]
    for place in places:
        yield Problem(
            place,
            "cannot be screened from annual statistics. Remove it, or compare by the hour with `noria appraise`.",
        )
    for path in () if case.boiler else stills:
        yield Problem(
            path, "runs steadily in a screening, so it needs heat on call. Add a [boiler.NAME] with a fuel."
        )
    for path in () if stills else case.components():
        if path.partition(".")[0] in _OF_HEAT:
            yield Problem(path, "is in no option, since no desalination plant takes heat. Remove it.")
    for name in case.heat_store if stills and not case.solar_heat else ():
        yield Problem(
            f"heat_store.{name}", "is in no option, since there are no collectors to fill it. Remove it."
        )


def missing_inputs(plant: Plant) -> Iterator[Problem]:
    """What keeps a valid case from being screened."""
    if not plant.demand_m3:
        yield Problem(
            "demand.water_m3_per_h", "is missing or zero. Give the demand that the options must meet."
        )
    if not plant.desalination:
        yield Problem(
            "desalination", "is missing. Add a [desalination.NAME] table for each process to compare."
        )
    if not plant.renewables:
        yield Problem("wind", "and pv are both missing. Add a [wind.NAME] or [pv.NAME] table.")
    if plant.axis.years < 1:
        yield Problem("time.hours", "cuts the year short, and screening needs a whole one. Remove it.")
    for source in plant.renewables:
        if source.spec.demand_share is not None:
            yield Problem(
                f"{source.path}.demand_share",
                "is a share of a demand for electricity, which screening leaves out. Give capacity_kw.",
            )


def unread_inputs(plant: Plant) -> Iterator[str]:
    """Warnings of what the case says and annual statistics cannot use."""
    case = plant.case
    if plant.demand_kwh:
        yield "demand.electricity_kw is left out: each option makes water alone. `noria size` sizes both together."
    peak = plant.demand_m3_per_h.max() / plant.demand_m3_per_h.mean()
    if peak > 1.001:
        yield (
            f"demand.water_m3_per_h peaks at {peak:.2f} times its mean, and the plants are sized for the mean. "
            "Write an option out as an hourly case to size the tank that this takes."
        )
    keys = [f"dispatch.{key}" for key in case.dispatch.given(*type(case.dispatch).model_fields)]
    for path, part in case.components().items():
        if (unread := _UNREAD.get(path.partition(".")[0])) is not None:
            keys += [f"{path}.{key}" for key in part.given(*unread, "availability")]
    keys += [f"the failures of {path}" for path in case.failing_parts()]
    keys += ["grid.availability"] * ("grid.availability" in plant.inputs.series)
    keys += case.given("financing")
    if keys:
        yield f"Annual statistics take no account of {', '.join(keys)}."
    for key in ("import_price", "export_price"):
        prices = getattr(plant.grid, key)
        if prices.min() < prices.max():
            yield f"grid.{key} varies through the year; its mean of {prices.mean():.4g} was used."


def pairings(plant: Plant, screen: Screen) -> tuple[list[Pairing], list[LeftOut], list[str]]:
    """The options to size, those left out, and warnings."""
    formed = list(_all_pairings(plant))
    for name, count in Counter(pairing.name for pairing in formed).items():
        if count > 1:
            raise CaseError.at(
                "", f"two options would both be called '{name}'. Name the parts without hyphens."
            )
    kept, left_out, matched = [], [], set()
    for pairing in formed:
        keys = [key for key in screen.leave_out if is_in(key, pairing.name)]
        matched.update(keys)
        reason = f"screen.leave_out says: {screen.leave_out[keys[0]]}" if keys else _objection(pairing)
        if reason:
            left_out.append(LeftOut(pairing.name, reason))
        else:
            kept.append(pairing)
    names = ", ".join(pairing.name for pairing in formed)
    warnings = [
        f"screen.leave_out: '{key}' is part of no option's name. The options are {names}."
        for key in screen.leave_out
        if key not in matched
    ]
    return kept, left_out, warnings


def _all_pairings(plant: Plant) -> Iterator[Pairing]:
    has_backup, paths = plant.case.grid or plant.generators or plant.stores, list(plant.case.components())
    for unit in plant.desalination:
        for heat, source in product(_ways_to_heat(plant, unit), plant.renewables):
            named = partial(option_name, [part.path for part in (unit, *heat[:2], source)], paths=paths)
            pairing = partial(Pairing, unit=unit, source=source, heat=heat)
            if plant.case.grid:
                yield pairing(named("grid"), on_grid=True)
            for generator in plant.generators:
                yield pairing(named(generator.path), generator=generator)
            for store in plant.stores:
                yield pairing(named(store.path), store=store)
            if not has_backup or unit.spec.operation == "renewable_only":
                yield pairing(named(None))


def _ways_to_heat(plant: Plant, unit: Desalination) -> Iterator[tuple[Element, ...]]:
    """Each boiler, alone and with each field of collectors and the stores."""
    if HEAT not in unit.factors:
        yield ()
        return
    for boiler in plant.network.of(Converter, HEAT):
        yield (boiler,)
        for field in plant.network.of(Source, HEAT):
            yield boiler, field, *plant.network.of(Pool, HEAT)


def _objection(pairing: Pairing) -> str | None:
    if not pairing.source.kwh_per_kw:
        return f"{pairing.source.path} gives no output at this site."
    if pairing.unit.spec.operation == "renewable_only" and (pairing.generator or pairing.store):
        return f'{pairing.unit.path} has operation = "renewable_only", and would never use {pairing.backup}.'
    return None
