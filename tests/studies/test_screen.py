"""Screening against Assimacopoulos's tables, hand arithmetic, quadrature and the hourly engine."""

import json
import math
import tomllib

import numpy as np
import pytest
from scipy import integrate, stats

from noria import Result, load_result, screen, simulate
from noria.base.errors import CaseError
from noria.cases.loading import load_case
from noria.studies.screen.study import option_case

WIDE = {"min": 0, "max": 1_000_000}
BATTERY = {"charge_efficiency": 0.8, "discharge_efficiency": 1, "capex_per_kwh": 100}
RO_WIND = {"pv": None, "weather": None, "desalination.VC": None, "desalination.ED": None, "screen": {}}


@pytest.fixture(scope="module")
def aegean():
    return screen("aegean")


def by_hand(changes=None):
    """A steady 100 kW for 600 m³ a day, and PV that gives its full rating for 6 hours of each day."""
    document = {
        "format": 1,
        "economics": {"years": 10, "discount_rate": 0},
        "demand": {"water_m3_per_h": 25, "water_delivery_kwh_per_m3": 1},
        "desalination": {"D": {"capacity_m3_per_day": WIDE, "kwh_per_m3": 3, "capex_per_m3_day": 1000}},
        "pv": {
            "P": {
                "capacity_kw": WIDE,
                "profile": {"by_hour": [0] * 9 + [1] * 6 + [0] * 9},
                "capex_per_kw": 1000,
                "land_m2_per_kw": 10,
            }
        },
        "grid": {"import_price": 0.2, "export_price": 0.05},
        "generator": {"g": {"capacity_kw": WIDE, "om_per_kwh": 0.3}},
        "battery": {"b": {"capacity_kwh": WIDE, "power_kw": WIDE, **BATTERY}},
    }
    return load_case(document, changes)


def options(case):
    return screen(case, curves=False)["options"]


@pytest.mark.parametrize(
    ("name", "cost", "price"),
    [("RO-WT-G", 1.50, 1.68), ("RO-WT-NG", 1.69, 1.87), ("VC-WT-G", 2.13, 2.42), ("VC-WT-NG", 2.44, 2.74)],
)
def test_wind_rows_match_the_papers_table_3(aegean, name, cost, price):
    assert aegean["options"][name]["water_cost"] == pytest.approx(cost, rel=0.025)
    assert aegean["options"][name]["water_price"] == pytest.approx(price, rel=0.025)


@pytest.mark.parametrize(
    ("name", "row"),
    [("RO-WT-G", [2866, 3301, 1697, 1169, 1604, 0.920]), ("VC-WT-G", [5641, 5777, 3235, 2406, 2542, 1.610])],
)
def test_energy_balances_match_the_papers_table_1(aegean, name, row):
    keys = ("need", "renewable", "renewable_used", "grid_import", "grid_export")
    found = [
        aegean[f"options.{name}.{key}"] / 1000 for key in (*(f"{key}_kwh" for key in keys), "renewable_kw")
    ]
    assert found == pytest.approx(row, rel=0.006)


def test_the_papers_pv_plant_costs_what_its_own_tables_1_and_2_imply():
    # (0.11683 × (1.6 M + 1,968 × 4,153) + 19,680 + 182,500 + 57 MWh × 63) / 365,000 = 3.69; Table 3 prints 3.15.
    option = options(load_case("aegean", {"pv.PV.capacity_kw": 1968}))["RO-PV-G"]
    assert (option["water_cost"], option["water_price"]) == pytest.approx((3.69, 4.32), abs=0.01)
    assert "fixed at 1,968" in option["notes"][0]


def test_the_ranking_and_what_is_left_out(aegean):
    assert aegean["screen.ranking"] == ["RO-WT-G", "RO-WT-NG", "VC-WT-G", "VC-WT-NG", "RO-PV-G", "RO-PV-NG"]
    assert [option["competitive"] for option in aegean["options"].values()] == [True] * 4 + [False] * 2
    reasons = {entry["option"]: entry["reason"] for entry in aegean["screen.left_out"]}
    assert list(reasons) == ["ED", "VC-PV-G", "VC-PV-NG"]
    assert "brackish" in reasons["ED"]
    assert aegean["warnings"] == []


