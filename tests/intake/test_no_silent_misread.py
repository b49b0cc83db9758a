"""The kinds of fault behind the stated cases in fixtures/handover, and the sheets that only look like them."""

import io
import shlex

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

import cbcore
from cbcore import DataError
from cbcore.cli import main
from cbcore.design.direction import good_of
from cbcore.intake.command import command_for
from cbcore.intake.question import Question
from cbcore.report.formats.tidy_csv import tidy_csv
from tests.trials import HANDOVER


def text_of(name):
    return (HANDOVER / name).read_text("utf-8")


def read(text, **flags):
    return cbcore.read(text.encode(), **flags)


def doubted(data):
    return {name for doubt in data.doubts for name in doubt.columns}


def test_a_blank_dose_is_a_control_with_a_doubt_unless_its_label_says_so():
    data = read(text_of("blank_control_dose.csv"))
    assert (list(data.design.doses.amounts.values()), doubted(data)) == ([0, 1, 2, 4, 8], {"dose"})
    assert cbcore.read(tidy_csv(data)).design.doses.amounts == data.design.doses.amounts
    named = read("treatment,dose,dead,total\nControl,,1,50\nA,1,5,50\nA,2,14,50\nA,4,30,50\nA,8,44,50")
    assert (named.design.doses.name, named.doubts) == ("dose", ())


def test_a_blank_dose_beside_a_control_is_pointed_out():
    data = read("dose,dead,total\n0,1,50\n1,5,50\n,14,50\n4,30,50\n8,44,50")
    assert (data.design.doses, [doubt.columns for doubt in data.doubts]) == (None, [("dose",)])
    assert "Line 4" in str(data.doubts[0])


@pytest.mark.parametrize("marks", [["perdida"] * 3, ["Lost", "", ""]])
@pytest.mark.parametrize("at", [None, "each-last"])
@pytest.mark.parametrize("is_long", [False, True])
def test_a_dish_that_is_lost_is_left_out_and_one_that_is_only_blank_is_not(marks, at, is_long):
    sheet = pd.read_csv(HANDOVER / "dish_lost_midway.csv", sep=";", dtype=str)
    sheet.iloc[1, -3:], sheet.iloc[4, -1] = marks, ""
    flags = {}
    if is_long:
        sheet, flags = sheet.melt(list(sheet)[:3], var_name="Data", value_name="Germinadas"), {"time": "Data"}
    data = cbcore.read(sheet, over_time="new", at=at, **flags)
    assert (data.sample.successes, data.sample.trials) == (361, 550)


@pytest.mark.parametrize(
    ("foot", "units"), [("Local landrace,15\nOld farm mix,2", 6), ("Seeds a tray,20", 4), ("Note: sown late,3", 4)]
)
def test_after_a_blank_line_a_group_stays_and_a_remark_goes(foot, units):
    assert read(f"variety,diseased\nAlba,4\nBora,7\nCleo,9\nDora,3\n\n{foot}", n=20).sample.units == units


@pytest.mark.parametrize(
    ("text", "name", "role"),
    [
        ("variety,dead,n\nRep I,,\nA,1,9\nB,2,9\nRep II,,\nA,3,9\nB,4,9", "Rep", "unused"),
        ("Bloco 1\nvariety,dead,n\nA,1,9\nB,2,9\n\nBloco 2\nvariety,dead,n\nA,3,9\nB,4,9", "Bloco", "block"),
        ("plot,dead,n\nIrrigated,,\n1,1,9\n2,2,9\nRainfed,,\n3,3,9\n4,4,9", "heading", "treatment"),
    ],
)
def test_heading_rows_become_a_column(text, name, role):
    data = read(text)
    assert (data.y.tolist(), data.columns[-1].name, data.columns[-1].role) == ([1, 2, 3, 4], name, role)
    labels = data.labels(name).tolist()
    assert labels[0] == labels[1] != labels[2] == labels[3]


def test_labels_whose_counts_are_missing_are_no_headings():
    data = read("plot,dead,n\nPlot 1,,\nPlot 2,1,9\nPlot 3,,\nPlot 4,2,9\nPlot 5,3,9")
    assert ([column.name for column in data.columns], data.y.tolist()) == (["plot", "dead", "n"], [1, 2, 3])


