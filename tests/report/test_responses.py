"""Several responses of one sheet: each is what it would be alone, and every output holds them all."""

import io
import json
import shlex
from zipfile import ZipFile

import pandas as pd
import pytest
from statsmodels.formula.api import ols

import cbcore
from cbcore.inference.odd_units import amount_outliers
from cbcore.intake.command import command_for
from cbcore.intake.examples import FUNGICIDE
from cbcore.intake.question import Question
from cbcore.report.formats.html import report
from cbcore.report.formats.terminal import plain_text
from cbcore.report.formats.tidy_csv import tidy_csv
from cbcore.report.formats.workbook import to_xlsx, to_zip
from cbcore.ui.state.draft import Draft
from tests.reference import FIXTURES
from tests.several import LAYOUTS, RESPONSES, sheet
from tests.trials import EVERYDAY, HANDOVER, command

ALONE = {
    "emerged": {"trials": "sown", "ignore": ["diseased", "damaged", "yield"]},
    "diseased": {"trials": "emerged", "ignore": ["sown", "damaged", "yield"]},
    "damaged": {"trials": "sown", "ignore": ["emerged", "diseased", "yield"]},
}
FIELD = {"count": "Emerged", "trials": "Sown", "response": "Diseased/Emerged", "measure": "Yield (kg/ha)"}


def field_trial(**flags):
    return cbcore.study(HANDOVER / "emergence_and_yield.csv", **FIELD | flags)


def means(study):
    found = {one["name"]: one["comparison"] for one in study.to_dict()["responses"]}
    return {
        (name, group["name"]): [f"{x or 0:.8g}" for x in (group["mean"], *group["interval"], one["p_value"])]
        for name, one in found.items()
        for group in one["groups"]
    }


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_count_is_compared_as_in_a_run_of_its_own(layout, seed):
    table, flags = sheet(layout, seed)
    flags = flags | {"pairs": (None, "tukey", None, "lsd")[seed], "transform": "arcsine" if seed == 1 else None}
    whole = cbcore.study(table, **flags, **RESPONSES).to_dict()
    assert [one["kind"] for one in whole["responses"]] == ["count"] * 3 + ["measure"]
    for one in whole["responses"][:3]:
        alone = cbcore.study(table, **flags, count=one["name"], **ALONE[one["name"]]).to_dict()
        assert (one["comparison"], one["answer"]) == (alone["comparison"], alone["answer"])
        assert one["name"] != "emerged" or (whole["p"], whole["answer"]) == (alone["p"], alone["answer"])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_table_as_read_the_project_and_the_command_hold_every_response(layout, seed, tmp_path, capsys):
    table, flags = sheet(layout, seed)
    table.to_csv(path := tmp_path / "trial.csv", index=False)
    study = cbcore.study(path, **flags, **RESPONSES, good_for={"yield": "higher"})
    frame = study.dataset.to_frame()
    for source in (frame, tidy_csv(study.dataset, decimal_comma=bool(seed % 2)), study.to_project()):
        again = cbcore.study(source)
        assert (means(again), again.answer) == (means(study), study.answer)
    _, out, _ = command(capsys, *shlex.split(command_for(str(path), study.spec, study.dataset))[2:], "--json")
    assert json.loads(out)["responses"] == study.to_dict()["responses"]


def test_a_stored_table_of_several_responses_opens():
    again = cbcore.study(FIXTURES / "table-5.csv")
    assert again.tables()["Results"].iloc[0].tolist()[:3] == ["Untreated", pytest.approx(58.75), "c"]
    assert [one["comparison"]["good"] for one in again.to_dict()["responses"]] == ["higher", "lower", None]
    assert "'Diseased' out of 'Emerged'" in again.dataset.roles.describe()


def test_the_leading_count_may_have_its_own_n():
    turned = field_trial(count=None, response=["Diseased/Emerged", "Emerged"])
    assert (turned.response, means(turned)) == ("Diseased", means(field_trial()))
    assert means(cbcore.study(tidy_csv(turned.dataset))) == means(turned)


def test_a_whole_heading_wins_over_the_split():
    table = pd.DataFrame({"lot": list("AABB"), "a": [1, 2, 3, 4], "b": [5, 5, 6, 6], "a/b": [9, 9, 8, 7]})
    assert cbcore.study(table, response=["b", "a/b"], n=10).responses["a/b"].dataset.y.tolist() == [9, 9, 8, 7]


@pytest.mark.parametrize("first", ["dead,alive", "dead,x"])
def test_the_common_n_may_come_from_failures_or_fractions(first):
    cells = ["2,8", "3,9"] if "alive" in first else ["2/10,a", "3/12,b"]
    study = cbcore.study(
        f"{first},moulded\n{cells[0]},4\n{cells[1]},6".encode(),
        count="dead",
        response="moulded",
        failures="alive" if "alive" in first else None,
    )
    assert study.responses["moulded"].dataset.n.tolist() == [10, 12]
    assert study.answer.split("\n")[1].startswith("moulded: The mean is 45%")


