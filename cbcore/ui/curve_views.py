"""The views that a dose, or dates, add to Compare treatments."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cbcore.report.shown.topics import DOSE_RESPONSE, PROGRESS
from cbcore.spec.spec import LEADS
from cbcore.studies.dose_response import LINKS, DoseResponse
from cbcore.studies.dose_response.curves import are_runs, has_enough_doses
from cbcore.studies.dose_response.scale import SCALES
from cbcore.studies.progress import FIGURES
from cbcore.ui import comparison_view, show
from cbcore.ui.render import render
from cbcore.ui.state.workspace import HIGHEST_ED, LOWEST_ED, Workspace


def dose_view(space: Workspace, headline: DeltaGenerator) -> None:
    study = space.results.study
    with headline, st.spinner("Fitting the curves…"):
        result = study.result(DOSE_RESPONSE)
    render(study.section(DOSE_RESPONSE).parts(), {"doses": partial(_curve_choices, space, result)}, headline=headline)


def _curve_choices(space: Workspace, result: DoseResponse) -> None:
    view, design = space.results.view, space.results.dataset.design
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if any(curve.half_way > 0 for curve in result.curves):
            pick = show.mirrored("ed", view.ed, partial(space.set_view, "ed"))
            label = "Another effective dose, %"
            st.number_input(label, LOWEST_ED, HIGHEST_ED, None, 5.0, "%g", placeholder="Such as 95", width=200, **pick)
        if has_enough_doses(design):
            pick = show.mirrored("link", view.link, partial(space.set_view, "link"))
            hint = "They agree near the ED50 and part in the tails. Use probit if your protocol asks for it."
            st.segmented_control("Curve", list(LINKS), format_func=str.capitalize, required=True, help=hint, **pick)
            if min(curve.data.dose.min() for curve in result.curves) >= 0:
                pick = show.mirrored("scale", result.curves[0].data.scale.name, partial(space.set_view, "scale"))
                st.segmented_control("Scale of dose", SCALES, format_func=str.capitalize, required=True, **pick)
        if has_enough_doses(design) and space.draft.roles.lead:
            pick = show.mirrored("lead", space.draft.roles.lead, partial(space.choose, "lead"))
            st.segmented_control("The answer leads with", LEADS, format_func=str.capitalize, required=True, **pick)
        if design.blocks > 1:
            runs = are_runs(design) if view.runs is None else view.runs
            pick = show.mirrored("runs", runs, partial(space.set_view, "runs"))
            hint = "Repeats are a sample of assays, so the intervals allow for how they differ. Field blocks are not."
            st.toggle("The blocks are repeats of the assay", help=hint, **pick)


def progress_view(space: Workspace, headline: DeltaGenerator) -> None:
    study, chosen = space.results.study, space.results.view.figure
    progress, section = study.result(PROGRESS), study.section(PROGRESS)
    if not progress.figures:
        render(section.parts(), tabs="comparison")
        return
    key = chosen if chosen in progress.figures else next(iter(progress.figures))
    st.segmented_control(
        f"One figure a {progress.design.words.plot}",
        list(progress.figures),
        format_func=lambda key: FIGURES[key].capitalize(),
        required=True,
        **show.mirrored("figure", key, partial(space.set_view, "figure")),
    )
    with st.spinner("Following the counts…"):
        compared = progress.compared(key)
        render(section.parts(figure=key), comparison_view.controls(space, compared), "comparison", headline)
    if not compared.plots.is_empty:
        comparison_view.paper_button(space, compared)
