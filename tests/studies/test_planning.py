from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import cbcore
from benchmarks.generators import GENERATORS, Generator
from cbcore import DataError, analyse, compare
from cbcore.inference.proportion import intraclass_correlation
from cbcore.model.sample import tally
from cbcore.studies.planning import Difference, Margin, plan
from tests.trials import HANDOVER


@pytest.mark.parametrize("generator", GENERATORS, ids=str)
@pytest.mark.slow
def test_simulated_trials_keep_the_promise(generator):
    rng, n = np.random.default_rng(1), generator.n
    margin = min(0.06, generator.p / 3)
    k = plan(Margin(margin), n, generator.p, generator.rho).units
    y = generator.counts(rng, np.full((4000, k), n))
    assert 0.94 < np.mean(np.abs(y.mean(1) / n - generator.p) <= margin) < 0.975
    widths = [np.ptp(analyse(counts, n).proportion.interval) for counts in y[:200]]
    assert np.mean(widths) / 2 == pytest.approx(margin, rel=0.08)

    other = replace(generator, p=generator.p + 0.1)
    k = plan(Difference(other.p, 0.8), n, generator.p, generator.rho).units
    test = stats.ttest_ind(*(one.counts(rng, np.full((4000, k), n)) for one in (generator, other)), axis=1)
    assert 0.78 < np.mean(test.pvalue < 0.05) < 0.86


def test_known_sample_sizes():
    # A standardised difference of 0.5 needs 64 a group for 80% power.
    assert Difference(0.5 + 0.25 / np.sqrt(4.25), 0.8).units(1, 0.5 - 0.25 / np.sqrt(4.25), 0) == 64
    result = plan(Margin(0.05), 10, 0.5, 1)
    assert (result.units, result.units_if_independent, result.design_effect) == (387, 41, 10)
    assert Difference(0.99).units(10**6, 0.01, 0) == 2


@pytest.mark.parametrize("generator", GENERATORS, ids=str)
def test_the_correlation_needs_no_model(generator):
    rng = np.random.default_rng(1)
    n = generator.sizes(rng, 20_000, unequal=True)
    groups = [tally(one.counts(rng, n), n) for one in (generator, replace(generator, p=0.9))]
    assert intraclass_correlation(groups) == pytest.approx(generator.rho, abs=0.015)


@pytest.mark.parametrize(
    ("goal", "p"), [(Difference(0.5), 0.5), (Margin(0), 0.5), (Margin(1e-9), 0.5), (Margin(0.1), 0)]
)
def test_impossible_goals(goal, p):
    with pytest.raises(DataError):
        plan(goal, 10, p, 0.1)


@pytest.mark.parametrize(
    ("p", "other", "treatments", "generator"),
    [
        (0.5, 0.65, 6, Generator("beta-binomial", 50, 0.5, 0.05)),
        (0.2, 0.6, 6, Generator("CB", 10, 0.5, 0.3)),
        (0.01, 0.1, 6, Generator("binomial", 50, 0.5, 0)),
        (0.999, 0.95, 2, Generator("binomial", 50, 0.5, 0)),
    ],
    ids=str,
)
@pytest.mark.slow
def test_the_letters_have_the_promised_power(p, other, treatments, generator):
    k = plan(Difference(other, 0.8, treatments=treatments), generator.n, p, generator.rho).units
    group, rng = np.arange(treatments).repeat(k), np.random.default_rng(1)
    means, n = np.r_[p, other, np.full(treatments - 2, (p + other) / 2)][group], np.full(group.size, generator.n)
    pairs = (compare(generator.counts(rng, n, means), n, group).pairs for _ in range(150))
    assert 0.74 < np.mean([bool(found) and found[0].differs for found in pairs]) < 0.97


def test_more_treatments_need_more_plots():
    plots = [
        Difference(0.65, treatments=count, pairs="tukey", blocks=False).units(50, 0.5, 0.05)
        for count in (None, 2, 6, 30)
    ]
    assert plots[0] == plots[1] < plots[2] < plots[3]


def test_a_plan_in_blocks_takes_its_variation_from_within_them():
    study = cbcore.study(HANDOVER / "strong_blocks.csv")
    typed = {"difference": 1, "p": 56, "other": 38}
    assert study.planned(typed).result.units == 5  # simulated, 4 blocks have 78% power and 8 have 99%
    assert study.planned(typed | {"blocks": 0}).result.units > 30


def test_a_classical_plan_is_rs_power_t_test():
    # power.t.test(delta = asin(sqrt(0.4)) - asin(sqrt(0.2)), sd = sqrt(3.45 / 200), power = 0.8) gives n = 6.7.
    assert Difference(0.4, treatments=2, pairs="tukey", blocks=False, transform="arcsine").units(50, 0.2, 0.05) == 7


def test_the_other_treatments_raise_the_classical_error():
    low, high = (Difference(0.001, treatments=6, pairs="tukey", rest=rest).units(50, 0.1, 0) for rest in (0.05, 0.5))
    assert 2 * low <= high


@pytest.mark.parametrize(
    ("pairs", "other", "is_promised"), [("scaled", 30, True), ("scaled", 0.1, False), ("scott-knott", 30, False)]
)
def test_a_plan_says_what_it_cannot_promise(pairs, other, is_promised):
    study = cbcore.study(HANDOVER / "strong_blocks.csv", pairs=pairs)
    assert ("cannot promise" not in study.planned({"difference": 1, "other": other}).caution) == is_promised
