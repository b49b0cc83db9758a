"""CB's probabilities and random draws, free of scipy.stats, which takes about a second to import."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, gammaln, xlog1py, xlogy

from cbcore.model.arrays import Floats, Ints


def log_choose(n: Any, y: Any) -> Floats:
    return gammaln(n + 1.0) - (gammaln(y + 1.0) + gammaln(n - y + 1.0))


def binomial_logpmf(y: Any, n: Any, p: Any) -> Floats:
    return log_choose(n, y) + xlogy(y, p) + xlog1py(n - y, -p)


def binomial_cdf(y: Any, n: Any, p: Any) -> Floats:
    inside = np.clip(y, 0, np.maximum(n - 1, 0))
    return np.where(y < 0, 0.0, np.where(y >= n, 1.0, betainc(n - inside, inside + 1, 1 - p)))


def as_one_pmf(y: Any, n: Any, p: Any) -> Floats:
    """The all-or-nothing part: n with probability p, and otherwise 0."""
    return (y == 0) * (1.0 - p) + (y == n) * p


def pmf(y: Any, n: Any, p: Any, rho: Any) -> Floats:
    return (1 - rho) * np.exp(binomial_logpmf(y, n, p)) + rho * as_one_pmf(y, n, p)


def cdf(y: Any, n: Any, p: Any, rho: Any) -> Floats:
    return (1 - rho) * binomial_cdf(y, n, p) + rho * np.where(y >= n, 1.0, (y >= 0) * (1.0 - p))


def variance(n: Any, p: Any, rho: Any) -> Any:
    return n * p * (1 - p) * (1 + (n - 1) * rho)


def draw(
    rng: np.random.Generator | np.random.RandomState, n: ArrayLike, p: Any, rho: Any, size: tuple[int, ...]
) -> Ints:
    """Random counts. One uniform number decides both whether a unit acts as one and which way it falls."""
    uniform = np.asarray(rng.random(size))
    trials = np.asarray(n, dtype=np.int64)
    counts = np.asarray((uniform < rho * p) * trials)
    free = np.flatnonzero(uniform >= rho)
    trials, p = (np.broadcast_to(value, size).flat[free] if np.ndim(value) else value for value in (trials, p))
    counts.reshape(-1)[free] = rng.binomial(trials, p, free.size)
    return counts
