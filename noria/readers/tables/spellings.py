"""The ways in which dates and times of day are spelled."""

import re
import unicodedata
from functools import cache, partial

_MONTHS = (
    "january januar janvier enero gennaio janeiro januari janner",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WORD = r"[^\W\d_]{3,10}"
_CLOCK = (
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)(?P<fraction>\.\d+)?)?|h)?"
    r"(?: ?(?P<half>[ap])\.? ?m\.?)?(?: ?uhr)?"
)
_ZONE = (
    r"(?: ?(?P<zone>z|(?!am|pm)[a-z]{2,4}t|utc))?"
    r"(?:(?: (?=[+-]\d\d:?\d\d$))?(?!-\d{1,4}[-./]\d)(?P<sign>[+-])"
    r"(?P<zone_hour>\d\d?)(?::?(?P<zone_minute>\d\d))?)?"
)
# Of a span such as "01.01.2024 00:00 - 01.01.2024 01:00 (CET)", only the start is read.
_REST = r"(?: (?:-|–|—|~|to|bis) .*|[-–/~]\d{1,4}[-./]\d.*|[–~]\d.*)?(?: ?[\[(].*)?"
# A short word may lead to the time: at, um, kl., à.
_TIME = rf"(?:(?:t|,? |[:_]| - |,? (?!to |bis )[^\W\d_]{{1,5}}(?:\.? |\.)){_CLOCK}{_ZONE})?{_REST}"
_WEEKDAY = r"(?:[^\W\d_]{2,10}\.?,? )??"
_DATES = (
    rf"{_WEEKDAY}(?P<year>\d{{4}})(?:[-/.年]|\. )(?P<month>\d\d?)(?:[-/.月]|\. )(?P<day>\d\d?)[.日]?{_TIME}",
    rf"{_WEEKDAY}(?P<a>\d\d?)(?:[-/.]|\. )(?P<b>\d\d?)(?:[-/.]|\. )(?P<c>\d{{4}}|\d\d)\.?{_TIME}",
    rf"{_WEEKDAY}(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- /]?(?P<name>{_WORD})\.?"
    rf"(?:,?[- /]?(?P<year>\d{{4}}|\d\d(?![:\d])))?{_TIME}",
    rf"{_WEEKDAY}(?P<name>{_WORD})\.?[- ](?P<day>\d\d?)(?:st|nd|rd|th)?(?:,?[- ](?P<year>\d{{4}}))?{_TIME}",
    rf"(?P<a>\d\d?) (?P<b>\d\d?) (?P<c>\d{{4}}|\d\d(?= \d\d?:)){_TIME}",
    rf"(?P<year>\d{{4}}) (?P<month>\d\d?) (?P<day>\d\d?){_TIME}",
    rf"(?P<year>\d{{4}})[- /](?P<name>{_WORD})[- /](?P<day>\d\d?){_TIME}",
    rf"(?P<year>\d{{4}})(?P<month>\d\d)(?P<day>\d\d)(?=[t :_]\d\d){_TIME}",
    rf"(?P<a>\d\d?)[-/.](?P<b>\d\d?)\.?(?= \d\d?:){_TIME}",
    rf"{_WEEKDAY}(?P<name>{_WORD}) (?P<day>\d\d?) (?=\d\d?:){_CLOCK}{_ZONE} (?P<year>\d{{4}})",
    rf"(?=\d\d?:){_CLOCK},? (?P<a>\d\d?)[-/.](?P<b>\d\d?)[-/.](?P<c>\d{{4}}|\d\d)",
)
_compiled = cache(partial(re.compile, flags=re.IGNORECASE))
"""The dates' patterns are long, and most commands need none or only the first."""
_CLOCK_ALONE = re.compile(
    rf"(?=\d\d?(?::\d|h\d\d| ?[ap]\.?m)){_CLOCK}(?: ?(?:[-–]|to|bis) ?\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?)?",
    re.IGNORECASE,
)
_HOUR_SPAN = re.compile(r"(?P<hour>\d\d) ?[-–] ?\d\d")
_DRAGGED = re.compile(r"(?P<hour>\d{3,6}):(?P<minute>\d\d)(?::(?P<second>\d\d))?")
"""A time that was dragged down a spreadsheet past its first days."""


def date_fields(cell: str) -> re.Match[str] | None:
    """Where the parts of a date, with or without a time, stand in a cell.

    Groups `a`, `b` and `c` are a day, a month and a year in an order that one cell cannot settle.
    """
    for pattern in map(_compiled, _DATES):
        found = pattern.fullmatch(cell)
        if found and ("name" not in pattern.groupindex or month_named(found["name"])):
            return found
    return None


def clock_fields(cell: str) -> re.Match[str] | None:
    """Where the parts of a time of day stand in a cell; of a span such as 00:00-00:15, those of its start."""
    return _CLOCK_ALONE.fullmatch(cell) or _DRAGGED.fullmatch(cell) or _HOUR_SPAN.fullmatch(cell)


def month_named(word: str) -> int | None:
    """The month, from 1, that a name or its abbreviation means in one of seven European languages."""
    word = unicodedata.normalize("NFKD", word.casefold()).encode("ascii", "ignore").decode()
    months = [
        at for at, names in enumerate(_MONTHS, 1) if any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(months) == 1 and len(word) >= 3 else None
