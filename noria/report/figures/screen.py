"""The figures of a screening: the ranking, and what the price of water turns on."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from noria.report.canvas import (
    SMALL,
    energy_rows,
    heading,
    legend,
    name_rows,
    panels,
    scale,
    stack_bars,
    user_label,
)
from noria.report.chart import Chart
from noria.report.labels import label_of
from noria.report.palette import CURTAILED, INK, KINDS, MUTED, SOLD, Look, series_line, short
from noria.results.data import ResultData
from noria.results.numbers import money, number

TABLES = ()
"""None is needed: the JSON document holds the curves as well."""

_MOST_BARS = 24
_MOST_LINES = 8


class _Curve(NamedTuple):
    table: str
    column: str
    name: str
    unit: str
    title: str
    held: str
    field: str = "water_price"


_CURVES = (
    _Curve("wind_speed", "wind_speed_m_s", "Mean wind speed", "m/s", "Cost of water against wind speed",
           "Every size is held.", "water_cost"),
    _Curve("plant_capacity", "capacity_m3_per_day", "Desalination capacity", "m³/day",
           "Price of water against the size of the desalination plant", "The renewable plant is held."),
    _Curve("export_price", "export_price", "Price of electricity sold", "¤/kWh",
           "Price of water against the price of electricity sold", "Every size is held."),
    _Curve("renewable_capacity", "renewable_kw", "Renewable capacity", "kW",
           "Price of water against the size of the renewable plant", "The desalination plant is held."),
)  # fmt: skip


def charts(result: ResultData, tables: dict[str, pd.DataFrame]) -> Iterator[Chart]:
    ranking = [
        name for name in result["screen.ranking"] if result["options"][name]["water_price"] is not None
    ]
    if not ranking:
        return
    yield _ranking(result, ranking[:_MOST_BARS])
    yield _energy(result, ranking[:_MOST_BARS])
    curves = {name: pd.DataFrame(columns) for name, columns in result.get("curves", {}).items()}
    if "price_by_index" in curves:
        yield _price_by_index(result, ranking, curves["price_by_index"])
    for curve in _CURVES:
        if curve.table in curves and curves[curve.table]["option"].isin(ranking).any():
            yield _curve(result, ranking, curve, curves[curve.table])


def _layers(
    result: ResultData, names: list[str], fields: dict[str, Look | str]
) -> list[tuple[Look, np.ndarray]]:
    """Bars of `fields`. Text in place of a look names the field that gives each option's kind of component."""
    layers: dict[Look, np.ndarray] = {}
    for field, look in fields.items():
        for row, name in enumerate(names):
            option = value = result["options"][name]
            for key in field.lstrip("-").split("."):
                value = value.get(key)
            if value:
                own = KINDS[option[look].partition(".")[0]] if isinstance(look, str) else look
                layers.setdefault(own, np.zeros(len(names)))[row] += -value if field[0] == "-" else value
    return list(layers.items())


def _ranking(result: ResultData, names: list[str]) -> Chart:
    parts: dict[str, Look | str] = {
        "desalination": KINDS["desalination"],
        "tanks": KINDS["tank"],
        "renewable": "source",
        "backup": "backup",
        "heat": KINDS["boiler"]._replace(label="Heat"),
        "project": KINDS["cost"],
        "sales": SOLD,
    }
    layers = _layers(result, names, {f"water_cost_by_part.{part}": look for part, look in parts.items()})
    costs, prices = (
        [result["options"][name][key] for name in names] for key in ("water_cost", "water_price")
    )
    places = np.arange(len(names))
    figure, (axes,) = panels(0.8 + 0.36 * len(names))
    stack_bars(axes, places, layers, "horizontal")
    axes.plot(costs, places, "o", color=INK, markerfacecolor="white", markersize=6, label="Cost")
    axes.plot(prices, places, "D", color=INK, markeredgecolor="white", markersize=7, label="Selling price")
    ends = np.maximum(prices, sum((np.maximum(values, 0) for _, values in layers), np.zeros(len(names))))
    for place, end, price in zip(places, ends, prices, strict=True):
        axes.annotate(number(price), (end, place), (8, 0), textcoords="offset points", va="center", fontsize=SMALL,
                      bbox={"color": "white", "pad": 1})  # fmt: skip
    _reference(result, axes, upright=True)
    axes.margins(x=0.1)
    axes.set_xlabel(label_of("water_cost", result["currency"]).scale.title("Cost and price of water"))
    name_rows(axes, [short(name) for name in names])
    legend(figure)
    return Chart(
        "ranking",
        "The ranking",
        "The bars are what each part adds to a cubic metre, with sales of electricity below zero. The number is "
        f"the selling price.{_first(len(names), len(result['screen.ranking']))}",
        f"Options in order of rank. {names[0]} is first, at {money(prices[0], result['currency'], 'm³')}.",
        figure,
    )


