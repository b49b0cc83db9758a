"""Colours, axes and the figure wrapper that every chart shares.

Traces and layouts are plain dicts, which the tests validate. Validating them again on every redraw would take
longer than all the statistics. Colours are of middle lightness, to read on light and dark pages alike.
"""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cbcore.inference.rivals import NAMES
from cbcore.text import Words, capitalised, shortened

Spec = dict[str, Any]

OBSERVED = "rgba(134,142,150,0.55)"
NEUTRAL = "#868e96"
ACCENT = "#d6457a"  # for whatever is not a model: EM's path, a true value, a model-free estimate
BLUE = "#1f7fc4"
PALE_BLUE = "rgba(31,127,196,0.35)"
# Colour, dash and marker: a model is never told by colour alone.
MODELS = {
    "correlated_binomial": (BLUE, "solid", "circle"),
    "binomial": ("#e08a00", "dash", "diamond"),
    "beta_binomial": ("#009e73", "dot", "square"),
    "multiplicative": ("#b56bb0", "dashdot", "triangle-up"),
    "all_or_nothing": ("#8c6d31", "longdash", "star"),
}
# For groups, which are no model: muted colours, each with a marker and in time a dash of its own.
_GROUP_COLOURS = ("#3f77b5", "#cc6677", "#2e9e6b", "#c2962a", "#aa4499", "#44aab9", "#8c7a5b", "#7c6fd0")
_GROUP_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "star", "triangle-down", "cross", "pentagon")
_GROUP_DASHES = ("solid", "dash", "dot")
P_AXIS = "Chance, p"
RHO_AXIS = "All-or-nothing share, ρ (rho)"
LONGEST_IN_LEGEND = 30
_MOST_MARKERS, _MOST_LARGE_MARKERS = 45, 24  # more would run together


@dataclass(frozen=True, eq=False)
class Chart:
    name: str  # for the saved file
    figure: Any  # Plotly's
    alt: str  # what it shows, for those who cannot see it


def chart(
    name: str,
    alt: str,
    traces: list[Spec],
    height: int,
    frames: list[Spec] | None = None,
    legend_title: str = "",
    **layout: Any,
) -> Chart:
    from cbcore.charts.figure import unvalidated

    shared: Spec = {
        "height": height,
        "margin": {"l": 8, "r": 12, "t": 36, "b": 8},
        # Hung from the chart's top. One that stands on the plot is left behind if the chart is resized while drawn.
        "legend": {"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top", "traceorder": "normal"},
        "dragmode": False,  # so that a finger on a chart scrolls the page
        "template": {},
    }
    if legend_title:
        shared["legend"]["title"] = {"text": f"{plain(legend_title)}:"}
    return Chart(name, unvalidated(traces, shared | layout, frames or []), alt)


def config(name: str, image_format: str = "png") -> Spec:
    return {
        "displaylogo": False,
        "responsive": True,
        "modeBarButtons": [["toImage", "zoom2d", "resetViews"]],
        "toImageButtonOptions": {
            "format": image_format,
            "filename": name,
            "scale": 3 if image_format == "png" else 1,
        },
    }


def axis(title: str = "", **more: Any) -> Spec:
    return {
        "title": {"text": title, "standoff": 14},
        "automargin": True,
        "zeroline": False,
        "exponentformat": "none",
    } | more


def share_title(words: Words) -> str:
    if not words.outcome:
        return "Proportion"
    return f"{'Share' if words.trial == Words().trial else words.trials.capitalize()} that {words.outcome}"


def share_axis(words: Words, **more: Any) -> Spec:
    return axis(plain(share_title(words), 60), tickformat="~%", **more)


def labelled_axis(title: str, places: Any, labels: list[str], **more: Any) -> Spec:
    """Numbered places with text on them, so that a label such as 2023 or 1-2 is never read as a number or date."""
    return axis(title, tickmode="array", tickvals=list(places), ticktext=labels, showgrid=False) | more


def plain(label: str, most: int = 40) -> str:
    """A user's label, safe from Plotly's markup."""
    return html.escape(label if len(label) <= most else label[: most - 1] + "…", quote=False)


def plain_labels(labels: Sequence[str], most: int) -> list[str]:
    """The same for the labels of one axis or legend, which stay distinct."""
    return [html.escape(label, quote=False) for label in shortened(labels, most)]


def model_line(key: str, x: Any, y: Any, **more: Any) -> Spec:
    colour, dash, symbol = MODELS[key]
    return {
        "type": "scatter",
        "name": capitalised(NAMES[key]),
        "x": x,
        "y": y,
        "mode": "lines+markers" if len(x) <= _MOST_MARKERS else "lines",
        "line": {"color": colour, "dash": dash, "width": 2},
        "marker": {"color": colour, "symbol": symbol, "size": 8 if len(x) <= _MOST_LARGE_MARKERS else 5},
        "cliponaxis": False,
        "hovertemplate": "%{y:,.4~r}",
    } | more


def group_colour(number: int) -> str:
    return _GROUP_COLOURS[number % len(_GROUP_COLOURS)]


def group_line(number: int, label: str, x: Any, y: Any, **more: Any) -> Spec:
    colour, dash = group_colour(number), _GROUP_DASHES[number // len(_GROUP_COLOURS) % len(_GROUP_DASHES)]
    return {
        "type": "scatter",
        "name": html.escape(label, quote=False),
        "legendgroup": str(number),
        "x": x,
        "y": y,
        "mode": "lines+markers",
        "line": {"color": colour, "dash": dash, "width": 2.5},
        "marker": {"color": colour, "symbol": _GROUP_SYMBOLS[number % len(_GROUP_SYMBOLS)], "size": 9},
        "cliponaxis": False,
    } | more


def error_bars(values: Any, intervals: Any, **more: Any) -> Spec:
    low, high = np.array(intervals, dtype=float).reshape(-1, 2).T
    return {"array": high - values, "arrayminus": values - low, "thickness": 1.5, "width": 4} | more
