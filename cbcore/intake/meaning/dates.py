"""Dates of assessment, written as calendar dates, as numbers, or as D7, g14 and '3 weeks'."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import ClassVar

import numpy as np
from dateutil import parser

from cbcore.intake.meaning.column_names import is_never, time_unit, words_of
from cbcore.model.arrays import Floats
from cbcore.text import folded, quoted

CALENDAR = "calendar"
_MONTHS = """jan january janeiro ene enero janv janvier januar; feb february fev fevereiro febrero fevr fevrier februar;
    mar march marco marzo mars marz mrz; apr april abr abril avr avril; may mai maio mayo; jun june junho junio juin
    juni; jul july julho julio juil juillet juli; aug august ago agosto aout; sep sept september set setembro
    septiembre septembre; oct october out outubro octubre octobre okt oktober; nov november novembro noviembre
    novembre; dec december dez dezembro dic diciembre decembre dezember"""
_MONTH = "|".join(_MONTHS.replace(";", "").split())
_CLOCK = r"(?:[ t]\d\d?:\d\d(?::\d\d)?z?)?"
_YEAR_FIRST = re.compile(rf"x?((?:19|20)\d\d(?:[-/._]\d\d?[-/._]\d\d?|[01]\d[0-3]\d){_CLOCK})")
_EITHER_FIRST = re.compile(rf"x?((\d\d?)(?:[-/._](\d\d?)[-/._](\d\d|\d{{4}})|(?:/|\.(?=\d\d?\.))(\d\d?)){_CLOCK})\.?")
_NAMED_MONTH = re.compile(rf"x?((?:\d\d?[-/._ ]*)?(?:{_MONTH})(?:[-/._, ]*\d{{1,4}}){{0,2}})\.?")
_NUMBERED = re.compile(r"(\D*?)(?:\d+ ?- ?)?((?<![^\s(])-)?(\d{1,9}(?:[.,]\d+)?)(\D*)")
_DAY_AND_MONTH = re.compile(r"([0-3]?[1-9]|[1-3]0)\.(0[1-9]|1[0-2])")
_ORDINALS = {"", "st", "nd", "rd", "th", "o", "a", "e", "er", "eme"}
_DAYS = {
    "second": 1 / 86_400,
    "minute": 1 / 1440,
    "year": 365.25,
    "hour": 1 / 24,
    "day": 1.0,
    "week": 7.0,
    "month": 30.44,
}
_NO_YEAR = 1904  # a leap year that no trial is from


class _Languages(parser.parserinfo):
    MONTHS: ClassVar = [tuple(month.split()) for month in _MONTHS.split(";")]
    JUMP: ClassVar = [*parser.parserinfo.JUMP, "_"]


@dataclass(frozen=True, eq=False)
class Dates:
    times: Floats  # of each label; its place in the order given, where the labels do not say
    unit: str  # "day", or "" if unknown
    note: str | None = None
    is_calendar: bool = False
    is_known: bool = True


def family(label: str) -> str | None:
    """What the dates of one series have in common: being calendar dates, or the words round their number."""
    if _calendar_text(label):
        return CALENDAR
    match = _NUMBERED.fullmatch(label) if len(label) <= 60 else None
    if not match:
        return None
    return " ".join(word.removesuffix("s") if len(word) > 2 else word for word in words_of(f"{match[1]} {match[4]}"))


def read_dates(labels: Sequence[str], name: str = "") -> Dates:
    """`name` is their column's, which may give the unit. A label such as Inf comes infinitely late."""
    never = np.array([is_never(label) for label in labels])
    if never.any() and not never.all():
        dates = read_dates([label for label in labels if not is_never(label)], name)
        times = np.full(len(labels), np.inf)
        times[~never] = dates.times
        return replace(dates, times=times)
    if all(map(_calendar_text, labels)) and (calendar := _calendar(labels)):
        return calendar
    if all(map(_DAY_AND_MONTH.fullmatch, labels)) and (calendar := _calendar([f"{label}." for label in labels])):
        return replace(calendar, note=f"Dates like {quoted(labels[0])} were read as day.month.")
    numbers, unit = _on_one_scale(labels)
    # A first count such as "during chilling" comes before the numbered ones.
    if np.isnan(numbers[0]) and numbers.size > 2 and (numbers[1:] > 0).all():
        numbers[0] = 0
    if np.isnan(numbers).any() or np.unique(numbers).size < numbers.size:
        note = f"The dates were taken in the order in which they come, ending with {quoted(labels[-1])}."
        return Dates(np.arange(1.0, len(labels) + 1), "", note, is_known=False)
    unit = unit or time_unit(name)
    return Dates(_past_new_year(numbers) if unit == "week" else numbers, unit)


