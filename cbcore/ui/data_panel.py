"""The sidebar where data come in, and the notices that say which data are in use."""

from functools import partial

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from cbcore import text
from cbcore.intake.examples import EXAMPLES
from cbcore.limits import MAX_MEGABYTES, MAX_PROJECT_MEGABYTES
from cbcore.model.arrays import MAX_TRIALS
from cbcore.spec.project import ENDING
from cbcore.ui import keeper, show
from cbcore.ui.state.draft import Draft
from cbcore.ui.state.workspace import MOST_OPEN, Workspace


def sidebar(space: Workspace) -> None:
    draft = space.draft
    with st.sidebar:
        st.header("Your counts", anchor=False)
        # These slots stay when they are empty, so the widgets below keep their places.
        with st.container(key="data-sets", gap="xxsmall"):
            _data_sets(space)
        example = draft.example if space.place is None else None
        pick = show.mirrored("example", example and example.title, partial(_choose_example, space))
        st.selectbox("Choose an example", list(EXAMPLES), index=None, placeholder="Examples", **pick)
        with st.empty():
            if draft.example:
                show.note(draft.example.shows, f"Source: {draft.example.credit}.")
        key = f"upload {space.uploads}"
        st.file_uploader(
            "Or upload a sheet or a project",
            key=key,
            help=f"A CSV or spreadsheet of up to {MAX_MEGABYTES} MB, or a {ENDING} file that Save made.",
            on_change=_take_upload,
            args=(space, key),
            max_upload_size=MAX_PROJECT_MEGABYTES,
        )
        _paste_box(space)
        if keeper.has_own_data(space):
            with st.popover("Forget my data", type="tertiary", icon=":material/delete:"):
                show.note("They are kept in this browser tab until you close it, so that a reload loses nothing.")
                st.button("Forget them all", on_click=keeper.forget)


def _data_sets(space: Workspace) -> None:
    for place, label in enumerate(space.labels):
        is_shown = place == space.place
        st.button(
            show.plain(label),
            key=f"data set {'shown ' * is_shown}{place}",
            icon=":material/check:" if is_shown else ":material/table:",
            width="stretch",
            on_click=space.open,
            args=(place,),
        )


def _choose_example(space: Workspace, title: str | None) -> None:
    if title:
        space.choose_example(EXAMPLES[title])


def _paste_box(space: Workspace) -> None:
    def paste(pasted: str) -> None:
        if pasted.strip():
            space.paste(pasted, space.n_for(pasted))
        else:
            space.text = pasted

    pick = show.mirrored("pasted", space.text, paste)
    st.text_area("Or paste counts or cells", height=96, placeholder="4 4 6 2 3 …", **pick)
    # The n of the counts in the box is only a placeholder, so that it holds nothing for another paste to borrow.
    draft = space.draft
    known = f"{draft.n} ({'example' if draft.example else 'this paste'})" if draft.content == space.text else None
    st.number_input(
        "Each count is out of, n",
        min_value=1,
        max_value=MAX_TRIALS,
        value=None,
        placeholder=known if known and draft.n else "Such as 50",
        **show.mirrored("trials", space.typed_n, space.type_n),
    )
    st.button("Fit the pasted counts", type="primary", width="stretch", on_click=space.fit_text)
    with st.empty():
        if space.n_is_new:
            show.note("This n is for the counts that you next paste, fit or upload.")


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


def about_new_input(space: Workspace) -> None:
    """One that could not be opened, or that has no room. Stops the page until room is made or refused."""
    if space.refusal:
        name, problem = space.refusal
        st.error(f"**{show.plain(name)}** could not be used. {show.plain(str(problem))}", icon=":material/error:")
    if space.incoming:
        name = show.plain(space.incoming.name)
        st.warning(f"The list holds {MOST_OPEN} data sets. **Which should be closed to make room for {name}?**")
        show.note("Closing one loses its choices and corrections. To keep them, Save it and then give this again.")
        with st.container(horizontal=True):
            for place, label in enumerate(space.labels):
                st.button(show.plain(f"Close {label}"), key=f"close {place}", on_click=space.close, args=(place,))
            st.button("Keep them all", type="tertiary", on_click=space.open, args=(space.place,))
        st.stop()


def notices(space: Workspace, on_data_page: bool) -> None:
    dataset, draft = space.results.dataset, space.results.draft
    facts = [dataset.design.description]
    if len(dataset.table.columns) > 1 and not draft.example and not on_data_page:
        facts.append(dataset.roles.describe())
    if draft.spec.edits:
        facts.append(f"{text.counted(len(draft.spec.edits), 'cell')} corrected")
    label = "Results are still for" if space.refusal else "Data:"
    name = draft.name if space.place is None else space.labels[space.place]
    st.markdown(f"{label} **{show.plain(name)}** · {show.plain(' · '.join(facts))}")
    if not on_data_page:
        unused = None if draft.example else dataset.unused_note
        show.note(borrowed_note(draft), *dataset.reading_notes(), unused, *map(str, draft.new_doubts))


def borrowed_note(draft: Draft) -> str | None:
    if draft.borrowed_from is None:
        return None
    return f"Read with the choices that you made for {text.quoted(draft.borrowed_from)}, which has the same headings."
