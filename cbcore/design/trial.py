"""Counts on a design, at one date or at all of them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cbcore.design.controls import guess_control
from cbcore.design.design import Design
from cbcore.design.factor import TIMES, combined, count_of, crossed, factors_from, first_rows
from cbcore.errors import DataError
from cbcore.lazy import lazy
from cbcore.model.arrays import Bools, Floats, Ints
from cbcore.model.sample import Sample, checked_rows, tally


@dataclass(frozen=True, eq=False)
class Trial:
    """A whole experiment, and not one of a unit's n trials. Every row stands for at least one unit."""

    y: Ints
    design: Design

    @classmethod
    def of(cls, y: Ints, design: Design) -> "Trial":
        whole = cls(y, design)
        return whole if design.weights is None or design.weights.all() else whole.take(design.weights > 0)

    @property
    def n(self) -> Ints:
        return self.design.n

    def take(self, rows: Any) -> "Trial":
        return Trial(self.y[rows], self.design.take(rows))

    @lazy
    def plots(self) -> "Trial":
        """The independent replicates: the units of each plot added up."""
        design = self.design
        if design.plot is None:
            return self
        y, n = (np.bincount(design.plot, design.w * values).astype(np.int64) for values in (self.y, self.n))
        return Trial(y, replace(design.take(first_rows(design.plot)), n=n, weights=None, words=design.plot_words))

    def rows(self) -> Sample:
        """Not tallied, so a plot may hold more trials than a unit can."""
        return Sample(self.y, self.n, self.design.w)

    def by_group(self) -> list[Sample]:
        """Each group's rows, not tallied."""
        group, w = self.design.group.codes, self.design.w
        parts = np.split(np.argsort(group, kind="stable"), np.bincount(group).cumsum()[:-1])
        return [Sample(self.y[rows], self.n[rows], w[rows]) for rows in parts]

    def group_tallies(self) -> list[Sample]:
        return [tally(rows.y, rows.n, rows.w) for rows in self.by_group()]


@dataclass(frozen=True, eq=False)
class Series:
    """Totals so far, with a row a unit and a column a date. Both `y` and `n` are nan where a unit was not scored."""

    y: Floats
    n: Floats
    times: Floats  # rising; their place in the order, if the dates are not numbers
    time_unit: str
    design: Design  # of every unit that was ever scored
    from_first_date: bool = False  # calendar dates do not say when the trial began
    finished: Bools | None = None  # the units that lack the last date because their counting was over

    @property
    def scored(self) -> Bools:
        return ~np.isnan(self.y)

    def at(self, date: int) -> Trial:
        rows = self.scored[:, date]
        y, n = (values[rows, date].astype(np.int64) for values in (self.y, self.n))
        return Trial(y, replace(self.design.take(rows), n=n, date=self.design.dates[date]))


def trial_from(
    y: ArrayLike, n: ArrayLike, weights: ArrayLike | None, groups: Any, blocks: Any = None, plots: Any = None
) -> Trial:
    """From a caller's arrays. Of several columns of blocks, the last holds the blocks and the others their sites."""
    counts, trials, frequencies = checked_rows(y, n, weights)
    ground = factors_from(blocks, "block", counts.size)
    design = Design(
        np.broadcast_to(trials, counts.shape).astype(np.int64),
        None if frequencies is None else frequencies.astype(np.int64),
        factors_from(groups, "group", counts.size),
        ground[:-1],
        ground[-1] if ground else None,
        factors_from(plots, "plot", counts.size),
    )
    return Trial.of(counts.astype(np.int64), design)


def with_rows_and_columns(trial: Trial, row: Any, column: Any) -> Trial:
    """A caller's two crossed sets of blocks. Any other blocks hold them."""
    design = trial.design
    if row is None and column is None:
        return trial
    if row is None or column is None or design.weights is not None:
        raise DataError("Give both the rows and the columns, for a table with no weights. One set alone is blocks.")
    rows, columns = (
        combined(factors_from(*one, design.size), design.size) for one in ((row, "row"), (column, "column"))
    )
    return Trial(trial.y, replace(design, replicates=design.block_labels, block_labels=rows, column_labels=columns))


def with_choices(trial: Trial, main_plot: Any, control: Any, good: str | None) -> Trial:
    """A caller's main-plot factor and control. A control that is not named is guessed from its label."""
    design = trial.design
    if isinstance(control, tuple | list):
        control = TIMES.join(map(str, control))
    label = guess_control(design.treatments) if control is None else str(control)
    chosen = replace(_with_main_plot(design, main_plot), control=label, good=good)
    return Trial(trial.y, chosen.checked())


def _with_main_plot(design: Design, main_plot: Any) -> Design:
    if main_plot is None or isinstance(main_plot, str):
        return replace(design, main_plot=main_plot)
    if isinstance(main_plot, int):
        if not 0 <= main_plot < len(design.factors):
            raise DataError(f"The groups have no column {main_plot}, counting from 0.")
        return replace(design, main_plot=design.factors[main_plot])
    labels = combined(factors_from(main_plot, "main plot", design.size), design.size)
    same = [f.name for f in design.treatments if count_of(crossed((labels.codes, f.codes), design.size)) == len(labels)]
    if len(same) != 1:
        raise DataError("The main-plot labels must follow one of the groups' columns, and only one.")
    plot_labels = design.plot_labels if design.block_labels else (*design.plot_labels, labels)
    return replace(design, main_plot=same[0], plot_labels=plot_labels)
