"""One fitted curve: which of its ends are estimated, and how well each part of it is known."""

from dataclasses import dataclass, field, replace
from itertools import product
from math import inf, sqrt

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtrc, expit, fdtrc, logit, stdtrit

from cbcore.model.arrays import Floats, Interval
from cbcore.studies.dose_response.dosed import Dosed
from cbcore.studies.dose_response.scale import Scale
from cbcore.studies.dose_response.scatter import Runs, scatter_of
from cbcore.studies.dose_response.shape import CEILING, INTERCEPT, LINKS, NATURAL, SLOPE, Shape, fit_shape, response

# Within this of either end, a dose gives no response or a full one.
_SATURATED = float(expit(-7))
# With replicates, an end is estimated if its quasi-likelihood ratio passes this. That is lenient, since a ceiling
# that is missed spoils the intervals and a needless one only widens them.
_LIKELY = 1.64
_CLEAR = 0.05  # the level of the firm test of a ceiling
_OUTWARDS = np.r_[0, np.geomspace(0.01, 60, 60)]  # steps of the score, in the search for an interval's end


@dataclass(frozen=True, eq=False)
class Sigmoid:
    centre: float  # the x that the intercept is at
    intercept: float
    slope: float
    natural: float
    covariance: Floats  # of those three and the ceiling, allowing for the dispersion
    dispersion: float
    df: float
    shape_p_value: float
    ceiling: float = 1.0
    link: str = "logit"
    runs: Runs | None = None
    scale: Scale = field(default_factory=Scale)
    levels_off: bool = False  # the data show the ceiling, and do not just allow it

    @property
    def reach(self) -> float:
        """The most that respond, as a share of those that would not have responded anyway."""
        return (self.ceiling - self.natural) / (1 - self.natural)

    def log_odds(self, dose: Floats) -> Floats:
        """Or probits, of the way from one end to the other."""
        return self.intercept + self.slope * (self.scale.x(dose) - self.centre)

    def risen(self, dose: Floats) -> Floats:
        return LINKS[self.link].share(self.log_odds(dose))

    def partial_doses(self, doses: Floats) -> int:
        return int((np.abs(self.risen(doses) - 0.5) < 0.5 - _SATURATED).sum())

    def _quantile(self, level: float) -> float:
        return float(stdtrit(self.df, (1 + level) / 2))

    def _plots_margin(self, gradient: Floats, level: float) -> Floats:
        return self._quantile(level) * np.sqrt(np.abs(((self.covariance @ gradient) * gradient).sum(0)))

    def _margin(self, gradient: Floats, level: float) -> Floats:
        """By the plots' variation or the runs', whichever gives the wider."""
        margin = self._plots_margin(gradient, level)
        return np.maximum(margin, self.runs.along(gradient).margin(level)) if self.runs else margin

    def rises_clearly(self, level: float) -> bool:
        return bool(self.slope > self._plots_margin(np.eye(4)[SLOPE], level))

    @property
    def slope_variance(self) -> tuple[float, float]:
        """With its degrees of freedom: by the plots' variation or the runs', whichever is the larger."""
        of_plots = float(self.covariance[SLOPE, SLOPE]), self.df
        return max(of_plots, (float(self.runs.variance[SLOPE]), self.runs.labels.size - 1.0)) if self.runs else of_plots

    def slope_interval(self, level: float) -> Interval:
        margin = float(self._margin(np.eye(4)[SLOPE], level))
        return self.slope - margin, self.slope + margin

    def ceiling_interval(self, level: float) -> Interval:
        margin = float(self._margin(np.eye(4)[CEILING], level))
        return max(self.ceiling - margin, self.natural), min(self.ceiling + margin, 1.0)

    def _affected(self, x: Floats) -> tuple[Floats, Floats]:
        """The score of the share of the rest that respond, and its derivatives."""
        link, rest = LINKS[self.link], 1 - self.natural
        p, _, gradient = response(link, np.array([self.intercept, self.slope, self.natural, self.ceiling]), x)
        share = ((p - self.natural) / rest).clip(1e-12, 1 - 1e-12)
        gradient[NATURAL] -= 1 - share
        score = link.score(share)
        return score, gradient / (rest * link.density(score))

    def _x_at(self, share: float) -> float:
        return (float(LINKS[self.link].score(share / self.reach)) - self.intercept) / self.slope

    def log_dose(self, share: float, level: float) -> tuple[float, Interval]:
        """At which that share of the rest respond, with the interval that the plots' variation gives.

        The slope must be clearly above 0, and the share within reach.
        """
        x = self._x_at(share)
        low, high = self._fieller(x, level) if self.ceiling == 1 else (self._end(x, side, level) for side in (-1, 1))
        return self.centre + x, (self.centre + low, self.centre + high)

    def _gradient_of_log_dose(self, share: float) -> Floats:
        gradient = self._affected(np.array(self._x_at(share)))[1]
        return -gradient / (self.slope * gradient[INTERCEPT])

    def delta_margin(self, share: float, level: float) -> float:
        return float(self._plots_margin(self._gradient_of_log_dose(share), level))

    def runs_of_log_dose(self, share: float) -> Runs | None:
        return self.runs and self.runs.along(self._gradient_of_log_dose(share))

    def _fieller(self, x: float, level: float) -> Interval:
        """The roots in u of b² (u - x)² = t² (V_aa + 2 u V_ab + u² V_bb), for the estimate x and the slope b."""
        (aa, ab), (_, bb) = self._quantile(level) ** 2 * self.covariance[:2, :2]
        rise = self.slope * x
        square, half, constant = self.slope**2 - bb, rise * self.slope + ab, rise**2 - aa
        root = sqrt(max(half**2 - square * constant, 0.0))
        return (half - root) / square, (half + root) / square

    def _end(self, x: float, side: int, level: float) -> float:
        """Fieller's idea, by search: the nearest dose whose response clearly differs. A low ceiling may leave none."""
        target = self._affected(np.array(x))[0]

        def beyond(other: Floats) -> Floats:
            score, gradient = self._affected(np.asarray(other))
            return side * (score - target) - self._plots_margin(gradient, level)

        places = x + side * _OUTWARDS / self.slope
        first = int((beyond(places) > 0).argmax())
        return brentq(beyond, places[first - 1], places[first], xtol=1e-9) if first else side * inf

    def band(self, dose: Floats, level: float) -> tuple[Floats, Floats, Floats]:
        """The curve and its limits, which are symmetric on the log-odds."""
        point = np.array([self.intercept, self.slope, self.natural, self.ceiling])
        p, _, gradient = response(LINKS[self.link], point, self.scale.x(dose) - self.centre)
        p = p.clip(1e-12, 1 - 1e-12)
        margin = self._margin(gradient, level) / (p * (1 - p))
        return p, expit(logit(p) - margin), expit(logit(p) + margin)


