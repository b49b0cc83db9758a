"""The values of the pages' own widgets, kept from page to page and brought back with the data."""

from collections.abc import Callable, Container
from typing import Any, TypeVar

import streamlit as st

T = TypeVar("T")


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


def changed() -> dict[str, Any]:
    defaults, values = _memory()
    values |= {key: st.session_state[key] for key in defaults if key in st.session_state}
    return {key: value for key, value in values.items() if key not in defaults or value != defaults[key]}


def restore(values: dict[str, Any]) -> None:
    for key in _memory()[0]:
        st.session_state.pop(key, None)
    st.session_state["widget memory"] = {}, values
