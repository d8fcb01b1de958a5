"""A design as the arrays that the kernels read."""

import numpy as np

from noria.base.arrays import Array
from noria.cases.schema.network import WATER, Supply
from noria.dispatch.optimal.formulation import running_sets
from noria.dispatch.optimal.inputs import DispatchInputs
from noria.dispatch.optimal.one_store import reservoir_of
from noria.dispatch.optimal.one_store_kernel import Bus
from noria.dispatch.optimal.onoff.fleet import Group
from noria.dispatch.optimal.onoff.step import Stage, Units, Water
from noria.dispatch.optimal.prices import Prices
from noria.dispatch.optimal.supplies import FREE, FURTHER, IMPORT, UNMET, UNSOLD, Supplies, cheapest_first
from noria.dispatch.optimal.units import Unit, is_committed
from noria.dispatch.optimal.water import most_m3, schedules
from noria.dispatch.plant import Generator, Plant

OVER, UNDELIVERED, SLACK = range(FURTHER, FURTHER + 3)
"""Imports above the peak aimed at; power saved by not delivering water; and power from nowhere, which shows
that a schedule cannot be kept."""
FEW_STEPS = 750
"""In so short a run single decisions matter, and there is time to try more of them."""
_LOTS, _FINE_LOTS = (0.1, 0.15, 0.2, 0.25, 0.3), (0.02, 0.02, 0.03, 0.04, 0.06, 0.08, 0.12, 0.16, 0.2, 0.27)


class Tariff:
    """The prices of a plant's supplies of electricity and water, which are the same for all designs."""

    def __init__(self, plant: Plant, prices: Prices) -> None:
        self.prices, costs, steps = prices, prices.costs, plant.axis.steps
        charges = zip(np.atleast_2d(costs.get("grid.peak_kwh", 0.0)), plant.grid.demand_charges, strict=False)
        # At the whole rate for each step above it, the best peak to aim at is also the best peak to have.
        over = costs["grid.import_kwh"] + sum(rates[plant.axis.month] * it.steps for rates, it in charges)
        undelivered = costs["water.unmet_m3"] / (plant.delivery_kwh_per_m3 or 1.0)
        least_kwh = min((float(unit.kwh_per_rated_m3[-1].min()) for unit in plant.desalination), default=1.0)
        slack = 4 * max(float(costs["unmet_kwh"]), float(undelivered), costs["water.unmet_m3"] / least_kwh)
        self.power = Supplies(plant, costs, (over, undelivered, slack))
        self.firm = np.ones(len(self.power.price), bool)
        self.firm[[UNDELIVERED, SLACK, UNMET]] = False, False, "unmet_kwh" not in prices.last_resorts
        self.water_lots: list[tuple[str, float]] = []
        """Each supply of water, and a share of it. Where the price varies, it can pay to stock up only in part."""
        lots = _FINE_LOTS if steps <= FEW_STEPS else _LOTS
        for name in (supply.flow for supply in plant.network.of(Supply, WATER)):
            self.water_lots += [(name, share) for share in (lots if np.ptp(costs[name]) else (1.0,))]
        self.water_lots.append(("water.unmet_m3", 1.0))
        self.water_price = np.array([np.broadcast_to(costs[name], steps) for name, _ in self.water_lots])
        self.water_order = cheapest_first(self.water_price)


def groups_of(inputs: DispatchInputs, prices: Prices) -> tuple[Group, ...]:
    """The generators, and then the trains, of which there may be none."""
    plant, groups = inputs.plant, []
    for unit in (*plant.generators, *(plant.desalination or [None])):
        if unit is None or not inputs.each(unit):
            groups.append(Group(0, 0))
        elif is_committed(plant, unit):
            run = min(unit.min_run_steps, plant.axis.steps)
            groups.append(Group(0, inputs.units(unit), float(prices.costs[f"{unit.path}.starts"]), run))
        else:
            groups.append(Group(inputs.units(unit), inputs.units(unit)))
    return tuple(groups)


