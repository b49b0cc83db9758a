"""Counts over dates to totals so far, and the choice of the date to analyse."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from cbcore.design.factor import count_of, crossed, first_rows
from cbcore.errors import DataError
from cbcore.intake.counts.units import could_hold_n, n_question
from cbcore.intake.counts.validation import Counts
from cbcore.intake.designs.visits import Visits, carried, steps
from cbcore.intake.meaning import dates
from cbcore.intake.meaning.calendar_dates import fitting_formats
from cbcore.intake.meaning.cell_text import LOST
from cbcore.intake.meaning.column_names import is_for_good, words_of
from cbcore.intake.question import Answer, Question
from cbcore.intake.table import flags, strings
from cbcore.intake.tables.labels import label_codes
from cbcore.model.arrays import Bools, Floats, Ints
from cbcore.spec.spec import EACH_LAST, OVER_TIME, Spec
from cbcore.text import counted, folded, listed, quoted

_SAYS_TOTAL = re.compile(r"\b(a?c?[ck]um\w*|so far|running)\b")
_SAYS_NEW = re.compile(r"\b(new|newly|daily|nov[ao]s|nuev[ao]s|neue?|nouve\w+)\b")
_PREVIEW_DATES = 7
_MORE_THAN_SLIPS = 0.25  # of the units


@dataclass(frozen=True, eq=False)
class Totals:
    """A row a unit and a column a date."""

    y: Floats
    n: Floats
    over_time: str
    notes: tuple[str, ...]


def lost_units(counts: Counts, visits: Visits, roles: Spec, key: list[str]) -> Bools:
    """Those whose counts end early, with a word such as 'lost' in their row. `key` tells the units apart."""
    table, y = counts.table, visits.spread(counts.y)
    ends_early = np.isnan(y[:, -1])
    if not ends_early.any():
        return ends_early
    remarks = [column for name, column in table.columns.items() if name not in (*key, *roles.groups)]
    says_lost = np.any([flags(pc.is_in(pc.utf8_lower(one), strings(LOST))) for one in remarks], axis=0) & table.in_use
    labels = [label_codes(table, name) for name in key]
    owner = table.origin.rows if table.origin and roles.dates else crossed(labels, len(table))
    return ends_early & np.isin(owner[counts.rows[first_rows(visits.unit)]], owner[says_lost])


def totals_so_far(counts: Counts, visits: Visits, roles: Spec, lost: Bools | None = None) -> Totals:
    y = visits.spread(counts.y)
    if visits.ends_in_never:
        return _with_remainder(counts, visits, y)
    if counts.n is None:
        return _from_the_start(counts, visits, roles, y)
    n = visits.spread(counts.n)
    failures = carried(n - y)[:, -1] if roles.has_failures and not roles.trials else None
    # Where n falls as units are used up, the first n is the one that was set out.
    whole = np.nanmax(n, axis=1) if failures is None else np.nansum(y, axis=1) + failures
    over_time = roles.over_time or _settle(counts, visits, roles, y, n, whole)
    if over_time not in OVER_TIME:
        raise DataError(f"Counts over time are 'total' or 'new', not {quoted(over_time)}.")
    if over_time == "new":
        return _added(counts, visits, y, whole, lost)
    if failures is not None and roles.dates:
        n = np.where(np.isnan(y), np.nan, (carried(y)[:, -1] + failures)[:, None])
        n = np.maximum(n, np.nanmax(y, axis=1, keepdims=True))
    return _as_written(y, n)


def _with_remainder(counts: Counts, visits: Visits, y: Floats) -> Totals:
    """New counts, and a last row with all that were left. Together they are n."""
    whole = np.nansum(y, axis=1) if counts.n is None else np.nanmax(visits.spread(counts.n), axis=1)
    if not whole.all():
        raise DataError(f"{_place(counts, visits, int(whole.argmin()))}: all this unit's counts are 0, so it has no n.")
    totals = _added(counts, visits, y[:, :-1], whole)
    use = "complete n" if counts.n is None else "were not counted"
    return replace(totals, notes=(f"The rows with {quoted(visits.labels[-1])} for a date {use}.", *totals.notes))


def _from_the_start(counts: Counts, visits: Visits, roles: Spec, y: Floats) -> Totals:
    """Survivors counted at time 0 give their own n."""
    at_start = visits.times[0] == 0 and not visits.dates.is_calendar and (y[:, 0] > 0).all()
    if not at_start or (y > y[:, :1]).any() or roles.over_time == "new" or is_for_good(str(roles.count)):
        raise n_question(counts.y, roles, could_hold_n(counts, roles))
    totals = _as_written(y, np.where(np.isnan(y), np.nan, y[:, :1]))
    return replace(
        totals, notes=(f"Each unit's count at {quoted(visits.labels[0])} was taken as its n.", *totals.notes)
    )


def _settle(counts: Counts, visits: Visits, roles: Spec, y: Floats, n: Floats, whole: Floats) -> str:
    name, change = " ".join(words_of(str(roles.count))), steps(y)
    falls, rises = (change < 0).any(axis=1), (change > 0).any(axis=1)
    too_many = np.nansum(y, axis=1) > whole
    if roles.has_failures and not roles.dates:
        too_many = np.nansum(y, axis=1) > np.nanmax(n, axis=1)
    mostly_fall = 2 * falls.sum() >= (falls | rises).sum() > 0
    cannot_be_totals = is_for_good(name) and mostly_fall
    one_way = not (falls.any() and rises.any())
    if _SAYS_TOTAL.search(name) or ((np.nansum(y, axis=1) == carried(y)[:, -1]).all() and not falls.any()):
        return "total"
    if not too_many.any() and (cannot_be_totals or _SAYS_NEW.search(name)):
        return "new"
    # One sum above n may be a slip in a sheet of new counts. Many are not.
    if not cannot_be_totals and too_many.any() and (one_way or too_many.mean() >= _MORE_THAN_SLIPS):
        return "total"
    raise _question(counts, visits, y, whole, roles.wide or (str(roles.count),))


def _question(counts: Counts, visits: Visits, y: Floats, whole: Floats, columns: tuple[str, ...]) -> Question:
    added, last = np.nansum(y, axis=1), carried(y)[:, -1]
    unit = int(((added - last) * np.where(added <= whole, 1, 1e-9)).argmax())
    scored = np.flatnonzero(~np.isnan(y[unit]))
    shown = np.r_[scored[:-1][:_PREVIEW_DATES], scored[-1]]
    place = _place(counts, visits, unit)
    written, summed = ([f"{value:,.0f}" for value in row[shown]] for row in (y[unit], np.nancumsum(y[unit])))
    cells = [*written[:-1], "…", written[-1]] if scored.size > shown.size else written
    message = (
        f"Are the counts totals so far, or new since the last date? The unit on {place.lower()} has "
        f"{', '.join(cells)}: it ends at {written[-1]} if they are totals, and at {summed[-1]} if they are new."
    )
    answers = [Answer(label.capitalize(), {"over_time": way}) for way, label in OVER_TIME.items()]
    return Question(message, "over_time", (), answers, columns=columns)


def _place(counts: Counts, visits: Visits, unit: int) -> str:
    return counts.table.place(int(counts.rows[first_rows(visits.unit)[unit]]))


def _added(counts: Counts, visits: Visits, y: Floats, whole: Floats, lost: Bools | None = None) -> Totals:
    totals, gaps = np.nancumsum(y, axis=1), np.isnan(y)
    if (over := totals[:, -1] > whole).any():
        unit = int(over.argmax())
        raise DataError(
            f"{_place(counts, visits, unit)}: this unit's new counts add up to {totals[unit, -1]:,.0f}, above "
            f"n = {whole[unit]:,.0f}. Correct a count or n, or read them as totals so far."
        )
    after_last = np.logical_and.accumulate(gaps[:, ::-1], axis=1)[:, ::-1]
    unknown = after_last & (False if lost is None else lost[:, None])
    gaps &= ~unknown
    notes: tuple[str, ...] = ()
    if gaps.any():
        unit, date = np.argwhere(gaps)[0]
        notes = (
            f"Where a unit has no count for a date ({counted(int(gaps.sum()), 'time')}), that was taken as 0 new: "
            f"first for the unit on {_place(counts, visits, unit).lower()}, at {quoted(visits.labels[date])}.",
        )
    return Totals(np.where(unknown, np.nan, totals), np.where(unknown, np.nan, whole[:, None]), "new", notes)


def _as_written(y: Floats, n: Floats) -> Totals:
    change, notes = steps(y), []
    falls, rises = (change < 0).any(), (change > 0).any()
    if falls and rises:
        notes.append("The counts go both up and down over the dates, so each was taken as it stands and not added up.")
    # People stop counting a unit once nothing is left to change.
    elif (finished := np.isnan(y) & (carried(y) == (0 if falls else carried(n)))).any():
        y, n = np.where(finished, carried(y), y), np.where(finished, carried(n), n)
        end = "0" if falls else "n"
        notes.append(f"{counted(int(finished.sum()), 'blank')} after a unit had reached {end} kept that count.")
    return Totals(y, n, "total", tuple(notes))


def stopped_early(totals: Totals, group: Ints, lost: Bools) -> Bools:
    """The units that were counted as long as any of their group, which was not to the last date."""
    last = totals.y.shape[1] - np.isnan(totals.y[:, ::-1]).argmin(axis=1)
    longest = np.zeros(count_of(group), dtype=np.int64)
    np.maximum.at(longest, group, last)
    return (last == longest[group]) & np.isnan(totals.y[:, -1]) & ~lost


def chosen_date(visits: Visits, totals: Totals, at: str | None, loses_group: bool = False) -> int | None:
    """The date to analyse, or None for each unit's own last. `loses_group` if one has no count at the last."""
    labels = visits.labels
    if at is None:
        if 4 * (lacking := int(np.isnan(totals.y[:, -1]).sum())) > len(totals.y) or loses_group:
            answers = [
                Answer("Each unit's own last count", {"at": EACH_LAST}),
                Answer(f"Only those counted at {labels[-1]}", {"at": labels[-1]}),
            ]
            message = f"{lacking:,} of {len(totals.y):,} units have no count at the last date, {quoted(labels[-1])}."
            raise Question(f"{message} Which counts should be analysed?", "at", (), answers)
        return len(labels) - 1
    for date, label in enumerate(labels):
        if folded(label) == folded(at.strip()):
            return date
    if at == EACH_LAST:
        return None
    if (same := _in_other_words(visits, at)).any():
        return int(same.argmax())
    message = f"There is no date {quoted(at)}. The dates are {listed(map(quoted, labels), 20)}."
    raise Question(message, "at", (), [Answer(f"Analyse the last, {labels[-1]}", {"at": labels[-1]})])


def _in_other_words(visits: Visits, at: str) -> Bools:
    """Which date is meant by 7 for D7, or by 2024-03-08 for 3/8/24."""
    if seasons := fitting_formats([*visits.labels, at]).get(str(visits.dates.order)):
        return seasons[0][:-1] == seasons[0][-1]
    asked = dates.read_dates([at])
    are_numbers = visits.dates.order is None and asked.order is None
    return (visits.times == asked.times[0]) & are_numbers
