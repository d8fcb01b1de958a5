"""The predictive controller. Expected values are arithmetic on days that are all alike, or the other strategies."""

import copy
import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pytest import approx

import noria
from noria.dispatch.designs import make_designs
from noria.dispatch.engines import make_engine
from noria.dispatch.plant import build_plant
from noria.report.workbook.design import workbook
from tests.dispatch.test_carriers import assert_balanced
from tests.plants import random_tables, short_case, store, with_carriers
from tests.tariffs import random_tariff

PREDICTIVE = {"strategy": "predictive", "controller": {"forecast_margin": 0}}
ROLLING = {"engine": "optimal", "horizon_hours": 24}
PRICE = {"by_hour": [0.1] * 6 + [0.2] * 11 + [0.4] * 4 + [0.2] * 3}
SUN = {"by_hour": [0] * 7 + [1] * 10 + [0] * 7}
SHORT_LIFE = {"life_cycles": 365, "life_years": 2}
ISLAND = Path(__file__).parents[3] / "shared/accept/cases/island-tariff.toml"


def last_day(dispatch=PREDICTIVE, **tables):
    """The hours of the fourth day, by which the controller has learnt what a day is like."""
    tables = {"demand": {"electricity_kw": 10}, "baseline": False, "dispatch": dispatch} | tables
    hourly = noria.simulate(short_case(24 * 5, **tables), workers=1).columns["hourly"]
    return {name: column[72:96] for name, column in hourly.items()}


def battery(kwh, kw=50, **keys):
    return {"b": store(capacity_kwh=kwh, power_kw=kw, initial_level=0, **keys)}


def test_it_charges_in_the_cheapest_hours_and_keeps_the_store_for_the_dearest():
    bought = last_day(grid={"import_price": PRICE}, battery=battery(40, charge_efficiency=0.9))[
        "grid.import_kw"
    ]
    assert bought[:6].sum() == approx(60 + 40 / 0.9)
    assert bought[17:21] == approx(0)


def test_it_does_not_cycle_where_losses_or_wear_eat_the_difference():
    for keys in ({"charge_efficiency": 0.2}, {"capex_per_kwh": 500, "life_cycles": 1000}):
        assert last_day(grid={"import_price": PRICE}, battery=battery(40, **keys))[
            "grid.import_kw"
        ] == approx(10)


def test_it_leaves_room_for_the_sun():
    pv = {"roof": {"capacity_kw": 20, "profile": SUN}}  # The surplus of 100 kWh covers the evening's 70.
    day = last_day(grid={"import_price": PRICE}, battery=battery(100), pv=pv)
    assert day["grid.import_kw"][7:] == approx(0)
    assert day["grid.import_kw"].sum() == approx(240 - 200, abs=1e-6)


def test_it_makes_water_in_cheap_hours():
    water = {
        "desalination": {"ro": {"capacity_m3_per_day": 960, "kwh_per_m3": 3}},
        "tank": {"t": {"volume_m3": 200}},
    }
    day = last_day(grid={"import_price": PRICE}, demand={"water_m3_per_h": 10}, **water)
    assert day["grid.import_kw"][6:] == approx(0)


def test_it_shaves_a_peak():
    mean = 320 / 24
    demand = {"electricity_kw": {"by_hour": [10] * 18 + [50] * 2 + [10] * 4}}
    dispatch = {"strategy": "predictive", "controller": {"peak_target": 0.6, "peak_reserve": 1}}
    tables = {"demand": demand, "battery": {"b": store(capacity_kwh=90, power_kw=50, initial_level=1)}}
    day = last_day(dispatch, grid={"import_price": 0.1, "demand_charge_per_kw_month": 9}, **tables)
    assert day["grid.import_kw"].max() == approx(mean + 0.6 * (50 - mean), rel=0.02)


def test_it_prepares_for_a_scheduled_cut():
    grid = {"import_price": 0.1, "availability": {"by_hour": [1] * 18 + [0] * 4 + [1] * 2}}
    assert last_day(grid=grid, battery=battery(60))["unmet_kw"].sum() == approx(0)
    assert last_day({}, grid=grid, battery=battery(60))["unmet_kw"].sum() == approx(40)


def test_it_sells_from_the_store_at_a_high_price_and_stores_nothing_that_net_metering_banks():
    selling = {
        "import_price": {"by_hour": [0.1] * 18 + [0.5] + [0.1] * 5},
        "export_price": {"by_hour": [0] * 18 + [0.5] + [0] * 5},
    }
    assert last_day(grid=selling, battery=battery(40))["grid.export_kw"][18] == approx(30)
    tables = {
        "pv": {"roof": {"capacity_kw": 20, "profile": SUN}},
        "battery": battery(40, charge_efficiency=0.9),
    }
    day = last_day(grid={"import_price": 0.1, "metering": "net_metering"}, **tables)
    assert day["battery.b.charge_kw"] == approx(0)


