"""Finds radiation sensors that were dead, all year or for some days, and does without them."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from noria.base.arrays import Array
from noria.base.sun import ERBS, LOWEST_SUN, above_air_w_m2, sun_path
from noria.readers.series.gaps import fill_gaps
from noria.readers.series.record import Record
from noria.readers.weather.site import SiteWeather
from noria.readers.zones import DAY_MINUTES

COMPONENTS = ("ghi", "dni", "dhi")


def without_dead_columns(
    records: dict[str, Record], faults: dict[str, str], file: str
) -> tuple[dict[str, Record], dict[str, str]]:
    """Leave out a component that never changes or shows no daylight, if the others can stand in for it."""
    records, faults = dict(records), dict(faults)
    for group in (COMPONENTS, ("plane_beam", "plane_diffuse"), ("level_beam", "dhi")):
        swings = {name: np.ptp(records[name].values) for name in group if name in records}
        is_long = any(records[name].steps.minutes >= 30 * DAY_MINUTES for name in swings)
        dead = [name for name in swings if is_long and swings[name] < 0.01 * max(swings.values())]
        live = [name for name in swings if name not in dead]
        for name in dead:
            found = f"{_called(name)} column shows no daylight at any time"
            del records[name]
            if group is COMPONENTS and ("ghi" in live or len(live) == 2):
                doubt = f"its {found}, and was worked out from {' and '.join(map(_called, live))} instead"
                records |= {other: records[other].doubting(doubt) for other in live}
            else:
                faults[name] = (
                    f"{file} cannot give the sunlight: its {found}. Check the sensor and the column."
                )
    return records, faults


def with_outages_mended(weather: SiteWeather, fill: str | None) -> SiteWeather:
    """The weather with a component that was dead for whole days worked out from the others on those days."""
    per_day = DAY_MINUTES // weather.steps.step_minutes
    given = {name: weather.records[name].values for name in COMPONENTS if name in weather.records}
    if "ghi" not in given or weather.latitude is None or weather.longitude is None:
        return weather
    if weather.steps.steps % per_day:
        return weather
    sun = sun_path(weather.sun_utc, weather.latitude, weather.longitude)
    height = sun.height()
    dead = _dead_days(
        {name: values.reshape(-1, per_day) for name, values in given.items()},
        (height * sun.above_air_w_m2).reshape(-1, per_day),
    )
    if not any(days.any() for days in dead.values()):
        return weather
    out = {name: np.repeat(dead.get(name, np.ones_like(dead["ghi"])), per_day) for name in COMPONENTS}
    lost = out["ghi"] & (out["dni"] | out["dhi"])
    values = _closed(given, out, height, sun.above_air_w_m2)
    records = dict(weather.records)
    for name in given:
        gaps = records[name].filled
        mended, doubts = np.where(lost, given[name], values[name]), []
        if (rebuilt := out[name] & ~lost).any():
            doubts.append(f"its {_called(name)} {_when(rebuilt, weather)}, and was worked out from the rest")
        if lost.any() and fill and not lost.all():
            mended = fill_gaps(
                np.where(lost, np.nan, mended), weather.steps.step_minutes, fill, lambda first, last: ""
            )[0]
            doubts.append(f"its GHI {_when(lost, weather)}, which were filled as gaps")
        elif lost.any():
            doubts.append(f'its GHI {_when(lost, weather)}. If the sensor was out, set fill = "nearby_days"')
        records[name] = replace(
            records[name], values=mended, filled=out[name] | (False if gaps is None else gaps)
        ).doubting(*doubts)
    return replace(weather, records=records)


def _dead_days(days: dict[str, Array], above_air: Array) -> dict[str, NDArray[np.bool_]]:
    """For each component, the days on which it stays flat although the sun or the others say that it cannot."""
    flat = {name: np.ptp(values, axis=1) < 2 for name, values in days.items()}
    # Even the heaviest cloud lets through more than the two W/m² that count as flat.
    dead = {name: flat[name] & (above_air.max(axis=1) > 400) for name in days}
    if "dni" in days:
        ghi = days["ghi"].sum(axis=1)
        if "dhi" in days:
            is_sunny = ~flat["dhi"] & (ghi - days["dhi"].sum(axis=1) > 0.25 * ghi)
        else:
            is_sunny = np.zeros(len(ghi), bool)
        is_bright = ghi > 0.55 * above_air.sum(axis=1)
        dead["dni"] &= (days["dni"].min(axis=1) > 5) | (~flat["ghi"] & (is_sunny | is_bright))
    return dead


def _closed(
    given: dict[str, Array], out: dict[str, NDArray[np.bool_]], height: Array, above_air: Array
) -> dict[str, Array]:
    """All three components, with GHI = DNI cos(zenith) + DHI solved for one that is out, or else by Erbs."""
    ghi, dni, dhi = (given.get(name, np.zeros_like(height)) for name in COMPONENTS)
    ghi = np.where(out["ghi"], dni * height + dhi, ghi)
    split = ERBS.dhi(ghi, height, above_air_w_m2(90))  # At the earth's mean distance from the sun.
    dhi = np.where(out["dhi"], np.where(out["dni"], split, np.maximum(ghi - dni * height, 0)), dhi)
    beam = np.clip((ghi - dhi) / np.maximum(height, LOWEST_SUN), 0, above_air) * (height > 0)
    return {"ghi": ghi, "dni": np.where(out["dni"], beam, dni), "dhi": dhi}


def _when(steps: NDArray[np.bool_], weather: SiteWeather) -> str:
    days = round(steps.sum() * weather.steps.step_hours / 24)
    first = weather.steps.times[steps.argmax()].astype("datetime64[m]").item()
    return f"shows no daylight on {days} day{'s' * (days > 1)} from {first:%d %B}"


def _called(name: str) -> str:
    return name.upper() if name in COMPONENTS else name.replace("_", " ")
