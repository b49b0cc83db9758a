"""Answers and exports carry what their reader needs so as not to draw the wrong conclusion."""

import io
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest

import cbcore
from cbcore import text
from cbcore.intake.question import Question
from cbcore.report.formats.workbook import to_zip
from tests.trials import HANDOVER, command


def test_the_zip_opens_with_the_pages_own_means_and_says_which_file_is_which():
    study = cbcore.study(HANDOVER / "strong_blocks.csv")
    archive = ZipFile(io.BytesIO(to_zip(study)))
    means, contents = (pd.read_csv(archive.open(name)) for name in ("means.csv", "contents.csv"))
    assert archive.namelist()[0] == "means.csv"
    pd.testing.assert_frame_equal(means, study.tables()["Groups"])
    assert contents["File"].tolist() == archive.namelist()[:-1]
    assert "means.csv has the one" in contents.set_index("File")["Holds"]["groups.csv"]


def test_a_lot_that_finished_early_is_in_the_answer_on_speed():
    sheet = pd.read_csv(HANDOVER / "finished_early.csv")
    first = sheet[sheet.lot == "A"].pivot_table("germinated", "dish", "day")
    times = np.diff(first, prepend=0) @ first.columns / first.iloc[:, -1]
    for at in ("each-last", "10"):
        answer = cbcore.study(sheet, at=at).answer
        assert f"'A' ({np.exp(np.log(times).mean()):.2f}) is clearly faster" in answer
        assert "stop early as finished" in answer
    many = pd.concat([sheet, *(sheet[sheet.lot == "B"].assign(lot=lot) for lot in "DEF")])
    with pytest.raises(Question, match="4 of 24 units have no count at the last date"):
        cbcore.read(many)


def test_curves_that_are_all_at_100_percent_say_so():
    answer = cbcore.dose_response([20] * 8, 20, [1, 2, 4, 8] * 2, list("SSSSRRRR")).answer
    assert answer == ["For 'S' and 'R' the response is 100% at every dose."]


def test_one_unit_a_dose_takes_the_heterogeneity_factor_at_15_percent():
    (curve,) = cbcore.dose_response([4, 6, 25, 28, 46, 45], 50, [1, 2, 4, 8, 16, 32]).curves
    assert (0.05 < curve.shape_p_value < 0.15, curve.variance, curve.ceiling) == (True, "departure", 1)


def test_rounding_error_is_not_printed():
    assert (text.percent(1e-17), text.share(1 - 8e-11), text.share(1e-6)) == ("0%", "1", "0.0000010")
    assert text.percent_span((1e-17, 0.31)) == "0% to 31%"


def test_one_lot_is_not_a_year():
    assert cbcore.read(b"dead,n\n1,5\n2,5").design.group_noun == "treatment"


def test_two_outputs_may_not_share_a_path(capsys, tmp_path):
    out = tmp_path / "out"
    code, _, err = command(capsys, HANDOVER / "no_control.csv", "--report", out, "--workbook", tmp_path / "." / "out")
    assert (code, "Give each its own name" in err, out.exists()) == (2, True, False)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_names_the_file(capsys):
    code, _, err = command(capsys, HANDOVER / "no_control.csv", "--r-script", "/dev/full")
    assert (code, err) == (2, "cbcore: No space left on device: /dev/full\n")
