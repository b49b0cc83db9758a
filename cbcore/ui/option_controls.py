"""Widgets for the options of a `Spec`, with the labels, choices and help of their rows."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from cbcore.spec.spec import OPTIONS
from cbcore.ui import show
from cbcore.ui.state.workspace import Workspace


def bound(
    space: Workspace, name: str, value: Any, stored: Callable[[Any], Any] | None = None, place: str = ""
) -> dict[str, Any]:
    """A widget's label, key and callback. `stored` turns what it shows into the option's value.

    `place` tells it from another for the same option.
    """
    choose = partial(space.choose, name) if stored is None else lambda shown: space.choose(name, stored(shown))
    return {"label": OPTIONS[name].label, **show.mirrored(place + name, value, choose)}


def segments(
    space: Workspace,
    name: str,
    value: str | None,
    required: bool = True,
    labels: Mapping[str, str] | None = None,
    place: str = "",
) -> None:
    """`labels` take the place of some of the row's own, and an empty one takes its choice away."""
    row = OPTIONS[name]
    shown = {choice: label for choice, label in {**row.choices, **(labels or {})}.items() if label}
    st.segmented_control(
        options=list(shown),
        format_func=shown.__getitem__,
        required=required,
        help=row.help,
        **bound(space, name, value, place=place),
    )
