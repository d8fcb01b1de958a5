"""Marks on parts, renaming and removing them, and edits that keep a file's comments."""

import random
import re
import tomllib

import pytest

import noria
from noria.cases.editing import edited
from noria.cases.examples import example_names, example_path
from noria.cases.overrides import changed
from noria.cases.references import is_named, links_cut, parts_in, renamed, without
from noria.cases.variants import alternatives_of, baseline_of, changed_document, changes_between
from noria.sizing.todays_bill import todays_bill

LINKED = {
    "format": 1,
    "time": {"hours": 24},
    "demand": {"electricity_kw": 10},
    "inverter": {"hybrid": {"capacity_kw": 20}},
    "pv": {"roof": {"capacity_kw": 5, "profile": 0.2, "behind": "hybrid"}},
    "generator": {"old": {"capacity_kw": 20}, "spare": {"capacity_kw": 5}},
    "cost": {"duty": {"capital_share": 0.1, "of": ["pv.roof", "generator"]}},
    "baseline": {"pv": {"roof": {"capacity_kw": 0}}},
    "alternatives": {
        "large": {"pv.roof.capacity_kw": 9, "generator": {"old": {"capacity_kw": 30}}},
        "every": {"pv": {"*": {"capacity_kw": 1}}},
        "plain": {"inverter": {"hybrid": False}},
    },
    "sweep": {"vary": {"pv.roof.capacity_kw": [1, 2]}, "show": ["design.pv.roof.capacity_kw"]},
}


def test_every_reference_follows_a_new_name():
    for path, name in (("pv.roof", "shed"), ("inverter.hybrid", "box"), ("generator.old", "first")):
        assert repr(renamed(LINKED, path, name)) == repr(LINKED).replace(path.partition(".")[2], name)
        assert is_named(LINKED, path)
    assert not is_named(LINKED, "pv.shed")


def test_a_removed_part_comes_back_nowhere():
    left = without(LINKED, "pv.roof")
    assert "pv" not in repr(left)
    assert not any(option.pv for option in alternatives_of(noria.load_case(left)).values())
    assert "behind" not in without(LINKED, "inverter.hybrid")["pv"]["roof"]
    assert alternatives_of(noria.load_case(LINKED))["plain"].pv["roof"].behind is None


def test_a_forecast_follows_its_field():
    case = LINKED | {"dispatch": {"forecast": {"pv": {"roof": {"profile": 0.1}}}}}
    assert renamed(case, "pv.roof", "shed")["dispatch"] == {"forecast": {"pv": {"shed": {"profile": 0.1}}}}
    assert "roof" not in repr(without(case, "pv.roof"))
    assert links_cut(case, ["pv.roof"]) == {"dispatch.forecast.pv.roof": None, "cost.duty.of": ["generator"]}


@pytest.mark.parametrize(
    ("key", "inputs", "named", "left"),
    [
        ("vary", {"pv.roof.behind": "hybrid,other"}, ["box", "other"], ["other"]),
        ("vary", {"pv.roof.behind": ["hybrid"]}, ["box"], None),
        ("sample", {"pv.*.behind": "choice(hybrid, other)"}, 'choice("box", "other")', 'choice("other")'),
        ("vary", {"cost.duty.of": [["inverter.hybrid", "pv"]]}, [["inverter.box", "pv"]], [["pv"]]),
        (
            "vary",
            {"pv.roof": [{"behind": "hybrid", "losses": 0}]},
            [{"behind": "box", "losses": 0}],
            [{"losses": 0}],
        ),
    ],
)
def test_the_values_of_a_sweep_follow_the_part_that_they_name(key, inputs, named, left):
    case, (path,) = LINKED | {"sweep": {key: inputs}}, inputs
    for document, values in (
        (renamed(case, "inverter.hybrid", "box"), named),
        (without(case, "inverter.hybrid"), left),
    ):
        assert getattr(noria.load_case(document).sweep, key).get(path) == values
    assert renamed(case, "generator.old", "first")["sweep"] == case["sweep"]


def test_a_search_without_a_baseline_has_no_bill_for_today():
    with pytest.raises(noria.CaseError, match=r"^The case has no baseline"):
        todays_bill(noria.load_case("bid"))


def test_the_baseline_follows_the_marks():
    case = {
        "format": 1,
        "time": {"hours": 24},
        "demand": {"electricity_kw": 100},
        "generator": {
            "diesel": {"capacity_kw": 120, "fuel_per_kwh": 0.3, "fuel_price": 1, "capex_per_kw": 500,
                       "status": "retired"}
        },
        "grid": {"import_price": 0.1, "status": "new"},
        "limits": {"max_capital": 1e6},
    }  # fmt: skip
    result = noria.simulate(case)
    assert "generator" not in result["components"]
    # A year is 876,000 kWh: at 0.30 from the diesel, which is owned, and at 0.10 from the grid.
    assert result["savings.first_year"] == pytest.approx(175_200)
    assert result["savings.capital"] == 0
    bill = todays_bill(noria.load_case(case))
    assert bill["bill.total"] == pytest.approx(262_800) == result["savings.baseline_first_year"]
    assert list(baseline_of(noria.load_case(case)).parts()) == ["generator.diesel"]
    kept = noria.load_case(case | {"alternatives": {"keep": {"generator.diesel.status": "existing"}}})
    assert alternatives_of(kept)["keep"].generator["diesel"].age_years == 0
    with pytest.raises(noria.CaseError, match=r"^generator\.diesel\.capacity_kw"):
        noria.check(changed(case, {"generator.diesel.capacity_kw": -1}))


@pytest.mark.parametrize(
    "changes",
    [
        {"demand.electricity_kw": {"by_hour": [5] * 24}, "generator.spare": None},
        {"pv.roof.capacity_kw": {"min": 0, "max": 9}, "generator": None, "grid": {}},
        {"economics.salvage": False, "pv.roof.behind": None, "inverter": None},
    ],
)
def test_the_difference_between_two_cases_gives_the_second_back(changes):
    first = noria.load_case(LINKED, dict.fromkeys(("baseline", "alternatives", "sweep")))
    second = noria.load_case(first, changes)
    for start, end in ((first, second), (second, first)):
        made = noria.load_case(changed_document(start, changes_between(start, end.document)))
        assert made.model_dump(warnings=False) == end.model_dump(warnings=False)


@pytest.mark.parametrize("name", example_names())
def test_comments_survive_edits(name):
    text = example_path(name).read_text(encoding="utf-8")
    comments, document, generator = re.findall("#.*", text), tomllib.loads(text), random.Random(name)
    for number in range(6):
        parts = [path for path, _ in parts_in(document) if "." in path] or ["pv.none"]
        path = generator.choice(parts)
        edits = {
            f"{generator.choice(parts)}.life_years": 7 + number,
            f"tank.t{number}": {"volume_m3": [1, 2]},
        }
        document = renamed(changed(document, edits | {"name": f"Νο {number}"}), path, f"part {number}")
        text = edited(text, document, [(path, f"part {number}")])
        assert tomllib.loads(text) == document
        assert re.findall("#.*", text) == comments


def test_the_comment_above_a_table_outlives_the_table_before():
    text = "format = 1\n\n[pv.a]\nlosses = 0.1\n\n# Quoted in May\n[pv.b]\nlosses = 0.2  # dusty\n"
    document = {"format": 1, "pv": {"b": {"losses": 0.3}}}
    assert edited(text, document) == "format = 1\n\n# Quoted in May\n[pv.b]\nlosses = 0.3  # dusty\n"