def test_percentages_go_by_each_columns_own_heading():
    study = cbcore.study(b"dead,hard %,n\n2,10,50\n3,20,50", count="dead", response="hard %")
    assert (
        study.responses["hard %"].dataset.y.tolist(),
        "'hard %' was read as percentages." in study.dataset.notes,
    ) == ([5, 10], True)


def test_beside_a_column_for_each_date_a_count_or_a_yield_is_taken_once():
    rows = [
        f"{lot},50,{3 + dish},{9 + 4 * at},{5 - dish},{dish + at},{at + dish / 4}"
        for at, lot in enumerate("AB")
        for dish in range(3)
    ]
    text = "\n".join(["lot,sown,D3,D6,D9,moulded,root", *rows]).encode()
    study = cbcore.study(text, dates="D3..D9", over_time="new", response="moulded", measure="root", at="D6")
    assert study.responses["moulded"].dataset.y.tolist() == [0, 1, 2, 1, 2, 3]
    assert study.responses["root"].dataset.amounts.tolist() == [0, 0.25, 0.5, 1, 1.25, 1.5]
    assert means(cbcore.study(tidy_csv(study.dataset))) == means(study)


def test_with_dates_a_measurement_is_of_the_date_analysed_unless_it_was_taken_once():
    table, flags = sheet("dates", 1, gaps=0)
    table["harvest"] = table["yield"].where(table.day == 21)
    table["late"] = table.damaged.where(table.day == 21)
    study = cbcore.study(table, **flags, count="emerged", response="late", measure=["yield", "harvest"], at="14")
    assert study.responses["yield"].dataset.amounts.tolist() == table["yield"][table.day == 14].tolist()
    assert study.responses["harvest"].dataset.amounts.tolist() == table.harvest.dropna().tolist()
    assert "late (day 21), %" in study.tables()["Results"]


def test_a_row_of_totals_is_no_plot_of_any_response():
    text = b"lot,dead,hard,root,n\nA,1,2,3.5,10\nA,2,2,4.5,10\nB,5,1,2,10\nB,6,0,3,10\nTotal,14,,13,40"
    assert cbcore.study(text, count="dead", response="hard", measure="root").responses["root"].dataset.design.units == 4


def test_a_response_may_lack_the_control():
    table, flags = sheet("blocks", 1, gaps=0)
    table.loc[table.treatment == "Untreated", "yield"] = None
    study = cbcore.study(table, **flags, **RESPONSES)
    assert study.tables()["Results"]["yield"][0] == "–"
    assert "'yield' lacks 4 rows: rows 1, 4, 7 and 10." in study.dataset.notes


@pytest.mark.parametrize(
    ("cell", "flags", "cause"),
    [
        ("lodged", {"measure": "x"}, "Line 3: 'lodged' in column 'x' is not a number"),
        ("1e200", {"measure": "x"}, "Line 3: '1e200' in column 'x' is too large"),
        ("11", {"response": "x"}, "Line 3: '11' in column 'x' is above n = 10"),
        ("1", {"response": "x", "measure": "x"}, "chosen as both"),
        ("1", {"response": "x/m"}, "There is no column 'x/m'"),
        ("1", {"response": "x", "good_for": "lot=higher"}, "'lot' is given a direction, but is not a response"),
        ("1", {"response": "x", "good_for": "x=up"}, "COL=higher or COL=lower"),
        ("1", {"response": "x", "first": "Z"}, "There is no treatment 'Z'"),
        ("1", {"measure": "x", "frequency": "n", "n": 10}, "A frequency table has one response"),
    ],
)
def test_bad_input_names_its_cause(cell, flags, cause):
    with pytest.raises(cbcore.DataError, match=cause):
        cbcore.study(f"lot,dead,x,n\nA,1,2,10\nB,2,{cell},10".encode(), count="dead", **flags)


def test_a_measurement_is_never_guessed_and_never_stands_alone():
    assert cbcore.study(HANDOVER / "emergence_and_yield.csv", count="Emerged").dataset.responses == ()
    with pytest.raises(cbcore.DataError, match="Which column holds the counts"):
        cbcore.study(b"lot,root\nA,1.5\nB,2.5", measure="root")


def test_a_measurement_like_1_200_is_asked_about():
    text = b"dead\tn\tyield\n1\t10\t3.782\n2\t10\t3.640"
    with pytest.raises(cbcore.DataError, match="can be read in two ways"):
        cbcore.study(text, measure="yield")
    assert cbcore.study(text, measure="yield", decimal=",").responses["yield"].dataset.amounts.tolist() == [3782, 3640]


