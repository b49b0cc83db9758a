"""Dates of assessment, written as calendar dates, as numbers, or as D7, g14 and '3 weeks'."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cbcore.errors import DataError
from cbcore.intake.meaning import calendar_dates
from cbcore.intake.meaning.column_names import is_never, time_unit, words_of
from cbcore.model.arrays import Floats, Ints
from cbcore.text import quoted

CALENDAR = "calendar"
AS_IN_FILE = "file"
DATE_ORDERS = (AS_IN_FILE, *calendar_dates.FORMATS)
_NUMBERED = re.compile(r"(\D*?)(?:\d+ ?- ?)?((?<![^\s(])-)?(\d{1,9}(?:[.,]\d+)?)(\D*)")
_DAY_AND_MONTH = re.compile(r"([0-3]?[1-9]|[1-3]0)\.(0[1-9]|1[0-2])")
_RANGE = re.compile(r"(\d{1,9}) ?- ?(\d{1,9})")
_DURATION = re.compile(r"(?=.)(?:(\d{1,6}) days?,? ?)?(?:(\d{1,6}):(\d\d)(?::(\d\d(?:\.\d+)?))?)?")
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
_LONG_SEASON = 400  # days: a format that spreads the dates further is unlikely if another does not
_LONGEST_LABEL = 60  # which bounds the cost of matching it
_SERIALS = 29_221, 54_789  # a spreadsheet's numbers for 1980 to 2050
_LEAP_NOTE = "The dates have no year, so a leap year was assumed, with 29 days in February. Add the year to settle it."
_LATE_WEEK, _LAST_WEEK = 44, 53  # November onwards
_LEAST_BREAK = 13  # weeks from the last date to the first, a year on


@dataclass(frozen=True, eq=False)
class Dates:
    times: Floats  # of each label; its place in the order given, where the labels do not say
    unit: str  # "day", or "" if unknown
    note: str | None = None
    is_calendar: bool = False
    is_known: bool = True
    order: str | None = None  # one of DATE_ORDERS, unless the labels are numbers
    rivals: Mapping[str, Floats] = field(default_factory=dict)  # the orders to choose from, if the owner must


def family(label: str) -> str | None:
    """What the dates of one series have in common: being calendar dates, or the words round their number."""
    if calendar_dates.is_date(label):
        return CALENDAR
    if ":" in label and _DURATION.fullmatch(label):
        return "time"
    match = _NUMBERED.fullmatch(label) if len(label) <= _LONGEST_LABEL else None
    if not match:
        return None
    return " ".join(word.removesuffix("s") if len(word) > 2 else word for word in words_of(f"{match[1]} {match[4]}"))


def read_dates(labels: Sequence[str], name: str = "", order: str | None = None, steps: Ints | None = None) -> Dates:
    """`name` is their column's, which may give the unit. A label such as Inf comes infinitely late.

    `steps` is the file's own order: a row for each label that follows another, with the places of the two. By default
    each follows the one before it. `order` is the owner's word on the matter.
    """
    if steps is None:
        steps = np.column_stack([np.arange(len(labels) - 1), np.arange(1, len(labels))])
    dated = np.array([not is_never(label) for label in labels])
    if dated.any() and not dated.all():
        return _with_never(labels, dated, name, order, steps)
    if order == AS_IN_FILE:
        return _as_they_come(labels)
    if calendar := _calendar(labels, order, steps):
        return calendar
    if (days := _durations(labels, steps)) is not None:
        return Dates(days, "day")
    numbers, unit = _on_one_scale(labels)
    # A first count such as "during chilling" comes before the numbered ones.
    if np.isnan(numbers[0]) and numbers.size > 2 and (numbers[1:] > 0).all():
        numbers[0] = 0
    if np.isnan(numbers).any() or np.unique(numbers).size < numbers.size:
        return _as_they_come(labels)
    unit = unit or time_unit(name)
    if unit in ("", "day") and numbers.min() >= _SERIALS[0] and numbers.max() <= _SERIALS[1]:
        note = f"Numbers like {quoted(labels[0])} were read as a spreadsheet's dates, in days."
        return Dates(numbers - numbers.min(), "day", note, is_calendar=True)
    return Dates(_past_new_year(numbers) if unit == "week" else numbers, unit)


def _with_never(labels: Sequence[str], dated: np.ndarray, name: str, order: str | None, steps: Ints) -> Dates:
    def spread(times: Floats) -> Floats:
        whole = np.full(len(labels), np.inf)
        whole[dated] = times
        return whole

    own_steps = (dated.cumsum() - 1)[steps[dated[steps].all(axis=1)]]
    dates = read_dates([label for label in labels if not is_never(label)], name, order, own_steps)
    return replace(dates, times=spread(dates.times), rivals={way: spread(days) for way, days in dates.rivals.items()})


def _as_they_come(labels: Sequence[str]) -> Dates:
    note = (
        f"The dates were taken in the order in which they come, ending with {quoted(labels[-1])}. "
        "They count as 1, 2, 3 and so on, so times and areas assume equal gaps between them."
    )
    return Dates(np.arange(1.0, len(labels) + 1), "", note, is_known=False, order=AS_IN_FILE)


def _rises(times: Floats, steps: Ints) -> bool:
    return bool((times[steps[:, 1]] >= times[steps[:, 0]]).all())


def _durations(labels: Sequence[str], steps: Ints) -> Floats | None:
    """In days, from '1 days 12:00:00' as pandas writes it, or '36:00:00' as a spreadsheet does."""
    matches = [match for match in map(_DURATION.fullmatch, labels) if match]
    if len(matches) < len(labels) or not any(match[2] for match in matches):
        return None
    days = np.array([[float(part or 0) for part in match.groups()] for match in matches]) @ [86_400, 3600, 60, 1]
    # Bare times that fall are hours of the clock, which start again at midnight.
    return days / 86_400 if any(match[1] for match in matches) or _rises(days, steps) else None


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
    if falls.size != 1 or not _LATE_WEEK <= weeks.max() <= _LAST_WEEK or weeks[0] - weeks[-1] < _LEAST_BREAK:
        return weeks
    return weeks + max(52, weeks.max()) * (np.arange(weeks.size) > falls[0])


def _number(label: str) -> float:
    match = _NUMBERED.fullmatch(label) if len(label) <= _LONGEST_LABEL else None
    return float((match[2] or "") + match[3].replace(",", ".")) if match else np.nan


def _calendar(labels: Sequence[str], order: str | None, steps: Ints) -> Dates | None:
    """Of the formats that fit every label, the one that keeps the file's order, and then spans the least time."""
    readings = {
        format: next((days for days in seasons if _rises(days, steps)), seasons[0])
        for format, seasons in calendar_dates.fitting_formats(labels).items()
    }
    if order is not None:
        if order not in readings:
            way = calendar_dates.in_words(order)
            raise DataError(f"Not every date from {quoted(labels[0])} to {quoted(labels[-1])} reads as {way}.")
        return _in_format(labels, order, readings[order], None)
    if not readings or _are_numbers(labels, readings, steps):
        return None
    longest = max(_LONG_SEASON, min(days.max() for days in readings.values()))
    likely = sorted((way for way in readings if readings[way].max() <= longest), key=lambda way: readings[way].max())
    rising = [format for format in likely if steps.size and _rises(readings[format], steps)]
    format = (rising or likely)[0]
    days, note = readings[format], None
    if any((other != days).any() for other in readings.values()):
        note = f"Dates like {quoted(labels[0])} were read as {calendar_dates.in_words(format)}."
    dates = _in_format(labels, format, days, note)
    has_years = all(map(calendar_dates.has_full_year, labels))
    may_reorder = not steps.size or (has_years and _is_sorted_otherwise(labels, days, steps))
    if rising or (len(_orders({way: readings[way] for way in likely})) == 1 and may_reorder):
        return dates
    as_in_file = {AS_IN_FILE: _as_they_come(labels).times} if steps.size else {}
    return replace(dates, rivals=_orders({format: days} | readings | as_in_file))


