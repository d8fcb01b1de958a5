"""What every search method must honour, against a plain enumeration of the same designs."""

import itertools

import numpy as np
import pytest
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.nelder import NelderMead
from pymoo.optimize import minimize

from noria import simulate, size
from noria.cases.loading import load_case
from noria.sizing.evaluate import Evaluator
from noria.sizing.search import grid
from noria.sizing.search.fronts import non_dominated
from noria.sizing.search.problem import as_problem
from noria.sizing.search.run import run_search
from noria.sizing.search.scorer import Scorer
from noria.sizing.space import OpenSize, Space
from tests.plants import short_case, store

METHODS = ["ga", "pattern", "anneal", "de", "pso", "cmaes"]
VALUES = (range(0, 801, 20), range(0, 1501, 50), (0, 20, 30, 50, 60, 70, 80, 90, 120, 400))


def village(seed=0, **tables):
    """Three days of sun, a battery and a diesel: 12,710 designs."""
    rng = np.random.default_rng(seed)
    sun = np.maximum(np.sin(np.arange(72) * np.pi / 12), 0) * rng.uniform(0.4, 1, 72)
    field = {"capacity_kw": {"min": 0, "max": 800, "step": 20}, "profile": sun.tolist(), "capex_per_kw": 1500}
    bank = store(
        capacity_kwh={"min": 0, "max": 1500, "step": 50}, c_rate=0.3, capex_per_kwh=1400, capex_fixed=4e4
    )
    unit = {"capacity_kw": list(VALUES[2]), "capex_per_kw": 900, "fuel_per_kwh": 0.3, "fuel_price": 1}
    base = {
        "demand": {"electricity_kw": rng.uniform(30, 100, 72).tolist()},
        "pv": {"field": field},
        "battery": {"bank": bank},
        "generator": {"diesel": unit | {"co2_kg_per_fuel": 2.7}},
        "limits": {"max_unmet_fraction": 0.01},
    }
    return short_case(72, **base | tables)


def enumerated(case, *fields):
    """The `fields` of every feasible design, without the search's code."""
    columns = Evaluator(case).evaluate(list(itertools.product(*VALUES)))
    return np.column_stack([columns[field] for field in fields])[columns["energy.unmet_fraction"] <= 0.01]


def course(history):
    return [
        (step.evaluations, step.score, step.violation) for step in history.improvements
    ], history.rows.tolist()


@pytest.mark.parametrize("method", [*METHODS, "grid"])
def test_each_method_finds_the_enumerated_optimum(method):
    case = village()
    best = run_search(Scorer(case), method).best
    assert (best.score, best.violation) == (enumerated(case, "finance.npc").min(), 0)


@pytest.mark.parametrize("method", METHODS)
def test_each_bare_method_beats_as_many_random_designs(method):
    open_ranges = {"pv.field.capacity_kw.step": None, "battery.bank.capacity_kwh.step": None}
    scorer = Scorer(load_case(village(search={"polish": False}), open_ranges))
    drawn = scorer.scores(scorer.space.from_unit(np.random.default_rng(0).random((1200, 3))))
    assert (
        run_search(scorer, method, evaluations=1200).best.score < drawn.objectives[drawn.violation == 0].min()
    )


@pytest.mark.parametrize("seed", range(1, 4))
def test_the_default_is_within_a_thousandth_of_the_optimum_on_random_sites(seed):
    case = village(seed)
    assert run_search(Scorer(case), seed=seed).best.score <= 1.001 * enumerated(case, "finance.npc").min()


@pytest.mark.parametrize("method", [*METHODS, "grid"])
def test_one_seed_gives_one_history_on_any_number_of_workers(method):
    # The sun never shines, so every design breaks the limit by just as much.
    case = load_case(
        village(limits={"min_renewable_fraction": 0.5, "max_unmet_fraction": 1}), {"pv.field.profile": 0}
    )
    budget = None if method == "grid" else 300
    one, two, other = (
        run_search(Scorer(case, workers), method, seed, budget) for workers, seed in ((1, 7), (2, 7), (1, 8))
    )
    assert one.best.violation > 0
    assert course(one) == course(two)
    assert (course(one) != course(other)) == (method != "grid")


@pytest.mark.parametrize(
    ("method", "objective"),
    [*((method, "npc") for method in METHODS), ("ga", ["npc", "co2"]), ("ga", ["co2", "capital", "npc"])],
)
def test_one_seed_gives_one_history_however_the_processor_sorts_ties(method, objective, monkeypatch):
    scorer, argsort = Scorer(village(search={"objective": objective})), np.argsort

    def course_with(turned):
        def sort(values, axis=-1, kind=None, **options):
            if kind in ("stable", "mergesort") or not turned:
                return argsort(values, axis, "stable")
            # As valid an answer as any, for a sort that is not stable: equal values come last first.
            return np.shape(values)[axis] - 1 - argsort(np.flip(values, axis), axis, "stable")

        monkeypatch.setattr(np, "argsort", sort)
        return course(run_search(scorer, method, seed=3, evaluations=600))

    assert course_with(turned=False) == course_with(turned=True)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("budget", [1, 333])
