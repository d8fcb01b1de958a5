"""Cuts of the grid, the critical share, back-up levels and the reserve of water, in both engines."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import noria
from noria.base.errors import CaseError
from noria.dispatch.designs import make_designs
from noria.dispatch.engines import make_engine
from noria.dispatch.plant import build_plant
from noria.sizing.evaluate import Evaluator
from tests.plants import random_tables, short_case, store, with_carriers, with_outages

ENGINES = pytest.mark.parametrize("engine", ["merit", "optimal"])


def run(hours, engine="merit", **tables):
    dispatch = {"engine": engine, **tables.pop("dispatch", {})}
    return noria.simulate(short_case(hours, dispatch=dispatch, baseline=False, **tables))


@ENGINES
def test_availability_scales_both_limits_and_an_outage_sheds_what_is_not_critical(engine):
    # 10 kW against 8 kW of import: 2 short; 6 short at half; out, 6 shed and 4 short. Of 20 spare, 3 are sold.
    result = run(
        6,
        engine,
        demand={"electricity_kw": 10, "critical_share": 0.4},
        pv={"roof": {"capacity_kw": 30, "profile": [0, 0, 0, 1, 1, 0]}},
        grid={"import_price": 0.2, "export_price": 0.1, "import_limit_kw": 8, "export_limit_kw": 6}
        | {"availability": [1, 0.5, 0, 0.5, 0, 1]},
    )
    hourly, energy = result.tables["hourly"], result["energy"]
    assert_allclose(hourly["unmet_kw"], [2, 6, 4, 0, 0, 2], atol=1e-6)
    assert_allclose(hourly["shed_kw"], [0, 0, 6, 0, 6, 0])
    assert_allclose(hourly["grid.export_kw"], [0, 0, 0, 3, 0, 0], atol=1e-6)
    assert (energy["demand_kwh"], energy["shed_kwh"], energy["served_kwh"]) == pytest.approx((60, 12, 34))
    assert (energy["unmet_hours"], energy["unmet_events"], energy["longest_unmet_hours"]) == (4, 2, 3)


@ENGINES
def test_the_grid_charges_a_store_back_to_its_backup_level_at_full_power(engine):
    # 100 kWh, 60 kept: it gives 20 before the cut, 50 in it, and then takes 30 and 20 to get back.
    bank = store(capacity_kwh=100, power_kw=30, min_level=0.1, backup_level=0.6, initial_level=0.8)
    grid = {"import_price": 0.2, "availability": [1, 1, 0, 0, 1, 1, 1]}
    result = run(7, engine, demand={"electricity_kw": 25}, battery={"bank": bank}, grid=grid)
    levels, least = result.tables["hourly"]["battery.bank.level_kwh"][1:], [60, 35, 10, 40, 60, 60]
    # At one price, the optimum may as well charge before the cut.
    assert np.allclose(levels, least) if engine == "merit" else (levels >= np.subtract(least, 1e-6)).all()
    assert result["energy.grid_import_kwh"] == pytest.approx(175 - 20)
    assert result["energy.unmet_kwh"] == 0


def test_recharging_takes_only_what_the_import_limit_leaves_and_passes_an_inverter():
    bank = store(capacity_kwh=100, power_kw=50, backup_level=0.5, initial_level=0.3, behind="hybrid")
    result = run(
        4,
        demand={"electricity_kw": 20},
        battery={"bank": bank},
        inverter={"hybrid": {"capacity_kw": 50, "efficiency": 0.8}},
        grid={"import_price": 0.2, "import_limit_kw": 30},
    )
    # 10 kW are left, of which 8 reach the cells; the last 4 kWh take 5.
    assert_allclose(result.tables["hourly"]["battery.bank.level_kwh"], [38, 46, 50, 50])
    assert_allclose(result.tables["hourly"]["grid.import_kw"], [30, 30, 25, 20])


@ENGINES
def test_without_a_grid_the_backup_is_drawn_only_where_the_generator_falls_short(engine):
    result = run(
        4,
        engine,
        demand={"electricity_kw": [10, 35, 10, 10]},
        battery={"bank": store(capacity_kwh=100, power_kw=30, backup_level=0.5, initial_level=0.5)},
        generator={"diesel": {"capacity_kw": 20, "fuel_per_kwh": 0.3, "fuel_price": 1}},
    )
    assert result["energy.unmet_kwh"] == 0
    # The rules cannot see the peak coming; the optimum charges for it.
    expected = [50, 35, 45, 50] if engine == "merit" else [60, 45, 50, 50]
    assert_allclose(
        result.tables["hourly"]["battery.bank.level_kwh"][[0, 1, 3]], np.take(expected, [0, 1, 3])
    )


@pytest.mark.parametrize(("level", "words"), [(0.05, "below min_level = 0.1"), (60, "1 at most")])
def test_a_backup_level_that_keeps_nothing_or_too_much_is_refused(level, words):
    with pytest.raises(CaseError, match=f"battery.bank.backup_level.*{words}"):
        short_case(4, battery={"bank": store(capacity_kwh=9, power_kw=9, min_level=0.1, backup_level=level)})


@ENGINES
@pytest.mark.parametrize("source", ["flexible", "bought", "both"])
def test_both_engines_hold_the_reserve_of_water_through_a_peak(engine, source):
    # 48 m³ a day, so half a day is 24 m³. The peak draws 4 × (7 − 3) = 16 m³ more than can be had.
    own = {"flexible": 72, "bought": 0, "both": 30}[source]
    made = {"desalination": {"ro": {"capacity_m3_per_day": own, "kwh_per_m3": 3}}} if own else {}
    tanker = {"capacity_m3_per_day": 72 - own, "price_per_m3": 2}
    bought = {"water_supply": {"tanker": tanker}} if own < 72 else {}
    tables = {"demand": {"water_m3_per_h": ([1] * 20 + [7] * 4) * 2}, "grid": {"import_price": 0.2}}
    tables |= {"limits": {"min_water_reserve_days": 0.5}, **bought, **made}
    result = run(48, engine, tank={"roof": {"volume_m3": 40.1}}, **tables)
    assert result["feasible"] and result["water.lowest_reserve_days"] == pytest.approx(0.5, abs=1e-3)
    small = run(48, engine, tank={"roof": {"volume_m3": 20}}, **tables)
    assert "tank.roof.volume_m3 gives room for 20" in " ".join(small["warnings"])


def test_optimal_dispatch_claims_no_optimum_with_a_backup_level_and_cuts():
    tables = {"demand": {"electricity_kw": 10}}
    tables |= {"battery": {"bank": store(capacity_kwh=100, power_kw=20, backup_level=0.5)}}
    for up, is_said in (([1, 0, 1, 1], True), (1, False)):
        result = run(4, "optimal", grid={"import_price": 0.2, "availability": up}, **tables)
        assert any("not proven" in warning for warning in result["warnings"]) == is_said


@pytest.mark.parametrize("source", ["main", "feed", "fresh"])
def test_the_tanks_are_filled_ahead_of_any_scheduled_stop_and_no_further(source):
    # The source stops for 8 hours a day, in which 16 m³ are drawn, so the tank must reach 24 + 16 m³.
    stop = {"availability": {"by_hour": [1] * 16 + [0] * 8}, "capacity_m3_per_day": 480}
    well, plant = stop | {"static_head_m": 30}, {"capacity_m3_per_day": 240, "kwh_per_m3": 3, "recovery": 0.5}
    tables = {
        "main": {"water_supply": {"main": stop | {"price_per_m3": 2}}},
        "feed": {"well": {"w": well}, "desalination": {"ro": plant | {"feed_from": "w"}}},
        "fresh": {"well": {"w": well | {"fresh": True}}},
    }[source]
    tables |= {"demand": {"water_m3_per_h": 2}, "limits": {"min_water_reserve_days": 0.5}}
    result = run(48, "merit", grid={"import_price": 0.2}, tank={"roof": {"volume_m3": 100}}, **tables)
    assert result["feasible"] and result["water.highest_reserve_m3"] == pytest.approx(40)
    # At 9 m³/h or more the pumps need only the last three hours before the stop.
    assert result.tables["hourly"]["water.level_m3"][12] == pytest.approx(24)


@pytest.mark.parametrize("seed", range(3, 11))
@ENGINES
def test_random_plants_keep_their_balance_and_their_backup(seed, engine):
    tables = random_tables(seed, 24, rules=engine == "merit")
    tables = with_outages(with_carriers(tables, seed, 24) if seed % 2 else tables, seed, 24)
    tables["dispatch"]["engine"] = engine
    plant = build_plant(short_case(24, **tables))
    trace = make_engine(plant).trace(make_designs(plant, {}))
    flows, load = trace.flows, plant.network.buses["power"].load
    given = sum(it.on_offer * it.spec.capacity_kw for it in plant.renewables if it.bus == "power")
    given = given + sum(flows[name] * factor for name, factor in plant.network.terms["power"].items())
    assert_allclose(given, load + plant.demand_m3_per_h * plant.delivery_kwh_per_m3, atol=1e-5)
    assert (flows["grid.import_kwh"] <= plant.connection.import_kw + 1e-6).all()
    assert (flows["grid.export_kwh"] <= plant.connection.export_kw + 1e-6).all()
    for each in (it for it in plant.stores if it.backup_level and plant.case.grid and engine == "merit"):
        is_low = trace.end_levels[each.level] < each.spec.backup_level * each.spec.capacity_kwh - 1e-6
        assert not flows[each.discharge][is_low & ~np.asarray(plant.connection.is_out)].any()
    if plant.water_reserve_m3:
        dead = sum(tank.volume_m3 * tank.min_level for tank in plant.tanks.values())
        lowest = trace.end_levels["water.level_m3"].min() - dead
        assert flows["water.lowest_m3"].sum() == pytest.approx(lowest, abs=1e-6)


@pytest.mark.parametrize(
    ("method", "more"),
    [("one_store", {}), ("on_off", {"min_load": 0.4}), ("interior", {"backup_level": 0.5})],
)
def test_the_quick_solvers_agree_with_highs_on_a_grid_with_cuts(method, more):
    rng, hours = np.random.default_rng(3), 504 if method == "interior" else 192
    bank = store(capacity_kwh=120, power_kw=40, charge_efficiency=0.9)
    diesel = {"capacity_kw": 30, "fuel_per_kwh": 0.3, "fuel_price": 1.5}
    (diesel if "min_load" in more else bank).update(more)
    tables = {
        "demand": {"electricity_kw": rng.uniform(10, 60, hours).tolist(), "critical_share": 0.5},
        "pv": {"roof": {"capacity_kw": 70, "profile": rng.random(hours).tolist()}},
        "grid": {"import_price": rng.uniform(0.1, 0.3, hours).tolist(), "export_price": 0.05}
        | {"availability": {"by_hour": [1] * 16 + [0] * 8}},
        "battery": {"bank": bank},
        "generator": {"diesel": diesel},
    }
    quick, highs = (
        Evaluator(short_case(hours, dispatch={"engine": "optimal", "solver": solver}, **tables), 1)
        for solver in ("auto", "highs")
    )
    assert quick.engine.method == method
    costs = [each.evaluate([[]])["dispatch.objective"][0] for each in (quick, highs)]
    assert costs[0] == pytest.approx(costs[1], rel=5e-3 if method == "on_off" else 1e-5)
