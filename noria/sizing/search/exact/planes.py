"""Cutting planes under the present cost, placed by the level method (Lemaréchal, Nemirovskii and Nesterov).

The best running cost is convex in the sizes, and one LP gives its value and slope at a design: a plane that
lies below it everywhere. The lowest point of all planes is a bound. The next design is the one nearest to the
best so far at which the planes still promise a good part of the gap, which keeps each LP close to the last.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from noria.base.arrays import Array
from noria.dispatch.lp import SolverError
from noria.dispatch.operation import NOISE
from noria.dispatch.optimal.relaxation import Relaxation
from noria.sizing.evaluate import Evaluator
from noria.sizing.search.exact.budgets import budget_for
from noria.sizing.search.exact.master import ONE, Linear, Master
from noria.sizing.search.exact.ownership import of_modules, overheads, ownership
from noria.sizing.search.exact.translation import Translation
from noria.sizing.search.history import SearchHistory

_LEVEL = 0.5
"""Share of the gap that the next design is asked to close."""
_DEAREST_OVERDRAFT = 2000
"""The price of a kWh over a budget rises no further once it is so many times the plant that would give it."""
_ROUNDS = 60, 40
"""The most planes that a proof may take: so many, and so many more for each size."""
_PATIENCE = 5
"""After so many planes without a better design, it is the bound that lags. Branching for the nearest whole
numbers then takes most of the time and gains nothing, so those at the lowest point of the planes are taken."""
_ROUGHNESS = 0.03
"""The share of the gap asked for that each plane may give away."""


class Probe(NamedTuple):
    """The relaxation at one design."""

    point: Linear
    cost: float
    excess_kwh: float
    """By how much it overdraws the budgets."""


class _Year:
    """The relaxation of one weather year, in present money."""

    def __init__(
        self, evaluator: Evaluator, master: Master, translation: Translation, row: Array, gap: float
    ) -> None:
        plant, costing, self._gap = evaluator.plant, evaluator.costing, gap
        self._present = 1 / (costing.recovery_factor * plant.axis.years)
        self._noise = NOISE * (plant.demand_kwh + plant.demand_m3)
        constant, surcharges = translation.of_supply(evaluator)
        self.owning: Linear = defaultdict(
            float,
            {
                ONE: (constant + plant.grid.tariff.fixed.sum() * (1 + plant.grid.tariff.tax_rate))
                * self._present
            },
        )
        margin, (fixed, shares) = translation.margin_on_capital, overheads(evaluator)
        self.owning[ONE] += fixed.npc + margin * fixed.present_capital
        reference = evaluator.evaluate(row) if translation.wears else {}
        for path, part in plant.case.components().items():
            per_capital, per_flow = ownership(evaluator, path, reference)
            surcharges |= {flow: cost / self._present for flow, cost in per_flow.items()}
            invested = costing.terms.construction_factor + shares[path].present_capital
            for name, price in master.capital[path].items():
                self.owning[name] += price * (per_capital + shares[path].npc + margin * invested)
            for name, more in of_modules(evaluator, path, per_capital).items():
                self.owning[name] += more
            for key, cost in part.unit_costs().items():
                self.owning[f"{path}.{key}"] += cost.om_per_year / costing.recovery_factor
        budgets = [budget for limit in evaluator.limits if (budget := budget_for(limit, plant))]
        self.allows_some = not all(budget.forbids_all for budget in budgets)
        """Whether a budget is spread over the run, rather than kept in each step."""
        self._master, self._relaxation = master, Relaxation(plant, surcharges, budgets)

    def plane(self, point: Linear, excess_price: float) -> tuple[Linear, float]:
        """The plane at `point`, and the kWh by which that design overdraws the budgets."""
        cut = self._relaxation.cut(self._master.design_of(point), excess_price / self._present, self._gap)
        plane = self.owning.copy()
        plane[ONE] += cut.cost * self._present
        for name, slope in cut.slopes.items():
            plane[name] += slope * self._present
            plane[ONE] -= slope * self._present * point[name]
        return plane, cut.excess_kwh if cut.excess_kwh > self._noise else 0.0


class CuttingPlanes:
    """Raises the bound of `history`, starting from their best design."""

    def __init__(self, history: SearchHistory, translation: Translation, gap: float) -> None:
        assert history.best
        self._trials, self._translation = history, translation
        self.master = Master(history.scorer.evaluator)
        self._years = [
            _Year(year, self.master, translation, history.best.row, gap * _ROUGHNESS)
            for year in history.scorer.evaluators
        ]
        # Overdrawing a budget by a kWh should cost more than the plant that would have avoided it. If the
        # best design overdraws all the same, the price is raised; the planes found before stay below.
        dearest = max(
            (price for name, price in self._years[0].owning.items() if "." in name and " " not in name),
            default=0,
        )
        plant = history.scorer.evaluator.plant
        self._price = self._ample_price = max(dearest, 1.0) / plant.axis.step_hours
        # A kWh of a budget for the whole run is worth about as much as any other. At a price far above that, a
        # plane says only where the budget is broken, and nothing of what designs cost.
        cost, demand = abs(history.figures[history.best.number, 0]), plant.demand_kwh + plant.demand_m3
        if self._years[0].allows_some and 0 < cost < self._price * demand:
            self._price = cost / demand
        self._rounds = self._rounds_left = _ROUNDS[0] + _ROUNDS[1] * len(history.space.sizes)
        self._without_gain = 0
        self.best = self._probe(self.master.point_of(history.best.row))
        self._bound = -np.inf
        if not self.master.allows(self.best.point):
            self.best = self._probe(self.master.lowest(self._scale, 0.01)[1])

    @property
    def _scale(self) -> float:
        return max(abs(self.best.cost), 1e-6)

    def advance(self, gap: float) -> bool:
        """Add one plane. Returns false instead once the relaxation is solved to within `gap`."""
        bound, lowest = self.master.lowest(self._scale, gap / 20)
        # Solvers are exact only to their tolerances, and a bound must err downwards.
        self._bound = max(self._bound, bound - 1e-6 * abs(bound))
        self._trials.prove(self._translation.score(self._bound))
        self._trials.progress(self._trials.evaluations, self._trials.evaluations + self._rounds_left)
        self._rounds_left -= 1
        room = self.best.cost - self._bound
        if self._rounds_left < 0:
            self._trials.bound_note = (
                f"The proof of a bound ended early, after {self._rounds} cutting planes."
            )
            return False
        if room <= max(gap, 2e-6) * self._scale:  # The margin above keeps any smaller gap from closing.
            return self._raise_price()
        # If the price were enough, keeping the budgets would save most of what the best design pays for its excess.
        if self._price < self._ample_price and room < self._price * self.best.excess_kwh / 2:
            return self._raise_price()
        like = lowest if self._without_gain >= _PATIENCE else None
        try:
            point = self.master.nearest(self.best.point, self.best.cost - _LEVEL * room, self._scale, like)
        except SolverError:  # The level can lie between the bound and the best whole-number design.
            point = lowest
        self._without_gain += 1
        if (found := self._probe(point)).cost < self.best.cost:
            self.best, self._without_gain = found, 0
        return True

    def _raise_price(self) -> bool:
        """Whether overdrawn budgets were what made the best design look cheap."""
        if not self.best.excess_kwh or self._price > _DEAREST_OVERDRAFT * self._ample_price:
            return False
        self._price *= 10
        self.best = self._probe(self.best.point)
        return True

    def _probe(self, point: Linear) -> Probe:
        planes, excess = zip(*(year.plane(point, self._price) for year in self._years), strict=True)
        mean = {name: float(np.mean([plane[name] for plane in planes])) for name in planes[0]}
        self.master.add_plane(mean)
        return Probe(
            point, sum(factor * point[name] for name, factor in mean.items()), float(np.mean(excess))
        )
