"""Find rows that summarise other rows."""

import numpy as np
import pyarrow.compute as pc

from cbcore.intake.names import SUMMARY_WORDS, is_summary_label
from cbcore.intake.table import Table, flags, joined
from cbcore.model.arrays import Bools, Floats, Ints


def totals_rows(table: Table, value_columns: set[str], y: Floats, n: Floats | None) -> Bools:
    """A label alone is not proof, since a treatment may be called 'Total' or 'Media'. `n` is a column's, if any."""
    totals = np.zeros(len(table), dtype=bool)
    suspects: dict[int, str] = {}
    for name in table.columns:
        rows = _labelled(table, name)
        if 2 * table.digits(name).sum() >= len(table) - rows.size > 0:
            totals[rows] = True  # a word in a column of numbers
        else:
            suspects |= dict.fromkeys(rows.tolist(), name)
    if suspects:
        _confirm(table, suspects, totals, [y] if n is None else [y, n])

    last = len(table) - 1
    if last >= 2 and not totals.any() and y[last] > 0 and y[last] == np.nansum(y[:last]):
        labels = [name for name in table.columns if name not in value_columns]
        unlabelled = bool(labels) and not any(table.cell(name, last) for name in labels)
        # The sum of n may or may not take in the units whose count is missing.
        sums_n = n is not None and n[last] in (np.nansum(n[:last]), np.nansum(n[:last][~np.isnan(y[:last])]))
        totals[last] = (unlabelled and (n is None or sums_n)) or (sums_n and last >= 3)
    return totals


def _labelled(table: Table, name: str) -> Ints:
    worded, column = ~table.digits(name), table.columns[name]
    # One search through all the column's text rules most columns out, far sooner than a search of each cell.
    if not worded.any() or not pc.match_substring_regex(joined(column), f"(?i){SUMMARY_WORDS}").as_py():
        return np.zeros(0, dtype=np.int64)
    matches = pc.match_substring_regex(column.filter(worded), rf"(?i)(^|\PL)({SUMMARY_WORDS})($|\PL)")
    return np.flatnonzero(worded)[flags(matches)]


def _confirm(table: Table, suspects: dict[int, str], totals: Bools, columns: list[Floats]) -> None:
    """Accept a suspect that adds up the rows above it, or that stands at the foot with a label of its own."""
    ordinary = ~totals
    ordinary[list(suspects)] = False
    sums = np.array([np.r_[0, np.cumsum(np.where(ordinary & np.isfinite(v), v, 0))] for v in columns])
    units = np.r_[0, np.cumsum(ordinary)]
    start = 0
    for row in sorted(suspects):
        own = [values[row] for values in columns]
        for first in (start, 0):
            totals[row] |= units[row] - units[first] >= 2 and own == (sums[:, row] - sums[:, first]).tolist()
        start = row + 1
    for row in range(len(table) - 1, max(0, len(table) - 10), -1):
        if row in suspects:
            label = table.cell(suspects[row], row)
            totals[row] |= is_summary_label(label) and flags(pc.equal(table.columns[suspects[row]], label)).sum() == 1
        if not totals[row]:
            break
