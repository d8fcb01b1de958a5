"""Savings, bills and the investor's figures of a whole case. Expected values are worked by hand, or are SAM's."""

import numpy as np
import pytest
from pytest import approx

from noria import CaseError, check, load_case, simulate, size, sweep
from noria.cases.variants import alternatives_of, baseline_of, with_baseline
from noria.dispatch.merit.engine import MeritEngine

LOAN = {"debt_fraction": 0.7, "interest_rate": 0.06, "loan_years": 8, "tax_rate": 0.25, "target_irr": 0.12}
RANGE = {"min": 0, "max": 200, "step": 20}


def shop(changes=None):
    """100 kW all year. PV gives 20 kW of it, so 175,200 kWh and 43,800 litres a year, for 100,000."""
    diesel = {
        "capacity_kw": 100,
        "fuel_per_kwh": 0.25,
        "fuel_price": 1,
        "co2_kg_per_fuel": 2,
        "capex_per_kw": 400,
    }
    case = {
        "format": 1,
        "economics": {"years": 10, "discount_rate": 0.1},
        "time": {"hours": 24},
        "demand": {"electricity_kw": 100},
        "pv": {"roof": {"capacity_kw": 100, "profile": 0.2, "capex_per_kw": 1000}},
        "generator": {"diesel": diesel},
    }
    return load_case(case, changes)


def with_water(changes=None):
    plant = {"capacity_m3_per_day": 120, "kwh_per_m3": 3, "capex_per_m3_day": 1000, "life_years": 6.5}
    keys = {"demand.water_m3_per_h": 4, "desalination.ro": plant, "generator.diesel.capacity_kw": 200}
    keys |= {
        "economics.inflation_rate": 0.03,
        "economics.electricity_price": 0.27,
        "economics.water_price": 2,
    }
    return shop(keys | (changes or {}))


def annuity(rate, years=10):
    return (1 - (1 + rate) ** -years) / rate


def test_savings_by_hand():
    saved = simulate(shop())["savings"]
    assert (saved["capital"], saved["first_year"]) == approx((100_000, 43_800))
    assert (saved["fuel"], saved["co2_kg"]) == approx((43_800, 87_600))
    assert saved["baseline_npc"] == approx(40_000 + 219_000 * annuity(0.1))
    assert saved["npv"] == approx(43_800 * annuity(0.1) - 100_000)
    assert annuity(saved["irr"]) == approx(100 / 43.8)
    assert saved["payback_years"] == approx(100 / 43.8)
    assert saved["discounted_payback_years"] == approx(2 + (100 / 43.8 - annuity(0.1, 2)) * 1.1**3)
    assert (
        "without its new wind, PV and electricity storage. It has generator.diesel (100 kW)"
        in saved["baseline"]
    )


def test_savings_follow_a_rising_fuel_price():
    saved = simulate(shop({"trends.fuel_price": 0.1}))["savings"]
    assert (saved["first_year"], saved["npv"]) == approx((43_800, 10 * 43_800 / 1.1 - 100_000))


@pytest.mark.parametrize("changes", [{"baseline": {}}, {"pv": None}, {"pv.roof.age_years": 3}])
def test_a_baseline_equal_to_the_design_saves_nothing(changes):
    saved = simulate(with_water(changes))["savings"]
    assert (saved["npv"], saved["first_year"], saved["fuel"], saved["irr"]) == (0, 0, 0, None)


def test_a_baseline_may_remove_parts_and_add_its_own():
    changes = {"pv": {"roof": False}, "generator": False, "grid": {"import_price": 0.3}}
    result = simulate(shop({"baseline": changes}))
    assert result["savings.baseline_npc"] == approx(0.3 * 876_000 * annuity(0.1))
    assert result["savings.baseline"].endswith("It has the grid.")
    assert "savings" not in simulate(shop({"baseline": False})).data


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"generator.diesel.capacity_kw": 80}, "cannot meet the demand"),
        ({"generator.diesel.capacity_kw": 80, "dispatch.shortage_penalty_per_kwh": 5}, "leaves 20 % of the"),
        ({"generator.diesel.capacity_kw": 50}, "cannot meet the demand"),
        (
            {"limits.min_renewable_fraction": 0.1},
            "pv.roof.capacity_kw = 0, limits.min_renewable_fraction = false",
        ),
    ],
)
def test_a_baseline_that_falls_short_gives_a_note_and_no_figures(changes, words):
    result = simulate(shop(changes))
    assert result["savings.npv"] is None and words in result["savings.notes"][0]
    assert "savings" not in result.tables


def test_the_mend_for_a_baseline_that_breaks_a_limit_works():
    mend = {"baseline.pv.roof.capacity_kw": 0, "baseline.limits.min_renewable_fraction": False}
    assert simulate(shop({"limits.min_renewable_fraction": 0.1} | mend))["savings.first_year"] == approx(
        43_800
    )


