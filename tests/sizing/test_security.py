"""Survival, failures and the limits on them."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import noria
from noria.base.errors import CaseError
from noria.cases.loading import load_case
from noria.cases.schema.reliability import Fallible
from noria.dispatch.designs import make_designs
from noria.dispatch.engines import make_engine
from noria.dispatch.plant import build_plant
from noria.dispatch.security import draws
from noria.dispatch.security.failures import Failures
from noria.dispatch.security.survival import Survival, cut_off
from noria.report.brief import brief_text
from noria.sizing.evaluate import Evaluator
from tests.plants import random_tables, short_case, store, with_carriers, with_outages

DIESEL = {"fuel_per_kwh": 0.25, "fuel_price": 1, "capex_per_kw": 500}
FAILING = {"failures_per_year": 18.25, "repair_hours": 24}  # Out for 5 % of the time.
GRID = {"import_price": 0.2}


def run(hours=48, **tables):
    return noria.simulate(short_case(hours, **{"baseline": False} | tables))


def stated_by_reopt(net_kw, levels, kwh, kw, round_trip):
    """NREL's outage simulation for a battery: the round trip is lost on charging, and each hour is all or nothing."""
    lasts = []
    for start, level in enumerate(levels):
        for hour in range(337):
            net = net_kw[(start + hour) % len(net_kw)]
            if hour == 336 or net > min(kw, level) + 1e-9:
                break
            level = level - net if net > 0 else min(level + min(-net, kw) * round_trip, kwh)
        lasts.append(hour)
    return lasts


@pytest.mark.parametrize("engine", ["merit", "optimal"])
def test_survival_from_every_start_is_that_of_reopts_method(engine):
    rng, hours = np.random.default_rng(1), 240
    load = rng.uniform(20, 100, hours)
    sun = np.maximum(np.sin(np.arange(hours) * np.pi / 12), 0) * np.repeat(rng.uniform(0.2, 1, 10), 24)
    bank = store(capacity_kwh=600, power_kw=70, charge_efficiency=0.85, backup_level=0.4)
    result = run(
        hours,
        demand={"electricity_kw": load.tolist(), "critical_share": 0.5},
        pv={"roof": {"capacity_kw": 170, "profile": sun.tolist()}},
        battery={"bank": bank},
        grid=GRID,
        dispatch={"engine": engine},
    )
    ends = result.tables["hourly"]["battery.bank.level_kwh"].to_numpy()
    levels = np.append(result["components.battery.bank.start_level_kwh"], ends[:-1])
    expected = stated_by_reopt(0.5 * load - 170 * sun, levels, 600, 70, 0.85)
    assert len(set(expected)) > 30
    assert_array_equal(result.tables["survival"]["electricity_hours"], expected)
    assert result["survival.electricity.mean_hours"] == pytest.approx(np.mean(expected))
    assert result["survival.min_hours"] == min(expected)


@pytest.mark.parametrize(("minutes", "sets", "expected"), [(60, 1, 10), (15, 1, 10.5), (60, 2, 11)])
def test_fuel_in_store_lasts_for_the_whole_steps_that_it_can_feed(minutes, sets, expected):
    # 32 kW take 8 L an hour, and each running kW 0.02 more: 105 L over 10 L/h, or over 9 with half the gensets.
    diesel = DIESEL | {"capacity_kw": 100, "sets": sets, "fuel_idle_per_kw": 0.02, "fuel_in_store": 105}
    tables = {
        "demand": {"electricity_kw": 32},
        "generator": {"diesel": diesel},
        "time": {"step_minutes": minutes},
    }
    result = run(**tables)
    assert set(result["survival.electricity"].values()) == {expected}
    assert result["survival.one_out"][0]["electricity_hours"] == 336 * (sets > 1)


def test_water_lasts_as_long_as_the_tank_when_its_delivery_or_its_power_stops():
    tables = {"demand": {"water_m3_per_h": 2}, "tank": {"roof": {"volume_m3": 50, "min_level": 0.1}}}
    tables |= {"limits": {"min_water_reserve_days": 0.52}}  # 24.96 m³ are twelve whole hours.
    tanker = {"water_supply": {"tanker": {"price_per_m3": 3}}}
    assert run(**tables, **tanker)["survival.water.min_hours"] == 12
    assert run(**tables, **tanker, reliability={"outage": ["grid"]})["survival.water.min_hours"] == 336
    made = run(
        **tables, grid=GRID, desalination={"ro": {"capacity_m3_per_day": 72, "kwh_per_m3": 3, "trains": 2}}
    )
    # One train makes 1.5 of the 2 m³ an hour.
    assert (made["survival.water.min_hours"], made["survival.one_out"][0]["water_hours"]) == (12, 49)


