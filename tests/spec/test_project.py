"""The project file."""

import io
import json
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
import pytest

import cbcore
from cbcore import DataError
from cbcore.limits import MAX_BYTES
from tests.intake.test_workbooks import saved, workbook
from tests.reference import FIXTURES
from tests.trials import CASES, EVERYDAY_CASES, HANDOVER, HANDOVER_CASES, PITFALL_CASES, command, path_of

INTAKE = [case | {"folder": FIXTURES / "intake"} for case in json.loads((FIXTURES / "intake/cases.json").read_text())]
STATED = [
    *INTAKE,
    *CASES,
    *PITFALL_CASES,
    *EVERYDAY_CASES,
    *(one for one in HANDOVER_CASES if one["part"] != "responses"),
]
# As format 1 wrote it. Every later release must open this file whole.
SAMPLE = (FIXTURES / "project-1.cbcore").read_bytes()


def rewritten(project, data=None, method=ZIP_DEFLATED, **manifest):
    manifest = {"cbcore": cbcore.__version__} | manifest
    old, file = ZipFile(io.BytesIO(project)), io.BytesIO()
    with ZipFile(file, "w", method) as archive:
        archive.writestr("cbcore.json", json.dumps(json.loads(old.read("cbcore.json")) | manifest))
        archive.writestr("data", old.read("data") if data is None else data)
    return file.getvalue()


@pytest.mark.slow
def test_every_stated_case_reopens_to_the_same_json(capsys, tmp_path):
    path, reopened = tmp_path / "case.cbcore", 0
    for case in STATED:
        first = command(capsys, path_of(case), *case.get("args", []), "--json", "--save", path)
        if first[0] == 0:
            assert command(capsys, path, "--json") == first, case["file"]
            result, earlier = json.loads(first[1]), cbcore.study(rewritten(path.read_bytes(), cbcore="0.0.1"))
            assert (earlier.to_dict()["design"], earlier.to_dict()["p"]) == (result["design"], result["p"]), case[
                "file"
            ]
            reopened += 1
    assert reopened > 150


def test_the_sample_of_format_1_opens_whole():
    study = cbcore.study(SAMPLE)
    curves = study.to_dict()["dose_response"]["curves"]
    assert (study.name, study.spec.level, study.dataset.y.tolist()) == ("assay.csv", 0.9, [1, 5, 14, 30, 44])
    assert (curves[0]["link"], [one["percent"] for one in curves[0]["doses"]]) == ("probit", [50, 90, 95])
    assert "'3o' was corrected to '30'" in " ".join(study.dataset.remarks())


def test_flags_override_and_leave_the_rest():
    project = cbcore.study(HANDOVER / "emergence_and_yield.csv", count="Emerged", good="lower", level=0.9).to_project()
    assert cbcore.read(project).y[0] == 53
    same = cbcore.study(project, count="Emerged", group="Treatment", level=0.8)
    assert (same.spec.level, same.dataset.design.good, same.dataset.design.blocks) == (0.8, "lower", 4)
    other = cbcore.study(project, count="Diseased", trials="Emerged")
    assert (other.spec.level, other.spec.good, other.dataset.y[0], other.dataset.n[0]) == (0.9, None, 23, 53)


def test_another_sheet_takes_none_of_the_first_ones_corrections():
    book = saved(workbook(north=[["dead", "n"], [1, 9], [2, 9]], south=[["dead", "n"], [3, 9], [4, 9]]))
    project = cbcore.study(book, sheet=0, drop_lines=2).to_project()
    assert (cbcore.read(project).y.tolist(), cbcore.read(project, sheet="south").y.tolist()) == ([2], [3, 4])


