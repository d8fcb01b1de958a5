"""The fields under `survival` and `reliability`, for one design."""

from typing import Any, NamedTuple

import numpy as np

from noria.base.arrays import Array
from noria.cases.schema.network import HEAT
from noria.dispatch.plant import Plant
from noria.dispatch.security.failures import Failures, Tally
from noria.dispatch.security.survival import HORIZON_HOURS, Survival, carriers_of, cut_off
from noria.results.numbers import number
from noria.sizing.security.measures import LOLE, SURVIVAL, Security, Tested

_AMOUNTS = {"eens_kwh": "eens_kwh", "unmet_m3": "water.unmet_m3"}


class Findings(NamedTuple):
    fields: dict[str, Any]
    tables: dict[str, dict[str, Any]]
    warnings: list[str]


def findings(plant: Plant, years: list[Tested]) -> Findings:
    """Each of survival and reliability is that of the worst of `years`."""
    fields, tables, warnings = Findings({}, {}, [])
    if carriers_of(plant):
        found = [_survival(year) for year in years if carriers_of(year.plant)]
        fields, tables["survival"] = min(found, key=lambda each: _rank(each[0]))
    if plant.case.failing_parts():
        runs = [
            (year, model := Failures(year.plant, True), model.run(year.designs, year.start_levels))
            for year in years
        ]
        year, model, tally = max(runs, key=lambda run: _hours_lost(run[2]))
        fields |= _reliability(year, tally)
        if Security(plant).counts_failures:
            fresh = model.run(year.designs, year.start_levels, is_fresh=True)
            fields |= _with_error(fresh, "lole_hours", "reliability.fresh.")
            warnings += _doubts(plant, fields)
        warnings += [
            f"{path} fails or is serviced, but `reliability` counts no heat that goes unmet: only electricity and "
            f"water. To see what a stop does to the heat, give {path}.availability."
            for path in plant.case.failing_parts()
            if plant.demand_heat_kwh and plant.parts[path].SIDE == HEAT
        ]
    if not plant.case.yearly_keys():
        fields = {path: value for path, value in fields.items() if not path.endswith(".year")}
    return Findings(fields, tables, warnings)


def _survival(year: Tested) -> tuple[dict[str, Any], dict[str, Any]]:
    plant, stopped = year.plant, cut_off(year.plant)
    levels, units = (year.trace or year.engine.trace(year.designs)).start_levels, _single_failures(year)
    model = Survival(plant, [*stopped, *units])
    hours = model.hours(year.designs, levels, stopped)
    fields: dict[str, Any] = {SURVIVAL: min(float(each.min()) for each in hours.values())}
    for name, each in hours.items():
        figures = {"min": each.min(), "p10": _tenth(each), "median": np.median(each), "mean": each.mean()}
        fields |= {f"survival.{name}.{key}_hours": float(value) for key, value in figures.items()}
    one_out = [
        {"part": path}
        | {
            f"{name}_hours": float(it[0])
            for name, it in model.least_hours(year.designs, iter([levels]), [path]).items()
        }
        for path in units
    ]
    about = {"horizon_hours": HORIZON_HOURS, "stopped": stopped, "one_out": one_out, "year": year.number}
    fields |= {f"survival.{key}": value for key, value in about.items()}
    return fields, {"time": plant.axis.times} | {f"{name}_hours": each for name, each in hours.items()}


def _tenth(hours: Array) -> float:
    """What nine starts in ten reach."""
    return float(np.percentile(hours, 10, method="lower"))


def _single_failures(year: Tested) -> list[str]:
    """The parts that are tried with one unit out: trains, and without a grid gensets and stores too."""
    plant = year.plant
    limits = {it.path: it.limit for it in plant.desalination}
    if plant.case.grid is None:
        limits = (
            {it.path: it.limit for it in plant.generators}
            | {it.path: it.capacity for it in plant.stores}
            | limits
        )
    return [path for path, limit in limits.items() if np.any(year.designs.rated(limit))]


def _rank(fields: dict[str, Any]) -> tuple[float, ...]:
    alone = [hours for entry in fields["survival.one_out"] for key, hours in entry.items() if key != "part"]
    means = [hours for path, hours in fields.items() if path.endswith(".mean_hours")]
    return fields[SURVIVAL], sum(means), sum(alone)


def _hours_lost(tally: Tally) -> list[float]:
    return [tally.mean(name)[0] for name in tally.names if name.endswith("lole_hours")]


def _with_error(tally: Tally, name: str, prefix: str = "reliability.") -> dict[str, float]:
    return {f"{prefix}{name}": float(tally.mean(name)[0]), f"{prefix}{name}_se": float(tally.error(name)[0])}


def _reliability(year: Tested, tally: Tally) -> dict[str, Any]:
    fields: dict[str, Any] = {"reliability.years": round(tally.years[0]), "reliability.year": year.number}
    for name in (name for name in tally.names if " " not in name):
        fields |= _with_error(tally, name)
    amounts = {key: total for key, total in _AMOUNTS.items() if total in tally.names}
    causes: list[dict[str, Any]] = [
        {"part": path} | {key: float(tally.mean(f"{key} {path}")[0]) for key in amounts}
        for path in year.plant.case.failing_parts()
    ]
    totals = {key: float(tally.mean(total)[0]) for key, total in amounts.items()}
    rest = {key: total - sum(cause[key] for cause in causes) for key, total in totals.items()}
    causes.append({"part": None} | {key: left * (left > 1e-9 * totals[key]) for key, left in rest.items()})
    causes.sort(key=lambda cause: [-cause[key] for key in amounts])
    return fields | {"reliability.causes": [it for it in causes if any(it[key] for key in amounts)]}


def _doubts(plant: Plant, fields: dict[str, Any]) -> list[str]:
    most, fresh = plant.case.limits.max_lole_hours, fields["reliability.fresh.lole_hours"]
    if most is None or not fields[LOLE] <= most < fresh:
        return []
    error = number(fields["reliability.fresh.lole_hours_se"], digits=2)
    return [
        f"limits.max_lole_hours holds on the draws of the case, but not on fresh ones: they give "
        f"{number(fresh, digits=3)} ± {error} h a year. Raise reliability.years."
    ]
