"""The overall proportion and the correlation within units, with no model for how units vary."""

from dataclasses import dataclass
from math import nan, sqrt

import numpy as np
from scipy.special import ndtri, stdtrit

from cbcore.model.arrays import Interval
from cbcore.model.sample import Sample


@dataclass(frozen=True)
class Proportion:
    estimate: float
    interval: Interval  # allows for clustering; nan with one unit
    binomial_interval: Interval  # assumes independent trials
    design_effect: float
    effective_trials: float


def overall_proportion(sample: Sample, level: float) -> Proportion:
    """A Wilson interval on the number of independent trials that the variation between units implies."""
    p, tail = sample.proportion, (1 + level) / 2
    binomial = wilson(p, sample.trials, float(ndtri(tail)))
    if sample.units < 2:
        return Proportion(p, (nan, nan), binomial, nan, nan)
    # A large unit pulls the estimate towards itself, which shrinks its residual and costs degrees of freedom.
    # With equal n the two corrections are the usual k / (k - 1) and k - 1.
    weight = sample.n / sample.trials
    variance = float(sample.w @ ((sample.y - p * sample.n) ** 2 / (1 - weight))) / sample.trials**2
    freedom = max(1.0, 1 / float(sample.w @ weight**2) - 1)
    if p in (0, 1):
        effective = float(sample.units)
    else:
        effective = float(np.clip(p * (1 - p) / max(variance, 1e-200), sample.units, sample.trials))
    interval = wilson(p, effective, float(stdtrit(freedom, tail)))
    return Proportion(p, interval, binomial, sample.trials / effective, effective)


def wilson(p: float, trials: float, quantile: float) -> Interval:
    pull = quantile**2 / trials
    centre, half = p + pull / 2, sqrt(pull * p * (1 - p) + pull**2 / 4)
    return 0.0 if p == 0 else (centre - half) / (1 + pull), 1.0 if p == 1 else (centre + half) / (1 + pull)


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