def test_a_dataframe_keeps_its_order_of_dates_its_text_and_its_row_numbers(tmp_path):
    stages = pd.Categorical(["R1", "V6"] * 4, ["V6", "R1"], ordered=True)
    frame = pd.DataFrame({"plot": np.repeat(range(4), 2), "lot": np.repeat(['a,"b"', "NaCl"], 4), "stage": stages})
    frame = frame.assign(diseased=[5, 2, 6, 1, 9, 4, None, 3], n=20)
    first = cbcore.study(frame, time="stage", over_time="total", level=np.float64(0.9), seed=np.int64(3))
    for study in (first, cbcore.study(first.dataset.to_frame()), cbcore.study(pd.DataFrame({"y": [1, None, 2]}), n=5)):
        study.save(tmp_path / "frame.cbcore")
        assert cbcore.study(tmp_path / "frame.cbcore").to_json() == study.to_json()
    assert first.dataset.design.date == "R1"


def test_a_project_may_be_saved_over_itself_but_not_over_its_data(capsys, tmp_path):
    (path := tmp_path / "a.cbcore").write_bytes(SAMPLE)
    assert command(capsys, path, "--level", 0.8, "--save", path)[0] == 0
    assert (cbcore.study(path).spec.level, list(tmp_path.iterdir())) == (0.8, [path])
    (data := tmp_path / "a.csv").write_text("dead,n\n1,5\n2,5")
    assert "would overwrite the data" in command(capsys, data, "--save", data)[2]
    assert "would overwrite the data" in command(capsys, path, "--report", path)[2]


def test_another_version_is_said_and_its_guesses_are_kept():
    project = cbcore.study(b"lot,dead,n\nA,1,9\nA,2,9\nB,5,9\nB,6,9").to_project()
    guessed = json.loads(ZipFile(io.BytesIO(project)).read("cbcore.json"))["guessed"]
    data = cbcore.read(rewritten(project, cbcore="0.2.9", guessed=guessed | {"groups": []}))
    assert ("saved by cbcore '0.2.9'" in data.remarks()[0], data.design.factors) == (True, ())
    assert cbcore.read(project).remarks() == []


def test_an_inner_name_is_never_a_path():
    study = cbcore.study(rewritten(SAMPLE, name="../../etc/x.csv"))
    assert (study.path, study.file_name("report.html")) == (None, "etc-x-report.html")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2, "spec": {"new": 1}}, "later format"),
        ({"cbcore": "9.0.0", "spec": {"new": 1}}, "later format"),
        ({"data": bytes(MAX_BYTES + 1)}, "at most 50 MB"),
        ({"method": ZIP_BZIP2}, "damaged"),
        *(({"spec": spec}, "damaged") for spec in ({"level": 2.0}, {"link": "x"}, {"what": 1}, {"n": "6"}, [])),
        ({"name": "\ud800"}, "damaged"),
        ({"spec": {"edits": [[99, "dead", "1"]]}}, "which the table lacks"),
    ],
    ids=range(11),
)
def test_one_that_cannot_be_opened_says_why(change, cause):
    with pytest.raises(DataError, match=cause):
        cbcore.study(rewritten(SAMPLE, **change))


def test_any_damage_gives_the_same_result_or_a_data_error():
    rng, right, refused = np.random.default_rng(1), cbcore.read(SAMPLE).y.tolist(), 0
    for _ in range(300):
        content = bytearray(SAMPLE)
        content[rng.integers(42, len(content))] ^= 1 << int(rng.integers(8))
        try:
            assert (
                cbcore.read(content[: rng.choice([len(content), rng.integers(42, len(content))])]).y.tolist() == right
            )
        except DataError:
            refused += 1
    assert refused > 200


@pytest.mark.slow
def test_the_largest_input_fits_in_a_project(tmp_path):
    file = io.BytesIO(saved(workbook(data=[["dead", "n"], [1, 9], [2, 9]])))
    with ZipFile(file, "a") as book:  # a picture, which does not shrink
        book.writestr("xl/media/a.png", np.random.default_rng(1).bytes(MAX_BYTES - len(file.getvalue()) - 200))
    cbcore.study(file.getvalue()).save(path := tmp_path / "large.cbcore")
    assert (path.stat().st_size > MAX_BYTES, cbcore.read(path).y.tolist()) == (True, [1, 2])
