"""Put text, charts and tables on the page, with users' text kept as text."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from cbcore.charts.look import Chart, config
from cbcore.report.sheet import Sheet

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit makes icons, arrows and links of these even when they are escaped. An invisible joiner breaks them up.
_CONVERTED = re.compile(r":(?=[\w+/-]+:|//)|(?<=www)(?=\.)|@(?=\w)|(?<!\S)[<>~-](?=[->=]{1,2}(?!\S))", re.IGNORECASE)
_MOST_PLAIN_ROWS = 30


def plain(text: str) -> str:
    """Markdown that shows `text` as it was typed."""
    return _PUNCTUATION.sub(r"\\\g<0>", _CONVERTED.sub("\\g<0>\u2060", " ".join(text.split())))


def note(*sentences: str | None) -> None:
    if any(sentences):
        st.caption(plain(" ".join(filter(None, sentences))))


def conclusion(sentences: Sequence[str], warns: bool, icon: str | None = None) -> None:
    first, *rest = map(plain, sentences)
    (st.warning if warns else st.success)(f"**{first}** {' '.join(rest)}", icon=icon if warns else None)


def chart(shown: Chart, key: str | None = None) -> None:
    image_format = st.session_state.get("image_format", "PNG").lower()
    st.plotly_chart(shown.figure, config=config(shown.name, image_format), alt=shown.alt, key=key)


def table(sheet: Sheet, to_save: bool = True, titled: bool = False) -> None:
    if titled:
        st.markdown(f"**{plain(sheet.title)}**")
    columns = {name: [str(row[i]) for row in sheet.rows] for i, name in enumerate(sheet.columns)}
    if len(sheet.rows) > _MOST_PLAIN_ROWS:
        st.dataframe(columns, hide_index=True, alt=sheet.title)
    else:
        escaped = {plain(name): list(map(plain, cells)) for name, cells in columns.items()}
        st.table(escaped, border="horizontal", hide_index=True, alt=sheet.title)
    if to_save:
        content = partial(sheet.to_csv, st.session_state.get("decimal_comma", False))
        name = re.sub(r"\W+", "-", sheet.title.lower())
        download(plain(f"{sheet.title} as CSV"), content, f"{name}.csv", type="tertiary")


def download(label: str, content: Any, name: str, **more: Any) -> None:
    st.download_button(label, content, name, "text/csv", icon=":material/download:", on_click="ignore", **more)


def card(label: str, value: str, detail: str, meaning: str | None = None) -> None:
    with st.container(border=True, gap="xxsmall", height="stretch"):
        st.metric(label, value)
        st.markdown(plain(detail))
        note(meaning)


def mirrored(name: str, value: Any, on_change: Callable[[Any], object]) -> dict[str, Any]:
    """Arguments for a widget that shows a value held elsewhere, and reports the user's changes to it.

    When the value changes from this side, the widget gets a new key. Otherwise a browser that had not caught up
    would send its old value back, and that would pass for something the user had typed. It gets one on each new
    page too, where Streamlit would keep the value but show an empty widget.
    """
    state = st.session_state
    versions = state.setdefault("widget versions", {})
    version, page = versions.get(name, (0, None))
    key = f"{name} #{version}"
    if page != state["page"] or key not in state or state[key] != value:
        state.pop(key, None)
        versions[name], key = (version + 1, state["page"]), f"{name} #{version + 1}"
        state[key] = value
    return {"key": key, "on_change": lambda: on_change(state[key]) if key in state else None}


def tabs(key: str, *labels: str) -> list[Any]:
    """Tabs that say which is `.open`, so that a page computes only that one."""
    return list(st.tabs(labels, key=key, on_change="rerun"))
