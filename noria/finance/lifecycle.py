"""What owning a part costs over a project: purchase, replacements, running costs and salvage."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from noria.base.replay import floats
from noria.finance.cash_flows import CashFlows
from noria.finance.discounting import (
    Array,
    Terms,
    discount_factor,
    instalments,
    repeated_present_value,
    sum_in_order,
)
from noria.finance.wear import Replacements, Wear


@dataclass(frozen=True)
class Asset:
    """A part, for one design or for a batch. Costs are positive."""

    capital: ArrayLike
    """Its first price."""
    life_years: ArrayLike | None = None
    """Infinite for a part that never wears; `None` for one that lasts exactly until the project ends."""
    yearly: Mapping[str, ArrayLike] = field(default_factory=dict)
    """Paid at each year's end, by any labels."""
    replacement_fraction: float = 1.0
    """Price of a replacement over the first price."""
    use: ArrayLike | None = None
    """The share of its life that a year's use takes, where use wears it out too."""
    bought_at: ArrayLike = 0.0
    """Years from the project's start until it is first bought."""
    age_years: float | None = None
    """Its age at the start, if it is already owned. Its first price is then not paid."""

    @property
    def first_purchase(self) -> Array:
        """What is paid for it at `bought_at`."""
        price = floats(self.capital)
        return price if self.age_years is None else np.zeros_like(price)

    def life_in_service(self) -> Array | None:
        """How long a unit lasts, at the mean use of the years in which the part stands."""
        if self.use is None:
            return None if self.life_years is None else floats(self.life_years)
        use = floats(self.use)
        if use.ndim == 2:
            use = sum_in_order(use) / (len(use) - np.asarray(self.bought_at))
        if self.life_years is not None:
            return np.minimum(1 / np.maximum(use, 1e-300), self.life_years)
        return np.divide(1, use, out=np.full(use.shape, np.inf), where=use > 0)


def present_costs(asset: Asset, rate: float, years: int, salvage: bool = True) -> dict[str, Array]:
    """The worth today of `capital`, `replacement`, each yearly cost and `salvage` (which is negative)."""
    return present_costs_on(Terms(rate, years, salvage), asset)


def present_costs_on(terms: Terms, asset: Asset) -> dict[str, Array]:
    """`present_costs`, for a caller that prices many batches on the same terms."""
    price = floats(asset.capital)
    life, bought_at = asset.life_years, asset.bought_at
    if asset.use is None and isinstance(life, float | None) and isinstance(bought_at, float):
        factors = _shared_factors(terms, life, asset.replacement_fraction, bought_at, asset.age_years)
    else:
        factors = _factors(terms, asset)
    costs = {"capital": price * factors[0], "replacement": price * factors[1]}
    for label, amount in asset.yearly.items():
        costs[label] = terms.levelised(amount) / terms.recovery_factor
    costs["salvage"] = price * factors[2]
    return costs


def dated_costs(
    asset: Asset, years: int, salvage: bool = True, construction: Sequence[float] = ()
) -> dict[str, CashFlows]:
    """The same items as `present_costs`, undiscounted and with their dates. Money paid out is negative."""
    replacements, left = dated_renewals(asset, years)
    bought_at, (before, shares) = _column(asset.bought_at), instalments(construction)
    return {
        "capital": CashFlows.of(
            np.where(bought_at == 0, before, bought_at),
            -_column(asset.first_purchase) * np.where(bought_at == 0, shares, np.arange(len(shares)) == 0),
        ),
        "replacement": replacements,
        **{label: CashFlows.yearly(np.negative(amount), years) for label, amount in asset.yearly.items()},
        "salvage": CashFlows.of(years, _column(left) * salvage),
    }


def dated_renewals(asset: Asset, years: int) -> tuple[CashFlows, Array]:
    """The replacements, as money paid out, and the worth of the life that is left at the project's end."""
    price, (runs, left) = _column(asset.capital), _renewals(asset, years)
    replacements = []
    for after, interval, count in runs:
        turn = np.arange(1, count.max() + 1)
        dates = np.clip(_column(after) + turn * _column(interval), 0, years)
        amounts = np.where(turn <= _column(count), -price * asset.replacement_fraction, 0)
        replacements.append(CashFlows.of(dates, amounts))
    return CashFlows.joined(replacements), price[:, 0] * left


def _column(values: ArrayLike) -> Array:
    return np.atleast_1d(floats(values))[:, None]


def _factors(terms: Terms, asset: Asset) -> tuple[Array | float, ...]:
    """The worth today of the first purchase, the replacements and the salvage, for a first price of 1."""
    runs, left = _renewals(asset, terms.years)
    replacements: Array | float = 0.0
    for after, interval, count in runs:
        worth = repeated_present_value(terms.rate, interval, count)
        replacements = replacements + worth * discount_factor(terms.rate, after)
    later = discount_factor(terms.rate, asset.bought_at)
    first = np.where(np.equal(asset.bought_at, 0), terms.construction_factor, later)
    return (
        first if asset.age_years is None else 0.0,
        replacements * asset.replacement_fraction,
        left * (-terms.final_discount * terms.salvage),
    )


@lru_cache(maxsize=256)
def _shared_factors(
    terms: Terms, life_years: float | None, fraction: float, bought_at: float, age_years: float | None
) -> tuple[Array | float, ...]:
    """`_factors` of a part whose dates are the same in every design."""
    return _factors(terms, Asset(1.0, life_years, {}, fraction, None, bought_at, age_years))


def _renewals(asset: Asset, years: int) -> tuple[list[Replacements], Array]:
    """The replacements, and the worth of the life left at the project's end, as a share of the first price."""
    age = asset.age_years or 0.0
    if asset.use is not None and (age or np.ndim(asset.use) == 2):
        wear = Wear(years, asset.life_years, asset.bought_at, age)
        uses = np.atleast_2d(asset.use)
        for use in np.broadcast_to(uses, (years, uses.shape[1])):
            wear.pass_year(use)
        runs, unworn = wear.replacements, 1 - wear.share
        replaced = sum(run.times for run in runs) > 0
    else:
        life = asset.life_in_service()
        new_at = np.subtract(asset.bought_at, 0.0 if life is None or not age else np.minimum(age, life))
        span = years - new_at
        life = span if life is None else life
        lives_used = span / life
        # A life that divides the project exactly must not buy a part on the last day through rounding.
        count = np.maximum(np.ceil(lives_used * (1 - 1e-12)) - 1, 0)
        runs = [Replacements(new_at, np.minimum(life, span), count)]
        unworn, replaced = np.maximum(count + 1 - lives_used, 0), count > 0
    if asset.replacement_fraction == 1:
        return runs, unworn
    return runs, unworn * np.where(replaced, asset.replacement_fraction, 1.0)
