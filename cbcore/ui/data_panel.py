"""The sidebar where data come in, and the notices that say which data are in use."""

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from cbcore import text
from cbcore.intake.examples import EXAMPLES
from cbcore.limits import MAX_MEGABYTES
from cbcore.model.arrays import MAX_TRIALS
from cbcore.ui import keeper, show
from cbcore.ui.state.workspace import Workspace


def sidebar(space: Workspace) -> None:
    draft = space.draft

    def paste(pasted: str) -> None:
        if pasted.strip():
            space.paste(pasted, space.n_for(pasted))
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
        with st.empty():
            if space.own_upload and not draft.uploaded:
                back = show.plain(f"Back to {space.own_upload.name}")
                st.button(back, icon=":material/undo:", width="stretch", wrap=True, on_click=space.restore_upload)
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
        # An example's own n is only a placeholder, so that the box holds nothing for a paste to borrow.
        is_examples = draft.example is not None and draft.n == draft.example.n
        known = f"{draft.n} (example)" if draft.n else "From the table"
        st.number_input(
            "Each count is out of, n",
            min_value=1,
            max_value=MAX_TRIALS,
            value=None,
            placeholder=known if draft.dataset else "Such as 50",
            **show.mirrored("trials", None if is_examples else draft.n, space.type_n),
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
    if problem := space.draft.problem:
        message = f"**{show.plain(space.draft.name)}** could not be used. {show.plain(str(problem))}"
        st.error(message, icon=":material/error:")
        st.button("Go back to the earlier data", type="tertiary", icon=":material/undo:", on_click=space.discard_draft)
    dataset, draft = space.results.dataset, space.results.draft
    facts = [dataset.design.description]
    if len(dataset.table.columns) > 1 and not draft.example and not on_data_page:
        facts.append(dataset.roles.describe())
    if draft.edits:
        facts.append(f"{text.counted(len(draft.edits), 'cell')} corrected")
    label = "Results are still for" if problem else "Data:"
    st.markdown(f"{label} **{show.plain(draft.name)}** · {show.plain(' · '.join(facts))}")
    if not on_data_page:
        unused = None if draft.example else dataset.unused_note
        show.note(draft.borrowed_note, *dataset.reading_notes(), unused, *map(str, draft.new_doubts))
