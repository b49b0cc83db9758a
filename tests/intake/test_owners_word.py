"""What only a table's owner can say: which rows, which header, and which columns belong together."""

import io
import shlex

import pandas as pd
import pytest

import cbcore
from cbcore import DataError
from cbcore.cli import build_parser
from cbcore.intake.command import command_for
from cbcore.intake.flags import spec_from
from cbcore.intake.source import read_in_stages
from cbcore.report.formats.tidy_csv import tidy_csv
from cbcore.spec.flags import BY_FLAG, given_flags
from tests.intake.test_designs import read
from tests.reference import FIXTURES
from tests.trials import CASES, PITFALL_CASES, command, path_of

CLASSES = "lot,slight,severe,healthy,rotten / A,1,2,5,1 / A,0,3,6,0 / B,4,4,1,2"


def test_columns_are_added_to_the_count_and_to_n():
    data = read(CLASSES, count="slight", add_count="severe", failures="healthy", add_failures="rotten")
    assert (data.y.tolist(), data.n.tolist()) == ([3, 3, 8], [9, 9, 11])
    assert data.to_frame()["slight + severe"].tolist() == [3, 3, 8]
    assert data.to_frame()["slight"].tolist() == [1, 0, 4]
    assert read(CLASSES, count="slight", add_failures="severe..rotten").n.tolist() == [9, 9, 11]


def test_each_added_cell_is_checked():
    with pytest.raises(DataError, match="Line 3: '3o' in column 'severe'"):
        read(CLASSES.replace("0,3", "0,3o"), count="slight", add_count="severe", n=20)
    with pytest.raises(DataError, match=r"Line 4: '4' \+ '4' in columns 'slight' \+ 'severe' is above n = 7"):
        read(CLASSES, count="slight", add_count="severe", n=7)
    gap = read(CLASSES.replace("0,3", "0,"), count="slight", add_count="severe", n=20)
    assert gap.reading_notes() == ["Left out 1 row (missing count): line 3."]


def test_the_header_line_opens_a_second_table():
    text = "plot,dead,n / 1,2,9 /  / lot,diseased,total / A,3,8 / B,5,8"
    data = read(text, header_line=4)
    assert (data.roles.count, data.y.tolist(), data.left_out[0].lines.tolist()) == ("diseased", [3, 5], [1, 2])
    with pytest.raises(DataError, match="Line 3 cannot hold the headings"):
        read(text, header_line=3)


def test_a_row_of_data_is_not_taken_for_the_header():
    data = cbcore.read(FIXTURES / "pitfalls/header_lost.csv", dates="t00..t48", keep="measure=germinated", n=20)
    assert data.y.sum() == 122


def test_rows_are_kept_before_anything_is_guessed():
    text = "lot,what,germinated / A,count,3 / ,percent,37.5% / B,count,4 / ,percent,50%"
    for keep in ("what=count", ["what=count"], {"What": "count"}):
        assert read(text, keep=keep, n=8).y.tolist() == [3, 4]
    assert read(text, keep="what=percent", n=8).design.group.levels == ("A", "B")
    with pytest.raises(DataError, match=r"No row has 'cuont' in column 'what'\. It holds 'count' and 'percent'"):
        read(text, keep="what=cuont", n=8)
    assert "No row has 'C'" in read(text, keep=["what=count", "lot=A", "lot=C"], n=8).notes[0]
    with pytest.raises(DataError, match="no column 'wat'"):
        read(text, keep="wat=count", n=8)


@pytest.mark.parametrize("row", ["2,4o,9,A", "2,14,9,A", "2,4,9,A,7", "2,4,9,"])
def test_an_error_says_how_to_drop_its_line(row, capsys, tmp_path):
    file = tmp_path / "a.csv"
    file.write_text(f"plot,dead,n,lot\n1,2,9,A\n{row}\n3,5,9,B\n4,1,9,B")
    assert "--drop-lines 3." in command(capsys, file, "--group", "lot")[2]
    data = cbcore.read(file, group="lot", drop_lines=3)
    assert (data.y.tolist(), len(data.columns)) == ([2, 5, 1], 4)
    with pytest.raises(DataError, match="no line 9"):
        cbcore.read(file, drop_lines=[3, 9])


def test_a_dropped_row_does_not_hide_the_total_or_take_its_label_along():
    data = read("lot,dead,n / A,2,9 / ,9,9 / ,3,9 / B,4,9 / ,1,9 / ,19,45", drop_lines=2)
    assert (data.y.tolist(), data.design.group.labels().tolist()) == ([9, 3, 4, 1], list("AABB"))


