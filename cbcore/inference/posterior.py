"""The posterior of (p, rho) under independent Beta priors, by quadrature.

On the log-odds scale the density is smooth and has no edges, so the trapezoid rule converges very fast. Nodes
are spaced by a sinh: dense at the peak, however narrow, and sparse in the tails, however long.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import betaln, expit, log_expit, logit

from cbcore.errors import DataError
from cbcore.model.arrays import Floats, Interval
from cbcore.model.fitting import Fit
from cbcore.model.sample import Sample

Prior = tuple[float, float]
UNIFORM: Prior = (1.0, 1.0)
PRIOR_RANGE = (0.1, 10_000.0)
_SEARCH_NODES, _NODES = 61, 301
_FAR = 400.0
# A grid has settled when its centre moves by under this many widths, and its width changes by a ratio between these.
_SMALL_SHIFT, _SIMILAR_WIDTHS = 0.5, (0.6, 1.6)
_NO_MASS = 1e-14


@dataclass(frozen=True, eq=False)
class Marginal:
    mean: float
    interval: Interval  # equal tails
    prior: Prior
    values: Floats = field(repr=False)  # where nearly all the mass lies, for plotting
    density: Floats = field(repr=False)
    prior_density: Floats = field(repr=False)


@dataclass(frozen=True)
class Posterior:
    p: Marginal
    rho: Marginal


@dataclass(frozen=True)
class _Axis:
    centre: float
    scale: float
    low: float = -_FAR
    high: float = _FAR

    def nodes(self, count: int) -> tuple[Floats, Floats]:
        """Log-odds, and the width that each stands for."""
        ends = np.arcsinh((np.array([self.low, self.high]) - self.centre) / self.scale)
        steps, step = np.linspace(ends[0], ends[1], count, retstep=True)
        return self.centre + self.scale * np.sinh(steps), self.scale * np.cosh(steps) * step


def checked_prior(prior: Prior) -> Prior:
    low, high = PRIOR_RANGE
    if np.shape(prior) != (2,) or not all(low <= shape <= high for shape in prior):
        raise DataError(f"A Beta prior needs two numbers from {low:g} to {high:,.0f}, but got {prior}.")
    return float(prior[0]), float(prior[1])


def posterior(sample: Sample, fit: Fit, p_prior: Prior, rho_prior: Prior, level: float) -> Posterior:
    priors = checked_prior(p_prior), checked_prior(rho_prior)
    kernel = sample.kernel

    def masses(axes: list[_Axis], count: int) -> list[tuple[Floats, Floats, Floats]]:
        """Each axis's nodes, their widths and their shares of the posterior."""
        (p, p_widths), (rho, rho_widths) = (axis.nodes(count) for axis in axes)
        log_mass = kernel.loglik_grid(p, rho) + _log_prior(p, priors[0]) + _log_prior(rho, priors[1])[:, None]
        mass = np.exp(log_mass - log_mass.max()) * p_widths * rho_widths[:, None]
        mass /= mass.sum()
        return [(p, p_widths, mass.sum(0)), (rho, rho_widths, mass.sum(1))]

    edge = 0.5 / (sample.trials + 1)
    centres = logit(np.clip([fit.p, np.nan_to_num(fit.rho, nan=0.5)], edge, 1 - edge))
    axes = [_Axis(centre, 1 / np.sqrt(sample.units)) for centre in centres.tolist()]
    for _ in range(40):
        found = masses(axes, _SEARCH_NODES)
        previous, axes = axes, [_centred(*marginal) for marginal in found]
        moves = [
            (abs(new.centre - old.centre) / new.scale, new.scale / old.scale)
            for new, old in zip(axes, previous, strict=True)
        ]
        if all(shift < _SMALL_SHIFT and _SIMILAR_WIDTHS[0] < ratio < _SIMILAR_WIDTHS[1] for shift, ratio in moves):
            break
    axes = [_trimmed(axis, nodes, mass) for axis, (nodes, _, mass) in zip(axes, found, strict=True)]
    return Posterior(
        *(_marginal(*found, prior, level) for found, prior in zip(masses(axes, _NODES), priors, strict=True))
    )


def _log_prior(log_odds: Floats, prior: Prior) -> Floats:
    """Beta(a, b) as a density of the log-odds."""
    return prior[0] * log_expit(log_odds) + prior[1] * log_expit(-log_odds) - betaln(*prior)


def _quantiles(nodes: Floats, mass: Floats, shares: list[float]) -> Floats:
    # The trapezoid rule's running total, with its end correction.
    below = np.maximum.accumulate(mass.cumsum() - mass / 2 - np.gradient(mass) / 12).clip(1e-300, 1 - 1e-16)
    return np.interp(logit(shares), logit(below), nodes)


def _centred(nodes: Floats, widths: Floats, mass: Floats) -> _Axis:
    low, median, high = np.interp([0.25, 0.5, 0.75], mass.cumsum() - mass / 2, nodes)
    return _Axis(float(median), float(max(high - low, widths[mass.argmax()] / 4)))


def _trimmed(axis: _Axis, nodes: Floats, mass: Floats) -> _Axis:
    held = np.flatnonzero(mass > _NO_MASS)
    return _Axis(axis.centre, axis.scale, nodes[max(held[0] - 2, 0)], nodes[min(held[-1] + 2, nodes.size - 1)])


def _marginal(nodes: Floats, widths: Floats, mass: Floats, prior: Prior, level: float) -> Marginal:
    low, high, first, last = _quantiles(nodes, mass, [(1 - level) / 2, (1 + level) / 2, 5e-4, 1 - 5e-4])
    shown = (nodes >= first) & (nodes <= last)
    stretch = np.exp(log_expit(nodes[shown]) + log_expit(-nodes[shown]))
    return Marginal(
        mean=float(mass @ expit(nodes)),
        interval=(float(expit(low)), float(expit(high))),
        prior=prior,
        values=expit(nodes[shown]),
        density=mass[shown] / widths[shown] / stretch,
        prior_density=np.exp(_log_prior(nodes[shown], prior)) / stretch,
    )
