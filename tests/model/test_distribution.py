import math
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from scipy import optimize, stats

from cbcore import correlated_binomial as cb
from tests.reference import SOYBEAN


def exact_pmf(n, p, rho):
    p, rho = Fraction(p), Fraction(rho)
    mass = [(1 - rho) * math.comb(n, y) * p**y * (1 - p) ** (n - y) for y in range(n + 1)]
    mass[0] += rho * (1 - p)
    mass[n] += rho * p
    return np.array(mass, dtype=float)


@pytest.mark.parametrize("seed", range(20))
def test_against_exact_arithmetic(seed):
    rng = np.random.default_rng(seed)
    n, p, rho = int(rng.integers(1, 15)), rng.uniform(0.1, 0.9), rng.choice([0, rng.random()])
    y, mass, frozen = np.arange(n + 1), exact_pmf(n, p, rho), cb(n, p, rho)
    np.testing.assert_allclose(frozen.pmf(y), mass, rtol=1e-12)
    np.testing.assert_allclose(frozen.logpmf(y), np.log(mass), atol=1e-12)
    np.testing.assert_allclose(frozen.cdf(y + 0.5), mass.cumsum(), rtol=1e-12)
    np.testing.assert_allclose(frozen.sf(y), 1 - mass.cumsum(), atol=1e-12)
    np.testing.assert_array_equal(frozen.ppf(frozen.cdf(y)), y)
    np.testing.assert_array_equal(frozen.isf(frozen.sf(y)), y)
    table = stats.rv_discrete(values=(y, mass))
    np.testing.assert_allclose(frozen.stats("mvsk"), table.stats(moments="mvsk"), atol=1e-7)
    assert frozen.entropy() == pytest.approx(table.entropy())


@pytest.mark.parametrize("n", [1, 6, 5000, 1_000_000])
@pytest.mark.parametrize(("p", "rho"), [(0.3, 0.2), (1e-6, 0), (0, 0.5), (1, 0.5), (0.5, 1)])
def test_pmf_sums_to_one(n, p, rho):
    assert cb.pmf(np.arange(n + 1), n, p, rho).sum() == pytest.approx(1, abs=1e-11)


def test_log_space_survives_underflow():
    n = 1_000_000
    assert cb.logpmf(1, n, 0.5, 0.2) == pytest.approx(math.log(0.8 * n) + n * math.log(0.5), rel=1e-13)
    assert cb.logpmf(0, n, 0.5, 0.2) == pytest.approx(math.log(0.1))
    assert cb.logpmf(n, n, 0.5, 0) == pytest.approx(n * math.log(0.5))
    assert cb.ppf([0.05, 0.5, 0.95], n, 0.5, 0.2).tolist() == [0, 500_000, n]


def test_broadcasting_and_bad_shapes():
    assert cb.pmf([[0], [1]], [2, 3, 4], 0.5, 0.1)[1, 2] == pytest.approx(0.9 * 0.25)
    assert cb.ppf(0.5, [2, 20], 0.5, [[0], [0.1]]).tolist() == [[1, 10], [1, 10]]
    assert cb.rvs([2, 30], [[0], [1]], 0.5, size=(2, 2), random_state=1).tolist() == [[0, 0], [2, 30]]
    assert cb.rvs(6, 1, 0.5) == 6
    assert np.isnan(cb.pmf(1, [2.5, 6, 6], [0.5, 2, 0.5], [0.1, 0.1, -0.1])).all()
    assert cb.pmf([-1, 1.5, 7], 6, 0.5, 0.1).tolist() == [0, 0, 0]


def test_draws_follow_the_pmf():
    counts = np.bincount(cb.rvs(6, 0.3, 0.4, size=50_000, random_state=np.random.default_rng(1)))
    assert stats.chisquare(counts, 50_000 * exact_pmf(6, 0.3, 0.4)).pvalue > 0.01


SHAPES = [(0, 0.3, 0.2), (1, 0.3, 0.5), (40, 0.5, 1), (100, 0.1, 0.3), (1000, 0.01, 0), (1000, 0.7, 0.05), (9, 1, 0.4)]


@pytest.mark.parametrize(("n", "p", "rho"), SHAPES)
def test_every_inherited_method_by_brute_force(n, p, rho):
    y, frozen = np.arange(n + 1), cb(n, p, rho)
    with np.errstate(divide="ignore"):
        ends = np.log(rho * ((y == 0) * (1 - p) + (y == n) * p))
        logs = np.logaddexp(np.log1p(-rho) + stats.binom.logpmf(y, n, p), ends)
    mass = np.exp(logs)
    np.testing.assert_allclose(frozen.pmf(y), mass, rtol=1e-9, atol=1e-300)
    np.testing.assert_allclose(frozen.logcdf(y), np.logaddexp.accumulate(logs), atol=1e-9)
    np.testing.assert_allclose(frozen.logsf(y - 1), np.logaddexp.accumulate(logs[::-1])[::-1], atol=1e-9)
    assert (frozen.mean(), frozen.expect(), frozen.std() ** 2) == pytest.approx(
        (n * p, n * p, mass @ (y - n * p) ** 2), abs=1e-7
    )
    for order in range(9):
        assert frozen.moment(order) == pytest.approx(mass @ y.astype(float) ** order)
    assert cb.moment(6, n, p, rho, loc=2) == pytest.approx(mass @ (y + 2.0) ** 6)
    assert frozen.expect(np.cos) == pytest.approx(mass @ np.cos(y))
    inside = y >= n // 3
    assert cb.expect(args=(n, p, rho), loc=5, lb=5 + n // 3) == pytest.approx(mass[inside] @ (y[inside] + 5))
    assert frozen.expect(lb=n, conditional=True) == pytest.approx(n) or mass[-1] == 0
    quantiles = [np.argmax(mass.cumsum() >= q - 1e-12) for q in (0.5, 0.045, 0.955)]
    assert [frozen.median(), *frozen.interval(0.91)] == quantiles
    assert frozen.support() == (0, n)
    assert frozen.entropy() == pytest.approx(stats.entropy(mass), abs=1e-9)
    draws = frozen.rvs(5, random_state=1)
    assert cb.nnlf((n, p, rho, 0), draws) == pytest.approx(-logs[draws].sum(), abs=1e-9)


def test_moments_broadcast():
    assert cb.moment(5, [1, 2], 0.5, 1).tolist() == pytest.approx([0.5, 16])


def test_scipys_own_fit():
    optimizer = partial(optimize.differential_evolution, seed=1, tol=1e-8)
    found = stats.fit(cb, SOYBEAN, {"n": (6, 6)}, optimizer=optimizer).params
    assert (found.p, found.rho) == pytest.approx((0.5869412, 0.0863572), abs=1e-4)
