"""The maximum-likelihood fit of one sample."""

from dataclasses import dataclass
from math import exp, expm1, isnan, log, log1p, sqrt

from numpy.typing import ArrayLike
from scipy.optimize import brentq

from cbcore.model.sample import Sample, tally
from cbcore.model.solver import FLAT_SLOPE, LOG_FLOOR, maximise


@dataclass(frozen=True)
class Fit:
    """Estimates of CB's parameters. `rho` is nan when the data say nothing about it, and `note` says why."""

    p: float
    rho: float
    loglik: float
    converged: bool

    @property
    def note(self) -> str | None:
        """What is special about the estimates, if anything."""
        if self.p in (0, 1):
            return f"Every count is {'at its n' if self.p else '0'}, so ρ cannot be estimated."
        if isnan(self.rho):
            return "Every unit has n = 1, so ρ cannot be estimated."
        if self.rho == 0:
            return "ρ is on its boundary, 0: no more units are empty or full than a binomial would give."
        if self.rho == 1:
            return "ρ is on its boundary, 1: every unit is empty or full."
        return None


def fit(y: ArrayLike, n: ArrayLike, weights: ArrayLike | None = None) -> Fit:
    """Fit the correlated binomial (CB) by maximum likelihood.

    Parameters
    ----------
    y : array_like
        The count in each unit, such as a plot or a tray.
    n : int or array_like
        What each count is out of: one number, or one for each unit.
    weights : array_like, optional
        How many units had each count, if the data are a frequency table.

    Returns
    -------
    Fit
        p : the chance that a trial succeeds.
        rho : the share of units that act as one, or nan if the data say nothing of it.
        loglik : the log-likelihood, with its binomial coefficients.
        converged : whether the search settled.
        note : a sentence on any special case, such as an estimate on its boundary, or None.

    References
    ----------
    Bennett and Wang, An expectation-maximization algorithm for estimating the parameters of the correlated binomial
    distribution. docs/model.md has the formulas, and the paper's misprints.

    Examples
    --------
    >>> import cbcore
    >>> round(cbcore.fit([0, 6, 1, 5, 2, 4, 3, 3, 0, 6], n=6).rho, 6)
    0.380645
    """
    return fit_sample(tally(y, n, weights))


def fit_sample(sample: Sample) -> Fit:
    if (n := sample.common_n) and (result := _fit_common_n(sample, n)):
        return result
    p, rho, converged = (value.item() for value in maximise(sample.kernel))
    return Fit(p, rho, float(sample.loglik(p, rho)), bool(converged))


def _fit_common_n(sample: Sample, n: int) -> Fit | None:
    """The usual case, one n and a mixed unit, where rho's fixed point is the root of a quadratic.

    Plain floats make this several times quicker than the array solver. The names are those of `Kernel`.
    """
    empty = float(sample.w[0]) if sample.y[0] == 0 else 0.0
    full = float(sample.w[-1]) if sample.y[-1] == n else 0.0
    mixed, others = sample.units - empty - full, n - 1
    if mixed == 0:
        return None
    all_successes, all_failures = sample.successes, sample.trials - sample.successes
    successes, failures = all_successes - full * others, all_failures - empty * others

    def e_step(logit: float) -> tuple[float, float, float]:
        """The best odds of rho for this p, and r for empty and for full units."""
        log_r0 = max(-others * log1p(exp(logit)), LOG_FLOOR)
        log_r1 = max(-others * log1p(exp(-logit)), LOG_FLOOR)
        r0, r1 = exp(log_r0), exp(log_r1)
        gain0, gain1 = -empty * expm1(log_r0) / mixed, -full * expm1(log_r1) / mixed
        slope = gain0 / r0 + gain1 / r1 - 1
        if slope <= FLAT_SLOPE:
            return 0.0, r0, r1
        half, product = (gain0 + gain1 - r0 - r1) / 2, r0 * r1 * slope
        root = sqrt(half * half + product)
        return half + root if half > 0 else product / (root - half), r0, r1

    def m_step_change(logit: float) -> float:
        odds, r0, r1 = e_step(logit)
        ratio = (successes + full * others * r1 / (odds + r1)) / (failures + empty * others * r0 / (odds + r0))
        return log(ratio) - logit

    logit, p, converged = log(all_successes / all_failures), sample.proportion, True
    if e_step(logit)[0] > 0:
        low, high = log(successes / all_failures) - 0.01, log(all_successes / failures) + 0.01
        logit, search = brentq(m_step_change, low, high, xtol=1e-14, maxiter=200, full_output=True, disp=False)
        p, converged = 1 / (1 + exp(-logit)), search.converged
    odds, r0, r1 = e_step(logit)
    loglik = sample.log_coefficient - successes * log1p(exp(-logit)) - failures * log1p(exp(logit))
    loglik += empty * log((odds + r0) / (1 + odds)) + full * log((odds + r1) / (1 + odds)) - mixed * log1p(odds)
    return Fit(p, odds / (1 + odds), loglik, converged)
