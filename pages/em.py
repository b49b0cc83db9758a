from functools import partial

import streamlit as st

from cbcore.charts.em_film import em_frame
from cbcore.charts.likelihood import starts_chart
from cbcore.intake.examples import SOYBEAN
from cbcore.lessons import em_lesson, paper
from cbcore.model.em import DEFAULT_MAX_ITER
from cbcore.report.shown import captions, study_sheets
from cbcore.ui import em_widgets, page, show
from cbcore.ui.em_player import player
from cbcore.ui.fit_choices import group_box
from cbcore.ui.response_choices import response_box
from cbcore.ui.state.workspace import workspace
from cbcore.ui.widget_memory import between, recalled

results = page.start_with_data("em", can_pool=True)
analysis, course = results.shown, results.course
response_box(workspace(), for_cb=True)

powers = {"²": 1e-2, "⁴": 1e-4, "⁶": 1e-6, "⁸": 1e-8, "¹²": 1e-12, "¹⁵": 1e-15}
tolerances = {f"10⁻{power}": value for power, value in powers.items()}
RULES = ["Both settle", "Either settles"]


def use_the_papers_settings() -> None:
    tolerance = next(name for name, value in tolerances.items() if value == paper.TOLERANCE)
    st.session_state.update({"start p": paper.START[0], "start rho": paper.START[1]})
    st.session_state.update(tolerance=tolerance, cap=paper.MOST_STEPS, rule=RULES[1])


def box(label: str, key: str, options: list[str], first: int, hint: str) -> str:
    st.session_state[key] = st.session_state.get(key, recalled(key, options[first], options))
    return st.selectbox(label, options, help=hint, key=key, width=140, persist_state="session")


with st.container(horizontal=True, vertical_alignment="bottom", gap="small"):
    start = em_widgets.start_slider("p"), em_widgets.start_slider("rho")
    tol = tolerances[
        box("Tolerance", "tolerance", list(tolerances), 3, "p or ρ has settled once a step moves it by less.")
    ]
    hint = "The paper's program stops as soon as either p or ρ settles, which can be too soon."
    either = box("Stop when", "rule", RULES, 0, hint) == RULES[1]
    st.session_state["cap"] = st.session_state.get("cap", recalled("cap", DEFAULT_MAX_ITER, between(1, 5000)))
    cap = st.number_input("Most steps", 1, 5000, step=50, key="cap", width=130, persist_state="session")
    st.button("The paper's settings", on_click=use_the_papers_settings)

with st.spinner("Running EM…"):
    run = em_widgets.em_run(results, start, cap, tol, either)
with st.container(horizontal=True, vertical_alignment="center"):
    st.markdown(f"**{show.plain(em_lesson.run_status(run, course.fit, either))}**", width="stretch")
    group_box(results)
if analysis.within:
    show.note("Every group starts at the same p.", captions.held(course.group_name))

is_soybean = results.draft.content == SOYBEAN.text and results.draft.n == SOYBEAN.n
if tol < em_lesson.ROUNDING:
    reported = f"From p = {paper.START[0]} and ρ = {paper.START[1]}, the paper reports {paper.STEPS} steps."
    show.note(
        reported if is_soybean else None,
        "Its program stops when either parameter settles. At this tolerance the last few steps are only rounding, "
        "so their number can differ between programs.",
    )

watch, inside, table, starts = show.tabs(
    "lesson", "Watch it climb", "Inside one step", "Every step", "From many starts"
)
if watch.open:
    with watch, st.spinner("Preparing the steps…"):
        film = course.film(run)
        peak = st.session_state.get("film zoom", recalled("film zoom", False))
        surface = em_widgets.likelihood_surface(results, not peak, start)
        frame = partial(em_frame, analysis, course.frequencies, surface, run, film)
        player(run.path.tobytes(), run, list(film), frame)
        with st.container(horizontal=True, vertical_alignment="center"):
            skips = "After step 20 the film skips ahead." if len(film) <= run.iterations else None
            show.note(
                "Each step climbs the likelihood (left), and so brings the fitted counts nearer the data (right).",
                skips,
            )
            st.toggle("Zoom to the peak", recalled("film zoom", False), key="film zoom")

if table.open:
    with table:
        if is_soybean:
            show.table(study_sheets.beside_bayes(analysis.sample, course.fit), titled=True)
        show.table(study_sheets.em_steps(run, analysis.sample.units, course.group_name), to_save=True, titled=True)

if inside.open:
    with inside:
        step = st.number_input(f"Step, of {run.iterations:,}", 1, run.iterations, 1, width=200)
        working = course.working(run, step)
        left, right = st.columns(2, gap="large")
        with left:
            em_widgets.e_step(working)
        with right:
            em_widgets.m_step(working)

if starts.open:
    with starts, st.spinner("Running EM from every start…"):
        runs = results.kept(
            "starts",
            (results.course_key, cap, tol, either),
            lambda: course.runs(em_lesson.GRID_OF_STARTS, cap, tol, either),
        )
        st.markdown(show.plain(em_lesson.starts_status(runs, course.fit)))
        show.chart(starts_chart(em_widgets.likelihood_surface(results, whole=True), runs))
        show.note(
            "That EM finds the same maximum wherever it starts is the central claim of Bennett and Wang's paper.",
            "Within a design there can be more than one peak." if analysis.within else None,
        )
