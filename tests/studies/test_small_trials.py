"""The smallest and commonest trials get sensible numbers."""

import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.proportion import proportion_confint

from benchmarks import small_trials
from cbcore import analyse, compare, study
from cbcore.inference.odd_units import deletion_test
from cbcore.model.logistic import ModelMatrix
from tests.trials import EVERYDAY


@pytest.mark.parametrize("units", [2, 3, 4, 8])
@pytest.mark.parametrize("n", [25, 100])
def test_one_failure_more_or_less_moves_no_limit_by_a_leap(units, n):
    """A failure moves the mean by 1 / N, and its standard error by at most as much."""
    rng, most = np.random.default_rng(units + n), (stats.t.ppf(0.975, units - 1) + 10) / (units * n)
    for _ in range(10):
        failures, limits = np.zeros(units, dtype=int), []
        for unit in rng.integers(0, units, 3):
            limits.append(analyse(n - failures, n).proportion.interval)
            assert analyse(failures, n).proportion.interval == pytest.approx(1 - np.array(limits[-1][::-1]))
            failures[unit] += 1
        assert np.abs(np.diff(limits, axis=0)).max() < most


def test_a_groups_mean_joins_up_at_100_percent():
    rng, group = np.random.default_rng(1), np.arange(12) // 4
    for others in rng.binomial(100, 0.8, (20, 8)):
        perfect, nearly = (compare([first, 100, 100, 100, *others], 100, group).groups[0] for first in (100, 99))
        assert 0 < perfect.interval[0] - nearly.interval[0] < 0.02


def test_units_that_agree_exactly_get_the_binomial_interval():
    assert analyse([91, 91], 100).proportion.interval == pytest.approx(proportion_confint(182, 200, method="wilson"))


def test_two_groups_have_one_p_and_it_is_that_of_the_letters():
    rng = np.random.default_rng(2)
    for replicates, in_blocks in zip(rng.integers(2, 6, 40), rng.random(40) < 0.5, strict=True):
        group, block = np.divmod(np.arange(2 * replicates), replicates)
        n = rng.integers(20, 60, group.size)
        result = compare(rng.binomial(n, rng.random(2)[group]), n, group, block if in_blocks else None)
        (pair,), (shown,) = result.pairs, re.findall(r"P [=<] ([\d.]+\d)", result.conclusion)
        assert float(shown) == pytest.approx(max(pair.p_value, 0.001), abs=0.0051)
        assert pair.differs == (pair.p_value < 0.05) == (result.groups[0].letters != result.groups[1].letters)
        assert pair.differs == (pair.interval[0] * pair.interval[1] > 0)


def quasi_binomial(table, formula):
    return smf.glm(f"y + I(50 - y) ~ {formula}", table, family=sm.families.Binomial()).fit()


def test_two_treatments_get_the_quasi_binomial_f_test_or_the_binomial_one_if_that_is_less_sure():
    for y in ([20, 31, 25, 33, 38, 29], [33, 34, 35, 38, 39, 39]):
        table = pd.DataFrame({"y": y, "group": list("aaabbb")})
        null, full = quasi_binomial(table, "1"), quasi_binomial(table, "group")
        deviance = null.deviance - full.deviance
        expected = max(stats.f.sf(deviance / (full.pearson_chi2 / 4), 1, 4), stats.chi2.sf(deviance, 1))
        assert compare(y, 50, table.group).pairs[0].p_value == pytest.approx(expected, rel=1e-6)


def test_the_benchmarks_quasi_binomial_test_is_the_usual_one():
    table = pd.DataFrame({"y": [33, 30, 37, 43, 45, 41], "group": [0, 0, 0, 1, 1, 1], "block": [0, 1, 2] * 2})
    null, full = quasi_binomial(table, "C(block)"), quasi_binomial(table, "C(block) + group")
    expected = stats.f.sf((null.deviance - full.deviance) / (full.pearson_chi2 / 2), 1, 2)
    y, group, block = table.to_numpy().T
    assert small_trials.quasi_binomial_p(y, 50, group, block) == pytest.approx(expected)


def test_tukey_is_the_classical_analysis_whatever_the_n():
    rng = np.random.default_rng(3)
    table = pd.DataFrame({"a": list("xy") * 9, "b": list("uuvvww") * 3, "n": rng.integers(5, 80, 18)})
    table["y"] = rng.binomial(table.n, 0.4)
    expected = sm.stats.anova_lm(smf.ols("I(y / n) ~ a * b", table).fit(), typ=2)["PR(>F)"][:3]
    terms = compare(table.y, table.n, table[["a", "b"]], pairs="tukey").terms
    assert [term.p_value for term in terms] == pytest.approx(expected.tolist())


