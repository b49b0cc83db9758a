"""The Data page's controls: how a table is read, which rows count, and corrections to its cells."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from cbcore import text
from cbcore.intake.counts.validation import CellError
from cbcore.intake.table import Table
from cbcore.intake.tables.labels import labels_in
from cbcore.ui import show
from cbcore.ui.workspace import Workspace

_WINDOW = 500
_MOST_FILTER_VALUES = 2000
_SHAPES = {
    "auto": "Automatic",
    "header": "First row is the header",
    "headerless": "No header",
    "list": "Every number is a count",
}


def layout_choices(space: Workspace) -> None:
    draft = space.draft
    with st.container(horizontal=True):
        if draft.source and len(draft.source.sheets) > 1:
            pick = show.mirrored("sheet", draft.sheet, partial(space.choose, "sheet"))
            st.selectbox("Sheet", list(draft.source.sheets), index=None, required=True, width=240, **pick)
        pick = show.mirrored("shape", draft.shape, partial(space.choose, "shape"))
        st.selectbox("Layout", list(_SHAPES), format_func=_SHAPES.__getitem__, width=240, **pick)
        if draft.table is not None:
            _filter(space, draft.table)


def _filter(space: Workspace, table: Table) -> None:
    def keep(name: str | None, values: list[str]) -> None:
        space.propose(replace(space.draft, keep={name: values} if name else {}))

    column, kept = next(iter(space.draft.keep.items()), (None, ()))
    pick = show.mirrored("filter column", column, lambda name: keep(name, []))
    st.selectbox("Filter by", list(table.columns), index=None, placeholder="All rows", width=240, **pick)
    if column is None:
        return
    values = table.columns[column].unique()
    if len(values) > _MOST_FILTER_VALUES:
        show.note(f"This column has more than {_MOST_FILTER_VALUES:,} different values, too many to filter by.")
        return
    options = list(dict.fromkeys([*labels_in(values), *kept]))
    pick = show.mirrored("filter values", list(kept), partial(keep, column))
    st.multiselect(
        "Keep the rows with",
        options,
        format_func=lambda value: value or "(empty)",
        placeholder="Any value",
        width=300,
        **pick,
    )


def cell_editor(space: Workspace, table: Table) -> None:
    draft, names = space.draft, list(table.columns)
    first = 0
    if len(table) > _WINDOW:
        near = draft.problem.row + 1 if isinstance(draft.problem, CellError) else 1
        first = (
            st.number_input(
                f"Show {_WINDOW} of the {len(table):,} data rows, from number",
                1,
                len(table),
                near,
                _WINDOW,
                width=340,
            )
            - 1
        )
    rows = slice(first, first + _WINDOW)
    # Streamlit keeps an editor's changes under its key, so a new table, window or undo needs a new key.
    key = f"cells {id(draft.original)} {first} {st.session_state.get('undos', 0)}"

    def apply() -> None:
        changed = st.session_state[key]["edited_rows"].items()
        edits = {(first + int(row), names[int(at)]): cell or "" for row, cells in changed for at, cell in cells.items()}
        space.propose(replace(space.draft, edits={**space.draft.edits, **edits}))

    def undo() -> None:
        st.session_state["undos"] = st.session_state.get("undos", 0) + 1
        space.propose(replace(space.draft, edits={}))

    cells = {str(at): table.columns[name][rows].to_pylist() for at, name in enumerate(names)}
    st.data_editor(
        pd.DataFrame({"line": table.lines[rows]} | cells),
        column_config={
            "line": st.column_config.NumberColumn(
                table.line_word.capitalize(), disabled=True, width=60, alignment="left"
            )
        }
        | {str(at): st.column_config.TextColumn(name) for at, name in enumerate(names)},
        hide_index=True,
        key=key,
        on_change=apply,
        alt=f"The table as read: {text.counted(len(table), 'row')}",
    )
    if draft.edits:
        st.button(f"Undo {text.counted(len(draft.edits), 'correction')}", icon=":material/undo:", on_click=undo)
