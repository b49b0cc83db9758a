"""One curve, p = c + (1 - c) expit(a + b log dose), by maximum likelihood, with errors from how its plots vary."""

from dataclasses import dataclass
from math import nan, sqrt

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, fdtrc, logit, stdtr, stdtrit, xlogy

from cbcore.model.arrays import Floats, Interval
from cbcore.model.logistic import Slope, Terms, ascend, logistic

# Log-odds beyond this are no response, or a full one.
_SATURATED = 7.0


@dataclass(frozen=True, eq=False)
class Dosed:
    """Plots, with `y` the number that responded."""

    dose: Floats
    y: Floats
    n: Floats
    w: Floats

    @property
    def treated(self) -> np.ndarray:
        return self.dose > 0

    @property
    def logs(self) -> Floats:
        """With a control one usual step below the lowest dose."""
        levels = np.log(np.unique(self.dose[self.treated]))
        step = np.median(np.diff(levels)) if levels.size > 1 else 1.0
        return np.log(np.where(self.treated, self.dose, np.exp(levels[0] - step)))

    def trend(self) -> tuple[float, float]:
        """The slope of the plots' proportions on the log dose, and its two-sided P value."""
        df, shares = self.w.sum() - 2, self.y / self.n
        if np.ptp(self.dose) == 0 or np.ptp(shares) == 0:
            return 0.0, nan if np.ptp(self.dose) == 0 else 1.0
        x, z = (values - np.average(values, weights=self.w) for values in (self.logs, shares))
        slope = float(self.w @ (x * z) / (self.w @ x**2))
        if df < 1:
            return slope, nan
        # A line that happens to run through the plots is no surer than their independent trials allow.
        least = np.average(shares * (1 - shares) / self.n, weights=self.w)
        variance = max(float(self.w @ (z - slope * x) ** 2) / df, float(least), 1e-300)
        return slope, float(2 * stdtr(df, -abs(slope) * sqrt(self.w @ x**2 / variance)))


@dataclass(frozen=True, eq=False)
class Sigmoid:
    centre: float  # the log dose that the intercept is at
    intercept: float
    slope: float
    natural: float
    covariance: Floats  # of those three, allowing for the dispersion
    dispersion: float
    df: float
    shape_p_value: float

    def log_odds(self, dose: Floats) -> Floats:
        return self.intercept + self.slope * (np.log(dose) - self.centre)

    def partial_doses(self, doses: Floats) -> int:
        return int((np.abs(self.log_odds(doses)) < _SATURATED).sum())

    def _quantile(self, level: float) -> float:
        return float(stdtrit(self.df, (1 + level) / 2))

    def slope_interval(self, level: float) -> Interval:
        margin = self._quantile(level) * sqrt(self.covariance[1, 1])
        return self.slope - margin, self.slope + margin

    def log_dose(self, share: float, level: float) -> tuple[float, Interval]:
        """At which that share of the rest respond, with Fieller's interval. The slope must be clearly above 0."""
        (aa, ab), (_, bb) = self._quantile(level) ** 2 * self.covariance[:2, :2]
        rise = float(logit(share)) - self.intercept
        square, half, constant = self.slope**2 - bb, rise * self.slope + ab, rise**2 - aa
        reach = sqrt(max(half**2 - square * constant, 0.0))
        ends = self.centre + (half - reach) / square, self.centre + (half + reach) / square
        return self.centre + rise / self.slope, ends

    def band(self, dose: Floats, level: float) -> tuple[Floats, Floats, Floats]:
        """The curve and its limits, which are symmetric on the log-odds."""
        p, gradient = _curve(self.log_odds(dose), np.log(dose) - self.centre, self.natural)
        p = p.clip(1e-12, 1 - 1e-12)
        margin = self._quantile(level) * np.sqrt(((self.covariance @ gradient) * gradient).sum(0)) / (p * (1 - p))
        return p, expit(logit(p) - margin), expit(logit(p) + margin)


def _curve(log_odds: Floats, x: Floats, natural: float) -> tuple[Floats, Floats]:
    """p, and its derivatives in the intercept, the slope and the natural response."""
    rest = expit(-log_odds)
    rise = (1 - natural) * rest * expit(log_odds)
    return natural + (1 - natural) * expit(log_odds), np.array([rise, rise * x, rest])


