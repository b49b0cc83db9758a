"""The owner's answer leads, and every table can be taken away."""

import io
import json
import re
from zipfile import ZipFile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from cbcore import text
from cbcore.charts.comparison import MOST_GROUPS, forest_chart, interaction_chart
from cbcore.charts.curves import MOST_CURVES, dose_chart
from cbcore.intake.examples import BIOASSAY, SEED_LABORATORY, SOYBEAN
from cbcore.report.formats.html import report
from cbcore.report.formats.terminal import plain_text
from cbcore.report.formats.workbook import to_xlsx, to_zip
from cbcore.report.shown import captions, comparison_sheets
from cbcore.report.shown.topics import COMPARISON, DOSE_RESPONSE
from cbcore.ui.state.workspace import Workspace
from tests.trials import TRIALS, command


def study_of(source):
    space = Workspace()
    space.paste(source, None) if isinstance(source, str) else space.choose_example(source)
    space.settle()
    space.confirm()
    return space.results.study


def trial(shares, labels):
    rows = pd.DataFrame({"variety": np.repeat(labels, 4), "block": np.tile([1, 2, 3, 4], len(labels))})
    germinated = (
        np.round(50 * np.repeat(shares, 4)).astype(int)
        + np.random.default_rng(1).permuted(np.tile([-2, 0, 0, 2], (len(labels), 1)), axis=1).ravel()
    )
    return study_of(rows.assign(germinated=germinated, sown=50).to_csv(index=False))


def unfolded(study):
    page = report(study).split("<main>")[1].split("</main>")[0]
    while (shorter := re.sub(r"<details>(?:(?!<details>).)*?</details>", "", page, flags=re.DOTALL)) != page:
        page = shorter
    return page


def test_the_best_leads():
    study = trial([0.5, 0.8, 0.2], ["mid one", "Best", "Worst"])
    answer = "Of 3 varieties, 'Best' is highest (80% germinated), clearly higher than the rest."
    assert study.answer == answer
    assert " ".join(plain_text(study).split("\n\n")[1].split()) == answer
    page = unfolded(study)
    assert page.index("is highest") < page.index("<table>") < page.index("The model") < page.index("Methods")
    assert not re.search("Pairs<|p of Best|Pooled|CB fit by group", page)


def test_none_of_several_that_tie_is_singled_out():
    answer = trial([0.8, 0.8, 0.8, 0.2, 0.2], list("ABCDE")).answer
    assert "'A', 'B' and 'C' share the highest mean (80% germinated), clearly higher than the rest" in answer


def test_a_gap_that_is_not_clear_is_not_claimed():
    assert trial([0.5, 0.52], ["A", "B"]).answer.endswith("that does not show that they are the same.")


def test_an_assay_leads_with_its_ed50_and_one_sample_with_its_proportion():
    assert plain_text(study_of(BIOASSAY)).split("\n\n")[1].startswith("The ED50 is 1.55 ppm for 'Laboratory'")
    assert plain_text(study_of(SOYBEAN)).split("\n\n")[1].startswith("About 62%")


@pytest.mark.parametrize(
    ("labels", "shown"),
    [
        (["A", "none", "C"], ["<b>none (control)</b>", "A", "C"]),
        (["A", "B (check)", "C"], ["<b>B (check)</b>", "A", "C"]),
        (["low", "medium", "high"], ["low", "medium", "high"]),
        (["10 °C", "15 °C", "20 °C"], ["10 °C", "15 °C", "20 °C"]),
    ],
)
def test_only_unordered_treatments_are_ranked(labels, shown):
    comparison = trial([0.5, 0.8, 0.2], labels).result(COMPARISON)
    assert list(forest_chart(comparison).figure.layout.yaxis.ticktext) == shown
    assert [group.name for group in comparison.groups] == labels
    assert [row[0] for row in comparison_sheets.groups(comparison).grid()[1:]] == labels


def test_the_table_against_the_control_follows_the_chart_and_its_csv_does_not():
    sheet = comparison_sheets.versus_control(trial([0.2, 0.5, 0.8], ["A", "control", "C"]).result(COMPARISON))
    assert ([row[0] for row in sheet.rows], "Against" in sheet.columns) == (["C", "A"], False)
    assert [row[:2] for row in sheet.grid()] == [["Group", "Against"], ["A", "control"], ["C", "control"]]


def test_of_very_many_groups_the_ends_are_drawn():
    comparison = trial(np.linspace(0.1, 0.9, 120), [f"L{at}" for at in range(120)]).result(COMPARISON)
    ticks = forest_chart(comparison).figure.layout.yaxis.ticktext
    assert (len(ticks), {"L0", "L119"} <= set(ticks), "L60" in ticks) == (MOST_GROUPS, True, False)


