"""What a search reads from its record of accounts and finance, against the same figures worked out in full."""

import numpy as np
import pytest

from noria.base.replay import Replay, floats
from noria.cases.loading import load_case
from noria.sizing.evaluate import Evaluator
from noria.sizing.space import significant
from tests.paired_plants import paired_case
from tests.plants import random_tables, short_case, with_carriers, with_outages

MORE = {
    "plain": {},
    "a price on shortage": {"dispatch.shortage_penalty_per_kwh": 2.0},
    "optimal dispatch": {"dispatch.engine": "optimal", "time.hours": 24},
    "security": {
        "desalination.ro.trains": 2,
        "limits": {"spare_units": 1, "spare_trains": 1, "min_survival_hours": 6},
    },
    "prices by size": {
        "pv.field.capex_per_kw": None,
        "pv.field.capex_curve": {"size": [100, 300], "price": [1500, 1100]},
        "battery.bank.capex_fixed": 9000,
        "battery.bank.replacement_fraction": 0.7,
        "generator.diesel.life_hours": 15_000,
    },
}


def every_column(_, columns):
    return [columns[path] for path in sorted(columns)]


def assert_read_as_evaluated(case, is_recorded=True):
    evaluator, rng = Evaluator(case, workers=1), np.random.default_rng(0)
    # The first batch has none of any part, which must leave no mark on the record.
    for shares in (np.zeros((1, len(evaluator.space.sizes))), rng.random((9, len(evaluator.space.sizes)))):
        rows = evaluator.space.from_unit(shares)
        in_full = np.array(every_column(evaluator, evaluator.evaluate(rows)))
        np.testing.assert_array_equal(evaluator.read(rows, every_column), in_full)
    assert any(it.replay.is_recorded for it in evaluator._replays.values()) == is_recorded
    return evaluator


@pytest.mark.parametrize("seed", range(12))
def test_random_plants_are_read_to_the_last_bit(seed):
    tables = with_outages(with_carriers(random_tables(seed), seed), seed)
    opened = {path: {"min": 0, "max": 400} for path in short_case(72, **tables).sizes() if "capacity" in path}
    assert_read_as_evaluated(load_case(short_case(72, **tables), opened))


@pytest.mark.parametrize("more", MORE)
@pytest.mark.parametrize("features", [("units", "ratios"), ("grid", "project costs")])
def test_features_in_pairs_are_read_to_the_last_bit(features, more):
    case = paired_case(features[more == "optimal dispatch" :], 0)
    assert_read_as_evaluated(load_case(case, MORE[more]))


@pytest.mark.parametrize("other", ["units", "grid", "project costs"])
def test_the_investor_gets_the_same_ledger(other):
    evaluator = assert_read_as_evaluated(paired_case(("financing", other), 0))
    assert evaluator.financier.ledger_of_a_run.replay.is_recorded


def test_a_whole_life_is_worked_out_in_full():
    assert_read_as_evaluated(paired_case(("ageing",), 0), is_recorded=False)


def written_into(x):
    kept = np.zeros(len(x))
    kept += x
    return kept


@pytest.mark.parametrize(
    "work",
    [
        lambda x: x if (x > 0).all() else -x,
        lambda x: x * 2 if np.count_nonzero(x) else x,
        lambda x: x - x.max(),
        lambda x: x / np.sum(x),
        lambda x: np.asarray(x),
        lambda x: x[0],
        lambda x: x * np.ones((3, 1)),
        lambda x: np.maximum.accumulate(x),
        written_into,
    ],
)
def test_only_work_on_each_entry_is_recorded(work):
    replay, column = Replay(lambda _, table: work(table["x"])), np.array([3.0, -1.0])
    np.testing.assert_array_equal(replay(2, {"x": column}), work(column))
    assert replay.is_recorded is False


def test_a_record_keeps_numpys_meaning():
    def work(count, table):
        x, y = floats(table["x"]), table["y"]
        shares = np.divide(x, y, out=np.full(len(x), 7.0), where=y > 0)
        return [
            shares,
            sum([x > 0, y > 0]),
            (y + 1) * 0,
            x / y * 0,
            np.minimum(x, y),
            np.ones(count),
            0 - x,
            1 / x,
        ]

    table = {"x": np.array([1.0, np.nan, -2.0]), "y": np.array([2.0, 0.0, 4.0])}
    replay = Replay(work)
    with np.errstate(all="ignore"):
        np.testing.assert_array_equal(replay(3, table), work(3, table))
    assert replay.is_recorded


def test_significant_digits_are_those_that_python_prints():
    rng = np.random.default_rng(0)
    values = rng.normal(size=2000) * 10.0 ** rng.integers(-12, 15, 2000)
    values = np.append(values, [0, 1, 1000, 999.99996, np.nextafter(1000, 0), 1e-5, np.inf, np.nan])
    np.testing.assert_array_equal(significant(values, 7), [float(f"{value:.7g}") for value in values])
