"""The values of the pages' own widgets, kept from page to page and brought back with the data."""

from collections.abc import Callable, Container
from typing import Any, TypeVar

import streamlit as st

T = TypeVar("T")
_SEEN, _RERUN = "seen on this page", "rerun"


def _memory() -> tuple[dict[str, Any], dict[str, Any]]:
    """The default of each widget met so far, and the values that differ from their defaults."""
    return st.session_state.setdefault("widget memory", ({}, {}))


def recalled(key: str, default: T, allowed: Container[Any] | Callable[[Any], bool] | None = None) -> T:
    """What the widget with this key should start at. A kept value must be of the default's type, and allowed."""
    defaults, values = _memory()
    defaults[key] = default
    value = values.get(key, default)
    if type(value) is not type(default):
        return default
    return value if allowed is None or (allowed(value) if callable(allowed) else value in allowed) else default


def between(low: float, high: float) -> Callable[[Any], bool]:
    return lambda value: low <= value <= high


def remember(key: str, value: Any) -> None:
    """For a choice that is not one widget's value."""
    _memory()[1][key] = value


def turn_to(page: str) -> None:
    if st.session_state.get("page") != page:
        st.session_state["page"], st.session_state[_SEEN] = page, set()


def in_url(widget: Callable[..., T], label: str, key: str, default: T, *limits: Any, **more: Any) -> T:
    """A widget whose value is in the page's URL. Streamlit drops that on leaving the page, so it is kept here too."""
    kept = recalled(f"url {key}", default, between(*limits) if limits else None)
    seen = st.session_state[_SEEN]
    if (key not in seen or key not in st.session_state) and key not in st.query_params and kept != default:
        if _RERUN not in seen:
            # In the run that the browser's Back starts, Streamlit heeds nothing but the URL.
            seen.add(_RERUN)
            st.rerun()
        st.session_state[key] = kept
    seen.add(key)
    value = widget(label, *limits, value=default, key=key, bind="query-params", **more)
    remember(f"url {key}", value)
    return value


def changed() -> dict[str, Any]:
    defaults, values = _memory()
    values |= {key: st.session_state[key] for key in defaults if key in st.session_state}
    return {key: value for key, value in values.items() if key not in defaults or value != defaults[key]}


def restore(values: dict[str, Any]) -> None:
    for key in _memory()[0]:
        st.session_state.pop(key, None)
    st.session_state["widget memory"] = {}, values
