"""The buttons at the head of a page: Report, Save, and one menu of the rest."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from cbcore.report.files import FORMATS
from cbcore.report.study import Study
from cbcore.spec.project import ENDING
from cbcore.spec.spec import OPTIONS
from cbcore.ui.figure_dialog import figure_dialog
from cbcore.ui.state.results import Results
from cbcore.ui.state.workspace import workspace
from cbcore.ui.widget_memory import recalled

_IMAGES = ("PNG", "SVG")
_MANY_GROUPS = 30  # beyond this, their pairs make up most of the JSON
_OFFICE = "application/vnd.openxmlformats-officedocument"
_MENU, _COMMAS = "export menu", "decimal_comma"


def downloads(results: Results | None) -> None:
    if results and results.spec.decimal_comma:  # a project may bring it
        st.session_state[_COMMAS] = True
    if results:
        save = partial(st.download_button, on_click="ignore")
        study = _with_commas(results)
        hint = "One HTML file with every result, which opens offline."
        report = partial(FORMATS[".html"], study)
        save("Report", report, study.file_name("report.html"), "text/html", help=hint, icon=":material/download:")
        hint = "Your data, corrections and choices in one file. Upload it to carry on, or send it to a colleague."
        save(
            "Save",
            results.to_project,
            study.file_name(ENDING),
            "application/octet-stream",
            help=hint,
            icon=":material/save:",
        )
    # The menu is shut by giving it a new key, since following its state would cost a rerun at each opening.
    menu = st.session_state.get(_MENU, 0)
    # Left to itself, Firefox cuts its label short.
    with st.popover("Export", key=f"{_MENU} {menu}", width=96), st.container(width=430, gap="xsmall", key="exports"):
        if results:
            _files(_with_commas(results))
        _settings(results)
    if results and st.session_state.pop("figure wanted", False):
        figure_dialog(lambda: _with_commas(workspace().results))


def _with_commas(results: Results) -> Study:
    """The choice is the visitor's, and so holds for each of their data sets."""
    study = results.study
    return replace(study, spec=replace(study.spec, decimal_comma=st.session_state.get(_COMMAS, False)))


def _files(study: Study) -> None:
    def line(button: Callable[..., object], purpose: str) -> None:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            button(width=170)
            st.caption(purpose, width="stretch")

    def file(
        label: str, name: str, kind: str, content: Callable[[], str | bytes] | None = None
    ) -> Callable[..., object]:
        content = content or partial(FORMATS[f".{name.rpartition('.')[2].lower()}"], study)
        return partial(st.download_button, label, content, study.file_name(name), kind, on_click="ignore")

    line(
        file("Word file", "results.docx", f"{_OFFICE}.wordprocessingml.document"),
        "Tables, figure and methods, to hand in.",
    )
    line(partial(st.button, "Figure for print", on_click=_open_figure), "See it, set it up and save it for a journal.")
    line(file("Workbook", "tables.xlsx", f"{_OFFICE}.spreadsheetml.sheet"), "Every table, for a spreadsheet.")
    line(file("Tables as CSV", "tables.zip", "application/zip"), "The same, for another program.")
    line(file("Script for R", "analysis.R", "text/plain"), "To check the analysis, or to take it further.")
    line(file("Full result as JSON", "result.json", "application/json"), "Every number, unrounded.")
    if len(study.dataset.design.group) > _MANY_GROUPS:
        short = file("JSON without the pairs", "result.json", "application/json", partial(study.to_json, pairs=False))
        line(short, "The same, but far smaller.")


def _open_figure() -> None:
    st.session_state["figure wanted"], st.session_state[_MENU] = True, st.session_state.get(_MENU, 0) + 1


def _settings(results: Results | None) -> None:
    def keep() -> None:
        if results:
            workspace().choose(_COMMAS, st.session_state[_COMMAS])

    row, start = OPTIONS[_COMMAS], recalled(_COMMAS, False)
    st.session_state.setdefault(_COMMAS, start)
    st.toggle(row.label, help=row.help, key=_COMMAS, on_change=keep, persist_state="session")
    first = _IMAGES.index(recalled("image_format", "PNG", _IMAGES))
    st.radio(
        "A chart's camera button saves", _IMAGES, first, horizontal=True, key="image_format", persist_state="session"
    )
