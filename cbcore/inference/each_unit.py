"""Each unit against what its treatment and block lead one to expect."""

from dataclasses import dataclass
from math import isnan

import numpy as np
from scipy.special import betaincinv

from cbcore.design.factor import first_rows
from cbcore.design.trial import Trial
from cbcore.inference import beta_binomial
from cbcore.inference.fitted import Fitted
from cbcore.inference.multiplicative import MAX_TERMS
from cbcore.inference.odd_units import PROBABLY, outliers, tally_rows
from cbcore.inference.verdict import ALPHA
from cbcore.model.arrays import Bools, Floats, Ints

USUAL_SHARE = 0.95
MOST_DRAWN = 1500


@dataclass(frozen=True, eq=False)
class EachUnit:
    """An entry for each unit of the trial, under the model in which the units that do not act as one vary smoothly."""

    trial: Trial
    row: Ints  # of the tally, which alike units share
    p: Floats
    usual: Floats  # the proportions between which such a unit usually lies, as two rows
    chance: Floats  # the P value of the outlier test
    tau: Floats
    some_act_as_one: bool  # by the test

    @property
    def acted_as_one(self) -> Bools:
        """Probably. Without the test's word, no unit is said to have."""
        return (self.tau > PROBABLY) & self.some_act_as_one

    @property
    def is_odd(self) -> Bools:
        return (self.chance < ALPHA) & ~self.acted_as_one


def each_unit(analysis: Fitted, trial: Trial) -> EachUnit | None:
    """None where there is no such model: every unit has one trial or the same outcome, or it would cost too much."""
    model, grouped = analysis.all_or_nothing, analysis.grouped
    if isnan(model.rho):
        return None
    n, row = grouped.rows.n, tally_rows(grouped, trial)
    p = np.broadcast_to(model.row_p, n.shape)
    usual, chance = _usual_range(n, p, float(np.nan_to_num(model.theta))), outliers(analysis).p_value
    return EachUnit(trial, row, p[row], usual[:, row], chance[row], model.tau[row], analysis.some_act_as_one)


def drawn_units(units: EachUnit) -> Ints:
    """In order of group. Of very many: one of each alike, and then those furthest out and an even part of the rest."""
    drawn, weights = np.arange(units.row.size), units.trial.design.weights
    if weights is not None and drawn.size <= MOST_DRAWN:
        # A frequency table's row stands for several units, and its order would look like a trend.
        times = np.maximum(weights * min(1, MOST_DRAWN / weights.sum()), 1).round().astype(int)
        drawn = np.random.default_rng(0).permutation(drawn.repeat(times))
    elif drawn.size > MOST_DRAWN:
        drawn = np.sort(first_rows(units.row))
    if np.unique(drawn).size > MOST_DRAWN:
        furthest = drawn[
            (-np.abs(units.trial.y / units.trial.n - units.p))[drawn].argsort(kind="stable")[: MOST_DRAWN // 3]
        ]
        drawn = np.union1d(furthest, drawn[np.linspace(0, drawn.size - 1, MOST_DRAWN - furthest.size).astype(int)])
    return drawn[units.trial.design.group.codes[drawn].argsort(kind="stable")]


def _usual_range(n: Ints, p: Floats, theta: float) -> Floats:
    """Of the beta-binomial or, where that would cost too much, of a beta distribution with its mean and variance."""
    tails = np.array([1 - USUAL_SHARE, 1 + USUAL_SHARE]) / 2
    if n.sum() <= MAX_TERMS:
        masses = map(beta_binomial.distribution, n.tolist(), p.tolist(), [theta] * n.size)
        return np.array([np.searchsorted(mass.cumsum(), tails) for mass in masses]).T / n
    size = np.maximum(n / (1 + (n - 1) * theta) - 1, 1e-3)
    return betaincinv(np.maximum(p * size, 1e-9), np.maximum((1 - p) * size, 1e-9), tails[:, None])
