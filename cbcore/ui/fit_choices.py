"""The two choices that a design adds to the pages of the fit: pooling, and which group to show."""

from functools import partial

import streamlit as st

from cbcore.ui import show
from cbcore.ui.state.results import Results
from cbcore.ui.state.workspace import workspace


def pooling_switch(results: Results) -> None:
    if within := results.analysis.within_design:
        pick = show.mirrored("pooled", results.spec.pooled, partial(workspace().choose, "pooled"))
        hint = f"Fit one p to all the {within.words.units}, as if there were no design."
        st.toggle(f"Pool the {within.within}", help=hint, **pick)


def group_box(results: Results) -> None:
    if len(groups := results.course.groups) > 1:
        pick = show.mirrored("shown group", results.group, partial(workspace().choose, "shown_group"))
        st.selectbox(
            "Group shown",
            range(len(groups)),
            index=None,
            format_func=groups.__getitem__,
            placeholder="All groups",
            label_visibility="collapsed",
            width=200,
            **pick,
        )
