"""A table with a column for each date, replicate or treatment, turned into one with a row for each."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cbcore.errors import DataError
from cbcore.intake.counts.numbers import read_values
from cbcore.intake.counts.summary_rows import other_rows
from cbcore.intake.meaning import dates
from cbcore.intake.meaning.column_names import Kind, kind_of, words_of
from cbcore.intake.meaning.series import in_headings
from cbcore.intake.table import Column, Origin, Table, flags, strings, unique_name
from cbcore.intake.tables.labels import with_labels_filled
from cbcore.spec.spec import Spec
from cbcore.text import counted

_MERGED_NAMES = {"trials": "total", "failures": "failures"}


def stacked(table: Table, roles: Spec) -> tuple[Table, Spec]:
    """The long table, and the roles with its new columns."""
    if roles.dates and (roles.stack or roles.time):
        raise DataError("With a column for each date, there can be no other dates or stacked columns. Drop one.")
    if roles.count or roles.add_count:
        raise DataError("The counts are in one column or in several, not both. Drop the count's role, or the others.")
    roles.check_distinct()
    names, own = roles.wide, _own_columns(roles)
    table, rows = _data_rows(table, roles)
    if roles.dates:
        table = _with_leading_zeros(table, names)
    origin, column = rows.repeat(len(names)), np.tile(np.arange(len(names)), rows.size)
    merged = {*names, *roles.stack_trials, *roles.stack_failures}
    columns = {name: cells.take(origin) for name, cells in table.columns.items() if name not in merged}

    def add(name: str, cells: Column) -> str:
        name = unique_name(name, columns)
        columns[name] = cells
        return name

    def end_to_end(parts: tuple[str, ...]) -> Column:
        return pa.concat_arrays([table.columns[name] for name in parts]).take(column * len(table) + origin)

    headings = {"date": _dates_of(names)} if roles.dates else in_headings(names, columns)
    label, *_ = [add(name, strings(labels).take(column)) for name, labels in headings.items()]
    made: dict[str, Any] = {"count": add(_what_was_counted(names), end_to_end(names))}
    made |= {role: add(_MERGED_NAMES[role], end_to_end(parts)) for role, parts in own.items()}
    long = replace(
        table,
        columns=columns,
        lines=table.lines[origin],
        origin=Origin(origin, column, names, label, made["count"]),
        set_aside=None,
        unfilled={name: cells.take(origin) for name, cells in table.unfilled.items() if name in columns},
    )
    return long, replace(roles, **made, time=label if roles.dates else roles.time)


def _own_columns(roles: Spec) -> dict[str, tuple[str, ...]]:
    """The n or the failures that each column of counts brings with it."""
    own = {role: parts for role, parts in (("trials", roles.stack_trials), ("failures", roles.stack_failures)) if parts}
    for role, parts in own.items():
        if len(parts) != len(roles.wide):
            have = f"There are {counted(len(roles.wide), 'column')} of counts and {len(parts)} of their {role}"
            raise DataError(f"{have}. Give each its own, in the same order.")
    if roles.dates and roles.stack_failures:
        raise DataError("With a column for each date, give one column of failures, or an n for each date.")
    return own


def _data_rows(table: Table, roles: Spec) -> tuple[Table, np.ndarray]:
    """Totals are found before stacking, while they still stand under what they add up."""
    numbers = {name: read_values(table, name, roles.decimal or ".", True).numbers for name in roles.wide}
    fullest = max(numbers, key=lambda name: np.nansum(np.minimum(numbers[name], 1e18)))
    active, left_out = table.in_use, table.left_out
    values = {*roles.wide, *roles.value_columns, *roles.further_columns, *roles.stack_trials, *roles.stack_failures}
    for reason, rows in other_rows(table, fullest, values, numbers[fullest], None):
        left_out += table.leaving_out(reason, rows & active)
        active &= ~rows
    if not active.any():
        raise DataError("There are no data rows left: every row is a total, a comment or the header again.")
    table = with_labels_filled(table, [*roles.labels, *roles.identifiers], values | roles.set_aside)
    return replace(table, left_out=left_out), np.flatnonzero(active)


def _with_leading_zeros(table: Table, names: tuple[str, ...]) -> Table:
    """Some people write nothing until a unit has its first count. Such a sheet starts with blanks, and has no 0."""
    times = dates.read_dates(_dates_of(names)).times
    nearly_sorted = (np.diff(times) > 0).sum() >= 0.8 * (times.size - 1)  # but for a mistyped date
    in_order = names if nearly_sorted else [names[at] for at in times.argsort()]
    blank = np.array([flags(pc.equal(table.columns[name], "")) for name in in_order])
    waiting = np.logical_and.accumulate(blank)
    starts_late = (waiting[0] & ~waiting[-1]).sum() > 1
    if not starts_late or any(flags(pc.equal(table.columns[name], "0")).any() for name in names):
        return table
    filled = {name: pc.if_else(rows, "0", table.columns[name]) for name, rows in zip(in_order, waiting, strict=True)}
    note = "No 0 is written under the dates, so blanks before a unit's first count were taken as 0" + (
        f", also on the {counted(int(waiting[-1].sum()), table.line_word)} with no count at all."
        if waiting[-1].any()
        else "."
    )
    return replace(table, columns={**table.columns, **filled}, notes=(*table.notes, note))


def _dates_of(names: tuple[str, ...]) -> list[str]:
    """Without the word for what was counted: 'germinated D7' is D7."""
    outcome = re.escape(_what_was_counted(names))
    short = [re.sub(rf"(?i)^{outcome}[ _.]*(?=\D)|[ _.]+{outcome}$", "", name) for name in names]
    return short if len(set(short)) == len(names) and all(short) else list(names)


def _what_was_counted(names: tuple[str, ...]) -> str:
    """The word that the names share, as in germ_d7 and germ_d14."""
    shared = set.intersection(*(set(words_of(name)) for name in names))
    said = sorted(word for word in shared if kind_of(word) in (Kind.OUTCOME, Kind.FAILURES))
    return (said[0] if said else "count") + (" %" if all(re.search("%", name) for name in names) else "")
