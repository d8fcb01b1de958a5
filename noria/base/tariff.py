"""A tariff as arrays: what `finance` bills, and what dispatch plans for. Months count from 0, which is January."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from noria.base.arrays import Array

Metering = Literal["net_billing", "net_metering", "buy_all_sell_all"]
Numbers = NDArray[np.int64]


class Tiers(NamedTuple):
    """The edges at which a price changes. Each table is by edge, month and period."""

    edge: Array
    edge_per_kw: Array
    """What each kW of the month's peak adds to the edge."""
    rise: Array
    """What a unit above the edge costs more than one below it. A falling tier has a negative rise."""

    @property
    def exist(self) -> bool:
        return len(self.rise) > 0

    def edges(self, peak_kw: Array | float) -> Array:
        """By edge, month, period and design, for a peak by month and design."""
        if not self.edge_per_kw.any():
            return np.maximum.accumulate(self.edge)[..., None]
        peaks = np.reshape(peak_kw, (12, 1, -1))
        return np.maximum.accumulate(self.edge[..., None] + self.edge_per_kw[..., None] * peaks)


NO_TIERS = Tiers(*np.zeros((3, 0, 12, 1)))


class Ratchet(NamedTuple):
    """The demand billed is at least `share` of the highest peak in so many `months` before."""

    share: float
    months: int
    set_in: NDArray[np.bool_]
    """The months of the year whose peaks count."""


class DemandCharge(NamedTuple):
    """A charge on each month's highest purchase within some of its steps."""

    name: str
    per_kw: Array
    """In the first tier, for each of the twelve months, as far as the run covers it."""
    steps: NDArray[np.bool_]
    tiers: Tiers = NO_TIERS
    ratchet: Ratchet | None = None


class Periods(NamedTuple):
    """The periods of use, numbered from 0 within each month. Tables are by month and period."""

    of_step: Numbers
    price: Array
    """In the first tier. NaN in a month whose prices are too many to count as periods: it then has only one."""
    occurs: NDArray[np.bool_]
    heir: Numbers
    """The period of the next month that a credit passes to."""


@dataclass(frozen=True)
class Tariff:
    """The terms on which electricity or water is bought. Amounts for a month are as far as the run covers it."""

    month: Numbers
    """Of each step."""
    months: Numbers
    """Those of the run, in their order."""
    price: Array
    """Of a unit in the first tier, in each step."""
    sell: Array
    periods: Periods
    tiers: Tiers = NO_TIERS
    demand_charges: tuple[DemandCharge, ...] = ()
    """Those that are not zero. They add up."""
    fixed: Array = field(default_factory=lambda: np.zeros(12))
    minimum: Array | None = None
    yearly_minimum: float = 0.0
    levy: float = 0.0
    """On each unit that passes the meter inwards, netted or not."""
    tax_rate: float = 0.0
    metering: Metering = "net_billing"
    credit_price: float = 0.0
    """Paid for each kWh of credit that is left at the year's end."""

    @property
    def nets(self) -> bool:
        return self.metering == "net_metering"

    @property
    def has_minimum(self) -> bool:
        return self.minimum is not None or self.yearly_minimum > 0

    @cached_property
    def is_monthly(self) -> bool:
        """Whether the year's bill depends on how its energy is spread over the months."""
        return self.tiers.exist or self.nets or self.has_minimum or self.levy != 0

    @cached_property
    def needs_peaks(self) -> bool:
        return bool(self.demand_charges) or bool(self.tiers.edge_per_kw.any())

    @property
    def ratchet(self) -> Ratchet | None:
        return next((charge.ratchet for charge in self.demand_charges if charge.ratchet), None)

    @cached_property
    def is_plain(self) -> bool:
        """Whether each kWh at the connection, and each kW of a month's peak there, has a price of its own."""
        shaped = any(it.tiers.exist or it.ratchet or it.per_kw.min() < 0 for it in self.demand_charges)
        return self.metering == "net_billing" and not (self.tiers.exist or self.has_minimum or shaped)

    @cached_property
    def windows(self) -> tuple[Numbers, NDArray[np.bool_]]:
        """Steps that fall under the same demand charges share a window, and so one peak in each month.

        Returns each step's window, and for each charge the windows that it falls on.
        """
        window = np.zeros(len(self.month), np.int64)
        for charge in self.demand_charges:
            if not charge.steps.all():
                window = np.unique(2 * window + charge.steps, return_inverse=True)[1]
        within = np.zeros((len(self.demand_charges), window.max() + 1), bool)
        for line, charge in zip(within, self.demand_charges, strict=True):
            line[window[charge.steps]] = True
        return window, within

    def netted(self, net: Array) -> tuple[Array, Array]:
        """From purchases less sales by month, period and design: the kWh billed, and the credit carried out."""
        billed, credit, carried = np.zeros(net.shape), np.zeros(net.shape), np.zeros(net.shape[1:])
        for month in self.months:
            owed = net[month] - carried
            billed[month], credit[month] = np.maximum(owed, 0), np.maximum(-owed, 0)
            carried = np.zeros(net.shape[1:])
            for period, heir in enumerate(self.periods.heir[month]):
                carried[heir] += credit[month, period]
        return billed, credit
