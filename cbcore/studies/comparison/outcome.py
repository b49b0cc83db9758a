"""Compare one figure a plot across any design. Every comparison goes through `compare_plots`."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import compress
from math import inf, nan
from typing import Any, Protocol

import numpy as np
from scipy.special import exprel, stdtrit

from cbcore import text
from cbcore.design.design import Design
from cbcore.design.direction import ASSUMED
from cbcore.design.trial import Trial
from cbcore.jsonable import jsonable
from cbcore.lazy import lazy
from cbcore.model.arrays import Floats, Interval, Ints
from cbcore.studies.comparison.anova import Anova, NoTestError, NoVariationError, anova
from cbcore.studies.comparison.classical import DEFAULT, classical_pairs, method_of
from cbcore.studies.comparison.control import VersusControl, abbott, from_control
from cbcore.studies.comparison.factorial import (
    FlatLevel,
    Term,
    extra_group,
    flat_levels,
    slices,
    term_tests,
    tested_factors,
)
from cbcore.studies.comparison.means import Means, means_of
from cbcore.studies.comparison.pairwise import Differences, Pair, every_pair, named_pairs
from cbcore.studies.comparison.plot_models import Errors, Model, Plain, Scaled
from cbcore.studies.comparison.separation import exact_differences, exact_p_value, separated_values
from cbcore.studies.comparison.sites import across_sites

_MOST_SITES = 30
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Measure:
    """What is compared, and how it reads."""

    name: str = "proportion"
    is_share: bool = True
    least: float = 0.0  # below which no mean or interval can lie

    def places(self, mean: "Mean") -> int:
        """Of a figure that is not a share: three digits or more, and enough to show its interval's width."""
        size, width = abs(mean.mean), mean.interval[1] - mean.interval[0]
        return text.places_for(min(size / 100, width / 10) if width > 0 else size / 100)

    def show_mean(self, mean: "Mean") -> str:
        """The one figure that a group has, in sentences as in tables."""
        if self.is_share:
            return text.percent_within(mean.mean, mean.interval)
        return text.number(mean.mean, self.places(mean))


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
    # Of a classical analysis, on the scale analysed. They are nan where they differ between the means.
    standard_error: float = nan
    critical_difference: float = nan  # the HSD or LSD

    @property
    def ends(self) -> tuple[Mean, Mean]:
        """The lowest and the highest. Ties go by name, so that the order of the rows does not matter."""
        ordered = sorted(self.means, key=lambda one: (round(one.mean, 9), one.name))
        return ordered[0], ordered[-1]

    @lazy
    def has_difference(self) -> bool:
        return any(pair.differs for pair in self.pairs)

    def level_with(self, way: str) -> list[str]:
        """The names of the highest ("higher") or the lowest, and then of those that do not clearly differ from it."""
        end, sign = self.ends[way == "higher"], -1 if way == "higher" else 1
        alike = {end.name} | {one.name for one in self.means if round(one.mean - end.mean, 9) == 0}
        own = (pair for pair in self.pairs if not pair.differs and end.name in (pair.first, pair.second))
        alike |= {name for pair in own for name in (pair.first, pair.second)}
        ordered = sorted(self.means, key=lambda one: (one is not end, sign * round(one.mean, 9), one.name))
        return [one.name for one in ordered if one.name in alike] if self.pairs else []

    def to_dict(self, pairs: bool = True) -> dict[str, Any]:
        found: dict[str, Any] = {"factor": self.factor, "within": self.within, "means": self.means}
        found |= {"standard_error": self.standard_error, "critical_difference": self.critical_difference}
        return jsonable(found | {"pairs": self.pairs} if pairs else found)


