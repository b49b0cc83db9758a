"""The controls that say what each column holds. Each appears only where the table calls for it."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from cbcore.intake.roles import EACH_LAST, LIST_ROLES, OVER_TIME
from cbcore.ui import show
from cbcore.ui.workspace import Workspace

_MOST_CONTROLS = 500
_LABELS = {
    "count": ("Count of successes", None),
    "trials": ("Trials, n", "Leave empty to give one n in the sidebar."),
    "failures": ("Failures", "In place of n, which is then count plus failures."),
    "frequency": ("Frequency", "How many units or plants each row stands for."),
    "unit": ("Unit", "For a row a plant: rows of one unit are added up."),
    "dates": ("A column for each date", None),
    "stack": ("A column for each replicate or treatment", None),
    "groups": ("Treatments", None),
    "dose": ("Dose", "A treatment that is an amount."),
    "block": ("Blocks", None),
    "sites": ("Sites or years", "Blocks lie within these."),
    "plots": ("Plots", "Rows that share these labels, and their treatment and block, are subsamples of one plot."),
    "time": ("Column of dates", "The same units, scored again."),
}


def role_box(space: Workspace, role: str, names: Sequence[str]) -> None:
    label, hint = _LABELS[role]
    chosen, choose = getattr(space.draft.roles, role), partial(space.choose, role)
    if role in LIST_ROLES:
        pick = show.mirrored(f"role {role}", list(chosen), choose)
        options = list(dict.fromkeys([*names, *chosen]))
        width = min(720, max(160, 8 * len(label), 90 + sum(8 * len(name) + 42 for name in chosen)))
        st.multiselect(label, options, placeholder="None", help=hint, width=width, select_all=False, **pick)
    else:
        pick = show.mirrored(f"role {role}", chosen if chosen in names else None, choose)
        st.selectbox(label, names, index=None, placeholder="None", help=hint, width=160, **pick)


def date_box(space: Workspace) -> None:
    design = space.results.dataset.design
    if design.dates and space.draft.dataset:
        options = [*design.dates, *[EACH_LAST] * (design.date == EACH_LAST)]
        pick = show.mirrored("at", design.date, partial(space.choose, "at"))
        names = {EACH_LAST: "Each unit's last"}
        st.selectbox("Date analysed", options, format_func=lambda date: names.get(date, date), width=160, **pick)


def _layout_boxes(space: Workspace) -> None:
    """What no file can show: which factor is on the main plots, and which group is the control."""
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
    if len(design.group) <= _MOST_CONTROLS:
        labels = dict.fromkeys(level for factor in (*design.treatments, design.group) for level in factor.levels)
        pick = show.mirrored("control", design.control, partial(space.choose, "control"))
        st.selectbox("Control", list(labels), None, placeholder="None", width=160, **pick)


def design_choices(space: Workspace, study: str) -> None:
    """The parts of the design that a comparison turns on."""
    draft = space.draft
    labels = [name for name in draft.names if name not in (*draft.roles.values.values(), draft.roles.time)]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        role_box(space, "groups", labels)
        if study == "dose":
            role_box(space, "dose", labels)
        else:
            if draft.roles.block or set(labels) - set(draft.roles.groups):
                role_box(space, "block", labels)
            _layout_boxes(space)
        if study != "progress":
            date_box(space)


def role_choices(space: Workspace, written: list[str]) -> None:
    """`written` are the file's own columns. Roles that are in use come first; the rest wait in an expander."""
    draft, roles = space.draft, space.draft.roles
    stacked = [name for name in draft.names if name not in written]
    labels = [name for name in draft.names or written if name not in roles.values.values()]
    numbers = [name for name in draft.names or written if name not in stacked]
    options = dict.fromkeys(("count", "dates", "stack"), written) | dict.fromkeys(
        ("trials", "failures", "frequency"), numbers
    )

    possible = list(_LABELS) if len(written) > 1 else ["count"]
    if roles.dates:
        possible.remove("time")
    made_by_stacking = {"count"} if roles.wide else set()
    in_use = {role for role in possible if getattr(roles, role)} - made_by_stacking
    in_use |= ({"count"} - made_by_stacking) | ({"groups"} if labels else set())
    in_use |= {"trials"} if not (roles.n or roles.failures or roles.unit) else set()

    with st.container(horizontal=True, vertical_alignment="bottom"):
        for role in possible:
            if role in in_use:
                role_box(space, role, options.get(role, labels))
        if roles.time:
            pick = show.mirrored("over time", roles.over_time, partial(space.choose, "over_time"))
            st.selectbox("The counts are", OVER_TIME, index=None, format_func=OVER_TIME.__getitem__, width=230, **pick)
        date_box(space)
        _layout_boxes(space)
        if roles.percent:
            _percent_switch(space)
    with st.expander("More roles"), st.container(horizontal=True, vertical_alignment="bottom"):
        for role in possible:
            if role not in in_use and options.get(role, labels):
                role_box(space, role, options.get(role, labels))
        if len(written) > 1:
            pick = show.mirrored("role ignored", list(draft.given.ignored), partial(space.choose, "ignored"))
            st.multiselect("Columns to ignore", written, placeholder="None", width=200, select_all=False, **pick)
        if not roles.percent:
            _percent_switch(space)


def _percent_switch(space: Workspace) -> None:
    pick = show.mirrored("percent", bool(space.draft.roles.percent), partial(space.choose, "percent"))
    st.toggle("The counts are percentages of n", **pick)
