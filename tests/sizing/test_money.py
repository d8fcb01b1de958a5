"""What a whole plant is worth, against arithmetic shown here."""

import numpy as np
import pytest
from pytest import approx

import noria
from noria.finance import CashFlows, discounted_payback, internal_rates_of_return
from tests.plants import short_case, store


@pytest.mark.parametrize("seed", range(12))
def test_building_nothing_on_an_unlimited_grid_is_worth_nothing(seed):
    rng = np.random.default_rng(seed)
    hours = int(rng.choice([24, 96, 24 * 40]))
    grid = {
        "import_price": rng.uniform(0.02, 0.4, hours).tolist(),
        "demand_charge_per_kw_month": rng.uniform(0, 20, 12).tolist(),
        "demand_charge_periods": [{"value": rng.uniform(0, 12), "from_hour": 11, "to_hour": 15}],
        "fixed_charge_per_month": rng.uniform(0, 300),
        "export_price": 0.01,
    }
    result = noria.simulate(
        short_case(
            hours,
            demand={"electricity_kw": rng.uniform(0, 10 ** rng.uniform(0, 6), hours).tolist()},
            grid={key: value for key, value in grid.items() if key == "import_price" or rng.random() < 0.7},
            pv={"roof": {"capacity_kw": 0, "profile": 0.2, "capex_per_kw": 900, "capex_fixed": 500}},
            economics={"years": int(rng.integers(1, 40)), "discount_rate": rng.uniform(0, 0.15)},
            trends={"electricity_demand": 0.03, "grid_price": -0.01} if seed % 4 == 1 else {},
            dispatch={"engine": "optimal" if seed % 3 == 0 else "merit"},
        )
    )
    assert result["finance.npc"] > 0
    assert (result["finance.npv"], result["finance.irr"], result["finance.rates_of_return"]) == (0, None, [])
    assert not [warning for warning in result["warnings"] if "return" in warning or "payback" in warning]


def test_a_lower_demand_charge_is_a_saving():
    # The battery levels 23 hours of 50 kW and one of 100 kW to 1,250 / 24 kW, and costs 20,000.
    case = short_case(
        24,
        demand={"electricity_kw": [50] * 18 + [100] + [50] * 5},
        grid={"import_price": 0.1, "demand_charge_per_kw_month": 10},
        battery={"bank": store(capacity_kwh=100, c_rate=1, capex_per_kwh=200)},
        dispatch={"engine": "optimal"},
    )
    saved, annuity = (100 - 1250 / 24) * 10 * 12, (1 - 1.08**-25) / 0.08
    assert noria.simulate(case)["finance.npv"] == approx(saved * annuity - 20_000, rel=1e-6)


def test_rounding_beside_a_real_investment_adds_no_rate_of_return():
    # A bill and its saving differ by rounding for 25 years. The investment ends after one: 110 for 100.
    bill = np.random.default_rng(0).uniform(1e5, 1e6, (25, 1))
    noise = [CashFlows.yearly(-bill * 0.1 * 3, 25), CashFlows.yearly(bill * 0.3, 25)]
    assert CashFlows.joined(noise).by_year(25).any()
    flows = CashFlows.joined([*noise, CashFlows.of([0, 1], [-100, 110])])
    assert internal_rates_of_return(flows)[0] == approx([0.1])
    assert not discounted_payback(CashFlows.joined(noise), 0.05).relapses[0]


@pytest.mark.parametrize("power", [{"power_kw": 0}, {"c_rate": 0}, {"charge_kw": 0, "discharge_kw": 0}])
def test_a_store_with_no_power_is_not_built(power):
    prices = {"capex_per_kwh": 70, "capex_fixed": 1e6, "om_per_kwh_year": 1, "life_years": 10}
    station = store(capacity_kwh=1000, head_m=100, depth_m=10, **power, **prices)
    result = noria.simulate(short_case(24, pumped_hydro={"hill": station}))
    assert (result["finance.npc"], result["site.land_m2"]) == (0, 0)


def test_a_ratchet_remembers_no_peak_from_a_year_without_demand():
    # After an idle year, eleven months are billed on 10 kW, and December on 100.
    case = {"format": 1, "economics": {"years": 4}, "trends": {"electricity_demand": [0, 1, 0, 1]}}
    case["demand"] = {"electricity_kw": {"by_month": [10] * 11 + [100]}}
    case["grid"] = {"import_price": 0, "demand_charge_per_kw_month": 1, "ratchet_share": 0.8}
    flows = noria.simulate(case).tables["cash_flows"]
    assert flows["revenue.electricity"][[2, 4]].tolist() == approx([210, 210])
    assert flows["grid.purchases"][[2, 4]].tolist() == approx([-210, -210])
    free = noria.simulate(case | {"trends": {"grid_price": [1, 0, 0, 1]}}).tables["cash_flows"]
    assert free["grid.purchases"][1:].tolist() == approx([-980, 0, 0, -980])  # 11 × 80 + 100
