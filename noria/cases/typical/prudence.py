"""What a set must know of a whole case before it assumes a rule of prudent design.

A rule is assumed only where the search has a size with which to keep it.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from noria.cases.typical.sizes import Need

Written = tuple[str, str, dict[str, Any]]
"""A part's path, its kind and its keys."""
_MAIN_SIZES = {"generator": "capacity_kw", "battery": "capacity_kwh", "tank": "volume_m3"}


def written_at(document: Mapping[str, Any], path: str) -> Any:
    """The value at `path`, or `None`. What stands in place of one of its tables counts as that value."""
    found: Any = document
    for key in path.split("."):
        found = found.get(key) if isinstance(found, Mapping) else found
    return found


def is_open(kind: str, keys: Mapping[str, Any]) -> bool:
    """Whether the search chooses the size of a generator, a battery or a tank."""
    return (
        kind in _MAIN_SIZES
        and "age_years" not in keys
        and not isinstance(keys.get(_MAIN_SIZES[kind]), int | float)
    )


def facts_of(document: Mapping[str, Any], parts: Iterable[Written], need: Need) -> dict[str, bool]:
    """Those that hold, by the names under which an entry's `when` asks for them."""
    if "screen" in document or "tower" in document:
        return {}
    kinds = [(kind, keys) for _, kind, keys in parts]
    opened = [(kind, keys) for kind, keys in kinds if is_open(kind, keys)]
    can_fill = any(
        kind == "water_supply"
        or (kind == "desalination" and keys.get("operation") not in ("steady", "renewable_only"))
        for kind, keys in kinds
    )
    is_off_grid = "grid" not in document and need.mean_kw > 0
    may_spare = (
        is_off_grid
        and bool(written_at(document, "demand.electricity_kw"))
        and any(kind == "generator" and keys.get("sets") != 1 for kind, keys in opened)
    )
    spare_units = written_at(document, "limits.spare_units")
    facts = {
        "hourly": True,
        "by_rules": written_at(document, "dispatch.engine") != "optimal",
        "searched": bool(opened) and not any("demand_share" in keys for _, keys in kinds),
        "firm_open": is_off_grid and any(kind != "tank" for kind, _ in opened),
        "may_spare": may_spare,
        "spare": may_spare if spare_units is None else spare_units != 0,
        "tank": any(kind == "tank" for kind, _ in kinds),
        "may_hold_water": need.mean_m3_per_day > 0 and can_fill and any(kind == "tank" for kind, _ in opened),
    }
    return {f"case:{name}": True for name, holds in facts.items() if holds}