def test_off_the_grid_one_run_of_the_genset_lasts_until_sunrise():
    genset = {
        "g": {
            "capacity_kw": 30,
            "fuel_per_kwh": 0.25,
            "fuel_idle_per_kw": 0.08,
            "fuel_price": 1,
            "min_load": 0.3,
        }
    }
    tables = {
        "generator": genset,
        "battery": battery(120),
        "pv": {"roof": {"capacity_kw": 18, "profile": SUN}},
    }
    following, predicting = (last_day(it, **tables)["generator.g.output_kw"] for it in ({}, PREDICTIVE))
    assert (following[4:7] > 0).all()
    assert not predicting[4:7].any() and np.count_nonzero(predicting) == 2  # 60 kWh at 30 kW


def random_case(seed, hours, dispatch):
    tables = random_tables(seed, hours)
    tables["dispatch"] = {key: it for key, it in tables["dispatch"].items() if key != "set_point"} | dispatch
    for kind in ("battery", "pumped_hydro", "tank"):  # A cyclic year would start from its own end.
        for part in tables.get(kind, {}).values():
            part.setdefault("initial_level", 0.5)
    for unit in tables.get("desalination", {}).values():  # Its rate is set for the whole year's demand.
        unit["operation"] = unit["operation"].replace("steady", "flexible")
    if seed % 3:
        cuts = {"availability": {"by_hour": [1] * 20 + [0] * 4}} if seed % 2 else {}
        tables["grid"] = random_tariff(seed, convex=seed % 4) | cuts | {"import_limit_kw": 90}
    return tables


def trace_of(tables, hours):
    plant = build_plant(short_case(hours, **tables))
    return plant, make_engine(plant).trace(make_designs(plant, {}))


def with_another_future(tables, step, seed):
    rng, other = np.random.default_rng(seed), copy.deepcopy(tables)
    series = [other["demand"].get(key) for key in ("electricity_kw", "water_m3_per_h")]
    series += [part["profile"] for kind in ("pv", "wind") for part in other[kind].values()]
    for values in filter(None, series):
        values[step:] = (max(values) * rng.random(len(values) - step)).tolist()
    return other


@pytest.mark.parametrize("seed", range(12))
def test_no_flow_depends_on_later_weather_or_demand_and_every_balance_closes(seed):
    step, tables = 5 + 7 * seed, random_case(seed, 120, {"strategy": "predictive"})
    (plant, one), (_, other) = (trace_of(it, 120) for it in (tables, with_another_future(tables, step, seed)))
    for name, flow in one.flows.items():
        assert flow[:step] == approx(other.flows[name][:step], abs=1e-9), name
    assert any(not np.allclose(flow, other.flows[name]) for name, flow in one.flows.items())
    given = sum(one.flows[flow] * factor for flow, factor in plant.network.terms["power"].items())
    given += sum(make_designs(plant, {}).rated(it.size) * it.on_offer for it in plant.renewables)
    assert given == approx(
        plant.network.buses["power"].load + plant.demand_m3_per_h * plant.delivery_kwh_per_m3
    )


@pytest.mark.parametrize("seed", range(8))
def test_with_heat_inverters_hydrogen_and_deferrable_loads_every_bus_balances(seed):
    tables = with_carriers(random_case(3 * seed + 1 + seed % 2, 72, {"strategy": "predictive"}), seed)
    plant, trace = trace_of(tables, 72)
    assert_balanced(plant, make_designs(plant, {}), trace)
    assert np.minimum(trace.flows["grid.import_kwh"], trace.flows["grid.export_kwh"]).max() < 1e-9
    assert trace.flows["grid.import_kwh"].max() <= 90 + 1e-9


def test_it_foresees_no_random_failure():
    # At one price it never charges, so it loses the load whenever load following does.
    grid = {"import_price": 0.1, "failures_per_year": 40, "repair_hours": 10}
    tables = {"demand": {"electricity_kw": 10}, "grid": grid, "battery": battery(500), "baseline": False}
    lost = [
        noria.simulate(short_case(240, **tables, dispatch=it, reliability={"years": 64}))[
            "reliability.lole_hours"
        ]
        for it in ({}, PREDICTIVE)
    ]
    assert lost[0] == lost[1] > 0


