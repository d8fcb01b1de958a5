"""Rates, and the worth today of money paid later."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from noria.base.replay import floats

Array = NDArray[np.float64]


def real_rate(discount_rate: float, inflation_rate: float = 0.0) -> float:
    """The discount rate for constant money: (1 + nominal) / (1 + inflation) − 1."""
    return (discount_rate - inflation_rate) / (1 + inflation_rate)


def capital_recovery_factor(rate: float, years: float) -> float:
    """The yearly payment that repays 1 over `years`: i / (1 − (1 + i)^−N), and 1 / N at a rate of zero."""
    return float(1 / repeated_present_value(rate, 1.0, years))


def discount_factor(rate: ArrayLike, years: ArrayLike) -> Array:
    """The worth today of 1 paid after `years`, which need not be whole."""
    return np.exp(-np.log1p(rate) * floats(years))


def repeated_present_value(rate: float, interval_years: ArrayLike, count: ArrayLike) -> Array:
    """The worth today of 1 paid `count` times, at the end of each interval."""
    if abs(rate) < 1e-14:
        return floats(count)
    decay = -np.log1p(rate) * floats(interval_years)
    # A geometric sum, through expm1 so that it stays exact at small rates.
    return np.exp(decay) * np.expm1(decay * count) / np.expm1(decay)


def sum_in_order(rows: Array) -> Array:
    """The sum of `rows`, first to last. NumPy's own sum rounds a lone design differently from one in a batch."""
    return rows.cumsum(axis=0)[-1]


def instalments(construction: Sequence[float]) -> tuple[Array, Array]:
    """The dates on which the initial capital is paid, and the share of each. Operation starts at time 0."""
    if not construction:
        return np.zeros(1), np.ones(1)
    return np.arange(-len(construction), 0.0), np.array(construction) / sum(construction)


@dataclass(frozen=True)
class Terms:
    """The terms on which a project is priced."""

    rate: float
    """The real discount rate."""
    years: int
    salvage: bool = True
    """Whether the life left in each part is credited at the end."""
    construction: tuple[float, ...] = ()
    """Shares of the initial capital that are paid at the start of each year before time 0."""

    @cached_property
    def construction_factor(self) -> float:
        """The worth at time 0 of an initial capital of 1."""
        dates, shares = instalments(self.construction)
        return float((shares * discount_factor(self.rate, dates)).sum())

    @cached_property
    def recovery_factor(self) -> float:
        return capital_recovery_factor(self.rate, self.years)

    @cached_property
    def weights(self) -> Array:
        """Each year's share in the worth today of a constant yearly amount."""
        return discount_factor(self.rate, np.arange(1, self.years + 1)) * self.recovery_factor

    @cached_property
    def final_discount(self) -> float:
        """The worth today of 1 paid at the project's end."""
        return float(discount_factor(self.rate, self.years))

    def levelised(self, yearly: ArrayLike) -> Array:
        """The constant amount that is worth as much as `yearly`, which may have a row for each year."""
        amount = floats(yearly)
        return sum_in_order(amount * self.weights[:, None]) if amount.ndim == 2 else amount
