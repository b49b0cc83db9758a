"""Intervals, rival models and the posterior against independent answers."""

import json

import numpy as np
import pytest
from scipy import optimize, special, stats

from cbcore import DataError, analyse, correlated_binomial
from cbcore.inference import beta_binomial
from cbcore.inference.surface import JOINT_DROP, surface
from tests.reference import SOYBEAN, UNEQUAL, cases_with, random_rows, row_loglik, rows_of


@cases_with("p_interval")
def test_reference_values(case):
    result = analyse(*rows_of(case)).to_dict()
    assert result["units"] == case["units"]
    for name in ("p_interval", "rho_interval"):
        assert result[name] == pytest.approx(case[name], abs=1e-6)
    assert (result["rho_interval"][0] == 0) == (case["rho_interval"][0] == 0)
    means = [result["posterior"][name]["mean"] for name in ("p", "rho")]
    assert means == pytest.approx(case["uniform_prior_posterior_mean"], abs=1e-5)
    for model in ("binomial", "beta_binomial", "multiplicative"):
        assert {key: result["models"][model][key] for key in case[model]} == pytest.approx(case[model], abs=1e-5)
    assert (result["models"]["beta_binomial"]["rho"] == 0) == (case["beta_binomial"]["rho"] == 0)


@pytest.mark.slow
def test_interval_ends_lie_on_a_brute_force_profile():
    grid = np.r_[np.linspace(0, 1, 1501), np.geomspace(1e-5, 0.01, 200), 1 - np.geomspace(1e-5, 0.01, 200)]
    for seed in range(40):
        y, n = random_rows(seed)
        result = analyse(y, n, level=0.9)
        ends = [(end, row_loglik(y, n, end, grid)) for end in result.p_interval]
        ends += [(end, row_loglik(y, n, grid, end)) for end in result.rho_interval if not np.isnan(end)]
        for end, profile in ends:
            excess = 2 * (result.fit.loglik - profile.max()) - stats.chi2.ppf(0.9, 1)
            assert excess < 0.02 if end in (0, 1) else abs(excess) < 0.02, seed


def test_intervals_on_the_boundaries():
    least = np.exp(-stats.chi2.ppf(0.95, 1) / 2 / 4)
    assert analyse([0] * 4, 6).p_interval == pytest.approx((0, 1 - least))
    assert analyse([6] * 4, 6).p_interval == pytest.approx((least, 1))
    assert analyse([0, 0, 500, 500], 500).rho_interval == pytest.approx((least, 1))
    assert analyse([0] * 4, 6).to_dict()["rho_interval"] is None


def test_standard_errors_match_a_numerical_hessian():
    y, n = UNEQUAL["y"], UNEQUAL["n"]
    result, h = analyse(y, n), 1e-4
    at = np.array([result.fit.p, result.fit.rho])
    steps = h * np.eye(2)
    hessian = [
        [
            sum(i * j * row_loglik(y, n, *(at + i * a + j * b)) for i in (1, -1) for j in (1, -1)) / (4 * h * h)
            for a in steps
        ]
        for b in steps
    ]
    errors = result.standard_errors
    assert (errors.p, errors.rho) == pytest.approx(np.sqrt(np.diag(-np.linalg.inv(hessian))), rel=1e-5)
    on_edge = analyse([2, 3, 4], 6).standard_errors
    assert np.isnan(on_edge.rho)
    assert "boundary" in on_edge.note


def test_proportion_by_hand():
    result = analyse(SOYBEAN, 6).proportion
    p, t = 74 / 120, stats.t.ppf(0.975, 19)
    effective = p * (1 - p) / (np.var(np.array(SOYBEAN) / 6, ddof=1) / 20)
    assert (result.effective_trials, result.design_effect) == pytest.approx((effective, 120 / effective))
    assert [abs(end - p) / np.sqrt(end * (1 - end) / effective) for end in result.interval] == pytest.approx([t, t])
    assert result.binomial_interval == pytest.approx(stats.binomtest(74, 120).proportion_ci(method="wilson"))
    assert analyse([3] * 5, 6).proportion.effective_trials == 30
    assert analyse([0, 6] * 3, 6).proportion.effective_trials == 6


@pytest.mark.slow
def test_no_search_beats_the_rivals():
    for seed in range(30):
        y, n = random_rows(seed)
        models = analyse(y, n).models

        def beta(x, y=y, n=n):
            return -stats.betabinom.logpmf(y, n, *np.exp(x)).sum()

        def altham(x, y=y, n=n):
            all_y = np.arange(n.max() + 1)
            terms = stats.binom.logpmf(all_y, n[:, None], 0.5) + all_y * (x[0] + x[1] * (n[:, None] - all_y) / n.max())
            return -(terms[np.arange(y.size), y] - special.logsumexp(terms, axis=1)).sum()

        for key, loss in (("beta_binomial", beta), ("multiplicative", altham)):
            found = -optimize.minimize(loss, [0, 0], bounds=[(-12, 12)] * 2).fun
            assert found <= models[key].loglik + 1e-5, (seed, key)
            if distribution := models[key].distribution:
                own = sum(np.log(distribution(size)[count]) for count, size in zip(y, n, strict=True))
                assert own == pytest.approx(models[key].loglik, abs=1e-6)


