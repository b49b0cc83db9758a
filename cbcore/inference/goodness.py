"""Does CB fit? A parametric bootstrap that refits every simulated sample."""

from dataclasses import dataclass
from math import nan
from typing import Any

import numpy as np
from scipy.special import xlogy

from cbcore.inference.resampling import Stratum, affordable, observed, simulated, upper_tail
from cbcore.model import pmf
from cbcore.model.arrays import Floats
from cbcore.model.fitting import fit_sample
from cbcore.model.likelihood import Kernel
from cbcore.model.sample import Sample
from cbcore.model.solver import maximise

# Mixed units are classed by their distance from n p in binomial standard deviations, which suits any n.
_CUTS = np.array([-2, -1, -0.5, 0, 0.5, 1, 2])


@dataclass(frozen=True)
class GoodnessOfFit:
    statistic: float
    p_value: float
    replications: int = 0
    units: int = 0  # how many were tested


def goodness_of_fit(sample: Sample, seed: int) -> GoodnessOfFit:
    rng = np.random.default_rng([seed, 2])
    sample, replications = affordable(sample, 999, rng)
    if sample.units < 2 or not sample.kernel.identifies_rho:
        return GoodnessOfFit(nan, nan)
    fit = fit_sample(sample)
    value = float(_deviance(observed(sample))[0])
    null = _deviance(simulated(sample, fit.p, fit.rho, replications, rng))
    return GoodnessOfFit(value, upper_tail(null, value), replications, sample.units)


def _deviance(strata: list[Stratum]) -> Floats:
    """Refit each sample, and compare its observed and expected units in classes from empty to full."""
    sizes, units = np.array([s.n for s in strata]), np.array([s.units for s in strata])
    empty = np.column_stack([s.total(s.y == 0) for s in strata])
    full = np.column_stack([s.total(s.y == s.n) for s in strata])
    successes = np.sum([s.total(s.y) for s in strata], axis=0)
    p, rho, _ = maximise(Kernel.from_ends(sizes, units, empty, full, successes))
    p, rho = p[:, None], np.nan_to_num(rho)[:, None]

    seen, expected = np.zeros((2, len(p), _CUTS.size + 2))
    for stratum in strata:
        tops = class_tops(stratum.n, p)
        seen += np.column_stack([stratum.total(stratum.y <= top[:, None]) for top in tops.T])
        expected += stratum.units * pmf.cdf(tops, stratum.n, p, rho)
    seen, expected = (np.diff(below, axis=1, prepend=0, append=units.sum()) for below in (seen, expected))
    return 2 * xlogy(seen, seen / np.maximum(expected, 1e-12)).sum(1)


def class_tops(n: Any, p: Floats) -> Floats:
    """The largest count in each class but the last, which is n alone. The last axis of `p` has length 1."""
    cuts = np.floor(n * p + _CUTS * np.sqrt(n * p * (1 - p)) + 1e-9)
    # Where successes or failures are rare, the first few counts still get classes of their own.
    cuts[..., -3:] = np.maximum(cuts[..., -3:], [1, 2, 3])
    cuts[..., :3] = np.minimum(cuts[..., :3], n - np.array([4, 3, 2]))
    return np.sort(np.concatenate([0 * p, cuts.clip(0, n - 1), 0 * p + n - 1], axis=-1))
