"""Response to dose and progress over time, against independent working."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, special, stats

from benchmarks.dose_rates import coverage
from benchmarks.generators import TRIAL_GENERATORS
from cbcore import DataError, dose_response, read
from cbcore.charts.curves import dose_chart, progress_chart
from cbcore.intake.examples import BIOASSAY, SEED_LABORATORY
from cbcore.studies.comparison import compare_trial
from cbcore.studies.dose_response import trial_dose_response
from cbcore.studies.progress import Progress
from tests.trials import TRIALS, command

DOSE = np.repeat([1.0, 2, 4, 8, 16], 3)
DEAD = np.array([2, 6, 1, 9, 4, 12, 14, 22, 17, 33, 25, 30, 38, 35, 39])


def test_fieller_against_statsmodels():
    (curve,) = dose_response(DEAD, 40, DOSE).curves
    model = sm.GLM(np.c_[DEAD, 40 - DEAD], sm.add_constant(np.log(DOSE)), sm.families.Binomial()).fit(tol=1e-12)
    variances = 40 * model.mu * (1 - model.mu)
    counting = variances.sum() ** 2 / (variances @ variances)
    weighted = ((DEAD - 40 * model.mu) ** 2).sum() / variances.sum() * counting / (counting - 2)
    dispersion = max(model.pearson_chi2 / 13, weighted)
    covariance, quantile = model.cov_params() * dispersion, stats.t.ppf(0.975, 13)
    assert (curve.slope, curve.dispersion, curve.natural) == pytest.approx((model.params[1], dispersion, 0))
    for percent in (50, 90, 12.5):
        found, target = curve.ed(percent), special.logit(percent / 100)
        assert model.params @ [1, np.log(found.dose)] == pytest.approx(target, abs=1e-7)
        for end in found.interval:
            x = np.array([1, np.log(end)])
            assert abs(model.params @ x - target) / np.sqrt(x @ covariance @ x) == pytest.approx(quantile)
    assert curve.trend_p_value == pytest.approx(stats.linregress(np.log(DOSE), DEAD).pvalue)
    assert (curve.ed(50).extrapolated, curve.ed(99).extrapolated) == (False, True)


@pytest.mark.parametrize("seed", range(8))
def test_natural_response_against_direct_search(seed):
    rng, dose = np.random.default_rng(seed), np.r_[0, 0, 0, DOSE]

    def chance(point):
        return point[0] + (1 - point[0]) * (dose > 0) * special.expit(point[1] * np.log(np.maximum(dose, 1) / point[2]))

    y = rng.binomial(40, chance([rng.uniform(0.1, 0.3), rng.uniform(1, 3), rng.uniform(2, 8)]))
    (curve,) = dose_response(y, 40, dose).curves
    bounds, tight = [(1e-6, 0.9), (0.1, 20), (0.1, 50)], {"xatol": 1e-8, "fatol": 1e-10}
    best = optimize.minimize(
        lambda at: -stats.binom.logpmf(y, 40, chance(at)).sum(),
        [0.2, 2, 4],
        method="Nelder-Mead",
        bounds=bounds,
        options=tight,
    )
    assert (curve.natural, curve.slope, curve.ed50) == pytest.approx(best.x, rel=1e-5)
    (mirror,) = dose_response(40 - y, 40, dose).curves
    assert (mirror.falls, -mirror.slope, *mirror.ed90_interval) == pytest.approx(
        (True, curve.slope, *curve.ed90_interval)
    )


@pytest.mark.parametrize(
    ("y", "dose", "reason"),
    [
        ([10, 12, 9, 11, 10, 12, 11, 9], [1, 1, 2, 2, 4, 4, 8, 8], "50% to 55%, with no clear trend"),
        ([0] * 4, [1, 2, 4, 8], "0% at every dose"),
        ([0, 0, 20, 20], [1, 2, 4, 8], "jumps to 100%"),
        ([20, 20, 7, 0], [1, 2, 4, 8], "jumps to 0%"),
        ([1, 20, 20, 20], [0, 2, 4, 8], "jumps to 100%"),
        ([0, 0, 0, 0, 0, 0, 7, 9], [1, 1, 2, 2, 4, 4, 8, 8], "Only the highest dose"),
        ([0, 1, 8, 9, 15, 17], [0, 0, 1, 1, 2, 2], "three doses"),
        ([0, 0, 0, 0, 8, 12, 11, 9, 10, 12], [0, 0, 0, 0, 1, 1, 2, 2, 4, 4], "too uncertain"),
    ],
)
def test_a_plain_reason_and_no_number(y, dose, reason):
    result = dose_response(y, 20, dose)
    (curve,) = result.to_dict()["curves"]
    assert reason in curve["reason"]
    assert (curve["ed50"], curve["ed50_interval"], curve["ed90"]) == (None, None, None)
    assert reason in result.to_dict()["conclusion"]


@pytest.mark.parametrize(
    ("labels", "amounts", "unit"),
    [
        (["control", "0,5", "1", "2,000"], [0, 0.5, 1, 2], ""),
        (["0", "10 ppm", "100ppm", "1,000 ppm"], [0, 10, 100, 1000], "ppm"),
        (["Témoin", "1.125 l/ha", "2.250 l/ha", "4.5 l/ha"], [0, 1.125, 2.25, 4.5], "l/ha"),
        ([0, 1e-5, 1.125, 1000.0], [0, 1e-5, 1.125, 1000], ""),
    ],
)
def test_doses_as_typed(labels, amounts, unit):
    result = dose_response([0, 5, 10, 15], 20, labels)
    assert (result.curves[0].data.dose.tolist(), result.unit) == (amounts, unit)


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        (["low", "1", "2"], "not a number"),
        (["1e200", "1", "2"], "not an amount"),
        (["1 mg", "2 g", "3 g"], "mix units"),
        (["1", "2", "2,500"], "two ways"),
    ],
)
def test_doses_that_cannot_be_read(labels, cause):
    with pytest.raises(DataError, match=cause):
        dose_response([1, 2, 3], 5, labels)


def test_subsamples_do_not_narrow_the_interval():
    halves = dose_response(np.r_[DEAD // 2, DEAD - DEAD // 2], 20, np.tile(DOSE, 2), plots=np.tile([1, 2, 3], 10))
    assert halves.curves[0].ed50_interval == pytest.approx(dose_response(DEAD, 40, DOSE).curves[0].ed50_interval)


def test_the_bioassay_example_and_its_ratio():
    result = trial_dose_response(read(BIOASSAY.text.encode()).trial)
    for curve, truth in zip(result.curves, (1.5, 6), strict=True):
        assert curve.ed50_interval[0] < truth < curve.ed50_interval[1]
    (ratio,) = result.ratios
    assert (ratio.first, ratio.differs, result.unit) == ("Field", True, "ppm")
    assert ratio.interval[0] < 4 < ratio.interval[1]
    assert "Control" in dose_chart(result).figure.layout.xaxis.ticktext


def test_a_control_is_shared_by_the_products():
    rows = [f"{product},{dose},{y},40" for product in "AB" for dose, y in zip(DOSE, DEAD, strict=True)]
    data = read("\n".join(["product,rate,dead,n", "untreated,0,2,40", *rows]).encode())
    curves = trial_dose_response(data.trial).curves
    assert [(curve.name, curve.natural > 0) for curve in curves] == [("A", True), ("B", True)]


def test_a_bent_response_is_pointed_out():
    y = np.repeat([2, 20, 21, 22, 39], 3) + np.tile([-1, 0, 1], 5)
    assert "depart from the curve's shape" in dose_response(y, 40, DOSE).answer[-1]
    assert dose_response(DEAD, 40, DOSE).curves[0].shape_p_value > 0.2


@pytest.mark.parametrize("seed", range(40))
def test_any_counts_give_a_curve_or_a_reason(seed):
    rng = np.random.default_rng(seed)
    dose = rng.choice([0, 0.01, 1, 2, 5, 1000], rng.integers(4, 14))
    p = [rng.random(dose.size), rng.integers(0, 2, dose.size), special.expit(3 * np.log(dose + 0.1)), 0.02][seed % 4]
    result = dose_response(rng.binomial(12, p, dose.size), 12, dose)
    (curve,) = result.curves
    assert curve.reason or curve.ed50_interval[0] <= curve.ed50 <= curve.ed50_interval[1]
    assert "nan" not in json.dumps(result.to_dict(), allow_nan=False) + dose_chart(result).alt


@pytest.mark.slow
def test_coverage_under_clustering():
    # Wider than the target, which benchmarks/calibration.py measures closely.
    assert coverage(200, (TRIAL_GENERATORS[3], "4 units a dose"))[0] > 0.88


def test_time_figures_worked_by_hand():
    text = "dish,D2,D4,D8,sown\n1,2,8,10,20\n2,0,,12,20\n3,6,6,6,20\n4,0,0,0,20\n5,,3,5,20"
    figures = Progress(read(text.encode(), over_time="total", at="D8").series, 0.95).figures
    # Dish 1 is at 10%, 40% and 50%. Dish 2's missed date is filled in as 4 seeds.
    np.testing.assert_allclose(figures["area"], [2 * 25 + 4 * 45, 2 * 10 + 4 * 40, 6 * 30, 0, np.nan])
    np.testing.assert_allclose(
        figures["mean_time"], [(2 * 2 + 6 * 4 + 2 * 8) / 10, (4 * 4 + 8 * 8) / 12, 2, np.nan, np.nan]
    )
    np.testing.assert_allclose(figures["half_time"], [3, 5, 1, np.nan, np.nan])


def test_areas_are_compared_by_plot_and_not_by_date():
    table = pd.read_csv(TRIALS / "repeated_plots.csv")
    areas = table.groupby(["treatment", "plot"]).apply(lambda plot: np.trapezoid(2 * plot.diseased, plot.day))
    halves = pd.concat([table.assign(quadrat=1), table.assign(quadrat=2)])
    for frame in (table, halves):
        progress = Progress(read(frame).series, 0.95)
        outcome = progress.compared("area").outcome
        assert outcome.p_value == pytest.approx(stats.f_oneway(*(areas[name] for name in "ABC")).pvalue)
        assert (outcome.df, list(progress.figures)) == ((2, 9), ["area"])


def test_a_curve_is_the_comparison_at_each_date():
    progress = Progress(read(SEED_LABORATORY.text.encode()).series, 0.95)
    for group in compare_trial(read(SEED_LABORATORY.text.encode(), at="D5").trial).groups:
        assert progress.curves[group.name][:, 1] == pytest.approx([group.mean, *group.interval])
    priming = progress.compared("half_time").outcome.terms[1]
    assert (priming.factors, priming.df, priming.p_value < 0.001) == (("priming",), (1, 15), True)
    assert len(progress_chart(progress).figure.data) == 12


def test_both_reach_the_terminal_and_the_json(capsys):
    _, out, _ = command(capsys, TRIALS / "two_strains.csv", "--dose", "dose", "--ed", 95)
    assert all(part in out for part in ("ED95", "Ratios of ED50"))
    assert "Mean time (days)" in command(capsys, TRIALS / "dates_in_rows.csv", "--group", "treatment")[1]
    progress = json.loads(command(capsys, TRIALS / "dates_in_rows.csv", "--json")[1])["progress"]
    assert (progress["times"], progress["curves"][0]["means"][-1]) == ([3, 7, 14], pytest.approx(35 / 40))


def test_one_more_percentage_needs_no_list():
    one, listed = (dose_response([1, 3, 6, 9], 10, [1, 2, 4, 8], ed=ed).to_dict() for ed in (25, [25]))
    assert one == listed
