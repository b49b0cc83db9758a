"""Every page, without a browser."""

import json

import plotly.graph_objects as go
import pytest
from streamlit.testing.v1 import AppTest

from cbcore import DataError
from cbcore.intake.examples import EXAMPLES
from cbcore.intake.source import Source
from cbcore.report.formats.html import report as to_html
from cbcore.studies.simulation import Scenario
from cbcore.ui import show
from cbcore.ui.navigation import PAGES
from cbcore.ui.study_form import _scenario
from tests.awkward import AWKWARD
from tests.reference import ROOT
from tests.trials import HANDOVER, TRIALS

TABS = {
    "model_check": ("check", ["Does CB fit?", "Other models", "Intervals", "All-or-nothing trays", "Bayesian view"]),
    "compare": ("comparison", ["Groups", "Against the control", "Pairs", "CB fit by group"]),
    "explore": ("numbers", ["Means and chances", "Cumulative chance"]),
    "em": ("lesson", ["Watch it climb", "Inside one step", "Every step", "From many starts"]),
    "simulation": ("results", ["Estimates of p", "Estimates of ρ (rho)", "Beside the paper"]),
}


@pytest.fixture
def app():
    return AppTest.from_file(str(ROOT / "app.py"), default_timeout=120).run()


def shown(app):
    kinds = (app.success, app.warning, app.error, app.info, app.markdown, app.caption)
    return " ".join(element.value for kind in kinds for element in kind).replace("\\", "")


def upload(app, content, name="mine.csv", go_on=True):
    app.file_uploader[0].set_value((name, content.encode(), "text/csv")).run()
    if go_on and any(button.key == "go on" for button in app.button):
        app.button("go on").click().run()


def button(app, label):
    return next(button for button in app.button if button.label.replace("\\", "").startswith(label))


def named(widgets, name):
    return next(widget for widget in widgets if str(widget.key).startswith(f"{name} #"))


def healthy(app):
    assert not app.exception, app.exception[0].stack_trace
    assert " nan" not in shown(app)
    assert app.get("plotly_chart") or app.table or app.dataframe or app.info or app.warning or app.latex


def views(app, page):
    key, labels = TABS.get(page, (None, [None]))
    app.switch_page(f"pages/{page}.py")
    for label in labels:

        def run(label=label):
            if key:
                app.session_state[key] = label
            healthy(app.run())

        run()
        yield run


def test_it_opens_on_the_soybean_fit(app):
    assert [metric.value for metric in app.metric] == ["62%", "0.587", "0.086"]
    assert "36.4415" in shown(app)
    assert len(app.get("plotly_chart")) == 3
    assert app.text_area[0].value == EXAMPLES["Soybean selection"].text


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.slow
def test_every_page_with_awkward_data(app, name):
    upload(app, AWKWARD[name]())
    for control, value in zip(app.segmented_control[-2:], ["3-D", "Whole range"], strict=True):
        healthy(control.set_value(value).run())
    for page in ("fit", "data", "model_check", "compare", "plan", "em"):
        for _ in views(app, page):
            assert "Data: **mine.csv**" in shown(app)
    button(app.switch_page("pages/explore.py").run(), "Start from").click().run()
    healthy(app)


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.slow
def test_widgets_at_their_extremes_and_valid_charts(app, page):
    named(app.selectbox, "example").set_value("Simulated germination").run()
    for run in views(app, page):
        for chart in app.get("plotly_chart"):
            assert go.Figure(json.loads(chart.proto.spec)).data
            assert len(chart.proto.alt) > 30
        for end in ("min", "max"):
            for kind in ("slider", "number_input"):
                for index in range(len(app.main.get(kind))):
                    widget = app.main.get(kind)[index]
                    widget.set_value(type(widget.value or widget.step)(getattr(widget, end)))
                    run()
        for toggle in app.main.toggle:
            toggle.set_value(True)
        run()


def test_a_bad_file_loses_nothing(app):
    app.text_area[0].set_value("1 2 3 6 6").run()
    named(app.number_input, "trials").set_value(6).run()
    upload(app, "count,n\n3,6\n4o,6", "bad.csv")
    assert "Line 3: '4o'" in shown(app)
    assert not app.metric
    upload(app, "%PDF", "paper.pdf")
    assert "**paper.pdf** could not be used" in shown(app)
    assert app.text_area[0].value == "1 2 3 6 6"
    button(app, "Pasted counts").click().run()
    assert not app.error
    upload(app, "%PDF", "paper.pdf")
    assert "Results are still for **Pasted counts** · 5 units of 6" in shown(app)


