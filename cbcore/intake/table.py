"""A table as it was read: every cell still text, every row with the line that it came from."""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cbcore.errors import DataError
from cbcore.lazy import lazy
from cbcore.model.arrays import Bools, Floats, Ints
from cbcore.text import folded, listed, quoted

Column = Any  # an Arrow array of strings
QUOTED_ROWS = 200
T = TypeVar("T")


class LineError(DataError):
    """An error that leaving out its `lines` would settle."""

    def __init__(self, message: str, lines: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.lines = tuple(lines)


@dataclass(frozen=True, eq=False)
class LeftOut:
    """Rows left out for one reason, with the text of the first few."""

    reason: str
    lines: Ints
    texts: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Origin:
    """Where the rows of a stacked table came from."""

    rows: Ints
    columns: Ints  # places in `names`
    names: tuple[str, ...]
    label: str  # the new column that says which of those a row is from
    count: str  # and the one that holds their cells


@dataclass(frozen=True, eq=False)
class Table:
    columns: Mapping[str, Column]
    lines: Ints
    has_header: bool = True
    separator: str | None = None
    in_sheet: bool = False
    left_out: tuple[LeftOut, ...] = ()
    notes: tuple[str, ...] = ()
    origin: Origin | None = None
    stated: Mapping[str, Any] = field(default_factory=dict)  # roles that the header gives outright
    orders: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # of a DataFrame's ordered categoricals
    set_aside: Bools | None = None  # the rows that the owner left out
    unfilled: Mapping[str, Column] = field(default_factory=dict)  # columns as typed, before labels were filled down
    short_names: Mapping[str, str] = field(default_factory=dict)  # a column answers to its name without a spanning row
    stray_headings: Mapping[int, str] = field(default_factory=dict)  # by line: those that made no column

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def in_use(self) -> Bools:
        return np.ones(len(self), dtype=bool) if self.set_aside is None else ~self.set_aside

    @property
    def is_list(self) -> bool:
        """Whether a line holds several counts, with no columns to tell them apart."""
        return self.origin is None and len(self) > 1 and self.lines[0] == self.lines[1]

    def lines_to_drop(self, rows: Any) -> tuple[int, ...]:
        """The lines that an error is about, unless leaving them out would take a whole list with them."""
        return () if self.is_list else tuple(np.unique(self.lines[rows]).tolist())

    @property
    def line_word(self) -> str:
        return "row" if self.in_sheet else "line"

    def place(self, row: int) -> str:
        """Where the user's editor shows this row."""
        place = f"{self.line_word.capitalize()} {self.lines[row]}"
        first, last = np.searchsorted(self.lines, [self.lines[row], self.lines[row] + 1])
        return f"{place} (value {row - first + 1})" if last - first > 1 and not self.origin else place

    def cell(self, name: str, row: int) -> str:
        return self.columns[name][row].as_py()

    def written_at(self, name: str, row: int) -> tuple[str, int]:
        """A cell's column and row before any stacking."""
        if self.origin is None:
            return name, row
        column = self.origin.names[self.origin.columns[row]] if name == self.origin.count else name
        return column, int(self.origin.rows[row])

    def find(self, name: str) -> str:
        """The column that a user means: by name, in any case, or by its number from 1."""
        if name in self.columns:
            return name
        if self.short_names.get(name) in self.columns:
            return self.short_names[name]
        alike = [known for known in self.columns if folded(known) == folded(name.strip())]
        if len(alike) == 1:
            return alike[0]
        if name.isdecimal() and len(name) < 5 and 1 <= int(name) <= len(self.columns):
            return list(self.columns)[int(name) - 1]
        raise self.no_column(name)

    def has(self, name: str) -> bool:
        try:
            return self.find(name) in self.columns
        except DataError:
            return False

    def no_column(self, name: str) -> DataError:
        return DataError(f"There is no column {quoted(name)}. The columns are {listed(map(quoted, self.columns), 20)}.")

    def find_range(self, item: str) -> list[str]:
        """One column, or all from A to B for 'A..B'."""
        if item in self.columns or ".." not in item:
            return [self.find(item)]
        names = list(self.columns)
        # A name may itself end in a point, so every place to cut is tried.
        cuts = [(item[:at], item[at + 2 :]) for at in range(len(item)) if item.startswith("..", at)]
        ends = next((cut for cut in cuts if set(cut) <= set(names)), cuts[0])
        first, last = sorted(names.index(self.find(end)) for end in ends)
        return names[first : last + 1]

    @lazy
    def _kept(self) -> dict[tuple[str, str], Any]:
        return {}

    def kept(self, what: str, name: str, compute: Callable[[], T]) -> T:
        """Something of a column that several stages need."""
        if (what, name) not in self._kept:
            self._kept[what, name] = compute()
        return self._kept[what, name]

    def digits(self, name: str) -> Bools:
        """Which cells are digits alone. In a large table nearly all are, and need no closer look."""
        return self.kept("digits", name, lambda: flags(pc.ascii_is_decimal(self.columns[name])))

    def leaving_out(self, reason: str, chosen: Bools) -> tuple[LeftOut, ...]:
        rows = np.flatnonzero(chosen)
        if not rows.size:
            return ()
        if self.origin:
            rows = rows[np.diff(self.origin.rows[rows], prepend=-1) > 0]
        shown = zip(*(column.take(rows[:QUOTED_ROWS]).to_pylist() for column in self.columns.values()), strict=True)
        return (LeftOut(reason, self.lines[rows], tuple(map(row_text, shown))),)

    def edited(self, edits: Mapping[tuple[int, str], str]) -> "Table":
        """A copy with cells, keyed by (row, column), replaced."""
        columns, edits = dict(self.columns), {(row, self.find(name)): text for (row, name), text in edits.items()}
        if beyond := [row for row, _ in edits if row not in range(len(self))]:
            raise DataError(f"A correction is for data row {beyond[0] + 1}, which the table lacks.")
        for name in {name for _, name in edits}:
            changes = dict(sorted((row, text.strip()) for (row, column), text in edits.items() if column == name))
            chosen = np.zeros(len(self), dtype=bool)
            chosen[list(changes)] = True
            columns[name] = pc.replace_with_mask(columns[name], pa.array(chosen), strings(changes.values()))
        notes = tuple(
            f"{self.place(row)}, column {quoted(name)}: {quoted(self.cell(name, row))} was corrected to {quoted(text)}."
            for (row, name), text in sorted(edits.items())
        )
        return replace(self, columns=columns, notes=self.notes + notes) if edits else self


def strings(cells: Iterable[str | None]) -> Column:
    return pa.array(list(cells), pa.string())


def unique_name(name: str, taken: Container[str]) -> str:
    copies = (f"{name} ({copy})" if copy > 1 else name for copy in count(1))
    return next(copy for copy in copies if copy not in taken)


def flags(booleans: Any) -> Bools:
    return booleans.fill_null(False).to_numpy(zero_copy_only=False)


def as_numbers(digits: Column) -> Floats:
    """Of cells that are digits alone. Whole numbers are far quicker to parse, where they are short enough."""
    try:
        return digits.cast(pa.int64()).to_numpy().astype(float)
    except pa.ArrowInvalid:
        return digits.cast(pa.float64()).to_numpy()


def joined(column: Column) -> Any:
    """All of a column's cells as a column of one cell, without a copy."""
    _, offsets, data = column.buffers()
    ends = np.frombuffer(offsets, np.int32)[[column.offset, column.offset + len(column)]]
    return pa.StringArray.from_buffers(1, pa.py_buffer(ends), data or pa.py_buffer(b""))


def distinct(column: Column) -> tuple[Ints, list[str]]:
    encoded = column.dictionary_encode()
    return encoded.indices.to_numpy().astype(np.int64), encoded.dictionary.to_pylist()


def row_text(cells: Iterable[str | None]) -> str:
    return " | ".join(cell[:200] for cell in cells if cell)
