import tracemalloc

import numpy as np
import pytest

from cbcore import DataError, analyse, simulate
from cbcore.lessons import paper

# Bias and RMSE of p, then of rho, from 400,000 replications.
RECOMPUTED = [
    (0.0000, 0.0567, -0.0003, 0.0731),
    (-0.0001, 0.0438, 0.0001, 0.0729),
    (-0.0012, 0.0581, -0.0045, 0.0629),
    (-0.0005, 0.0472, -0.0008, 0.0556),
    (0.0000, 0.0397, -0.0003, 0.0914),
    (0.0000, 0.0286, 0.0000, 0.0913),
]


def test_the_papers_scenarios_match_the_recomputed_table():
    study = paper.run_study(paper.SCENARIOS, 30, 20_000, 1, lambda _: None)
    for outcome, row in zip(study.outcomes, RECOMPUTED, strict=True):
        for summary, (bias, rmse) in ((outcome.p, row[:2]), (outcome.rho, row[2:])):
            assert summary.bias == pytest.approx(bias, abs=4 * summary.bias_error)
            assert summary.rmse == pytest.approx(rmse, abs=4 * summary.rmse_error)
            assert summary.rmse_error < summary.bias_error * 2 < 0.002
    assert study.rho_not_estimable > 0


@pytest.mark.parametrize(
    "setting",
    [(10, 0.2, 0.9, 8), (6, 0.6, 0, 20), (2, 0.5, 0.3, 5), (1, 0.3, 0.5, 4), (10**6, 0.3, 0.5, 3), (5, 0.5, 1, 3)],
)
@pytest.mark.slow
def test_agrees_with_fit_and_its_intervals_sample_by_sample(setting):
    n, p, rho, k = setting
    run = simulate(n, p, rho, k, 100, 5)
    singles = [analyse(y, n) for y in run.samples()]
    np.testing.assert_allclose(run.p_hat, [one.fit.p for one in singles], atol=1e-9)
    np.testing.assert_allclose(run.rho_hat, [one.fit.rho for one in singles], atol=1e-9)
    assert run.p_summary.coverage == np.mean([one.p_interval[0] <= p <= one.p_interval[1] for one in singles])
    known = [one.rho_interval for one in singles if not np.isnan(one.fit.rho)]
    assert run.rho_not_estimable == 100 - len(known) == 100 - run.rho_summary.used
    if known:
        assert run.rho_summary.coverage == np.mean([low <= rho <= high for low, high in known])


@pytest.mark.slow
def test_a_million_replications_stay_small_and_report_progress():
    shares = []
    tracemalloc.start()
    run = simulate(10, 0.5, 0.5, 30, 1_000_000, 1, progress=shares.append)
    assert run.rho_summary.rmse == pytest.approx(0.0914, abs=4e-4)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200e6
    assert len(shares) > 10
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize(
    "setting",
    [(10, 0.5, 0.5, 30, 10**7), (10, 0.5, 0.5, 10**4, 10**6), (0, 0.5, 0.5), (10, 2, 0.5), (10, 0.5, np.nan)],
)
def test_bad_requests_are_refused(setting):
    with pytest.raises(DataError):
        simulate(*setting)
