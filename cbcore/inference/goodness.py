"""Does CB fit? A parametric bootstrap that refits every simulated sample."""

from dataclasses import dataclass
from math import nan
from typing import Any

import numpy as np
from scipy.special import xlogy

from cbcore.inference.bootstrap import with_copies
from cbcore.inference.resampling import Copies, upper_tail
from cbcore.model import pmf
from cbcore.model.arrays import Floats
from cbcore.model.grouped import Grouped
from cbcore.model.grouped_fit import GroupedFit

# Mixed units are classed by their distance from n p in binomial standard deviations, which suits any n.
_CUTS = np.array([-2, -1, -0.5, 0, 0.5, 1, 2])


@dataclass(frozen=True)
class GoodnessOfFit:
    statistic: float
    p_value: float
    replications: int = 0
    units: int = 0  # how many were tested


def grouped_goodness(grouped: Grouped, fit: GroupedFit, seed: int) -> GoodnessOfFit:
    found = with_copies(grouped, fit.log_odds, fit.rho, np.random.default_rng([seed, 2]))
    if found is None:
        return GoodnessOfFit(nan, nan)
    observed, simulated, units = found
    value, null = float(_deviance(observed)[0]), _deviance(simulated)
    return GoodnessOfFit(value, upper_tail(null, value), null.size, units)


def _deviance(copies: Copies) -> Floats:
    """Refit each copy, and compare its observed and expected units in classes from empty to full."""
    (p, rho), units, stratum = copies.cb(), copies.totals(1), copies.stratum
    n, p = copies.sizes[:, None], np.broadcast_to(p, units.shape)[..., None]
    tops = class_tops(n, p)
    seen = np.column_stack(
        [copies.totals(copies.rows.y <= top[:, stratum]).sum(-1) for top in np.moveaxis(tops, -1, 0)]
    )
    expected = (units[..., None] * pmf.cdf(tops, n, p, rho[:, None, None])).sum(-2)
    seen, expected = (np.diff(below, prepend=0, append=units.sum(-1, keepdims=True)) for below in (seen, expected))
    return 2 * xlogy(seen, seen / np.maximum(expected, 1e-12)).sum(-1)


def class_tops(n: Any, p: Floats) -> Floats:
    """The largest count in each class but the last, which is n alone. The last axis of `p` has length 1."""
    cuts = np.floor(n * p + _CUTS * np.sqrt(n * p * (1 - p)) + 1e-9)
    # Where successes or failures are rare, the first few counts still get classes of their own.
    cuts[..., -3:] = np.maximum(cuts[..., -3:], [1, 2, 3])
    cuts[..., :3] = np.minimum(cuts[..., :3], n - np.array([4, 3, 2]))
    return np.sort(np.concatenate([np.zeros_like(p), cuts.clip(0, n - 1), np.ones_like(p) * (n - 1)], axis=-1))
