"""A DataFrame as a table of text, and that table as bytes for a project file."""

import io
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from cbcore import limits
from cbcore.errors import DataError
from cbcore.intake.table import Column, Table, strings, unique_name
from cbcore.spec.stored import MALFORMED, typed

TAGS_KEY = "cbcore"  # in the `attrs` of a table as read
_MARK = b"#cbcore DataFrame "


def frame_table(frame: Any) -> Table:
    if frame.empty:
        raise DataError("There are no data rows: the DataFrame is empty.")
    limits.check_shape(*frame.shape)
    tags = frame.attrs.get(TAGS_KEY, {})
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    if set(tags) == set(frame.columns):
        frame = frame.rename(columns=tags)
    columns: dict[str, Any] = {}
    orders = {}
    for heading, values in frame.items():
        name = unique_name(_text(heading), columns)
        columns[name] = _cells(values)
        if getattr(values.dtype, "ordered", False):
            orders[name] = tuple(map(_text, values.dtype.categories))
    return _table(columns, orders)


def _cells(values: Any) -> Column:
    try:
        codes, distinct = values.factorize()
    except (TypeError, NotImplementedError):  # lists, dicts and arrays cannot be hashed
        codes, distinct = values.astype(object).map(str, na_action="ignore").factorize()
    if getattr(values.dtype, "kind", "") == "f" and values.dtype.itemsize < 8:
        # Widened, 33.3 would become 33.2999992370605, and claim all those digits.
        digits = np.finfo(f"f{values.dtype.itemsize}").precision
        distinct = [value if value % 1 == 0 else float(f"{value:.{digits}g}") for value in map(float, distinct)]
    return strings([*map(_text, distinct), ""]).take(np.where(codes < 0, len(distinct), codes))


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # as a spreadsheet shows it, without the rounding of arithmetic
    if isinstance(value, tuple):
        return " ".join(filter(None, map(_text, value)))
    return " ".join(str(value).removesuffix(" 00:00:00").split())


def _table(columns: Mapping[str, Column], orders: Mapping[str, tuple[str, ...]]) -> Table:
    return Table(columns, np.arange(1, len(next(iter(columns.values()))) + 1), in_sheet=True, orders=orders)


def to_bytes(table: Table) -> bytes:
    """A line of JSON with the headings and any ordered categories, and then the cells as CSV."""
    file = io.BytesIO()
    file.write(_MARK + json.dumps({"columns": list(table.columns), "orders": table.orders}).encode() + b"\n")
    pyarrow.csv.write_csv(pa.table(dict(table.columns)), file, pyarrow.csv.WriteOptions(include_header=False))
    return file.getvalue()


def is_saved_frame(content: bytes) -> bool:
    return content.startswith(_MARK)


def saved_table(content: bytes) -> Table:
    first, _, cells = content.removeprefix(_MARK).partition(b"\n")
    try:
        about = json.loads(first)
        names, orders = typed(about["columns"], tuple[str, ...]), typed(about["orders"], Mapping[str, tuple[str, ...]])
        as_text = pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()))
        found = pyarrow.csv.read_csv(io.BytesIO(cells), pyarrow.csv.ReadOptions(column_names=names), None, as_text)
        table = _table({name: found[name].combine_chunks() for name in names}, orders)
    except (*MALFORMED, StopIteration):
        raise DataError("The saved DataFrame is damaged.") from None
    limits.check_shape(len(table), len(names))
    return table
