"""The list of pages."""

import sys
from importlib import import_module
from pathlib import Path

import streamlit as st

from cbcore.launch import APP_FOLDER

# A page's file name is its URL.
PAGES = {
    "fit": ("Fit", "What do my counts say?"),
    "data": ("Data", "Was my file read as I meant?"),
    "model_check": ("Model check", "Can I trust this model here?"),
    "compare": ("Compare treatments", "Do my treatments differ?"),
    "plan": ("Plan a trial", "How many replicates do I need?"),
    "explore": ("Explore", "What do n, p and ρ do?"),
    "em": ("EM step by step", "How is the estimate found?"),
    "simulation": ("Simulation", "How good is the estimate?"),
}
_HOME = "fit"
_SLOW_IMPORT = "cbcore.report.study"  # brings in SciPy


def _file(key: str) -> Path:
    return APP_FOLDER / "pages" / f"{key}.py"


def _page(key: str) -> st.Page:
    # No icon: Streamlit would fetch it from the internet for the browser's tab.
    url = "home" if key == _HOME else key
    return st.Page(_file(key), title=PAGES[key][0], url_path=url, default=key == _HOME)


def navigate() -> st.Page:
    st.session_state["navigated"] = True
    menu = [_page(key) for key in PAGES]
    # The home page lives at /, and this makes /fit lead there too.
    menu.append(st.Page(lambda: go_to(_HOME), title="Fit", url_path=_HOME, visibility="hidden"))
    page = st.navigation(menu, position="top")
    _warm_up()
    return page


def _warm_up() -> None:
    """On a fresh server, an empty chart sets the browser loading Plotly while Python loads SciPy."""
    slot = st.empty()
    if _SLOW_IMPORT not in sys.modules:
        blank = {"data": [{}], "layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}
        slot.plotly_chart(blank, height=10, config={"staticPlot": True}, alt="Loading")
        import_module(_SLOW_IMPORT)
        slot.empty()


def ensure_navigation() -> None:
    """On a fresh server, a link straight to a page runs it without app.py. Declaring the pages ends that."""
    if "navigated" not in st.session_state:
        navigate()
        st.rerun()


def go_to(key: str) -> None:
    st.switch_page(_page(key))


def link(key: str, label: str | None = None) -> None:
    st.page_link(_page(key), label=label, icon=":material/arrow_forward:", icon_position="right")
