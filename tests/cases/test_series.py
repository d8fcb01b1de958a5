"""Series written in the case. Expected values are arithmetic on the calendar, or the distributions' own formulas."""

import math
import subprocess
import sys

import numpy as np
import pytest

from noria.cases.inputs import _read, read_inputs
from noria.cases.loading import load_case
from noria.cases.reseeding import reseeded
from noria.readers.series.axis import TimeAxis, lay, new_year
from tests.readers.exports import DEMAND, epw, read, refusal, said, sky, tmy3

CURVE = {"cut_in_m_s": 4, "rated_m_s": 12.5, "cut_out_m_s": 25}


def demand(form, **time):
    return read(demand={"electricity_kw": form}, time=time).series[DEMAND]


def price(form, **time):
    return read(grid={"import_price": form}, time=time).series["grid.import_price"]


def windy(form):
    return read(wind={"farm": {"count": 1, "rated_kw": 100, "curve": CURVE, "speed_m_s": form}})


def wind(**statistics):
    return windy(statistics).series["wind.farm.speed_m_s"]


def test_a_leap_year_keeps_its_day_and_its_weekdays():
    # 2024 has 262 weekdays and 104 days of weekend: 24 × (262 × 0.2 + 104 × 0.1) = 1,507.20.
    tariff = {"default": 0.1, "periods": [{"value": 0.2, "days": "weekdays"}]}
    inputs = read(demand={"electricity_kw": 1}, grid={"import_price": tariff}, time={"year": 2024})
    assert inputs.series[DEMAND].sum() == 8784
    assert inputs.series[DEMAND] @ inputs.series["grid.import_price"] == pytest.approx(1507.20)
    assert inputs.axis.years == 1


def test_months_are_factors_on_hours_and_values_alone():
    hours, months = list(range(24)), list(range(1, 13))
    assert demand({"by_hour": hours, "by_month": months})[31 * 24 + 5] == 5 * 2
    assert demand({"by_month": months})[[0, -1]].tolist() == [1, 12]
    assert demand({"by_hour": hours, "annual_total": 1e6}).sum() == pytest.approx(1e6)
    assert demand({"by_hour": hours, "scale": 3})[2] == 6


def test_the_weekend_can_be_other_days():
    # 2018 starts on a Monday.
    days = demand({"by_hour": [1] * 24, "weekend_by_hour": [2] * 24}, weekend=["fri", "sat"])[::24]
    assert days[:7].tolist() == [1, 1, 1, 1, 2, 2, 1]


def test_periods_run_through_midnight_and_the_later_one_holds():
    night, july = {"value": 2, "from_hour": 22, "to_hour": 6.5}, {"value": 9, "months": [7], "days": ["mon"]}
    values = price({"default": 1, "periods": [night, july]})
    assert values[[5, 6, 7, 21, 22]].tolist() == [2, 1.5, 1, 1, 2]
    assert (values == 9).sum() == 5 * 24  # July 2018 has five Mondays.


def test_periods_must_cover_the_year():
    assert "Saturday 06 January" in refusal(price, {"periods": [{"value": 1, "days": "weekdays"}]})


def test_tariffs_follow_the_clocks_in_summer():
    values = price({"by_hour": list(range(24))}, timezone="Europe/Rome")
    assert (values[12], values[181 * 24 + 12]) == (12, 13)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shape", [1.5, 2, 3])
def test_wind_has_the_weibull_moments_whatever_the_seed(seed, shape):
    speeds = wind(mean=8.6, weibull_k=shape, seed=seed)
    scale = 8.6 / math.gamma(1 + 1 / shape)
    assert speeds.mean() == pytest.approx(8.6)
    assert (speeds**3).mean() == pytest.approx(scale**3 * math.gamma(1 + 3 / shape), rel=0.003)


@pytest.mark.parametrize("persistence", [0, 0.9, 0.95])
def test_wind_persists(persistence):
    speeds = wind(mean=7, persistence=persistence)
    assert np.corrcoef(speeds[1:], speeds[:-1])[0, 1] == pytest.approx(persistence, abs=0.02)


def test_wind_keeps_monthly_means_and_follows_its_seed():
    means = [float(month) for month in range(3, 15)]
    assert wind(mean=means)[744:1416].mean() == pytest.approx(4)
    assert np.array_equal(wind(mean=7, seed=1), wind(mean=7, seed=1))
    assert not np.array_equal(wind(mean=7, seed=1), wind(mean=7, seed=2))


@pytest.mark.parametrize("mean", [29, 60, 85.073, 130])
def test_a_load_has_its_three_statistics(mean):
    values = demand({"min": 27.295, "mean": mean, "max": 132.27, "peak_hour": 14, "peak_month": 1})
    assert (values.min(), values.mean(), values.max()) == pytest.approx((27.295, mean, 132.27))
    assert values.reshape(-1, 24).mean(axis=0).argmax() == 14
    assert values[:744].mean() > values[4344:5088].mean()


