"""Progress over time: each group's curve, and one figure a plot to compare. Dates are never replicates."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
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
from cbcore.lazy import lazy
from cbcore.model.arrays import Floats
from cbcore.studies.comparison import MAX_GROUPS
from cbcore.studies.comparison.anova import NoTestError
from cbcore.studies.comparison.conclusion import conclusion
from cbcore.studies.comparison.means import means_of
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

FIGURES = {"area": "area under the curve", "mean_time": "mean time", "half_time": "time to half"}


@dataclass(frozen=True, eq=False)
class FigureComparison:
    plots: Plots
    outcome: Outcome
    sentences: list[str]
    notes: list[str]

    def to_dict(self) -> dict[str, Any]:
        words = {"measure": self.plots.measure.name, "conclusion": " ".join(self.sentences), "notes": self.notes}
        return self.outcome.to_dict() | words


@dataclass(frozen=True, eq=False)
class Progress:
    series: Series = field(repr=False)
    level: float
    pairs: str | None = None

    def __post_init__(self) -> None:
        if len(self.series.design.group) > MAX_GROUPS:
            raise DataError(f"There can be {MAX_GROUPS} progress curves, but these data have more groups.")

    @lazy
    def _plots(self) -> tuple[Design, Floats]:
        series = self.series
        design, plot = series.design, series.design.plot
        if plot is None:
            return design, series.y / series.n
        y, n = np.zeros((2, count_of(plot), series.times.size))
        np.add.at(y, plot, np.nan_to_num(series.y))
        np.add.at(n, plot, np.nan_to_num(series.n))
        return design.take(first_rows(plot)), y / np.where(n > 0, n, nan)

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
            for one in _means_at(self.series.at(date), self.level, self.pairs):
                curves[one.name][:, date] = one.mean, *one.interval
        return curves

    @lazy
    def figures(self) -> dict[str, Floats]:
        """Each plot's, or nan. The two times are for counts that only rise, as germination's do."""
        times, shares = self.series.times, _filled(self.series.times, self.shares)
        if times.size < 2:
            return {}
        figures = {"area": 100 * (shares[:, 1:] + shares[:, :-1]) / 2 @ np.diff(times)}
        new = np.diff(shares, prepend=0)
        falls = (new < -1e-12).any(1)
        if falls.mean() <= 0.25 and times[0] >= 0:
            final = np.where(falls | ~(shares[:, -1] > 0), nan, shares[:, -1])
            figures |= {"mean_time": new @ times / final, "half_time": _half_times(times, shares, final)}
        return {key: values for key, values in figures.items() if not np.isnan(values).all()}

    def measure(self, key: str) -> Measure:
        unit = text.plural(self.series.time_unit) if self.series.time_unit else ""
        unit = f"% × {unit or 'time'}" if key == "area" else unit
        return Measure(FIGURES[key] + f" ({unit})" * bool(unit), is_share=False)

    def compared(self, key: str) -> FigureComparison:
        values = self.figures[key]
        known = ~np.isnan(values)
        plots = Plots(values[known], self.design.take(known), self.measure(key), self.level)
        alone, group = own_means(plots), plots.design.group
        if len(group) > 1:
            outcome = compare_plots(plots, alone)
            first, *rest = conclusion(outcome, plots.measure, self.level, plots.design)
            sentences = [f"{plots.measure.name.capitalize()}: {first[0].lower()}{first[1:]}", *rest]
        else:
            outcome, (one,) = Outcome(Family(group.name, "", alone), reason="There is one group."), alone
            sentences = [f"The {plots.measure.name} averages {plots.measure.show(one.mean)} over the plots."]
        return FigureComparison(plots, outcome, sentences, self._notes(key, int((~known).sum())))

    def _notes(self, key: str, lacking: int) -> list[str]:
        notes = []
        if lacking:
            why = "the first or the last date" + ("" if key == "area" else ", never rise above 0, or fall")
            notes.append(f"Plots that lack {why} have no such figure: {lacking:,} here.")
        if self.series.from_first_date and key != "area":
            notes.append("Times run from the first date, since the table does not say when the trial began.")
        return notes

    def to_dict(self) -> dict[str, Any]:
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
        figures = {key: self.compared(key).to_dict() for key in self.figures}
        rows = [dict(zip(plots, row, strict=True)) for row in zip(*plots.values(), strict=True)]
        return own | jsonable({"curves": curves, "plots": rows}) | {"figures": figures}


def _means_at(trial: Trial, level: float, pairs: str | None) -> list[Mean]:
    whole = trial.plots
    design, names = whole.design, whole.design.group.levels
    plots = Plots(whole.y / whole.n, design, Measure(), level, None, pairs or "scaled")
    if len(names) > 1:
        with suppress(NoTestError):
            means = means_of(overall_test(replace(plots, scaled=Scaled.of(whole)))[1].model, design)
            rows = [(means.values[at], *means.interval(np.array([at]), level)) for at in range(len(names))]
            return [
                Mean(name, mean, (low, high))
                for name, (mean, low, high) in zip(names, np.clip(rows, 0, 1), strict=True)
            ]
    own = (overall_proportion(rows, level) for rows in whole.by_group())
    return [Mean(name, one.estimate, one.interval) for name, one in zip(names, own, strict=True)]


def _filled(times: Floats, shares: Floats) -> Floats:
    """A missed date between two others lies on the line that joins them."""
    filled = shares.copy()
    for row in np.flatnonzero(np.isnan(shares).any(1)).tolist():
        known = ~np.isnan(shares[row])
        filled[row] = np.interp(times, times[known], shares[row, known], nan, nan)
    return filled


def _half_times(times: Floats, shares: Floats, final: Floats) -> Floats:
    """By a straight line between the dates on either side, from nothing at time 0."""
    times, shares = np.r_[0, times], np.column_stack([np.zeros(len(shares)), shares])
    after = np.maximum((shares >= final[:, None] / 2 - 1e-12).argmax(1), 1)
    low, high = (shares[np.arange(len(shares)), at] for at in (after - 1, after))
    return times[after - 1] + (final / 2 - low) / np.where(high > low, high - low, nan) * (
        times[after] - times[after - 1]
    )
