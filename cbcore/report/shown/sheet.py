"""A table of results: rounded for reading, and in full for spreadsheets."""

import csv
import io
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cbcore import text
from cbcore.model.arrays import Interval


@dataclass(frozen=True)
class Rounded:
    """A number or an interval, and how it reads."""

    value: float | Interval
    shown: str

    def __str__(self) -> str:
        return self.shown


@dataclass(frozen=True)
class Lettered(Rounded):
    """A mean with its letters, which a spreadsheet gets in a column of their own."""

    letters: str = ""

    def __str__(self) -> str:
        return f"{self.shown} {self.letters}".rstrip()


Cell = str | Rounded
Row = tuple[Cell, ...]


@dataclass(frozen=True)
class LazyRows(Sequence[Row]):
    """Each is made when it is asked for, so that the first few of very many cost little."""

    items: Sequence[Any]
    row: Callable[[Any], Row]

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, at: Any) -> Any:
        return list(map(self.row, self.items[at])) if isinstance(at, slice) else self.row(self.items[at])


@dataclass(frozen=True)
class Sheet:
    title: str
    columns: tuple[str, ...]
    rows: Sequence[Row]
    saved: "Sheet | None" = None  # what its CSV holds, if that is more
    about: str = ""  # for a list of files, where the title would not be enough
    has_letters: bool = False
    foot: str = ""  # goes under it in every output
    summary_rows: int = 0  # the last few, which sum up the rest

    def without(self, *names: str) -> "Sheet":
        kept = [at for at, name in enumerate(self.columns) if name not in names]
        return Sheet(
            self.title, tuple(self.columns[at] for at in kept), [tuple(row[at] for at in kept) for row in self.rows]
        )

    def first(self, most: int) -> "Sheet":
        """With any rows that sum up."""
        body = len(self.rows) - self.summary_rows
        cut = f" (the first {most:,} of {body:,})" if body > most else ""
        return replace(
            self, title=self.title + cut, rows=[*self.rows[: min(most, body)], *self.rows[body:]], saved=None
        )

    @property
    def file_name(self) -> str:
        return re.sub(r"\W+", "-", self.title.lower())

    def spread(self) -> tuple[list[str], list[list[Cell]]]:
        """The heading and the rows, with an interval, or a mean and its letters, in two columns."""
        rows = self.rows[:]
        ends = [max((_ends(row[i]) for row in rows), key=len, default=("",)) for i in range(len(self.columns))]
        paired = [len(own) > 1 for own in ends]
        header = [name + end for name, own in zip(self.columns, ends, strict=True) for end in own]
        return header, [[part for entry in zip(row, paired, strict=True) for part in _parts(*entry)] for row in rows]

    def grid(self) -> list[list[Any]]:
        """The same, unrounded, as it is saved."""
        header, rows = (self.saved or self).spread()
        return [header, *([cell if isinstance(cell, str) else cell.value for cell in row] for row in rows)]

    def to_frame(self) -> Any:
        import pandas as pd

        header, *rows = replace(self, saved=None).grid()
        return pd.DataFrame([[None if cell == "" else cell for cell in row] for row in rows], columns=header)

    def to_csv(self, decimal_comma: bool = False) -> bytes:
        """With the byte-order mark that Excel needs for UTF-8."""
        file = io.StringIO()
        writer = csv.writer(file, delimiter=";" if decimal_comma else ",")
        writer.writerows([_field(value, decimal_comma) for value in row] for row in self.grid())
        return file.getvalue().encode("utf-8-sig")


def _ends(cell: Cell) -> tuple[str, ...]:
    """Of the headings of the columns that it spreads over."""
    if isinstance(cell, Lettered):
        return "", ", letters"
    return (", lower", ", upper") if isinstance(cell, Rounded) and isinstance(cell.value, tuple) else ("",)


def _parts(cell: Cell, paired: bool) -> Sequence[Cell]:
    if isinstance(cell, Rounded) and isinstance(cell.value, tuple):
        return [Rounded(end, cell.shown) for end in cell.value]
    return (cell, cell.letters if isinstance(cell, Lettered) else "") if paired else (cell,)


def _field(value: str | float, decimal_comma: bool) -> str:
    if not isinstance(value, str):
        value = f"{value:.12g}" if math.isfinite(value) else ""
    if text.is_plain_number(value):
        return value.replace(".", ",") if decimal_comma else value
    return text.guarded(value)


def whole(value: float) -> Rounded:
    return Rounded(value, text.number(value, 0))


def number(value: float, places: int = 2) -> Rounded:
    return Rounded(value, text.number(value, places))


def significant(value: float) -> Rounded:
    """To four figures, as sums of squares are. A cell that has none is left empty."""
    return Rounded(value, text.number(value, text.places_for(abs(value) / 1000)) if math.isfinite(value) else "")


def share(value: float, interval: Interval = (0, 1)) -> Rounded:
    return Rounded(value, text.share_within(value, interval))


def span(interval: Interval) -> Rounded:
    return Rounded(interval, text.span(interval))


def percent(value: float, interval: Interval = (0, 1)) -> Rounded:
    return Rounded(value, text.percent_within(value, interval))


def chance(value: float) -> Rounded:
    return Rounded(value, text.chance(value))


def percent_span(interval: Interval) -> Rounded:
    return Rounded(interval, text.percent_span(interval))


def p_value(value: float) -> Rounded:
    return Rounded(value, text.p_value(value).removeprefix("P ").removeprefix("= "))
