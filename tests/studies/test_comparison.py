import json

import numpy as np
import pytest
from scipy import stats

from benchmarks.calibration import covers, groups_differ, rate
from benchmarks.generators import GENERATORS
from cbcore import DataError, compare, fit
from cbcore.studies.comparison.pairwise import letters
from tests.reference import field_table


def test_values_from_r():
    seeds = field_table("crowder.seeds.txt")
    result = compare(seeds.germ, seeds.n, seeds[["gen", "extract"]], pairs="tukey")
    assert (result.f, result.p_value, *result.df) == pytest.approx((8.47112, 0.0011588, 3, 17), rel=5e-5)
    grapes = field_table("hughes.grapes.txt")
    result = compare(grapes.diseased, grapes.total, grapes.trt, grapes.block, pairs="tukey")
    assert (result.f, result.p_value, *result.df) == pytest.approx((117.545, 1.5055e-08, 5, 10), rel=5e-5)
    assert "270 units were pooled into 18 replicates" in result.notes[0]


@pytest.mark.parametrize("groups", [2, 4, 11])
@pytest.mark.slow
def test_against_scipy(groups):
    rng = np.random.default_rng(groups)
    group = np.r_[np.arange(2 * groups) // 2, rng.integers(0, groups, 25)]
    n = rng.integers(10, 30, group.size)
    y = rng.binomial(n, 0.2 + 0.5 * group / groups)
    result, shares = compare(y, n, group, pairs="tukey"), [(y / n)[group == g] for g in range(groups)]
    assert result.p_value == pytest.approx(stats.f_oneway(*shares).pvalue)
    tukey = stats.tukey_hsd(*shares)
    ends = tukey.confidence_interval()
    for pair in result.pairs:
        at = int(pair.first), int(pair.second)
        assert pair.interval == pytest.approx((ends.low[at], ends.high[at]), abs=1e-8)
        assert pair.p_value == pytest.approx(tukey.pvalue[at], rel=3e-3, abs=1e-7)
        assert pair.differs == set(result.groups[at[0]].letters).isdisjoint(result.groups[at[1]].letters)
    assert result.groups[1].analysis.fit == fit(y[group == 1], n[group == 1])


def test_a_missing_plot_matches_least_squares():
    group, block = np.arange(1, 20) % 4, np.arange(1, 20) // 4
    y = np.random.default_rng(1).binomial(30, 0.2 + 0.1 * group + 0.05 * block)
    design = np.c_[np.eye(4)[group], np.eye(5)[block][:, 1:]]
    effects, (full,), *_ = np.linalg.lstsq(design, y / 30)
    (reduced,) = np.linalg.lstsq(np.eye(5)[block], y / 30)[1]
    result = compare(y, 30, group, block, pairs="tukey")
    assert (result.f, *result.df) == pytest.approx(((reduced - full) / 3 / (full / 11), 3, 11))
    assert result.groups[0].mean == pytest.approx(effects[1] + effects[4:].sum() / 5)
    contrast = np.eye(8)[1] - np.eye(8)[0]
    error = np.sqrt(full / 11 * contrast @ np.linalg.inv(design.T @ design) @ contrast / 2)
    margin = stats.studentized_range.ppf(0.95, 4, 11) * error
    assert result.pairs[2].interval == pytest.approx(contrast @ effects + np.array([-margin, margin]))
    assert "lacks 1 replicate" in result.notes[0]


def test_frequencies_equal_repeated_rows():
    y, group, w = np.array([1, 2, 6, 3, 5, 4]), np.array(list("aaabbc")), np.array([2, 3, 1, 4, 2, 0])
    one, other = compare(y, 6, group, weights=w), compare(y.repeat(w), 6, group.repeat(w))
    assert (one.p_value, *one.df) == pytest.approx((other.p_value, *other.df))
    assert one.groups[0].proportion.interval == pytest.approx(other.groups[0].proportion.interval)


@pytest.mark.parametrize(
    ("y", "groups", "blocks", "tested", "phrase"),
    [
        ([1, 2, 3, 5], "aaab", None, True, "One replicate gives no interval"),
        ([0, 0, 3, 5], "aabb", None, True, "every one is full, in 'a'"),
        ([1, 2, 3, 5], "aabb", "wxyz", False, "confounded with blocks"),
        ([1, 2, 3, 5], "aabb", "xxxx", False, "no replication"),
        ([1, 2], "ab", None, False, "no replication"),
        ([0, 0, 6, 6], "aabb", None, True, "too sure"),
        ([0, 0, 0, 0], "aabb", None, False, "do not vary"),
    ],
)
def test_awkward_designs(y, groups, blocks, tested, phrase):
    result = compare(y, 6, list(groups), blocks and list(blocks))
    assert np.isfinite(result.p_value) == tested
    assert phrase in json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("groups", "message"),
    [(["a"] * 3, "have 1"), (["a", "b"], "lengths differ"), (["a", np.nan, "b"], "position 1")],
)
def test_bad_labels(groups, message):
    with pytest.raises(DataError, match=message):
        compare([1, 2, 3], 6, groups)


def test_two_hundred_groups():
    group = np.arange(800) // 4
    y = np.random.default_rng(1).binomial(20, 0.2 + group / 400)
    result = compare(y, 20, group)
    assert result.p_value == pytest.approx(stats.f_oneway(*(y / 20).reshape(200, 4)).pvalue)
    assert len(result.pairs) == 19_900


def test_letters_show_exactly_which_groups_are_alike():
    rng = np.random.default_rng(1)
    for _ in range(100):
        upper = np.triu(rng.random((7, 7)) < rng.random())
        alike, means = upper | upper.T | np.eye(7, dtype=bool), rng.random(7)
        found = letters(alike, means)
        assert [[bool(set(a) & set(b)) for b in found] for a in found] == alike.tolist()
        assert found[means.argmax()][0] == "a"
    assert letters(np.eye(60, dtype=bool), np.arange(60.0)) is None


@pytest.mark.parametrize("generator", GENERATORS, ids=str)
@pytest.mark.slow
def test_honest_under_clustering(generator):
    # Three Monte Carlo errors wider than the targets, which benchmarks/calibration.py measures closely.
    assert rate(covers, 20, 1500, (generator, False)) > 0.905
    assert 0.01 < rate(groups_differ, 16, 1000, (generator, False)) < 0.085
