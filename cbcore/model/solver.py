"""Maximise the likelihood of many samples at once.

For a given p, the E-step and rho's M-step have one joint fixed point, which `best_odds` finds. What is left
is p's M-step, one equation in one unknown, solved by Newton's method inside a bracket. The unknowns are the
log-odds of p and the odds of rho, which keep their precision near 0 and 1.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit

from cbcore.model.arrays import Bools, Floats
from cbcore.model.likelihood import Kernel

# A slope at rho = 0 that is positive only by rounding must still give exactly 0.
FLAT_SLOPE = 1e-13
# Keeps r ** 2 above underflow; odds of rho are never this small unless they are 0.
LOG_FLOOR = -300.0
_MAX_STEPS = 200
_FREE_NEWTON_STEPS = 12


class Point:
    """All that depends on p alone."""

    def __init__(self, kernel: Kernel, logit: Any) -> None:
        odds = np.exp(logit)
        self.p, self.q = odds / (1 + odds), 1 / (1 + odds)
        log_r = np.maximum(kernel.log_follow(-np.log1p(1 / odds), -np.log1p(odds)), LOG_FLOOR)
        self.r = np.exp(log_r)
        self.gain = -kernel.extreme * np.expm1(log_r)  # each cell's units times 1 - r


@dataclass(frozen=True)
class Slopes:
    """Derivatives of the log-likelihood in the log-odds of p and, at their best value, in the odds of rho."""

    score: Floats
    pp: Floats
    cross: Floats
    rr: Floats


def maximise(kernel: Kernel) -> tuple[Floats, Floats, Bools]:
    """The maximum-likelihood p and rho of each sample, and whether the search settled."""
    identified = kernel.identifies_rho
    inner = identified & (kernel.mixed > 0)
    successes, failures = _totals(kernel)
    pooled = successes / (successes + failures)
    binomial = Point(kernel, np.log(np.where(inner, successes, 1) / np.where(inner, failures, 1)))
    rising = inner & ((binomial.gain / binomial.r).sum(-1) > kernel.mixed * (1 + FLAT_SLOPE))

    all_as_one = identified & ~inner
    p = np.where(all_as_one, kernel.successes / (kernel.successes + kernel.failures), pooled)
    rho = np.where(identified, all_as_one * 1.0, np.nan)
    settled = np.ones(p.shape, dtype=bool)
    if rising.any():
        part = kernel.take(rising) if p.ndim else kernel
        logit, settled[rising] = _climb(part, np.log(part.successes / part.failures), None)
        odds = best_odds(part, Point(part, logit))
        p[rising], rho[rising] = expit(logit), odds / (1 + odds)
    return p, rho, settled


def best_rho(kernel: Kernel, p: Any) -> Floats:
    """The rho that maximises the likelihood for a given p."""
    inside = np.clip(p, 1e-300, 1 - 1e-16)
    odds = best_odds(kernel, Point(kernel, np.log(inside) - np.log1p(-inside)))
    return np.where(kernel.mixed > 0, odds / (1 + odds), 1.0)


def best_p(kernel: Kernel, rho: float, start: Any) -> Floats:
    """The p that maximises the likelihood for a given rho. Each sample must have a success and a failure."""
    odds = np.asarray(rho / max(1 - rho, 1e-100))
    return expit(_climb(kernel, np.log(start) - np.log1p(-start), odds)[0])


def best_odds(kernel: Kernel, at: Point) -> Floats:
    return odds_root(at.gain, at.r, kernel.mixed)


def odds_root(gain: Floats, r: Floats, mixed: Any) -> Floats:
    """Solve sum(gain / (odds + r)) = mixed. The sum's reciprocal is concave, so Newton's steps rise to the root."""
    gain = gain / np.maximum(mixed, 1.0)[..., None]
    odds = (gain - r).max(-1, initial=0.0)
    for _ in range(_MAX_STEPS):
        odds_plus_r = odds[..., None] + r
        terms = gain / odds_plus_r
        total = terms.sum(-1)
        odds = odds + np.maximum(total - 1, 0) * total / np.maximum((terms / odds_plus_r).sum(-1), 1e-300)
        if total.max() <= 1 + 1e-8:
            break
    return odds


def slopes(kernel: Kernel, at: Point, odds: Any) -> Slopes:
    """An empty or full unit adds log(odds + r), whose derivative in the log-odds is (1 - tau) times that of log r."""
    p, q = at.p, at.q
    odds_plus_r = odds[..., None] + at.r
    binomial_share = at.r / odds_plus_r  # 1 - tau
    binomial_units = kernel.extreme * binomial_share
    log_r_slope = kernel.others * kernel.by_end(-p, q)
    scores = binomial_units * log_r_slope
    trials = kernel.successes + kernel.failures + binomial_units @ kernel.others
    return Slopes(
        score=kernel.successes * q - kernel.failures * p + scores.sum(-1),
        pp=(scores * log_r_slope * (1 - binomial_share)).sum(-1) - trials * p * q,
        cross=-(scores / odds_plus_r).sum(-1),
        rr=-(at.gain / odds_plus_r**2).sum(-1) / (1 + odds),
    )


def _climb(kernel: Kernel, logit: Any, fixed_odds: Floats | None) -> tuple[Floats, Bools]:
    """Find the zero of the score in p, with rho fixed or at its best for each p."""
    successes, failures = _totals(kernel)
    # The M-step's p lies between its values with every tau of one end at 0 and of the other at 1.
    low, high = np.log(kernel.successes / failures) - 0.01, np.log(successes / kernel.failures) + 0.01
    settled = np.zeros(np.shape(logit), dtype=bool)
    for count in range(_MAX_STEPS):
        point = Point(kernel, logit)
        odds = best_odds(kernel, point) if fixed_odds is None else fixed_odds
        at = slopes(kernel, point, odds)
        low, high = np.where(at.score > 0, logit, low), np.where(at.score < 0, logit, high)
        with np.errstate(all="ignore"):
            curvature = at.pp - (np.where(odds > 0, at.cross**2 / at.rr, 0) if fixed_odds is None else 0)
            newton = logit - at.score / curvature
        # Late in a search, every other step bisects, so that Newton's method cannot cycle.
        trusted = (curvature < 0) & (newton >= low) & (newton <= high) & (count < _FREE_NEWTON_STEPS or count % 2 == 0)
        following = np.where(settled, logit, np.where(trusted, newton, (low + high) / 2))
        # Newton's method doubles the digits at each step, so its last step need only be half as fine.
        settled = np.abs(following - logit) < np.where(trusted, 1e-8, 1e-13)
        logit = following
        if settled.all():
            break
    return logit, settled


def _totals(kernel: Kernel) -> tuple[Floats, Floats]:
    """All successes and all failures."""
    spare = kernel.extreme * kernel.others
    return kernel.successes + spare @ kernel.full, kernel.failures + spare @ ~kernel.full
