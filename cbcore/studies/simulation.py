"""Draw many samples from CB and fit them all as arrays."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from math import nan, sqrt

import numpy as np

from cbcore.errors import DataError
from cbcore.inference.intervals import allowed_drop, profile_p, profile_rho
from cbcore.lazy import lazy
from cbcore.model import pmf
from cbcore.model.arrays import MAX_TOTAL, MAX_TRIALS, Floats, Interval, Ints, probability, whole_number
from cbcore.model.likelihood import Kernel
from cbcore.model.solver import maximise

MAX_UNITS = 10_000
MAX_REPLICATIONS = 1_000_000
MAX_DRAWS = 300_000_000
PERCENTILES = np.linspace(0, 1, 201)
_DRAWS_AT_ONCE = 1 << 20
_FITS_AT_ONCE = 1 << 15


@dataclass(frozen=True)
class Scenario:
    n: int
    p: float
    rho: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", whole_number(self.n, "number of trials n =", 1, MAX_TRIALS))
        probability(self.p, "p")
        probability(self.rho, "ρ")

    def __str__(self) -> str:
        return f"CB({self.n}, {self.p:g}, {self.rho:g})"


@dataclass(frozen=True, eq=False)
class Summary:
    """How one parameter's estimates fall around its true value. Each `_error` is a Monte Carlo standard error."""

    truth: float
    used: int
    bias: float = nan
    bias_error: float = nan
    rmse: float = nan
    rmse_error: float = nan
    middle: Interval = (nan, nan)  # the 2.5% and 97.5% points
    coverage: float = nan  # of the 95% profile intervals
    coverage_error: float = nan
    percentiles: Floats = field(default_factory=lambda: np.zeros(0), repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    scenario: Scenario
    k: int
    replications: int
    seed: int
    _tallies: Kernel  # each distinct tally once
    _estimates: Floats  # p and rho for each of them
    _index: Ints  # each replication's tally

    def __repr__(self) -> str:
        errors = f"RMSE of p {self.p_summary.rmse:.3g}, of ρ {self.rho_summary.rmse:.3g}"
        return f"<Simulation of {self.replications:,} samples of {self.k:,} from {self.scenario}: {errors}>"

    @lazy
    def p_hat(self) -> Floats:
        return self._estimates[0, self._index]

    @lazy
    def rho_hat(self) -> Floats:
        return self._estimates[1, self._index]

    @property
    def rho_not_estimable(self) -> int:
        """Samples that say nothing about rho. They are left out of its summary."""
        return int(np.isnan(self.rho_hat).sum())

    @lazy
    def p_summary(self) -> Summary:
        truth = self.scenario.p
        return self._summary(truth, self._estimates[0], lambda part, _: profile_p(part, truth))

    @lazy
    def rho_summary(self) -> Summary:
        truth = self.scenario.rho
        return self._summary(truth, self._estimates[1], lambda part, p: profile_rho(part, truth, p))

    def samples(self) -> Iterator[Ints]:
        """The counts of each replication in turn, drawn again from the seed."""
        for chunk in _draws(self.scenario, self.k, self.replications, self.seed):
            yield from chunk

    def _summary(self, truth: float, estimates: Floats, profile: Callable[[Kernel, Floats], Floats]) -> Summary:
        known = np.flatnonzero(~np.isnan(estimates))
        if not known.size:
            return Summary(truth, 0)
        # An interval holds the truth exactly when the profile there is high enough, so its ends are not needed.
        covered = np.zeros(estimates.size, dtype=bool)
        for start in range(0, known.size, _FITS_AT_ONCE):
            rows = known[start : start + _FITS_AT_ONCE]
            part, (p, rho) = self._tallies.take(rows), self._estimates[:, rows]
            covered[rows] = part.loglik(p, rho) - profile(part, p) <= allowed_drop(0.95)

        index = self._index[~np.isnan(estimates)[self._index]]
        values, used = estimates[index], index.size
        squares = (values - truth) ** 2
        rmse, coverage = sqrt(squares.mean()), float(covered[index].mean())
        root = sqrt(used - 1) if used > 1 else nan
        low, high = np.quantile(values, [0.025, 0.975]).tolist()
        return Summary(
            truth,
            used,
            bias=float(values.mean()) - truth,
            bias_error=float(values.std()) / root,
            rmse=rmse,
            rmse_error=float(squares.std()) / root / (2 * rmse) if rmse else 0.0,
            middle=(low, high),
            coverage=coverage,
            coverage_error=sqrt(coverage * (1 - coverage)) / root,
            percentiles=np.quantile(values, PERCENTILES),
        )


def check_size(k: int, replications: int, scenarios: int = 1) -> tuple[int, int]:
    k = whole_number(k, "number of units k =", 1, MAX_UNITS)
    replications = whole_number(replications, "number of replications", 1, MAX_REPLICATIONS)
    if (draws := k * replications * scenarios) > MAX_DRAWS:
        raise DataError(f"That is {draws:,} counts to draw, above the limit of {MAX_DRAWS:,}. Ask for fewer.")
    return k, replications


def simulate(
    n: int,
    p: float,
    rho: float,
    k: int = 30,
    replications: int = 1000,
    seed: int = 1,
    *,
    progress: Callable[[float], object] | None = None,
) -> Simulation:
    """Draw samples from the correlated binomial and fit each, to see how good the estimates are.

    Parameters
    ----------
    n : int
        The trials in each unit.
    p, rho : float
        The true chance of success, and the true share of units that act as one.
    k : int
        The units in each sample.
    replications : int
        The number of samples.
    seed : int
        Fixes the draws.
    progress : callable, optional
        Called now and then with the share of the work that is done.

    Returns
    -------
    Simulation
        p_hat, rho_hat : each sample's estimates, as arrays.
        p_summary, rho_summary : the `bias`, the `rmse` and the `coverage` of the 95% profile intervals. Each has a
            Monte Carlo standard error, such as `bias_error`.
        rho_not_estimable : the number of samples that say nothing of rho, which its summary leaves out.
        samples() : the counts of each sample in turn.

    References
    ----------
    Bennett and Wang, An expectation-maximization algorithm for estimating the parameters of the correlated binomial
    distribution. docs/model.md has the formulas, and the paper's misprints.

    Examples
    --------
    >>> import cbcore
    >>> round(cbcore.simulate(10, 0.5, 0.5, k=30, replications=10_000).rho_summary.rmse, 2)
    0.09
    """
    scenario = Scenario(n, p, rho)
    n, (k, replications) = scenario.n, check_size(k, replications)
    seed = whole_number(seed, "seed", 0, MAX_TOTAL)
    report = progress or (lambda _: None)

    # With one n, a sample's fit depends only on its empty units, its full units and its successes.
    shape = (k + 1, k + 1, n * k + 1)
    keys, done = np.empty(replications, dtype=np.int64), 0
    for y in _draws(scenario, k, replications, seed):
        tallies = [np.einsum("ij->i", values, dtype=np.int64) for values in (y == 0, y == n, y)]
        keys[done : done + len(y)] = np.ravel_multi_index(tallies, shape)
        done += len(y)
        report(0.8 * done / replications)
    distinct, index = np.unique(keys, return_inverse=True)
    empty, full, successes = np.array(np.unravel_index(distinct, shape), dtype=float)
    kernel = Kernel.from_ends(np.array([n]), np.array([float(k)]), empty[:, None], full[:, None], successes)

    estimates = np.empty((2, distinct.size))
    for start in range(0, distinct.size, _FITS_AT_ONCE):
        rows = slice(start, start + _FITS_AT_ONCE)
        estimates[:, rows] = maximise(kernel.take(rows))[:2]
        report(0.8 + 0.2 * min(1, rows.stop / distinct.size))
    return Simulation(scenario, k, replications, seed, kernel, estimates, index)


def _draws(scenario: Scenario, k: int, replications: int, seed: int) -> Iterator[Ints]:
    rng, step = np.random.default_rng(seed), _DRAWS_AT_ONCE // k
    for start in range(0, replications, step):
        yield pmf.draw(rng, scenario.n, scenario.p, scenario.rho, (min(step, replications - start), k))
