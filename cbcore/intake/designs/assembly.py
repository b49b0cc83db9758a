"""Validated rows to a data set: units, their dates, and the design."""

from dataclasses import replace

import numpy as np

from cbcore.design.trial import Series
from cbcore.errors import DataError
from cbcore.intake.counts.derived import Beside
from cbcore.intake.counts.units import as_units, could_hold_n, n_question
from cbcore.intake.counts.validation import Counts
from cbcore.intake.dataset import Dataset
from cbcore.intake.designs.building import design_of
from cbcore.intake.designs.columns import Columns
from cbcore.intake.designs.over_time import chosen_date, lost_units, stopped_early, totals_so_far
from cbcore.intake.designs.time_column import guess_time
from cbcore.intake.designs.visits import Visits, carried, follow, unit_columns
from cbcore.intake.evidence import Asked, Evidence
from cbcore.intake.guessing.profile import profiles
from cbcore.intake.meaning.column_names import is_plain_time, time_unit
from cbcore.intake.tables.labels import case_note, filling_notes
from cbcore.intake.tables.rows import account_for
from cbcore.spec.spec import EACH_LAST, Spec
from cbcore.text import quoted

_ROW_A_PLANT = (
    "Each row was taken for one seed or plant, and so for a replicate. If they shared dishes, name that column."
)


def assemble(rows: Counts, roles: Spec, unused: frozenset[str], asked: Asked | None = None) -> Dataset:
    counts, unit = as_units(rows, roles)
    table, beside = counts.table, Beside.of(counts, roles)
    passed_over = {*roles.value_columns, *roles.set_aside}
    labels = {name: column for name, column in profiles(table).items() if name not in passed_over}
    columns, steady = Columns(table, rows.rows, labels, beside.computed), frozenset(table.columns)
    if unit is not None:
        steady = frozenset(Columns(table, rows.rows, profiles(table)).gathered(unit).profiles)
        columns = columns.gathered(unit)
    evidence = Evidence(asked or Asked(tuple(table.columns), roles), columns, beside, counts.keys, steady)
    if roles.time is None and "time" not in unused and counts.weights is None:
        shares = counts.y / (counts.y.max() + 1 if counts.n is None else counts.n)
        roles = replace(roles, time=guess_time(columns, roles, shares))
    if roles.time is not None:
        return _over_dates(counts, evidence, roles, unused, roles.time)
    if counts.n is None:
        raise n_question(counts.y, roles, could_hold_n(counts, roles))
    if roles.at or roles.over_time or roles.date_order:
        raise DataError("No dates were found in this table. Name the column of dates, or the columns that are dates.")
    roles, design = design_of(columns, roles, unused, counts.trials, counts.weights)
    is_row_a_plant = roles.n == 1 and evidence.asked.given.n is None
    notes = (*counts.notes, *([_ROW_A_PLANT] if is_row_a_plant else []), *_label_notes(evidence, roles))
    return Dataset(
        table, roles, counts.rows, counts.y, design.n, counts.weights, counts.left_out, notes, design, None, evidence
    )


def _over_dates(counts: Counts, evidence: Evidence, roles: Spec, unused: frozenset[str], time: str) -> Dataset:
    if counts.weights is not None:
        raise DataError(f"A frequency table does not follow units over dates. Use {quoted(time)} as a group instead.")
    columns, table = evidence.units, counts.table
    key = [] if roles.dates else unit_columns(columns, time, roles)
    visits = follow(columns, time, key, roles.date_order)
    if visits.question:
        raise visits.question
    lost = lost_units(counts, visits, roles, key)
    totals = totals_so_far(counts, visits, roles, lost)
    series_rows = np.nan_to_num(visits.spread(counts.rows), nan=-1).astype(np.int64)
    visits = visits.without_never()

    units = columns.gathered(visits.unit)
    units.profiles.pop(time, None)
    roles = replace(roles, over_time=totals.over_time)
    roles, design = design_of(units, roles, unused, np.nanmax(totals.n, axis=1).astype(np.int64), None)
    finished = stopped_early(totals, design.group.codes, lost)
    date = chosen_date(visits, totals, roles.at, bool(finished.any()))
    if date is None:
        finished = np.isnan(totals.y[:, -1]) & ~lost
        y, n = (np.where(lost, np.nan, carried(values)[:, -1]) for values in (totals.y, totals.n))
    else:
        y, n = totals.y[:, date], totals.n[:, date]
    phrase = "each unit's last count" if date is None else _phrase(visits, date, time)
    label = EACH_LAST if date is None else visits.labels[date]
    design = replace(design, dates=visits.labels, date=label, date_phrase=phrase)
    series = Series(totals.y, totals.n, visits.times, visits.dates.unit, design, visits.dates.is_calendar, finished)

    scored = ~np.isnan(y)
    lacking, used = np.zeros((2, len(table)), dtype=bool)
    lacking[counts.rows], used[counts.rows] = ~scored[visits.unit], scored[visits.unit]
    left_out, cells = account_for(table, f"used only for other dates: no count at {quoted(label)}", lacking, used)
    evidence = replace(
        evidence,
        units=units if scored.all() else units.take(scored),
        keys=(*evidence.keys, *key),
        series_rows=series_rows[:, : len(visits.labels)],
        date_order=visits.dates.order,
    )
    by_order = "Some rows have the same labels and date, so they were matched from date to date by their order."
    notes = (
        *counts.notes,
        *filter(None, [visits.dates.note, _reordered(visits, roles), by_order if visits.by_order else None]),
        *totals.notes,
        *cells,
        *_label_notes(evidence, roles),
    )
    design = replace(design.take(scored), n=n[scored].astype(np.int64))
    rows = units.rows if date is None else np.where(series_rows[:, date] < 0, units.rows, series_rows[:, date])
    counted, left_out = y[scored].astype(np.int64), counts.left_out + left_out
    return Dataset(table, roles, rows[scored], counted, design.n, None, left_out, notes, design, series, evidence)


def _label_notes(evidence: Evidence, roles: Spec) -> list[str]:
    table, used = evidence.units.table, dict.fromkeys(roles.labels)
    slips = filter(None, (case_note(table, name) for name in used))
    return [*filling_notes(table, {*used, *evidence.keys, *evidence.asked.filters}), *slips]


def _reordered(visits: Visits, roles: Spec) -> str | None:
    """Dates that are out of order may hide a mistyped one."""
    steps = np.diff(visits.date[visits.unit == 0])
    if (steps > 0).all() or (steps < 0).all():
        return None
    span = f"from {quoted(visits.labels[0])} to {quoted(visits.labels[-1])}"
    return f"The {'columns' if roles.dates else 'rows'} were put in order of date, {span}."


def _phrase(visits: Visits, date: int, time: str) -> str:
    label = visits.labels[date]
    is_bare = label.replace(".", "").replace(",", "").isdecimal() and not visits.dates.is_calendar
    noun = time_unit(time) if is_plain_time(time) else ""
    return f"{noun or time} {label}" if is_bare else label
