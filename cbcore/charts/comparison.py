"""Groups side by side."""

import numpy as np

from cbcore import text
from cbcore.charts.counts import frequency_chart
from cbcore.charts.look import (
    ACCENT,
    OBSERVED,
    Chart,
    Spec,
    axis,
    chart,
    error_bars,
    group_line,
    labelled_axis,
    plain,
    share_axis,
)
from cbcore.design.factor import combined, first_rows
from cbcore.studies.comparison import Group
from cbcore.studies.comparison.factorial import tested_factors
from cbcore.studies.comparison.outcome import Compared, Mean, Measure, Plots

_MOST_DOTS = 3000


def measure_axis(plots: Plots, **more: object) -> Spec:
    if plots.measure == Measure():
        return share_axis(plots.design.words, **more)
    return axis(plots.measure.name.capitalize(), **({"tickformat": "~%"} if plots.measure.is_share else {}) | more)


def _number(plots: Plots) -> str:
    return ".1%" if plots.measure.is_share else ".3~g"


def _plot_dots(plots: Plots) -> Spec:
    design, rng = plots.design, np.random.default_rng(0)
    most = max(10, _MOST_DOTS // len(design.group))
    order = np.lexsort((plots.values, design.group.codes))
    ends, values, rows = design.w[order].cumsum(), [], []
    counts = np.array(plots.replicates())
    for place, (start, count) in enumerate(zip(counts.cumsum() - counts, counts.tolist(), strict=True)):
        # Evenly spaced ranks give every plot once, or a fair selection where there are too many.
        ranks = start + np.linspace(0, count - 1, min(most, count)).round()
        values.append(plots.values[order[np.searchsorted(ends, ranks, "right")]])
        rows.append(place + rng.uniform(-0.25, 0.25, ranks.size))
    return {
        "type": "scatter",
        "name": f"Plots (up to {most:,} a group)" if counts.max() > most else "Plots",
        "x": np.concatenate(values),
        "y": np.concatenate(rows),
        "mode": "markers",
        "marker": {"color": OBSERVED, "size": 7},
        "hovertemplate": f"%{{x:{_number(plots)}}}",
    }


def forest_chart(compared: Compared) -> Chart:
    plots, means = compared.plots, compared.outcome.groups.means
    places, values = list(range(len(means))), [one.mean for one in means]
    summary = {
        "type": "scatter",
        "name": f"Mean, {text.level(plots.level)} interval",
        "x": values,
        "y": places,
        "yaxis": "y2",  # the axis that carries the letters
        "mode": "markers",
        "marker": {"color": ACCENT, "size": 12, "symbol": "square"},
        "error_x": error_bars(values, [one.interval for one in means], color=ACCENT, thickness=2.5),
        "customdata": [plain(one.name, 200) for one in means],
        "hovertemplate": f"%{{customdata}}: %{{x:{_number(plots)}}}<extra></extra>",
    }
    extent = {"range": [len(means) - 0.5, -0.5]}
    described = (f"{one.name} {plots.measure.show(one.mean)}" for one in means)
    right = {"overlaying": "y", "side": "right", "tickfont": {"size": 16, "weight": 700}}
    return chart(
        "groups",
        f"Each group's mean and interval, over its plots: {text.listed(described, 12)}.",
        [_plot_dots(plots), summary],
        100 + len(means) * (48 if len(means) <= 8 else 24),
        xaxis=measure_axis(plots, showgrid=True),
        yaxis=labelled_axis("", places, [plain(one.name, 28) for one in means], **extent),
        yaxis2=labelled_axis("", places, [_short(one.letters) for one in means], **right | extent),
    )


def _short(letters: str) -> str:
    return letters if len(letters) <= 8 else f"{letters[0]}…{letters[-1]}"


def interaction_chart(compared: Compared) -> Chart:
    """The factor with the most levels runs along the axis, with a line for each combination of the rest."""
    design = compared.plots.design
    first = first_rows(design.group.codes)
    *rest, along = sorted((factor.take(first) for factor in tested_factors(design)), key=len)
    line = combined(rest, first.size)
    lines: dict[str, dict[str, Mean]] = {name: {} for name in line.levels}
    for name, level, mean in zip(line.labels(), along.labels(), compared.outcome.groups.means, strict=True):
        lines[name][level] = mean
    return _lines_chart("interaction", compared.plots, along.name, list(along.levels), line.name, lines)


def sites_chart(compared: Compared) -> Chart:
    design, sites = compared.plots.design, compared.outcome.by_site
    lines: dict[str, dict[str, Mean]] = {name: {} for name in design.group.levels}
    for site in sites:
        for mean in site.means:
            lines[mean.name][site.within] = mean
    places = [site.within for site in sites]
    return _lines_chart("sites", compared.plots, " × ".join(design.site_names), places, design.group.name, lines)


def _lines_chart(
    name: str, plots: Plots, along: str, levels: list[str], by: str, lines: dict[str, dict[str, Mean]]
) -> Chart:
    traces = []
    for number, (label, own) in enumerate(lines.items()):
        means = [own[level] for level in levels if level in own]
        # A little apart, so that no interval hides another.
        shift = min(0.05, 0.4 / len(lines)) * (number - (len(lines) - 1) / 2)
        x, y = [place + shift for place, level in enumerate(levels) if level in own], [one.mean for one in means]
        bars = error_bars(y, [one.interval for one in means])
        traces.append(group_line(number, label, x, y, error_y=bars, hovertemplate=f"%{{y:{_number(plots)}}}"))
    ticks = [plain(level, 20) for level in levels]
    return chart(
        name,
        f"The mean and its interval at each level of {along}, with a line for each {by}.",
        traces,
        360,
        legend_title=by,
        xaxis=labelled_axis(plain(along), range(len(levels)), ticks, range=[-0.4, len(levels) - 0.6]),
        yaxis=measure_axis(plots),
    )


def leading_chart(compared: Compared) -> Chart:
    return interaction_chart(compared) if compared.outcome.families else forest_chart(compared)


def group_chart(group: Group) -> Chart:
    small = frequency_chart(group.analysis, height=250)
    small.figure.layout.legend.font = {"size": 11}
    return Chart("group-counts", small.figure, f"{group.name}: {small.alt}")
