"""CB with a p for each group and block, and one rho: its likelihood and its maximum."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy.special import expit, log_expit, logit

from cbcore.model import likelihood
from cbcore.model.arrays import Bools, Floats
from cbcore.model.fitting import Fit, fit_sample
from cbcore.model.grouped import Grouped
from cbcore.model.logistic import Peak, Slope, ascend, logistic
from cbcore.model.sample import Sample
from cbcore.model.solver import LOG_FLOOR, odds_root

_CERTAIN = 1e100  # the odds of rho = 1
# Rows times terms, over all the starts that are climbed at once.
_MOST_WORK = 400_000


@dataclass(frozen=True)
class GroupedFit(Fit):
    """`p` is the mean over all the trials. `log_odds` are those of the free rows."""

    log_odds: Floats = field(repr=False, compare=False)


def odds_of(rho: Any) -> Any:
    return rho / np.maximum(1 - rho, 1 / _CERTAIN)


def slope(rows: Sample, log_odds: Floats, odds: Any = None) -> Slope:
    """The log-likelihood without its coefficients, at the given odds of rho or else at their best value."""
    y, n, w = rows.y, rows.n, rows.w
    mixed, full = (y > 0) & (y < n), y == n
    log_p = log_expit(log_odds)
    log_q = log_p - log_odds
    p, q = np.exp(log_p), np.exp(log_q)
    log_end = np.where(full, log_p, log_q)
    # r is the chance that a binomial unit's other trials all follow its first.
    log_r = np.where(mixed, 0.0, np.maximum((n - 1) * log_end, LOG_FLOOR))
    r = np.exp(log_r)
    gain, is_profiled = -w * np.expm1(log_r), odds is None
    if is_profiled:
        mixed_units = (w * mixed).sum(-1)
        odds = np.where(mixed_units > 0, odds_root(gain, r, mixed_units), _CERTAIN)
    odds = np.asarray(odds)
    odds_plus_r = odds[..., None] + r
    terms = np.where(mixed, y * log_p + (n - y) * log_q, log_end + np.log(odds_plus_r)) - np.log1p(odds)[..., None]

    binomial = np.where(mixed, 1.0, r / odds_plus_r)  # 1 - tau
    trials = w * (1 + (n - 1) * binomial)
    log_r_slope = np.where(mixed, 0.0, (n - 1) * np.where(full, q, -p))
    # EM's information, less what is lost by not knowing which units acted as one.
    complete = trials * p * q
    information = np.maximum(complete - w * log_r_slope**2 * binomial * (1 - binomial), 0.02 * complete)
    found = (w * terms).sum(-1), trials * (y / n - p), information, odds
    if not is_profiled:
        return Slope(*found)
    curvature = ((odds > 0) & (odds < _CERTAIN)) * (gain / odds_plus_r**2).sum(-1) / (1 + odds)
    return Slope(*found, -w * log_r_slope * binomial / odds_plus_r * (curvature > 0)[..., None], curvature)


def m_step(grouped: Grouped, tau: Floats, start: Floats | None = None, tol: float = 1e-12) -> Floats:
    """The best log-odds given each free row's tau, where a unit that acted as one counts as a single trial."""
    rows = grouped.free
    trials = rows.w * (tau + (1 - tau) * rows.n)
    return logistic(grouped.terms, trials * rows.y / rows.n, trials, start, tol).log_odds


def corner_starts(grouped: Grouped) -> Floats:
    """Log-odds as if no unit acted as one; as if the empty ones did; the full ones; and both."""
    rows = grouped.free
    empty, full = rows.y == 0, rows.y == rows.n
    return m_step(grouped, np.array([empty & full, empty, full, empty | full], dtype=float), tol=1e-4)


def climb(grouped: Grouped, starts: Floats, odds: Any = None, tol: float = 1e-12) -> Peak:
    return ascend(grouped.terms, partial(slope, grouped.free, odds=odds), starts, tol)


def fit_grouped(grouped: Grouped) -> GroupedFit:
    """There can be several peaks, which differ in the units that they take to be all-or-nothing.

    So climb from the four corners, and then from the neighbours of the best peak until none is higher.
    """
    if grouped.is_pooled:
        fit = fit_sample(grouped.rows)
        return GroupedFit(fit.p, fit.rho, fit.loglik, fit.converged, np.array([logit(fit.p)]))
    peak = climb(grouped, corner_starts(grouped), tol=1e-7)
    best, height = peak.log_odds[peak.at.loglik.argmax()], peak.at.loglik.max()
    while (starts := neighbours(grouped, _as_one(grouped.free, best))).size:
        peak = climb(grouped, starts, tol=1e-5)
        if peak.at.loglik.max() < height + 1e-6 + 1e-12 * abs(height):
            break
        best, height = peak.log_odds[peak.at.loglik.argmax()], peak.at.loglik.max()

    peak = climb(grouped, best, tol=1e-18)
    odds, rows = float(peak.at.shared), grouped.rows
    rho = 0.0 if odds < 1e-13 / rows.units else odds / (1 + odds)
    p = float(rows.w * rows.n @ grouped.p(peak.log_odds)) / rows.trials
    return GroupedFit(p, rho, rows.log_coefficient + float(peak.at.loglik), peak.converged, peak.log_odds)


def as_one_chance(rows: Sample, p: Floats, rho: Any) -> Floats:
    """tau for each row."""
    return likelihood.as_one_chance(rows.y, rows.n, p, rho)


def _as_one(rows: Sample, log_odds: Floats) -> Bools:
    odds = slope(rows, log_odds).shared
    return as_one_chance(rows, expit(log_odds), odds / (1 + odds)) > 0.5


def neighbours(grouped: Grouped, as_one: Bools) -> Floats:
    """Starts that change the view taken of the extreme units of one row, one group or one block."""
    rows = grouped.free
    extreme = ((rows.y == 0) | (rows.y == rows.n)) & (rows.n > 1)
    most = _MOST_WORK // (rows.y.size * (len(grouped.terms.columns) + 4))
    choices: dict[bytes, Bools] = {}
    for codes in (grouped.group[grouped.inside], grouped.block[grouped.inside], np.arange(rows.y.size)):
        for code in np.unique(codes[extreme])[:most].tolist():
            own = extreme & (codes == code)
            choices |= {choice.tobytes(): choice for choice in (as_one | own, as_one & ~own)}
    choices.pop(as_one.tobytes(), None)
    tau = np.array(list(choices.values())[:most], dtype=np.float64)
    return m_step(grouped, tau, tol=1e-2) if tau.size else tau