def fit_sigmoid(data: Dosed) -> Sigmoid:
    """The natural response is estimated if the control shows any. If not it is 0, and the control says no more."""
    has_natural = bool(data.y[~data.treated].any())
    used = data.treated | has_natural
    dose, y, n, w = (values[used] for values in (data.dose, data.y, data.n, data.w))
    treated = dose > 0
    centre = float(np.log(dose[treated]).mean())
    x = np.log(np.where(treated, dose, np.exp(centre))) - centre
    terms = Terms(np.zeros(treated.sum(), dtype=np.int64), x[None, treated])
    fitted, natural = logistic(terms, (w * y)[treated], (w * n)[treated], most=60).log_odds, 0.0
    if has_natural:
        peak = ascend(terms, lambda log_odds: _slope(log_odds, treated, w * y, w * n), fitted.clip(-1e3, 1e3), most=60)
        fitted, natural = peak.log_odds, float(peak.at.shared)
    slope, intercept = np.polyfit(x[treated], fitted, 1)

    p, gradient = _curve(np.where(treated, intercept + slope * x, -np.inf), x, natural)
    spread, count = np.maximum(p * (1 - p), 1e-300), 2 + has_natural
    dispersion, df = _dispersion((y - n * p) ** 2, n * spread, w, count), w.sum() - count
    covariance = np.zeros((3, 3))
    information = (gradient[:count] * w * n / spread) @ gradient[:count].T
    covariance[:count, :count] = dispersion * np.linalg.inv(
        information + 1e-12 * (np.diag(np.diag(information)) + 1e-100 * np.eye(count))
    )
    shape = _shape_test(Dosed(dose, y, n, w), p, count)
    return Sigmoid(centre, float(intercept), float(slope), natural, covariance, dispersion, df, shape)


def _dispersion(squares: Floats, variances: Floats, w: Floats, parameters: int) -> float:
    """The variance over the binomial's.

    Plots near 0% or 100% mostly lie close to the curve whatever the dispersion is, which pulls Pearson's estimate
    down on a steep curve. So it gives way to one weighted by the variances, if that is higher.
    """
    pearson = float(w @ np.minimum(squares / variances, 1e100)) / (w.sum() - parameters)
    total = float(w @ variances)
    counting = total**2 / max(float(w @ variances**2), 1e-300)  # the plots that carry the weight
    weighted = float(w @ squares) / total * counting / max(counting - parameters, counting / 2)
    return max(1.0, pearson, weighted)


def _slope(log_odds: Floats, treated: np.ndarray, y: Floats, n: Floats) -> Slope:
    """With the natural response at its best for these log-odds, where the likelihood is concave in it."""
    own = np.full(y.size, -np.inf)
    own[treated] = log_odds
    hit, rest, failures = expit(own), expit(-own), (n - y).sum()

    def score(natural: float) -> float:
        return float(y @ (rest / (natural + (1 - natural) * hit))) - failures / (1 - natural)

    natural = brentq(score, 1e-30, 1 - 1e-15, xtol=1e-15) if score(1 - 1e-15) < 0 else 1 - 1e-15
    p, q = natural + (1 - natural) * hit, np.maximum((1 - natural) * rest, 1e-300)
    loglik = np.asarray(xlogy(y, p).sum() + xlogy(n - y, q).sum())
    pull, weight = ((y - n * p) * hit / p)[treated], n * hit / p
    cross = -(weight * rest)[treated]
    return Slope(loglik, pull, (weight * hit * q)[treated], natural, cross, (n * rest**2 / (p * q)).sum())


def _shape_test(data: Dosed, p: Floats, parameters: int) -> float:
    """The doses' departures from the curve, against the plots' from their own dose. It needs replicates."""
    _, first, level = np.unique(data.dose, return_index=True, return_inverse=True)
    trials = np.bincount(level, data.w * data.n)
    own = np.bincount(level, data.w * data.y) / trials
    varies = ((own > 0) & (own < 1))[level]
    between_df, within_df = first.size - parameters, data.w[varies].sum() - np.unique(level[varies]).size
    if min(between_df, within_df) < 1:
        return nan
    between = trials @ ((own - p[first]) ** 2 / np.maximum(p * (1 - p), 1e-100)[first])
    share, n = own[level][varies], data.n[varies]
    within = data.w[varies] @ ((data.y[varies] - n * share) ** 2 / (n * share * (1 - share)))
    return float(fdtrc(between_df, within_df, between / between_df / max(1.0, within / within_df)))
