"""Compare one figure a plot across any design. Every comparison goes through `compare_plots`."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import inf, nan
from typing import Any, Protocol

import numpy as np
from scipy.special import ndtri, stdtrit

from cbcore import text
from cbcore.design.design import Design
from cbcore.inference.proportion import wilson
from cbcore.jsonable import jsonable
from cbcore.model.arrays import Floats, Interval, Ints
from cbcore.studies.comparison.anova import NoTestError, NoVariationError, anova
from cbcore.studies.comparison.control import VersusControl, abbott, from_control
from cbcore.studies.comparison.factorial import Term, slices, term_tests, tested_factors
from cbcore.studies.comparison.means import Means, means_of
from cbcore.studies.comparison.pairwise import Differences, Pair, every_pair, named_pairs
from cbcore.studies.comparison.plot_models import Model, Plain, Scaled
from cbcore.studies.comparison.separation import exact_differences, exact_p_value, separated_values

_MOST_SITES = 30


@dataclass(frozen=True)
class Measure:
    """What is compared, and how it reads."""

    name: str = "proportion"
    is_share: bool = True

    def show(self, value: float, places: int = 0) -> str:
        return text.percent(value, places) if self.is_share else text.number(value, places + 1)


@dataclass(frozen=True)
class Mean:
    name: str
    mean: float
    interval: Interval
    letters: str = ""


@dataclass(frozen=True)
class Family:
    """Means that are compared with each other. Letters mean nothing from one family to another."""

    factor: str
    within: str  # the levels of other factors, or the site, that they share
    means: list[Mean]
    pairs: list[Pair] = field(default_factory=list, repr=False)


@dataclass(frozen=True, eq=False)
class Outcome:
    groups: Family
    method: str = "none"  # "scaled", "tukey" or "exact"
    f: float = nan
    df: tuple[int, int] | None = None
    p_value: float = nan
    terms: list[Term] = field(default_factory=list)
    families: list[Family] = field(default_factory=list)  # of a factorial
    by_site: list[Family] = field(default_factory=list)
    versus_control: list[VersusControl] = field(default_factory=list)
    good: str | None = None  # the direction of the efficacy
    reason: str | None = None  # why there is no test

    def to_dict(self) -> dict[str, Any]:
        keys = ("p_value", "f", "df", "method", "terms", "families", "by_site", "versus_control", "good")
        return jsonable(
            {key: getattr(self, key) for key in keys} | {"groups": self.groups.means, "pairs": self.groups.pairs}
        )


@dataclass(frozen=True, eq=False)
class Plots:
    """A figure for each plot of a design. Counts also have their `scaled` model."""

    values: Floats
    design: Design
    measure: Measure
    level: float
    scaled: Scaled | None = None
    pairs: str = "tukey"

    @property
    def plain(self) -> Plain:
        return Plain(self.values, self.design.w)

    @property
    def model(self) -> Model:
        return self.scaled if self.scaled and self.pairs != "tukey" else self.plain

    @property
    def limit(self) -> float:
        return 1.0 if self.measure.is_share else inf

    def replicates(self) -> list[int]:
        return np.bincount(self.design.group.codes, self.design.w).astype(np.int64).tolist()

    def take(self, rows: Ints) -> "Plots":
        scaled = self.scaled and Scaled(self.scaled.shares[rows], self.scaled.w[rows], self.scaled.size[rows])
        return replace(self, values=self.values[rows], design=self.design.take(rows), scaled=scaled)

    def family(self, means: Means, factor: str, within: str, names: list[str], sets: Ints) -> Family:
        values = means.values[sets].mean(1)
        intervals = [means.interval(groups, self.level) for groups in sets]
        return self.lettered(factor, within, names, values, intervals, every_pair(means, sets, self.level))

    def lettered(
        self, factor: str, within: str, names: list[str], values: Floats, intervals: list[Interval], found: Differences
    ) -> Family:
        pairs, letters = named_pairs(found, names, values, self.limit)
        shown = np.column_stack([values, intervals]).clip(0, self.limit).tolist()
        entries = zip(names, shown, letters or [""] * len(names), strict=True)
        return Family(factor, within, [Mean(name, row[0], (row[1], row[2]), own) for name, row, own in entries], pairs)


class Compared(Protocol):
    """What the tables and charts need of a comparison, whatever it measures."""

    @property
    def plots(self) -> Plots: ...
    @property
    def outcome(self) -> Outcome: ...
    @property
    def sentences(self) -> Sequence[str]: ...
    @property
    def notes(self) -> list[str]: ...


def own_means(plots: Plots) -> list[Mean]:
    """Each group's plain mean, with a t interval from its own plots."""
    group, w = plots.design.group, plots.design.w
    sizes = np.bincount(group.codes, w)
    means = np.bincount(group.codes, w * plots.values) / sizes
    df = np.where(sizes > 1, sizes - 1, nan)
    errors = np.sqrt(np.bincount(group.codes, w * (plots.values - means[group.codes]) ** 2) / df / sizes)
    rows = zip(group.levels, means.tolist(), (stdtrit(df, (1 + plots.level) / 2) * errors).tolist(), strict=True)
    return [Mean(name or "All", mean, (max(mean - margin, 0.0), mean + margin)) for name, mean, margin in rows]


