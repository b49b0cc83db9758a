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
        """The change in the log-odds b, the spread's change t as a share of itself, and the rise that they promise.

        It solves I step = U for the score U and the information I. The block I_bb is large but easy to solve, so b is
        eliminated by a Schur complement. For j and k among t and the odds o of rho:

            efficient score         U*_j = U_j - I_jb I_bb⁻¹ U_b
            efficient information   I*_jk = I_jk - I_jb I_bb⁻¹ I_bk

        Then o is eliminated in the same way, which leaves one equation in t.
        """
        score_b, information_b, t, o = self._derivatives()
        solved = self.objective.terms.solve(information_b, np.stack([score_b, t.with_b, o.with_b], axis=-2))
        step_b, b_on_t, b_on_o = np.moveaxis(solved, -2, 0)  # I_bb⁻¹ times U_b, I_bt and I_bo

        def dot(first: Floats, second: Floats) -> Floats:
            return (first * second).sum(-1)

        score_t, score_o = t.score - dot(step_b, t.with_b), o.score - dot(step_b, o.with_b)
        information_t, information_o = t.information - dot(b_on_t, t.with_b), o.information - dot(b_on_o, o.with_b)
        information_to = o.with_t - dot(b_on_t, o.with_b)
        # Away from a peak the efficient information of o is no guide, and o is held.
        is_peaked = (o.information > 0) & (information_o > 0.01 * o.information)
        variance_o = np.where(is_peaked, 1 / np.maximum(information_o, 1e-300), 0)
        score_t = score_t - information_to * score_o * variance_o
        information_t = information_t - information_to**2 * variance_o
        # Where the objective is not concave in the spread, it is scaled by as much as one step may.
        step_t = score_t / np.maximum(information_t, np.abs(score_t) / 3 + 1e-300)
        step_t = step_t.clip(_LEAST_FACTOR - 1, _MOST_FACTOR - 1)
        step_o = (score_o - information_to * step_t) * variance_o
        step_b = step_b - b_on_t * step_t[..., None] - b_on_o * step_o[..., None]
        return step_b, step_t, dot(step_b, score_b) + step_t * t.score

    def _derivatives(self) -> tuple[Floats, Floats, "_Shared", "_Shared"]:
        """The score and information in each row's log-odds, and then those of t and o.

        The observed information is that of the complete data, less the missing information, which is the variance
        of the complete score: w tau (1 - tau) times the product of two derivatives of log r.
        """
        y, n, w, p, q = self.objective.rows.y, self.objective.rows.n, self.objective.rows.w, self.p, self.q
        (a1, a2), (b1, b2) = rise_slopes(p * self.size, y), rise_slopes(q * self.size, n - y)
        s1, s2 = rise_slopes(self.size, n)
        # The scores of a beta-binomial unit, and of one that acts as one.
        smooth_by_b, smooth_by_t, as_one_by_b, tau = q * a1 - p * b1, s1 - a1 - b1, y / n - p, self.tau
        smooth_w, missing_w = w * (1 - tau), w * tau * (1 - tau)
        log_r_by_b = smooth_by_b - as_one_by_b
        complete = smooth_w * (p * q * (a1 + b1) - q**2 * a2 - p**2 * b2) + w * tau * p * q
        complete = np.maximum(complete, 0.1 * w * p * q)
        information_b = np.maximum(complete - missing_w * log_r_by_b**2, 0.02 * complete)

        credited = self.mean_n * self.spread / (1 + self.mean_n * self.spread), self.spread / (1 + self.spread)
        credit = self.objective.credit
        score_t = (smooth_w * smooth_by_t).sum(-1)
        t = _Shared(
            score=score_t + credit * (credited[0] - credited[1]),
            information=score_t
            - (smooth_w * (a2 + b2 - s2) + missing_w * smooth_by_t**2).sum(-1)
            + credit * (credited[0] ** 2 - credited[1] ** 2),
            with_b=smooth_w * (q * a2 - p * b2) - missing_w * log_r_by_b * smooth_by_t,
        )
        is_free = (self.objective.odds is None) & (self.odds > 0)
        tau_by_odds = np.where(self.mixed | ~is_free[..., None], 0.0, smooth_w / self.either)  # times w
        o = _Shared(
            score=0.0,  # the odds are at their best value
            information=np.where(is_free, (self.gain / self.either**2).sum(-1) / (1 + self.odds), 0.0),
            with_b=tau_by_odds * log_r_by_b,
            with_t=(tau_by_odds * smooth_by_t).sum(-1),
        )
        return smooth_w * smooth_by_b + w * tau * as_one_by_b, information_b, t, o


@dataclass(frozen=True, eq=False)
class _Shared:
    """A parameter that the rows share: its score, and its information with itself, each row's log-odds, and t."""

    score: Any
    information: Floats
    with_b: Floats
    with_t: Any = 0.0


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
