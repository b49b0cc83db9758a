"""Keep a visitor's work in their own browser tab, so that it outlives the server's session."""

from dataclasses import dataclass
from uuid import uuid4

import streamlit as st

from cbcore import text
from cbcore.errors import DataError
from cbcore.intake.examples import SOYBEAN
from cbcore.ui import show, widget_memory
from cbcore.ui.state.draft import Review
from cbcore.ui.state.snapshot import OtherVersionError, restored, snapshot
from cbcore.ui.state.workspace import Workspace, workspace

_COOKIE = "cbcore-kept"
_COMPONENT = "keeper"
_FOREIGN = (
    "This tab holds work from another version of cbcore, which could not be brought back here. These are not your "
    "data. That work stays in the tab until you paste or upload other counts."
)


@dataclass
class _Link:
    """What this session knows of the tab."""

    session: str
    restored: bool = False  # the tab has offered what it had, or the visitor has chosen to do without
    runs: int = 0
    offered: str | None = None
    failure: str | None = None
    foreign: str | None = None  # another version's snapshot, left in the tab until the visitor gives data here


def _link() -> _Link:
    return st.session_state.setdefault("tab link", _Link(uuid4().hex))


def _found() -> None:
    link, found = _link(), st.session_state[_COMPONENT].get("found")
    if found and not link.restored:
        offered = found.get("text") if isinstance(found, dict) else None
        link.restored, link.offered = True, offered if isinstance(offered, str) else None


def forget() -> None:
    for key in list(st.session_state):
        if key not in ("navigated", "screen"):
            del st.session_state[key]
    _link().restored = True


def has_own_data(space: Workspace) -> bool:
    return bool(space.own)


def keep() -> list[str]:
    """Bring the workspace up to date, from the tab if need be, and give the tab a copy. Returns any warnings."""
    link, slot = _link(), st.container(key="keeper-slot")
    link.runs += 1
    if not link.restored and st.context.cookies.get(_COOKIE) == "1":
        with slot:
            _mount({"session": link.session, "waiting": link.runs})
        st.caption("Bringing back your data…")
        st.button("Start afresh instead", type="tertiary", on_click=forget, key="afresh")
        st.stop()
    with st.spinner("Reading the counts…"):
        _restore(link)
        space = workspace()
        space.settle()

    widgets = widget_memory.changed()
    saved, too_large = snapshot(space, widgets)
    untouched = space.draft.example is SOYBEAN and saved == snapshot(Workspace(), {})[0]
    if has_own_data(space):
        link.foreign = None
    refused = bool(st.session_state.get(_COMPONENT, {}).get("refused"))
    with slot:
        _mount(
            {
                "session": link.session,
                "restored": link.restored,
                "refused": refused,
                "shown": f"{space.draft.name} {space.draft.digest} {space.draft.review is Review.DONE}",
                "snapshot": link.foreign or (None if untouched else saved),
            }
        )

    failure, link.failure = link.failure, None
    warnings = [failure] if failure else []
    if link.foreign:
        warnings.append(_FOREIGN)
    if refused and has_own_data(space):
        warnings.append("This browser will not keep your data, so reloading the page would lose them.")
    elif too_large:
        names, it = text.listed(map(text.quoted, too_large)), "them" if too_large[1:] else "it"
        warnings.append(f"This tab has no room to keep {names}: a reload would lose {it}. Save keeps a copy.")
    return warnings


def _restore(link: _Link) -> None:
    if link.offered is not None:
        try:
            st.session_state["workspace"], widgets = restored(link.offered)
            widget_memory.restore(widgets)
        except OtherVersionError:
            link.foreign = link.offered
        except DataError as problem:
            link.failure = f"What this tab had kept could not be brought back. {problem} These are not your data."
        link.offered = None


def _mount(data: dict[str, object]) -> None:
    show.component(_COMPONENT)(
        key=_COMPONENT,
        data=data,
        on_found_change=_found,
        on_refused_change=lambda: None,
        on_reconnected_change=lambda: None,
    )
