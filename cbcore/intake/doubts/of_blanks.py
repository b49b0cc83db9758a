"""Blanks that were given one meaning, and may have another."""

from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from cbcore.design.doses import DASHES
from cbcore.design.trial import Series
from cbcore.intake.designs.factors import NAMING, marked_as_controls
from cbcore.intake.doubts.doubt import Doubt
from cbcore.intake.evidence import Evidence
from cbcore.intake.table import Table, flags
from cbcore.intake.tables.labels import rows_labelled
from cbcore.spec.spec import Spec
from cbcore.text import quoted


def blank_doubts(evidence: Evidence, roles: Spec, series: Series | None) -> Iterator[Doubt]:
    yield from _stray_heading(evidence.units.table)
    if roles.dose:
        yield from _blank_dose(evidence, roles.dose)
        yield from _filled_dose(evidence.units.table, roles.dose)
    if series and roles.over_time == "new":
        yield from _stopped_counting(evidence, roles, series)


def _stray_heading(table: Table) -> Iterator[Doubt]:
    if lines := [line for line in table.stray_headings if line in table.lines[table.in_use]]:
        message = (
            f"Line {lines[0]:,} holds only {quoted(table.stray_headings[lines[0]])}. It was not taken for a heading of "
            "the rows beneath. If it is one, give the file a column for it."
        )
        yield Doubt((next(iter(table.columns)),), message)


def _blank_dose(evidence: Evidence, dose: str) -> Iterator[Doubt]:
    """A blank or a dash may be a control or a forgotten dose, unless another column says that it is a control."""
    columns = evidence.units
    lacking = columns.gaps(dose) | rows_labelled(columns.table, dose, DASHES)[columns.rows]
    if lacking.any() and not marked_as_controls(columns, lacking, columns.of_kind(*NAMING)):
        place = columns.table.place(int(columns.rows[lacking.argmax()]))
        taken = "Such rows were taken for untreated controls: fill in any that had a dose."
        yield Doubt((dose,), f"{place} has no dose in {quoted(dose)}. {taken}")


def _filled_dose(table: Table, dose: str) -> Iterator[Doubt]:
    """Controls that were left blank would join the dose above them, and give it more rows than the others have."""
    if dose not in table.unfilled:
        return
    starts = np.flatnonzero(flags(pc.not_equal(table.unfilled[dose], "")))
    sizes = np.add.reduceat(table.in_use, starts, dtype=np.int64)
    longest, usual = int(sizes.argmax()), int(np.sort(sizes)[-2])
    if sizes[longest] > usual:
        row = int(starts[longest]) + usual
        message = (
            f"{table.place(row)} has no dose in {quoted(dose)}. It was given the {quoted(table.cell(dose, row))} above "
            "it, which then has more rows than any other dose. Write 0 for any control."
        )
        yield Doubt((dose,), message)


def _stopped_counting(evidence: Evidence, roles: Spec, series: Series) -> Iterator[Doubt]:
    """A whole group with no last count may have had nothing new, or may not have been counted."""
    if evidence.series_rows is None:
        return
    group, is_blank = series.design.group, evidence.series_rows[:, -1] < 0
    stopped = np.bincount(group.codes, ~is_blank) == 0
    had_room = np.bincount(group.codes, series.y[:, -1] < series.n[:, -1]) > 0
    if (stopped & had_room).any() and not stopped.all():
        name, date = group.levels[int((stopped & had_room).argmax())], series.design.dates[-1]
        message = (
            f"{quoted(name)} has no count at {quoted(date)}, which was taken as 0 new. If it was not counted, analyse "
            "an earlier date, and do not compare its speed."
        )
        yield Doubt(roles.dates[-1:] or (str(roles.time),), message)
