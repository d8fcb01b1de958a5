"""The interior-point method against HiGHS: SciPy's on bare programs, and the general solver on random plants."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from noria import load_case, simulate
from noria.dispatch.interior import method, passes
from noria.dispatch.interior.program import BandedProgram, Term, Total
from noria.dispatch.optimal import banded
from noria.sizing.evaluate import Evaluator
from tests.plants import random_tables, short_case, store

HOURS = 72


@pytest.fixture(autouse=True)
def short_runs_too(monkeypatch):
    monkeypatch.setattr(banded, "FEWEST_STEPS", 0)


def random_program(seed, steps=30):
    """Feasible by construction, with fixed variables, free and one-sided rows, and a total."""
    rng = np.random.default_rng(seed)
    point = rng.uniform(-1, 1, (5, steps))
    lower, upper = (
        point + sign * rng.random(point.shape) * (rng.random(point.shape) > 0.3) for sign in (-1, 1)
    )
    terms = [Term(0, 0, 1.0), Term(0, 0, -0.9, 1), Term(0, 1, rng.normal(size=steps)), Term(0, 2, 0.5)]
    terms += [Term(1, 2, -1.0), Term(1, 3, 2.0), Term(1, 4, 1.0), Term(1, 4, rng.normal(size=steps), 1)]
    blank = np.zeros((2, steps))
    program = BandedProgram(rng.normal(size=point.shape), lower, upper, blank, blank, terms)
    rows = program.rows_at(point)
    below, above = rng.choice([0, 0, 0.5, np.inf], (2, 2, steps))
    total = Total(np.full(steps, 3), np.arange(steps), np.ones(steps), -np.inf, point[3].sum())
    return replace(program, row_lower=rows - below, row_upper=rows + above, totals=[total])


def by_scipy(program):
    units = np.eye(program.cost.size).reshape(-1, *program.cost.shape)
    rows = np.array([program.rows_at(unit).ravel() for unit in units]).T
    totals = np.array([program.totals_at(unit) for unit in units]).T
    constraints = [
        LinearConstraint(rows, program.row_lower.ravel(), program.row_upper.ravel()),
        LinearConstraint(totals, ub=[total.upper for total in program.totals]),
    ]
    bounds = Bounds(program.lower.ravel(), program.upper.ravel())
    return milp(program.cost.ravel(), constraints=constraints, bounds=bounds).fun


@pytest.mark.parametrize("seed", range(10))
def test_a_random_program_equals_scipy_and_its_bound_is_true(seed):
    program = random_program(seed)
    found, optimum = method.solve(program, 1, 1, 1e-9), by_scipy(program)
    assert found.holds_for(program, found.values)
    assert program.cost_at(found.values) == pytest.approx(optimum, abs=1e-7)
    assert method.solve(program, 1, 1, 1e-2).bound <= optimum


def test_the_check_refuses_a_point_that_is_dear_or_infeasible_and_a_program_with_no_answer():
    program = random_program(0)
    found = method.solve(program, 1, 1, 1e-9)
    dear = method.solve(replace(program, cost=-program.cost), 1, 1, 1e-9).values
    shift = np.ones(program.cost.shape) - program.cost * program.cost.sum() / np.square(program.cost).sum()
    assert program.infeasibility(dear) < 1e-8 and not found.holds_for(program, dear)
    assert not found.holds_for(program, found.values + 1e-5 * shift)  # The shift leaves the cost as it is.
    endless = replace(program, row_lower=program.row_lower + 1e3, row_upper=program.row_upper + 1e3)
    found = method.solve(endless, 1, 1, 1e-9)
    assert found is None or not found.holds_for(endless, found.values)


@pytest.mark.parametrize("seed", range(3))
def test_an_answer_that_rounding_has_carried_off_its_rows_is_brought_back(seed, monkeypatch):
    """A large tank starts half full and ends no lower. All its water is made in the cheapest steps."""
    rng, steps, advance = np.random.default_rng(seed), 200, passes.advance

    def rounded(matrix, point, target, *rest):
        """As in a year of 6-minute steps, Newton's steps miss by a hundred-millionth of the level."""
        gap = advance(matrix, point, target, *rest)
        error = bool(target) * 1e-8 * np.minimum(point.x, point.s)[1] * rng.normal(size=steps)
        point.x[1], point.s[1] = point.x[1] + error, point.s[1] - error
        return gap

    monkeypatch.setattr(passes, "advance", rounded)
    cost, lower, upper = np.zeros((3, 2, steps))
    cost[0], upper[0], upper[1] = rng.uniform(1, 80, steps), 100, 4000
    lower[1, -1], wanted = 2000, np.full((1, steps), 25.25)
    wanted[0, 0] -= 2000
    terms = [Term(0, 0, 1.0), Term(0, 1, -1.0), Term(0, 1, 1.0, 1)]
    program = BandedProgram(cost, lower, upper, wanted, wanted, terms)
    found = method.solve(program, 50, 40, 2e-8)
    assert found.holds_for(program, found.values)
    assert program.cost_at(found.values) == pytest.approx(
        np.sort(cost[0])[:51] @ ([100] * 50 + [50]), rel=1e-7
    )


