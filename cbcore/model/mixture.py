"""CB whose other units are beta-binomial, with the same mean p and a correlation theta:

    P(y) = rho [p 1{y = n} + (1 - p) 1{y = 0}] + (1 - rho) BetaBinomial(y; n, p, theta)

The paper's E-step and rho's M-step carry over, and `odds_root` finds where they stand still. p and theta then take a
Newton step on the score that tau weights. The unknowns are the rows' log-odds and `spread`, the odds of theta.
Leading axes hold many starts.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import log_expit

from cbcore.model.arrays import Floats
from cbcore.model.logistic import ModelMatrix
from cbcore.model.rising import log_rise, rise_slopes
from cbcore.model.sample import Sample
from cbcore.model.solver import LOG_FLOOR, odds_root

_LONGEST_STEP = 4.0
_SPREADS = (1e-15, 1e8)
_LEAST_FACTOR, _MOST_FACTOR = 0.02, 20.0  # by which one step may scale the spread
_FARTHEST = 200.0  # log-odds
_MOST_STEPS = 200
_MOST_SHORTENINGS = 11  # of one step; one more try then takes none


@dataclass(frozen=True, eq=False)
class Objective:
    """The log-likelihood without its coefficients, at the given odds of rho or else at their best value.

    `credit` times log(1 + (n - 1) theta) is added to it, for the mean n.
    """

    rows: Sample
    terms: ModelMatrix
    odds: Any = None
    credit: float = 0.0


class Point:
    """The objective at one place, with the E-step there."""

    def __init__(self, objective: Objective, log_odds: Floats, spread: Floats) -> None:
        y, n, w = objective.rows.y, objective.rows.n, objective.rows.w
        self.objective, self.log_odds, self.spread = objective, log_odds, spread
        self.mixed = (y > 0) & (y < n)
        log_p = log_expit(log_odds.clip(-_FARTHEST, _FARTHEST))
        log_q = log_expit(-log_odds.clip(-_FARTHEST, _FARTHEST))
        self.p, self.q, self.size = np.exp(log_p), np.exp(log_q), 1 / spread[..., None]
        smooth = y * log_p + (n - y) * log_q
        smooth += log_rise(self.p * self.size, y) + log_rise(self.q * self.size, n - y) - log_rise(self.size, n)
        log_end = np.where(y == n, log_p, log_q)
        # r is the chance that a beta-binomial unit's other trials all follow its first.
        log_r = np.where(self.mixed | (n == 1), 0.0, (smooth - log_end).clip(LOG_FLOOR, 0))
        self.r, self.gain = np.exp(log_r), -w * np.expm1(log_r)
        odds = odds_root(self.gain, self.r, np.asarray(w @ self.mixed)) if objective.odds is None else objective.odds
        self.odds = np.broadcast_to(odds, spread.shape)
        self.either = self.odds[..., None] + self.r
        terms = np.where(self.mixed, smooth, log_end + np.log(self.either)) - np.log1p(self.odds)[..., None]
        self.loglik = terms @ w
        self.mean_n = objective.rows.trials / objective.rows.units
        self.height = self.loglik + objective.credit * (np.log1p(self.mean_n * spread) - np.log1p(spread))

    @property
    def tau(self) -> Floats:
        return np.where(self.mixed, 0.0, self.odds[..., None] / self.either)

    def newton_step(self) -> tuple[Floats, Floats, Floats]:
        """The change in the log-odds, the spread's change as a share of itself, and the rise that they promise."""
        score, information, theta, rho = self._derivatives()
        solved = self.objective.terms.solve(information, np.stack([score, theta.cross, rho.cross], axis=-2))
        step, theta_sway, rho_sway = np.moveaxis(solved, -2, 0)

        def dot(first: Floats, second: Floats) -> Floats:
            return (first * second).sum(-1)

        # What is left for theta and rho once the log-odds follow them. Away from a peak that is no guide.
        pull, rho_pull = theta.score + dot(step, theta.cross), dot(step, rho.cross)
        left, rho_left = theta.curvature - dot(theta_sway, theta.cross), rho.curvature - dot(rho_sway, rho.cross)
        link = rho.with_theta + dot(theta_sway, rho.cross)
        follows = np.where((rho.curvature > 0) & (rho_left > 0.01 * rho.curvature), 1 / np.maximum(rho_left, 1e-300), 0)
        pull, left = pull + link * rho_pull * follows, left - link**2 * follows
        # Where the objective is not concave in the spread, it is scaled by as much as one step may.
        change = (pull / np.maximum(left, np.abs(pull) / 3 + 1e-300)).clip(_LEAST_FACTOR - 1, _MOST_FACTOR - 1)
        rho_change = (rho_pull + link * change) * follows
        step = step + theta_sway * change[..., None] + rho_sway * rho_change[..., None]
        return step, change, dot(step, score) + change * theta.score

    def _derivatives(self) -> tuple[Floats, Floats, "_Shared", "_Shared"]:
        """In each row's log-odds, and then in the two parameters that the rows share."""
        y, n, w, p, q = self.objective.rows.y, self.objective.rows.n, self.objective.rows.w, self.p, self.q
        (a1, a2), (b1, b2) = rise_slopes(p * self.size, y), rise_slopes(q * self.size, n - y)
        s1, s2 = rise_slopes(self.size, n)
        by_odds, by_spread, tau = q * a1 - p * b1, s1 - a1 - b1, self.tau
        smooth, unsure = w * (1 - tau), w * tau * (1 - tau)
        tilt = by_odds - (y / n - p)  # how log r moves with the log-odds
        complete = smooth * (p * q * (a1 + b1) - q**2 * a2 - p**2 * b2) + w * tau * p * q
        complete = np.maximum(complete, 0.1 * w * p * q)
        information = np.maximum(complete - unsure * tilt**2, 0.02 * complete)

        rising = self.mean_n * self.spread / (1 + self.mean_n * self.spread), self.spread / (1 + self.spread)
        credit = self.objective.credit
        score = (smooth * by_spread).sum(-1)
        theta = _Shared(
            score + credit * (rising[0] - rising[1]),
            smooth * (p * b2 - q * a2) + unsure * tilt * by_spread,
            score
            - (smooth * (a2 + b2 - s2) + unsure * by_spread**2).sum(-1)
            + credit * (rising[0] ** 2 - rising[1] ** 2),
        )
        moves = (self.objective.odds is None) & (self.odds > 0)
        lever = np.where(self.mixed | ~moves[..., None], 0.0, -smooth / self.either)
        curvature = np.where(moves, (self.gain / self.either**2).sum(-1) / (1 + self.odds), 0.0)
        rho = _Shared(0.0, lever * tilt, curvature, (lever * by_spread).sum(-1))
        return smooth * by_odds + w * tau * (y / n - p), information, theta, rho


