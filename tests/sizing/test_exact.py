"""Exact sizing and bounds, against enumeration of every design and hand arithmetic."""

import itertools

import numpy as np
import pytest
from pytest import approx

from noria import CaseError, load_case, size
from noria.dispatch.optimal import banded
from noria.sizing.search.exact import planes
from noria.sizing.search.run import add_bound, run_search
from noria.sizing.search.scorer import Scorer
from tests.plants import random_tables, short_case, store

HOURS = 48
PRICES = {"wind": "capex_per_kw", "pv": "capex_per_kw", "generator": "capex_per_kw"}


def open_plant(seed, rules, engine):
    """A random plant with four sizes open on a lattice, and with every kind of cost and limit at random."""
    rng = np.random.default_rng(seed)
    tables = random_tables(seed, HOURS, rules=rules)
    tables["generator"]["spare"] = {
        "capacity_kw": 200,
        "fuel_per_kwh": 0.5,
        "fuel_price": 1.0,
        "co2_kg_per_fuel": 2.7,
    }
    tables["dispatch"]["engine"] = engine
    changes = {
        "economics": {"discount_rate": rng.uniform(-0.02, 0.1), "electricity_price": 0.9, "water_price": 5.0}
    }
    case = short_case(HOURS, **tables)
    for path in case.components():
        kind = path.partition(".")[0]
        changes |= {f"{path}.{PRICES[kind]}": rng.uniform(300, 3000)} if kind in PRICES else {}
        changes[f"{path}.life_years"] = rng.uniform(6, 40)
        changes[f"{path}.capex_fixed"] = rng.choice([0, 0, 30_000.0])
        changes[f"{path}.replacement_fraction"] = rng.choice([0.5, 1, 1.2])
        if rules and kind in ("generator", "battery"):
            changes[f"{path}.life_{'hours' if kind == 'generator' else 'cycles'}"] = rng.uniform(3000, 30_000)
    openable = [path for path in case.sizes() if not path.endswith("charge_kw")]
    for path in rng.permutation(openable)[:4]:
        step = round(case.sizes()[path]) + 10
        changes[str(path)] = {"min": 0, "max": 3 * step, "step": step}
    limits = {
        "max_unmet_fraction": 0.02,
        "min_renewable_fraction": 0.3,
        "max_co2_kg": 3e5,
        "max_capital": 3e6,
    }
    changes["limits"] = {key: value for key, value in limits.items() if rules and rng.random() < 0.3}
    changes["limits.max_unmet_water_fraction"] = 0.4 if rules else 0.0
    changes["search.objective"] = str(
        rng.choice(["npc", "npv", "npc" if "desalination" in tables else "coe"])
    )
    if rng.random() < 0.2:
        changes["dispatch.shortage_penalty_per_kwh"] = 0.7
    if not rules:
        changes |= {f"desalination.{name}.operation": "flexible" for name in case.desalination}
    return load_case(case, changes)


def best_of_all(scorer):
    values = [each.at(np.arange(each.levels)) for each in scorer.space.sizes]
    scores = scorer.scores(np.array(list(itertools.product(*values))))
    return scores.objectives[scores.violation == 0, 0].min(initial=np.inf)


def assert_bounds(trials, optimum):
    """The bound is true, and says something: there is a feasible design, and it costs more than nothing."""
    floor = -np.inf if trials.scorer.case.search.objective == "npv" else 0
    assert floor < trials.bound <= optimum < np.inf


# Plants 1 and 7 have no feasible design, so that any bound would be true.
@pytest.mark.parametrize("seed", sorted(set(range(24)) - {1, 7}))
def test_no_feasible_design_is_below_the_bound(seed):
    scorer = Scorer(open_plant(seed, rules=True, engine="merit"))
    trials = run_search(scorer, "pattern", evaluations=3)
    add_bound(trials)
    assert_bounds(trials, best_of_all(scorer))
    assert trials.bound_is_loose and "merit order" in trials.bound_note


def with_newer_parts(case, seed):
    """Sets, trains, bought water, bills, a price by the hour, and a store whose power alone may be zero."""
    rng, sizes = np.random.default_rng(seed), case.sizes()
    closed = {path: size.max for path, size in sizes.items() if hasattr(size, "max")}
    changes = dict(list(closed.items())[:3]) | {
        "generator.spare.sets": [1, 3],
        "generator.spare.must_run": float(rng.choice([0, 0.05])),
        "generator.spare.fuel_idle_per_kw": 0.05,
        "generator.spare.start_cost": 2.0,
        "battery.idle": store(
            capacity_kwh=[[50, 90], 70][seed % 2], power_kw=[0, 30], capex_per_kwh=4000, capex_per_kw=1
        ),
        "economics.electricity_price": rng.uniform(0.5, 1, HOURS).tolist()
        if seed % 3 or not case.grid
        else None,
        "limits.min_renewable_fraction": float(rng.choice([0, 0.5])),
    }
    changes |= {"grid.fixed_charge_per_month": 300.0} if case.grid else {}
    if case.desalination:
        changes |= {
            "water_supply.ship": {
                "price_per_m3": 1.0,
                "capacity_m3_per_day": [0, 100],
                "capex_per_m3_day": 50,
            },
            "desalination.main.trains": 2,
            "desalination.main.min_load": 0.3,
            "desalination.main.part_load": {"load": [0.3, 0.6, 1], "energy": [1.2, 0.8, 1]},
            "tank.extra": {"volume_m3": [0, 150], "capex_per_m3": 100, "min_level": 0.1},
            "limits.min_water_storage_days": 1.0,
        }
    return load_case(case, changes)


