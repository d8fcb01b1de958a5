"""Compares a file's radiation with the sun's path."""

import numpy as np

from noria.base.arrays import Array
from noria.base.sun import MINUTES_A_RADIAN, SunPath


def shift_minutes(sun: SunPath, total: Array, dni: Array | None = None, dhi: Array | None = None) -> int:
    """How much later the radiation must be to match the sun, to the nearest half hour; 0 unless that is clear.

    Daylight is centred on solar noon whatever the clouds do. Where all three components are given, the shift
    is then refined to the one at which GHI = DNI cos(zenith) + DHI holds best.
    """
    lit = np.minimum(total, 50)
    shift = -float(np.angle(np.sum(lit * np.exp(1j * sun.hour_angle)))) * MINUTES_A_RADIAN
    if dni is not None and dhi is not None and dni.any():
        # A sample of the steps is enough, at a stride that visits every time of day.
        some = slice(None, None, 7 if len(total) > 50_000 else 1)
        path = SunPath(*(part[some] for part in sun))
        tried = round(shift / 5) * 5 + np.arange(-45, 50, 5)
        direct = np.subtract(total, dhi)[some]
        misfit = [np.abs(direct - dni[some] * path.height(late)).mean() for late in tried.tolist()]
        # Components that were split from GHI with the wrong clock agree with that clock, not with the sun.
        if 0 < np.argmin(misfit) < len(tried) - 1:
            shift = float(tried[np.argmin(misfit)])
    return round(shift / 30) * 30 if abs(shift) > 22 else 0


def season_match(sun: SunPath, ghi: Array) -> float:
    """Correlation of each month's radiation with the sun's height: negative if the hemisphere is wrong."""
    parts = [[part.sum() for part in np.array_split(values, 12)] for values in (ghi, sun.height())]
    return float(np.corrcoef(parts)[0, 1])


def unlit_share(sun: SunPath, total: Array, step_minutes: int, on_level: bool) -> float:
    """The share of the radiation that the sun could not have given, at any time in or near its step."""
    margin = step_minutes / 2 + 30
    height = np.maximum.reduce([sun.height(late) for late in (-margin, 0, margin)])
    possible = 1.1 * sun.above_air_w_m2 * (height if on_level else height > 0) + 20
    return float(np.maximum(total - possible, 0).sum() / total.sum())
