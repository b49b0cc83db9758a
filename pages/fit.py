import streamlit as st

from cbcore import text
from cbcore.charts import likelihood
from cbcore.charts.counts import frequency_chart
from cbcore.lessons.em_lesson import run_status
from cbcore.report import captions
from cbcore.ui import em_widgets, page, show
from cbcore.ui.fit_choices import group_box
from cbcore.ui.navigation import link

results = page.start_with_data("fit", can_pool=True)
analysis, course = results.shown, results.course
with st.spinner("Fitting and checking the model…"):
    sample, verdict, fit, overall = analysis.sample, analysis.verdict, analysis.fit, analysis.proportion
    rho_interval, rho_meaning = analysis.rho_interval, captions.rho_meaning(analysis)
    answer = results.answer()

# A verdict opens with the overall proportion, which an answer replaces.
has_two_boxes = bool(answer) and verdict.warns
if has_two_boxes:
    show.conclusion(answer, warns=False)
    st.warning(show.plain(" ".join((*verdict.sentences[1:], captions.ANSWER_STANDS))))
else:
    sentences = [*answer, *verdict.sentences[1:]] if answer else verdict.sentences
    show.conclusion(sentences, verdict.warns, ":material/warning:")


def interval(span: str) -> str:
    return "No interval" if span == text.NOT_AVAILABLE else f"{text.level(analysis.level)} interval {span}"


doubt = " Do not quote it here." if verdict.warns else ""
first, second, third = st.columns(3)
with first:
    show.card(
        "Overall proportion",
        text.percent_within(overall.estimate, overall.interval),
        interval(text.percent_span(overall.interval)),
        f"{sample.successes:,} of {text.counted(sample.trials, analysis.words.trial)}. This needs no model.",
    )
with second:
    meaning = f"From the correlated binomial (CB).{doubt}"
    if analysis.within:
        p = (
            text.span((min(analysis.group_p), max(analysis.group_p)), 2)
            if len(course.groups) > 1
            else text.share(fit.p)
        )
        groups = text.counted(len(course.groups), results.dataset.design.group_noun)
        detail = f"Across the {groups}" if len(course.groups) > 1 else "Averaged over the blocks"
    else:
        p, detail = text.share_within(fit.p, analysis.p_interval), interval(text.span(analysis.p_interval))
    show.card("Chance of success, p", p, detail, meaning)
with third:
    show.card(
        "All-or-nothing share, ρ (rho)",
        text.share_within(fit.rho, rho_interval),
        interval(text.span(rho_interval)),
        rho_meaning,
    )

# Three in a row on a wide screen; style.css gives the first a row of its own on a narrower one.
with st.container(horizontal=True, gap="medium", key="three-charts"):
    counts, climb, hill = (st.container(key=f"chart-{name}", gap="xsmall") for name in ("counts", "climb", "hill"))

with counts:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.header("Observed and fitted counts", anchor=False)
        group_box(results)
    height = 258 if has_two_boxes else 290  # so that the whole chart stays on a laptop's first screen
    show.chart(frequency_chart(analysis, course.fitted_frequencies, height=height))
    with st.container(horizontal=True, vertical_alignment="center"):
        show.note(captions.COUNTS)
        link("model_check", "Check the model")
        if results.analysis.pooled_over:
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
    show.chart(likelihood.convergence_chart(run, surface, course.groups))
    show.note(run_status(run, course.fit), f"The highest log-likelihood is {text.number(fit.loglik, 4)}.")
with surface_slot:
    if view == "3-D":
        show.chart(likelihood.surface_chart_3d(surface, run))
    else:
        em_widgets.clickable_surface(surface, run)
    hint = "The 95% region lies above the white ring." if view == "3-D" else "Click anywhere to start EM from there."
    show.note(captions.held(surface.group) or captions.SURFACE, hint)
