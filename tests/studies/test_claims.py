"""A comparison claims only what its trial shows, on random small designs with empty cells and groups at the ends."""

import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats

from benchmarks import trial_rates
from cbcore import compare, read
from cbcore.studies.comparison import compare_trial
from cbcore.studies.planning import Difference
from tests.trials import PITFALLS, TRIALS

SEEDS = range(60)


def random_trial(seed):
    rng = np.random.default_rng(seed)
    shape = (rng.integers(2, 5), 1 + seed % 2, rng.integers(2, 5))
    table = pd.DataFrame(np.indices(shape).reshape(3, -1).T, columns=["f", "g", "block"])
    table = table[(rng.random(len(table)) > rng.choice([0, 0.2])) | ((table.block == 0) & (table.g == 0))]
    p = rng.choice([0, 0.03, 0.2, 0.5, 0.9, 1], shape[:2])[table.f, table.g]
    n = rng.choice([6, 25, 100], len(table)) if seed % 3 == 0 else np.full(len(table), rng.choice([10, 50]))
    odds = np.exp(rng.normal(0, 0.7, shape[2]))[table.block]
    return table.assign(n=n, y=rng.binomial(n, p * odds / (p * odds + (1 - p))))


def compared(table, seed):
    blocks = table.block if seed % 4 else None
    main_plot = "f" if seed % 8 == 1 else None
    return compare(table.y, table.n, table[["f", "g"]], blocks, main_plot=main_plot)


def cell(table):
    return table.f.astype(str) + " × " + table.g.astype(str)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_a_mean_stays_near_its_plots(seed):
    table = random_trial(seed)
    result = compared(table, seed)
    for group in result.groups:
        shares = (table.y / table.n)[cell(table) == group.name]
        assert shares.min() - 0.15 <= group.mean <= shares.max() + 0.15
        if group.name in result.outcome.unadjusted:
            assert group.mean == pytest.approx(group.proportion.estimate)
            assert "cannot be estimated" in " ".join(result.notes)
    assert all(pair.interval[0] < pair.interval[1] for pair in result.pairs)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_more_extreme_data_keep_a_difference(seed):
    table = random_trial(seed)
    for at, pair in enumerate(compared(table, seed).pairs[:6]):
        if pair.differs:
            high, low = (pair.first, pair.second)[:: 1 if pair.difference > 0 else -1]
            raised = table.assign(y=np.where(cell(table) == high, table.n, table.y))
            for further in (raised, raised.assign(y=np.where(cell(table) == low, 0, raised.y))):
                assert compared(further, seed).pairs[at].differs


@pytest.mark.parametrize("seed", SEEDS)
def test_the_sentences_agree_with_the_letters(seed):
    result = compared(random_trial(seed), seed)
    for family in (result.outcome.groups, *result.families):
        letters = {one.name: set(one.letters) for one in family.means}
        assert all(pair.differs == letters[pair.first].isdisjoint(letters[pair.second]) for pair in family.pairs)
        assert all(pair.differs == (pair.interval[0] > 0 or pair.interval[1] < 0) for pair in family.pairs)
    # A group that stands beside the factorial is no level of a factor.
    beside = {family.means[-1].name for family in result.families if result.outcome.beside}
    apart = {one.factor for one in result.families for pair in one.pairs if pair.differs and pair.second not in beside}
    assert set(re.findall(r"(?:a clear effect of|Some pairs in) '(\w)'", result.conclusion)) <= apart
    assert not set(re.findall(r"no clear effect of '(\w)'", result.conclusion)) & apart
    if not result.families:
        says_so = bool(re.search(r"pairs clearly apart|The two \w+ differ|separates", result.conclusion))
        assert says_so == any(pair.differs for pair in result.pairs)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_the_order_of_the_rows_does_not_matter(seed):
    table = random_trial(seed)
    one, other = compared(table, seed), compared(table.sample(frac=1, random_state=seed), seed)

    def figures(result):
        found = {group.name: (group.mean, *group.interval) for group in result.groups}
        return np.hstack([result.p_value, *map(found.get, sorted(found)), [term.f for term in result.terms]])

    np.testing.assert_allclose(figures(one), figures(other), rtol=1e-3, atol=1e-4)
    assert {g.name: g.letters for g in one.groups} == {g.name: g.letters for g in other.groups}
    # A figure that ends in a 5 may round either way.
    assert re.sub(r"[\d.]+", "", one.conclusion) == re.sub(r"[\d.]+", "", other.conclusion)


