"""A project's life: supply in each year, the margin to each limit, and purchases on a time line."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from noria.base.arrays import Array
from noria.cases.schema.case import ACCOUNTS
from noria.report.canvas import (
    OVERLAY,
    SMALL,
    heading,
    legend,
    name_rows,
    panel_grid,
    panels,
    scale,
    stack_bars,
    whole_numbers,
)
from noria.report.chart import Chart
from noria.report.palette import ACCENT, ALARM, CURTAILED, INK, PALE, SOLD, UNMET, Look, component_looks
from noria.report.summary.life import year_given
from noria.report.words import term
from noria.results.data import ResultData, flattened
from noria.results.numbers import in_currency, money, number

_YEAR = "Year of the project"
_IN_THE_YEAR: dict[str, Any] = {"marker": "o", "color": ACCENT, "markersize": 3, "label": "In the year"}
_PEAKS = {
    "electricity": ("Peak load, generators and grid", "kW"),
    "water": ("Busiest day and desalination", "m³/day"),
}
_LABELLED = 4
"""Up to so many purchases of one part each show their price."""


def life_charts(result: ResultData) -> Iterator[Chart]:
    """Nothing, unless the project's years differ."""
    if result.get("years"):
        years = pd.DataFrame([flattened(year) for year in result["years"]])
        yield from _supply(result, years)
        yield from _margins(result)
        yield from _time_line(result)


def stress_charts(result: ResultData, years: pd.DataFrame) -> Iterator[Chart]:
    """The cost of a search's design in each other weather year, cheapest first."""
    if not years["finance.npc"].any():
        return
    years = years.sort_values("finance.npc")
    npc, kept, places = (
        years["finance.npc"].to_numpy(),
        years["feasible"].to_numpy(),
        np.arange(len(years)) + 1,
    )
    unit = scale(result["currency"], npc)
    figure, (axes,) = panels(2.7)
    p10, p90 = result["stress.npc_p10"], result["stress.npc_p90"]
    axes.axhspan(p10 / unit.size, p90 / unit.size, color=PALE, alpha=0.35, linewidth=0, label="P10 to P90")
    axes.axhline(
        result["finance.npc"] / unit.size, color=INK, linewidth=0.9, linestyle="--", label="As sized"
    )
    for shown, marker, colour, label in (
        (kept, "o", ACCENT, "Limits kept"),
        (~kept, "X", ALARM, "Limits broken"),
    ):
        if shown.any():
            axes.plot(places[shown], npc[shown] / unit.size, marker, color=colour, label=label)
    axes.set(xlabel="Weather years, in the order of their cost", ylabel=unit.title("Net present cost"))
    whole_numbers(axes.xaxis)
    legend(figure)
    costs = f"{money(p10, result['currency'])} to {money(p90, result['currency'])}"
    yield Chart(
        "stress",
        "The design in other weather",
        f"Each mark is the project's cost if all its years had that weather. {result['stress.message']} "
        f"{year_given(result)}".rstrip(),
        f"Marks of the net present cost in {len(years)} weather years. Eight in ten lie from {costs}.",
        figure,
    )


def _supply(result: ResultData, years: pd.DataFrame) -> Iterator[Chart]:
    def column(path: str) -> Array:
        return years[path].to_numpy(float) if path in years else np.zeros(len(years))

    power = _sources(result, years, "power") | {UNMET: column("energy.unmet_kwh")}
    power |= {
        SOLD: -column("energy.grid_export_kwh"),
        CURTAILED: -column("energy.curtailed_kwh"),
    }
    water = _sources(result, years, "water") | {UNMET: column("water.unmet_m3")}
    heat = _sources(result, years, "heat") | {
        UNMET: column("heat.unmet_kwh"),
        CURTAILED: -column("heat.dumped_kwh"),
    }
    wanted = sum(column(f"energy.{use}_kwh") for use in ("demand", "water", "heat")) - column(
        "energy.shed_kwh"
    )
    sides = [
        side
        for side in (
            ("Electricity", "kWh", power, np.asarray(wanted)),
            ("Water", "m³", water, column("water.demand_m3")),
            ("Heat", "kWh", heat, column("heat.demand_kwh") + column("heat.water_kwh")),
        )
        if side[3].any()
    ]
    if not sides:
        return
    figure, grid = panel_grid(len(sides), 2.6, 1, sharex=True)
    for axes, (name, unit_name, layers, demand) in zip(grid, sides, strict=True):
        unit = scale(unit_name, demand, *layers.values())
        stack_bars(axes, years["year"], [(look, amounts / unit.size) for look, amounts in layers.items()])
        axes.plot(years["year"], demand / unit.size, label="Demand", **OVERLAY)
        axes.set_ylabel(unit.title(name))
        _count_years(axes, len(years))
    grid[-1].set_xlabel(_YEAR)
    legend(figure)
    yield Chart(
        "life_supply",
        "Supply in each year",
        "Each year's supply stands above zero, and what is sold or thrown away below. The demand for electricity "
        "includes what making water and heat takes, and not what is shed in outages. Stores are left out, as they "
        "give back what they took, less their losses.",
        f"Stacked bars of the supply by source in each of {len(years)} years, with the demand as a line.",
        figure,
    )