def test_there_may_be_30_responses():
    table = pd.DataFrame({f"c{at}": [1, 2, 3] for at in range(31)})
    assert len(cbcore.study(table, response="c0..c29", n=5).responses) == 30
    with pytest.raises(cbcore.DataError, match="There are 31 responses, and the limit is 30"):
        cbcore.study(table, response="c0..c30", n=5)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ((HANDOVER / "seed_test.csv").read_text(), "answers"),
        ("lot,germinated,emerged,hard\nA,5,3,2\nA,6,3,1\nB,2,2,6\nB,4,1,5", "answers"),
        ((EVERYDAY / "score_classes.csv").read_text(), "further"),
        ("plot,healthy,slight,severe,total\n1,5,3,2,10\n2,6,3,1,10\n3,2,2,6,10", "further"),
        ((HANDOVER / "emergence_and_yield.csv").read_text(), "further"),
    ],
)
def test_each_of_them_comes_first_only_for_outcomes_that_add_up_to_n(text, place):
    with pytest.raises(Question) as asked:
        cbcore.read(text.encode())
    answer = getattr(asked.value, place)[0]
    assert answer.label == "Each of them"
    draft = Draft.of("sheet", text, None).read().with_answer(answer.settings).read()
    assert 1 + len(draft.dataset.responses) == len(answer.settings["responses"])


def test_a_count_that_may_be_out_of_another_is_doubted():
    draft = Draft.of("sheet", (HANDOVER / "emergence_and_yield.csv").read_bytes(), None).read()
    draft = draft.with_answer({"responses": ("Emerged", "Diseased")}).read()
    (doubt,) = draft.dataset.doubts
    settled = draft.with_answer(doubt.remedies[0].settings).read().dataset
    assert (settled.doubts, settled.responses[0].dataset.n.tolist()) == ((), settled.y.tolist())
    assert cbcore.read(HANDOVER / "seed_test.csv", response="Normal..Hard").doubts == ()


def test_roles_on_the_screen():
    draft = Draft.of("sheet", b"lot,diseased,x,m,plants\nA,1,2,5,10\nA,2,2,6,10\nB,5,1,7,10\nB,6,0,8,10", None).read()
    draft = draft.with_column("x", "response").read().with_answer({"out_of": {"x": "m"}}).read()
    assert [draft.shown[name] for name in ("diseased", "x", "m")] == ["count", "response", "own_trials"]
    turned = draft.with_column("x", "count").read()
    assert (turned.dataset.n.tolist(), turned.dataset.responses[0].dataset.n.tolist()) == ([5, 6, 7, 8], [10] * 4)
    assert draft.with_column("x", "unused").read().dataset.roles.further_columns == ()


def test_the_results_table():
    study = field_trial(pairs="tukey")
    (table,) = study.leading_tables()
    assert table.columns == ("Treatment", "Emerged, %", "Diseased, %", "Yield (kg/ha)")
    assert list(map(str, table.rows[0])) == ["Untreated", "58.8 c", "43.4 a", "3,729.5 c"]
    assert [row[0] for row in table.rows[-table.summary_rows :]] == ["P", "CV, %", "HSD"]
    for at, one in enumerate(study.to_dict()["responses"], 1):
        compared = one["comparison"]
        marked = {row[0] for row in table.rows if str(row[at]).endswith("*")}
        assert marked == {entry["name"] for entry in compared["versus_control"] if entry["differs"]}
        scale = 100 if one["kind"] == "count" else 1
        foot = compared["p_value"], 100 * compared["cv"], scale * compared["critical_difference"]
        assert [row[at].value for row in table.rows[-3:]] == pytest.approx(foot)
    assert [line.split(":")[0] for line in study.answer.split("\n")] == ["Emerged", "Diseased", "Yield (kg/ha)"]


@pytest.mark.parametrize(
    ("flags", "opening"),
    [
        ({}, ["Untreated", "Thiram"]),
        ({"order": "rank"}, ["Carboxin + thiram", "Fludioxonil"]),
        ({"first": "Bacillus"}, ["Bacillus", "Untreated"]),
    ],
)
def test_one_order_holds_throughout(flags, opening):
    study = field_trial(**flags)
    tables, charts = study.tables(), study.charts()
    orders = [
        tables[title].Treatment[:6].tolist()
        for title in ("Results", "Groups", "Diseased, groups", "Yield (kg/ha), groups")
    ]
    orders += [[label.strip("</b>") for label in charts["Diseased, means"].layout.yaxis.ticktext]]
    assert all(order == orders[0] and order[:2] == opening for order in orders)


