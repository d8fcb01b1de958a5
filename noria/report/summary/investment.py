"""One design as an investment: its savings, the grid's bill, and the investor's figures."""

import calendar
import re
from dataclasses import replace

import numpy as np

from noria.finance.statement import CASH
from noria.report.summary import lender
from noria.report.summary.sections import Section, Text, Value, pairs
from noria.report.words import term
from noria.results.data import ResultData
from noria.results.numbers import percent

_SAVINGS = (
    "baseline_npc",
    "npv",
    "irr",
    "capital",
    "baseline_first_year",
    "first_year",
    "payback_years",
    "discounted_payback_years",
)
_PRODUCTS = ("water", "electricity", "heat")
_CHARGES = ("purchases", "demand_charges", "fixed_charges", "minimum_charges", "taxes", "sales")
_BOOKS = ("depreciation", "taxable_income", "losses_carried", "debt", "dscr")


def sections(result: ResultData) -> list[Section]:
    financed = [*_investor(result), *lender.sections(result)]
    return [_savings(result), cost_recovery(result), *financed, *_bills(result), *_statement(result)]


def _savings(result: ResultData) -> Section:
    title = "Savings, in constant money"
    if "savings" not in result.data or not (result["finance.npc"] or result["finance.capital"]):
        return Section(title)
    said = [*filter(None, [result.get("savings.baseline")]), *result["savings.notes"]]
    if result["savings.npv"] is None:
        return Section("Savings", notes=said)
    if not (result["savings.npv"] or result["savings.first_year"]):
        return Section(
            title, notes=[*said, "The design saves nothing."], detail=not result.get("case.baseline")
        )
    rows = pairs(result, *(f"savings.{key}" for key in _SAVINGS))
    return Section(title, rows + avoided(result), notes=said)


def avoided(result: ResultData) -> list[list[Text]]:
    """The rows of the fuel, in each unit that it is counted in, and of the CO₂."""
    fuels = result.get("savings.fuels") or [{"unit": "", "per_year": result["savings.fuel"]}]
    rows: list[list[Text]] = [
        [term("savings.fuel").label, Value("savings.fuel", fuel["per_year"], fuel["unit"])]
        for fuel in fuels
        if fuel["per_year"]
    ]
    return rows + pairs(result, "savings.co2_kg", zeros=False)


def cost_recovery(result: ResultData) -> Section:
    """The tariffs of a public scheme, and the grant that the case's own need."""
    levels = ("running", "with_replacements", "full")
    rows = pairs(result, *(f"cost_recovery.{product}.{level}" for product in _PRODUCTS for level in levels))
    rows += _tariffs(result) * (result.get("cost_recovery.grant") is not None) + pairs(
        result, "cost_recovery.grant"
    )
    rows += pairs(result, "cost_recovery.grant_fraction", "cost_recovery.yearly_subsidy", zeros=False)
    return Section("Cost recovery, in constant money", rows, notes=result.get("cost_recovery.notes", []))


def _tariffs(result: ResultData) -> list[list[Text]]:
    return [
        [f"{term(key).label} in the case", Value(key, price)]
        for key in (f"economics.{product}_price" for product in _PRODUCTS)
        if isinstance(price := result.get(f"case.{key}"), int | float)
    ]


def _charges(result: ResultData, at: str) -> list[list[Text]]:
    parts = ("capacity_charge", "output_charge", "capacity_payment")
    return pairs(result, *(f"{at}.{product}_{part}" for product in _PRODUCTS for part in parts))


def investor_sections(result: ResultData) -> list[Section]:
    """A section for each price at which the investor's figures are known. The price that is bid comes first."""
    if "investor" not in result.data:
        return []
    found = [_at_solved_price(result, product) for product in _PRODUCTS]
    found = [section for section in found if section.rows]
    if result["investor.npv"] is not None or not found:
        title = "The investor" + ", at the case's prices" * (result["investor.npv"] is not None)
        rows = _tariffs(result) + _charges(result, "investor")
        rows += _funding(result, "investor") + pairs(result, "investor.npv", "investor.irr")
        rows += pairs(result, "investor.min_dscr", "investor.lender_min_dscr")
        is_bid = re.search(r"investor_\w+_price", str(result.get("case.search.objective")))
        found.insert(len(found) if is_bid else 0, Section(f"{title}, in nominal money", rows))
    return found


