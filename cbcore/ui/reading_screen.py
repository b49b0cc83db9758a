"""The owner's own sheet with each column's role, every open question, and what follows from the reading."""

from functools import partial

import streamlit as st

from cbcore import text
from cbcore.intake.command import command_for
from cbcore.intake.dataset import Dataset
from cbcore.intake.examples import TEMPLATE
from cbcore.intake.table import QUOTED_ROWS
from cbcore.model.arrays import MAX_TRIALS
from cbcore.report.formats.tidy_csv import tidy_csv
from cbcore.report.shown import analysis_sheets, reading_sheets
from cbcore.report.study import Study
from cbcore.spec.spec import Spec
from cbcore.ui import show, table_editor
from cbcore.ui.data_panel import borrowed_note
from cbcore.ui.navigation import go_to
from cbcore.ui.open_points import open_points
from cbcore.ui.option_controls import bound
from cbcore.ui.response_choices import own_n_boxes
from cbcore.ui.role_choices import count_choices
from cbcore.ui.sheet_view import sheet_view
from cbcore.ui.state.workspace import Workspace


def reading_screen(space: Workspace, on_data_page: bool) -> None:
    draft = space.draft
    # These are always there, so that what follows keeps its place, and the keyboard its focus.
    opening, sheet, next_steps = st.container(), st.container(), st.container(key="next-steps", gap="xsmall")
    with opening:
        _introduction(space)
    with next_steps:
        marks = open_points(space)
        if draft.dataset:
            _design_and_button(space, draft.dataset, on_data_page)
        elif draft.spec.n:
            _n_box(space)
    if draft.table is not None:
        with sheet:
            sheet_view(space, draft.table, marks)
    own_n_boxes(space)
    if draft.dataset:
        _what_follows(space, draft.dataset)
    if draft.source:
        table_editor.more_choices(space)
    with st.expander("What the roles mean"):
        show.table(reading_sheets.roles())
    if draft.dataset:
        _to_check(space, draft.dataset)
    _buttons(space)


def _introduction(space: Workspace) -> None:
    draft = space.draft
    if space.waits:
        with st.container(horizontal=True, vertical_alignment="center"):
            advice = "" if draft.table is None else "The roles below are guesses: change any that is wrong."
            st.markdown(f"**Check how {show.plain(draft.name)} is read.** {advice}", width="stretch")
            if draft.last_good and draft.source:
                st.button("Undo my changes", type="tertiary", icon=":material/undo:", on_click=space.undo)
    if draft.borrowed_from:
        with st.container(horizontal=True, vertical_alignment="center"):
            if space.waits and (borrowed := _unseen_choices(draft.spec)):
                earlier = text.quoted(draft.borrowed_from)
                st.warning(show.plain(f"As in {earlier}, {borrowed}. Is that right for these data?"))
            else:
                show.note(borrowed_note(draft))
            st.button("Guess afresh", type="tertiary", icon=":material/refresh:", on_click=space.guess_afresh)


def _unseen_choices(spec: Spec) -> str:
    """Those that no column's role shows."""
    said = [f"each count is taken to be out of {spec.n:,}"] if spec.n else []
    for name, labels in spec.keep.items():
        kept = text.listed(map(text.quoted, labels), last="or")
        said += [f"only the rows with {kept} in {text.quoted(name)} are used"] if labels else []
    return text.listed(said)


def _design_and_button(space: Workspace, dataset: Dataset, on_data_page: bool) -> None:
    sample, design = dataset.sample, dataset.design
    totals = f"{design.words.tally(sample.successes, sample.trials)} ({text.percent(sample.proportion)})."
    totals += f" There are {len(dataset.responses) + 1} responses." if dataset.responses else ""
    with st.container(horizontal=True, vertical_alignment="center", key="follows"):
        st.info(f"**{show.plain(design.description)}.** {show.plain(totals)}", width="stretch")
        if space.draft.spec.n:
            _n_box(space)
        label = "This is right: go on" if space.waits else "Go on to the results"
        if st.button(label, type="primary", icon=":material/arrow_forward:", icon_position="right", key="go on"):
            space.confirm()
            if on_data_page:
                go_to("fit")
            st.rerun()


def _n_box(space: Workspace) -> None:
    st.number_input(min_value=1, max_value=MAX_TRIALS, value=None, width=170, **bound(space, "n", space.draft.spec.n))


def _what_follows(space: Workspace, dataset: Dataset) -> None:
    design = dataset.design
    compared = text.listed(map(text.quoted, design.factors)) or "nothing"
    blocks = text.listed(text.quoted(one.name) for one in (design.block_labels, design.column_labels) if one) or "none"
    facts = {"Read": dataset.roles.describe(), "Compared": compared, "Blocks": blocks}
    st.markdown(" &emsp; ".join(f"**{name}:** {show.plain(fact)}." for name, fact in facts.items()))
    show.note(*dataset.reading_notes() or ["No rows were left out."])
    if dataset.roles.labels:
        with st.container(horizontal=True, gap="large"):
            with st.container(key="layout", gap="xsmall", width=640):
                show.table(reading_sheets.layout(dataset), titled=True)
            with st.container(width="stretch"):
                count_choices(space)


def _to_check(space: Workspace, dataset: Dataset) -> None:
    draft = space.draft
    if dataset.left_out:
        with st.expander("Rows left out"):
            show.table(analysis_sheets.left_out(dataset))
            show.note(f"Up to {QUOTED_ROWS} rows are listed for each reason. The JSON export lists every line.")
    with st.expander("The command that repeats this analysis"):
        command = command_for(draft.name if draft.uploaded else "counts.txt", draft.spec, dataset)
        st.code(command, language=None, wrap_lines=True)
        show.note(
            None if draft.uploaded else "Save the text as counts.txt first.",
            "It lacks your corrections to cells: a saved project has them." if draft.spec.edits else None,
        )


def _buttons(space: Workspace) -> None:
    draft = space.draft
    with st.container(horizontal=True):
        if draft.dataset:
            show.download(
                "Download the table as read",
                partial(tidy_csv, draft.dataset, st.session_state.get("decimal_comma", False)),
                Study(draft.name, draft.dataset).file_name("as-read.csv"),
                help="A row for each unit and date, with your corrections and other columns. It reopens unasked.",
            )
        show.download("Download a template", TEMPLATE, "cbcore-template.csv")
        if space.place is not None:
            hint = "Takes it out of the list, with its choices and corrections. Your file is not changed."
            st.button(
                "Close this data set", icon=":material/close:", help=hint, on_click=space.close, args=(space.place,)
            )