def test_a_factorial_has_each_factors_means_or_the_combinations_where_they_interact():
    cells = {("dry", "Ada"): (40, 10), ("dry", "Bo"): (20, 20), ("wet", "Ada"): (20, 10), ("wet", "Bo"): (40, 20)}
    rows = [(*labels, a + shift, b + shift) for labels, (a, b) in cells.items() for shift in (-1, 0, 0, 1)]
    table = pd.DataFrame(rows, columns=["water", "variety", "crossing", "additive"])
    (results,) = cbcore.study(
        table, n=50, group=["water", "variety"], response=["crossing", "additive"]
    ).leading_tables()
    shown = {row[:3]: tuple(map(str, row[3:])) for row in results.rows}
    assert shown["variety", "", "Bo"] == ("–", "40.0 a")
    assert (shown["water", "Ada", "dry"], shown["water", "Bo", "dry"]) == (("80.0 aA", "–"), ("40.0 bB", "–"))
    assert shown["P, water × variety", "", ""] == ("< 0.001", "1.00")


def test_every_output_has_every_comparison_and_cb_for_the_leading_count_alone():
    study = field_trial()
    text, page = plain_text(study), report(study)
    sheets = list(pd.read_excel(io.BytesIO(to_xlsx(study)), None, engine="calamine"))
    files = ZipFile(io.BytesIO(to_zip(study))).namelist()
    assert text.count("nalysis of variance\n") == page.count("<caption>Analysis of variance") == 3
    assert {"Results", "Groups", "Diseased, groups", "Yield (kg ha), groups"} <= set(sheets)
    assert {"results.csv", "groups.csv", "diseased-groups.csv", "yield-kg-ha-groups.csv"} <= set(files)
    assert [title for title in study.tables() if "fit by group" in title] == ["CB fit by group"]
    assert "fit" not in vars(study.responses["Diseased"].analysis.leading)
    assert "Efficacy, %" not in study.tables()["Yield (kg/ha), against the control"]
    assert "For 'Yield (kg/ha)', each plot's Yield (kg/ha) was analysed" in study.methods


def test_the_fungicide_example_has_its_roles():
    draft = Draft.of_example(FUNGICIDE).read()
    assert [(one.name, one.dataset.design.good) for one in draft.dataset.responses] == [
        ("Diseased plants", "lower"),
        ("Yield (t/ha)", "higher"),
    ]
    assert (draft.is_ready, draft.dataset.doubts) == (True, ())


def test_a_change_to_the_design_keeps_each_responses_choices():
    draft = Draft.of("as read", tidy_csv(field_trial().dataset), None).read()
    draft = draft.with_answer({"good_for": {"Yield (kg/ha)": "higher"}}).read().with_column("Block", "unused").read()
    assert [(one.dataset.design.good, one.dataset.design.blocks) for one in draft.dataset.responses] == [
        ("lower", 0),
        ("higher", 0),
    ]
    assert [one.name for one in draft.with_column("Yield (kg/ha)", "unused").read().dataset.responses] == ["Diseased"]


@pytest.mark.parametrize("slip", [43.2, -99])
def test_a_slip_in_a_measurement_is_named(slip):
    table, flags = sheet("blocks", 2, gaps=0)
    assert not [one for one in cbcore.study(table, **flags, **RESPONSES).cautions if one.startswith("yield")]
    table.loc[6, "yield"] = slip
    cautions = " ".join(cbcore.study(table, **flags, **RESPONSES).cautions)
    assert f"yield: Row 7 (block 2, treatment Untreated) has {slip:g}, where the rest suggest" in cautions


def test_a_measurements_outlier_test_is_bonferronis():
    table, flags = sheet("blocks", 2, gaps=0)
    table["amount"] = table["yield"]
    own = cbcore.study(table, **flags, count="emerged", measure="amount").responses["amount"]
    theirs = ols("amount ~ C(block) + treatment", table).fit().outlier_test()["bonf(p)"]
    assert amount_outliers(own.dataset.amounts, own.dataset.design).p_value == pytest.approx(theirs.to_numpy())


def test_a_title_stays_with_its_response():
    titled = {"y_title": ["", "", "Grain"]}
    assert field_trial(**titled, figure_response="Yield (kg/ha)").figure().axes[0].get_xlabel() == "Grain"
    draft = (
        Draft.of("project", tidy_csv(field_trial().dataset), None).read().with_answer({"y_titles": ("", "", "Grain")})
    )
    assert draft.read().with_column("Diseased", "unused").spec.y_titles == ()


def test_a_measurements_design_has_its_date_and_no_n():
    table, flags = sheet("dates", 1, gaps=0)
    table["yield"] = table["yield"].where(table.day < 21)
    study = cbcore.study(table, **flags, count="emerged", measure="yield")
    assert study.responses["yield"].dataset.design.description == "3 treatments in 4 blocks; 12 plots; showing day 14"
    assert study.answer.split("\n")[1].startswith("yield (day 14): ")
