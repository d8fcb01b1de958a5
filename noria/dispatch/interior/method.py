"""Mehrotra's predictor-corrector method (1992), and the proof that its answer is an optimum."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from noria.base.arrays import Array
from noria.dispatch.interior import passes
from noria.dispatch.interior.band import NormalEquations
from noria.dispatch.interior.passes import Point
from noria.dispatch.interior.program import BandedProgram, dot
from noria.dispatch.interior.standard import Standard

_ITERATIONS = 80
_DEAR = 10
"""A cost of more than so many typical ones counts as no more than that toward the scale of the gap."""
_TOWARD_THE_EDGE = 0.999
"""The share of the way to the nearest bound that a step goes."""


@dataclass(frozen=True)
class Optimum:
    """A point with its duals. Whoever changes the point can ask again whether it is an optimum."""

    values: Array
    row_duals: Array
    total_duals: Array
    reduced_costs: Array
    bound: float
    """No point costs less. It is worked out from the duals alone, and so holds however they were found."""
    allowed_gap: float
    allowed_infeasibility: float
    iterations: int

    def holds_for(self, program: BandedProgram, values: Array) -> bool:
        """Whether `values` keep every bound and row, and cost next to nothing more than the bound."""
        is_close = abs(program.cost_at(values) - self.bound) <= self.allowed_gap
        return is_close and program.infeasibility(values) <= self.allowed_infeasibility


def solve(
    program: BandedProgram, amount: float, price: float, tolerance: float, stop: threading.Event | None = None
) -> Optimum | None:
    """The optimum to within the share `tolerance` of its cost, or None. Check it with `holds_for`.

    `amount` and `price` are the typical size of a variable and of a cost.
    """
    form = Standard(program)
    point, equations = _start(form, amount, price), NormalEquations(form)
    duals, total_duals = np.zeros(form.right.shape), np.zeros(len(form.total_right))
    step, linked = form.right.copy(), point.linked[0]
    pairs, matrix = max(2 * np.count_nonzero(form.width), 1), form.matrix
    ordinary = np.minimum(np.abs(form.cost), _DEAR * price)
    scale, unsolved = np.inf, 1.0
    primal = dual = target = 0.0
    for iteration in range(_ITERATIONS + 1):
        step[:] = form.right
        gap = passes.advance(matrix, point, target, primal, dual, step, equations.normal)
        if gap <= tolerance * scale:
            # Shortfalls can cost so much that a gap on their scale would hide the real costs.
            scale = dot(ordinary, point.x) + 1e-3 * price * amount * program.steps
        if stop and stop.is_set():
            raise KeyboardInterrupt
        if not np.isfinite(gap):
            return None
        if (gap <= tolerance * scale and unsolved <= tolerance / 100) or iteration == _ITERATIONS:
            break

        total_right = form.total_right - form.weights @ linked
        total_step = equations.factorise_and_solve(point.linked[1], step, total_right)
        *extremes, first, second = passes.predict(matrix, point, step, total_step @ form.weights)
        falls, rises = _numbers(extremes)
        primal, dual = 1 / max(falls, 1), 1 / (1 + rises)
        reached = (1 - dual) * gap + (primal - dual - primal * dual) * first - primal * dual * second
        target = min(max(reached, 0) / gap, 1) ** 2 * gap / pairs

        step[:] = form.right
        passes.aim(matrix, point, target, step)
        total_step = equations.solve(step, form.total_right - form.weights @ linked)
        takes = _numbers(passes.correct(matrix, point, target, step, total_step @ form.weights))
        primal, dual = (_TOWARD_THE_EDGE / max(share, _TOWARD_THE_EDGE) for share in takes)
        duals += dual * step
        total_duals += dual * total_step
        unsolved *= 1 - primal
    if (point.x > form.reach).any(where=form.width == 2 * form.reach):
        return None
    values, allowed_infeasibility = form.values(point.x), max(tolerance, 1e-8) * amount
    rows = program.rows_at(values)
    if max((program.row_lower - rows).max(), (rows - program.row_upper).max()) > allowed_infeasibility / 2:
        values = form.values(_onto_the_rows(form, point, equations))
    row_duals = duals[:, : program.steps]
    slopes = program.reduced_costs(row_duals, total_duals)
    bound = _bound(program, slopes, row_duals, total_duals, form.reach)
    allowed = 2 * tolerance * max(scale, abs(bound))
    return Optimum(values, row_duals, total_duals, slopes, bound, allowed, allowed_infeasibility, iteration)


def _onto_the_rows(form: Standard, point: Point, equations: NormalEquations) -> Array:
    """The nearest x that keeps the rows. The point's duals are lost.

    Near the optimum, a level far from its bounds has a weight of 10¹³ or so, which magnifies the rounding of each
    step. With all duals at 1, a variable's weight is only about its distance from the nearer bound.
    """
    point.z[:] = point.w[:] = form.width > 0
    point.guess[:] = equations.normal[:] = 0.0
    step = form.right.copy()
    passes.advance(form.matrix, point, 0.0, 0.0, 0.0, step, equations.normal)
    total_right = form.total_right - form.weights @ point.linked[0]
    total_step = equations.factorise_and_solve(point.linked[1], step, total_right)
    passes.correct(form.matrix, point, 0.0, step, total_step @ form.weights)
    return np.clip(point.x + point.dx, 0, form.width)


def _start(form: Standard, amount: float, price: float) -> Point:
    """Near the central path and dual feasible, which every step then keeps it. Dear variables start small."""
    width, free = form.width, form.width > 0
    # From duals far below the dearest cost, the steps stay tiny whenever that cost is paid.
    dual = max(_DEAR * price, np.abs(form.cost[free]).max(initial=0) / 10)
    x = np.minimum(width / 2, amount * dual / (np.abs(form.cost) + dual))
    s = width - x
    w = np.maximum(amount * dual / (s + ~free), -2 * form.cost) * free
    work = np.empty((2, form.steps)), np.empty((2, len(form.links)))
    return Point(x, s, (w + form.cost) * free, w, np.zeros(x.shape, np.float32), np.zeros(x.shape), *work)


def _numbers(bits: Sequence[int]) -> list[float]:
    return np.array(bits, dtype=np.int64).view(float).tolist()


def _bound(
    program: BandedProgram, slopes: Array, row_duals: Array, total_duals: Array, reach: float
) -> float:
    """The least of the Lagrangian over the bounds."""

    def least(slope: Array, lower: Array, upper: Array) -> float:
        return dot(slope, np.clip(np.where(slope > 0, lower, upper), -reach, reach))

    bound = least(slopes, program.lower, program.upper) + least(
        row_duals, program.row_lower, program.row_upper
    )
    for total, dual in zip(program.totals, total_duals, strict=True):
        most = reach * (1 + np.abs(total.factors).sum())
        bound += dual * np.clip(total.lower if dual > 0 else total.upper, -most, most)
        bound += min(total.excess_price + dual, 0) * most
    return bound
