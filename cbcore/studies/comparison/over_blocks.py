"""Each group's proportion over all the blocks, as far as the data can give it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from cbcore.design.design import Design
from cbcore.design.factor import count_of, crossed, first_rows
from cbcore.model.arrays import Bools, Floats
from cbcore.studies.comparison.anova import TwoWay, two_way
from cbcore.studies.comparison.plot_models import Scaled

_SHIFTS = np.linspace(-14, 14, 57)
_MOST_EFFECTS = 999
# A made-up group with this many trials in every block, half of them successes, holds the blocks' effects together
# about as firmly as a prior with a standard deviation of 1 in log-odds.
_STEADYING_TRIALS = 4.0
# A mean cannot be estimated if that moves it by more than the first, or it is further from its plots than the second.
_UNSTEADY, _TOO_FAR = 0.02, 0.15


@dataclass(frozen=True, eq=False)
class OverBlocks:
    values: Floats
    adjusted: Floats
    is_plain: Bools  # the value is the group's own proportion, since the adjusted one cannot be trusted
    pair_variance: Floats  # of each difference, for a weight of 1 a trial
    effects: Floats  # of the blocks, in log-odds

    def mean_pq(self, mean: Floats, power: int = 1) -> Floats:
        """A power of p (1 - p), averaged over the blocks, where the mean of p is as given."""
        if self.effects.size == 1:
            return (mean * (1 - mean)) ** power
        many = self.effects.size > _MOST_EFFECTS
        p = expit(
            _SHIFTS[:, None] + (np.quantile(self.effects, np.linspace(0, 1, _MOST_EFFECTS)) if many else self.effects)
        )
        level = p.mean(1).clip(1e-12, 1 - 1e-12)
        ratio = (((p * (1 - p)) ** power).mean(1) / (level * (1 - level)) ** power).clip(1e-3, 10)
        return (mean * (1 - mean)) ** power * np.interp(mean, level, ratio)


def over_blocks(model: Scaled, design: Design) -> OverBlocks:
    """A lost plot is filled in on the log-odds. Cells at 0% or 100% can send that anywhere, so it is checked."""
    group, block = design.group.codes, design.block
    own = np.bincount(group, model.weights * model.shares) / np.bincount(group, model.weights)
    if not block.any():
        layout = two_way(model.shares, model.weights, group, block)
        return OverBlocks(own, own, np.zeros(own.size, dtype=bool), layout.apart, np.zeros(1))
    is_flat = (own == 0) | (own == 1)
    if design.column is not None:
        # A group has few of the cells of rows and columns, and the log-odds of the rest can be wild near 0% or 100%.
        layout = two_way(model.shares, model.weights, group, *design.blocking)
        fitted = steady = np.where(is_flat | (layout.means <= 0) | (layout.means >= 1), own, layout.means)
        effects = _steadied(model, design).block_effects
    else:
        layout = two_way(model.log_odds(block, group), model.weights, group, block)
        fitted = steady = np.where(is_flat, own, _mean_p(layout))
        effects = layout.block_effects
        if np.unique(group * count_of(block) + block).size < own.size * count_of(block):
            steadied = _steadied(model, design)
            steady, effects = np.where(is_flat, own, _mean_p(steadied)[:-1]), steadied.block_effects

    lowest, highest = np.ones(own.size), np.zeros(own.size)
    np.minimum.at(lowest, group, model.shares)
    np.maximum.at(highest, group, model.shares)
    is_plain = (np.abs(fitted - steady) > _UNSTEADY) | (fitted < lowest - _TOO_FAR) | (fitted > highest + _TOO_FAR)
    plain = np.bincount(group, model.w * design.n * model.shares) / np.bincount(group, model.w * design.n)
    return OverBlocks(
        np.where(is_plain, plain, fitted), np.where(is_plain, steady, fitted), is_plain, layout.apart, effects
    )


def _mean_p(layout: TwoWay) -> Floats:
    return expit(layout.means[:, None] + layout.block_effects).mean(1)


def _steadied(model: Scaled, design: Design) -> TwoWay:
    """The fit with the made-up group, which comes last."""
    cells = first_rows(crossed(design.blocking, design.size))
    group = np.r_[design.group.codes, np.full(cells.size, len(design.group))]
    blocking = [np.r_[codes, codes[cells]] for codes in design.blocking]
    # Rows and columns share out the trials of a row among its plots.
    made_up = np.full(cells.size, count_of(design.block) / cells.size)
    wider = Scaled(
        np.r_[model.shares, np.full(cells.size, 0.5)],
        np.r_[model.w, made_up],
        np.r_[model.size, np.full(cells.size, _STEADYING_TRIALS)],
    )
    return two_way(wider.log_odds(*blocking, group), wider.weights, group, *blocking)
