"""A table of results: rounded for reading, and in full for spreadsheets."""

import csv
import io
import math
from collections.abc import Iterator
from dataclasses import dataclass

from cbcore import text
from cbcore.model.arrays import Interval


@dataclass(frozen=True)
class Rounded:
    """A number or an interval, and how it reads."""

    value: float | Interval
    shown: str

    def __str__(self) -> str:
        return self.shown


Figure = Rounded  # its released name
Cell = str | Rounded


@dataclass(frozen=True)
class Sheet:
    title: str
    columns: tuple[str, ...]
    rows: list[tuple[Cell, ...]]
    saved: "Sheet | None" = None  # what its CSV holds, if that is more

    def without(self, *names: str) -> "Sheet":
        kept = [at for at, name in enumerate(self.columns) if name not in names]
        return Sheet(
            self.title, tuple(self.columns[at] for at in kept), [tuple(row[at] for at in kept) for row in self.rows]
        )

    def to_csv(self, decimal_comma: bool = False) -> bytes:
        """With the byte-order mark that Excel needs for UTF-8. An interval takes two columns."""
        if self.saved:
            return self.saved.to_csv(decimal_comma)
        paired = [any(_is_interval(row[i]) for row in self.rows) for i in range(len(self.columns))]
        file = io.StringIO()
        writer = csv.writer(file, delimiter=";" if decimal_comma else ",")
        ends = [(", lower", ", upper") if pair else ("",) for pair in paired]
        writer.writerow(text.guarded(name + end) for name, own in zip(self.columns, ends, strict=True) for end in own)
        for row in self.rows:
            writer.writerow(
                field for cell, pair in zip(row, paired, strict=True) for field in _fields(cell, pair, decimal_comma)
            )
        return file.getvalue().encode("utf-8-sig")


def _is_interval(cell: Cell) -> bool:
    return isinstance(cell, Rounded) and isinstance(cell.value, tuple)


def _fields(cell: Cell, paired: bool, decimal_comma: bool) -> Iterator[str]:
    if isinstance(cell, str):
        yield from (text.guarded(cell), "")[: 1 + paired]
        return
    for value in cell.value if isinstance(cell.value, tuple) else (cell.value,):
        yield f"{value:.12g}".replace(".", "," if decimal_comma else ".") if math.isfinite(value) else ""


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
