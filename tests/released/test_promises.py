"""What a released version offered, later ones must too. Lines of interface.txt are never removed."""

import subprocess
import sys
import tomllib

import pytest

import noria
from noria.results.data import flattened
from tests.released.interface import CASE, EVERY_CARRIER, PROMISED, WHOLE_LIFE, interface

SAVED, SAVED_LIFE = CASE.with_name("saved"), CASE.with_name("saved-whole-life")
V020, V030 = CASE.parents[1] / "0.2.0", EVERY_CARRIER.parent


def assert_same_figures(saved, again, parts, rel, is_promised=lambda path: True):
    for part in parts:
        for path, value in flattened(saved[part], f"{part}.").items():
            if isinstance(value, float) and is_promised(path):
                assert again[path] == pytest.approx(value, rel=rel, abs=1e-6), path


def assert_opens_whole(saved, folder, name, tmp_path):
    assert set(saved.tables) == {path.stem for path in folder.glob("*.csv")}
    assert name in noria.write_report(saved, tmp_path).read_text(encoding="utf-8")


def test_every_promised_name_flag_route_key_and_field_is_still_there(own_cache):
    assert set(PROMISED.read_text(encoding="utf-8").splitlines()) - interface() == set()


@pytest.mark.parametrize("source", [CASE, SAVED / "result.json"])
def test_a_format_1_case_gives_the_figures_that_were_saved(source):
    saved, again = noria.load_result(SAVED), noria.size(source, method="grid")
    for part in ("design", "energy", "water", "finance", "components"):
        for path, value in flattened(saved[part], f"{part}.").items():
            assert again[path] == pytest.approx(value, rel=1e-9, abs=1e-6), path


@pytest.mark.parametrize("source", [WHOLE_LIFE, SAVED_LIFE / "result.json"])
def test_a_whole_life_with_typical_values_gives_the_figures_that_were_saved(source, tmp_path):
    saved, again = noria.load_result(SAVED_LIFE), noria.size(source, method="grid")
    parts = ("design", "energy", "water", "finance", "components", "savings", "investor")
    assert_same_figures(saved, again, parts, rel=1e-9)
    assert_opens_whole(saved, SAVED_LIFE, "A whole life", tmp_path)


def test_a_format_1_result_opens_whole_and_gives_a_report(tmp_path):
    saved = noria.load_result(SAVED)
    assert set(saved.tables) == {path.stem for path in SAVED.glob("*.csv")}
    assert (
        saved.tables["hourly"]["demand_kw"].sum() == saved["energy.demand_kwh"] == 2 * (24 * 300 + 20 * 276)
    )
    assert "3 turbines" in str(saved)
    assert "One of everything" in noria.write_report(saved, tmp_path).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "source", [V020 / "case.toml", V020 / "saved" / "result.json"], ids=["case", "result"]
)
def test_optimal_dispatch_of_0_2_0_gives_the_figures_that_were_saved(source, tmp_path):
    saved, again = noria.load_result(V020 / "saved"), noria.size(source, method="grid")
    # Of equal optima, any may be taken: the levels at which the year starts are not promised.
    parts = ("design", "energy", "water", "finance")
    assert_same_figures(saved, again, parts, rel=1e-6, is_promised=lambda path: "_level_" not in path)
    assert_opens_whole(saved, V020 / "saved", "Optimal dispatch in stages", tmp_path)


@pytest.mark.parametrize("path", sorted((V020 / "examples").glob("*.toml")), ids=lambda path: path.stem)
def test_the_examples_of_0_2_0_open_whole(path):
    assert noria.load_case(path).document == tomllib.loads(path.read_text(encoding="utf-8"))


def test_every_carrier_of_0_3_0_gives_the_figures_that_were_saved(tmp_path):
    saved = noria.load_result(V030 / "saved")
    assert saved["case"] == noria.load_case(EVERY_CARRIER).document
    again = noria.size(V030 / "saved" / "result.json", method="grid", extras=False)
    parts = ("design", "energy", "water", "heat", "finance", "components", "savings", "investor", "survival")
    assert_same_figures(saved, again, parts, rel=1e-6)
    assert_opens_whole(saved, V030 / "saved", "A fish plant", tmp_path)


@pytest.mark.parametrize("path", sorted((V030 / "examples").glob("*.toml")), ids=lambda path: path.stem)
def test_the_examples_of_0_3_0_open_whole(path):
    assert noria.load_case(path).document == tomllib.loads(path.read_text(encoding="utf-8"))


def test_help_loads_no_heavy_library():
    script = "import sys, noria.app.cli; print(*{'numpy', 'pydantic', 'rich'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b""
    )
