"""The reader, for Python users."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from cbcore import limits
from cbcore.errors import DataError
from cbcore.intake.dataset import Dataset
from cbcore.intake.flags import FLAGS, advice, remedy, request_from
from cbcore.intake.question import Question
from cbcore.intake.source import Source, run_stages
from cbcore.intake.table import Column, LineError, Table, strings, unique_name
from cbcore.intake.tidy import TAGS_KEY, untagged

_PLURALS = {"groups": "group", "blocks": "block", "plots": "plot"}


def read(source: str | os.PathLike[str] | bytes | Any, **flags: Any) -> Dataset:
    """Read counts and their design from a table, as the app does.

    Parameters
    ----------
    source : path, bytes or DataFrame
        A CSV, text or spreadsheet file, its bytes, or a pandas DataFrame.
    **flags
        The flags of `cbcore fit` that say how to read, such as `n=50`, `group=["variety", "dose"]` and
        `over_time="new"`. `sheet` may be a number from 0. What is not given is guessed.

    Returns
    -------
    Dataset
        y, n, weights : arrays for the date analysed. `weights` is None unless the table holds frequencies.
        design : the treatments, blocks, plots and dates, with their `description` in words.
        columns : each column's `name` and `role`, and whether that was `guessed`.
        doubts : at most two, where the data suggest another reading.
        remarks() : sentences on the rows and columns left out, and on the doubts.
        to_frame() : the table as read, with a row for each unit and date.

    Raises
    ------
    DataError
        If a cell is not valid, or a question is open. The message names the keywords that answer it.

    Examples
    --------
    >>> import cbcore
    >>> data = cbcore.read(b"plot;diseased;healthy\\n1;4;2\\n2;0;6\\n3;4;2")
    >>> data.y.tolist(), data.n.tolist()
    ([4, 0, 4], [6, 6, 6])
    """
    flags = under_flag_names(flags)
    if unknown := set(flags) - set(FLAGS):
        raise TypeError(f"There is no keyword {min(unknown)!r}. Those for reading are {', '.join(FLAGS)}.")
    request = request_from(flags)
    if isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as file:
            reading = run_stages(file.read(limits.MAX_BYTES + 1), request)
    elif isinstance(source, bytes | bytearray):
        reading = run_stages(bytes(source), request)
    elif hasattr(source, "reset_index") and hasattr(source, "columns"):
        reading = run_stages(Source({"": ""}), request, _table_of(source))
    else:
        raise TypeError(f"read() takes a path, bytes or a DataFrame, not {type(source).__name__}.")
    if isinstance(question := reading.problem, Question):
        question.args = (f"{question} {advice(question, in_python=True)}",)
    elif isinstance(error := reading.problem, LineError):
        error.args = (f"{error}{remedy(error, in_python=True)}",)
    return reading.result()


def under_flag_names(keywords: dict[str, Any]) -> dict[str, Any]:
    return {_PLURALS.get(name, name): value for name, value in keywords.items()}


def _table_of(frame: Any) -> Table:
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
    return untagged(Table(columns, np.arange(1, len(frame) + 1), in_sheet=True, orders=orders))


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
