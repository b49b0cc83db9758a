"""The views that a dose, or dates, add to Compare treatments."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cbcore.report.shown.topics import DOSE_RESPONSE, PROGRESS
from cbcore.spec.spec import OPTIONS
from cbcore.studies.dose_response import DoseResponse
from cbcore.studies.dose_response.curves import are_runs, has_enough_doses
from cbcore.studies.dose_response.scale import SCALES
from cbcore.studies.progress import FIGURES
from cbcore.ui import comparison_view, show
from cbcore.ui.option_controls import bound, segments
from cbcore.ui.render import render
from cbcore.ui.state.workspace import Workspace

_LOWEST_ED, _HIGHEST_ED = 0.01, 99.99  # percent


def dose_view(space: Workspace, headline: DeltaGenerator) -> None:
    study = space.results.response
    with headline, st.spinner("Fitting the curves…"):
        result = study.result(DOSE_RESPONSE)
    render(study.section(DOSE_RESPONSE).parts(), {"doses": partial(_curve_choices, space, result)}, headline=headline)


def _curve_choices(space: Workspace, result: DoseResponse) -> None:
    spec, design = space.draft.spec, space.results.response.dataset.design
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if any(curve.half_way > 0 for curve in result.curves):
            last = next((ed for ed in spec.ed[-1:] if _LOWEST_ED <= ed <= _HIGHEST_ED), None)
            others = spec.ed[:-1] if last else spec.ed  # a project may bring several
            st.number_input(
                min_value=_LOWEST_ED,
                max_value=_HIGHEST_ED,
                value=None,
                step=5.0,
                format="%g",
                placeholder="Such as 95",
                width=200,
                **bound(space, "ed", last, lambda ed: (*others, ed) if ed else others),
            )
        if has_enough_doses(design):
            segments(space, "link", spec.link)
            if min(curve.data.dose.min() for curve in result.curves) >= 0:
                # Log is the default, and as a choice it would refuse a dose that was later corrected to below 0.
                pick = bound(space, "scale", spec.scale or "log", lambda scale: None if scale == "log" else scale)
                st.segmented_control(options=SCALES, format_func=str.capitalize, required=True, **pick)
            if space.draft.roles.lead:
                segments(space, "lead", space.draft.roles.lead)
        if design.blocks > 1:
            runs = are_runs(design) if spec.runs is None else spec.runs
            st.toggle(help=OPTIONS["runs"].help, **bound(space, "runs", runs))


def progress_view(space: Workspace, headline: DeltaGenerator) -> None:
    study, chosen = space.results.response, space.draft.spec.shown_figure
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
        **show.mirrored("figure", key, partial(space.choose, "shown_figure")),
    )
    with st.spinner("Following the counts…"):
        compared = progress.compared(key)
        render(section.parts(figure=key), comparison_view.controls(space, compared), "comparison", headline)
