"""One figure for each plot's course over time, and how much each plot's figure can be trusted."""

from dataclasses import dataclass
from math import nan

import numpy as np

from cbcore.design.design import Design
from cbcore.model.arrays import Bools, Floats
from cbcore.model.logistic import ModelMatrix

_MOST_FALLING = 0.25
# Groups whose counts differ less than this many times are weighed alike.
_UNEVEN = 2
# The variance between plots, over that between the seeds of one.
_PLOT_VARIANCES = np.array([0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 10])
_NEARLY = 1.0  # as a likelihood-ratio statistic
_ROUNDING = 1e-20
_FLOAT_ERROR = 1e-12


@dataclass(frozen=True, eq=False)
class PlotFigure:
    """A value for each plot, or nan."""

    values: Floats
    whole: float | None = None  # for a figure that adds up shares: its value if every one were 1
    counted: Floats | None = None  # for a time: the number that it rests on
    early: Bools | None = None  # for a time: half of that number were there at the first count


def plot_figures(times: Floats, scored: Floats, n: Floats, from_sowing: bool, finished: Bools) -> dict[str, PlotFigure]:
    """`scored` has a row of shares for each plot. All but the area are for counts that only rise.

    They are the area under the disease progress curve (AUDPC), the mean germination time (MGT), the time to half
    (T50) and Maguire's speed index. A plot that `finished` early keeps its last share in all but the area.
    """
    if times.size < 2:
        return {}
    shares = _filled(times, scored)
    figures = {"area": PlotFigure(100 * (shares[:, 1:] + shares[:, :-1]) / 2 @ np.diff(times), 100 * np.ptp(times))}
    for row in np.flatnonzero(finished).tolist():
        last = np.flatnonzero(~np.isnan(shares[row]))[-1]
        shares[row, last:] = shares[row, last]
    new = np.diff(shares, prepend=0)
    falls = (new < -_FLOAT_ERROR).any(1)
    if falls.mean() <= _MOST_FALLING and times[0] >= 0:
        final = np.where(falls | ~(shares[:, -1] > 0), nan, shares[:, -1])
        counted, early = final * n, shares[:, 0] > final / 2 + 1e-12
        figures["mean_time"] = PlotFigure(new @ times / final, None, counted, early)
        figures["half_time"] = PlotFigure(_half_times(times, shares, final), None, counted, early)
        later = times > 0
        if from_sowing and not (shares[:, ~later] > 0).any():
            # Maguire's index grows with n, so plots of other sizes are put on the usual one.
            per_share = np.median(n) / times[later]
            figures["speed_index"] = PlotFigure(np.where(falls, nan, new[:, later] @ per_share), per_share[0])
    return {key: figure for key, figure in figures.items() if not np.isnan(figure.values).all()}


def precision_of(values: Floats, counted: Floats, design: Design) -> Floats | None:
    """One over each plot's variance, which for a time from m seeds is in proportion to 1 / m + k.

    A small trial tells k poorly, so each plot takes its largest variance among the k that are nearly as likely.
    """
    group, w = design.group.codes, design.w
    typical = np.bincount(group, w * counted) / np.bincount(group, w)
    terms = ModelMatrix.of(*design.finest_blocking, group)
    df = w.sum() - terms.rank
    if typical.max() < _UNEVEN * typical.min() or df < 1:
        return None
    shapes = 1 / counted + _PLOT_VARIANCES[:, None]
    scales = np.array([weights @ (values - terms.smooth(weights, values)) ** 2 / df for weights in w / shapes])
    if scales.min() < _ROUNDING * (values @ values):
        return None
    # Twice the restricted log-likelihood, negated, with the blocks' small part in it left out.
    groups = np.log([np.bincount(group, weights) for weights in w / shapes]).sum(1)
    misfits = (w.sum() - typical.size) * np.log(scales) + np.log(shapes) @ w + groups
    return 1 / (scales[:, None] * shapes)[misfits <= misfits.min() + _NEARLY].max(0)


def _filled(times: Floats, shares: Floats) -> Floats:
    """A missed date between two others lies on the line that joins them."""
    filled = shares.copy()
    for row in np.flatnonzero(np.isnan(shares).any(1)).tolist():
        known = ~np.isnan(shares[row])
        filled[row] = np.interp(times, times[known], shares[row, known], nan, nan)
    return filled


def _half_times(times: Floats, shares: Floats, final: Floats) -> Floats:
    """By a straight line between the dates on either side, from nothing at time 0."""
    times, shares = np.r_[0, times], np.column_stack([np.zeros(len(shares)), shares])
    after = np.maximum((shares >= final[:, None] / 2 - 1e-12).argmax(1), 1)
    low, high = (shares[np.arange(len(shares)), at] for at in (after - 1, after))
    return times[after - 1] + (final / 2 - low) / np.where(high > low, high - low, nan) * (
        times[after] - times[after - 1]
    )