def linear_plant(seed, hours=HOURS, **changes):
    tables = random_tables(seed, hours, rules=False)
    tables["battery"] |= {name: store(capacity_kwh=150, power_kw=40, charge_efficiency=0.9) for name in "xy"}
    if seed % 2:  # Enough to serve every step.
        tables["generator"]["spare"] = {"capacity_kw": 300, "fuel_per_kwh": 0.5, "fuel_price": 1.0}
    return load_case(short_case(hours, **tables), {"dispatch.engine": "optimal"} | changes)


def priced(case):
    evaluator = Evaluator(case, 1)
    design = evaluator.designs([])
    operation = evaluator.engine.run(design)
    return evaluator.columns(design, operation), operation.solver


def test_random_plants_equal_highs():
    solvers = []
    for seed in range(30):
        case = linear_plant(seed)
        (ours, solver), (theirs, _) = priced(case), priced(load_case(case, {"dispatch.solver": "highs"}))
        solvers.append(solver)
        for field in ("dispatch.objective", "finance.npc", "energy.unmet_kwh", "water.unmet_m3"):
            assert ours[field] == pytest.approx(theirs[field], rel=1e-7, abs=1e-5), (seed, field)
    assert solvers.count("interior") >= 27


def test_a_dear_flow_that_is_spread_thinly_over_all_steps_is_kept():
    # The genset falls short of 50 kW by 4e-8 kW in each step, and the empty batteries cannot help.
    genset = {"capacity_kw": 50 - 4e-8, "fuel_per_kwh": 0.25, "fuel_price": 1.0}
    batteries = {name: store(capacity_kwh=0, power_kw=0) for name in "xy"}
    tables = {"demand": {"electricity_kw": 50}, "generator": {"g": genset}, "battery": batteries}
    evaluator = Evaluator(short_case(HOURS, dispatch={"engine": "optimal"}, **tables), 1)
    operation = evaluator.engine.run(evaluator.designs([]))
    assert operation.solver == "interior"
    assert operation.flows["unmet_kwh"] == pytest.approx([4e-8 * HOURS], rel=0.05)


@pytest.mark.parametrize("seed", range(1, 8, 2))
def test_a_schedule_that_is_shown_is_a_corner_at_the_price_that_the_search_saw(seed):
    case = linear_plant(seed)
    shown, (columns, solver) = simulate(case), priced(case)
    assert (shown["dispatch.solver"], solver) == ("highs", "interior")
    assert shown["finance.npc"] == pytest.approx(columns["finance.npc"][0], rel=1e-7)
    hourly = shown.tables["hourly"]
    assert not (hourly["battery.x.charge_kw"] * hourly["battery.x.discharge_kw"]).any()


def test_cleaning_keeps_the_level_and_curtails_what_was_burnt():
    # A store that is 90 % each way takes 10 kW and gives 8.1 back: nothing is stored, and 1.9 kW are burnt.
    from noria.dispatch.optimal.model import LinearModel

    bank = store(capacity_kwh=1, power_kw=20, charge_efficiency=0.9, discharge_efficiency=0.9)
    plant, model = (
        Evaluator(short_case(2, demand={"electricity_kw": 1}, battery={"b": bank})).plant,
        LinearModel(2, {}),
    )
    names = [
        model.flow(name) for name in ("battery.b.charge_kwh", "battery.b.discharge_kwh", "curtailed_kwh")
    ]
    model.exclusive.append(tuple(names[:2]))
    cleaned = banded.one_way(plant, model, np.array([[10, 15], [8.1, 8.1], [0, 1]]))
    np.testing.assert_allclose(cleaned, [[0, 5], [0, 0], [1.9, 2.9]], atol=1e-12)


def test_an_answer_that_fails_its_check_goes_to_highs(monkeypatch):
    case = linear_plant(1)
    expected = priced(load_case(case, {"dispatch.solver": "highs"}))[0]["finance.npc"]
    monkeypatch.setattr(method, "_ITERATIONS", 4)
    found, solver = priced(case)
    assert (solver, found["finance.npc"]) == ("highs", pytest.approx(expected, rel=1e-12))


def test_no_result_depends_on_the_batch_or_the_threads():
    case = linear_plant(3, **{"battery.x.capacity_kwh": {"min": 0, "max": 900}})
    rows = np.linspace(0, 900, 10)[:, None]
    together = Evaluator(case, 2).evaluate(rows)["finance.npc"]
    alone = Evaluator(case, 1)
    assert [alone.evaluate(row)["finance.npc"][0] for row in rows[::-1]] == together[::-1].tolist()
