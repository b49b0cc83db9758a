"""The rows that an owner keeps or drops, and a true account of those left out."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from cbcore.errors import DataError
from cbcore.intake.table import LeftOut, Table
from cbcore.intake.tables.labels import filled_down, labels_in, rows_labelled
from cbcore.model.arrays import Bools
from cbcore.text import counted, listed, quoted

Filter = Mapping[str, Collection[str]]
_MOST_CELLS_NAMED = 5


def without_lines(table: Table, lines: Collection[int]) -> Table:
    if not lines:
        return table
    known = np.concatenate([table.lines, *(part.lines for part in table.left_out)])
    last, dropped = int(known.max()), np.array(list(lines))
    if beyond := [line for line in lines if not 1 <= line <= last]:
        raise DataError(f"There is no {table.line_word} {beyond[0]} to leave out. The last is {last}.")
    if idle := dropped[~np.isin(dropped, known)].tolist():
        which = listed(map(str, idle))
        table = replace(table, notes=(*table.notes, f"There were no data to leave out on {table.line_word} {which}."))
    return _set_aside(table, "as you asked", np.isin(table.lines, dropped))


def under_headings(table: Table, keep: Filter) -> Filter:
    """COL=VALUE was cut at its first sign, which may belong to the heading."""
    signed, found = [name for name in table.columns if "=" in name], dict[str, tuple[str, ...]]()
    for column, labels in keep.items():
        for whole in (f"{column}={label}" for label in labels):
            name = max((name for name in signed if whole.startswith(f"{name}=")), key=len, default=column)
            found[name] = (*found.get(name, ()), whole[len(name) + 1 :])
    return found


def keeping(table: Table, keep: Filter) -> Table:
    """Only the rows with one of the listed labels in each column. An empty list keeps all."""
    for column, wanted in keep.items():
        if not wanted:
            continue
        name = table.find(column)
        table = table if table.stated else filled_down(table, name)
        absent = [label for label in wanted if not rows_labelled(table, name, [label]).any()]
        if absent:
            lack = f"No row has {listed(map(quoted, absent), last='or')} in column {quoted(name)}."
            if len(absent) == len(wanted):
                raise DataError(f"{lack} It holds {listed(map(quoted, labels_in(table.columns[name][:1000])))}.")
            table = replace(table, notes=(*table.notes, lack))
        table = _set_aside(table, f"filter on {quoted(name)}", ~rows_labelled(table, name, wanted))
    return table


def _set_aside(table: Table, reason: str, rows: Bools) -> Table:
    in_use = table.in_use & ~rows
    if not in_use.any():
        raise DataError(f"There are no data rows left: every row was left out ({reason}).")
    left_out, notes = account_for(table, reason, table.in_use & rows, in_use)
    return replace(table, set_aside=~in_use, left_out=table.left_out + left_out, notes=table.notes + notes)


def account_for(table: Table, reason: str, gone: Bools, used: Bools) -> tuple[tuple[LeftOut, ...], tuple[str, ...]]:
    """The lines that go, and a note. A line of a wide sheet may lose one cell while its others are used."""
    origin = table.origin
    if origin is None or not gone.any():
        return table.leaving_out(reason, gone), ()
    line_is_used = np.bincount(origin.rows, used)[origin.rows] > 0
    cells = np.flatnonzero(gone & line_is_used)
    places = [
        f"{table.place(row).lower()} under {quoted(origin.names[origin.columns[row]])}"
        for row in cells[:_MOST_CELLS_NAMED].tolist()
    ]
    note = f"Left out {counted(cells.size, 'cell')} ({reason}): {listed(places, _MOST_CELLS_NAMED, cells.size)}."
    return table.leaving_out(reason, gone & ~line_is_used), (note,) if places else ()
