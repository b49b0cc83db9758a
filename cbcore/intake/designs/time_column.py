"""Is a column the dates on which the same units were scored, or a treatment such as days of storage?"""

from itertools import islice

import numpy as np

from cbcore.design.factor import first_rows
from cbcore.intake.designs.columns import Columns
from cbcore.intake.designs.factors import candidate_factors, stands_alone
from cbcore.intake.designs.visits import MOST_DATES, Visits, follow, steps, unit_columns
from cbcore.intake.guessing.profile import Profile
from cbcore.intake.meaning import dates
from cbcore.intake.meaning.column_names import (
    Kind,
    is_block,
    is_never,
    is_plain_time,
    is_plot,
    is_sowing_time,
    is_time,
    kind_of,
)
from cbcore.intake.question import Answer, Question
from cbcore.model.arrays import Floats, Ints
from cbcore.spec.spec import Spec
from cbcore.text import quoted, words_of

_IDENTIFIERS = (Kind.UNIT, Kind.BLOCK, Kind.POSITION, Kind.LETTER)
_BEYOND_CHANCE = 0.01
_MOST_CANDIDATES = 16  # each is held against every other column


def guess_time(columns: Columns, roles: Spec, shares: Floats) -> str | None:
    free = [column for name, column in columns.profiles.items() if name not in roles.labels and not column.is_year]
    passed_over = {*roles.identifiers, *columns.computed}
    free = [column for column in free if column.name not in passed_over and not is_sowing_time(column.name)]
    if roles.n == 1:  # a plant's own times, such as that to its death, are no dates of scoring
        free = [column for column in free if not is_time(column.name) or is_plain_time(column.name)]
    named = sorted(
        filter(_says_time, free), key=lambda c: (not _has_never(c), not is_plain_time(c.name), not c.is_numeric)
    )
    unnamed = [column for column in free if column.kind is None and column not in named]
    # Under a name that says nothing, only numbers that come again for each unit may be dates.
    unnamed = [c for c in unnamed if c.repeats and all(any(map(str.isdigit, text)) for text in c.texts)]
    if unnamed and not any(columns.count(name) < columns.size for name in columns.of_kind(*_IDENTIFIERS)):
        unnamed = []
    varying = (column for column in named + unnamed if columns.count(column.name) > 1)
    for column in islice(varying, _MOST_CANDIDATES):
        is_named, labels = column in named, columns.count(column.name)
        if labels > MOST_DATES and not is_named:
            continue
        if not columns.has_gaps(column.name):
            if _is_time(columns, column, is_named, roles, shares):
                return column.name
        elif is_named and _is_followed(columns, column.name, roles):
            columns.factor(column.name)  # names the row that lacks its date
    return None


def _has_never(column: Profile) -> bool:
    return column.is_numeric and any(map(is_never, set(column.texts)))


def _says_time(column: Profile) -> bool:
    if column.kind in (Kind.OUTCOME, Kind.FAILURES, Kind.TRIALS, Kind.UNIT, Kind.BLOCK) or not column.texts:
        return False
    if any(map(str.isdigit, column.name)) and {Kind.OUTCOME, Kind.FAILURES} & set(map(kind_of, words_of(column.name))):
        return False  # "Day 7 dead" holds counts
    families = {dates.family(text) for text in set(column.texts)}
    by_values = families == {dates.CALENDAR} or all(
        family and is_time(family) and len(family) > 1 for family in families
    )
    return _has_never(column) or is_time(column.name) or (by_values and not column.is_fraction)


def _is_followed(columns: Columns, time: str, roles: Spec) -> bool:
    key = unit_columns(columns, time, roles)
    has_identifier = any(columns.profiles[name].kind in _IDENTIFIERS for name in key)
    return has_identifier and columns.count(*key, time) >= 2 * columns.count(*key)


def _is_time(columns: Columns, column: Profile, named: bool, roles: Spec, shares: Floats) -> bool:
    """Weigh the signs that the rows follow the same units. Ask if there are some, but not enough."""
    time = column.name
    if any(is_block(name) and columns.count(name, time) == columns.count(name) for name in columns.of_kind(Kind.BLOCK)):
        return False  # each block was scored on one day
    key = unit_columns(columns, time, roles)
    cells, keys = columns.count(*key, time), columns.count(*key)
    holders = columns.of_kind(Kind.UNIT)
    followed = [name for name in holders if name in key]
    in_plots = any(map(is_plot, followed))
    if cells < 1.3 * keys or (len(followed) < len(holders) and not in_plots):
        return False  # each unit has one date
    if _has_never(column):
        return True
    has_identifier = any(columns.profiles[name].kind in _IDENTIFIERS for name in key)
    if not has_identifier and (not named or cells < keys * columns.count(time) / 2):
        return False  # a measurement, such as days to flowering

    treatments = [name for name in roles.groups or candidate_factors(columns, roles) if columns.determine(key, name)]
    own_labels = any(stands_alone(columns, name, treatments) for name in followed)
    if not named and not own_labels and not (column.is_numeric and columns.count(time) > 2):
        return False
    visits = follow(columns, time, key, roles.date_order)
    grid = visits.spread(shares)
    group = columns.key(*treatments)[first_rows(visits.unit)]
    in_step = _chance_of_order(grid, group) < _BEYOND_CHANCE
    rises = not (steps(grid) < 0).any() and not visits.by_order
    says_dates = is_plain_time(time) or (named and column.kind is None and not is_time(time))
    if says_dates and (own_labels or in_step or (followed and rises) or (in_plots and visits.dates.is_calendar)):
        return True
    if named or own_labels or in_step:
        raise _question(columns, time, visits, roles)
    return False


def _chance_of_order(grid: Floats, group: Ints) -> float:
    """Every unit's counts may run one way. How likely is that, if each date had other units of the same group?"""
    change = steps(grid)
    if (change < 0).any() and (change > 0).any():
        return 1.0
    # Adding 4 for each group keeps the groups apart in one sorted list.
    values = (-grid if (change < 0).any() else grid) + 4 * group[:, None]
    log_chance = 0.0
    for before, after in zip(values.T[:-1], values.T[1:], strict=True):
        both = ~np.isnan(before + after)
        later, own = np.sort(after[both]), 4 * group[both]
        start, end = np.searchsorted(later, own - 2), np.searchsorted(later, own + 2)
        log_chance += np.log((end - np.searchsorted(later, before[both])) / (end - start)).sum()
    return float(np.exp(log_chance))


def _question(columns: Columns, time: str, visits: Visits, roles: Spec) -> Question:
    groups = roles.groups or tuple(name for name in candidate_factors(columns, roles) if name != time)
    answers = [
        Answer("Dates: the same units each time", {"time": time}),
        Answer("A treatment: other units each time", {"groups": (*groups, time)}),
        Answer("Batches, which are blocks", {"block": time}),
        Answer("Neither: ignore it", {"ignored": (*roles.ignored, time)}),
    ]
    span = f"{quoted(visits.labels[0])} to {quoted(visits.labels[-1])}"
    message = (
        f"Does column {quoted(time)} ({span}) hold dates on which the same units were scored again, "
        "or a treatment or batch, such as days of storage, with other units each time?"
    )
    brief = f"Were the same units scored again at each {quoted(time)}?"
    return Question(message, "time", (), answers, columns=[time], brief=brief)
