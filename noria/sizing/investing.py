"""The investor's figures for a batch of designs, on the terms of `[financing]`."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from noria.base.arrays import Array
from noria.base.errors import CaseError
from noria.cases.schema.case import Case
from noria.finance.cash_flows import net_present_value
from noria.finance.ledger import early
from noria.finance.returns import rate_of_return
from noria.finance.statement import sources_and_uses, statement
from noria.sizing.lending.deal import Deal, Financed
from noria.sizing.lending.downside import downside_cases
from noria.sizing.lending.financier import PRODUCTS
from noria.sizing.lending.notes import cash_warnings, debt_notes, loan_warnings
from noria.sizing.lending.yields import yield_fields
from noria.sizing.limits import cover_field
from noria.sizing.return_notes import why_no_irr

_FUNDS = ("equity", "loan", "debt_fraction")
"""They need a price only if the loan is sized on the revenue."""
_AT_A_PRICE = (*_FUNDS, "npv", "irr", "min_dscr", "llcr")
_IF_ANY = ("fees", "debt_reserve", "replacement_reserve", "replacement_deposits", "stage_payments")
_SEARCH_STRIDE = 20
"""A search looks for rates of return in steps this many times as wide: about 7 points."""


class Investor(NamedTuple):
    """What one design's result gains from `[financing]`."""

    fields: dict[str, Any]
    tables: dict[str, Any]
    warnings: list[str]


def check_cover(case: Case, missing: list[str]) -> None:
    """A limit on the debt service cover needs the prices whose keys are `missing`, unless the case is a bid."""
    if case.limits.min_dscr is not None and missing and not case.bid_product():
        raise CaseError.at(
            "limits.min_dscr", f"needs the revenue. Give {' and '.join(missing)}, or remove it."
        )


def searched_names(case: Case) -> list[str]:
    """Those of the investor's figures that `case` aims at or limits. The others would only slow a search."""
    names = [aim.removeprefix("investor_") for aim in case.search.objectives if aim.startswith("investor_")]
    return names + [cover_field(case).removeprefix("investor.")] * (case.limits.min_dscr is not None)


def searched_columns(deal: Deal, names: list[str]) -> dict[str, Array]:
    return {f"investor.{name}": _figure(deal, name, _SEARCH_STRIDE) for name in names}


def investor(deal: Deal | None, missing: list[str]) -> Investor:
    """Everything about one design. `missing` holds the keys of the prices that it lacks."""
    if deal is None:
        return Investor({}, {}, [])
    financier, terms = deal.financier, deal.financier.terms
    fields: dict[str, Any] = {f"{name}_price": _figure(deal, f"{name}_price")[0] for name in PRODUCTS}
    solved = [name for name in PRODUCTS if np.isfinite(fields[f"{name}_price"])]
    for product in (None, *solved):
        at = f"at_{product}_price." if product else ""
        names = [*_AT_A_PRICE, *["lender_min_dscr"] * bool(terms.debt_yield)]
        fields |= {at + name: _figure(deal, at + name)[0] for name in names}
        fields |= {at + name: charge for name, charge in _charges(deal, product)}
    project = deal.expected.project
    fields |= {"grant": project.grant[0] * project.funding.outlay.sum(), "target_irr": terms.target_irr}
    if financier.spreads:
        fields["yields"] = yield_fields(financier.plant, financier.spreads, deal.designs)

    # The accounts are at the price that is bid, or else at the case's prices, or else at one that it lacks.
    wanted = (financier.plant.case.bid_product(), *deal.unpriced)
    shown = next((name for name in wanted if name and name in solved), None)
    financed, is_priced = (
        deal.solved(shown) if shown else deal.at_the_cases_prices,
        bool(shown or not missing),
    )
    notes, warnings = (
        list(_price_notes(deal, fields, missing, shown)),
        list(loan_warnings(deal, financed, is_priced)),
    )
    tables = {}
    if is_priced:
        tables["statement"] = _statement(financed)
        fields |= {"accounts_at": shown or "case"} | _accounts(deal, financed)
        fields["loan_notes"] = list(debt_notes(deal, financed))
        warnings += cash_warnings(financed)
    named = {f"investor.{name}": value for name, value in (fields | {"notes": notes}).items()}
    return Investor(named, tables, warnings)