def test_wind_energy_matches_adaptive_quadrature():
    speeds, powers = [3, 8, 12, 20.013], [10, 120, 230, 230]
    changes = {"wind.WT.curve": {"speed_m_s": speeds, "power_kw": powers}, "wind.WT.count": 4}
    option = options(load_case("aegean", RO_WIND | changes))["RO-WT-G"]
    density = stats.weibull_min(1.83, scale=6.4 * 5**0.17 / math.gamma(1 + 1 / 1.83)).pdf
    for key, cap_kw in (("renewable_kwh", np.inf), ("renewable_used_kwh", 7812.5 / 24)):
        mean_kw, _ = integrate.quad(
            lambda u, cap_kw=cap_kw: min(4 * np.interp(u, speeds, powers), cap_kw) * density(u),
            3,
            20.013,
            points=speeds,
        )
        assert option[key] == pytest.approx(8760 * mean_kw, rel=3e-4)


@pytest.mark.parametrize("seed", range(5))
def test_the_annual_integrals_agree_with_an_hourly_run(seed):
    rng = np.random.default_rng(seed)
    mean = rng.uniform(4, 9, 12).tolist() if seed % 2 else rng.uniform(4, 9)
    changes = {
        "wind.WT.speed_m_s": {"mean": mean, "weibull_k": rng.uniform(1.4, 3), "seed": seed},
        "wind.WT.losses": rng.uniform(0, 0.2),
        "screen.coverage": rng.uniform(0.3, 2),
        "demand.water_delivery_kwh_per_m3": rng.uniform(0, 1),
        "grid.export_limit_kw": rng.uniform(100, 600),
        "grid.demand_charge_per_kw_month": 5,
        "generator.diesel.min_load": 0.3,
        "generator.diesel.om_per_kw_hour": 0.02,
        "generator.diesel.capex_per_kw": 400,
        "generator.diesel.life_hours": 20_000,
    }
    case = load_case("aegean", RO_WIND | changes)
    for name, option in options(case).items():
        hourly = simulate(option_case(case, name))
        assert hourly["feasible"]
        for key in ("renewable_kwh", "grid_import_kwh", "grid_export_kwh", "generator_kwh", "curtailed_kwh"):
            assert option[key] == pytest.approx(hourly[f"energy.{key}"], rel=0.01), key
        for key in ("water_cost", "water_price", "capital"):
            assert option[key] == pytest.approx(hourly[f"finance.{key}"], rel=0.002), key


def test_an_hourly_run_shows_what_counting_all_pv_hides(aegean):
    hourly = simulate(option_case("aegean", "RO-PV-NG"))
    as_it_comes = options(load_case("aegean", {"screen.all_pv_usable": False}))["RO-PV-NG"]
    assert aegean["options.RO-PV-NG.generator_kwh"] == 0
    assert hourly["energy.generator_kwh"] > hourly["energy.water_kwh"] / 2
    assert as_it_comes["water_cost"] == pytest.approx(hourly["finance.water_cost"])


def test_each_back_up_by_hand():
    found = options(by_hand())
    grid, diesel, battery = (found[f"D-P-{backup}"] for backup in ("G", "NG", "B"))
    # 400 kW give the day's 2,400 kWh; 600 are used at once, and 1,800 are sold and bought back.
    assert (grid["renewable_kw"], grid["exploitation_factor"]) == pytest.approx((400, 0.25))
    assert grid["water_cost"] == pytest.approx((60_000 + 40_000 + 1800 * 365 * (0.2 - 0.05)) / 219_000)
    assert (diesel["generator_kw"], diesel["curtailed_kwh"]) == pytest.approx((100, 1800 * 365))
    # The night's 1,800 kWh take 2,250 to store, so (600 + 2,250) / 6 = 475 kW; two days are 4,800 kWh.
    assert (battery["renewable_kw"], battery["store_kwh"]) == pytest.approx((475, 4800))
    assert battery["store_loss_kwh"] == pytest.approx(450 * 365)
    assert battery["water_cost"] == pytest.approx((60_000 + 47_500 + 48_000) / 219_000)


@pytest.mark.parametrize(
    "sizes",
    [
        {"capacity_kwh": WIDE, "c_rate": 0.05},
        {"capacity_kwh": WIDE, "hours": {"min": 1, "max": 100}},
        {"power_kw": WIDE, "hours": 4},
        {"discharge_kw": WIDE, "c_rate": [0.25, 1]},
        {"discharge_kw": WIDE, "charge_kw": WIDE, "hours": 4},
        {"capacity_kwh": WIDE, "charge_kw": WIDE, "discharge_kw": WIDE},
        {"capacity_kwh": WIDE, "power_kw": WIDE, "discharge_kw": WIDE},
        {"power_kw": WIDE, "discharge_kw": WIDE, "hours": 4},
    ],
)
def test_a_store_does_its_work_however_its_sizes_are_written(sizes):
    case = by_hand({"battery.b": sizes | BATTERY})
    assert options(case)["D-P-B"]["store_kwh"] >= 4800 - 1e-3
    assert simulate(option_case(case, "D-P-B"))["water.unmet_fraction"] < 1e-6


