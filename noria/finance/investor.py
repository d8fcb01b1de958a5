"""The owners' and the lender's view of a project at some revenue, in nominal money.

Tables have a row for each design. `Funding` says what their columns are.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from noria.finance.cash_flows import CashFlows
from noria.finance.debt import Debt, Lender
from noria.finance.discounting import Array
from noria.finance.project import Project


@dataclass(frozen=True)
class ProForma:
    """A project with its yearly revenue and its loans."""

    project: Project
    revenue: Array
    debt: Debt

    @classmethod
    def financed(cls, project: Project, revenue: Array, lender: Lender | None = None) -> "ProForma":
        """With the loans that this revenue gets."""
        funding, lender = project.funding, lender or Lender(project)
        if funding.target_dscr is None:
            return cls(project, revenue, lender.level)
        cash = revenue - project.before_debt
        cash[np.abs(cash) <= 1e-14 * np.abs(revenue)] = 0  # Rounding carries no loan.
        found = cls(project, revenue, lender.sculpted(cash))
        # Interest lowers the tax, which raises the loan. Each round leaves a small part of the error before it.
        for _ in range(200 * funding.dscr_after_tax):
            moving = np.abs(found.cash_for_debt - cash).max(axis=1) > 1e-14 * np.abs(revenue).max(axis=1)
            if not moving.any():
                break
            cash = np.where(moving[:, None], found.cash_for_debt, cash)
            found = cls(project, revenue, lender.sculpted(cash))
        return found

    @cached_property
    def margin(self) -> Array:
        """Yearly revenue less running costs."""
        return self.revenue - self.project.running_costs

    @cached_property
    def cash_for_debt(self) -> Array:
        """Yearly: the cash flow available for debt service (CFADS)."""
        cash = self.revenue - self.project.before_debt
        return cash - self.tax if self.project.funding.dscr_after_tax else cash

    @property
    def depreciation(self) -> Array:
        funding = self.project.funding
        if not (funding.construction or funding.upfront_fee):
            return self.project.depreciation
        financing_cost = self.debt.loan * funding.financing_cost
        return self.project.depreciation + financing_cost[:, None] * funding.write_offs[0]

    @property
    def income(self) -> Array:
        """Taxable income, before any losses brought forward."""
        income = self.margin - self.debt.interest - self.depreciation
        income[:, -1] += self.project.salvage
        return income

    @cached_property
    def tax(self) -> Array:
        funding = self.project.funding
        return funding.tax_rates * funding.taxed(self.income) if funding.tax_rate else 0 * self.margin

    @cached_property
    def to_equity(self) -> Array:
        """Timeline: what the owners receive, but for the replacements that they pay for as they fall."""
        flows = self.debt.flows - self.project.spending
        flows[:, -self.project.funding.years :] += self.margin - self.tax
        return flows

    def equity_flows(self) -> CashFlows:
        """All that the owners pay and receive, on its exact date."""
        on_the_year = CashFlows.of(self.project.funding.dates, self.to_equity)
        return CashFlows.joined([on_the_year, self.project.unsaved])

    @property
    def equity(self) -> Array:
        """What the owners pay until operation starts."""
        return -self.to_equity[:, : self.project.funding.start + 1].sum(axis=1)

    @property
    def borrowed_share(self) -> Array:
        """The share of the initial capital, less the grant, that the first loan pays for."""
        whole = (self.project.capital - self.project.grant) * self.project.funding.owed_per_capital
        return np.divide(self.debt.loan, whole, out=np.zeros(len(whole)), where=whole > 0)

    def cover(self) -> Array:
        """Each year's debt service cover ratio; NaN in a year with no payment."""
        payments = self.debt.payments
        return np.divide(
            self.cash_for_debt, payments, out=np.full(payments.shape, np.nan), where=payments > 0
        )

    def least_cover(self) -> Array:
        """The lowest of them; infinite without a loan."""
        return np.fmin.reduce(self.cover(), axis=1, initial=np.inf)

    def loan_life_cover(self) -> Array:
        """The cash for debt service until the last payment, over the loans, both at their worth at time 0."""
        discount, is_owing = self.project.funding.loan_discount, self.debt.owed[:, :-1] > 0
        until_the_last = np.logical_or.accumulate(is_owing[:, ::-1], axis=1)[:, ::-1]
        lent = (self.debt.payments * discount).sum(axis=1)
        cash = (self.cash_for_debt * until_the_last * discount).sum(axis=1)
        return np.divide(cash, lent, out=np.full(len(lent), np.nan), where=lent > 0)
