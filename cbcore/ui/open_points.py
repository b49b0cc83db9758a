"""A reading's error, questions and doubts. Each has a number, which its columns carry too."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from cbcore import text
from cbcore.errors import DataError
from cbcore.intake.doubts.doubt import Doubt
from cbcore.intake.question import Answer, Question
from cbcore.intake.table import LineError
from cbcore.model.arrays import MAX_TRIALS
from cbcore.ui import show
from cbcore.ui.state.workspace import Workspace

_NUMBERS = "①②③④⑤⑥⑦⑧⑨⑩⑪⑫"
_MOST_LINES_DROPPED = 20
_AS_IT_IS = Answer("No, leave it as it is", {})


def open_points(space: Workspace) -> dict[str, str]:
    """A line and a box for each. Returns the numbers that each column is to carry."""
    draft = space.draft
    if draft.problem and not draft.questions:
        _error(space, draft.problem)
    points: list[Question | Doubt] = [*draft.questions, *(draft.dataset.doubts if draft.dataset else ())]
    marks: dict[str, str] = {}
    for at, (number, point) in enumerate(zip(_NUMBERS, points, strict=False)):
        for name in set(point.columns) - set(getattr(point, "others", ())):
            marks[name] = marks.get(name, "") + number
        asked = point.brief if isinstance(point, Question) else point.message
        with st.container(key=f"point {at}", horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.warning(f"{number} {show.plain(asked)}")
            if isinstance(point, Question):
                _answers(space, point, asked, at)
            elif point.remedies:
                _box(space, asked, at, [*point.remedies, _AS_IT_IS], point)
    return marks


def _error(space: Workspace, problem: DataError) -> None:
    draft = space.draft
    st.error(show.plain(str(problem)), icon=":material/error:")
    if isinstance(problem, LineError) and 0 < len(problem.lines) <= _MOST_LINES_DROPPED:
        word = draft.table.line_word if draft.table else "line"
        lines = f"{text.plural(word) if problem.lines[1:] else word} {text.listed(map(str, problem.lines), 5)}"
        dropped = tuple(sorted({*draft.spec.drop_lines, *problem.lines}))
        st.button(f"Leave out {lines}", on_click=space.choose, args=("drop_lines", dropped))


def _answers(space: Workspace, question: Question, asked: str, at: int) -> None:
    setting, table = question.setting, space.draft.table
    if setting == "n":
        typed = show.mirrored("asked n", None, partial(space.choose, "n"))
        st.number_input(
            asked, 1, MAX_TRIALS, None, placeholder="Type n", width=170, label_visibility="collapsed", **typed
        )
        answers = [*question.answers, *(Answer(f"Use n = {n:,}", {"n": n}) for n in question.choices)]
        if answers:
            st.button(show.plain(answers[0].label), on_click=space.answer, args=(answers[0].settings,))
        return
    label = "The decimal mark is “{}”" if setting == "decimal" else "{}"
    answers = [Answer(label.format(choice), {setting: choice}) for choice in (*question.choices, *question.others)]
    if setting in ("frequency", "unit") and not question.answers:
        answers.append(Answer("No, each row is one unit", {setting: None}))
    if setting == "count" and table and not table.has_header:
        answers.append(Answer("Every number is a count", {"shape": "list"}))
    _box(space, asked, at, [*question.answers, *answers, *question.further])


def _box(space: Workspace, asked: str, at: int, answers: Sequence[Answer], doubt: Doubt | None = None) -> None:
    by_label = {answer.label: answer for answer in answers}

    def choose(label: str | None) -> None:
        if doubt and label == _AS_IT_IS.label:
            space.accept(doubt)
        elif label in by_label:
            space.answer(by_label[label].settings)

    chosen = _AS_IT_IS.label if doubt and doubt not in space.draft.new_doubts else None
    pick = show.mirrored(f"answer {at}", chosen, choose)
    st.selectbox(
        show.plain(asked), by_label, None, placeholder="Answer…", width=340, label_visibility="collapsed", **pick
    )
