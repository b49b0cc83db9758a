import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from cbcore import correlated_binomial as cb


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
