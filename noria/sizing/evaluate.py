"""From a matrix of designs to columns of results, with no loop over the designs."""

import os
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from noria.base.arrays import Array
from noria.base.errors import CaseError
from noria.cases.offers import refuse_offers
from noria.cases.schema.case import Case
from noria.dispatch.accounts import accounts
from noria.dispatch.designs import Designs, make_designs
from noria.dispatch.engines import make_engine
from noria.dispatch.operation import Operation
from noria.dispatch.plant import Plant
from noria.finance.ledger import Ledger
from noria.sizing.billing import billed
from noria.sizing.costing import Costing, money_columns
from noria.sizing.investing import check_cover, searched_columns, searched_names
from noria.sizing.lending.deal import Deal
from noria.sizing.lending.financier import Financier
from noria.sizing.life.lifetime import Life, Lifetime
from noria.sizing.life.summary import mean_year, worst_years
from noria.sizing.life.year import year_columns
from noria.sizing.limits import limits_of
from noria.sizing.replayed import Replayed
from noria.sizing.security.measures import Security, hardest_years, only_year
from noria.sizing.space import Space
from noria.sizing.weather_years import plant_in_its_year

_DESIGN_YEARS = 2**16
"""The most that are held at once, where each design has a row for every year."""


def available_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def refuse_other_studies(case: Case) -> None:
    """A case with a `[screen]` or `[tower]` table does not describe one plant to run through a year."""
    if case.screen is not None:
        raise CaseError.at(
            "screen",
            "makes the parts of this case alternatives, not one plant. Run `noria screen CASE`; add "
            "--write-case OPTION to get one as an hourly case.",
        )
    if case.tower is not None:
        raise CaseError.at("tower", "has a model of its own. Run `noria tower CASE`.")


class Outcome(NamedTuple):
    """A batch of designs, run and priced."""

    columns: dict[str, Array]
    """By their paths in a result."""
    ledger: Ledger


Reader = Callable[["Evaluator", dict[str, Array]], list[Array]]
"""Works out the few columns that its caller wants from all those of a result, alike for every batch."""


