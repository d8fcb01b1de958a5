"""The sheets of cash flows, whose NPV and IRR are formulas.

A replacement is paid on the day when a part wears out, so it has a row of its own between two year ends.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_col_to_name

from noria.cases.schema.labels import key_name
from noria.finance.statement import CASH
from noria.report.summary.lender import figures_at
from noria.report.words import lower, path_name, term
from noria.report.workbook.lender import LINKED_ITEMS
from noria.report.workbook.linked import Linked
from noria.report.workbook.sheets import Book, Formula
from noria.results.data import ResultData

_TOP = 9
"""The row number of the first payment."""
_NOT_CASH = ("depreciation", "taxable_income", "losses_carried", "debt", "dscr")


class Account(NamedTuple):
    """Money in (positive) and out, from one point of view."""

    title: str
    about: str
    rate: float
    yearly: pd.DataFrame
    """A column for each item, and a row for each year, by which it is indexed."""
    early: list[tuple[str, float, float]]
    """The item, the date and the amount of what falls before the end of its year."""
    npv: float | None
    irr: float | None
    memo: pd.DataFrame | None = None
    """Columns to show beside the flows."""
    model: Linked | None = None
    """The lender's sheets, which its items follow."""


def accounts(result: ResultData, tables: dict[str, pd.DataFrame], model: Linked | None) -> Iterator[Account]:
    """The project's own flows, and those of its savings and its investor where it has them."""

    def early(table: str) -> list[tuple[str, float, float]]:
        return list(tables[table].itertuples(index=False, name=None)) if table in tables else []

    real, own, npv = result["finance.real_rate"], early("replacements"), result["finance.npv"]
    yield Account(
        "Cash flows",
        "In constant money."
        + " The output has no price, so the NPV is minus the net present cost." * (npv is None),
        real,
        tables["cash_flows"].drop(columns=["year", "net", "discounted", "balance"]),
        own,
        -result["finance.npc"] if npv is None else npv,
        result["finance.irr"],
    )
    if "savings" in tables:
        costs = tables["savings"]
        yield Account(
            "Savings",
            f"In constant money. {result['savings.baseline']}",
            real,
            pd.DataFrame(
                {"baseline_cost_avoided": costs["baseline_cost"], "design_cost": -costs["design_cost"]}
            ),
            [("design_cost", date, amount) for _, date, amount in own]
            + [
                ("baseline_cost_avoided", date, -amount) for _, date, amount in early("baseline_replacements")
            ],
            result["savings.npv"],
            result["savings.irr"],
        )
    if "statement" in tables:
        inflation, statement = (
            result.get("case.economics.inflation_rate", 0),
            tables["statement"].set_index("year"),
        )
        figures = result[figures_at(result)]
        # A result of 0.2.0 lacks the field. Its investor's dates are those of the cash flows.
        alike = [{"year": date, "amount": amount * (1 + inflation) ** date} for _, date, amount in own]
        replaced = result["investor"].get("replacements", alike)
        yield Account(
            "Investor",
            " ".join(
                ["The owner's flows after the loan and tax, in nominal money.", *result["investor.notes"]]
            ),
            (1 + real) * (1 + inflation) - 1,
            statement[[item for item in CASH if item in statement]],
            [("later_purchases", each["year"], each["amount"]) for each in replaced],
            figures["npv"],
            result["investor.target_irr"] if figures["npv"] is None else figures["irr"],
            None if model else statement[list(_NOT_CASH)],
            model,
        )


def dated(account: Account) -> pd.DataFrame:
    """The account's items with a row for each date."""
    flows = account.yearly.set_axis(account.yearly.index.astype(float)).astype(float)
    for item, date, amount in account.early:
        if date not in flows.index:
            flows.loc[date] = 0.0
        flows.loc[date, item] += amount
        flows.loc[max(np.ceil(date), 0), item] -= amount
    # What was moved out of a year leaves the rounding of the saved tables behind.
    return flows.where(flows.abs() > 1e-10 * flows.abs().max(), 0.0).sort_index()


