"""The classical analysis, and rows and columns. tests/report/test_r_script.py checks random trials against R."""

import numpy as np
import pandas as pd
import pytest

import cbcore
from cbcore.report.formats.tidy_csv import tidy_csv
from cbcore.studies.comparison.classical import scott_knott
from tests.trials import HANDOVER, TRIALS

SQUARE = HANDOVER / "latin_square.csv"


def test_scott_knott_cuts_at_wide_gaps_only():
    means, variances = np.array([10.0, 30.2, 10.4, 30.0, 50.0, 9.8]), 2 * (1 - np.eye(6))
    clusters = scott_knott(means, variances, 20, 0.05)
    assert sorted(np.flatnonzero(clusters == one).tolist() for one in set(clusters)) == [[0, 2, 5], [1, 3], [4]]
    assert len(set(scott_knott(means, 1000 * variances, 20, 0.05))) == 1


def test_the_lsd_is_protected_by_the_f_test():
    y = np.array([[-4, 0, 4]]) + np.array([[25]] * 8 + [[21], [29]])
    result = cbcore.compare(y.ravel(), 50, np.arange(10).repeat(3), pairs="lsd")
    assert min(pair.p_value for pair in result.pairs) < 0.05 < result.p_value
    assert {group.letters for group in result.groups} == {"a"}


def test_the_arcsine_is_classical():
    with pytest.raises(cbcore.DataError, match="pairs cannot be 'scaled'"):
        cbcore.compare([1, 2, 3, 4], 9, list("aabb"), pairs="scaled", transform="arcsine")


def test_a_square_under_other_headings_raises_a_doubt_that_can_be_answered():
    sheet = pd.read_csv(SQUARE).rename(columns={"row": "bench", "column": "shelf"})
    (doubt,) = cbcore.read(sheet).doubts
    assert "rows and columns of a Latin square" in doubt.message
    assert cbcore.study(sheet, **doubt.remedies[0].settings).answer == cbcore.study(SQUARE).answer


def test_the_means_of_a_sparse_square_are_those_of_its_plots():
    (row, column), rng = np.indices((5, 5)).reshape(2, -1), np.random.default_rng(1)
    group = (row + column) % 5
    for _ in range(20):
        y = rng.binomial(50, rng.beta(0.5, 15, 25))
        means = [one.mean for one in cbcore.compare(y, 50, group, row=row, column=column).groups]
        assert means == pytest.approx(np.bincount(group, y) / 250)


def test_the_table_as_read_keeps_rows_columns_and_test():
    first = cbcore.study(SQUARE, pairs="lsd", transform="arcsine")
    again = cbcore.study(tidy_csv(first.dataset))
    assert again.to_dict()["comparison"] == first.to_dict()["comparison"]


@pytest.mark.parametrize("flags", [{}, {"pairs": "scott-knott", "transform": "arcsine"}, {"pairs": "lsd"}], ids=str)
def test_the_first_paragraph_of_the_methods_can_be_pasted(flags):
    for path in (SQUARE, *sorted(TRIALS.glob("*.csv"))):
        try:
            first = cbcore.study(path, **flags).methods.split("\n\n")[0]
        except cbcore.DataError:
            continue  # it asks a question first
        assert len(first.split()) <= 150, path.name
        assert f"cbcore {cbcore.__version__}" in first, path.name