def fit_sigmoid(data: Dosed, link: str = "logit") -> Sigmoid:
    """The natural response is estimated if the control shows any. If not it is 0, and the control says no more.

    With one plot a dose, lack of fit is all that the assay knows of its own variation, and an end that is only
    possible would soak that up. So there is no floor without a control, and no ceiling without the firm test.
    """
    has_control, has_natural = not data.treated.all(), bool(data.y[~data.treated].any())
    data = data.take(data.treated | has_natural)
    centre = float(data.logs[data.treated].mean())
    x = np.where(data.treated, data.logs - centre, 0)
    plain = fit_shape(data, LINKS[link], x, has_natural, False)
    simplest = _sigmoid(plain, centre, link)

    floors = (False, True) if data.is_replicated and not has_control else (False,)
    fuller = [
        fit_shape(data, plain.link, x, has_natural or floor, ceiling)
        for floor, ceiling in product(floors, (False, True))
        if 0 < floor + ceiling < data.tried.size - 2
    ]
    fuller = [shape for shape in fuller if shape.point[SLOPE] > 0 and shape.loglik > plain.loglik]
    if not fuller:
        return simplest
    dispersion = scatter_of(max(fuller, key=lambda shape: shape.loglik)).dispersion

    def merit(shape: Shape) -> float:
        return 2 * shape.loglik / dispersion - _LIKELY * shape.parameters

    best = max([plain, *fuller], key=merit)
    open_ended = max((shape for shape in (plain, *fuller) if not shape.free[CEILING]), key=lambda shape: shape.loglik)
    levels_off = bool(best.point[CEILING] < 1) and _is_clearly_better(best, open_ended)
    if not (levels_off or data.is_replicated):
        return simplest
    return replace(_sigmoid(best, centre, link), levels_off=levels_off)


def _is_clearly_better(shape: Shape, simpler: Shape) -> bool:
    """The likelihood-ratio test by the binomial variance, and the F test by the plots' own."""
    statistic, (dispersion, df) = max(2 * (shape.loglik - simpler.loglik), 0), scatter_of(shape).own
    return bool(max(chdtrc(1, statistic), fdtrc(1, df, statistic / max(dispersion, 1e-100))) < _CLEAR)


def _sigmoid(shape: Shape, centre: float, link: str) -> Sigmoid:
    (intercept, slope, natural, ceiling), scatter = shape.point.tolist(), scatter_of(shape)
    covariance = scatter.dispersion * shape.inverse_information(shape.free)
    errors = covariance, scatter.dispersion, scatter.df, scatter.shape_p_value
    return Sigmoid(centre, intercept, slope, natural, *errors, ceiling, link, Runs.of(shape), shape.data.scale)
