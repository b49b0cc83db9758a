"""One figure for each group, and how well it and its differences from the others are known."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, stdtrit

from cbcore.design.design import Design
from cbcore.design.factor import count_of, first_rows
from cbcore.inference.proportion import wilson
from cbcore.model.arrays import Floats, Interval, Ints
from cbcore.studies.comparison.anova import NoTestError, two_way
from cbcore.studies.comparison.plot_models import Errors, MeanSquare, Model, Plain, Scaled

_SHIFTS = np.linspace(-14, 14, 57)


@dataclass(frozen=True, eq=False)
class Means:
    """The variances are yet to be multiplied by an error's mean square."""

    values: Floats
    own: Floats  # the variance of each
    apart: Floats  # and of each difference
    errors: Errors
    main_level: Ints  # each group's main-plot treatment; all 0 without a split-plot
    sizes: Floats | None = None  # for proportions: the trials that each mean is worth

    def _error(self, groups: Ints) -> MeanSquare:
        """For the mean of some groups. The more of each main plot they take up, the more its error counts."""
        levels = np.unique(self.main_level[groups])
        return self.errors.mixed(groups.size / np.isin(self.main_level, levels).sum())

    def interval(self, groups: Ints, level: float) -> Interval:
        error = self._error(groups) if self.main_level.any() else self.errors.sub
        mean, variance = float(self.values[groups].mean()), self.own[groups].sum() / groups.size**2
        quantile = float(stdtrit(error.df, (1 + level) / 2))
        if self.sizes is None:
            margin = quantile * float(np.sqrt(error.value * variance))
            return mean - margin, mean + margin
        size = mean * (1 - mean) / variance if variance > 0 else groups.size**2 / (1 / self.sizes[groups]).sum()
        return wilson(mean, float(size / error.value), quantile)

    def differences(self, first: Ints, second: Ints) -> tuple[Floats, Floats, Floats]:
        """Between means of groups, a row for each, that are matched column by column: size, standard error and df."""
        difference = (self.values[first] - self.values[second]).mean(1)
        variance = self.apart[first, second].sum(1) / first.shape[1] ** 2
        across = self._error(first[0]) if self.main_level.any() else self.errors.sub
        crosses = (self.main_level[first] != self.main_level[second]).any(1)
        scale, df = (np.where(crosses, getattr(across, key), getattr(self.errors.sub, key)) for key in ("value", "df"))
        return difference, np.sqrt(scale * variance), df


def means_of(model: Model, design: Design) -> Means:
    group = design.group.codes
    errors = Errors.of(model, design.block, group, design.whole_plot)
    if design.whole_plot is not None and min(errors.main.df, errors.sub.df) < 1:
        raise NoTestError(
            "A split-plot needs replicated main plots, and several plots in each. Check the main-plot factor."
        )
    main_level = design.main_level[first_rows(group)]
    if isinstance(model, Plain):
        fit = two_way(model.values, model.w, group, design.block)
        return Means(
            fit.means, _own(fit.apart, np.bincount(group, model.w).astype(float)), fit.apart, errors, main_level
        )
    return _scaled_means(model, design, _at_least_binomial(errors, model, design), main_level)


def _own(apart: Floats, sizes: Floats) -> Floats:
    """Each mean's variance, raised by as much as unevenly filled blocks raise that of its differences."""
    loss = apart / (1 / sizes[:, None] + 1 / sizes)
    return loss.sum(1) / (sizes.size - 1) / sizes


def _at_least_binomial(errors: Errors, model: Scaled, design: Design) -> Errors:
    """A few plots that happen to agree do not make a mean surer than its independent trials would."""
    least = float(model.weights.sum() / (design.w @ design.n))
    if errors.sub.df < 1:
        raise NoTestError("Only the groups at 0% or 100% are replicated, so chance variation cannot be measured.")
    sub = replace(errors.sub, value=max(errors.sub.value, least))
    return Errors(sub, sub if errors.main is errors.sub else replace(errors.main, value=max(errors.main.value, least)))


def _scaled_means(model: Scaled, design: Design, errors: Errors, main_level: Ints) -> Means:
    group, block = design.group.codes, design.block
    sizes = np.bincount(group, model.weights).astype(float)
    values = np.bincount(group, model.weights * model.shares) / sizes
    layout = two_way(model.log_odds(block, group) if block.any() else model.shares, model.weights, group, block)
    effects = layout.block_effects
    if block.any():
        # Each group's mean is over every block, so a lost plot is filled in on the log-odds.
        over_blocks = expit(layout.means[:, None] + effects).mean(1)
        values = np.where((values == 0) | (values == 1), values, over_blocks)

    def spread(mean: Floats) -> Floats:
        """p (1 - p), averaged over the blocks, where the mean of p is as given."""
        p = expit(
            _SHIFTS[:, None] + (effects if count_of(block) < 1000 else np.quantile(effects, np.linspace(0, 1, 999)))
        )
        level = p.mean(1).clip(1e-12, 1 - 1e-12)
        return mean * (1 - mean) * np.interp(mean, level, ((p * (1 - p)).mean(1) / (level * (1 - level))).clip(1e-3, 1))

    # The variance at the two means alone is too small when one is near 0, and at their common mean too large.
    each, both = spread(values) / sizes, 1 / sizes[:, None] + 1 / sizes
    common = ((values * sizes)[:, None] + values * sizes) / (sizes[:, None] + sizes)
    apart = (each[:, None] + each + spread(common) * both) / 2 * layout.apart / both
    worth = 1 / _own(layout.apart, sizes)
    return Means(values, spread(values) / worth, apart, errors, main_level, worth)