@dataclass(frozen=True, eq=False)
class Outcome:
    groups: Family
    method: str = "none"  # one of PAIRS, or "exact"
    f: float = nan
    df: tuple[int, int] | None = None
    p_value: float = nan
    terms: list[Term] = field(default_factory=list)
    families: list[Family] = field(default_factory=list)  # of a factorial
    by_site: list[Family] = field(default_factory=list)
    versus_control: list[VersusControl] = field(default_factory=list)
    good: str | None = None  # the direction of the efficacy
    reason: str | None = None  # why there is no test
    across_sites: Anova | None = None  # the groups against their variation from site to site
    unadjusted: tuple[str, ...] = ()  # the groups whose means could not be adjusted for blocks
    beside: bool = False  # each family ends in a control that stands beside the factorial
    flat: Sequence[FlatLevel] = ()  # levels that no other factor is averaged over

    def sites_disagree(self, alpha: float) -> bool:
        return any(term.with_sites and term.p_value < alpha for term in self.terms)

    def to_dict(self, pairs: bool = True) -> dict[str, Any]:
        keys = "p_value f df method terms families by_site versus_control good across_sites"
        found = {key: getattr(self, key) for key in keys.split()}
        found |= {key: [family.to_dict(pairs) for family in found[key]] for key in ("families", "by_site")}
        found |= {"top": self.groups.level_with("higher"), "bottom": self.groups.level_with("lower")}
        groups = self.groups.to_dict(pairs)
        return jsonable(found) | {"groups": groups["means"]} | ({"pairs": groups["pairs"]} if pairs else {})


@dataclass(frozen=True, eq=False)
class Plots:
    """A figure for each plot of a design. Counts, and figures that vary as counts do, have a `scaled` model."""

    values: Floats
    design: Design
    measure: Measure
    level: float
    scaled: Scaled | None = None
    pairs: str = "tukey"
    whole: float = 1.0  # the figure that a share of 1 stands for in that model
    precision: Floats | None = None  # one over each plot's variance, where some rest on less than others'
    log_offset: float | None = None  # if log(figure + this) is what is analysed, as for a time
    is_arcsine: bool = False  # arcsin √figure is what is analysed, in degrees
    is_classical: bool = False  # its owner chose the classical analysis, which is then exactly as R computes it

    @classmethod
    def of_counts(cls, plots: Trial, level: float, pairs: str | None, transform: str | None) -> "Plots":
        method = method_of(pairs, transform)
        counts = cls(plots.y / plots.n, plots.design, Measure(), level, Scaled.of(plots), method)
        return replace(counts, is_arcsine=transform == "arcsine", is_classical=method != DEFAULT)

    @lazy
    def plain(self) -> Plain:
        """For the F tests. Proportions take the weights that their means have, except in a classical analysis."""
        if self.is_arcsine:
            return Plain(np.degrees(np.arcsin(np.sqrt(self.values))), self.design.w)
        values = self.values if self.log_offset is None else np.log(self.values + self.log_offset)
        if self.precision is not None:
            return Plain(values, self.design.w, self.precision, least=1.0)
        if self.scaled and self.pairs == DEFAULT:
            return Plain(values, self.design.w, self.scaled.size / self.scaled.size.mean())
        return Plain(values, self.design.w)

    @property
    def model(self) -> Model:
        return self.scaled if self.scaled and self.pairs == DEFAULT else self.plain

    @property
    def unit(self) -> float:
        """Of the model's means."""
        return self.whole if isinstance(self.model, Scaled) else 1.0

    @property
    def has_no_residual(self) -> bool:
        return self.plain.residual(self.design.group.codes, *self.design.blocking).value == 0

    @property
    def is_empty(self) -> bool:
        return bool(np.isnan(self.values).all())

    @property
    def limit(self) -> float:
        return 1.0 if self.measure.is_share else inf

    def replicates(self) -> list[int]:
        return np.bincount(self.design.group.codes, self.design.w).astype(np.int64).tolist()

    def pooled(self) -> "Plots":
        """As one group."""
        return replace(self, design=replace(self.design, treatments=(), doses=None, order={}))

    def take(self, rows: Ints) -> "Plots":
        scaled = self.scaled and Scaled(self.scaled.shares[rows], self.scaled.w[rows], self.scaled.size[rows])
        precision = None if self.precision is None else self.precision[rows]
        return replace(
            self, values=self.values[rows], design=self.design.take(rows), scaled=scaled, precision=precision
        )

    def family(self, means: Means, factor: str, within: str, names: list[str], sets: Ints, families: int = 1) -> Family:
        """The default's letters share their risk between a factor's `families`. A classical test's do not."""
        values = means.values[sets].mean(1)
        ends = self.as_figures(np.array([means.interval(groups, self.level) for groups in sets]))
        first, second = np.triu_indices(len(sets), 1)
        if self.is_classical:
            found = classical_pairs(self.pairs, means, sets, self.level)
        else:
            found = every_pair(means, sets, self.level, families)
        shown = self.as_differences(found, values[first], values[second])
        family = self.lettered(factor, within, names, self.as_figures(values), ends.tolist(), shown)
        if not self.is_classical:
            return family
        errors = np.array([means.standard_error(np.unique(groups)) for groups in sets])
        return replace(family, standard_error=_common(errors), critical_difference=_common(found.margin))

    def as_figures(self, values: Floats) -> Floats:
        """From the model's scale. The mean of some logs becomes their geometric mean."""
        if self.is_arcsine:
            return np.sin(np.radians(values.clip(0, 90))) ** 2
        return self.unit * values if self.log_offset is None else np.exp(values) - self.log_offset

    def as_differences(self, found: Differences, first: Floats, second: Floats) -> Differences:
        """From those between two arrays of the model's means. An interval in degrees has no counterpart."""
        if self.is_arcsine:
            return replace(found, size=self.as_figures(first) - self.as_figures(second), margin=nan * found.margin)
        return found.times(self.unit if self.log_offset is None else np.exp(second) * exprel(first - second))

    def lettered(
        self, factor: str, within: str, names: list[str], values: Floats, intervals: list[Interval], found: Differences
    ) -> Family:
        pairs, letters = named_pairs(found, names, values, self.limit)
        shown = np.column_stack([values, intervals]).clip(self.measure.least, self.limit).tolist()
        entries = zip(names, shown, letters or [""] * len(names), strict=True)
        return Family(factor, within, [Mean(name, row[0], (row[1], row[2]), own) for name, row, own in entries], pairs)


