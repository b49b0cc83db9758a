"""The log-logistic or probit curve p = c + (d - c) F(a + b x), with x the log dose, and its maximum likelihood."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri, xlogy

from cbcore.model.arrays import Bools, Floats
from cbcore.studies.dose_response.dosed import Dosed

INTERCEPT, SLOPE, NATURAL, CEILING = range(4)
_LOWEST, _HIGHEST = np.array([-np.inf, -np.inf, 0, 0]), np.array([np.inf, np.inf, 1, 1])
_MOST_STEPS, _MOST_HALVINGS = 80, 30
_LONGEST_STEP = 5.0
_TINY = 1e-300
_LEAST_GAIN = 1e-14  # that the next step promises


@dataclass(frozen=True)
class Link:
    share: Callable[..., Floats]  # F
    score: Callable[..., Floats]  # its inverse
    density: Callable[..., Floats]


LINKS = {
    "logit": Link(expit, logit, lambda score: expit(score) * expit(-score)),
    "probit": Link(ndtr, ndtri, lambda score: np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)),
}


def response(link: Link, point: Floats, x: Floats, treated: Bools | bool = True) -> tuple[Floats, Floats, Floats]:
    """p, 1 - p, and p's derivative in each of the four parameters."""
    intercept, slope, natural, ceiling = point
    score, span = np.where(treated, intercept + slope * x, -np.inf), ceiling - natural
    hit, rest, rise = link.share(score), link.share(-score), span * link.density(score)
    return natural + span * hit, 1 - ceiling + span * rest, np.array([rise, rise * x, rest, hit])


@dataclass(frozen=True, eq=False)
class Shape:
    """A curve beside its plots."""

    data: Dosed
    link: Link
    x: Floats
    point: Floats
    free: Bools  # the parameters that are estimated
    p: Floats
    spread: Floats  # p (1 - p)
    gradient: Floats
    loglik: float

    @classmethod
    def at(cls, data: Dosed, link: Link, x: Floats, point: Floats, free: Bools) -> "Shape":
        p, q, gradient = response(link, point, x, data.treated)
        loglik = data.w @ (xlogy(data.y, np.maximum(p, _TINY)) + xlogy(data.n - data.y, np.maximum(q, _TINY)))
        return cls(data, link, x, point, free, p, np.maximum(p * q, 1e-100), gradient, float(loglik))

    @property
    def parameters(self) -> int:
        return int(self.free.sum())

    @property
    def residuals(self) -> Floats:
        return self.data.y - self.data.n * self.p

    @property
    def scores(self) -> Floats:
        """With a row a parameter and a column a plot."""
        return self.gradient * (self.data.w * self.residuals / self.spread)

    def inverse_information(self, free: Bools) -> Floats:
        """With zeros for the parameters that are held."""
        gradient, inverse = self.gradient[free], np.zeros((4, 4))
        information = (gradient * (self.data.w * self.data.n / self.spread)) @ gradient.T
        ridge = np.diag(1e-12 * np.diag(information) + 1e-112)
        inverse[np.ix_(free, free)] = np.linalg.inv(information + ridge)
        return inverse

    def climbed(self) -> "Shape":
        """To the maximum by Fisher scoring, with c and d kept from 0 to 1."""
        shape = self
        for _ in range(_MOST_STEPS):
            higher = shape._step()
            if higher is None:
                break
            shape = higher
        return shape

    def _step(self) -> "Shape | None":
        score = self.scores.sum(1)
        is_held = ((self.point <= _LOWEST) & (score < 0)) | ((self.point >= _HIGHEST) & (score > 0))
        step = self.inverse_information(self.free & ~is_held) @ score
        if not step @ score > _LEAST_GAIN:
            return None
        step *= min(1, _LONGEST_STEP / np.abs(step).max())
        for _ in range(_MOST_HALVINGS):
            point = (self.point + step).clip(_LOWEST, _HIGHEST)
            if point[NATURAL] < point[CEILING]:
                moved = Shape.at(self.data, self.link, self.x, point, self.free)
                if moved.loglik > self.loglik:
                    return moved
            step /= 2
        return None


def fit_shape(data: Dosed, link: Link, x: Floats, has_natural: bool, has_ceiling: bool) -> Shape:
    """From a straight line through the plots' scores, between ends that lie just beyond the outer doses' shares."""
    _, level = np.unique(data.dose, return_inverse=True)
    shares = (np.bincount(level, data.w * data.y) + 0.5) / (np.bincount(level, data.w * data.n) + 1)
    natural, ceiling = 0.9 * shares.min() if has_natural else 0.0, 0.1 + 0.9 * shares.max() if has_ceiling else 1.0
    scores = link.score(((shares[level] - natural) / (ceiling - natural)).clip(0.02, 0.98))
    slope, intercept = np.polyfit(x[data.treated], scores[data.treated], 1)
    start, free = np.array([intercept, slope, natural, ceiling]), np.array([True, True, has_natural, has_ceiling])
    return Shape.at(data, link, x, start, free).climbed()
