"""The rules of prudent design in `typical-2026`, and the design margin."""

import pytest

import noria
from noria.cases.loading import fixing, load_case
from noria.cases.variants import baseline_of
from noria.sizing.search.scorer import Scorer
from tests.plants import short_case

PARTS = {
    "demand": {"electricity_kw": 50, "water_m3_per_h": 2},
    "pv": {"roof": {"profile": 0.2}},
    "battery": {"bank": {}},
    "generator": {"diesel": {}},
    "desalination": {"ro": {}},
    "tank": {"roof": {}},
}
RULES = {"limits.spare_units", "limits.min_water_reserve_days", "dispatch.reserve.load", "search.years"}


def prudent(**tables):
    return short_case(48, assume="typical-2026", **PARTS | tables)


@pytest.mark.parametrize(
    ("tables", "left_out"),
    [
        ({}, set()),
        ({"grid": {}}, {"limits.spare_units", "dispatch.reserve.load"}),
        ({"generator": {"old": {"capacity_kw": 80, "age_years": 5}}}, {"limits.spare_units"}),
        ({"generator": {"diesel": {"sets": 1}}}, {"limits.spare_units"}),
        ({"tank": {"roof": {"volume_m3": 5}}}, {"limits.min_water_reserve_days"}),
        ({"desalination": {"ro": {"operation": "steady"}}}, {"limits.min_water_reserve_days"}),
        ({"dispatch": {"engine": "optimal"}}, {"dispatch.reserve.load", "search.years"}),
        (
            {"dispatch": {"reserve": {"pv": 0.1}}, "limits": {"spare_units": 0}},
            {"dispatch.reserve.load", "limits.spare_units"},
        ),
    ],
)
def test_a_rule_is_assumed_only_where_the_search_can_keep_it(tables, left_out):
    assumed = {entry.path for entry in prudent(**tables).assumed}
    assert RULES - assumed == left_out
    assert ("generator.diesel.sets" in assumed) == ("limits.spare_units" in assumed)


def test_the_rules_stay_with_the_sizes_found_and_never_bind_the_baseline():
    case = prudent(limits={"spare_units": 2})
    design = load_case(case, fixing(case, {path: 90 for path in case.sizes() if not path.endswith("sets")}))
    assert (design.generator["diesel"].sets, design.limits.min_water_reserve_days) == (4, 1)
    assert design.dispatch.reserve == case.dispatch.reserve
    today = baseline_of(case)
    assert (today.limits.spare_units, today.limits.min_water_reserve_days) == (0, 0)
    assert today.generator["diesel"].sets is None and not today.yearly_keys()


def test_ageing_and_failures_are_switched_off_by_writing_their_defaults():
    assert prudent().yearly_keys() and len(prudent().failing_parts()) == 4
    off = {"failures_per_year": 0}
    case = prudent(
        pv={"roof": {"profile": 0.2, "degradation_per_year": 0} | off},
        battery={"bank": {"end_of_life_capacity": 1} | off},
    )
    assert not case.yearly_keys() and list(case.failing_parts()) == ["generator.diesel", "desalination.ro"]


def test_assumed_weather_years_give_way_where_nothing_varies():
    assert Scorer(prudent()).year_labels == ["as written"]


def test_a_margin_raises_the_limits_on_supply_and_no_other():
    def sized(top):
        diesel = {"capacity_kw": {"min": 90, "max": top, "step": 5}, "capex_per_kw": 500, "co2_kg_per_kwh": 1}
        tables = {"demand": {"electricity_kw": 100}, "generator": {"diesel": diesel}}
        limits = {"max_co2_kg": 876_001}  # Only the demand as it is keeps this.
        return noria.size(
            short_case(24, search={"margin": 0.08}, limits=limits, **tables), method="grid", extras=False
        )

    assert sized(130)["design.generator.diesel.capacity_kw"] == 110
    short = sized(105)
    assert short["feasible"] and "with search.margin to spare" in " ".join(short["warnings"])


@pytest.mark.parametrize("spares", [1, 2])
def test_the_range_of_the_gensets_has_room_for_the_spares(spares):
    # The gensets that are left must carry the peak, and on the edge of its range the search would run again.
    case = prudent(limits={"spare_units": spares}, demand={"electricity_kw": 200}, desalination={}, tank={})
    least_kw = 200 * (2 + spares) / 2
    assert case.generator["diesel"].sets == 2 + spares
    assert max(case.sizes()["generator.diesel.capacity_kw"]) >= 1.5 * least_kw