def _funding(result: ResultData, at: str) -> list[list[Text]]:
    rows = pairs(result, "investor.grant", f"{at}.loan", zeros=False)
    return rows + pairs(result, f"{at}.equity")


def _at_solved_price(result: ResultData, product: str) -> Section:
    at = f"investor.at_{product}_price"
    title = f"The investor, at the {product} price that earns the target, in nominal money"
    if not (rows := pairs(result, f"investor.{product}_price")):
        return Section(title)
    rows += _charges(result, at) + _funding(result, at)
    rows += [
        [term(f"investor.{key}").label, Value(f"investor.{key}", cover)]
        for key in ("min_dscr", "lender_min_dscr")
        if (cover := result.get(f"{at}.{key}")) is not None
    ]
    several = sum(result.get(f"investor.{each}_price") is not None for each in _PRODUCTS) > 1
    other = ", with any other product at the case's price, or at zero if it has none" * several
    indexed = result.get("case.financing.indexed_share", 1)
    what = "the capacity charge" if result.get("case.financing.tariff") == "two_part" else "it"
    money = (
        "the money of the start of operation"
        if result.get("case.economics.construction")
        else "today's money"
    )
    note = (
        f"The price earns {percent(result['investor.target_irr'])} on equity after tax{other}. It is in {money}, "
        f"and {f'{percent(indexed)} of {what} ' * (indexed < 1)}rises with inflation."
    )
    note += f" It also follows trends.{product}_price." * bool(result.get(f"case.trends.{product}_price"))
    return Section(title, rows, notes=[note])


def _investor(result: ResultData) -> list[Section]:
    found = investor_sections(result)
    return [
        *found[:-1],
        *(replace(last, notes=[*last.notes, *result["investor.notes"]]) for last in found[-1:]),
    ]


def _bills(result: ResultData) -> list[Section]:
    """The year's items for the terminal, and the months for the page."""
    bills = result.columns.get("bills", {})
    sides = [side for side in ("before", "after") if f"{side}.total" in bills]
    items = [item for item in _CHARGES if any(np.any(bills.get(f"{side}.{item}", 0)) for side in sides)]
    if not items:
        return []
    compared = "before" in sides
    names = {"before": "Baseline", "after": "Design"}
    in_full = [(side, item) for side in sides for item in (*items * (len(items) > 1), "total", "peak_kw")]

    def by_month(columns: list[tuple[str, str]], title: str, detail: bool) -> Section:
        rows: list[list[Text]] = []
        for at, month in enumerate([*bills["month"], None]):
            cells = []
            for side, item in columns:
                amounts = bills.get(f"{side}.{item}", 0 * bills["month"])
                whole = amounts.max() if item == "peak_kw" else amounts.sum()
                amount = float(amounts[at] if month else whole)
                cells.append(Value(f"bill.{item}", round(amount) if abs(whole) > 1000 else amount))
            rows.append([calendar.month_abbr[month] if month else "All", *cells])
        labels = [term(f"bill.{item}").label for _, item in columns]
        if compared:
            labels = [
                f"{names[side]}: {label.lower()}" for (side, _), label in zip(columns, labels, strict=True)
            ]
        return Section(title, rows, ["Month", *labels], detail=detail)

    title = f"The grid's bill{' in year 1' * bool(result.get('years'))}, in constant money"
    brief = [(side, item) for item in ("total", "peak_kw") for side in sides]
    found = [by_month(brief, title, detail=not compared and len(items) == 1)]
    return found + [by_month(in_full, f"{title}, by item", detail=True)] * (len(items) > 1)


def _statement(result: ResultData) -> list[Section]:
    if "statement" not in result.columns:
        return []
    paid = "Money paid out is negative. Running costs are net of sales to the grid."
    stand = "Losses carried and debt are as they stand at the end of the year."
    return [
        lender.yearly(result, "The investor's cash flow", (*CASH, "to_equity"), paid),
        lender.yearly(result, "Tax and debt", _BOOKS, stand),
    ]
