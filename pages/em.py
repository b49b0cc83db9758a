import streamlit as st

from cbcore.charts.em_film import em_film
from cbcore.charts.likelihood import starts_chart
from cbcore.lessons import em_lesson
from cbcore.model.em import DEFAULT_MAX_ITER
from cbcore.report.shown import captions
from cbcore.ui import em_widgets, page, show
from cbcore.ui.fit_choices import group_box
from cbcore.ui.response_choices import response_box
from cbcore.ui.state.workspace import workspace
from cbcore.ui.widget_memory import between, recalled

results = page.start_with_data("em", can_pool=True)
analysis, course = results.shown, results.course
response_box(workspace(), for_cb=True)

first, second, third, fourth = st.columns(4, gap="medium")
with first:
    p = em_widgets.start_slider("p")
with second:
    start = p, em_widgets.start_slider("rho")
tolerances = {
    f"10⁻{power}": value
    for power, value in {"²": 1e-2, "⁴": 1e-4, "⁶": 1e-6, "⁸": 1e-8, "¹²": 1e-12, "¹⁵": 1e-15}.items()
}
hint = "EM stops when p and ρ both move by less than this in one step."
names = list(tolerances)
chosen = names.index(recalled("tolerance", names[3], names))
tol = tolerances[third.selectbox("Tolerance", names, chosen, help=hint, key="tolerance", persist_state="session")]
most = recalled("cap", DEFAULT_MAX_ITER, between(1, 5000))
cap = fourth.number_input("Most steps", 1, 5000, most, 50, key="cap", persist_state="session")

with st.spinner("Running EM…"):
    run = em_widgets.em_run(results, start, cap, tol)
with st.container(horizontal=True, vertical_alignment="center"):
    st.markdown(f"**{show.plain(em_lesson.run_status(run, course.fit))}**", width="stretch")
    group_box(results)
if analysis.within:
    show.note("Every group starts at the same p.", captions.held(course.group_name))

watch, inside, starts = show.tabs("lesson", "Watch it climb", "Inside one step", "From many starts")
if watch.open:
    with watch, st.spinner("Preparing the steps…"):
        film = course.film(run)
        peak = st.session_state.get("film zoom", recalled("film zoom", False))
        show.chart(
            em_film(analysis, course.frequencies, em_widgets.likelihood_surface(results, not peak, start), run, film)
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            skips = "After step 20 the film skips ahead." if len(film) <= run.iterations else None
            show.note(
                "Each step climbs the likelihood (left), and so brings the fitted counts nearer the data (right).",
                skips,
            )
            st.toggle("Zoom to the peak", recalled("film zoom", False), key="film zoom")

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
            "starts", (results.course_key, cap, tol), lambda: course.runs(em_lesson.GRID_OF_STARTS, cap, tol)
        )
        st.markdown(show.plain(em_lesson.starts_status(runs, course.fit)))
        show.chart(starts_chart(em_widgets.likelihood_surface(results, whole=True), runs))
        show.note(
            "That EM finds the same maximum wherever it starts is the central claim of Bennett and Wang's paper.",
            "Within a design there can be more than one peak." if analysis.within else None,
        )
