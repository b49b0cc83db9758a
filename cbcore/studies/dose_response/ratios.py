"""How many times one group's ED50 is another's."""

from dataclasses import dataclass
from itertools import combinations
from math import hypot, inf, log

from cbcore.model.arrays import Interval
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


@dataclass(frozen=True, eq=False)
class _LogDose:
    curve: Curve
    estimate: float
    below: float  # the margins that the plots' variation gives
    above: float
    runs: Runs | None


def ratios_of(curves: list[Curve]) -> list[Ratio]:
    """Every pair of a few curves, or each against the lowest."""
    known = [one for curve in curves if not curve.reason and (one := _log_dose(curve))]
    known.sort(key=lambda one: one.estimate)
    pairs = combinations(known, 2) if len(known) <= _MOST_PAIRED else ((known[0], other) for other in known[1:])
    return [_ratio(higher, lower) for lower, higher in pairs if lower.curve.falls == higher.curve.falls]


def _log_dose(curve: Curve) -> _LogDose | None:
    """On a linear scale, only an ED50 on the strong side of 0 has a log."""
    sigmoid = curve.sigmoid
    assert sigmoid is not None
    estimate, (low, high) = sigmoid.log_dose(0.5, curve.level)
    below, above = estimate - low, high - estimate
    if curve.variance == "binomial" and not curve.has_ceiling:
        below = above = sigmoid.delta_margin(0.5, curve.level)  # as published tables have it
    runs = sigmoid.runs_of_log_dose(0.5)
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