@pytest.mark.parametrize(
    ("code", "parts"), [("T1_C2", ["T", 1, "C", 2]), ("N_0.5 b", ["N", "0.5", "b"]), ("1.2.x", [1, 2, "x"])]
)
def test_a_code_is_split(code, parts):
    frame = read(f"code,dead,n / {code},2,9 / {code},3,9", split="code").to_frame()
    assert [frame[f"code.{at}"][0] for at in range(1, len(parts) + 1)] == parts


def test_stacked_columns_can_be_given_their_own_n():
    text = "x,y,p,q / 1,2,5,7 / 3,4,6,8"
    assert read(text, stack=["x", "y"], stack_trials=["p", "q"]).n.tolist() == [5, 7, 6, 8]
    with pytest.raises(DataError, match="2 columns of counts and 1 of their trials"):
        read(text, stack=["x", "y"], stack_trials="p")


@pytest.mark.parametrize(
    ("names", "groups"),
    [("Oil1,Oil2,Soap1,Soap2", 2), ("T1_R1,T1_R2,T2_R1,T2_R2", 2), ("N0,N60,P0,P60", 4), ("T1,T2,T3,T4", 4)],
)
def test_headings_may_hold_a_treatment_and_a_replicate(names, groups):
    assert len(read(f"{names} / 1,2,3,4", stack="1..4", n=9, group="treatment").design.group) == groups


def test_a_line_that_loses_one_cell_is_not_reported_as_left_out():
    data = read("lot,Rep 1,Rep 2 / A,1, / C,, / B,3,4", n=9)
    assert data.reading_notes() == [
        "Left out 1 cell (missing count): line 2 under 'Rep 2'.",
        "Left out 1 row (missing count): line 3.",
    ]


def test_replicates_that_hold_blocks_are_no_sites():
    file = FIXTURES / "pitfalls/alpha_lattice.csv"
    for flags in ({}, {"block": ["block", "rep"]}, {"replicate": "rep", "block": "block", "group": "gen"}):
        design = cbcore.read(file, **flags).design
        assert design.description == "12 treatments in 9 blocks within 3 replicates; 36 plots of 50"


OWN = "plot,treatment,diseased,n,yield,notes / 4,A,1,9,-2.5,wet / 1,B,2,9,3, / 3,A,3,9,,dry / 2,B,4,9,007,"


def test_the_table_as_read_changes_nothing_of_the_owners():
    data = read(OWN)
    assert data.notes == ()
    saved = pd.read_csv(io.BytesIO(tidy_csv(data)), dtype=str, keep_default_na=False)
    assert [name.split()[0] for name in saved] == ["plot", "treatment", "diseased", "n", "yield", "notes"]
    assert [",".join(row) for row in saved.to_numpy()] == OWN.split(" / ")[1:]
    assert tidy_csv(cbcore.read(tidy_csv(data))) == tidy_csv(data)


def test_a_table_from_the_first_release_opens_whole():
    data = cbcore.read(FIXTURES / "table-1.csv")
    assert data.design.description == (
        "6 treatments (3 lots × 2 levels of priming) in 4 blocks; 24 dishes of 50 seeds, scored on 5 dates; showing D7"
    )
    saved = pd.read_csv(FIXTURES / "table-1.csv")
    assert data.to_frame().astype(str).to_numpy().tolist() == saved.astype(str).to_numpy().tolist()
    assert data.is_plain


def as_read(dataset):
    return dataset.y.tolist(), dataset.n.tolist(), dataset.design.to_dict() | {"description": None}


def by_command(arguments):
    options = build_parser().parse_args(arguments)
    request = spec_from(given_flags({flag: getattr(options, flag) for flag in (*BY_FLAG, "guess")}))
    with open(options.file, "rb") as file:
        return request, read_in_stages(file.read(), request).dataset


@pytest.mark.parametrize("case", CASES + PITFALL_CASES, ids=lambda case: " ".join([case["file"], *case["args"]]))
def test_the_command_and_the_table_repeat_a_reading(case):
    request, first = by_command(["fit", str(path_of(case)), *case["args"]])
    if first is None:
        assert case.get("may_ask") or case.get("or_doubts")
        return
    written = command_for(str(path_of(case)), request, first)
    _, again = by_command(shlex.split(written)[1:])
    assert (as_read(again), again.design.description) == (as_read(first), first.design.description)
    assert as_read(cbcore.read(tidy_csv(first))) == as_read(first)
