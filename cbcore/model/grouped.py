"""Units tallied within their groups and blocks."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import expit

from cbcore.lazy import lazy
from cbcore.model.arrays import Bools, Floats, Ints
from cbcore.model.logistic import ModelMatrix
from cbcore.model.sample import Sample


@dataclass(frozen=True, eq=False)
class Grouped:
    """The distinct (group, block, n, y), with the number of units of each, for the model logit p = group + block."""

    rows: Sample
    group: Ints
    block: Ints
    # One sample, whose kernel is then the fast path. Its rows share one p, so an array of p has one entry for them all.
    is_pooled: bool = False

    @classmethod
    def pooled(cls, sample: Sample) -> "Grouped":
        zeros = np.zeros(sample.y.size, dtype=np.int64)
        return cls(sample, zeros, zeros, is_pooled=True)

    @classmethod
    def of(cls, y: Ints, n: Ints, w: Floats, group: Ints, block: Ints) -> "Grouped":
        base = int(n.max()) + 1
        cell = np.unique(group * (block.max() + 1) + block, return_inverse=True)[1] if block.any() else group
        _, first, index = np.unique((cell * base + n) * base + y, return_index=True, return_inverse=True)
        return cls(Sample(y[first], n[first], np.bincount(index, w).astype(float)), group[first], block[first])

    def renumbered(self, groups: Ints, blocks: Ints) -> tuple["Grouped", Ints]:
        """With new numbers for the groups and blocks, and the place here of each of its free rows."""
        group, block, rows = groups[self.group], blocks[self.block], self.rows
        order = np.lexsort((rows.y, rows.n, block, group))
        other = Grouped(Sample(rows.y[order], rows.n[order], rows.w[order]), group[order], block[order])
        return other, (self.inside.cumsum() - 1)[order][self.inside[order]]

    @lazy
    def inside(self) -> Bools:
        if self.is_pooled:
            return np.ones(self.group.size, dtype=bool)  # the kernel sees to p at 0 and 1
        return inside_rows(self.rows.y, self.rows.n, self.group, self.block)

    @lazy
    def free(self) -> Sample:
        """The rows whose p lies strictly between 0 and 1. The others fit exactly, and say nothing of rho."""
        return Sample(self.rows.y[self.inside], self.rows.n[self.inside], self.rows.w[self.inside])

    @lazy
    def terms(self) -> ModelMatrix:
        """Of the free rows."""
        return ModelMatrix.of(self.block[self.inside], self.group[self.inside])

    @property
    def parameters(self) -> int:
        return ModelMatrix.of(self.block, self.group).rank

    @property
    def degrees_of_freedom(self) -> int:
        return self.free.units - self.terms.rank if self.inside.any() else 0

    def p(self, log_odds: Floats) -> Floats:
        """Every row's, from the log-odds of the free rows."""
        if self.is_pooled:
            return expit(log_odds[..., :1])
        p = np.zeros((*log_odds.shape[:-1], self.group.size)) + self.rows.y / self.rows.n
        p[..., self.inside] = expit(log_odds)
        return p

    def group_means(self, values: Floats) -> Floats:
        if self.is_pooled:
            return values
        starts = np.flatnonzero(np.diff(self.group, prepend=-1))
        return np.add.reduceat(values * self.rows.w, starts, axis=-1) / np.add.reduceat(self.rows.w, starts)


def inside_rows(y: Any, n: Any, group: Ints, block: Ints) -> Bools:
    """Which rows have a best p that is neither 0 nor 1.

    A success stops a group's log-odds from falling far below what its block allows, and a failure from rising far
    above. A row is held in both directions exactly when such limits form a loop through its group and its block.
    """
    if not block.any():
        return ((np.bincount(group, y > 0) > 0) & (np.bincount(group, y < n) > 0))[group]
    block = block + group.max() + 1
    start, end = np.r_[group[y > 0], block[y < n]], np.r_[block[y > 0], group[y < n]]
    limits = coo_array((np.ones(start.size), (start, end)), shape=(block.max() + 1,) * 2)
    loop = connected_components(limits, connection="strong")[1]
    return loop[group] == loop[block]
