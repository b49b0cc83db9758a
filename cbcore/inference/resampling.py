"""Simulated copies of a sample for the bootstrap tests, at a cost that has a ceiling."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cbcore.model import pmf
from cbcore.model.arrays import Floats, Ints
from cbcore.model.likelihood import Kernel
from cbcore.model.sample import Sample, tally
from cbcore.model.solver import maximise

# Work is counted in random numbers; each distinct n costs about this many more.
_WORK_PER_SIZE = 25
_MOST_WORK = 2_500_000
REPLICATIONS = (4999, 1999, 999, 499, 199)
SUBSAMPLE_UNITS = 400


@dataclass(frozen=True, eq=False)
class Copies:
    """Many samples of one design: `rows` has a `y` and a `w` for each. With one group, the kernel refits them."""

    rows: Sample
    first: Ints  # where each stratum starts: a run of rows with the same n, group and block

    @property
    def sizes(self) -> Ints:
        return self.rows.n[self.first]

    @property
    def stratum(self) -> Ints:
        return np.repeat(np.arange(self.first.size), np.diff(self.first, append=self.rows.n.size))

    def totals(self, values: Any) -> Floats:
        """Sum something of each count over the units of each stratum."""
        return np.add.reduceat(self.rows.w * values, self.first, axis=-1)

    def binomial_p(self) -> Floats:
        """Each row's."""
        w = self.rows.w
        return ((w * self.rows.y).sum(-1) / (w @ self.rows.n))[:, None]

    def varied(self) -> tuple[Floats, Floats]:
        """The weights and the degrees of freedom, without any group that came out at 0% or 100%."""
        p, w = self.binomial_p(), self.rows.w
        weights = w * ((p > 0) & (p < 1))
        return weights, weights.sum(-1) - 1

    def cb(self) -> tuple[Floats, Floats]:
        """Each stratum's p, and rho."""
        y, n = self.rows.y, self.rows.n
        ends = self.totals(y == 0), self.totals(y == n)
        p, rho, _ = maximise(Kernel.from_ends(self.sizes, self.totals(1)[0], *ends, self.totals(y).sum(-1)))
        return p[:, None], np.nan_to_num(rho)


def affordable(sample: Sample, most: int, rng: np.random.Generator) -> tuple[Sample, int]:
    """The sample to test and the number of replications. With very many different n, it is a random part."""
    sizes, units = sample.sizes
    work = (np.minimum(units, np.minimum(sizes + 1, 7 * np.sqrt(sizes) + 23)) + _WORK_PER_SIZE).sum()
    for replications in REPLICATIONS:
        if replications <= most and replications * work <= _MOST_WORK:
            return sample, replications
    if sample.units > SUBSAMPLE_UNITS:
        chosen = np.searchsorted(sample.w.cumsum(), rng.choice(sample.units, SUBSAMPLE_UNITS, replace=False), "right")
        sample = tally(sample.y[chosen], sample.n[chosen])
    return sample, REPLICATIONS[-1]


def observed(sample: Sample) -> Copies:
    return Copies(Sample(sample.y[None], sample.n, sample.w[None]), np.searchsorted(sample.n, sample.sizes[0]))


def simulated(sample: Sample, p: float, rho: float, replications: int, rng: np.random.Generator) -> Copies:
    """Samples of the same design from CB. Few units are drawn one by one, and many as a frequency table."""
    counts, weights = [], []
    for n, units in zip(sample.sizes[0].tolist(), sample.sizes[1], strict=True):
        reach = 7 * np.sqrt(n * p * (1 - p)) + 10
        low, high = max(1, int(n * p - reach)), min(n - 1, int(n * p + reach))
        if units <= high - low + 3:
            counts.append(pmf.draw(rng, n, p, rho, (replications, int(units))))
            weights.append(np.ones(counts[-1].shape))
        else:
            support = np.r_[0, low : high + 1, n]
            mass = pmf.pmf(support, n, p, rho)
            counts.append(np.tile(support, (replications, 1)))
            weights.append(rng.multinomial(int(units), mass / mass.sum(), replications).astype(float))
    lengths = np.array([stratum.shape[1] for stratum in counts])
    rows = Sample(np.hstack(counts), sample.sizes[0].repeat(lengths), np.hstack(weights))
    return Copies(rows, lengths.cumsum() - lengths)


def upper_tail(statistics: Floats, value: float) -> float:
    """The Monte Carlo P value. Ties, which are common with counts, go against rejecting."""
    return float((1 + (statistics >= value - 1e-8 * (1 + abs(value))).sum()) / (1 + statistics.size))