def test_a_slip_in_a_treatments_name_or_in_its_number():
    misspelt = text_of("misspelt_name.csv")
    right = misspelt.replace("Azoxistrobin", "Azoxystrobin")
    for text, sound in ((misspelt, "Trt"), (right.replace("403,3,", "403,4,"), "Treatment")):
        doubt = read(text).doubts[0]
        assert ("Line 21" in str(doubt), doubt.remedies[0].settings) == (True, {"groups": (sound,)})
    assert read(right).doubts == ()
    assert "slip" not in str(read(right.replace("Trt", "Group").replace(",4,Copper", ",3,Copper")).doubts)


def test_a_row_an_outcome_is_put_right_by_its_remedy():
    text = text_of("row_an_outcome.csv")
    remedy = read(text).doubts[0].remedies[0]
    assert cbcore.study(text.encode(), **remedy.settings).to_dict()["dose_response"]["curves"][0]["ed50"] == (
        pytest.approx(8.111703)
    )
    in_words = pd.read_csv(io.StringIO(text)).sort_values(["dead", "dose"]).rename(columns={"dead": "state"})
    assert "state" in doubted(cbcore.read(in_words.replace({"state": {0: "moving", 1: "still"}}), count="counts"))
    assert read("treatment,dead,n\nA,0,9\nA,0,9\nB,9,9\nB,9,9").doubts == ()


def test_a_positive_control_that_is_marked_is_kept_out_by_its_remedy():
    text = text_of("standard_flagged.csv")
    (doubt,) = read(text, count="Dead").doubts
    remedy = next(one for one in doubt.remedies if one.label == "'Standard' is a treatment")
    result = cbcore.study(text.encode(), count="Dead", **remedy.settings).to_dict()
    assert 22 < result["dose_response"]["curves"][0]["ed50"] < 23.2


def test_a_rival_n_is_doubted_only_where_n_was_guessed():
    text = text_of("emergence_and_yield.csv")
    (doubt,) = read(text, count="Diseased").doubts
    assert doubt.remedies[0].settings == {"trials": "Emerged"}
    assert read(text, count="Diseased", trials="Sown").doubts == read(text, count="Emerged").doubts == ()


def test_percentages_beside_n_are_asked_about_and_a_slip_is_not():
    text = text_of("percent_beside_n.csv")
    with pytest.raises(Question) as asked:
        read(text)
    assert read(text, **asked.value.answers[0].settings).y.tolist()[:4] == [10, 12, 11, 12]
    with pytest.raises(DataError, match="above n = 20"):
        read("dead,total\n5,20\n10,20\n50,20")


def test_replicates_are_not_pooled_by_a_column_that_repeats_the_treatment():
    with pytest.raises(Question, match="'Plate ID' only repeats the treatment") as asked:
        read(text_of("reps_within_source.csv"))
    assert read(text_of("reps_within_source.csv"), **asked.value.answers[0].settings).design.plots == 30


def test_a_zero_is_real_if_the_workbook_was_calculated():
    def counts(is_calculated):
        file = io.BytesIO()
        with xlsxwriter.Workbook(file) as book:
            book.calc_on_load = not is_calculated
            sheet = book.add_worksheet()
            for at, row in enumerate([["dead", "n"], [3, 9], [0, 9], ["=1-1", 9]]):
                sheet.write_row(at, 0, row)
            sheet.write_formula(4, 0, "=2+2", None, 4)
            sheet.write(4, 1, 9)
        return cbcore.read(file.getvalue()).y.tolist()

    assert (counts(True), counts(False)) == ([3, 0, 0, 4], [3, 0, 4])


@pytest.mark.parametrize("stem", ["v", "a rather long heading of column "])
def test_a_table_of_a_thousand_columns_is_no_list(stem):
    def table(width):
        cells = np.random.default_rng(1).integers(0, 9, (4, width))
        return pd.DataFrame(cells).add_prefix(stem).to_csv(index=False)

    assert read(table(1000), count=f"{stem}7", n=9, guess=False).y.size == 4
    with pytest.raises(DataError, match="more columns than the limit"):
        read(table(1001), n=9)


