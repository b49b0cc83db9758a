"""A comparison on the page, with the choices that belong to its tabs."""

from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cbcore.report.shown.comparison_sections import MOST_GROUP_CHARTS
from cbcore.report.shown.parts import Note
from cbcore.report.shown.topics import COMPARISON
from cbcore.spec.spec import OPTIONS
from cbcore.studies.comparison.classical import DEFAULT, method_of
from cbcore.studies.comparison.outcome import Compared
from cbcore.ui import show
from cbcore.ui.option_controls import segments
from cbcore.ui.render import MOST_ROWS, Controls, render
from cbcore.ui.response_choices import order_choices
from cbcore.ui.state.workspace import Workspace

_OF_TIMES = {DEFAULT: "Weighted Tukey"}


def groups_view(space: Workspace, headline: DeltaGenerator) -> None:
    study = space.results.response
    with headline, st.spinner("Comparing the groups…"):
        compared = study.result(COMPARISON)
    render(study.section(COMPARISON).parts(), controls(space, compared), "comparison", headline)


def results_view(space: Workspace, headline: DeltaGenerator) -> None:
    """Every response at once."""
    study = space.results.study
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _test_choice(space, study.compared)
        order_choices(space)
    with st.spinner("Comparing the groups…"):
        render(sorted(study.overview().parts(), key=lambda part: isinstance(part, Note)), headline=headline)


def controls(space: Workspace, compared: Compared) -> Controls:
    return {
        "groups": partial(_test_choice, space, compared),
        "pairs": partial(_pairs, compared),
        "fits": partial(_groups_fitted, compared),
    }


def _test_choice(space: Workspace, compared: Compared) -> None:
    """A time or a measurement has no quasi-binomial model, so its default is Tukey's test."""
    plots, roles = compared.plots, space.draft.roles
    if compared.outcome.reason or compared.outcome.method == "exact":
        return
    with st.container(horizontal=True, vertical_alignment="bottom", width="content"):
        if plots.is_classical and method_of(roles.pairs, roles.transform) == DEFAULT:
            segments(space, "pairs", plots.pairs, labels={DEFAULT: ""})
        else:
            segments(
                space, "pairs", method_of(roles.pairs, roles.transform), labels=None if plots.scaled else _OF_TIMES
            )
        if plots.is_classical and plots.measure.is_share:
            row = OPTIONS["transform"]
            pick = show.mirrored("transform", plots.is_arcsine, partial(_transform, space, plots.pairs))
            st.toggle(row.label, help=row.help, **pick)


def _transform(space: Workspace, pairs: str, is_on: bool) -> None:
    """The test stays, though the arcsine may have been all that implied it."""
    space.answer({"pairs": pairs, "transform": "arcsine" if is_on else "none"})


def _pairs(compared: Compared) -> dict[str, Any]:
    groups = compared.outcome.groups
    if len(groups.pairs) <= MOST_ROWS:
        return {}
    hint = "There are too many to list here. Export has them all, as CSV."
    return {"of": st.selectbox("Pairs of", [one.name for one in groups.means], help=hint, width=260)}


def _groups_fitted(compared: Compared) -> dict[str, Any]:
    names = [one.name for one in compared.outcome.groups.means]
    if len(names) <= MOST_GROUP_CHARTS:
        return {}
    return {
        "of": st.multiselect("Groups to draw", names, names[:6], max_selections=MOST_GROUP_CHARTS, select_all=False)
    }
