"""Each unit against what its treatment and block lead one to expect."""

from dataclasses import dataclass
from math import isnan

import numpy as np
from scipy.special import betainc, betaincinv

from cbcore.design.factor import first_rows
from cbcore.design.trial import Trial
from cbcore.inference import beta_binomial
from cbcore.inference.fitted import Fitted
from cbcore.inference.multiplicative import MAX_TERMS
from cbcore.model.arrays import Bools, Floats, Ints
from cbcore.model.grouped import Grouped

USUAL_SHARE = 0.95
ODD_CHANCE = 0.01
MOST_DRAWN = 1500
_PROBABLY = 0.5


@dataclass(frozen=True, eq=False)
class EachUnit:
    """An entry for each unit of the trial, under the model in which the units that do not act as one vary smoothly."""

    trial: Trial
    row: Ints  # of the tally, which alike units share
    p: Floats
    usual: Floats  # the proportions between which such a unit usually lies, as two rows
    chance: Floats  # of a count as far out on either side, for a unit that does not act as one
    tau: Floats
    some_act_as_one: bool  # by the test

    @property
    def acted_as_one(self) -> Bools:
        """Probably. Without the test's word, no unit is said to have."""
        return (self.tau > _PROBABLY) & self.some_act_as_one

    @property
    def is_odd(self) -> Bools:
        return (self.chance < ODD_CHANCE) & ~self.acted_as_one


def each_unit(analysis: Fitted, trial: Trial) -> EachUnit | None:
    """None where there is no such model: every unit has one trial or the same outcome, or it would cost too much."""
    model, grouped = analysis.all_or_nothing, analysis.grouped
    if isnan(model.rho):
        return None
    y, n = grouped.rows.y, grouped.rows.n
    p, theta = np.broadcast_to(model.row_p, y.shape), float(np.nan_to_num(model.theta))
    is_affordable = n.sum() <= MAX_TERMS
    below, above, usual = (_exact if is_affordable else _approximate)(y, n, p, theta)
    row = _rows_of(grouped, trial)
    chance = np.minimum(2 * np.minimum(below, above), 1)
    return EachUnit(trial, row, p[row], usual[:, row], chance[row], model.tau[row], analysis.some_act_as_one)


def drawn_units(units: EachUnit) -> Ints:
    """In order of group. Of very many: one of each alike, and then those furthest out and an even part of the rest."""
    drawn = np.arange(units.row.size)
    if drawn.size > MOST_DRAWN:
        drawn = np.sort(first_rows(units.row))
    if drawn.size > MOST_DRAWN:
        furthest = drawn[units.chance[drawn].argsort(kind="stable")[: MOST_DRAWN // 3]]
        drawn = np.union1d(furthest, drawn[np.linspace(0, drawn.size - 1, MOST_DRAWN - furthest.size).astype(int)])
    return drawn[units.trial.design.group.codes[drawn].argsort(kind="stable")]


def _rows_of(grouped: Grouped, trial: Trial) -> Ints:
    """The tally is sorted by group, block, n and count."""
    blocks, base = int(grouped.block.max()) + 1, int(grouped.rows.n.max()) + 1
    cell = 0 if grouped.is_pooled else trial.design.group.codes * blocks + trial.design.block
    known = ((grouped.group * blocks + grouped.block) * base + grouped.rows.n) * base + grouped.rows.y
    return np.searchsorted(known, (cell * base + trial.n) * base + trial.y)


def _exact(y: Ints, n: Ints, p: Floats, theta: float) -> tuple[Floats, Floats, Floats]:
    """The chances of at most and at least each count, and the usual range."""
    found = []
    for count, size, mean in zip(y.tolist(), n.tolist(), p.tolist(), strict=True):
        mass = beta_binomial.distribution(size, mean, theta)
        ends = np.searchsorted(mass.cumsum(), [(1 - USUAL_SHARE) / 2, (1 + USUAL_SHARE) / 2])
        found.append((mass[: count + 1].sum(), mass[count:].sum(), *(ends / size)))
    below, above, *usual = np.array(found).T
    return below, above, np.array(usual)


def _approximate(y: Ints, n: Ints, p: Floats, theta: float) -> tuple[Floats, Floats, Floats]:
    """The same from a beta distribution with the proportion's mean and variance."""
    size = np.maximum(n / (1 + (n - 1) * theta) - 1, 1e-3)
    a, b = (np.maximum(share * size, 1e-9) for share in (p, 1 - p))
    below, above = betainc(a, b, np.minimum((y + 0.5) / n, 1)), betainc(b, a, np.minimum((n - y + 0.5) / n, 1))
    return below, above, betaincinv(a, b, np.array([[1 - USUAL_SHARE], [1 + USUAL_SHARE]]) / 2)