def _energy(result: ResultData, names: list[str]) -> Chart:
    layers = _layers(
        result,
        names,
        {
            "renewable_used_kwh": "source",
            "discharge_kwh": KINDS["battery"],
            "generator_kwh": KINDS["generator"],
            "grid_import_kwh": KINDS["grid"],
            "-grid_export_kwh": SOLD,
            "-curtailed_kwh": CURTAILED,
        },
    )
    return Chart(
        "energy",
        "Where each option's electricity comes from",
        "To the right of zero is what the water takes, by source; to the left, the surplus that it cannot use.",
        "Stacked bars of the electricity used and left over by each option.",
        energy_rows([short(name) for name in names], layers, "Electricity in a year"),
    )


def _price_by_index(result: ResultData, ranking: list[str], table: pd.DataFrame) -> Chart:
    figure, (axes,) = panels(3.3)
    _option_lines(axes, ranking, table, "profitability_index", "water_price")
    target = result["screen.profitability_index"]
    axes.axvline(target, color=MUTED, linewidth=0.9, label=f"Target index, {target:g}", zorder=1)
    _reference(result, axes, upright=False)
    axes.set_xlabel(label_of("profitability_index", "").title())
    axes.set_ylabel(label_of("water_price", result["currency"]).title())
    legend(figure)
    return Chart(
        "price_by_index",
        "Price of water against profitability index",
        "At an index of zero the price only covers the cost. The flatter a line, the less a better return adds "
        f"to the price.{_first(_MOST_LINES, len(ranking))}",
        "A rising line for each option: the selling price of water that earns each profitability index.",
        figure,
    )


def _curve(result: ResultData, ranking: list[str], curve: _Curve, table: pd.DataFrame) -> Chart:
    currency, target = result["currency"], result["screen.profitability_index"]
    across = label_of("coe", currency).scale if "¤" in curve.unit else scale(curve.unit, table[curve.column])
    table = table.assign(x=table[curve.column] / across.size)
    if "coverage" in table:
        # Water from a plant far too small for its turbines is so dear that it would flatten the rest.
        table = table[table["coverage"] >= min(0.2, result["screen.coverage"])]
    present = [name for name in ranking if (table["option"] == name).any()]
    by_index = curve.field == "water_price"
    figure, (left, right) = panels(3.0, 1, 2)
    at_target = table[np.isclose(table["profitability_index"], target)]
    _option_lines(left, ranking, at_target, "x", curve.field)
    left.set_ylabel(label_of(curve.field, currency).title())
    if by_index:
        heading(left, f"At an index of {target:g}")
        heading(right, f"{short(present[0], 22)}, at several indices")
        _index_lines(right, table[table["option"] == present[0]], ranking.index(present[0]))
    else:
        _option_lines(right, ranking, at_target, "x", "electricity_cost")
    right.set_ylabel(label_of(curve.field if by_index else "electricity_cost", currency).title())
    for axes in (left, right):
        axes.set_xlabel(across.title(curve.name))
    legend(figure)
    second = (
        "Each line on the right ends at its profitability index."
        if by_index
        else "On the right is the cost of a kilowatt-hour of wind: options with the same turbine share a line."
    )
    return Chart(
        curve.table,
        curve.title,
        f"{curve.held} {second}{_first(_MOST_LINES, len(present))}",
        f"{curve.title}, with a line for each of {', '.join(present[:_MOST_LINES])}.",
        figure,
    )


def _option_lines(axes: Axes, ranking: list[str], table: pd.DataFrame, x: str, y: str) -> None:
    """An option's line is styled by its rank, so that it is the same in every figure."""
    for name in [name for name in ranking if (table["option"] == name).any()][:_MOST_LINES]:
        rows = table[table["option"] == name]
        style = series_line(ranking.index(name), len(rows))
        axes.plot(rows[x], rows[y].astype(float), label=user_label(short(name)), **style)


def _index_lines(axes: Axes, table: pd.DataFrame, rank: int) -> None:
    table = table.dropna(subset="water_price")
    room, last = 0.06 * (table["water_price"].max() - table["water_price"].min()), -np.inf
    for index, rows in table.groupby("profitability_index"):
        axes.plot(rows["x"], rows["water_price"], color=series_line(rank)["color"], linewidth=1.2)
        last = max(rows["water_price"].iloc[-1], last + room)
        end = (rows["x"].iloc[-1], last)
        axes.annotate(f"{index:g}", end, (4, 0), textcoords="offset points", va="center", fontsize=SMALL,
                      annotation_clip=False)  # fmt: skip


def _reference(result: ResultData, axes: Axes, upright: bool) -> None:
    price = result["screen.reference_water_price"]
    if price is not None:
        label = f"Reference price, {price:g}"
        (axes.axvline if upright else axes.axhline)(
            price, color=INK, linewidth=0.9, linestyle=":", label=label
        )


def _first(shown: int, count: int) -> str:
    return f" The best {shown} of {count} options are drawn." if count > shown else ""
