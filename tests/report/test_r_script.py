"""The script runs in R, and R's figures agree with ours where the script says that they do."""

import os
import shutil
import subprocess
from functools import cache

import numpy as np
import pandas as pd
import pytest

import cbcore
from cbcore.intake.examples import BIOASSAY, SOYBEAN
from cbcore.report.formats.r_data import string
from cbcore.report.formats.r_script import r_script
from tests.several import LAYOUTS, RESPONSES, sheet
from tests.trials import EVERYDAY, HANDOVER, PITFALLS, TRIALS, command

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
        for path in tmp_path.glob("*.csv"):
            path.unlink()
        (tmp_path / "script.R").write_text(SAVING + r_script(study) + then, "utf-8")
        environment = os.environ | {"LC_ALL": "C.UTF-8"}
        done = subprocess.run(["Rscript", "script.R"], cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert (done.returncode, "Warning" in done.stderr) == (0, False), done.stderr
        return [
            pd.read_csv(path, keep_default_na=False, na_values=[""])
            for path in sorted(tmp_path.glob("*.csv"), key=lambda path: int(path.stem))
        ]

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
    assert pairs["second"].tolist() == [pair["second"] for pair in ours["pairs"]]
    assert pairs.cbcore_P.tolist() == pytest.approx([pair["p_value"] for pair in ours["pairs"]], rel=1e-3)


def test_a_second_opinion_tells_a_group_at_0_percent_from_the_rest(in_r):
    study = cbcore.study(
        pd.DataFrame({"lot": list("AAAABBBBCCCC"), "dead": [30, 33, 28, 31, 0, 0, 0, 0, 27, 30, 33, 29]}), n=50
    )
    assert "A second opinion by another method" in r_script(study)
    assert (in_r(study)[-1].R_P < 0.001).tolist() == [True, False, True]


def random_trial(design, is_whole, rng):
    """With its flags."""
    size, blocks = int(rng.integers(4, 7)), int(rng.integers(3, 5))
    if design == "Latin square":
        row, column = np.indices((size, size)).reshape(2, -1)
        sheet = pd.DataFrame({"row": row, "column": column, "a": rng.permutation(size)[(row + column) % size]})
    else:
        shape = {"block": blocks, "a": size} if "blocks" in design else {"block": blocks, "a": 3, "b": size - 2}
        shape = {"site": 2, "block": blocks, "a": size} if design == "sites" else shape
        sheet = pd.DataFrame(np.indices(shape.values()).reshape(len(shape), -1).T, columns=list(shape))
    if design == "factorial and control":
        sheet = pd.concat([sheet + np.array([0, 1, 1]), pd.DataFrame({"block": range(blocks), "a": 0, "b": 0})])
    log_odds = sum(rng.normal(0, 0.5, 9)[sheet[name]] for name in sheet) + rng.normal(0, 0.2, len(sheet))
    log_odds += 0.5 * rng.normal(size=(9, 9))[sheet.a, sheet.b] if "b" in sheet else 0
    n = rng.integers(40, 60, len(sheet))
    sheet = sheet.astype(str).radd("L").assign(y=rng.binomial(n, 1 / (1 + np.exp(-log_odds))), n=n)
    flags = {name: name for name in ("block", "row", "column", "site") if name in sheet and design != "no blocks"}
    flags |= {"group": [name for name in "ab" if name in sheet], "main_plot": "a" if design == "split-plot" else None}
    flags |= {"control": "L0 × L0" if "b" in sheet else "L0", "count": "y", "trials": "n", "guess": False}
    return (sheet if is_whole else sheet.sample(len(sheet) - 2, random_state=rng)), flags


def assert_same_analysis(tables, comparison):
    ours, theirs, *families, control = tables
    assert ours.source.tolist() == [row["name"] for row in comparison["anova"]]
    for figure in ("df", "ss", "F", "P"):
        assert theirs[figure].tolist() == pytest.approx(ours[figure].tolist(), rel=1e-6, nan_ok=True), figure
    for table in families:
        if "R_P" in table:
            assert table.R_P.tolist() == pytest.approx(table.cbcore_P.tolist(), rel=2e-3, abs=2e-5)
        else:
            for figure in ("mean", "lower", "upper"):
                assert_agree(table, len(table), figure)
            assert table.R_letters.tolist() == table.cbcore_letters.tolist()
    assert sum("R_letters" in table for table in families) == len(comparison["families"]) + 1
    assert control.R_P.tolist() == pytest.approx(control.cbcore_P.tolist(), abs=0.02)


DESIGNS = ("no blocks", "blocks", "Latin square", "factorial", "factorial and control", "sites", "split-plot")


@pytest.mark.slow
@pytest.mark.parametrize("is_whole", [True, False], ids=["whole", "lost plots"])
@pytest.mark.parametrize("design", DESIGNS)
def test_the_classical_analysis_of_a_random_trial_is_rs(in_r, design, is_whole):
    rng = np.random.default_rng([DESIGNS.index(design), is_whole])
    for pairs, transform in (("tukey", "arcsine"), ("lsd", "none"), ("scott-knott", "arcsine")):
        sheet, flags = random_trial(design, is_whole, rng)
        study = cbcore.study(sheet, pairs=pairs, transform=transform, **flags)
        tables, comparison = in_r(study), study.to_dict()["comparison"]
        if design == "split-plot" and not is_whole:
            # Only the stratum within main plots is the same in both.
            assert "Plots are missing, so the two differ" in r_script(study)
            assert tables[1].F.iloc[-2] == pytest.approx(tables[0].F.iloc[-2])
        else:
            assert_same_analysis(tables, comparison)


def test_two_lost_plots_have_the_same_table_in_both(in_r):
    ours, theirs, *_ = in_r(cbcore.study(HANDOVER / "two_lost_plots.csv", pairs="tukey"))
    assert theirs.P.tolist() == pytest.approx(ours.P.tolist(), nan_ok=True)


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
    doses, *ratios = in_r(cbcore.study(source, **flags))
    for figure in ("ratio", "ed90_ratio") if curves > 1 else ():
        assert ratios[0][f"R_{figure}"][0] == pytest.approx(ratios[0][f"cbcore_{figure}"][0], rel=1e-3)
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
    means, *_, areas, times, plots = in_r(study, "print(plots)")
    assert_agree(means, 3)
    assert_agree(areas, 3)
    assert_agree(times, 3)
    assert plots.n.tolist() == [40] * 9


def test_counts_with_no_design(in_r):
    overall, cb = in_r(cbcore.study(SOYBEAN.text.encode(), n=6))
    assert overall.R_mean.tolist() == pytest.approx([74 / 120])
    assert cb.R.tolist() == pytest.approx(cb.cbcore.tolist(), abs=1e-6)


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


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_measurement_has_rs_own_analysis(in_r, layout):
    """R is given the sheet itself, and not the script's table."""
    table, flags = sheet(layout, 5, gaps=0 if layout == "split-plot" else 2)
    study = cbcore.study(table, **flags, **RESPONSES)
    factors = " * ".join(np.atleast_1d(flags["group"]))
    plot = [name for name in table.columns[: table.columns.get_loc("sown")] if name not in ("sample", "shoot", "day")]
    terms = f"{'block + ' * ('block' in flags)}{factors}"
    own = f"""
        raw <- read.csv(text = {string(table.to_csv(index=False))})
        if (!is.null(raw$day)) raw <- raw[raw$day == 21, ]
        raw <- aggregate(yield ~ {" + ".join(plot)}, raw, mean)
        raw[-ncol(raw)] <- lapply(raw[-ncol(raw)], function(labels) factor(labels, unique(labels)))
        fit <- lm(yield ~ {terms}{" + block:water" * ("main_plot" in flags)}, raw)
        print(as.data.frame(emmeans(fit, ~ {factors}, nesting = NULL)))
        print(data.frame(ms = sigma(fit)^2, df = df.residual(fit)))
    """
    *printed, theirs, error = in_r(study, own)
    ours = study.to_dict()["responses"][-1]["comparison"]
    labels = theirs[np.atleast_1d(flags["group"])].agg(" × ".join, axis=1)
    assert {one["name"]: one["mean"] for one in ours["groups"]} == pytest.approx(
        dict(zip(labels, theirs.emmean, strict=True))
    )
    row = next(one for one in ours["anova"] if one["name"] == "error")
    assert (row["ms"], row["df"]) == pytest.approx((error.ms[0], error.df[0]))
    lettered = [one for one in printed if "R_letters" in one]
    assert lettered
    for one in lettered:
        for figure in ("mean", "lower", "upper"):
            assert_agree(one, len(one), figure)
    for one in (one for one in printed if "pair" in one):
        assert one.cbcore_P.tolist() == pytest.approx(one.R_P.tolist(), abs=2e-3)
