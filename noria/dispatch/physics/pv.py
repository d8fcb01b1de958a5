"""PV: from radiation on the ground to power at the inverter."""

from typing import NamedTuple

import numpy as np

from noria.base.arrays import Array
from noria.base.sun import ERBS_DRIESSE, Sun
from noria.dispatch.physics.perez import brightening

LOW_SUN_DEG = 88
"""Past this zenith angle all light counts as diffuse: dividing by the cosine would turn noise into beam."""
_SANDIA_MOUNTINGS = {"open_rack": (-3.56, -0.075, 3), "roof": (-2.98, -0.0471, 1)}
"""a, b and ΔT: for glass and polymer on an open rack, and for two sheets of glass close to a roof."""
_GLASS_INDEX, _GLASS_DEPTH = 1.526, 4 * 0.002
"""The refractive index, and the extinction of 4 a metre over a sheet of 2 mm."""


class Sky(NamedTuple):
    """Global and diffuse irradiance on level ground, and direct irradiance facing the sun, in W/m²."""

    ghi: Array
    dni: Array
    dhi: Array


class Plane(NamedTuple):
    """The way the modules face, in degrees; the azimuth is clockwise from north."""

    tilt_deg: Array | float
    azimuth_deg: Array | float


def complete_sky(sun: Sun, ghi: Array | None, dni: Array | None = None, dhi: Array | None = None) -> Sky:
    """All three components from any two, by GHI = DNI cos(zenith) + DHI, or from GHI alone by Erbs et al. (1982)."""
    height = np.maximum(_cos(sun.zenith_deg), 0)
    if ghi is None:
        assert dni is not None and dhi is not None
        return Sky(dni * height + dhi, dni, dhi)
    if dni is not None:
        return Sky(ghi, dni, np.maximum(ghi - dni * height, 0) if dhi is None else dhi)
    if dhi is None:
        dhi = ERBS_DRIESSE.dhi(np.maximum(ghi, 0), height, sun.above_air_w_m2)
    beam = np.where(sun.zenith_deg < LOW_SUN_DEG, np.maximum(ghi - dhi, 0) / np.maximum(height, 1e-3), 0)
    beam = np.minimum(beam, 0.8 * sun.above_air_w_m2)
    return Sky(ghi, beam, ghi - beam * height)


def sky_from_plane(sun: Sun, plane: Plane, plane_w_m2: Array, albedo: float) -> Sky:
    """The sky that puts this much on a plane, by bisection on GHI (Driesse, Jensen and Perez, 2024)."""
    low = np.zeros_like(plane_w_m2)
    high = np.maximum(0.85 * sun.above_air_w_m2 * _cos(sun.zenith_deg), 1.2 * plane_w_m2)
    for _ in range(12):
        middle = (low + high) / 2
        is_short = sum(on_plane(sun, complete_sky(sun, middle), plane, albedo)) < plane_w_m2
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return complete_sky(sun, np.where(plane_w_m2 > 0, (low + high) / 2, 0))


def single_axis(sun: Sun, axis: Plane, max_rotation_deg: float, ground_cover_ratio: float) -> Plane:
    """Modules that turn about `axis`, backtracking so that no row shades the next. At night they lie flat on it."""
    across = _sin(sun.zenith_deg) * _sin(sun.azimuth_deg - axis.azimuth_deg)
    ideal = np.arctan2(across, cos_incidence(sun, axis))
    # Anderson and Mikofski (2020), on level ground.
    back = np.arccos(np.minimum(np.abs(np.cos(ideal)) / ground_cover_ratio, 1))
    turn = np.clip(np.degrees(ideal - np.sign(ideal) * back), -max_rotation_deg, max_rotation_deg)
    is_up = sun.zenith_deg <= 90
    tilt = np.degrees(np.arccos(_cos(turn) * _cos(axis.tilt_deg)))
    swing = np.degrees(np.arctan2(_sin(turn), _cos(turn) * _sin(axis.tilt_deg)))
    return Plane(np.where(is_up, tilt, axis.tilt_deg), (axis.azimuth_deg + np.where(is_up, swing, 0)) % 360)


