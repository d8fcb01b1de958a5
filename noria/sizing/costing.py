"""Puts a batch of designs into the terms of `finance`: from each part's account to a ledger."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from noria.base.arrays import Array
from noria.cases.schema import storage
from noria.dispatch.accounts import Account
from noria.dispatch.designs import Designs
from noria.dispatch.plant import Plant
from noria.finance.allocation import Supply
from noria.finance.discounting import Terms, real_rate
from noria.finance.ledger import Groups, Ledger
from noria.finance.lifecycle import Asset
from noria.sizing.project_costs import ProjectCosts

_SUPPLY = (
    *("energy.served_kwh", "energy.water_kwh", "energy.renewable_used_kwh", "water.delivered_m3"),
    *("energy.heat_kwh", "heat.served_kwh", "heat.water_kwh", "water.power_m3"),
)
"""The result fields that fill a `Supply`, in its order."""


class Costing:
    """The terms on which a plant's designs are priced. What no design changes is worked out once."""

    def __init__(self, plant: Plant) -> None:
        economics, parts = plant.case.economics, plant.case.parts()
        self.plant = plant
        self.rate = real_rate(economics.discount_rate, economics.inflation_rate)
        self.terms = Terms(self.rate, economics.years, economics.salvage, tuple(economics.construction or ()))
        self.recovery_factor = self.terms.recovery_factor
        self._years_run = plant.axis.years
        self._components = plant.case.components()
        self._unit_costs = {
            path: {f"{path}.{key}": cost for key, cost in part.unit_costs().items()}
            for path, part in self._components.items()
        }
        self._om_factors = self._factors("om") if plant.case.yearly_keys() else None
        self._water_price_factors = self._factors("water_price") if plant.case.trends.water_price else None
        self.project_costs = ProjectCosts(plant, self._om_factors)
        self._sides: dict[str, str] = {path: part.SIDE for path, part in parts.items()}
        network = plant.network
        self._renewable_side = {it.path for it in (*plant.renewables, *plant.stores)}
        self._renewable_side |= {link[0].path for link in network.links.values()}

    def _factors(self, trend: str) -> Array:
        return np.array(
            [[self.plant.case.trends.factor(trend, year + 1)] for year in range(self.terms.years)]
        )

    def purchase(self, designs: Designs, path: str) -> tuple[Array, Array]:
        """First price and yearly fixed O&M of the component at `path`."""
        sizes, unit_costs = designs.sizes, self._unit_costs[path]
        capital = fixed_om = np.zeros(designs.count)
        for size, cost in unit_costs.items():
            if cost.capex:
                capital = capital + cost.capex * sizes[size]
            if cost.om_per_year:
                fixed_om = fixed_om + cost.om_per_year * sizes[size]
        if self._components[path].capex_curve:
            capital = capital + self._components[path].curve_cost(sizes, path)
        if fixed := self._components[path].capex_fixed:
            capital = capital + fixed * (sum(sizes[size] for size in unit_costs) > 0)
        if isinstance(self._components[path], storage.Store):
            is_built = sizes[f"{path}.power_kw"] > 0  # One that can neither charge nor discharge is not.
            return capital * is_built, fixed_om * is_built
        return capital, fixed_om

    def ledger(
        self,
        designs: Designs,
        accounts: dict[str, Account],
        balances: dict[str, Array],
        revenues: dict[str, Array] | None = None,
    ) -> Ledger:
        """The money of designs. Where years differ, all that was run has a row for each, as have `revenues`."""
        assets = {path: self._asset(designs, path, account) for path, account in accounts.items()}
        pieces = {
            f"{piece.path}.{at}": piece
            for at, piece in enumerate(self.project_costs.pieces(assets, designs.count))
        }
        assets |= {name: piece.asset for name, piece in pieces.items()}
        owners = {name: piece.path for name, piece in pieces.items()}
        for path, name, module in self._modules(designs, assets, balances):
            assets[path] = replace(assets[path], capital=np.subtract(assets[path].capital, module.capital))
            assets[name], owners[name] = module, path
        sides = {
            name: pieces[name].side if name in pieces else self._sides[owners.get(name, name)]
            for name in assets
        }
        supply = Supply._make(
            self._a_year(balances[field]) if field in balances else 0.0 for field in _SUPPLY
        )
        groups = Groups(
            [name for name in assets if sides[name] == "water"],
            [name for name in assets if owners.get(name, name) in self._renewable_side],
            [name for name in assets if sides[name] == "heat"],
        )
        index = self.plant.case.economics.profitability_index
        revenues = self.revenues(balances) if revenues is None else revenues
        return Ledger(self.terms, assets, revenues, supply, groups, index, self._water_price_factors, owners)

    def _asset(self, designs: Designs, path: str, account: Account) -> Asset:
        yearly = {label: self._a_year(amount) for label, amount in account.running.items()}
        part = self._components.get(path)
        if part is None:
            return Asset(np.zeros(designs.count), yearly=yearly)
        capital, fixed_om = self.purchase(designs, path)
        bought_at = 0.0 if part.start_year is None else designs.of(path, "start_year") - 1
        if self._om_factors is not None:
            fixed_om = fixed_om * self._om_factors * (np.arange(self.terms.years)[:, None] >= bought_at)
        yearly["om"] = fixed_om + yearly["om"] if "om" in yearly else fixed_om
        use = None if account.worn is None else self._a_year(account.worn)
        return Asset(
            capital, part.life_years, yearly, part.replacement_fraction, use, bought_at, part.age_years
        )

    def _modules(
        self, designs: Designs, assets: dict[str, Asset], balances: dict[str, Array]
    ) -> Iterator[tuple[str, str, Asset]]:
        """The pieces of parts that wear out by themselves, each with its part's path and a name."""
        for path, part in self._components.items():
            for module in part.modules():
                size, use = designs.of(path, module.size), None
                if module.life_hours:
                    done = self._a_year(balances[f"components.{path}.{module.flow}"])
                    use = done / np.maximum(size * module.life_hours, 1e-300)
                own = replace(assets[path], capital=module.capex * size, yearly={}, use=use)
                yield (
                    path,
                    f"{path}.{module.name}",
                    replace(own, life_years=module.life_years or part.life_years),
                )

    def _a_year(self, amount: Array) -> Array:
        """A run shorter than a year is scaled up to one."""
        return amount if self._years_run == 1 else amount / self._years_run

    def revenues(self, balances: dict[str, Array]) -> dict[str, Array]:
        """A year's worth of each product that is in demand; NaN where it has no price."""
        plant, revenues = self.plant, {}
        if plant.demand_kwh:
            worth = balances["energy.served_worth"]
            revenues["electricity"] = self._a_year(worth if self._prices_electricity else worth * np.nan)
        if plant.demand_m3:
            price_m3 = plant.case.economics.water_price
            per_m3 = np.nan if price_m3 is None else price_m3
            revenues["water"] = self._a_year(per_m3 * balances["water.delivered_m3"])
        if plant.demand_heat_kwh:
            price_kwh = plant.case.economics.heat_price
            revenues["heat"] = self._a_year(
                (np.nan if price_kwh is None else price_kwh) * balances["heat.served_kwh"]
            )
        return revenues

    def missing_prices(self) -> list[str]:
        """The keys without which there is no revenue, and so no NPV, IRR or payback."""
        missing = []
        if self.plant.demand_kwh and not self._prices_electricity:
            missing.append("economics.electricity_price")
        if self.plant.demand_m3 and self.plant.case.economics.water_price is None:
            missing.append("economics.water_price")
        if self.plant.demand_heat_kwh and self.plant.case.economics.heat_price is None:
            missing.append("economics.heat_price")
        return missing

    @cached_property
    def _prices_electricity(self) -> bool:
        """Whether what is served has a price, or else a bill that the grid alone would charge for it."""
        case = self.plant.case
        has_bill = case.grid is not None and case.grid.is_priced
        return case.economics.electricity_price is not None or has_bill


def money_columns(ledger: Ledger) -> dict[str, Array]:
    """The `finance` fields that a search can afford for every design, and each part's `costs`."""
    costs = ledger.present_costs()
    columns = {
        f"components.{path}.costs.{item}": amount
        for path, items in ledger.by_owner(costs).items()
        for item, amount in items.items()
    }
    return columns | {f"finance.{name}": figure for name, figure in ledger.figures(costs).items()}
