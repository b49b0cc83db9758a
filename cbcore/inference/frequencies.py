"""Observed and expected numbers of units, by count or by range of counts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cbcore.inference.multiplicative import MAX_TERMS
from cbcore.model import pmf
from cbcore.model.arrays import Floats, Ints
from cbcore.model.fitting import Fit
from cbcore.model.sample import Sample

_MOST_SINGLE_COUNTS = 40
_RANGES = 28
_MOST_SIZES = 500


@dataclass(frozen=True, eq=False)
class Frequencies:
    """Class i holds the counts from lows[i] to tops[i]. Together the classes cover 0..n."""

    tops: Ints
    observed: Floats
    expected: dict[str, Floats]  # by model, summed over the units

    @property
    def lows(self) -> Ints:
        return np.r_[0, self.tops[:-1] + 1]

    @property
    def hanging_feet(self) -> Floats:
        """Where a rootogram's bars end: above 0, CB expects too many units; below, too few."""
        return np.sqrt(self.expected["correlated_binomial"]) - np.sqrt(self.observed)


def frequencies(sample: Sample, fit: Fit, rivals: dict[str, Callable[[int], Floats]] | None = None) -> Frequencies:
    tops = _class_tops(sample, fit)
    expected = {
        "binomial": expected_under_cb(sample, sample.proportion, 0.0, tops),
        "correlated_binomial": expected_under_cb(sample, fit.p, np.nan_to_num(fit.rho), tops),
    }
    sizes, units = _banded(*sample.sizes)
    if rivals and sizes.sum() <= MAX_TERMS:
        for key, distribution in rivals.items():
            below = units @ np.array([distribution(n).cumsum()[np.minimum(tops, n)] for n in sizes.tolist()])
            expected[key] = np.diff(below, prepend=0)
    return Frequencies(tops, np.bincount(np.searchsorted(tops, sample.y), sample.w, tops.size).astype(float), expected)


def expected_under_cb(sample: Sample, p: float, rho: float, tops: Ints) -> Floats:
    sizes, units = _banded(*sample.sizes)
    return np.diff(units @ pmf.cdf(tops, sizes[:, None], p, rho), prepend=0).clip(0)


def _class_tops(sample: Sample, fit: Fit) -> Ints:
    """With a large n, 0 and n keep classes of their own, and the rest go where the data or a fit have mass."""
    n = int(sample.n[-1])
    if n <= _MOST_SINGLE_COUNTS:
        return np.arange(n + 1)
    means = np.outer([sample.n[0], n], [fit.p, sample.proportion])
    reach = 3.5 * np.sqrt(means * (1 - np.array([fit.p, sample.proportion]))) + 2
    inner = sample.y[(sample.y > 0) & (sample.y < n)]
    marks = np.r_[inner, (means - reach).ravel(), (means + reach).ravel()].clip(1, n - 1)
    if np.ptp(marks) > n / 2:
        marks = np.array([1, n - 1])  # too little is empty to be worth a break in the axis
    needed = (marks.max() - marks.min() + 1) / _RANGES
    width = next(step * 10**power for power in range(7) for step in (1, 2, 5) if step * 10**power >= needed)
    tops = np.arange(int(marks.min()) // width * width - 1, int(marks.max()) + width, width)
    return np.unique(np.r_[0, tops.clip(0, n - 1), n - 1, n])


def _banded(sizes: Ints, units: Floats) -> tuple[Ints, Floats]:
    """Merge neighbouring n when there are too many to sum over one by one."""
    if sizes.size <= _MOST_SIZES:
        return sizes, units
    band = np.arange(sizes.size) * _MOST_SIZES // sizes.size
    totals = np.bincount(band, units).astype(float)
    return np.rint(np.bincount(band, units * sizes) / totals).astype(np.int64), totals
