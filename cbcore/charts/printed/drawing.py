"""Panels to a Matplotlib figure. It uses neither pyplot nor any change to Matplotlib's settings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from cbcore.charts.look import group_colour
from cbcore.charts.printed.layout import GAP, TICK, Fitter, Layout
from cbcore.charts.printed.lettering import LARGE, SMALL, Lettering, as_text, font, height
from cbcore.charts.printed.panels import Panel, Series
from cbcore.errors import DataError

POINTS = 72 / 25.4  # in a millimetre
MOST_HEIGHT = 225  # mm, which leaves a page room for the caption
_LEAST_PANEL, _LEAST_OF_MANY, _MANY = 80, 55, 7  # mm, mm, and panels
_PLOT_HEIGHT, _OF_SEVERAL = (48, 70), 36  # mm: at least and at most, for one panel; and for each of several
_MARKERS = "os^Dvp"
_DASHES = ("solid", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)))
_FILLS, _HATCHES = ("0.85", "white", "0.65"), ("", "///", "..", "xxx")
_LINE = 0.6  # points


@dataclass(frozen=True)
class Style:
    width: float  # mm
    bars: bool = False
    colour: bool = False
    decimal_comma: bool = False


def drawn(panels: Sequence[Panel], style: Style) -> tuple[Figure, list[str]]:
    """And any notes on it."""
    lettering, width = Lettering(), style.width * POINTS
    panels = [_drawable(panel, lettering) for panel in panels]
    columns = min(len(panels), max(1, int(style.width // (_LEAST_PANEL if len(panels) < _MANY else _LEAST_OF_MANY))))
    plot_height = _OF_SEVERAL if panels[1:] else float(np.clip(0.5 * style.width, *_PLOT_HEIGHT))
    fitter = Fitter(lettering, width / columns, plot_height * POINTS, style.bars, style.decimal_comma, len(panels) > 1)
    layouts = list(map(fitter.layout, panels))
    rows = [_aligned(layouts[first : first + columns]) for first in range(0, len(layouts), columns)]
    total = sum(row[0].height for row in rows)
    if total > MOST_HEIGHT * POINTS:
        raise DataError(
            f"There is no figure, since at this width it would be {total / POINTS:,.0f} mm tall, and a page has room "
            f"for {MOST_HEIGHT}. Make it wider, or draw one response."
        )
    figure = Figure((width / 72, total / 72), dpi=150, facecolor="white")
    figure.set_layout_engine("none")
    for at, panel in enumerate(panels):
        row, column = divmod(at, columns)
        x, top, layout = column * fitter.width, total - sum(above[0].height for above in rows[:row]), rows[row][column]
        box = x + layout.left, top - layout.height + layout.bottom, fitter.width - layout.left - layout.right
        axes = figure.add_axes((box[0] / width, box[1] / total, box[2] / width, layout.plot_height / total))
        _panel(axes, panel, layout, style)
        if panels[1:]:
            tag = ascii_lowercase[at % len(ascii_lowercase)] * (1 + at // len(ascii_lowercase))
            figure.text((x + GAP) / width, (top - GAP) / total, f"({tag})", va="top", **as_text(LARGE))
            top -= height(tag, LARGE)
        if layout.legend:
            _legend(figure, panel, layout, style, ((x + fitter.width / 2) / width, (top - GAP) / total))
    return figure, list(filter(None, [lettering.note]))


def _drawable(panel: Panel, lettering: Lettering) -> Panel:
    own = lettering.drawable
    series = [replace(one, name=own(one.name)) for one in panel.series]
    panel = replace(panel, x_title=own(panel.x_title), y_title=own(panel.y_title), labels=list(map(own, panel.labels)))
    return replace(
        panel, series=series, legend_title=own(panel.legend_title) if any(one.name for one in series) else ""
    )


def _aligned(row: list[Layout]) -> list[Layout]:
    """Side by side, their plots have one top and one bottom."""
    top, tall, bottom = np.max([(one.top, one.plot_height, one.bottom) for one in row], axis=0).tolist()
    return [replace(one, top=top, plot_height=tall, bottom=bottom) for one in row]


def _panel(axes: Axes, panel: Panel, layout: Layout, style: Style) -> None:
    for series in panel.series:
        _series(axes, series, layout, style, 0.8 / len(panel.series) if panel.is_of_groups else 0.8)
    for axis, scale in ((axes.xaxis, layout.across), (axes.yaxis, layout.up)):
        axis.set_ticks(scale.places, scale.labels, **as_text())
        axis.set_label_text(scale.title, **as_text(LARGE))
        axis.labelpad = GAP
    axes.set(xlim=layout.across.limits, ylim=layout.up.limits, facecolor="white")
    axes.tick_params(direction="out", length=TICK, width=_LINE, pad=GAP - 1, color="black", top=False, right=False)
    axes.grid(False)
    for side, spine in axes.spines.items():
        spine.set(visible=side in ("left", "bottom"), linewidth=_LINE, edgecolor="black")
    for place in panel.breaks:
        slash: dict[str, Any] = {"marker": [(-1, -2), (1, 2)], "markersize": 6, "color": "black", "linestyle": "none"}
        step = 0.008 * np.ptp(layout.across.limits)
        axes.plot([place - step, place + step], [0, 0], transform=axes.get_xaxis_transform(), clip_on=False, **slash)


def _series(axes: Axes, series: Series, layout: Layout, style: Style, bar_width: float) -> None:
    def turned(x: Any, y: Any) -> tuple[Any, Any]:
        return (y, x) if layout.is_turned else (x, y)

    ink = _ink(series, style)
    if _is_bars(series, style):
        (axes.barh if layout.is_turned else axes.bar)(series.x, series.y, bar_width, **_fill(series, style))
        ink = "black"
    else:
        axes.plot(*turned(series.x, series.y), **_line(series, style), zorder=3)
    if series.limits is None:
        return
    low, high = series.limits.T
    errors: dict[str, Any] = {"xerr" if layout.is_turned else "yerr": np.abs([series.y - low, high - series.y])}
    axes.errorbar(
        *turned(series.x, series.y), **errors, fmt="none", ecolor=ink, elinewidth=_LINE, capsize=1.5, capthick=_LINE
    )
    for x, top, letters in zip(series.x, np.fmax(high, series.y), series.letters, strict=False):
        place: dict[str, Any]
        if layout.is_turned:
            place = {"xy": (1, x), "xycoords": axes.get_yaxis_transform(), "xytext": (GAP, 0), "va": "center"}
        else:
            place = {"xy": (x, top), "xytext": (0, GAP - 0.5), "ha": "center", "va": "bottom"}
        axes.annotate(letters, textcoords="offset points", annotation_clip=False, **place | as_text())


def _is_bars(series: Series, style: Style) -> bool:
    return series.kind == "bars" or (series.kind == "means" and style.bars)


def _ink(series: Series, style: Style) -> str:
    return group_colour(series.look) if style.colour else "black"


def _fill(series: Series, style: Style) -> dict[str, Any]:
    look = series.look
    fill = group_colour(look) if style.colour and series.kind == "means" else _FILLS[look % len(_FILLS)]
    return {"facecolor": fill, "hatch": _HATCHES[look % len(_HATCHES)], "edgecolor": "black", "linewidth": _LINE}


def _line(series: Series, style: Style) -> dict[str, Any]:
    """Markers are filled and open by turns, and the other way round once their shapes have run out."""
    look, ink = series.look, _ink(series, style)
    if series.kind == "guide":
        return {"color": ink, "linewidth": _LINE, "linestyle": _DASHES[2], "marker": ""}
    is_open = (look + look // len(_MARKERS)) % 2
    return {
        "color": ink,
        "linewidth": 0.9,
        "linestyle": _DASHES[look % len(_DASHES)] if series.kind in ("joined", "curve") else "none",
        "marker": "" if series.kind == "curve" else _MARKERS[look % len(_MARKERS)],
        "markersize": 4.5 if series.kind == "means" else 3.3,
        "markerfacecolor": "white" if is_open else ink,
        "markeredgecolor": ink,
        "markeredgewidth": _LINE,
    }


def _legend(figure: Figure, panel: Panel, layout: Layout, style: Style, top_middle: tuple[float, float]) -> None:
    def sample(series: Series) -> Patch | Line2D:
        if _is_bars(series, style):
            return Patch(**_fill(series, style))
        return Line2D([], [], **_line(replace(series, kind="joined") if series.kind == "dots" else series, style))

    spacing = {
        "borderpad": 0,
        "borderaxespad": 0,
        "labelspacing": 1.5 / SMALL,
        "columnspacing": 1,
        "handletextpad": 0.5,
    }
    legend = figure.legend(
        [sample(panel.series[at]) for at in layout.legend],
        ["x"] * len(layout.legend),  # Matplotlib would drop a name that starts with _
        title=layout.legend_title or None,
        loc="upper center",
        bbox_to_anchor=top_middle,
        ncols=layout.legend_columns,
        frameon=False,
        prop=font(),
        handlelength=2.5,
        **spacing,
    )
    legend.get_title().set(**as_text())
    for label, name in zip(legend.get_texts(), layout.legend.values(), strict=True):
        label.set(text=name, **as_text())
