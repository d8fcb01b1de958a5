"""How large each kind of part is likely to be, and how far its range reaches, from the demand."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeGuard

from noria.base.arrays import Array
from noria.cases.turbines import named_turbine

SIZE_UNITS = {
    "battery": "kWh",
    "desalination": "m³/day",
    "well": "m³/day",
    "tank": "m³",
    "solar_heat": "m²",
    "heat_store": "kWh",
}
"""The unit of `likely_size`, where that is not kW."""
_KWH_PER_M3 = 4
"""What the water is reckoned to add to the demand for electricity, however it is made."""
_HEAT_KWH_PER_M3 = 65
"""The same for heat, where there is a still."""
_PRICED_BY_THE_UNIT = ("generator", "desalination", "tank", "boiler")
_SIZE_KEYS = (
    "area_m2",
    "electrolyser_kw",
    "capacity_kw",
    "capacity_kwh",
    "power_kw",
    "capacity_m3_per_day",
    "volume_m3",
)


class Need(NamedTuple):
    """The demand in a few figures. Electricity includes an allowance for making the water."""

    mean_kw: float = 0
    peak_kw: float = 0
    mean_m3_per_day: float = 0
    peak_m3_per_day: float = 0
    """At the rate of the highest hour."""
    mean_heat_kw: float = 0
    peak_heat_kw: float = 0

    @classmethod
    def of(cls, series: Mapping[str, Array], has_still: bool = False) -> "Need":
        water = series["demand.water_m3_per_h"]
        power = series["demand.electricity_kw"] + _KWH_PER_M3 * water
        power = sum(
            (kw for path, kw in series.items() if re.fullmatch(r"deferrable\..*\.demand_kw", path)), power
        )
        heat = series.get("demand.heat_kw", 0.0) + _HEAT_KWH_PER_M3 * has_still * water
        # Rounding keeps the prices the same in every year that is made from one shape.
        return cls(
            *(rounded(float(x), 2) for each in (power, 24 * water, heat) for x in (each.mean(), each.max()))
        )


def rounded(value: float, digits: int) -> float:
    """`value` to so many significant digits, and whole if it then is."""
    value = float(f"{value:.{digits}g}")
    return int(value) if value.is_integer() else value


def likely_size(kind: str, keys: Mapping[str, Any], need: Need) -> float:
    """The size that a part's prices are taken at.

    It follows the demand and not the size written, so that a design costs the same whether it is found by a
    search or written into the case. Only a part that is owned, or has no demand to follow, goes by its own,
    and a machine or a tank of a named model by that model's.
    """
    from_demand = {
        "pv": 4 * need.mean_kw,
        "battery": 12 * need.mean_kw,
        "desalination": 1.5 * need.mean_m3_per_day,
        "well": 2 * need.mean_m3_per_day,
        "tank": 2 * need.mean_m3_per_day,
        "solar_heat": 5 * need.mean_heat_kw,
        "boiler": 2 * need.mean_heat_kw,
        "heat_store": 12 * need.mean_heat_kw,
    }.get(kind, 2 * need.mean_kw)
    own = next((keys[key] for key in _SIZE_KEYS if is_positive(keys.get(key))), None)
    size = own if own and ("age_years" in keys or not from_demand) else from_demand or 100
    if kind == "generator" and "age_years" in keys and is_positive(keys.get("sets")):
        size /= keys["sets"]
    if kind in _PRICED_BY_THE_UNIT and "model" in keys and is_positive(keys.get("unit_size")):
        size = keys["unit_size"]
    return rounded(_turbine_kw(keys) or size, 2)


def open_sizes(
    kind: str, keys: Mapping[str, Any], need: Need, storage_days: Any, spare_units: Any
) -> dict[str, float]:
    """The top of the range of each size that the part lacks. Without a demand of its kind, that is 0."""

    def has(*names: str) -> bool:
        return any(name in keys for name in names)

    tops: dict[str, float] = {}
    if kind in ("pv", "wind") and not has("capacity_kw", "demand_share", "count"):
        if kind == "wind" and (rated_kw := _turbine_kw(keys)):
            return {"count": math.ceil(6 * need.mean_kw / rated_kw) + 1}
        tops = {"capacity_kw": (12 if kind == "pv" else 6) * need.mean_kw}
    elif kind in ("battery", "pumped_hydro"):
        ties = has("c_rate", "hours") + has("power_kw", "discharge_kw") + has("capacity_kwh")
        wanted = {} if has("capacity_kwh") else {"capacity_kwh": 36 * need.mean_kw}
        wanted |= (
            {} if has("power_kw", "discharge_kw") else {"power_kw": max(1.5 * need.peak_kw, 5 * need.mean_kw)}
        )
        tops = dict(list(wanted.items())[: max(0, 2 - ties)])
    elif kind == "generator":  # A spare genset is half as large as the two that carry the peak.
        tops = {
            "capacity_kw": 1.5 * need.peak_kw * (1 + (spare_units / 2 if is_positive(spare_units) else 0))
        }
    elif kind == "desalination":
        tops = {"capacity_m3_per_day": max(1.25 * need.peak_m3_per_day, 3 * need.mean_m3_per_day)}
    elif kind == "well" and not has("capacity_m3_per_day"):
        most = rounded(max(3 * need.peak_m3_per_day, 8 * need.mean_m3_per_day), 2)
        return {
            "capacity_m3_per_day": keys["yield_m3_per_day"]
            if is_positive(keys.get("yield_m3_per_day"))
            else most
        }
    elif kind == "tank":
        tops = {
            "volume_m3": (5 + 3 * (storage_days if is_positive(storage_days) else 0)) * need.mean_m3_per_day
        }
    else:
        most_kw = max(1.5 * need.peak_kw, 5 * need.mean_kw)
        tops = {
            "inverter": {"capacity_kw": most_kw},
            "hydrogen": {
                "electrolyser_kw": 5 * need.mean_kw,
                "capacity_kg": 60 * need.mean_kw,
                "fuel_cell_kw": 1.5 * need.peak_kw,
            },
            "solar_heat": {"area_m2": 20 * need.mean_heat_kw},
            "boiler": {"capacity_kw": 1.5 * need.peak_heat_kw},
            "heat_store": {"capacity_kwh": 72 * need.mean_heat_kw},
        }.get(kind, {})
    return {key: rounded(top, 2) for key, top in tops.items() if key not in keys}


def _turbine_kw(keys: Mapping[str, Any]) -> float | None:
    if "turbine" in keys:
        return turbine.rated_kw if (turbine := named_turbine(str(keys["turbine"]))) else None
    return keys["rated_kw"] if is_positive(keys.get("rated_kw")) else None


def is_positive(value: Any) -> TypeGuard[float]:
    return isinstance(value, int | float) and 1e-9 < value < 1e15
