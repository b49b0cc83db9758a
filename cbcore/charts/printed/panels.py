"""What each of the four figures for print shows, as plain numbers and labels. They compute nothing new."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Literal

import numpy as np

from cbcore import text
from cbcore.charts.counts import count_axis
from cbcore.charts.curves import DoseAxis, ed50_point, time_title
from cbcore.charts.grid import grid_of
from cbcore.charts.look import share_title
from cbcore.design.controls import CONTROL_WORDS
from cbcore.errors import DataError
from cbcore.inference.fitted import Fitted
from cbcore.inference.frequencies import Frequencies
from cbcore.inference.rivals import NAMES
from cbcore.model.arrays import Floats
from cbcore.studies.comparison.outcome import Compared, Mean
from cbcore.studies.comparison.ranking import in_order, shown_order
from cbcore.studies.dose_response import DoseResponse
from cbcore.studies.progress import Progress

MOST_MEANS = 60  # which fill a page
MOST_SERIES = 12  # as many as can be told apart in black and white
_MOST_DOTS = 600
_LONGEST_NAME = 70


@dataclass(frozen=True, eq=False)
class Series:
    kind: Literal["means", "joined", "bars", "dots", "curve", "guide"]
    look: int  # series of one look have one marker, line or hatch
    x: Floats
    y: Floats
    name: str = ""  # in the legend
    limits: Floats | None = None  # a lower and an upper for each point
    letters: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Panel:
    x_title: str
    y_title: str
    places: Sequence[float]  # of the ticks along x
    labels: Sequence[str]
    series: Sequence[Series]
    legend_title: str = ""
    is_of_groups: bool = False  # x holds names, every one of which must be shown, so it may have to run down the side
    y_range: tuple[float, float] | None = None  # that must be shown, whatever the data
    most: float = np.inf  # that y can be
    is_whole: bool = False  # y is a number of units
    breaks: Sequence[float] = field(default=())


def means_panel(compared: Compared, title: str | None = None) -> Panel:
    """`title` names a count among several."""
    plots, outcome, design = compared.plots, compared.outcome, compared.plots.design
    _check(len(outcome.groups.means), MOST_MEANS, "means")
    scale = 100 if plots.measure.is_share else 1
    y_title = _percent(title or share_title(design.words)) if scale == 100 else text.capitalised(plots.measure.name)
    grid = grid_of(compared) if outcome.families else None
    if grid:
        _check(len(grid.lines), MOST_SERIES, "series")
        labels = _with_letters(grid.levels, grid.on_levels)
        names, x_title, legend_title = _with_letters(list(grid.lines), grid.on_lines), grid.along.name, grid.line.name
        lines = [[own.get(level) for level in grid.levels] for own in grid.lines.values()]
    else:
        means = [outcome.groups.means[at] for at in shown_order(design, outcome.groups.means)]
        labels = text.shortened([design.short_names.get(one.name, one.name) for one in means], _LONGEST_NAME)
        controls = {one.control for one in outcome.versus_control if not text.has_word(CONTROL_WORDS, one.control)}
        labels = [label + " (control)" * (one.name in controls) for label, one in zip(labels, means, strict=True)]
        names, x_title, legend_title, lines = [""], design.group.name, "", [list(means)]
    series = []
    for look, (name, line) in enumerate(zip(names, lines, strict=True)):
        own: list[Mean] = list(filter(None, line))
        x = np.flatnonzero([one is not None for one in line]) + (look + 0.5 - len(lines) / 2) * 0.8 / len(lines)
        y, limits = (scale * np.array([getattr(one, figure) for one in own]) for figure in ("mean", "interval"))
        series.append(Series("means", look, x.astype(float), y, name, limits, [one.letters for one in own]))
    most = 100 if scale == 100 else np.inf
    return Panel(text.capitalised(x_title), y_title, range(len(labels)), labels, series, legend_title, True, most=most)


def dose_panel(result: DoseResponse, title: str | None = None) -> Panel:
    _check(len(result.curves), MOST_SERIES, "curves")
    axis, series = DoseAxis.of(result), []
    names = text.shortened([curve.name for curve in result.curves], _LONGEST_NAME)
    for look, curve in enumerate(result.curves):
        shown = slice(None, None, 1 + curve.data.dose.size * len(names) // _MOST_DOTS)
        x, y = axis.of_units(curve)[shown], 100 * curve.as_counted(curve.data.y / curve.data.n)[shown]
        series.append(Series("dots", look, x, y, names[look] if names[1:] else ""))
        if curve.sigmoid is not None:
            series.append(Series("curve", look, axis.along, 100 * axis.band(curve, result.level)[0]))
            if half := ed50_point(curve):
                series.append(Series("guide", look, np.array([half[0]] * 2), np.array([0, 100 * half[1]])))
    titles = text.capitalised(axis.title), _percent(title or share_title(result.words))
    breaks = [] if axis.broken_at is None else [axis.broken_at]
    return Panel(*titles, axis.places, axis.labels, series, result.by, y_range=(0, 100), most=100, breaks=breaks)


def progress_panel(progress: Progress, title: str | None = None) -> Panel:
    design, times = progress.design, progress.series.times
    _check(len(design.group), MOST_SERIES, "curves")
    names, series = text.shortened(design.group.levels, _LONGEST_NAME), []
    for look, at in enumerate(in_order(design, design.group.name, design.group.levels)):
        figures = 100 * progress.curves[design.group.levels[at]]
        known = ~np.isnan(figures[0])
        series.append(Series("joined", look, times[known], figures[0, known], names[at], figures[1:, known].T))
    titles = time_title(progress), _percent(title or share_title(design.words))
    labels = text.shortened(design.dates, 14)
    return Panel(*titles, times.tolist(), labels, series, design.group.name, y_range=(0, 100), most=100)


def counts_panel(analysis: Fitted, frequencies: Frequencies) -> Panel:
    axis, x = count_axis(analysis, frequencies), np.arange(frequencies.tops.size, dtype=float)
    series = [Series("bars", 0, x, frequencies.observed, "Observed")]
    models = sorted(frequencies.expected, key=lambda key: key != "correlated_binomial")
    series += [
        Series("joined", at, x, frequencies.expected[key], text.capitalised(NAMES[key]))
        for at, key in enumerate(models)
    ]
    widths = frequencies.tops - frequencies.lows + 1
    breaks = list(compress(x.tolist(), widths > np.median(widths)))
    titles = axis["title"]["text"], f"Number of {analysis.words.units}"
    return Panel(*titles, axis["tickvals"], axis["ticktext"], series, y_range=(0, 0), is_whole=True, breaks=breaks)


def _check(number: int, most: int, noun: str) -> None:
    if number > most:
        raise DataError(f"There is no figure, since it has room for {most} {noun} and these data have {number:,}.")


def _percent(title: str) -> str:
    return title if "%" in title else f"{text.capitalised(title)} (%)"


def _with_letters(names: list[str], letters: dict[str, str]) -> list[str]:
    short = text.shortened(names, _LONGEST_NAME)
    return [
        f"{label} ({letters[name]})" if letters.get(name) else label for name, label in zip(names, short, strict=True)
    ]
