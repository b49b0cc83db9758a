from functools import partial

import streamlit as st

from cbcore.intake.examples import TEMPLATE
from cbcore.intake.table import QUOTED_ROWS
from cbcore.report import analysis_sheets
from cbcore.report.tidy_csv import tidy_csv
from cbcore.ui import page, show, table_editor
from cbcore.ui.role_choices import role_choices
from cbcore.ui.workspace import workspace

page.start_with_data("data")
space = workspace()
draft = space.draft

if draft.dataset:
    summary = f"Read {draft.roles.describe()}."
    remarks = draft.dataset.remarks() or ["No rows were left out."]
    st.success(f"**{show.plain(summary)}** {show.plain(' '.join(remarks))}")
elif draft.source:
    st.markdown(f"The choices and the table below are for **{show.plain(draft.name)}**.")

if draft.table is not None:
    st.header("What each column holds", anchor=False)
    role_choices(space, list(draft.table.columns))
if draft.source:
    st.header("The table as read", anchor=False)
    table_editor.layout_choices(space)
if draft.table is not None:
    table_editor.cell_editor(space, draft.table)
    show.note("Double-click a cell to correct it, or empty it to leave its row out. Your file is not changed.")

if draft.dataset and draft.dataset.left_out:
    st.header("Rows left out", anchor=False)
    show.table(analysis_sheets.left_out(draft.dataset))
    show.note(f"Up to {QUOTED_ROWS} rows are listed for each reason. The JSON export lists every line.")

with st.container(horizontal=True):
    if draft.dataset:
        show.download(
            "Download the table as read",
            partial(tidy_csv, draft.dataset, st.session_state.get("decimal_comma", False)),
            "cbcore-table.csv",
            help="A row for each unit and date, with your corrections. It reopens with no questions.",
        )
    show.download("Download a template", TEMPLATE, "cbcore-template.csv")