@pytest.mark.parametrize("seed", [0, 3, 5])
def test_with_nothing_out_the_models_of_failure_repeat_the_normal_year(seed):
    tables = with_outages(with_carriers(random_tables(seed, 24), seed, 24), seed, 24)
    kinds = ("pv", "wind", "battery", "generator", "desalination", "boiler", "inverter", "deferrable")
    parts = [part for kind in kinds for part in tables.get(kind, {}).values()]
    for part in [*parts, tables.get("grid", {})]:
        part |= {"failures_per_year": 1e-9, "repair_hours": 1}
    plant = build_plant(short_case(24, reliability={"years": 2}, **tables))
    design = make_designs(plant, {})
    trace = make_engine(plant).trace(design)
    tally = Failures(plant, in_full=True).run(design, trace.total().start_levels)
    for figure, flow in (("lole_hours", "energy.unmet_hours"), ("water.unmet_m3", "water.unmet_m3")):
        if figure in tally.names:
            assert tally.mean(figure)[0] * plant.axis.years == pytest.approx(
                trace.flows[flow].sum(), abs=1e-6
            )
    # The search's shortcut finds the least of all starts.
    model = Survival(plant, cut_off(plant))
    every = model.hours(design, trace.start_levels, cut_off(plant))
    least = model.least_hours(design, iter([trace.start_levels]), cut_off(plant))
    assert {name: each[0] for name, each in least.items()} == {
        name: each.min() for name, each in every.items()
    }


def test_loss_of_load_is_the_binomial_one_and_is_laid_on_its_cause():
    # Two of three are needed: P(two out) = 3 × 0.05² × 0.95 lacks 50 kW, and P(all) = 0.05³ lacks 150.
    result = run(
        720,
        demand={"electricity_kw": 150},
        generator={"diesel": DIESEL | FAILING | {"capacity_kw": 300, "sets": 3}},
        pv={"none": FAILING | {"capacity_kw": 0, "profile": 0.2}},
        reliability={"years": 4000},
    )["reliability"]
    assert abs(result["lole_hours"] - 8760 * (0.007125 + 0.000125)) < 3 * result["lole_hours_se"] < 9
    assert abs(result["eens_kwh"] - 8760 * (0.007125 * 50 + 0.000125 * 150)) < 3 * result["eens_kwh_se"] < 500
    assert result["causes"] == [{"part": "generator.diesel", "eens_kwh": pytest.approx(result["eens_kwh"])}]


def test_a_grid_that_fails_sheds_load_and_a_turbine_fails_on_its_own():
    tables = {"demand": {"electricity_kw": 100, "critical_share": 0.4}, "reliability": {"years": 3000}}
    result = run(720, grid=GRID | FAILING, **tables)["reliability"]
    assert result["lole_hours"] == pytest.approx(438, abs=3 * result["lole_hours_se"])
    assert (result["eens_kwh"], result["shed_kwh"]) == pytest.approx(
        np.multiply(result["lole_hours"], (40, 60))
    )
    farm = FAILING | {"count": 3, "rated_kw": 50, "profile": 1}
    result = run(720, wind={"farm": farm}, **tables)["reliability"]
    assert result["lole_hours"] == pytest.approx(63.51, abs=3 * result["lole_hours_se"])


@pytest.mark.parametrize("strategy", ["load_following", "predictive"])
def test_a_well_that_fails_leaves_water_short_under_any_strategy(strategy):
    well = FAILING | {"capacity_m3_per_day": 96, "static_head_m": 30, "fresh": True}
    bank = store(capacity_kwh=1e5, power_kw=50, backup_level=1, initial_level=1)
    result = run(
        720,
        demand={"water_m3_per_h": 2, "electricity_kw": 10},
        well={"bore": well},
        battery={"bank": bank},
        grid=GRID | FAILING,
        dispatch={"strategy": strategy},
        reliability={"years": 1500},
    )["reliability"]
    # The battery carries every failure of the grid, so water is short exactly while the pump is out.
    assert result["lole_hours"] == 0 and result["causes"][0]["part"] == "well.bore"
    assert result["water"]["lole_hours"] == pytest.approx(438, abs=3 * result["water"]["lole_hours_se"])


