"""The overall proportion and the correlation within units, with no model for how units vary."""

from dataclasses import dataclass
from math import nan, sqrt

import numpy as np
from scipy.special import ndtri, stdtrit

from cbcore.model.arrays import Interval
from cbcore.model.sample import Sample

_LEAST_SKEW_DF = 3  # with fewer, t has no finite variance


@dataclass(frozen=True)
class Proportion:
    estimate: float
    interval: Interval  # allows for clustering; nan with one unit
    binomial_interval: Interval  # assumes independent trials
    design_effect: float
    effective_trials: float


def overall_proportion(sample: Sample, level: float) -> Proportion:
    """The wider of two Wilson intervals: on the binomial variance, and on the variance seen between units."""
    p, trials = sample.proportion, sample.trials
    binomial = wilson(p, trials, float(ndtri((1 + level) / 2)))
    if sample.units < 2:
        return Proportion(p, (nan, nan), binomial, nan, nan)
    # A large unit pulls the estimate towards itself, which shrinks its residual and costs degrees of freedom.
    # With equal n the two corrections are the usual k / (k - 1) and k - 1.
    weight = sample.n / trials
    variance = float(sample.w @ ((sample.y - p * sample.n) ** 2 / (1 - weight))) / trials**2
    df = max(1.0, 1 / float(sample.w @ weight**2) - 1)
    # At 0% or 100% it is what one count more or less would make it.
    effective_n = trials if p in (0, 1) else max(p * (1 - p) / max(variance, 1e-200), sample.units)
    reported = float(min(effective_n, trials))
    return Proportion(p, wider_wilson(p, trials, effective_n, df, level), binomial, trials / reported, reported)


def wider_wilson(p: float, trials: float, effective_n: float, df: float, level: float) -> Interval:
    """Each variance with its own quantile: z for the binomial's, which is known, and t for an estimated one.

    Wilson's allowance for skew grows with the square of the quantile. Under `_LEAST_SKEW_DF` that would swamp the
    data, so the rest of t only adds standard errors.
    """
    tail = (1 + level) / 2
    t, t_for_skew = (float(stdtrit(one, tail)) for one in (df, max(df, _LEAST_SKEW_DF)))
    (low, high), rest = wilson(p, effective_n, t_for_skew), (t - t_for_skew) * sqrt(p * (1 - p) / effective_n)
    binomial_low, binomial_high = wilson(p, trials, float(ndtri(tail)))
    return max(min(low - rest, binomial_low), 0.0), min(max(high + rest, binomial_high), 1.0)


def wilson(p: float, trials: float, quantile: float) -> Interval:
    """Wilson's score interval: the roots in π of (p - π)² = k π (1 - π), with k = quantile² / trials."""
    k = quantile**2 / trials
    centre, half = p + k / 2, sqrt(k * p * (1 - p) + k**2 / 4)
    return 0.0 if p == 0 else (centre - half) / (1 + k), 1.0 if p == 1 else (centre + half) / (1 + k)


def intraclass_correlation(groups: list[Sample]) -> float:
    """The analysis-of-variance estimate, within groups, kept between 0 and 1. nan if the data cannot give one."""
    between = within = spread = 0.0
    for sample in groups:
        between += float(sample.w @ ((sample.y - sample.proportion * sample.n) ** 2 / sample.n))
        within += float(sample.w @ (sample.y * (1 - sample.y / sample.n)))
        spread += sample.trials - float(sample.w @ sample.n**2) / sample.trials
    units, trials = sum(sample.units for sample in groups), sum(sample.trials for sample in groups)
    if units == len(groups) or trials == units:
        return nan
    between, within = between / (units - len(groups)), within / (trials - units)
    total = between + (spread / (units - len(groups)) - 1) * within
    return float(np.clip((between - within) / total, 0, 1)) if total > 0 else nan
