"""The binomial and the beta-binomial on the same design as CB."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import digamma, expit, log_expit, logit, zeta

from cbcore.model.arrays import Floats
from cbcore.model.grouped import Grouped
from cbcore.model.grouped_fit import GroupedFit
from cbcore.model.logistic import Slope, ascend, logistic
from cbcore.model.rising import log_rise
from cbcore.model.sample import Sample


@dataclass(frozen=True, eq=False)
class Rival:
    rho: float
    loglik: float
    log_odds: Floats  # of the free rows


def binomial(grouped: Grouped) -> Rival:
    rows = grouped.free
    if grouped.is_pooled:
        return Rival(0.0, float(rows.loglik(rows.proportion, 0.0)), np.array([logit(rows.proportion)]))
    peak = logistic(grouped.terms, rows.w * rows.y, rows.w * rows.n)
    return Rival(0.0, rows.log_coefficient + float(peak.at.loglik), peak.log_odds)


def beta_binomial(grouped: Grouped, plain: Rival, cb: GroupedFit) -> Rival:
    """Look along the log-odds of rho, with the best p for each, and then close in on the highest."""
    if cb.rho == 1:
        return Rival(1.0, cb.loglik, cb.log_odds)
    rows = grouped.free
    grid = np.arange(-np.log(rows.n.max()) - 7, 6, 2)
    evaluate = partial(_slope, rows, grid[:, None])
    scan = ascend(grouped.terms, evaluate, np.tile(plain.log_odds, (grid.size, 1)), tol=0.01)
    best = int(scan.at.loglik.argmax())
    log_odds = scan.log_odds[best]

    def loss(logit_rho: float) -> float:
        nonlocal log_odds
        peak = ascend(grouped.terms, partial(_slope, rows, logit_rho), log_odds, tol=1e-5)
        log_odds = peak.log_odds
        return -float(peak.at.loglik)

    found = minimize_scalar(loss, bounds=(grid[best] - 2, grid[best] + 2), options={"xatol": 1e-4})
    loglik = rows.log_coefficient - loss(found.x)
    return Rival(float(expit(found.x)), loglik, log_odds) if loglik > plain.loglik + 1e-9 else plain


def _slope(rows: Sample, logit_rho: Floats | float, log_odds: Floats) -> Slope:
    y, n, w = rows.y, rows.n, rows.w
    size, log_p = np.exp(-np.asarray(logit_rho)), log_expit(log_odds)
    log_q = log_p - log_odds
    p, q = np.exp(log_p), np.exp(log_q)
    a, b, reach = p * size, q * size, p * q * size
    terms = y * log_p + (n - y) * log_q + log_rise(a, y) + log_rise(b, n - y) - log_rise(size, n)
    score = reach * (digamma(a + y) - digamma(a) - digamma(b + (n - y)) + digamma(b))
    bend = reach**2 * (zeta(2, a) - zeta(2, a + y) + zeta(2, b) - zeta(2, b + (n - y)))
    return Slope(terms @ w, w * score, w * np.maximum(bend - (q - p) * score, 0.1 * p * q))
