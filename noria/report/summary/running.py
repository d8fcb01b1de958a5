"""How a design is run and billed: the controller's settings, the strategies compared, and the invoices."""

import calendar

import numpy as np

from noria.cases.schema.labels import choice
from noria.report.summary.sections import Name, Section, Text, Value
from noria.report.words import term
from noria.results.data import ResultData
from noria.results.numbers import number, percent


def sections(result: ResultData) -> list[Section]:
    return [*operation(result), *_invoices(result)]


def operation(result: ResultData) -> list[Section]:
    return [_controller(result), _strategies(result)]


def _controller(result: ResultData) -> Section:
    settings = result.get("dispatch.controller") or {}
    rows: list[list[Text]] = [
        [f"{term(f'dispatch.controller.{key}').label} ({key})", percent(it)] for key, it in settings.items()
    ]
    return Section("The predictive controller's settings", rows)


def _strategies(result: ResultData) -> Section:
    found = result.get("dispatch.strategies") or []
    if not found:
        return Section("Strategies")
    keys = [key for key in ("discharge_kwh", "unmet_kwh", "unmet_m3") if any(row[key] for row in found)]
    keys = ["running_cost", "gap_recovered", *keys]
    rows: list[list[Text]] = [
        [choice(row["strategy"]), *(Value(f"dispatch.strategies.{key}", row[key]) for key in keys)]
        for row in found
    ]
    note = (
        "The running cost is fuel, O&M by use, the bills net of sales, any shortage penalty, and the cycles that "
        "shorten a battery's life. The gap is that between load following and perfect foresight."
    )
    headings = ["Strategy", *(term(f"dispatch.strategies.{key}").label for key in keys)]
    return Section(
        f"The same design under each strategy{' in year 1' * bool(result.get('years'))}",
        rows,
        headings,
        [note],
    )


def _invoices(result: ResultData) -> list[Section]:
    """One table for each bill, in which the baseline's lines stand beside the design's."""
    table = result.columns.get("invoices")
    if table is None:
        return []
    found, money = [], result["currency"]
    for part in dict.fromkeys(table["part"]):
        lines: dict[tuple[int, str], dict[str, int]] = {}
        for at in np.flatnonzero(table["part"] == part).tolist():
            lines.setdefault((int(table["month"][at]), str(table["line"][at])), {})[
                str(table["side"][at])
            ] = at
        sides = [side for side in ("before", "after") if any(side in line for line in lines.values())]
        rows: list[list[Text]] = []
        for month in sorted({month for month, _ in lines}):
            own = {name: line for (other, name), line in lines.items() if other == month}
            for name, line in own.items():
                cells = (cell for side in sides for cell in _cells(table, line.get(side)))
                rows.append([calendar.month_abbr[month], name, *cells])
            totals = (
                sum(table["amount"][line[side]] for line in own.values() if side in line) for side in sides
            )
            rows.append(
                [
                    calendar.month_abbr[month],
                    "Total",
                    *(it for sum_ in totals for it in ("", "", f"{sum_:,.2f}")),
                ]
            )
        names = {"before": "Baseline: ", "after": "Design: "} if len(sides) > 1 else {sides[0]: ""}
        columns = ("Quantity", "Price", f"Amount{f', {money}' * bool(money)}")
        headings = [
            "Month",
            "Line",
            *(
                f"{names[side]}{it[0].lower() if names[side] else it[0]}{it[1:]}"
                for side in sides
                for it in columns
            ),
        ]
        title = (Name(str(part)), f": the bill{' in year 1' * bool(result.get('years'))}, line by line")
        found.append(Section(title, rows, headings, detail=True))
    return found


def _cells(table: dict[str, np.ndarray], at: int | None) -> tuple[str, str, str]:
    if at is None:
        return "", "", ""
    quantity, price = table["quantity"][at], table["price"][at]
    return (
        number(quantity, str(table["unit"][at]), 6) if np.isfinite(quantity) else "",
        f"{price:,.6g}" if np.isfinite(price) else "",
        f"{table['amount'][at]:,.2f}",
    )
