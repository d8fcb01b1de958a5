"""Survival and loss of load for batches of designs, in the hardest years of their lives."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from noria.base.arrays import Array
from noria.dispatch.designs import Designs
from noria.dispatch.duties import by_duty, duty_paths
from noria.dispatch.operation import Engine, Operation
from noria.dispatch.plant import Plant
from noria.dispatch.security.failures import Failures, Tally
from noria.dispatch.security.survival import HORIZON_HOURS, Survival, cut_off
from noria.sizing.life.condition import start_years
from noria.sizing.life.lifetime import Life, Lifetime
from noria.sizing.limits import WORST

SURVIVAL, LOLE = "survival.min_hours", "reliability.lole_hours"
MARGIN_ERRORS = 2
"""A search keeps the loss of load so many standard errors below its limit, so that it does not fit the draws."""
_CLEAR_ERRORS = 4


class Tested(NamedTuple):
    """A year in which some designs of a batch are tested."""

    number: int
    rows: NDArray[np.intp]
    plant: Plant
    engine: Engine
    designs: Designs
    """Those of `rows`, with the sizes that work in that year."""
    start_levels: dict[str, Array]
    trace: Operation | None = None
    """The steps of a single design, if they are at hand."""
    duty: tuple[float, ...] = ()
    """That of the membranes, where designs or years differ in it. `plant` then runs at it."""

    def by_duty(self) -> Iterator["Tested"]:
        for rows, plant in by_duty(self.plant, self.designs.sizes):
            designs, levels = (
                self.designs.take(rows),
                {name: it[rows] for name, it in self.start_levels.items()},
            )
            duty = tuple(designs.sizes[path][0] for path in duty_paths(self.plant) if path in designs.sizes)
            yield self._replace(
                rows=self.rows[rows], plant=plant, designs=designs, start_levels=levels, duty=duty
            )


def only_year(plant: Plant, engine: Engine, designs: Designs, operation: Operation) -> list[Tested]:
    return list(Tested(1, np.arange(designs.count), plant, engine, designs, operation.start_levels).by_duty())


def hardest_years(life: Life, designs: Designs, lifetime: Lifetime) -> list[Tested]:
    """Before each stage and before the end: the year that leans most on back-up, and that of the weakest stores."""
    yearly, each = lifetime.columns, np.arange(designs.count)
    standing = [life.ageing.as_they_stand(designs, year.conditions) for year in lifetime.years]
    demand = sum(yearly[it] / (1 + yearly[it].max()) for it in ("energy.demand_kwh", "water.demand_m3"))
    strains = [sum(yearly[f"energy.{name}_kwh"] for name in ("generator", "grid_import", "unmet")) + demand]
    if life.plant.stores:
        held = np.array([sum(year.rated(it.capacity) for it in life.plant.stores) for year in standing])
        strains.append(demand / (1 + held))
    is_hard, years = np.zeros((life.years, len(each)), bool), np.arange(1, life.years + 1)[:, None]
    for end in [np.inf, *(start_years(designs, path) for path in life.ageing.parts)]:
        for strain in strains:
            before = np.where((years < end) | np.equal(end, 1), strain, -1.0)
            is_hard[life.years - 1 - before[::-1].argmax(axis=0), each] = True
    tested = []
    for at in np.flatnonzero(is_hard.any(axis=1)):
        rows, (number, _, books) = np.flatnonzero(is_hard[at]), lifetime.years[at]
        year, levels = (
            life.year(number),
            {name: it[rows] for name, it in books.operation.start_levels.items()},
        )
        tested.append(
            Tested(number, rows, year.plant, year.engine, standing[at].take(rows), levels, books.trace)
        )
    return [each for year in tested for each in year.by_duty()]


class Security:
    """What a search must know of security: only the figures that the case limits or aims at."""

    def __init__(self, plant: Plant) -> None:
        limits, objectives = plant.case.limits, plant.case.search.objectives
        self._enough = HORIZON_HOURS if "survival" in objectives else limits.min_survival_hours
        self._most_lole = None if "lole" in objectives else limits.max_lole_hours
        self.counts_failures = "lole" in objectives or limits.max_lole_hours is not None
        self._failing = plant.case.failing_parts()
        self._models: dict[tuple, _Models] = {}

    def __bool__(self) -> bool:
        return bool(self._enough or self.counts_failures)

    def columns(self, years: list[Tested], count: int, with_failures: bool = True) -> dict[str, Array]:
        """Each in the worst of `years`. Survival is followed only as far as its limit."""
        columns = {}
        if self._enough:
            columns[SURVIVAL] = -_highest(years, count, lambda year: -self._survival(year))[0]
        if self.counts_failures and with_failures:
            columns[LOLE], columns[WORST + LOLE] = _highest(years, count, self._loss_of_load)
        return columns

    def _of(self, year: Tested) -> "_Models":
        key = (year.number, year.duty)
        if key not in self._models and len(self._models) >= (48 if year.duty else 6):
            del self._models[next(iter(self._models))]
        return self._models.setdefault(key, _Models(year.plant))

    def _survival(self, year: Tested) -> Array:
        def levels() -> Iterator[dict[str, Array]]:
            for row in range(year.designs.count):
                yield year.engine.trace(year.designs.take([row])).start_levels

        hours = self._of(year).survival.least_hours(
            year.designs, levels(), cut_off(year.plant), self._enough or 0
        )
        return np.min([np.full(year.designs.count, HORIZON_HOURS), *hours.values()], axis=0)[None]

    def _loss_of_load(self, year: Tested) -> Array:
        tally = self._of(year).failures.run(year.designs, year.start_levels, is_settled=self._is_clear)
        mean = tally.mean("lole_hours")
        return np.array([mean, mean + MARGIN_ERRORS * tally.error("lole_hours")])

    def _is_clear(self, tally: Tally) -> NDArray[np.bool_]:
        """Whether more years could not change the verdict, even with a few long repairs that are not yet seen."""
        if self._most_lole is None:
            return np.zeros(len(tally.years), bool)
        over, doubt = tally.mean("lole_hours") - self._most_lole, _CLEAR_ERRORS * tally.error("lole_hours")
        unseen = _CLEAR_ERRORS * max(part.repair_hours or 0 for part in self._failing.values()) / tally.years
        return (over > doubt) | (over + doubt + unseen < 0)


class _Models:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant

    @cached_property
    def survival(self) -> Survival:
        return Survival(self._plant, cut_off(self._plant))

    @cached_property
    def failures(self) -> Failures:
        return Failures(self._plant, in_full=False)


def _highest(years: list[Tested], count: int, figures: Callable[[Tested], Array]) -> Array:
    found = [figures(year) for year in years]
    highest = np.full((len(found[0]), count), -np.inf)
    for year, own in zip(years, found, strict=True):
        highest[:, year.rows] = np.maximum(highest[:, year.rows], own)
    return highest
