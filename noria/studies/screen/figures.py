"""What is reported of one option: its sizes, its energy balance, its costs and what to beware of."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from noria.cases.schema.pv import PV
from noria.cases.schema.screen import Screen
from noria.finance.prices import per_unit
from noria.sizing.appraisal import appraise
from noria.sizing.costing import Costing
from noria.studies.screen.annual import spread_of, steady_load_kw
from noria.studies.screen.curves import Columns, electricity_cost
from noria.studies.screen.matching import Matched, limits_on
from noria.studies.screen.option import Option

_RENAMED = {
    "renewable_kw": "site.renewable_kw",
    "land_m2": "site.land_m2",
    "water_m3": "water.delivered_m3",
    "unmet_m3": "water.unmet_m3",
    "need_kwh": "energy.water_kwh",
    **{
        key: f"energy.{key}"
        for key in (
            "renewable_kwh",
            "grid_import_kwh",
            "grid_export_kwh",
            "generator_kwh",
            "discharge_kwh",
            "curtailed_kwh",
            "co2_kg",
        )
    },
    **{
        key: f"finance.{key}"
        for key in (
            "coe",
            "capital",
            "annual_cost",
            "water_cost",
            "water_price",
            "npv",
            "profitability_index",
        )
    },
}
"""The figures that an option shares with the result of `simulate`, and their paths there."""


class Figures(NamedTuple):
    """One option's part of the result."""

    row: dict[str, Any]
    """The figures that every option has."""
    details: dict[str, Any]
    """Those that depend on its parts, by dotted path."""
    warnings: list[str]
    is_flattered: bool
    """Whether an hourly run is likely to find it dearer or short of water."""


def figures_of(matched: Matched, screen: Screen, reference_price: float | None) -> Figures:
    """Run an option through its year and appraise it."""
    option, pairing = matched.option, matched.option.pairing
    columns, _, ledger = option.priced()
    one = {path: float(column[0]) for path, column in columns.items()}
    investment = appraise(ledger, Costing(option.plant).missing_prices())
    broken = list(_broken_limits(option, screen, columns))
    margin = None if reference_price is None else reference_price - one["finance.water_price"]
    turbines = one.get(f"design.{pairing.source.path}.count")
    row = {
        "feasible": not broken and one["water.delivered_m3"] > 0,
        "desalination": pairing.unit.path,
        "source": pairing.source.path,
        "backup": pairing.backup or "",
        "capacity_m3_per_day": one[f"design.{pairing.unit.path}.capacity_m3_per_day"],
        "kwh_per_m3": pairing.unit.process.kwh_per_m3,
        "heat_kwh_per_m3": pairing.unit.process.heat_kwh_per_m3,
        "heat_from": ", ".join(element.path for element in pairing.heat),
        "turbines": None if turbines is None else round(turbines),
        "generator_kw": one[f"design.{pairing.backup}.capacity_kw"] if pairing.generator else 0.0,
        "store_kwh": one[f"design.{pairing.backup}.capacity_kwh"] if pairing.store else 0.0,
        **{key: one[path] for key, path in _RENAMED.items()},
        **_renewable_use(option, one),
        "electricity_cost": electricity_cost(option, columns)[0],
        "irr": investment.fields["finance.irr"],
        "discounted_payback_years": investment.fields["finance.discounted_payback_years"],
        "below_reference": margin,
    }
    row["competitive"] = None if margin is None else row["feasible"] and margin >= 0
    row |= {f"water_cost_by_part.{part}": cost for part, cost in _cost_by_part(option, one).items()}
    details: dict[str, Any] = {path: one[path] for path in one if path.startswith(("design.", "components."))}
    optimism = list(_optimism(option, screen, one))
    details["notes"] = [*matched.notes, *broken, *optimism]
    warnings = [f"{pairing.name}: {warning}" for warning in investment.warnings]
    return Figures(row, details, warnings, bool(optimism))


def _renewable_use(option: Option, one: dict[str, float]) -> dict[str, float]:
    """The rest of the paper's Figure 8: how much of the water the source makes, directly or through a store."""
    loss_kwh = one["energy.charge_kwh"] - one["energy.discharge_kwh"]
    hours = option.plant.axis.steps * option.plant.axis.step_hours
    direct_kwh = hours * option.spread.absorbed_kw(one["site.renewable_kw"], _load_kw(option, one))
    used_kwh = direct_kwh + one["energy.discharge_kwh"]
    water_m3 = used_kwh / (option.pairing.unit.process.kwh_per_m3 + option.plant.delivery_kwh_per_m3)
    return {
        "renewable_used_kwh": used_kwh,
        "store_loss_kwh": loss_kwh,
        "renewable_water_m3": water_m3,
        "exploitation_factor": water_m3 / option.plant.demand_m3,
    }


def _load_kw(option: Option, one: dict[str, float]) -> float:
    capacity = one[f"design.{option.pairing.unit.path}.capacity_m3_per_day"]
    m3_per_day = min(capacity, option.plant.demand_m3_per_h.mean() * 24)
    return float(steady_load_kw(option.plant, option.pairing.unit, m3_per_day))


def _cost_by_part(option: Option, one: dict[str, float]) -> dict[str, float]:
    """The cost of a m³, split so that it adds up."""

    def npc(path: str | None) -> float:
        return one[f"components.{path}.costs.npc"] if path else 0.0

    pairing, sales = option.pairing, one.get("components.grid.costs.sales", 0.0)
    parts = {
        "desalination": npc(pairing.unit.path),
        "renewable": npc(pairing.source.path),
        "backup": npc(pairing.backup) - sales,
        "heat": sum(npc(element.path) for element in pairing.heat),
        "sales": sales,
        "tanks": sum(map(npc, option.plant.tanks)),
        "project": sum(npc(f"cost.{name}") for name in option.plant.case.cost),
    }
    factor = Costing(option.plant).recovery_factor
    return {part: float(per_unit(cost * factor, one["water.delivered_m3"])) for part, cost in parts.items()}


def _broken_limits(option: Option, screen: Screen, columns: Columns) -> Iterator[str]:
    for limit in limits_on(option, screen):
        if limit.breach(columns)[0] > 0:
            value = columns[limit.field][0]
            if limit.field == "water.unmet_fraction":
                yield f"{value:.1%} of the water is not made, and {limit.key} allows {limit.value:.1%}."
            else:
                yield f"It breaks {limit.key} = {limit.value:,.10g}, with {value:,.{0 if value >= 100 else 3}f}."


def _optimism(option: Option, screen: Screen, one: dict[str, float]) -> Iterator[str]:
    """Where annual statistics flatter this option."""
    pairing, load_kw = option.pairing, _load_kw(option, one)
    if any(one.get(f"design.{element.path}.capacity_kwh") for element in pairing.heat):
        yield "The heat store is taken to lose nothing, and to carry summer's surplus to winter. Check it by the hour."
    if pairing.store:
        yield "The store is taken to bridge every lull that the year's surplus can pay for. Check it by the hour."
    elif screen.all_pv_usable and isinstance(pairing.source.spec, PV):
        share = spread_of(pairing.source).absorbed_kw(one["site.renewable_kw"], load_kw) / load_kw
        yield (
            f"screen.all_pv_usable counts PV whenever it falls. As it comes, it meets only {share:.0%} of the "
            "plant's need."
        )
