"""A case's `[financing]` in the terms of `finance`, and its plant at other yields and offtakes."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from noria.base.arrays import Array
from noria.cases.schema.case import Case
from noria.cases.schema.trends import trend_of
from noria.dispatch.accounts import accounts
from noria.dispatch.designs import Designs
from noria.dispatch.engines import make_engine
from noria.dispatch.operation import Operation
from noria.dispatch.plant import Plant, plant_from, profiles_of
from noria.finance.contract import Contract
from noria.finance.funding import Funding
from noria.finance.ledger import Ledger
from noria.sizing.billing import billed
from noria.sizing.costing import Costing
from noria.sizing.lending.yields import spreads_of
from noria.sizing.life.lifetime import Life
from noria.sizing.life.year import year_columns
from noria.sizing.replayed import Replayed


class Product(NamedTuple):
    """Where to find one thing that is sold."""

    unit: str
    supplied: str
    """Its field in a ledger's supply."""


PRODUCTS = {
    "water": Product("m3", "delivered_m3"),
    "electricity": Product("kwh", "served_kwh"),
    "heat": Product("heat_kwh", "served_heat_kwh"),
}


class Financier:
    """What holds for every design of a plant whose case has `[financing]`."""

    def __init__(self, plant: Plant, costing: Costing, threads: int) -> None:
        case, terms = plant.case, plant.case.financing
        assert terms
        self.plant, self.costing, self.terms, self._threads = plant, costing, terms, threads
        self.funding, self.spreads = _funding(case), spreads_of(plant)
        self.contract = Contract(
            1.0 if terms.indexed_share is None else terms.indexed_share,
            terms.tariff == "two_part",
            terms.guaranteed_availability or 1.0,
            terms.deduction_multiple or 1.0,
        )
        self.price_factors = {name: self._trend(f"{name}_price") for name in PRODUCTS}
        self.contracted = {
            name: plant.demands[name] / plant.axis.years * self._trend(f"{name}_demand") for name in PRODUCTS
        }
        """Each year's whole demand."""
        self.ledger_of_a_run = self._ledger_of_a_run(plant)
        """From designs and their billed operation, where all years are alike."""
        self._variants: dict[tuple, Life | Callable[[Designs], Ledger]] = {}

    def _trend(self, key: str) -> Array:
        return np.array([self.plant.case.trends.factor(key, year + 1) for year in range(self.funding.years)])

    def variant(self, level: str, shares: Mapping[str, float]) -> tuple:
        """What differs from the case with the yield at `level`, and `shares` of the products' demands."""
        factors = {path: spread.factor(level) for path, spread in self.spreads.items()}
        factors |= {f"{name}_demand": share for name, share in shares.items()}
        return tuple((path, factor) for path, factor in factors.items() if factor != 1)

    def ledger(self, variant: tuple, designs: Designs, like: Life | None) -> Ledger:
        """Run `designs` in a `variant`. Where years differ, they are run in the manner of `like`."""
        if variant not in self._variants:
            plant = _scaled(self.plant, dict(variant))
            self._variants[variant] = (
                Life(plant, self.costing, self._threads) if like else self._one_year(plant)
            )
        ready = self._variants[variant]
        return (
            type(like or ready).of(ready).run(designs).ledger if isinstance(ready, Life) else ready(designs)
        )

    def _one_year(self, plant: Plant) -> Callable[[Designs], Ledger]:
        engine, ledger = make_engine(plant, self._threads), self._ledger_of_a_run(plant)
        return lambda designs: ledger(designs, billed(plant, engine.run(designs))[0])

    def _ledger_of_a_run(self, plant: Plant) -> Replayed[Ledger]:
        def ledger(designs: Designs, operation: Operation) -> Ledger:
            books = accounts(plant, designs, operation)
            return self.costing.ledger(designs, books, year_columns(plant, designs, operation, books))

        return Replayed(ledger)


def _scaled(plant: Plant, factors: Mapping[str, float]) -> Plant:
    """`factors` are by a source's path or a demand's trend. A forecast moves with what it is of."""
    factors = {**factors, **{f"dispatch.forecast.{path}.profile": it for path, it in factors.items()}}
    series = {
        path: values * factors.get(trend_of(path) or path, 1.0)
        for path, values in plant.inputs.series.items()
    }
    outputs = {path: profile * factors.get(path, 1.0) for path, profile in profiles_of(plant).items()}
    return plant_from(plant.case, replace(plant.inputs, series=series), outputs)


def _funding(case: Case) -> Funding:
    terms, economics = case.financing, case.economics
    assert terms
    years, rate = economics.years, terms.depreciation_rate
    straight = terms.depreciation_years or years
    declining = rate and [rate * (1 - rate) ** year for year in range(years)]
    uncapped = 1.0 if terms.target_dscr else 0.0
    return Funding(
        years,
        economics.inflation_rate,
        tuple(economics.construction or ()),
        grant_fraction=terms.grant_fraction,
        debt_fraction=uncapped if terms.debt_fraction is None else terms.debt_fraction,
        interest_rate=terms.interest_rate or 0.0,
        loan_years=terms.loan_years or years,
        grace_years=terms.grace_years or 0,
        target_dscr=terms.target_dscr,
        dscr_after_tax=bool(terms.dscr_after_tax),
        upfront_fee=terms.upfront_fee or 0.0,
        commitment_fee=terms.commitment_fee or 0.0,
        debt_reserve_months=terms.debt_reserve_months or 0.0,
        replacement_reserve=bool(terms.replacement_reserve),
        stage_debt_fraction=terms.stage_debt_fraction or 0.0,
        tax_rate=terms.tax_rate,
        tax_holiday_years=terms.tax_holiday_years or 0,
        depreciation=tuple(terms.depreciation_schedule or declining or [1 / straight] * straight),
        refunds_losses=terms.tax_losses == "refund",
    )
