"""Observed and expected numbers of units, by count or by range of counts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cbcore.inference.multiplicative import MAX_TERMS
from cbcore.model import pmf
from cbcore.model.arrays import Floats, Ints
from cbcore.model.fitting import Fit
from cbcore.model.sample import Sample

_MOST_SINGLE_COUNTS = 40
_RANGES = 28
_MOST_SIZES = 500
_PERCENT_TOPS = np.array([*range(0, 100, 10), 99, 100])


@dataclass(frozen=True, eq=False)
class Frequencies:
    """Class i holds the counts from lows[i] to tops[i]. Together the classes cover 0..n."""

    tops: Ints
    observed: Floats
    expected: dict[str, Floats]  # by model, summed over the units
    in_percent: bool = False  # the classes are of 100 y / n, which suits units of different n

    def tops_of(self, n: Ints) -> Ints:
        """The largest count in each class, with a row for each n."""
        n = n[:, None]
        if not self.in_percent:
            return np.minimum(self.tops, n)
        return np.hstack([n * self.tops[:-2] // 100, n - 1, n])

    @property
    def lows(self) -> Ints:
        return np.r_[0, self.tops[:-1] + 1]

    @property
    def hanging_feet(self) -> Floats:
        """Where a rootogram's bars end: above 0, CB expects too many units; below, too few."""
        return np.sqrt(self.expected["correlated_binomial"]) - np.sqrt(self.observed)


def classes_of(sample: Sample, fit: Fit, in_percent: bool = False) -> Frequencies:
    """The observed frequencies alone."""
    empty = Frequencies(_PERCENT_TOPS if in_percent else _class_tops(sample, fit), np.zeros(0), {}, in_percent)
    return replace(empty, observed=observed_in(empty, sample))


def expected_under(
    distribution: Callable[..., Floats], sample: Sample, p: Floats | None, classes: Frequencies
) -> Floats | None:
    """`p` has one for each row, unless the distribution has its own. None if it would take too long."""
    sizes, units = _banded(*sample.sizes) if p is None else (sample.n, sample.w)
    if sizes.sum() > MAX_TERMS:
        return None
    masses = map(distribution, sizes.tolist()) if p is None else map(distribution, sizes.tolist(), p.tolist())
    below = [mass.cumsum()[tops] for mass, tops in zip(masses, classes.tops_of(sizes), strict=True)]
    return np.diff(units @ np.array(below), prepend=0)


def observed_in(classes: Frequencies, sample: Sample) -> Floats:
    place = (
        (sample.y[:, None] > classes.tops_of(sample.n)).sum(1)
        if classes.in_percent
        else np.searchsorted(classes.tops, sample.y)
    )
    return np.bincount(place, sample.w, classes.tops.size).astype(float)


def expected_under_cb(sample: Sample, p: Any, rho: float, classes: Frequencies) -> Floats:
    """`p` is one number, or one for each of the sample's rows."""
    sizes, units = (sample.n, sample.w) if np.size(p) > 1 else _banded(*sample.sizes)
    below = pmf.cdf(classes.tops_of(sizes), sizes[:, None], np.asarray(p)[..., None], rho)
    return np.diff(units @ below, prepend=0).clip(0)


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