def test_lists_fill_a_year_or_a_short_run():
    assert len(demand([1.0] * 8784)) == 8784
    assert demand([1, 2, 3, 6], hours=1).tolist() == [3]
    assert demand([1, 2], hours=2, step_minutes=30).tolist() == [1, 1, 2, 2]
    assert "by_hour" in refusal(demand, [1] * 24)
    assert "8,760" in refusal(demand, [1] * 8000)


def test_a_series_from_a_longer_year_loses_a_day_and_says_so():
    inputs = read(demand={"electricity_kw": [1] * 8760}, grid={"import_price": list(range(8784))})
    assert inputs.series["grid.import_price"][-1] == 8759
    assert "366 days" in said(inputs)


@pytest.mark.parametrize("seed", range(20))
def test_laying_keeps_energy_at_any_step_and_zone(seed):
    random = np.random.default_rng(seed)
    step, other = (int(value) for value in random.choice([5, 10, 12, 15, 20, 30, 60], 2))
    start = new_year(2019) + np.timedelta64(15 * int(random.integers(-48, 48)), "m")
    source, axis = TimeAxis(start, 525_600 // step, step), TimeAxis(new_year(2021), 525_600 // other, other)
    values = random.random(source.steps)
    assert lay(values, source, axis).sum() * other == pytest.approx(values.sum() * step)


def test_all_problems_come_together_with_their_mends():
    message = refusal(read, demand={"electricity_kw": -5, "water_m3_per_h": {"file": "absent.csv"}})
    assert "demand.electricity_kw" in message
    assert "absent.csv" in message
    assert "'by_hour'" in refusal(demand, {"by_huor": [1] * 24})
    assert "Europe/Rome" in refusal(demand, 1, timezone="Europe/Roma")
    assert "between" in refusal(demand, {"min": 5, "mean": 4, "max": 9})
    assert "Use scale" in refusal(price, {"by_month": [1] * 12, "annual_total": 5})


def test_a_constant_wind_is_doubted():
    assert "constant" in said(windy(8))


def test_checking_a_case_needs_no_heavy_library(tmp_path):
    for name, write in (("epw", epw), ("tmy3", tmy3)):
        (tmp_path / name).write_text(write(sky()))
        (tmp_path / f"{name}.toml").write_text(
            f'format = 1\nassume = "typical-2026"\nweather.file = "{name}"\ndemand.electricity_kw = 50\n'
            'pv.roof.tracking = "single_axis"\n'
        )
    code = """
import sys
from noria.app.cli import app
for case in ("hotel", "aqaba", "epw.toml", "tmy3.toml"):
    app(["check", case], standalone_mode=False)
sys.exit(" ".join({"llvmlite", "matplotlib", "numba", "pandas", "pvlib", "scipy"} & set(sys.modules)) or None)
"""
    run = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert run.returncode == 0, run.stderr


def test_a_case_that_assumes_reads_its_series_once_and_shares_them_with_no_later_run(monkeypatch):
    reads = []
    monkeypatch.setattr("noria.cases.inputs._read", lambda *given: reads.append(given) or _read(*given))
    case = load_case("hotel")
    first = read_inputs(case)
    assert len(reads) == 1
    first.series["demand.electricity_kw"][:] = 0
    assert read_inputs(case).series["demand.electricity_kw"].all()


def test_series_made_from_statistics_are_independent_unless_farms_share_a_seed():
    def drawn(names, **seed):
        farm = {"count": 1, "rated_kw": 100, "curve": CURVE, "speed_m_s": {"mean": 7, **seed}}
        load = {"min": 1, "mean": 2, "max": 4, **seed}
        found = read(wind=dict.fromkeys(names, farm), demand={"electricity_kw": load, "water_m3_per_h": load})
        # The change from one day to the next leaves the scatter, without the daily and seasonal waves.
        return {path: values[24:] - values[:-24] for path, values in found.series.items()}

    def correlations(series):
        return np.abs(np.corrcoef(list(series.values()))[np.triu_indices(len(series), 1)])

    free, tied = drawn("ab"), drawn("ab", seed=3)
    assert len(free) == 4
    assert correlations(free).max() < 0.15
    assert np.array_equal(tied.pop("wind.a.speed_m_s"), tied["wind.b.speed_m_s"])
    assert correlations(tied).max() < 0.15
    more = drawn("cba")
    assert all(np.array_equal(more[path], values) for path, values in free.items())


def test_other_seeds_keep_what_is_tied_and_what_is_free():
    farm = {"count": 1, "rated_kw": 100, "curve": CURVE}
    speeds = {"a": {"seed": 1}, "b": {"seed": 1}, "c": {}, "d": {}}
    farms = {name: farm | {"speed_m_s": {"mean": 7, **seed}} for name, seed in speeds.items()}
    case = load_case({"format": 1, "wind": farms})
    years = [read_inputs(year).series for year in (case, reseeded(case, 1), reseeded(case, 2))]
    assert len({tuple(year[f"wind.{name}.speed_m_s"]) for year in years for name in speeds}) == 3 * 3
    assert reseeded(load_case({"format": 1}), 1) is None
