"""The data and their simulated copies, for a test under the binomial or under CB."""

import numpy as np

from cbcore.inference import design_copies, resampling
from cbcore.inference.grouped_rivals import binomial
from cbcore.inference.resampling import Copies
from cbcore.model.arrays import Floats
from cbcore.model.fitting import fit_sample
from cbcore.model.grouped import Grouped
from cbcore.model.grouped_fit import fit_grouped

# A refit of CB costs more, so it gets fewer copies of one sample, and fewer rows in all of a design.
_MOST_COPIES = {False: 4999, True: 999}
_MOST_ROWS = {False: 50_000, True: 15_000}


def with_copies(
    grouped: Grouped, log_odds: Floats, rho: float | None, rng: np.random.Generator
) -> tuple[Copies, Copies, int] | None:
    """The units that are tested, their copies, and how many units those are. None if there is nothing to test.

    `log_odds` and `rho` are the fit to all the units, and rho is None for the binomial.
    """
    is_cb = rho is not None
    if grouped.is_pooled:
        sample, replications = resampling.affordable(grouped.rows, _MOST_COPIES[is_cb], rng)
        if sample.units < 2 or not sample.kernel.identifies_rho:
            return None
        fit = fit_sample(sample) if is_cb else None
        p, share = (fit.p, fit.rho) if fit else (sample.proportion, 0.0)
        return resampling.observed(sample), resampling.simulated(sample, p, share, replications, rng), sample.units
    tested = design_copies.affordable(grouped, rng)
    if tested.degrees_of_freedom < 1:
        return None
    if tested is not grouped:
        refit = fit_grouped(tested) if is_cb else binomial(tested)
        log_odds, rho = refit.log_odds, refit.rho
    copies = design_copies.simulated(tested, log_odds, rho or 0.0, _MOST_ROWS[is_cb], rng)
    return design_copies.observed(tested, log_odds), copies, tested.rows.units
