"""The correlated binomial as a scipy.stats distribution."""

from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.special import logsumexp
from scipy.stats import binom, rv_discrete

from cbcore.model import pmf
from cbcore.model.arrays import Bools, Floats, Ints

_UNDERFLOW, _LOG_UNDERFLOW = 1e-290, -650  # below these a float starts to lose digits


class CorrelatedBinomial(rv_discrete):
    """Luceño's correlated binomial, as a `scipy.stats` discrete distribution.

    With probability rho a unit is all-or-nothing, and otherwise it is binomial. For y in 0..n,

        P(y) = (1 - rho) Binomial(y; n, p) + rho [(1 - p) 1{y = 0} + p 1{y = n}]

    The mean is n p and the variance n p (1 - p) (1 + (n - 1) rho).

    Parameters
    ----------
    n : int
        The trials in a unit.
    p : float
        The chance that a trial succeeds.
    rho : float
        The share of units that act as one, which is also the correlation between two trials of a unit.

    Returns
    -------
    rv_frozen
        With SciPy's usual methods, such as `pmf`, `cdf`, `ppf`, `rvs`, `mean` and `var`.

    References
    ----------
    Bennett and Wang, An expectation-maximization algorithm for estimating the parameters of the correlated binomial
    distribution. docs/model.md has the formulas, and the paper's misprints.

    Examples
    --------
    >>> import cbcore
    >>> float(cbcore.correlated_binomial(6, 0.5, 0.2).var())
    3.0
    """

    def _argcheck(self, n: Any, p: Any, rho: Any) -> Bools:
        return (n >= 0) & np.isfinite(n) & (n == np.floor(n)) & (p >= 0) & (p <= 1) & (rho >= 0) & (rho <= 1)

    def _shape_info(self) -> list[Any]:
        """What `scipy.stats.fit` asks of each shape. SciPy's own class for this is private."""
        return [
            SimpleNamespace(name="n", integrality=True, domain=[0, np.inf]),
            SimpleNamespace(name="p", integrality=False, domain=[0, 1]),
            SimpleNamespace(name="rho", integrality=False, domain=[0, 1]),
        ]

    def _get_support(self, n: Any, p: Any, rho: Any) -> tuple[int, Any]:
        return self.a, n

    def _pmf(self, y: Any, n: Any, p: Any, rho: Any) -> Floats:
        return (1 - rho) * binom.pmf(y, n, p) + rho * pmf.as_one_pmf(y, n, p)

    def _logpmf(self, y: Any, n: Any, p: Any, rho: Any) -> Floats:
        # Differences of log-gammas lose seven digits at n = 1e6, so they serve only where the pmf underflows.
        direct = binom.pmf(y, n, p)
        with np.errstate(divide="ignore"):
            binomial = np.where(direct > _UNDERFLOW, np.log(direct), pmf.binomial_logpmf(y, n, p))
            return np.logaddexp(np.log1p(-rho) + binomial, np.log(rho) + np.log(pmf.as_one_pmf(y, n, p)))

    def _cdf(self, y: Any, n: Any, p: Any, rho: Any) -> Floats:
        return pmf.cdf(np.floor(y), n, p, rho)

    def _sf(self, y: Any, n: Any, p: Any, rho: Any) -> Floats:
        return (1 - rho) * binom.sf(y, n, p) + rho * p * (y < n)

    def _logcdf(self, y: Any, n: Any, p: Any, rho: Any) -> Floats:
        return self._log_tail(self._cdf(y, n, p, rho), self._sf(y, n, p, rho), 0, np.floor(y), n, p, rho)

    def _logsf(self, y: Any, n: Any, p: Any, rho: Any) -> Floats:
        return self._log_tail(self._sf(y, n, p, rho), self._cdf(y, n, p, rho), np.floor(y) + 1, n, n, p, rho)

    def _log_tail(self, tail: Floats, rest: Floats, *ends_and_shapes: Any) -> Floats:
        """From the rest where the tail is near 1, and term by term where it underflows."""
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.atleast_1d(np.where(tail > 0.5, np.log1p(-rest), np.log(tail)))
            each = np.broadcast_arrays(*ends_and_shapes, logs)[:-1]
            for at in zip(*np.nonzero(logs < _LOG_UNDERFLOW), strict=True):
                first, last, *shapes = (values[at] for values in each)
                logs[at] = logsumexp(self._logpmf(np.arange(first, last + 1), *shapes))
        return logs

    def _ppf(self, q: Any, n: Any, p: Any, rho: Any) -> Floats:
        return _first_count(lambda y: self._cdf(y, n, p, rho) >= q, n + 0.0 * q)

    def _isf(self, q: Any, n: Any, p: Any, rho: Any) -> Floats:
        return _first_count(lambda y: self._sf(y, n, p, rho) <= q, n + 0.0 * q)

    def _rvs(self, n: Any, p: Any, rho: Any, size: Any = None, random_state: Any = None) -> Ints:
        return pmf.draw(random_state, n, p, rho, size)

    def _stats(self, n: Any, p: Any, rho: Any) -> tuple[Any, Any, Any, Any]:
        # Both parts have mean n p, so their central moments mix in the shares 1 - rho and rho.
        n, spread = n * 1.0, p * (1 - p)
        second = pmf.variance(n, p, rho)
        third = spread * (1 - 2 * p) * ((1 - rho) * n + rho * n**3)
        fourth = spread * ((1 - rho) * n * (1 + 3 * (n - 2) * spread) + rho * n**4 * (1 - 3 * spread))
        with np.errstate(divide="ignore", invalid="ignore"):
            return n * p, second, third / second**1.5, fourth / second**2 - 3

    def moment(self, order: int, *args: Any, **kwds: Any) -> Any:
        """By summing. SciPy's goes through the skewness, which a distribution with one value lacks."""
        if order < 0 or order != int(order):
            raise ValueError("The order of a moment must be a whole number of 0 or more.")

        def one(n: float, p: float, rho: float, loc: float = 0) -> float:
            return self.expect(lambda y: y ** float(order), (n, p, rho), loc)

        return np.vectorize(one, otypes=[float])(*args, **kwds)[()]

    def expect(
        self,
        func: Any = None,
        args: tuple[float, ...] = (),
        loc: float = 0,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
        *_: Any,
        **__: Any,
    ) -> float:
        """As SciPy's, but summed over every count. SciPy's stops where the terms are small, short of 0 and n."""
        n, p, rho = args
        if not self._argcheck(n, p, rho):
            return np.nan
        y = np.arange(int(n) + 1)
        y = y[(y + loc >= (-np.inf if lb is None else lb)) & (y + loc <= (np.inf if ub is None else ub))]
        mass = self._pmf(y, n, p, rho)
        y, mass = y[mass > 0], mass[mass > 0]
        values = y + loc if func is None else func(y + loc)
        total = float(np.sum(values * mass))
        return (total / float(mass.sum()) if mass.size else np.nan) if conditional else total

    def _entropy(self, n: Any, p: Any, rho: Any) -> float:
        log_mass = self._logpmf(np.arange(n + 1), n, p, rho)
        log_mass = log_mass[np.isfinite(log_mass)]
        return float(-np.exp(log_mass) @ log_mass)


def _first_count(reached: Any, n: Floats) -> Floats:
    """Bisect for the least count at which `reached` holds. Inverting the mixture by algebra is off by one at ties."""
    low, high = np.full_like(n, -1.0), n
    while (unsettled := high - low > 1).any():
        middle = np.ceil((low + high) / 2)
        found = reached(middle) | ~unsettled
        low, high = np.where(found, low, middle), np.where(found, middle, high)
    return high


correlated_binomial = CorrelatedBinomial(name="correlated_binomial", shapes="n, p, rho")
