"""Seeded random plants: each solver and engine as a test of the others, and what must hold for any plant."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from noria.dispatch.accounts import accounts
from noria.dispatch.balances import balances
from noria.dispatch.designs import make_designs
from noria.dispatch.engines import make_engine
from noria.dispatch.plant import build_plant
from tests.dispatch.soundness import assert_sound
from tests.plants import random_tables, short_case

HOURS = 12
SHORTFALLS = ("unmet_kwh", "water.unmet_m3", "reserve_shortfall_kwh", "stability_shortfall_kwh")


def plant_of(tables, hours=HOURS, **dispatch):
    dispatch = {**tables["dispatch"], "engine": "optimal", **dispatch}
    if dispatch["engine"] == "optimal":
        dispatch = {key: value for key, value in dispatch.items() if key not in ("strategy", "set_point")}
    return build_plant(short_case(hours, **tables | {"dispatch": dispatch}))


def run(plant, design=None):
    """The flows and balances of one design, as numbers."""
    design = design or make_designs(plant, {})
    year = make_engine(plant).run(design)
    fields = year.flows | balances(plant, year, accounts(plant, design, year))
    return {name: column[0] for name, column in fields.items()} | {"solver": year.solver}


def stores_of(tables):
    return [*tables["battery"].values(), *tables.get("pumped_hydro", {}).values()]


def awkward_tables(seed, hours=HOURS):
    """A random plant with what is not convex: leaking below a minimum level, paid imports, resale, weights."""
    rng, tables = np.random.default_rng([seed, 1]), random_tables(seed, hours)
    for store in stores_of(tables):
        if rng.random() < 0.4:
            store |= {"min_level": 0.25, "standing_loss_per_hour": 0.02}
    if "grid" in tables and rng.random() < 0.5:
        tables["grid"] |= {"import_price": rng.uniform(-0.2, 0.4, hours).tolist(), "export_price": 0.1}
    if rng.random() < 0.2:
        tables["dispatch"]["weights"] = {"curtailment": 20, "generator": 10, "renewable": 1, "grid_import": 5}
    if rng.random() < 0.3:
        tables["dispatch"]["shortage_penalty_per_kwh"] = 2.0
    return tables


def one_store_tables(seed, hours):
    rng, tables = np.random.default_rng([seed, 2]), random_tables(seed, hours, water=False, rules=False)
    tables["battery"] = dict(list(tables["battery"].items())[:1])
    for store in stores_of(tables):
        store["capacity_kwh"] *= rng.choice([1, 1, 100])
        store["om_per_kwh"] = rng.choice([0, 0.02])
    if "grid" in tables:
        tables["grid"].pop("demand_charge_per_kw_month", None)
        if rng.random() < 0.4:
            prices = rng.choice([0.1, 0.2, 0.3], hours).tolist()
            tables["grid"] = {"import_price": prices, "export_price": prices}
    if rng.random() < 0.5:
        tables["dispatch"]["shortage_penalty_per_kwh"] = rng.choice([0.15, 2.0])
    return tables


@pytest.mark.parametrize("seed", range(120))
def test_the_compiled_solver_equals_highs(seed):
    tables = one_store_tables(seed, 72)
    compiled, highs = (run(plant_of(tables, 72, solver=solver)) for solver in ("auto", "highs"))
    assert (compiled["solver"], highs["solver"]) == ("compiled", "highs")
    for name in ("dispatch.objective", "unmet_kwh"):
        assert compiled[name] == pytest.approx(highs[name], rel=1e-8, abs=1e-6), name
    assert_sound(plant_of(tables, 72))


@pytest.mark.parametrize("seed", range(30))
def test_the_compiled_solver_equals_highs_in_windows(seed):
    tables = one_store_tables(seed, 72)
    compiled, highs = (run(plant_of(tables, 72, solver=name, horizon_hours=10)) for name in ("auto", "highs"))
    assert compiled["dispatch.objective"] == pytest.approx(highs["dispatch.objective"], rel=1e-6, abs=1e-5)
    assert_sound(plant_of(tables, 72, horizon_hours=10, look_ahead_hours=7))


@pytest.mark.parametrize("seed", range(40))
def test_a_batch_has_the_totals_of_its_trace(seed):
    """A trace works out every flow in every step. A batch leaves out those that it knows to be zero."""
    plant = plant_of(one_store_tables(seed, 72), 72) if seed % 2 else plant_of(awkward_tables(seed))
    if make_engine(plant).method == "interior":  # It may find another of the optima.
        plant = plant_of(awkward_tables(seed), solver="highs")
    design = make_designs(plant, {})
    steps = make_engine(plant).trace(design).flows
    for name, total in make_engine(plant).run(design).flows.items():
        assert total == pytest.approx([steps[name].sum()], rel=1e-9, abs=1e-9), name


@pytest.mark.parametrize("seed", range(60))
def test_balances_close_and_bounds_hold(seed):
    windows = {"horizon_hours": 5, "look_ahead_hours": seed % 3} if seed % 2 else {}
    assert_sound(plant_of(awkward_tables(seed), **windows))


@pytest.mark.parametrize("seed", range(40))
def test_the_whole_year_is_never_dearer_than_rules_or_windows_from_the_same_start(seed):
    tables = random_tables(seed, HOURS)
    for part in (*stores_of(tables), *tables.get("tank", {}).values()):
        part.setdefault("initial_level", 0.5)
    # With enough on call for every step, cost is all that is left to compare.
    tables["generator"]["spare"] = {"capacity_kw": 400, "om_per_kwh": 2.0}
    if "desalination" in tables:
        tables["desalination"]["spare"] = {"capacity_m3_per_day": 240, "kwh_per_m3": 4, "om_per_m3": 5.0}
    best = run(plant_of(tables, mip_gap=0))
    assert all(best[name] < 1e-6 for name in SHORTFALLS)
    for other in ({"engine": "merit"}, {"horizon_hours": 1}, {"horizon_hours": 5, "look_ahead_hours": 2}):
        assert best["dispatch.objective"] <= run(plant_of(tables, **other))["dispatch.objective"] + 1e-3, (
            other
        )


@pytest.mark.parametrize("seed", range(100, 140))
def test_no_rule_serves_more_electricity_from_the_same_start(seed):
    tables = random_tables(seed, HOURS)
    for store in stores_of(tables):
        store.setdefault("initial_level", 0.5)
    tables.pop("pumped_hydro", None)  # Brine would let the rules' water pay for itself.
    assert run(plant_of(tables))["unmet_kwh"] <= run(plant_of(tables, engine="merit"))["unmet_kwh"] + 1e-6


@pytest.mark.parametrize("seed", range(9))
def test_a_result_depends_neither_on_the_threads_nor_on_its_neighbours(seed):
    windows = {"horizon_hours": 4} if seed % 3 == 0 else {}
    plant = plant_of(random_tables(seed, HOURS, rules=seed % 3 == 1), **windows)
    rng = np.random.default_rng(seed)
    designs = make_designs(
        plant, {path: size * 2 * rng.random(12) for path, size in plant.case.sizes().items()}, 12
    )
    one, two = (make_engine(plant, threads).run(designs) for threads in (1, 2))
    for name, amount in one.flows.items():
        assert_array_equal(amount, two.flows[name], name)
    together = balances(plant, one, accounts(plant, designs, one))
    for row in (3, 11):
        alone = run(plant, designs.take([row]))
        for name in ("dispatch.objective", "energy.unmet_kwh", "energy.curtailed_kwh", "water.unmet_m3"):
            assert alone[name] == pytest.approx(together[name][row], rel=1e-7, abs=1e-6), name