def _common(values: Floats) -> float:
    return float(values[0]) if np.ptp(values) <= _ROUNDING * values[0] else nan


class Compared(Protocol):
    """What the tables and charts need of a comparison, whatever it measures."""

    @property
    def plots(self) -> Plots: ...
    @property
    def outcome(self) -> Outcome: ...
    @property
    def answer(self) -> Sequence[str]: ...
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
    least = plots.measure.least
    return [Mean(name or "All", mean, (max(mean - margin, least), mean + margin)) for name, mean, margin in rows]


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


def overall_test(plots: Plots) -> tuple[Anova, Plots]:
    """And the plots as they are to be compared. Counts that agree exactly still vary as independent trials do."""
    design, scaled = plots.design, plots.scaled
    try:
        plain = plots.plain
        return anova(plain.values, design.w, design.group.codes, *design.blocking, precision=plain.precision), plots
    except NoVariationError:
        if scaled is None or not plots.measure.is_share or np.ptp(plots.values) == 0:
            raise
    error = replace(plots.plain.residual(design.group.codes, *design.blocking), value=scaled.least_dispersion(design))
    between = replace(scaled.gain(design.blocking, design.group.codes), df=len(design.group) - 1)
    f, p_value = replace(between, value=float(np.nan_to_num(between.value))).over(replace(error, df=inf))
    by_default = replace(plots, pairs=DEFAULT, is_arcsine=False, is_classical=False)
    return Anova(f, (int(between.df), int(error.df)), p_value), by_default


