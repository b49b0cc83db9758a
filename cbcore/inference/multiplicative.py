"""Altham's multiplicative binomial: P(y) is proportional to C(n, y) psi^y (1 - psi)^(n - y) theta^(y (n - y)).

theta below 1 spreads the counts out, and above 1 draws them together, as competition does. It is an exponential
family in logit(psi) and log(theta), so its log-likelihood is concave and Newton's method finds the one peak.
"""

import numpy as np
from scipy.special import logit, softmax

from cbcore.model.arrays import Floats
from cbcore.model.pmf import log_choose
from cbcore.model.sample import Sample

# Every step sums over 0..n for each distinct n.
MAX_TERMS = 200_000
_LEAST_GAIN = 1e-11  # that Newton's next step promises


def distribution(n: int, logit_psi: float, log_theta: float) -> Floats:
    """The probabilities of 0..n."""
    y = np.arange(n + 1.0)
    return softmax(log_choose(n, y) + logit_psi * y + log_theta * y * (n - y))


def maximise(sample: Sample) -> tuple[float, float, float] | None:
    """logit(psi), log(theta) and the log-likelihood. None if it would take too long."""
    sizes, units = sample.sizes
    if (sizes + 1).sum() > MAX_TERMS:
        return None
    firsts = np.r_[0, np.cumsum(sizes + 1)[:-1]]
    stratum = np.repeat(np.arange(sizes.size), sizes + 1)
    n, y = sizes[stratum], np.arange(stratum.size) - firsts[stratum]
    base = log_choose(n, y)
    # Centred on the observed means, so that large terms cancel here and not in the log-likelihood.
    seen = np.array([sample.y, sample.y * (sample.n - sample.y)]) * sample.w
    means = np.add.reduceat(seen, np.searchsorted(sample.n, sizes), axis=1) / units
    features = np.array([y, y * (n - y)]) - means[:, stratum]

    def evaluate(point: Floats) -> tuple[float, Floats]:
        exponent = base + point @ features
        top = np.maximum.reduceat(exponent, firsts)
        mass = np.exp(exponent - top[stratum])
        total = np.add.reduceat(mass, firsts)
        return sample.log_coefficient - float(units @ (top + np.log(total))), mass / total[stratum]

    point = np.array([logit(sample.proportion), 0.0])
    loglik, mass = evaluate(point)
    for _ in range(500):
        expected = np.add.reduceat(features * mass, firsts, axis=1)
        centred = features - expected[:, stratum]
        information, score = (centred * mass * units[stratum]) @ centred.T, -expected @ units
        scale = np.sqrt(np.diag(information)) + 1e-100
        step = np.linalg.solve(information / np.outer(scale, scale) + 1e-12 * np.eye(2), score / scale) / scale
        if score @ step < _LEAST_GAIN:
            break
        for _ in range(100):
            tried, tried_mass = evaluate(point + step)
            if tried > loglik:
                break
            step /= 2
        else:
            break
        point, loglik, mass = point + step, tried, tried_mass
    return float(point[0]), float(point[1]), loglik
