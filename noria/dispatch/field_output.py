"""The output of a field of PV or of solar collectors in a site's weather."""

import numpy as np

from noria.base.arrays import Array
from noria.base.errors import CaseError
from noria.base.sun import Sun, sun_at
from noria.cases.schema.heat import PLANE_KEYS, SolarHeat
from noria.cases.schema.pv import PV
from noria.dispatch.physics import pv
from noria.dispatch.physics.wind import power_law
from noria.readers.weather.site import SiteWeather

MAX_DEFAULT_TILT_DEG = 40
MILD_AIR_C, LIGHT_WIND_M_S = 20, 1
"""Assumed where the weather is silent."""


def field_output(path: str, field: PV, weather: SiteWeather) -> tuple[Array, list[str]]:
    """Output per kW of modules in each of the weather's own steps, after all losses, and the doubts met."""
    doubts: list[str] = []
    incident, absorbed = _light(path, field, weather, _sun(path, weather), doubts)
    if field.plane_kwh_m2_year is not None:
        found = incident.sum() * weather.steps.step_hours / 1000 / weather.steps.years
        if found < 1:
            raise CaseError.at(
                f"{path}.plane_kwh_m2_year", "cannot be reached: the weather has no radiation."
            )
        # A figure for the plane is what annual methods multiply by the rating, so nothing is taken for reflection.
        incident = absorbed = incident * field.plane_kwh_m2_year / found
    air_c = _air_c(path, weather, doubts if field.temperature_coefficient_per_c else [])
    cell_c = pv.cell_temperature_c(incident, air_c, _cooling_wind(weather, doubts), field.mounting)
    dc = pv.dc_per_kw(absorbed, cell_c, field.temperature_coefficient_per_c) * (1 - field.losses)
    output = dc if field.behind else np.minimum(dc * field.inverter_efficiency, 1 / field.dc_ac_ratio)
    return output, [f"{path}: {doubt}." for doubt in doubts]


def collector_output(path: str, field: SolarHeat, weather: SiteWeather) -> tuple[Array, list[str]]:
    """Heat in kW for each m², by the curve of ISO 9806: η0 G − a1 ΔT − a2 ΔT². The pump stops where that is a loss."""
    doubts: list[str] = []
    plane = PV.model_construct(**{key: getattr(field, key) for key in field.given(*PLANE_KEYS)})
    incident, _ = _light(path, plane, weather, _sun(path, weather), doubts)
    (optical, linear, quadratic), warmer = (
        field.curve,
        np.maximum(field.fluid_c - _air_c(path, weather, doubts), 0),
    )
    w_m2 = np.maximum(optical * incident - linear * warmer - quadratic * warmer**2, 0)
    return w_m2 / 1000 * (1 - field.losses), [f"{path}: {doubt}." for doubt in doubts]


def _sun(path: str, weather: SiteWeather) -> Sun:
    if weather.latitude is None or weather.longitude is None:
        raise CaseError.at(
            "weather.latitude" if weather.latitude is None else "weather.longitude",
            f"is missing. {weather.name} does not say where it is from, and {path} needs the sun's path: give "
            "weather.latitude and weather.longitude.",
        )
    return sun_at(weather.sun_utc, weather.latitude, weather.longitude)


def _air_c(path: str, weather: SiteWeather, doubts: list[str]) -> Array | float:
    if weather.has("temperature"):
        return weather.column("temperature", path)
    doubts.append(f"the weather has no temperature, so {MILD_AIR_C} °C was used. Give weather.temperature_c")
    return MILD_AIR_C


def _light(path: str, field: PV, weather: SiteWeather, sun: Sun, doubts: list[str]) -> tuple[Array, Array]:
    """Irradiance on the modules, and what of it reaches the cells."""
    given = {name: weather.column(name, path) for name in ("ghi", "dni", "dhi") if weather.has(name)}
    if "ghi" not in given and len(given) < 2 and weather.has("plane"):
        return _light_from_plane(path, field, weather, sun, doubts)
    if len(given) < 2:
        given = {"ghi": weather.column("ghi", path)}
    sky = pv.complete_sky(sun, given.get("ghi"), given.get("dni"), given.get("dhi"))
    plane = _facing(field, sun, _resting(field, weather, doubts))
    direct, diffuse = pv.on_plane(sun, sky, plane, field.albedo)
    return direct + diffuse, direct * pv.through_glass(sun, plane) + diffuse


