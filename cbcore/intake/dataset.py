"""Validated counts, with an account of how they were read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cbcore.intake.meaning.column_names import Kind, kind_of
from cbcore.intake.roles import Roles
from cbcore.intake.table import LeftOut, Table
from cbcore.intake.tables.labels import labels_in, levels, required_levels
from cbcore.model.arrays import Ints
from cbcore.model.sample import Sample, tally
from cbcore.text import Words, counted, listed, quoted


@dataclass(frozen=True, eq=False)
class Dataset:
    table: Table
    roles: Roles
    rows: Ints  # each entry's row in the table
    y: Ints
    n: Ints
    weights: Ints | None
    left_out: tuple[LeftOut, ...]
    notes: tuple[str, ...]

    @cached_property
    def sample(self) -> Sample:
        return tally(self.y, self.n, self.weights)

    @property
    def words(self) -> Words:
        name = str(self.roles.count)
        says_what = kind_of(name) in (Kind.OUTCOME, Kind.FAILURES) and len(name) <= 40
        return Words(outcome=f"were counted as {quoted(name)}") if says_what else Words()

    def labels(self, name: str) -> NDArray[np.object_]:
        """Each entry's value in a column of groups or blocks."""
        codes, labels = required_levels(self.table, name, self.rows)
        return np.array(labels, dtype=object)[codes]

    def group_labels(self) -> NDArray[np.object_]:
        return np.column_stack([self.labels(name) for name in self.roles.groups])

    def varies(self, name: str) -> bool:
        return len(labels_in(self.table.columns[name].take(self.rows))) > 1

    @cached_property
    def has_subsamples(self) -> bool:
        """Whether some group has several units in one block."""
        if not self.roles.groups or not self.roles.block:
            return False
        plot = np.zeros(self.rows.size, dtype=np.int64)
        for name in (*self.roles.groups, self.roles.block):
            codes, labels = levels(self.table, name)
            plot = np.unique(plot * len(labels) + codes[self.rows], return_inverse=True)[1]
        return bool(np.bincount(plot, self.weights).max() > 1)

    def lines_with(self, y: int, n: int, most: int = 8) -> str:
        """Where the units with this count are, if each has a line of its own."""
        lines = self.table.lines
        if self.weights is not None or (lines.size > 1 and lines[0] == lines[1]):
            return ""
        return _lines(lines[self.rows[(self.y == y) & (self.n == n)]], most)

    def remarks(self) -> list[str]:
        """All that the user should know about the reading, a sentence each."""
        word = self.table.line_word
        left_out = [
            f"Left out {counted(part.lines.size, 'row')} ({part.reason}): "
            f"{word}{'' if part.lines[0] == part.lines[-1] else 's'} {_lines(part.lines, 10)}."
            for part in self.left_out
        ]
        return [*self.notes, *left_out]


def _lines(lines: Ints, most: int) -> str:
    lines = lines[np.diff(lines, prepend=0) > 0]
    return listed(map(str, lines[:most]), most, lines.size)