def test_a_sixth_data_set_asks_which_to_close(app):
    for number in range(6):
        upload(app, f"count,n\n{number},9\n4,9", f"{number}.csv")
    assert ("Which should be closed to make room for 5.csv?" in shown(app), len(app.metric)) == (True, 0)
    button(app, "Close 2.csv").click().run()
    assert "Data: **5.csv**" in shown(app)


def test_a_plans_typed_n_stays_with_its_data(app):
    app.switch_page("pages/plan.py").run()
    upload(app, "count,n\n3,9\n4,9", "a.csv")
    app.main.number_input[0].set_value(40).run()
    upload(app, "count,n\n5,9\n7,9", "b.csv")
    assert app.main.number_input[0].value == 9


def test_an_upload_never_inherits_the_last_n(app):
    for counts in ("1 2 5", "1 2 6"):
        upload(app, counts)
        assert "Give n" in app.warning[0].value
        named(app.number_input, "trials").set_value(8).run()
        assert "3 units of 8" in shown(app)
    upload(app, "1 5 5")
    button(app, "Use n = 5").click().run()
    assert "3 units of 5" in shown(app)


def test_an_n_typed_just_before_an_upload_is_meant_for_it(app):
    for typed in (4, 10):
        named(app.number_input, "trials").set_value(typed).run()
        upload(app, "1 2 4")
        assert f"3 units of {typed}" in shown(app)


def test_the_paste_button_does_not_undo_an_upload(app):
    upload(app, "1 2 5")
    named(app.number_input, "trials").set_value(8)
    button(app, "Fit the pasted").click().run()
    button(app, "Fit the pasted").click().run()
    assert "Data: **mine.csv** · 3 units of 8" in shown(app)


def test_an_example_does_not_lose_a_paste(app):
    app.text_area[0].set_value("1 2 3").run()
    named(app.number_input, "trials").set_value(9).run()
    named(app.selectbox, "example").set_value("Dogwood anthracnose").run()
    button(app, "Pasted counts").click().run()
    assert "3 units of 9" in shown(app)


def test_a_paste_never_borrows_an_examples_n(app):
    named(app.selectbox, "example").set_value("Simulated CB field").run()
    app.text_area[0].set_value(EXAMPLES["Soybean selection"].text.replace(" ", ", ")).run()
    assert [metric.value for metric in app.metric] == ["62%", "0.587", "0.086"]
    app.text_area[0].set_value("1 2 3 4 5 0 1").run()
    assert "Give n" in app.warning[0].value


def test_a_corrected_count_keeps_its_n_and_a_typed_n_serves_the_next_paste(app):
    app.text_area[0].set_value(EXAMPLES["Soybean selection"].text.replace("4 4 6", "4 0", 1)).run()
    assert "Give n" in app.warning[0].value
    named(app.selectbox, "example").set_value("Soybean selection").run()
    for text in ("4 0 0 2", "4 0 0", "4 0 0 2 1"):
        app.text_area[0].set_value(EXAMPLES["Soybean selection"].text.replace("4 4 6 2", text, 1)).run()
        assert " units of 6" in shown(app)
    named(app.number_input, "trials").set_value(9).run()
    for text in ("1 2 3", "4 5 6 7"):
        app.text_area[0].set_value(text).run()
        assert f"{len(text.split())} units of 9" in shown(app)
    app.text_area[0].set_value(EXAMPLES["Soybean selection"].text).run()
    assert "20 units of 6" in shown(app)


def test_a_pasted_table_keeps_its_own_n(app):
    app.text_area[0].set_value("count\tn\n7\t12\n3\t10").run()
    assert "2 units of 10 to 12" in shown(app)
    assert named(app.number_input, "trials").value is None
    app.text_area[0].set_value("1 2").run()
    assert "Give n" in shown(app)


def test_questions_are_answered_with_a_click(app):
    upload(app, "plot,week1,week2,n\n1,1,3,6\n2,0,4,6\n3,2,6,6")
    named(app.selectbox, "answer 0").set_value("week2").run()
    button(app, "This is right").click().run()
    assert app.metric[0].value == "72%"
    upload(app, "y,n\n0,5\n1,8\n2,6")
    named(app.selectbox, "answer 0").set_value("No, each row is one unit").run()
    assert "3 units of 5 to 8" in shown(app)


def test_roles_and_filter_do_not_read_the_file_again(app, monkeypatch):
    named(app.selectbox, "example").set_value("Dogwood anthracnose").run()
    monkeypatch.delattr(Source, "table")
    app.switch_page("pages/data.py").run()
    named(app.selectbox, "filter column").set_value("year").run()
    named(app.multiselect, "filter values").set_value(["1990"]).run()
    assert "168 plots" in shown(app)
    named(app.selectbox, "role of frequency").set_value("unused").run()
    assert "11 plots" in shown(app)
    healthy(app.switch_page("pages/fit.py").run())
    assert "pooled" not in shown(app)


