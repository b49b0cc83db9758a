"""Analysis of variance (ANOVA) of groups: one-way, or after blocks, as in a randomised complete block design (RCBD)."""

from dataclasses import dataclass
from math import nan

import numpy as np
from scipy.special import fdtrc

from cbcore.design.factor import count_of, crossed, first_rows
from cbcore.model.arrays import Floats, Ints
from cbcore.model.logistic import ModelMatrix

_MOST_CELLS = 20_000_000
_ALIASED = 1e-10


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
    mean_covariance: Floats | None = None  # of the means themselves, over the error's variance

    @property
    def apart(self) -> Floats:
        """The variance of each difference, over the error's."""
        own = np.diag(self.covariance)
        return own[:, None] + own - 2 * self.covariance


def two_way(values: Floats, weights: Floats, group: Ints, block: Ints, column: Ints | None = None) -> TwoWay:
    """Groups and blocks are numbered from 0 with none unused. Without blocks, every unit is in block 0.

    With a `column` that crosses the blocks, `block_effects` are those of each row and column that has a plot.
    """
    if column is not None:
        return _rows_and_columns(values, weights, group, block, column)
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
    of_means = _mean_covariance(inverse, (counts / block_sizes).mean(1), float((1 / block_sizes).sum()) / blocks**2)
    return TwoWay(effects + levels.mean(), levels - levels.mean(), inverse, max(0.0, float(effects @ totals)), of_means)


def _rows_and_columns(values: Floats, weights: Floats, group: Ints, row: Ints, column: Ints) -> TwoWay:
    """The same steps, with the rows' and columns' effects found by regression in place of the blocks' means."""
    sizes = [count_of(codes) for codes in (group, row, column)]
    if sum(sizes) * values.size > _MOST_CELLS:
        raise NoTestError("There are too many rows and columns for so many plots. Check their two columns.")
    groups, rows, columns = (np.eye(size)[codes] for size, codes in zip(sizes, (group, row, column), strict=True))
    lines = np.hstack([rows, columns])
    to_effects = np.linalg.pinv((lines.T * weights) @ lines, _ALIASED, hermitian=True)
    of_groups, of_values = (to_effects @ (lines.T * weights) @ target for target in (groups, values))
    left = (groups - lines @ of_groups).T * weights
    inverse, totals = _inverse(left @ groups, float(weights.min())), left @ values
    effects = inverse @ totals
    average = np.r_[np.full(sizes[1], 1 / sizes[1]), np.full(sizes[2], 1 / sizes[2])]
    levels = of_values - of_groups @ effects
    cells = lines[first_rows(crossed((row, column), row.size))] @ levels
    of_means = _mean_covariance(inverse, average @ of_groups, float(average @ to_effects @ average))
    overall = float(average @ levels)
    return TwoWay(effects + overall, cells - overall, inverse, max(0.0, float(effects @ totals)), of_means)


def _mean_covariance(of_effects: Floats, shares: Floats, of_average: float) -> Floats:
    """A mean is its effect, less the groups' `shares` of the average block, plus that block, which is independent."""
    pull = of_effects @ shares
    return of_effects - pull[:, None] - pull + shares @ pull + of_average


def _covariance(counts: Floats, least_weight: float) -> Floats:
    """Of the groups' effects, from the weight of each group in each block. It holds for their differences only."""
    sizes, block_sizes = counts.sum(1), counts.sum(0)
    if np.allclose(counts, np.outer(sizes, block_sizes / block_sizes.sum()), rtol=1e-12, atol=0):
        return np.diag(1 / sizes)  # every block holds the groups in the same proportions
    return _inverse(np.diag(sizes) - (counts / block_sizes) @ counts.T, least_weight, is_connected=bool(counts.all()))


def _inverse(information: Floats, least_weight: float, is_connected: bool = False) -> Floats:
    groups = len(information)
    if not is_connected and np.linalg.matrix_rank(information, tol=1e-9 * least_weight) < groups - 1:
        raise NoTestError(
            "Groups are confounded with blocks: some groups never share a block, even through other groups, so a "
            "difference between them cannot be told from one between blocks. Check the block column, or leave it out."
        )
    # The added constant makes the matrix invertible and leaves differences alone.
    return np.linalg.inv(information + np.trace(information) / groups**2)


@dataclass(frozen=True, eq=False)
class Anova:
    f: float
    df: tuple[int, int]
    p_value: float
    ms: float = nan  # the groups' mean square


def anova(
    values: Floats,
    weights: Floats,
    group: Ints,
    block: Ints,
    column: Ints | None = None,
    *,
    precision: Floats | float = 1.0,
) -> Anova:
    """`weights` are frequencies, and so count towards the degrees of freedom. A plot's `precision` does not."""
    fit = two_way(values, weights * precision, group, block, column)
    cell = block if column is None else crossed((block, column), block.size)
    blocks = fit.block_effects.size if column is None else ModelMatrix.of(block, column).rank
    df = fit.means.size - 1, int(weights.sum()) - fit.means.size - blocks + 1
    if df[1] < 1:
        raise NoTestError(
            "There is no replication to measure chance variation by: groups need more than one replicate each."
        )
    residual = float((weights * precision) @ (values - fit.means[group] - fit.block_effects[cell]) ** 2) / df[1]
    if residual <= 1e-24 * max(1, float(np.abs(values).max())) ** 2:
        raise NoVariationError(
            "The replicates do not vary at all within their groups, so chance variation cannot be measured."
        )
    f = fit.between / df[0] / residual
    return Anova(f, df, float(fdtrc(*df, f)), fit.between / df[0])
