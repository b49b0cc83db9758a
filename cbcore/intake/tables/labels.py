"""Columns of labels: units, groups and blocks."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from cbcore.intake.meaning.column_names import DESIGN_KINDS, is_time, kind_of
from cbcore.intake.table import Column, LineError, Table, as_numbers, distinct
from cbcore.model.arrays import Bools, Ints
from cbcore.text import listed, quoted

# Narrower than the missing codes of counts, since "None", "-" and "Na" are all names of treatments.
_NO_LABEL = re.compile(r"|NA|NaN|nan|N/A|n/a|<NA>|#N/A|#[A-Z/0]+[!?]")
_MANY = 20_000


def levels(table: Table, name: str) -> tuple[Ints, list[str]]:
    """Each row's index into the column's labels. Spellings that look the same, such as 1 and 1.0, are one label."""

    def merged() -> tuple[Ints, list[str]]:
        codes, spellings = distinct(table.columns[name])
        numbers: dict[str, int] = {}
        same = np.array([numbers.setdefault(_tidy(spelling), len(numbers)) for spelling in spellings])
        return same[codes] if len(numbers) < len(spellings) else codes, list(numbers)

    return table.kept("levels", name, merged)


def label_codes(table: Table, name: str) -> Ints:
    """Equal for equal labels. A column of mostly different cells is not worth reading cell by cell."""
    column = table.columns[name]
    if len(column[:_MANY].unique()) > _MANY / 2:
        return column.dictionary_encode().indices.to_numpy().astype(np.int64)
    return levels(table, name)[0]


def is_rising(table: Table, name: str) -> bool:
    """Whether the column is whole numbers that rise from each row to the next, which is quick to see."""
    if not table.digits(name).all():
        return False
    numbers = as_numbers(table.columns[name])
    return bool((numbers[1:] > numbers[:-1]).all())


def unlabelled(labels: list[str]) -> Bools:
    return np.array([bool(_NO_LABEL.fullmatch(label)) for label in labels])


def required_levels(table: Table, name: str, rows: Ints) -> tuple[Ints, list[str]]:
    """The same for some rows, each of which must have a label."""
    codes, labels = levels(table, name)
    codes = codes[rows]
    if (lacking := unlabelled(labels)[codes]).any():
        row = int(rows[lacking.argmax()])
        found = quoted(table.cell(name, row)) if table.cell(name, row) else "nothing"
        message = f"{table.place(row)} has {found} in column {quoted(name)}. Give every row its label."
        raise LineError(message, table.lines_to_drop(rows[lacking]))
    return codes, labels


def labels_in(column: Column) -> list[str]:
    return list(dict.fromkeys(map(_tidy, column.unique().to_pylist())))


def rows_labelled(table: Table, name: str, wanted: Collection[str]) -> Bools:
    codes, labels = levels(table, name)
    chosen = set(map(_tidy, wanted))
    return np.array([label in chosen for label in labels])[codes]


def with_labels_filled(table: Table, labels: Iterable[str], leaving: Collection[str]) -> Table:
    """Fill down the `labels`, and any other column that may be part of the design."""
    likely = [name for name in table.columns if kind_of(name) in (*DESIGN_KINDS, None) or is_time(name)]
    for name in dict.fromkeys([*labels, *likely]):
        if name in table.columns and name not in leaving:
            table = filled_down(table, name)
    return table


def filled_down(table: Table, name: str) -> Table:
    """With the column's gaps filled, if each label is written once at the top of its rows."""
    column = table.columns[name]
    written = pc.binary_length(column).to_numpy() > 0
    if not written[0] or not 2 <= written.sum() <= 0.6 * written.size:
        return table
    # A label that follows itself was written on each of its rows, so the gaps mean something else.
    if (np.diff(distinct(column.filter(written))[0]) == 0).any():
        return table
    filled = column.take(np.flatnonzero(written)[written.cumsum() - 1])
    return replace(table, columns={**table.columns, name: filled}, unfilled={**table.unfilled, name: column})


def filling_notes(table: Table, used: Collection[str]) -> list[str]:
    return [
        f"Empty cells in column {quoted(name)} were given the label above them."
        for name in table.unfilled
        if name in used
    ]


def case_note(table: Table, name: str) -> str | None:
    """'Control' and 'control' may be a slip, but genotypes 'Aa' and 'AA' are not, so they are only pointed out."""
    by_letters: dict[str, list[str]] = {}
    for label in levels(table, name)[1]:
        by_letters.setdefault(unicodedata.normalize("NFKC", label).casefold().rstrip(".,;:"), []).append(label)
    twins = next((labels for labels in by_letters.values() if len(labels) > 1), None)
    return f"{listed(map(quoted, twins))} in column {quoted(name)} count as different labels." if twins else None


def _tidy(label: str) -> str:
    if not label.isascii():
        label = unicodedata.normalize("NFC", label).replace("\u200b", "")
        label = "".join(str(unicodedata.decimal(char, char)) for char in label)
    return label[:-2] if label.endswith((".0", ",0")) and label[:-2].isdecimal() else " ".join(label.split())
