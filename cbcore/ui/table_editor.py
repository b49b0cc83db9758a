"""The rarer choices about a table: its sheet and header, which rows count, and corrections to its cells."""

from contextlib import suppress
from functools import partial

import pandas as pd
import streamlit as st

from cbcore import text
from cbcore.errors import DataError
from cbcore.intake.counts.validation import CellError
from cbcore.intake.files.decoding import plain_lines
from cbcore.intake.grids.delimited import first_lines
from cbcore.intake.table import Table
from cbcore.intake.tables.labels import labels_in
from cbcore.limits import MAX_ROWS
from cbcore.spec.roles import ROLE
from cbcore.spec.spec import OPTIONS
from cbcore.ui import show
from cbcore.ui.line_ranges import read_lines, written_lines
from cbcore.ui.option_controls import bound
from cbcore.ui.sheet_view import roles_on_offer
from cbcore.ui.state.workspace import Workspace

_WINDOW = 500
_FIRST_LINES = 12
_RANGE_FROM = 8  # with fewer columns, each is soon set by itself
_MOST_FILTER_VALUES = 2000
_REFUSED_LINES = "refused lines"


def more_choices(space: Workspace) -> None:
    draft, spec = space.draft, space.draft.spec
    has_error = draft.problem is not None and not draft.questions
    is_wanted = bool(has_error or spec.edits or spec.drop_lines or spec.keep or spec.header_line)
    with st.expander("Rows, headings and cells", expanded=is_wanted):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            layout_choices(space)
        if refusal := st.session_state.pop(_REFUSED_LINES, None):
            st.error(show.plain(f"{refusal} The lines left out are as they were."))
        if draft.table is None:
            _first_lines(space)
            return
        st.toggle(**bound(space, "percent", bool(draft.roles.percent)))
        if len(draft.table.columns) >= _RANGE_FROM:
            _role_for_range(space, list(draft.table.columns))
        cell_editor(space, draft.table)
        show.note("Double-click a cell to correct it. Your file is not changed.")


def layout_choices(space: Workspace) -> None:
    draft, spec, shapes = space.draft, space.draft.spec, OPTIONS["shape"].choices
    if draft.source and len(draft.source.sheets) > 1:
        pick = bound(space, "sheet", draft.reading.sheet)
        st.selectbox(options=list(draft.source.sheets), index=None, required=True, width=200, **pick)
    st.selectbox(options=list(shapes), format_func=shapes.__getitem__, width=220, **bound(space, "shape", spec.shape))
    pick = bound(space, "header_line", spec.header_line)
    st.number_input(min_value=1, max_value=MAX_ROWS, value=None, placeholder="Automatic", width=170, **pick)
    if draft.table is not None:
        _filter(space, draft.table)
    pick = show.mirrored("lines dropped", written_lines(spec.drop_lines), partial(_drop_lines, space))
    st.text_input(OPTIONS["drop_lines"].label, placeholder="Such as 7, 21-24", width=170, **pick)


def _drop_lines(space: Workspace, typed: str) -> None:
    try:
        space.choose("drop_lines", read_lines(typed))
    except DataError as problem:
        st.session_state[_REFUSED_LINES] = str(problem)


def _first_lines(space: Workspace) -> None:
    """Where no table was found, the text itself shows which line to name."""
    draft = space.draft
    if draft.source and draft.reading.sheet in draft.source.sheets:
        with suppress(DataError):
            lines = first_lines(plain_lines(draft.source.sheets[str(draft.reading.sheet)]))[:_FIRST_LINES]
            st.code("\n".join(f"{number:>3}  {text.printable(line[:200])}" for number, line in lines), language=None)


def _role_for_range(space: Workspace, names: list[str]) -> None:
    def give(role: str | None) -> None:
        start, end = sorted((names.index(first), names.index(last)))
        for name in names[start : end + 1]:
            space.give_role(name, role)

    with st.container(horizontal=True):
        first = st.selectbox("Give the columns from", names, width=200)
        last = st.selectbox("up to", names, len(names) - 1, width=200)
        several = [role for role in roles_on_offer(space) if ROLE[role].many]
        pick = show.mirrored("role of range", None, give)
        st.selectbox("the role", several, None, lambda role: ROLE[role].label, width=220, **pick)


def _filter(space: Workspace, table: Table) -> None:
    """The last filter. A project may bring more, and each comes up as the one after it is cleared."""
    *others, last = space.draft.spec.keep.items() or [(None, ())]

    def keep(name: str | None, values: list[str]) -> None:
        space.filter_rows({str(other): own for other, own in others} | ({name: tuple(values)} if name else {}))

    table = table if last[0] is None or table.has(last[0]) else space.draft.reading.long or table
    column, kept = (table.find(last[0]), last[1]) if last[0] and table.has(last[0]) else (None, ())
    pick = show.mirrored("filter column", column, lambda name: keep(name, []))
    st.selectbox("Filter by", list(table.columns), index=None, placeholder="All rows", width=170, **pick)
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
        width=240,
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
    key = f"cells {id(draft.reading.original)} {first} {st.session_state.get('undos', 0)}"

    def apply() -> None:
        changed = st.session_state[key]["edited_rows"].items()
        edits = {(first + int(row), names[int(at)]): cell or "" for row, cells in changed for at, cell in cells.items()}
        space.choose("edits", {**space.draft.spec.edits, **edits})

    def undo() -> None:
        st.session_state["undos"] = st.session_state.get("undos", 0) + 1
        space.choose("edits", {})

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
    if draft.spec.edits:
        st.button(f"Undo {text.counted(len(draft.spec.edits), 'correction')}", icon=":material/undo:", on_click=undo)
