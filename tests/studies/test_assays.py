"""Assays that level off, are repeated, or have one unit a dose; and times that rest on few seeds."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, special, stats

from benchmarks import dose_rates, time_rates
from benchmarks.generators import TRIAL_GENERATORS
from cbcore import DataError, dose_response, read, study
from cbcore.charts.curves import dose_chart
from cbcore.design.doses import Logs
from cbcore.intake.examples import SEED_LABORATORY
from cbcore.report.shown.curve_sheets import dose_tables
from cbcore.studies.dose_response import trial_dose_response
from cbcore.studies.progress import Progress
from tests.trials import PITFALLS, command

DOSES = 2.0 ** np.arange(6)
# Tobacco budworm moths killed, of 20 (Collett 1991).
MALES, FEMALES = [1, 4, 9, 13, 18, 20], [0, 2, 6, 10, 12, 16]


@pytest.mark.parametrize("link", ["logit", "probit"])
@pytest.mark.parametrize("seed", range(4))
def test_both_ends_against_direct_search(seed, link):
    rng, dose = np.random.default_rng(seed), np.r_[0, DOSES, 64].repeat(4)
    rising = special.expit if link == "logit" else special.ndtr

    def chance(point, dose=dose):
        natural, ceiling, slope, half_way = point
        return natural + (ceiling - natural) * (dose > 0) * rising(slope * np.log(np.maximum(dose, 1e-9) / half_way))

    y = rng.binomial(50, chance([0.1, 0.75, 1.6, 4]))
    (curve,) = dose_response(y, 50, dose, link=link).curves
    best = optimize.minimize(
        lambda at: -stats.binom.logpmf(y, 50, chance(at)).sum(),
        [0.1, 0.75, 1.6, 4],
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-10, "maxiter": 4000},
    )
    assert (curve.natural, curve.ceiling, curve.slope, curve.half_way) == pytest.approx(best.x, rel=1e-4)
    assert chance(best.x, curve.ed50) == pytest.approx((1 + curve.natural) / 2, rel=1e-4)
    assert curve.ed50_interval[0] < curve.ed50 < curve.ed50_interval[1]
    assert "never reaches an ED90" in curve.ed(90).reason


def test_a_ceiling_is_said_and_drawn():
    result = trial_dose_response(read(PITFALLS / "plateau.csv").trial)
    assert "levels off at 60%" in result.answer[-1]
    assert any(trace.line.dash == "dash" for trace in dose_chart(result).figure.data)
    assert [sheet.title for sheet in dose_tables(result)] == ["Effective doses", "Ceilings", "Curves"]


def test_a_low_ceiling_leaves_no_ed50_or_no_end_to_its_interval():
    dose, wobble = np.r_[0, DOSES, 64].repeat(3), np.tile([-1, 0, 1], 8) * (np.arange(24) > 2)
    low, near = (np.round(top * dose**2 / (dose**2 + 9)) + wobble for top in (20, 26))
    result = dose_response(low, 50, dose)
    assert result.curves[0].half_way == pytest.approx(3, rel=0.05)
    assert (result.answer[0], result.to_dict()["curves"][0]["ed50"]) == (
        "The fitted curve levels off at 40%, so it never reaches an ED50.",
        None,
    )
    assert " or more)" in dose_response(near, 50, dose).sentences[0]


@pytest.mark.parametrize("link", [sm.families.links.Logit, sm.families.links.Probit])
def test_one_unit_a_dose_is_the_binomial_fit(link):
    (curve,) = dose_response(FEMALES, 20, DOSES, link=link.__name__.lower()).curves
    counts = np.c_[FEMALES, 20 - np.array(FEMALES)]
    model = sm.GLM(counts, sm.add_constant(np.log(DOSES)), sm.families.Binomial(link())).fit(tol=1e-12)
    assert curve.slope_interval == pytest.approx(model.conf_int()[1], rel=1e-5)
    assert (curve.variance, curve.shape_p_value) == ("binomial", pytest.approx(stats.chi2.sf(model.pearson_chi2, 4)))


def test_the_budworm_ratio_is_that_of_r():
    result = dose_response(MALES + FEMALES, 20, np.tile(DOSES, 2), np.repeat(["male", "female"], 6))
    assert result.ratios[0].interval == pytest.approx((1.34, 3.28), abs=0.005)
    assert "use the binomial variance" in result.notes[0]


def test_points_that_depart_widen_the_intervals():
    result = dose_response([2, 30, 22, 70, 61, 98], 100, DOSES)
    assert (result.curves[0].variance, result.curves[0].dispersion > 5) == ("departure", True)
    assert "depart from the curve's shape" in result.answer[-1]


def test_runs_give_about_the_t_interval_of_their_own_ed50s():
    table = pd.read_csv(PITFALLS / "runs.csv").query("strain == 'R'")
    own = [np.log(dose_response(run.dead, 50, run.dose).curves[0].ed50) for _, run in table.groupby("run")]
    (curve,) = dose_response(table.dead, 50, table.dose, blocks=table.run).curves
    expected = stats.ttest_1samp(own, 0).confidence_interval()
    assert (curve.runs, np.log(curve.ed50_interval)) == (3, pytest.approx(tuple(expected), abs=0.05))


def test_shared_runs_cancel_in_a_ratio():
    strain, run, level = np.indices((2, 4, 6)).reshape(3, -1)
    y = np.round(100 * special.expit(1.5 * (np.log(DOSES[level] / 3) - 0.4 * strain - 0.3 * run)))
    shared, own = (dose_response(y, 100, DOSES[level], strain, blocks=runs) for runs in (run, run + 4 * strain))
    assert (shared.ratios[0].differs, own.ratios[0].differs) == (True, False)


@pytest.mark.parametrize(
    ("heading", "base", "is_stated"),
    [("log dose", 10, False), ("log10(dose)", 10, True), ("LogConc", 10, False), ("ln_dose", np.e, True)],
)
def test_logs_are_not_logged_again(heading, base, is_stated):
    data = read(pd.DataFrame({heading: (np.log(DOSES / 4) / np.log(base)).round(7), "dead": MALES, "n": 20}))
    result = trial_dose_response(data.trial)
    assert result.curves[0].ed50 == pytest.approx(dose_response(MALES, 20, DOSES / 4).curves[0].ed50, rel=1e-5)
    assert (result.unit, "is a guess" in result.sentences[-1]) == ("", not is_stated)


def test_which_headings_are_logs():
    assert not any(map(Logs.named, ["dose", "logistic dose", "kiln rate", "analog dose", "rate (l/ha)"]))
    assert Logs.named("log2(dose + 1)").dose(3) == 7
    both = pd.DataFrame({"dose": DOSES, "log dose": np.log10(DOSES), "dead": MALES, "n": 20})
    assert read(both).design.doses.name == "dose"
    with pytest.raises(DataError, match="'logit' or 'probit'"):
        dose_response(MALES, 20, DOSES, link="cloglog")


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_any_repeated_assay_gives_curves_or_reasons(seed):
    rng = np.random.default_rng(seed)
    strain, run, level = np.indices((2, rng.integers(1, 4), 7)).reshape(3, -1)
    dose, kept = np.r_[0, DOSES][level], rng.random(level.size) > 0.15
    low, high = rng.choice([0, 0.2, 0.5]), rng.choice([0, 0.55, 0.8, 1])
    y = rng.binomial(15, low + (high - low) * (1 - 1 / (1 + (dose / 4) ** rng.choice([1, 3, 30]))))
    result = dose_response(y[kept], 15, dose[kept], strain[kept], blocks=run[kept], link=("logit", "probit")[seed % 2])
    assert all(
        curve.reason or curve.ed50_interval[0] <= curve.ed50 <= curve.ed50_interval[1] for curve in result.curves
    )
    shown = json.dumps(result.to_dict(), allow_nan=False) + dose_chart(result).alt
    assert "nan" not in shown + " ".join(
        str(cell) for sheet in dose_tables(result) for row in sheet.rows for cell in row
    )


@pytest.mark.slow
def test_rates_with_ceilings_runs_and_few_seeds():
    # Wider than the targets, which benchmarks/calibration.py measures closely.
    assert dose_rates.ceiling_coverage(80, (TRIAL_GENERATORS[1][0], 0.8))[0] > 0.85
    covers, false = dose_rates.run_rates(80, ("3 runs, 0.35", "Runs of their own"))
    assert max(1 - covers, false, *time_rates.false_pairs(60, ("90 90 90 90 5 5", "alike")).values()) < 0.13


def test_maguires_index_by_hand():
    text = "dish,D2,D4,D8,sown\n1,2,8,10,20\n2,0,0,0,20\n3,12,12,12,40"
    progress = Progress(read(text.encode(), over_time="total").series, 0.95)
    np.testing.assert_allclose(progress.figures["speed_index"], [2 / 2 + 6 / 4 + 2 / 8, 0, 12 / 2 / 2])
    assert "scaled to a dish of 20" in progress.compared("speed_index").notes[0]


@pytest.mark.parametrize("key", ["area", "speed_index"])
def test_a_figure_is_compared_in_its_own_unit(key):
    series = read(SEED_LABORATORY.text.encode()).series
    scaled, tukey = (Progress(series, 0.95, pairs).compared(key).outcome.groups for pairs in ("scaled", "tukey"))
    assert [one.mean for one in scaled.means] == pytest.approx([one.mean for one in tukey.means])
    assert scaled.pairs[0].difference == pytest.approx(tukey.pairs[0].difference)
    assert np.ptp(scaled.pairs[0].interval) == pytest.approx(np.ptp(tukey.pairs[0].interval), rel=0.5)


def test_a_time_to_half_before_the_first_count_gets_no_number(capsys, tmp_path):
    path = PITFALLS / "late_first_count.csv"
    table = pd.read_csv(path)
    table[table.lot == "fast"].to_csv(fast := tmp_path / "fast.csv", index=False)
    for source in (path, fast):
        progress = json.loads(command(capsys, source, "--json", "--report", tmp_path / "out.html")[1])["progress"]
        assert "known only to be before the first count" in progress["figures"]["half_time"]["conclusion"]
        assert progress["plots"][0]["half_time"] is None
        assert "7.15" not in command(capsys, source)[1]


def test_a_study_that_is_not_run_has_its_reason(capsys, tmp_path):
    def found(strains, *flags):
        table = pd.DataFrame({"strain": np.repeat([f"s{at}" for at in range(strains)], 7)})
        table = table.assign(dose=np.tile([0, *DOSES], strains), dead=np.tile([0, *MALES], strains), n=20)
        table.to_csv(tmp_path / "many.csv", index=False)
        return json.loads(command(capsys, tmp_path / "many.csv", "--json", *flags)[1])

    result = found(29)
    assert (len(result["dose_response"]["curves"]), list(result["not_run"])) == (29, [])
    assert "There can be 200 curves" in found(201)["not_run"]["dose_response"]
    result = found(80, "--group", "strain", "--dose", "dose", "--link", "probit")
    assert result["dose_response"]["curves"][0]["link"] == "probit"
    assert "from 2 to 500 groups" in result["not_run"]["comparison"]


def test_products_at_their_own_rates_get_no_curves():
    assert [topic.key for topic in study(PITFALLS / "own_rates.csv").topics] == ["comparison"]
