"""The exact dispatch of one store against supplies with linear costs, by dynamic programming.

The least cost of reaching each level is convex and piecewise linear: a curve of segments, cheapest first. Each
step merges in one segment for each supply that the store could displace or draw on, and cuts the ends back to
the store's bounds. Going backwards, the place where each segment went in tells how much of it is used.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from noria.base.arrays import Array
from noria.dispatch.compiled import kernel, part

_ROUNDING = 1e-12
_LAPS = 3
_SECTIONS = 64
_SLOPE, _TOP = 0, 1
"""The columns of a curve: a segment's cost for each kWh, and the level at which it ends."""
_ZERO, _ONE = np.uint64(0), np.uint64(1)
"""The loops count without a sign, which saves Numba's check for a negative index at every access."""
_End = tuple[np.uint64, float, float]
"""A curve's number of segments, its last slope and its highest level."""


class Bus(NamedTuple):
    """For each supply and step, its `price` and its `amount`; `order` lists each step's supplies cheapest first."""

    load: Array
    price: Array
    amount: Array
    order: NDArray[np.int32]


class Reservoir(NamedTuple):
    """The store. Powers are amounts in a step."""

    floor: float
    capacity: float
    charge: float
    discharge: float
    charge_efficiency: float
    discharge_efficiency: float
    kept: float
    charge_cost: float
    discharge_cost: float
    worth: float


class Trail(NamedTuple):
    """For each step: the least change of level, the reachable levels, and the number of its first new segment.

    Each new segment has a `place`, which is the level at which it begins, and a `length`.
    """

    least: Array
    lowest: Array
    highest: Array
    entry: NDArray[np.uint64]
    place: Array
    length: Array


@kernel
def roll(
    bus: Bus,
    store: Reservoir,
    first_step: int,
    start: float,
    kept_steps: int,
    solved_steps: int,
    least_end: float,
    most_end: float,
) -> Array:
    """The level before each step and after the last, solving one window after another from `first_step`.

    Each window ends between `least_end` and `most_end`, if it can.
    """
    steps = len(bus.load)
    (curves, trail), levels = _workspace(bus), np.zeros(steps + 1)
    for first in range(first_step, steps, kept_steps):
        stop = min(first + solved_steps, steps)
        count = _advance(bus, store, curves, trail, start, _ZERO, first, stop)
        end = _best_end(curves[0, :count], trail.lowest[stop - 1], store.worth)
        _trace_back(store, trail, first, stop, min(max(end, least_end), most_end), levels)
        levels[first] = start
        start = levels[min(first + kept_steps, steps)]
    return levels


@kernel
def cycle(bus: Bus, store: Reservoir, warm_up_step: int) -> Array:
    """The same for a whole year that ends where it starts.

    If a year leaves the curve as it found it, apart from a constant, any path that closes on itself is optimal.
    That holds once the store has met its bounds. Otherwise the starting level is searched for.
    """
    steps, lowest, count = len(bus.load), store.floor, _ZERO
    (curves, trail), levels = _workspace(bus), np.zeros(steps + 1)
    for lap in range(_LAPS + 1):
        before, lowest_before = curves[0, :count].copy(), lowest
        count = _advance(bus, store, curves, trail, lowest, count, 0 if lap else warm_up_step, steps)
        curve, lowest, near = curves[0, :count], trail.lowest[steps - 1], _ROUNDING * store.capacity
        if lap and abs(lowest - lowest_before) <= near and _same(before, curve, near):
            levels[0] = _best_end(curve, lowest, store.worth)
            for _ in range(_LAPS):
                _trace_back(store, trail, 0, steps, levels[0], levels)
                if abs(levels[0] - levels[steps]) <= near:
                    return levels
    return _closed(bus, store, _best_start(bus, store))


@kernel
def draw(bus: Bus, store: Reservoir, levels: Array) -> Array:
    """What is taken from each supply in each step; then two more lines, for charge and discharge."""
    supplies, steps = bus.amount.shape
    taken, still = np.zeros((supplies + 2, steps)), _ROUNDING * store.capacity
    charge, discharge = taken[supplies], taken[supplies + 1]
    for t in range(steps):
        change = levels[t + 1] - levels[t] * store.kept
        charge[t] = min(change / store.charge_efficiency, store.charge) if change > still else 0.0
        discharge[t] = min(-change * store.discharge_efficiency, store.discharge) if change < -still else 0.0
    for t in range(steps):
        lacking, noise = bus.load[t] + charge[t] - discharge[t], _ROUNDING * (bus.load[t] + store.capacity)
        for rank in range(bus.order.shape[1]):
            if lacking <= noise:
                break
            supply = np.uint64(bus.order[t, rank])
            offered = bus.amount[supply, t]
            taken[supply, t] = offered if lacking > offered - noise else lacking
            lacking -= offered
    return taken


@kernel
def _workspace(bus: Bus) -> tuple[Array, Trail]:
    """Room for two curves, and a trail. One supply in each step may be split between discharging and charging."""
    steps, supplies = bus.order.shape
    by_step, new = np.empty((3, steps)), np.empty((2, steps * (supplies + 1)))
    trail = Trail(by_step[0], by_step[1], by_step[2], np.empty(steps + 1, np.uint64), new[0], new[1])
    return np.empty((2, (_LAPS + 1) * new.shape[1] + 1, 2)), trail


