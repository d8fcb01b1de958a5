"""The lender's model as live formulas: sources and uses, the cash waterfall, tax and the covers."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from noria.base.arrays import Array
from noria.finance.statement import CASH
from noria.report.summary.lender import figures_at, has_loan
from noria.report.words import term
from noria.report.workbook.debt import debt_sheet, terms_sheet
from noria.report.workbook.linked import Cell, Column, Linked, Sheet
from noria.results.data import ResultData

LINKED_ITEMS = {
    "capital": "capital",
    "grant": "grant",
    "loan": "borrowed",
    "fees": "fees_paid",
    "revenue": "revenue",
    "running_costs": "running_costs",
    "interest": "interest_paid",
    "principal": "principal",
    "debt_reserve": "from_reserve",
    "salvage": "salvage",
    "tax": "tax_paid",
}
"""The column of the waterfall for each item of the investor's cash flows."""
LIVE_FIGURES = {
    "loan": "loan",
    "equity": "equity",
    "debt_fraction": "share",
    "min_dscr": "least",
    "llcr": "llcr",
}


def lenders_model(result: ResultData) -> Linked | None:
    """The sheets, for a result that has a loan."""
    if not has_loan(result):
        return None
    found, terms = result.columns["statement"], result["case.financing"]
    table = dict.fromkeys((*CASH, "replacement_deposits", "stage_payments"), 0.0 * found["year"]) | dict(
        found
    )
    table.setdefault("lender_cash_for_debt", table["cash_for_debt"])
    sheets = [
        terms_sheet(terms, result["finance.years"]),
        _sources_and_uses(result, table, terms),
        debt_sheet(table, terms),
        _waterfall(table, terms),
        _tax(
            table,
            terms,
            sum(result[f"investor.uses.{key}"] for key in ("capital", "construction_interest", "fees")),
        ),
        _covers(table, terms),
    ]
    return Linked(table["year"].tolist(), sheets)


def _sources_and_uses(result: ResultData, table: Mapping[str, Array], terms: Mapping[str, Any]) -> Sheet:
    figures, investor = result[figures_at(result)], result["investor"]
    rate, total = terms["interest_rate"], sum(investor["uses"].values())

    def until_0(name: str) -> str:
        return f"SUMPRODUCT({{{name}:}}*({{year:}}<=0))"

    def item(side: str, key: str, formula: str) -> Cell:
        return Cell(term(f"investor.{side}.{key}").label, investor[side][key], formula)

    cap = "{gearing}*{whole}"
    cells = {
        "use_capital": item("uses", "capital", "-SUM({capital:})"),
        "use_interest": item("uses", "construction_interest", until_0("interest")),
        "use_fees": item("uses", "fees", until_0("fees")),
        "use_reserve": item("uses", "debt_reserve", "{reserve@0}"),
        "use_deposit": item("uses", "replacement_reserve", "-{deposits@0}"),
        "uses": Cell(
            "All uses", total, "{use_capital}+{use_interest}+{use_fees}+{use_reserve}+{use_deposit}"
        ),
        "loan": item("sources", "loan", f"MIN({{carried@0}},{cap})" if "target_dscr" in terms else cap),
        "source_grant": item("sources", "grant", "SUM({grant:})"),
        "equity": item("sources", "equity", "{purchases@0}-" + until_0("to_equity")),
        "sources": Cell("All sources", total, "{loan}+{source_grant}+{equity}"),
        "whole": Cell(
            "Capital less the grant, with interest until year 0",
            -((table["capital"] + table["grant"]) / (1.0 + rate) ** table["year"]).sum(),
            "-SUMPRODUCT(({capital:}+{grant:})/(1+{rate})^{year:})",
        ),
        "share": Cell(
            "Share of it that is borrowed", figures["debt_fraction"], "IF({whole}>0,{loan}/{whole},0)", "%"
        ),
        "least": Cell(term("investor.min_dscr").label, figures["min_dscr"], "MIN({dscr:})", "ratio"),
        "llcr": Cell(
            term("investor.llcr").label,
            figures["llcr"],
            "SUMPRODUCT({cash:}*({year:}>0)*({year:}<=SUMPRODUCT(MAX({year:}*({payment:}>0))))/(1+{rate})^{year:})"
            "/SUMPRODUCT({payment:}/(1+{rate})^{year:})",
            "ratio",
        ),
    }
    return Sheet("Sources and uses", "Until operation starts, at the end of year 0.", cells)


