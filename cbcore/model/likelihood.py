"""CB's log-likelihood, from the few numbers that it depends on."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_expit, xlog1py, xlogy

from cbcore.model.arrays import Bools, Floats, Ints

_GRID_BANDS = 200
_GRID_CHUNK = 1 << 20


@dataclass(frozen=True, eq=False)
class Kernel:
    """Sufficient statistics of one sample, or of many along the leading axes.

    A unit is *extreme* if n > 1 and its count is 0 or n, and *mixed* if its count lies between. Without the
    binomial coefficients, the log-likelihood is

        successes log p + failures log(1 - p) + mixed log(1 - rho) + sum of extreme log(rho + (1 - rho) r)

    where r is the chance that a binomial unit's other trials all follow its first: p ** others for a full
    unit, (1 - p) ** others for an empty one. The last axis of `extreme` has a cell for each n and end.
    """

    successes: Any  # An extreme unit adds only its first trial to these two.
    failures: Any
    mixed: Any
    extreme: Floats
    others: Floats  # n - 1
    full: Bools

    @classmethod
    def from_ends(cls, sizes: Ints, units: Floats, empty: Floats, full: Floats, successes: Floats) -> "Kernel":
        """Many samples of one design. `empty` and `full` have a row a sample and a column for each size."""
        many = sizes > 1
        empty, full, others = empty[:, many], full[:, many], sizes[many] - 1.0
        return cls(
            successes=successes - full @ others,
            failures=units @ sizes - successes - empty @ others,
            mixed=units[many].sum() - (empty + full).sum(1),
            extreme=np.hstack([empty, full]),
            others=np.tile(others, 2),
            full=np.repeat([False, True], others.size),
        )

    @property
    def identifies_rho(self) -> Any:
        return (self.successes > 0) & (self.failures > 0) & (self.mixed + self.extreme.sum(-1) > 0)

    def take(self, rows: Any) -> "Kernel":
        """Some of the samples."""
        successes, failures, mixed = self.successes[rows], self.failures[rows], self.mixed[rows]
        return Kernel(successes, failures, mixed, np.asfortranarray(self.extreme[rows]), self.others, self.full)

    def log_follow(self, log_p: Any, log_q: Any) -> Floats:
        """log r for each cell."""
        return self.others * self.by_end(log_q, log_p)

    def by_end(self, empty: Any, full: Any) -> Floats:
        """One of two values for each cell. Cells vary slowest in memory, which makes sums over a few of them quick."""
        values = np.array([empty, full])[self.full.view(np.int8)]
        return values.transpose(*range(1, values.ndim), 0)

    def loglik(self, p: ArrayLike, rho: ArrayLike) -> Floats:
        """The log-likelihood without the coefficients. A rho of nan, which then has no effect, is taken as 0."""
        p, rho = np.asarray(p, dtype=float), np.fmax(rho, 0.0)
        with np.errstate(divide="ignore"):
            cells = self._cells(np.log(p), np.log1p(-p), np.log(rho), np.log1p(-rho))
        return xlogy(self.successes, p) + xlog1py(self.failures, -p) + xlog1py(self.mixed, -rho) + cells

    def loglik_grid(self, logit_p: Floats, logit_rho: Floats) -> Floats:
        """One sample's log-likelihood with a row for each rho and a column for each p, both finite log-odds."""
        kernel = self._banded()
        log_p, log_q = log_expit(logit_p), log_expit(-logit_p)
        log_rho, log_free = log_expit(logit_rho)[:, None], log_expit(-logit_rho)[:, None]
        grid = self.successes * log_p + self.failures * log_q + self.mixed * log_free
        step = max(1, _GRID_CHUNK // (logit_p.size * max(1, kernel.others.size)))
        for start in range(0, logit_rho.size, step):
            rows = slice(start, start + step)
            grid[rows] += kernel._cells(log_p, log_q, log_rho[rows], log_free[rows])
        return grid

    def _cells(self, log_p: Any, log_q: Any, log_rho: Any, log_free: Any) -> Floats:
        terms = np.logaddexp(log_rho[..., None], log_free[..., None] + self.log_follow(log_p, log_q))
        return (self.extreme * np.where(self.extreme > 0, terms, 0.0)).sum(-1)

    def _banded(self) -> "Kernel":
        """Merge cells of nearly equal n when there are hundreds, so that a grid's cost has a ceiling."""
        if self.others.size <= 2 * _GRID_BANDS:
            return self
        band = (np.log(self.others) / np.log(self.others.max()) * (_GRID_BANDS - 1)).astype(int)
        keys, index = np.unique(2 * band + self.full, return_inverse=True)
        extreme = np.bincount(index, self.extreme).astype(float)
        others = np.bincount(index, self.extreme * self.others) / extreme
        return replace(self, extreme=extreme, others=others, full=keys % 2 == 1)


def tau(rho: Any, r: Floats) -> Floats:
    """The E-step: the chance that an empty or full unit acted as one. `r` is as in `Kernel`, along the last axis."""
    rho = np.asarray(rho)[..., None]
    return rho / np.maximum(rho + (1 - rho) * r, 5e-324)


def as_one_chance(y: Ints, n: Ints, p: Any, rho: Any) -> Floats:
    """tau for each row, which is 0 unless it is empty or full."""
    r = np.exp(np.where(y == 0, xlog1py(n - 1, -p), xlogy(n - 1, p)))
    return ((y == 0) | (y == n)) * tau(rho, r)
