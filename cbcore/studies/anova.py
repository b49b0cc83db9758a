"""Least squares for groups, after blocks if there are any."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import fdtrc

from cbcore.model.arrays import Floats, Ints


class NoTestError(Exception):
    """The design or the data allow no test. The message says why."""


@dataclass(frozen=True, eq=False)
class Anova:
    f: float
    df: tuple[int, int]
    p_value: float
    means: Floats  # adjusted for blocks
    covariance: Floats  # gives the variance of any difference of means


def anova(values: Floats, weights: Floats, group: Ints, block: Ints) -> Anova:
    """Groups and blocks are numbered from 0 with none unused. Without blocks, every unit is in block 0."""
    counts = coo_array((weights, (group, block))).tocsr()
    groups, blocks = counts.shape
    if connected_components(counts @ counts.T)[0] > 1:
        raise NoTestError(
            "Groups are confounded with blocks: some groups never share a block, even through other groups, so a "
            "difference between them cannot be told from one between blocks. Check the block column, or leave it out."
        )
    df = groups - 1, int(weights.sum()) - groups - blocks + 1
    if df[1] < 1:
        raise NoTestError(
            "There is no replication to measure chance variation by: groups need more than one plot each."
        )

    block_sizes = counts.sum(0)
    block_means = np.bincount(block, weights * values) / block_sizes
    within = values - block_means[block]
    totals = np.bincount(group, weights * within)
    information = np.diag(counts.sum(1)) - ((counts / block_sizes) @ counts.T).toarray()
    # Only differences are estimable. The added constant makes the matrix invertible and leaves them alone.
    inverse = np.linalg.inv(information + np.trace(information) / groups**2)
    effects = inverse @ totals
    block_effects = effects @ counts / block_sizes
    residual = float(weights @ (within - effects[group] + block_effects[block]) ** 2) / df[1]
    if residual <= 1e-24:
        raise NoTestError("The plots do not vary at all within their groups, so chance variation cannot be measured.")
    f = max(0.0, float(effects @ totals)) / df[0] / residual
    return Anova(f, df, float(fdtrc(*df, f)), effects + (block_means - block_effects).mean(), residual * inverse)
