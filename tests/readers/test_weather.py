"""Every format, written from one made-up year by its publisher's conventions, gives that year back."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from noria.cases.inputs import read_inputs
from noria.cases.loading import load_case
from noria.cases.series.weather_means import _clearness
from tests.readers.exports import (
    HOURS,
    LATITUDE,
    LONGITUDE,
    dated,
    epw,
    in_utc,
    read,
    refusal,
    said,
    sky,
    table,
    tmy3,
)

PLACE = {"latitude": LATITUDE, "longitude": LONGITUDE}
FIELD = {"field": {"capacity_kw": 1}}
PVGIS_PLACE = (
    f"Latitude (decimal degrees):\t{LATITUDE}\nLongitude (decimal "
    f"degrees):\t{LONGITUDE}\nElevation (m):\t100\n"
)
PVGIS_NAMES = {"temp": "T2m", "ghi": "G(h)", "dni": "Gb(n)", "dhi": "Gd(h)", "wind": "WS10m"}
PVLIB_DATA = Path(pvlib.__file__).parent / "data"


def weather(content, **keys):
    return read({"weather": content}, weather={"file": "weather", **keys}, pv=FIELD)


def parts(frame):
    return frame.index.year, frame.index.month, frame.index.day, frame.index.hour


def pvgis_csv(frame):
    frame = in_utc(frame)
    months = "".join(f"{month},2023\n" for month in range(1, 13))
    header = (
        f"{PVGIS_PLACE}Irradiance Time Offset (h): "
        f"0.5\nmonth,year\n{months}time(UTC),{','.join(PVGIS_NAMES.values())}"
    )
    return (
        table(header, HOURS.strftime("%Y%m%d:%H%M"), *(frame[name] for name in PVGIS_NAMES))
        + "\nT2m: air\nPVGIS (c)"
    )


def pvgis_json(frame):
    rows = in_utc(frame).rename(columns=PVGIS_NAMES).assign(**{"time(UTC)": HOURS.strftime("%Y%m%d:%H%M")})
    location = {**PLACE, "elevation": 100, "irradiance_time_offset": 0.5}
    return json.dumps({"inputs": {"location": location}, "outputs": {"tmy_hourly": rows.to_dict("records")}})


def nsrdb(frame, zone=2):
    header = (
        f"Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone,GHI Units\n"
        f"NSRDB,1,{LATITUDE},{LONGITUDE},{zone},100,2,w/m2\nYear,Month,Day,Hour,Minute,GHI,Temperature,Wind Speed"
    )
    return table(header, *parts(frame), [30] * 8760, frame.ghi, frame.temp, frame.wind)


def nasa(frame, standard="LST", unit="Wh/m^2", factor=1):
    header = (
        "-BEGIN HEADER-\nNASA/POWER Source Native Resolution Hourly Data\n"
        f"Dates (month/day/year): 01/01/2023 through 12/31/2023 in {standard}\n"
        f"Location: Latitude  {LATITUDE}   Longitude {LONGITUDE}\n"
        "Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 100 meters\n"
        f"Parameter(s):\nALLSKY_SFC_SW_DWN   All Sky Surface Shortwave Downward Irradiance ({unit})\n"
        "T2M   MERRA-2 Temperature at 2 Meters (C)\n-END HEADER-\nYEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,T2M,WS10M,PS"
    )
    return table(header, *parts(frame), frame.ghi * factor, frame.temp, frame.wind, [-999] * 8760)


def open_meteo_columns(frame):
    return {
        "time": list(HOURS.strftime("%Y-%m-%dT%H:%M")),
        "temperature_2m": (frame.temp * 1.8 + 32).tolist(),
        "shortwave_radiation": np.roll(frame.ghi, 1).tolist(),
        "wind_speed_10m": (frame.wind * 3.6).tolist(),
    }


def open_meteo(frame, zone="7200,Etc/GMT-2,GMT+2"):
    header = (
        f"latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n{LATITUDE},{LONGITUDE},100,"
        f"{zone}\n\ntime,temperature_2m (°F),shortwave_radiation (W/m²),wind_speed_10m (km/h)"
    )
    return table(header, *open_meteo_columns(frame).values())


def open_meteo_json(frame):
    place = {**PLACE, "elevation": 100, "utc_offset_seconds": 0, "timezone": "GMT"}
    units = {"time": "iso8601", "temperature_2m": "°F", "wind_speed_10m": "km/h"}
    return json.dumps({**place, "hourly_units": units, "hourly": open_meteo_columns(in_utc(frame))})


def nasa_json(frame):
    names = {"ALLSKY_SFC_SW_DWN": frame.ghi, "T2M": frame.temp, "WS10M": frame.wind}
    series = {
        name: dict(zip(HOURS.strftime("%Y%m%d%H"), values, strict=True)) for name, values in names.items()
    }
    return json.dumps(
        {
            "geometry": {"coordinates": [LONGITUDE, LATITUDE, 100]},
            "properties": {"parameter": series},
            "header": {"time_standard": "LST"},
            "parameters": {"ALLSKY_SFC_SW_DWN": {"units": "Wh/m^2"}},
        }
    )


def plain(frame, header="Time,GHI (W/m2),Air temp,wind_speed_ms"):
    return table(header, frame.index.astype(str), frame.ghi, frame.temp, frame.wind)


FORMATS = {
    "EPW": epw,
    "EPW saved by a spreadsheet": lambda frame: (
        epw(frame).replace(",", ";").replace(".", ",").replace("\n", ";;\r\n")
    ),
    "EPW from PVGIS": lambda frame: epw(in_utc(frame), source="unknown,-,unknown,ECMWF/ERA,unknown").replace(
        "none", "Irradiance Time Offset (h):-0.5"
    ),
    "TMY3": tmy3,
    "PVGIS CSV": pvgis_csv,
    "PVGIS JSON": pvgis_json,
    "NSRDB": nsrdb,
    "NSRDB in UTC": lambda frame: nsrdb(in_utc(frame), zone=0),
    "NASA POWER": nasa,
    "NASA POWER in UTC and MJ": lambda frame: nasa(in_utc(frame), "UTC", "MJ/hr", 0.0036),
    "NASA POWER JSON": nasa_json,
    "Open-Meteo": open_meteo,
    "Open-Meteo in UTC": lambda frame: open_meteo(in_utc(frame), "0,GMT,GMT"),
    "Open-Meteo JSON": open_meteo_json,
    "plain, with its place on top": lambda frame: (
        f"Latitude: {LATITUDE}\nLongitude: {LONGITUDE}\n" + plain(frame)
    ),
}


def is_the_year(inputs):
    site = inputs.weather
    for name, column in (("ghi", "ghi"), ("temperature", "temp"), (site.nearest_wind(10), "wind")):
        np.testing.assert_allclose(site.on_axis(name, ""), sky()[column], atol=1e-9)
    # The thirteenth hour of the day sees the sun of 12:30, which is 10:30 in UTC.
    noon = site.sun_utc[site.steps.hour == 12][0]
    return (noon - noon.astype("datetime64[D]")) == np.timedelta64(630, "m")


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_gives_the_same_year(name):
    inputs = weather(FORMATS[name](sky()))
    assert is_the_year(inputs)
    assert (inputs.weather.latitude, inputs.weather.longitude, inputs.axis.steps) == (
        LATITUDE,
        LONGITUDE,
        8760,
    )
    assert "shift" not in said(inputs)


def test_a_plain_table_with_its_own_headings_and_units():
    frame = sky().assign(ghi=sky().ghi / 1000, wind=sky().wind * 3.6, temp=sky().temp + 273.15)
    content = plain(frame, "Time,Sonne,Temp,Mast")
    keys = {"columns": {"ghi": "Sonne", "wind_speed": "Mast"}, **PLACE}
    assert is_the_year(weather(content, **keys, units={"ghi": "kW/m2", "wind_speed": "km/h"}))
    assert "kW/m2" in refusal(weather(content, **keys).weather.column, "ghi", "")
    assert "'ghi'" in refusal(weather, content, columns={"gih": "Sonne"})
    assert "weather.columns" in refusal(weather, dated())


def test_a_plain_table_in_utc_is_seen_to_be():
    inputs = weather(plain(in_utc(sky())), **PLACE)
    assert is_the_year(inputs)
    assert "UTC" in said(inputs)
    assert is_the_year(weather(plain(in_utc(sky())), **PLACE, timezone="UTC"))


def test_weather_in_utc_is_lined_up_with_a_local_demand_and_the_guess_reported():
    tables = {
        "weather": {"file": "w"},
        "demand": {"electricity_kw": {"by_hour": list(range(24))}},
        "pv": FIELD,
    }
    assert "UTC+02:00" in said(read({"w": pvgis_csv(sky())}, **tables))
    inputs = read({"w": pvgis_csv(sky())}, **tables, time={"timezone": "UTC+3"})
    assert inputs.weather.on_axis("ghi", "").tolist() == np.roll(sky().ghi, 1).tolist()
    assert not inputs.warnings


@pytest.mark.parametrize("write", [epw, nsrdb])
def test_radiation_an_hour_late_is_shifted_unless_the_user_objects(write):
    late = sky().assign(**{name: np.roll(sky()[name], 1) for name in ("ghi", "dni", "dhi")})
    inputs = weather(write(late))
    assert is_the_year(inputs)
    assert "shifted 60 minutes earlier" in said(inputs)
    assert (
        weather(write(late), radiation_shift_minutes=0).weather.on_axis("ghi", "").tolist()
        == late.ghi.tolist()
    )


def test_samples_on_the_hour_move_the_sun_and_not_the_rows():
    site = weather(epw(sky(0))).weather
    assert (site.sun_minutes, site.on_axis("ghi", "").tolist()) == (0, sky(0).ghi.tolist())


@pytest.mark.parametrize("wrong", [{"longitude": -LONGITUDE}, {"latitude": -LATITUDE}, {"timezone": -8}])
def test_sun_at_night_or_in_the_wrong_season_is_refused(wrong):
    assert "south and west are negative" in refusal(weather(epw(sky()), **wrong).weather.column, "ghi", "")


def test_humidity_is_preferred_to_a_dew_point_that_disagrees():
    inputs = weather(epw(sky(), dew_point=16))
    assert set(inputs.weather.on_axis("relative_humidity", "")) == {50}
    assert "dew point disagrees" in str(inputs.readings)
    # Without humidity: at 20 °C and a dew point of 9.3 °C, psychrometric tables give 50 %.
    derived = weather(epw(sky().assign(rh=999, temp=20))).weather.on_axis("relative_humidity", "")
    assert derived == pytest.approx(50, abs=0.3)


def test_missing_codes_are_gaps_and_matter_only_where_used():
    frame = sky().copy()
    frame.loc[HOURS[12], ["ghi", "temp"]] = 9999, 99.9
    frame.loc[HOURS[100:200], "wind"] = 999
    inputs = weather(epw(frame))
    assert inputs.weather.on_axis("ghi", "")[12] == (frame.ghi.iloc[11] + frame.ghi.iloc[13]) / 2
    assert inputs.weather.on_axis("temperature", "")[12] < 26
    assert "gap" in said(inputs)
    assert "rows 109 to 208" in refusal(inputs.weather.column, "wind_speed_10m", "")


def srw(frame):
    header = (
        f"1,town,XX,,2012,{LATITUDE},105,Not "
        "Available,1,8760\nSource\nTemperature,Pressure,Speed,Direction,Speed\nC,atm,m/s,Degrees,m/s\n80,80,80,80,120"
    )
    return table(header, frame.temp, [0.9] * 8760, frame.wind, [180] * 8760, frame.wind * 1.1)


@pytest.mark.parametrize("hours_east", [0, 7])
def test_a_wind_resource_file_in_local_time_or_utc(hours_east):
    site = weather(srw(pd.DataFrame(np.roll(sky(), -hours_east, axis=0), HOURS, sky().columns))).weather
    assert [site.nearest_wind(hub) for hub in (60, 110)] == ["wind_speed_80m", "wind_speed_120m"]
    assert site.on_axis("wind_speed_80m", "").tolist() == sky().wind.tolist()
    assert site.on_axis("pressure", "") == pytest.approx(0.9 * 101_325)


def test_a_ninja_profile_is_divided_by_its_capacity():
    header = (
        "# Renewables.ninja Solar PV (Point API) - 31.000, 35.000\n"
        "# Units: time in UTC, local_time in Africa/Johannesburg, electricity in kW\n"
        '# {"params": {"lat": "31", "lon": "35", "capacity": "1000", "tilt": "35"}}\ntime,local_time,electricity'
    )
    content = table(header, HOURS.astype(str), (HOURS + pd.Timedelta(hours=2)).astype(str), in_utc(sky()).ghi)
    inputs = read({"pv": content}, pv={"field": {"capacity_kw": 1, "profile": {"file": "pv"}}})
    assert inputs.series["pv.field.profile"] == pytest.approx(sky().ghi.to_numpy() / 1000)


def test_real_typical_years_agree_with_pvlibs_readers():
    frame, _ = pvlib.iotools.read_tmy3(PVLIB_DATA / "723170TYA.CSV")
    site = weather((PVLIB_DATA / "723170TYA.CSV").read_bytes()).weather
    for name, theirs in (("ghi", "ghi"), ("temperature", "temp_air"), ("wind_speed_10m", "wind_speed")):
        assert site.on_axis(name, "").tolist() == frame[theirs].tolist()
    site = weather((PVLIB_DATA / "12839.tm2").read_bytes().replace(b"MIAMI      ", b"MIAMI BEACH")).weather
    # The first row holds 0200, 067 and 1017: tenths of a degree, tenths of a m/s, and millibars.
    assert [site.on_axis(name, "")[0] for name in ("temperature", "wind_speed_10m", "pressure")] == [
        20,
        6.7,
        101_700,
    ]
    assert (site.latitude, site.sun_minutes) == (25.8, 30)


@pytest.mark.parametrize("latitude", [-35, 0, 69])
def test_monthly_means_are_kept(latitude):
    site = read(weather={"latitude": latitude, "clearness": 0.5}).weather
    ghi, month = site.on_axis("ghi", ""), site.axis.month
    means = [float(ghi[month == number].mean() * 24 / 1000) for number in range(12)]
    other = read(weather={"latitude": latitude, "ghi_kwh_m2_day": means, "seed": 5}).weather.on_axis(
        "ghi", ""
    )
    assert [other[month == number].mean() * 24 / 1000 for number in range(12)] == pytest.approx(means)
    days = other.reshape(365, 24).sum(axis=1)[181:212]
    assert days.min() < 0.5 * days.mean()
    assert other.max() < 1250


@pytest.mark.parametrize("mean", [0.3, 0.5, 0.7])
def test_the_distribution_of_daily_clearness_has_the_mean_that_it_is_given(mean):
    assert _clearness(mean, (np.arange(1000) + 0.5) / 1000).mean() == pytest.approx(mean, abs=0.005)


def test_an_epw_is_read_as_pvlib_reads_it():
    text = epw(sky())
    frame, site = pvlib.iotools.read_epw(io.StringIO(text))
    ours = weather(text).weather
    assert (ours.latitude, ours.longitude, ours.elevation_m) == (
        site["latitude"],
        site["longitude"],
        site["altitude"],
    )
    theirs = {
        "temperature": "temp_air",
        "pressure": "atmospheric_pressure",
        ours.nearest_wind(10): "wind_speed",
    }
    for name in (*theirs, "ghi", "dni", "dhi", "relative_humidity"):
        assert ours.column(name, "") == pytest.approx(frame[theirs.get(name, name)].to_numpy())


@pytest.mark.parametrize(
    ("old", "new"),
    [(",2,28,5,", ",2,30,5,"), (",2,28,5,", ",2,28,25,"), (",2,28,5,", ",2,x,5,"), (",JOR,IWEC,1,", ",")],
)
def test_an_epw_with_an_impossible_time_or_no_place_is_called_damaged(old, new):
    assert "is damaged" in refusal(weather, epw(sky()).replace(old, new))


def test_a_typical_year_drops_a_leap_day_and_says_so():
    rows = epw(sky()).split("\n")
    leap_day = [row.replace("1996,2,28,", "1996,2,29,") for row in rows if row.startswith("1996,2,28,")]
    inputs = weather("\n".join(rows[: 8 + 59 * 24] + leap_day + rows[8 + 59 * 24 :]))
    assert is_the_year(inputs)
    assert "29 February" in said(inputs)


def test_monthly_means_from_the_wrong_hemisphere_are_refused():
    assert "south is negative" in refusal(read, weather={"latitude": 45, "ghi_kwh_m2_day": [7] * 12})


@pytest.mark.parametrize(
    ("name", "column", "header_rows", "heading"),
    [
        ("nasa_power_samformat_blythe.csv", "ghi", 2, "ghi"),
        ("nsrdb_psm3_30min.csv", "ghi", 2, "GHI"),
        ("ninja_wind_39.8472_8.9064_corrected.csv", "wind_speed_110m", 3, "wind_speed"),
        ("pvgis_tmy_45.000_8.000_2005_2023.csv", "ghi", 17, "G(h)"),
        ("ISR_Eilat.401990_MSI.epw", "ghi", 8, 13),
        ("wtk_35.2018863_-101.945027_2012_80m_100m.srw", "wind_speed_100m", 5, 6),
    ],
)
def test_real_downloads_have_the_means_that_pandas_finds(shared, name, column, header_rows, heading):
    path = shared / "data" / "weather" / name
    frame = pd.read_csv(path, skiprows=header_rows, header=0 if isinstance(heading, str) else None)
    site = read_inputs(load_case({"format": 1, "weather": {"file": str(path)}})).weather
    assert site.on_axis(column, "").mean() == pytest.approx(frame[heading].mean())
    assert ("shifted" in str(site.records[column].doubts)) == ("Eilat" in name)
