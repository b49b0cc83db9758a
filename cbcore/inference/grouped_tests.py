"""The tests of dispersion and of fit within a design, against simulated trials that are each refitted."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import expit, xlogy

from cbcore.inference.clustering import DispersionTest, two_sided
from cbcore.inference.goodness import GoodnessOfFit, class_tops
from cbcore.inference.grouped_rivals import binomial
from cbcore.inference.resampling import upper_tail
from cbcore.model import pmf
from cbcore.model.arrays import Floats
from cbcore.model.grouped import Grouped
from cbcore.model.grouped_fit import GroupedFit, fit_grouped, slope
from cbcore.model.logistic import Terms, ascend, logistic
from cbcore.model.sample import Sample

_REPLICATIONS = (1999, 999, 499, 199)
# Rows times blocks in one simulated trial. Past this, a random part of the units is tested.
_LARGEST = 2000
_PART_UNITS, _PART_BLOCKS = 400, 5


def dispersion_test(grouped: Grouped, log_odds: Floats, seed: int) -> DispersionTest:
    """`log_odds` are the binomial fit's."""
    rng = np.random.default_rng([seed, 1])
    ratio = float(_pearson(grouped.free, expit(log_odds))) / grouped.degrees_of_freedom
    tested = _affordable(grouped, rng)
    if tested.degrees_of_freedom < 1:
        return DispersionTest(ratio, np.nan)
    log_odds = log_odds if tested is grouped else binomial(tested).log_odds

    def statistic(rows: Sample, terms: Terms, start: Floats) -> Floats:
        p = logistic(terms, rows.w * rows.y, rows.w * rows.n, start, tol=0.02, most=8).p
        # A group that came out at 0% or 100% adds nothing, and no degrees of freedom.
        varied = (terms.totals(rows.w * rows.y) > 0) & (terms.totals(rows.w * (rows.n - rows.y)) > 0)
        counted = varied[..., terms.level]
        freedom = (rows.w * counted).sum(-1) - terms.rank + (~varied).sum(-1)
        return np.where(freedom > 0, _pearson(Sample(rows.y, rows.n, rows.w * counted), p) / freedom.clip(1), np.nan)

    null = _simulated(tested, log_odds, 0.0, statistic, 50_000, rng)
    value = float(statistic(tested.free, tested.terms, log_odds))
    return DispersionTest(ratio, *two_sided(null[~np.isnan(null)], value), null.size, tested.rows.units)


def goodness_of_fit(grouped: Grouped, fit: GroupedFit, seed: int) -> GoodnessOfFit:
    rng = np.random.default_rng([seed, 2])
    tested = _affordable(grouped, rng)
    if tested.degrees_of_freedom < 1:
        return GoodnessOfFit(np.nan, np.nan)
    fit = fit if tested is grouped else fit_grouped(tested)
    value = float(_deviance(tested.free, tested.terms, fit.log_odds))
    null = _simulated(tested, fit.log_odds, fit.rho, _deviance, 15_000, rng)
    return GoodnessOfFit(value, upper_tail(null, value), null.size, tested.rows.units)


def _pearson(rows: Sample, p: Floats) -> Floats:
    return (rows.w * (rows.y - rows.n * p) ** 2 / np.maximum(rows.n * p * (1 - p), 1e-300)).sum(-1)


def _deviance(rows: Sample, terms: Terms, start: Floats) -> Floats:
    """Refit, and compare the observed and expected units in the classes of the one-sample test."""
    peak = ascend(terms, partial(slope, rows), start, tol=0.02, most=8)
    odds = peak.at.shared[..., None, None]
    n, p, w = rows.n[:, None], peak.p[..., None], rows.w[..., None]
    tops = class_tops(n, p)
    below = (w * (rows.y[..., None] <= tops)).sum(-2), (w * pmf.cdf(tops, n, p, odds / (1 + odds))).sum(-2)
    seen, expected = (np.diff(values, prepend=0, append=w.sum(-2)) for values in below)
    return 2 * xlogy(seen, seen / np.maximum(expected, 1e-12)).sum(-1)


def _strata(grouped: Grouped) -> tuple[np.ndarray, Floats]:
    """The first free row of each (group, block, n), and its number of units."""
    labels = np.array([grouped.group[grouped.inside], grouped.block[grouped.inside], grouped.free.n])
    first = np.flatnonzero(np.diff(labels, prepend=-1).any(axis=0))
    return first, np.add.reduceat(grouped.free.w, first)


def _simulated(
    grouped: Grouped,
    log_odds: Floats,
    rho: float,
    statistic: Callable[[Sample, Terms, Floats], Floats],
    work: int,
    rng: np.random.Generator,
) -> Floats:
    """Few units of one kind are drawn one by one, and many as a frequency table."""
    first, units = _strata(grouped)
    sizes = grouped.free.n[first]
    lengths = np.minimum(units, sizes + 1).astype(np.int64)
    like = first.repeat(lengths)
    replications = next((count for count in _REPLICATIONS if count * like.size <= work), _REPLICATIONS[-1])
    n, p, shape = grouped.free.n[like], expit(log_odds[like]), (replications, like.size)
    y, w = pmf.draw(rng, n, p, rho, shape), np.ones(shape)
    for stratum in np.flatnonzero(units > lengths).tolist():
        own = like == first[stratum]
        y[:, own] = np.arange(sizes[stratum] + 1)
        mass = pmf.pmf(y[0, own], n[own], p[own], rho)
        w[:, own] = rng.multinomial(int(units[stratum]), mass / mass.sum(), replications)
    terms = Terms(grouped.terms.level[like], grouped.terms.columns[:, like])
    return statistic(Sample(y, n, w), terms, np.broadcast_to(log_odds[like], shape))


def _affordable(grouped: Grouped, rng: np.random.Generator) -> Grouped:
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
