"""Sheets as people keep them, and the command that repeats their reading."""

import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import cbcore
from cbcore.intake.flags import for_any_shell
from cbcore.intake.meaning.dates import read_dates
from cbcore.intake.source import read_in_stages
from tests.trials import EVERYDAY


def refusal(source, **flags):
    with pytest.raises(cbcore.DataError) as caught:
        cbcore.read(source, **flags)
    return str(caught.value)


@pytest.mark.parametrize(
    "labels",
    [
        ["Monday, March 3, 2025", "Wednesday, March 5, 2025", "Monday, March 31, 2025"],
        ["Mon 3 Mar 2025", "Wed 5 Mar 2025", "Mon 31 Mar 2025"],
        ["segunda-feira, 3 de março de 2025", "quarta-feira, 5 de março de 2025", "segunda-feira, 31 de março de 2025"],
        ["Montag, 3. März 2025", "Mittwoch, 5. März 2025", "Montag, 31. März 2025"],
        ["lundi 3 mars 2025", "mercredi 5 mars 2025", "lundi 31 mars 2025"],
        ["Mon 03/03/2025", "Wed 05/03/2025", "Mon 31/03/2025"],
        ["45719", "45721", "45747"],
    ],
)
def test_weekdays_and_serials_are_calendar_dates(labels):
    dates = read_dates(labels, "date")
    assert (dates.times.tolist(), dates.is_calendar) == ([0, 2, 28], True)


def test_large_numbers_of_seconds_are_no_serials():
    assert read_dates(["36000 s", "43200 s"]).times.tolist() == [36000, 43200]


@pytest.mark.parametrize(
    ("labels", "is_said"),
    [
        (["20 Feb", "27 Feb", "6 Mar"], True),
        (["20 Dec", "20 Jan", "20 Mar"], True),
        (["22 Feb", "29 Feb", "7 Mar"], False),
        (["1 Mar", "8 Mar", "15 Mar"], False),
        (["20 Feb 2025", "27 Feb 2025", "6 Mar 2025"], False),
    ],
)
def test_an_assumed_leap_year_is_said(labels, is_said):
    assert ("leap year" in (read_dates(labels).note or "")) == is_said


@pytest.mark.parametrize(
    "header",
    [
        "Medium,Rep,Day 7,,Day 14,\n,,Dead,Alive,Dead,Alive",
        ",,Day 7,,Day 14,\nMedium,Rep,Dead,Alive,Dead,Alive",
        "Medium,Rep,Day 7,Day 7,Day 14,Day 14\n,,Dead,Alive,Dead,Alive",
    ],
)
def test_a_spanning_row_completes_the_headings(header):
    rows = (EVERYDAY / "two_row_header.csv").read_text().split("\n", 2)[2]
    data = cbcore.read(f"{header}\n{rows}".encode(), count="Day 14 Dead", failures="Day 14 Alive")
    assert list(data.table.columns) == ["Medium", "Rep", "Day 7 Dead", "Day 7 Alive", "Day 14 Dead", "Day 14 Alive"]
    assert (data.y.sum(), data.left_out, data.design.factors) == (86, (), ("Medium",))


def test_columns_still_answer_to_their_names_without_the_spanning_row():
    path = EVERYDAY / "two_row_header.csv"
    data = cbcore.read(path, count="Dead (2)", failures="Alive (2)", group="column 1")
    request = replace(data.roles, edits={(0, "Dead (2)"): "3"})
    assert (data.y.sum(), read_in_stages(path.read_bytes(), request).result().y.sum()) == (86, 87)


@pytest.mark.parametrize("day", ["0", "", "NA"])
def test_a_row_a_seed_with_its_day(day):
    rows = [f"{'AB'[at % 2]},{at},1,{3 + at % 4}" if at % 5 else f"{'AB'[at % 2]},{at},0,{day}" for at in range(40)]
    data = cbcore.read("\n".join(["lot,seed,germinated,day", *rows]).encode())
    assert (data.y.sum(), data.n.sum(), data.design.factors, data.doubts) == (32, 40, ("lot",), ())
    assert "one seed or plant" in data.notes[0]


def test_a_few_ones_among_zeros_may_be_counts_of_any_n():
    assert "out of?" in refusal(pd.DataFrame({"variety": np.repeat(["A", "B"], 10), "diseased": [1, 0, 0, 0] * 5}))


def test_shares_of_a_column_of_n():
    table = pd.DataFrame({"germination": [0.5, 0.75, 1, 0.333], "sown": [20, 20, 10, 30]})
    assert cbcore.read(table).y.tolist() == [10, 15, 10, 10]


@pytest.mark.parametrize("name", ["plot_no", "Block", "height_mm", "temp", "variety", "tree id"])
def test_a_code_or_a_measurement_is_not_offered_as_n(name):
    table = pd.DataFrame({name: [402, 407, 402, 407, 411, 411], "germinated": [20, 21, 15, 16, 20, 19]})
    assert name not in refusal(table)
    assert "trials='zq'" in refusal(table.rename(columns={name: "zq"}), count="germinated")


@pytest.mark.parametrize("count", ["dead_3d", "rye up"])
def test_a_count_goes_with_the_total_that_is_named_like_it(count):
    table = pd.DataFrame({"total_1d": 12, "total_3d": [9, 10], "oat sown": 14, "rye sown": [9, 10], count: [2, 3]})
    assert cbcore.read(table, count=count).n.tolist() == [9, 10]


def test_classes_are_not_taken_for_dates_nor_days_for_classes():
    table = pd.DataFrame({"healthy": [9, 8, 5], "mild": [10, 12, 12], "severe": [31, 30, 33], "total": 50})
    assert "Which of these count as affected? Use count='mild', add_count=['severe']" in refusal(table)
    assert "affected" not in refusal(table.set_axis(["day 1", "day 2", "day 3", "total"], axis=1))


def test_a_heading_that_holds_an_equals_sign_can_filter():
    table = pd.DataFrame({"soil (a=wet)": list("aba"), "dead": [1, 2, 3], "n": 9})
    assert cbcore.read(table, keep="soil (a=wet)=a").y.tolist() == [1, 3]


def test_words_are_quoted_for_every_shell():
    words = ["--count", "Heads infected", "Trt.", "it's", "a&b", "R1..R4", "--control=", "a,b", "$HOME", 'say "x"']
    written = for_any_shell(words)
    assert written.startswith("""--count "Heads infected" Trt. "it's" "a&b" R1..R4 --control= "a,b" '$HOME' """)
    assert shlex.split(written) == words
