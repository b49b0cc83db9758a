"""Cut a column of codes, such as T1_C2, into a column for each part."""

import re
from collections.abc import Iterable
from dataclasses import replace

from cbcore import limits
from cbcore.errors import DataError
from cbcore.intake.table import Column, Table, distinct, strings
from cbcore.text import quoted

_MOST_PARTS = 20
_PART = re.compile(r"\d+|[^\W\d_]+")
_PART_OR_DECIMAL = re.compile(r"\d+(?:\.\d+)?|[^\W\d_]+")


def with_parts(table: Table, names: Iterable[str]) -> Table:
    """The parts of COL stand after it, as COL.1, COL.2 and so on."""
    parts = {name: _parts(table, name) for name in names}
    if not parts:
        return table
    columns: dict[str, Column] = {}
    for name, cells in table.columns.items():
        columns |= {name: cells, **parts.get(name, {})}
    limits.check_shape(len(table), len(columns))
    return replace(table, columns=columns)


def is_part_of(name: str, code: str) -> bool:
    return name.startswith(f"{code}.") and name[len(code) + 1 :].isdecimal()


def _parts(table: Table, name: str) -> dict[str, Column]:
    codes, labels = distinct(table.columns[name])
    cut = [_cut(label) for label in labels]
    most = max(map(len, cut))
    if most > _MOST_PARTS:
        raise DataError(
            f"Column {quoted(name)} has a label of more than {_MOST_PARTS} parts, so it is no code to split."
        )
    parts = {f"{name}.{at + 1}": strings("".join(one[at : at + 1]) for one in cut).take(codes) for at in range(most)}
    if taken := [part for part in parts if part in table.columns]:
        raise DataError(f"Column {quoted(name)} cannot be split, since the table has its own {quoted(taken[0])}.")
    return parts


def _cut(label: str) -> list[str]:
    """A point is a separator, unless the label has others, as N_0.5 has."""
    return (_PART_OR_DECIMAL if re.search(r"[^\w.]|_", label) else _PART).findall(label)
