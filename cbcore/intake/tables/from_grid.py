"""A grid to a table: name the columns, and set titles and notes aside."""

from collections import Counter
from collections.abc import Collection
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from cbcore import limits
from cbcore.errors import DataError
from cbcore.intake.grids.delimited import ALIGNED, EDGE, Grid, trimmed
from cbcore.intake.meaning import cell_text
from cbcore.intake.meaning.column_names import Kind, is_control, is_summary_label, kind_of
from cbcore.intake.table import QUOTED_ROWS, Column, LeftOut, LineError, Table, flags, row_text, unique_name
from cbcore.intake.tables.header import (
    Body,
    Row,
    continues_header,
    find_header,
    is_note,
    under_spanning_row,
    with_subheadings,
)
from cbcore.model.arrays import Ints
from cbcore.spec.spec import Shape
from cbcore.text import quoted

ABOVE, BELOW = "text above the table", "notes under the table"
NO_DATA = "There are no data rows: no counts were found, only a header or other text."


def find_table(grid: Grid, shape: Shape, header_line: int | None = None, dropped: Collection[int] = ()) -> Table:
    """The `dropped` lines stay in the table, but need not have its shape."""
    columns = [trimmed(column) for column in grid.columns]
    used = [flags(pc.not_equal(column, "")) for column in columns]
    rows = np.flatnonzero(np.logical_or.reduce(used)) if used else np.zeros(0, dtype=np.int64)
    titles = rows[:0]
    if header_line is not None:
        if header_line not in grid.lines[rows]:
            raise DataError(f"Line {header_line} cannot hold the headings: it is empty, or past the end.")
        titles, rows = np.split(rows, [np.searchsorted(grid.lines[rows], header_line)])
    head = _read(columns, rows[:EDGE])
    body = Body.of(head if header_line is None else head[1:])
    if not body.filled:
        if rows.size <= EDGE and not any(map(cell_text.is_missing, head[-1] if len(head) > 1 else ())):
            raise DataError(NO_DATA)
        body = Body([i for i, cell in enumerate(head[-1]) if cell], [], [])

    header, names, width = _header(grid, columns, rows, head, body, shape, header_line is not None)
    first = _first_data_row(head, body) if header is None else header + 1
    while header is not None and first < len(head) and continues_header(head[first]):
        first += 1
    headings, whole_names = [] if header is None else [header], names
    if header is not None and first < len(head) and (completed := with_subheadings(names, head[first], body)):
        headings.append(first)
        names, whole_names, first = completed, under_spanning_row(names, completed, body), first + 1
        width = max(width, max(at for at, name in enumerate(names) if name) + 1)
    elif header and (whole_names := under_spanning_row(head[header - 1], names, body)) != names:
        headings.append(header - 1)
    last = rows.size - _count_notes(grid, columns, rows[first:], body, names[body.filled[0]])
    data = rows[first:last]
    if not data.size:
        raise DataError(NO_DATA)
    limits.check_shape(data.size)

    unbroken = data[-1] - data[0] + 1 == data.size
    picked = slice(data[0], data[-1] + 1) if unbroken else data
    kept = [column[picked] if unbroken else column.take(data) for column in columns]
    lines = grid.lines[picked]
    counted = ~np.isin(lines, list(dropped)) if dropped else slice(None)
    _check_widths(
        [column.filter(counted) for column in kept] if dropped else kept, lines[counted], width, grid.separator
    )
    present = [at for at, name in enumerate(names) if name or used[at][picked][counted].any()]
    short, whole = (_distinct([row[at] for at in present]) for row in (names, whole_names))
    named = {name: kept[at].fill_null("") for name, at in zip(whole, present, strict=True)}
    above = np.r_[titles, np.delete(rows[:first], headings)]
    left_out = tuple(
        LeftOut(reason, grid.lines[part], tuple(map(row_text, _read(columns, part[:QUOTED_ROWS]))))
        for reason, part in ((ABOVE, above), (BELOW, rows[last:]))
        if part.size
    )
    short_names = dict(zip(short, whole, strict=True))
    return Table(named, lines, header is not None, grid.separator, left_out=left_out, short_names=short_names)


def _distinct(names: Row) -> list[str]:
    found: dict[str, None] = {}
    for name in names:
        found[unique_name(" ".join(name.split()) or f"column {len(found) + 1}", found)] = None
    return list(found)


def _read(columns: list[Column], rows: Ints) -> list[Row]:
    return [list(row) for row in zip(*(column.take(rows).fill_null("").to_pylist() for column in columns), strict=True)]


