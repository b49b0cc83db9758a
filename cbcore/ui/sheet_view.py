"""A table's first rows as they were typed, with each column's role at its head."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import streamlit as st

from cbcore.intake.column_roles import UNUSED
from cbcore.intake.table import Table
from cbcore.spec.roles import EVERYDAY, MENU, OWN_TRIALS, ROLE, Holds
from cbcore.text import printable
from cbcore.ui import show
from cbcore.ui.state.draft import Draft
from cbcore.ui.state.workspace import Workspace

_ROWS = 5
_COLUMNS_AT_ONCE = 42
_LONGEST_CELL = 60
_EMPTY = "\u2060"  # a blank line at either end would be trimmed, and the rows would slip
_DIVIDER = "──── more ────"
_LOOKS = {None: "waiting", UNUSED: "unused"}
_OF_STACKS = ("stacked_trials", "stacked_failures")


def sheet_view(space: Workspace, table: Table, marks: Mapping[str, str]) -> None:
    draft = space.draft
    names = list(draft.shown)
    if len(names) > _COLUMNS_AT_ONCE:
        starts = range(0, len(names), _COLUMNS_AT_ONCE)
        spans = {start: f"{names[start]} to {names[start : start + _COLUMNS_AT_ONCE][-1]}" for start in starts}
        start = st.selectbox(f"Columns shown, of {len(names):,}", starts, format_func=spans.__getitem__, width=340)
        names = names[start : start + _COLUMNS_AT_ONCE]
    with st.container(horizontal=True, gap="xxsmall", key="sheet"):
        with st.container(key="sheet-lines", gap=None, width=44):
            st.text(table.line_word.capitalize())
            st.text("\n".join(map(str, table.lines[:_ROWS])))
            st.text("In all")
        for at, name in enumerate(names):
            role = draft.shown[name]
            look = "open" if name in marks else _LOOKS.get(role, "used")
            # A key that changed with the role would rebuild the box, and take the keyboard's focus from it.
            with st.container(key=f"column-{at}", gap=None):
                pick = show.mirrored(f"role of {name}", role, partial(_give_role, space, name))
                st.selectbox(
                    show.plain(f"{marks.get(name, '')} {name}"),
                    _with_divider(roles_on_offer(space, name)),
                    index=None if role is None else 0,  # with no default, a box offers to be emptied
                    format_func=lambda role: ROLE[role].label if role in ROLE else role,
                    placeholder="Choose…" if name in marks else "Not read yet",
                    **pick,
                )
                cells = (printable(cell[:_LONGEST_CELL]) or _EMPTY for cell in _cells(space, table, name))
                st.container(key=f"cells-{look}-{at}").text("\n".join(cells))
                st.text(_how_many(draft, table if name in table.columns else draft.reading.long or table, name))


def _give_role(space: Workspace, name: str, role: str) -> None:
    if role in ROLE:
        space.give_role(name, role)


def _with_divider(roles: list[str]) -> list[str]:
    everyday = sum(ROLE[role] in EVERYDAY for role in roles)
    return [*roles[:everyday], _DIVIDER, *roles[everyday:]] if roles[everyday:] else roles


def roles_on_offer(space: Workspace, name: str | None = None) -> list[str]:
    """For one column, or for any of the file's own."""
    draft = space.draft
    own = draft.shown.get(name or "")
    if draft.table and name is not None and name not in draft.table.columns:
        offered = [role.key for role in MENU if role.holds is not Holds.NUMBERS and role.key != "split"]
    elif len(draft.shown) == 1:
        offered = ["count"]
    else:
        offered = [role.key for role in MENU if draft.roles.wide or role.key not in _OF_STACKS]
    return [role.key for role in (*MENU, OWN_TRIALS) if role.key in offered or role.key == own]


def _how_many(draft: Draft, table: Table, name: str) -> str:
    """The first rows seldom show all the levels of a treatment. Rows that were left out do not count."""
    left_out = (draft.dataset or draft.reading.long or table).left_out
    lines = np.concatenate([table.lines[:0], *(part.lines for part in left_out)])

    def count() -> int:
        cells = table.columns[name]
        if table.is_list and draft.dataset:  # one line holds many counts
            return len(cells.take(draft.dataset.rows).unique())
        return len(cells.filter(~np.isin(table.lines, lines)).unique())

    different = table.kept(f"different without {hash(lines.tobytes())}", name, count)
    return "all the same" if different == 1 else f"{different:,} different"


def _cells(space: Workspace, table: Table, name: str) -> list[str]:
    if name in table.columns:
        return table.columns[name][:_ROWS].to_pylist()
    long = space.draft.reading.long
    assert long is not None
    if long.origin is None:
        return long.columns[name][:_ROWS].to_pylist()
    if name.rpartition(".")[0] in table.columns:
        return long.columns[name].take(np.flatnonzero(long.origin.columns == 0)[:_ROWS]).to_pylist()
    return ["from the headings:", *long.columns[name][: len(long.origin.names)].unique().to_pylist()[: _ROWS - 1]]
