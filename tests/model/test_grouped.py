"""The logistic solver, and CB within a design, against statsmodels and direct search."""

import warnings

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, special, stats

import cbcore
from benchmarks.fit_rates import rho_coverage
from cbcore.model.em import grouped_runs
from cbcore.model.logistic import ModelMatrix, logistic
from cbcore.model.pmf import draw, log_choose
from tests.reference import SOYBEAN, random_rows


def random_trial(seed):
    """Small and awkward: lost plots, unequal n, groups near 0% and 100%."""
    rng = np.random.default_rng(seed)
    groups, reps = rng.integers(2, 6), rng.integers(2, 6)
    group, block = np.divmod(np.flatnonzero(rng.random(groups * reps) > 0.1), reps)
    block = block * (seed % 2)
    top = rng.choice([3, 6, 25, 100])
    n = rng.integers(1, top + 1, group.size) if seed % 3 == 0 else np.full(group.size, top)
    p = special.expit(
        rng.normal(0, 2, groups)[group] + rng.normal(0, 0.5 + (seed % 5 == 0), group.size if seed % 4 < 2 else 1)
    )
    return draw(rng, n, p, rng.choice([0, 0.1, 0.3, 0.7]), n.shape), n, group, block


def dummies(group, block):
    return np.c_[group[:, None] == np.unique(group), block[:, None] == np.unique(block)[1:]] * 1.0


def cb_loglik(y, n, log_odds, rho):
    log_p, log_q = special.log_expit(log_odds), special.log_expit(-log_odds)
    end = np.where(y == 0, log_q, np.where(y == n, log_p, -np.inf))
    return np.logaddexp(np.log1p(-rho) + log_choose(n, y) + y * log_p + (n - y) * log_q, np.log(rho) + end).sum()


def beta_loglik(y, n, log_odds, rho):
    a, b = special.expit(log_odds) * (1 / rho - 1), special.expit(-log_odds) * (1 / rho - 1)
    return (log_choose(n, y) + special.betaln(a + y, b + (n - y)) - special.betaln(a, b)).sum()


def searched(loglik, y, n, x, rng, starts, rho=None):
    def loss(point):
        return -loglik(y, n, x @ point[1:], point[0] if rho is None else rho)

    bounds = [(1e-5, 1 - 1e-5)] + [(-25, 25)] * x.shape[1]
    points = (np.r_[rng.uniform(0.02, 0.9), rng.normal(0, 2, x.shape[1])] for _ in range(starts))
    return -min(optimize.minimize(loss, point, method="L-BFGS-B", bounds=bounds).fun for point in points)


@pytest.mark.parametrize("seed", range(5))
def test_logistic_against_statsmodels(seed):
    rng = np.random.default_rng(seed)
    group, block, x = np.arange(60) % 5, rng.integers(0, 3, 60), rng.normal(size=60)
    trials = rng.uniform(1, 40, 60)
    successes = trials * rng.beta(2, 3, (2, 60))
    factors = ModelMatrix.of(group, block, block)  # the repeat is aliased
    terms = ModelMatrix(factors.level, np.vstack([factors.columns, x]))
    for ours, counts in zip(logistic(terms, successes, trials).p, successes, strict=True):
        with warnings.catch_warnings(action="ignore"):
            model = sm.GLM(np.c_[counts, trials - counts], np.c_[dummies(group, block), x], sm.families.Binomial())
            np.testing.assert_allclose(ours, model.fit(tol=1e-13).mu, rtol=1e-8)
    assert terms.rank == 8


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.slow
def test_with_one_group_it_is_the_one_sample_fit(seed):
    y, n = (np.array(SOYBEAN), 6) if seed == 0 else random_rows(seed)
    analysis = cbcore.analyse(y, n, groups=["a"] * len(y))
    within, fit = analysis.within_design, analysis.fit
    assert (within is None) == (np.isnan(fit.rho) or len(y) == 1) == bool(analysis.why_pooled)
    if within:
        assert (within.group_p[0], within.rho, within.loglik) == pytest.approx((fit.p, fit.rho, fit.loglik), abs=1e-8)
        assert (within.rho in (0, 1)) == (fit.rho in (0, 1))
        assert within.rho_interval == pytest.approx(analysis.rho_interval, abs=1e-4)
        for key, model in within.models.items():
            assert model.aic == pytest.approx(analysis.models[key].aic, abs=1e-3)
        (run,) = grouped_runs(within.grouped, [(0.3, 0.6)], 8, 0)
        plain = cbcore.em(y, n, start=(0.3, 0.6), max_iter=8, tol=0).path
        steps = min(len(plain), len(run.path))
        np.testing.assert_allclose(run.path.tolist()[:steps], plain.tolist()[:steps], atol=1e-7)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.slow
