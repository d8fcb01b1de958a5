"""Scores batches of designs on a case's objectives and limits, over all its weather years."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from noria.base.arrays import Array
from noria.base.errors import CaseError
from noria.cases.loading import load_case
from noria.cases.schema.case import Case
from noria.cases.variants import year_keys
from noria.sizing.evaluate import Evaluator, Outcome, refuse_other_studies
from noria.sizing.search.margin import takes_margin, with_margin
from noria.sizing.search.objectives import OBJECTIVES
from noria.sizing.search.parts import Parts
from noria.sizing.search.pooling import divisors, pooled
from noria.sizing.search.refusals import unsearchable
from noria.sizing.search.years import AlikeYears, in_each_weather, year_evaluators
from noria.sizing.space import significant

Pace = Literal["fast", "medium", "slow"]

FIGURES = ("finance.npc", "finance.capital", "energy.renewable_fraction", "energy.unmet_fraction")
"""What is kept of every design besides its scores. The first settles ties."""


class Scores(NamedTuple):
    """A row for each design."""

    objectives: Array
    """A column for each objective, to be minimised."""
    breaches: Array
    """A column for each limit: zero or less where it holds."""
    figures: Array
    """A column for each of `FIGURES`."""

    @property
    def violation(self) -> Array:
        """The sum of the breaches. Rounding it lets cost decide between designs that fall equally short."""
        return significant(np.maximum(self.breaches, 0).sum(axis=1), 10)


class Scorer:
    """A case made ready for any number of searches."""

    finest = 0.0
    """No local search need take a shorter step, as a share of each range."""

    def __init__(self, case: Case, workers: int | None = None) -> None:
        refuse_other_studies(case)
        self.case = case
        self.objectives = [OBJECTIVES[name] for name in case.search.objectives]
        years = year_evaluators(case, workers)
        self.year_labels, self.evaluators = list(years), list(years.values())
        self.evaluator = self.evaluators[0]
        self.space = self.evaluator.space
        self.parts = Parts.of(case, self.space)
        if problems := list(unsearchable(self.evaluator, self.objectives)):
            raise CaseError(problems)
        lifted = [
            f"limits.{objective.lifts}"
            for objective in self.objectives
            if objective.lifts and not case.limits.given(objective.lifts)
        ]
        self.margin = with_margin(self.evaluators, workers) if self.space.sizes else None
        for evaluator in filter(None, [*self.evaluators, self.margin]):
            evaluator.limits = [limit for limit in evaluator.limits if limit.key not in lifted]
        if len({tuple(limit.key for limit in year.limits) for year in self.evaluators}) > 1:
            raise CaseError.at("search.years", "puts other limits in force in some years. Keep them alike.")

    @property
    def pace(self) -> Pace:
        """Whether a design takes microseconds, about a millisecond, or far longer.

        Budgets follow from this and not from a clock, so that a seed gives one answer on any machine.
        """
        engine = self.evaluator.engine
        if (self.evaluator.security or self.margin) and engine.method == "rules":
            return "medium"
        return "fast" if engine.method == "rules" else "medium" if engine.method == "one_store" else "slow"

    def scores(self, rows: Array) -> Scores:
        """The objectives of the designs `rows` over all years, and the worst breach of each limit in any."""
        if len(self.evaluators) == 1 and not self.margin:
            return self._split(self.evaluator.read(rows, self._read))
        fields, years, weights = [*(objective.field for objective in self.objectives), *FIGURES], [], []
        breaches = []
        for year, outcome in self._outcomes(rows, self.margin):
            scores = self._scores_in(year, outcome.columns)
            if year is self.margin:
                breaches.append(np.where([*map(takes_margin, year.limits)], scores.breaches, -np.inf))
                continue
            years.append(scores)
            breaches.append(scores.breaches)
            weights.append(divisors(fields, outcome, year.plant))
        means = pooled([np.hstack([year.objectives, year.figures]) for year in years], weights)
        objectives, figures = np.hsplit(means, [len(self.objectives)])
        return Scores(objectives, np.max(breaches, axis=0), figures)

    def scores_by_year(self, rows: Array) -> list[Scores]:
        return [self._scores_in(year, run.columns) for year, run in self._outcomes(rows)]

    def _outcomes(self, rows: Array, margin: Evaluator | None = None) -> Iterator[tuple[Evaluator, Outcome]]:
        first, count, years = (
            self.evaluator,
            len(self.evaluators),
            [*self.evaluators, *filter(None, [margin])],
        )
        outcomes = in_each_weather(first, years, count, first.designs(rows), lambda year: year is margin)
        return zip(years, outcomes, strict=True)

    def _scores_in(self, evaluator: Evaluator, columns: dict[str, Array]) -> Scores:
        return self._split(np.array(self._read(evaluator, columns)))

    def _read(self, evaluator: Evaluator, columns: dict[str, Array]) -> list[Array]:
        return [
            *(objective.score(columns, evaluator.costing) for objective in self.objectives),
            *(limit.breach(columns) for limit in evaluator.limits),
            *(columns[field] for field in FIGURES),
        ]

    def _split(self, read: Array) -> Scores:
        first, last = len(self.objectives), len(read) - len(FIGURES)
        return Scores(read[:first].T, read[first:last].T, read[last:].T)


def variant_scorer(variant: Case, workers: int | None) -> Scorer:
    """For a baseline or an alternative. If it lacks all that differs between weather years, one of them serves."""
    try:
        return Scorer(variant, workers)
    except AlikeYears:
        first, *_ = variant.search.listed_years or [{}]
        return Scorer(load_case(variant, {"search.years": None} | year_keys(first)), workers)