def _sources(result: ResultData, years: pd.DataFrame, side: str) -> dict[Look, Array]:
    """What each part that is no store gives to one network."""
    layers: dict[Look, Array] = {}
    for path, look in component_looks(result["components"]).items():
        flows = ACCOUNTS[path.partition(".")[0]].FLOWS
        if path == "grid" or not any(flow.draws == side for flow in flows):
            for flow in flows:
                if flow.feeds == side and f"components.{path}.{flow.name}" in years:
                    layers[look] = layers.get(look, 0) + years[f"components.{path}.{flow.name}"].to_numpy(
                        float
                    )
    return layers


def _margins(result: ResultData) -> Iterator[Chart]:
    # A shortage that is zero in every year says nothing of the margin. The peaks do.
    limits = [limit for limit in result["life.limits"] if limit["limit"] or any(limit["values"])]
    peaks = result.get("life.peaks", {})
    if not (limits or peaks):
        return
    firsts = {limit["key"]: limit.get("year") for limit in result["broken_limits"]}
    figure, grid = panel_grid(len(limits) + len(peaks), 2.3, 2)
    for axes, (side, peak) in zip(grid[len(limits) :], peaks.items(), strict=True):
        title, unit_name = _PEAKS[side]
        unit, years = scale(unit_name, *peak.values()), np.arange(len(peak["demand"])) + 1
        capacity = np.divide(peak["capacity"], unit.size)
        axes.stairs(
            capacity, np.append(years, years[-1] + 1) - 0.5, baseline=None, color=INK, label="Capacity"
        )
        axes.plot(years, np.divide(peak["demand"], unit.size), **_IN_THE_YEAR)
        heading(axes, unit.title(title))
    for axes, limit in zip(grid, limits, strict=False):
        entry, values = term(limit["field"]), np.array(limit["values"], dtype=float)
        # A design that sits on a limit differs from it by rounding alone, which the axis would magnify.
        values[np.isclose(values, limit["limit"], rtol=1e-6, atol=0)] = limit["limit"]
        years, shown = np.arange(len(values)) + 1, values / entry.size
        unit = scale(in_currency(entry.unit, result["currency"]), shown, limit["limit"] / entry.size)
        axes.axhline(
            limit["limit"] / entry.size / unit.size, color=ALARM, linestyle="--", linewidth=1, label="Limit"
        )
        axes.plot(years, shown / unit.size, **_IN_THE_YEAR)
        if first := firsts.get(limit["key"]):
            axes.plot(
                first, shown[first - 1] / unit.size, "X", color=ALARM, markersize=9, label="First breach"
            )
        heading(axes, unit.title(entry.label))
    for axes in grid:
        axes.set_xlabel(_YEAR)
        _count_years(axes, len(result["years"]))
    legend(figure)
    broken = [year for year in firsts.values() if year]
    verdict = (
        f"A limit is first broken in year {min(broken)}." if broken else "The limits hold in every year."
    )
    yield Chart(
        "life_limits",
        "The margin to each limit",
        verdict
        + " Stores, wind, sun and bought water can carry a peak that is above the capacity shown."
        * bool(peaks),
        f"Lines of {len(grid)} figures by year, each beside its limit or its capacity. {verdict}",
        figure,
    )


def _time_line(result: ResultData) -> Iterator[Chart]:
    purchases, count = result["life.purchases"], len(result["years"])
    if not purchases:
        return
    looks = component_looks(result["components"])
    parts = list(dict.fromkeys(each["part"] for each in purchases))
    unit = scale(result["currency"], [each["cost"] for each in purchases])
    figure, (axes,) = panels(1.2 + 0.45 * len(parts))
    for row, part in enumerate(parts):
        own, colour = [each for each in purchases if each["part"] == part], looks[part].colour
        start = own[0]["at_years"] if own[0]["item"] == "capital" else 0
        axes.plot([start, count], [row, row], color=colour, linewidth=4, solid_capstyle="butt")
        for at, each in enumerate(own):
            axes.plot(each["at_years"], row, **_mark(each["item"]))
            if len(own) <= _LABELLED or at == 0:
                price = number(each["cost"] / unit.size, digits=3)
                place = (each["at_years"], row)
                axes.annotate(price, place, (0, 6), textcoords="offset points", ha="center", fontsize=SMALL)
    name_rows(axes, [looks[part].label for part in parts])
    heading(axes, unit.title("Price of each purchase"))
    axes.set(xlabel="Years from the start", xlim=(-0.04 * count, 1.03 * count))
    whole_numbers(axes.xaxis)
    kinds = {"capital": "First purchase", "replacement": "Replacement"}
    legend(figure, {kinds[each["item"]]: Line2D([], [], **_mark(each["item"])) for each in purchases})
    yield Chart(
        "life_purchases",
        "Purchases and replacements",
        "A line runs for as long as the part stands. Prices are not discounted.",
        f"A time line of {len(purchases)} purchases of {len(parts)} parts over {count} years.",
        figure,
    )


def _mark(item: str) -> dict[str, Any]:
    fill = INK if item == "capital" else "white"
    return {"marker": "o", "linestyle": "", "color": INK, "markerfacecolor": fill, "markersize": 6}


def _count_years(axes: Axes, count: int) -> None:
    axes.set_xlim(0.4, count + 0.6)
    whole_numbers(axes.xaxis)
