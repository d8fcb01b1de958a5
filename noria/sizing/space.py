"""The design space: the sizes that a case leaves open, and the values that each may take."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from noria.base.arrays import Array
from noria.cases.schema.case import Case
from noria.cases.schema.sizes import Range, is_count

_DIGITS = 7
"""Significant digits kept of a continuous size, so that near-twins count as one design."""
_POWERS = 10.0 ** np.arange(309)
_DECADES = np.arange(-290, 309)
Ends = Array | float


@dataclass(frozen=True)
class OpenSize:
    """One size to be chosen: from a list, in equal steps, or anywhere between its ends."""

    path: str
    low: float
    high: float
    step: float | None = None
    choices: tuple[float, ...] | None = None

    @cached_property
    def levels(self) -> int | None:
        """How many values it can take; `None` if it is continuous."""
        if self.choices:
            return len(self.choices)
        return round((self.high - self.low) / self.step) + 1 if self.step else None

    def at(self, level: NDArray[np.integer]) -> Array:
        """The values numbered `level`, counting from the lowest."""
        if self.choices:
            return np.array(self.choices)[level]
        # Rounding keeps 3 × 0.1 from being reported as 0.30000000000000004.
        return np.round(self.low + level * (self.step or 0), 10)

    def snap(self, values: Array) -> Array:
        """The allowed values nearest to `values`."""
        return self.at(self._level(values)) if self.levels else _rounded(values, self.low, self.high)

    def from_unit(self, shares: Array) -> Array:
        """The values that lie `shares` of the way along. Each level has an equal part of the way."""
        if not self.levels:
            return _along(shares, self.low, self.high)
        return self.at(np.minimum(np.maximum(shares * self.levels, 0), self.levels - 1).astype(np.int64))

    def to_unit(self, values: Array) -> Array:
        """The reverse of `from_unit`: for a level, the middle of its part."""
        if self.levels:
            return (self._level(values) + 0.5) / self.levels
        return _share(values, self.low, self.high)

    def _level(self, values: Array) -> NDArray[np.int64]:
        if self.choices:
            choices = np.array(self.choices)
            return np.searchsorted((choices[1:] + choices[:-1]) / 2, values)
        assert self.step
        return np.rint((np.minimum(np.maximum(values, self.low), self.high) - self.low) / self.step).astype(
            np.int64
        )


@dataclass(frozen=True)
class Space:
    """The open sizes of a case. A design is a row with one value for each, in this order."""

    sizes: tuple[OpenSize, ...]
    settled: dict[str, float]
    """Sizes written as a range or a list that holds one value only."""

    @classmethod
    def of(cls, case: Case) -> "Space":
        written = [
            _open_size(path, size) for path, size in case.sizes().items() if isinstance(size, Range | list)
        ]
        return cls(
            tuple(size for size in written if size.low < size.high),
            {size.path: size.low for size in written if size.low == size.high},
        )

    @property
    def paths(self) -> list[str]:
        return [size.path for size in self.sizes]

    @property
    def count(self) -> int | None:
        """How many designs there are; `None` if a size is continuous."""
        return math.prod(size.levels or 0 for size in self.sizes) or None

    def snap(self, rows: ArrayLike) -> Array:
        """The allowed designs nearest to `rows`."""
        return self._by_size(_rounded, OpenSize.snap, rows)

    def from_unit(self, points: ArrayLike) -> Array:
        """The designs at `points` of the unit cube, in which the search methods move."""
        return self._by_size(_along, OpenSize.from_unit, points)

    def to_unit(self, rows: ArrayLike) -> Array:
        """Where the designs `rows` lie in the unit cube."""
        return self._by_size(_share, OpenSize.to_unit, rows)

    @cached_property
    def _continuous(self) -> tuple[NDArray[np.intp], Array, Array]:
        """The columns of the continuous sizes, and their ends."""
        columns = np.flatnonzero([not size.levels for size in self.sizes])
        ends = np.reshape([(size.low, size.high) for size in self.sizes], (-1, 2))[columns]
        return columns, ends[:, 0].copy(), ends[:, 1].copy()

    def _by_size(
        self,
        continuous: Callable[[Array, Array, Array], Array],
        stepped: Callable[[OpenSize, Array], Array],
        rows: ArrayLike,
    ) -> Array:
        matrix, (columns, low, high) = np.array(rows, dtype=float, ndmin=2), self._continuous
        if len(columns) == len(self.sizes):
            return continuous(matrix, low, high)
        if len(columns):
            matrix[:, columns] = continuous(matrix[:, columns], low, high)
        for number, size in enumerate(self.sizes):
            if size.levels:
                matrix[:, number] = stepped(size, matrix[:, number])
        return matrix


def significant(values: Array, digits: int) -> Array:
    """`values` rounded to so many significant digits."""
    edges, scales = _scales(digits)
    up, down = scales.take(edges.searchsorted(np.abs(values), "right"), axis=1)
    return np.rint(values * up / down) / up * down


@cache
def _scales(digits: int) -> tuple[np.ndarray, np.ndarray]:
    """The edges between decades, and for each decade a factor and a divisor that bring its digits before the point."""
    decimals = digits - 1 - _DECADES
    # Only positive powers of ten are exact, so a large value is divided by one.
    return 10.0 ** _DECADES[1:], _POWERS.take([decimals, -decimals], mode="clip")


def _rounded(values: Array, low: Ends, high: Ends) -> Array:
    # Steps that cancel leave dust, such as 4e-11, where the design has none of the part.
    is_dust = values < low + 1e-12 * (high - low)
    return np.where(is_dust, low, np.minimum(np.maximum(significant(values, _DIGITS), low), high))


def _along(shares: Array, low: Ends, high: Ends) -> Array:
    return np.where(shares >= 1, high, _rounded(low + shares * (high - low), low, high))


def _share(values: Array, low: Ends, high: Ends) -> Array:
    return (values - low) / (high - low)


def _open_size(path: str, size: Range | list[float]) -> OpenSize:
    if isinstance(size, list):
        return OpenSize(path, min(size), max(size), choices=tuple(sorted(set(size))))
    step = size.step or (1.0 if is_count(path) else None)
    if step is None:
        return OpenSize(path, size.min, size.max)
    if (size.max - size.min) / step > 1e15:  # Finer than a float can count.
        return OpenSize(path, size.min, size.max)
    steps = math.floor((size.max - size.min) / step + 1e-9)
    return OpenSize(path, size.min, round(size.min + steps * step, 10), step)
