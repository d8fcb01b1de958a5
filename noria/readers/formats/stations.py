"""EPW and TMY2: formats without headings, whose fields are known by their places."""

import re
import tempfile
import warnings
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from noria.readers.formats.format import Recognised
from noria.readers.formats.known import located
from noria.readers.tables.cells import TEXT, FileError, check_size
from noria.readers.tables.table import Column, Table

_TIME_PARTS = ("year", "month", "day", "hour")
_EPW_FIELDS = 35
_EPW_COLUMNS = {
    6: ("temp_air", "C", 99.9),
    7: ("temp_dew", "C", 99.9),
    8: ("relative_humidity", "%", 999),
    9: ("atmospheric_pressure", "Pa", 999_999),
    13: ("ghi", "W/m2", 9999),
    14: ("dni", "W/m2", 9999),
    15: ("dhi", "W/m2", 9999),
    21: ("wind_speed", "m/s", 999),
}
"""By the field's place, from 0: our heading, the unit, and the code for a missing value."""
_TMY2_COLUMNS = {
    "DryBulb": ("temp_air", "C", 9999),
    "DewPoint": ("temp_dew", "C", 9999),
    "RHum": ("relative_humidity", "%", 999),
    "Pressure": ("atmospheric_pressure", "mbar", 9999),
    "GHI": ("ghi", "W/m2", 9999),
    "DNI": ("dni", "W/m2", 9999),
    "DHI": ("dhi", "W/m2", 9999),
    "Wspd": ("wind_speed", "m/s", 999),
}
"""The same by pvlib's name."""
_TMY2_TENTHS = ("DryBulb", "DewPoint", "Wspd")
_TMY2_HEADER = re.compile(r" *\d{5} .{1,40}? +(-?\d+ +[NS] +\d+ +\d+ +[EW] +\d+ +\d+ +-?\d+) *")


def read_station(text: str) -> Recognised | None:
    """The table of an EPW or TMY2 file; `None` for anything else."""
    first = text[:2000].lstrip("\n").partition("\n")[0]
    is_epw = (
        re.match(r'(?i)"?LOCATION"?([,;\t])', first) if "DATA PERIODS" in text[:100_000].upper() else None
    )
    is_tmy2 = _TMY2_HEADER.fullmatch(first)
    if not is_epw and not is_tmy2:
        return None
    check_size(text.count("\n"), _EPW_FIELDS)
    lines = {number: line for number, line in enumerate(text.split("\n"), 1) if line.strip(" ,;\t")}
    try:
        with warnings.catch_warnings(action="ignore"):
            return _epw(lines, is_epw[1]) if is_epw else _tmy2(lines, is_tmy2[1] if is_tmy2 else "")
    except (ValueError, KeyError, IndexError, TypeError, OverflowError) as error:
        reason = str(error).partition("\n")[0][:120]
        raise FileError(
            f"starts as {'an EPW' if is_epw else 'a TMY2'} file but is damaged ({reason}). Download it again."
        ) from None


def _epw(lines: dict[int, str], separator: str) -> Recognised:
    def fields(line: str) -> list[str]:
        # A spreadsheet may have saved it with other separators, with quotes, or with padding.
        return [cell.strip() for cell in line.replace('"', "").split(separator)]

    rows = {number: fields(line) for number, line in lines.items() if re.match(r' *"?\d', line)}
    location = fields(
        re.sub(r'"[^"]*"', lambda name: name[0].replace(separator, " "), next(iter(lines.values())))
    )
    location = ",".join(cell.replace(",", ".") for cell in location).rstrip(",").split(",")
    if len(location) < 10:
        raise ValueError("its first line lacks some of the latitude, longitude, time zone and elevation")
    latitude, longitude, zone_hours, elevation_m = map(float, location[-4:])  # The name may hold commas.
    found = located("EPW", latitude, longitude, elevation_m, zone_hours)
    comments = " ".join(list(lines.values())[:8])
    offset = re.search(r"Irradiance Time Offset \(h\): *(-?\d(?:\.\d+)?)", comments)
    if offset or (location[4] == "ECMWF/ERA" and location[1] == "unknown"):
        # PVGIS writes the site's zone in the header but its rows in UTC, and counts the offset from the hour's end.
        sampled = 60 * (float(offset[1]) % 1) if offset else 0
        found = replace(found, name="EPW from PVGIS", zone=UTC, sampled_minutes=sampled)

    def column(place: int) -> list[str]:
        return [row[place].replace(",", ".") if place < len(row) else "" for row in rows.values()]

    times = {part: np.array(list(map(int, column(place)))) for place, part in enumerate(_TIME_PARTS)}
    for month, day, hour in zip(*(times[part].tolist() for part in _TIME_PARTS[1:]), strict=True):
        datetime(2004, month, day, hour - 1)  # Refuses a time that not even a leap year has.
    if (times["hour"][:2] == 1).all():
        # Several records an hour: each minute counts within the hour that ends at `hour`.
        times |= {"hour": times["hour"] - 1, "minute": np.array(list(map(int, column(4))))}
    return _table(times, {_EPW_COLUMNS[place]: column(place) for place in _EPW_COLUMNS}, list(rows)), found


def _tmy2(lines: dict[int, str], place: str) -> Recognised:
    from pvlib.iotools import read_tmy2

    with tempfile.TemporaryDirectory() as folder:
        # pvlib takes only a path, and only a station whose name is one word.
        path = Path(folder, "year.tm2")
        rows = [" " + line.strip() for line in list(lines.values())[1:]]
        path.write_text("\n".join([f" 00000 station -- {place}", *rows]), "ascii", "replace")
        frame, site = read_tmy2(path)
    for name in _TMY2_TENTHS:
        frame[name] = frame[name].where(frame[name] == _TMY2_COLUMNS[name][2], frame[name] / 10)
    found = located("TMY2", site["latitude"], site["longitude"], site["altitude"], site["TZ"])
    times = {part: frame[part].to_numpy(int) for part in _TIME_PARTS}
    values = {meaning: list(map(str, frame[name].tolist())) for name, meaning in _TMY2_COLUMNS.items()}
    return _table(times, values, list(lines)[1:]), found


def _table(times: dict[str, Any], values: dict[tuple[str, str, Any], list[str]], lines: list[int]) -> Table:
    if not lines:
        raise FileError("has a header and no rows of weather. Download it again.")
    cells: dict[tuple[str, ...], Any] = {(part,): numbers.astype(str) for part, numbers in times.items()}
    for (heading, unit, missing), texts in values.items():
        codes = {
            text for text in set(texts) if re.fullmatch(r"\+?\d+\.?\d*", text) and float(text) == missing
        }
        cells[heading, unit] = ["" if text in codes else text for text in texts]
    columns = [
        Column(number, labels, "number", np.array(texts, TEXT))
        for number, (labels, texts) in enumerate(cells.items(), 1)
    ]
    return Table(columns, np.array(lines), separator=",")
