"""`screen.leave_out` follows a rename or a removal. The options that the screening itself forms are the reference."""

import random

import pytest

from noria.cases.loading import load_case
from noria.cases.references import is_named, parts_in, renamed, without
from noria.studies.screen.pairings import pairings, workable_plant

PLANT = {"capacity_m3_per_day": 100, "kwh_per_m3": 3}
SOURCE = {"capacity_kw": 10, "profile": 0.3}
BOILER = {"capacity_kw": 500, "fuel_per_kwh": 0.1, "fuel_price": 1}
CASE = {
    "format": 1,
    "time": {"hours": 24},
    "demand": {"water_m3_per_h": 1},
    "desalination": {"RO": PLANT, "MED": PLANT | {"heat_kwh_per_m3": 60}},
    "boiler": {"oil": BOILER, "gas": BOILER},
    "solar_heat": {"roof": {"area_m2": 10, "profile": 0.2}},
    "wind": {"WT": SOURCE},
    "pv": {"PV": SOURCE, "WT": SOURCE},
    "grid": {"import_price": 0.2},
    "generator": {"old": {"capacity_kw": 20}, "new": {"capacity_kw": 20}},
    "battery": {
        "bank": {"capacity_kwh": 10, "power_kw": 5, "charge_efficiency": 1, "discharge_efficiency": 1}
    },
    "tank": {"RO": {"volume_m3": 10}},
}


def leaving_out(*pieces):
    return CASE | {"screen": {"leave_out": {piece: f"not {piece}" for piece in pieces}}}


@pytest.mark.parametrize(
    ("piece", "path", "name", "followed"),
    [
        ("RO-PV", "pv.PV", "sun", ["RO-sun"]),
        ("RO-PV", "pv.PV", None, []),
        ("RO-PV", "tank.RO", "pond", ["RO-PV"]),
        ("RO-PV", "tank.RO", None, ["RO-PV"]),
        ("PV-G", "grid", None, []),
        ("RO-wind_WT", "pv.WT", "far", ["RO-WT"]),
        ("NG-old", "generator.new", None, ["NG"]),
        ("old", "generator.new", None, ["NG"]),
        ("NG", "generator.new", None, ["NG"]),
        ("oil", "boiler.gas", None, ["MED"]),
        ("old", "generator.old", "PV", ["NG-PV"]),
        ("a slip", "pv.PV", "sun", ["a slip"]),
    ],
)
def test_a_piece_of_a_name_follows(piece, path, name, followed):
    document = renamed(leaving_out(piece), path, name) if name else without(leaving_out(piece), path)
    assert document["screen"]["leave_out"] == dict.fromkeys(followed, f"not {piece}")


def test_a_piece_outlives_the_last_source_and_follows_a_part_that_is_gone_already():
    case = {"desalination": {"RO": {}}, "pv": {"PV": {}}, "screen": {"leave_out": {"RO": "a", "RO-WT": "b"}}}
    assert renamed(without(case, "pv.PV"), "desalination.RO", "SW")["screen"]["leave_out"]["SW"] == "a"
    assert is_named(case, "wind.WT")
    assert without(case, "wind.WT")["screen"]["leave_out"] == {"RO": "a"}


def kept(document):
    """The name of each option that is not left out, by its parts."""
    case = load_case(document)
    found, _, warnings = pairings(workable_plant(case)[0], case.screen)
    assert not warnings
    return {frozenset([*option.paths, option.backup]): option.name for option in found}


@pytest.mark.parametrize("seed", range(15))
def test_the_same_options_are_left_out_after_any_rename_or_removal(seed):
    choose = random.Random(seed)
    words = choose.choice(list(kept(leaving_out()).values())).split("-")
    first = choose.randrange(len(words))
    document = leaving_out("-".join(words[first : first + choose.randint(1, 3)]))
    path = choose.choice([path for path, _ in parts_in(CASE) if path not in ("grid", "desalination.MED")])
    kind, before = path.partition(".")[0], kept(document)
    # As in the wizard, a name that the case already speaks of is not free.
    name = choose.choice(
        [it for it in ("x", "x-y", "RO", "PV", "old", "G") if not is_named(document, f"{kind}.{it}")]
    )
    assert set(kept(renamed(document, path, name))) == {
        frozenset(f"{kind}.{name}" if each == path else each for each in parts) for parts in before
    }
    assert set(kept(without(document, path))) == {parts for parts in before if path not in parts}
