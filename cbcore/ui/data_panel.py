"""The sidebar where data come in, and the notices that say which data are in use."""

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from cbcore import text
from cbcore.intake.examples import EXAMPLES
from cbcore.intake.limits import MAX_MEGABYTES
from cbcore.intake.question import Question
from cbcore.model.arrays import MAX_TRIALS
from cbcore.report.sheet import Sheet
from cbcore.ui import keeper, show
from cbcore.ui.navigation import link
from cbcore.ui.workspace import Workspace

_MOST_BUTTONS = 8
_CHOICE_LABELS = {"n": "Use n = {:,}", "decimal": "The decimal mark is “{}”"}


def sidebar(space: Workspace) -> None:
    draft = space.draft

    def type_n(n: int | None) -> None:
        # An n typed in answer to a question belongs to that input, and not to the next.
        space.n_is_new = space.draft.problem is None
        space.choose("n", n)

    def paste(pasted: str) -> None:
        if pasted.strip():
            space.paste(pasted, space.draft.n)
        space.text = pasted

    with st.sidebar:
        st.header("Your counts", anchor=False)
        chosen = draft.example.title if draft.example else None
        pick = show.mirrored("example", chosen, lambda title: space.choose_example(EXAMPLES[title]) if title else None)
        st.selectbox("Choose an example", list(EXAMPLES), index=None, placeholder="Examples", **pick)
        # The slot stays when it is empty, so the widgets below keep their places.
        with st.empty():
            if draft.example:
                show.note(draft.example.shows, f"Source: {draft.example.credit}.")
            elif draft.uploaded:
                show.note(f"Uploaded: {draft.name}")
        key = f"upload {space.uploads}"
        st.file_uploader(
            "Or upload a CSV or spreadsheet",
            key=key,
            on_change=_take_upload,
            args=(space, key),
            max_upload_size=MAX_MEGABYTES,
        )
        st.text_area(
            "Or paste counts or cells",
            height=96,
            placeholder="4 4 6 2 3 …",
            **show.mirrored("pasted", space.text, paste),
        )
        st.number_input(
            "Trials in each unit, n",
            min_value=1,
            max_value=MAX_TRIALS,
            value=None,
            placeholder="From the table" if draft.dataset else "Plants or seeds in a plot",
            **show.mirrored("trials", draft.n, type_n),
        )
        st.button("Fit the pasted counts", type="primary", width="stretch", on_click=space.fit_text)
        if space.own_paste and space.own_paste.content != space.text:
            st.button(
                "Bring back my pasted counts", type="tertiary", icon=":material/undo:", on_click=space.restore_paste
            )
        if keeper.has_own_data(space):
            hint = "They are kept in this browser tab until you close it, so that a reload loses nothing."
            st.button("Forget my data", type="tertiary", icon=":material/delete:", help=hint, on_click=keeper.forget)


def _take_upload(space: Workspace, key: str) -> None:
    """Take the file out of the widget, which then makes way for an empty one."""
    # A quick second run may still name the file that the first one took.
    if not isinstance(file := st.session_state.get(key), UploadedFile):
        return
    space.upload(file.name, file.getvalue())
    # Streamlit would otherwise hold every uploaded file until the session ends.
    context = get_script_run_ctx()
    if context and (remove := getattr(context.uploaded_file_mgr, "remove_file", None)):
        remove(context.session_id, file.file_id)


def notices(space: Workspace, on_data_page: bool) -> None:
    if space.draft.problem:
        _problem(space, on_data_page)
    results = space.results
    dataset, draft = results.dataset, results.draft
    facts = [dataset.design.description]
    if len(dataset.table.columns) > 1 and not draft.example:
        facts.append(dataset.roles.describe())
    if draft.edits:
        facts.append(f"{text.counted(len(draft.edits), 'cell')} corrected")
    label = "Results are still for" if space.draft.problem else "Data:"
    st.markdown(f"{label} **{show.plain(draft.name)}** · {show.plain(' · '.join(facts))}")
    if not on_data_page:
        show.note(*dataset.remarks())


def _problem(space: Workspace, on_data_page: bool) -> None:
    draft, problem = space.draft, space.draft.problem
    asks = isinstance(problem, Question)
    heading = f"**{show.plain(draft.name)}** {'needs one more thing' if asks else 'could not be used'}."
    message = f"{heading} {show.plain(str(problem))}"
    if asks:
        st.warning(message, icon=":material/help:")
    else:
        st.error(message, icon=":material/error:")
    if isinstance(problem, Question) and problem.preview:
        header, *rows = map(tuple, problem.preview)
        show.table(Sheet("One unit, read both ways", header, list(rows)), to_save=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        if isinstance(problem, Question):
            _answers(space, problem)
        if draft.source and not on_data_page:
            link("data", "Open it on the Data page")
        st.button("Go back to the earlier data", type="tertiary", icon=":material/undo:", on_click=space.discard_draft)


def _answers(space: Workspace, question: Question) -> None:
    setting = question.setting
    if setting == "n":
        answer = show.mirrored("asked n", None, lambda n: space.choose("n", n))
        st.number_input(
            "n", 1, MAX_TRIALS, None, placeholder="Type n", width=170, label_visibility="collapsed", **answer
        )
    for number, whole in enumerate(question.answers):
        st.button(show.plain(whole.label), key=f"reading {number}", on_click=space.answer, args=(whole.settings,))
    for choice in question.choices[:_MOST_BUTTONS]:
        label = show.plain(_CHOICE_LABELS.get(setting, "Use {}").format(choice))
        st.button(label, key=f"answer {choice}", on_click=space.choose, args=(setting, choice))
    if setting in ("frequency", "unit") and not question.answers:
        st.button("No, each row is one unit", on_click=space.choose, args=(setting, None))
    if setting == "count" and space.draft.table and not space.draft.table.has_header:
        st.button("Every number is a count", on_click=space.choose, args=("shape", "list"))
