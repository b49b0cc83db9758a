"""What a column's values look like, judged from the first rows."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from cbcore import numerals
from cbcore.intake.meaning import cell_text
from cbcore.intake.meaning.cell_text import FIRST_YEAR, LAST_YEAR, LEAST_FOR_PATTERN
from cbcore.intake.meaning.column_names import DESIGN_KINDS, Kind, is_summary_label, kind_of, words_of
from cbcore.intake.table import Table
from cbcore.lazy import lazy
from cbcore.model.arrays import Floats, Ints

_ROWS = 300


@dataclass(frozen=True, eq=False)
class Profile:
    name: str
    kind: Kind | None
    cells: list[str]
    texts: list[str]  # the cells that are not missing
    values: Floats  # a number for each row, or nan
    is_numeric: bool
    is_fraction: bool
    is_answer: bool

    @property
    def numbers(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    @property
    def amounts(self) -> Floats:
        """As `values`, with 35% as 35."""
        if not self.has_percent_signs:
            return self.values
        return np.array([numerals.number(cell.removesuffix("%").rstrip()) for cell in self.cells], dtype=float)

    @property
    def is_value(self) -> bool:
        return self.is_numeric or self.is_answer

    @property
    def has_percent_signs(self) -> bool:
        return self.is_numeric and 2 * sum(text.endswith("%") for text in self.texts) > len(self.texts)

    @property
    def is_binary(self) -> bool:
        return self.is_answer or (self.is_numeric and not self.is_fraction and set(self.numbers) <= {0, 1})

    @property
    def is_whole(self) -> bool:
        return 2 * (self.numbers % 1 != 0).sum() <= self.numbers.size

    @lazy
    def levels(self) -> int:
        return len(set(self.texts))

    @property
    def repeats(self) -> bool:
        return 2 * self.levels <= self.values.size

    @property
    def runs(self) -> bool:
        """Whether a row mostly has the label of the row above."""
        return 2 * sum(a == b for a, b in pairwise(self.texts)) >= len(self.texts)

    @property
    def is_year(self) -> bool:
        return bool(self.numbers.size and ((self.numbers >= FIRST_YEAR) & (self.numbers <= LAST_YEAR)).all())

    @property
    def is_ladder(self) -> bool:
        """Numbers in order, mostly one apart: plot numbers, or the counts of a frequency table."""
        steps = np.diff(self.numbers)
        in_order = (steps > 0).all() or (steps.size > 2 and (steps == -1).all())
        return bool(steps.size and in_order and 2 * (np.abs(steps) == 1).sum() >= steps.size)

    @property
    def is_numbering(self) -> bool:
        """1, 2, 3...; the same shuffled; 1, 1, 2, 2...; or 1, 2, 3, 1, 2, 3."""
        numbers = self.numbers
        if self.is_binary or numbers.size < LEAST_FOR_PATTERN:
            return (
                not self.is_binary
                and numbers.size > 1
                and bool((np.diff(numbers) == 1).all() and numbers[0] % 100 <= 1)
            )
        if self.is_ladder:
            return True
        levels, times = np.unique(numbers, return_counts=True)
        if levels.size < 2 or not (np.diff(levels) == 1).all():
            return False
        runs = numbers[np.r_[True, np.diff(numbers) != 0]]
        cycles = (runs == np.resize(levels, runs.size)).all()
        return bool(times.max() == 1 or (cycles and levels[0] == 1 and (runs.size > levels.size or np.ptp(times) == 0)))

    @property
    def is_numbered(self) -> bool:
        """Every label is a number or ends in one, as T1 does, so none says what it stands for."""
        return all(text[-1].isdigit() for text in self.texts)

    @property
    def may_be_counted(self) -> bool:
        """As opposed to a code, a label or a measurement."""
        is_label = self.kind in (*DESIGN_KINDS, Kind.OTHER, Kind.PROPORTION) or self.is_numbering or self.is_year
        return self.is_value and self.is_whole and not is_label and (self.kind is not Kind.POSITION or self.levels == 1)

    def rises_with(self, other: "Profile") -> bool:
        both = ~np.isnan(self.values + other.values)
        ours, theirs = (
            values[both] - values[both].sum() / max(1, both.sum()) for values in (self.values, other.values)
        )
        return bool(ours @ theirs >= 0.7 * np.sqrt((ours @ ours) * (theirs @ theirs)))

    def covers(self, other: "Profile") -> bool:
        """Whether this could be the other's n."""
        return not (self.values < other.values).any() and bool((self.values > 0).any())


