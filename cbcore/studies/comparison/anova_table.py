"""The table of an analysis of variance, in the order of R's, with type II sums of squares."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isnan, nan, sqrt
from typing import Any

import numpy as np

from cbcore.design.factor import TIMES
from cbcore.jsonable import jsonable
from cbcore.studies.comparison.factorial import Term, extra_group, tested_factors
from cbcore.studies.comparison.outcome import Outcome, Plots
from cbcore.studies.comparison.plot_models import Errors, MeanSquare


@dataclass(frozen=True)
class Source:
    """A row of the table. An error has no F, and a score test no sums of squares."""

    name: str
    df: int
    ss: float = nan
    ms: float = nan
    f: float = nan
    p_value: float = nan

    @classmethod
    def of(cls, name: str, square: MeanSquare, error: MeanSquare | None = None) -> "Source":
        test = square.over(error) if error else ()
        return cls(name, int(square.df), square.value * square.df, square.value, *test)

    @classmethod
    def of_term(cls, term: Term) -> "Source":
        return cls(TIMES.join(term.factors), term.df[0], term.ms * term.df[0], term.ms, term.f, term.p_value)


@dataclass(frozen=True)
class AnovaTable:
    """All on the scale analysed. It has no rows where there was no F test."""

    sources: list[Source]
    cv: float = nan  # √(error mean square) / grand mean
    standard_error: float = nan  # of a group's mean
    critical_difference: float = nan

    def to_dict(self) -> dict[str, Any]:
        figures = {key: getattr(self, key) for key in ("cv", "standard_error", "critical_difference")}
        return jsonable({"anova": self.sources} | figures)


def anova_table(plots: Plots, outcome: Outcome) -> AnovaTable:
    if outcome.reason or outcome.method == "exact":
        return AnovaTable([])
    design, plain = plots.design, plots.plain
    errors = Errors.in_design(plain, design, design.group_by_site)
    if errors.sub.df < 1 or errors.sub.value == 0:
        # The tests then rest on another error than this table's.
        overall = [Source(design.group.name, outcome.df[0], f=outcome.f, p_value=outcome.p_value)] if outcome.df else []
        return AnovaTable(overall or list(map(Source.of_term, outcome.terms)))
    on_main = [term for term in outcome.terms if term.error == "main plots"]
    sources = [*_blocking(plots, errors), *map(Source.of_term, on_main)]
    if design.whole_plot is not None:
        sources.append(Source.of("main-plot error", errors.main))
    sources += _extra_group(plots, errors.sub)
    rest = [term for term in outcome.terms if term not in on_main]
    sources += [
        *map(Source.of_term, rest),
        Source.of("error", errors.sub),
        *_other_error(rest, errors.sub, bool(outcome.flat)),
    ]
    # A mean of logs has no true 0.
    mean = float(np.average(plain.values, weights=plain.weights)) if plots.log_offset is None else nan
    cv = sqrt(errors.sub.value) / mean if mean > 0 else nan
    groups = outcome.groups
    return AnovaTable([one for one in sources if one.df > 0], cv, groups.standard_error, groups.critical_difference)


def _blocking(plots: Plots, errors: Errors) -> Iterator[Source]:
    """Each after the treatments and the other set of blocks. In a split-plot they are tested between main plots."""
    design, plain = plots.design, plots.plain
    if design.site:
        yield Source.of(design.site.name, plain.gain([design.group.codes], design.site.codes), errors.main)
    names = ["blocks"] if design.column is None else ["rows", "columns"]
    for name, codes in zip(names, design.blocking, strict=True):
        others = [other for other in design.blocking if other is not codes]
        if codes.any():
            yield Source.of(name, plain.gain([design.group_by_site, *others], codes), errors.main)


def _extra_group(plots: Plots, error: MeanSquare) -> list[Source]:
    """A control beside a factorial is taken out first."""
    design = plots.design
    beside = extra_group(design) if len(tested_factors(design)) > 1 else None
    if beside is None:
        return []
    square = plots.plain.gain(design.finest_blocking, (design.group.codes == beside) * 1)
    return [Source.of(f"{design.group.levels[beside]} against the rest", square, error)]


def _other_error(terms: list[Term], error: MeanSquare, has_flat_levels: bool) -> list[Source]:
    """The default leaves out another factor's levels at 0% or 100%, and leaves in the interactions with sites."""
    own = [term for term in terms if term.df[1] != error.df and not isnan(term.ms) and term.f > 0][:1]
    name = "error without levels at 0% or 100%" if has_flat_levels else "error and interactions with sites"
    return [Source.of(name, MeanSquare(term.ms / term.f, term.df[1])) for term in own]
