"""`screen`: sizes and prices every option, ranks them, and gives any of them as an hourly case."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from noria.base.errors import CaseError, Problem, suggestion
from noria.base.files import Files, relative_path
from noria.base.progress import Progress, silent
from noria.cases.loading import CaseSource, load_case
from noria.cases.schema.case import Case
from noria.cases.schema.screen import Screen
from noria.dispatch.plant import Plant
from noria.results.data import ResultData
from noria.studies.screen.curves import curve_tables
from noria.studies.screen.figures import Figures, figures_of
from noria.studies.screen.matching import Matched, match
from noria.studies.screen.pairings import (
    LeftOut,
    missing_inputs,
    pairings,
    unread_inputs,
    workable_plant,
)


class _Candidates(NamedTuple):
    """The options of a case, sized."""

    site: Plant
    options: dict[str, Matched]
    left_out: list[LeftOut]
    warnings: list[str]


def screen(case: CaseSource, *, curves: bool = True, progress: Progress = silent) -> ResultData:
    """Rank each pairing of a desalination process, wind or PV, and a back-up by the selling price of its water.

    The result has the table `options` and, with `curves`, the tables `price_by_index`, `wind_speed`,
    `plant_capacity`, `export_price` and `renewable_capacity`.
    """
    case, settings = _to_screen(case)
    site, options, left_out, warnings = _sized_options(case, settings)
    reference = settings.reference_water_price
    reference = case.economics.water_price if reference is None else reference
    found: dict[str, Figures] = {}
    for name, matched in options.items():
        found[name] = figures_of(matched, settings, reference)
        warnings += found[name].warnings
        progress(len(found), len(options))

    order = sorted(found, key=lambda name: _standing(found[name].row))
    ranking = [name for name in order if found[name].row["feasible"]]
    rows = {
        name: {"rank": ranking.index(name) + 1 if name in ranking else None} | found[name].row
        for name in order
    }
    if ranking and found[ranking[0]].is_flattered:
        warnings.append(
            f"{ranking[0]} ranks first, but annual statistics flatter it, as its note says. Before choosing it, "
            f"write it out (--write-case {ranking[0]}) and simulate it."
        )
    fields: dict[str, Any] = {
        "feasible": bool(ranking),
        "screen.best": next(iter(ranking), None),
        "screen.ranking": ranking,
        "screen.coverage": settings.coverage,
        "screen.demand_m3_per_day": site.demand_m3_per_h.mean() * 24,
        "screen.reference_water_price": reference,
        "screen.water_price": case.economics.water_price,
        "screen.profitability_index": case.economics.profitability_index,
        "screen.left_out": [entry._asdict() for entry in left_out],
    }
    for name, row in rows.items():
        fields |= {f"options.{name}.{path}": value for path, value in (row | found[name].details).items()}
    tables = curve_tables([options[name].option for name in order], settings.coverage) if curves else {}
    fields["curves"] = tables
    return ResultData.of("screen", case, fields, warnings, {"options": _as_table(rows), **tables})


def option_case(case: CaseSource, option: str, folder: str | Path = ".") -> dict[str, Any]:
    """One option as the document of an ordinary case, for `simulate`. It names its files as seen from `folder`."""
    case, settings = _to_screen(case)
    _, options, left_out, _ = _sized_options(case, settings)
    if option not in options:
        reason = dict(left_out).get(option)
        why = f"was left out: {reason}" if reason else f"is not an option. {suggestion(option, options)}"
        raise CaseError.at("", f"'{option}' {why}")
    return _seen_from(Path(folder), options[option].option.plant.case.document, case.files)


def _to_screen(source: CaseSource) -> tuple[Case, Screen]:
    """Without a `[screen]` table, a case would pass the checks and take the typical values of an hourly run."""
    case = load_case(source)
    return (case, case.screen) if case.screen else (load_case(case, {"screen": {}}), Screen())


def _sized_options(case: Case, settings: Screen) -> _Candidates:
    site, left_out = workable_plant(case)
    missing = list(missing_inputs(site))
    if missing:
        raise CaseError(missing)
    formed, unformed, warnings = pairings(site, settings)
    left_out += unformed
    options = {}
    for pairing in formed:
        matched = match(site, pairing, settings)
        if matched.option.priced().columns["site.renewable_kw"][0]:
            options[pairing.name] = matched
        else:
            left_out.append(
                LeftOut(pairing.name, " ".join([f"{pairing.source.path} comes to 0 kW.", *matched.notes]))
            )
    if not options:
        raise CaseError(
            Problem(name, f"is left out, as is every option. {reason}") for name, reason in left_out
        )
    warnings = [*site.warnings, *unread_inputs(site), *warnings, *_warnings(site, settings, options)]
    return _Candidates(site, options, left_out, warnings)


def _warnings(site: Plant, settings: Screen, options: dict[str, Matched]) -> Iterator[str]:
    """Inputs that are likely to have been forgotten, or that have nothing to act on."""
    case = site.case
    parts = case.components()
    for path in dict.fromkeys(path for option, _ in options.values() for path in option.pairing.paths):
        part = parts[path]
        is_priced = part.capex_fixed or any(cost.capex for cost in part.unit_costs().values())
        # A generator that the site already owns costs only its running.
        if not is_priced and not path.startswith("generator."):
            yield f"{path} has no capital cost, which flatters the options that use it."
    for unit in site.generators:
        if not unit.cost_per_kwh and not unit.cost_per_kw_hour:
            yield f"{unit.path} costs nothing to run, which flatters the options that use it."
    if case.grid and not site.grid.import_price.any():
        yield "grid.import_price is zero, which flatters the options with the grid."
    landless = {
        option.pairing.source.path: None
        for option, _ in options.values()
        if case.limits.max_land_m2 is not None and not option.priced().columns["site.land_m2"][0]
    }
    for path in landless:
        yield f"limits.max_land_m2 does not bind {path}, which takes no land. Give land_m2_per_kw."
    subjects = {
        "autonomy_days": site.stores or case.heat_store,
        "max_renewable_kw_on_grid": case.grid,
        "all_pv_usable": case.pv,
    }
    for key in settings.given(*subjects):
        if getattr(settings, key) is not False and not subjects[key]:
            yield f"screen.{key} has no effect: no option has the part to which it applies."


def _standing(row: dict[str, Any]) -> tuple[bool, float]:
    price = row["water_price"]
    return not row["feasible"], math.inf if math.isnan(price) else price


def _as_table(rows: dict[str, dict[str, Any]]) -> dict[str, list[Any]]:
    keys = next(iter(rows.values()))
    columns = {key: [math.nan if row[key] is None else row[key] for row in rows.values()] for key in keys}
    return {"option": list(rows), **columns}


def _seen_from(folder: Path, table: dict[str, Any], files: Files) -> dict[str, Any]:
    moved = {
        key: _seen_from(folder, value, files) if isinstance(value, dict) else value
        for key, value in table.items()
    }
    name = moved.get("file")
    path = files.path(name) if isinstance(name, str) and name in files.contents else None
    if path is not None:
        moved["file"] = relative_path(path, folder)
    return moved