@pytest.fixture(params=["highs", "interior"])
def either_solver(request, monkeypatch):
    monkeypatch.setattr(banded, "FEWEST_STEPS", 0 if request.param == "interior" else 10**9)


@pytest.mark.parametrize("seed", [1, 2, 4, 5, 6, 8, 9, 10])  # The others have no feasible design.
def test_the_bound_holds_with_the_newer_parts(seed, either_solver):
    scorer = Scorer(with_newer_parts(open_plant(seed, rules=True, engine="merit"), seed))
    trials = run_search(scorer, "pattern", evaluations=3)
    add_bound(trials)
    assert_bounds(trials, best_of_all(scorer))


@pytest.mark.parametrize("engine", ["merit", "optimal"])
def test_the_bound_beside_a_poor_search_rises_to_the_optimum(engine):
    # 30 kW of PV and 160 kWh with 160 kW cost 47,600. The merit order needs no foresight to run them.
    trials = run_search(Scorer(day_and_night(**{"dispatch.engine": engine})), "pattern", evaluations=3)
    add_bound(trials)
    assert 0.999 * 47_600 <= trials.bound <= 47_600


@pytest.mark.parametrize("seed", range(4))
def test_exact_closes_on_the_enumerated_optimum_of_a_linear_plant(seed, either_solver):
    scorer = Scorer(open_plant(seed, rules=False, engine="optimal"))
    trials, optimum = run_search(scorer, "exact"), best_of_all(scorer)
    if np.isinf(optimum):
        assert trials.best.violation > 0
        return
    assert trials.bound <= optimum <= trials.best.score + 1e-7 * abs(optimum)
    assert trials.best.score - trials.bound <= 1e-3 * abs(trials.best.score)


def day_and_night(**changes):
    """10 kW for 8 sunny hours and 16 dark ones, with ten years at no interest."""
    tables = {
        "economics": {"years": 10, "discount_rate": 0},
        "demand": {"electricity_kw": 10},
        "pv": {
            "sun": {
                "capacity_kw": {"min": 0, "max": 100},
                "profile": [1] * 8 + [0] * 16,
                "capex_per_kw": 1000,
            }
        },
        "battery": {
            "b": store(capacity_kwh={"min": 0, "max": 500}, c_rate=1, capex_per_kwh=100, capex_per_kw=10)
        },
        "dispatch": {"engine": "optimal"},
    }
    return load_case(short_case(24, **tables), changes)


def test_a_design_on_the_edge_of_shortage_is_feasible():
    result = size(day_and_night(), method="exact")  # 30 kW of PV and 160 kWh, with 160 kW tied to them
    assert result["feasible"] and not result["search.bound_is_loose"]
    assert result["search.lower_bound"] <= 47_600 <= result["finance.npc"] * (1 + 1e-9) <= 47_600 * 1.001
    assert result["search.gap"] <= 1e-3


def test_an_open_tie_and_an_allowed_shortage():
    changes = {"battery.b.c_rate": {"min": 0.05, "max": 2}, "limits.max_unmet_fraction": 0.1}
    result = size(day_and_night(**changes), method="exact", gap=1e-5)
    # 24 kWh of the night go unmet: 136 kWh are stored, at 17 kW, by 27 kW of PV.
    assert result["finance.npc"] == approx(27_000 + 13_600 + 170, rel=1e-4)
    assert result["design.battery.b.c_rate"] == approx(17 / 136, rel=0.05)


@pytest.mark.parametrize("limit", [{"min_renewable_fraction": 0.5}, {"max_co2_kg": 120 * 365}])
def test_limits_on_operation_are_part_of_the_proof(limit, either_solver):
    grid = {"import_price": 0.001, "co2_kg_per_kwh": 1.0}
    result = size(day_and_night(grid=grid, limits=limit), method="exact")
    # Half of 240 kWh a day: 15 kW of PV, 40 kWh stored, and 120 kWh bought.
    assert result["finance.npc"] == approx(15_000 + 4400 + 0.12 * 3650, rel=1e-3)
    assert result["feasible"] and result["search.gap"] <= 1e-3


