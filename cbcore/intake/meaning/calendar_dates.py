"""Calendar dates: the formats that fit every label, and the days that each gives."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from cbcore.model.arrays import Floats
from cbcore.text import folded

# A format is the order of a label's parts. Of two that give the same days, the earlier is named.
FORMATS = ("dmy", "mdy", "ymd", "dm", "md", "ym", "my", "m")
_PART_NAMES = {"d": "day", "m": "month", "y": "year"}
_MONTH_WORDS = """jan january janeiro ene enero janv janvier januar; feb february fev fevereiro febrero fevr fevrier
    februar; mar march marco marzo mars marz mrz; apr april abr abril avr avril; may mai maio mayo; jun june junho junio
    juin juni; jul july julho julio juil juillet juli; aug august ago agosto aout; sep sept september set setembro
    septiembre septembre; oct october out outubro octubre octobre okt oktober; nov november novembro noviembre
    novembre; dec december dez dezembro dic diciembre decembre dezember"""
_MONTHS = {word: number for number, words in enumerate(_MONTH_WORDS.split(";"), 1) for word in words.split()}
# The languages in which these are months put the day first, so "Set 1" is the English word.
_ENGLISH = re.compile(r"(set|out|ago)[-._ ]*\d\d?")
_CLOCK = re.compile(
    r"[ t](?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?(?P<half>[ap]m)?"
    r" ?(?:z|utc|gmt)?(?:(?P<sign>[+-])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d)?)?$"
)
_WEEKDAYS = """(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)? (segunda|terca|quarta|quinta|sexta)(-feira)? sabado
    domingo lunes martes miercoles jueves viernes (lun|mar|mercre|jeu|vendre|same)di dimanche mittwoch
    (mon|diens|donners|frei|sams|sonn)tag"""
_FILLERS = re.compile(rf"^x(?=\d)|(?<=\d)(st|nd|rd|th|er)\b|\b(de|of|{'|'.join(_WEEKDAYS.split())})\b")
# Shapes that are dates even when seen alone. 5-28 and 28.05 may be a range and a number.
_PLAINLY_DATE = re.compile(
    r"(19|20)\d\d([-/._]\d\d?[-/._]\d\d?|[01]\d[0-3]\d|[-/](0[1-9]|1[0-2]))"
    r"|\d\d?([-/._]\d\d?[-/._]((19|20)\d\d|\d\d)|/\d\d?|\.\d\d?(?=\.))"
)
_LEAP_YEAR = 1904  # stands in where none is written
_DAYS_IN_YEAR = 366
_NEARLY = 0.9  # months differ in length, so pauses this close are equal
_FIRST_OF_1900S = 69  # as POSIX reads a year of two digits


@dataclass(frozen=True)
class _Written:
    text: str  # without the time of day
    parts: tuple[str, ...]
    month_at: int | None  # the place of a month that was a word
    clock: float  # in days
    zone: float


def is_date(label: str) -> bool:
    written = _written(label)
    if written is None:
        return False
    if written.month_at is not None:
        return any(_day(written, format) for format in FORMATS)
    shape = _PLAINLY_DATE.match(written.text)
    return shape is not None and written.text[shape.end() :] in ("", ".")


def has_full_year(label: str) -> bool:
    return bool(re.search(r"(?<![\d:])(19|20)\d\d", label))


def in_words(format: str) -> str:
    return "/".join(_PART_NAMES[part] for part in format)


def fitting_formats(labels: Sequence[str]) -> dict[str, list[Floats]]:
    """For each format that fits all the labels: their days since the first, the likeliest first.

    There are several where no year is written, since the season may or may not run over New Year.
    """
    written = [one for one in map(_written, labels) if one]
    if len(written) < len(labels):
        return {}
    clock = np.array([one.clock for one in written])
    # Counts made at the same hour are whole days apart, whatever summer time does to the zone.
    clock -= np.array([one.zone for one in written]) if np.ptp(clock) else 0.0
    found = {}
    for format in FORMATS:
        ordinals = [_day(one, format) for one in written]
        if all(ordinals):
            days = np.array(ordinals, dtype=float) + clock
            found[format] = [days - days.min()] if "y" in format else _seasons(days)
    return found


def assumes_leap_year(labels: Sequence[str], format: str, days: Floats) -> bool:
    """Whether days and months with no year run past a 29 February that none of them names."""
    if set(format) != {"d", "m"}:
        return False
    first = _written(labels[int(days.argmin())])
    leap_day = (date(_LEAP_YEAR, 2, 29).toordinal() - ((first and _day(first, format)) or 0)) % _DAYS_IN_YEAR
    return bool(leap_day < days.max() and leap_day not in days)


def _seasons(days: Floats) -> list[Floats]:
    """A season starts after its longest pause, or else with the calendar."""
    ordered = np.unique(days)
    pauses = np.diff(ordered, prepend=ordered[-1] - _DAYS_IN_YEAR)
    starts = [*ordered[pauses >= _NEARLY * pauses.max()], ordered[0]]
    return [(days - start) % _DAYS_IN_YEAR for start in dict.fromkeys(starts)]


def _written(label: str) -> _Written | None:
    text, clock, zone = folded(label[:60]), 0.0, 0.0
    if time := _CLOCK.search(text):
        text, clock, zone = text[: time.start()], *_clock_and_zone(time)
    text = _FILLERS.sub("", text).lstrip(",. ").rstrip(", ")
    if not re.fullmatch(r"[a-z0-9][-/._,' a-z0-9]*", text) or _ENGLISH.fullmatch(text):
        return None
    parts = re.findall(r"\d+|[a-z]+", text)
    words = [at for at, part in enumerate(parts) if part.isalpha()]
    if len(parts) > 3 or len(words) > 1 or (words and parts[words[0]] not in _MONTHS):
        return None
    numbers = tuple(str(_MONTHS.get(part, part)) for part in parts)
    return _Written(text, numbers, words[0] if words else None, clock, zone)


def _clock_and_zone(time: re.Match[str]) -> tuple[float, float]:
    hour = int(time["hour"])
    if time["half"]:
        hour = hour % 12 + (12 if time["half"] == "pm" else 0)
    clock = hour + int(time["minute"]) / 60 + float(time["second"] or 0) / 3600
    zone = int(time["zone_hour"] or 0) + int(time["zone_minute"] or 0) / 60
    return clock / 24, (-zone if time["sign"] == "-" else zone) / 24


def _day(written: _Written, format: str) -> int | None:
    """The day's number, if the label is a date in this format."""
    parts = written.parts
    if len(format) == 3 and len(parts) == 1 and len(parts[0]) in (6, 8):
        parts = _cut(parts[0], format)
    elif len(format) == 3 and len(parts) == 3 and len(parts[0]) == 4:
        format = "ymd"  # a spreadsheet writes the cells that it took for dates in this way, among the others
    is_lone_number = format == "m" and written.month_at is None
    if len(parts) != len(format) or written.month_at not in (None, format.index("m")) or is_lone_number:
        return None
    named = dict(zip(format, parts, strict=True))
    year, day = _year(named.get("y", str(_LEAP_YEAR))), named.get("d", "1")
    if year is None or len(day) > 2 or len(named["m"]) > 2:
        return None
    try:
        return date(year, int(named["m"]), int(day)).toordinal()
    except ValueError:
        return None


def _cut(digits: str, format: str) -> tuple[str, ...]:
    first = len(digits) - 4 if format == "ymd" else 2
    return digits[:first], digits[first : first + 2], digits[first + 2 :]


def _year(digits: str) -> int | None:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < _FIRST_OF_1900S else 1900)
    return int(digits) if re.fullmatch(r"(19|20)\d\d", digits) else None
