"""What Python users hand to the library, and what their tools make of it."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import cbcore
from tests.reference import ROOT


def test_counts_within_rounding_error_are_whole():
    assert cbcore.fit([0.57 * 100, 0.07 * 100], 1.1 * 100, [0.1 * 3 * 10, 1]) == cbcore.fit([57, 7], 110, [3, 1])
    assert (
        cbcore.compare(np.float32([0.57, 0.58, 0.1, 0.2]) * 100, 100, list("aabb")).groups[0].analysis.sample.successes
        == 115
    )
    with pytest.raises(cbcore.DataError, match="not a whole number"):
        cbcore.fit([56.9999], 100)


@pytest.mark.parametrize("wrap", [np.asarray, pd.Series, lambda dates: dates[:, None]])
def test_dates_as_labels(wrap):
    dates = np.array(["2024-03-01", "2024-04-01"], dtype="datetime64[ns]").repeat(2)
    assert [group.name for group in cbcore.compare([1, 2, 4, 5], 6, wrap(dates)).groups] == ["2024-03-01", "2024-04-01"]
    dates[1] = np.datetime64("NaT", "ns")
    with pytest.raises(cbcore.DataError, match="position 1 is missing"):
        cbcore.compare([1, 2, 4, 5], 6, wrap(dates))


def test_a_type_checker_sees_a_misspelt_name(tmp_path):
    command = [sys.executable, "-m", "mypy", "--config-file=", f"--cache-dir={tmp_path}", "--follow-imports=skip"]
    (tmp_path / "mine.py").write_text("import cbcore\ncbcore.analyse\ncbcore.analyze\n")
    found = subprocess.run(
        [*command, "cbcore/__init__.py", tmp_path / "mine.py"], cwd=ROOT, capture_output=True, text=True
    )
    assert 'no attribute "analyze"' in found.stdout
    assert "Found 1 error" in found.stdout


def test_every_result_has_a_short_repr_with_its_figures():
    y, groups = [4, 4, 6, 2, 3, 3, 3, 5], list("aaaabbbb")
    analysis, compared = cbcore.analyse(y, 6, groups=groups), cbcore.compare(y, 6, groups)
    doses, sheet = cbcore.dose_response([1, 5, 10, 15, 19], 20, [1, 2, 4, 8, 16]), b"dead,n\n3,6\n4,6\n2,6"
    for result, figure in [
        (analysis, "p = 0.611, ρ = 0.044"),
        (analysis.within_design, "within treatments"),
        (analysis.posterior, "mean=0.59"),
        (analysis.all_or_nothing, "P = "),
        (compared, "No clear difference was found between 'a' (67%)"),
        (compared.groups[0], "67%"),
        (doses, "The ED50 is 4 "),
        (doses.curves[0], "ED50 4 "),
        (cbcore.simulate(5, 0.5, 0.5), "RMSE of p 0.059"),
        (cbcore.read(sheet), "3 units of 6; counts from 'dead'"),
        (cbcore.study(sheet), "About 50% died"),
    ]:
        assert figure in repr(result)
        assert len(repr(result)) < 330