def test_limits_hold_the_source_down_and_say_so():
    found = options(by_hand({"limits.max_land_m2": 3000, "screen.max_renewable_kw_on_grid": 150}))
    assert [found[f"D-P-{backup}"]["renewable_kw"] for backup in ("G", "NG", "B")] == pytest.approx(
        [150, 300, 300]
    )
    assert "screen.max_renewable_kw_on_grid" in found["D-P-G"]["notes"][0]
    assert "limits.max_land_m2" in found["D-P-NG"]["notes"][0]
    # 600 kWh at once and 0.8 × 1,200 through the store leave 35 % of the day's 2,400 short.
    assert (found["D-P-B"]["feasible"], found["D-P-B"]["rank"]) == (False, None)
    assert "35.0% of the water is not made" in found["D-P-B"]["notes"][1]


def test_whole_turbines_stay_within_a_limit():
    case = load_case("aegean", RO_WIND | {"limits.max_renewable_kw": 900})
    assert options(case)["RO-WT-G"]["turbines"] == 3
    with pytest.raises(CaseError, match="leaves room for 200 kW"):
        screen(load_case(case, {"limits.max_renewable_kw": 200}))


def test_a_plant_without_back_up_makes_water_only_while_the_sun_shines():
    case = by_hand({"desalination.D.operation": "renewable_only", "limits.max_unmet_water_fraction": 0.8})
    result = screen(case)
    assert result["screen.ranking"] == ["D-P-G", "D-P-S"]
    assert result["options.D-P-S.water_m3"] == pytest.approx(219_000 / 4)
    assert result["options.D-P-G.grid_import_kwh"] == 0
    assert [entry["option"] for entry in result["screen.left_out"]] == ["D-P-NG", "D-P-B"]


@pytest.mark.parametrize("seed", range(8))
def test_energy_water_and_money_add_up(seed):
    rng = np.random.default_rng(seed)
    coverage, index = rng.uniform(0.01, 2), rng.uniform(0, 0.5)
    changes = {
        "screen": {"coverage": coverage, "autonomy_days": rng.uniform(0.1, 2)},
        "economics": {"discount_rate": rng.uniform(0, 0.1), "profitability_index": index},
        "pv.P.profile": {"by_hour": (rng.uniform(0, 1, 24) ** 3).tolist()},
        "pv.P.life_years": rng.uniform(8, 40),
        "grid.import_limit_kw": rng.uniform(50, 200),
        "generator.g.min_load": rng.uniform(0, 0.5),
        "tank.t": {"volume_m3": 100, "capex_per_m3": 100},
    }
    found = options(by_hand(changes))
    for option in found.values():
        given = option["renewable_kwh"] + option["grid_import_kwh"] + option["generator_kwh"]
        taken = sum(option[f"{key}_kwh"] for key in ("need", "grid_export", "curtailed", "store_loss"))
        assert given == pytest.approx(taken)
        assert option["water_m3"] + option["unmet_m3"] == pytest.approx(coverage * 219_000)
        assert option["water_cost"] * option["water_m3"] == pytest.approx(option["annual_cost"])
        assert sum(option["water_cost_by_part"].values()) == pytest.approx(option["water_cost"])
    sold = options(by_hand(changes | {"economics.water_price": found["D-P-G"]["water_price"]}))
    assert sold["D-P-G"]["profitability_index"] == pytest.approx(index)


@pytest.mark.parametrize(
    ("table", "column", "value", "changes"),
    [
        ("price_by_index", "profitability_index", 0.7, {"economics.profitability_index": 0.7}),
        ("wind_speed", "wind_speed_m_s", 8.5, {"wind.WT.speed_m_s.mean": 8.5}),
        ("plant_capacity", "capacity_m3_per_day", 1500, {"screen.coverage": 1.5}),
        ("export_price", "export_price", 0.126, {"grid.export_price": 0.126}),
        ("renewable_capacity", "renewable_kw", 2070, {"wind.WT.count": 9}),
    ],
)
def test_a_point_of_each_curve_is_the_case_with_that_input(aegean, table, column, value, changes):
    curve = aegean.tables[table]
    curve = curve[np.isclose(curve[column], value)]
    if column != "profitability_index":
        curve = curve[curve.profitability_index == 0.2]
    found = options(load_case("aegean", RO_WIND | {"wind.WT.count": 4} | changes))
    for name in ["RO-WT-G"] if table == "export_price" else found:
        assert curve[curve.option == name].water_price.item() == pytest.approx(found[name]["water_price"])