def test_a_field_goes_to_the_fit_page(app):
    button(app.switch_page("pages/explore.py").run(), "Send this field").click().run()
    assert "Simulated field from CB(12, 0.6, 0.3)** · 24 plots of 12" in shown(app)


def test_the_plan_for_a_difference(app):
    app.switch_page("pages/plan.py").run().segmented_control("aim").set_value("Detect a difference").run()
    assert "for each treatment** to tell 62% from 77%" in shown(app)
    app.main.number_input[3].set_value(62.0).run()
    assert "no difference to detect" in shown(app)


def test_a_comparative_trial_is_planned_as_one_and_in_its_own_nouns(app):
    rows = (f"{lot},{dish},50,{20 + 3 * dish + 9 * at}" for at, lot in enumerate("AB") for dish in range(1, 5))
    upload(app, "\n".join(["lot,dish,seeds,germinated", *rows]))
    app.switch_page("pages/plan.py").run()
    assert "dishes of 50 seeds for each treatment" in shown(app)


def test_the_report_and_a_project_hold_the_plan(app):
    upload(app, (HANDOVER / "strong_blocks.csv").read_text())
    results = app.session_state["workspace"].results
    assert "You need" not in to_html(results.study)
    app.switch_page("pages/plan.py").run()
    app.main.number_input[1].set_value(56.0)
    app.main.number_input[3].set_value(38.0).run()
    promise = "You need 5 plots of 50 plants for each treatment to tell 56% from 38%"
    assert promise in to_html(results.study)

    later = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120).run()
    later.file_uploader[0].set_value(("saved.cbcore", results.to_project(), "application/zip")).run()
    assert promise in shown(later.switch_page("pages/plan.py").run()).replace("**", "")


def test_the_test_is_chosen_by_the_letters_and_the_plan_follows_it(app):
    upload(app, (HANDOVER / "strong_blocks.csv").read_text())
    app.switch_page("pages/compare.py").run()
    assert "Arcsine" not in [toggle.label for toggle in app.toggle]
    named(app.segmented_control, "pairs").set_value("lsd").run()
    named(app.toggle, "transform").set_value(True).run()
    assert "Letters by Fisher's protected LSD on the arcsine scale, at 5%" in shown(app)
    assert "planned for Fisher's protected LSD on the arcsine scale" in shown(app.switch_page("pages/plan.py").run())
    app.switch_page("pages/compare.py").run()
    named(app.segmented_control, "pairs").set_value("scaled").run()
    assert "Letters by quasi-binomial" in shown(app)


def test_own_simulations_and_their_limit(app):
    app.switch_page("pages/simulation.py").run().toggle("own study").set_value(True).run()
    app.number_input("study k").set_value(1)
    healthy(button(app, "Run these").click().run())
    assert "ρ could not be estimated in" in shown(app)
    app.number_input("study k").set_value(10_000)
    app.number_input("study replications").set_value(1_000_000)
    healthy(button(app, "Run these").click().run())
    assert "above the limit" in app.error[0].value


def test_pooling_is_one_switch_away_and_only_with_a_design(app):
    assert not [toggle for toggle in app.toggle if "Pool" in toggle.label]
    named(app.selectbox, "example").set_value("Simulated germination").run()
    assert "Within treatments and blocks" in shown(app)
    named(app.toggle, "pooled").set_value(True).run()
    assert "pooled over 'treatment'" in shown(app)
    assert "pooled over" in shown(app.switch_page("pages/model_check.py").run())


@pytest.mark.parametrize("name", ["factorial", "split_plot", "sites", "complete_kill", "zero_control", "y_and_n"])
@pytest.mark.slow
def test_every_view_of_a_design(app, name):
    upload(app, (TRIALS / f"{name}.csv").read_text())
    app.switch_page("pages/compare.py").run()
    for label in [tab.label for tab in app.tabs]:
        app.session_state["comparison"] = label
        healthy(app.run())
        assert all(go.Figure(json.loads(chart.proto.spec)).data for chart in app.get("plotly_chart"))
    offered = [box.label for box in app.selectbox]
    assert ("Main-plot factor" in offered) == (name in ("factorial", "split_plot"))
    assert "Methods" in to_html(app.session_state["workspace"].results.study)