def _header(
    grid: Grid, columns: list[Column], rows: Ints, head: list[Row], body: Body, shape: Shape, is_first: bool
) -> tuple[int | None, Row, int]:
    """The header's place among the rows, a name for each column, and how many fields a row should have."""
    widths = sum(flags(column.take(rows[:EDGE]).is_valid()) for column in columns) + np.zeros(len(head), dtype=int)
    first = _first_data_row(head, body)
    usual = int(np.bincount(widths[first:]).argmax())
    if is_first:
        first = 1
    elif shape == "headerless":
        return None, [""] * len(columns), usual
    if first and widths[first - 1] == usual - 1 and _has_row_names(head[first - 1], head[first:], grid.separator):
        return first - 1, ["row", *head[first - 1][:-1]], usual
    header = 0 if is_first else find_header(head, body)
    if header is None and shape == "header":
        header = first
    return (None, [""] * len(columns), usual) if header is None else (header, head[header], int(widths[header]))


def _first_data_row(head: list[Row], body: Body) -> int:
    """Titles are narrower than the table, or have no number where it has."""
    for index, row in enumerate(head):
        filled = [cell for cell in row if cell]
        if not any(map(cell_text.is_word, filled)) and (len(filled) > 1 or len(body.filled) == 1):
            return index
        has_value = any(cell_text.is_numeric(row[i]) for i in body.numbers) or body.is_data(row)
        if (has_value and 2 * len(filled) > len(body.filled)) or (len(filled) > 1 and not body.words_in(row)):
            return index
    return 0


def _has_row_names(header: Row, data: list[Row], separator: str | None) -> bool:
    """R and pandas write no name over the rows' own names, so the header is one field short."""
    labels = [row[0] for row in data if any(map(cell_text.is_value, row[1:]))]
    if cell_text.is_prose(header[0]) and not any(header[1:]):
        return False
    if len(labels) > 2 and labels == [str(i + 1) for i in range(len(labels))]:
        return True
    rising = all(map(str.isdecimal, labels)) and all((len(a), a) < (len(b), b) for a, b in pairwise(labels))
    unique = len(set(labels)) == len(labels) and not any(map(cell_text.is_numeric, labels))
    return (
        separator in (" ", ALIGNED, "\t") and (rising or unique) and all(map(cell_text.is_word, filter(None, header)))
    )


def _count_notes(grid: Grid, columns: list[Column], rows: Ints, body: Body, heading: str) -> int:
    """`heading` is that of the first column, where a remark would stand."""
    rows = rows[-EDGE:]
    tail = _read(columns, rows)
    labels = [row[body.filled[0]] for row in tail if body.is_data(row)]
    labels_are_prose = 2 * sum(map(cell_text.is_prose, labels)) > len(labels)
    gaps = np.flatnonzero(np.diff(grid.lines[rows]) > 1)
    last_part = gaps[-1] + 1 if gaps.size else len(tail)
    uses = Counter(row[body.filled[0]] for row in tail)
    names_groups = body.filled[0] not in body.numbers or kind_of(heading) is Kind.TREATMENT
    for notes, row in enumerate(reversed(tail)):
        label, after_gap = row[body.filled[0]], len(tail) - 1 - notes >= last_part
        is_group = uses[label] > 1 or is_control(label) or (names_groups and not (after_gap and _is_remark(label)))
        if grid.separator == " " and not body.is_data(row) and sum(map(cell_text.is_word, row)) > 1:
            row = [" ".join(row).strip()] + [""] * (len(row) - 1)
        if body.holds_counts(row, is_group) or not is_note(row, body, after_gap, labels_are_prose):
            return notes
    return len(tail)


def _is_remark(label: str) -> bool:
    """Beside one number, such as 'Seeds a tray' or 'Note: n'. Any other label may name a group."""
    return cell_text.opens_remark(label) or kind_of(label) not in (None, Kind.TREATMENT, Kind.CONTEXT)


def _check_widths(columns: list[Column], lines: Ints, width: int, separator: str | None) -> None:
    """Refuse rows whose cells may have slipped under the wrong names."""
    for column in columns[width:]:
        if (numeric := flags(pc.match_substring_regex(column, r"^[\d.,/]*\d$"))).any():
            row = int(numeric.argmax())
            raise LineError(
                f"Line {lines[row]} has more cells than the table's {width}: {quoted(column[row].as_py())} has no "
                "column. If a number or label holds the separator, put it in quotation marks.",
                lines[numeric].tolist(),
            )
    if separator in (" ", ALIGNED) and width > 2:
        short = np.flatnonzero(flags(pc.and_(columns[width - 1].is_null(), columns[1].is_valid())))
        for row in short.tolist():
            if not is_summary_label(columns[0][row].as_py()):
                text = " ".join(filter(None, (column[row].as_py() for column in columns)))
                raise LineError(
                    f"Line {lines[row]}, {quoted(text)}, has fewer cells than the table's {width}, and spaces do not "
                    "show which is empty. Write NA in empty cells and names without spaces, or save as CSV.",
                    [int(lines[row])],
                )