def test_of_very_many_curves_a_spread_is_drawn_with_both_ends():
    ed50s = np.random.default_rng(1).permutation(np.geomspace(2, 20, 30))
    rows = [(f"S{at}", x, round(200 / (1 + (ed / x) ** 2)), 200) for at, ed in enumerate(ed50s) for x in (1, 3, 9, 27)]
    table = pd.DataFrame(rows, columns=["strain", "dose", "dead", "larvae"])
    result = study_of(table.to_csv(index=False)).result(DOSE_RESPONSE)
    drawn = {trace.name for trace in dose_chart(result).figure.data}
    assert (len(drawn), {f"S{ed50s.argmin()}", f"S{ed50s.argmax()}"} <= drawn) == (MOST_CURVES, True)


def test_a_factorials_chart_has_its_plots_and_letters():
    comparison = study_of((TRIALS / "factorial.csv").read_text()).result(COMPARISON)
    figure = interaction_chart(comparison).figure
    assert sum(len(trace.y) for trace in figure.data if trace.mode == "markers") == comparison.plots.values.size
    shown = " ".join([*figure.layout.xaxis.ticktext, *(trace.name for trace in figure.data)]).lower()
    for mean in (mean for family in comparison.families for mean in family.means):
        assert re.search(rf"{mean.name.lower()}( |<br>)\(<b>{mean.letters}</b>", shown)


def test_the_workbook_has_numbers_as_numbers_and_labels_as_text():
    labels = ["=1+1", "1-2", "007"]
    study = trial([0.5, 0.8, 0.2], labels)
    book = openpyxl.load_workbook(io.BytesIO(to_xlsx(study)))
    header, *rows = book["Groups"].iter_rows(max_row=4)
    assert [cell.value for cell in header[2:]] == ["Mean", "95% interval, lower", "95% interval, upper", "Letters"]
    assert [(row[0].value, row[0].data_type) for row in rows] == [("1-2", "s"), ("=1+1", "s"), ("007", "s")]
    assert [row[2].value for row in rows] == pytest.approx([0.8, 0.5, 0.2])
    assert ("Result", study.answer) in book["Summary"].values
    assert "\n'=1+1,4,0.5," in ZipFile(io.BytesIO(to_zip(study))).read("groups.csv").decode()


@pytest.mark.parametrize("example", [SOYBEAN, BIOASSAY, SEED_LABORATORY], ids=lambda example: example.title)
def test_the_workbook_and_the_zip_hold_the_same_tables(example):
    study = study_of(example)
    sheets = openpyxl.load_workbook(io.BytesIO(to_xlsx(study))).sheetnames
    files = set(ZipFile(io.BytesIO(to_zip(study))).namelist()) - {"means.csv", "contents.csv"}
    assert len(sheets) - 1 == len(files) > 5


def test_json_without_the_pairs(capsys, tmp_path):
    (path := tmp_path / "lab.csv").write_text(SEED_LABORATORY.text)
    full, short = (
        command(capsys, path, "--group", "lot", "priming", "--json", *more)[1] for more in ([], ["--no-pairs"])
    )
    assert json.loads(short) == json.loads(full, object_hook=lambda one: {k: v for k, v in one.items() if k != "pairs"})
    assert '"pairs"' in full


def test_dishes_and_jars_are_not_called_plots():
    for example in (SEED_LABORATORY, BIOASSAY):
        study = study_of(example)
        said = plain_text(study) + re.sub(r"<script.*?</script>", "", report(study), flags=re.DOTALL)
        assert not re.findall(r"(?i).{0,30}(?<!split-)(?<!main-)\b(?:plot|plant)s?\b.{0,20}", said)


def test_a_half_rounds_up_as_in_a_spreadsheet():
    assert [text.percent(count / 200) for count in (133, 185, 191, 57)] == ["67%", "93%", "96%", "29%"]


def test_a_control_that_the_letters_do_not_set_apart_is_explained():
    def caption(gap):
        comparison = trial([0.5, *[0.5 + gap] * 11], ["control", *"ABCDEFGHIJK"]).result(COMPARISON)
        differing = sum(one.differs for one in comparison.outcome.versus_control)
        apart = sum(pair.differs for pair in comparison.pairs)
        return differing > apart, "fewer comparisons" in captions.control(comparison)

    assert {caption(gap) for gap in (0.02, 0.16, 0.3)} == {(False, False), (True, True)}