def test_gensets_whose_number_follows_from_the_capacity_fail_one_by_one():
    def lole(**keys):
        tables = {"demand": {"electricity_kw": 350}, "generator": {"diesel": DIESEL | FAILING | keys}}
        case = short_case(240, search={"objective": "lole"}, reliability={"years": 128}, **tables)
        return Evaluator(case, 1).evaluate([[500]])["reliability.lole_hours"][0]

    sized = {"min": 100, "max": 500}
    assert lole(capacity_kw=sized, unit_size=100) == lole(capacity_kw=sized, sets=5) > 0


def test_maintenance_takes_one_unit_out_in_its_weeks():
    diesel = DIESEL | {"capacity_kw": 200, "sets": 2, "maintenance_weeks": [2, 3, 30]}
    case = {"format": 1, "demand": {"electricity_kw": 150}, "generator": {"diesel": diesel}}
    result = noria.simulate(load_case(case | {"reliability": {"years": 2}}))
    assert result["energy.unmet_kwh"] == 0
    assert [result["reliability"][key] for key in ("lole_hours", "eens_kwh", "events")] == [504, 504 * 50, 2]


def test_a_unit_starts_in_its_steady_state_and_keeps_its_draws_beside_others():
    axis, part = build_plant(short_case(100)).axis, Fallible(failures_per_year=43.8, repair_hours=60)

    def counts(units, block):
        packing = draws.Packing(2, 100)
        numbers = draws.units_out("x", part, units, axis, packing, (0, 0, block)).astype(np.int64)
        steps = np.arange(100)[:, None]
        return (numbers[steps[:, 0] // packing.digits] >> 2 * (steps % packing.digits)) & 3

    one = np.hstack([counts(1, block) for block in range(30)])
    assert_allclose(one.mean(axis=1)[[0, 50, 99]], 43.8 * 60 / 8760, atol=0.025)
    assert set(np.unique(counts(3, 0) - counts(2, 0))) == {0, 1}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"grid": {"failures_per_year": 100, "repair_hours": 90}}, "grid.failures_per_year.*9,000 hours"),
        ({"grid": {"failures_per_year": 3}}, "grid.repair_hours: is missing"),
        ({"grid": {"repair_hours": 3}}, "grid.failures_per_year: is missing"),
        ({"grid": {"maintenance_weeks": [3, 3]}}, "lists week 3 twice"),
        ({"limits": {"max_lole_hours": 2}}, "limits.max_lole_hours: has no failures"),
        ({"generator": {"g": {"capacity_kw": 1, "fuel_in_store": 9}}}, "fuel_in_store: has no fuel"),
        ({"demand": {"heat_kw": 9}, "limits": {"min_survival_hours": 2}}, "min_survival_hours: guards"),
        ({"demand": {"water_m3_per_h": 9}, "limits": {"spare_units": 1}}, "spare_units: guards.*the water"),
        ({"grid": FAILING, "limits": {"max_lole_hours": 0}}, "max_lole_hours: guards"),
        ({"grid": FAILING, "search": {"objective": ["npc", "lole"]}}, "search.objective: guards"),
        (
            {
                "limits": {"spare_trains": 1},
                "desalination": {"ro": {"capacity_m3_per_day": 9, "kwh_per_m3": 3}},
            },
            "limits.spare_trains: is 1, but the plant has 1 train,.*desalination.ro.trains",
        ),
    ],
)
def test_bad_input_is_refused(tables, words):
    with pytest.raises(CaseError, match=words):
        short_case(24, **tables)


def test_optimal_dispatch_gives_a_design_one_survival_whatever_was_run_before():
    sun = {"by_hour": [0] * 6 + [0.3, 0.6, 0.9, 1, 1, 1, 1, 1, 0.9, 0.6, 0.3, 0.1] + [0] * 6}
    case = short_case(
        48,
        demand={"electricity_kw": 50, "water_m3_per_h": 3},
        pv={"field": {"capacity_kw": [150, 300, 450], "profile": sun, "capex_per_kw": 500}},
        battery={"bank": store(capacity_kwh=[200, 900], c_rate=0.5, capex_per_kwh=100)},
        desalination={"ro": {"capacity_m3_per_day": 200, "kwh_per_m3": 3}},
        tank={"roof": {"volume_m3": 100}},
        grid=GRID,
        dispatch={"engine": "optimal", "solver": "highs"},
        limits={"min_survival_hours": 1},
        baseline=False,
    )
    sized = noria.size(case, method="grid", extras=False)
    assert sized["survival"] == noria.simulate(sized)["survival"]