def write_account(book: Book, account: Account) -> tuple[Formula, Formula | str]:
    """Add the account's sheet. Returns references to its NPV and its IRR."""
    flows = dated(account)
    dates, net = flows.index.to_numpy(), flows.sum(axis=1).to_numpy()
    present = net / (1 + account.rate) ** dates
    last_item, net_at, present_at, _, day_at = (xl_col_to_name(flows.shape[1] + at) for at in range(5))
    end = _TOP + len(flows) - 1

    def span(column: str, first: int = _TOP) -> str:
        return f"${column}${first}:${column}${end}"

    def cell(item: str, date: float, amount: float) -> Formula | float:
        if account.model and item in LINKED_ITEMS and date % 1 == 0:
            return Formula(account.model.link(LINKED_ITEMS[item], int(date)), amount)
        return amount

    rows: list[list[Any]] = []
    for at, (date, *amounts) in enumerate(flows.itertuples(name=None)):
        row = _TOP + at
        rows.append(
            [
                date,
                *(cell(item, date, amount) for item, amount in zip(flows, amounts, strict=True)),
                Formula(f"SUM(B{row}:{last_item}{row})" if amounts else "0", net[at]),
                Formula(f"{net_at}{row}/(1+$B$3)^A{row}", present[at]),
                Formula(f"SUM({present_at}${_TOP}:{present_at}{row})", present[: at + 1].sum()),
                *[Formula(f"1+ROUND((A{row}-$A${_TOP})*365,0)", 1 + round((date - dates[0]) * 365))]
                * bool(account.early),
                *(account.memo.loc[int(date)] if account.memo is not None and date % 1 == 0 else ()),
            ]
        )
    amounts_at, years_at = span(net_at), span("A")
    npv = f"{net_at}{_TOP}+NPV(B3,{span(net_at, _TOP + 1)})"
    irr, near = f"IRR({amounts_at},{account.irr or 0:.4f})", []
    if account.early or dates[0]:
        npv = f"SUMPRODUCT({amounts_at}/(1+B3)^{years_at})"
    if account.early:
        # XIRR needs a first payment, and knows only whole days. One of Newton's steps makes it exact.
        first = _TOP + int(np.argmax(net != 0))
        rough = f"XIRR({span(net_at, first)},{span(day_at, first)},{account.irr or 0:.4f})"
        near = ["IRR with dates to the day", Formula(rough, account.irr or 0, "%")]
        irr = f"B6+SUMPRODUCT({amounts_at}/(1+B6)^{years_at})/SUMPRODUCT({years_at}*{amounts_at}/(1+B6)^({years_at}+1))"
    about = account.about
    if account.npv is not None and abs(present.sum() - account.npv) > 1e-7 * np.abs(present).sum():
        about += (
            " This result lacks the dates of its replacements, so these figures are near ones. Run it again."
        )
    no_irr = "None: see the report's notes"
    head: list[list[Any]] = [
        [f"{account.title}, {book.currency}".removesuffix(", ")],
        [about],
        ["Discount rate", Formula("", account.rate, "%")],
        ["NPV", Formula(npv, present.sum())],
        ["IRR", no_irr if account.irr is None else Formula(irr, account.irr, "%")],
        near if account.irr is not None else [],
        [],
    ]
    headings = ["Date, years", *map(_item_name, flows), "Net", "Discounted", "Cumulative"]
    headings += ["Day"] * bool(account.early) + [
        *map(_item_name, () if account.memo is None else account.memo)
    ]
    units = ["years" if name == "Date, years" else "" if name == "DSCR" else "¤" for name in headings]
    book.table(account.title, headings, rows, units, head)
    link = no_irr if account.irr is None else Formula(f"'{account.title}'!B5", account.irr, "%")
    return Formula(f"'{account.title}'!B4", present.sum()), link


def _item_name(item: str) -> str:
    owner, _, key = item.rpartition(".")
    if owner == "revenue":
        return f"Revenue from {key}"
    return f"{path_name(owner)}, {lower(term(f'costs.{key}').label)}" if owner else key_name(key)