@pytest.mark.parametrize("flip", [False, True])
def test_a_level_at_0_or_100_percent_is_not_averaged_into_the_other_factor(flip):
    table = pd.read_csv(EVERYDAY / "mock_zero.csv")
    y, live = 20 - table.diseased if flip else table.diseased, table.inoculum != "Mock"
    result, alone = compare(y, 20, table[["inoculum", "variety"]]), compare(y[live], 20, table.variety[live])
    (family,) = (family for family in result.families if family.factor == "variety")
    assert (family.within, [one.mean for one in family.means]) == ("Inoculated", [one.mean for one in alone.groups])
    assert result.terms[1].p_value == pytest.approx(alone.p_value)
    assert f"'Mock' is at {100 * flip}% throughout" in result.conclusion


def test_the_outlier_test_is_statsmodels_on_the_angles():
    y, group = np.array([40, 25, 47, 4, 20, 31, 12, 25, 33, 45, 28, 38]), np.arange(12) // 4
    angles = np.arcsin(np.sqrt((y + 3 / 8) / (50 + 3 / 4)))
    one_lot = sm.OLS(angles, np.ones(12)).fit().outlier_test()[:, 2]
    assert deletion_test(y, np.full(12, 50), np.ones(12), ModelMatrix.of(0 * group))[0] == pytest.approx(one_lot)


def test_a_slip_is_named_beside_the_answer_and_nothing_is_left_out():
    found = study(EVERYDAY / "typing_slip.csv")
    (odd,) = found.to_dict()["odd_units"]
    assert odd == {"lines": [4], "labels": {"rep": "3"}, "count": 9, "n": 100, "expected": pytest.approx(92, abs=0.1)}
    assert "Line 4 (rep 3) has 9 of 100, where the rest suggest about 92." in found.answer
    assert "multiplicative" not in found.answer
    in_groups = study(
        pd.DataFrame({"lot": list("aaaabbbb"), "dead": [92, 90, 9, 94, 50, 53, 47, 55]}), n=100, group="lot"
    )
    assert in_groups.opening()[1].sentences[0].startswith("Row 3 (lot a) has 9 of 100")
    assert found.to_dict()["successes"] == 285


def by_name(value):
    """With every list of named entries in one order."""
    if isinstance(value, dict):
        return {key: by_name(item) for key, item in value.items() if key not in ("data", "pairs", "plots", "lines")}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return sorted(map(by_name, value), key=repr)
    return float(f"{value:.4g}") if isinstance(value, float) and abs(value) > 1e-9 else value and repr(value)[:6]


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("row_order.csv", {"group": ["treatment", "variety"], "block": "block"}),
        ("mock_zero.csv", {"group": ["inoculum", "variety"]}),
        ("doses_in_two_blocks.csv", {"group": "strain", "dose": "dose", "block": "block"}),
    ],
)
def test_the_order_of_the_rows_changes_nothing(name, flags):
    table = pd.read_csv(EVERYDAY / name)
    first, *others = (study(table.sample(frac=1, random_state=seed), **flags).to_dict() for seed in range(3))
    for other in others:
        assert other["answer"] == first["answer"]
        for key in ("dispersion", "goodness_of_fit"):
            assert other["within_design"][key]["p_value"] == first["within_design"][key]["p_value"]
        assert by_name(other["within_design"]) == by_name(first["within_design"])
        assert by_name(other["comparison"]["groups"]) == by_name(first["comparison"]["groups"])


def test_times_are_compared_as_logs():
    progress = study(EVERYDAY / "slow_lots.csv", group="lot").to_dict()["progress"]
    plots, compared = pd.DataFrame(progress["plots"]), progress["figures"]["mean_time"]
    logs = [np.log(own) for _, own in plots.groupby("group").mean_time]
    assert [group["mean"] for group in compared["groups"]] == pytest.approx(np.exp(np.mean(logs, axis=1)))
    assert compared["pairs"][-1]["p_value"] == pytest.approx(stats.tukey_hsd(*logs).pvalue[4, 5], abs=1e-6)
    assert compared["pairs"][-1]["difference"] == pytest.approx(-np.diff(np.exp(np.mean(logs[4:], axis=1)))[0])
