"""Arithmetic on a record of hourly weather: means from samples, wind at a hub, and the typical year."""

import calendar

import numpy as np
import pandas as pd

from noria.base.sun import sun_path

_LOWEST_SUN = 0.05
"""The cosine of the zenith angle below which a sample says little of the clouds."""
_MINOR = 0.1
_WEIGHTS = {"ghi": 1.0, "temperature": _MINOR}
_MONTHS_WEIGHT = 0.25


def hourly_means(samples: pd.DataFrame, latitude: float, longitude: float) -> pd.DataFrame:
    """The mean irradiance of each clock hour, from one sample in it, with the samples' own total.

    The clearness is interpolated to the middle of the hour, and multiplied by the hour's mean height of the sun.
    Taken as it stands, a sample at ten past would bring the whole day twenty minutes early.
    """
    times = samples.index.to_numpy().astype("datetime64[m]")
    minutes, sun = times.astype(np.int64), sun_path(times, latitude, longitude)
    past, height = int(minutes[0] % 60), sun.height()
    mean_height = np.mean([sun.height(minute - past) for minute in range(5, 60, 10)], axis=0)
    means = {}
    for name in samples:
        values = samples[name].to_numpy()
        lit = (height > _LOWEST_SUN) & ~np.isnan(values)
        mean = mean_height * np.interp(minutes - past + 30, minutes[lit], values[lit] / height[lit])
        mean[np.isnan(values)] = np.nan
        means[name] = mean * np.nansum(values) / max(np.nansum(mean), 1e-9)
    return pd.DataFrame(means, samples.index)


def wind_heights(table: pd.DataFrame) -> dict[float, str]:
    """The columns of wind speed by their heights, from the lowest."""
    return dict(sorted((float(name[11:-1]), name) for name in table if name.startswith("wind_speed_")))


def with_wind_at(table: pd.DataFrame, hub_heights_m: list[float]) -> pd.DataFrame:
    """The table with the wind at each hub, by the log law through each hour's speeds at two heights.

    A single height tells nothing of the shear. The farm's own roughness then carries the wind to its hub.
    """
    heights = wind_heights(table)
    if len(heights) < 2:
        return table
    (low_m, low), (high_m, high) = ((height, table[name]) for height, name in heights.items())
    shares = {
        hub: np.log(hub / low_m) / np.log(high_m / low_m) for hub in hub_heights_m if hub not in heights
    }
    speeds = {f"wind_speed_{hub:g}m": (low + (high - low) * share).clip(0) for hub, share in shares.items()}
    return table.assign(**speeds)


def typical_year(table: pd.DataFrame, has_wind: bool) -> int:
    """The year of 365 days whose yearly and monthly means lie nearest to the record's, in standard deviations."""
    weights = _WEIGHTS | {list(wind_heights(table).values())[-1]: 1.0 if has_wind else _MINOR}
    years, distance = table.index.year, 0.0
    for name, weight in weights.items():
        yearly = table[name].groupby(years).mean().to_frame()
        monthly = table[name].groupby([years, table.index.month]).mean().unstack()
        distance += weight * (_departure(yearly) + _MONTHS_WEIGHT * _departure(monthly))
    ranked = pd.Series(distance).sort_values(kind="stable").index
    return int(next((year for year in ranked if not calendar.isleap(year)), ranked[0]))


def _departure(means: pd.DataFrame) -> pd.Series:
    """Each year's mean square departure. A month that never varies, as in the polar night, adds none."""
    return (((means - means.mean()) / means.std(ddof=0).clip(1e-6)) ** 2).mean(axis=1)