@dataclass(frozen=True, eq=False)
class _Shared:
    """One parameter's score, the rows' scores' derivatives in it, and its own negated second derivative."""

    score: Any
    cross: Floats
    curvature: Floats
    with_theta: Any = 0.0


def steps(objective: Objective, log_odds: Floats, spread: Floats, tol: float) -> Iterator[Point]:
    """From the start, until a step promises less than `tol`. A step that would go down is shortened, or not taken."""
    yield (at := Point(objective, log_odds, spread))
    is_stuck = np.zeros(spread.shape, dtype=bool)
    for _ in range(_MOST_STEPS):
        step, change, promise = at.newton_step()
        slack = 1e-15 * np.abs(at.height)
        length = np.where(is_stuck, 0.0, _LONGEST_STEP / np.maximum(np.abs(step).max(-1), _LONGEST_STEP))
        for shortened in range(_MOST_SHORTENINGS + 2):
            spread = (at.spread * (1 + length * change)).clip(*_SPREADS)
            tried = Point(objective, at.log_odds + length[..., None] * step, spread)
            if not (worse := tried.height < at.height - slack).any():
                break
            is_stuck |= worse & ((shortened == _MOST_SHORTENINGS) | (np.abs(promise) < tol))
            length = np.where(worse, np.where(is_stuck, 0.0, length / 4), length)
        yield (at := tried)
        if (is_stuck | (np.abs(promise) < tol + slack)).all():
            return


def climb(objective: Objective, log_odds: Floats, spread: Floats, tol: float) -> Point:
    *_, last = steps(objective, log_odds, spread, tol)
    return last
