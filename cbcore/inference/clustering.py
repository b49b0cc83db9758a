"""Do units vary as independent trials would?"""

from dataclasses import dataclass
from math import isnan, nan

import numpy as np
from scipy.special import chdtrc, expit

from cbcore.inference.bootstrap import with_copies
from cbcore.inference.resampling import Copies, upper_tail
from cbcore.model.arrays import Floats
from cbcore.model.fitting import Fit
from cbcore.model.grouped import Grouped
from cbcore.model.sample import Sample


@dataclass(frozen=True)
class RatioTest:
    statistic: float
    p_value: float


@dataclass(frozen=True)
class DispersionTest:
    """`ratio` is the variance between units over the binomial's. The P value is two-sided."""

    ratio: float
    p_value: float
    direction: str | None = None  # "more" or "less" variable than the simulated binomial samples
    replications: int = 0
    units: int = 0  # how many were tested


def ratio_test(fit: Fit, binomial_loglik: float) -> RatioTest:
    """Of rho = 0. That is a boundary, so the null distribution is half a point at 0 and half chi-square(1)."""
    if isnan(fit.rho):
        return RatioTest(nan, nan)
    if fit.rho == 0:
        return RatioTest(0.0, 1.0)
    statistic = max(0.0, 2 * (fit.loglik - binomial_loglik))
    return RatioTest(statistic, float(chdtrc(1, statistic)) / 2)


def grouped_dispersion(grouped: Grouped, log_odds: Floats, seed: int) -> DispersionTest:
    """Pearson's statistic against simulated binomial trials, since chi-square is a poor guide with sparse counts.

    `log_odds` are the binomial fit's.
    """
    rows, freedom = grouped.free, grouped.degrees_of_freedom
    is_defined = freedom > 0 and rows.kernel.identifies_rho
    ratio = float(_pearson(rows, rows.w, expit(log_odds))) / freedom if is_defined else nan
    found = with_copies(grouped, log_odds, None, np.random.default_rng([seed, 1]))
    if found is None:
        return DispersionTest(ratio, nan)
    observed, simulated, units = found
    null = _ratios(simulated)
    return DispersionTest(ratio, *two_sided(null[~np.isnan(null)], float(_ratios(observed)[0])), null.size, units)


def two_sided(null: Floats, value: float) -> tuple[float, str]:
    more, less = upper_tail(null, value), upper_tail(-null, -value)
    return min(1.0, 2 * min(more, less)), "more" if more < less else "less"


def _ratios(copies: Copies) -> Floats:
    weights, freedom = copies.varied()
    return np.where(freedom > 0, _pearson(copies.rows, weights, copies.binomial_p()) / freedom.clip(1), np.nan)


def _pearson(rows: Sample, weights: Floats, p: Floats) -> Floats:
    return (weights * (rows.y - rows.n * p) ** 2 / np.maximum(rows.n * p * (1 - p), 1e-300)).sum(-1)
