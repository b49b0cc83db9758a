"""Comparisons across designs, against SciPy, statsmodels, R and brute force."""

import io
import itertools
import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats

from benchmarks.comparison_rates import MEANS, one_way, pair_rates, pairs_apart, term_rates
from benchmarks.fit_rates import BLOCK, GROUP
from benchmarks.generators import TRIAL_GENERATORS
from cbcore import DataError, compare, read
from cbcore.design.trial import trial_from
from cbcore.report.shown import comparison_sheets
from cbcore.studies.comparison import compare_trial
from cbcore.studies.comparison.outcome import Measure, Plots, compare_plots
from cbcore.studies.comparison.ranges import all_pairs
from tests.reference import field_file
from tests.trials import TRIALS


def compared(name, **flags):
    return compare_trial(read(TRIALS / name, **flags).trial)


def three_factors(seed):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(itertools.product("ab", "uvw", "xy", "123"), columns=["f", "g", "h", "block"]).iloc[2:]
    return table.assign(y=rng.binomial(40, rng.uniform(0.2, 0.6, 34) + 0.2 * (table.f == "a")))


@pytest.mark.parametrize(("groups", "df"), [(2, 1), (3, 2), (6, 18), (40, 5), (200, 600)])
def test_the_studentized_range(groups, df):
    t = np.array([0.5, 2, 3.5, 6])
    np.testing.assert_allclose(
        all_pairs(groups).tail(t, df), stats.studentized_range.sf(t * 2**0.5, groups, df), atol=1e-7
    )
    assert stats.studentized_range.sf(all_pairs(groups).critical(df, 0.9) * 2**0.5, groups, df) == pytest.approx(0.1)
    many = all_pairs(groups).tail(np.resize(t, 400), df)
    np.testing.assert_allclose(many[:4], all_pairs(groups).tail(t, df), rtol=1e-3)


def test_terms_against_statsmodels():
    table = three_factors(1)
    terms = {":".join(term.factors): term for term in compare(table.y, 40, table[["f", "g", "h"]], table.block).terms}
    linear = sm.stats.anova_lm(smf.ols("y ~ block + f * g * h", table).fit(), typ=2)
    for name in "fgh":
        assert terms[name].p_value == pytest.approx(linear["PR(>F)"][name])

    def glm(formula):
        return smf.glm(
            f"I(y / 40) ~ block + {formula}", table, family=sm.families.Binomial(), var_weights=np.full(34, 40)
        )

    full = glm("f * g * h").fit()
    for name, null in (("f:g", "f * h + g * h"), ("f:g:h", "(f + g + h) ** 2")):
        p, x = glm(null).fit().mu, glm(f"{null} + {name}").exog
        score = x.T @ (table.y - 40 * p)
        rao = score @ np.linalg.solve(x.T * 40 * p * (1 - p) @ x, score)
        assert terms[name].f == pytest.approx(rao / 2 / (full.pearson_chi2 / full.df_resid), rel=1e-5)
        assert terms[name].df == (2, full.df_resid)


