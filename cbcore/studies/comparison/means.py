"""Each group's estimated marginal mean, with its variance and that of each difference.

Proportions follow a quasi-binomial logistic regression. With v = p (1 - p), averaged over any blocks:

    variance of a mean         phi v / effective_n
    variance of a difference   phi v (1 / effective_n₁ + 1 / effective_n₂) X² / G², with v at the pooled p

The last factor makes the difference's t the quasi-likelihood-ratio statistic, √(G² / phi). If plots vary alike in
log-odds, with variance s, a plot's variance is v / n + s v² instead. The larger of the two results is used.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import rel_entr, stdtrit

from cbcore.design.design import Design
from cbcore.design.factor import first_rows
from cbcore.inference.proportion import wider_wilson
from cbcore.model.arrays import Bools, Floats, Interval, Ints
from cbcore.studies.comparison.anova import NoTestError, two_way
from cbcore.studies.comparison.over_blocks import over_blocks
from cbcore.studies.comparison.plot_models import Errors, MeanSquare, Model, Plain, Scaled

_NEARLY_EQUAL = 1e-5  # closer means leave their deviance to rounding


@dataclass(frozen=True, eq=False)
class Corrections:
    """What a design adds to proportions. Each array has an entry a group."""

    logit_normal_variance: Floats  # of its mean, if plots vary alike in log-odds
    adjusted: Floats  # for blocks. It is the mean that is shown, unless that `is_plain`
    is_plain: Bools
    binomial_dispersion: float  # what independent trials would give


@dataclass(frozen=True, eq=False)
class Contrasts:
    """Differences of means."""

    size: Floats
    error: Floats
    df: Floats
    slack: Floats | float = 0.0  # the part of the size that blocks could explain
    binomial_error: Floats | None = None  # for proportions: what independent trials would give
    trials: Floats | None = None  # and the independent trials that each side is worth

    @property
    def t(self) -> Floats:
        return (np.abs(self.size) - self.slack) / np.maximum(self.error, 1e-300)

    @property
    def z(self) -> Floats:
        """By the binomial variance, and no more than would put one side's Wilson limit at the other."""
        if self.binomial_error is None or self.trials is None:
            return np.full(self.size.size, np.inf)
        size = np.abs(self.size) - self.slack
        by_wilson = np.sqrt(self.trials * size / np.maximum(1 - size, 1e-300))
        return np.minimum(size / np.maximum(self.binomial_error, 1e-300), by_wilson)

    def margin(self, critical_t: Floats, critical_z: float) -> Floats:
        """Two groups at 0% have no variance, yet may differ by as much as Wilson's interval for one of them."""
        margin = critical_t * self.error
        if self.binomial_error is not None and self.trials is not None:
            by_wilson = critical_z**2 / (self.trials + critical_z**2)
            margin = np.maximum(margin, np.maximum(critical_z * self.binomial_error, by_wilson))
        return margin + self.slack


