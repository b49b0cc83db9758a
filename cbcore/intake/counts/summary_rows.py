"""Find rows that summarise other rows."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from cbcore.intake.meaning.column_names import (
    DOSE_WORDS,
    MEAN_WORDS,
    SUM_WORDS,
    SUMMARY_WORDS,
    Kind,
    is_summary_label,
    kind_of,
    words_of,
)
from cbcore.intake.table import Table, distinct, flags, joined
from cbcore.model.arrays import Bools, Floats, Ints
from cbcore.text import has_word

_MOST_FOOT_ROWS = 100
_DOSE = re.compile(DOSE_WORDS, re.IGNORECASE)
_SUM = re.compile(SUM_WORDS, re.IGNORECASE)
_LEAST_SUMMED = 3  # rows above a labelled total; two may add up to the next by chance
_ROUNDING = 0.5  # a mean may be written as a whole number


def other_rows(
    table: Table, count: str, value_columns: set[str], y: Floats, n: Floats | None
) -> Iterator[tuple[str, Bools]]:
    """The rows that are not data, by reason."""
    if np.isnan(y).any():
        yield "the header again", flags(pc.equal(pc.utf8_lower(table.columns[count]), count.lower())) & np.isnan(y)
        yield "comment", flags(pc.match_substring_regex(next(iter(table.columns.values())), r"^#\s")) & np.isnan(y)
    with np.errstate(invalid="ignore", over="ignore"):
        totals = _totals_rows(table, count, value_columns, y, n)
    yield "totals or means", totals


def _totals_rows(table: Table, count: str, value_columns: set[str], y: Floats, n: Floats | None) -> Bools:
    """A label alone is not proof, since a treatment may be called 'Total' or 'Media'. `n` is a column's, if any."""
    totals = np.zeros(len(table), dtype=bool)
    suspects: dict[int, str] = {}
    for name in table.columns:
        # "Total" over the trials of a second table is a header, which must not pass for a row of totals.
        rows = _labelled(table, name) if name == count or name not in value_columns else np.zeros(0, dtype=np.int64)
        suspects |= dict.fromkeys(rows.tolist(), name)
        if rows.size and 2 * table.digits(name).sum() >= len(table) - rows.size > 0:
            are_treatments = _are_doses(table, name, rows) | _are_named_groups(table, name, rows, y, n)
            totals[rows[~are_treatments]] = True  # a word in a column of numbers
    if suspects:
        _mark_sums(table, suspects, totals, [y] if n is None else [y, n])
        _mark_foot(table, suspects, totals, y)

    last = len(table) - 1
    if last >= 2 and not totals.any() and y[last] > 0 and y[last] == np.nansum(y[:last]):
        labels = [name for name in table.columns if name not in value_columns]
        unlabelled = bool(labels) and not any(table.cell(name, last) for name in labels)
        # The sum of n may or may not take in the units whose count is missing.
        sums_n = n is not None and n[last] in (np.nansum(n[:last]), np.nansum(n[:last][~np.isnan(y[:last])]))
        totals[last] = (unlabelled and (n is None or sums_n)) or (sums_n and last >= _LEAST_SUMMED)
    return totals


def _labelled(table: Table, name: str) -> Ints:
    worded, column = ~table.digits(name), table.columns[name]
    # One search through all the column's text rules most columns out, far sooner than a search of each cell.
    if not worded.any() or not pc.match_substring_regex(joined(column), f"(?i){SUMMARY_WORDS}")[0].as_py():
        return np.zeros(0, dtype=np.int64)
    matches = pc.match_substring_regex(column.filter(worded), rf"(?i)(^|\PL)({SUMMARY_WORDS})($|\PL)")
    return np.flatnonzero(worded)[flags(matches)]


