"""The chance that a test misses the difference between two proportions, with k plots of each."""

from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy.special import fdtri, logit, ncfdtr, nctdtr, ndtr

from cbcore.model.arrays import Floats
from cbcore.studies.comparison.means import deviance_factor
from cbcore.studies.comparison.ranges import all_pairs

_MANY_DF = 100


@dataclass(frozen=True, eq=False)
class Treatments:
    """On the scale analysed. The first two are to be told apart."""

    means: Floats
    variances: Floats  # of one plot


def classical_misses(treatments: Treatments, k: int, df: int, level: float, is_lsd: bool) -> float:
    """The error is pooled over all the treatments, so those that vary most raise the bar for every pair."""
    means, variances, groups = treatments.means, treatments.variances, treatments.means.size
    of_pair, pooled = variances[:2].sum(), variances.mean()
    critical = _critical(2 if is_lsd else groups, df, level) * sqrt(2 * pooled / of_pair)
    misses = _zero_if_nan(nctdtr(df, abs(means[0] - means[1]) * sqrt(k / of_pair), critical))
    if not is_lsd:
        return misses
    noncentrality = k * groups * means.var() / pooled
    return max(misses, _zero_if_nan(ncfdtr(groups - 1, df, noncentrality, fdtri(groups - 1, df, level))))


def default_misses(pair: Floats, effective_n: float, groups: int, k: int, df: int, level: float) -> float:
    """A pair must pass the likelihood-ratio test, and differ by more than the width of Wilson's interval at 0%."""
    difference, pooled = float(np.ptp(pair)), pair.mean()
    variances = pair * (1 - pair) / effective_n
    # The root of the pair's deviance with one plot a group, and its standard deviation by the delta method.
    root = difference / sqrt(2 * pooled * (1 - pooled) / effective_n * deviance_factor(pair[0], 1, pair[1], 1))
    spread = sqrt((effective_n * (logit(pair) - logit(pooled)) / root) ** 2 @ variances)
    by_ratio = _zero_if_nan(nctdtr(df, root * sqrt(k) / spread, _critical(groups, df, level) / spread))
    z = all_pairs(groups).critical(np.inf, level)
    by_wilson = ndtr((z**2 / (k * effective_n + z**2) - difference) / sqrt(variances.sum() / k))
    return by_ratio + float(by_wilson)


def _zero_if_nan(chance: float) -> float:
    """SciPy gives nan where a chance underflows."""
    return float(np.nan_to_num(chance))


def _critical(groups: int, df: int, level: float) -> float:
    """Past many degrees of freedom it is a straight line in their reciprocal, to three places."""
    if df <= _MANY_DF or groups == 2:
        return all_pairs(groups).critical(df, level)
    near, far = (all_pairs(groups).critical(known, level) for known in (_MANY_DF, 10**7))
    return far + (near - far) * _MANY_DF / df
