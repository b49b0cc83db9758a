"""Response to dose, and progress over time."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cbcore import text
from cbcore.charts.look import (
    LONGEST_IN_LEGEND,
    NEUTRAL,
    Chart,
    Spec,
    chart,
    error_bars,
    group_colour,
    group_line,
    labelled_axis,
    plain,
    plain_labels,
    share_axis,
)
from cbcore.model.arrays import Floats
from cbcore.studies.dose_response import DoseResponse
from cbcore.studies.dose_response.curve import Curve
from cbcore.studies.progress import Progress

MOST_CURVES = 24  # more cannot be told apart, and take a browser seconds
_MOST_DOTS = 3000
_MOST_LINES = 400
_MOST_BANDS = 6
_MOST_TICKS = 10
_SHARES = {"range": [-0.03, 1.03]}
_FINE_DECADES = 3  # over more, only the powers of ten have room


def _faint(number: int, opacity: float) -> str:
    red, green, blue = bytes.fromhex(group_colour(number)[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def _selection(ranked: list[int]) -> list[int]:
    """Of too many curves, an even spread from the first in rank to the last. They keep their own order."""
    return sorted({ranked[round(place)] for place in np.linspace(0, len(ranked) - 1, MOST_CURVES).tolist()})


@dataclass(frozen=True, eq=False)
class DoseAxis:
    """On a log scale, places are logs of the dose, so that the control can have one of its own beyond a break."""

    title: str
    places: list[float]  # of the ticks
    labels: list[str]
    along: Floats  # where to draw a curve
    control: float
    broken_at: float | None

    @classmethod
    def of(cls, result: DoseResponse) -> "DoseAxis":
        first = result.curves[0]
        tried, is_log = np.unique(np.concatenate([one.data.dose for one in result.curves])), not first.data.scale.step
        doses = tried[tried > 0] if is_log else tried
        spots = places_of(first, doses)
        gap = 0.18 * (max(np.ptp(spots), 0.5) if is_log else np.ptp(spots))
        control, ticks = spots[0] - 1.3 * gap, doses
        if spots.size > _MOST_TICKS or np.diff(spots).min(initial=np.inf) <= gap / 4:
            ticks = _round_doses(spots) if is_log else np.linspace(spots[0], spots[-1], 6)
        places, labels, broken_at = places_of(first, ticks).tolist(), list(map(text.significant, ticks.tolist())), None
        if doses.size < tried.size:
            places, labels, broken_at = [control, *places], ["Control", *labels], control + gap / 2
        name = "Dose" if result.logs else result.dose
        name = name if result.unit in name else f"{name} ({result.unit})"
        along = np.linspace(spots[0] - gap / 3, spots[-1] + gap / 3, 80)
        return cls(f"{name}, on a log scale" if is_log else name, places, labels, along, control, broken_at)

    def of_units(self, curve: Curve) -> Floats:
        data = curve.data
        return np.where(data.treated, places_of(curve, np.where(data.treated, data.dose, 1)), self.control)

    def band(self, curve: Curve, level: float) -> list[Floats]:
        """The curve, and its lower and upper limits."""
        assert curve.sigmoid is not None
        doses = self.along if curve.data.scale.step else 10**self.along
        return list(map(curve.as_counted, curve.sigmoid.band(doses, level)))


def ed50_point(curve: Curve) -> tuple[float, float] | None:
    """Its place on the axis and its height, if it lies among the doses tried."""
    half = curve.ed(50)
    if curve.reason or half.extrapolated:
        return None
    return float(places_of(curve, half.dose)), float(curve.as_counted(np.array([(1 + curve.natural) / 2]))[0])


def dose_chart(result: DoseResponse) -> Chart:
    axis, scale, traces = DoseAxis.of(result), result.curves[0].data.scale.name, []
    # Those without an ED50 go second, so that the lowest and the highest are drawn.
    known = sorted(
        (at for at, one in enumerate(result.curves) if not one.reason), key=lambda at: result.curves[at].ed50
    )
    by_ed50 = [*known[:1], *(at for at, one in enumerate(result.curves) if one.reason), *known[1:]]
    names = text.shortened([curve.name for curve in result.curves], LONGEST_IN_LEGEND)
    for number, at in enumerate(_selection(by_ed50)):
        traces += _dose_traces(result, number, names[at], result.curves[at], axis)
    mark = {"text": "//", "x": axis.broken_at, "y": 0, "yref": "paper", "yanchor": "middle", "showarrow": False}
    return chart(
        "dose-response",
        f"Response against dose on a {scale} axis, with each {result.words.plot} as a point. "
        + " ".join(result.sentences),
        traces,
        400,
        legend_title=result.by if len(result.curves) > 1 else "",
        showlegend=len(result.curves) > 1,
        annotations=[] if axis.broken_at is None else [mark],
        xaxis=labelled_axis(plain(axis.title, 70), axis.places, axis.labels),
        yaxis=share_axis(result.words, **_SHARES),
    )


def places_of(curve: Curve, doses: Any) -> Floats:
    return np.asarray(doses) if curve.data.scale.step else np.log10(doses)


def _round_doses(logs: Floats) -> Floats:
    steps = (1, 2, 5) if np.ptp(logs) < _FINE_DECADES else (1,)
    powers = np.unique(np.linspace(np.floor(logs[0]), np.ceil(logs[-1]), 12).round())
    ticks = np.outer(10.0**powers, steps).ravel()
    return ticks[(ticks >= 10 ** (logs[0] - 0.3)) & (ticks <= 10 ** (logs[-1] + 0.3))]


def _dose_traces(result: DoseResponse, number: int, name: str, curve: Curve, axis: DoseAxis) -> list[Spec]:
    data, along = curve.data, axis.along
    shown = slice(None, None, 1 + data.dose.size * min(len(result.curves), MOST_CURVES) // _MOST_DOTS)
    x = axis.of_units(curve)[shown]
    hover = {"customdata": data.dose[shown], "hovertemplate": "%{customdata}: %{y:.1%}"}
    dots = group_line(number, name, x, curve.as_counted(data.y / data.n)[shown], mode="markers", opacity=0.7, **hover)
    if curve.sigmoid is None:
        return [dots]
    quiet = {"mode": "lines", "showlegend": False, "hoverinfo": "skip"}
    middle, low, high = axis.band(curve, result.level)
    fill = {"fill": "toself", "fillcolor": _faint(number, 0.16), "line": {"width": 0}}
    band = group_line(number, name, np.r_[along, along[::-1]], np.r_[low, high[::-1]], **quiet | fill)
    traces = [band] if len(result.curves) <= _MOST_BANDS else []
    traces += [group_line(number, name, along, middle, **quiet), dots]
    if curve.levels_off:
        dashed = {"line": {"color": group_colour(number), "dash": "dash", "width": 1}}
        traces.append(group_line(number, name, along[[0, -1]], [curve.levels_off_at] * 2, **quiet | dashed))
    if half := ed50_point(curve):
        drop = {"line": {"color": group_colour(number), "dash": "dot", "width": 1.5}}
        traces.append(group_line(number, name, [half[0]] * 2, [0, half[1]], **quiet | drop))
    return traces


def time_title(progress: Progress) -> str:
    series = progress.series
    return "Date" if series.from_first_date else text.plural(series.time_unit or "date").capitalize()


def progress_chart(progress: Progress) -> Chart:
    series, design = progress.series, progress.design
    times, group = series.times, design.group
    shown = np.arange(design.size) % (1 + design.size // _MOST_LINES) == 0
    own_lines, means, names = [], [], text.shortened(group.levels, LONGEST_IN_LEGEND)
    by_height = np.argsort([np.nansum(mean) for mean, *_ in progress.curves.values()]).tolist()
    for number, at in enumerate(_selection(by_height)):
        name = names[at]
        rows, (mean, low, high) = progress.shares[shown & (group.codes == at)], progress.curves[group.levels[at]]
        scored = ~np.isnan(rows)
        x, y = (
            np.concatenate([[], *(np.r_[row[ok], np.nan] for row, ok in zip(values, scored, strict=True))])
            for values in (np.broadcast_to(times, rows.shape), rows)
        )
        thin = {
            "mode": "lines",
            "showlegend": False,
            "hoverinfo": "skip",
            "line": {"color": _faint(number, 0.3), "width": 1},
        }
        own_lines.append(group_line(number, name, x, y, **thin))
        bars = error_bars(mean, np.column_stack([low, high]))
        hover = {"customdata": [plain(date) for date in design.dates], "hovertemplate": "%{customdata}: %{y:.1%}"}
        means.append(group_line(number, name or "Mean", times, mean, error_y=bars, connectgaps=True, **hover))

    step = 1 + (times.size - 1) // _MOST_TICKS
    xaxis = labelled_axis(time_title(progress), times[::step], plain_labels(design.dates[::step], 12))
    chosen = [times[at] for at, date in enumerate(design.dates[:-1]) if date == design.date]
    line = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": NEUTRAL, "dash": "dot", "width": 1}}
    return chart(
        "progress",
        f"Each group's mean and interval over {text.counted(times.size, 'date')}, "
        f"with a thin line for each {design.words.plot}.",
        own_lines + means,
        400,
        legend_title=group.name,
        shapes=[line | {"x0": time, "x1": time} for time in chosen],
        xaxis=xaxis,
        yaxis=share_axis(design.words, **_SHARES),
    )
