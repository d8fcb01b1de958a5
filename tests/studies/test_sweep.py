"""Expected values are hand arithmetic on `diesel`: its running cost is 0.25 litres × kWh × the fuel price."""

import json
from dataclasses import replace

import numpy as np
import pytest
import tomli_w

from noria import load_result, size, sweep
from noria.base.errors import CaseError
from noria.cases.loading import load_case
from noria.sizing import simulation
from tests.studies.study_cases import diesel, sunny, without_seconds

PRICE, LOAD, COST = "generator.diesel.fuel_price", "demand.electricity_kw", "dispatch.objective"
OPEN = {"min": 0, "max": 200, "step": 10}

pytestmark = pytest.mark.usefixtures("own_cache")


def fails_above(price, monkeypatch):
    real = simulation.simulate

    def simulate(case, **options):
        if case.generator["diesel"].fuel_price > price:
            raise CaseError.at("dispatch", "the solver gave up.")
        return real(case, **options)

    monkeypatch.setattr(simulation, "simulate", simulate)


def test_a_grid_runs_every_combination_and_reports_the_infeasible():
    result = sweep(diesel(), vary={PRICE: np.array([1.0, 2.0]), LOAD: range(40, 121, 40)})
    runs = result.tables["runs"]
    assert runs[f"input.{LOAD}"].tolist() == [40, 80, 120] * 2
    assert runs[COST].tolist() == pytest.approx([100, 200, 250, 200, 400, 500])
    assert runs["status"].tolist() == ["ok", "ok", "infeasible"] * 2
    assert "max_unmet_fraction" in runs["message"][2]
    assert any("2 of 6 runs broke a limit" in warning for warning in result["warnings"])


def test_one_at_a_time_ranks_the_inputs_by_their_swing():
    vary = {LOAD: [90], PRICE: "-20%:+20%:20%"}
    result = sweep(diesel(), vary=vary, one_at_a_time=True, show=[COST])
    assert result.tables["runs"][f"input.{PRICE}"].tolist() == [1, 1, 0.8, 1, 1.2]
    effects = result.tables["effects"]
    assert effects["input"].tolist() == [PRICE, LOAD]
    assert effects[["base", "low", "high"]].to_numpy() == pytest.approx(
        np.array([[250, 200, 300], [250, 225, 250]])
    )
    assert effects["low_at"].tolist() == ["0.8", "90"]


def test_percentiles_are_those_of_the_distribution():
    """A price uniform from 1 to 3 has P10 = 1.2 and P90 = 2.8. A Latin hypercube is off by one slice at most."""
    result = sweep(diesel(), sample={PRICE: "uniform(1, 3)"}, samples=50, show=[COST], workers=1)
    (spread,) = result["percentiles"]
    assert [spread[key] for key in ("p10", "p50", "p90")] == pytest.approx([300, 500, 700], abs=500 / 50)
    assert result["correlations"][0]["rank_correlation"] == pytest.approx(1)
    assert "10 % of the runs lie below" in str(result)


def test_draws_follow_the_seed_and_not_the_other_inputs():
    def prices(seed, **others):
        result = sweep(diesel(), sample={**others, PRICE: "normal(2, 0.1)"}, samples=4, seed=seed)
        return result.tables["runs"][f"input.{PRICE}"].tolist()

    assert prices(1) == prices(1, **{LOAD: "uniform(10, 90)"}) != prices(2)


def test_failed_runs_are_rows_and_are_named_beside_the_percentiles(monkeypatch):
    fails_above(2, monkeypatch)
    result = sweep(diesel(), sample={PRICE: "uniform(1, 3)"}, samples=10, show=[COST], workers=1)
    assert result["sweep.counts"] == {"ok": 5, "infeasible": 0, "failed": 5, "not_run": 0}
    assert result["percentiles"][0]["count"] == 5
    assert "5 runs that failed or were not run are left out" in str(result)
    assert any("the solver gave up" in warning for warning in result["warnings"])
    with pytest.raises(CaseError, match="every run failed"):
        sweep(diesel(), vary={PRICE: [3, 4]}, workers=1)


def test_the_design_is_held_or_sized_again():
    capacity = "design.generator.diesel.capacity_kw"
    held = sweep(diesel(OPEN), vary={LOAD: [55, 150]}, method="grid").tables["runs"]
    assert (held[capacity].tolist(), held["status"].tolist()) == ([100, 100], ["ok", "infeasible"])
    again = sweep(diesel(OPEN), vary={LOAD: [55, 150]}, resize=True, method="grid").tables["runs"]
    assert (again[capacity].tolist(), again["status"].tolist()) == ([60, 150], ["ok", "ok"])


def test_a_relative_change_of_an_open_size_starts_from_the_chosen_design():
    result = sweep(diesel(OPEN), vary={"generator.diesel.capacity_kw": "+10%"}, method="grid")
    assert result.tables["runs"]["finance.capital"].tolist() == [110 * 400]


def test_a_resized_run_is_what_size_gives():
    run = sweep(sunny(), vary={"grid.import_price": [0.3]}, resize=True, seed=3).tables["runs"].iloc[0]
    alone = size(load_case(sunny(), {"grid.import_price": 0.3}), seed=3)
    assert [run[name] for name in ("finance.npc", "search.evaluations")] == [
        alone["finance.npc"],
        alone["search.evaluations"],
    ]


