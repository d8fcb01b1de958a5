"""The network that a case becomes, and which solver may take it."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import noria
from noria.base.errors import CaseError
from noria.cases.schema.network import Converter, Rating, Supply
from noria.dispatch.designs import make_designs
from noria.dispatch.engines import make_engine
from noria.dispatch.lanes.source import ALIGNMENT
from noria.dispatch.merit.engine import MeritEngine
from noria.dispatch.plant import build_plant
from tests.plants import short_case, store

SUN = {"by_hour": [0] * 10 + [1] * 4 + [0] * 10}
DIESEL = {"capacity_kw": 100, "fuel_per_kwh": 0.25, "fuel_price": 1}
UNKNOWN = {
    "supply": Supply("tide.race", None, "power", 1.0, "tide.race.kwh", Rating(None, 4)),
    "converter": Converter("tide.race", None, "power", 1.0, "tide.race.kwh", Rating(None, 2), {"power": 2.0}),
}


def with_element(element, engine, **diesel):
    case = short_case(
        24, demand={"electricity_kw": 10}, generator={"g": DIESEL | diesel}, dispatch={"engine": engine}
    )
    plant = build_plant(case)
    return plant, replace(plant, network=replace(plant.network, elements=(*plant.network.elements, element)))


@pytest.mark.parametrize("kind", UNKNOWN)
@pytest.mark.parametrize(("diesel", "quick"), [({}, "one_store"), ({"min_load": 0.05}, "on_off")])
def test_a_kind_of_part_that_the_quick_solvers_do_not_know_goes_to_a_general_one(kind, diesel, quick):
    known, other = with_element(UNKNOWN[kind], "optimal", **diesel)
    assert make_engine(known).method == quick
    engine = make_engine(other)
    assert engine.method == "highs"
    # It gives 4 kW for nothing, which leaves 6 of the 10 kW to the generator.
    assert engine.run(make_designs(other, {})).flows["generator.g.energy_kwh"] == approx(6 * 24)


def test_the_merit_order_refuses_a_part_that_it_has_no_rule_for():
    _, plant = with_element(UNKNOWN["supply"], "merit")
    with pytest.raises(CaseError, match="no place in the merit order"):
        make_engine(plant).run(make_designs(plant, {}))


@pytest.mark.parametrize("engine", ["merit", "optimal"])
def test_every_element_gives_only_what_is_available(engine):
    night = {"by_hour": [0] * 12 + [0.5] * 12}
    result = noria.simulate(
        short_case(
            24,
            demand={"electricity_kw": 10, "water_m3_per_h": 2},
            pv={"roof": {"capacity_kw": 4, "profile": 1, "availability": night}},
            battery={"b": store(capacity_kwh=500, power_kw=6, initial_level=1, availability=night)},
            generator={"g": DIESEL},
            water_supply={"main": {"price_per_m3": 1, "capacity_m3_per_day": 48, "availability": night}},
            dispatch={"engine": engine},
        )
    )
    # For twelve hours each gives half of its rating: 2 kW, 3 kW and 1 m³/h.
    found = [result[path] for path in ("energy.renewable_kwh", "energy.discharge_kwh", "water.bought_m3")]
    assert found == approx([24, 36, 12])


def test_a_renewable_only_plant_takes_nothing_from_a_generator_whatever_its_minimum_run():
    plant = {"capacity_m3_per_day": 240, "kwh_per_m3": 4, "min_load": 0.5, "min_run_hours": 8}
    result = noria.simulate(
        short_case(
            48,
            demand={"water_m3_per_h": 2},
            pv={"f": {"capacity_kw": 40, "profile": SUN}},
            generator={"g": DIESEL},
            desalination={"d": plant | {"operation": "renewable_only"}},
            tank={"t": {"volume_m3": 200}},
        )
    )
    # Four hours of 40 kW at 4 kWh/m³, on two days.
    assert (result["energy.generator_kwh"], result["water.produced_m3"]) == approx((0, 80))


@pytest.mark.parametrize("tank", [{}, {"t": {"volume_m3": 30}}], ids=["no tank", "tank"])
@pytest.mark.parametrize("price", [0.5, 9])
def test_a_supply_of_water_keeps_an_on_demand_plant_on_the_compiled_solver_and_costs_no_more(tank, price):
    def run(**supply):
        return noria.simulate(
            short_case(
                240,
                demand={"electricity_kw": 60, "water_m3_per_h": 5},
                generator={"g": DIESEL | {"min_load": 0.3, "fuel_idle_per_kw": 0.05}},
                desalination={"d": {"capacity_m3_per_day": 200, "kwh_per_m3": 4, "operation": "on_demand"}},
                water_supply=supply,
                tank=tank,
                dispatch={"engine": "optimal"},
            )
        )

    result = run(ship={"price_per_m3": price})
    assert result["dispatch.solver"] == "compiled"
    # A m³ takes 4 kWh at 0.25. The rest is 60 kW at 0.25, and the idle fuel of 100 kW.
    assert result["dispatch.objective"] == approx(240 * (15 + 5 + 5 * min(price, 1)))


def test_compiled_code_claims_no_more_alignment_than_its_table_has():
    plant, _ = with_element(UNKNOWN["supply"], "merit")
    program = MeritEngine(plant)._batch
    vectors = program._vectors(np.zeros((program._rows, 3)))
    accesses = [line for line in program._source.splitlines() if "load <" in line or "store <" in line]
    assert accesses and vectors.ctypes.data % ALIGNMENT == 0
    for line in accesses:
        alignment = int(line.rpartition("align ")[2])
        assert ALIGNMENT % alignment == 0 == vectors.strides[1] % alignment


def test_a_plant_with_nothing_to_decide_still_runs():
    plant = build_plant(short_case(24, demand={"electricity_kw": 10}, grid={"import_price": 0.2}))
    assert make_engine(plant).run(make_designs(plant, {}, 3)).flows["grid.purchases"] == approx([48] * 3)