def _light_from_plane(
    path: str, field: PV, weather: SiteWeather, sun: Sun, doubts: list[str]
) -> tuple[Array, Array]:
    """From a file that gives radiation only on a plane of its own."""
    measured = weather.column("plane", path)
    if weather.plane_deg is None:
        for key in field.given("tilt_deg", "azimuth_deg", "tracking"):
            raise CaseError.at(
                f"{path}.{key}",
                f"cannot be applied: {weather.name} gives radiation on a plane that tracks the sun or is not "
                "described. Remove the key to use that plane, or give weather with GHI.",
            )
        return measured, measured
    own = pv.Plane(*weather.plane_deg)
    sky = pv.sky_from_plane(sun, own, measured, field.albedo)
    if own.tilt_deg == 0 and "plane_diffuse" in weather.records:
        sky = pv.complete_sky(sun, measured, dhi=weather.column("plane_diffuse", path))
    keeps_plane = field.tracking == "fixed" and own.tilt_deg != 0
    resting = (
        pv.Plane(
            *(
                kept if given is None else given
                for kept, given in zip(own, (field.tilt_deg, field.azimuth_deg), strict=True)
            )
        )
        if keeps_plane
        else _resting(field, weather, doubts)
    )
    plane = _facing(field, sun, resting)
    direct, diffuse = pv.on_plane(sun, sky, plane, field.albedo)
    incident, reflected = direct + diffuse, direct * (1 - pv.through_glass(sun, plane))
    if keeps_plane and resting == own:
        return measured, np.maximum(measured - reflected, 0)
    if own.tilt_deg:
        doubts.append(
            f"{weather.name} gives radiation only on a plane tilted {own.tilt_deg:g}° at azimuth {own.azimuth_deg:g}°, "
            "from which that on the modules was estimated. Weather with GHI is surer"
        )
    return incident, incident - reflected


def _resting(field: PV, weather: SiteWeather, doubts: list[str]) -> pv.Plane:
    """The fixed modules' plane or the tracker's axis, with the defaults filled in."""
    latitude = weather.latitude or 0
    towards_equator = 180 if latitude >= 0 else 0
    tilt = min(abs(latitude), MAX_DEFAULT_TILT_DEG) if field.tracking == "fixed" else 0
    plane = pv.Plane(
        tilt if field.tilt_deg is None else field.tilt_deg,
        towards_equator if field.azimuth_deg is None else field.azimuth_deg,
    )
    away = abs((float(plane.azimuth_deg) - towards_equator + 180) % 360 - 180)
    if away > 135 and float(plane.tilt_deg) > 10 and abs(latitude) > 15:
        doubts.append(
            f"azimuth_deg = {plane.azimuth_deg:g} faces away from the equator. It counts from the north: 180 is south"
        )
    return plane


def _facing(field: PV, sun: Sun, resting: pv.Plane) -> pv.Plane:
    if field.tracking == "single_axis":
        return pv.single_axis(sun, resting, field.max_rotation_deg, field.ground_cover_ratio)
    return pv.dual_axis(sun) if field.tracking == "dual_axis" else resting


def _cooling_wind(weather: SiteWeather, doubts: list[str]) -> Array | float:
    name = weather.nearest_wind(10)
    if name in weather.faults:
        doubts.append(
            f"the weather's wind cannot be read, so {LIGHT_WIND_M_S} m/s was taken to cool the modules"
        )
    if name not in weather.records:
        return LIGHT_WIND_M_S
    return weather.records[name].values * power_law(10, weather.heights_m[name], 1 / 7)