def test_scaled_pairs_by_hand():
    y = np.array([[1, 0, 2, 1], [12, 10, 14, 11], [38, 55, 47, 62], [0, 0, 0, 0]])
    result, p = compare(y.ravel(), 100, np.arange(16) // 4), y.mean(1) / 100
    v, residual = (p * (1 - p))[:3], y[:3] / 100 - p[:3, None]
    phi = (100 * residual**2 / v[:, None]).sum() / 12
    common = p[:2].mean()
    t = (residual**2 - 0.75 * v[:, None] / 100).sum() / (3 * v @ v)
    error = np.sqrt(max(phi / 400 * (v[:2].sum() + 6 * common * (1 - common)) / 4, (v / 100 + t * v**2)[:2].sum() / 4))
    assert result.pairs[0].p_value == pytest.approx(stats.studentized_range.sf((p[1] - p[0]) / error * 2**0.5, 4, 12))
    pull = stats.t.ppf(0.975, 12) ** 2 * phi / 400
    assert result.groups[3].interval == pytest.approx((0, pull / (1 + pull)))


def test_a_lost_plot_is_filled_in_on_the_odds():
    table = pd.read_csv(TRIALS / "lost_plot.csv")
    model = smf.glm("I(diseased / 50) ~ C(block) + treatment", table, family=sm.families.Binomial()).fit()
    everywhere = model.predict(pd.DataFrame({"block": [1, 2, 3, 4], "treatment": "A"}))
    assert compared("lost_plot.csv").groups[0].mean == pytest.approx(everywhere.mean(), rel=1e-5)


def test_split_plot_pairs_use_their_own_errors():
    # Mean squares from R's aov with Error(block:irrigation).
    main, sub, table = 0.019245833, 0.0044347222, pd.read_csv(TRIALS / "split_plot.csv")
    groups = table[["irrigation", "variety"]]
    for main_plot in ("irrigation", 0, table.irrigation):
        result = compare(table.diseased, 50, groups, table.block, main_plot=main_plot, pairs="tukey")
        irrigation, variety = (family.pairs[0] for family in result.families)
        assert irrigation.p_value == pytest.approx(0.07212826)
    assert np.ptp(variety.interval) / 2 == pytest.approx(stats.studentized_range.ppf(0.95, 4, 18) * np.sqrt(sub / 8))
    mixed = (main + 3 * sub) / 4
    df = mixed**2 / ((main / 4) ** 2 / 3 + (3 * sub / 4) ** 2 / 18)
    across = next(pair for pair in result.pairs if (pair.first, pair.second) == ("dry × V1", "wet × V1"))
    assert np.ptp(across.interval) / 2 == pytest.approx(stats.studentized_range.ppf(0.95, 8, df) * np.sqrt(mixed / 4))
    assert not compared("split_plot.csv", main_plot="irrigation").families[0].pairs[0].differs
    assert compared("split_plot.csv").families[0].pairs[0].differs


def test_labelled_main_plots_are_found_with_no_blocks():
    table = pd.read_csv(TRIALS / "split_plot.csv")
    data = read(table.assign(plot=table.irrigation + table.block.astype(str)).drop(columns="block"))
    means = table.groupby(["irrigation", "block"]).diseased.mean()
    assert compare_trial(data.trial).terms[0].p_value == pytest.approx(
        stats.f_oneway(means["dry"], means["wet"]).pvalue
    )


def test_a_site_as_a_treatment_is_tested_against_its_own_blocks():
    blocks = pd.read_csv(TRIALS / "sites.csv").groupby(["site", "block"]).diseased.mean().unstack()
    result = compared("sites.csv", group=["site", "treatment"], block="block")
    assert result.terms[0].p_value == pytest.approx(stats.f_oneway(*blocks.to_numpy()).pvalue)


def test_sites_say_whether_the_ranking_holds():
    assert "The ranking does not hold" in compared("sites.csv").conclusion
    assert "does not show that they stay the same" in compared("blocks_in_years.csv").conclusion


def test_letters_for_each_factor_or_within_the_other():
    assert [(family.factor, family.within) for family in compared("factorial.csv").families] == [
        ("variety", ""),
        ("fungicide", ""),
    ]
    a, b = np.repeat(["a", "b"], 8), np.tile(np.repeat(["u", "v"], 4), 2)
    crossing = compare([9, 11, 10, 8, 40, 38, 41, 39, 41, 37, 40, 42, 10, 12, 9, 8], 50, {"f": a, "g": b})
    assert [(f.factor, f.within, [m.letters for m in f.means]) for f in crossing.families[:2]] == [
        ("f", "u", ["b", "a"]),
        ("f", "v", ["a", "b"]),
    ]
    assert "judged on the odds" in crossing.conclusion


def test_dunnett_against_scipy():
    group = np.r_[np.arange(4).repeat(4), 0, 0, 2]
    y = np.random.default_rng(1).binomial(50, 0.3 + 0.06 * group)
    result = compare(y, 50, group, control=0, pairs="tukey")
    control, *others = ((y / 50)[group == g] for g in range(4))
    expected = stats.dunnett(*others, control=control, random_state=1)
    assert [entry.p_value for entry in result.versus_control] == pytest.approx(expected.pvalue, abs=1e-3)


def test_the_carrot_trial_against_its_control():
    result = compare_trial(read(field_file("wheatley.carrot.txt")).trial)
    best = max(result.versus_control, key=lambda entry: entry.efficacy)
    means = {group.name: group.mean for group in result.groups}
    assert (best.name, best.control, best.differs) == ("T04", "T11", True)
    assert best.efficacy_interval[0] < best.efficacy == 1 - means["T04"] / means["T11"] < best.efficacy_interval[1]
    by_factors = read(field_file("wheatley.carrot.txt"), group=["insecticide", "depth"])
    assert len(compare_trial(by_factors.trial).versus_control) == 10


@pytest.mark.slow
def test_efficacy_intervals_cover_in_either_direction():
    rng, labels = np.random.default_rng(1), np.repeat(["Témoin", "x", "z"], 4)
    covered = []
    for _ in range(150):
        y = rng.binomial(50, rng.beta(*np.repeat([[12, 8], [3, 17], [0.6, 19.4]], 4, axis=0).T))
        lower, higher = (
            compare(counts, 50, labels, good=good).versus_control for counts, good in ((y, "lower"), (50 - y, "higher"))
        )
        assert lower[1].efficacy_interval == pytest.approx(higher[1].efficacy_interval)
        covered += [
            one.efficacy_interval[0] < truth < one.efficacy_interval[1]
            for one, truth in zip(lower, (0.75, 0.95), strict=True)
        ]
    assert 0.91 < np.mean(covered) < 0.995


@pytest.mark.parametrize("y", [[0, 0, 0, 6, 6, 6, 6], [0, 0, 6, 6, 0, 0, 0], [0, 0, 6, 6, 3, 3, 3]])
def test_the_exact_test_by_brute_force(y):
    group = np.array([0, 0, 0, 1, 1, 1, 1] if y[2] == 0 else [0, 0, 1, 1, 2, 2, 2])
    same = group[1:] == group[:-1]
    orders = np.array(list(itertools.permutations(y)))
    days = Plots(np.array(y, dtype=float), trial_from(y, 6, None, group).design, Measure("days", False), 0.95)
    assert compare_plots(days, []).p_value == pytest.approx((np.diff(orders)[:, same] == 0).all(1).mean())


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"control": "z"}, "no group 'z'"),
        ({"main_plot": "group"}, "two or more"),
        ({"pairs": "duncan"}, "'lsd' or 'scott-knott'"),
        ({"good": "up"}, "'higher' or 'lower'"),
    ],
)
def test_bad_choices(more, message):
    with pytest.raises(DataError, match=message):
        compare([1, 2, 3, 4], 6, list("aabb"), **more)


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_any_design_gives_strict_json_and_figures_in_range(seed):
    rng = np.random.default_rng(seed)
    table = three_factors(seed).sample(rng.integers(6, 35), random_state=seed)
    n = rng.integers(1, 30, len(table)) if seed % 2 else 6
    p = rng.choice([0, 0.02, 0.5, 1], 6)[pd.factorize(table.f + table.g)[0]]
    blocks = [None, table.block, table[["h", "block"]]][seed % 3]
    groups = table[["f", "g", "h"][: 2 + (seed % 6 < 2)]]
    main_plot = "f" if blocks is not None and seed % 4 == 0 else None
    result = compare(rng.binomial(n, p, len(table)), n, groups, blocks, main_plot=main_plot, control=table.g.iloc[0])
    assert json.dumps(result.to_dict(), allow_nan=False)
    assert "nan" not in result.conclusion
    for family in (result.outcome.groups, *result.families):
        assert not any(one.mean < one.interval[0] - 1e-9 or one.mean > one.interval[1] + 1e-9 for one in family.means)
        assert all(0 <= one.mean <= 1 for one in family.means)
    saved = pd.read_csv(io.BytesIO(comparison_sheets.groups(result).to_csv()))
    assert saved["Group"].tolist() == [group.name for group in result.groups]
    assert saved["Proportion"].tolist() == pytest.approx([group.proportion.estimate for group in result.groups])


def test_the_groups_export_keeps_its_released_columns():
    header = comparison_sheets.groups(compared("near_zero.csv")).to_csv().decode("utf-8-sig")
    assert header.startswith('Group,Units,Proportion,"95% interval, lower","95% interval, upper",Letters,Mean compared')


def test_the_benchmark_measures_what_compare_reports():
    rng = np.random.default_rng(1)
    for _ in range(10):
        n = rng.integers(17, 84, 24)
        y = rng.binomial(n, rng.beta(2 + 3 * GROUP, 12))
        assert pairs_apart(y, n, one_way(True))[0].tolist() == [p.differs for p in compare(y, n, GROUP, BLOCK).pairs]


@pytest.mark.slow
def test_error_rates_where_treatments_differ():
    # Wider than the targets, which benchmarks/calibration.py measures closely.
    assert pair_rates(200, (MEANS[2], False, TRIAL_GENERATORS[3]))[0] < 0.1
    assert term_rates(100, ("both, adding up", TRIAL_GENERATORS[0]))[1] < 0.11