def test_an_input_without_effect_is_named():
    result = sweep(diesel(), vary={"search.objective": "npc,coe", PRICE: [1, 2]})
    assert [warning.split()[0] for warning in result["warnings"] if "no result" in warning] == [
        "search.objective"
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "has no input to change"),
        ({"vary": {"generator.diesel.fuel_prise": [1]}}, "Did you mean 'fuel_price'"),
        ({"vary": {"generator.deisel.fuel_price": [1]}}, "Did you mean 'generator.diesel'"),
        ({"vary": {PRICE: [1, 2, -1]}}, r"found -1.*Run 3"),
        ({"sample": {PRICE: "normal(1, 2)"}}, "at least 0"),
        ({"vary": {LOAD: [1, {"file": "absent.csv"}]}}, "there is no file"),
        ({"vary": {PRICE: "5%"}}, r"\+5%"),
        ({"vary": {"generator.diesel.om_per_kwh": "+5%"}}, "no number here"),
        ({"vary": {PRICE: "1:1000:1", LOAD: "1:1000:1"}}, "1,000,000 runs and the limit is 50,000"),
        ({"sample": {PRICE: "uniform(1, 2)"}, "samples": 10**9}, "at most 50"),
        ({"vary": {PRICE: [1]}, "sample": {LOAD: "uniform(1, 2)"}}, "cannot stand beside"),
        ({"vary": {PRICE: [1]}, "samples": 5}, "applies to sample"),
        ({"vary": {"generator.diesel.capacity_kw": [OPEN]}}, "--resize"),
        ({"vary": {PRICE: [1]}, "method": "ga"}, "does not apply"),
        ({"vary": {PRICE: [1]}, "resize": True, "method": "gaa"}, "Did you mean 'ga'"),
        ({"vary": {PRICE: [1]}, "workers": 2, "scheduler": "anywhere"}, "Keep one"),
    ],
)
def test_bad_sweeps_are_refused_before_any_run(options, message):
    with pytest.raises(CaseError, match=message):
        sweep(diesel(), **options, progress=lambda *_: pytest.fail("the runs began"))


def test_a_misspelt_field_stops_the_sweep_at_its_first_run():
    reports = []
    with pytest.raises(CaseError, match=r"Did you mean 'finance\.capital'"):
        sweep(
            diesel(),
            vary={PRICE: "1:9:1"},
            show=["finance.capitol"],
            progress=lambda done, _: reports.append(done),
        )
    assert reports == [0]


def test_the_table_in_a_case_and_flags_give_the_same_and_a_saved_sweep_runs_again(noria_command, tmp_path):
    path = tmp_path / "case.toml"
    path.write_text(
        tomli_w.dumps(diesel().document) + f"[sweep.vary]\n{PRICE} = {{ min = 1, max = 2, step = 1 }}\n"
    )

    def runs(*arguments):
        status, out, _ = noria_command("sweep", *arguments, "--json")
        assert status == 0
        return json.loads(out)["runs"]

    assert runs(path) == runs(path, "--vary", f"{PRICE}=1,2")
    assert len(runs(path, "--sample", f"{PRICE}=choice(1,2)", "--samples", 3)) == 3
    result = sweep(path, sample={LOAD: "uniform(50, 150)"}, samples=4, seed=5)
    result.save(tmp_path / "out")
    assert without_seconds(sweep(tmp_path / "out" / "result.json"))[1] == without_seconds(result)[1]
    assert str(load_result(tmp_path / "out")) == str(replace(result, _tables={})) == str(result)


def test_no_feasible_design_in_any_run_is_exit_3(noria_command, tmp_path):
    path = tmp_path / "case.toml"
    path.write_text(tomli_w.dumps(diesel(OPEN).document))
    assert noria_command("sweep", path, "--vary", f"{LOAD}=300", "--resize", "--method", "grid")[0] == 3


def test_a_screening_case_is_screened():
    from noria import screen

    runs = sweep("aegean", vary={"economics.discount_rate": [0.04]}).tables["runs"]
    alone = screen(load_case("aegean", {"economics.discount_rate": 0.04}), curves=False)
    field = f"options.{alone['screen.best']}.water_cost"
    assert runs[field][0] == pytest.approx(alone[field])


def test_a_case_without_money_shows_no_money_and_the_excess_that_it_limits():
    case = {
        "format": 1,
        "time": {"hours": 24},
        "demand": {"electricity_kw": 10},
        "pv": {"field": {"capacity_kw": 10, "profile": 1}},
        "limits": {"max_ceep_fraction": 0.05},
        "search": {"objective": "demand_share"},
    }
    result = sweep(case, vary={"pv.field.capacity_kw": [10, 20]}, workers=1)
    assert result["sweep.fields"] == [
        "energy.demand_share",
        "energy.ceep_fraction",
        "energy.renewable_fraction",
    ]
    assert result.tables["runs"]["energy.ceep_fraction"].tolist() == [0, 0.5]


def test_the_tariff_file_of_a_baseline_reaches_the_runs(tmp_path):
    (tmp_path / "old.json").write_text('{"energyratestructure": [[{"rate": 0.3}]]}')
    case = {
        "format": 1,
        "time": {"hours": 24},
        "demand": {"electricity_kw": 10},
        "grid": {"import_price": 0.1},
    }
    case["baseline"] = {"grid": {"import_price": False, "tariff": str(tmp_path / "old.json")}}
    result = sweep(case, vary={"grid.import_price": [0.1, 0.2]}, workers=1)
    assert result.tables["runs"]["savings.first_year"].tolist() == pytest.approx([0.2 * 87_600, 0.1 * 87_600])
