"""The plant's balances of energy and water, and what its dispatch cost, from any engine's answer."""

import numpy as np
from numpy.typing import ArrayLike

from noria.base.arrays import Array
from noria.base.replay import floats
from noria.cases.schema.network import HEAT, POWER, WATER
from noria.cases.schema.settings import Weights
from noria.dispatch.accounts import Account
from noria.dispatch.operation import HIGHEST_TDS, NOISE, SALT, Operation
from noria.dispatch.plant import Plant
from noria.dispatch.shortages import COUNTS, LOWEST

_TOTALS = (
    *(f"energy.{name}_kwh" for name in ("renewable", "charge", "discharge", "generator", "water")),
    *("energy.grid_import_kwh", "energy.grid_export_kwh", "water.produced_m3", "water.bought_m3"),
)
"""Those that every plant reports. The others come with the parts that add to them."""
_HEAT_TOTALS = (
    "heat.solar_kwh",
    "heat.recovered_kwh",
    "heat.boiler_kwh",
    "heat.water_kwh",
    "energy.heat_kwh",
)


def balances(plant: Plant, operation: Operation, accounts: dict[str, Account]) -> dict[str, Array]:
    """The `energy`, `water`, `heat` and `dispatch` result fields of each design, by path."""
    flows = operation.flows
    zero = np.zeros(len(flows["unmet_kwh"]))
    has_heat = HEAT in plant.network.buses
    totals = dict.fromkeys(_TOTALS + _HEAT_TOTALS * has_heat, zero)
    for path, _, flow in plant.flows:
        if flow.total and (has_heat or flow.feeds != HEAT):
            amount, others = accounts[path].figures[flow.name], totals.get(flow.total, zero)
            totals[flow.total] = amount if others is zero else others + amount

    water = _water(plant, operation, zero)
    if plant.demand_m3:
        usable = sum((accounts[path].figures["usable_m3"] for path in plant.tanks), zero)
        water["water.storage_days"] = usable / plant.highest_daily_m3
    if HIGHEST_TDS in flows:
        inflow = sum(
            (flows[f"{path}.{flow.name}"] for path, _, flow in plant.flows if flow.feeds == WATER), zero
        )
        mean = water["water.mean_mg_l"] = _share(flows[f"water.{SALT}"], inflow)
        water[HIGHEST_TDS] = np.maximum(flows[HIGHEST_TDS], mean)
    if LOWEST in flows:
        water["water.lowest_reserve_days"] = _above(flows[LOWEST] / plant.mean_daily_m3, 1e-7)
    desalination_kwh = totals["energy.water_kwh"]
    water_kwh = desalination_kwh + water["water.delivered_m3"] * plant.delivery_kwh_per_m3
    scale_kwh = plant.demand_kwh + water_kwh + totals.get("energy.heat_kwh", 0.0)
    buses = [bus for bus in plant.network.buses.values() if bus.carrier == POWER]
    noise = NOISE * scale_kwh
    unmet = np.minimum(
        _above(sum((flows[bus.unmet] for bus in buses if bus.unmet), zero), noise), plant.demand_kwh
    )
    curtailed = _above(sum((flows[bus.excess] for bus in buses if bus.excess), zero), noise)
    renewable, generated = totals["energy.renewable_kwh"], totals["energy.generator_kwh"]
    used = scale_kwh - plant.shed_kwh - unmet + totals["energy.grid_export_kwh"]
    other_used, other_dumped = _not_renewable(plant, flows, totals)
    renewable_used = _above(np.minimum(used - other_used, used), noise)
    spilled = np.minimum(_above(curtailed - other_dumped, noise), renewable)
    dispatch = plant.case.dispatch
    shortage = unmet + _above(flows["reserve_shortfall_kwh"], noise) if dispatch.reserve else unmet
    fields: dict[str, Array] = {
        "energy.demand_kwh": zero + plant.demand_kwh,
        "energy.served_kwh": plant.demand_kwh - plant.shed_kwh - unmet,
        "energy.shed_kwh": zero + plant.shed_kwh,
        "energy.served_worth": flows["served_worth"],
        "energy.unmet_kwh": unmet,
        "energy.unmet_fraction": _share(unmet, plant.demand_kwh),
        **totals,
        "energy.water_kwh": water_kwh,
        "energy.renewable_used_kwh": renewable_used,
        "energy.curtailed_kwh": curtailed,
        "energy.curtailed_fraction": _share(spilled, renewable),
        "energy.ceep_fraction": _share(curtailed, renewable + generated + totals["energy.discharge_kwh"]),
        "energy.renewable_fraction": _share(renewable_used, used),
        "energy.demand_share": _share(
            renewable, plant.demand_kwh + plant.demand_m3 * plant.delivery_kwh_per_m3
        ),
        "energy.capacity_shortage_kwh": shortage,
        "energy.capacity_shortage_fraction": _share(shortage, plant.demand_kwh or water_kwh),
        "energy.stability_shortfall_kwh": _above(flows["stability_shortfall_kwh"], noise),
        "energy.co2_kg": zero + sum(each.co2_kg for each in accounts.values() if np.ndim(each.co2_kg)),
        **water,
        **(_heat(plant, flows, totals) if has_heat else {}),
        "dispatch.priced_shortage": unmet * (dispatch.shortage_penalty_per_kwh or 0),
    }
    if "energy.unmet_hours" in flows:
        names = (f"{table}.{count}" for table in ("energy", "water") for count in COUNTS)
        fields |= {name: flows.get(name, zero) for name in names}
    weights = dispatch.weights
    if weights is None:
        cost = sum((amount for account in accounts.values() for amount in account.running.values()), zero)
    else:
        cost = _weighted(weights, fields, desalination_kwh, accounts)
    fields["dispatch.objective"] = cost + fields["dispatch.priced_shortage"]
    return fields


