"""Analysis of variance (ANOVA) of groups: one-way, or after blocks, as in a randomised complete block design (RCBD)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from cbcore.model.arrays import Floats, Ints

_MOST_CELLS = 20_000_000


class NoTestError(Exception):
    """The design or the data allow no test. The message says why."""


class NoVariationError(NoTestError):
    """The groups and blocks account for everything."""


@dataclass(frozen=True, eq=False)
class TwoWay:
    """value = group + block, by weighted least squares."""

    means: Floats  # each group's, averaged over all the blocks
    block_effects: Floats  # about their mean
    covariance: Floats  # times the error's, gives the variance of any difference of means
    between: float  # the sum of squares of the groups, after blocks

    @property
    def apart(self) -> Floats:
        """The variance of each difference, over the error's."""
        own = np.diag(self.covariance)
        return own[:, None] + own - 2 * self.covariance


def two_way(values: Floats, weights: Floats, group: Ints, block: Ints) -> TwoWay:
    """Groups and blocks are numbered from 0 with none unused. Without blocks, every unit is in block 0."""
    groups, blocks = int(group.max()) + 1, int(block.max()) + 1
    if groups * blocks > _MOST_CELLS:
        raise NoTestError(f"There are too many blocks, {blocks:,}, for {groups} groups. Check the block column.")
    counts = np.bincount(group * blocks + block, weights, groups * blocks).reshape(groups, blocks)
    block_sizes = counts.sum(0)
    block_means = np.bincount(block, weights * values) / block_sizes
    totals = np.bincount(group, weights * (values - block_means[block]))
    inverse = _covariance(counts.astype(float), float(weights.min()))
    effects = inverse @ totals
    levels = block_means - effects @ counts / block_sizes
    return TwoWay(effects + levels.mean(), levels - levels.mean(), inverse, max(0.0, float(effects @ totals)))


def _covariance(counts: Floats, least_weight: float) -> Floats:
    """Of the groups' effects, from the weight of each group in each block. It holds for their differences only."""
    sizes, block_sizes = counts.sum(1), counts.sum(0)
    if np.allclose(counts, np.outer(sizes, block_sizes / block_sizes.sum()), rtol=1e-12, atol=0):
        return np.diag(1 / sizes)  # every block holds the groups in the same proportions
    information = np.diag(sizes) - (counts / block_sizes) @ counts.T
    if not counts.all() and np.linalg.matrix_rank(information, tol=1e-9 * least_weight) < sizes.size - 1:
        raise NoTestError(
            "Groups are confounded with blocks: some groups never share a block, even through other groups, so a "
            "difference between them cannot be told from one between blocks. Check the block column, or leave it out."
        )
    # The added constant makes the matrix invertible and leaves differences alone.
    return np.linalg.inv(information + np.trace(information) / sizes.size**2)


@dataclass(frozen=True, eq=False)
class Anova:
    f: float
    df: tuple[int, int]
    p_value: float


def anova(values: Floats, weights: Floats, group: Ints, block: Ints, precision: Floats | float = 1.0) -> Anova:
    """`weights` are frequencies, and so count towards the degrees of freedom. A plot's `precision` does not."""
    fit = two_way(values, weights * precision, group, block)
    df = fit.means.size - 1, int(weights.sum()) - fit.means.size - fit.block_effects.size + 1
    if df[1] < 1:
        raise NoTestError(
            "There is no replication to measure chance variation by: groups need more than one replicate each."
        )
    residual = float((weights * precision) @ (values - fit.means[group] - fit.block_effects[block]) ** 2) / df[1]
    if residual <= 1e-24 * max(1, float(np.abs(values).max())) ** 2:
        raise NoVariationError(
            "The replicates do not vary at all within their groups, so chance variation cannot be measured."
        )
    f = fit.between / df[0] / residual
    return Anova(f, df, float(fdtrc(*df, f)))