def test_the_budget_is_spent_on_allowed_designs_and_on_none_twice(method, budget, monkeypatch):
    scorer, simulated = Scorer(village()), []
    designs = scorer.evaluator.designs
    monkeypatch.setattr(
        scorer.evaluator, "designs", lambda rows: simulated.extend(rows.tolist()) or designs(rows)
    )
    history = run_search(scorer, method, evaluations=budget)
    assert len(simulated) == len(set(map(tuple, simulated))) == history.evaluations == budget
    assert all(value in allowed for row in simulated for value, allowed in zip(row, VALUES, strict=True))
    assert simulated[history.improvements[-1].evaluations - 1] == history.best.row.tolist()
    ranks = [(step.violation, step.score) for step in history.improvements]
    assert ranks == sorted(ranks, reverse=True)


def test_a_budget_larger_than_the_space_ends():
    case = load_case(village(), {"pv.field.capacity_kw": 300, "battery.bank.capacity_kwh": [0, 500]})
    history = run_search(Scorer(case), evaluations=10**6)
    assert (history.evaluations, history.stopped) == (20, "exhausted")


@pytest.mark.parametrize("objective", ["npc", ["npc", "co2"]])
def test_the_grid_forgets_designs_without_changing_its_answer(objective, monkeypatch):
    case = village(search={"objective": objective})
    whole = size(case, method="grid")
    monkeypatch.setattr(grid, "_KEPT", 100)
    monkeypatch.setitem(grid.BATCH, "fast", 1000)
    streamed = size(case, method="grid")
    assert len(run_search(Scorer(case), "grid")) < 1000
    for field in ("design", "search.near_optimal", "search.front", "search.evaluations"):
        assert streamed[field] == whole[field]
    assert streamed.tables["history"].equals(whole.tables["history"])


def test_nsga2_finds_the_enumerated_front():
    case = village(search={"objective": ["npc", "co2"]})
    front = []
    for npc, co2 in sorted(enumerated(case, "finance.npc", "energy.co2_kg").tolist()):
        if not front or co2 < front[-1][1]:
            front.append((npc, co2))
    history = run_search(Scorer(case))
    assert history.evaluations < 12_710 / 3
    assert len(front) > 5
    assert history.objectives[non_dominated(history), 0].tolist() == [npc for npc, _ in front]


def test_any_pymoo_algorithm_can_be_handed_in():
    case = village()
    result = size(case, method=NelderMead())
    assert result["search.method"] == "NelderMead"
    assert result["finance.npc"] <= 1.001 * enumerated(case, "finance.npc").min()
    several = village(search={"objective": ["npc", "co2", "capital"]})
    assert len(size(several, method=SMSEMOA(pop_size=20), evaluations=300)["search.front"]) > 5


def test_a_case_can_be_taken_as_a_pymoo_problem():
    case = village()
    problem = as_problem(case)
    found = minimize(problem, GA(pop_size=30), ("n_gen", 15), seed=1, save_history=True)
    result = simulate(load_case(case, problem.sizes(found.X)))
    assert result["feasible"]
    assert result["finance.npc"] == pytest.approx(found.F[0], rel=1e-12)


def test_the_unit_cube_reaches_both_ends_and_every_level():
    space = Space(
        (
            OpenSize("a", 0.1, 0.7, 0.1),
            OpenSize("b", 1, 500, choices=(1, 2, 500)),
            OpenSize("c", 1 / 3, 2 / 3),
        ),
        {},
    )
    rows = space.from_unit(np.linspace(-0.1, 1.1, 99)[:, None].repeat(3, axis=1))
    assert np.unique(rows[:, 0]).tolist() == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
    assert np.unique(rows[:, 1]).tolist() == [1, 2, 500]
    assert (rows[0, 2], rows[-1, 2]) == (1 / 3, 2 / 3)
    assert np.array_equal(space.from_unit(space.to_unit(rows)), rows)
    assert space.snap([0.26, 200, 0.123456789 + 0.3]).tolist() == [[0.3, 2, 0.4234568]]


def test_rounding_dust_is_no_size():
    size = Space.of(load_case("aqaba")).sizes[1]
    assert size.snap(np.array([3.55e-11, 0.001])).tolist() == [0, 0.001]
