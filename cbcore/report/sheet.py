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

    def without(self, *names: str) -> "Sheet":
        kept = [at for at, name in enumerate(self.columns) if name not in names]
        return Sheet(
            self.title, tuple(self.columns[at] for at in kept), [tuple(row[at] for at in kept) for row in self.rows]
        )

    def first(self, most: int) -> "Sheet":
        cut = f" (the first {most:,} of {len(self.rows):,})" if len(self.rows) > most else ""
        return Sheet(self.title + cut, self.columns, self.rows[:most])

    @property
    def file_name(self) -> str:
        return re.sub(r"\W+", "-", self.title.lower())

    def grid(self) -> list[list[str | float]]:
        """The heading and the rows, unrounded. An interval takes two columns."""
        if self.saved:
            return self.saved.grid()
        rows = self.rows[:]
        paired = [any(_is_interval(row[i]) for row in rows) for i in range(len(self.columns))]
        ends = [(", lower", ", upper") if pair else ("",) for pair in paired]
        grid: list[list[str | float]] = [
            [name + end for name, own in zip(self.columns, ends, strict=True) for end in own]
        ]
        for row in rows:
            grid.append([value for cell, pair in zip(row, paired, strict=True) for value in _values(cell, pair)])
        return grid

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


def _is_interval(cell: Cell) -> bool:
    return isinstance(cell, Rounded) and isinstance(cell.value, tuple)


def _values(cell: Cell, paired: bool) -> Sequence[str | float]:
    if isinstance(cell, str):
        return (cell, "") if paired else (cell,)
    return cell.value if isinstance(cell.value, tuple) else (cell.value,)


def _field(value: str | float, decimal_comma: bool) -> str:
    if isinstance(value, str):
        return text.guarded(value)
    return f"{value:.12g}".replace(".", "," if decimal_comma else ".") if math.isfinite(value) else ""


def whole(value: float) -> Rounded:
    return Rounded(value, text.number(value, 0))


def number(value: float, places: int = 2) -> Rounded:
    return Rounded(value, text.number(value, places))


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
