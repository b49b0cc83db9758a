"""A reading's error, questions and doubts. Each has a number, which its columns carry too."""

import streamlit as st

from cbcore import text
from cbcore.errors import DataError
from cbcore.intake.doubts.doubt import Doubt
from cbcore.intake.question import Question
from cbcore.intake.table import LineError
from cbcore.model.arrays import MAX_TRIALS
from cbcore.report.sheet import Sheet
from cbcore.ui import show
from cbcore.ui.workspace import Workspace

_NUMBERS = "①②③④⑤⑥⑦⑧⑨⑩⑪⑫"
_MOST_BUTTONS = 8
_MOST_LINES_DROPPED = 20
_CHOICE_LABELS = {"n": "Use n = {:,}", "decimal": "The decimal mark is “{}”"}


def open_points(space: Workspace) -> dict[str, str]:
    """Returns the numbers that each column is to carry."""
    draft = space.draft
    if draft.problem and not draft.questions:
        _error(space, draft.problem)
    points: list[Question | Doubt] = [*draft.questions, *(draft.dataset.doubts if draft.dataset else ())]
    marks: dict[str, str] = {}
    for number, point in zip(_NUMBERS, points, strict=False):
        for name in point.columns:
            marks[name] = marks.get(name, "") + number
        with st.container(key=f"point {_NUMBERS.index(number)}", gap="xsmall"):
            st.warning(f"{number} {show.plain(str(point))}")
            if isinstance(point, Question):
                _answers(space, point)
    if len(draft.questions) > 1:
        show.note("A later question may change, or go, when you answer an earlier one.")
    return marks


def _error(space: Workspace, problem: DataError) -> None:
    draft = space.draft
    st.error(show.plain(str(problem)), icon=":material/error:")
    if isinstance(problem, LineError) and 0 < len(problem.lines) <= _MOST_LINES_DROPPED:
        word = draft.table.line_word if draft.table else "line"
        lines = f"{text.plural(word) if problem.lines[1:] else word} {text.listed(map(str, problem.lines), 5)}"
        st.button(f"Leave out {lines}", on_click=space.choose, args=("drop_lines", (*draft.drop_lines, *problem.lines)))


def _answers(space: Workspace, question: Question) -> None:
    setting, table = question.setting, space.draft.table
    if question.preview:
        header, *rows = map(tuple, question.preview)
        show.table(Sheet("One unit, read both ways", header, list(rows)))

    def offer(label: str, **settings: object) -> None:
        st.button(show.plain(label), key=f"answer {setting} {label}", on_click=space.answer, args=(settings,))

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if setting == "n":
            answer = show.mirrored("asked n", None, space.type_n)
            st.number_input(
                "n", 1, MAX_TRIALS, None, placeholder="Type n", width=170, label_visibility="collapsed", **answer
            )
        for whole in {answer.label: answer for answer in question.answers}.values():
            offer(whole.label, **whole.settings)
        for choice in (*question.choices, *(() if setting == "n" else question.others))[:_MOST_BUTTONS]:
            offer(_CHOICE_LABELS.get(setting, "Use {}").format(choice), **{setting: choice})
        if setting in ("frequency", "unit") and not question.answers:
            offer("No, each row is one unit", **{setting: None})
        if setting == "count" and table and not table.has_header:
            offer("Every number is a count", shape="list")
        if setting == "sheet" and len(question.choices) > _MOST_BUTTONS:
            show.note("The other sheets are under “Rows, headings and cells”.")
        elif setting in ("n", "count", "trials", "failures", "unit") and table and len(table.columns) > 1:
            show.note("Or give a column that role.")