@pytest.mark.parametrize(("changes", "best"), [({}, "D-P-B"), ({"screen.all_pv_usable": True}, "D-P-G")])
def test_a_winner_that_annual_statistics_flatter_gets_a_warning(changes, best):
    (warning,) = screen(by_hand(changes), curves=False)["warnings"]
    assert warning.startswith(f"{best} ranks first")


def test_what_annual_statistics_cannot_use_is_named():
    changes = {
        "demand.electricity_kw": 50,
        "demand.water_m3_per_h": {"by_hour": [10] * 12 + [30] * 12},
        "grid.import_price": {"by_hour": [0.1] * 12 + [0.3] * 12},
        "generator.g.availability": 0.9,
        "pv.P.capex_per_kw": 0,
        "screen.leave_out": {"XX": "a slip"},
    }
    warnings = " ".join(screen(by_hand(changes))["warnings"])
    for text in (
        "electricity_kw",
        "1.50 times",
        "mean of 0.2",
        "g.availability",
        "pv.P has no capital",
        "'XX'",
    ):
        assert text in warnings


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"demand": None}, "demand.water_m3_per_h"),
        ({"desalination": None}, "desalination"),
        ({"pv": None}, "wind"),
        ({"time.hours": 48}, "time.hours"),
        ({"screen.coverage": 150}, "screen.coverage"),
        ({"pv.P.profile": 0}, "D-P-G"),
        ({"trends.water_demand": 0.03}, "trends.water_demand"),
        ({"limits.spare_trains": 1, "desalination.D.trains": 2}, "limits.spare_trains"),
        ({"limits.min_survival_hours": 48}, "limits.min_survival_hours"),
        ({"limits.min_water_reserve_days": 1}, "limits.min_water_reserve_days"),
        ({"limits.max_permeate_mg_l": 500, "desalination.D.permeate_mg_l": 900}, "limits.max_permeate_mg_l"),
    ],
)
def test_a_case_that_cannot_be_screened_is_refused(changes, place):
    with pytest.raises(CaseError) as refusal:
        screen(by_hand(changes))
    assert refusal.value.problems[0].place == place


def test_what_a_screening_passes_over_is_named():
    case = by_hand({"desalination.D.availability": 0.5, "water_supply.ship.price_per_m3": 1})
    case = load_case(case, {"financing.grant_fraction": 0.5})
    said = "take no account of desalination.D.availability, water_supply.ship.price_per_m3, financing."
    assert any(said in warning for warning in screen(case, curves=False)["warnings"])


def test_assumed_project_costs_are_a_part_of_the_cost():
    option = options(by_hand({"assume": "typical-2026"}))["D-P-G"]
    parts = option["water_cost_by_part"]
    assert sum(parts.values()) == pytest.approx(option["water_cost"])
    # Engineering and contingency are 18 % of the parts' capital, and insurance 0.5 % of it in each of ten years.
    assert parts["project"] == pytest.approx(option["capital"] / 1.18 * 0.23 / (10 * 219_000))


def test_a_result_is_summarised_alike_when_saved_or_bare(aegean, tmp_path):
    aegean.save(tmp_path)
    assert str(load_result(tmp_path)) == str(Result(json.loads(aegean.to_json()))) == str(aegean)
    assert "RO-WT-G is best" in str(aegean)


def test_a_written_case_finds_its_files_and_is_never_overwritten(noria_command, tmp_path):
    import tomli_w

    (tmp_path / "water.csv").write_text("flow\n" + "25\n" * 8760)
    document = by_hand().document
    document["demand"]["water_m3_per_h"] = {"file": "water.csv", "unit": "m3/h"}
    (tmp_path / "site.toml").write_text(tomli_w.dumps(document))
    command = ("screen", tmp_path / "site.toml", "--set", "screen.coverage=0.5", "--out", tmp_path / "out")
    assert noria_command(*command, "--write-case", "D-P-NG")[0] == 0
    written = tmp_path / "out" / "D-P-NG.toml"
    assert tomllib.loads(written.read_text())["demand"]["water_m3_per_h"]["file"] == "../water.csv"
    assert simulate(written)["water.produced_m3"] == pytest.approx(109_500)

    status, _, message = noria_command(*command, "--write-case", "D-P-NG")
    assert (status, "left alone" in message) == (2, True)
    status, _, message = noria_command(*command, "--write-case", "D-P-GN")
    assert (status, "Did you mean" in message) == (2, True)


def test_the_command_exits_3_if_every_option_breaks_a_limit(noria_command):
    status, output, _ = noria_command("screen", "aegean", "--set", "limits.max_capital=1000000")
    assert status == 3
    assert "limits.max_capital = 1,000,000, with 2,750,000" in " ".join(output.split())
