"""Groups side by side."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cbcore import text
from cbcore.charts.counts import frequency_chart
from cbcore.charts.grid import grid_of
from cbcore.charts.look import (
    ACCENT,
    LONGEST_IN_LEGEND,
    OBSERVED,
    Chart,
    Spec,
    axis,
    chart,
    error_bars,
    group_colour,
    group_line,
    labelled_axis,
    plain,
    plain_labels,
    share_axis,
)
from cbcore.design.controls import CONTROL_WORDS
from cbcore.model.arrays import Floats, Ints
from cbcore.studies.comparison import Group
from cbcore.studies.comparison.outcome import Compared, Mean, Plots
from cbcore.studies.comparison.ranking import ranked, shown_order
from cbcore.text import has_word

MOST_GROUPS = 80  # more cannot be read, and a browser labours over their labels
_MOST_DOTS = 3000
_MOST_ROOMY = 8  # groups that get tall rows
_MOST_LETTERS = 8


@dataclass(frozen=True)
class _Marks:
    """What a factorial adds to its lines."""

    on_levels: dict[str, str]
    on_lines: dict[str, str]
    dots: list[Spec]


def measure_axis(plots: Plots, **more: object) -> Spec:
    if plots.measure.is_share:
        return share_axis(plots.design.words, **more)
    return axis(plain(text.capitalised(plots.measure.name), 60), **more)


def _number(plots: Plots) -> str:
    return ".1%" if plots.measure.is_share else ",.4~r"


def _sampled(plots: Plots, groups: list[int]) -> tuple[Floats, Ints, str]:
    """The plots' values, the place among `groups` of each, and their name in a legend."""
    design, most = plots.design, max(10, _MOST_DOTS // len(groups))
    order = np.lexsort((plots.values, design.group.codes))
    ends, counts = design.w[order].cumsum(), np.array(plots.replicates())
    starts, values = counts.cumsum() - counts, []
    for group in groups:
        # Evenly spaced ranks give every plot once, or a fair selection where there are too many.
        ranks = starts[group] + np.linspace(0, counts[group] - 1, min(most, counts[group])).round()
        values.append(plots.values[order[np.searchsorted(ends, ranks, "right")]])
    name = design.words.plots.capitalize() + (f" (up to {most:,} a group)" if counts.max() > most else "")
    return np.concatenate(values), np.repeat(np.arange(len(groups)), list(map(len, values))), name


def _plot_dots(plots: Plots, groups: list[int]) -> Spec:
    values, places, name = _sampled(plots, groups)
    return {
        "type": "scatter",
        "name": name,
        "x": values,
        "y": places + np.random.default_rng(0).uniform(-0.25, 0.25, places.size),
        "mode": "markers",
        "marker": {"color": OBSERVED, "size": 7},
        "hovertemplate": f"%{{x:{_number(plots)}}}",
    }


def _drawn(compared: Compared) -> list[int]:
    """The groups in their order. Of very many, only those at the two ends, and a control."""
    design = compared.plots.design
    means = compared.outcome.groups.means
    order = shown_order(design, means) if len(means) <= MOST_GROUPS else ranked(means)
    kept = {*order[: MOST_GROUPS // 2], *order[-MOST_GROUPS // 2 :], *design.controls[1][:1].tolist()}
    return [group for group in order if group in kept]


def forest_chart(compared: Compared, compact: bool = False) -> Chart:
    plots, groups = compared.plots, _drawn(compared)
    means, controls = [compared.outcome.groups.means[group] for group in groups], set(plots.design.controls[1].tolist())
    places, values = list(range(len(means))), [one.mean for one in means]
    summary = {
        "type": "scatter",
        "name": f"Mean, {text.level(plots.level)} interval",
        "x": values,
        "y": places,
        "yaxis": "y2",  # the axis that carries the letters
        "mode": "markers",
        "marker": {"color": ACCENT, "size": 9 if compact else 12, "symbol": "square"},
        "error_x": error_bars(values, [one.interval for one in means], color=ACCENT, thickness=2.5),
        "customdata": [plain(one.name, 200) for one in means],
        "hovertemplate": f"%{{customdata}}: %{{x:{_number(plots)}}}<extra></extra>",
    }
    extent = {"range": [len(means) - 0.5, -0.5]}
    described = (f"{one.name} {plots.measure.show_mean(one)}" for one in means)
    right = {"overlaying": "y", "side": "right", "tickfont": {"size": 12 if compact else 16, "weight": 700}}
    names = [plots.design.short_names.get(one.name, one.name) for one in means]
    labels = [_label(name, group in controls) for group, name in zip(groups, plain_labels(names, 28), strict=True)]
    row = 48 if len(means) <= _MOST_ROOMY else 24
    return chart(
        "groups",
        f"Each group's mean and interval, over its {plots.design.words.plots}: {text.listed(described, 12)}.",
        [_plot_dots(plots, groups), summary],
        100 + len(means) * (round(0.6 * row) if compact else row),
        xaxis=measure_axis(plots, showgrid=True),
        yaxis=labelled_axis("", places, labels, **extent),
        yaxis2=labelled_axis("", places, [_short(one.letters) for one in means], **right | extent),
    )


def _label(name: str, is_control: bool) -> str:
    return f"<b>{name}{'' if has_word(CONTROL_WORDS, name) else ' (control)'}</b>" if is_control else name


def _short(letters: str) -> str:
    return letters if len(letters) <= _MOST_LETTERS else f"{letters[0]}…{letters[-1]}"


def interaction_chart(compared: Compared) -> Chart:
    plots, grid = compared.plots, grid_of(compared, _short)
    along, line = grid.along, grid.line
    values, group, _ = _sampled(plots, list(range(along.codes.size)))
    places = np.array([grid.levels.index(level) for level in along.levels])
    numbers = np.array([list(grid.lines).index(name) for name in line.levels])[line.codes[group]]
    x, dots = places[along.codes[group]] + _shift(numbers, len(line)), []
    for number, name in enumerate(grid.lines):
        own = numbers == number
        faint = {"marker": {"color": group_colour(number), "size": 5}, "opacity": 0.45, "hoverinfo": "skip"}
        dots.append(group_line(number, name, x[own], values[own], mode="markers", showlegend=False, **faint))
    marks = _Marks(grid.on_levels, grid.on_lines, dots)
    return _lines_chart("interaction", plots, along.name, grid.levels, line.name, grid.lines, marks)


def _shift(number: Any, lines: int) -> Any:
    """A little apart, so that no interval hides another."""
    return min(0.12, 0.6 / lines) * (number - (lines - 1) / 2)


def sites_chart(compared: Compared) -> Chart:
    design, sites = compared.plots.design, compared.outcome.by_site
    lines: dict[str, dict[str, Mean]] = {design.group.levels[group]: {} for group in sorted(_drawn(compared))}
    for site in sites:
        for mean in (mean for mean in site.means if mean.name in lines):
            lines[mean.name][site.within] = mean
    places = [site.within for site in sites]
    return _lines_chart("sites", compared.plots, " × ".join(design.site_names), places, design.group.name, lines)


def _lines_chart(
    name: str,
    plots: Plots,
    along: str,
    levels: list[str],
    by: str,
    lines: dict[str, dict[str, Mean]],
    marks: _Marks | None = None,
) -> Chart:
    traces = list(marks.dots) if marks else []
    short_names = text.shortened(list(lines), LONGEST_IN_LEGEND)
    for number, (label, own) in enumerate(lines.items()):
        means, shift = [own[level] for level in levels if level in own], _shift(number, len(lines))
        x, y = [place + shift for place, level in enumerate(levels) if level in own], [one.mean for one in means]
        bars = error_bars(y, [one.interval for one in means])
        trace = group_line(number, short_names[number], x, y, error_y=bars, hovertemplate=f"%{{y:{_number(plots)}}}")
        if marks:
            trace["name"] += f" (<b>{marks.on_lines[label]}</b>)" if label in marks.on_lines else ""
            trace |= {"mode": "lines+markers+text", "text": [one.letters for one in means], "textposition": "top right"}
        traces.append(trace)
    on_levels = marks.on_levels if marks else {}
    letters = (f"<br>(<b>{on_levels[level]}</b>)" if level in on_levels else "" for level in levels)
    ticks = [label + own for label, own in zip(plain_labels(levels, 20), letters, strict=True)]
    return chart(
        name,
        f"The mean and its interval at each level of {along}, with a line for each {by}.",
        traces,
        360,
        legend_title=by,
        xaxis=labelled_axis(plain(along), range(len(levels)), ticks, range=[-0.4, len(levels) - 0.6]),
        yaxis=measure_axis(plots),
    )


def has_lines(compared: Compared) -> bool:
    return bool(compared.outcome.families) and len(compared.outcome.groups.means) <= MOST_GROUPS


def leading_chart(compared: Compared, compact: bool = False) -> Chart:
    return interaction_chart(compared) if has_lines(compared) else forest_chart(compared, compact)


def group_chart(group: Group) -> Chart:
    small = frequency_chart(group.analysis, height=250)
    small.figure.layout.legend.update(font={"size": 11}, title={"text": f"<b>{plain(group.name)}</b>", "side": "top"})
    return Chart("group-counts", small.figure, f"{group.name}: {small.alt}")
