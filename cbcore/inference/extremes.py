"""Which units are probably all-or-nothing."""

from dataclasses import dataclass
from math import isnan

import numpy as np

from cbcore.model.em import as_one_probability
from cbcore.model.sample import Sample


@dataclass(frozen=True)
class ExtremeUnits:
    """The units with one count at 0 or n, and the chance `tau` that such a unit acted as one."""

    count: int
    n: int
    units: int
    tau: float
    group: str | None = None  # within a design


def extreme_units(sample: Sample, p: float, rho: float) -> list[ExtremeUnits]:
    """Any other unit of more than one trial has tau = 0."""
    if isnan(rho):
        return []
    kernel = sample.kernel
    n = (kernel.others + 1).astype(np.int64)
    columns = n * kernel.full, n, kernel.extreme.astype(np.int64), as_one_probability(kernel, p, rho)
    return [ExtremeUnits(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]
