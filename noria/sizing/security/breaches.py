"""Says which part is short, where a design breaks a limit on security."""

from typing import Any

from noria.base.arrays import Array
from noria.dispatch.plant import Plant
from noria.dispatch.security.spares import SPARE_POWER, critical_peak_kw, highest_week_m3_per_day
from noria.results.numbers import number
from noria.sizing.limits import Limit
from noria.sizing.security.measures import SURVIVAL


def lack_of_spares(limit: Limit, plant: Plant, columns: dict[str, Array], when: str) -> str:
    """The whole message, for `spare_units` or `spare_trains`."""
    margin, lost = float(columns[limit.field][0]), getattr(plant.case.limits, limit.key.partition(".")[2])
    largest = "the largest" if lost == 1 else f"the {lost} largest"
    if limit.field == SPARE_POWER:
        need, unit, what = critical_peak_kw(plant), "kW", "the peak of the critical demand"
        keys = [f"{it.path}.{key}" for it in plant.generators for key in ("sets", "capacity_kw")]
        keys += [it.backup_level or f"{it.path}.backup_level" for it in plant.stores if not it.is_seasonal]
        mend = f"Raise {' or '.join(keys)}" if keys else "Add a [generator.NAME]"
    else:
        need, unit, what = highest_week_m3_per_day(plant), "m³/day", "the highest week's demand"
        keys = [f"{it.path}.{key}" for it in plant.desalination for key in ("trains", "capacity_m3_per_day")]
        mend = f"Raise {' or '.join(keys)}"
    return (
        f"{limit.key} is broken{when}: with {largest} out, the others give {number(need + margin, unit)}, which is "
        f"{number(-margin, unit)} short of {what} ({number(need, unit)}). {mend}, or set the limit to 0."
    )


def advice(key: str, plant: Plant, fields: dict[str, Any]) -> str:
    """What to add to the message of the broken limit `key`. `fields` describe the design."""
    if key == "limits.max_lole_hours":
        part = fields["reliability.causes"][0]["part"]
        if part is None:
            return " Most of it comes with every unit in service, so the plant is too small."
        return f" Most of it comes while {part} is out: add units, or something that can stand in for it."
    if key != "limits.min_survival_hours":
        return ""
    if fields.get("survival.electricity.min_hours") != fields[SURVIVAL]:
        tanks = " and ".join(plant.tanks) or "a [tank.NAME]"
        return f" Water runs out first: keep more in {tanks} with limits.min_water_reserve_days."
    keys = [str(it.limit.size) for it in plant.generators]
    keys += [str(it.discharge_limit.size) for it in plant.stores]
    if not keys:
        return " Nothing supplies electricity in an outage at night: add a battery or a generator."
    powers, peak = {key: fields[f"design.{key}"] for key in keys}, critical_peak_kw(plant)
    for bus, (out, _) in plant.network.links.items():
        behind = [str(it.discharge_limit.size) for it in plant.stores if it.bus == bus]
        if (kw := fields[f"design.{out.limit.size}"]) < sum(powers[key] for key in behind):
            powers = {key: own for key, own in powers.items() if key not in behind} | {
                str(out.limit.size): kw
            }
    power = sum(powers.values())
    if power < peak:
        return (
            f" The power of {' and '.join(powers)}, {number(power, 'kW')}, is short of the critical peak of "
            f"{number(peak, 'kW')}."
        )
    held = [f"{it.path}.fuel_in_store" for it in plant.generators if it.spec.fuel_in_store is not None]
    held += [str(it.capacity.size) for it in plant.stores]
    held += [f"{it.path}.backup_level" for it in plant.stores if not it.is_seasonal]
    if not held:
        return " The generators are not available in some hours."
    return f" The stored energy runs out: raise {' or '.join(held)}."