class Evaluator:
    """A case made ready to run any number of designs."""

    def __init__(self, case: Case, workers: int | None = None, plant: Plant | None = None) -> None:
        refuse_offers(case)
        self.case = case
        self.space = Space.of(case)
        self.plant = plant or plant_in_its_year(case)
        self.costing = Costing(self.plant)
        self.limits = limits_of(self.plant)
        check_cover(case, self.costing.missing_prices())
        threads = workers or available_cores()
        self.engine = make_engine(self.plant, threads)
        self.life = Life(self.plant, self.costing, threads) if case.yearly_keys() else None
        """The project's years, where they differ. `engine` then runs none of them."""
        self.financier = Financier(self.plant, self.costing, threads) if case.financing else None
        self._of_the_investor = searched_names(case)
        self.security: Security | None = Security(self.plant)
        self._replays: dict[Reader, Replayed[list[Array]]] = {}

    def designs(self, matrix: ArrayLike) -> Designs:
        """The designs whose open sizes are the rows of `matrix`."""
        rows = np.array(matrix, dtype=float, ndmin=2)
        chosen = dict(zip(self.space.paths, rows.T, strict=True))
        return make_designs(self.plant, {**self.space.settled, **chosen}, len(rows))

    def evaluate(self, matrix: ArrayLike) -> dict[str, Array]:
        """Run and price each row of `matrix`. Columns are named by their paths in a result."""
        designs = self.designs(matrix)
        most = max(_DESIGN_YEARS // self.life.years, 1) if self.life else designs.count
        if designs.count <= most:
            return self.outcome(designs).columns
        parts = [
            self.outcome(designs.take(slice(at, at + most))).columns for at in range(0, designs.count, most)
        ]
        return {path: np.concatenate([part[path] for part in parts]) for path in parts[0]}

    def read(self, matrix: ArrayLike, reader: Reader) -> Array:
        """A row for each column that `reader` makes of `evaluate`'s. Of a year, only what they need is worked out."""
        if self.life:
            return np.array(reader(self, self.evaluate(matrix)))
        designs = self.designs(matrix)
        operation, _ = billed(self.plant, self.engine.run(designs))
        besides = self._secured_year(designs, operation)
        if self.financier and self._of_the_investor:
            besides |= self._invested(designs, self.financier.ledger_of_a_run(designs, operation))
        if reader not in self._replays:
            self._replays[reader] = Replayed(
                lambda designs, run, besides: reader(self, self._accounted(designs, run).columns | besides)
            )
        return np.array(self._replays[reader](designs, operation, besides))

    def outcome(self, designs: Designs) -> Outcome:
        """Run and price `designs`."""
        if self.life:
            lifetime = self.life.run(designs)
            outcome = self.lived(designs, lifetime)
            outcome.columns.update(self.secured(designs, lifetime))
            return outcome
        outcome = self.priced(designs, operation := self.engine.run(designs))
        outcome.columns.update(self._secured_year(designs, operation))
        return outcome

    def _secured_year(self, designs: Designs, operation: Operation) -> dict[str, Array]:
        if not self.security:
            return {}
        return self.security.columns(only_year(self.plant, self.engine, designs, operation), designs.count)

    def secured(self, designs: Designs, lifetime: Lifetime, with_failures: bool = True) -> dict[str, Array]:
        """Survival and loss of load over a life, as far as the case limits them or aims at them."""
        if not (self.security and self.life):
            return {}
        return self.security.columns(
            hardest_years(self.life, designs, lifetime), designs.count, with_failures
        )

    def columns(self, designs: Designs, operation: Operation) -> dict[str, Array]:
        """The results of designs that have been run."""
        return self.priced(designs, operation).columns

    def priced(self, designs: Designs, operation: Operation) -> Outcome:
        """The results and the money of designs that have been run."""
        columns, ledger = self._accounted(designs, billed(self.plant, operation)[0])
        return Outcome(columns | self._invested(designs, ledger), ledger)

    def _accounted(self, designs: Designs, operation: Operation) -> Outcome:
        """`operation` has been billed."""
        books = accounts(self.plant, designs, operation)
        zero = np.zeros(designs.count)
        columns = year_columns(self.plant, designs, operation, books)
        ledger = self.costing.ledger(designs, books, columns)
        installed = (designs.of(source.path, "capacity_kw") for source in self.plant.renewables)
        columns["site.renewable_kw"] = sum(installed, zero)
        columns["site.land_m2"] = zero + sum(account.land_m2 for account in books.values())
        return self._with_money(designs, columns, ledger)

    def lived(self, designs: Designs, lifetime: Lifetime) -> Outcome:
        """The same for designs that have been run through all their years. Figures are of the mean year."""
        columns = mean_year(lifetime.columns, self.plant) | worst_years(lifetime.columns, self.limits)
        columns, ledger = self._with_money(designs, columns, lifetime.ledger)
        return Outcome(columns | self._invested(designs, ledger), ledger)

    def _with_money(self, designs: Designs, columns: dict[str, Array], ledger: Ledger) -> Outcome:
        columns = {f"design.{path}": column for path, column in designs.sizes.items()} | columns
        return Outcome(columns | money_columns(ledger), ledger)

    def _invested(self, designs: Designs, ledger: Ledger) -> dict[str, Array]:
        deal = self.deal(designs, ledger) if self._of_the_investor else None
        return searched_columns(deal, self._of_the_investor) if deal else {}

    def deal(self, designs: Designs, ledger: Ledger) -> Deal | None:
        """Designs that have been run and priced, as investments; `None` without `[financing]`."""
        return Deal(self.financier, designs, ledger, self.life) if self.financier else None

    def violation(self, columns: dict[str, Array]) -> Array:
        """The sum of each design's breaches of the limits: zero exactly where it is feasible."""
        breaches = (np.maximum(limit.breach(columns), 0) for limit in self.limits)
        return sum(breaches, np.zeros_like(columns["finance.npc"]))