@part
def _advance(
    bus: Bus,
    store: Reservoir,
    curves: Array,
    trail: Trail,
    lowest: float,
    count: np.uint64,
    first: int,
    stop: int,
) -> np.uint64:
    """Carry the first curve, of `count` segments above `lowest`, to the step `stop`. Returns its new count.

    A step begins from the greatest discharge. Each supply can then hold some of it back, and after that charge.
    Ties are settled so that the store acts early: holding back goes ahead of its equals, and charging behind.
    As the store leaks, the old segments shrink and grow dearer.
    """
    drawn, paid, dearer = 1 / store.discharge_efficiency, 1 / store.charge_efficiency, 1 / store.kept
    old, new, entry = curves[0], curves[1], _ZERO
    for t in range(np.uint64(first), np.uint64(stop)):
        load, below = bus.load[t], 0.0
        least, most = max(load - store.discharge, 0.0), load + store.charge
        shift = (least - load) * drawn
        trail.least[t], trail.entry[t], level = shift, entry, lowest * store.kept + shift
        lowest, old[count, _SLOPE], merged = max(level, store.floor), np.inf, _ZERO
        end = _ZERO, np.inf, lowest
        for rank in range(bus.order.shape[1]):
            supply = np.uint64(bus.order[t, rank])
            price, above = bus.price[supply, t], below + bus.amount[supply, t]
            for charges in range(2):
                if charges:
                    slope = (price + store.charge_cost) * paid
                    length = (min(above, most) - max(below, load)) * store.charge_efficiency
                else:
                    slope = (price - store.discharge_cost) * store.discharge_efficiency
                    length = (min(above, load) - max(below, least)) * drawn
                if length > 0:
                    while old[merged, _SLOPE] * dearer < slope or (
                        charges and old[merged, _SLOPE] * dearer == slope
                    ):
                        level = old[merged, _TOP] * store.kept + shift
                        end, merged = (
                            _extend(new, end, old[merged, _SLOPE] * dearer, level, store),
                            merged + _ONE,
                        )
                    trail.place[entry], trail.length[entry] = level, length
                    level, shift, entry = level + length, shift + length, entry + _ONE
                    end = _extend(new, end, slope, level, store)
            below = above
            if below >= most or level >= store.capacity:
                break
        while level < store.capacity and old[merged, _SLOPE] * dearer < np.inf:
            level = old[merged, _TOP] * store.kept + shift
            end, merged = _extend(new, end, old[merged, _SLOPE] * dearer, level, store), merged + _ONE
        count, _, trail.highest[t] = end
        trail.lowest[t], old, new = lowest, new, old
    trail.entry[stop] = entry
    for number in range(count):
        curves[0, number, _SLOPE], curves[0, number, _TOP] = old[number, _SLOPE], old[number, _TOP]
    return count


@part
def _extend(curve: Array, end: _End, slope: float, level: float, store: Reservoir) -> _End:
    """Carry a curve on up to `level`, within the store's bounds.

    A segment that has all but leaked away is dropped, before its slope can overflow.
    """
    (count, last, top), level = end, min(level, store.capacity)
    if level <= top + 1e-4 * _ROUNDING * store.capacity:
        return end
    count -= np.uint64(slope == last)
    curve[count, _SLOPE], curve[count, _TOP] = slope, level
    return count + _ONE, slope, level


@part
def _best_end(curve: Array, level: float, worth: float) -> float:
    for number in range(len(curve)):
        if curve[number, _SLOPE] < worth:
            level = curve[number, _TOP]
    return level


@part
def _trace_back(store: Reservoir, trail: Trail, first: int, stop: int, level: float, levels: Array) -> None:
    unleaked = 1 / store.kept
    for back in range(stop - first):
        t = np.uint64(stop - 1 - back)
        level = levels[t + _ONE] = min(max(level, trail.lowest[t]), trail.highest[t])
        change, entry = trail.least[t], trail.entry[t]
        while entry < trail.entry[t + _ONE] and trail.place[entry] < level:
            change += min(level - trail.place[entry], trail.length[entry])
            entry += _ONE
        level = (level - change) * unleaked
    levels[first] = level


@part
def _same(before: Array, after: Array, near: float) -> bool:
    same = len(before) == len(after)
    for number in range(min(len(before), len(after))):
        same &= abs(before[number, _SLOPE] - after[number, _SLOPE]) <= _ROUNDING * abs(before[number, _SLOPE])
        same &= abs(before[number, _TOP] - after[number, _TOP]) <= near
    return same


@kernel
def _best_start(bus: Bus, store: Reservoir) -> float:
    """Golden-section search: the year's cost is convex in the level at which it starts and ends."""
    ratio, low, high = (5**0.5 - 1) / 2, store.floor, store.capacity
    left, right = high - ratio * (high - low), low + ratio * (high - low)
    left_cost = _cost_of_cycle(bus, store, left)
    right_cost = _cost_of_cycle(bus, store, right)
    for _ in range(_SECTIONS):
        if left_cost <= right_cost:
            high, right, right_cost = right, left, left_cost
            left = high - ratio * (high - low)
            left_cost = _cost_of_cycle(bus, store, left)
        else:
            low, left, left_cost = left, right, right_cost
            right = low + ratio * (high - low)
            right_cost = _cost_of_cycle(bus, store, right)
    return low


@kernel
def _closed(bus: Bus, store: Reservoir, start: float) -> Array:
    """The levels of the best year that begins at `start`, and ends there if it can."""
    return roll(bus, store, np.int64(0), start, len(bus.load), len(bus.load), start, start)


@kernel
def _cost_of_cycle(bus: Bus, store: Reservoir, start: float) -> float:
    """Infinite where a leaking store cannot get back to `start`."""
    levels = _closed(bus, store, start)
    if levels[-1] < start - _ROUNDING * store.capacity:
        return np.inf
    taken, cost = draw(bus, store, levels), 0.0
    for t in range(len(bus.load)):
        step = store.charge_cost * taken[-2, t] + store.discharge_cost * taken[-1, t]
        for supply in range(len(bus.price)):
            step += bus.price[supply, t] * taken[supply, t]
        cost += step
    return cost
