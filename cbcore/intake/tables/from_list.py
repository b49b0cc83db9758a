"""Counts that are not in columns: a bare list, a grid of numbers, or R and Python vectors."""

import re
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from cbcore import limits, numerals
from cbcore.errors import DataError
from cbcore.intake.grids.delimited import LONGEST_LINE, first_lines
from cbcore.intake.meaning import cell_text
from cbcore.intake.meaning.cell_text import BELOW_YEARS, FIRST_YEAR, LAST_YEAR, LEAST_FOR_PATTERN
from cbcore.intake.table import LeftOut, Table, strings
from cbcore.intake.tables.from_grid import ABOVE, BELOW, NO_DATA
from cbcore.text import quoted

Splitter = Callable[[str], list[str]]

_STATEMENT = re.compile(
    r"[\s;>]*+(?:(?P<name>[^\W\d][\w.]{0,60}) *+(?:=|<-)\s*+)?"
    r"(?:(?:[\w.]{1,20}\()?[(\[](?P<items>[^()\[\]]*+)[)\]](?:, *dtype=[\w.]+)?\)?"
    r"|c\((?P<r_items>[^()\[\]]*+)\)|(?(name)(?P<single>\d+)L?|(?!)))"
)
_PREFIX = re.compile(r"^ *(\[\d+\] |[^\W\d][\w .]{0,60}(:|=|<-))")
# From the plainest separators to all of them: a comma or space inside a number must not split it.
_SEPARATORS = [re.compile(pattern) for pattern in (r"[;|\t]|, ", r" *[;|\t] *|,? +", r" *[,;|\t] *|\s+")]
# Narrower grids are far more often columns (plot, count, n) than a wrapped list.
_LEAST_WIDTH = 5
_WIDEST_NUMBERED = 7  # two longer lines that start with 1 and 2 are more likely to be counts
_MOST_STATEMENTS = 20


def read_list(text: str, forced: bool) -> Table | None:
    """The counts as a table, or None if the text has columns of its own and a list is not `forced`."""
    if vectors := _read_vectors(text):
        return vectors
    head = [line for _, line in first_lines(text)]
    runs = [line for line in head if _is_run(line)]
    if not runs:
        return None
    split = _splitter(runs)
    if not forced and not _is_list(head[: head.index(runs[0])], runs, split):
        return None

    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;")]
    start, end = head.index(runs[0]), len(lines)
    while end > start + 1 and not _is_run(lines[end - 1][1]) and cell_text.is_prose(lines[end - 1][1].strip()):
        end -= 1
    left_out = tuple(
        LeftOut(reason, np.array([number for number, _ in part]), tuple(line[:200] for _, line in part))
        for reason, part in ((ABOVE, lines[:start]), (BELOW, lines[end:]))
        if part
    )
    values, places = _values(lines[start:end], split)
    notes = (f"All {len(values):,} numbers were read as one list of counts.",) if end - start > 1 else ()
    return Table({"count": strings(values)}, np.array(places), left_out=left_out, notes=notes)


def _values(lines: list[tuple[int, str]], split: Splitter) -> tuple[list[str], list[int]]:
    values: list[str] = []
    places: list[int] = []
    for number, line in lines:
        items = split(line)
        limits.check_shape(len(values) + len(items))
        values += items
        places += [number] * len(items)
    return values, places


def _split_on(pattern: re.Pattern[str]) -> Splitter:
    def split(line: str) -> list[str]:
        line = _PREFIX.sub("", line, 1).strip().strip(",;| \t")
        return [item.strip() for item in pattern.split(line, limits.MAX_ROWS)] if line else []

    return split


_split_fully = _split_on(_SEPARATORS[-1])


def _splitter(lines: list[str]) -> Splitter:
    for split in map(_split_on, _SEPARATORS[:-1]):
        # The last item of a line that was cut short may be incomplete.
        rows = [split(line)[:500] for line in lines]
        if max(map(len, rows)) > 1 and all(
            cell_text.is_numeric(i) or cell_text.is_missing(i) for row in rows for i in row
        ):
            return split
    return _split_fully


def _is_run(line: str) -> bool:
    """Whether a line is numbers, give or take a slip."""
    items = [item.strip('"') for item in _split_fully(line[:2000])]
    if len(items) == 1 and _PREFIX.match(line):
        return False
    words = sum(map(cell_text.is_word, items))
    return any(map(cell_text.is_numeric, items)) and not cell_text.is_word(items[0]) and 4 * words <= len(items)