def test_its_settings_are_tuned_as_sizes_are_and_printed():
    dispatch = {"strategy": "predictive", "controller": {"peak_reserve": [0, 1], "peak_target": 0.6}}
    case = short_case(
        96,
        demand={"electricity_kw": {"by_hour": [10] * 21 + [50] * 2 + [10]}},
        battery={"b": store(capacity_kwh=90, power_kw=50, initial_level=1)},
        grid={"import_price": PRICE, "demand_charge_per_kw_month": 900},
        dispatch=dispatch,
    )
    result = noria.size(case, workers=1)
    assert result["dispatch.controller"] == {"forecast_margin": 0.05, "peak_target": 0.6, "peak_reserve": 1}
    assert "Store kept for peaks (peak_reserve) 100 %" in " ".join(str(result).split())
    assert noria.simulate(result)["finance.npc"] == approx(result["finance.npc"])


def test_the_strategies_pay_for_the_cycles_that_shorten_a_life():
    # The nights take 280 kWh. Age allows one cycle in two days. A second costs 0.4 a kWh, and saves only 0.3.
    tables = {"demand": {"electricity_kw": 10}, "pv": {"roof": {"capacity_kw": 20, "profile": SUN}}}
    tables |= {"grid": {"import_price": 0.3}, "battery": battery(40, capex_per_kwh=146, **SHORT_LIFE)}
    result = noria.simulate(short_case(48, **tables, dispatch={"compare_strategies": True}), workers=1)
    following, _, best = (row["running_cost"] for row in result["dispatch.strategies"])
    assert (following, best) == approx((200 * 0.3 + 40 * 0.4, 240 * 0.3))


@pytest.mark.parametrize(
    "price", [{"capex_per_kwh": 400}, {"capex_curve": {"size": [9, 99], "price": [400] * 2}}]
)
def test_it_buys_nothing_to_store_where_the_wear_is_dearer_than_the_gain(price):
    # Half of its cycles shorten the life, so a kWh wears it by 0.5 × 400 / 365, and would gain 0.3.
    day = last_day(grid={"import_price": PRICE}, battery=battery(40, **price, **SHORT_LIFE))
    assert day["grid.import_kw"] == approx(10)


def test_one_table_has_the_three_strategies():
    tables = {"demand": {"electricity_kw": 10}, "grid": {"import_price": PRICE}, "battery": battery(40)}
    result = noria.simulate(short_case(48, **tables, dispatch={"compare_strategies": True}), workers=1)
    costs = {row["strategy"]: row["running_cost"] for row in result["dispatch.strategies"]}
    assert costs == approx(
        {"load_following": 100, "predictive": costs["predictive"], "perfect_foresight": 76}
    )
    assert 76 - 1e-6 <= costs["predictive"] < 100
    assert "Perfect foresight" in str(result)
    sheets = openpyxl.load_workbook(io.BytesIO(workbook(result)))
    assert [row[1] for row in sheets["Strategies"].values][1:] == approx(list(costs.values()))
    assert sum(row[-1] for row in sheets["Bills"].values if row[0] == "Design") == approx(100)


@pytest.mark.skipif(
    not ISLAND.exists(), reason="needs the measured year of Ouessant, which is not in the project"
)
@pytest.mark.parametrize(
    ("charge", "following", "best", "share"), [(0, 334433, 236324, 0.6), (15, 539859, 397247, 0.45)]
)
def test_it_recovers_most_of_what_foresight_gains_on_a_measured_year(charge, following, best, share):
    changes = {"grid.import_limit_kw": 3000, "grid.demand_charge_per_kw_month": charge, "baseline": False}
    case = noria.load_case(ISLAND, changes | {"dispatch.engine": "merit", "dispatch.strategy": "predictive"})
    assert (
        best < noria.simulate(case, workers=1)["dispatch.objective"] < following - share * (following - best)
    )


@pytest.mark.parametrize(("dispatch", "words"), [
    ({"controller": {"peak_target": 0.5}}, "has no effect yet"),
    ({"strategy": "predictive", "controller": {"peak_reserve": 30}}, "write 0.3"),
    ({"forecast": {"method": "persistence"}}, "is for a rolling horizon"),
    (ROLLING | {"forecast": {"method": "error"}}, "output_error: is missing"),
    (ROLLING | {"forecast": {"method": "given", "pv": {"x": {"profile": 1}}}}, "no pv.x"),
])  # fmt: skip
def test_bad_keys_are_refused(dispatch, words):
    with pytest.raises(noria.CaseError, match=words):
        short_case(24, dispatch=dispatch)
