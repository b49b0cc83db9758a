"""Rows such as 'Block 1' that head the rows beneath them, turned into a column."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from cbcore.intake.meaning import cell_text
from cbcore.intake.meaning.column_names import Kind, is_summary_label, kind_of
from cbcore.intake.table import Table, flags, strings, unique_name
from cbcore.intake.tables.from_grid import ABOVE
from cbcore.model.arrays import Bools
from cbcore.text import quoted

_OF_DESIGN = (Kind.BLOCK, Kind.CONTEXT, Kind.TREATMENT)
_MOST_HEADINGS = 1000
_UNNAMED = "heading"


def with_heading_column(table: Table) -> Table:
    """The heading rows stay in the table, set aside, so that its rows keep their numbers. The new column comes last.

    The first heading may stand above the header, where that comes again under each.
    """
    first, *others = table.columns
    is_alone = _alone(table, first, others)
    if not others or not 0 < is_alone.sum() <= _MOST_HEADINGS:
        return table
    rows = np.flatnonzero(is_alone)
    texts = dict(zip(rows.tolist(), table.columns[first].take(rows).to_pylist(), strict=True))
    titles = [part.texts[-1] for part in table.left_out if part.reason == ABOVE]
    if 0 not in texts and titles:
        texts = {-1: titles[0]} | texts
    name, headings = _headings(table, first, is_alone, texts)
    if len(set(headings.values())) < 2 or min(headings) > 0:
        headings = {}
    table = replace(table, stray_headings=_strays(table, first, is_alone, texts, headings))
    if not headings:
        return table
    starts = np.array(list(headings))
    column = strings(headings.values()).take(np.searchsorted(starts, np.arange(len(table)), "right") - 1)
    name, is_heading = unique_name(name, table.columns), np.isin(np.arange(len(table)), starts)
    return replace(
        table,
        columns={**table.columns, name: column},
        set_aside=is_heading,
        left_out=table.left_out + table.leaving_out(f"headings, which make the column {quoted(name)}", is_heading),
    )


def _alone(table: Table, first: str, others: list[str]) -> Bools:
    """The rows with nothing but their first cell."""
    rows = flags(pc.not_equal(table.columns[first], ""))
    for name in others:
        if rows.any():
            rows = rows & flags(pc.equal(table.columns[name], ""))
    return rows


def _headings(table: Table, first: str, is_alone: Bools, texts: dict[int, str]) -> tuple[str, dict[int, str]]:
    """The new column's name, and the headings by row. A label whose counts are missing stands alone too.

    So a heading opens or ends with a word such as 'Block' that the column's labels lack, or is a word among numbers.
    """
    worded = {row: text for row, text in texts.items() if cell_text.is_word(text) and not is_summary_label(text)}
    opening = next(iter(worded.values()), "").replace(":", " ").split()
    labels = table.columns[first].filter(~is_alone)[:_MOST_HEADINGS].to_pylist()
    for word in (*opening[:1], *opening[-1:]):
        word = word.rstrip("0123456789 .-_")
        if kind_of(word) in _OF_DESIGN and not any(word in label for label in labels):
            return word, {row: text for row, text in worded.items() if word.casefold() in text.casefold()}
    is_among_numbers = -1 not in worded and 2 * sum(map(cell_text.is_numeric, labels)) > len(labels)
    names = {row: text for row, text in worded.items() if not cell_text.opens_remark(text)}
    return _UNNAMED, names if is_among_numbers else {}


def _strays(table: Table, first: str, is_alone: Bools, texts: dict[int, str], taken: dict[int, str]) -> dict[int, str]:
    """By line, the lone words that may be headings too: misspelt ones, or a second level, as of blocks in sites."""
    labels = set(table.columns[first].filter(~is_alone).unique().to_pylist())
    return {
        int(table.lines[row]): text
        for row, text in texts.items()
        if row not in taken and 0 <= row < len(table) - 1 and text not in labels and cell_text.is_word(text)
        if not is_summary_label(text) and (taken or kind_of(text.rstrip("0123456789 .-_:")) is Kind.BLOCK)
    }
