import streamlit as st

from cbcore import text
from cbcore.charts import likelihood
from cbcore.charts.counts import frequency_chart
from cbcore.lessons.em_lesson import run_status
from cbcore.report.shown import captions
from cbcore.report.shown.parts import Finding, Note, Prose
from cbcore.report.shown.topics import COMPARISON
from cbcore.ui import em_widgets, page, show
from cbcore.ui.fit_cards import cards
from cbcore.ui.fit_choices import group_box
from cbcore.ui.navigation import link
from cbcore.ui.render import render
from cbcore.ui.response_choices import leading_note, response_box
from cbcore.ui.role_choices import direction_box
from cbcore.ui.state.workspace import workspace

results = page.start_with_data("fit", can_pool=True)
analysis, course = results.shown, results.course

space, shown, is_one = workspace(), results.response, not results.dataset.responses

with st.spinner("Working out the answer…"), st.container():
    # A pooled view speaks of all the units together.
    leading = None if results.spec.pooled else results.counted.leading
    if not is_one:
        render(sorted(results.study.overview().parts(), key=lambda part: isinstance(part, Note)))
    elif leading:
        # The chart comes straight under the answer.
        render(sorted(shown.opening(), key=lambda part: isinstance(part, Prose)))
    if leading or not is_one:
        with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
            response_box(space)
            is_open = shown.dataset.design.good is None or results.dataset.roles.good is not None or not is_one
            if shown.leading is COMPARISON and is_open:
                direction_box(space)
            link("compare", "Tables and tests")
        if shown.leading and not is_one:
            render([shown.leading_picture()])
        st.header(f"Do whole {analysis.words.units} act as one?", anchor=False)
        leading_note(space)

with st.spinner("Fitting and checking the model…"):
    model = results.counted.model(leads=not leading).parts(pooled=results.spec.pooled)
    render(part for part in model if isinstance(part, Finding))
    cards(analysis, results.counted.dataset.design)

with st.container(horizontal=True, gap="medium", key="three-charts"):
    counts, climb, hill = (st.container(key=f"chart-{name}", gap="xsmall") for name in ("counts", "climb", "hill"))

with counts:
    st.header("Observed and fitted counts", anchor=False)
    show.chart(frequency_chart(analysis, course.fitted_frequencies), height="stretch")
    show.note(captions.counts(analysis))
    with st.container(horizontal=True, vertical_alignment="center"):
        group_box(results)
        link("model_check", "Check the model")
        if results.analysis.pooled_over and not leading:
            link("compare")

with climb:
    st.header("How EM found the estimates", anchor=False)
    path_slot = st.container(gap="xsmall")
    with st.container(horizontal=True, gap="medium"):
        start = em_widgets.start_slider("p"), em_widgets.start_slider("rho")
with hill:
    st.header("The likelihood that it climbed", anchor=False)
    surface_slot = st.container(gap="xsmall")
    with st.container(horizontal=True):
        view = show.segments("View", ["Contours", "3-D"], "surface view")
        extent = show.segments("Zoom", ["Peak", "Whole range"], "surface zoom")

with path_slot:
    with st.spinner("Running EM…"):
        run = em_widgets.em_run(results, start)
        surface = em_widgets.likelihood_surface(results, extent != "Peak", start)
    show.chart(likelihood.convergence_chart(run, surface, course.groups), height="stretch")
    peak = f"The highest log-likelihood is {text.number(analysis.loglik, 4)}."
    show.note(captions.EM, run_status(run, course.fit), peak)
with surface_slot:
    if view == "3-D":
        show.chart(likelihood.surface_chart_3d(surface, run), height="stretch")
    else:
        em_widgets.clickable_surface(surface, run)
    hint = "The 95% region lies above the white ring." if view == "3-D" else "Click anywhere to start EM from there."
    show.note(hint, captions.held(surface.group) or captions.SURFACE)
