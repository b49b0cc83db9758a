"""Retired names of `cbcore.inference`."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cbcore.inference.clustering import DispersionTest, grouped_dispersion
from cbcore.inference.extremes import ExtremeUnits, extreme_rows
from cbcore.inference.frequencies import Frequencies, expected_under, expected_under_cb
from cbcore.inference.goodness import GoodnessOfFit, grouped_goodness
from cbcore.inference.grouped_rivals import binomial
from cbcore.model.arrays import Floats, Ints
from cbcore.model.fitting import Fit
from cbcore.model.grouped import Grouped
from cbcore.model.grouped_fit import fit_grouped
from cbcore.model.sample import Sample


def dispersion_test(sample: Sample, seed: int) -> DispersionTest:
    grouped = Grouped.pooled(sample)
    return grouped_dispersion(grouped, binomial(grouped).log_odds, seed)


def extreme_units(sample: Sample, p: float, rho: float) -> list[ExtremeUnits]:
    """Any other unit of more than one trial has tau = 0."""
    return [units for units, _ in extreme_rows(Grouped.pooled(sample), np.array([p]), rho, ())]


def frequencies(
    sample: Sample, fit: Fit, classes: Frequencies, rivals: dict[str, Callable[[int], Floats]] | None = None
) -> Frequencies:
    """What each model expects of one sample."""
    expected = {
        "binomial": expected_under_cb(sample, sample.proportion, 0.0, classes),
        "correlated_binomial": expected_under_cb(sample, fit.p, np.nan_to_num(fit.rho), classes),
    }
    for key, distribution in (rivals or {}).items():
        if (found := expected_under(distribution, sample, None, classes)) is not None:
            expected[key] = found
    return replace(classes, expected=expected)


def goodness_of_fit(sample: Sample, seed: int) -> GoodnessOfFit:
    grouped = Grouped.pooled(sample)
    return grouped_goodness(grouped, fit_grouped(grouped), seed)


@dataclass(frozen=True, eq=False)
class Stratum:
    """The units of one n in many samples: `w` units have count `y`."""

    n: int
    units: float
    y: Ints
    w: Floats

    def total(self, values: np.ndarray) -> Floats:
        return (self.w * values).sum(-1)
