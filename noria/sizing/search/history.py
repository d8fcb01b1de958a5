"""The designs that one search has tried. Every method simulates through this, so none is simulated twice."""

import time
from itertools import filterfalse
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from noria.base.arrays import Array
from noria.base.progress import Progress, silent
from noria.sizing.search.parts import Mix
from noria.sizing.search.scorer import FIGURES, Scorer, Scores

Indices = NDArray[np.intp]

BATCH = {"fast": 8192, "medium": 1024, "slow": 8}
"""Designs simulated at a time: few enough for the progress bar to move, and for Ctrl-C to lose little."""
_LAST = 1e30


class BudgetSpent(BaseException):
    """Ends a method when it asks for more designs than the budget has left.

    It is no `Exception`, so that a solver which guards its calls of the objective cannot swallow it.
    """


class Best(NamedTuple):
    """The best design so far."""

    number: int
    """Its index among the designs tried."""
    row: Array
    score: float
    violation: float


class Step(NamedTuple):
    """The best design's score, from the evaluation at which it was found."""

    evaluations: int
    seconds: float
    score: float
    violation: float


class SearchHistory:
    """Designs, their scores, and how the best of them improved."""

    def __init__(self, scorer: Scorer, budget: int | None = None, progress: Progress = silent) -> None:
        self.scorer, self.space, self.budget, self.progress = scorer, scorer.space, budget, progress
        self.evaluations = 0
        self.seconds = 0.0
        self.stopped = "converged"
        """Or `budget`, `exhausted` (every design was tried) or `interrupted`."""
        self.improvements: list[Step] = []
        self.bounds: list[tuple[int, float]] = []
        """Each rise of the proven bound on the score, after so many evaluations."""
        self.mixes: dict[Mix, str] = {}
        """How far each mix was searched on its own."""
        self.sketched = 0
        """Designs that were first tried on a few of the case's years. They are not among the `evaluations`."""
        self.bound_note = ""
        self.bound_is_loose = False
        self._started = time.perf_counter()
        self._numbers: dict[bytes, int] = {}
        self._count = 0
        widths = [
            len(self.space.sizes),
            len(scorer.objectives),
            len(scorer.evaluator.limits),
            len(FIGURES),
            1,
        ]
        self._columns = [
            slice(end - width, end) for width, end in zip(widths, np.cumsum(widths), strict=True)
        ]
        self._table = np.empty((1024, sum(widths)))
        self._best: int | None = None

    def __len__(self) -> int:
        return self._count

    @property
    def rows(self) -> Array:
        return self._part(0)

    @property
    def objectives(self) -> Array:
        return self._part(1)

    @property
    def breaches(self) -> Array:
        return self._part(2)

    @property
    def figures(self) -> Array:
        return self._part(3)

    @property
    def violation(self) -> Array:
        return self._part(4)[:, 0]

    @property
    def best(self) -> Best | None:
        """By the first objective."""
        at = self._best
        if at is None:
            return None
        return Best(at, self.rows[at].copy(), float(self.objectives[at, 0]), float(self.violation[at]))

    @property
    def bound(self) -> float | None:
        """No feasible design has a lower score than this."""
        return self.bounds[-1][1] if self.bounds else None

    def ranked(self, numbers: ArrayLike, objective: int = 0) -> Indices:
        """`numbers`, best first: by violation, then by an objective, then by cost, then as they were given."""
        at = np.asarray(numbers, dtype=np.intp)
        return at[self.order(at, objective)]

    def order(self, numbers: Indices, objective: int = 0) -> Indices:
        """The places in `numbers`, in the order of `ranked`."""
        return np.lexsort(
            (self.figures[numbers, 0], self.objectives[numbers, objective], self.violation[numbers])
        )

    def beats(self, ones: Indices, others: Indices | int) -> NDArray[np.bool_]:
        """Whether each of `ones` ranks before its partner among `others`."""
        ahead = np.zeros(len(ones), dtype=bool)
        for column in (self.figures[:, 0], self.objectives[:, 0], self.violation):
            ahead = np.where(column[ones] == column[others], ahead, column[ones] < column[others])
        return ahead

    def finite_objectives(self, numbers: Indices) -> Array:
        """For methods that do arithmetic on scores: a huge number stands for one that is undefined."""
        return np.minimum(self.objectives[numbers], _LAST)

    def gains(self, old: int, new: int, objective: int, share: float) -> bool:
        """Whether design `new` lowers by more than `share` the first thing by which it outranks design `old`."""
        for column in (self.violation, self.objectives[:, objective], self.figures[:, 0]):
            was, now = float(column[old]), float(column[new])
            if now != was:
                return now < (was - share * abs(was) if np.isfinite(was) else was)
        return False

    def run(self, rows: ArrayLike) -> Indices:
        """Simulate those of the designs `rows` that are new, and return the number of each."""
        designs = np.array(rows, dtype=float, ndmin=2) + 0.0  # Adding zero makes -0.0 and 0.0 one key.
        keys = _keys(designs)
        places = dict(zip(keys, range(len(keys)), strict=True))
        new = list(filterfalse(self._numbers.__contains__, places))
        allowed = new if self.budget is None else new[: self.budget - self.evaluations]
        batch = BATCH[self.scorer.pace]
        for first in range(0, len(allowed), batch):
            part = allowed[first : first + batch]
            numbers = self.add(designs if len(part) == len(keys) else designs[[places[key] for key in part]])
            self._numbers.update(zip(part, numbers.tolist(), strict=True))
            if len(part) == len(keys):
                return numbers
        if len(allowed) < len(new):
            raise BudgetSpent
        return np.array([self._numbers[key] for key in keys], dtype=np.intp)

    def add(self, rows: Array) -> Indices:
        """Simulate designs that are known to be new."""
        numbers = self._store(rows, self.scorer.scores(rows))
        self._follow_best(numbers)
        self.evaluations += len(rows)
        self.clock()
        self.progress(self.sketched + self.evaluations, self.sketched + (self.budget or self.evaluations))
        return numbers

    def keep(self, numbers: Indices) -> None:
        """Forget all designs but these and the best, so that an enumeration needs little memory."""
        assert self._best is not None
        kept = np.union1d(numbers, [self._best])
        table = self._table[kept]
        self._table, self._count, self._best = table, len(kept), int(np.searchsorted(kept, self._best))
        self._numbers = {}

    def remember(self) -> None:
        """Let `run` find the designs that `add` was given."""
        self._numbers = {key: number for number, key in enumerate(_keys(self.rows))}

    def prove(self, score: float) -> None:
        """Record that no feasible design scores below `score`."""
        if self.bound is None or score > self.bound:
            self.bounds.append((self.evaluations, float(score)))

    def clock(self) -> None:
        """Bring `seconds` up to date."""
        self.seconds = time.perf_counter() - self._started

    def _part(self, number: int) -> Array:
        return self._table[: self._count, self._columns[number]]

    def _store(self, rows: Array, scores: Scores) -> Indices:
        first, end = self._count, self._count + len(rows)
        if end > len(self._table):
            self._table = np.vstack([self._table[:first], np.empty((end, self._table.shape[1]))])
        self._table[first:end] = np.concatenate([rows, *scores, scores.violation[:, None]], axis=1)
        self._count = end
        return np.arange(first, end)

    def _follow_best(self, numbers: Indices) -> None:
        """Add to the history each design that beat all before it, counting a batch one design at a time."""
        rivals = numbers
        if self._best is not None:
            scores, violations, best = self.objectives[:, 0], self.violation, self._best
            new, least = violations[numbers[0] :], violations[best]
            is_close = np.where(scores[numbers[0] :] <= scores[best], new <= least, new < least)
            if not np.count_nonzero(is_close):
                return
            rivals = np.append(best, numbers[is_close])
        order = self.ranked(rivals)
        leaders = order[order == np.minimum.accumulate(order)][::-1]
        self.clock()
        for number in leaders[leaders >= numbers[0]].tolist():
            found_at = self.evaluations + number - int(numbers[0]) + 1
            score, violation = float(self.objectives[number, 0]), float(self.violation[number])
            self.improvements.append(Step(found_at, self.seconds, score, violation))
        self._best = int(order[0])


def _keys(rows: Array) -> list[bytes]:
    if not rows.shape[1]:
        return [b""] * len(rows)
    return np.ascontiguousarray(rows).view(f"V{rows.itemsize * rows.shape[1]}")[:, 0].tolist()
