"""The controls that settle a design, beyond each column's role. Each appears only where the data call for it."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from cbcore.spec.spec import EACH_LAST, LIST_ROLES, OPTIONS, OVER_TIME
from cbcore.ui import show
from cbcore.ui.option_controls import bound, segments
from cbcore.ui.state.workspace import Workspace

_MOST_CONTROLS = 500
_LABELS = {
    "groups": ("Treatments", None),
    "dose": ("Dose", "A treatment that is an amount."),
    "block": ("Blocks", None),
    "row": ("Rows", None),
    "column": ("Columns", None),
}


def role_box(space: Workspace, role: str, names: Sequence[str]) -> None:
    label, hint = _LABELS[role]
    chosen, choose = getattr(space.draft.roles, role), partial(space.choose, role)
    if role in LIST_ROLES:
        pick = show.mirrored(f"role {role}", list(chosen), lambda names: choose(tuple(names)))
        options = list(dict.fromkeys([*names, *chosen]))
        width = min(720, max(160, 8 * len(label), 90 + sum(8 * len(name) + 42 for name in chosen)))
        st.multiselect(label, options, placeholder="None", help=hint, width=width, select_all=False, **pick)
    else:
        pick = show.mirrored(f"role {role}", chosen if chosen in names else None, choose)
        st.selectbox(label, names, index=None, placeholder="None", help=hint, width=160, **pick)


def date_box(space: Workspace) -> None:
    design = space.draft.dataset and space.draft.dataset.design
    if design and design.dates:
        options = [*design.dates, EACH_LAST] if design.date == EACH_LAST else list(design.dates)
        pick = bound(space, "at", design.date)
        names = {EACH_LAST: "Each unit's last"}
        st.selectbox(options=options, format_func=lambda date: names.get(date, date), width=160, **pick)


def _main_plot_box(space: Workspace) -> None:
    dataset = space.draft.dataset
    if dataset is None or not dataset.design.factors:
        return
    design = dataset.design
    if len(design.factors) > 1 and (design.blocks or design.plot_labels):
        pick = show.mirrored("main plot", design.main_plot, partial(space.choose, "main_plot"))
        hint = "If one factor went on whole strips, which were then split for the others."
        st.selectbox(
            "Main-plot factor", design.factors, None, placeholder="Not a split-plot", help=hint, width=170, **pick
        )


def _control_box(space: Workspace) -> None:
    design = space.draft.dataset and space.draft.dataset.design
    if design and design.factors and len(design.group) <= _MOST_CONTROLS:
        labels = dict.fromkeys(level for factor in (*design.treatments, design.group) for level in factor.levels)
        pick = bound(space, "control", design.control)
        st.selectbox(options=list(labels), index=None, placeholder="No control", width=160, **pick)


def direction_box(space: Workspace) -> None:
    """Of the response on show. It is empty until the heading or its owner says which way is good."""
    shown = space.results.response
    design = shown.dataset.design
    if space.draft.dataset is None or len(design.group) < 2:
        return
    if shown.whole is None and shown.response not in space.draft.spec.good_for:
        segments(space, "good", design.good, required=False)
        return

    def choose(way: str | None) -> None:
        ways = {**space.draft.spec.good_for, shown.response: way}
        space.choose("good_for", {name: own for name, own in ways.items() if own})

    row = OPTIONS["good"]
    pick = show.mirrored(f"good {shown.response}", design.good, choose)
    st.segmented_control(row.label, list(row.choices), format_func=row.choices.__getitem__, **pick)


def design_choices(space: Workspace, study: str) -> None:
    """The parts of the design that a comparison turns on."""
    draft = space.draft
    numbers = (*draft.roles.value_columns, *draft.roles.further_columns, draft.roles.time)
    labels = [name for name in draft.reading.names if name not in numbers]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        role_box(space, "groups", labels)
        if study == "dose":
            role_box(space, "dose", labels)
            if draft.roles.block:
                role_box(space, "block", labels)
        else:
            if draft.roles.row or draft.roles.column:
                role_box(space, "row", labels)
                role_box(space, "column", labels)
            elif draft.roles.block or set(labels) - set(draft.roles.groups):
                role_box(space, "block", labels)
            _main_plot_box(space)
            _control_box(space)
        if study == "groups":
            direction_box(space)
        if study != "progress":
            date_box(space)


def count_choices(space: Workspace) -> None:
    """What no column's role can say."""
    roles = space.draft.roles
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _control_box(space)
        date_box(space)
        if roles.time:
            pick = bound(space, "over_time", roles.over_time)
            st.selectbox(options=OVER_TIME, index=None, format_func=OVER_TIME.__getitem__, width=230, **pick)