def _water(plant: Plant, operation: Operation, zero: Array) -> dict[str, Array]:
    unmet, spilled = (
        _above(operation.flows.get(name, zero), NOISE * plant.demand_m3)
        for name in ("water.unmet_m3", "water.spilled_m3")
    )
    return {
        "water.demand_m3": zero + plant.demand_m3,
        "water.delivered_m3": plant.demand_m3 - unmet,
        "water.unmet_m3": unmet,
        "water.unmet_fraction": _share(unmet, plant.demand_m3),
        "water.spilled_m3": spilled,
        "water.start_level_m3": operation.start_levels.get("water.level_m3", zero),
        "water.end_level_m3": operation.end_levels.get("water.level_m3", zero),
    }


def _heat(plant: Plant, flows: dict[str, Array], totals: dict[str, Array]) -> dict[str, Array]:
    demand = plant.demand_heat_kwh
    noise = NOISE * (demand + totals["heat.water_kwh"])
    unmet = _above(flows["heat.unmet_kwh"], noise)
    return {
        "heat.demand_kwh": np.full_like(unmet, demand),
        "heat.served_kwh": demand - unmet,
        "heat.unmet_kwh": unmet,
        "heat.unmet_fraction": _share(unmet, demand),
        "heat.dumped_kwh": _above(flows["heat.dumped_kwh"], noise),
    }


def _not_renewable(plant: Plant, flows: dict[str, Array], totals: dict[str, Array]) -> tuple[Array, Array]:
    """The electricity from generators and the grid that was used or sold, and that was thrown away.

    A store gives back the year's mix of what charged it, and what it had from stores has the mix of all discharge.
    """
    dumped, zero = flows["dumped_fuel_kwh"], np.zeros(flows["dumped_fuel_kwh"].shape)
    used = totals["energy.generator_kwh"] + totals["energy.grid_import_kwh"] - dumped
    fuel_charge, recharge, charge, discharge = (
        [flows[f"{store.path}.{key}"] for store in plant.stores]
        for key in ("fuel_charge_kwh", "recharge_kwh", "charge_kwh", "discharge_kwh")
    )
    given_back = list(map(_share, discharge, charge))
    of_fuel, of_stores = (sum(map(np.multiply, given_back, kwh), zero) for kwh in (fuel_charge, recharge))
    mix = np.minimum(_share(of_fuel, sum(discharge) - of_stores), 1)
    spent = sum(discharge) - sum(recharge) - flows["dumped_discharge_kwh"]
    return np.maximum(used - sum(fuel_charge) + mix * spent, 0), dumped + mix * flows["dumped_discharge_kwh"]


def _weighted(
    weights: Weights, fields: dict[str, Array], desalination_kwh: Array, accounts: dict[str, Account]
) -> Array:
    brine = sum(
        weights.brine_stored * account.figures.get("brine_stored_m3", 0)
        + weights.brine_spilled * account.figures.get("brine_spilled_m3", 0)
        for account in accounts.values()
    )
    return (
        weights.renewable * (fields["energy.renewable_kwh"] - fields["energy.curtailed_kwh"])
        + weights.curtailment * fields["energy.curtailed_kwh"]
        + weights.generator * fields["energy.generator_kwh"]
        + weights.charge * fields["energy.charge_kwh"]
        + weights.discharge * fields["energy.discharge_kwh"]
        + weights.grid_import * fields["energy.grid_import_kwh"]
        + weights.grid_export * fields["energy.grid_export_kwh"]
        + weights.desalination * desalination_kwh
        + brine
    )


def _above(amount: Array, noise: Array | float) -> Array:
    return np.where(amount > noise, amount, 0.0)


def _share(part: Array, whole: ArrayLike) -> Array:
    if isinstance(whole, float):
        return part / whole if whole > 0 else np.zeros(part.shape)
    return np.divide(part, whole, out=np.zeros(part.shape), where=floats(whole) > 0)