@pytest.mark.parametrize(
    ("name", "studies"),
    [
        ("two_strains", ["dose", "groups"]),
        ("shallow_dose", ["dose", "groups"]),
        ("dates_in_rows", ["groups", "progress"]),
        ("near_zero", []),
    ],
)
def test_curves_appear_only_with_a_dose_or_dates(app, name, studies):
    upload(app, (TRIALS / f"{name}.csv").read_text())
    app.switch_page("pages/compare.py").run()
    assert len([control for control in app.segmented_control if control.label == "View"]) == bool(studies)
    for study in studies:
        healthy(named(app.segmented_control, "study").set_value(study).run())
        assert all(go.Figure(json.loads(chart.proto.spec)).data for chart in app.get("plotly_chart"))
    report = to_html(app.session_state["workspace"].results.study)
    assert ("Effective doses" in report or "Trend, P" in report, "Progress over time" in report) == (
        "dose" in studies,
        "progress" in studies,
    )


def test_the_choices_of_a_comparison(app):
    upload(app, (TRIALS / "split_plot.csv").read_text())
    named(app.switch_page("pages/compare.py").run().selectbox, "main plot").set_value("irrigation").run()
    assert "no clear effect of 'irrigation' (P = 0.072)" in shown(app)
    named(app.selectbox, "control").set_value("V1").run()
    assert "Against the control" in [tab.label for tab in app.tabs]
    named(app.multiselect, "role groups").set_value(["variety"]).run()
    assert "Is 'irrigation' a treatment" in shown(app)


def test_one_selector_serves_every_page_and_cb_stays_on_a_count(app):
    assert not [box for box in app.selectbox if box.label == "Response shown"]
    named(app.selectbox, "example").select("Simulated fungicide trial").run()
    rho = {}
    for response in ("Emerged", "Diseased plants", "Yield (t/ha)"):
        named(app.selectbox, "shown_response").select(response).run()
        rho[response] = app.metric[0].value
        for page in ("model_check", "em", "plan", "compare", "fit"):
            healthy(app.switch_page(f"pages/{page}.py").run())
    assert rho["Emerged"] == rho["Yield (t/ha)"] != rho["Diseased plants"]
    app.switch_page("pages/compare.py").run()
    named(app.segmented_control, "order").set_value("rank").run()
    assert app.table[0].value.iloc[0, 0] == "Triazole + SDHI"
    named(app.segmented_control, "study").set_value("groups").run()
    named(app.segmented_control, "good Yield (t/ha)").set_value("lower").run()
    assert "Yield (t/ha): Of 4 treatments besides the control, 'Bacillus' is lowest" in shown(app)


def test_the_papers_settings_give_its_55_steps_and_its_comparison(app):
    app.switch_page("pages/em.py").run()
    button(app, "The paper's settings").click().run()
    assert "p = 0.5869 and ρ = 0.0864, in 55 steps" in shown(app)
    assert "only rounding" in shown(app)
    app.session_state["lesson"] = "Every step"
    app.run()
    assert app.table[0].value["Log-likelihood"].tolist() == ["−36.44153", "−36.54512"]
    steps = app.dataframe[0].value
    assert (len(steps), steps["ρ (rho)"][0]) == (56, "0.1000000")
    assert steps["Στ"][1:].astype(float).tolist() == pytest.approx(20 * steps["ρ (rho)"][1:].astype(float), abs=1e-5)
    app.selectbox("rule").select("Both settle").run()
    assert "in 57 steps" in shown(app)


def test_explore_starts_from_the_fit_that_is_shown(app):
    named(app.selectbox, "example").select("Simulated bioassay").run()
    app.switch_page("pages/explore.py").run()
    button(app, "Start from the current fit").click().run()
    assert app.slider("rho").value == 0


def test_a_rerun_of_the_paper_resets_the_form_and_few_replications_claim_nothing(app):
    app.switch_page("pages/simulation.py").run()
    app.toggle("own study").set_value(True).run()
    app.number_input("study replications").set_value(1)
    button(app, "Run these").click().run()
    app.session_state["results"] = "Beside the paper"
    assert "too few to check it by" in shown(app.run())
    button(app, "Rerun the paper's").click().run()
    assert [box.value for box in app.number_input] == [30, 1000, app.session_state["study"].seed]
    app.session_state["results"] = "Beside the paper"
    assert "reproduce well" in shown(app.run())


def test_a_scenario_may_have_decimal_commas_and_any_other_text_is_named():
    assert _scenario(1, ["1,000", "0,35", "0.125"]) == Scenario(1000, 0.35, 0.125)
    with pytest.raises(DataError, match="Scenario 2: 'half' is not a number"):
        _scenario(2, ["10", "half", "0.5"])


@pytest.mark.parametrize("label", ["Yield (kg/ha)", "dead_3d", "Is 'A + B' a treatment? It has 1.5%, n = 4: say so."])
def test_an_ordinary_label_has_no_backslash_for_a_screen_reader(label):
    assert show.plain(label) == label
