"""A study's parts on a page."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from itertools import groupby
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cbcore.report.shown.parts import Finding, Part, Picture, Prose, Section, Text
from cbcore.report.shown.sheet import Sheet
from cbcore.ui import show

# By a section's key: the widgets that stand above it, which return any choices for it.
Controls = Mapping[str, Callable[[], Mapping[str, Any] | None]]
MOST_ROWS = 2000  # more would take seconds to show


def render(
    parts: Iterable[Part], controls: Controls | None = None, tabs: str = "", headline: DeltaGenerator | None = None
) -> None:
    """Given a key for `tabs`, sections that follow each other become tabs, and only the open one is computed."""
    for kind, run in groupby(parts, type):
        alike: list[Any] = list(run)
        if kind is Section:
            _sections(alike, controls or {}, tabs)
        elif kind is Picture:
            _pictures(alike)
        elif kind is Sheet:
            for sheet in alike:
                show.table(sheet.first(MOST_ROWS), titled=True)
        else:
            with headline if headline and kind in (Finding, Text) else nullcontext():
                _words(alike)


def _words(parts: list[Finding] | list[Prose]) -> None:
    for part in parts:
        if isinstance(part, Finding) and part.about:
            show.lines(dict(zip(part.about, part.sentences, strict=True)), part.warns)
        elif isinstance(part, Finding) and part.leads:
            show.conclusion(part.sentences, part.warns, ":material/warning:")
        elif isinstance(part, Finding):
            (st.warning if part.warns else st.success)(show.plain(" ".join(part.sentences)))
        elif isinstance(part, Text):
            st.markdown(show.plain(part.text))
        else:
            show.note(part.text)


def _pictures(pictures: list[Picture]) -> None:
    if len(pictures) == 1:
        show.chart(pictures[0].draw(), key=f"picture {pictures[0].title}")
        return
    for first in range(0, len(pictures), 2):
        for column, picture in zip(st.columns(2, gap="large"), pictures[first:], strict=False):
            with column:
                show.chart(picture.draw(), key=f"picture {picture.title}")


def _sections(sections: list[Section], controls: Controls, tabs: str) -> None:
    first = sections[0]
    if tabs and len(sections) > 1:
        places = show.tabs(tabs, *(section.title for section in sections))
    elif tabs and first.folded:
        places = [st.expander(first.title, key=f"{first.key} table", on_change="rerun")]
    else:
        places = [None] * len(sections)
    for place, section in zip(places, sections, strict=True):
        if place is None or place.open:
            with place or nullcontext(), st.spinner("Working it out…"):
                if place is None and section.folded:
                    st.subheader(section.title, anchor=False)
                choices = controls[section.key]() if section.key in controls else None
                render(section.parts(**choices or {}), controls)
