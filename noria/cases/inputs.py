"""Reads every series of a case, once, onto one time axis."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from noria.base.arrays import Array
from noria.base.errors import CaseError, Problem
from noria.cases.offers import equipment_warnings
from noria.cases.schema.case import Case
from noria.cases.schema.series import SeriesForm, series_of
from noria.cases.series.calendar import SiteZone, Year, case_axis, site_zone, time_warnings
from noria.cases.series.peaks import peak_warnings
from noria.cases.series.records import series_record
from noria.cases.series.weather_means import weather_from_means
from noria.cases.series.weather_summary import weather_readings, weather_warnings
from noria.cases.timing import timing_warnings
from noria.cases.turbines import Turbine, curve_warnings, turbine_of
from noria.cases.typical.filling import assumption_warnings
from noria.cases.unit_errors import unit_errors
from noria.cases.unpriced import free_supplies
from noria.readers.options import FileOptions, FileSeries
from noria.readers.quantities import Quantity
from noria.readers.series.axis import TimeAxis, undated_step_minutes
from noria.readers.series.record import Reading, Record
from noria.readers.series.sources import Source, blaming, open_source
from noria.readers.series.years import Setting, place_rows
from noria.readers.urdb import Rate, read_rate
from noria.readers.weather.reading import completed, weather_from_file
from noria.readers.weather.site import SiteWeather

WEATHER = "weather.file"
_REMEMBERED_VALUES = 4 * 10**6
"""32 MB: enough for the weather years in which a design is tried."""


@dataclass(frozen=True)
class Inputs:
    """What a case's series and files were understood to say."""

    axis: TimeAxis
    series: dict[str, Array]
    """One value a step for every series key that is not `None`, by path, in the unit that the key names."""
    weather: SiteWeather | None = None
    readings: list[Reading] = field(default_factory=list)
    """For `check`: what was read for each series."""
    warnings: list[str] = field(default_factory=list)
    """Every repair and doubt."""
    records: dict[str, Record] = field(default_factory=dict)
    """The same series at their own steps, for what must be worked out before any averaging."""
    turbines: dict[str, Turbine] = field(default_factory=dict)
    """The turbine of each wind farm that has one, by path."""
    rate: Rate | None = None
    """What the grid's tariff file says."""


def read_inputs(case: Case, only: list[tuple[str, SeriesForm, Quantity]] | None = None) -> Inputs:
    """Read all series of `case`, or `only` these in their place, reporting all their problems together."""
    inputs = read_series(case, only)
    doubts = list(weather_warnings(case, inputs.weather)) if inputs.weather else []
    doubts += peak_warnings(case, inputs.records, inputs.axis, inputs.rate)
    doubts += [*unit_errors(case), *free_supplies(case), *assumption_warnings(case), *timing_warnings(case)]
    doubts += equipment_warnings(case)
    return replace(inputs, warnings=inputs.warnings + doubts)


def read_series(case: Case, only: list[tuple[str, SeriesForm, Quantity]] | None = None) -> Inputs:
    """The same without the doubts about the case itself, which another year of its weather need not repeat."""
    found = series_of(case) if only is None else only
    inputs = _remembered(case, found)
    if only is not None or not (case.grid and case.grid.tariff):
        return inputs
    with blaming("grid.tariff", case.grid.tariff):
        rate = read_rate(case.files.read(case.grid.tariff, "grid.tariff"))
    notes = [f"grid.tariff: {case.grid.tariff}: {note}." for note in rate.notes]
    return replace(inputs, rate=rate, warnings=inputs.warnings + notes)


def read_ahead(case: Case) -> dict[str, Array]:
    """The series of a case that is still being loaded. Its first use need not read them again."""
    found = series_of(case)
    inputs = _remembered(case, found)
    case.files.ahead = {_key(case, found): inputs}
    return inputs.series


def _days_off(case: Case, path: str) -> list[str]:
    """The weekend, and for the grid's prices its holidays too."""
    is_billed = path in ("grid.import_price", "grid.export_price")
    return [*case.time.weekend, *(case.grid.holidays if case.grid and is_billed else ())]


def _key(case: Case, found: list[tuple[str, SeriesForm, Quantity]]) -> str:
    """All that the reading depends on, beside the files."""
    turbines = [
        (name, farm.turbine, farm.curve, farm.rated_kw, farm.rotor_diameter_m)
        for name, farm in case.wind.items()
    ]
    return repr(
        [case.time, case.weather, turbines, *((path, form, _days_off(case, path)) for path, form, _ in found)]
    )


def _remembered(case: Case, found: list[tuple[str, SeriesForm, Quantity]]) -> Inputs:
    """The runs of a study mostly share their series, and the weather years that are made from them."""
    key, memory = _key(case, found), case.files.memory
    if memory is None:
        return case.files.ahead.pop(key, None) or _read(case, found)
    inputs = memory[key] = memory.pop(key, None) or _read(case, found)
    while sum(map(_values_held, memory.values())) > _REMEMBERED_VALUES:
        del memory[next(iter(memory))]
    return inputs


