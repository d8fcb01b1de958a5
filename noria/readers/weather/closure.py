"""Holds a file's three components of radiation against GHI = DNI cos(zenith) + DHI."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from noria.base.arrays import Array
from noria.base.sun import sun_path
from noria.readers.weather.sensors import COMPONENTS
from noria.readers.weather.site import SiteWeather
from noria.readers.weather.sun import shift_minutes
from noria.readers.zones import DAY_MINUTES

CLOSED, OPEN = 0.07, 0.15
"""Shares of the radiation by which the equation may miss and plainly hold, and beyond which it plainly fails."""


def with_components_sorted(weather: SiteWeather) -> SiteWeather:
    """The weather with columns that stand under each other's headings put right, where only that closes the sum."""
    if (height := _sun_height(weather)) is None:
        return weather
    values = {name: weather.records[name].values for name in COMPONENTS}
    misfits = {
        (g, b, d): _misfit(values[g], values[b], values[d], height) for g, b, d in permutations(COMPONENTS, 3)
    }
    best = min(misfits, key=misfits.__getitem__)
    if misfits[COMPONENTS] < OPEN or misfits[best] > CLOSED:
        return weather
    pairs = [(own.upper(), name.upper()) for name, own in zip(COMPONENTS, best, strict=True) if name != own]
    doubt = (
        f"{' and '.join(f'its {own} was read as {name}' for own, name in pairs)}, since GHI = DNI cos(zenith) + "
        "DHI holds only so. To keep them as written, name them in weather.columns"
    )
    records = {name: weather.records[own].doubting(doubt) for name, own in zip(COMPONENTS, best, strict=True)}
    return replace(weather, records=weather.records | records)


def with_closure_checked(weather: SiteWeather) -> SiteWeather:
    """The weather with a warning if its components disagree, as when DNI is the beam on level ground."""
    if (height := _sun_height(weather)) is None:
        return weather
    ghi, dni, dhi = (weather.records[name].values for name in COMPONENTS)
    if (misfit := _misfit(ghi, dni, dhi, height)) < OPEN:
        return weather
    cause = (
        "DNI seems to be the beam on level ground. If so, remove that column"
        if _misfit(ghi, dni, dhi, np.ones_like(height)) < CLOSED
        else "Check the three columns and their units, and remove one that is wrong"
    )
    doubt = f"its GHI and DNI cos(zenith) + DHI differ by {misfit:.0%}, so PV output is uncertain. {cause}"
    doubted = {name: weather.records[name].doubting(doubt) for name in COMPONENTS}
    return replace(weather, records=weather.records | doubted)


def _sun_height(weather: SiteWeather) -> Array | None:
    """The cosine of the zenith angle, on the clock that the daylight shows; `None` if nothing can be compared."""
    if weather.latitude is None or weather.longitude is None or weather.steps.minutes < 10 * DAY_MINUTES:
        return None
    if not all(name in weather.records and weather.records[name].values.any() for name in COMPONENTS):
        return None
    sun = sun_path(weather.sun_utc, weather.latitude, weather.longitude)
    return sun.height(
        shift_minutes(sun, np.max([weather.records[name].values for name in COMPONENTS], axis=0))
    )


def _misfit(ghi: Array, dni: Array, dhi: Array, height: Array) -> float:
    built = dni * height + dhi
    return float(np.abs(ghi - built).sum() / np.maximum(ghi, built).sum())
