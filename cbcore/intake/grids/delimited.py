"""Text to a grid of cells: find the separator, and split on it."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from cbcore import limits
from cbcore.errors import DataError
from cbcore.intake.files.decoding import count_lines
from cbcore.intake.meaning import cell_text
from cbcore.intake.table import Column, strings
from cbcore.model.arrays import Ints

# Titles, the header and notes lie within this many lines of the two ends.
EDGE = 200
LONGEST_LINE = 20_000  # characters that are looked at to tell a text's form
ALIGNED = "  "
_HINT = re.compile(r'"?sep=(.)"?[^\w\n]*\n', re.IGNORECASE)
_BATCH = 20_000


@dataclass(frozen=True, eq=False)
class Grid:
    """Every record of a text. A cell is null where its record had fewer fields."""

    columns: list[Column]
    lines: Ints
    separator: str | None


def first_lines(text: str) -> list[tuple[int, str]]:
    """The first lines that are not blank, with their numbers. A very long one is cut short."""
    numbered = enumerate(text[: 1 << 19].split("\n"), 1)
    return list(islice(((number, line[:LONGEST_LINE]) for number, line in numbered if line.strip(" \t,;")), EDGE))


def read_grid(text: str, separator: str | None = None) -> Grid:
    if hint := _HINT.match(text):
        separator, text = hint[1], text[hint.end() - 1 :]
    separator = separator or _find_separator([line for _, line in first_lines(text)])
    delimiter = separator or "\x1f"
    if separator in (" ", ALIGNED):
        text, delimiter = _single_gaps(text, separator)
    if delimiter in '"\n':
        raise DataError("Line 1 names a quotation mark as the separator. Remove that line.")
    if len(text) > limits.MAX_CELLS:
        limits.check_cells(text.count(delimiter))
    parts = _split_large(text, delimiter) or list(_split(text, delimiter, 1))
    lines = np.concatenate([part_lines for _, part_lines in parts])
    width = max(len(columns) for columns, _ in parts)
    limits.check_cells(lines.size * width)
    columns = [
        pa.concat_arrays([part[index] if index < len(part) else pa.nulls(len(at), pa.string()) for part, at in parts])
        for index in range(width)
    ]
    return Grid(columns, lines, separator)


def _find_separator(lines: list[str]) -> str | None:
    """The separator that most lines of values share. None means a single column."""
    scores = {mark: sum(_splits(line, mark) for line in lines) for mark in ("\t", ";", "|", ",", ALIGNED, " ")}
    alone = [cell_text.is_numeric(line.strip().strip('"')) for line in lines]
    best = max(scores.values())
    if best == 0:
        return None if any(alone) else max(",;\t", key=lambda mark: sum(mark in line for line in lines))
    separator = next(mark for mark, score in scores.items() if score > best / 2)
    if separator == ALIGNED and _even_widths(lines, " ") > _even_widths(lines, ALIGNED):
        separator = " "
    if separator in (",", " ") and sum(alone) >= scores[separator]:
        # Each line is also one number, as in 7,0 or 1 200. The header, or the other lines, tell which.
        first = alone.index(True)
        values = [line.strip() for line, is_alone in zip(lines, alone, strict=True) if is_alone]
        header_splits = first > 0 and separator in lines[first - 1].strip()
        if first and not header_splits:
            return None
        if header_splits and separator == ",":
            return separator
        if any(separator not in line for line in values) or (not first and all(v.endswith(",0") for v in values)):
            return None
    return None if sum(alone) > 2 * scores[separator] else separator


def _fields(line: str, separator: str) -> list[str]:
    if separator in (" ", ALIGNED):
        line, separator = _single_gaps(line, separator)
    return [field.strip() for field in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]


def _splits(line: str, separator: str) -> bool:
    fields = _fields(line, separator)
    return len(fields) > 1 and any(map(cell_text.is_value, fields[: limits.MAX_COLUMNS]))


def _even_widths(lines: list[str], separator: str) -> int:
    return int(np.bincount([len(_fields(line, separator)) for line in lines]).max())


def _single_gaps(text: str, separator: str) -> tuple[str, str]:
    """Reduce each run of blanks to one delimiter, and drop those at the ends of lines."""
    if separator == " " and not any(gap in f"\n{text}\n" for gap in ("  ", "\t", " \n", "\n ")):
        return text, " "
    gap, delimiter = (r"[ \t]+", " ") if separator == " " else (r"[ \t]{2,}|\t", "\t")
    return "\n".join(line.strip() for line in re.sub(gap, delimiter, text).split("\n")), delimiter


def _split(text: str, delimiter: str, first_line: int) -> Iterator[tuple[list[Column], Ints]]:
    """Split any text, in batches that keep few Python strings alive."""
    records = _records(text, delimiter, first_line)
    size = 0
    while batch := list(islice(records, _BATCH)):
        lines, rows = zip(*batch, strict=True)
        limits.check_cells(size := size + len(rows) * max(map(len, rows)))
        yield [strings(column) for column in zip_longest(*rows)], np.array(lines)


def _records(text: str, delimiter: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = first_line
    try:
        for row in reader:
            if len(row) > limits.MAX_COLUMNS:
                limits.check_shape(1, len(row))
            following = first_line + reader.line_num
            if following > line + 1 and _swallows_rows(row, delimiter):
                raise csv.Error
            yield line, row
            line = following
    except csv.Error:
        raise DataError(
            f'Line {line} has a cell that runs on too long. Look there for a stray quotation mark (").'
        ) from None


def _swallows_rows(row: list[str], delimiter: str) -> bool:
    """A remark may run over several lines, but those lines do not look like rows of the table."""
    inner = (line.split(delimiter) for cell in row for line in cell.split("\n")[1:])
    return any(
        len(fields) >= len(row) and any(cell_text.is_value(field.strip()) for field in fields) for fields in inner
    )


def _split_large(text: str, delimiter: str) -> list[tuple[list[Column], Ints]] | None:
    """Give the regular middle of a large text to Arrow's parser. None if the text is small or irregular."""
    if len(text) < 1 << 17 or not delimiter.isascii():
        return None
    # The csv module skips blanks before an opening quotation mark. Arrow takes the mark as text.
    if delimiter != " " and '"' in text and ' "' in text and re.search(f'[\n{re.escape(delimiter)}] +"', text):
        return None
    start, end = 0, len(text)
    for _ in range(EDGE):
        start, end = text.find("\n", start) + 1, text.rfind("\n", 0, max(end, 0))
    head, tail = text[:start], text[end + 1 :]
    if not 0 < start < end or head.count("\n") != EDGE or head.count('"') % 2 or tail.count('"') % 2:
        return None
    parts, line = list(_split(head, delimiter, 1)), EDGE + 1
    middle = text[start : end + 1].encode()
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(middle),
            pyarrow.csv.ReadOptions(autogenerate_column_names=True),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types={f"f{i}": pa.string() for i in range(limits.MAX_COLUMNS)}),
        )
    except pa.ArrowInvalid:
        return None
    limits.check_shape(0, table.num_columns)
    if table.num_rows != count_lines(middle):
        return None
    for batch in table.to_batches():
        parts.append((batch.columns, np.arange(line, line + batch.num_rows)))
        line += batch.num_rows
    return [*parts, *_split(tail, delimiter, line)]


def trimmed(column: Column) -> Column:
    """Without blanks at the ends of cells. Most columns have none, which one look at their bytes shows."""
    data = np.frombuffer(column.buffers()[2] or b"", np.uint8)
    return (
        pc.utf8_trim_whitespace(column)
        if data.size and (data.min() <= ord(" ") or data.max() > ord("\x7f"))
        else column
    )