def _values_held(inputs: Inputs) -> int:
    records = [*inputs.records.values(), *(inputs.weather.records.values() if inputs.weather else ())]
    return inputs.axis.steps * len(inputs.series) + sum(record.values.size for record in records)


def _read(case: Case, found: list[tuple[str, SeriesForm, Quantity]]) -> Inputs:
    problems: list[Problem] = []
    forms = {path: form for path, form, _ in found}
    sources = open_sources(case, forms, problems)
    site = site_zone(case.time, sources, _place(case, sources, "longitude"))
    axis, year = _calendar(case, forms, sources, site)
    setting = Setting(
        axis.zone,
        year,
        _run_minutes(case),
        axis.start,
        case.time.year is not None,
        _place(case, sources, "latitude"),
    )
    records, weather = {}, None
    for path, form, quantity in found:
        if path in sources or not isinstance(form, FileSeries):
            with _collecting(problems):
                records[path] = series_record(
                    form, quantity, path, axis, setting, _days_off(case, path), sources.get(path)
                )
    turbines = {}
    for name, farm in case.wind.items():
        with _collecting(problems):
            if turbine := turbine_of(f"wind.{name}", farm, case.files):
                turbines[f"wind.{name}"] = turbine
    with _collecting(problems):
        weather = _weather(case, sources.get(WEATHER), setting, axis, site)
    if problems:
        raise CaseError(problems)
    readings = [records[path].reading(path, quantity, axis) for path, _, quantity in found]
    warnings = [
        f"{path}: {_about(record)}{doubt}." for path, record in records.items() for doubt in record.doubts
    ]
    if weather:
        readings += weather_readings(weather)
    warnings += time_warnings(case.time, forms, sources, site, axis)
    warnings += [
        f"{path}: {doubt}."
        for path, turbine in turbines.items()
        for doubt in (*turbine.doubts, *curve_warnings(turbine))
    ]
    return Inputs(
        axis,
        {path: record.on(axis) for path, record in records.items()},
        weather,
        readings,
        warnings,
        records,
        turbines,
    )


@contextmanager
def _collecting(problems: list[Problem]) -> Iterator[None]:
    try:
        yield
    except CaseError as error:
        problems += error.problems


def _place(case: Case, sources: dict[str, Source], key: str) -> float | None:
    """The site's latitude or longitude: the case's, or else that of the first file that states it."""
    stated = (
        getattr(teller, key, None) for teller in (case.weather, *(each.format for each in sources.values()))
    )
    return next((value for value in stated if value is not None), None)


def _run_minutes(case: Case) -> int | None:
    return case.time.hours * 60 if case.time.hours else None


def open_sources(case: Case, forms: dict[str, SeriesForm], problems: list[Problem]) -> dict[str, Source]:
    sources = {}
    for path, form in forms.items():
        if isinstance(form, FileSeries):
            with _collecting(problems):
                column, is_demand = next(iter(form.columns), None), path.startswith("demand.")
                sources[path] = open_source(
                    case.files, form.file, form, path, column, _run_minutes(case), is_demand
                )
    if case.weather and case.weather.file is not None:
        with _collecting(problems):
            sources[WEATHER] = open_source(
                case.files, case.weather.file, case.weather, WEATHER, None, _run_minutes(case)
            )
    return sources


def _calendar(
    case: Case, forms: dict[str, SeriesForm], sources: dict[str, Source], site: SiteZone
) -> tuple[TimeAxis, int | None]:
    """The axis, and the year to take from longer files if the case or its series name one."""
    years: dict[str, Year] = {}
    for path, form in (forms | {WEATHER: case.weather}).items():
        if isinstance(form, list) and (step := undated_step_minutes(len(form))):
            years[path] = Year(step * len(form))
        elif isinstance(form, FileOptions) and path in sources:
            # A file that cannot be placed offers nothing; its fault is reported when its values are read.
            with _collecting([]), blaming(path, ""):
                steps = place_rows(
                    sources[path], form, Setting(site.zone, case.time.year, _run_minutes(case))
                ).steps
                years[path] = Year(
                    steps.minutes, form.year, None if sources[path].timeline.typical else steps
                )
    demands = [year for path, year in years.items() if path.startswith("demand.")]
    demand = next((year for year in demands if year.steps), next(iter(demands), None))
    axis = case_axis(case.time, site.zone, demand, list(years.values()))
    is_named = any(year.steps or year.number for year in years.values())
    return axis, case.time.year or (axis.year if is_named else None)


def _weather(
    case: Case, source: Source | None, setting: Setting, axis: TimeAxis, site: SiteZone
) -> SiteWeather | None:
    form = case.weather
    if form is None or (form.file is not None and source is None):
        return None
    if source is None:
        return completed(weather_from_means(form, axis), form)
    with blaming(WEATHER, form.file or ""):
        return completed(weather_from_file(form, source, setting, axis, site.is_guess), form)


def _about(record: Record) -> str:
    return f"{record.source}: " if record.origin else ""