def profiles(table: Table) -> dict[str, Profile]:
    return table.kept("profiles", "", lambda: _profiles(table))


def profiled_rows(table: Table) -> Ints:
    """The first rows in use, without totals or the header again."""

    def ordinary() -> Ints:
        rows = np.arange(min(len(table), _ROWS)) if table.set_aside is None else np.flatnonzero(table.in_use)[:_ROWS]
        head = {name: column.take(rows).to_pylist() for name, column in table.columns.items()}
        texts = {text for cells in head.values() for text in cells}
        odd = {name for name, cells in head.items() if name in cells} | set(filter(is_summary_label, texts))
        odd = {text for text in odd if not cell_text.is_value(text)}
        is_ordinary = np.array([odd.isdisjoint(row) for row in zip(*head.values(), strict=True)])
        return rows[is_ordinary] if is_ordinary.any() else rows

    return table.kept("profiled rows", "", ordinary)


def _profiles(table: Table) -> dict[str, Profile]:
    rows = profiled_rows(table)
    found = {
        name: _profile(name, table.has_header, cells.take(rows).to_pylist()) for name, cells in table.columns.items()
    }
    counted = {tuple(words_of(name)) for name, column in found.items() if column.kind is Kind.OUTCOME}
    for name, column in found.items():
        # Alone, "no germinated" is their number. Beside "germinated", it is the rest.
        first, *rest = words_of(name) or [""]
        if first == "no" and "." not in name and tuple(rest) in counted:
            found[name] = replace(column, kind=Kind.FAILURES)
    if (tot := next((name for name in found if words_of(name) == ["tot"]), None)) and not _is_total(found, tot):
        found[tot] = replace(found[tot], kind=Kind.FAILURES)
    if "N" in found and ("P" in found or "K" in found):
        # Fertiliser rates, and not the n and k of a count.
        found |= {name: replace(found[name], kind=Kind.TREATMENT) for name in "NPK" if name in found}
    return found


def _is_total(found: dict[str, Profile], name: str) -> bool:
    """ "Tot" is German for dead, and short for total. It is the total if it can be, and there is no other."""
    outcomes = [column for column in found.values() if column.kind in (Kind.OUTCOME, Kind.COUNT, Kind.LETTER)]
    in_german = any("lebend" in other.lower() for other in found)
    has_total = any(column.kind is Kind.TRIALS and other != name for other, column in found.items())
    return not in_german and not has_total and (not outcomes or any(map(found[name].covers, outcomes)))


def _profile(name: str, named: bool, column: list[str]) -> Profile:
    texts = [text for text in column if not cell_text.is_missing(text)]
    unnamed = not named or (name.startswith("column ") and name[7:].isdecimal())
    known = {
        text: (cell_text.is_numeric(text), cell_text.fraction_parts(text), cell_text.answer(text))
        for text in set(texts)
    }
    numbers = {text: numerals.number(text) for text in known}
    return Profile(
        name=name,
        kind=None if unnamed else kind_of(name),
        cells=column,
        texts=texts,
        values=np.array([numbers.get(text) for text in column], dtype=float).clip(-1e18, 1e18),
        is_numeric=2 * sum(known[text][0] for text in texts) >= len(texts) > 0,
        is_fraction=2 * sum(known[text][1] is not None for text in texts) >= len(texts) > 0,
        is_answer=3 * sum(known[text][2] is not None for text in texts) >= 2 * len(texts) > 0,
    )
