"""The beta-binomial: each unit has its own chance, drawn from a beta distribution.

It has CB's mean n p and variance n p (1 - p) (1 + (n - 1) rho), but the extra variation is smooth.
"""

from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit

from cbcore.model import pmf
from cbcore.model.arrays import Floats, Ints
from cbcore.model.rising import log_rise
from cbcore.model.sample import Sample

MAX_DISTINCT_COUNTS = 60_000
_LEAST_GAIN = 1e-9  # in log-likelihood over the binomial; less is rounding error


def distribution(n: int, p: float, rho: float) -> Floats:
    """The probabilities of 0..n."""
    y = np.arange(n + 1)
    if rho in (0, 1) or p in (0, 1):
        return pmf.pmf(y, n, p, rho)
    size = (1 - rho) / rho
    excess = log_rise(p * size, y) + log_rise((1 - p) * size, n - y) - log_rise(size, np.array([n]))
    return np.exp(pmf.binomial_logpmf(y, n, p) + excess)


def maximise(sample: Sample) -> tuple[float, float, float] | None:
    """p, rho and the log-likelihood, for a sample with a mixed unit. None if it would take too long."""
    margins = [_margin(values, sample.w) for values in (sample.y, sample.n - sample.y, sample.n)]
    if sum(values.size for values, _ in margins) > MAX_DISTINCT_COUNTS:
        return None
    pooled, failures = sample.proportion, sample.trials - sample.successes

    def loss(point: Any) -> float:
        """The binomial's maximum less the log-likelihood, at the log-odds of p and rho."""
        p, q, size = expit(point[0]), expit(-point[0]), np.exp(-point[1])
        rises = [w @ log_rise(start, m) for start, (m, w) in zip((p * size, q * size, size), margins, strict=True)]
        shift = sample.successes * np.log(p / pooled) + failures * np.log(q / (1 - pooled))
        return float(rises[2] - rises[0] - rises[1] - shift)

    # With unequal n there can be a second peak away from rho = 0, so look along rho before climbing.
    means = {pooled, float(sample.w @ (sample.y / sample.n)) / sample.units}
    start = min(((logit(p), odds) for p in means for odds in np.arange(-24.0, 8, 2)), key=loss)
    binomial = float(sample.loglik(pooled, 0.0))
    if loss(start) > -_LEAST_GAIN:
        return pooled, 0.0, binomial
    options = {"initial_simplex": start + np.array([[0, 0], [0.2, 0], [0, 1]]), "xatol": 1e-7, "fatol": np.inf}
    best = minimize(loss, start, method="Nelder-Mead", bounds=[(-40, 40)] * 2, options=options | {"maxiter": 1000})
    return float(expit(best.x[0])), float(expit(best.x[1])), binomial - float(best.fun)


def _margin(values: Ints, w: Floats) -> tuple[Floats, Floats]:
    distinct, index = np.unique(values, return_inverse=True)
    return distinct.astype(float), np.bincount(index, w).astype(float)
