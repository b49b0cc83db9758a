"""The figure for print, beside the choices about it."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from cbcore.charts.printed.panels import Panel
from cbcore.errors import DataError
from cbcore.report.print_figure import ONE_COLUMN, TWO_COLUMNS, drawn_responses, kinds_of, print_figure, y_title_of
from cbcore.report.study import Study
from cbcore.spec.option import NARROWEST, WIDEST
from cbcore.spec.spec import OPTIONS
from cbcore.ui import show
from cbcore.ui.option_controls import bound, segments
from cbcore.ui.response_choices import order_choices
from cbcore.ui.state.workspace import Workspace, workspace

_FILES = {".png": "image/png", ".tiff": "image/tiff", ".pdf": "application/pdf", ".svg": "image/svg+xml"}
_PREVIEW_DPI, _PIXELS_A_MM = 250, 4.5


@st.dialog("Figure for print", width="large", on_dismiss="rerun")
def figure_dialog(current: Callable[[], Study]) -> None:
    space = workspace()
    space.settle()  # a dialog reruns without its page
    study, panels, width = current(), dict[str, Panel](), None
    choices, picture = st.columns([2, 3], gap="large")
    with picture:
        try:
            drawn = print_figure(study)
        except DataError as reason:
            st.warning(show.plain(str(reason)))
        else:
            panels, width = dict(drawn.panels), drawn.width
            st.image(drawn.to_bytes(".png", _PREVIEW_DPI), width=round(_PIXELS_A_MM * width), alt=drawn.caption)
            for note in drawn.notes:
                st.warning(show.plain(note))
            with st.container(horizontal=True):
                for ending, kind in _FILES.items():
                    content, name = partial(_file, study, ending), study.file_name(f"figure{ending}")
                    st.download_button(
                        ending[1:].upper(), content, name, kind, on_click="ignore", icon=":material/download:"
                    )
            show.note(drawn.caption)
    with choices:
        _choices(space, study, width)
        _titles(space, study, panels)


def _file(study: Study, ending: str) -> bytes:
    """Drawn afresh, since downloads run in threads of their own."""
    return print_figure(study).to_bytes(ending)


def _choices(space: Workspace, study: Study, width: float | None) -> None:
    spec, kinds = study.spec, kinds_of(study)
    kind = spec.figure_of if spec.figure_of in kinds else kinds[0]
    if kinds[1:]:
        segments(space, "figure_of", kind, labels={one: "" for one in OPTIONS["figure_of"].choices if one not in kinds})
    if len(names := [one.response for one in drawn_responses(study, kind)]) > 1:
        pick = bound(space, "figure_response", spec.figure_response if spec.figure_response in names else None)
        st.selectbox(options=names, index=None, placeholder="Every response", **pick)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        usual = (ONE_COLUMN, TWO_COLUMNS)
        pick = show.mirrored("usual width", width if width in usual else None, partial(space.choose, "figure_width"))
        st.segmented_control("Width", usual, format_func="{:g} mm".format, **pick)
        pick = bound(space, "figure_width", spec.figure_width or width)
        st.number_input(
            min_value=float(NARROWEST), max_value=float(WIDEST), value=None, step=5.0, format="%g", width=140, **pick
        )
    with st.container(horizontal=True):
        if kind == "means":
            st.toggle(**bound(space, "bars", spec.bars))
        st.toggle(**bound(space, "colour", spec.colour))
    if kind in ("means", "progress"):
        order_choices(space, study.in_one_order().spec.order or "file", place="figure ")


def _titles(space: Workspace, study: Study, panels: Mapping[str, Panel]) -> None:
    if not panels:
        return
    pick = bound(space, "x_title", study.spec.x_title or "", lambda title: title or None)
    st.text_input(placeholder=next(iter(panels.values())).x_title, **pick)
    titles = {name: y_title_of(study, name, is_alone=[name] == list(panels)) for name in study.responses}

    def retitle(name: str, title: str) -> None:
        titles[name] = title
        space.choose("y_titles", tuple(titles.values()) if any(titles.values()) else ())

    for name, panel in panels.items():
        label = show.plain(f"Title of {name}") if len(panels) > 1 else OPTIONS["y_titles"].label
        pick = show.mirrored(f"y title {name}", titles[name], partial(retitle, name))
        st.text_input(label, placeholder=panel.y_title, **pick)
