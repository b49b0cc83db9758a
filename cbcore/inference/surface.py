"""The log-likelihood on a grid that suits its peak."""

from dataclasses import dataclass
from math import isnan, log
from typing import Any

import numpy as np
from scipy.special import expit, logit

from cbcore.inference.intervals import p_interval, profile_interval, rho_interval
from cbcore.model.arrays import Floats, Interval
from cbcore.model.fitting import Fit
from cbcore.model.grouped import Grouped
from cbcore.model.grouped_fit import odds_of, slope
from cbcore.model.sample import Sample

# Half the 95% point of chi-square(2).
JOINT_DROP = -log(0.05)
_WINDOW_DROP = 9.0
_POINTS = 81


@dataclass(frozen=True, eq=False)
class Surface:
    p: Floats
    rho: Floats
    height: Floats  # the log-likelihood less its maximum, with a row for each rho
    fit: Fit
    group: str | None = None  # whose p it is, within a design

    def holds(self, p: float, rho: float) -> bool:
        return bool(self.p[0] <= p <= self.p[-1] and self.rho[0] <= rho <= self.rho[-1])

    def draped(self, p: Floats, rho: Floats) -> tuple[Floats, Floats, Floats]:
        """A path laid over the surface in short pieces."""
        from scipy.interpolate import interpn  # slow to import, and needed only for the 3-D view

        along = np.linspace(0, p.size - 1, 30 * (p.size - 1) + 1)
        p, rho = (np.interp(along, np.arange(p.size), values) for values in (p, rho))
        height = interpn((self.rho, self.p), self.height, (rho, p), bounds_error=False)
        inside = ~np.isnan(height)
        return p[inside], rho[inside], height[inside]


def surface(sample: Sample, fit: Fit, whole: bool = False, including: tuple[float, float] | None = None) -> Surface:
    """Around the peak, or over the `whole` square. A point near enough to leave the peak visible is included."""
    kernel = sample.kernel
    p_window = p_interval(kernel, fit, _WINDOW_DROP)
    rho_window = (0.0, 1.0) if isnan(fit.rho) else rho_interval(kernel, fit, _WINDOW_DROP)
    p, rho = _axes(p_window, rho_window, whole, including)
    grid = kernel.loglik_grid(*(logit(axis.clip(1e-15, 1 - 1e-15)) for axis in (p, rho)))
    return Surface(p, rho, np.minimum(grid - kernel.loglik(fit.p, fit.rho), 0), fit)


def group_surface(
    grouped: Grouped,
    log_odds: Floats,
    group: int,
    fit: Fit,
    name: str,
    whole: bool,
    including: tuple[float, float] | None,
) -> Surface:
    """One group's log-odds move together. The other groups and the blocks' effects stay at their estimates."""
    rows, own = grouped.free, grouped.group[grouped.inside] == group
    ours, rest = (Sample(rows.y[part], rows.n[part], rows.w[part]) for part in (own, ~own))
    shifts = np.sinh(np.linspace(-12, 12, 1001)) / 2000
    # Rows that fit exactly at 0 or 1 stay there, and still count in the group's mean.
    units = grouped.rows.w[grouped.group == group].sum()
    moved = (expit(log_odds[own] + shifts[:, None]) - expit(log_odds[own])) @ ours.w

    def heights(p: Any, rho: float) -> Floats:
        shifted = log_odds[own] + np.asarray(np.interp(p, fit.p + moved / units, shifts))[..., None]
        return slope(ours, shifted, odds_of(rho)).loglik + slope(rest, log_odds[~own], odds_of(rho)).loglik

    peak = float(heights(fit.p, fit.rho))
    p_window = profile_interval(lambda p: heights(p, fit.rho), fit.p, peak, _WINDOW_DROP, 0.3)
    rho_window = profile_interval(lambda rho: heights(fit.p, rho), fit.rho, peak, _WINDOW_DROP, 0.3)
    p, rho = _axes(p_window, rho_window, whole, including)
    return Surface(p, rho, np.minimum(np.array([heights(p, one) for one in rho]) - peak, 0), fit, name)


def _axes(p: Interval, rho: Interval, whole: bool, including: tuple[float, float] | None) -> tuple[Floats, Floats]:
    if including and not whole:
        wider = _reaching(p, including[0]), _reaching(rho, including[1])
        if np.ptp(wider[0]) < 2 * np.ptp(p) and np.ptp(wider[1]) < 2 * np.ptp(rho):
            p, rho = wider
    return _axis(p, whole), _axis(rho, whole)


def _reaching(window: Interval, value: float) -> Interval:
    margin = 0.06 * (window[1] - window[0])
    return max(0.0, min(window[0], value - margin)), min(1.0, max(window[1], value + margin))


def _axis(window: Interval, whole: bool) -> Floats:
    if not whole:
        return np.linspace(*window, _POINTS)
    # The peak keeps points of its own, however narrow it is.
    coarse = np.linspace(0, 1, 61)
    return np.unique(np.r_[coarse[(coarse < window[0]) | (coarse > window[1])], np.linspace(*window, 41), 0, 1])
