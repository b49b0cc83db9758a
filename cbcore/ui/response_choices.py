"""The controls that several responses call for. With one response, none of them appears."""

from functools import partial

import streamlit as st

from cbcore import text
from cbcore.intake.guessing.profile import profiles
from cbcore.spec.spec import OPTIONS
from cbcore.studies.comparison.ranking import labels_to_order
from cbcore.ui import show
from cbcore.ui.option_controls import bound, segments
from cbcore.ui.state.workspace import Workspace


def response_box(space: Workspace, for_cb: bool = False) -> None:
    results = space.results
    if not results.dataset.responses:
        return
    pick = bound(space, "shown_response", results.response.response)
    st.selectbox(options=list(results.study.responses), width=240, **pick)
    if for_cb:
        leading_note(space)


def leading_note(space: Workspace) -> None:
    if space.results.response.is_measured:
        show.note(f"CB is for counts, so this is of {text.quoted(space.results.study.response)}.")


def order_choices(space: Workspace, default: str = "file", place: str = "") -> None:
    spec, labels = space.draft.spec, labels_to_order(space.results.dataset.design)
    if len(labels) < 2:
        return
    segments(space, "order", spec.order or default, place=place)
    pick = bound(space, "first", [label for label in spec.first if label in labels], tuple, place)
    st.multiselect(options=labels, placeholder="None", help=OPTIONS["first"].help, width=320, select_all=False, **pick)


def own_n_boxes(space: Workspace) -> None:
    """They stay while a count is above the common n, since one of them may be the remedy."""
    draft = space.draft
    roles, table = draft.roles, draft.table
    if table is None or not roles.responses:
        return
    numbers = [name for name, column in profiles(table).items() if column.is_numeric and column.is_whole]
    numbers = [name for name in numbers if name not in (*roles.labels, *roles.measures, *roles.wide)]
    chosen = {**roles.out_of, **draft.spec.out_of}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name in (name for name in (roles.count, *roles.responses) if name in table.columns):
            options = [other for other in dict.fromkeys([*numbers, chosen.get(str(name))]) if other not in (name, None)]
            pick = show.mirrored(f"out of {name}", chosen.get(str(name)), partial(_choose_n, space, chosen, str(name)))
            common = roles.trials or (f"{roles.n:,}" if roles.n else "The common n")
            st.selectbox(show.plain(f"{name} is out of"), options, None, placeholder=common, width=190, **pick)


def _choose_n(space: Workspace, chosen: dict[str, str], name: str, n: str | None) -> None:
    space.choose("out_of", {count: own for count, own in (chosen | {name: n}).items() if own})
