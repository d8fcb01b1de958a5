"""The sun's place in the sky, its light above the air, and the share of that light which arrives diffuse."""

from collections.abc import Callable, Sequence
from functools import lru_cache, wraps
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from noria.base.arrays import Array, Times

SOLAR_CONSTANT_W_M2 = 1366.1
MINUTES_A_RADIAN = 24 * 60 / (2 * np.pi)
LOWEST_SUN = 0.065
"""The smallest cosine of the zenith angle that irradiance is divided by."""
_DAY = np.timedelta64(1, "D")
_Found = TypeVar("_Found", bound=tuple)


class Sun(NamedTuple):
    """The sun in each step, as it is seen. The azimuth is clockwise from north."""

    zenith_deg: Array
    azimuth_deg: Array
    above_air_w_m2: Array


class SunPath(NamedTuple):
    """The sun at a series of moments, in a form that is cheap to move by some minutes."""

    hour_angle: Array
    level: Array
    swing: Array
    """The cosine of the zenith angle is level + swing × cos(hour angle)."""
    above_air_w_m2: Array

    def height(self, later_minutes: float = 0) -> Array:
        """Cosine of the zenith angle; 0 at night."""
        return np.maximum(
            self.level + self.swing * np.cos(self.hour_angle + later_minutes / MINUTES_A_RADIAN), 0
        )


def _remembered(work: Callable[[Times, float, float], _Found]) -> Callable[[Times, float, float], _Found]:
    """Keep the last arrays that `work` gave for some times at a place. They are shared, and so read-only."""

    @lru_cache(maxsize=2)
    def kept(times: bytes, kind: np.dtype, latitude: float, longitude: float) -> _Found:
        found = work(np.frombuffer(times, kind), latitude, longitude)
        for values in found:
            values.flags.writeable = False
        return found

    return wraps(work)(
        lambda times, latitude, longitude: kept(times.tobytes(), times.dtype, latitude, longitude)
    )


@_remembered
def sun_path(utc: Times, latitude: float, longitude: float) -> SunPath:
    """The sun by Spencer's series (1971), which are good to a few tenths of a degree and alike in every year."""
    day, north = _days_into_year(utc), np.radians(latitude)
    declination = _yearly(day, 0.006918, (-0.399912, 0.070257), (-0.006758, 0.000907), (-0.002697, 0.00148))
    equation_of_time = _yearly(day, 0.0000075, (0.001868, -0.032077), (-0.014615, -0.040849))
    return SunPath(
        2 * np.pi * (day % 1 - 0.5) + np.radians(longitude) + equation_of_time,
        np.sin(north) * np.sin(declination),
        np.cos(north) * np.cos(declination),
        above_air_w_m2(day),
    )


@_remembered
def sun_at(utc: Times, latitude: float, longitude: float) -> Sun:
    """The sun from the earth's orbit (Hughes, 1985), to about a hundredth of a degree, with refraction."""
    date = utc.astype("datetime64[D]")
    midnight, clock = (
        (date - np.datetime64("1899-12-31T12")) / _DAY,
        (utc.astype("datetime64[s]") - date) / _DAY,
    )
    sidereal_s = np.polyval([0.0929, 8640184.542, 23925.836], midnight / 36525)
    sidereal = 2 * np.pi * (sidereal_s / 86400 % 1 + 1.0027379093 * clock) + np.radians(longitude)
    right_ascension, declination = _among_stars(midnight + clock)
    hour_angle, north = sidereal - right_ascension, np.radians(latitude)
    polar, meridian = np.sin(declination), np.cos(declination) * np.cos(hour_angle)
    elevation = np.degrees(np.arcsin(np.clip(np.sin(north) * polar + np.cos(north) * meridian, -1, 1)))
    azimuth = np.arctan2(
        -np.cos(declination) * np.sin(hour_angle), np.cos(north) * polar - np.sin(north) * meridian
    )
    return Sun(
        90 - elevation - _refraction_deg(elevation),
        np.degrees(azimuth) % 360,
        above_air_w_m2(np.floor(_days_into_year(utc))),
    )


