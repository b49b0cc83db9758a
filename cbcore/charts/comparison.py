"""Groups side by side."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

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
    group_colour,
    group_line,
    labelled_axis,
    plain,
    share_axis,
)
from cbcore.design.controls import CONTROL_WORDS
from cbcore.design.factor import Factor, combined, first_rows
from cbcore.model.arrays import Floats, Ints
from cbcore.studies.comparison import Group
from cbcore.studies.comparison.factorial import extra_group, tested_factors
from cbcore.studies.comparison.outcome import Compared, Mean, Plots
from cbcore.studies.comparison.ranking import in_order, is_ordered, ranked, shown_order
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
    labels = [_label(name, group in controls) for group, name in zip(groups, names, strict=True)]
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
    if not is_control:
        return plain(name, 28)
    return f"<b>{plain(name, 28)}{'' if has_word(CONTROL_WORDS, name) else ' (control)'}</b>"


def _short(letters: str) -> str:
    return letters if len(letters) <= _MOST_LETTERS else f"{letters[0]}…{letters[-1]}"


def interaction_chart(compared: Compared) -> Chart:
    """The factor with the most levels runs along the axis, with a line for each combination of the rest."""
    plots, means = compared.plots, compared.outcome.groups.means
    first = first_rows(plots.design.group.codes)
    *rest, along = sorted((factor.take(first) for factor in tested_factors(plots.design)), key=len)
    line = combined(rest, first.size)
    on_levels, on_lines, on_points = _letters(compared, along, line)
    lines: dict[str, dict[str, Mean]] = {name: {} for name in line.levels}
    for name, level, mean, letters in zip(line.labels(), along.labels(), means, on_points, strict=True):
        lines[name][level] = replace(mean, letters=letters)
    averages = np.bincount(along.codes, [one.mean for one in means]) / np.bincount(along.codes)
    keeps_order = is_ordered(along.levels) or (plots.design.doses and plots.design.doses.name == along.name)
    order = (
        np.array(in_order(plots.design, along.name, along.levels))
        if keeps_order or plots.design.order
        else np.argsort(-averages, kind="stable")
    )

    values, group, _ = _sampled(plots, list(range(first.size)))
    x = np.argsort(order)[along.codes[group]] + _shift(line.codes[group], len(line))
    dots = []
    for number, name in enumerate(line.levels):
        own = line.codes[group] == number
        faint = {"marker": {"color": group_colour(number), "size": 5}, "opacity": 0.45, "hoverinfo": "skip"}
        dots.append(group_line(number, name, x[own], values[own], mode="markers", showlegend=False, **faint))
    levels = [along.levels[at] for at in order]
    return _lines_chart("interaction", plots, along.name, levels, line.name, lines, _Marks(on_levels, on_lines, dots))


def _letters(compared: Compared, along: Factor, line: Factor) -> tuple[dict[str, str], dict[str, str], list[str]]:
    """For the levels on the axis, for the lines, and for each group's point, where capitals compare the lines."""
    families, means = compared.outcome.families, compared.outcome.groups.means
    if len(tested_factors(compared.plots.design)) > 2:
        return {}, {}, [_short(one.letters) for one in means]
    found: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for family in families:
        found[family.factor, family.within] = {one.name: _short(one.letters) for one in family.means}
    if (extra := extra_group(compared.plots.design)) is not None:
        # Its row bears one name in every family, whatever its level is called.
        for family in (family for family in families if not family.within):
            factor = along if family.factor == along.name else line
            found[family.factor, ""].setdefault(factor.labels()[extra], family.means[-1].letters)
    points = [
        found[along.name, name].get(level, "") + found[line.name, level].get(name, "").upper()
        for name, level in zip(line.labels(), along.labels(), strict=True)
    ]
    return found[along.name, ""], found[line.name, ""], points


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
    for number, (label, own) in enumerate(lines.items()):
        means, shift = [own[level] for level in levels if level in own], _shift(number, len(lines))
        x, y = [place + shift for place, level in enumerate(levels) if level in own], [one.mean for one in means]
        bars = error_bars(y, [one.interval for one in means])
        trace = group_line(number, label, x, y, error_y=bars, hovertemplate=f"%{{y:{_number(plots)}}}")
        if marks:
            trace["name"] += f" (<b>{marks.on_lines[label]}</b>)" if label in marks.on_lines else ""
            trace |= {"mode": "lines+markers+text", "text": [one.letters for one in means], "textposition": "top right"}
        traces.append(trace)
    on_levels = marks.on_levels if marks else {}
    ticks = [plain(level, 20) + (f"<br>(<b>{on_levels[level]}</b>)" if level in on_levels else "") for level in levels]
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