def _in_format(labels: Sequence[str], format: str, days: Floats, note: str | None) -> Dates:
    if calendar_dates.assumes_leap_year(labels, format, days):
        note = f"{note or ''} {_LEAP_NOTE}".strip()
    return Dates(days, "day", note, is_calendar=True, order=format)


def _are_numbers(labels: Sequence[str], readings: dict[str, Floats], steps: Ints) -> bool:
    """Whether labels that could be dates, such as 1.5 and 4-7, are better read as numbers or as ranges of days."""
    if all(map(calendar_dates.is_date, labels)) or all(map(_DAY_AND_MONTH.fullmatch, labels)):
        return False
    if all(ranges := [_RANGE.fullmatch(label) for label in labels]):
        ends = np.array(sorted([int(match[1]), int(match[2])] for match in ranges if match))
        return bool((ends[:, 0] <= ends[:, 1]).all() and np.isin(ends[1:, 0] - ends[:-1, 1], (0, 1)).all())
    numbers = np.array([_number(label) for label in labels])
    if np.isnan(numbers).any() or all(label.isdecimal() for label in labels):
        return False
    if _rises(numbers, steps):
        return True
    return _is_sorted_otherwise(labels, numbers, steps) and not any(_rises(days, steps) for days in readings.values())


def _is_sorted_otherwise(labels: Sequence[str], times: Floats, steps: Ints) -> bool:
    """A file that runs backwards, or is sorted as text, does not contradict the times."""
    as_text = np.argsort(np.argsort(labels)).astype(float)
    return _rises(-times, steps) or _rises(as_text, steps)


def _orders(readings: dict[str, Floats]) -> dict[str, Floats]:
    """The first reading for each order that the labels could be in."""
    first: dict[bytes, str] = {}
    for way, times in readings.items():
        first.setdefault(times.argsort(kind="stable").tobytes(), way)
    return {way: readings[way] for way in first.values()}