def stage_of(inputs: DispatchInputs, tariff: Tariff) -> Stage:
    """With no peak yet to keep under."""
    plant, power, store = inputs.plant, tariff.power, reservoir_of(inputs, tariff.prices.costs)
    amount = power.amounts(inputs).copy()
    load = inputs.load_kwh + amount[UNSOLD]
    amount[FREE], amount[IMPORT] = inputs.renewable_kwh, most_bought(inputs, load)
    amount[UNDELIVERED] = inputs.demand_m3 * plant.delivery_kwh_per_m3
    amount[SLACK] = store.floor * (1 - store.kept) / store.charge_efficiency
    units, groups = _units(inputs, tariff.prices), groups_of(inputs, tariff.prices)
    fixed = units.running_cost[:-1] + units.lowest[:-1] * power.price[SLACK + 1 :, 0]
    penalty = sum(
        it.start_cost + cost * it.min_run_steps for it, cost in zip(groups, [*fixed, 0], strict=True)
    )
    water = _water(inputs, tariff)
    real = power.price[tariff.firm & (np.arange(len(amount)) != OVER)].max()
    penalty += groups[-1].min_run_steps * units.lowest[-1] * (abs(water.price) + real * _kwh_per_m3(plant))
    return Stage(Bus(load, power.price, amount, power.order), tariff.firm, units, store, water, 2.0 * penalty)


def most_bought(inputs: DispatchInputs, load: Array) -> Array:
    """The import limit, or where that is more, all that could be used."""
    plant = inputs.plant
    used = load + sum(map(inputs.charge_kwh, plant.stores))
    used += sum(map(inputs.rated, plant.desalination)) * _kwh_per_m3(plant)
    return np.minimum(used, plant.connection.import_kw * plant.axis.step_hours)


def _kwh_per_m3(plant: Plant) -> float:
    return max((unit.most_kwh_per_m3 for unit in plant.desalination), default=0.0)


def _units(inputs: DispatchInputs, prices: Prices) -> Units:
    plant, costs = inputs.plant, inputs.costs(prices.costs)
    parts: list[Unit] = [*plant.generators, *plant.desalination]
    fewest, allowed, highest, must = np.zeros((4, len(plant.generators) + 1, plant.axis.steps))
    lowest, running_cost = np.zeros((2, len(fewest)))
    outages = np.zeros(plant.axis.steps, np.int64)
    for line, unit in enumerate(parts):
        each, switched = inputs.each(unit), is_committed(plant, unit)
        highest[line], lowest[line] = each * unit.highest, each * unit.min_load
        allowed[line] = inputs.units(unit) * ((unit.highest > 0) | (not switched))
        if isinstance(unit, Generator):
            must[line] = inputs.rated(unit) * unit.lowest
            fewest[line] = running_sets(inputs, unit)[0]
        running_cost[line] = costs[f"{unit.path}.on"] * switched
        outages |= (unit.highest == 0).astype(np.int64) << line
    return Units(fewest, allowed, highest, must, lowest, running_cost, outages)


def _water(inputs: DispatchInputs, tariff: Tariff) -> Water:
    plant, costs, demand = inputs.plant, tariff.prices.costs, inputs.demand_m3
    price, most, most_kwh = 0.0, np.zeros(len(demand)), np.full(len(demand), np.inf)
    corners, power = np.zeros(1), np.zeros((1, len(demand)))
    for unit in plant.desalination:
        schedule, train = schedules(inputs).get(unit.path), inputs.each(unit)
        price = float(
            costs[f"{unit.path}.produced_m3"] - costs[f"{unit.path}.cut_m3"] * (schedule is not None)
        )
        most = most_m3(inputs, unit, schedule)
        most_kwh = inputs.surplus_kwh if unit.spec.operation == "renewable_only" else most_kwh
        corners, power = train * np.array(unit.loads), train * np.array(unit.kwh_per_rated_m3)
    usable = float(sum(inputs.volumes(pool)["usable"] for pool in plant.pools))
    for_sale = {
        it.flow: np.minimum(inputs.most(it), demand + usable) for it in plant.network.of(Supply, WATER)
    }
    on_offer = np.array([for_sale.get(name, demand) * share for name, share in tariff.water_lots])
    supplies = Bus(demand, tariff.water_price, on_offer, tariff.water_order)
    spill_cost = float(costs.get("water.spilled_m3", 0.0))
    return Water(demand, price, most, most_kwh, corners, power, supplies, spill_cost, usable)
