"""The top of every page."""

from pathlib import Path

import streamlit as st

from cbcore.ui import data_panel, keeper, show, widget_memory
from cbcore.ui.downloads import downloads
from cbcore.ui.fit_choices import pooling_switch
from cbcore.ui.navigation import PAGES, ensure_navigation
from cbcore.ui.reading_screen import reading_screen
from cbcore.ui.state.results import Results
from cbcore.ui.state.workspace import workspace

_SIDEBAR_WIDTH = 250  # pixels, which leaves a laptop room for three charts in a row
_HERE = Path(__file__).parent


def start(key: str) -> None:
    """For a page that does not use the visitor's data."""
    _prepare(key)
    warnings = keeper.keep()
    _heading(key, None)
    with st.container():
        _warn(warnings)


def start_with_data(key: str, can_pool: bool = False) -> Results:
    """While a table waits for its owner, it takes the place of the rest of the page."""
    _prepare(key)
    warnings, space = keeper.keep(), workspace()
    data_panel.sidebar(space)
    _below_the_sidebar(key, is_covered=bool(space.incoming) or (space.waits and key != "data"))
    _heading(key, None if space.waits or space.incoming else space.results, can_pool)
    with st.container():
        _warn(warnings)
        data_panel.about_new_input(space)
        if not space.waits:
            data_panel.notices(space, on_data_page=key == "data")
        st.container(key="phone-hint").caption("Tap » above for the other pages, or to enter your own counts.")
    if space.waits and key != "data":
        reading_screen(space, on_data_page=False)
        st.stop()
    return space.results


def _below_the_sidebar(key: str, is_covered: bool) -> None:
    """A page that the reading screen has covered counts as a new screen. The sidebar keeps what is typed in it."""
    covers = st.session_state.get("covers", 0)
    if is_covered:
        st.session_state["covers"] = covers + 1
    else:
        st.session_state["screen"] = key, covers


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        st.warning(show.plain(warning), icon=":material/warning:")


def _prepare(key: str) -> None:
    ensure_navigation()
    st.session_state["screen"] = key
    widget_memory.turn_to(key)
    st.set_page_config(
        f"{PAGES[key][0]} · cbcore", str(_HERE / "icon.svg"), layout="wide", initial_sidebar_state=_SIDEBAR_WIDTH
    )
    st.logo(str(_HERE / "logo.svg"))
    st.html(_HERE / "style.css")


def _heading(key: str, results: Results | None, can_pool: bool = False) -> None:
    title, question = PAGES[key]
    with st.container(horizontal=True, vertical_alignment="center", key="heading"):
        st.title(title, anchor=False, width="content")
        st.caption(question, width="stretch")
        with st.container(horizontal=True, width="content", vertical_alignment="center"):
            if results and can_pool:
                pooling_switch(results)
            downloads(results)
