"""The sky of Perez et al. (1990), in the continuous form of Driesse, Jensen and Perez (2024)."""

import numpy as np

from noria.base.arrays import Array

_KNOTS = np.array([0, 0, 0, 0.061, 0.187, 0.333, 0.487, 0.643, 0.778, 0.839, 1, 1, 1])
_COEFFICIENTS = np.array(
    [
        [-0.053, -0.008, 0.131, 0.328, 0.557, 0.861, 1.212, 1.099, 0.544, 0.544],
        [0.529, 0.588, 0.770, 0.471, 0.241, -0.323, -1.239, -1.847, 0.157, 0.157],
        [-0.028, -0.062, -0.167, -0.216, -0.300, -0.355, -0.444, -0.365, -0.213, -0.213],
        [-0.071, -0.060, -0.026, 0.069, 0.086, 0.240, 0.305, 0.275, 0.118, 0.118],
        [0.061, 0.072, 0.106, -0.105, -0.085, -0.467, -0.797, -1.132, -1.455, -1.455],
        [-0.019, -0.022, -0.032, -0.028, -0.012, -0.008, 0.047, 0.124, 0.292, 0.292],
    ]
)
"""Quadratic B-splines of the sky's clearness, for F11, F12, F13, F21, F22 and F23."""


def air_mass(zenith_deg: Array) -> Array:
    """The path through the air, relative to that from overhead (Kasten and Young, 1989)."""
    return 1 / (np.cos(np.radians(zenith_deg)) + 0.50572 * (96.07995 - zenith_deg) ** -1.6364)


def brightening(zenith_deg: Array, dni: Array, dhi: Array, above_air_w_m2: Array) -> tuple[Array, Array]:
    """F1 and F2: the shares of the diffuse light that come from around the sun and from the horizon, by day."""
    zenith = np.radians(zenith_deg)
    with np.errstate(invalid="ignore"):
        clearness = np.where(dhi == 0, 0, dni / (dni + dhi * (1 + 1.041 * zenith**3)))
    brightness = dhi * air_mass(zenith_deg) / above_air_w_m2
    f11, f12, f13, f21, f22, f23 = _splines(clearness)
    return np.clip(f11 + f12 * brightness + f13 * zenith, 0, 0.9), f21 + f22 * brightness + f23 * zenith


def _splines(at: Array) -> Array:
    """All six, by de Boor's algorithm."""
    span = np.clip(np.searchsorted(_KNOTS, at, "right") - 1, 2, len(_KNOTS) - 4)

    def blend(low: Array, high: Array, first: int, last: int) -> Array:
        return low + (high - low) * (
            (at - _KNOTS[span + first]) / (_KNOTS[span + last] - _KNOTS[span + first])
        )

    left, middle, right = (_COEFFICIENTS[:, span + offset] for offset in (-2, -1, 0))
    return blend(blend(left, middle, -1, 1), blend(middle, right, 0, 2), 0, 1)