def compare_plots(plots: Plots, alone: list[Mean]) -> Outcome:
    """`alone` is what each group's own plots show. It stands where the whole trial gives no error to draw on."""
    design = plots.design
    try:
        try:
            return _with_errors(plots)
        except NoVariationError:
            if (values := separated_values(plots.values, design.group.codes)) is None:
                raise
            return _separated(plots, values)
    except NoTestError as reason:
        return Outcome(Family(design.group.name, "", alone), reason=str(reason))


def _with_errors(plots: Plots) -> Outcome:
    design, group = plots.design, plots.design.group
    overall = anova(plots.values, design.w, group.codes, design.block)
    try:
        means, method = means_of(plots.model, design), plots.pairs
    except NoTestError:
        means, method = means_of(plots.plain, design), "tukey"
    groups = plots.family(means, group.name, "", list(group.levels), np.arange(len(group))[:, None])
    outcome = Outcome(groups, method, overall.f, overall.df, overall.p_value)

    factors = tested_factors(design)
    if len(factors) == 1 and not design.site:
        terms = [Term((factors[0].name,), overall.f, overall.df, overall.p_value)]
    else:
        plain = plots.plain
        terms = term_tests(design, plain, plots.scaled or plain)
    parts = slices(design, terms, 1 - plots.level) if len(factors) > 1 else ()
    families = [plots.family(means, part.factor, part.within, part.levels, part.sets) for part in parts]
    outcome = replace(outcome, terms=terms, families=families, by_site=_by_site(plots))
    if design.whole_plot is not None:
        # No one error serves all the groups, so the smallest P of the terms stands in, allowing for their number.
        own = [term.p_value for term in terms if not term.with_sites and not np.isnan(term.p_value)]
        outcome = replace(outcome, f=nan, df=None, p_value=min([1.0, *(len(own) * p for p in own)]))
    treated, control = design.controls
    return (
        _with_control(outcome, plots, from_control(means, treated, control, plots.level)) if treated.size else outcome
    )


def _by_site(plots: Plots) -> list[Family]:
    """Each site that can stand on its own errors."""
    site, found = plots.design.site, []
    if site is None or len(site) > _MOST_SITES:
        return []
    for code, name in enumerate(site.levels):
        own = plots.take(np.flatnonzero(site.codes == code))
        group = own.design.group
        if len(group) > 1:
            with suppress(NoTestError):
                anova(own.values, own.design.w, group.codes, own.design.block)
                means = means_of(own.model, own.design)
                found.append(own.family(means, group.name, name, list(group.levels), np.arange(len(group))[:, None]))
    return found


def _separated(plots: Plots, values: Floats) -> Outcome:
    design, group = plots.design, plots.design.group
    sizes = np.bincount(group.codes, design.w).astype(np.int64)
    p_value = exact_p_value(values, sizes)
    found = exact_differences(values, sizes, *np.triu_indices(len(group), 1), p_value, plots.level)
    # Nothing shows how the trials of a plot vary, so each plot counts as one.
    quantile, each = float(ndtri((1 + plots.level) / 2)), zip(values.tolist(), sizes.tolist(), strict=True)
    intervals = [wilson(value, size, quantile) if plots.measure.is_share else (nan, nan) for value, size in each]
    groups = plots.lettered(group.name, "", list(group.levels), values, intervals, found)
    outcome, (treated, control) = Outcome(groups, "exact", p_value=p_value), design.controls
    if not treated.size:
        return outcome
    return _with_control(outcome, plots, exact_differences(values, sizes, treated, control, p_value, plots.level))


def _with_control(outcome: Outcome, plots: Plots, found: Differences) -> Outcome:
    means, (treated, control) = outcome.groups.means, plots.design.controls
    good = (plots.design.good or ("lower" if found.size.sum() < 0 else "higher")) if plots.measure.is_share else None
    entries = []
    for ours, theirs, row in zip(treated.tolist(), control.tolist(), found.rows(plots.limit), strict=True):
        one, other = means[ours], means[theirs]
        efficacy = abbott((one.mean, one.interval), (other.mean, other.interval), good) if good else ()
        entries.append(VersusControl(one.name, other.name, *row, *efficacy))
    return replace(outcome, versus_control=entries, good=good)
