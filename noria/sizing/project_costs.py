"""The `[cost.NAME]` tables as assets.

A share of other capital is paid when that capital is, and falls on the same product. So one cost can be several
assets, which the ledger reports as one.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from noria.base.arrays import Array
from noria.cases.schema.costs import Cost, base_of, in_order
from noria.cases.schema.network import Carrier
from noria.dispatch.plant import Plant
from noria.finance.lifecycle import Asset

_SIDES: dict[str, Carrier] = {"water": "water", "electricity": "power", "heat": "heat"}


class Purchase(NamedTuple):
    """Capital that is paid on one date, for one product."""

    side: Carrier
    bought_at: ArrayLike
    amount: Array


class Piece(NamedTuple):
    """The part of the cost at `path` that has one date and one product."""

    path: str
    side: Carrier
    asset: Asset


class ProjectCosts:
    """The costs of a plant's case. `om_factors` has a row for each year, where O&M follows a trend."""

    def __init__(self, plant: Plant, om_factors: Array | None) -> None:
        case, self._om_factors = plant.case, om_factors
        self._years = np.arange(case.economics.years)[:, None]
        self._sides = {path: part.SIDE for path, part in case.components().items()}
        self._in_demand = [_SIDES[product] for product, demand in plant.demands.items() if demand] or [
            "power"
        ]
        # The same power plant is also priced without its water, and then without the water's costs.
        self._costs = {
            f"cost.{name}": (case.cost[name], base_of(name, case.cost, self._sides))
            for name in in_order(case.cost)
            if plant.demand_m3 or case.cost[name].belongs_to != "water"
        }

    def pieces(self, parts: Mapping[str, Asset], count: int) -> Iterator[Piece]:
        """The costs of `count` designs, whose parts by path are `parts`."""
        if not self._costs:
            return
        bought = {
            path: [Purchase(side, parts[path].bought_at, parts[path].first_purchase)]
            for path, side in self._sides.items()
        }
        for path, (cost, base) in self._costs.items():
            if cost.is_share:
                units = _gathered([each for other in base for each in bought.get(other, ())], cost, count)
                once, yearly = cost.capital_share or 0.0, cost.per_year_share or 0.0
            else:
                units = self._divided(cost, bought, count)
                once, yearly = cost.capital or 0.0, cost.per_year or 0.0
            bought[path] = [unit._replace(amount=once * unit.amount) for unit in units]
            for side, date, amount in units:
                running = {"om": self._by_year(yearly * amount, date)}
                yield Piece(path, side, Asset(once * amount, cost.life_years, running, bought_at=date))

    def _divided(self, cost: Cost, bought: Mapping[str, list[Purchase]], count: int) -> list[Purchase]:
        """An amount of 1, on the products that carry it."""
        date = (cost.start_year or 1) - 1.0
        sides = self._in_demand if cost.belongs_to == "both" else [_SIDES[cost.belongs_to]]
        if len(sides) == 1:
            return [Purchase(sides[0], date, np.ones(count))]
        parts = [bought[path][0] for path in self._sides]
        own = [sum((each.amount for each in parts if each.side == side), np.zeros(count)) for side in sides]
        total = sum(own, np.zeros(count))
        return [
            Purchase(side, date, np.divide(capital, total, out=np.full(count, 1 / len(own)), where=total > 0))
            for side, capital in zip(sides, own, strict=True)
        ]

    def _by_year(self, amount: Array, bought_at: ArrayLike) -> Array:
        if self._om_factors is not None:
            amount = amount * self._om_factors
        return amount * np.less_equal(bought_at, self._years) if np.any(bought_at) else amount


def _gathered(purchases: list[Purchase], cost: Cost, count: int) -> list[Purchase]:
    """`purchases` added up by product and date. A date that differs between designs stands alone."""
    sums: dict[tuple, Purchase] = {}
    for at, (side, date, amount) in enumerate(purchases):
        side = _SIDES.get(cost.belongs_to, side)
        key = (side, date) if isinstance(date, float) else (at,)
        sums[key] = Purchase(side, date, sums[key].amount + amount if key in sums else amount)
    return list(sums.values()) or [Purchase("power", 0.0, np.zeros(count))]
