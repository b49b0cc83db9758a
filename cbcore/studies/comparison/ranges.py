"""Tail probabilities of the largest of several t statistics: over all pairs, or against one control.

Each is a normal tail averaged over the error of the standard deviation, with fixed rules of integration, so that
any number of them cost one array operation.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebval
from scipy.optimize import brentq
from scipy.special import chdtri, log_ndtr, ndtr, stdtr, stdtrit

from cbcore.model.arrays import Floats

# The chance that the largest of some standard normal statistics exceeds each value in size.
NormalTail = Callable[[Floats], Floats]

# Past this, two statistics are never both large, so the chances of the single ones just add up.
_FAR = 11.0
_MOST_EXACT = 300
_MANY_POINTS = 500
_MANY_GROUPS = 12  # whose highest mean has a narrow peak, and needs a finer grid
_MOST_EXACT_SHARES = 20


class Largest:
    """The largest in size of `count` t statistics."""

    def __init__(self, normal_tail: NormalTail, count: int) -> None:
        # Over the tail of a single statistic it is a smooth curve from 1 to `count`, which a few points fix.
        def excess(z: Floats) -> Floats:
            return np.log(normal_tail(z) / 2) - log_ndtr(-z)

        self.count = count
        self._kept = lru_cache(maxsize=64)(self._critical)
        self._excess = Chebyshev.interpolate(excess, 32 + 8 * int(np.log(count)), [0, _FAR]).coef.astype(float)

    def tail(self, t: Floats, df: float) -> Floats:
        if t.size > _MOST_EXACT:
            nodes = np.sinh(np.linspace(0, np.arcsinh(min(t.max(), 1e6)), 4 * _MOST_EXACT))
            logs = np.log(np.concatenate([self.tail(part, df) for part in np.split(nodes, 4)]).clip(1e-300))
            return np.exp(np.interp(t, nodes, logs))
        scales, weights = _scales(df)
        z = np.minimum(t, 1e100)[:, None] * scales
        excess = _series(np.minimum(z, _FAR) * 2 / _FAR - 1, self._excess)
        single = 2 * stdtr(df, -t)
        return np.clip(2 * np.exp(log_ndtr(-z) + excess) @ weights, single, np.minimum(1, single * self.count))

    def critical(self, df: float, level: float) -> float:
        return self._kept(df, level)

    def _critical(self, df: float, level: float) -> float:
        low, high = (-float(stdtrit(df, (1 - level) / 2 / shared)) for shared in (1, self.count))
        if self.count == 1:
            return low

        def gap(t: float) -> float:
            return float(np.log(self.tail(np.array([t]), df)[0] / (1 - level)))

        return brentq(gap, 0.999 * low, 1.001 * high, xtol=1e-8)


def _series(x: Floats, terms: Floats) -> Floats:
    """Chebyshev's. NumPy loops over the terms in Python, which pays only for many points."""
    if x.size > _MANY_POINTS:
        return np.asarray(chebval(x, terms))
    return np.cos(np.arccos(x)[..., None] * np.arange(terms.size)) @ terms


def _scales(df: float) -> tuple[Floats, Floats]:
    """Values of the estimated over the true standard deviation, evenly spaced in its log, and their weights."""
    if np.isinf(df):
        return np.ones(1), np.ones(1)
    low, high = np.log(chdtri(df, [1 - 1e-11, 1e-13]) / df) / 2
    logs = np.linspace(low, high, max(32, int((high - low) / 0.06)))
    weights = np.exp(df * (logs - np.expm1(2 * logs) / 2))
    return np.exp(logs), weights / weights.sum()


@lru_cache(maxsize=64)
def all_pairs(groups: int) -> Largest:
    """Tukey's studentized range, over the square root of 2."""

    def normal_tail(z: Floats) -> Floats:
        width = np.sqrt(2) * z[:, None]
        step = 0.25 if groups < _MANY_GROUPS else 0.1
        top = width / 2 + np.arange(-8, 8, step)  # the highest of the means
        below = ndtr(top)
        # One less the chance that the rest are all within the width of it, with no digits lost in the tail.
        escapes = -np.expm1((groups - 1) * np.log1p(-np.minimum(ndtr(top - width) / below, 1 - 1e-16)))
        return groups * step * (np.exp(-(top**2) / 2) * below ** (groups - 1) * escapes).sum(1) / np.sqrt(2 * np.pi)

    return Largest(normal_tail, groups * (groups - 1) // 2)


def against_control(shares: Floats) -> Largest:
    """Dunnett's. Each share is the part of a difference's variance that comes from the control."""
    # Rounding down errs on the safe side, and bounds the cost of many different shares.
    places = 1e6 if shares.size <= _MOST_EXACT_SHARES else 20
    kinds, counts = np.unique(np.floor(shares.clip(0, 0.95) * places + 1e-6) / places, return_counts=True)

    def normal_tail(z: Floats) -> Floats:
        control = np.arange(-18, 18, 0.08)
        log_inside = np.zeros((z.size, control.size))
        for share, count in zip(kinds, counts, strict=True):
            shift, spread = np.sqrt(share) * control, np.sqrt(1 - share)
            outside = ndtr((shift - z[:, None]) / spread) + ndtr((-shift - z[:, None]) / spread)
            log_inside += count * np.log1p(-np.minimum(outside, 1 - 1e-16))
        return -np.expm1(log_inside) @ np.exp(-(control**2) / 2) * 0.08 / np.sqrt(2 * np.pi)

    return Largest(normal_tail, shares.size)
