"""A whole plant's money: its present and levelised figures, and the dated cash flows that they come from."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from noria.finance import prices
from noria.finance.allocation import Supply, unit_costs
from noria.finance.cash_flows import NOISE, CashFlows
from noria.finance.discounting import Array, Terms
from noria.finance.lifecycle import Asset, dated_costs, present_costs_on

_NOT_EQUIPMENT = ("fuel", "purchases", "sales")


class Groups(NamedTuple):
    """The names of the assets whose costs are counted apart."""

    water: Collection[str]
    """The water side. Those that are neither here nor under `heat` are the power side."""
    renewable: Collection[str]
    """Wind, PV and stores."""
    heat: Collection[str] = ()

    def side_of(self, name: str) -> str:
        return "water" if name in self.water else "heat" if name in self.heat else "power"


@dataclass(frozen=True)
class Ledger:
    """All that a batch of designs pays, earns and supplies over a project."""

    terms: Terms
    assets: Mapping[str, Asset]
    revenues: Mapping[str, Array]
    """A year's worth of each product; NaN where it has no price."""
    supply: Supply
    groups: Groups
    profitability_index: float = 0.0
    """NPV over capital that the selling price of water must earn."""
    water_price_factors: Array | None = None
    """A row for each year with the selling price of water over that of the first, where it has a trend."""
    owners: Mapping[str, str] = field(default_factory=dict)
    """For assets that are pieces of one cost, the name under which they are reported together."""

    @property
    def water_sold(self) -> Array:
        """The levelised revenue from water at a price of 1, before its trend."""
        factors, delivered = self.water_price_factors, self.supply.delivered_m3
        return self.terms.levelised(delivered if factors is None else delivered * factors)

    @cached_property
    def levelised_supply(self) -> Supply:
        """The supply of one year that is worth as much as that of all."""
        return Supply._make(self.terms.levelised(it) if np.ndim(it) else it for it in self.supply)

    def present_costs(self) -> dict[str, dict[str, Array]]:
        """The worth today of each item of each asset, and their sum as `npc`."""
        costs = {name: present_costs_on(self.terms, asset) for name, asset in self.assets.items()}
        for items in costs.values():
            first, *others = items.values()
            items["npc"] = sum(others, first)
        return costs

    def by_owner(self, costs: Mapping[str, Mapping[str, Array]]) -> dict[str, dict[str, Array]]:
        """Amounts by asset and item, with the pieces of each cost added up."""
        sums: dict[str, dict[str, Array]] = {}
        for name, items in costs.items():
            own = sums.setdefault(self.owners.get(name, name), {})
            own |= {item: own[item] + amount if item in own else amount for item, amount in items.items()}
        return sums

    def figures(self, costs: Mapping[str, Mapping[str, Array]]) -> dict[str, Array]:
        """The plant's totals and its costs for each kWh and m³, from its `present_costs`."""
        factor, levelised = self.terms.recovery_factor, self.terms.levelised
        supply = self.levelised_supply
        delivered, zero = supply.delivered_m3, np.zeros(supply.served_kwh.shape)

        def total(item: str, names: Collection[str]) -> Array:
            amounts = [costs[name][item] for name in names if item in costs[name]]
            return sum(amounts[1:], amounts[0]) if amounts else zero

        sides: dict[str, list[str]] = {"power": [], "water": []}
        for name in costs:
            sides.setdefault(self.groups.side_of(name), []).append(name)
        npcs, capitals = ({side: total(item, sides[side]) for side in sides} for item in ("npc", "capital"))
        npc, capital = sum(npcs.values(), zero), sum(capitals.values(), zero)
        per_unit = unit_costs({side: cost * factor for side, cost in npcs.items()}, supply)
        npv = sum(map(levelised, self.revenues.values()), zero) / factor - npc
        npv = np.where(np.abs(npv) <= NOISE * np.abs(npc), 0.0, npv)
        figures = {
            "capital": capital,
            "npc": npc,
            "equipment_npc": npc - sum(total(item, costs) for item in _NOT_EQUIPMENT),
            "annual_cost": npc * factor,
            "coe": per_unit["power"],
            "renewable_coe": prices.per_unit(
                total("npc", self.groups.renewable) * factor, supply.renewable_kwh
            ),
            "npv": npv,
            "profitability_index": prices.per_unit(npv, capital),
        }
        if np.ndim(supply.served_heat_kwh):
            figures["heat_cost"] = per_unit["heat"]
        is_staged = any(np.ndim(asset.bought_at) or asset.bought_at for asset in self.assets.values())
        if is_staged or self.terms.construction:
            # The index and the price of water count capital at its worth at time 0. These are the sums paid.
            paid = [(asset.first_purchase, asset.bought_at) for asset in self.assets.values()]
            figures["capital"] = sum((price * np.equal(date, 0) for price, date in paid), zero)
            if is_staged:
                figures["total_capital"] = sum((price for price, _ in paid), zero)
        water_cost, water_capital = per_unit["water"], unit_costs(capitals, supply)["water"] * delivered
        price = prices.water_price(water_cost, self.profitability_index, factor, water_capital, delivered)
        return figures | {
            "water_cost": water_cost,
            "water_price": price * prices.per_unit(delivered, self.water_sold),
            "water_capital": np.where(delivered > 0, water_capital, np.nan),
        }

    def dated_costs(self) -> dict[tuple[str, str], CashFlows]:
        """Every cost with its dates, by asset and item. Money paid out is negative.

        The items are `capital`, `replacement`, `salvage`, and the labels of the yearly costs.
        """
        terms, found = self.terms, dict[tuple[str, str], CashFlows]()
        for name, asset in self.assets.items():
            for item, flows in dated_costs(asset, terms.years, terms.salvage, terms.construction).items():
                if flows.amounts.any():
                    key = self.owners.get(name, name), item
                    found[key] = _added(found[key], flows) if key in found else flows
        return found

    def dated_revenues(self) -> dict[str, CashFlows]:
        """The revenue from each product, with its dates."""
        return {name: CashFlows.yearly(amount, self.terms.years) for name, amount in self.revenues.items()}


