"""Simulated copies of a designed trial for the bootstrap tests, at a cost that has a ceiling."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import expit

from cbcore.inference.resampling import REPLICATIONS, Copies
from cbcore.model import pmf
from cbcore.model.arrays import Floats, Ints
from cbcore.model.grouped import Grouped
from cbcore.model.grouped_fit import slope
from cbcore.model.logistic import ModelMatrix, ascend, logistic
from cbcore.model.sample import Sample

# Rows times blocks in one simulated trial. Past this, a random part of the units is tested.
_LARGEST = 2000
_PART_UNITS, _PART_BLOCKS = 400, 5
# A refit starts at the truth, and a statistic needs only a rough peak.
_TOLERANCE, _MOST_STEPS = 0.02, 8


@dataclass(frozen=True, eq=False)
class DesignCopies(Copies):
    """Each is refitted from the log-odds that it was drawn with."""

    terms: ModelMatrix
    start: Floats

    def binomial_p(self) -> Floats:
        y, n, w = self.rows.y, self.rows.n, self.rows.w
        return logistic(self.terms, w * y, w * n, self.start, _TOLERANCE, _MOST_STEPS).p

    def varied(self) -> tuple[Floats, Floats]:
        y, n, w, terms = self.rows.y, self.rows.n, self.rows.w, self.terms
        varied = (terms.totals(w * y) > 0) & (terms.totals(w * (n - y)) > 0)
        weights = w * varied[..., terms.level]
        return weights, weights.sum(-1) - terms.rank + (~varied).sum(-1)

    def cb(self) -> tuple[Floats, Floats]:
        peak = ascend(self.terms, partial(slope, self.rows), self.start, _TOLERANCE, _MOST_STEPS)
        return peak.p[..., self.first], peak.at.shared / (1 + peak.at.shared)


def observed(grouped: Grouped, log_odds: Floats) -> DesignCopies:
    rows = grouped.free
    return DesignCopies(Sample(rows.y[None], rows.n, rows.w[None]), _strata(grouped)[0], grouped.terms, log_odds[None])


def simulated(grouped: Grouped, log_odds: Floats, rho: float, work: int, rng: np.random.Generator) -> DesignCopies:
    """Few units of one kind are drawn one by one, and many as a frequency table."""
    first, units = _strata(grouped)
    sizes = grouped.free.n[first]
    lengths = np.minimum(units, sizes + 1).astype(np.int64)
    like = first.repeat(lengths)
    replications = next((count for count in REPLICATIONS[1:] if count * like.size <= work), REPLICATIONS[-1])
    n, p, shape = grouped.free.n[like], expit(log_odds[like]), (replications, like.size)
    y, w = pmf.draw(rng, n, p, rho, shape), np.ones(shape)
    for stratum in np.flatnonzero(units > lengths).tolist():
        own = like == first[stratum]
        y[:, own] = np.arange(sizes[stratum] + 1)
        mass = pmf.pmf(y[0, own], n[own], p[own], rho)
        w[:, own] = rng.multinomial(int(units[stratum]), mass / mass.sum(), replications)
    terms = ModelMatrix(grouped.terms.level[like], grouped.terms.columns[:, like])
    return DesignCopies(Sample(y, n, w), lengths.cumsum() - lengths, terms, np.broadcast_to(log_odds[like], shape))


def _strata(grouped: Grouped) -> tuple[Ints, Floats]:
    """The first free row of each (group, block, n), and its number of units."""
    labels = np.array([grouped.group[grouped.inside], grouped.block[grouped.inside], grouped.free.n])
    first = np.flatnonzero(np.diff(labels, prepend=-1).any(axis=0))
    return first, np.add.reduceat(grouped.free.w, first)


def affordable(grouped: Grouped, rng: np.random.Generator) -> Grouped:
    """All the units, or a few from each cell of some blocks and groups chosen at random."""
    first, units = _strata(grouped)
    if np.minimum(units, grouped.free.n[first] + 1).sum() * (1 + len(grouped.terms.columns)) <= _LARGEST:
        return grouped
    rows, group, block = grouped.free, grouped.group[grouped.inside], grouped.block[grouped.inside]
    blocks = rng.permutation(np.unique(block))[: max(_PART_BLOCKS, _PART_UNITS // np.unique(group).size)]
    each = max(4, _PART_UNITS // (np.unique(group).size * blocks.size))
    chosen: list[int] = []
    for one in rng.permutation(np.unique(group)):
        for own in (np.flatnonzero((group == one) & (block == other)) for other in blocks):
            total = int(rows.w[own].sum())
            ranks = rng.choice(total, min(each, total), replace=False)
            chosen += own[np.searchsorted(rows.w[own].cumsum(), ranks, "right")].tolist()
        if len(chosen) >= _PART_UNITS:
            break
    return Grouped.of(rows.y[chosen], rows.n[chosen], np.ones(len(chosen)), group[chosen], block[chosen])
