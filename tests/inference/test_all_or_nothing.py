"""CB whose other units are beta-binomial, against SciPy's distributions and direct search."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import cbcore
from benchmarks.mixture_rates import LAYOUTS, Truth, rates
from cbcore.inference.each_unit import each_unit
from cbcore.lessons.courses import course_of
from cbcore.model.grouped_fit import corner_starts
from cbcore.model.mixture import Objective, steps
from cbcore.model.rising import rise_slopes
from cbcore.report.shown import analysis_sheets, captions, unit_sheets
from cbcore.report.study import analyse_dataset
from tests.model.test_grouped import dummies, random_trial
from tests.reference import SOYBEAN, random_rows
from tests.trials import PITFALLS


def loglik(y, n, p, rho, theta):
    a, b = p * (1 / theta - 1), (1 - p) * (1 / theta - 1)
    smooth = special.binom(n, y) * np.exp(special.betaln(a + y, b + (n - y)) - special.betaln(a, b))
    return np.log(rho * ((y == 0) * (1 - p) + (y == n) * p) + (1 - rho) * smooth + 1e-300).sum()


def searched(y, n, x, starts, rho=None, credit=0.0):
    def loss(point):
        height = loglik(y, n, special.expit(x @ point[2:]), point[0] if rho is None else rho, point[1])
        return -height - credit * np.log1p((np.mean(n) - 1) * point[1])

    rng, bounds = np.random.default_rng(1), [(0, 0.999), (1e-6, 0.999)] + [(-12, 12)] * x.shape[1]
    points = (np.r_[rng.uniform(0.01, 0.7, 2), rng.normal(0, 1.5, x.shape[1])] for _ in range(starts))
    return -min(optimize.minimize(loss, point, method="L-BFGS-B", bounds=bounds).fun for point in points)


def random_fit(seed):
    if seed % 3 == 2:
        y, n = random_rows(seed)
        return y, n, np.ones((y.size, 1)), cbcore.analyse(y, n)
    y, n, group, block = random_trial(seed)
    analysis = cbcore.analyse(y, n, groups=group, blocks=block if block.any() else None)
    return y, n, dummies(group, block) if analysis.within_design else np.ones((y.size, 1)), analysis.leading


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.slow
def test_no_step_goes_down_and_no_search_beats_the_fit(seed):
    y, n, x, fitted = random_fit(seed)
    model, grouped = fitted.all_or_nothing, fitted.grouped
    if np.isnan(model.theta):
        assert not grouped.free.kernel.mixed
        assert model.loglik == pytest.approx(fitted.loglik)
        return
    path = steps(Objective(grouped.free, grouped.terms), corner_starts(grouped), np.geomspace(1e-3, 3, 4), 1e-9)
    heights = np.array([at.loglik for at in path]) + grouped.rows.log_coefficient
    assert np.diff(heights, axis=0).min() > -1e-11
    assert max(heights.max(), searched(y, n, x, 2)) < model.loglik + 1e-4
    assert model.loglik > max(fitted.loglik, fitted.models["beta_binomial"].loglik) - 1e-5
    rows, p = grouped.rows, np.broadcast_to(model.row_p, grouped.group.shape)
    mass = [model.distribution(size, mean)[count] for count, size, mean in zip(rows.y, rows.n, p, strict=True)]
    assert rows.w @ np.log(mass) == pytest.approx(model.loglik)
    assert model.rho_interval[0] <= model.rho <= model.rho_interval[1]


def test_each_boundary_is_the_simpler_model():
    smooth = cbcore.analyse(SOYBEAN, 6)
    model, beta = smooth.all_or_nothing, smooth.models["beta_binomial"]
    assert (model.rho, model.theta, model.p_value) == (0, beta.parameters["rho"], 1)
    assert model.loglik == pytest.approx(beta.loglik, abs=1e-12)
    ends = cbcore.analyse([0, 0, 20, 9, 10, 10, 11, 10], 20)
    model = ends.all_or_nothing
    assert (model.rho, model.theta, model.loglik) == (ends.rho, 0, pytest.approx(ends.loglik))
    assert model.aic == pytest.approx(ends.models["correlated_binomial"].aic + 2)
    every = cbcore.analyse([0, 20, 20, 0], 20)
    assert (every.all_or_nothing.rho, every.some_act_as_one) == (1, True)
    assert set(cbcore.analyse([0, 0], 20).to_dict()["all_or_nothing"].values()) >= {None}


@pytest.mark.slow
def test_the_test_and_the_interval_lie_on_their_profiles():
    data = cbcore.read(PITFALLS / "failed_dishes.csv", group="lot")
    model, x = analyse_dataset(data, 0.95).leading.all_or_nothing, dummies(data.design.group.codes, data.design.block)
    credit, z = 0.275 * x.shape[1], stats.norm.ppf(0.975)
    top, (low, high) = searched(data.y, data.n, x, 3, credit=credit), model.rho_interval
    assert 2 * (top - searched(data.y, data.n, x, 2, 0.0, credit)) == pytest.approx(model.test.statistic, abs=0.01)
    assert 2 * (top - searched(data.y, data.n, x, 2, low, credit)) == pytest.approx(z**2, abs=0.02)
    root = z + 0.2 + 1.5 * (x.shape[1] - 1) / np.sqrt(data.n.sum())
    assert 2 * (model.loglik - searched(data.y, data.n, x, 2, high)) == pytest.approx(root**2, abs=0.02)


def test_slopes_of_rising_products():
    a, m = np.geomspace(1e-8, 1e12, 41)[:, None], np.array([0, 1, 2, 7, 400])
    shares = (a / (a + np.arange(400)))[:, None] * (np.arange(400) < m[:, None])
    first, second = rise_slopes(a, m)
    np.testing.assert_allclose(first, shares.sum(-1), rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(second, (shares - shares**2).sum(-1), rtol=1e-3, atol=2e-4)


@pytest.mark.slow
def test_rates():
    # Wider than the targets, which benchmarks/calibration.py measures closely.
    assert rates(30, (Truth(10, 0, 0.4), LAYOUTS[0]))[0] < 0.2
    assert min(rates(20, (Truth(25, 0.15), LAYOUTS[1]))) >= 0.7


def read(name, **flags):
    data = cbcore.read(PITFALLS / name, **flags)
    return data, analyse_dataset(data, 0.95).leading


@pytest.mark.slow
def test_only_the_test_lets_a_verdict_say_that_units_act_as_one():
    rng, said = np.random.default_rng(4), set()
    for truth in [Truth(10, 0, 0.3), Truth(25, 0.15, 0.08), Truth(4, 0.4)] * 8:
        result = cbcore.analyse(truth.counts(rng, np.full(30, 0.4)), truth.n)
        verdict = str(result.verdict)
        claims = any(words in verdict for words in ("more are all-or-nothing", "acting as one", "act as one"))
        assert (
            claims
            == (result.all_or_nothing.p_value < 0.05)
            == analysis_sheets.tests(result).rows[0][1].startswith("Yes")
        )
        assert 2 <= len(result.verdict.sentences) <= 4
        said |= {words for words in ("more are all-or-nothing", "vary smoothly", "cannot tell") if words in verdict}
    assert len(said) == 3


def test_where_cb_misfits_a_better_model_is_drawn_and_the_share_that_remains_is_given():
    for name, flags, better, remains in (
        ("failed_dishes.csv", {"group": "lot"}, "all_or_nothing", "it is 0.130"),
        ("only_uneven.csv", {}, "multiplicative", "it is 0 ("),
    ):
        data, fitted = read(name, **flags)
        expected = course_of(fitted).fitted_frequencies.expected
        assert list(expected)[2:] == [better]
        assert expected[better].sum() == pytest.approx(data.y.size)
        assert remains in captions.rho_meaning(fitted)
    assert len(course_of(cbcore.analyse(SOYBEAN, 6)).fitted_frequencies.expected) == 2


def test_differences_between_treatments_are_never_called_clustering():
    data, fitted = read("dose_is_not_clustering.csv", dose="dose")
    assert "differences between the groups" in str(fitted.verdict)
    assert not any(word in str(fitted.verdict) for word in ("cluster", "quote", "as one"))
    assert not each_unit(fitted, data.trial).acted_as_one.any()


def test_units_are_named_by_their_owners_labels_and_lines():
    counts = [40, 43, 4, 41, 38, 42, 20, 23, 19, 0, 22, 21, 30, 0, 33, 29, 31, 0]
    rows = [f"D{40 - at},{'ABC'[at // 6]},{count},50" for at, count in enumerate(counts)]
    rows += [f"E{at},{'DEFG'[at // 6]},{24 + at % 4},50" for at in range(24)]
    data = cbcore.read("\n".join(["dish,lot,germinated,sown", *rows]).encode())
    units = each_unit(analyse_dataset(data, 0.95).leading, data.trial)
    found = {(row[0], str(row[1]), row[4]) for row in unit_sheets.standing_out(units, data).rows}
    assert found == {
        ("dish D31, lot B", "11", "Probably acted as one"),
        ("dish D27, lot C", "15", "Probably acted as one"),
        ("dish D23, lot C", "19", "Probably acted as one"),
        ("dish D38, lot A", "4", "Far from expected"),
    }
    assert data.y.size == units.p.size == 42


def test_the_usual_range_of_each_count_is_the_beta_binomials():
    data, fitted = read("only_uneven.csv")
    units, model = each_unit(fitted, data.trial), fitted.all_or_nothing
    size = 1 / model.theta - 1
    law = stats.betabinom(data.n, units.p * size, (1 - units.p) * size)
    np.testing.assert_allclose(units.usual * data.n, law.interval(0.95))
