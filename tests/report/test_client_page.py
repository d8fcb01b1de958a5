"""The client's first page, its diagram, and the figure of the trains and sets."""

import numpy as np
import pytest

from noria import check, figures, simulate
from noria.report.client import client_pen, client_sections
from noria.report.diagram import diagram
from noria.report.page import headline
from tests.plants import short_case, store
from tests.report.report_checks import flaws

DIESEL = {"capacity_kw": 100, "fuel_per_kwh": 0.25, "fuel_price": 1}


def first_page(result):
    return {table.title: table for table in map(client_pen(result).section, client_sections(result))}


def test_it_says_what_to_build_what_that_saves_and_when_it_pays_back():
    """50 kW all year at 0.25 a kWh saves 109,500. The PV costs 219,000, which takes two years."""
    result = simulate(
        short_case(
            24,
            currency="EUR",
            demand={"electricity_kw": 100},
            pv={"roof": {"capacity_kw": 100, "profile": 0.5, "capex_per_kw": 2190}},
            generator={"old": DIESEL},
        )
    )
    cards = [(label, figure, unit) for label, figure, unit, _ in headline(result)]
    assert [card[1:] for card in cards[:3]] == [("219,000", "EUR"), ("109,500", "EUR"), ("2", "years")]
    page = first_page(result)
    assert page["What to build"].rows == [["PV: roof", "100 kW", "219,000"]]
    assert "Generator: old (100 kW)" in page["What to build"].notes[0]
    assert page["What it saves"].notes[0] == "Compared with: Generator: old (100 kW)."
    assert "Only 24 hours" in page["How sure this is"].notes[0]


def test_the_diagram_joins_each_part_that_is_built_to_what_it_feeds_and_draws():
    plant = diagram(
        simulate(
            short_case(
                24,
                demand={"electricity_kw": 10, "water_m3_per_h": 2},
                pv={"unbuilt": {"capacity_kw": 0, "profile": 0.5}},
                battery={"bank": store(capacity_kwh=10, power_kw=10)},
                generator={f"g{n}": DIESEL for n in range(4)},
                desalination={"ro": {"capacity_m3_per_day": 24, "kwh_per_m3": 4}},
                water_supply={"ship": {"price_per_m3": 9}},
                tank={"roof": {"volume_m3": 5}},
            )
        )
    )
    assert [[(box.kind, box.power, box.water) for box in column] for column in plant[:3]] == [
        [("battery", "both", ""), ("generator", "gives", "")],
        [("demand", "takes", ""), ("desalination", "takes", "gives"), ("water_supply", "", "gives")],
        [("demand", "", "takes"), ("tank", "", "both")],
    ]
    # The plant makes 1 m³ of the 2 in each hour, so the generators give (10 + 4) × 24 kWh.
    assert plant.sources[1].lines == ["electricity made 336 kWh"]
    assert plant.between[2].lines[-1].endswith(" 24 m³")


def test_the_trains_are_drawn_in_their_hours_with_each_days_starts():
    """Three trains of 10 m³/h follow a demand for one, then three, then none: three starts a day."""
    demand = [10] * 8 + [30] * 8 + [0] * 8
    plant = {
        "capacity_m3_per_day": 720,
        "trains": 3,
        "min_load": 0.9,
        "kwh_per_m3": 4,
        "operation": "on_demand",
    }
    case = short_case(72, demand={"water_m3_per_h": {"by_hour": demand}}, desalination={"ro": plant}, grid={})
    figure = figures(simulate(case))["trains"]
    running, starts = figure.axes[:2]
    assert np.array_equal(running.images[0].get_array(), np.transpose([demand] * 3) / 10)
    assert starts.patches[0].get_data().values.tolist() == [3, 3, 3]
    assert flaws(figure) == []


def test_the_raw_water_tank_has_a_panel_of_its_own_under_the_trains():
    plant = {"capacity_m3_per_day": 96, "min_load": 0.5, "kwh_per_m3": 4, "recovery": 0.5, "feed_from": "w"}
    case = short_case(
        48,
        demand={"water_m3_per_h": 1},
        desalination={"ro": plant},
        well={"w": {"capacity_m3_per_day": 240, "static_head_m": 30, "tank_m3": 9, "reserve_level": 0.5}},
        tank={"roof": {"volume_m3": 20}},
        grid={},
    )
    assert [len(axes.images) for axes in figures(simulate(case))["trains"].axes[:3]] == [1, 1, 1]


def test_a_check_draws_the_mean_day_and_each_months_total():
    load = {"by_hour": [10] * 12 + [30] * 12, "by_month": [1] * 6 + [2] * 6}
    figure = figures(check({"format": 1, "demand": {"electricity_kw": load}, "grid": {}}))["mean_days"]
    day, months = figure.axes
    assert day.lines[0].get_ydata()[[0, 23]] == pytest.approx([15, 45])
    assert [bar.get_height() for bar in months.patches] == pytest.approx([480] * 6 + [960] * 6)
    assert flaws(figure) == []
