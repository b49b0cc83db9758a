"""Validated counts and their design, with an account of how they were read."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cbcore.design.design import Design
from cbcore.design.trial import Series, Trial
from cbcore.intake.column_roles import LABEL, UNUSED, ColumnRole, are_plainly_named, column_roles
from cbcore.intake.doubts.doubt import MOST_DOUBTS, Doubt
from cbcore.intake.doubts.of_blanks import blank_doubts
from cbcore.intake.doubts.of_counts import count_doubts, own_n_doubts
from cbcore.intake.doubts.of_design import design_doubts
from cbcore.intake.evidence import Evidence
from cbcore.intake.meaning.cell_text import is_prose
from cbcore.intake.meaning.column_names import Kind
from cbcore.intake.table import LeftOut, Table
from cbcore.intake.tables.from_grid import ABOVE, BELOW
from cbcore.intake.tables.labels import labels_in, required_levels
from cbcore.intake.tidy import tidy_frame
from cbcore.lazy import lazy
from cbcore.model.arrays import Bools, Floats, Ints
from cbcore.model.sample import Sample, tally
from cbcore.spec.spec import Spec
from cbcore.text import Words, counted, listed, quoted

_MOST_UNUSED = 30


@dataclass(frozen=True, eq=False, repr=False)
class Response:
    """A further count, or a measurement."""

    name: str
    dataset: "Dataset"
    rows: Ints  # those of the table that have it
    notes: tuple[str, ...]
    by_row: Floats | None = None  # a measurement for each row of the table, with the plants of a unit averaged


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """With dates, the arrays are for the date analysed, and `series` has them all."""

    table: Table
    roles: Spec
    rows: Ints  # each entry's row in the table
    y: Ints
    n: Ints
    weights: Ints | None
    left_out: tuple[LeftOut, ...]
    notes: tuple[str, ...]
    design: Design
    series: Series | None = None
    evidence: Evidence | None = None
    responses: tuple[Response, ...] = ()  # after the leading count
    frame_of_responses: Callable[["Dataset"], Any] | None = None
    amounts: Floats | None = None  # each unit's, if the response is a measurement. Nothing is then counted.

    def __repr__(self) -> str:
        doubts = f"; {counted(len(self.doubts), 'doubt')}" if self.doubts else ""
        return f"<Dataset of {self.design.description}; {self.roles.describe()}{doubts}>"

    @lazy
    def columns(self) -> tuple[ColumnRole, ...]:
        """Every column of the file, with its role."""
        return column_roles(self.evidence.asked.headings, self.roles, self.evidence) if self.evidence else ()

    @lazy
    def doubts(self) -> tuple[Doubt, ...]:
        """Where the data suggest another reading, the weightiest first."""
        if self.evidence is None:
            return ()
        of_counts = count_doubts(self.evidence, self.roles, self.y, self.n)
        of_design = design_doubts(self.evidence, self.roles, self.design, self.y)
        of_blanks = blank_doubts(self.evidence, self.roles, self.series)
        further = {one.name: one.dataset.evidence for one in self.responses if one.dataset.evidence}
        of_responses = own_n_doubts(self.evidence, self.roles, further)
        return tuple(islice(chain(of_counts, of_responses, of_blanks, of_design), MOST_DOUBTS))

    def doubts_beyond(self, accepted: Collection[str]) -> list[Doubt]:
        """Those that are about other columns than these."""
        return [doubt for doubt in self.doubts if set(doubt.columns) - set(accepted)]

    @property
    def title(self) -> str | None:
        """The sheet's own: a line of words by itself, at the top."""
        first = next((part.texts[0].lstrip("# ") for part in self.left_out if part.reason == ABOVE), "")
        return first if " | " not in first and is_prose(first) else None

    @property
    def is_plain(self) -> bool:
        """Whether the reading can go unseen by its owner: a bare list, a table as read, or plain names and no doubt."""
        if self.evidence is None or len(self.columns) == 1 or self.table.stated:
            return True
        return are_plainly_named(self.columns, self.evidence) and not self.doubts

    @property
    def has_plain_groups(self) -> bool:
        """Whether the treatments were named, or guessed from their headings and not from their values alone.

        A doubt about anything else, such as the blocks or the control, is no reason to pool them.
        """
        if any("groups" in remedy.settings for doubt in self.doubts for remedy in doubt.remedies):
            return False
        groups = tuple(column for column in self.columns if column.name in self.roles.groups)
        return self.evidence is None or are_plainly_named(groups, self.evidence)

    @lazy
    def sample(self) -> Sample:
        return tally(self.y, self.n, self.weights)

    @lazy
    def trial(self) -> Trial:
        return Trial.of(self.y, self.design)

    @property
    def words(self) -> Words:
        return self.design.words

    def worded(self, words: Words) -> "Dataset":
        """With other names for its units, trials and successes."""
        return self.with_design(words=words)

    def with_design(self, **changes: Any) -> "Dataset":
        series = self.series and replace(self.series, design=replace(self.series.design, **changes))
        return replace(self, design=replace(self.design, **changes), series=series)

    def labels(self, name: str) -> NDArray[np.object_]:
        """Each entry's value in a column of groups or blocks."""
        codes, labels = required_levels(self.table, name, self.rows)
        return np.array(labels, dtype=object)[codes]

    def group_labels(self) -> NDArray[np.object_]:
        return np.column_stack([self.labels(name) for name in self.roles.groups])

    def varies(self, name: str) -> bool:
        return len(labels_in(self.table.columns[name].take(self.rows))) > 1

    @property
    def has_subsamples(self) -> bool:
        return self.design.plot is not None

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row a unit and date, whose counts are totals so far."""
        if self.responses and self.frame_of_responses:
            return self.frame_of_responses(self)
        return tidy_frame(self.roles, self.series or Trial(self.y, self.design), self.rows, self.evidence)

    def lines_with(self, y: int, n: int, most: int = 8, group: str | None = None) -> str:
        """Where the units with this count are."""
        chosen, groups = (self.y == y) & (self.n == n), self.design.group
        if group in groups.levels:
            chosen &= groups.codes == groups.levels.index(group)
        return self.lines_of(chosen, most)

    def lines_of(self, units: Bools, most: int = 8) -> str:
        """Where some units are, if each has a line of its own."""
        lines = self.table.lines
        if self.weights is not None or (lines.size > 1 and lines[0] == lines[1]):
            return ""
        return _lines(lines[self.rows[units]], most)

    def unit_lines(self, units: Ints) -> list[int]:
        """The lines of some of the units of `trial`."""
        return self.table.lines[self._rows_of(units)].tolist()

    def unit_labels(self, units: Ints) -> list[dict[str, str]]:
        """The owner's labels of some of the units of `trial`, by column."""
        rows, table = self._rows_of(units), self.table
        own = [column.name for column in self.columns if column.role in (LABEL, "unit")]
        own += self.evidence.units.of_kind(Kind.BLOCK) if self.evidence else []  # a replicate's number
        names = [name for name in dict.fromkeys([*own, *self.roles.labels]) if name != self.roles.time]
        cells = {name: table.columns[name].take(rows).to_pylist() for name in names}
        return [{name: own[at] for name, own in cells.items() if own[at]} for at in range(rows.size)]

    def unit_names(self, units: Ints) -> list[str]:
        """Such as "dish 7, lot A", or else their place."""
        table, names = self.table, []
        for row, labels in zip(self._rows_of(units).tolist(), self.unit_labels(units), strict=True):
            place = f"{self.words.unit.capitalize()} {row + 1:,}" if table.is_list else table.place(row)
            names.append(", ".join(f"{name} {cell}" for name, cell in labels.items()) or place)
        return names

    def _rows_of(self, units: Ints) -> Ints:
        return (self.rows if self.weights is None else self.rows[self.weights > 0])[units]

    def remarks(self) -> list[str]:
        """All that the user should know about the reading, a sentence or two each."""
        return [*self.reading_notes(), *filter(None, [self.unused_note]), *(f"Doubt: {one}" for one in self.doubts)]

    def reading_notes(self) -> list[str]:
        """What was done to the rows and cells."""
        word, noun = self.table.line_word, "value" if self.table.is_list else "row"
        # Another response may still use a row that the leading count lacks.
        own, used = f" for {quoted(self.roles.count_name)}", [self.table.lines[one.rows] for one in self.responses]
        left_out = [
            f"Left out {counted(part.lines.size, 'row' if part.reason in (ABOVE, BELOW) else noun)}"
            f"{own if any(np.isin(part.lines, lines).any() for lines in used) else ''} ({part.reason}): "
            f"{word}{'' if part.lines[0] == part.lines[-1] else 's'} {_lines(part.lines, 10)}."
            for part in self.left_out
        ]
        return [*self.notes, *left_out]

    @property
    def guessed_note(self) -> str | None:
        """The parts of the design that nobody named."""
        guessed = [one for one in self.columns if one.guessed and one.name in self.roles.labels]
        taken = [f"{quoted(one.name)} as {one.role.replace('_', ' ')}" for one in guessed]
        return f"Guessed: {listed(taken, _MOST_UNUSED)}." if taken else None

    @property
    def unused_note(self) -> str | None:
        unused = [quoted(column.name) for column in self.columns if column.role == UNUSED]
        return f"Not used: {listed(unused, _MOST_UNUSED)}." if unused else None


def _lines(lines: Ints, most: int) -> str:
    lines = lines[np.diff(lines, prepend=0) > 0]
    return listed(map(str, lines[:most]), most, lines.size)
