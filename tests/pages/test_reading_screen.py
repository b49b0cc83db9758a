"""The screen on which an owner checks a reading, without a browser."""

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from cbcore.report.shown.reading_sheets import layout
from cbcore.spec.roles import MENU
from cbcore.ui.state.workspace import Workspace
from tests.pages.test_pages import button, named, shown, upload
from tests.reference import ROOT
from tests.trials import EVERYDAY, PITFALLS, TRIALS


@pytest.fixture
def app():
    return AppTest.from_file(str(ROOT / "app.py"), default_timeout=120).run()


def opened(path, space=None):
    space = space or Workspace()
    space.upload(path.name, path.read_bytes())
    space.settle()
    return space


@pytest.mark.parametrize("page", ["fit", "data", "model_check", "compare", "plan", "em"])
def test_it_takes_the_place_of_the_results(app, page):
    upload(app.switch_page(f"pages/{page}.py").run(), (PITFALLS / "replicate_as_factor.csv").read_text(), go_on=False)
    assert "Soybean" not in " ".join(element.value for element in app.main.markdown)
    assert not app.get("plotly_chart")
    assert "Check how mine.csv is read" in shown(app)
    named(app.selectbox, "role of RPL").set_value("block").run()
    assert "4 treatments (2 varieties × 2 levels of soak) in 4 blocks" in shown(app)
    assert "--group variety soak --block RPL --no-guess" in app.code[0].value
    button(app, "This is right").click().run()
    assert "Data: **mine.csv** · 4 treatments" in shown(app)


@pytest.mark.parametrize(
    ("name", "waits"), [("factorial", False), ("dates_in_rows", False), ("y_and_n", True), ("live_dead", True)]
)
def test_plain_tables_go_straight_on(name, waits):
    assert opened(TRIALS / f"{name}.csv").waits == waits


def test_a_guess_from_values_alone_is_shown_first():
    space = opened(PITFALLS / "rep_numbered_through.csv")
    assert (space.waits, space.draft.dataset.doubts) == (True, ())


@pytest.mark.parametrize("order", [1, -1])
def test_questions_come_at_once_and_are_answered_in_any_order(order):
    space = opened(TRIALS / "dates_across_new.csv")
    first, second = space.draft.questions
    assert (first.columns, second.setting, space.draft.shown["D7"]) == (("D7", "D14", "D21"), "over_time", None)
    for answer in [first.answers[0], second.answers[1]][::order]:
        space.answer(answer.settings)
        space.settle()
    assert space.draft.dataset.y.sum() == 88


def test_an_error_offers_to_leave_its_line_out(app):
    upload(app, "plot,dead,n\n1,2,9\n2,4o,9\n3,5,9")
    button(app, "Leave out line 3").click().run()
    assert "Left out 1 row (as you asked): line 3" in shown(app)
    named(app.text_input, "lines dropped").set_value("3-4").run()
    assert "2 of 9 died" in shown(app)


def test_the_same_headings_get_the_same_choices_and_say_so(app):
    table = (PITFALLS / "integer_coded_treatment.csv").read_text()
    upload(app, table, "first.csv", go_on=False)
    named(app.selectbox, "role of Manejo").set_value("treatment").run()
    named(app.selectbox, "role of Ano").set_value("block").run()
    button(app, "This is right").click().run()
    upload(app, table.replace("202", "203"), "second.csv", go_on=False)
    assert "Data: **second.csv** · 3 treatments in 2 blocks" in shown(app)
    assert "the choices that you made for 'first.csv'" in shown(app)
    button(app.switch_page("pages/data.py").run(), "Guess afresh").click().run()
    assert "Is 'Manejo' a treatment" in shown(app)


def test_a_new_doubt_stops_borrowed_choices(tmp_path):
    def file(name, counts):
        rows = [f"{'AB'[at // 6]},{at % 6 + 1},{count},50" for at, count in enumerate(counts)]
        (tmp_path / name).write_text("\n".join(["treatment,zq,dead,n", *rows]))
        return tmp_path / name

    space = opened(file("a.csv", [20, 25, 22, 27, 21, 24, 26, 20, 27, 21, 25, 22]))
    space.confirm()
    assert opened(file("b.csv", [2, 10, 18, 26, 34, 42, 3, 10, 19, 25, 35, 41]), space).waits


