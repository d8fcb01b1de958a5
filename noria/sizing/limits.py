"""The limits that a design must keep, and by how much it breaks them."""

from dataclasses import dataclass

import numpy as np

from noria.base.arrays import Array
from noria.cases.schema.case import Case
from noria.dispatch.plant import Plant
from noria.dispatch.security.spares import SPARE_POWER, SPARE_WATER, critical_peak_kw

_BOUNDED_FIELDS = {
    "max_unmet_fraction": "energy.unmet_fraction",
    "max_unmet_water_fraction": "water.unmet_fraction",
    "max_unmet_heat_fraction": "heat.unmet_fraction",
    "min_water_storage_days": "water.storage_days",
    "min_water_reserve_days": "water.lowest_reserve_days",
    "max_permeate_mg_l": "water.highest_mg_l",
    "max_capacity_shortage_fraction": "energy.capacity_shortage_fraction",
    "min_renewable_fraction": "energy.renewable_fraction",
    "max_curtailed_fraction": "energy.curtailed_fraction",
    "max_ceep_fraction": "energy.ceep_fraction",
    "max_co2_kg": "energy.co2_kg",
    "max_capital": "finance.capital",
    "max_renewable_kw": "site.renewable_kw",
    "max_land_m2": "site.land_m2",
    "min_survival_hours": "survival.min_hours",
    "max_lole_hours": "reliability.lole_hours",
}
WORST = "worst."
"""Before a field's path, it names the column that has the field in the worst of a project's years."""


@dataclass(frozen=True)
class Limit:
    """A bound on one result field."""

    key: str
    """The key of the case that sets it."""
    field: str
    value: float
    scale: float = 1.0
    """What a breach is divided by, so that breaches of different limits can be added."""

    @property
    def is_floor(self) -> bool:
        return self.key.startswith(("limits.min_", "limits.spare_"))

    def found(self, columns: dict[str, Array]) -> Array:
        """Each design's value of the field; where a project's years differ, in the worst of them."""
        values = columns.get(WORST + self.field, columns[self.field])
        if values.ndim == 1 or not self.is_floor:
            return values
        # There is a row for each project year. One with no demand, as before a site opens, has no floor to keep.
        has_demand = columns["water.demand_m3"] > 0
        if not self.field.startswith("water."):
            has_demand |= columns["energy.demand_kwh"] > 0
        return np.where(has_demand, values, np.inf)

    def breach(self, columns: dict[str, Array]) -> Array:
        """How far each design is past the limit, over `scale`: zero or less where it holds."""
        past = (self.found(columns) - self.value) / (-self.scale if self.is_floor else self.scale)
        # A design that sits on a limit must not break it by rounding.
        return past - 1e-12


def cover_field(case: Case) -> str:
    """The field that `limits.min_dscr` bounds: at the price that is bid, and the yield that sizes the debt."""
    at = f"at_{product}_price." if (product := case.bid_product()) else ""
    return f"investor.{at}{'lender_' * bool(case.financing and case.financing.debt_yield)}min_dscr"


def limits_of(plant: Plant) -> list[Limit]:
    """The limits in force: those written, and the default of no shortage."""
    dispatch, values = plant.case.dispatch, plant.case.limits.model_dump()
    if values["max_unmet_fraction"] is None and dispatch.shortage_penalty_per_kwh is None:
        values["max_unmet_fraction"] = values["max_capacity_shortage_fraction"] or 0.0
    if values["max_capacity_shortage_fraction"] is None and dispatch.reserve:
        values["max_capacity_shortage_fraction"] = values["max_unmet_fraction"]
    if not plant.demand_m3:
        values["max_unmet_water_fraction"] = values["min_water_storage_days"] = None
    if not plant.tracks_quality:
        values["max_permeate_mg_l"] = None
    if not plant.demand_heat_kwh:
        values["max_unmet_heat_fraction"] = None
    if not plant.water_reserve_m3:
        values["min_water_reserve_days"] = None
    if not (values["min_survival_hours"] and (plant.demand_kwh or plant.demand_m3)):
        values["min_survival_hours"] = None
    spare_units, spare_trains = values.pop("spare_units"), values.pop("spare_trains")
    if values["max_co2_kg"] is not None:
        values["max_co2_kg"] *= plant.axis.years
    fields = _BOUNDED_FIELDS | {"min_dscr": cover_field(plant.case)}
    limits = [
        Limit(f"limits.{key}", fields[key], value, max(value, 1.0))
        for key, value in values.items()
        if value is not None
    ]
    if spare_units:
        limits.append(Limit("limits.spare_units", SPARE_POWER, 0.0, max(critical_peak_kw(plant), 1.0)))
    if spare_trains and plant.desalination:
        limits.append(Limit("limits.spare_trains", SPARE_WATER, 0.0, max(plant.highest_daily_m3, 1.0)))
    if dispatch.stable_fraction:
        scale = max(plant.demand_kwh, 1.0)
        limits.append(Limit("dispatch.stable_fraction", "energy.stability_shortfall_kwh", 0.0, scale))
    return limits
