"""A column of labels as numbers, and combinations of such columns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cbcore.errors import DataError
from cbcore.model.arrays import Ints

TIMES = " × "


@dataclass(frozen=True, eq=False)
class Factor:
    """Each unit's level, numbered from 0 in order of appearance with none unused."""

    name: str
    codes: Ints
    levels: tuple[str, ...]

    @classmethod
    def of(cls, name: str, codes: Ints, labels: Sequence[str]) -> "Factor":
        """From indices into `labels`, some of which may be unused."""
        numbers = renumbered(codes)
        return cls(name, numbers, tuple(labels[code] for code in codes[first_rows(numbers)].tolist()))

    def __len__(self) -> int:
        return len(self.levels)

    def take(self, rows: Any) -> "Factor":
        return Factor.of(self.name, self.codes[rows], self.levels)

    def labels(self) -> Any:
        return np.array(self.levels, dtype=object)[self.codes]


def count_of(codes: Ints) -> int:
    return int(codes.max()) + 1


def first_rows(codes: Ints) -> Ints:
    """Where each code first appears; past the end, if it never does."""
    first = np.full(count_of(codes), codes.size)
    np.minimum.at(first, codes, np.arange(codes.size))
    return first


def renumbered(codes: Ints) -> Ints:
    if codes.max() > 4 * codes.size + 1000:
        codes = np.unique(codes, return_inverse=True)[1]
    first = first_rows(codes)
    numbers = np.empty_like(first)
    numbers[first.argsort(kind="stable")] = np.arange(first.size)
    return numbers[codes]


def crossed(columns: Iterable[Ints], size: int) -> Ints:
    """A number for each combination of numbered columns. With no columns, every unit has 0."""
    key = None
    for codes in columns:
        key = codes if key is None else renumbered(key * count_of(codes) + codes)
    return np.zeros(size, dtype=np.int64) if key is None else key


def combined(factors: Sequence[Factor], size: int) -> Factor:
    if len(factors) == 1:
        return factors[0]
    codes = crossed((factor.codes for factor in factors), size)
    levels = (TIMES.join(factor.levels[factor.codes[row]] for factor in factors) for row in first_rows(codes).tolist())
    return Factor(TIMES.join(factor.name for factor in factors), codes, tuple(levels))


def factors_from(labels: Any, what: str, size: int) -> tuple[Factor, ...]:
    """A caller's labels: one a unit, a row of them a unit, or named columns as in a dict or DataFrame."""
    if labels is None:
        return ()
    if isinstance(labels, Mapping) or hasattr(labels, "columns"):
        names = getattr(labels, "columns", labels)
        return tuple(_encoded(str(name), _objects(labels[name], what, size), what) for name in names)
    table = _objects(labels, what, size)
    if table.ndim == 1 or table.shape[1] == 1:
        name = getattr(labels, "name", None)
        return (_encoded(what if name is None else str(name), table.ravel(), what),)
    return tuple(_encoded(f"{what} {number}", column, what) for number, column in enumerate(table.T, 1))


def _objects(labels: Any, what: str, size: int) -> Any:
    if isinstance(labels, np.ndarray) and labels.dtype.kind in "Mm":
        # As objects, the finer kinds of date would turn into whole numbers.
        texts = np.datetime_as_string(labels, unit="auto") if labels.dtype.kind == "M" else labels.astype(str)
        labels = np.where(np.isnat(labels), None, texts)  # type: ignore[call-overload]
    table = np.asarray(labels, dtype=object)
    if table.ndim not in (1, 2) or len(table) != size or not table.size:
        raise DataError(f"The lengths differ: {size} counts but {what} labels of shape {table.shape}.")
    return table


def _encoded(name: str, column: Any, what: str) -> Factor:
    labels = column.tolist()
    try:
        numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    except TypeError:
        raise DataError(f"Give each unit the same number of {what} labels.") from None
    codes = np.fromiter(map(numbers.__getitem__, labels), np.int64, len(labels))
    levels = []
    for label, number in numbers.items():
        parts = label if isinstance(label, tuple) else (label,)
        if any(not isinstance(part, str) and str(part) in ("None", "nan", "<NA>", "NaT") for part in parts):
            raise DataError(f"The {what} label at position {int((codes == number).argmax())} is missing.")
        levels.append(TIMES.join(str(part).removesuffix(" 00:00:00") for part in parts))
    return Factor(name, codes, tuple(levels))
