"""The lender's case of a whole plant. Expected values are SAM's, worked by hand, or those of a plain run."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from noria import CaseError, check, load_case, simulate, size
from noria.report.page import report_html
from noria.sizing.evaluate import Evaluator
from tests.sizing.test_savings import annuity, shop, with_water

SUN = {"by_hour": [0] * 8 + [0.2, 0.4, 0.6, 0.8, 0.8, 0.6, 0.4, 0.2] + [0] * 8}
SCULPTED = {"target_dscr": 1.4, "interest_rate": 0.06, "loan_years": 12, "tax_rate": 0.25, "target_irr": 0.12}
UNCERTAIN = {"pv": {"interannual": 0.12, "resource": 0.03, "model": 0.04}}
P90 = 1 - 1.2815515655 * 0.13
OPTIONS = {
    "economics.construction": [0.3, 0.7],
    "financing.debt_fraction": 0.7,
    "financing.grant_fraction": 0.1,
    "financing.grace_years": 2,
    "financing.dscr_after_tax": True,
    "financing.upfront_fee": 0.02,
    "financing.debt_reserve_months": 6,
    "financing.replacement_reserve": True,
    "financing.stage_debt_fraction": 0.6,
    "financing.tax_holiday_years": 3,
    "financing.depreciation_rate": 0.25,
    "financing.indexed_share": 0.35,
    "financing.tariff": "two_part",
    "financing.availability": 0.96,
    "financing.offtake": 0.9,
    "financing.debt_yield": "p90",
    "pv.field.start_year": 4,
    "trends.water_price": 0.01,
    "trends.water_demand": -0.01,
    "demand.electricity_kw": 40,
    "dispatch.engine": "optimal",
}
AT_COST = {"pv.field.capacity_kw": 0, "desalination.ro.om_per_m3": 0.11, "economics.water_price": 0.3 + 0.11}
"""The price is the running cost, but for rounding."""


def works(changes=None):
    """2,400 m³ a day at 3 kWh each, from the grid and from PV that has a surplus at noon."""
    plant = {"capacity_m3_per_day": 2400, "kwh_per_m3": 3, "capex_per_m3_day": 1200, "om_per_m3": 0.2}
    case = {
        "format": 1,
        "baseline": False,
        "time": {"hours": 24},
        "economics": {"years": 15, "inflation_rate": 0.02, "water_price": 0.9, "electricity_price": 0.12},
        "demand": {"water_m3_per_h": 100},
        "desalination": {"ro": plant},
        "pv": {"field": {"capacity_kw": 500, "profile": SUN, "capex_per_kw": 600, "life_years": 25}},
        "grid": {"import_price": 0.1},
        "cost": {"membranes": {"capital": 100_000, "life_years": 5.5}},
        "financing": SCULPTED | {"uncertainty": UNCERTAIN},
    }
    return load_case(case, changes)


def drawn(seed, without=()):
    rng = np.random.default_rng(seed)
    return {key: value for key, value in OPTIONS.items() if rng.random() < 0.5 and key not in without}


@pytest.mark.parametrize(
    ("months", "expected"),
    [(0, (2_036_197.347, 1.267625424, 11_202_713.47)), (6, (1_595_424.004, 1.285661132, 11_601_707.64))],
)
def test_sculpted_debt_against_the_single_owner_model_of_nrel_sam(shared, months, expected):
    terms = SCULPTED | {"loan_years": 15, "depreciation_years": 12, "tax_losses": "refund"}
    changes = {"financing": terms | {"debt_reserve_months": months}, "economics.water_price": 1.3}
    found = simulate(load_case(shared / "accept/cases/utility.toml", changes))["investor"]
    assert (found["loan"], found["min_dscr"]) == approx((11_918_918.61, 1.4))
    assert (found["npv"], found["water_price"], found["at_water_price"]["loan"]) == approx(expected)


@pytest.mark.parametrize("seed", range(8))
def test_selling_at_each_solved_tariff_earns_the_target_with_the_same_loan(seed):
    case = works(drawn(seed))
    bid = simulate(case)["investor"]
    assert sum(bid["sources"].values()) == approx(sum(bid["uses"].values()))
    for key in [key for key in ("water_price", "electricity_price") if bid[key] is not None and bid[key] > 0]:
        selling = simulate(load_case(case, {f"economics.{key}": bid[key], "economics.discount_rate": 0.08}))
        assert selling["investor.irr"] == approx(0.12)
        assert {name: selling["investor"][name] for name in bid[f"at_{key}"]} == approx(bid[f"at_{key}"])


@pytest.mark.parametrize("seed", range(4))
def test_a_design_has_the_same_bid_in_a_batch_as_alone(seed):
    keys = {"search.objective": "investor_water_price", "limits.min_dscr": 1.2}
    case = works(drawn(seed, ["dispatch.engine"]) | keys)
    evaluator = Evaluator(load_case(case, {"pv.field.capacity_kw": {"min": 0, "max": 2000}}), 1)
    columns = evaluator.evaluate([[0], [500], [2000]])
    result = simulate(case)
    for field in ("investor.water_price", evaluator.limits[-1].field):
        assert columns[field][1] == approx(result[field], rel=1e-11)


@pytest.mark.parametrize("seed", range(6))
def test_with_a_two_part_tariff_less_offtake_hardly_moves_the_return(seed):
    keys = drawn(seed, ["financing.tariff", "financing.offtake", "demand.electricity_kw"])
    keys |= {
        "search.objective": "investor_water_price",
        "financing.downside.offtake_fall": (0.3, 0.15)[seed % 2],
    }
    single, two_part = (
        simulate(works(keys | {"financing.tariff": tariff}))["investor.downside"][-1]["irr"]
        for tariff in ("single", "two_part")
    )
    assert abs(two_part - 0.12) < 0.005 and (single or 0) < 0.09


def test_heat_is_sold_and_financed_like_the_other_products():
    # 100 kW of heat, of which collectors give 40 and a boiler the rest, at 0.1 a kWh.
    keys = {"demand.heat_kw": 100, "economics.heat_price": 0.12, "economics.cost_recovery": True}
    keys |= {"boiler.oil": {"capacity_kw": 100, "fuel_per_kwh": 0.1, "fuel_price": 1}}
    keys |= {
        "solar_heat.roof": {"area_m2": 200, "profile": 0.2},
        "cost.pipes": {"per_year": 8760, "belongs_to": "heat"},
    }
    plain = simulate(works(keys | {"financing": {}}))
    assert plain["investor.npv"] == approx(plain["finance.npv"])
    assert plain["cost_recovery.heat.full"] == approx(0.6 * 0.1 + 0.01)
    case = works(keys | {"financing.uncertainty.solar_heat": UNCERTAIN["pv"], "financing.tariff": "two_part"})
    result = simulate(case)
    assert result["investor.heat_output_charge"] == approx(0.1) and "Heat price for the target" in str(result)
    assert result["investor.yields"][-1]["p90_kwh"] == approx(40 * 8760 * P90)
    selling = simulate(load_case(case, {"economics.heat_price": result["investor.heat_price"]}))
    assert selling["investor.irr"] == approx(0.12)


def test_a_deferrable_load_is_a_part_of_the_contract_and_of_the_offtake():
    ice = {"demand_kw": 15, "power_kw": 50, "capacity_kwh": 100}
    changes = {"deferrable.ice": ice, "demand.electricity_kw": 40, "economics.water_price": 0}
    terms = {"tariff": "two_part", "offtake": 0.8, "output_charge_per_kwh": 0.05, "output_charge_per_m3": 0}
    result, whole = simulate(works(changes | {"financing": terms})), (40 + 15) * 8760
    assert result["investor.electricity_capacity_payment"] == approx((0.12 - 0.05) * whole)
    assert result.tables["statement"]["revenue"][1] == approx((0.07 + 0.8 * 0.05) * whole * 1.02)


def test_the_two_charges_by_hand():
    # With no PV each m³ adds 3 × 0.1 + 0.2. Of 876,000 m³, the buyer asks for 80 % and gets 90 % of that.
    terms = {"tariff": "two_part", "offtake": 0.8, "availability": 0.9, "indexed_share": 0.5}
    result = simulate(works({"pv.field.capacity_kw": 0, "financing": terms}))
    found, first = result["investor"], result.tables["statement"].iloc[1]
    assert (found["water_output_charge"], found["water_capacity_payment"]) == approx((0.5, 0.4 * 876_000))
    assert first["revenue"] == approx(876_000 * (0.4 * 0.9 * 1.01 + 0.5 * 0.72 * 1.02))
    assert first["running_costs"] == approx(-876_000 * 0.72 * 0.5 * 1.02)
    stated = simulate(
        works({"financing": terms | {"output_charge_per_m3": 0.4, "guaranteed_availability": 0.9}})
    )
    assert stated.tables["statement"]["revenue"][1] == approx(876_000 * (0.5 * 1.01 + 0.4 * 0.72 * 1.02))


def test_debt_is_sized_on_p90_and_equity_is_judged_on_p50():
    result = simulate(works({"financing.debt_yield": "p90", "limits.min_dscr": 1.41}))
    poor = simulate(works({"pv.field.yield_factor": P90}))["investor"]
    found, cases = result["investor"], {case["name"]: case for case in result["investor.downside"]}
    assert found["yields"][0]["p90_kwh"] == approx(500 * 4 * 365 * P90)
    assert (found["loan"], found["lender_min_dscr"]) == approx((poor["loan"], 1.4))
    assert (cases["p90"]["irr"], cases["p90"]["min_dscr"]) == approx((poor["irr"], 1.4))
    assert found["min_dscr"] > 1.41 and found["irr"] > poor["irr"] and not result["feasible"]


def test_the_swing_and_the_median_come_from_a_record_of_five_years(tmp_path):
    times = pd.date_range("2017-01-01", "2021-12-31 23:00", freq="h")
    by_year = np.array([0.18, 0.22, 0.2, 0.19, 0.21])
    pd.DataFrame({"time": times, "sun": by_year[times.year - 2017]}).to_csv(tmp_path / "sun.csv", index=False)
    keys = {"time": None, "financing.uncertainty.pv": {}}
    result = simulate(works(keys | {"pv.field.profile": {"file": str(tmp_path / "sun.csv"), "year": 2017}}))
    (found,), median = result["investor.yields"], simulate(works({"pv.field.profile": 0.2}))
    assert (found["interannual"], found["p50_kwh"]) == approx((0.00025**0.5 / 0.2, 500 * 0.2 * 8760))
    assert result["investor.npv"] == approx(median["investor.npv"])


def test_each_downside_holds_the_price_and_the_debt():
    # Equal payments and no tax, so that each case can be set beside a plain run or worked by hand.
    terms = {"debt_fraction": 0.6, "interest_rate": 0.06}
    downside = {"cost_overrun": 0.1, "delay_years": 1, "dearer_energy": 0.2, "offtake_fall": 0.3}
    result = simulate(works({"financing": terms | {"downside": downside}}))
    base, overrun, delay, energy, offtake = result["investor.downside"]
    assert base["npv"] - overrun["npv"] == approx(328_000) and overrun["min_dscr"] == base["min_dscr"]
    assert base["npv"] - delay["npv"] == approx(result.tables["statement"]["cash_for_debt"][1] / 1.08)
    assert delay["min_dscr"] == 0
    for case, change in ((energy, {"grid.import_price": 0.12}), (offtake, {"demand.water_m3_per_h": 70})):
        plain = simulate(works({"financing": terms} | change))["investor"]
        assert [case[key] for key in ("irr", "min_dscr", "llcr")] == approx(
            [plain[key] for key in ("irr", "min_dscr", "llcr")]
        )
    page = report_html(result)
    assert "For the lender" in page and "A cost overrun of 10" in page and "Debt service and the cash" in page


def test_the_search_finds_the_lowest_bid_with_the_debt_sized_for_each_design():
    keys = {
        "search.objective": "investor_water_price",
        "economics.water_price": None,
        "financing.debt_yield": "p90",
    }
    sizes = [0, 300, 600, 900]
    bids = [simulate(works(keys | {"pv.field.capacity_kw": kw}))["investor"] for kw in sizes]
    result = size(works(keys | {"pv.field.capacity_kw": sizes}), method="grid", extras=False, workers=1)
    assert result["search.value"] == approx(min(bid["water_price"] for bid in bids))
    assert len({bid["at_water_price"]["loan"] for bid in bids}) == 4 and result["investor.loan"] is None


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"economics.water_price": 3}, "more than the project costs"),
        ({"trends.water_price": [0.2, 0.2, 1, 0.2] + [1] * 11}, "cash is negative in years 1 to 2 and 4,"),
        ({"economics.water_price": 0.1}, "no loan, because no year of its term has a surplus"),
        (
            {"financing": {"debt_fraction": 0.9, "interest_rate": 0.1, "loan_years": 3}},
            "years 1 to 3 does not cover",
        ),
        (AT_COST, "no loan, because no year of its term has a surplus"),
        ({"limits.min_dscr": 0.9}, "a cover below 1"),
    ],
)
def test_what_is_amiss_is_said_plainly(changes, words):
    assert words in " ".join(simulate(works(changes))["warnings"])


@pytest.mark.parametrize(
    ("changes", "place", "words"),
    [
        ({"target_dscr": 0.9}, "target_dscr", "Give 1 or more"),
        ({"loan_years": 16}, "loan_years", "ends after 15 years"),
        ({"grace_years": 12}, "grace_years", "leaves none"),
        ({"depreciation_schedule": [0.5, 0.4]}, "depreciation_schedule", "add up to 0.9"),
        ({"depreciation_rate": 0.2, "depreciation_years": 5}, "depreciation_rate", "Keep one"),
        ({"commitment_fee": 0.01}, "commitment_fee", "economics.construction"),
        ({"output_charge_per_m3": 0.3}, "output_charge_per_m3", "two_part"),
        ({"tariff": "two_part", "output_charge_per_kwh": 0.1}, "output_charge_per_kwh", "not in demand"),
        ({"debt_yield": "p90", "uncertainty": None}, "debt_yield", "uncertainty"),
        ({"uncertainty": {}}, "uncertainty.pv", "count as certain"),
        ({"uncertainty.pv.interannual": None}, "uncertainty.pv.interannual", "Redrawn days"),
        ({"downside.cost_overrun": 10}, "downside.cost_overrun", "write 0.1"),
        ({"target_dscr": None}, "interest_rate", "Add debt_fraction or target_dscr"),
    ],
)
def test_bad_input_is_refused_with_its_mend(changes, place, words):
    with pytest.raises(CaseError) as error:
        check(works({f"financing.{key}": value for key, value in changes.items()}))
    assert any(at == f"financing.{place}" and words in text for at, text in error.value.problems), error.value


def test_cost_recovery_by_hand():
    # The fuel costs 0.2 a kWh. The PV, at 100,000, is bought again after five years; the genset costs 40,000.
    keys = {"economics.cost_recovery": True, "pv.roof.life_years": 5}
    kwh = 876_000 * annuity(0.1)
    replacement = 100_000 / 1.1**5
    levels = [0.2, 0.2 + replacement / kwh, 0.2 + (replacement + 140_000) / kwh]
    assert list(simulate(shop(keys))["cost_recovery.electricity"].values()) == approx(levels)
    for price, grant, subsidy in ((0.3, 0, 0), (np.mean(levels[1:]), 70_000, 0), (0.2, 140_000, replacement)):
        found = simulate(shop(keys | {"economics.electricity_price": float(price)}))["cost_recovery"]
        assert (found["grant"], found["yearly_subsidy"] * annuity(0.1)) == approx((grant, subsidy))


def test_the_full_tariffs_of_two_products_need_no_grant():
    full = simulate(with_water({"economics.cost_recovery": True}))["cost_recovery"]
    prices = {f"economics.{product}_price": full[product]["full"] for product in ("water", "electricity")}
    result = simulate(with_water(prices | {"economics.cost_recovery": True}))
    assert result["finance.npv"] == 0 == result["cost_recovery.grant"] and "Cost recovery" in str(result)


@pytest.mark.parametrize(("borrowed", "is_thin"), [(0.1, False), (1.0, True)])
def test_a_stage_loan_that_takes_the_cover_below_its_target_is_named(borrowed, is_thin):
    stage = {
        "pv.field.start_year": 4,
        "pv.field.capex_per_kw": 9000,
        "financing.stage_debt_fraction": borrowed,
    }
    result = simulate(works(stage | {"economics.water_price": 1.0}))
    target = SCULPTED["target_dscr"]
    assert (result["investor.min_dscr"] < target - 1e-6) == is_thin
    assert any("below target_dscr in years 4 to" in warning for warning in result["warnings"]) == is_thin