def test_a_second_report_replaces_the_map_of_survival(tmp_path):
    maps = []
    for level in (0.3, 0.6):
        battery = {"bank": store(capacity_kwh=100, power_kw=20, backup_level=level)}
        noria.write_report(run(demand={"electricity_kw": 10}, grid=GRID, battery=battery), tmp_path)
        maps.append((tmp_path / "figures" / "survival-map.svg").read_bytes())
    assert maps[0] != maps[1]


def test_a_survival_that_an_inverter_cuts_short_names_it():
    battery = {"bank": store(capacity_kwh=900, power_kw=50, backup_level=1, behind="hybrid")}
    tables = {"grid": GRID, "limits": {"min_survival_hours": 4}, "inverter": {"hybrid": {"capacity_kw": 5}}}
    message = run(demand={"electricity_kw": 20}, battery=battery, **tables)["broken_limits"][0]["message"]
    assert "The power of inverter.hybrid.capacity_kw, 5 kW, is short" in message
    assert run(demand={"electricity_kw": [0] * 48}, battery=battery, **tables)["feasible"]


def test_no_spare_unit_is_assumed_for_water_alone():
    parts = {"desalination": {"ro": {}}, "generator": {"g": {}}, "assume": "typical-2026"}
    for kw, spare in ((0, None), (10, 1)):
        case = short_case(24, demand={"water_m3_per_h": 2, "electricity_kw": kw}, **parts)
        assert case.limits.spare_units == spare


def test_a_failing_boiler_says_that_heat_is_not_counted():
    boiler = {"capacity_kw": 30, "fuel_per_kwh": 0.1, "fuel_price": 1} | FAILING
    result = run(demand={"heat_kw": 20, "electricity_kw": 5}, grid=GRID, boiler={"oil": boiler})
    assert any("boiler.oil fails" in warning and "no heat" in warning for warning in result["warnings"])


def test_spare_units_count_gensets_the_grid_and_four_hours_of_backup():
    tables = {
        "demand": {"electricity_kw": [100, 250], "critical_share": 0.8},
        "generator": {"diesel": DIESEL | {"capacity_kw": 240, "sets": 2}},
        "battery": {"bank": store(capacity_kwh=400, power_kw=90, min_level=0.1, backup_level=0.6)},
    }

    def spare(lost, **more):
        return Evaluator(short_case(2, limits={"spare_units": lost}, **tables | more)).evaluate([[]])[
            "energy.spare_kw"
        ]

    # 120 kW and (0.6 − 0.1) × 400 / 4 = 50 kW, against 200. A grid without a limit is the largest.
    assert (spare(1), spare(2), spare(1, grid=GRID), spare(2, grid=GRID)) == (-30, -150, 90, -30)
    (broken,) = run(2, limits={"spare_units": 1}, **tables)["broken_limits"]
    assert "30 kW short of the peak" in broken["message"] and "generator.diesel.sets" in broken["message"]


def test_the_search_keeps_a_spare_train_for_the_highest_week_and_the_baseline_need_not():
    plant = {
        "capacity_m3_per_day": [200, 250, 300, 400],
        "trains": [2, 3],
        "kwh_per_m3": 3,
        "capex_per_m3_day": 900,
    }
    case = short_case(
        336,
        demand={"water_m3_per_h": [4] * 168 + [8] * 168},
        desalination={"ro": plant},
        grid=GRID,
        limits={"spare_trains": 1},
        baseline={"desalination": {"ro": {"capacity_m3_per_day": 200, "trains": 1}}},
    )
    result = noria.size(case, method="grid", extras=False)
    # Two of three trains must make 192 m³ a day.
    assert result["design.desalination.ro"] == {"capacity_m3_per_day": 300, "trains": 3}
    assert result["savings.npv"] < 0 and result["savings.today.survival.one_out"][0]["water_hours"] == 0