def test_no_step_goes_down_and_no_search_beats_the_fit(seed):
    y, n, group, block = random_trial(seed)
    analysis, rng = cbcore.analyse(y, n, groups=group, blocks=block if block.any() else None), np.random.default_rng(1)
    within, x = analysis.within_design, dummies(group, block)
    if within is None:
        assert analysis.why_pooled
        return
    for run in grouped_runs(within.grouped, [(0.5, 0.5), (0.05, 0.9), (0.9, 0.02)], 30, 1e-10):
        assert np.diff(run.path.loglik).min() > -1e-9
        assert run.loglik < within.loglik + 1e-8
    assert searched(cb_loglik, y, n, x, rng, 3) < within.loglik + 1e-6
    assert searched(beta_loglik, y, n, x, rng, 1) < within.models["beta_binomial"].loglik + 1e-4
    rows = within.grouped.rows
    assert rows.w @ cbcore.correlated_binomial.logpmf(rows.y, rows.n, within.row_p, within.rho) == pytest.approx(
        within.loglik
    )


def test_the_interval_ends_lie_on_the_profile():
    y, n, group, block = random_trial(7)
    within = cbcore.analyse(y, n, groups=group, blocks=block).within_design
    x, z = dummies(group, block), stats.norm.ppf(0.975)
    allowance = 1.5 * (np.linalg.matrix_rank(x) - 1) / np.sqrt(np.sum(n + 0 * y))
    ends = [(end, root) for end, root in zip(within.rho_interval, (z, z + allowance), strict=True) if 0 < end < 1]
    assert ends
    for end, root in ends:
        height = searched(cb_loglik, y, n, x, np.random.default_rng(1), 4, end)
        assert 2 * (within.loglik - height) == pytest.approx(root**2, abs=1e-3)


@pytest.mark.slow
def test_the_interval_covers_with_small_units_in_blocks():
    assert rho_coverage(40, ((6, 0.6), "0% to 99%", True)) >= 0.9


def test_groups_at_the_ends_say_nothing_about_rho():
    alone = cbcore.analyse(SOYBEAN, 6, groups=["a"] * 20).within_design
    beside = cbcore.analyse(SOYBEAN + [0] * 5 + [6] * 5, 6, groups=list("a" * 20 + "b" * 5 + "c" * 5)).within_design
    assert beside.group_p[1:].tolist() == [0, 1]
    for name in ("rho", "loglik", "rho_interval"):
        assert getattr(beside, name) == pytest.approx(getattr(alone, name))
    assert beside.dispersion.ratio == pytest.approx(cbcore.analyse(SOYBEAN, 6).dispersion.ratio)


@pytest.mark.parametrize(
    ("y", "n", "groups", "reason"),
    [
        ([0, 0, 6, 6], 6, "aabb", "0% or 100%"),
        ([1, 4, 5], 6, "abc", "no replication"),
        ([0, 1, 1, 0], 1, "aabb", "one individual each"),
        ([1, 2] * 501, 6, np.arange(1002) // 2, "more than 500 groups"),
    ],
)
def test_a_plain_reason_and_the_pooled_fit(y, n, groups, reason):
    result = cbcore.analyse(y, n, groups=list(groups)).to_dict()
    assert (result["within_design"], result["p"]) == (None, cbcore.fit(y, n).p)
    assert reason in result["why_pooled"]
    assert reason in result["verdict"]


def test_frequencies_equal_repeated_rows_and_cost_no_more():
    y, group, w = np.array([0, 2, 3, 6, 1, 4, 6]), np.array(list("aaaabbb")), np.array([3, 5, 4, 2, 6, 3, 1])
    one, other = cbcore.analyse(y, 6, w, groups=group), cbcore.analyse(y.repeat(w), 6, groups=group.repeat(w))
    assert one.within_design.to_dict() == other.within_design.to_dict()
    huge = cbcore.analyse(y, 6, w * 10**9, groups=group).within_design
    assert (huge.rho, huge.goodness_of_fit.units) == (pytest.approx(one.within_design.rho), 24 * 10**9)
