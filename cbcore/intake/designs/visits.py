"""Follow each unit through its dates."""

from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from cbcore import limits
from cbcore.design.factor import Factor, count_of, crossed
from cbcore.errors import DataError
from cbcore.intake.designs.columns import Columns
from cbcore.intake.meaning.calendar_dates import in_words
from cbcore.intake.meaning.column_names import Kind
from cbcore.intake.meaning.dates import AS_IN_FILE, Dates, read_dates
from cbcore.intake.question import Answer, Question
from cbcore.model.arrays import Floats, Ints
from cbcore.spec.spec import Spec
from cbcore.text import listed, quoted

MOST_DATES = 1000
_NUMBERS = (Kind.OUTCOME, Kind.FAILURES, Kind.COUNT, Kind.TRIALS, Kind.THINGS, Kind.FREQUENCY)
_SCORED_AGAIN = 1.5  # dates a unit, on average
_MOST_DATES_QUOTED = 6


@dataclass(frozen=True, eq=False)
class Visits:
    """The unit and the date of each row."""

    unit: Ints
    date: Ints  # from 0, in order of time
    labels: tuple[str, ...]
    times: Floats
    dates: Dates
    by_order: bool  # some rows have the same labels, so only their order links them
    question: Question | None = None  # if the order of the dates is in doubt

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


def unit_columns(columns: Columns, time: str, roles: Spec) -> list[str]:
    """The columns that say which unit a row is of: those that stay the same while the date changes."""
    free = [name for name, column in columns.profiles.items() if name != time and column.kind not in _NUMBERS]
    free = [name for name in free if name not in columns.computed]
    free = [name for name in free if columns.count(name) > 1 and not columns.determine([name], time)]
    design = [
        n for n, column in columns.profiles.items() if column.kind in (Kind.TREATMENT, Kind.CONTEXT) and n != time
    ]
    named = {*roles.labels, *roles.identifiers}
    key = [name for name in columns.profiles if name != time and name in named]
    key += [name for name in design if name not in key and not (columns.determine([time], name) and name not in free)]

    def dates_each(names: list[str]) -> float:
        return columns.count(*names, time) / columns.count(*names)

    labels = [name for name in free if columns.profiles[name].kind in (Kind.UNIT, Kind.BLOCK)]
    for name in dict.fromkeys(labels + free):
        if name in key:
            continue
        if name in labels:
            # A unit may be scored on only some of its group's dates.
            is_label = dates_each([*key, name]) >= _SCORED_AGAIN
        else:
            needed = columns.count(*key, name, time) > columns.count(*key, time)
            is_label = needed and dates_each([*key, name]) >= 0.8 * dates_each(key)
        if is_label:
            key.append(name)
    return key


def follow(columns: Columns, time: str, key: list[str], order: str | None = None) -> Visits:
    """`order` is the owner's word on how the dates are ordered."""
    if columns.count(time) > MOST_DATES:
        raise DataError(
            f"Column {quoted(time)} has more dates than the limit of {MOST_DATES:,}. "
            "Keep fewer, or do not use it if the rows are different units."
        )
    factor, origin = columns.factor(time), columns.table.origin
    unit = origin.rows[columns.rows] if origin and origin.label == time else columns.key(*key)
    own_units = crossed((unit, _turns(crossed((unit, factor.codes), columns.size))), columns.size)
    stated = columns.table.orders.get(time)
    places, steps = _stated_order(factor, stated) if stated else _own_order(factor, own_units)
    labels = [factor.levels[at] for at in places]
    dates = read_dates(labels, time, order, steps)
    if stated and order is None and (dates.rivals or (np.diff(dates.times) < 0).any()):
        dates = read_dates(labels, time, AS_IN_FILE)
    times, first, date = np.unique(dates.times, return_index=True, return_inverse=True)
    date = date[np.argsort(places)][factor.codes]
    turn = _turns(crossed((unit, date), columns.size))
    unit = crossed((unit, turn), columns.size)
    limits.check_cells(count_of(unit) * times.size)
    question = _order_question(time, labels, dates) if dates.rivals else None
    return Visits(unit, date, tuple(labels[at] for at in first.tolist()), times, dates, bool(turn.any()), question)


def _stated_order(dates: Factor, stated: tuple[str, ...]) -> tuple[list[int], None]:
    rank = {label: at for at, label in enumerate(stated)}
    return sorted(range(len(dates)), key=lambda at: rank.get(dates.levels[at], len(rank))), None


def _own_order(dates: Factor, unit: Ints) -> tuple[list[int], Ints]:
    """The dates in the order that every unit's rows keep, and the steps between them. Shuffled rows have no steps."""
    rows = unit.argsort(kind="stable")
    codes, same_unit = dates.codes[rows], np.diff(unit[rows]) == 0
    pairs = np.flatnonzero(np.bincount((codes[:-1] * len(dates) + codes[1:])[same_unit]))
    steps, as_met = np.column_stack(np.divmod(pairs, len(dates))), list(range(len(dates)))
    if (steps[:, 0] < steps[:, 1]).all():
        return as_met, steps
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(as_met, ()))
    for before, after in steps.tolist():
        sorter.add(after, before)
    try:
        places = list(sorter.static_order())
    except CycleError:
        return as_met, steps[:0]
    return places, np.argsort(places)[steps]


def _order_question(time: str, labels: list[str], dates: Dates) -> Question:
    answers, readings = [], []
    for way, times in dates.rivals.items():
        ordered = [labels[at] for at in times.argsort(kind="stable").tolist()]
        shown = ordered if len(ordered) <= _MOST_DATES_QUOTED else [*ordered[:3], "…", *ordered[-2:]]
        how = "as in the file" if way == AS_IN_FILE else f"as {in_words(way)}"
        answers.append(Answer(f"{how.capitalize()}, ending with {ordered[-1]}", {"date_order": way}))
        readings.append(f"{how} ({', '.join(map(quoted, shown))})")
    message = f"In which order do the dates in {quoted(time)} run: {listed(readings, last='or')}?"
    return Question(message, "date_order", (), answers, columns=[time])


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