@dataclass(frozen=True, eq=False)
class Means:
    """The variances are yet to be multiplied by an error's mean square. The fields' names are released."""

    values: Floats
    own: Floats  # var(mean i)
    apart: Floats  # var(mean i - mean j)
    errors: Errors
    main_level: Ints  # each group's main-plot treatment; all 0 without a split-plot
    sizes: Floats | None = None  # for proportions: each mean's effective_n
    corrections: Corrections | None = None
    covariance: Floats | None = None  # of least-squares means, which blocks with lost plots tie together

    def _covariance_of(self, first: Ints, second: Ints) -> Floats:
        """Between the averages of two sets of groups, for a row of sets."""
        assert self.covariance is not None
        return self.covariance[first[:, :, None], second[:, None, :]].mean((1, 2))

    def standard_error(self, groups: Ints) -> float:
        """Of the average of some different groups, by least squares."""
        if self.covariance is None:
            return float(np.sqrt(self._error(groups).value * self.own[groups].sum()) / groups.size)
        return float(np.sqrt(self.errors.sub.value * self._covariance_of(groups[None], groups[None])[0]))

    def _error(self, groups: Ints) -> MeanSquare:
        """For the mean of some groups. The more of each main plot they take up, the more its error counts."""
        if not self.main_level.any():
            return self.errors.sub
        levels = np.unique(self.main_level[groups])
        return self.errors.mixed(groups.size / np.isin(self.main_level, levels).sum())

    def interval(self, groups: Ints, level: float) -> Interval:
        groups = np.array(sorted(set(groups.tolist())))
        error, mean = self._error(groups), float(self.values[groups].sum()) / groups.size
        if self.sizes is None or self.corrections is None:
            margin = float(stdtrit(error.df, (1 + level) / 2)) * self.standard_error(groups)
            return mean - margin, mean + margin
        variance = error.value * self.own[groups].sum() / groups.size**2
        weight = float(groups.size**2 / (1 / self.sizes[groups]).sum())
        trials = weight / self.corrections.binomial_dispersion
        if mean in (0, 1):
            effective_n = min(weight / max(error.value, 1e-200), trials)
        else:
            variance = max(variance, self.corrections.logit_normal_variance[groups].sum() / groups.size**2, 1e-200)
            effective_n = float(mean * (1 - mean) / variance)
        return wider_wilson(mean, trials, effective_n, error.df, level)

    def contrasts(self, first: Ints, second: Ints) -> Contrasts:
        """Between means of groups, a row for each, that are matched column by column.

        One group may fill a whole row, as a control does beside a factor's levels. Its error then does not average out.
        """
        width = first.shape[1]
        size, pair_variance = (self.values[first] - self.values[second]).mean(1), self.apart[first, second]
        variance = pair_variance.sum(1) / width**2
        copies = [np.where(side[:, 0] == side[:, -1], width, 1) for side in (first, second)]
        for side, repeats in zip((first, second), copies, strict=True):
            if (repeats > 1).any():
                variance += (repeats - 1) / width * self._part_of(side, first + second - side, pair_variance)
        if self.covariance is not None and width > 1:
            own = self._covariance_of(first, first) + self._covariance_of(second, second)
            variance = own - 2 * self._covariance_of(first, second)
        across, crosses = self._error(first[0]), (self.main_level[first] != self.main_level[second]).any(1)
        scale, df = (np.where(crosses, getattr(across, key), getattr(self.errors.sub, key)) for key in ("value", "df"))
        if self.sizes is None or self.corrections is None:
            return Contrasts(size, np.sqrt(scale * variance), df)

        def contrast_variance(variances: Floats) -> Floats:
            """Σ c² var, for independent means with coefficients c = ± copies / width."""
            return (variances[first].sum(1) * copies[0] + variances[second].sum(1) * copies[1]) / width**2

        error = np.sqrt(np.maximum(scale * variance, contrast_variance(self.corrections.logit_normal_variance)))
        adjusted = (self.corrections.adjusted[first] - self.corrections.adjusted[second]).mean(1)
        slack = (np.abs(size) - np.sign(size) * adjusted).clip(0, np.abs(size))
        least = self.corrections.binomial_dispersion
        trials = 2 / (np.maximum(scale, least) * contrast_variance(1 / self.sizes))
        return Contrasts(size, error, df, slack, np.sqrt(least * variance), trials)

    def _part_of(self, side: Ints, other: Ints, pair_variance: Floats) -> Floats:
        """How much of the variance of some differences comes from one side."""
        weight = self.own if self.sizes is None else 1 / self.sizes
        share = weight[side] / (weight[side] + weight[other])
        return np.maximum(pair_variance * share, self.own[side]).mean(1)


