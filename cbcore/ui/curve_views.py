"""The views that a dose, or dates, add to Compare treatments."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cbcore.charts.curves import dose_chart, progress_chart
from cbcore.report import captions, curve_sheets
from cbcore.report.answer import answer_of
from cbcore.studies.dose_response import LINKS
from cbcore.studies.dose_response.curves import has_enough_doses
from cbcore.studies.progress import FIGURES
from cbcore.ui import comparison_view, show
from cbcore.ui.workspace import HIGHEST_ED, LOWEST_ED, Workspace


def dose_view(space: Workspace, headline: DeltaGenerator) -> None:
    with headline, st.spinner("Fitting the curves…"):
        result = space.results.dose_response()
        show.conclusion(result.sentences, warns=all(curve.reason for curve in result.curves))
    show.chart(dose_chart(result))
    show.note(captions.dose(len(result.curves)), *result.notes)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if any(curve.half_way > 0 for curve in result.curves):
            pick = show.mirrored("ed", space.results.view.ed, partial(space.set_view, "ed"))
            st.number_input(
                "Another effective dose, %",
                LOWEST_ED,
                HIGHEST_ED,
                None,
                5.0,
                "%g",
                placeholder="Such as 95",
                width=200,
                **pick,
            )
        if has_enough_doses(space.results.dataset.design):
            pick = show.mirrored("link", space.results.view.link, partial(space.set_view, "link"))
            hint = "They agree near the ED50 and part in the tails. Use probit if your protocol asks for it."
            st.segmented_control("Curve", list(LINKS), format_func=str.capitalize, required=True, help=hint, **pick)
    for sheet in curve_sheets.dose_tables(result):
        show.table(sheet, titled=True)
    show.note(captions.DOSE_CURVES)


def progress_view(space: Workspace, headline: DeltaGenerator) -> None:
    results = space.results
    with st.spinner("Following the counts…"):
        progress = results.progress()
        show.chart(progress_chart(progress))
    show.note(captions.progress(len(progress.design.group)))
    if not progress.figures:
        headline.info("Nothing was scored at both the first and the last of two or more dates, so there is no figure.")
        return
    key = results.view.figure if results.view.figure in progress.figures else next(iter(progress.figures))
    pick = show.mirrored("figure", key, partial(space.set_view, "figure"))
    names = {key: name.capitalize() for key, name in FIGURES.items()}
    st.segmented_control(
        f"One figure a {progress.design.words.plot}",
        list(progress.figures),
        format_func=names.__getitem__,
        required=True,
        **pick,
    )
    show.note(captions.FIGURES[key])
    compared = results.kept("figure", (results.level, key), lambda: progress.compared(key))
    with headline:
        show.answer(answer_of(compared) or compared.sentences, compared.sentences, warns=False)
    if not compared.plots.is_empty:
        comparison_view.tabs(space, compared)
    if (table := st.expander("The curves as a table", key="curves table", on_change="rerun")).open:
        with table:
            show.table(curve_sheets.progress_means(progress))
