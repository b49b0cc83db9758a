"""The script runs in R, and R's figures agree with ours where the script says that they do."""

import os
import shutil
import subprocess
from functools import cache

import pandas as pd
import pytest

import cbcore
from cbcore.intake.examples import BIOASSAY, SOYBEAN
from cbcore.report.formats.r_script import r_script
from tests.trials import EVERYDAY, PITFALLS, TRIALS, command

# Each table that the script prints is also saved, unrounded, as 1.csv, 2.csv and so on.
SAVING = """
saved <- 0
print <- function(x, ...) {
  if (is.data.frame(x)) write.csv(x, paste0(saved <<- saved + 1, ".csv"), row.names = FALSE, na = "")
  base::print(x, ...)
}
"""


@cache
def has_emmeans():
    return shutil.which("Rscript") and not subprocess.run(["Rscript", "-e", "library(emmeans)"]).returncode


@pytest.fixture
def in_r(tmp_path):
    if not has_emmeans():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("R with its emmeans package is not installed")

    def run(study, then=""):
        (tmp_path / "script.R").write_text(SAVING + r_script(study) + then, "utf-8")
        environment = os.environ | {"LC_ALL": "C.UTF-8"}
        done = subprocess.run(["Rscript", "script.R"], cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert (done.returncode, "Warning" in done.stderr) == (0, False), done.stderr
        return [pd.read_csv(path, keep_default_na=False, na_values=[""]) for path in sorted(tmp_path.glob("?.csv"))]

    return run


def assert_agree(table, rows, figure="mean"):
    assert len(table) == rows
    assert table[f"R_{figure}"].tolist() == pytest.approx(table[f"cbcore_{figure}"].tolist(), rel=1e-4, abs=1e-5)


def test_a_one_way_trial(in_r):
    study = cbcore.study(EVERYDAY / "tie_at_the_top.csv")
    means, tests, pairs = in_r(study)
    ours = study.to_dict()["comparison"]
    assert_agree(means, len(ours["groups"]))
    assert means.R_mean.tolist() == pytest.approx([group["mean"] for group in ours["groups"]])
    assert (tests.R_P < 0.01).all()
    assert pairs.pair.tolist() == [f"{pair['first']} - {pair['second']}" for pair in ours["pairs"]]
    assert pairs.cbcore_P.tolist() == pytest.approx([pair["p_value"] for pair in ours["pairs"]], rel=1e-3)


def test_tukeys_analysis_is_the_same_in_both(in_r):
    means, tests, pairs = in_r(cbcore.study(EVERYDAY / "tie_at_the_top.csv", pairs="tukey"))
    assert_agree(means, 3)
    assert_agree(tests, 1, "P")
    assert pairs.R_P.tolist() == pytest.approx(pairs.cbcore_P.tolist(), abs=1e-3)


def test_a_factorial_in_blocks(in_r):
    study = cbcore.study(TRIALS / "factorial.csv")
    cells, *margins, tests = in_r(study)
    assert_agree(cells, 8)
    for family, means in zip(study.to_dict()["comparison"]["families"], margins, strict=True):
        assert_agree(means, len(family["means"]))
    assert tests.R_P.notna().sum() == 3


@pytest.mark.parametrize(
    ("source", "flags", "curves"),
    [
        (BIOASSAY.text.encode(), {"link": "probit"}, 2),
        (PITFALLS / "plateau.csv", {}, 1),
        (PITFALLS / "control_column_splits_curve.csv", {"group": "strain", "dose": "dose"}, 2),
        (EVERYDAY / "water_potential.csv", {"dose": 1}, 1),
    ],
    ids=["natural response", "ceiling", "one control for two curves", "falling on a linear scale"],
)
def test_an_assay(in_r, source, flags, curves):
    (doses,) = in_r(cbcore.study(source, **flags))
    assert_agree(doses, curves, "ed50")
    assert ((doses.R_lower < doses.R_ed50) & (doses.R_ed50 < doses.R_upper)).all()


@pytest.mark.parametrize("at", ["7", "each-last"])
def test_dated_plots_with_subsamples(in_r, at):
    rows = [
        (spray, block, quadrat, day, min(20, day // 3 + 2 * effect + (block * quadrat * (effect + 2)) % 5), 20)
        for effect, spray in enumerate(["early", "late", "both"])
        for block in (1, 2, 3)
        for quadrat in (1, 2)
        for day in (3, 7, 21)
    ]
    frame = pd.DataFrame(rows, columns=["spray", "block", "quadrat", "day", "diseased", "plants"])
    study = cbcore.study(frame, group="spray", block="block", time="day", over_time="total", at=at)
    means, *_, areas, plots = in_r(study, "print(plots)")
    assert_agree(means, 3)
    assert_agree(areas, 3)
    assert plots.n.tolist() == [40] * 9


def test_counts_with_no_design(in_r):
    (overall,) = in_r(cbcore.study(SOYBEAN.text.encode(), n=6))
    assert overall.R_mean.tolist() == pytest.approx([74 / 120])


def test_labels_and_headings_stay_text(in_r, tmp_path):
    labels = [
        '"); file.create("ran"); ("',
        "NA x",
        "C:\\new",
        "`if`",
        "1e3",
        "01",
        "Größe 小麦 🌱",
        "a\u202eb",
        "# - ×",
    ]
    headings = ['if"); stop(`x`) #', "function", "病株", "y", "df"]
    rows = [(label, f"B{k}", 3 + (at * k) % 7, 12, f"{k},5") for at, label in enumerate(labels) for k in (1, 2, 3)]
    flags = dict(zip(("group", "block", "count", "trials"), headings, strict=False))
    study = cbcore.study(pd.DataFrame(rows, columns=headings), guess=False, **flags)
    means, *_, data = in_r(study, "print(d)")
    assert_agree(means, len(labels))
    assert means.iloc[:, 0].tolist() == list(study.dataset.design.group.levels)
    assert data.df_.tolist() == [1.5, 2.5, 3.5] * len(labels)
    assert not (tmp_path / "ran").exists()


def test_the_command_and_save_write_the_same_script(tmp_path, capsys):
    assert command(capsys, TRIALS / "factorial.csv", "--r-script", tmp_path / "one.R")[0] == 0
    cbcore.study(TRIALS / "factorial.csv").save(tmp_path / "two.R")
    assert "quasibinomial" in (tmp_path / "one.R").read_text("utf-8")
    assert (tmp_path / "one.R").read_bytes() == (tmp_path / "two.R").read_bytes()
