"""Progress over time: each group's curve, and one figure a plot to compare. Dates are never replicates."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import compress
from math import nan
from typing import Any

import numpy as np

from cbcore import text
from cbcore.design.design import Design
from cbcore.design.factor import count_of, first_rows
from cbcore.design.trial import Series, Trial
from cbcore.errors import DataError
from cbcore.inference.proportion import overall_proportion
from cbcore.jsonable import jsonable
from cbcore.lazy import Kept, lazy
from cbcore.model.arrays import Bools, Floats
from cbcore.studies.comparison import MAX_GROUPS
from cbcore.studies.comparison.anova import NoTestError
from cbcore.studies.comparison.classical import DEFAULT, method_of
from cbcore.studies.comparison.conclusion import in_words
from cbcore.studies.comparison.means import means_of
from cbcore.studies.comparison.measurements import FigureComparison
from cbcore.studies.comparison.outcome import (
    Family,
    Mean,
    Measure,
    Outcome,
    Plots,
    compare_plots,
    overall_test,
    own_means,
)
from cbcore.studies.comparison.plot_models import Scaled
from cbcore.studies.time_figures import PlotFigure, plot_figures, precision_of

FIGURES = {
    "area": "area under the curve",
    "mean_time": "mean time",
    "half_time": "time to half",
    "speed_index": "speed index",
}
# A figure that adds up shares varies with its level as a count does, but has no least variance. This many give none.
_MANY_TRIALS = 1e5


@dataclass(frozen=True, eq=False)
class Progress:
    series: Series = field(repr=False)
    level: float
    pairs: str | None = None
    transform: str | None = None  # of the proportions at each date. No figure of a curve is transformed.

    def __post_init__(self) -> None:
        if len(self.series.design.group) > MAX_GROUPS:
            raise DataError(f"There can be {MAX_GROUPS} progress curves, but these data have more groups.")

    @lazy
    def _plots(self) -> tuple[Design, Floats, Floats]:
        """Their design, their shares, and the trials in each."""
        series = self.series
        design, plot = series.design, series.design.plot
        if plot is None:
            return design, series.y / series.n, np.nan_to_num(series.n).max(1)
        y, n = np.zeros((2, count_of(plot), series.times.size))
        np.add.at(y, plot, np.nan_to_num(series.y))
        np.add.at(n, plot, np.nan_to_num(series.n))
        return replace(design.take(first_rows(plot)), words=design.plot_words), y / np.where(n > 0, n, nan), n.max(1)

    @property
    def design(self) -> Design:
        """With an entry a plot."""
        return self._plots[0]

    @property
    def shares(self) -> Floats:
        """With a row a plot and a column a date."""
        return self._plots[1]

    @lazy
    def curves(self) -> dict[str, Floats]:
        """Each group's mean, lower limit and upper limit, with a column a date. They are the comparison's own."""
        curves = {name: np.full((3, self.series.times.size), nan) for name in self.design.group.levels}
        for date in np.flatnonzero(self.series.scored.any(0)).tolist():
            for one in _means_at(self.series.at(date), self.level, self.pairs, self.transform):
                curves[one.name][:, date] = one.mean, *one.interval
        return curves

    @lazy
    def _figures(self) -> dict[str, PlotFigure]:
        series = self.series
        return plot_figures(series.times, self.shares, self._plots[2], not series.from_first_date, self.finished)

    @lazy
    def finished(self) -> Bools:
        """The plots whose last count is taken as their final one, though it came before the last date."""
        units, plot = self.series.finished, self.series.design.plot
        if units is None:
            return np.zeros(self.design.size, dtype=bool)
        return units if plot is None else (np.bincount(plot, units) > 0) & np.isnan(self.shares[:, -1])

    @lazy
    def too_early(self) -> Bools:
        """The groups in which most plots were past half at the first count, so that their time to half is unknown."""
        half, group = self._figures.get("half_time"), self.design.group
        if half is None or half.early is None:
            return np.zeros(len(group), dtype=bool)
        known = ~np.isnan(half.values)
        return 2 * np.bincount(group.codes, half.early & known) > np.bincount(group.codes, known)

    @lazy
    def figures(self) -> dict[str, Floats]:
        """Each plot's, or nan."""
        figures = {key: figure.values for key, figure in self._figures.items()}
        if self.too_early.any():
            figures["half_time"] = np.where(self.too_early[self.design.group.codes], nan, figures["half_time"])
        return figures

    def measure(self, key: str) -> Measure:
        one = self.series.time_unit
        many = text.plural(one) if one else ""
        units = {"area": f"% × {many or 'time'}", "speed_index": f"a {one}" if one else ""}
        unit = units.get(key, many)
        return Measure(FIGURES[key] + (f" ({unit})" if unit else ""), is_share=False)

    def plots(self, key: str) -> Plots:
        """Those that have the figure, each with the variance that its kind of figure implies."""
        figure, known = self._figures[key], ~np.isnan(self.figures[key])
        method = method_of(self.pairs, self.transform)
        # What is good of the count says nothing of its speed.
        plots = Plots(figure.values[known], replace(self.design.take(known), good=None), self.measure(key), self.level)
        plots = plots if method == DEFAULT else replace(plots, pairs=method, is_classical=True)
        if figure.counted is not None:
            # Slow lots vary more than fast ones, and their logs alike. Times that have no true 0 start a date earlier.
            times = self.series.times
            has_zero = not self.series.from_first_date and plots.values.min() > 0
            plots = replace(plots, log_offset=0.0 if has_zero else float(times[1] - times[0]))
            if plots.is_classical:
                return plots
            return replace(plots, precision=precision_of(plots.plain.values, figure.counted[known], plots.design))
        assert figure.whole is not None
        trials = np.full(known.sum(), _MANY_TRIALS)
        scaled = Scaled((plots.values / figure.whole).clip(0, 1), plots.design.w, trials)
        design = replace(plots.design, n=trials.astype(np.int64))
        return replace(plots, design=design, scaled=scaled, pairs=method, whole=figure.whole)

    @lazy
    def _kept(self) -> Kept:
        return Kept()

    def compared(self, key: str) -> FigureComparison:
        """Only the last is kept, since the pairs of each can fill the memory."""
        return self._kept("figure", key, lambda: self._compared(key))

    def _compared(self, key: str) -> FigureComparison:
        early = [self._early_sentence()] if key == "half_time" and self.too_early.any() else []
        if np.isnan(self.figures[key]).all():
            plots = Plots(self.figures[key], self.design, self.measure(key), self.level)
            means = [Mean(name or "All", nan, (nan, nan)) for name in self.design.group.levels]
            return FigureComparison(
                plots, Outcome(Family(self.design.group.name, "", means), reason=early[0]), early, []
            )
        plots = self.plots(key)
        alone, group = own_means(plots), plots.design.group
        if len(group) > 1:
            outcome = compare_plots(plots, alone)
            answer, (first, *rest) = in_words(outcome, plots)
            sentences = [f"{plots.measure.name.capitalize()}: {first[0].lower()}{first[1:]}", *rest]
        else:
            outcome, (one,) = Outcome(Family(group.name, "", alone), reason="There is one group."), alone
            where = (
                f"in {text.quoted(one.name)}" if len(self.design.group) > 1 else f"over the {self.design.words.plots}"
            )
            answer = sentences = [f"The {plots.measure.name} averages {plots.measure.show_mean(one)} {where}."]
        return FigureComparison(plots, outcome, sentences + early, self._notes(key), len(answer))

    def _early_groups(self) -> str:
        names = [text.quoted(name) for name in compress(self.design.group.levels, self.too_early)]
        return "" if self.too_early.all() else f" for {text.listed(names, 5)}"

    def _early_sentence(self) -> str:
        first = self.design.dates[0]
        first = f"{self.series.time_unit} {first}".strip() if first[0].isdigit() and len(first) < 5 else first
        return (
            f"The time to half{self._early_groups()} is known only to be before the first count "
            f"({first}), since over half had been counted by then."
        )

    def _notes(self, key: str) -> list[str]:
        figure, notes, words = self._figures[key], [], self.design.words
        plots = words.plots.capitalize()
        if lacking := int(np.isnan(figure.values).sum()):
            why = {"area": "", "speed_index": ", or fall,"}.get(key, ", never rise above 0, or fall")
            notes.append(f"{plots} that lack the first or the last date{why} have no such figure: {lacking:,} here.")
        if key != "area" and (finished := int((self.finished & ~np.isnan(figure.values)).sum())):
            notes.append(f"{plots} that were not counted to the last date are taken as finished: {finished:,} here.")
        if self.series.from_first_date and figure.counted is not None:
            notes.append("Times run from the first date, since the table does not say when the trial began.")
        if key == "mean_time" and self.too_early.any():
            notes.append(f"Most were there at the first count, so the true mean time{self._early_groups()} is earlier.")
        if key == "half_time" and (early := int((figure.early & ~np.isnan(self.figures[key])).sum())):
            notes.append(
                f"{plots} that were past half at the first count have only a guess at this time: {early:,} here."
            )
        if key == "speed_index" and np.ptp(self._plots[2]) > 0:
            usual = f"a {words.plot} of {np.median(self._plots[2]):g}"
            notes.append(f"{plots} differ in size, so each index is scaled to {usual}.")
        return notes

    def to_dict(self) -> dict[str, Any]:
        return self.courses() | {"figures": {key: self.compared(key).to_dict() for key in self.figures}}

    def courses(self) -> dict[str, Any]:
        """All but the figures' comparisons."""
        curves = [
            {
                "name": name or "All",
                "means": mean.tolist(),
                "intervals": list(zip(low.tolist(), high.tolist(), strict=True)),
            }
            for name, (mean, low, high) in self.curves.items()
        ]
        plots = {"group": self.design.group.labels().tolist()} | {key: v.tolist() for key, v in self.figures.items()}
        own = {
            "dates": list(self.design.dates),
            "times": self.series.times.tolist(),
            "time_unit": self.series.time_unit,
        }
        rows = [dict(zip(plots, row, strict=True)) for row in zip(*plots.values(), strict=True)]
        return own | jsonable({"curves": curves, "plots": rows})


def _means_at(trial: Trial, level: float, pairs: str | None, transform: str | None) -> list[Mean]:
    whole = trial.plots
    design, names = whole.design, whole.design.group.levels
    if len(names) > 1:
        with suppress(NoTestError):
            plots = overall_test(Plots.of_counts(whole, level, pairs, transform))[1]
            means = means_of(plots.model, design, plots.is_classical)
            on_scale = [(means.values[at], *means.interval(np.array([at]), level)) for at in range(len(names))]
            rows = plots.as_figures(np.array(on_scale))
            return [
                Mean(name, mean, (low, high))
                for name, (mean, low, high) in zip(names, np.clip(rows, 0, 1), strict=True)
            ]
    own = (overall_proportion(rows, level) for rows in whole.by_group())
    return [Mean(name, one.estimate, one.interval) for name, one in zip(names, own, strict=True)]