def _with_errors(plots: Plots) -> Outcome:
    (overall, plots), design, group = overall_test(plots), plots.design, plots.design.group
    means = means_of(plots.model, design, plots.is_classical)
    groups = plots.family(means, group.name, "", list(group.levels), np.arange(len(group))[:, None])
    unadjusted = tuple(compress(group.levels, means.corrections.is_plain)) if means.corrections else ()
    outcome = Outcome(groups, plots.pairs, overall.f, overall.df, overall.p_value, unadjusted=unadjusted)

    factors = tested_factors(design)
    flat = flat_levels(design, plots.scaled.shares) if plots.scaled and factors[1:] and not plots.is_classical else []
    if len(factors) == 1 and not design.site:
        terms = [Term((factors[0].name,), overall.f, overall.df, overall.p_value, ms=overall.ms)]
    else:
        terms = _terms(plots, flat, means.errors if plots.is_classical else None)
    parts = list(slices(design, terms, 1 - plots.level, flat)) if len(factors) > 1 else []
    each = Counter(part.factor for part in parts)
    families = [plots.family(means, one.factor, one.within, one.levels, one.sets, each[one.factor]) for one in parts]
    is_share = plots.measure.is_share
    between_sites = across_sites(plots.values if is_share else plots.plain.values, design, is_share)
    outcome = replace(outcome, terms=terms, families=families, by_site=_by_site(plots), across_sites=between_sites)
    outcome = replace(outcome, beside=bool(parts) and extra_group(design) is not None, flat=flat)
    if plots.is_classical and design.site and design.whole_plot is None:
        between = plots.plain.gain(design.blocking, group.codes)
        f, p_value = between.over(means.errors.sub)
        outcome = replace(outcome, f=f, df=(int(between.df), int(means.errors.sub.df)), p_value=p_value)
    if design.whole_plot is not None:
        # No one error serves all the groups, so the smallest P of the terms stands in, allowing for their number.
        own = [term.p_value for term in terms if not term.with_sites and not np.isnan(term.p_value)]
        outcome = replace(outcome, f=nan, df=None, p_value=min([1.0, *(len(own) * p for p in own)]))
    treated, control = design.controls
    if not treated.size:
        return outcome
    found = from_control(means, treated, control, plots.level)
    return _with_control(outcome, plots, plots.as_differences(found, means.values[treated], means.values[control]))


def _terms(plots: Plots, flat: Sequence[FlatLevel], errors: Errors | None = None) -> list[Term]:
    """Nothing can have an effect at a level that is at 0% or 100%, so its plots serve only its own factor's test."""
    on_odds = plots.model if plots.measure.is_share else plots.plain
    terms = term_tests(plots.design, plots.plain, on_odds, errors)
    if not flat:
        return terms
    own = {(level.factor,) for level in flat}
    rest = plots.take(np.flatnonzero(~np.any([level.plots for level in flat], axis=0)))
    others = _terms(rest, ()) if len(rest.design.group) > 1 else []
    return [term for term in terms if term.factors in own] + [term for term in others if term.factors not in own]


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
                own = overall_test(own)[1]
                means = means_of(own.model, own.design, own.is_classical)
                found.append(own.family(means, group.name, name, list(group.levels), np.arange(len(group))[:, None]))
    return found


def _separated(plots: Plots, values: Floats) -> Outcome:
    """For figures that are not counts, which have no least variance to fall back on."""
    design, group = plots.design, plots.design.group
    sizes = np.bincount(group.codes, design.w).astype(np.int64)
    p_value = exact_p_value(values, sizes)
    found = exact_differences(values, sizes, *np.triu_indices(len(group), 1), p_value, plots.level)
    groups = plots.lettered(group.name, "", list(group.levels), values, [(nan, nan)] * len(group), found)
    outcome, (treated, control) = Outcome(groups, "exact", p_value=p_value), design.controls
    if not treated.size:
        return outcome
    return _with_control(outcome, plots, exact_differences(values, sizes, treated, control, p_value, plots.level))


def _with_control(outcome: Outcome, plots: Plots, found: Differences) -> Outcome:
    means, (treated, control) = outcome.groups.means, plots.design.controls
    good = (plots.design.good or ASSUMED) if plots.measure.is_share else None
    entries = []
    for ours, theirs, row in zip(treated.tolist(), control.tolist(), found.rows(plots.limit), strict=True):
        one, other = means[ours], means[theirs]
        efficacy = abbott((one.mean, one.interval), (other.mean, other.interval), good) if good else ()
        entries.append(VersusControl(one.name, other.name, *row, *efficacy))
    return replace(outcome, versus_control=entries, good=good)
