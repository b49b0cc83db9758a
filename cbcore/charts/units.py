"""Every unit beside what is expected of it."""

from collections.abc import Callable

import numpy as np

from cbcore import text
from cbcore.charts.look import (
    ACCENT,
    BLUE,
    NEUTRAL,
    Chart,
    Spec,
    axis,
    chart,
    labelled_axis,
    plain,
    plain_labels,
    share_axis,
)
from cbcore.inference.each_unit import USUAL_SHARE, EachUnit, drawn_units
from cbcore.model.arrays import Bools, Ints

_MOST_GROUP_NAMES = 30
_BAND = "rgba(134,142,150,0.22)"
_CROWDED = 150  # points


def units_chart(units: EachUnit, names: Callable[[Ints], list[str]]) -> Chart:
    trial, drawn = units.trial, drawn_units(units)
    words, x = trial.design.words, np.arange(1, drawn.size + 1)
    y, n, (low, high) = trial.y[drawn], trial.n[drawn], units.usual[:, drawn]
    hover = np.array([f"{plain(name, 80)}: {a:,} of {b:,}" for name, a, b in zip(names(drawn), y, n, strict=True)])
    as_one, odd = units.acted_as_one[drawn], units.is_odd[drawn]

    def points(name: str, chosen: Bools, **marker: object) -> Spec:
        shown = {"type": "scatter", "mode": "markers", "name": name, "x": x[chosen], "y": (y / n)[chosen]}
        return shown | {
            "text": hover[chosen],
            "hovertemplate": "%{text}<extra></extra>",
            "marker": marker,
            "cliponaxis": False,
        }

    steps = np.column_stack([x - 0.5, x + 0.5]).ravel()
    line = {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
    band = {"x": np.r_[steps, steps[::-1]], "y": np.r_[low.repeat(2), high.repeat(2)[::-1]], "line": {"width": 0}}
    traces = [
        line | band | {"name": f"Usual range ({text.level(USUAL_SHARE)})", "fill": "toself", "fillcolor": _BAND},
        line | {"name": "Expected", "x": steps, "y": units.p[drawn].repeat(2), "line": {"color": NEUTRAL, "width": 2}},
        points(words.units.capitalize(), ~as_one & ~odd, color=NEUTRAL, size=7 if drawn.size < _CROWDED else 4),
        points("Probably acted as one", as_one, color=BLUE, size=11, symbol="square"),
        points("Far from expected", odd, color=ACCENT, size=12, symbol="x"),
    ]
    alt = (
        f"Each {words.unit}'s proportion beside the range expected of it. {as_one.sum():,} probably acted as one, "
        f"and {odd.sum():,} others are far from what is expected."
    )
    axes: Spec = {"xaxis": _unit_axis(units, drawn), "yaxis": share_axis(words, range=[-0.04, 1.04])}
    return chart("units", alt, [trace for trace in traces if len(trace["x"])], 360, hovermode="closest", **axes)


def _unit_axis(units: EachUnit, drawn: Ints) -> Spec:
    design, ends = units.trial.design, {"range": [0.3, drawn.size + 0.7]}
    title, group = design.words.units.capitalize(), design.group
    if len(group) == 1:
        return axis(
            f"{title}, {'in the order given' if design.weights is None else 'in no order'}", showgrid=False, **ends
        )
    if len(group) > _MOST_GROUP_NAMES:
        return axis(f"{title}, by {plain(group.name)}", showgrid=False, showticklabels=False, **ends)
    codes, first, sizes = np.unique(group.codes[drawn], return_index=True, return_counts=True)
    labels = plain_labels([group.levels[code] for code in codes.tolist()], 24)
    return labelled_axis(f"{title}, by {plain(group.name)}", first + (sizes + 1) / 2, labels, **ends)
