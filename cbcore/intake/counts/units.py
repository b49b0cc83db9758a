"""Gather rows of single plants into their units."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cbcore.design.factor import count_of, crossed, first_rows, renumbered
from cbcore.errors import DataError
from cbcore.intake.counts.validation import Counts
from cbcore.intake.guessing.profile import profiles
from cbcore.intake.meaning.column_names import DESIGN_KINDS, Kind, is_time, kind_of
from cbcore.intake.question import Answer, Question
from cbcore.intake.tables.labels import levels, required_levels
from cbcore.model.arrays import MAX_TOTAL, MAX_TRIALS, Ints
from cbcore.spec.spec import Spec
from cbcore.text import listed, quoted

_MOST_OFFERED = 4


def as_units(counts: Counts, roles: Spec) -> tuple[Counts, Ints | None]:
    """The counts of whole units and, if rows were added up, the unit that each row went into.

    They lack n only if nothing here gives it. Their dates still may.
    """
    index = None
    if roles.unit is not None:
        counts, index = _added_up(counts, roles, roles.unit)
    elif counts.n is None and (roles.n or counts.answers or counts.weights is not None):
        counts = replace(counts, n=_common_n(counts, roles))
    if counts.weights is not None and counts.weights.astype(float) @ counts.trials > MAX_TOTAL:
        raise DataError(f"The frequencies add up to more than {MAX_TOTAL:.0e} trials. Check that column.")
    return counts, index


def could_hold_n(counts: Counts, roles: Spec) -> list[str]:
    columns, taken = profiles(counts.table), {*roles.value_columns, *roles.labels, *roles.set_aside}
    numbers = [column for column in columns.values() if column.is_numeric and column.may_be_counted]
    return [c.name for c in numbers if c.name not in taken and c.covers(columns[str(roles.count)])][:_MOST_OFFERED]


def n_question(y: Ints, roles: Spec, names: Sequence[str] = ()) -> Question:
    """`names` are the columns to offer. The largest count is offered if it comes again, as a ceiling would."""
    return Question(
        "How many plants or seeds is each count out of? Give n, or name the column that holds it. "
        f"The largest count is {y.max()}, so n is at least that.",
        "n",
        [int(y.max())] if y.any() and (y == y.max()).sum() > 1 and not roles.time else [],
        [Answer(f"{quoted(name)} holds n", {"trials": name}) for name in names],
        columns=names,
        others=names,
        brief=f"How many plants or seeds is each count out of? Give n, which is at least {y.max()}.",
    )


def _common_n(counts: Counts, roles: Spec) -> Ints:
    y = counts.y
    if counts.answers and roles.n != 1:
        others = [name for name in counts.table.columns if name not in (*roles.value_columns, *roles.set_aside)]
        message = "Yes and no describe single plants. Which column names the unit (plot, pot) of each?"
        raise Question(message, "unit", others, [Answer("Each plant is a unit of its own", {"n": 1})], columns=others)
    if roles.n is None:
        raise n_question(counts.y, roles, could_hold_n(counts, roles))
    return np.full(y.size, roles.n)


def _added_up(counts: Counts, roles: Spec, unit: str) -> tuple[Counts, Ints]:
    table, rows, y, n, notes = counts.table, counts.rows, counts.y, counts.n, counts.notes
    index, within = _unit_index(counts, roles, unit)
    w = np.ones(rows.size) if counts.weights is None else counts.weights.astype(float)
    first, size = first_rows(index), np.bincount(index, w)
    single_plants = n is None and y.max() <= 1 and (size.max() > 1 or counts.answers)
    if single_plants and roles.n not in (None, 1, size.max()):
        raise DataError(
            f"The largest unit has {size.max():.0f} rows, which disagrees with the n = {roles.n} that was given. "
            "Leave that out to count the rows."
        )
    trials = size if single_plants else np.bincount(index, w * (_common_n(counts, roles) if n is None else n))
    if trials.max() > MAX_TRIALS:
        raise DataError(f"A unit of column {quoted(unit)} has more trials than the limit of {MAX_TRIALS:,}.")
    if size.min() == 0:
        raise DataError(
            f"{table.place(int(rows[first[size.argmin()]]))}: this unit's frequencies are all 0. Remove it."
        )
    if size.size < rows.size:
        inside = f" within {listed(map(quoted, within))}" if within else ""
        notes += (f"{rows.size:,} rows were added up into {size.size:,} units, by {quoted(unit)}{inside}.",)
    if np.median(size) > 2 and size.min() == 1:
        row = int(rows[first[size.argmin()]])
        label = quoted(table.cell(unit, row))
        notes += (f"{table.place(row)} is the only row of unit {label}: check that it is not a slip.",)
    y, n = np.bincount(index, w * y).astype(np.int64), trials.astype(np.int64)
    return replace(counts, rows=rows[first], y=y, n=n, weights=None, notes=notes, keys=tuple(within)), index


def _unit_index(counts: Counts, roles: Spec, unit: str) -> tuple[Ints, list[str]]:
    """Number the units in order of appearance, and name the other columns that tell them apart.

    Plot 1 of block A is not plot 1 of block B. So a unit lies within every column of the design, and within any
    other that cuts it into like parts.
    """
    table, rows = counts.table, counts.rows
    index = own = renumbered(required_levels(table, unit, rows)[0])
    within, passed_over = [], {*roles.value_columns, unit, *roles.set_aside}
    for name in table.columns:
        if name in passed_over:
            continue
        codes, labels = levels(table, name)
        codes = codes[rows]
        if "" in labels and (codes == labels.index("")).any():
            continue
        finer = crossed((index, codes), rows.size)
        if count_of(finer) > count_of(index) and _tells_apart(name, roles, counts, own, codes, index, finer):
            index = finer
            within.append(name)
    return index, within


def _tells_apart(name: str, roles: Spec, counts: Counts, own: Ints, codes: Ints, index: Ints, finer: Ints) -> bool:
    sizes = np.bincount(finer)
    if name == roles.time or name in roles.identifiers or (name in roles.labels and name not in roles.plots):
        return True
    # A column that leaves every row alone numbers the plants, unless it holds the dates of counted rows.
    if sizes.max() == 1:
        return is_time(name) and counts.y.max() > 1
    if kind_of(name) in DESIGN_KINDS:
        return True
    if kind_of(name) in (Kind.OUTCOME, Kind.FAILURES) or _follows_outcome(counts, finer):
        return False
    if counts.weights is not None and count_of(crossed((index, counts.y), index.size)) < index.size:
        return True  # a unit has only one row of frequencies for each outcome
    same_unit = own[1:] == own[:-1]
    steady = 2 * same_unit.sum() >= same_unit.size and (codes[1:] == codes[:-1])[same_unit].all()
    # Dates and unnamed treatments cut every unit alike, in whatever order the rows are. A plant's traits do not.
    complete = sizes.size >= 0.9 * count_of(index) * count_of(renumbered(codes))
    even = complete and sizes.min() >= 0.6 * sizes.max() and kind_of(name) is not Kind.POSITION
    return bool(steady or (even and (is_time(name) or sizes.min() > 2)))


def _follows_outcome(counts: Counts, finer: Ints) -> bool:
    """Whether each part would be all successes or all failures, as by 'censored' or 'day germinated'."""
    return counts.y.max() == 1 and count_of(crossed((finer, counts.y), finer.size)) == count_of(finer)
