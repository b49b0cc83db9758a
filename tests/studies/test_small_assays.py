"""Assays as they are commonly run: in field blocks, with few partial kills, a standard, or negative doses."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from cbcore import DataError, dose_response, study
from cbcore.charts.curves import dose_chart
from tests.trials import EVERYDAY, command


def test_the_heading_says_whether_blocks_are_runs_unless_the_owner_does(capsys):
    table = pd.read_csv(EVERYDAY / "doses_in_two_blocks.csv")

    def runs(blocks, **more):
        return dose_response(table.dead, table.n, table.dose, table.strain, blocks=blocks, **more).curves[0].runs

    named = [table.block, table.block.rename("Rep"), table.block.rename("day"), table.block.to_numpy()]
    assert list(map(runs, named)) == [1, 1, 2, 2]
    assert (runs(table.block, runs=True), runs(table.block.to_numpy(), runs=False)) == (2, 1)
    assert "between runs" in command(capsys, EVERYDAY / "doses_in_two_blocks.csv", "--runs")[1]


def test_differences_between_field_blocks_do_not_widen_an_interval():
    block, dose = np.repeat([0, 1], 5), np.tile([1, 2, 4, 8, 16], 2)
    y = np.round(200 / (1 + (4 / dose) ** 1.5 * np.where(block, 0.6, 1.6)))
    fixed, ignored = (dose_response(y, 200, dose, blocks=one, runs=False).curves[0] for one in (block, None))
    assert (fixed.ed50, fixed.dispersion) == (pytest.approx(ignored.ed50), 1)
    assert ignored.dispersion > 5


@pytest.mark.parametrize(
    ("y", "between", "said"),
    [
        ([0, 0, 0, 20, 20], (2, 4), "between 2 and 4"),
        ([0, 0, 9, 20, 20], (1, 4), "between 1 and 4"),
        ([20, 20, 20, 3, 0], (2, 4), "between 2 and 4"),
        ([0, 0, 0, 0, 0], (8, None), "above 8, the highest dose tried"),
        ([1, 20, 20, 20, 20], (None, 1), "below 1, the lowest dose tried"),
    ],
)
def test_with_one_partial_kill_or_none_the_ed50_is_bracketed(y, between, said):
    result = dose_response(y, 20, [0, 1, 2, 4, 8])
    lead = "Any" if between[1] is None else "The"
    assert (result.curves[0].ed50_between, result.sentences[0]) == (between, f"{lead} ED50 lies {said}.")


def test_a_flat_curve_goes_the_way_of_the_others_and_alone_gets_no_bracket():
    dose, strain = [1, 2, 4, 8] * 2, list("SSSSRRRR")
    assert dose_response([2, 7, 13, 19] + [20] * 4, 20, dose, strain).curves[1].ed50_between == (None, 1)
    assert dose_response([20] * 4, 20, dose[:4]).curves[0].ed50_between is None


@pytest.mark.parametrize("label", ["Positive control", "Permethrin"])
def test_a_standard_at_dose_0_is_no_natural_response(label):
    table = pd.read_csv(EVERYDAY / "reference_at_zero.csv").replace("Positive control", label)
    with_it, without = (
        dose_response(rows.dead, 20, rows.dose, rows.treatment) for rows in (table, table[table.treatment != label])
    )
    assert with_it.curves[0].ed50 == pytest.approx(without.curves[0].ed50)
    assert f"'{label}'" in " ".join(with_it.notes)


@pytest.mark.parametrize("dose", [[0, -0.3, -0.6, -0.9, -1.2], [-10, -5, 0, 5, 10], [0, 100, 200, 300, 400]])
def test_a_linear_scale_is_the_logistic_regression_on_the_dose(dose):
    y = np.array([38, 33, 19, 8, 2])
    result = dose_response(y, 40, dose, scale=None if min(dose) < 0 else "linear")
    intercept, slope = sm.GLM(np.c_[y, 40 - y], sm.add_constant(dose), sm.families.Binomial()).fit().params
    (curve,) = result.curves
    assert (curve.ed50, curve.slope) == pytest.approx((-intercept / slope, slope), rel=1e-5, abs=1e-8)
    assert curve.ed50_interval[0] < curve.ed50 < curve.ed50_interval[1]
    assert sorted(dose_chart(result).figure.layout.xaxis.tickvals) == sorted(dose)


def test_negative_doses_have_a_ratio_and_no_log():
    dose, lot = [0, -0.3, -0.6, -0.9, -1.2] * 2, list("aaaaabbbbb")
    result = dose_response([38, 33, 19, 8, 2, 39, 38, 32, 21, 8], 40, dose, lot)
    assert result.ratios[0].ratio == pytest.approx(result.curves[1].ed50 / result.curves[0].ed50)
    assert result.ratios[0].differs
    with pytest.raises(DataError, match="no log"):
        study(EVERYDAY / "water_potential.csv", dose=1, scale="log")
