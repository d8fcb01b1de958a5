"""What must be said plainly of one design's financing."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from noria.base.arrays import Array
from noria.results.numbers import money, number, percent
from noria.sizing.lending.deal import Deal, Financed


def _at(financed: Financed) -> str:
    return (
        f"at the {financed.product} price that earns the target"
        if financed.product
        else "at the case's prices"
    )


def _years(marked: Array) -> str:
    """Such as "years 1 to 3 and 9", from a yearly row."""
    runs = [
        [year for _, year in run]
        for _, run in groupby(enumerate(np.flatnonzero(marked) + 1), lambda pair: pair[1] - pair[0])
    ]
    *others, last = (f"{run[0]} to {run[-1]}" if run[1:] else str(run[0]) for run in runs)
    return f"year{'s' * bool(marked.sum() > 1)} " + " and ".join(filter(None, [", ".join(others), last]))


def loan_warnings(deal: Deal, financed: Financed, is_priced: bool) -> Iterator[str]:
    """A loan that is absent, or that would exceed the cost. Without a price, only what needs none is said."""
    case, terms, pro_forma = deal.financier.plant.case, deal.financier.terms, financed.expected
    project, debt = pro_forma.project, pro_forma.debt
    if not terms.borrows or (terms.target_dscr and not is_priced):
        return
    if not debt.payments.any():
        why = (
            "nothing is bought at the start"
            if not project.capital[0]
            else "the grant pays all the capital"
            if terms.grant_fraction == 1
            else f"no year of its term has a surplus {_at(financed)}"
            if project.funding.debt_fraction
            else "none of the initial capital may be borrowed, and no stage is built later"
        )
        untested = " limits.min_dscr therefore tests nothing." * (case.limits.min_dscr is not None)
        yield f"financing: there is no loan, because {why}.{untested}"
    elif debt.supported[0] > debt.loan[0] > 0 and project.funding.debt_fraction == 1:
        yield (
            f"financing: {_at(financed)}, the cover would carry a loan of {money(debt.supported[0], case.currency)}, "
            f"which is more than the project costs. It is held to {money(debt.loan[0], case.currency)}, all the "
            "capital that no grant pays. Lenders ask for equity: cap the loan with debt_fraction."
        )
    if terms.stage_debt_fraction and debt.payments.any() and not project.stages.any():
        yield "financing.stage_debt_fraction: has no effect, because nothing is built after the start."
    if case.limits.min_dscr is not None and case.limits.min_dscr < 1:
        yield "limits.min_dscr: a cover below 1 allows payments that the year's cash cannot meet."


def cash_warnings(financed: Financed) -> Iterator[str]:
    """The years in which the plant does not pay its way."""
    pro_forma = financed.expected
    funding, noise = pro_forma.project.funding, 1e-9 * np.abs(pro_forma.project.running_costs).max()
    cash, payments = pro_forma.cash_for_debt[0], pro_forma.debt.payments[0]
    if (negative := cash < -noise).any():
        costs = "running costs" + " and deposits for replacements" * funding.replacement_reserve
        is_skipped = funding.target_dscr and pro_forma.debt.loan[0] and negative[: funding.loan_years].any()
        skipped = " The first loan is paid nothing then, and its interest is added to it." * bool(is_skipped)
        yield (
            f"financing: {_at(financed)}, cash is negative in {_years(negative)}, because the {costs} exceed the "
            f"revenue. Equity pays the difference.{skipped}"
        )
    if (short := ~negative & (cash < payments * (1 - 1e-9) - noise)).any():
        yield (
            f"financing: {_at(financed)}, the cash of {_years(short)} does not cover the debt service. Equity "
            "pays the difference."
        )
    if (thin := financed.lenders.cover()[0] < (funding.target_dscr or -np.inf) * (1 - 1e-6)).any():
        yield (
            f"financing: {_at(financed)}, the cover is below target_dscr in {_years(thin)}, because the loans for "
            "later stages are repaid in equal payments. Lower stage_debt_fraction."
        )


def debt_notes(deal: Deal, financed: Financed) -> Iterator[str]:
    """What sets the size of the loan, and what the cover leaves out."""
    terms, pro_forma = deal.financier.terms, financed.expected
    debt, project = pro_forma.debt, pro_forma.project
    if not debt.payments.any():
        return
    if terms.target_dscr and debt.loan[0]:
        if debt.supported[0] > debt.loan[0]:
            cap = percent(project.funding.debt_fraction)
            setter = f"the cap of {cap} of the capital, so the cover is above its target"
        else:
            level = "" if deal.lenders is deal.expected else f" at {_LEVELS[terms.debt_yield or '']}"
            setter = f"the target cover of {number(terms.target_dscr, digits=3)}{level}"
        yield f"The loan is set by {setter}."
        if (grows := np.diff(debt.first_owed[0]) > 1e-9 * debt.loan[0]).any():
            yield f"The loan grows in {_years(grows)}, when the payment is less than the interest."
    unsaved = project.unsaved.by_year(project.funding.years)[0, 1:] * (debt.payments[0] > 0)
    ignored = (
        f", and ignores the replacements of {_years(unsaved < 0)}, which equity pays" if unsaved.any() else ""
    )
    if terms.tax_rate or ignored:
        yield f"The cover is {'after' if terms.dscr_after_tax else 'before'} tax{ignored}."


_LEVELS = {
    "p90": "the one-year P90 yield",
    "p99": "the one-year P99 yield",
    "p90_ten_years": "the ten-year P90 yield",
    "p99_ten_years": "the ten-year P99 yield",
}
