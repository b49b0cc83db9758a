"""The tests of clustering and of fit, and the verdict drawn from them."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.fit_rates import false_verdicts, rho_coverage
from cbcore import analyse, correlated_binomial, read
from cbcore.inference.analysis import Analysis
from cbcore.inference.resampling import SUBSAMPLE_UNITS
from cbcore.intake.examples import GERMINATION
from cbcore.model.sample import tally
from cbcore.report.study import analyse_dataset
from tests.reference import SOYBEAN, field_file, rows_of

DOGWOOD = (range(11), 10, np.add([92, 15, 16, 13, 6, 9, 9, 5, 2, 1, 0], [63, 20, 8, 9, 4, 12, 6, 13, 7, 12, 7]))
CLUSTERED = (correlated_binomial.rvs(10, 0.5, 0.5, size=200, random_state=1), 10)


@pytest.mark.parametrize(
    ("rows", "kind", "phrases"),
    [
        (
            "soybean",
            "inconclusive",
            [
                "The overall proportion is 62%",
                "no clear evidence of all-or-nothing",
                "no clear evidence of all-or-nothing",
            ],
        ),
        (
            DOGWOOD,
            "cb_misfits",
            ["strongly clustered", "not fit", "quote 23%, not", "beta-binomial fits much better"],
        ),
        ("crowder", "smooth_variation", ["more than chance", "although ρ is estimated at 0.", "cannot describe"]),
        (
            "less variable",
            "too_even",
            ["more even than chance", "competition", "cannot describe", "multiplicative"],
        ),
        ("pyrethrum", "cb_misfits", ["quote 91%"]),
        (CLUSTERED, "cb_fits", ["clustered", "correlated binomial fits"]),
        (([0] * 5, 6), "no_variation", ["proportion is 0%", "ρ cannot be estimated"]),
        (([4], 6), "one_unit", ["4 of 6", "cannot"]),
        (([0, 1, 1], 1), "single_trials", ["ρ cannot"]),
    ],
)
def test_verdicts(rows, kind, phrases):
    verdict = analyse(*(rows_of(rows) if isinstance(rows, str) else rows)).verdict
    assert verdict.kind == kind
    for phrase in phrases:
        assert phrase in str(verdict)


def test_the_soybean_verdict_does_not_hang_on_the_seed():
    assert {analyse(SOYBEAN, 6, seed=seed).verdict.kind for seed in range(15)} == {"inconclusive"}


def test_the_verdict_points_to_groups():
    assert "pooled over 'year'" in Analysis(tally(*DOGWOOD), pooled_over=("year",)).verdict.sentences[3]


def test_likelihood_ratio_and_tau():
    result = analyse(SOYBEAN, 6)
    assert result.rho_test.p_value == pytest.approx(stats.chi2.sf(2 * (36.986878 - 36.441527), 1) / 2, abs=1e-6)
    (full,) = result.extreme_units
    assert (full.count, full.units, full.tau) == (6, 3, pytest.approx(20 * 0.0863572 / 3))


def test_dispersion_agrees_with_chi_square_where_that_is_valid():
    n = np.arange(100, 130)
    y = stats.binom.rvs(n, 0.4, random_state=4)
    pearson = stats.chi2_contingency([y, n - y])
    result = analyse(y, n).dispersion
    assert result.ratio == pytest.approx(pearson.statistic / 29)
    assert result.p_value == pytest.approx(2 * min(pearson.pvalue, 1 - pearson.pvalue), abs=0.04)


@pytest.mark.parametrize("n", [np.full(20, 10), np.resize([5, 12, 30], 20)], ids=["equal", "unequal"])
@pytest.mark.slow
def test_goodness_of_fit_is_calibrated_and_has_power(n):
    rng = np.random.default_rng(2)
    null = [analyse(correlated_binomial.rvs(n, 0.4, 0.3, random_state=rng), n).goodness_of_fit for _ in range(100)]
    assert stats.kstest([test.p_value for test in null], "uniform").pvalue > 0.01
    smooth = [analyse(stats.betabinom.rvs(n, 1, 1, random_state=rng), n).goodness_of_fit for _ in range(20)]
    assert np.mean([test.p_value < 0.05 for test in smooth]) > 0.6


def test_huge_samples_are_tested_whole_unless_their_sizes_are_many():
    many = analyse(range(7), 6, np.array([1, 6, 15, 20, 15, 6, 1]) * 10**9).goodness_of_fit
    assert (many.units, many.p_value) == (64 * 10**9, 1)
    n = np.arange(10, 3000)
    assert analyse(n // 2, n).goodness_of_fit.units == SUBSAMPLE_UNITS


def test_the_verdict_within_a_design():
    mead = analyse_dataset(read(field_file("mead.germination.txt")), 0.95)
    assert (mead.dispersion.ratio, mead.within_design.dispersion.ratio) == pytest.approx((17.3, 1.12), rel=0.005)
    assert str(mead.within_design.verdict).startswith("About 37% of seeds germinated")


def test_the_germination_example_recovers_its_rho():
    within = analyse_dataset(read(GERMINATION.text.encode()), 0.95).within_design
    assert within.verdict.kind == "cb_fits"
    assert 0 < within.rho_interval[0] < 0.15 < within.rho_interval[1]
    assert within.group_p == pytest.approx([0.40, 0.50, 0.72, 0.85], abs=0.05)
    for expected in within.rival_frequencies.expected.values():
        assert expected.sum() == pytest.approx(48)


def test_a_large_design_is_tested_on_a_part():
    group = np.arange(6000) // 20
    y = stats.betabinom.rvs(50, 4, 4, size=6000, random_state=1)
    within = analyse(y, 50, groups=group).within_design
    assert (within.verdict.warns, within.goodness_of_fit.units) == (True, 400)


@pytest.mark.slow
def test_rates_within_a_design():
    # Wider than the targets, which benchmarks/calibration.py measures closely.
    assert false_verdicts(30, (20, "0% to 99%", False)) < 0.15
    assert rho_coverage(40, ((25, 0.3), "20% to 80%", False)) > 0.84
