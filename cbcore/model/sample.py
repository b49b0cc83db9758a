"""Validate rows of counts and tally them. Nothing after this touches the rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cbcore.errors import DataError
from cbcore.lazy import lazy
from cbcore.model.arrays import CHUNK, MAX_TOTAL, MAX_TRIALS, Floats, Ints, check_whole, numeric, whole_numbers
from cbcore.model.likelihood import Kernel
from cbcore.model.pmf import log_choose

Rows = tuple[NDArray[Any], NDArray[Any], NDArray[Any] | None]


@dataclass(frozen=True, eq=False)
class Sample:
    """The distinct pairs (y, n), and the number of units `w` with each. `tally` sorts them by n and then y."""

    y: Ints
    n: Ints
    w: Floats

    @lazy
    def units(self) -> int:
        return int(self.w.sum())

    @lazy
    def successes(self) -> int:
        return int(self.w @ self.y)

    @lazy
    def trials(self) -> int:
        return int(self.w @ self.n)

    @property
    def proportion(self) -> float:
        return self.successes / self.trials

    @property
    def common_n(self) -> int | None:
        """The number of trials, if every unit has the same."""
        return int(self.n[0]) if self.n[0] == self.n[-1] else None

    @property
    def typical_n(self) -> int:
        return round(self.trials / self.units)

    @lazy
    def sizes(self) -> tuple[Ints, Floats]:
        """Each distinct n, and the number of units that have it."""
        sizes, first = np.unique(self.n, return_index=True)
        return sizes, np.add.reduceat(self.w, first)

    @lazy
    def log_coefficient(self) -> float:
        """The binomial coefficients' share of every model's log-likelihood."""
        return float(self.w @ log_choose(self.n, self.y))

    @lazy
    def kernel(self) -> Kernel:
        full = self.y == self.n
        at_end = (full | (self.y == 0)) & (self.n > 1)
        extreme, others, full = self.w[at_end], self.n[at_end] - 1.0, full[at_end]
        spare = extreme * others
        spare_successes = spare @ full
        return Kernel(
            successes=self.successes - spare_successes,
            failures=self.trials - self.successes - (spare.sum() - spare_successes),
            mixed=self.w @ (~at_end & (self.n > 1)),
            extreme=extreme,
            others=others,
            full=full,
        )

    def loglik(self, p: ArrayLike, rho: ArrayLike) -> Floats:
        """CB's log-likelihood, with the binomial coefficients."""
        return self.log_coefficient + self.kernel.loglik(p, rho)


def checked_rows(y: ArrayLike, n: ArrayLike, weights: ArrayLike | None = None) -> Rows:
    """Return the rows as arrays, or raise DataError naming a bad value and its position from 0."""
    counts, trials, frequencies = _rows(y, n, weights)
    _check_counts(counts, trials, slice(0, counts.size))
    return counts, trials, frequencies


def _rows(y: ArrayLike, n: ArrayLike, weights: ArrayLike | None) -> Rows:
    """The arrays, checked in all but the values of the counts."""
    counts = numeric(y, "count").reshape(-1)
    if counts.size == 0:
        raise DataError("The list of counts is empty: give at least one.")
    trials = whole_numbers(n, "number of trials n =", 1, MAX_TRIALS)
    if trials.ndim and trials.size != counts.size:
        raise DataError(f"The lengths differ: {counts.size} counts but {trials.size} values of n.")
    if weights is None:
        return counts, trials, None
    frequencies = whole_numbers(weights, "weight", 0, MAX_TOTAL).reshape(-1)
    if frequencies.size != counts.size:
        raise DataError(f"The lengths differ: {counts.size} counts but {frequencies.size} weights.")
    if not frequencies.any():
        raise DataError("Every weight is 0, so there are no units.")
    return counts, trials, frequencies


def _check_counts(counts: NDArray[Any], trials: NDArray[Any], rows: slice) -> None:
    check_whole(counts, rows, "count", 0, MAX_TOTAL)
    above = counts[rows] > (trials[rows] if trials.ndim else trials)
    if above.any():
        position = rows.start + int(above.argmax())
        limit = trials[position] if trials.ndim else trials
        raise DataError(f"The count {int(counts[position])} at position {position} is above n = {int(limit)}.")


def tally(y: ArrayLike, n: ArrayLike, weights: ArrayLike | None = None) -> Sample:
    """Validate the rows and count the units with each (y, n), in one pass through memory."""
    counts, trials, frequencies = _rows(y, n, weights)
    smallest, largest = (int(trials.min()), int(trials.max())) if trials.ndim else (int(trials),) * 2
    base = largest + 1
    span = (largest - smallest + 1) * base
    dense = span <= max(4096, counts.size // 8)
    step = max(CHUNK, span) if dense else max(CHUNK, counts.size // 8)

    totals: NDArray[Any] = np.zeros(span if dense else 0)
    keys = np.zeros(0, dtype=np.int64)
    for start in range(0, counts.size, step):
        rows = slice(start, start + step)
        _check_counts(counts, trials, rows)
        key = counts[rows].astype(np.int64, copy=False)
        if largest > smallest:
            key = key + (trials[rows].astype(np.int64) - smallest) * base
        weight = None if frequencies is None else frequencies[rows].astype(float)
        if dense:
            totals += np.bincount(key, weight, minlength=span)
        else:
            keys, index = np.unique(np.concatenate([keys, key]), return_inverse=True)
            totals = np.bincount(index, np.concatenate([totals, np.ones(key.size) if weight is None else weight]))

    seen = totals.nonzero()[0]
    extra_trials, count = np.divmod(seen if dense else keys[seen], base)
    sample = Sample(count, extra_trials + smallest, totals[seen])
    if sample.trials > MAX_TOTAL:
        raise DataError(f"The weights add up to more than {MAX_TOTAL:.0e} trials, too many to count exactly.")
    return sample
