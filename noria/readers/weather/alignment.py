"""Brings a file's radiation into step with the sun, or says why it cannot be."""

from dataclasses import replace

import numpy as np

from noria.base.arrays import Array
from noria.base.sun import sun_path
from noria.readers.series.record import Record
from noria.readers.weather.headings import RADIATION
from noria.readers.weather.site import SiteWeather
from noria.readers.weather.sun import season_match, shift_minutes, unlit_share

MAX_SHIFT_MINUTES = 90
"""More than this is no slip in labelling hours, but a wrong zone or place."""
MAX_UNLIT_SHARE = 0.02
_MEND = "Check weather.timezone, latitude and longitude (south and west are negative)"


def found_shift(weather: SiteWeather) -> int:
    """Minutes by which the radiation must be moved later to match the sun."""
    total = _total(weather)
    if (
        total is None
        or weather.latitude is None
        or weather.longitude is None
        or weather.steps.minutes < 10 * 1440
    ):
        return 0
    sun = sun_path(weather.sun_utc, weather.latitude, weather.longitude)
    parts = [
        weather.records[name].values
        for name in ("dni", "dhi")
        if {"ghi", "dni", "dhi"} <= weather.records.keys()
    ]
    return shift_minutes(sun, total, *parts)


def aligned(weather: SiteWeather, given: int | None, zone_is_guess: bool) -> SiteWeather:
    """The weather with its radiation shifted, and refused if it still does not fit the sun."""
    shift = found_shift(weather) if given is None else given
    direction = f"{abs(shift)} minutes {'later' if shift > 0 else 'earlier'}"
    if given is not None:
        weather = moved(weather, shift)
    elif zone_is_guess and 0 < abs(shift) <= MAX_SHIFT_MINUTES + 60:
        # The file's clock is the site's, and it is the guess at its zone that is off.
        weather = replace(weather, sun_minutes=weather.sun_minutes + shift)
        weather = _noted(
            weather,
            f"its zone is not stated, and the sun's position was shifted to {direction} to match it. Set "
            "weather.timezone",
        )
    elif abs(shift) > MAX_SHIFT_MINUTES:
        return _refused(
            weather,
            f"has sun at night: its radiation would have to come {direction}. {_MEND}, or set "
            f"weather.radiation_shift_minutes = {shift}.",
        )
    elif shift:
        said = (
            f"its radiation is out of step with the sun, and was shifted {direction}. To keep it as "
            "written, set weather.radiation_shift_minutes = 0"
        )
        weather = _noted(moved(weather, shift), said)
    fault = _misfit(weather)
    if fault is None:
        return weather
    return _refused(weather, f"{fault}.") if given is None else _noted(weather, f"it {fault}")


def moved(weather: SiteWeather, minutes: int) -> SiteWeather:
    """The radiation later by the whole steps in `minutes`; the rest of them moves the sun within each step."""
    steps, rest = divmod(weather.sun_minutes + minutes, weather.steps.step_minutes)
    if abs(minutes) < weather.steps.step_minutes:
        steps, rest = 0, weather.sun_minutes + minutes
    rolled = {
        name: replace(record, values=np.roll(record.values, int(steps)))
        for name, record in _radiation(weather).items()
    }
    return replace(weather, records=weather.records | rolled, sun_minutes=rest)


def _radiation(weather: SiteWeather) -> dict[str, Record]:
    return {name: weather.records[name] for name in RADIATION if name in weather.records}


def _total(weather: SiteWeather) -> Array | None:
    """The radiation that best shows when it is day."""
    names = [name for name in ("ghi", "plane", "dhi") if name in weather.records]
    return weather.records[names[0]].values if names and weather.records[names[0]].values.any() else None


def _misfit(weather: SiteWeather) -> str | None:
    total = _total(weather)
    if weather.latitude is None or weather.longitude is None or not _radiation(weather):
        return None
    if total is None:
        return "has no radiation all year. Check the column" if weather.steps.years == 1 else None
    sun = sun_path(weather.sun_utc, weather.latitude, weather.longitude)
    unlit = unlit_share(sun, total, weather.steps.step_minutes, on_level="ghi" in weather.records)
    if unlit > MAX_UNLIT_SHARE:
        return (
            f"has sun at night: {unlit:.0%} of its radiation is more than the sun could give at that time "
            f"and place. {_MEND}"
        )
    has_seasons = weather.steps.years == 1 and abs(weather.latitude) > 23 and "ghi" in weather.records
    if has_seasons and season_match(sun, total) < -0.3:
        return f"is sunniest in what is winter at a latitude of {weather.latitude:g}°. {_MEND}"
    if weather.steps.years == 1 and total.mean() < 10:
        return (
            f"has a mean radiation of only {total.mean():.2g} W/m². Give its unit, such as "
            'weather.units.ghi = "kW/m2"'
        )
    return None


def _noted(weather: SiteWeather, doubt: str) -> SiteWeather:
    noted = {name: record.doubting(doubt) for name, record in _radiation(weather).items()}
    return replace(weather, records=weather.records | noted)


def _refused(weather: SiteWeather, fault: str) -> SiteWeather:
    spoilt = _radiation(weather)
    records = {name: record for name, record in weather.records.items() if name not in spoilt}
    return replace(
        weather, records=records, faults=weather.faults | dict.fromkeys(spoilt, f"{weather.name} {fault}")
    )
