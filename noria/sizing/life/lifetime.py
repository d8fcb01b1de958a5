"""Runs a batch of designs through every year of a project."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from noria.base.arrays import Array
from noria.dispatch.accounts import Account, accounts
from noria.dispatch.designs import Designs
from noria.dispatch.operation import Operation
from noria.dispatch.plant import Plant
from noria.finance.ledger import Ledger
from noria.sizing.billing import Remembered
from noria.sizing.costing import Costing
from noria.sizing.life.condition import Ageing, Conditions, start_years
from noria.sizing.life.plants import factors_in, scaled_plant
from noria.sizing.life.year import Books, Year

_KEPT_STEPS = 2_500_000
"""Under the merit order, years are kept ready up to so many steps, which the case's weather years share."""
_KEPT_YEARS = 6
"""At least so many are, and with a solver no more: its model takes tens of megabytes."""
_FEW_WEATHERS = 3
"""In up to so many weather years, every year of the project is run."""


def runs_in_full(weathers: int) -> bool:
    """Whether a whole life is run in each of so many weather years, and not in the first alone."""
    return weathers <= _FEW_WEATHERS


class Lived(NamedTuple):
    """A year as it was run."""

    number: int
    conditions: Conditions
    books: Books


class Lifetime(NamedTuple):
    """A batch of designs over a project. Each array has a row for each year and a column for each design."""

    years: list[Lived]
    columns: dict[str, Array]
    """By their paths in a result."""
    accounts: dict[str, Account]
    ledger: Ledger


class Life:
    """The years of a plant, each made ready when it is first run."""

    def __init__(self, plant: Plant, costing: Costing, threads: int) -> None:
        self.plant, self.years = plant, plant.case.economics.years
        self.ageing = Ageing.of(plant.case.components(), self.years)
        self._costing, self._threads = costing, threads
        self._factors = [tuple(factors_in(plant, year).items()) for year in range(1, self.years + 1)]
        self._ready: dict[tuple, Year] = {}
        search = plant.case.search
        self._weathers = search.years if isinstance(search.years, int) else len(search.listed_years) or 1
        self._room = _KEPT_STEPS // plant.axis.steps if plant.case.dispatch.engine == "merit" else 0

    @classmethod
    def of(cls, other: "Life") -> Self:
        """The years of the same plant, sharing those that are ready."""
        life = cls(other.plant, other._costing, other._threads)
        life._ready = other._ready
        return life

    def factors(self, number: int) -> tuple:
        """How far the trends have moved by a project year."""
        return self._factors[number - 1]

    def year(self, number: int) -> Year:
        """A project year, counted from 1. Years with the same demands and prices are one."""
        factors = self.factors(number)
        year = self._ready.pop(factors, None) or Year(scaled_plant(self.plant, dict(factors)), self._threads)
        if len(self._ready) >= max(self._room // self._weathers, _KEPT_YEARS):
            self._ready.popitem()  # The last one used is the last to be needed again.
        self._ready[factors] = year
        return year

    def run_year(
        self,
        number: int,
        designs: Designs,
        conditions: Conditions,
        in_full: bool = False,
        earlier: Remembered | None = None,
    ) -> Books:
        return self.year(number).run(
            self.ageing.as_they_stand(designs, conditions), conditions, in_full, earlier
        )

    def run(self, designs: Designs, in_full: bool = False) -> Lifetime:
        """Every year in turn, and the money of them all. A single design may be run `in_full`, step by step."""
        if not runs_in_full(self._weathers):
            self._weathers = 1  # No other weather year is run for a whole life, so it need not share.
        return self._of_years(designs, list(self._each_year(designs, in_full)))

    def run_each(self, designs: Designs) -> Iterator[Lifetime]:
        """The lifetime of each design as a batch of one. They are run side by side, which is far quicker."""
        years = list(self._each_year(designs, False))
        for row in range(designs.count):
            yield self._of_years(designs.take([row]), _of_design(years, row))

    def _of_years(self, designs: Designs, years: list[Lived]) -> Lifetime:
        books = [year.books for year in years]
        return self.priced(
            designs,
            years,
            _stacked([year.columns for year in books]),
            {path: _joined([year.accounts[path] for year in books]) for path in books[0].accounts},
            _stacked([year.revenues for year in books]),
        )

    def priced(
        self,
        designs: Designs,
        years: list[Lived],
        columns: dict[str, Array],
        books: dict[str, Account],
        revenues: dict[str, Array],
    ) -> Lifetime:
        """Add the money to what has a row for each of `years`."""
        ledger = self._costing.ledger(designs, books, columns, revenues)
        return Lifetime(years, columns | self._built_so_far(designs, years[-1].books, ledger), books, ledger)

    def _each_year(self, designs: Designs, in_full: bool) -> Iterator[Lived]:
        """The years run in order, because a year's cycles set what a battery holds in the next."""
        wears, last = {path: self.ageing.wear(designs, path) for path in self.ageing.fading}, None
        for number in range(1, self.years + 1):
            conditions = self.ageing.conditions(designs, number, wears)
            if last and self._repeats(last, number, conditions):
                last = Lived(number, conditions, last.books)
            else:
                earlier = last.books.later if last else None
                last = Lived(number, conditions, self.run_year(number, designs, conditions, in_full, earlier))
            yield last
            for path, wear in wears.items():
                worn = last.books.accounts[path].worn
                wear.pass_year(0.0 if worn is None else worn / self.plant.axis.years)

    def _repeats(self, last: Lived, number: int, conditions: Conditions) -> bool:
        books = last.books
        if not all(np.array_equal(books.earlier.get(name, it), it) for name, it in books.later.items()):
            return False
        return self.factors(number) == self.factors(last.number) and all(
            np.array_equal(condition, last.conditions[path]) for path, condition in conditions.items()
        )

    def _built_so_far(self, designs: Designs, last: Books, ledger: Ledger) -> dict[str, Array]:
        """The nameplate power, the land and the first purchases of what stands in each year."""
        years = np.arange(1, self.years + 1)[:, None]
        power, land, capital = np.zeros((3, self.years, designs.count))
        sources = {source.path for source in self.plant.renewables}
        for path, account in accounts(self.plant, designs, last.operation).items():
            stands = start_years(designs, path) <= years
            land += stands * account.land_m2
            if path in sources:
                power += stands * designs.of(path, "capacity_kw")
        for asset in ledger.assets.values():
            capital += np.less(asset.bought_at, years) * asset.first_purchase
        return {"site.renewable_kw": power, "site.land_m2": land, "finance.capital": capital}


def _of_design(found: Any, row: int) -> Any:
    """Whatever holds arrays with a last axis for the designs, with only one design left in each."""
    if isinstance(found, np.ndarray):
        return found[..., row : row + 1] if found.ndim else found
    if isinstance(found, dict):
        return {key: _of_design(each, row) for key, each in found.items()}
    if isinstance(found, Account | Operation):
        return replace(found, **_of_design(vars(found), row))
    if isinstance(found, Lived | Books):
        return type(found)(*_of_design(list(found), row))
    return [_of_design(each, row) for each in found] if isinstance(found, list) else found


def _stacked(years: list[dict[str, Array]]) -> dict[str, Array]:
    """A row for each year. A product that is not in demand in some year earns nothing in it."""
    keys = {key: column for year in years for key, column in year.items()}
    return {
        key: np.array([year[key] if key in year else np.zeros_like(column) for year in years])
        for key, column in keys.items()
    }


def _joined(years: list[Account]) -> Account:
    worn = None if years[0].worn is None else np.array([year.worn for year in years])
    return Account(running=_stacked([year.running for year in years]), worn=worn)
