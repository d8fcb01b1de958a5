"""What a case with a `[tower]` was understood to say."""

from typing import Any

from noria.cases.inputs import Inputs
from noria.cases.schema.case import KINDS, Case
from noria.dispatch.plant import Plant
from noria.sizing.understanding import understood
from noria.studies.tower.model.mains import mains_of
from noria.studies.tower.model.system import Site


def check_tower(case: Case, inputs: Inputs) -> tuple[dict[str, Any], list[str]]:
    """The fields and warnings that `check` adds. It refuses whatever `noria tower` would."""
    site = Site(case, inputs)
    mains_of(site.system(tower=True, storage=True, desalination=True))
    return site_fields(case, site), [*site.warnings, *unused_tables(case)]


def assumptions(plant: Plant) -> dict[str, Any]:
    """The series that were read, and those of the defaults that bear on this study."""
    fields = understood(plant)
    tables = ("tower.", "economics.", "time.")
    return fields | {
        "defaults": {key: value for key, value in fields["defaults"].items() if key.startswith(tables)}
    }


def site_fields(case: Case, site: Site) -> dict[str, Any]:
    """The reference year, month by month, and the terms of the appraisal."""
    year, air = site.year, site.year.air
    months = []
    for month in range(12):
        day = slice(24 * month, 24 * month + 24)
        months.append(
            {
                "days": year.days[day][0],
                "low_c": air.temperature_c[day].min() if air else None,
                "high_c": air.temperature_c[day].max() if air else None,
                "humidity": air.humidity_fraction[day].mean() if air else None,
                "least_price": year.purchase_price[day].min(),
                "peak_price": year.sale_price[day].max(),
                "peak_hours": year.peak[day].nonzero()[0],
                "greatest_gross_kw": site.curves.gross_kw[day].max(),
            }
        )
    return {
        "tower.air": air.source if air else "tower.curves",
        "tower.months": months,
        "tower.years": case.economics.years,
        "tower.water_price": case.economics.water_price,
    }


def unused_tables(case: Case) -> list[str]:
    """Warnings of what the case gives that the tower's study does not read, and of a price that it lacks."""
    assert case.tower is not None
    unused = case.given("demand", *KINDS, "dispatch", "limits", "search", "financing")
    unused += [f"economics.{key}" for key in case.economics.given("profitability_index")]
    if case.grid:
        keys = (key for key in type(case.grid).model_fields if not key.endswith("_price"))
        unused += [f"grid.{key}" for key in case.grid.given(*keys)]
    warnings = [f"{key}: has no effect on `noria tower`." for key in unused]
    if case.tower.desalination and case.economics.water_price is None:
        warnings.append(
            "economics.water_price: is not given, so the profits count no income from water. The break-even "
            "prices hold all the same."
        )
    return warnings
