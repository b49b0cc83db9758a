"""The table as read when there are several responses: a row for each unit and date that has any of them."""

from dataclasses import replace
from typing import Any

import numpy as np

from cbcore.design.trial import Trial
from cbcore.intake.column_roles import UNUSED
from cbcore.intake.dataset import Dataset
from cbcore.intake.table import unique_name
from cbcore.intake.tidy import setting_tags, tagged, tags_of, tidy_frame
from cbcore.model.arrays import Floats, Ints


def frame_of_responses(dataset: Dataset, units: Dataset, first: Ints) -> Any:
    """`units` are all that have any response. `first` gives each row of the table the first of its unit."""
    import pandas as pd

    grid = _Grid(units, first, dataset.design.date)
    frame = grid.labels(dataset)
    tags = tags_of(frame)
    count, common_n = (next(name for name, own in tags.items() if own[0] == tag) for tag in ("count", "n"))
    numbers = dict(zip((count, common_n), grid.counts(dataset), strict=True))
    own_n = {}
    for one in dataset.responses:
        name = one.name if one.name == dataset.roles.trials else unique_name(one.name, {*tags, *numbers})
        if name == common_n:  # the leading count is out of this one, and may lack some of its rows
            common_n = unique_name("n", {*tags, *numbers})
            numbers[common_n], tags[common_n] = numbers[name], ["n"]
        tags[name] = ["response" if one.by_row is None else "measure", *setting_tags({"good": one.dataset.design.good})]
        if one.by_row is None:
            numbers[name], own_n[name] = grid.counts(one.dataset)
        else:
            numbers[name] = grid.amounts(one.by_row)
    for name, n in own_n.items():
        known = ~np.isnan(n)
        if not (np.abs(numbers[common_n] - n) > 0).any():
            numbers[common_n] = np.where(known, n, numbers[common_n])
            continue
        alike = (other for other in (count, *numbers) if other != name and (numbers[other] == n)[known].all())
        heading = next(alike, None) or unique_name(dataset.roles.out_of.get(name, "n"), {*tags, *numbers})
        numbers.setdefault(heading, n)
        tags.setdefault(heading, [UNUSED])
        tags[name] += setting_tags({"out_of": heading})

    for name, values in numbers.items():
        kind = float if tags[name][0] == "measure" else "Int64"
        frame[name] = pd.Series(values).astype(kind)
    responses = [name for name in numbers if tags[name][0] in ("count", "response", "measure")]
    return tagged(frame[frame[responses].notna().any(axis=1)].reset_index(drop=True), tags)


class _Grid:
    """Every unit at every date, and the place in it of any one response's numbers."""

    def __init__(self, units: Dataset, first: Ints, date: str | None) -> None:
        self.units, self.first, self.rows = units, first, _rows_by_date(units)
        self.dates = {label: at for at, label in enumerate(units.design.dates)}
        self.analysed = self.dates.get(str(date), -1)
        self.unit_of = np.zeros(first.size + 1, dtype=np.int64)  # the last stands for no row
        self.unit_of[self.rows] = np.arange(len(self.rows))[:, None]

    def labels(self, leading: Dataset) -> Any:
        """A frame with the design and the owner's other columns, in which the counts are yet to be put."""
        roles, design = leading.roles, leading.design
        units = self.units.with_design(good=design.good, words=design.words, date=design.date)
        assert units.evidence is not None
        evidence = replace(units.evidence, steady=units.evidence.steady - {*roles.further_columns})
        filled = np.zeros(self.rows.shape)
        counts = replace(units.series, y=filled, n=filled) if units.series else Trial(units.y, units.design)
        return tidy_frame(roles, counts, units.rows, evidence)

    def counts(self, own: Dataset) -> tuple[Floats, Floats]:
        """Its y and n. One that has no dates stands at the date analysed."""
        unit = self.unit_of[self.first[_rows_by_date(own).max(axis=1)]]
        dates = [self.dates[label] for label in own.design.dates] if own.series else [self.analysed]
        y, n = np.full((2, *self.rows.shape), np.nan)
        found = own.series or own
        y[np.ix_(unit, dates)], n[np.ix_(unit, dates)] = (one.reshape(unit.size, -1) for one in (found.y, found.n))
        return y.ravel(), n.ravel()

    def amounts(self, by_row: Floats) -> Floats:
        known = np.flatnonzero(~np.isnan(by_row))
        of_first = np.full(by_row.size + 1, np.nan)
        of_first[self.first[known]] = by_row[known]
        return of_first[self.rows].ravel()


def _rows_by_date(dataset: Dataset) -> Ints:
    """The table's row for each unit and date, or -1."""
    grid = dataset.evidence.series_rows if dataset.evidence else None
    return dataset.rows[:, None] if grid is None else grid