@pytest.mark.parametrize("pairs", ["scaled", "tukey"])
def test_a_total_kill_is_no_weaker_than_one_with_a_survivor(pairs):
    survivor, none = (compare([0, 0, 0, 50, 50, last], 50, list("aaabbb"), pairs=pairs) for last in (49, 50))
    assert none.pairs[0].differs
    assert none.p_value < 0.001
    assert pairs == "tukey" or none.pairs[0].p_value <= survivor.pairs[0].p_value
    assert "too sure" in none.notes[-1]


def test_a_variety_that_missed_a_year_is_still_adjusted():
    table = pd.read_csv(TRIALS / "blocks_in_years.csv").assign(within=lambda rows: rows.year * 10 + rows.block)
    fit = smf.glm("I(diseased / total) ~ C(within) + variety", table, family=sm.families.Binomial()).fit()
    expected = fit.predict(table[table.variety == "A"].assign(variety="C")).mean()
    result = compare(table.diseased, table.total, table.variety, table[["year", "block"]])
    assert (result.groups[2].mean, result.outcome.unadjusted) == (pytest.approx(expected), ())


def test_a_control_beside_a_factorial():
    table = pd.read_csv(PITFALLS / "factorial_plus_control.csv")
    result = compare_trial(read(table).trial, pairs="tukey")
    table = table.assign(share=table.diseased / table.total, cell=table["product"] + table.timing)
    error = smf.ols("share ~ C(block) + cell", table).fit()
    treated = table[table["product"] != "untreated"].rename(columns={"product": "p"})
    between = 12 * treated.groupby("p").share.mean().var()
    assert (result.terms[0].f, result.terms[0].df) == (pytest.approx(between / error.scale), (2, error.df_resid))
    products = result.families[0]
    assert [one.name for one in products.means] == ["A", "B", "C", "untreated"]
    margin = stats.studentized_range.ppf(0.95, 4, error.df_resid) * np.sqrt(error.scale * (1 / 12 + 1 / 4) / 2)
    assert np.ptp(products.pairs[2].interval) / 2 == pytest.approx(margin)


def test_products_at_their_own_rates_are_compared_with_each_other():
    result = compare_trial(read(PITFALLS / "own_rates.csv").trial)
    assert (result.families, len(result.pairs)) == ([], 15)
    assert "compared as one list" in result.notes[0]


def test_treatments_against_their_variation_over_sites():
    table = pd.DataFrame(np.indices((4, 3, 2)).reshape(3, -1).T, columns=["site", "group", "block"])
    table["y"] = np.random.default_rng(1).binomial(40, 0.3 + 0.1 * table.group)
    result = compare(table.y, 40, table.group, table[["site", "block"]])
    cells = table.assign(angle=np.arcsin(np.sqrt(table.y / 40))).groupby(["site", "group"]).angle.mean().reset_index()
    expected = sm.stats.anova_lm(smf.ols("angle ~ C(site) + C(group)", cells).fit()).loc["C(group)"]
    found = result.to_dict()["across_sites"]
    assert [found["f"], *found["df"], found["p_value"]] == pytest.approx([expected.F, 2, 6, expected["PR(>F)"]])
    assert "for these 4 sites only" in result.conclusion
    two = table[table.site < 2]
    assert compare(two.y, 40, two.group, two[["site", "block"]]).to_dict()["across_sites"] is None


def test_what_is_good_comes_from_the_name_or_is_not_spoken_of():
    y, groups = pd.Series([45, 47, 44, 20, 22, 25]), ["control"] * 3 + ["B"] * 3
    unsettled = compare(y, 50, groups).conclusion
    assert "'control' (91%) is clearly higher than 'B' (45%)." in unsettled
    assert not {"worse", "better", "efficacy"} & set(unsettled.split())
    assert "efficacy of 51%, taking lower as better" in compare(y.rename("diseased"), 50, groups).conclusion
    assert compare(y.rename("germinated"), 50, groups).versus_control[0].efficacy < 0


@pytest.mark.slow
def test_rates_outside_the_grid():
    # Wider than the targets, which benchmarks/calibration.py measures closely.
    pairs, control, coverage = trial_rates.line_rates(80, (list(trial_rates.LINES)[2], True))
    assert max(pairs, control, 1 - coverage) < 0.16
    assert trial_rates.site_rate(200, ("5 sites about 10%", 6)) < 0.11
    assert trial_rates.planned_power(150, (next(iter(trial_rates.PLANS)), "Default", 2)) > 0.74
    assert Difference(0.8, treatments=2).units(50, 0.5, 0.02) > Difference(0.8, treatments=2, blocks=False).units(
        50, 0.5, 0.02
    )
