"""Simulated copies of a sample for the bootstrap tests, at a cost that has a ceiling."""

from dataclasses import dataclass

import numpy as np

from cbcore.model import pmf
from cbcore.model.arrays import Floats, Ints
from cbcore.model.sample import Sample, tally

# Work is counted in random numbers; each distinct n costs about this many more.
_WORK_PER_SIZE = 25
_MOST_WORK = 2_500_000
_REPLICATIONS = (4999, 1999, 999, 499, 199)
SUBSAMPLE_UNITS = 400


@dataclass(frozen=True, eq=False)
class Stratum:
    """The units of one n in many samples: `w` units have count `y`. Each has a row a sample, or one for all."""

    n: int
    units: float
    y: Ints
    w: Floats

    def total(self, values: np.ndarray) -> Floats:
        """Sum something of each count over each sample's units."""
        return (self.w * values).sum(-1)


def affordable(sample: Sample, most: int, rng: np.random.Generator) -> tuple[Sample, int]:
    """The sample to test and the number of replications. With very many different n, it is a random part."""
    sizes, units = sample.sizes
    work = (np.minimum(units, np.minimum(sizes + 1, 7 * np.sqrt(sizes) + 23)) + _WORK_PER_SIZE).sum()
    for replications in _REPLICATIONS:
        if replications <= most and replications * work <= _MOST_WORK:
            return sample, replications
    if sample.units > SUBSAMPLE_UNITS:
        chosen = np.searchsorted(sample.w.cumsum(), rng.choice(sample.units, SUBSAMPLE_UNITS, replace=False), "right")
        sample = tally(sample.y[chosen], sample.n[chosen])
    return sample, _REPLICATIONS[-1]


def observed(sample: Sample) -> list[Stratum]:
    sizes, units = sample.sizes
    cuts = np.searchsorted(sample.n, sizes[1:])
    parts = zip(sizes.tolist(), units, np.split(sample.y, cuts), np.split(sample.w, cuts), strict=True)
    return [Stratum(n, count, y[None], w[None]) for n, count, y, w in parts]


def simulated(sample: Sample, p: float, rho: float, replications: int, rng: np.random.Generator) -> list[Stratum]:
    """Samples of the same design from CB. Few units are drawn one by one, and many as a frequency table."""
    strata = []
    for n, units in zip(sample.sizes[0].tolist(), sample.sizes[1], strict=True):
        reach = 7 * np.sqrt(n * p * (1 - p)) + 10
        low, high = max(1, int(n * p - reach)), min(n - 1, int(n * p + reach))
        if units <= high - low + 3:
            y = pmf.draw(rng, n, p, rho, (replications, int(units)))
            strata.append(Stratum(n, units, y, np.ones((1, int(units)))))
        else:
            support = np.r_[0, low : high + 1, n]
            mass = pmf.pmf(support, n, p, rho)
            frequencies = rng.multinomial(int(units), mass / mass.sum(), replications)
            strata.append(Stratum(n, units, support[None], frequencies.astype(float)))
    return strata


def upper_tail(statistics: Floats, value: float) -> float:
    """The Monte Carlo P value. Ties, which are common with counts, go against rejecting."""
    return float((1 + (statistics >= value - 1e-8 * (1 + abs(value))).sum()) / (1 + statistics.size))
