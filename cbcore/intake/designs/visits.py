"""Follow each unit through its dates."""

from dataclasses import dataclass, replace

import numpy as np

from cbcore.design.factor import count_of, crossed
from cbcore.errors import DataError
from cbcore.intake import limits
from cbcore.intake.designs.columns import Columns
from cbcore.intake.meaning.column_names import Kind
from cbcore.intake.meaning.dates import Dates, read_dates
from cbcore.intake.roles import Roles
from cbcore.model.arrays import Floats, Ints
from cbcore.text import quoted

MOST_DATES = 1000
_NUMBERS = (Kind.OUTCOME, Kind.FAILURES, Kind.COUNT, Kind.TRIALS, Kind.THINGS, Kind.FREQUENCY)


@dataclass(frozen=True, eq=False)
class Visits:
    """The unit and the date of each row."""

    unit: Ints
    date: Ints  # from 0, in order of time
    labels: tuple[str, ...]
    times: Floats
    dates: Dates
    by_order: bool  # some rows have the same labels, so only their order links them

    @property
    def ends_in_never(self) -> bool:
        """Whether the last "date" holds those that never germinated or died."""
        return bool(np.isinf(self.times[-1]))

    def without_never(self) -> "Visits":
        return replace(self, labels=self.labels[:-1], times=self.times[:-1]) if self.ends_in_never else self

    def spread(self, values: Ints | Floats) -> Floats:
        """With a row a unit and a column a date."""
        grid = np.full((count_of(self.unit), len(self.labels)), np.nan)
        grid[self.unit, self.date] = values
        return grid


def unit_columns(columns: Columns, time: str, roles: Roles) -> list[str]:
    """The columns that say which unit a row is of: those that stay the same while the date changes."""
    if columns.table.stated:
        return [name for name in columns.profiles if name != time]  # the table as read has no others
    free = [name for name, column in columns.profiles.items() if name != time and column.kind not in _NUMBERS]
    free = [name for name in free if columns.count(name) > 1 and not columns.determine([name], time)]
    design = [
        n for n, column in columns.profiles.items() if column.kind in (Kind.TREATMENT, Kind.CONTEXT) and n != time
    ]
    key = [name for name in columns.profiles if name != time and name in roles.labels]
    key += [name for name in design if name not in key and not (columns.determine([time], name) and name not in free)]

    def dates_each(names: list[str]) -> float:
        return columns.count(*names, time) / columns.count(*names)

    labels = [name for name in free if columns.profiles[name].kind in (Kind.UNIT, Kind.BLOCK)]
    for name in dict.fromkeys(labels + free):
        if name in key:
            continue
        if name in labels:
            # A unit may be scored on only some of its group's dates.
            is_label = dates_each([*key, name]) >= 1.5
        else:
            needed = columns.count(*key, name, time) > columns.count(*key, time)
            is_label = needed and dates_each([*key, name]) >= 0.8 * dates_each(key)
        key += [name] * is_label
    return key


def follow(columns: Columns, time: str, key: list[str]) -> Visits:
    factor = columns.factor(time)
    if len(factor) > MOST_DATES:
        raise DataError(f"Column {quoted(time)} has more dates than the limit of {MOST_DATES:,}.")
    dates = read_dates(factor.levels, time)
    times, first, date = np.unique(dates.times, return_index=True, return_inverse=True)
    date = date[factor.codes]
    origin = columns.table.origin
    unit = origin.rows[columns.rows] if origin and origin.label == time else columns.key(*key)
    turn = _turns(crossed((unit, date), columns.size))
    unit = crossed((unit, turn), columns.size)
    limits.check_cells(count_of(unit) * times.size)
    return Visits(unit, date, tuple(factor.levels[at] for at in first.tolist()), times, dates, bool(turn.any()))


def _turns(codes: Ints) -> Ints:
    """How many earlier rows have the same code."""
    sizes = np.bincount(codes)
    turns = np.zeros(codes.size, dtype=np.int64)
    if sizes.max() > 1:
        turns[codes.argsort(kind="stable")] = np.arange(codes.size) - np.repeat(sizes.cumsum() - sizes, sizes)
    return turns


def steps(totals: Floats) -> Floats:
    """Each count less the one before it, passing over dates with none."""
    return totals[:, 1:] - carried(totals)[:, :-1]


def carried(values: Floats) -> Floats:
    """With each gap filled by the last value before it."""
    latest = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(values.shape[1])), axis=1)
    return np.take_along_axis(values, latest, axis=1)
