"""Each model from the sun's position to DC power, against pvlib's on seeded random inputs."""

import numpy as np
import pandas as pd
import pytest
from pvlib import atmosphere, iam, irradiance, pvsystem, solarposition, temperature, tracking

from noria.base.sun import ERBS, ERBS_DRIESSE, Sun, above_air_w_m2, sun_at, sun_path
from noria.dispatch.physics import perez, pv

COUNT = 3000
PLACES = [(90, 0), (-90, 10), (0, -180), (78.2, 15.6), (29.5, 35), (-33.9, 151.2), (-16.5, -68.1)]
PLANES = [(0, 180), (25, 230), (40, 0), (90, 95)]


def agree(ours, theirs, within=1e-10):
    np.testing.assert_allclose(ours, theirs, rtol=1e-10, atol=within)


def drawn(seed, low, high, *edges):
    """Random values, of which one in five is one of the edges or NaN."""
    random = np.random.default_rng(seed)
    values = random.uniform(low, high, COUNT)
    return np.where(random.random(COUNT) < 0.2, random.choice([*edges, np.nan], COUNT), values)


def moments():
    seconds = np.random.default_rng(0).integers(0, 150 * 365 * 86400, COUNT)
    return np.datetime64("1945-01-01T00:00:00") + seconds


def normal(tilt_deg, azimuth_deg):
    """A direction as a vector, since the azimuth of one that points straight up means nothing."""
    tilt, azimuth = np.radians(tilt_deg), np.radians(azimuth_deg)
    return np.array([np.sin(tilt) * np.sin(azimuth), np.sin(tilt) * np.cos(azimuth), np.cos(tilt)])


DAYS = np.random.default_rng(1).integers(0, 366, COUNT)
SUN = Sun(
    np.nan_to_num(drawn(2, 0, 130, 0, 85, 90, 180), nan=89.9),
    np.nan_to_num(drawn(3, 0, 360, 180, 90)),
    irradiance.get_extra_radiation(DAYS + 1),
)
SKY = pv.Sky(drawn(4, 0, 1400, 0), drawn(5, 0, 1000, 0), drawn(6, 0, 600, 0))


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("utc", [moments(), np.arange("2024-02-29T00:30", "2024-03-02", 60, "datetime64[m]")])
def test_the_suns_apparent_position(utc, place):
    times = pd.DatetimeIndex(utc.astype("datetime64[s]"), tz="UTC")
    theirs, ours = solarposition.ephemeris(times, *place), sun_at(utc, *place)
    agree(normal(*ours[:2]), normal(theirs["apparent_zenith"], theirs["azimuth"]))
    assert ((ours.azimuth_deg >= 0) & (ours.azimuth_deg <= 360)).all()
    agree(ours.above_air_w_m2, irradiance.get_extra_radiation(times))


@pytest.mark.parametrize(("latitude", "longitude"), PLACES)
def test_spencers_sun_and_how_near_it_is_to_the_ephemeris(latitude, longitude):
    times = pd.DatetimeIndex(moments(), tz="UTC")
    day = (times.day_of_year + (times - times.normalize()) / pd.Timedelta(days=1)).to_numpy()
    hour_angle = solarposition.hour_angle(times, longitude, solarposition.equation_of_time_spencer71(day))
    zenith = solarposition.solar_zenith_analytical(
        np.radians(latitude), np.radians(hour_angle), solarposition.declination_spencer71(day)
    )
    ours = sun_path(moments(), latitude, longitude)
    agree(ours.height(), np.maximum(np.cos(zenith), 0))
    agree(ours.above_air_w_m2, irradiance.get_extra_radiation(day))
    seen = np.cos(np.radians(sun_at(moments(), latitude, longitude).zenith_deg))
    agree(ours.height(), np.maximum(seen, 0), within=np.radians(1.5))


@pytest.mark.parametrize(
    ("curve", "theirs"), [(ERBS, irradiance.erbs), (ERBS_DRIESSE, irradiance.erbs_driesse)]
)
def test_the_diffuse_share(curve, theirs):
    ours = curve.dhi(SKY.ghi, np.cos(np.radians(SUN.zenith_deg)), above_air_w_m2(DAYS))
    agree(ours, theirs(SKY.ghi, SUN.zenith_deg, DAYS + 1)["dhi"])


def test_air_mass():
    zenith = drawn(7, 0, 90, 0, 90)
    agree(perez.air_mass(zenith), atmosphere.get_relative_airmass(zenith, "kastenyoung1989"))


@pytest.mark.parametrize("plane", [*PLANES, (drawn(8, 0, 90, 0), drawn(9, 0, 360, 0))])
def test_light_on_a_plane_and_through_its_glass(plane):
    direct, diffuse = pv.on_plane(SUN, SKY, pv.Plane(*plane), 0.3)
    angles, is_up = (*plane, *SUN[:2]), SUN.zenith_deg < 90
    by_day = irradiance.perez_driesse(*plane, SKY.dhi, SKY.dni, SUN.above_air_w_m2, *SUN[:2])
    # At night the sky is even, but a plane of unknown azimuth still has no figure.
    by_night = irradiance.isotropic(plane[0], SKY.dhi) + 0 * plane[1]
    agree(direct, irradiance.beam_component(*angles, SKY.dni) * is_up)
    agree(diffuse, np.where(is_up, by_day, by_night) + irradiance.get_ground_diffuse(plane[0], SKY.ghi, 0.3))
    agree(pv.cos_incidence(SUN, pv.Plane(*plane)), irradiance.aoi_projection(*angles))
    agree(pv.through_glass(SUN, pv.Plane(*plane)), iam.physical(irradiance.aoi(*angles)))


@pytest.mark.parametrize("axis", [*PLANES, (0, 0), (0, 75)])
@pytest.mark.parametrize(("limit_deg", "cover"), [(60, 0.35), (90, 0.05), (10, 0.95)])
def test_one_axis_with_backtracking(axis, limit_deg, cover):
    theirs = tracking.singleaxis(*SUN[:2], *axis, max_angle=limit_deg, gcr=cover)
    facing = normal(theirs["surface_tilt"], theirs["surface_azimuth"])
    at_rest = normal(*axis)[:, None]
    ours = pv.single_axis(SUN, pv.Plane(*axis), limit_deg, cover)
    # pvlib 0.13 loses half of the azimuth's digits in an arcsine.
    agree(normal(*ours), np.where(SUN.zenith_deg > 90, at_rest, facing), within=1e-7)


@pytest.mark.parametrize(
    ("mounting", "name"), [("open_rack", "open_rack_glass_polymer"), ("roof", "close_mount_glass_glass")]
)
def test_cell_temperature_and_dc_power(mounting, name):
    weather = SKY.ghi, drawn(10, -50, 50, 0), drawn(11, 0, 30, 0)
    cell_c = pv.cell_temperature_c(*weather, mounting)
    agree(cell_c, temperature.sapm_cell(*weather, **temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"][name]))
    agree(pv.dc_per_kw(SKY.ghi, cell_c, -0.004), pvsystem.pvwatts_dc(SKY.ghi, cell_c, 1, -0.004))
