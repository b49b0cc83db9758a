"""Logistic regression, and Newton's method for any likelihood of log-odds that add up.

The unknowns are the rows' log-odds themselves. They only ever move in ways that the terms allow, so aliased terms
need no special care. Leading axes hold many fits of one layout.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit, log_expit

from cbcore.lazy import lazy
from cbcore.model.arrays import Floats, Ints

_LONGEST_STEP = 4.0
_TINY = 1e-200


@dataclass(frozen=True, eq=False)
class ModelMatrix:
    """An intercept for each `level`, which costs little however many there are, plus a slope for each column."""

    level: Ints  # from 0, with none unused
    columns: Floats  # one for each slope, with the rows along the last axis

    @classmethod
    def of(cls, *factors: Ints) -> "ModelMatrix":
        """The sum of some factors' effects."""
        *smaller, largest = sorted((np.unique(codes, return_inverse=True)[1] for codes in factors), key=np.max)
        columns = [codes == level for codes in smaller for level in range(1, codes.max() + 1)]
        return cls(largest, np.array(columns, dtype=float).reshape(-1, largest.size))

    @lazy
    def _runs(self) -> tuple[Any, Ints]:
        sizes = np.bincount(self.level)
        in_order = (np.diff(self.level) >= 0).all()
        return slice(None) if in_order else self.level.argsort(kind="stable"), sizes.cumsum() - sizes

    def totals(self, values: Floats) -> Floats:
        order, starts = self._runs
        return np.add.reduceat(values[..., order], starts, axis=-1)

    def centred(self, weights: Floats) -> Floats:
        """The columns, less their weighted mean in each level."""
        means = self.totals(weights[..., None, :] * self.columns) / (self.totals(weights)[..., None, :] + _TINY)
        return self.columns - means[..., self.level]

    @lazy
    def rank(self) -> int:
        centred = self.centred(np.ones(self.level.size))
        slopes = np.linalg.matrix_rank(centred @ centred.T, tol=1e-7) if len(centred) else 0
        return int(self.level.max() + 1 + slopes)

    def solve(self, weights: Floats, pulls: Floats) -> Floats:
        """X (X' W X)⁻¹ X' u for each u along the last axis but one of `pulls`.

        With u = W z, these are the fitted values of z by weighted least squares.
        """
        fitted = (self.totals(pulls) / (self.totals(weights)[..., None, :] + _TINY))[..., self.level]
        if not len(self.columns):
            return fitted
        centred = self.centred(weights)
        information = (centred * weights[..., None, :]) @ centred.swapaxes(-1, -2)
        # Next to nothing on the diagonal leaves aliased columns at zero.
        ridge = 1e-12 * (weights @ (self.columns**2).T) + _TINY
        information += ridge[..., None] * np.eye(len(self.columns))
        return fitted + np.linalg.solve(information, centred @ pulls.swapaxes(-1, -2)).swapaxes(-1, -2) @ centred

    def leverage(self, weights: Floats) -> Floats:
        """Of each row, in one weighted fit."""
        own = 1 / (self.totals(weights) + _TINY)[self.level]
        if len(self.columns):
            centred = self.centred(weights)
            own = own + (centred * (np.linalg.pinv((centred * weights) @ centred.T, 1e-10, True) @ centred)).sum(0)
        return weights * own

    def smooth(self, weights: Floats, values: Floats) -> Floats:
        """Weighted least squares."""
        return self.solve(weights, (weights * values)[..., None, :])[..., 0, :]


@dataclass(frozen=True, eq=False)
class Slope:
    """A log-likelihood, with its first and (negated) second derivatives in each row's log-odds.

    One more parameter may be `shared` by the rows, and kept at its best value. `cross` is then the derivative of the
    score in it, and `curvature` its own negated second derivative, or 0 where it cannot move.
    """

    loglik: Floats
    score: Floats
    information: Floats
    shared: Any = None
    cross: Floats | None = None
    curvature: Any = None


@dataclass(frozen=True, eq=False)
class Peak:
    log_odds: Floats
    at: Slope
    converged: bool

    @property
    def p(self) -> Floats:
        return expit(self.log_odds)


def ascend(
    terms: ModelMatrix, evaluate: Callable[[Floats], Slope], start: Floats, tol: float = 1e-12, most: int = 300
) -> Peak:
    """Climb from `start`, which the terms must allow, until a step promises less than `tol`."""
    log_odds, at = start, evaluate(start)
    for _ in range(most):
        step = _newton_step(terms, at)
        promise = (step * at.score).sum(-1)
        step *= _LONGEST_STEP / np.maximum(np.abs(step).max(-1, keepdims=True), _LONGEST_STEP)
        for _ in range(30):
            tried = evaluate(log_odds + step)
            worse = tried.loglik < at.loglik - 1e-12 * np.abs(at.loglik) - tol
            if not worse.any():
                break
            step = np.where(worse[..., None], step / 4, step)
        log_odds, at = log_odds + step, tried
        if (promise < tol + 1e-18 * np.abs(at.loglik)).all():
            return Peak(log_odds, at, True)
    return Peak(log_odds, at, False)


def _newton_step(terms: ModelMatrix, at: Slope) -> Floats:
    """I⁻¹ U. With a shared parameter it gains I⁻¹ c (c' I⁻¹ U) / S,
    where c is `cross` and S = curvature - c' I⁻¹ c is the Schur complement.
    """
    if at.cross is None:
        return terms.solve(at.information, at.score[..., None, :])[..., 0, :]
    solved = terms.solve(at.information, np.stack([at.score, at.cross], axis=-2))
    step, solved_cross = solved[..., 0, :], solved[..., 1, :]
    schur = at.curvature - (solved_cross * at.cross).sum(-1)
    is_peaked = (at.curvature > 0) & (schur > 0.01 * at.curvature)  # elsewhere the shared parameter is held
    shared_step = is_peaked * (step * at.cross).sum(-1) / np.where(is_peaked, schur, 1)
    return step + solved_cross * shared_step[..., None]


def logistic(
    terms: ModelMatrix,
    successes: Floats,
    trials: Floats,
    start: Floats | None = None,
    tol: float = 1e-12,
    most: int = 300,
) -> Peak:
    """Counts need not be whole. Where the best p is 0 or 1, it comes within about `tol` of that."""

    def evaluate(log_odds: Floats) -> Slope:
        log_p = log_expit(log_odds)
        log_q, p = log_p - log_odds, np.exp(log_p)
        loglik = (successes * log_p + (trials - successes) * log_q).sum(-1)
        return Slope(loglik, successes - trials * p, trials * p * np.exp(log_q))

    if start is None:
        rough = (successes + 0.5) / (trials + 1)
        start = terms.smooth(trials * rough * (1 - rough) + 1e-9, np.log(rough / (1 - rough)))
    return ascend(terms, evaluate, start, tol, most)
