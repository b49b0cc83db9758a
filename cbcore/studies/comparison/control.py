"""Each treatment against its control: simultaneous differences, and Abbott's efficacy."""

from dataclasses import dataclass
from math import inf, nan, sqrt

import numpy as np

from cbcore.model.arrays import Floats, Interval, Ints
from cbcore.studies.comparison.means import Means
from cbcore.studies.comparison.pairwise import Differences, simultaneous
from cbcore.studies.comparison.ranges import against_control


@dataclass(frozen=True)
class VersusControl:
    name: str
    control: str
    difference: float  # the treatment less the control
    interval: Interval  # holds together with all the others
    p_value: float
    differs: bool
    efficacy: float = nan
    efficacy_interval: Interval = (nan, nan)


def from_control(means: Means, treated: Ints, control: Ints, level: float) -> Differences:
    """Dunnett's test. Differences from other controls are taken as unrelated, which errs on the safe side."""
    common: Floats | float = means.own[control]
    if means.covariance is not None and treated.size > 1:
        # With lost plots the differences' covariances are not quite equal, and their average stands for them all.
        apart = means.apart[treated, control]
        covariance = (apart[:, None] + apart - means.apart[np.ix_(treated, treated)]) / 2
        common = float(covariance[np.triu_indices(treated.size, 1)].mean())
    shared = common / np.maximum(means.apart[treated, control], 1e-300)
    largest = against_control(shared if np.unique(control).size == 1 else np.zeros_like(shared))
    return simultaneous(means, treated[:, None], control[:, None], largest, level)


def abbott(treated: tuple[float, Interval], control: tuple[float, Interval], good: str) -> tuple[float, Interval]:
    """The share of the control's bad outcomes that the treatment removes. Each argument is a mean and its interval."""
    if good == "higher":
        treated, control = ((1 - mean, (1 - high, 1 - low)) for mean, (low, high) in (treated, control))
    if control[0] <= 0:
        return nan, (nan, nan)
    low, high = _ratio_interval(treated, control)
    return 1 - treated[0] / control[0], (1 - high, 1 - low)


def _ratio_interval(top: tuple[float, Interval], bottom: tuple[float, Interval]) -> Interval:
    """Fieller's, with each variance recovered from the end of the interval that matters (Donner and Zou)."""
    (a, (a_low, a_high)), (b, (b_low, b_high)) = top, bottom

    def root(a_end: float, b_end: float) -> float:
        return a * b + sqrt(max(0.0, (a * b) ** 2 - a_end * (2 * a - a_end) * b_end * (2 * b - b_end)))

    low = a_low * (2 * a - a_low) / root(a_low, b_high) if a_low > 0 else 0.0
    return low, root(a_high, b_low) / (b_low * (2 * b - b_low)) if b_low > 0 else inf