def _is_list(titles: list[str], lines: list[str], split: Splitter) -> bool:
    rows = [split(line) for line in lines]
    width = max(map(len, rows))
    if any(2 * sum(map(cell_text.is_numeric, items)) > len(items) > 1 for items in map(_split_fully, titles)):
        return False
    if titles and len(titles[-1]) == LONGEST_LINE:
        return False  # only a header is so long, and it was cut short
    if titles:
        mark = next((mark for mark in "\t;|," if mark in lines[0]), None)
        unquoted = (re.sub(r'"[^"]+"', "cell", line) if mark else line for line in (titles[-1], lines[0]))
        names, fields = (sum(map(bool, map(str.strip, line.split(mark)))) for line in unquoted)
        if names >= max(2, fields - 1) and (names <= fields + 1 or len(rows) > 2 or fields < _LEAST_WIDTH):
            return False
    if len(rows) == 1 or lines[0].lstrip().startswith("[1] "):
        return width > 1
    worded = sum(any(map(cell_text.is_word, row[:50])) for row in rows)
    return width >= _LEAST_WIDTH and 2 * worded <= len(rows) and not _has_columns(rows)


def _has_columns(rows: list[list[str]]) -> bool:
    """Whether a grid has a column of numbers in order, years or n, or a first row of 0, 1, 2..."""
    rows = [row for row in rows if len(row) == len(rows[0])]
    if len(rows) < 2 or len(rows[0]) < 2:
        return False
    grid = np.array([[np.nan if (value := numerals.number(cell)) is None else value for cell in row] for row in rows])
    grid = grid.clip(-1e18, 1e18)
    steps, years = np.diff(grid, axis=0), ((grid >= FIRST_YEAR) & (grid <= LAST_YEAR)).all(0)
    numbered = (steps[:, :2] == 1).all(0).any() and (
        len(rows) > 2 or (grid[0, 0] == 1 and grid.shape[1] <= _WIDEST_NUMBERED)
    )
    in_order = len(rows) >= LEAST_FOR_PATTERN and (steps[:, 0] >= 0).all() and (steps[:, 0] > 0).any()
    ends_in_n = len(rows) >= LEAST_FOR_PATTERN and (grid[:, -1] >= grid[:, -2]).all() and grid[:, -1].all()
    lone_year = years.any() and np.nan_to_num(grid).min() < BELOW_YEARS
    return bool(numbered or in_order or ends_in_n or lone_year or (np.diff(grid[0]) == 1).all())


def _read_vectors(text: str) -> Table | None:
    """Statements such as `y <- c(4, 4, 6)` and `n = 6`, each becoming a column."""
    if not any(bracket in text[:10_000] for bracket in "(["):
        return None
    text = re.sub("#.*", "", text).rstrip("; \t\n")
    vectors: dict[str, tuple[list[str], list[int]]] = {}
    singles: dict[str, str] = {}
    position = 0
    while position < len(text):
        match = _STATEMENT.match(text, position)
        if not match or len(vectors) + len(singles) > _MOST_STATEMENTS:
            return None
        name, position = match["name"] or f"vector {len(vectors) + 1}", match.end()
        if name in vectors or name in singles:
            raise DataError(f"{quoted(name)} is given twice. Keep one of them.")
        if match["single"]:
            singles[name] = match["single"]
            continue
        group = "items" if match["items"] is not None else "r_items"
        lines = list(enumerate(match[group].split("\n"), text.count("\n", 0, match.start(group)) + 1))
        items, places = _values(lines, _split_fully)
        vectors[name] = ["NA" if item == "None" else item for item in items], places
    if not vectors:
        return None
    for (name, (values, _)), (other, (other_values, _)) in pairwise(vectors.items()):
        if len(values) != len(other_values):
            raise DataError(
                f"The lengths differ: {quoted(name)} has {len(values)} values and {quoted(other)} {len(other_values)}."
            )
    values, places = next(iter(vectors.values()))
    if not values:
        raise DataError(NO_DATA)
    columns = {name: items for name, (items, _) in vectors.items()} if len(vectors) > 1 else {"count": values}
    columns = {name: [value] * len(values) for name, value in singles.items()} | columns
    return Table({name: strings(items) for name, items in columns.items()}, np.array(places))
