import numpy as np
import pytest

from cbcore import correlated_binomial, em, fit
from cbcore.inference.analysis import Analysis
from cbcore.lessons import em_lesson, explore
from cbcore.lessons.courses import Course
from cbcore.model.em import em_runs
from cbcore.model.sample import tally
from cbcore.studies.simulation import Scenario
from tests.reference import SOYBEAN, rows_of


def test_explored_distributions():
    scenario = Scenario(12, 0.3, 0.4)
    found, exact = explore.distributions(scenario, True), correlated_binomial(12, 0.3, 0.4)
    np.testing.assert_allclose(found["correlated_binomial"].mass, exact.pmf(range(13)))
    assert found["correlated_binomial"].at_least(5) == pytest.approx(exact.sf(4))
    for key in ("correlated_binomial", "beta_binomial"):
        assert (found[key].mean, found[key].variance) == pytest.approx((exact.mean(), exact.var()))


def test_a_field_keeps_its_random_numbers_and_follows_cb():
    plain, half, whole = (explore.draw_field(8, 0.5, rho, 3) for rho in (0, 0.5, 1))
    assert (half.plants[~half.as_one] == plain.plants[~half.as_one]).all()
    assert (half.plants[half.as_one] == whole.plants[half.as_one]).all()
    result = fit(np.concatenate([explore.draw_field(8, 0.3, 0.4, seed).counts for seed in range(400)]), 8)
    assert (result.p, result.rho) == pytest.approx((0.3, 0.4), abs=0.02)


def test_the_lesson_shows_the_real_step():
    sample, run = tally(SOYBEAN, 6), em(SOYBEAN, 6)
    step = Course(Analysis(sample)).working(run, 3)
    (term,) = step.terms
    as_one = step.rho * term.side
    assert term.units.tau == pytest.approx(as_one / (as_one + (1 - step.rho) * term.binomial))
    assert (step.sums.p, step.sums.rho) == pytest.approx((run.path.p[3], run.path.rho[3]))
    assert "All 25 starts" in em_lesson.starts_status(
        em_runs(sample, em_lesson.GRID_OF_STARTS, 1000, 1e-8), fit(SOYBEAN, 6)
    )
    assert "hit the cap" in em_lesson.run_status(em(SOYBEAN, 6, max_iter=2), fit(SOYBEAN, 6))
    flat = rows_of("exactly binomial")
    assert "still creeping" in em_lesson.run_status(em(*flat), fit(*flat))
