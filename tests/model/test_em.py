import numpy as np
import pytest

from cbcore import DataError, em, fit
from tests.reference import SOYBEAN, random_rows, row_loglik, rows_of


def test_the_papers_run():
    run = em(SOYBEAN, 6, start=(0.5, 0.1), tol=1e-15)
    assert (run.p, run.rho, run.loglik) == pytest.approx((0.5869412, 0.0863572, -36.441527), abs=1e-6)
    assert run.converged
    assert 50 <= run.iterations <= 62
    assert (run.path[0].p, run.path[0].rho) == (0.5, 0.1)


def test_both_parameters_must_settle():
    assert em(*rows_of("symmetric")).rho == pytest.approx(0.380645161, abs=1e-8)


def test_each_step_is_the_row_by_row_step_and_never_goes_down():
    for seed in range(120):
        y, n = random_rows(seed)
        path = em(y, n, start=np.random.default_rng(seed).uniform(0.1, 0.9, 2), max_iter=40).path
        assert np.diff(path.loglik).min() > -1e-9
        assert path.loglik[-1] <= fit(y, n).loglik + 1e-9
        np.testing.assert_allclose(path.loglik, row_loglik(y, n, path.p, path.rho), atol=1e-9)
        p, rho, _ = path[0]
        likelihood = np.exp([row_loglik([count], [size], p, rho) for count, size in zip(y, n, strict=True)])
        tau = rho * ((y == 0) * (1 - p) + (y == n) * p) / likelihood
        expected = (tau * y / n + (1 - tau) * y).sum() / (tau + (1 - tau) * n).sum(), tau.mean()
        assert (path.p[1], path.rho[1]) == pytest.approx(expected)


def test_creeping_is_not_called_converged():
    run = em(*rows_of("exactly binomial"), max_iter=200)
    assert (run.converged, run.iterations) == (False, 200)
    assert run.rho > 0


@pytest.mark.parametrize(("y", "n"), [([0, 0], 6), ([6, 6], 6), ([0, 1], 1)])
def test_rho_without_information_is_nan(y, n):
    assert np.isnan(em(y, n).rho)


@pytest.mark.parametrize("start", [(0, 0.5), (1, 0.5), (0.5, 0), (0.5, 1)])
def test_a_start_on_the_edge_is_refused(start):
    with pytest.raises(DataError, match="never leave"):
        em(SOYBEAN, 6, start=start)