def _waterfall(table: Mapping[str, Array], terms: Mapping[str, Any]) -> Sheet:
    def item(key: str, formula: Any = "") -> Column:
        return Column(term(f"statement.{key}").label, table[key], formula)

    tax, after_tax = {"tax_paid": item("tax", "-{tax}")}, bool(terms.get("dscr_after_tax"))
    above = {"revenue": item("revenue"), "running_costs": item("running_costs")}
    above |= {"deposits": item("replacement_deposits"), **(tax if after_tax else {})}
    unsaved = table["later_purchases"] + table["replacement_reserve"] - table["replacement_deposits"]
    below = {
        "interest_paid": item("interest", lambda year: "-{interest}" * (year > 0)),
        "principal": item("principal", lambda year: "({interest}-{payment})" * (year > 0)),
        **({} if after_tax else tax),
        "from_reserve": item("debt_reserve", "{reserve-1}-{reserve}"),
        "capital": item("capital"),
        "grant": item("grant"),
        "borrowed": item("loan", "{drawn}"),
        "fees_paid": item("fees", "-{fees}"),
        "purchases": Column("Later purchases that no reserve pays", unsaved),
        "salvage": item("salvage"),
    }

    def total(*names: str) -> str:
        return "+".join(f"{{{name}}}" for name in names)

    cash = item("cash_for_debt", lambda year: total(*above) * (year > 0))
    columns = {**above, "cash": cash, **below, "to_equity": item("to_equity", total(*above, *below))}
    about = "Money paid out is negative. The sheet Investor discounts these flows, each from its date."
    return Sheet("Waterfall", about, columns)


def _tax(table: Mapping[str, Array], terms: Mapping[str, Any], first_cost: float) -> Sheet:
    first = (first_cost - table["grant"].sum()) * table["written_off_share"]
    refunds, later = terms.get("tax_losses") == "refund", np.round(-table["depreciation"] - first, 6)
    columns = {
        "written_off": Column(
            term("statement.written_off_share").label, table["written_off_share"], unit="%"
        ),
        "later_depreciation": Column("Depreciation of later purchases", later),
        "depreciation": Column(
            "Depreciation",
            -table["depreciation"],
            "({use_capital}-{source_grant}+{use_interest}+{use_fees})*{written_off}+{later_depreciation}",
        ),
        "income": Column(
            "Taxable income",
            table["taxable_income"],
            "{revenue}+{running_costs}+{interest_paid}+{salvage}-{depreciation}",
        ),
        "losses": Column(
            "Losses carried", table["losses_carried"], "0" if refunds else "MAX({losses-1}-{income},0)"
        ),
        "tax": Column(
            "Tax", -table["tax"], "IF({year}>{holiday},{tax_rate},0)*({income}+{losses}-{losses-1})"
        ),
    }
    return Sheet(
        "Tax",
        f"A loss {'earns its tax back at once' if refunds else 'is set against later profits'}.",
        columns,
    )


def _covers(table: Mapping[str, Array], terms: Mapping[str, Any]) -> Sheet:
    def cover(key: str, cash: str) -> Column:
        formula = f'IF({{payment}}>0,{{{cash}}}/{{payment}},"")'
        return Column(term(f"statement.{key}").label, table.get(key, table["dscr"]), formula, "ratio")

    lenders, operates = table["lender_cash_for_debt"], table["year"] > 0
    before_tax = (table["revenue"] + table["running_costs"] + table["replacement_deposits"]) * operates
    after_tax = bool(terms.get("dscr_after_tax"))
    columns = {
        "covering": Column(term("statement.cash_for_debt").label, table["cash_for_debt"], "{cash}"),
        "covered": Column("Debt service", -table["interest"] - table["principal"], "{payment}"),
        "dscr": cover("dscr", "covering"),
        "change": Column(
            "Change in the sizing case" + ", with its tax" * after_tax, np.round(lenders - before_tax, 6)
        ),
        "lender_cash": Column(
            term("statement.lender_cash_for_debt").label,
            lenders,
            lambda year: "{revenue}+{running_costs}+{deposits}+{change}" * (year > 0),
        ),
        "lender_dscr": cover("lender_dscr", "lender_cash"),
    }
    about = "The sizing case has the yield on which the debt is sized."
    circular = " Its tax is a value, because a formula would be circular: run Noria again after a change."
    return Sheet("Covers", about + circular * after_tax, columns)
