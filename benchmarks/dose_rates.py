"""How often the ED50's interval covers the truth, with 6 doses that double."""

from concurrent.futures import Executor
from functools import partial
from itertools import product

import numpy as np
from scipy.special import expit

from benchmarks.generators import TRIAL_GENERATORS, Generator
from benchmarks.targets import marked, table
from cbcore import dose_response

DOSES = 2.0 ** np.arange(6)
ED50 = 5.0
# The slope, the units at each dose, and the natural response.
LAYOUTS = {
    "4 units a dose": (1.5, 4, 0.0),
    "Steep": (3.0, 4, 0.0),
    "Natural response of 10%": (1.5, 4, 0.1),
    "1 unit a dose": (1.5, 1, 0.0),
}


def coverage(samples: int, cell: tuple[tuple[Generator, bool], str]) -> tuple[float, float]:
    """Among the samples that get an interval, and the share that get a reason instead."""
    ((generator, unequal), layout), rng = cell, np.random.default_rng(1)
    slope, units, natural = LAYOUTS[layout]
    dose = np.r_[0, DOSES].repeat(units)
    p = natural + (1 - natural) * (dose > 0) * expit(slope * np.log(np.maximum(dose, 1) / ED50))
    intervals = []
    for _ in range(samples):
        n = generator.sizes(rng, dose.size, unequal)
        intervals.append(dose_response(generator.counts(rng, n, p), n, dose).curves[0].ed50_interval)
    low, high = np.array(intervals).T
    given = ~np.isnan(low)
    return float(((low <= ED50) & (high >= ED50))[given].mean()), float(1 - given.mean())


def report(pool: Executor, samples: int) -> None:
    cells, marks = list(product(TRIAL_GENERATORS, LAYOUTS)), []
    for ((generator, _), layout), (rate, withheld) in zip(
        cells, pool.map(partial(coverage, samples), cells), strict=True
    ):
        target = {"4 units a dose": "≥ 91", "Steep": "≥ 85" if generator.rho == 0.5 else "≥ 91"}.get(layout)
        marks.append(marked(rate, target) + (f" ({100 * withheld:.0f})" if withheld >= 0.005 else ""))
    names = [f"{one.model}, ρ = {one.rho:g}{', unequal n' * unequal}" for one, unequal in TRIAL_GENERATORS]
    print(table("Generator", list(LAYOUTS), names, marks), flush=True)