@pytest.mark.parametrize("rho", [0.3, 1e-4])
def test_beta_binomial_distribution(rho):
    size = 1 / rho - 1
    expected = stats.betabinom.pmf(np.arange(51), 50, 0.3 * size, 0.7 * size)
    np.testing.assert_allclose(beta_binomial.distribution(50, 0.3, rho), expected, rtol=1e-8)


def test_criteria_and_a_rival_left_out():
    models = analyse([0, 500_100, 499_000, 1_000_000], 1_000_000).models
    assert "Too costly" in models["multiplicative"].left_out
    assert np.nansum([model.weight for model in models.values()]) == pytest.approx(1)
    cb = analyse(SOYBEAN, 6).models["correlated_binomial"]
    assert (cb.aic, cb.bic) == pytest.approx((4 + 72.883054, 2 * np.log(20) + 72.883054))


@pytest.mark.parametrize("units", [1, 1000, 10**6])
@pytest.mark.parametrize("prior", [(1, 1), (0.1, 0.5), (10_000, 20)])
def test_posterior_where_it_is_exactly_beta(units, prior):
    # With a large n an extreme unit is surely all-or-nothing, and the posterior factorises.
    result = analyse([0, 2000, 5000], 5000, [2 * units, 3 * units, units], p_prior=prior, rho_prior=prior).posterior
    p = stats.beta(prior[0] + 6001 * units, prior[1] + 9002 * units)
    rho = stats.beta(prior[0] + 3 * units, prior[1] + 3 * units)
    for marginal, exact in ((result.p, p), (result.rho, rho)):
        width = np.ptp(exact.interval(0.95))
        assert marginal.mean == pytest.approx(exact.args[0] / sum(exact.args), abs=1e-4 * width)
        assert marginal.interval == pytest.approx(exact.interval(0.95), abs=1e-3 * width)
        np.testing.assert_allclose(marginal.density, exact.pdf(marginal.values), rtol=1e-3)


@pytest.mark.slow
def test_posterior_on_a_ridge_and_without_information():
    y, n, w = rows_of("rare successes")
    p, rho = np.meshgrid((np.arange(1500) + 0.5) * 0.004 / 1500, (np.arange(1500) + 0.5) / 1500)
    loglik = sum(units * row_loglik([count], [n], p, rho) for count, units in zip(y, w, strict=True))
    mass = special.softmax(loglik)
    result = analyse(y, n, w).posterior
    assert (result.p.mean, result.rho.mean) == pytest.approx(((mass * p).sum(), (mass * rho).sum()), rel=1e-4)
    flat = analyse([0, 1, 1], 1, rho_prior=(0.5, 0.5)).posterior
    assert flat.rho.interval == pytest.approx(stats.beta(0.5, 0.5).interval(0.95), abs=1e-4)


def test_expected_frequencies_are_summed_over_units():
    result = analyse(UNEQUAL["y"], UNEQUAL["n"])
    expected = correlated_binomial.pmf(np.arange(13)[:, None], UNEQUAL["n"], UNEQUAL["p"], UNEQUAL["rho"]).sum(1)
    np.testing.assert_allclose(result.frequencies.expected["correlated_binomial"], expected, atol=1e-7)
    large = analyse(*rows_of("large n")).frequencies
    assert large.tops.size <= 34
    assert (large.observed[0], large.observed[-1], large.lows[-1]) == (2, 1, 5000)
    assert [column.sum() for column in large.expected.values()] == pytest.approx([7, 7])


@pytest.mark.parametrize("name", ["soybean", "one unit in a million", "large n", "less variable"])
def test_the_peak_fills_a_fair_part_of_the_surface(name):
    result = analyse(*rows_of(name))
    height = surface(result.sample, result.fit, including=(0.5, 0.5)).height
    assert 0.05 < (height > -JOINT_DROP).mean() < 0.6
    assert height.max() > -0.05


def test_hundreds_of_sizes_give_nearly_the_exact_surface():
    n = np.arange(2, 1500)
    y = correlated_binomial.rvs(n, 0.002, 0.5, random_state=1)
    result = analyse(y, n)
    grid = surface(result.sample, result.fit)
    exact = row_loglik(y, n, grid.p[::20], grid.rho[::20, None]) - result.fit.loglik
    np.testing.assert_allclose(grid.height[::20, ::20], exact, atol=0.02)


@pytest.mark.slow
def test_every_sample_gives_strict_json():
    awkward = [
        ([0], 1),
        ([3], 6),
        ([0, 0], 9),
        ([0, 1], 1),
        ([0, 10**6], 10**6),
        ([5, 5], 10),
        ([1, 0], [10**6, 1]),
    ]
    for y, n in [*awkward, *map(random_rows, range(25))]:
        result = analyse(y, n)
        assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["units"] == len(y)
        assert 2 <= len(result.verdict.sentences) <= 4
        assert "nan" not in str(result.verdict)


@pytest.mark.parametrize("setting", [{"level": 95}, {"seed": -1}, {"p_prior": (0, 1)}, {"rho_prior": 1}])
def test_bad_settings(setting):
    with pytest.raises(DataError):
        analyse(SOYBEAN, 6, **setting)
