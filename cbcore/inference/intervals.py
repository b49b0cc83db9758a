"""Profile-likelihood intervals and standard errors for p and rho."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import copysign, isnan, nan, sqrt
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit, ndtri

from cbcore.model.arrays import Floats, Interval
from cbcore.model.fitting import Fit
from cbcore.model.grouped import Grouped
from cbcore.model.grouped_fit import GroupedFit, climb, corner_starts, odds_of
from cbcore.model.likelihood import Kernel
from cbcore.model.solver import Point, best_p, best_rho, slopes

# Log-odds past this round to 0 or 1.
_FAR = 36.0
# Each effect of a group or block takes up some of the variation, so rho runs low: by up to this many standard errors
# over the root of the number of trials. Found by simulation; see docs/methods.md.
_SHORTFALL = 1.5


def allowed_drop(level: float) -> float:
    """How far below its maximum one parameter's profile log-likelihood may fall within the interval."""
    return float(ndtri((1 + level) / 2)) ** 2 / 2


def profile_p(kernel: Kernel, p: float) -> Floats:
    return kernel.loglik(p, best_rho(kernel, np.full(np.shape(kernel.mixed), p)))


def profile_rho(kernel: Kernel, rho: float, near_p: float | Floats) -> Floats:
    return kernel.loglik(best_p(kernel, rho, np.asarray(near_p)), rho)


def p_interval(kernel: Kernel, fit: Fit, drop: float) -> Interval:
    step = sqrt(1 / (kernel.successes + 1) + 1 / (kernel.failures + 1))
    return profile_interval(lambda p: profile_p(kernel, p), fit.p, float(kernel.loglik(fit.p, fit.rho)), drop, step)


def rho_interval(kernel: Kernel, fit: Fit, drop: float) -> Interval:
    if isnan(fit.rho):
        return nan, nan
    step = sqrt(1 / (kernel.mixed + 1) + 1 / (kernel.extreme.sum() + 1))
    peak = float(kernel.loglik(fit.p, fit.rho))
    return profile_interval(lambda rho: profile_rho(kernel, rho, fit.p), fit.rho, peak, drop, step)


def grouped_rho_interval(grouped: Grouped, fit: GroupedFit, drop: float) -> Interval:
    if grouped.is_pooled:
        return rho_interval(grouped.rows.kernel, fit, drop)
    starts = np.vstack([fit.log_odds, corner_starts(grouped)[[0, -1]]])

    def profile(rho: float) -> Floats:
        return climb(grouped, starts, np.full(3, odds_of(rho)), tol=1e-6).at.loglik.max()

    peak = fit.loglik - grouped.rows.log_coefficient
    return profile_interval(profile, fit.rho, peak, drop, rho_step(grouped, fit.rho), 1e-6, shortfall_of(grouped))


def rho_step(grouped: Grouped, rho: float) -> float:
    """About one standard error of rho's log-odds."""
    units = grouped.free.units
    return sqrt(1 / (1 + units * rho) + 1 / (1 + units * (1 - rho)))


def shortfall_of(grouped: Grouped) -> float:
    return _SHORTFALL * (grouped.terms.rank - 1) / sqrt(grouped.free.trials)


def profile_interval(
    profile: Callable[[float], Floats],
    estimate: float,
    peak: float,
    drop: float,
    step: float,
    xtol: float = 1e-9,
    shortfall: float = 0.0,
) -> Interval:
    """`shortfall` is how many standard errors the estimate runs low. The upper end is moved out by as many."""
    low = profile_edge(profile, estimate, peak, 0.0, drop, step, xtol)
    return low, profile_edge(profile, estimate, peak, 1.0, widened(drop, shortfall), step, xtol)


def widened(drop: float, shortfall: float) -> float:
    return (sqrt(drop) + shortfall / sqrt(2)) ** 2


def profile_edge(
    profile: Callable[[float], Any], estimate: float, peak: float, bound: float, drop: float, step: float, xtol: float
) -> float:
    """Where the profile has fallen by `drop`, between the estimate and the `bound` of 0 or 1."""

    @cache
    def excess(log_odds: float) -> float:
        # The root of the drop is close to linear in the log-odds, so few evaluations are needed.
        return sqrt(max(peak - float(profile(expit(log_odds))), 0)) - sqrt(drop)

    far = _FAR if bound else -_FAR
    inner = float(np.clip(logit(estimate), -_FAR, _FAR))
    if estimate == bound or excess(far) <= 0:
        return bound
    if excess(inner) >= 0:
        return estimate
    reach = copysign(2 * step * sqrt(drop), far)
    while excess(outer := min(max(inner + reach, -_FAR), _FAR)) <= 0:
        inner, reach = outer, 3 * reach
    return float(expit(brentq(excess, inner, outer, xtol=xtol)))


@dataclass(frozen=True)
class StandardErrors:
    """From the observed information. `note` says why they are absent (nan), or should not be used for intervals."""

    p: float
    rho: float
    note: str | None = None


def standard_errors(kernel: Kernel, fit: Fit) -> StandardErrors:
    if not 0 < fit.rho < 1:
        return StandardErrors(nan, nan, f"{fit.note} Standard errors need a peak inside the range of both parameters.")
    odds = fit.rho / (1 - fit.rho)
    at = slopes(kernel, Point(kernel, logit(fit.p)), np.asarray(odds))
    determinant = float(at.pp * at.rr - at.cross**2)
    if not determinant > 0:
        return StandardErrors(nan, nan, "The likelihood is flat along a ridge, so standard errors do not exist.")
    se_p = sqrt(-at.rr / determinant) * fit.p * (1 - fit.p)
    se_rho = sqrt(-at.pp / determinant) * (1 - fit.rho) ** 2
    near_edge = min(fit.rho, 1 - fit.rho) < 2 * se_rho or min(fit.p, 1 - fit.p) < 2 * se_p
    note = "An estimate is within two standard errors of 0 or 1: quote the interval, not ± a standard error."
    return StandardErrors(se_p, se_rho, note if near_edge else None)
