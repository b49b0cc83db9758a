"""How many times one group's ED50 or ED90 is another's, and whether their curves are parallel."""

from dataclasses import dataclass, replace
from itertools import combinations
from math import hypot, inf, isnan, log, nan

import numpy as np

from cbcore.model.arrays import Interval
from cbcore.studies.comparison.plot_models import MeanSquare
from cbcore.studies.dose_response.curve import Curve
from cbcore.studies.dose_response.scale import antilog
from cbcore.studies.dose_response.scatter import Runs

_MOST_PAIRED = 8


@dataclass(frozen=True)
class Ratio:
    """Of two ED50s, the higher over the lower."""

    first: str
    second: str
    ratio: float
    interval: Interval
    differs: bool
    ed90_ratio: float = nan  # the same two, the same way round
    ed90_interval: Interval = (nan, nan)


@dataclass(frozen=True, eq=False)
class _LogDose:
    curve: Curve
    estimate: float
    below: float  # the margins that the plots' variation gives
    above: float
    runs: Runs | None


def ratios_of(curves: list[Curve]) -> list[Ratio]:
    """Every pair of a few curves, or each against the lowest."""
    known = [one for curve in curves if not curve.reason and (one := _log_dose(curve, 0.5))]
    known.sort(key=lambda one: one.estimate)
    pairs = combinations(known, 2) if len(known) <= _MOST_PAIRED else ((known[0], other) for other in known[1:])
    alike = ((lower, higher) for lower, higher in pairs if lower.curve.falls == higher.curve.falls)
    return [_with_ed90(_ratio(higher, lower), higher.curve, lower.curve) for lower, higher in alike]


def _with_ed90(ratio: Ratio, first: Curve, second: Curve) -> Ratio:
    if isnan(first.ed90) or isnan(second.ed90):
        return ratio
    top, bottom = _log_dose(first, 0.9), _log_dose(second, 0.9)
    if top is None or bottom is None:
        return ratio
    found = _ratio(top, bottom)
    return replace(ratio, ed90_ratio=found.ratio, ed90_interval=found.interval)


def slopes_p_value(curves: list[Curve]) -> float:
    """Wald's test that the curves are parallel: F = Σ w (b - b̄)² / (k - 1), with w one over a slope's variance."""
    fits = [curve.sigmoid for curve in curves if curve.sigmoid and not curve.reason]
    if len(fits) < 2 or len({curve.falls for curve in curves if not curve.reason}) > 1:
        return nan
    slopes, (variances, dfs) = np.array([fit.slope for fit in fits]), np.array([fit.slope_variance for fit in fits]).T
    statistic = float((slopes - np.average(slopes, weights=1 / variances)) ** 2 @ (1 / variances))
    square = MeanSquare(statistic / (len(fits) - 1), len(fits) - 1)
    return square.over(MeanSquare(1.0, float(dfs.sum())))[1]


def _log_dose(curve: Curve, share: float) -> _LogDose | None:
    """On a linear scale, only a dose on the strong side of 0 has a log."""
    sigmoid = curve.sigmoid
    assert sigmoid is not None
    estimate, (low, high) = sigmoid.log_dose(share, curve.level)
    below, above = estimate - low, high - estimate
    if curve.variance == "binomial" and not curve.has_ceiling:
        below = above = sigmoid.delta_margin(share, curve.level)  # as published tables have it
    runs = sigmoid.runs_of_log_dose(share)
    if not sigmoid.scale.step:
        return _LogDose(curve, estimate, below, above, runs)
    if estimate <= 0:
        return None
    below, above = -log(1 - below / estimate) if below < estimate else inf, log(1 + above / estimate)
    return _LogDose(curve, log(estimate), below, above, runs and Runs(runs.labels, runs.influence / estimate))


def _ratio(higher: _LogDose, lower: _LogDose) -> Ratio:
    """The interval joins those of the two log ED50s, unless the variation between runs gives a wider one."""
    size, level, between_runs = higher.estimate - lower.estimate, higher.curve.level, 0.0
    if higher.runs and lower.runs:
        between_runs = higher.runs.margin_against(lower.runs, level)
    elif runs := higher.runs or lower.runs:
        # The group that was run once is taken to vary between runs as the other does.
        between_runs = float(runs.margin(level)) * (1 + runs.labels.size) ** 0.5
    low = size - max(hypot(higher.below, lower.above), between_runs)
    high = size + max(hypot(higher.above, lower.below), between_runs)
    return Ratio(higher.curve.name, lower.curve.name, antilog(size), (antilog(low), antilog(high)), low > 0)