def test_a_shortage_that_both_have_is_said_beside_the_savings():
    # 0.5 kW of PV: the design leaves 0.3 % unmet and the baseline 0.8 %, on the same fuel.
    saved = simulate(shop({"pv.roof.capacity_kw": 2.5, "generator.diesel.capacity_kw": 99.2}))["savings"]
    assert saved["npv"] == approx(-2500)
    assert "leaves 0.300 % of the electricity unmet and the baseline 0.800 %" in " ".join(saved["notes"])


def test_a_search_runs_its_baseline_once_and_sizes_what_that_leaves_open(monkeypatch):
    runs, operation = [], MeritEngine._operation

    def counting(self, designs, *others):
        runs.extend([self._plant.case.pv["roof"].capacity_kw] * designs.count)
        return operation(self, designs, *others)

    monkeypatch.setattr(MeritEngine, "_operation", counting)
    result = size(shop({"pv.roof.capacity_kw": RANGE}), method="grid", workers=1)
    assert result["savings.first_year"] == approx(87_600)
    assert runs.count(0) == 1 and len(runs) > 11
    result = size(shop({"pv.roof.capacity_kw": RANGE, "generator.diesel.capacity_kw": RANGE}), workers=1)
    assert result["design.generator.diesel.capacity_kw"] == 60
    assert result["savings.baseline_sizes"] == [{"path": "generator.diesel.capacity_kw", "value": 100}]
    assert result["savings.capital"] == approx(200_000 - 40 * 400)


def test_a_sweep_holds_the_baseline_that_the_search_found():
    case = shop({"pv.roof.capacity_kw": RANGE, "generator.diesel.capacity_kw": RANGE})
    runs = sweep(case, vary={"generator.*.fuel_price": [1, 2]}, show="savings.npv", workers=1).tables["runs"]
    assert runs["savings.npv"].tolist() == approx(
        [price * 87_600 * annuity(0.1) - 184_000 for price in (1, 2)]
    )


def test_the_bill_by_month_before_and_after():
    evening = {"value": 7, "from_hour": 18, "to_hour": 22, "months": [7]}
    grid = {"import_price": 0.1, "demand_charge_per_kw_month": 3, "fixed_charge_per_month": 50}
    changes = {"generator": None, "time": {"year": 2023}, "grid": grid | {"demand_charge_periods": [evening]}}
    result = simulate(shop(changes | {"trends.grid_price": 0.05}))
    bills = result.tables["bills"].set_index("month")
    assert bills.loc[2, "before.total"] == approx(100 * (672 * 0.1 + 3) + 50)
    assert bills.loc[7, "after.total"] == approx(80 * (744 * 0.1 + 3 + 7) + 50)
    assert (bills["before.total"] - bills["after.total"]).sum() == approx(result["savings.first_year"])


@pytest.mark.parametrize(
    ("changes", "place", "words"),
    [
        ({"financing": LOAN | {"loan_years": 11}}, "financing.loan_years", "ends after 10 years"),
        ({"financing": LOAN | {"debt_fraction": 70}}, "financing.debt_fraction", "write 0.7"),
        ({"financing": LOAN | {"target_irr": 12}}, "financing.target_irr", "write 0.12"),
        ({"financing.debt_fraction": 0.5}, "financing.interest_rate", "is missing"),
        ({"financing": LOAN, "demand": None}, "financing.target_irr", "nothing to sell"),
        ({"limits.min_dscr": 1.3}, "limits.min_dscr", "no loan"),
        ({"limits.min_dscr": 1.3, "financing": LOAN}, "limits.min_dscr", "economics.electricity_price"),
        ({"baseline.pv.rof.capacity_kw": 0}, "baseline.pv.rof", "Did you mean 'pv.roof'?"),
        ({"baseline.generator.old.capacity_kw": 0}, "baseline.generator.old", "no part of the case"),
        ({"baseline.generator.disel.fuel_price": 2}, "baseline.generator.disel", "'generator.diesel'?"),
        ({"baseline.pv.field": False}, "baseline.pv.field", "no part of the case"),
        ({"baseline.pv.capacity_kw": 0}, "baseline.pv.capacity_kw", "names no part"),
        ({"baseline.roof.capacity_kw": 0}, "baseline.roof", "not a known key"),
        ({"baseline.pv.roof.capacity": False}, "baseline.pv.roof.capacity", "nothing to remove"),
        ({"baseline.generator.diesel.min_load": 30}, "baseline.generator.diesel.min_load", "write 0.3"),
        ({"baseline.economics.years": 5}, "baseline.economics.years", "could not be compared"),
        ({"baseline.demand.electricity_kw": {"file": "no.csv"}}, "baseline.demand.electricity_kw", "no.csv"),
        ({"baseline": "diesel"}, "baseline", "a table of keys"),
    ],
)
def test_bad_input_is_refused_with_its_mend(changes, place, words):
    for command in (simulate, check):
        with pytest.raises(CaseError) as error:
            command(shop(changes))
        assert any(at.startswith(place) and words in text for at, text in error.value.problems), error.value


