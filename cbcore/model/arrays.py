"""Array types, and the checks that turn a caller's numbers into arrays of whole numbers."""

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cbcore.errors import DataError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Interval = tuple[float, float]

MAX_TRIALS = 1_000_000
# Past this, a float no longer holds every whole number.
MAX_TOTAL = 2**53
# Rows handled at once, so that temporary arrays stay small and in the processor's cache.
CHUNK = 1 << 16


def whole_numbers(values: ArrayLike, name: str, least: int, most: int) -> NDArray[Any]:
    """Check for one number or a flat list, all whole and in range. Numeric arrays are not copied."""
    array = numeric(values, name)
    if not (type(values) is int and least <= values <= most):
        for start in range(0, array.size, CHUNK):
            check_whole(array, slice(start, start + CHUNK), name, least, most)
    return array


def check_whole(array: NDArray[Any], rows: slice, name: str, least: int, most: int) -> None:
    part = array.reshape(-1)[rows]
    in_range = least <= part.min().item() and part.max().item() <= most
    if in_range and (part.dtype.kind != "f" or (part == np.floor(part)).all()):
        return
    floats = part.astype(float)
    valid = (floats >= least) & (floats <= most) & (floats == np.floor(floats))
    value = part[valid.argmin()].item()
    place = f" at position {rows.start + valid.argmin()}" if array.ndim else ""
    raise DataError(f"The {name} {value}{place} {_fault(value, least, most)}.")


def whole_number(value: float, name: str, least: int, most: int) -> int:
    """Check for a single whole number in range."""
    array = whole_numbers(value, name, least, most)
    if array.ndim:
        raise DataError(f"The {name} must be one number, not a list.")
    return int(array)


def probability(value: float, name: str, *, ends: bool = True) -> float:
    """Check for a number from 0 to 1, with or without the two ends."""
    if not isinstance(value, Real) or not (0 <= value <= 1 if ends else 0 < value < 1):
        raise DataError(f"{name} must lie {'' if ends else 'strictly '}between 0 and 1, but is {value}.")
    return float(value)


def _fault(value: float, least: int, most: int) -> str:
    if value != value:
        return "is missing (NaN): leave that unit out"
    if value < least:
        return "is negative" if value < 0 else f"is too small: it must be at least {least}"
    if value > most:
        return f"is above the limit of {most:,}"
    return "is not a whole number"


def numeric(values: ArrayLike, name: str) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        array = np.asarray(values)
    except ValueError:
        raise DataError(f"Give each {name} as one number in a flat list, not as nested lists.") from None
    if array.ndim > 1:
        raise DataError(f"Give each {name} as one number in a flat list, not in an array of shape {array.shape}.")
    if array.dtype.kind in "biuf":
        return _without_rounding_error(array) if array.dtype.kind == "f" else array
    for position, value in enumerate(np.asarray(values, dtype=object).reshape(-1)):
        if not isinstance(value, Real):
            raise DataError(f"The {name} {value!r} at position {position} is not a number.")
        if isinstance(value, int) and abs(value) > 1e300:
            raise DataError(f"The {name} at position {position} is too large.")
    return _without_rounding_error(array.astype(float))


def _without_rounding_error(array: NDArray[Any]) -> NDArray[Any]:
    """0.57 * 100 is 57. The array is copied only if it holds such a number."""
    flat = array.reshape(-1)
    if all(
        (flat[start : start + CHUNK] == np.rint(flat[start : start + CHUNK])).all()
        for start in range(0, flat.size, CHUNK)
    ):
        return array
    whole = np.rint(array)
    with np.errstate(invalid="ignore"):
        near = np.abs(array - whole) <= np.clip(4 * np.finfo(array.dtype).eps * np.abs(array), 1e-9, 1e-3)
    return np.where(near, whole, array)