def means_of(model: Model, design: Design, is_classical: bool = False) -> Means:
    group = design.group.codes
    # The classical error is that of its table, which takes out the interaction with any sites.
    cells = design.group_by_site if is_classical else group
    plain = model if isinstance(model, Plain) else Plain(model.shares, model.w)
    errors = Errors.in_design(plain, design, cells)
    if errors.sub.df < 1:
        errors = Errors.in_design(plain, design, group)
    if design.whole_plot is not None and min(errors.main.df, errors.sub.df) < 1:
        raise NoTestError(
            "A split-plot needs replicated main plots, and several plots in each. Check the main-plot factor."
        )
    main_level = design.main_level[first_rows(group)]
    if isinstance(model, Scaled):
        return _scaled_means(model, design, errors, main_level)
    fit = two_way(model.values, model.weights, group, *design.blocking)
    if is_classical and design.whole_plot is None and fit.mean_covariance is not None:
        own = np.diag(fit.mean_covariance)
        return Means(fit.means, own, fit.apart, errors, main_level, covariance=fit.mean_covariance)
    variance = _mean_variance(fit.apart, np.bincount(group, model.weights).astype(float))
    return Means(fit.means, variance, fit.apart, errors, main_level)


def _mean_variance(pair_variance: Floats, weights: Floats) -> Floats:
    """1 / weight, times the average factor by which unevenly filled blocks inflate the mean's differences."""
    inflation = pair_variance / (1 / weights[:, None] + 1 / weights)
    return inflation.sum(1) / (weights.size - 1) / weights


def _scaled_errors(model: Scaled, design: Design, plain: Errors) -> tuple[Errors, float]:
    """On the design's own degrees of freedom, so that a group which reaches 0% or 100% takes none away.

    The second result is the variance of the plots' log-odds.
    """
    group = design.group.codes
    pearson, odds_variance = model.variation(group, design.finest_blocking, design.n)
    sub = replace(plain.sub, value=pearson / plain.sub.df)
    if design.whole_plot is None:
        return Errors(sub, sub), odds_variance
    between = model.gain([*design.blocking, group], design.whole_plot)
    return Errors(sub, replace(plain.main, value=float(np.nan_to_num(between.value)))), odds_variance


def deviance_factor(p1: Any, n1: Any, p2: Any, n2: Any) -> Floats:
    """Pearson's X² over the deviance G², for two proportions of n1 and n2 trials.

    The variance at their pooled proportion, times this, makes their difference's t the likelihood-ratio statistic.
    """
    pooled = (n1 * p1 + n2 * p2) / (n1 + n2)
    deviance = 2 * sum(n * (rel_entr(p, pooled) + rel_entr(1 - p, 1 - pooled)) for p, n in ((p1, n1), (p2, n2)))
    with np.errstate(divide="ignore", invalid="ignore"):
        pearson = (p1 - p2) ** 2 / (pooled * (1 - pooled) * (1 / n1 + 1 / n2))
        return np.where(np.abs(p1 - p2) < _NEARLY_EQUAL, 1.0, pearson / deviance)


def _scaled_means(model: Scaled, design: Design, plain: Errors, main_level: Ints) -> Means:
    """Plots may vary as phi p (1 - p), or alike in log-odds. Each mean and pair takes the larger of the two."""
    errors, odds_variance = _scaled_errors(model, design, plain)
    group, found = design.group.codes, over_blocks(model, design)
    p, weights = found.values, np.bincount(group, model.weights).astype(float)

    pooled = ((p * weights)[:, None] + p * weights) / (weights[:, None] + weights)
    to_deviance = deviance_factor(p[:, None], weights[:, None], p, weights)
    pair_variance = found.mean_pq(pooled) * found.pair_variance * to_deviance
    effective_n = 1 / _mean_variance(found.pair_variance, weights)

    # Σ weight² (v / n + s v²) over a group's plots, divided by the square of their total weight.
    squares = model.w * model.size**2
    within_plots = np.bincount(group, squares / design.n) * found.mean_pq(p)
    between_plots = odds_variance * np.bincount(group, squares) * found.mean_pq(p, 2)
    logit_normal_variance = (within_plots + between_plots) / (weights * effective_n)
    corrections = Corrections(logit_normal_variance, found.adjusted, found.is_plain, model.least_dispersion(design))
    return Means(p, found.mean_pq(p) / effective_n, pair_variance, errors, main_level, effective_n, corrections)