def test_a_limit_that_is_far_dearer_than_the_plant_is_kept():
    """The penalty starts at the cost of a kWh, and must rise a long way: all but 0.1 % of the demand is one peak."""
    changes = {
        "demand.electricity_kw": [0.01] * 23 + [100],
        "pv": None,
        "battery": None,
        "generator.g": {"capacity_kw": {"min": 0, "max": 110}, "capex_per_kw": 500},
        "limits.max_unmet_fraction": 0.01,
    }
    result = size(day_and_night(**changes), method="exact")
    # 1 % of 100.23 kWh may go unmet, all of it in the peak.
    assert result["finance.npc"] == approx(500 * (100 - 1.0023), rel=1e-3)
    assert result["feasible"] and result["search.gap"] <= 1e-3


@pytest.mark.parametrize("engine", ["optimal", "merit"])
def test_a_proof_that_runs_out_of_planes_says_so_and_its_bound_is_true(engine, monkeypatch):
    monkeypatch.setattr(planes, "_ROUNDS", (2, 0))
    result = size(day_and_night(**{"dispatch.engine": engine}), method="exact")
    assert result["search.lower_bound"] < 0.99 * 47_600  # the optimum of the plant on the edge of shortage
    notes = [
        it for it in result["search.notes"] if it.startswith("The proof of a bound ended early, after 2 ")
    ]
    assert [note.count("true but loose") for note in notes] == [engine == "merit"]


def test_a_store_without_power_costs_nothing_in_the_bound():
    # The grid's 87,600 kWh a year cost 876 in ten years, and nothing else is worth building.
    changes = {
        "battery.b.c_rate": None,
        "battery.b.capacity_kwh.min": 100,
        "battery.b.power_kw": {"min": 0, "max": 50},
    }
    result = size(day_and_night(grid={"import_price": 0.001}, **changes), method="exact")
    assert 0.999 * 876 <= result["search.lower_bound"] <= result["finance.npc"] == approx(876)


def test_bought_water_stored_water_and_a_fixed_charge_are_part_of_the_proof():
    # 24 m³ a day at 2 cost 175,200 in ten years, and a plant to make them 240,000. Two days' tank costs 4,800.
    plant = {"capacity_m3_per_day": {"min": 0, "max": 48}, "kwh_per_m3": 3, "capex_per_m3_day": 10_000}
    changes = {
        "demand.water_m3_per_h": 1,
        "desalination.ro": plant | {"operation": "flexible"},
        "water_supply.ship.price_per_m3": 2,
        "tank.t": {"volume_m3": {"min": 0, "max": 200}, "capex_per_m3": 100},
        "limits.min_water_storage_days": 2,
    }
    grid = {"import_price": 0.001, "fixed_charge_per_month": 100}
    result = size(day_and_night(grid=grid, **changes), method="exact")
    assert result["finance.npc"] == approx(175_200 + 4800 + 876 + 12_000, rel=1e-3)
    assert result["feasible"] and result["search.gap"] <= 1e-3


def test_the_best_count_of_2_4_is_2():
    # Each turbine meets 100 kW of 240, saving 87,600 for 50,000. A third would save only 35,040.
    farm = {"count": {"min": 0, "max": 9}, "rated_kw": 100, "profile": 1, "capex_per_kw": 500}
    changes = {
        "pv": None,
        "battery": None,
        "wind.w": farm,
        "demand.electricity_kw": 240,
        "grid.import_price": 0.01,
    }
    result = size(day_and_night(**changes), method="exact")
    assert (result["design.wind.w.count"], result["finance.npc"]) == (2, approx(135_040))
    assert result["search.lower_bound"] == approx(135_040, rel=1e-3)


@pytest.mark.parametrize(
    "changes", [{"battery.b.capacity_kwh.max": 80}, {"limits.max_capital": 10, "pv.sun.capacity_kw.min": 5}]
)
def test_where_nothing_is_feasible_the_closest_design_is_shown(changes):
    result = size(day_and_night(**changes), method="exact")
    assert not result["feasible"] and result["search.gap"] is None


def test_an_objective_that_cannot_be_proved_says_why():
    case = day_and_night(**{"search.objective": "demand_share"})
    result = size(case, bound=True, evaluations=20)
    assert result["search.upper_bound"] is None and "no bound" in str(result["search.notes"])
    with pytest.raises(CaseError, match="does not follow from the present cost"):
        size(case, method="exact")


def test_ctrl_c_keeps_the_best_design_and_the_bound_so_far():
    calls = itertools.count()

    def interrupt(done, planned):
        if next(calls) == 8:
            raise KeyboardInterrupt

    result = size(day_and_night(), method="exact", progress=interrupt)
    assert result["search.stopped"] == "interrupted"
    assert 0 < result["search.lower_bound"] <= 47_600
