"""Group and block labels to numbers."""

from typing import Any

import numpy as np

from cbcore.errors import DataError
from cbcore.model.arrays import Ints


def encode(labels: Any, what: str, size: int) -> tuple[Ints, list[str]]:
    """Each unit's number, and the names in order of appearance. Several labels a unit are joined into one."""
    table = np.asarray(labels, dtype=object)
    if table.ndim not in (1, 2) or len(table) != size or not table.size:
        raise DataError(f"The lengths differ: {size} counts but {what} labels of shape {table.shape}.")
    rows = table.ravel().tolist() if table.size == size else list(zip(*table.T.tolist(), strict=True))
    try:
        numbers = {row: number for number, row in enumerate(dict.fromkeys(rows))}
    except TypeError:
        raise DataError(f"Give each unit the same number of {what} labels.") from None
    codes = np.fromiter(map(numbers.__getitem__, rows), np.int64, size)
    names = []
    for row, number in numbers.items():
        parts = row if isinstance(row, tuple) else (row,)
        if any(not isinstance(part, str) and str(part) in ("None", "nan", "<NA>", "NaT") for part in parts):
            raise DataError(f"The {what} label at position {int((codes == number).argmax())} is missing.")
        names.append(" × ".join(map(str, parts)))
    return codes, names