def _added(one: CashFlows, other: CashFlows) -> CashFlows:
    if np.array_equal(one.years, other.years):
        return CashFlows(one.years, one.amounts + other.amounts)
    return CashFlows.joined([one, other])


def net_flows(items: Collection[CashFlows], years: int) -> CashFlows:
    """`items` as one flow that runs to the project's end, even if there are none."""
    return CashFlows.joined([CashFlows.of(years, 0), *items]).denoised()


def yearly_table(items: Mapping[str, CashFlows], terms: Terms) -> dict[str, np.ndarray]:
    """One design's flows with a row a year: each item, their sum, and its discounted balance."""
    net = net_flows(items.values(), terms.years)
    discounted = net.by_year(terms.years, terms.rate)[0]
    return {
        "year": np.arange(terms.years + 1),
        **{name: flows.by_year(terms.years)[0] for name, flows in items.items()},
        "net": net.by_year(terms.years)[0],
        "discounted": discounted,
        "balance": discounted.cumsum(),
    }


def early(flows: CashFlows) -> list[tuple[float, float]]:
    """The date and the amount of those of one design's `flows` that fall before the end of their year."""
    return [
        (year, amount)
        for year, amount in zip(flows.years[0], flows.amounts[0], strict=True)
        if amount and (year < 0 or abs(year - round(year)) > 1e-9)
    ]


def early_payments(costs: Mapping[tuple[str, str], CashFlows]) -> dict[str, list]:
    """Those of one design's `costs` that are `early`, as a table; empty if none is."""
    rows = [(f"{name}.{item}", *paid) for (name, item), flows in costs.items() for paid in early(flows)]
    return dict(zip(("item", "year", "amount"), map(list, zip(*rows, strict=True)), strict=False))
