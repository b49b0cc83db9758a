"""Put text, charts and tables on the page, with users' text kept as text."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from secrets import randbelow
from typing import Any

import streamlit as st

from cbcore.charts.look import Chart, config
from cbcore.report.shown.sheet import Sheet
from cbcore.ui.widget_memory import recalled

# Only what Markdown would act on is escaped, since a screen reader is given a widget's label as it is written.
_MARKUP = re.compile(r"[\\*`\[\]<>~$|#&]|(?<![^\W_])_|_(?![^\W_])|:(?! |$)|^[-+=]")
_LIST_NUMBER = re.compile(r"^(\d+)([.)])(?= |$)")
# Streamlit makes icons, arrows and links of these even when they are escaped. An invisible joiner breaks them up.
_CONVERTED = re.compile(r":(?=[\w+/-]+:|//)|(?<=www)(?=\.)|@(?=\w)|(?<!\S)[<>~-](?=[->=]{1,2}(?!\S))", re.IGNORECASE)
# A larger table scrolls, which only a data frame lets the keyboard do.
_MOST_PLAIN_ROWS, _MOST_PLAIN_COLUMNS = 30, 9


def plain(text: str) -> str:
    """Markdown that shows `text` as it was typed."""
    escaped = _MARKUP.sub(r"\\\g<0>", _CONVERTED.sub("\\g<0>\u2060", " ".join(text.split())))
    return _LIST_NUMBER.sub(r"\1\\\2", escaped)


def note(*sentences: str | None) -> None:
    if any(sentences):
        st.caption(plain(" ".join(filter(None, sentences))))


def conclusion(sentences: Sequence[str], warns: bool, icon: str | None = None) -> None:
    first, *rest = map(plain, sentences)
    (st.warning if warns else st.success)(f"**{first}** {' '.join(rest)}", icon=icon if warns else None)


def lines(said: Mapping[str, str], warns: bool) -> None:
    """A line for each response."""
    (st.warning if warns else st.success)(
        "  \n".join(f"**{plain(name)}:** {plain(line)}" for name, line in said.items())
    )


def component(name: str) -> Any:
    """The script of that name beside this file, ready to mount."""
    return st.components.v2.component(name, js=_script(name), isolate_styles=False)


@cache
def _script(name: str) -> str:
    return Path(__file__).with_name(f"{name}.js").read_text("utf-8")


def chart(shown: Chart, key: str | None = None, **more: Any) -> None:
    image_format = st.session_state.get("image_format", "PNG").lower()
    st.plotly_chart(shown.figure, config=config(shown.name, image_format), alt=shown.alt, key=key, **more)


def table(sheet: Sheet, to_save: bool = False, titled: bool = False) -> None:
    """`to_save` is for a table that the workbook of results does not hold."""
    if titled:
        st.markdown(f"**{plain(sheet.title)}**")
    columns = {name: [str(row[i]) for row in sheet.rows] for i, name in enumerate(sheet.columns)}
    if len(sheet.rows) > _MOST_PLAIN_ROWS or len(columns) > _MOST_PLAIN_COLUMNS:
        st.dataframe(columns, hide_index=True, alt=sheet.title)
    else:
        escaped = {plain(name): list(map(plain, cells)) for name, cells in columns.items()}
        for cells in escaped.values():
            body = len(cells) - sheet.summary_rows
            cells[body:] = [cell and f"*{cell}*" for cell in cells[body:]]
        st.table(escaped, border="horizontal", hide_index=True, alt=sheet.title)
    note(sheet.foot)
    if to_save:
        content = partial(sheet.to_csv, st.session_state.get("decimal_comma", False))
        download(plain(f"{sheet.title} as CSV"), content, f"{sheet.file_name}.csv", type="tertiary")


def download(label: str, content: Any, name: str, **more: Any) -> None:
    st.download_button(label, content, name, "text/csv", icon=":material/download:", on_click="ignore", **more)


def card(label: str, value: str, detail: str, meaning: str | None = None, is_quiet: bool = False) -> None:
    """A quiet card has its number in ordinary type."""
    with st.container(border=True, gap=None, height="stretch", key=f"card {'quiet ' * is_quiet}{label}"):
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            st.metric(label, value, width="content")
            st.markdown(plain(detail), width="content")
        note(meaning)


def mirrored(name: str, value: Any, on_change: Callable[[Any], object]) -> dict[str, Any]:
    """Arguments for a widget that shows a value held elsewhere, and reports the user's changes to it.

    When the value changes from this side, the widget gets a new key. Otherwise a browser that had not caught up
    would send its old value back, and that would pass for something the user had typed. It gets one on each new
    screen too, where Streamlit would keep the value but show an empty widget. The numbering starts anywhere, so that a
    browser which rejoins as a new session sends no value that fits.
    """
    state = st.session_state
    versions = state.setdefault("widget versions", {})
    version, screen = versions.get(name, (randbelow(10**9), None))
    key = f"{name} #{version}"
    if screen != state.get("screen") or key not in state or state[key] != value:
        state.pop(key, None)
        versions[name], key = (version + 1, state.get("screen")), f"{name} #{version + 1}"
        state[key] = value
    return {"key": key, "on_change": lambda: on_change(state[key]) if key in state else None}


def tabs(key: str, *labels: str) -> list[Any]:
    """Tabs that say which is `.open`, so that a page computes only that one."""
    # A default that followed the choice would rebuild the tabs, and take the keyboard's focus from them.
    kept = recalled(key, labels[0], labels)
    if st.session_state.get(key) not in labels:
        st.session_state[key] = kept
    return list(st.tabs(labels, key=key, on_change="rerun"))


def segments(label: str, options: Sequence[str], key: str, first: int = 0) -> str:
    start = recalled(key, options[first], options)
    return st.segmented_control(label, options, default=start, required=True, key=key, persist_state="session")
