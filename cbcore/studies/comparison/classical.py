"""The classical tests that group a set of means: Tukey's, Fisher's protected LSD and Scott-Knott's."""

from dataclasses import replace
from math import pi

import numpy as np
from scipy.special import chdtrc, fdtrc

from cbcore.errors import DataError
from cbcore.model.arrays import Floats, Ints
from cbcore.studies.comparison.means import Contrasts, Means
from cbcore.studies.comparison.pairwise import Differences, every_pair, simultaneous
from cbcore.studies.comparison.ranges import all_pairs
from cbcore.text import listed, quoted

DEFAULT = "scaled"
CLASSICAL = ("tukey", "lsd", "scott-knott")
PAIRS = (DEFAULT, *CLASSICAL)
TRANSFORMS = ("none", "arcsine")


def method_of(pairs: str | None, transform: str | None) -> str:
    """The arcsine implies the classical analysis, with Tukey's test unless another is named."""
    if pairs not in (None, *PAIRS):
        raise DataError(f"Pairs are compared by {listed(map(quoted, PAIRS), last='or')}, not by {pairs!r}.")
    if transform not in (None, *TRANSFORMS):
        raise DataError(f"The transform is 'arcsine' or 'none', not {transform!r}.")
    if transform == "arcsine" and pairs == DEFAULT:
        raise DataError("The arcsine belongs to the classical analysis, so pairs cannot be 'scaled'. Drop one of them.")
    return pairs or ("tukey" if transform == "arcsine" else DEFAULT)


def classical_pairs(method: str, means: Means, sets: Ints, level: float) -> Differences:
    """Of every pair. Each row of `sets` holds the groups that make one mean."""
    if method == "tukey":
        return every_pair(means, sets, level)
    first, second = np.triu_indices(len(sets), 1)
    found = means.contrasts(sets[first], sets[second])
    if method == "lsd":
        by_t = simultaneous(means, sets[first], sets[second], all_pairs(2), level)
        return replace(by_t, differs=by_t.differs & (_equal_means_p_value(found, len(sets)) < 1 - level))
    values, variances = means.values[sets].mean(1), _square(found.error**2, len(sets))
    cluster = scott_knott(values, variances, float(found.df.min()), 1 - level)
    no_figure = np.full(first.size, np.nan)
    return Differences(found.size, no_figure, no_figure, cluster[first] != cluster[second])


def _square(of_pairs: Floats, size: int) -> Floats:
    matrix = np.zeros((size, size))
    matrix[np.triu_indices(size, 1)] = of_pairs
    return matrix + matrix.T


def _equal_means_p_value(pairs: Contrasts, size: int) -> float:
    """The F test that protects the LSD: d' V⁻¹ d / (k - 1), for the differences d from the first of the k means."""
    variances = _square(pairs.error**2, size)
    covariance = (variances[0, 1:, None] + variances[0, 1:] - variances[1:, 1:]) / 2
    differences = pairs.size[: size - 1]
    f = differences @ np.linalg.pinv(covariance, hermitian=True) @ differences / (size - 1)
    return float(fdtrc(size - 1, pairs.df.min(), f))


def scott_knott(means: Floats, pair_variances: Floats, df: float, alpha: float) -> Ints:
    """Each mean's cluster, by Scott and Knott (1974).

    Sorted means are cut where the sum of squares B between the parts is largest. With s² the variance of a mean,
    σ² = (Σ (mean - their average)² + df s²) / (k + df). The cut stands if π B / (2 (π - 2) σ²) is significant as χ²
    on k / (π - 2) degrees of freedom, and each part is then treated in the same way.
    """
    cluster, parts = np.zeros(means.size, dtype=np.int64), [np.argsort(-means, kind="stable")]
    while parts:
        part = parts.pop()
        k, deviations = part.size, means[part] - means[part].mean()
        cluster[part] = part[0]
        if k == 1:
            continue
        left = np.arange(1, k)
        between = deviations.cumsum()[:-1] ** 2 * (1 / left + 1 / (k - left))
        of_a_mean = pair_variances[np.ix_(part, part)].sum() / (2 * k * (k - 1))
        variance = (deviations @ deviations + df * of_a_mean) / (k + df)
        if of_a_mean > 0 and chdtrc(k / (pi - 2), pi * between.max() / (2 * (pi - 2) * variance)) < alpha:
            parts += np.split(part, [between.argmax() + 1])
    return cluster