def test_the_search_chooses_the_backup_level_that_survives_over_a_fading_life():
    bank = store(capacity_kwh=400, power_kw=50, backup_level={"min": 0, "max": 1, "step": 0.05})
    bank |= {"life_years": 4, "end_of_life_capacity": 0.6}
    tables = {
        "demand": {"electricity_kw": 20},
        "pv": {"roof": {"capacity_kw": 80, "profile": {"by_hour": [0] * 9 + [1] * 6 + [0] * 9}}},
        "battery": {"bank": bank},
        "grid": GRID,
        "economics": {"years": 5},
    }
    result = noria.size(
        short_case(48, limits={"min_survival_hours": 6}, **tables), method="grid", extras=False
    )
    # Six hours take 120 kWh, and in year 4 the battery holds 70 % of 400.
    assert result["design.battery.bank.backup_level"] == pytest.approx(0.45)
    assert (result["survival.year"], result["survival.min_hours"]) == (4, 6)
    short = noria.size(
        short_case(48, limits={"min_survival_hours": 30}, **tables), method="grid", extras=False
    )
    assert not short["feasible"] and "battery.bank.capacity_kwh" in short["broken_limits"][0]["message"]


def test_sizing_on_loss_of_load_is_checked_on_fresh_draws_and_can_be_traded_against_cost():
    diesel = DIESEL | FAILING | {"capacity_kw": [200, 300, 400], "sets": [2, 3, 4]}
    tables = {
        "demand": {"electricity_kw": 150},
        "generator": {"diesel": diesel},
        "reliability": {"years": 600},
    }
    result = noria.size(short_case(720, limits={"max_lole_hours": 15}, **tables), method="grid", extras=False)
    # At 300 kW, four gensets need two (4.2 h) and three need two (63.5 h). At 200 kW, four need three (123 h).
    assert result["design.generator.diesel"] == {"capacity_kw": 300, "sets": 4}
    exact = 8760 * sum(math.comb(4, out) * 0.05**out * 0.95 ** (4 - out) for out in (3, 4))
    fresh = result["reliability.fresh"]
    assert fresh["lole_hours"] != result["reliability.lole_hours"]
    assert fresh["lole_hours"] == pytest.approx(exact, abs=4 * fresh["lole_hours_se"])
    traded = noria.size(
        short_case(720, search={"objective": ["npc", "lole"]}, **tables), method="grid", extras=False
    )
    front = traded.tables["front"].sort_values("npc")
    assert (
        list(front["generator.diesel.capacity_kw"])[:2] == [200, 300]
        and front["lole"].is_monotonic_decreasing
    )


def test_a_front_prices_survival_and_a_baseline_with_cuts_is_told_what_it_lacks():
    bank = store(capacity_kwh=[40, 80, 160], power_kw=20, backup_level=1, capex_per_kwh=300)
    grid = GRID | {"availability": {"by_hour": [1] * 23 + [0]}}
    tables = {"demand": {"electricity_kw": 20}, "battery": {"bank": bank}, "grid": grid}
    result = noria.size(short_case(48, search={"objective": ["npc", "survival"]}, **tables), method="grid")
    # From just after the cut, one hour of 20 kW is already gone.
    assert list(result.tables["front"].sort_values("npc")["survival"]) == [1, 3, 7]
    assert "generator.standby = { capacity_kw = 20," in result["savings.notes"][0]


def test_the_client_is_told_what_happens_beside_today(tmp_path):
    bank = store(capacity_kwh=200, power_kw=50, backup_level=0.5, capex_per_kwh=300)
    result = noria.simulate(
        short_case(
            48,
            demand={"electricity_kw": 40, "critical_share": 0.5},
            pv={"roof": {"capacity_kw": 20, "profile": {"by_hour": [0] * 9 + [1] * 6 + [0] * 9}}},
            battery={"bank": bank},
            grid=GRID | FAILING,
            reliability={"years": 200},
        )
    )
    told = " ".join(brief_text(result).split())
    assert "If the grid fails, the critical 50 % of the electricity lasts 5 hours" in told
    assert "(today it may fail at once)" in told and "The main cause is grid." in told
    page = noria.write_report(result, tmp_path / "out").read_text(encoding="utf-8")
    for title in (
        "When something fails",
        "Chance of lasting",
        "Survival by the start",
        "Causes of shortage",
        "(LOLE)",
    ):
        assert title in page