def _on_one_scale(labels: Sequence[str]) -> tuple[Floats, str]:
    """The labels' numbers and their unit. V6 and R1 are on no one scale, and give nan."""
    numbers = np.array([_number(label) for label in labels])
    wordings = [family(label) or "" for label in labels]
    units = {wording: _unit(wording) for wording in wordings if wording not in _ORDINALS}
    if len(units) > 1 and not all(units.values()):
        return np.full(len(labels), np.nan), ""
    if len(set(units.values())) > 1:
        return numbers * [_DAYS.get(units.get(wording, ""), 1.0) for wording in wordings], "day"
    return numbers, next(iter(units.values()), "")


def _unit(wording: str) -> str:
    """Beside a number, 'min' and 'yr' are times. As a column's name they are not."""
    short = {"second": r"s|se[cgk]\w*", "minute": r"min(ut\w*)?", "year": r"yr|year|ano|jahre?"}
    return next((unit for unit, words in short.items() if re.fullmatch(words, wording)), time_unit(wording))


def _past_new_year(weeks: Floats) -> Floats:
    """Weeks of the calendar that come as 50, 52, 2 and 4."""
    falls = np.flatnonzero(np.diff(weeks) < 0)
    if falls.size != 1 or not 44 <= weeks.max() <= 53 or weeks[0] - weeks[-1] < 13:
        return weeks
    return weeks + max(52, weeks.max()) * (np.arange(weeks.size) > falls[0])


def _number(label: str) -> float:
    match = _NUMBERED.fullmatch(label) if len(label) <= 60 else None
    return float((match[2] or "") + match[3].replace(",", ".")) if match else np.nan


def _calendar_text(label: str) -> str | None:
    text = folded(label[:40])
    match = _YEAR_FIRST.fullmatch(text) or _EITHER_FIRST.fullmatch(text) or _NAMED_MONTH.fullmatch(text)
    return match[1].upper() if match else None


def _calendar(labels: Sequence[str]) -> Dates | None:
    """3/1/24 is read in the only way that suits every label, or else in the way that spans less time."""
    readings = {day_first: days for day_first in (True, False) if (days := _days(labels, day_first)) is not None}
    if not readings:
        return None
    day_first = min(readings, key=lambda way: readings[way].max())
    note = None
    if len(readings) > 1 and (readings[True] != readings[False]).any():
        note = f"Dates like {quoted(labels[0])} were read as {'day/month' if day_first else 'month/day'}."
    return Dates(readings[day_first], "day", note, is_calendar=True)


def _days(labels: Sequence[str], day_first: bool) -> Floats | None:
    """Days since the first date."""
    moments = []
    for label in labels:
        either = _EITHER_FIRST.fullmatch(folded(label))
        # The parser would quietly swap a month above 12 with the day.
        if either and int((either[3] or either[5]) if day_first else either[2]) > 12:
            return None
        text = str(_calendar_text(label))
        text = text.replace(".", "/") if either else text
        try:
            options = {"dayfirst": day_first and bool(either), "default": datetime(_NO_YEAR, 1, 1), "ignoretz": True}
            moments.append(parser.parse(text, _Languages(), **options))
        except (ValueError, OverflowError):
            return None
    days = np.array([(moment - min(moments)).total_seconds() / 86_400 for moment in moments])
    if all(moment.year == _NO_YEAR for moment in moments):
        # Without years, the season starts after the longest pause, which may not be at New Year.
        ordered = np.sort(days)
        days = (days - ordered[np.diff(ordered, prepend=ordered[-1] - 366).argmax()]) % 366
    return days