def test_the_table_of_plots_shows_a_lost_one():
    rows = layout(opened(TRIALS / "lost_plot.csv").draft.dataset).rows
    assert sorted(cell for row in rows for cell in row[1:5]) == ["1"] * 15 + ["·"]


@pytest.mark.slow
def test_any_changes_of_role_give_a_reading_or_a_cause_and_show_what_was_chosen():
    rng, read = np.random.default_rng(3), 0
    same = [("treatment", "compared_site"), ("response", "count")]  # with no other count, it leads
    for path in sorted([*PITFALLS.glob("*.csv"), *TRIALS.glob("*.csv")]):
        space = opened(path)
        for _ in range(4):
            name, role = (
                str(rng.choice(list(among))) for among in (space.draft.table.columns, [one.key for one in MENU])
            )
            space.give_role(name, role)
            space.settle()
            draft = space.draft
            assert draft.shown[name] == role or (role, draft.shown[name]) in same, path.name
            assert draft.problem or layout(draft.dataset).rows
            read += draft.problem is None
    assert read > 40


def test_a_doubt_is_answered_in_its_box(app):
    upload(app, (EVERYDAY / "coded_compound.csv").read_text(), go_on=False)
    named(app.selectbox, "answer 0").set_value("No, leave it as it is").run()
    assert (app.session_state["workspace"].draft.new_doubts, "15 doses" in shown(app)) == ([], True)
    named(app.selectbox, "answer 0").set_value("'form' is a treatment").run()
    assert (set(app.session_state["workspace"].draft.roles.groups), len(app.warning)) == ({"form", "conc"}, 0)


def test_the_menu_opens_with_the_everyday_roles_and_its_divider_is_no_role(app):
    upload(app, (EVERYDAY / "coded_compound.csv").read_text(), go_on=False)
    menu = named(app.selectbox, "role of form")
    assert menu.options[:4] == ["Count", "Out of (n)", "Treatment", "Block"]
    menu.set_value(menu.options[6]).run()
    assert named(app.selectbox, "role of form").value == "unused"


def test_lines_that_cannot_be_read_say_why_and_those_left_out_are_not_counted(app):
    upload(app.switch_page("pages/data.py").run(), "lot,dead,n\nA,2,9\nB,3,9\nC,5,9\nD,6,9\nTotal,16,36", go_on=False)
    named(app.text_input, "lines dropped").set_value("2 to 3").run()
    assert [one.value for one in app.text if one.value.endswith(("different", "same"))] == (
        ["2 different"] * 2 + ["all the same"]
    )
    named(app.text_input, "lines dropped").set_value("9-7").run()
    assert ("runs backwards" in shown(app), named(app.text_input, "lines dropped").value) == (True, "2-3")


def test_a_borrowed_n_is_put_to_its_owner_with_a_box_to_change_it(app):
    upload(app, "lot,dead\nA,2\nA,3\nB,5\nB,6", "a.csv")
    named(app.number_input, "asked n").set_value(100).run()
    upload(app, "lot,dead\nA,1\nA,3\nB,5\nB,9", "b.csv", go_on=False)
    assert "As in 'a.csv', each count is taken to be out of 100" in shown(app)
    named(app.number_input, "n").set_value(50).run()
    button(app, "This is right").click().run()
    assert "Data: **b.csv** · 2 lots; 4 replicates of 50" in shown(app)


def test_a_choice_that_spoils_a_reading_can_be_undone(app):
    upload(app.switch_page("pages/data.py").run(), "lot,dead,n\nA,2,9\nA,3,9\nB,5,9\nB,6,9", go_on=False)
    named(app.selectbox, "role of lot").set_value("count").run()
    button(app, "Undo my changes").click().run()
    assert "16 of 36 died" in shown(app)