def dual_axis(sun: Sun) -> Plane:
    """Modules that face the sun, with no shade from their neighbours."""
    return Plane(np.where(sun.zenith_deg < 90, sun.zenith_deg, 0), sun.azimuth_deg)


def cos_incidence(sun: Sun, plane: Plane) -> Array:
    """Cosine of the angle between the sun and the plane's normal; negative when the sun is behind it."""
    sideways = _sin(sun.zenith_deg) * _cos(sun.azimuth_deg - plane.azimuth_deg)
    return np.clip(_cos(sun.zenith_deg) * _cos(plane.tilt_deg) + sideways * _sin(plane.tilt_deg), -1, 1)


def on_plane(sun: Sun, sky: Sky, plane: Plane, albedo: float) -> tuple[Array, Array]:
    """Direct, and diffuse plus reflected, irradiance on the modules, by the sky model of Perez et al. (1990)."""
    is_up = sun.zenith_deg < 90
    facing, sky_view = np.maximum(cos_incidence(sun, plane), 0) * is_up, (1 + _cos(plane.tilt_deg)) / 2
    # A step that holds dawn or dusk has light although the sun is down at its middle. Its sky is even.
    circumsolar, horizon = np.zeros((2, len(is_up)))
    circumsolar[is_up], horizon[is_up] = brightening(
        *(each[is_up] for each in (sun.zenith_deg, sky.dni, sky.dhi, sun.above_air_w_m2))
    )
    seen = (
        (1 - circumsolar) * sky_view
        + circumsolar * facing / _cos(np.minimum(sun.zenith_deg, 85))
        + horizon * _sin(plane.tilt_deg)
    )
    return sky.dni * facing, sky.dhi * np.maximum(seen, 0) + sky.ghi * albedo * (1 - sky_view)


def through_glass(sun: Sun, plane: Plane) -> Array:
    """Share of the direct light that reaches the cells, relative to light that strikes them square.

    By the laws of Snell, Fresnel and Bouguer, as in De Soto, Klein and Beckman (2006).
    """

    def passed(cos_outside: Array | float) -> Array:
        cos_inside = np.sqrt(1 - (1 - cos_outside**2) / _GLASS_INDEX**2)
        across = (cos_outside - _GLASS_INDEX * cos_inside) / (cos_outside + _GLASS_INDEX * cos_inside)
        along = (cos_inside - _GLASS_INDEX * cos_outside) / (cos_inside + _GLASS_INDEX * cos_outside)
        return (1 - (across**2 + along**2) / 2) * np.exp(-_GLASS_DEPTH / cos_inside)

    return passed(np.maximum(cos_incidence(sun, plane), 0)) / passed(1)


def cell_temperature_c(
    plane_w_m2: Array, air_c: Array | float, wind_m_s: Array | float, mounting: str
) -> Array:
    """The Sandia model (King, Boyson and Kratochvil, 2004), for the wind at 10 m."""
    still, cooling, above_back_c = _SANDIA_MOUNTINGS[mounting]
    return air_c + plane_w_m2 * (np.exp(still + cooling * wind_m_s) + above_back_c / 1000)


def dc_per_kw(absorbed_w_m2: Array, cell_c: Array, coefficient_per_c: float) -> Array:
    """DC power over the rating, as in PVWatts (Dobos, 2014): G / 1000 × (1 + γ (T − 25))."""
    return np.maximum(absorbed_w_m2 / 1000 * (1 + coefficient_per_c * (cell_c - 25)), 0)


def _cos(degrees: Array | float) -> Array:
    return np.cos(np.radians(degrees))


def _sin(degrees: Array | float) -> Array:
    return np.sin(np.radians(degrees))
