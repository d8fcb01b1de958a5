"""Hourly weather made from monthly means."""

import calendar
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from noria.base.arrays import Array
from noria.base.errors import CaseError
from noria.base.sun import sun_path
from noria.cases.schema.site import Weather
from noria.cases.series.statistics import even_shares, persistent_noise
from noria.readers.series.axis import TimeAxis, new_year
from noria.readers.series.record import Record
from noria.readers.weather.site import SiteWeather

DAY_TO_DAY_CORRELATION = 0.29
"""Of daily clearness, as Graham, Hollands and Unny (1988) found it."""
MAX_CLEARNESS = 0.82


def weather_from_means(weather: Weather, axis: TimeAxis) -> SiteWeather:
    """Bright and dull days whose radiation adds up to each month's mean."""
    year = axis.whole_year(60)
    steps = replace(year, start=new_year(axis.year), no_leap_day=False)
    longitude = steps.utc_offset_minutes / 4 if weather.longitude is None else weather.longitude
    site = SiteWeather(
        "[weather]", steps, axis, weather.latitude, longitude, weather.elevation_m or 0, 30, {}
    )
    sun = sun_path(site.sun_utc, weather.latitude or 0, longitude)
    above_air = (sun.above_air_w_m2 * sun.height()).reshape(-1, 24)
    daily = _daily_radiation(weather, above_air.sum(axis=1), steps.month[12::24])
    # Collares-Pereira and Rabl (1979): hours near noon are clearer than those near dawn and dusk.
    tilt = np.sin(np.arccos(np.clip(-sun.level / np.maximum(sun.swing, 1e-9), -1, 1)) - np.pi / 3)
    weight = 0.409 + 0.5016 * tilt + (0.6609 - 0.4767 * tilt) * np.cos(sun.hour_angle)
    shape = above_air * np.maximum(weight, 0.1).reshape(-1, 24)
    ghi = (shape * (daily / np.maximum(shape.sum(axis=1), 1e-9))[:, None]).ravel()
    return replace(site, records={"ghi": Record(ghi, steps, f"monthly means, seed {weather.seed}")})


def _daily_radiation(weather: Weather, above_air_wh_m2: Array, months: NDArray[np.int64]) -> Array:
    noise = persistent_noise(len(months), DAY_TO_DAY_CORRELATION, weather.seed)
    daily = np.zeros(len(months))
    for month in range(12):
        days = months == month
        most = above_air_wh_m2[days]
        mean = (
            weather.ghi_kwh_m2_day[month] * 1000
            if weather.ghi_kwh_m2_day
            else (weather.clearness or 0) * most.mean()
        )
        if mean > MAX_CLEARNESS * most.mean() + 50:
            raise CaseError.at(
                f"weather.ghi_kwh_m2_day[{month + 1}]",
                f"is {mean / 1000:g}, and in {calendar.month_name[month + 1]} only {most.mean() / 1000:.2g} "
                "kWh/m² a day "
                "reach the top of the air at this latitude. Check the unit, and that south is negative.",
            )
        if mean and most.any():
            shape = most * _clearness(mean / most.mean(), even_shares(noise[days]))
            daily[days] = shape * mean / shape.mean()
    return daily


def _clearness(mean: float, shares: Array) -> Array:
    """Quantiles of daily clearness in a month, by the distribution of Bendt, Collares-Pereira and Rabl (1981)."""
    mean = float(np.clip(mean, 0.2, 0.78))
    low, high = 0.05, 0.6313 + 0.267 * mean - 11.9 * (mean - 0.75) ** 8
    spread = (high - low) / (high - mean)
    slope = -1.498 + (1.184 * spread - 27.182 * np.exp(-1.5 * spread)) / (high - low) or 1e-6
    return np.log((1 - shares) * np.exp(slope * low) + shares * np.exp(slope * high)) / slope
