"""Membranes through the year and the project: the operating map, quality, the search, ageing and replacement."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import noria
from noria.base.errors import CaseError
from noria.dispatch.plant import build_plant
from noria.report.figures.process import process_charts
from noria.sizing.evaluate import Evaluator
from tests.plants import short_case, store
from tests.report.report_checks import flaws

RO = {"capacity_m3_per_day": 2400, "process": "reverse_osmosis", "salinity_g_kg": 35, "recovery": 0.42}
RO |= {"flux_l_m2_h": 14, "min_load": 0.5}
AGEING = {"flux_decline_per_year": 0.07, "salt_passage_rise_per_year": 0.1}
ENGINES = ("merit", "optimal")


def case_of(keys=None, demand=100, hours=6, engine="merit", **tables):
    tables = {"grid": {"import_price": 0.1}, "baseline": False, "dispatch": {"engine": engine}} | tables
    return short_case(
        hours, demand={"water_m3_per_h": demand}, desalination={"ro": RO | (keys or {})}, **tables
    )


def projected(keys):
    return noria.check(case_of(keys))["projections"][0]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_train_that_is_turned_down_runs_as_one_designed_for_that_flux(engine):
    """At half its load it has half the flux and 0.5^1.7 of the pressure drop; its pump is less efficient."""
    hourly = noria.simulate(case_of(demand=[100, 50] * 3, engine=engine)).tables["hourly"]
    full = projected({})
    half = {"flux_l_m2_h": 7, "pressure_drop_bar": 2.5 * 0.5**1.7}
    duty = 0.5 / np.sqrt(projected(half)["pressure_bar"] / full["pressure_bar"])
    half = projected(half | {"pump_efficiency": 0.8 * duty * (2 - duty)})
    assert half["permeate_mg_l"] > 1.8 * full["permeate_mg_l"]
    assert list(hourly["water.tds_mg_l"][:2]) == pytest.approx([full["permeate_mg_l"], half["permeate_mg_l"]])
    expected = [100 * full["kwh_per_m3"], 50 * half["kwh_per_m3"]]
    assert list(hourly["desalination.ro.load_kw"][:2]) == pytest.approx(expected)


def test_the_map_between_its_nodes_is_the_projection():
    salinity, celsius = [30, 33.3, 37, 41, 44, 35], [12, 31, 25, 17, 36, 21.5]
    unit = build_plant(case_of({"salinity_g_kg": salinity, "temperature_c": celsius})).desalination[0]
    for step in range(6):
        found = projected({"salinity_g_kg": salinity[step], "temperature_c": celsius[step]})
        assert unit.kwh_per_rated_m3[-1][step] == pytest.approx(found["kwh_per_m3"], rel=3e-3)
        assert unit.grams_per_rated_m3[-1][step] == pytest.approx(found["permeate_mg_l"], rel=1e-2)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(3))
def test_the_salt_in_the_tanks_balances(engine, seed):
    rng = np.random.default_rng(seed)
    tables = {
        "tank": {"t": {"volume_m3": 300, "min_level": 0.1, "initial_level": 0.5}},
        "water_supply": {"main": {"price_per_m3": 0.9, "tds_mg_l": 900}},
        "pv": {"sun": {"capacity_kw": 500, "profile": rng.random(24).tolist()}},
        "grid": {"import_price": 0.1, "import_limit_kw": 50},
    }
    keys = {"trains": 2, "temperature_c": rng.uniform(18, 30, 24).tolist()}
    case = case_of(keys, rng.uniform(60, 180, 24).tolist(), 24, engine, **tables)
    result = noria.simulate(case)
    hourly, plant = result.tables["hourly"], result["components.desalination.ro"]
    tds, level = hourly["water.tds_mg_l"].to_numpy(), hourly["water.level_m3"].to_numpy()
    brought = plant["produced_m3"] * plant["mean_product_mg_l"] + 900 * result["water.bought_m3"]
    left = tds @ (hourly["water.demand_m3_per_h"] + hourly["water.spilled_m3_per_h"])
    first = build_plant(case).desalination[0].grams_per_rated_m3[-1].min()
    assert result["water.bought_m3"] > 0 and 150 * first + brought == pytest.approx(
        left + level[-1] * tds[-1]
    )
    assert result["water.highest_mg_l"] == pytest.approx(tds.max())


def test_blending_adds_the_feeds_salt_and_saves_its_share_of_the_energy():
    keys = {"salinity_g_kg": 3, "recovery": 0.5, "flux_l_m2_h": 24}
    pure = projected(keys)
    result = noria.simulate(case_of(keys | {"blend_share": 0.1}, limits={"max_permeate_mg_l": 300}))
    assert result["water.highest_mg_l"] == pytest.approx(0.9 * pure["permeate_mg_l"] + 0.1 * 2997, rel=1e-3)
    assert result["components.desalination.ro.kwh_per_m3"] == pytest.approx(0.9 * pure["kwh_per_m3"])
    assert result["components.desalination.ro.brine_m3"] == pytest.approx(600 * 0.9)
    assert "blend less" in result["broken_limits"][0]["message"]


def test_a_limit_on_quality_needs_the_tds_of_every_source():
    with pytest.raises(CaseError, match=r"water_supply\.main\.tds_mg_l"):
        case_of(water_supply={"main": {"price_per_m3": 1}}, limits={"max_permeate_mg_l": 500})


@pytest.mark.parametrize("engine", ENGINES)
def test_each_design_of_a_batch_runs_at_its_own_duty(engine):
    priced, limits = {"capex_per_element": 900, "membrane_life_years": 5}, {"max_permeate_mg_l": 500}
    lists = {"flux_l_m2_h": [12, 16], "recovery": [0.35, 0.45]}
    rows = [[16, 0.35], [12, 0.45], [16, 0.45], [12, 0.45]]
    columns = Evaluator(case_of(priced | lists, 80, engine=engine, limits=limits), 1).evaluate(rows)
    for at, (flux, recovery) in enumerate(rows[:3]):
        keys = priced | {"flux_l_m2_h": flux, "recovery": recovery}
        alone = noria.simulate(case_of(keys, 80, engine=engine, limits=limits))
        for field in ("finance.npc", "water.highest_mg_l", "components.desalination.ro.brine_m3"):
            assert columns[field][at] == pytest.approx(alone[field])


def test_the_search_trades_elements_against_energy_within_the_limit_on_salt():
    def chosen(price, **tables):
        keys = {"flux_l_m2_h": [10, 13, 16], "capex_per_element": price}
        return noria.size(case_of(keys, **tables), workers=1)["design.desalination.ro.flux_l_m2_h"]

    assert (chosen(10), chosen(50_000)) == (10, 16)
    limit = projected({"flux_l_m2_h": 12})["permeate_mg_l"]
    assert chosen(10, limits={"max_permeate_mg_l": limit}) == 13


def test_membranes_age_and_are_bought_again():
    keys, economics = AGEING | {"capex_per_element": 900, "membrane_life_years": 3}, {"years": 7}
    result = noria.simulate(case_of(keys, economics=economics))
    years = [year["components"]["desalination"]["ro"] for year in result["years"]]
    assert [year["membrane_age_years"] for year in years] == [0.5, 1.5, 2.5, 0.5, 1.5, 2.5, 0.5]
    new = projected({})
    element = {"area_m2": 37, "permeability_l_m2_h_bar": new["permeability_l_m2_h_bar"] * 0.93**2.5}
    old = projected(
        {"element": element | {"salt_permeability_l_m2_h": new["salt_permeability_l_m2_h"] * 1.1**2.5}}
    )
    assert years[2]["kwh_per_m3"] == pytest.approx(old["kwh_per_m3"])
    assert result["water.highest_mg_l"] == pytest.approx(old["permeate_mg_l"])
    replaced = result["components.desalination.ro.costs.replacement"]
    assert replaced == pytest.approx(196 * 900 * (1.08**-3 + 1.08**-6))


def test_with_partial_replacement_the_mean_age_settles():
    """A quarter a year: in the end the elements are 0.5, 1.5, 2.5 and 3.5 years old in mid-year."""
    keys = AGEING | {"capex_per_element": 900, "replaced_per_year": 0.25}
    result = noria.simulate(case_of(keys, economics={"years": 6, "discount_rate": 0}))
    ages = [year["components"]["desalination"]["ro"]["membrane_age_years"] for year in result["years"]]
    assert ages == [0.5, 1.25, 1.75, 2, 2, 2]
    assert result["components.desalination.ro.costs.om"] == pytest.approx(6 * 0.25 * 196 * 900)


def test_membranes_age_from_the_year_in_which_their_plant_is_built():
    keys, main = AGEING | {"start_year": [1, 3]}, {"main": {"price_per_m3": 5, "tds_mg_l": 100}}
    evaluator = Evaluator(case_of(keys, economics={"years": 4}, water_supply=main), 1)
    years = evaluator.life.run(evaluator.designs([[1], [3]])).columns["components.desalination.ro.energy_kwh"]
    assert years[:2, 1].tolist() == [0, 0] and years[2:, 1] == pytest.approx(years[:2, 0])
    assert (np.diff(years[:, 0]) > 0).all()


def test_salty_water_and_low_loads_are_warned_of_only_where_they_occur():
    def warnings(demand, **tables):
        return " ".join(noria.simulate(case_of({"min_load": 0}, demand, **tables))["warnings"])

    assert "min_load" not in warnings(100) and "TDS" not in warnings(100)
    assert "at a load of 0.3" in warnings(20) and "Set limits.max_permeate_mg_l" in warnings(20)
    supplies = {"main": {"price_per_m3": 1, "tds_mg_l": 300}, "ship": {"price_per_m3": 9}}
    assert "water_supply.ship.tds_mg_l: is not given" in warnings(100, water_supply=supplies)


def test_survival_is_tested_at_each_designs_own_duty():
    """A battery of 1,000 kWh alone runs the plant for fewer hours where a m³ takes more."""
    tables = {"battery": {"b": store(capacity_kwh=1000, power_kw=500, backup_level=1, initial_level=1)}}
    tables["limits"] = {"min_survival_hours": 12}
    together = Evaluator(case_of({"flux_l_m2_h": [8, 30]}, hours=24, **tables), 1).evaluate([[30], [8]])
    alone = [
        Evaluator(case_of({"flux_l_m2_h": flux}, hours=24, **tables), 1).evaluate([[]]) for flux in (30, 8)
    ]
    hours = together["survival.min_hours"]
    assert hours[0] < hours[1] and hours == pytest.approx([each["survival.min_hours"][0] for each in alone])


def test_typical_values_price_the_elements_and_hold_a_pump_to_its_well():
    well = {"bore": {"static_head_m": 30, "yield_m3_per_day": 6125}}
    case = case_of({"feed_from": "bore"}, well=well, assume="typical-2026")
    plant = case.desalination["ro"]
    assert (plant.capex_per_element, plant.membrane_life_years, plant.fouling_factor) == (800, 5, 0.85)
    assert case.well["bore"].capacity_m3_per_day.max == 6125


@pytest.mark.parametrize("keys", [{}, {"stages": 2, "blend_share": 0.01, "energy_recovery": "none"}])
def test_the_process_diagram_shows_the_streams(keys):
    result = noria.check(case_of(keys))
    (chart,) = process_charts(result)
    texts = " ".join(text.get_text() for text in chart.figure.axes[0].texts)
    assert flaws(chart.figure) == []
    assert f"{result['projections'][0]['pressure_bar']:.1f} bar" in texts and "100 m³/h" in texts


def test_the_real_train_is_predicted_as_the_manual_says(shared):
    script = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "membrane_train.py"))
    months = script["months_of"](shared / "data" / "water" / "wrd_train1.csv")
    for month, errors in (("2020-05", [0, 0]), ("2021-03", [-0.171, 0.227]), ("2024-07", [0.1, -0.594])):
        day = months.loc[month]
        found = np.array(script["predicted"](day, 2.2, 0.185)[:2]) / [day.bar, day.mg_l] - 1
        assert found == pytest.approx(errors, abs=0.01)


@pytest.mark.parametrize("trains", [1, 2])
def test_the_predictive_controller_runs_a_map_on_a_grid_with_no_limit(trains):
    tables = {"tank": {"t": {"volume_m3": 300}}, "dispatch": {"strategy": "predictive"}}
    tables["grid"] = {"import_price": {"by_hour": [0.1] * 17 + [0.3] * 7}}
    result = noria.simulate(case_of({"trains": trains}, 60, 48, **tables))
    assert result["water.unmet_m3"] == 0 and result["water.produced_m3"] >= 60 * 48 - 1e-6


def test_a_source_of_unknown_tds_beside_a_projection_is_named():
    result = noria.simulate(case_of(water_supply={"ship": {"price_per_m3": 9}}))
    assert result.get("water.highest_mg_l") is None
    assert any(it.startswith("water_supply.ship.tds_mg_l: is not given") for it in result["warnings"])