def test_a_table_of_changes_merges_keys_but_replaces_ranges_and_other_forms():
    load = {"min": 1, "mean": 2, "max": 4}
    options = {
        "more": {
            "demand": {"electricity_kw": {"scale": 2}},
            "pv": {"*": {"capacity_kw": {"min": 1, "max": 2}}},
        },
        "other": {"demand": {"electricity_kw": {"by_month": [1] * 12}}, "economics": {"salvage": False}},
        "bare": {"pv": False, "demand": {"electricity_kw": 3}},
    }
    case = shop({"demand.electricity_kw": load, "pv.roof.capacity_kw": RANGE, "alternatives": options})
    found = alternatives_of(case)
    assert found["more"].document["demand"]["electricity_kw"] == load | {"scale": 2}
    assert found["more"].document["pv"]["roof"]["capacity_kw"] == {"min": 1, "max": 2}
    assert found["other"].document["demand"] == options["other"]["demand"]
    # Any of them can be written as the baseline of any other.
    for first in found.values():
        for second in found.values():
            assert baseline_of(with_baseline(first, second)).model_dump() == second.model_dump()


@pytest.mark.parametrize(
    "changes", [{}, {"trends.water_demand": 0.02, "trends.water_price": 0.03, "pv.roof.start_year": 4}]
)
def test_the_investors_figures_agree_with_the_projects(changes):
    plain = simulate(with_water(changes | {"financing": {}}))
    assert plain["investor.npv"] == approx(plain["finance.npv"])
    assert 1 + plain["investor.irr"] == approx((1 + plain["finance.irr"]) * 1.03)
    assert plain["investor.equity"] == approx(plain["finance.capital"])
    financed = with_water(changes | {"financing": LOAN})
    result = simulate(financed)
    for key in ("water_price", "electricity_price"):
        selling = simulate(load_case(financed, {f"economics.{key}": result[f"investor.{key}"]}))
        assert selling["investor.irr"] == approx(0.12)
    statement = result.tables["statement"]
    assert statement["dscr"].min() == approx(result["investor.min_dscr"])
    assert statement["to_equity"][0] == approx(-result["investor.equity"])


def test_a_tender_price_needs_no_price_in_the_case():
    # With no loan, tax or inflation and the target as the discount rate, the price is the levelised cost.
    result = simulate(shop({"financing.target_irr": 0.1}))
    assert result["investor.electricity_price"] == approx(result["finance.coe"])
    assert result["investor.npv"] is None and "economics.electricity_price" in result["investor.notes"][0]
    assert result.tables["statement"]["revenue"][1] == approx(result["finance.coe"] * 876_000)


@pytest.mark.parametrize("aim", ["npv", "irr", "water_price", "electricity_price"])
def test_a_search_aims_at_the_investors_figures_and_keeps_the_cover(aim):
    sun = {"by_hour": [0] * 8 + [0.2, 0.4, 0.6, 0.8, 0.8, 0.6, 0.4, 0.2] + [0] * 8}
    case = with_water({"financing": LOAN, "pv.roof.profile": sun, "baseline": False})
    sizes = [0, 100, 200, 300]
    each = [simulate(load_case(case, {"pv.roof.capacity_kw": kw}))["investor"] for kw in sizes]
    scores = np.array([found[aim] for found in each]) * (1 if "price" in aim else -1)
    covers = np.array([found.get(f"at_{aim}", found)["min_dscr"] for found in each])
    for least in (None, float(np.sort(covers)[-2] + 1e-6)):
        keys = {"pv.roof.capacity_kw": sizes, "search.objective": f"investor_{aim}", "limits.min_dscr": least}
        result = size(load_case(case, keys), method="grid", extras=False, workers=1)
        best = np.where(covers >= (least or -np.inf), scores, np.inf).argmin()
        assert result["design.pv.roof.capacity_kw"] == sizes[best]
        assert result["search.value"] == approx(each[best][aim])


@pytest.mark.parametrize(
    ("grant", "expected"),
    [
        (0, (4_632_000, 5_118_246.29, 0.207711295, 1.748974944, 1.275668065)),
        (0.3, (3_242_400, 8_180_030.045, 0.3473907756, 2.498535635, 1.121336607)),
    ],
)
def test_against_the_single_owner_model_of_nrel_sam(shared, grant, expected):
    terms = LOAN | {
        "loan_years": 15,
        "depreciation_years": 10,
        "tax_losses": "refund",
        "grant_fraction": grant,
    }
    found = simulate(load_case(shared / "accept/cases/utility.toml", {"financing": terms}))["investor"]
    assert [found[key] for key in ("equity", "npv", "irr", "min_dscr", "water_price")] == approx(
        expected, rel=1e-6
    )
