"""Trains and gensets at work: how many run in each hour of each day, how often they start, and the tanks' level."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.colors import BoundaryNorm, Normalize

from noria.cases.schema.case import KINDS
from noria.report.canvas import heading, mark_dates, panels, whole_numbers
from noria.report.chart import Chart
from noria.report.figures.carpet import by_day, carpet
from noria.report.figures.flows import stores
from noria.report.palette import Look, component_looks, short
from noria.report.words import path_name, term
from noria.results.data import ResultData
from noria.results.numbers import number

_MOST_PARTS = 4
"""More panels than so many parts take would not fit a page."""


def unit_charts(result: ResultData, hourly: pd.DataFrame) -> Iterator[Chart]:
    """A figure for the trains and one for the gensets, of the parts that are switched on and off."""
    looks = component_looks(result.get("components", {}))
    for kind, schema in KINDS.items():
        units = getattr(schema, "UNITS", "")
        paths = [
            path
            for path in looks
            if path.startswith(f"{kind}.") and np.any(hourly.get(f"{path}.{units}_running", 0))
        ]
        if paths:
            yield _chart(result, hourly, looks, units, paths)


def _chart(
    result: ResultData, hourly: pd.DataFrame, looks: dict[str, Look], units: str, every: list[str]
) -> Chart:
    times, step_hours = pd.DatetimeIndex(hourly["time"]), result["time.step_minutes"] / 60
    days = partial(by_day, start=times[0], step_minutes=result["time.step_minutes"])
    starts = {path: np.nansum(days(hourly[f"{path}.starts_per_h"]), 0) * step_hours for path in every}
    paths = sorted(every, key=lambda path: -starts[path].sum())[:_MOST_PARTS]
    tanks = [store for store in stores(result, hourly, looks) if store.unit == "m³" and units == "trains"]
    name = term(units).unit or units
    heights = [1.7] * (len(paths) + len(tanks)) + [1.2]
    figure, grid = panels(sum(heights) + 0.3, len(heights), sharex=True, height_ratios=heights)
    for axes, path in zip(grid, paths, strict=False):
        running = days(hourly[f"{path}.{units}_running"])
        most = max(result.get(f"design.{path}.{units}") or 1, int(np.ceil(np.nanmax(running) - 1e-6)))
        whole = BoundaryNorm(np.arange(most + 2) - 0.5, 256)
        carpet(axes, running, looks[path].colour, "Running", whole, ticks=range(0, most + 1, most // 6 + 1))
        heading(axes, f"{short(path_name(path), 50)}, {name} running")
    for axes, tank in zip(grid[len(paths) :], tanks, strict=False):
        full = days(100 * tank.levels[1:] / tank.capacity)
        carpet(axes, full, tank.look.colour, "% full", Normalize(0, 100))
        heading(axes, f"{tank.look.label}, level")
    total = np.sum(list(starts.values()), axis=0)
    grid[-1].stairs(total, fill=True, color=looks[paths[0]].colour, label="Starts")
    grid[-1].set(ylabel="Starts a day", ylim=(0, max(total.max(), 1) * 1.08))
    whole_numbers(grid[-1].yaxis)
    mark_dates(grid[-1], pd.date_range(times[0].normalize(), periods=len(total)))
    count = (
        f"{number(round(total.sum(), 6))} starts in all, and at most {number(round(total.max(), 6))} in a day"
    )
    rest = f" The {len(paths)} parts of {len(every)} that start most are drawn." * (len(every) > len(paths))
    return Chart(
        units,
        f"The {name} by hour and day",
        f"Each column is a day, from midnight at the bottom. There are {count}.{rest}",
        f"Maps of the {name} running in each hour of each day, over bars of the starts: {count}.",
        figure,
    )
