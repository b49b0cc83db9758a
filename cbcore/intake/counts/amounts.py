"""A column of measurements to numbers."""

import numpy as np

from cbcore import numerals
from cbcore.intake.counts.validation import chosen_mark, possible_marks
from cbcore.intake.meaning.cell_text import is_missing
from cbcore.intake.table import LineError, Table, distinct
from cbcore.model.arrays import Floats
from cbcore.text import quoted

_LARGEST = 1e100  # so that a sum of squares cannot overflow


def read_amounts(table: Table, name: str, decimal: str | None) -> tuple[Floats, tuple[str, ...]]:
    """A number for each row, or nan where it is missing or not in use; and any note on how they were read."""
    codes, cells = distinct(table.columns[name])
    is_used = np.bincount(codes, table.in_use, len(cells)) > 0
    texts = [cell.removesuffix("%").rstrip() if used else "" for cell, used in zip(cells, is_used, strict=True)]
    notes: tuple[str, ...] = ()
    if doubtful := next(filter(numerals.doubtful_mark, texts), None):
        if table.stated:  # the table as read has no thousands marks
            decimal = numerals.doubtful_mark(doubtful)
        elif decimal is None:
            evident = frozenset(filter(None, map(numerals.decimal_mark, texts)))
            decimal, note = chosen_mark(table, possible_marks(table, evident), doubtful, [name])
            notes = () if decimal == numerals.doubtful_mark(doubtful) else (note,)
    values = np.array([numerals.number(text, decimal or ".") for text in texts], dtype=float)
    bad = (~(np.abs(values) < _LARGEST) & ~np.array(list(map(is_missing, texts))))[codes] & table.in_use
    if bad.any():
        row = int(bad.argmax())
        fault = "is not a number" if np.isnan(values[codes[row]]) else "is too large"
        raise LineError(
            f"{table.place(row)}: {quoted(table.cell(name, row))} in column {quoted(name)} {fault}. Correct it, or "
            "write NA if it is missing.",
            table.lines_to_drop(bad),
        )
    return np.where(table.in_use, values[codes], np.nan), notes