def above_air_w_m2(day: Array | float) -> Array:
    """Extraterrestrial irradiance facing the sun, so many days into the year (Spencer, 1971)."""
    return SOLAR_CONSTANT_W_M2 * _yearly(day, 1.00011, (0.034221, 0.00128), (0.000719, 0.000077))


class DiffuseCurve(NamedTuple):
    """The diffuse share of GHI against its clearness: a line, a quartic between two bounds, then a constant."""

    overcast: float
    clear: float
    quartic: Sequence[float]

    def dhi(self, ghi: Array, height: Array, above_air: Array) -> Array:
        """Diffuse irradiance, where `height` is the cosine of the zenith angle. Within 3° of the horizon, all is."""
        clearness = ghi / (above_air * np.maximum(height, LOWEST_SUN))
        return ghi * np.select(
            [height < np.cos(np.radians(87)), clearness > self.clear, clearness > self.overcast],
            [1, 0.165, np.polyval(self.quartic, clearness)],
            1 - 0.09 * np.maximum(clearness, 0),
        )


ERBS = DiffuseCurve(0.22, 0.8, (12.336, -16.638, 4.388, -0.1604, 0.9511))
"""Erbs, Klein and Duffie (1982)."""
ERBS_DRIESSE = DiffuseCurve(
    0.216,
    0.792,
    (12.26911439571261, -16.470508424697307, 4.246926715218317, -0.11390583806313881, 0.946296633571001),
)
"""The same without its small jumps, so that it can be inverted (Driesse, Jensen and Perez, 2024)."""


def _days_into_year(utc: Times) -> Array:
    return (utc - utc.astype("datetime64[Y]")) / _DAY


def _yearly(day: Array | float, mean: float, *harmonics: tuple[float, float]) -> Array:
    """A Fourier series over 365 days, from the factors of each harmonic's cosine and sine."""
    angle = 2 * np.pi / 365 * np.asarray(day)
    terms = [a * np.cos(n * angle) + b * np.sin(n * angle) for n, (a, b) in enumerate(harmonics, 1)]
    return mean + np.sum(terms, axis=0)


def _among_stars(days: Array) -> tuple[Array, Array]:
    """The sun's right ascension and declination in radians, so many days after noon on 31 December 1899."""
    centuries = days / 36525
    obliquity, perigee, mean_anomaly = (
        np.radians(np.polyval(degrees, centuries) % 360)
        for degrees in (
            (5.03e-7, -1.64e-6, -0.0130125, 23.452294),
            (3e-6, 4.53e-4, 4.70684e-5 * 36525, 281.22083),
            (-3e-6, -1.5e-4, 0.985600267 * 36525, 358.47583),
        )
    )
    eccentricity = np.polyval([-1.26e-7, -4.18e-5, 0.01675104], centuries)
    anomaly, change = mean_anomaly, np.inf
    while change > np.radians(1e-4):  # Kepler's equation, E = M + e sin E.
        before, anomaly = anomaly, mean_anomaly + eccentricity * np.sin(anomaly)
        change = np.abs(anomaly - before).max()
    true_anomaly = np.arctan2(np.sqrt(1 - eccentricity**2) * np.sin(anomaly), np.cos(anomaly) - eccentricity)
    aberration = np.radians(20 / 3600)
    along = perigee + true_anomaly - aberration
    return (
        np.arctan2(np.cos(obliquity) * np.sin(along), np.cos(along)),
        np.arcsin(np.sin(obliquity) * np.sin(along)),
    )


def _refraction_deg(elevation_deg: Array) -> Array:
    """How much higher the sun looks through air at sea level and 12 °C."""

    def by_cotangent(*factors: float) -> Callable[[Array], ArrayLike]:
        return lambda degrees: np.polyval(factors, 1 / np.tan(np.radians(degrees)))

    band = np.digitize(elevation_deg, [-1, -0.575, 5, 85], right=True)
    arc_seconds = np.piecewise(
        elevation_deg,
        [band == 1, band == 2, band == 3],
        [
            by_cotangent(-20.774, 0),
            lambda degrees: np.polyval([0.711, -12.79, 103.4, -518.2, 1735], degrees),
            by_cotangent(8.6e-5, 0, -0.07, 0, 58.1, 0),
        ],
    )
    return arc_seconds / 3600 * 283 / (273 + 12)