@pytest.mark.parametrize(
    ("heading", "good"),
    [
        *((name, None) for name in ("disease-free", "DiseaseFree", "no disease", "without infection", "sem doença")),
        *((name, None) for name in ("no germinadas", "germinated spores", "diseaseless", "escaped infection")),
        *((name, "lower") for name in ("Diseased plants", "No. infected", "no of diseased leaves", "doentes")),
        *((name, "higher") for name in ("germinated_d7", "Nº de sementes germinadas", "Emergence %")),
    ],
)
def test_only_a_heading_of_known_words_has_a_direction(heading, good):
    assert good_of(heading) == good


def test_a_guessed_rate_keeps_its_means_in_the_lead_wherever_the_reading_is_repeated(capsys):
    path = HANDOVER / "nitrogen_rates.csv"
    guessed = cbcore.study(path)
    assert "ED50" not in guessed.answer
    assert cbcore.study(tidy_csv(guessed.dataset)).answer == guessed.answer
    assert main([*shlex.split(command_for(str(path), guessed.spec, guessed.dataset))[1:], "--json"]) == 0
    assert guessed.answer in capsys.readouterr().out
    for named in (path, tidy_csv(guessed.dataset)):
        assert cbcore.study(named, dose="N rate (kg/ha)").answer.startswith("The ED50")
    assert cbcore.study(path, lead="curve").answer.startswith("The ED50")


def test_blocks_are_not_dropped_unsaid_for_one_missing_label():
    data = read(text_of("nitrogen_rates.csv").replace("1,Alba,0", "NA,Alba,0"))
    assert (data.design.blocks, doubted(data)) == (0, {"block"})


def assay(doses):
    return "dose,dead,total\n" + "\n".join(f"{dose},{3 + at},20" for at, dose in enumerate(doses))


@pytest.mark.parametrize(
    ("doses", "line"),
    [("0 0 1 1 2 - 4 4", 7), ("1 _ 2 _ 4 _ 8 _ _ _", 10), ("0 _ 1 _ 2 _ 4 _", None)],
    ids=["a dash", "controls under the top dose", "each written once"],
)
def test_a_missing_dose_may_be_a_control(doses, line):
    doubts = read(assay(dose.strip("_") for dose in doses.split())).doubts
    assert [doubt.message.split(" has no dose")[0] for doubt in doubts] == ([f"Line {line}"] if line else [])


@pytest.mark.parametrize(
    ("headings", "stray"),
    [
        (["Block 1", "Block 2", "Blok 3", "Block 4"], "Blok 3"),
        (["Site A,,\nBlock 1", "Block 2", "Site B,,\nBlock 1", "Block 2"], "Block 1"),
        (["Ames,,\nBlock 1", "Block 2", "Boone,,\nBlock 1", "Block 2"], "Block 1"),
    ],
)
def test_a_heading_that_makes_no_column_raises_a_doubt(headings, stray):
    blocks = (f"{heading},,\nA,{10 + at},50\nB,{20 + 2 * at},50\nC,30,50" for at, heading in enumerate(headings))
    assert f"holds only '{stray}'" in read("treatment,diseased,total\n" + "\n".join(blocks)).doubts[0].message


def test_two_misspelt_names_raise_a_doubt():
    names = [
        "Control",
        "Azoxy",
        "Tebu",
        "Control",
        "Azoxy",
        "Tebo",
        "Control",
        "Azoxi",
        "Tebu",
        "Control",
        "Azoxy",
        "Tebu",
    ]
    rows = (f"{at // 3 + 1},{at % 3 + 1},{name},{10 + at},50" for at, name in enumerate(names))
    assert "trt no" in doubted(read("block,trt no,treatment,diseased,total\n" + "\n".join(rows)))


NEW_COUNTS = "lot,dish,sown,day 3,day 5,day 7,notes\nA,1,50,5,9,8,\nA,2,50,6,9,8,\nB,1,50,9,7,{},\nB,2,50,8,7,,{}"


def test_a_lot_with_no_last_new_count_raises_a_doubt():
    assert "day 7" in doubted(read(NEW_COUNTS.format("", ""), over_time="new"))
    assert "day 7" not in doubted(read(NEW_COUNTS.format("4", ""), over_time="new"))


def test_lost_in_a_column_of_notes_leaves_the_dish_out():
    assert read(NEW_COUNTS.format("4", "lost"), over_time="new").y.tolist() == [22, 23, 20]