def _figure(deal: Deal, path: str, stride: int = 1) -> Array:
    """One field under `investor`, for each design; NaN where it lacks a price."""
    terms, absent = deal.financier.terms, np.full(deal.designs.count, np.nan)
    first, _, name = path.partition(".")
    if first.endswith("_price"):
        product = first.removeprefix("at_").removesuffix("_price")
        if terms.target_irr is None or product not in deal.products:
            return absent
        if not name:
            return deal.price(product)
        financed = deal.solved(product)
        if name == "irr":  # The target is a rate of return at this price, even where the flows have others.
            invests = financed.expected.equity_flows().denoised().amounts.min(axis=1) < 0
            return np.where(invests & np.isfinite(financed.price), terms.target_irr, np.nan)
    elif deal.unpriced and (terms.target_dscr or path not in _FUNDS):
        return absent
    else:
        financed, name = deal.at_the_cases_prices, path
    pro_forma, rate = financed.expected, deal.financier.plant.case.economics.discount_rate
    return {
        "equity": lambda: pro_forma.equity,
        "loan": lambda: pro_forma.debt.loan,
        "debt_fraction": lambda: pro_forma.borrowed_share,
        "npv": lambda: net_present_value(pro_forma.equity_flows(), rate),
        "irr": lambda: rate_of_return(pro_forma.equity_flows(), stride=stride),
        "min_dscr": pro_forma.least_cover,
        "lender_min_dscr": financed.lenders.least_cover,
        "llcr": pro_forma.loan_life_cover,
    }[name]()


def _charges(deal: Deal, solved: str | None) -> Iterator[tuple[str, float]]:
    """The two parts of the price `solved`, or else of each price in the case, in the first year with a demand."""
    priced = [solved] if solved else [name for name in deal.products if name not in deal.unpriced]
    for product in priced if deal.financier.contract.two_part else ():
        year = int(np.argmax(deal.volumes(deal.expected, product).delivered[0] > 0))
        if solved:
            price = deal.price(product)[0] * deal.financier.price_factors[product][year]
        else:
            price = deal.case_price(deal.expected, product)[0, year]
        output = deal.output_charge(product)[0]
        yield f"{product}_output_charge", output
        yield f"{product}_capacity_charge", price - output
        yield f"{product}_capacity_payment", (price - output) * deal.financier.contracted[product][year]


def _price_notes(deal: Deal, fields: dict[str, Any], missing: list[str], shown: str | None) -> Iterator[str]:
    if missing and not deal.financier.plant.case.bid_product():
        yield f"For the investor's figures at a price of your own, set {' and '.join(missing)}."
    if shown:
        yield f"The yearly statement sells {shown} at the price that earns the target."
    if not missing and np.isnan(fields["irr"]):
        yield why_no_irr(deal.at_the_cases_prices.expected.equity_flows())
    if any(fields[f"{product}_price"] < 0 for product in PRODUCTS):
        yield "A price below zero means that the other income earns more than the target by itself."
    if any(value < 0 for name, value in fields.items() if name.endswith("_capacity_charge")):
        yield "A capacity charge below zero means that the output charge is more than the whole price."


def _statement(financed: Financed) -> dict[str, Array]:
    table = {name: rows[0] for name, rows in statement(financed.expected).items()}
    if financed.lenders is not financed.expected:
        lenders = statement(financed.lenders)
        table |= {f"lender_{name}": lenders[name][0] for name in ("cash_for_debt", "dscr")}
    kept = {name: column for name, column in table.items() if name not in _IF_ANY or column.any()}
    return {"year": financed.expected.project.funding.dates.astype(int), **kept}


def _accounts(deal: Deal, financed: Financed) -> dict[str, Any]:
    sides = dict(zip(("sources", "uses"), sources_and_uses(financed.expected), strict=True))
    fields = {f"{side}.{name}": amounts[0] for side in sides for name, amounts in sides[side].items()}
    # Another yield or offtake wears the parts otherwise, so these need not be the dates of the cash flows.
    paid = early(financed.expected.project.unsaved)
    fields["replacements"] = [{"year": year, "amount": amount} for year, amount in paid]
    return fields | ({"downside": cases} if (cases := downside_cases(deal, financed)) else {})
