"""Which units are probably all-or-nothing."""

from dataclasses import dataclass
from math import isnan

import numpy as np

from cbcore.model.arrays import Floats, Ints
from cbcore.model.grouped import Grouped
from cbcore.model.likelihood import as_one_chance


@dataclass(frozen=True)
class ExtremeUnits:
    """The units with one count at 0 or n, and the chance `tau` that such a unit acted as one."""

    count: int
    n: int
    units: int
    tau: float
    group: str | None = None  # within a design


def extreme_places(grouped: Grouped, everywhere: bool = False) -> Ints:
    """Rows of the tally. In groups at 0% or 100% every unit is extreme whatever rho is, so those are seldom wanted."""
    y, n = grouped.rows.y, grouped.rows.n
    return np.flatnonzero(((y == 0) | (y == n)) & (n > 1) & (grouped.inside | everywhere))


def extreme_rows(
    grouped: Grouped, p: Floats, rho: float, groups: tuple[str, ...], everywhere: bool = False
) -> list[tuple[ExtremeUnits, float]]:
    """Each with its p, in the order of their places."""
    if isnan(rho):
        return []
    y, n, w = grouped.rows.y, grouped.rows.n, grouped.rows.w
    at = extreme_places(grouped, everywhere)
    own_p = np.broadcast_to(p, y.shape)[at]
    names = [groups[group] if groups else None for group in grouped.group[at].tolist()]
    numbers = (
        values.tolist() for values in (y[at], n[at], w[at].astype(np.int64), as_one_chance(y[at], n[at], own_p, rho))
    )
    return list(zip(map(ExtremeUnits, *numbers, names), own_p.tolist(), strict=True))