def _are_doses(table: Table, name: str, rows: Ints) -> Bools:
    """Among numbered treatments, 'Max' or 'Sem' (without) is one more, unless it always stands next to statistics."""
    if kind_of(name) is not Kind.TREATMENT:
        return np.zeros(rows.size, dtype=bool)
    index, labels = distinct(table.columns[name].take(rows))
    words = [filter(is_summary_label, words_of(label)) for label in labels]
    may_be_dose = np.array([{bool(_DOSE.match(word)) for word in found} == {True} for found in words])[index]
    # A sum is no such sign, since it follows the highest dose as readily as any other.
    statistic = ~may_be_dose & np.array([not _SUM.search(label) for label in labels])[index]
    run = np.r_[0, np.cumsum(np.diff(rows) > 1)]
    apart = np.bincount(run, statistic)[run] == 0
    return may_be_dose & (np.bincount(index, apart) > 0)[index]


def _are_named_groups(table: Table, name: str, rows: Ints, y: Floats, n: Floats | None) -> Bools:
    """A name such as 'Total kill spray' only holds such a word, and has replicates or an n like the others'."""
    index, labels = distinct(table.columns[name].take(rows))
    is_phrase = np.array([not is_summary_label(label) for label in labels])[index]
    is_whole = np.bincount(index, y[rows] % 1 > 0)[index] == 0
    is_replicated = np.bincount(index)[index] > 1
    has_usual_n = np.zeros(rows.size, dtype=bool) if n is None else np.isin(n[rows], np.delete(n, rows))
    may_be_mean = np.array([has_word(MEAN_WORDS, label) for label in labels])[index]
    return is_phrase & is_whole & (is_replicated | (has_usual_n & ~may_be_mean))


def _mark_sums(table: Table, suspects: dict[int, str], totals: Bools, columns: list[Floats]) -> None:
    """Accept a suspect that adds up the rows above it, or averages them."""
    ordinary = ~totals
    ordinary[list(suspects)] = False
    sums = np.array([np.r_[0, np.cumsum(np.where(ordinary & np.isfinite(v), v, 0))] for v in columns])
    units = np.r_[0, np.cumsum(ordinary)]
    rows = np.array(sorted(suspects))
    own = np.array(columns)[:, rows]
    adds_up = np.zeros(rows.size, dtype=bool)
    labels, index = np.unique([table.cell(suspects[row], row) for row in rows.tolist()], return_inverse=True)
    are_means = np.array([has_word(MEAN_WORDS, label) for label in labels])[index] & (np.bincount(index)[index] > 1)
    for first in (np.r_[0, rows[:-1] + 1], np.zeros_like(rows)):
        above, total = units[rows] - units[first], sums[:, rows] - sums[:, first]
        averages = are_means & (np.abs(own * above - total) <= _ROUNDING * above).all(0)
        adds_up |= (above >= 2) & ((own == total).all(0) | averages)
    # A treatment's count may equal the sum of those above it by chance, but not on each of its rows.
    totals[rows] |= (np.bincount(index, ~adds_up) == 0)[index]


def _mark_foot(table: Table, suspects: dict[int, str], totals: Bools, y: Floats) -> None:
    """Accept a run of summaries under the table. After the first, the rest may have any label of their own."""
    start = max(len(table) // 2, len(table) - _MOST_FOOT_ROWS)
    for row, name in sorted(item for item in suspects.items() if item[0] >= start):
        column = table.columns[name]
        label, *below = column[row:].to_pylist()
        if not is_summary_label(label) or flags(pc.equal(column, label)).sum() > 1:
            continue
        if not any(table.cell(other, row) for other in table.columns if other != name):
            totals[row:] = True  # a heading, such as "Summary"
            return
        above = y[:row][~totals[:row] & np.isfinite(y[:row])]
        is_mean = bool(below and above.size) and abs(y[row] - above.mean()) <= _ROUNDING
        # "Min" or "Max" by itself is as likely to be the last treatment.
        ends_table = all(map(is_summary_label, below)) and (bool(below) or label.lower() not in ("min", "max"))
        if totals[row] or is_mean or ends_table:
            earlier = set(column[:row].unique().to_pylist())
            own = [is_summary_label(text) or (text not in earlier and not re.search(r"\d|^$", text)) for text in below]
            totals[row:] |= [True, *own]
            return
