"""Do units vary as independent trials would?"""

from dataclasses import dataclass
from math import isnan, nan

import numpy as np
from scipy.special import chdtrc

from cbcore.inference.resampling import Stratum, affordable, observed, simulated, upper_tail
from cbcore.model.arrays import Floats
from cbcore.model.fitting import Fit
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


def dispersion_test(sample: Sample, seed: int) -> DispersionTest:
    """Pearson's statistic against simulated binomial samples, since chi-square is a poor guide with sparse counts."""
    rng = np.random.default_rng([seed, 1])
    whole, (sample, replications) = sample, affordable(sample, 4999, rng)
    if sample.units < 2 or not sample.kernel.identifies_rho:
        return DispersionTest(nan, nan)
    p = whole.proportion
    ratio = float(whole.w @ ((whole.y - whole.n * p) ** 2 / whole.n)) / (p * (1 - p) * (whole.units - 1))
    value = float(_pearson(observed(sample), sample.trials)[0])
    null = _pearson(simulated(sample, sample.proportion, 0.0, replications, rng), sample.trials)
    return DispersionTest(ratio, *two_sided(null, value), replications, sample.units)


def two_sided(null: Floats, value: float) -> tuple[float, str]:
    more, less = upper_tail(null, value), upper_tail(-null, -value)
    return min(1.0, 2 * min(more, less)), "more" if more < less else "less"


def _pearson(strata: list[Stratum], trials: int) -> Floats:
    """The statistic of each sample that has both outcomes."""
    p = np.sum([stratum.total(stratum.y) for stratum in strata], axis=0) / trials
    squares = np.sum([s.total((s.y - s.n * p[:, None]) ** 2) / s.n for s in strata], axis=0)
    varied = (p > 0) & (p < 1)
    return squares[varied] / (p * (1 - p))[varied]
