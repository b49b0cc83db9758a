"""Values and tables as R code. A label or a heading is only ever written in a string or a comment."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import isfinite, isnan
from typing import Any

import numpy as np

from cbcore import numerals, text
from cbcore.design.factor import Factor, count_of
from cbcore.intake.column_roles import UNUSED
from cbcore.intake.dataset import Dataset
from cbcore.intake.tidy import tags_of
from cbcore.model.arrays import Ints
from cbcore.spec.spec import EACH_LAST

_WIDTH = 100
# R's reserved words, the columns that emmeans makes, and the script's own.
_TAKEN = """if else repeat while function for in next break prob response emmean df contrast estimate null
    y n x area area_time mean_time dose_amount merged
    group_id block_id column_id site_id beside_id plot_id main_plot_id"""


def string(label: str) -> str:
    def escaped(char: str) -> str:
        if char in '\\"':
            return f"\\{char}"
        return char if char.isprintable() else f"\\U{{{ord(char) or 0xFFFD:x}}}"  # R has no string with a NUL

    return f'"{"".join(map(escaped, label))}"'


def comment(words: str) -> str:
    on_one_line = "".join(char if char.isprintable() else " " for char in words)
    return textwrap.fill(on_one_line, _WIDTH, initial_indent="# ", subsequent_indent="# ")


def literal(value: Any) -> str:
    if isinstance(value, str):
        return string(value)
    if isfinite(value):
        return f"{value:.12g}"
    return "NA" if isnan(value) else f"{value:F}".title()


def vector(values: Iterable[Any], indent: int = 4) -> str:
    lines = [""]
    for item in map(literal, values):
        if len(lines[-1]) + len(item) > _WIDTH - 2 * indent:
            lines.append("")
        lines[-1] += f"{item}, "
    return "c(" + f"\n{' ' * indent}".join(line.rstrip() for line in lines).rstrip(",") + ")"


def data_frame(columns: Mapping[str, Iterable[Any]]) -> str:
    return "data.frame(\n" + ",\n".join(f"  {name} = {vector(values)}" for name, values in columns.items()) + "\n)"


def heading(title: str) -> str:
    return f'cat("\\n", {string(title)}, "\\n", sep = "")'


def rounded(p_value: float) -> float:
    return float(f"{p_value:.4g}")


class RData:
    """The table as read, under names that R's formulas accept. The count is y, and its n is n."""

    def __init__(self, dataset: Dataset) -> None:
        frame, series = replace(dataset, responses=()).to_frame(), dataset.series
        self.design = series.design if series else dataset.design
        self.unit, self.date = np.nonzero(series.scored if series else np.ones((len(frame), 1)))  # of each row
        # Of the units, at each one's last count. One that was lost has none.
        self.is_analysed = (
            series.scored[:, -1] | series.finished if series and series.finished is not None else slice(None)
        )
        self.names: dict[str, str] = {}  # by heading
        self.tagged: dict[str, str] = {}  # the name of a column with each tag
        self.columns: dict[str, list[Any]] = {}
        for heading, tags in tags_of(frame).items():
            name = {"count": "y", "n": "n"}.get(tags[0]) or self._free_name(heading, tags[0])
            cells = frame[heading].tolist()
            self.names[heading], self.tagged[tags[0]] = name, name
            self.columns[name] = _covariate(cells) if tags[0] == UNUSED else cells
        self.is_measured = dataset.amounts is not None
        if dataset.amounts is not None:
            self.columns |= {"y": dataset.amounts.tolist(), "n": [1] * len(frame)}

    def _free_name(self, heading: str, tag: str) -> str:
        name = re.sub(r"[^a-z0-9]+", "_", text.folded(heading)).strip("_")[:30]
        name = name if name[:1].isalpha() else tag
        while name in self.columns or name in _TAKEN.split():
            name += "_"
        return name

    def column_for(self, codes: Ints | None, name: str, labels: Iterable[str] | None = None) -> list[str]:
        """The one column that tells these classes of units apart, added if need be. None, if there is one class."""
        if codes is None or not codes.any():
            return []
        for factor in self._factors():
            if np.array_equal(factor.codes, codes) and labels in (None, factor.levels):
                return [self.names[factor.name]]
        labels = labels or map(str, range(1, count_of(codes) + 1))
        self.columns[name] = np.array(list(labels), dtype=object)[codes[self.unit]].tolist()
        return [name]

    def group_column(self) -> list[str]:
        group = self.design.group
        return self.column_for(group.codes, "group_id", group.levels)

    def blocking_columns(self) -> list[str]:
        return [*self.column_for(self.design.block, "block_id"), *self.column_for(self.design.column, "column_id")]

    def units(self) -> str:
        """Code for the rows that are analysed, with one for each unit."""
        design = self.design
        if design.dates and design.date == EACH_LAST:
            last = np.bincount(self.unit).cumsum()[self.is_analysed]
            return f"droplevels(d[{vector(last.tolist())}, ])  # each unit's last count"
        if design.dates and design.date:
            return f"droplevels(d[d${self.tagged['date']} == {string(design.date)}, ])  # the date analysed"
        if design.weights is not None:
            return f"d[rep(seq_len(nrow(d)), d${self.tagged['frequency']}), ]  # a row for each unit"
        return "d"

    def plots(self, kept: Sequence[str]) -> str:
        """Code that makes `plots`, with a row for each independent replicate and the columns `kept`."""
        design, rows = self.design, self.units()
        if design.plot is None:
            return f"plots <- {rows}"
        by = " + ".join(dict.fromkeys([*kept, *self.column_for(design.plot, "plot_id")])) or "1"
        return f"plots <- {rows}\nplots <- aggregate(cbind(y, n) ~ {by}, plots, sum)  # subsamples are not replicates"

    def _factors(self) -> Iterator[Factor]:
        design = self.design
        blocks = design.block_labels, design.column_labels
        return filter(None, (*design.treatments, *blocks, *design.sites, *design.plot_labels))

    def code(self) -> str:
        numbers = "The measurement is y, and n is 1." if self.is_measured else "The count is y, out of n."
        renamed = [f"#   {name} is {string(heading)}\n" for heading, name in self.names.items() if name != heading]
        return (
            f"# The data as read, with a row for each unit{' and date' if self.design.dates else ''}. "
            f"{numbers}\n{''.join(renamed)}d <- {data_frame(self.columns)}\n"
            "d[] <- lapply(d, function(column) if (is.character(column)) factor(column, unique(column)) else column)"
        )


def _covariate(cells: list[Any]) -> list[Any]:
    """Numbers, if every filled cell is one. A column of forms like 1.200 alone could mean two things, so stays text."""
    filled = {str(cell) for cell in cells} - {"", "NA"}
    marks = set(filter(None, map(numerals.decimal_mark, filled)))
    is_clear = len(marks) == 1 or not (marks or any(map(numerals.doubtful_mark, filled)))
    if not is_clear or not all(map(text.is_plain_number, filled)):
        return cells
    return [float(str(cell).replace(",", ".")) if str(cell) in filled else np.nan for cell in cells]
