"""The tables of a comparison."""

from dataclasses import replace
from math import isnan, nan

from cbcore import text
from cbcore.design.design import Design
from cbcore.model.arrays import Interval
from cbcore.report.shown.anova_sheets import against_letters, letters_foot
from cbcore.report.shown.parts import joined
from cbcore.report.shown.sheet import (
    Cell,
    LazyRows,
    Rounded,
    Row,
    Sheet,
    number,
    p_value,
    percent,
    percent_span,
    share,
    span,
    whole,
)
from cbcore.studies.comparison import Comparison, Group
from cbcore.studies.comparison.control import VersusControl
from cbcore.studies.comparison.outcome import Compared, Family, Mean, Measure
from cbcore.studies.comparison.pairwise import Pair
from cbcore.studies.comparison.ranking import in_order, shown_order


def _mean(one: Mean, measure: Measure) -> tuple[Rounded, Rounded]:
    if measure.is_share:
        return percent(one.mean, one.interval), percent_span(one.interval)
    return Rounded(one.mean, measure.show_mean(one)), _span(one.interval, 1, measure.places(one))


def _span(interval: Interval, scale: float, places: int) -> Rounded:
    low, high = (scale * end for end in interval)
    shown = text.NOT_AVAILABLE if isnan(high) else f"{text.number(low, places)} to {text.number(high, places)}"
    return Rounded((low, high), shown)


def groups(comparison: Compared) -> Sheet:
    """The table shows one figure a group. Its CSV also has the plain proportion, with the interval of its own plots."""
    if not isinstance(comparison, Comparison):
        return _means(comparison)
    level = text.level(comparison.level)
    columns = (
        "Group",
        "Units",
        "Proportion",
        f"{level} interval",
        "Letters",
        "Mean compared",
        f"{level} interval of the mean",
    )
    rows: list[tuple[Cell, ...]] = []
    for group, mean in zip(comparison.groups, comparison.outcome.groups.means, strict=True):
        own = share(group.proportion.estimate), span(group.proportion.interval)
        rows.append((group.name, whole(group.units), *own, group.letters, *_mean(mean, Measure())))
    width = len(columns) if comparison.pairs else 4
    about = (
        "Each group's plain proportion, with an interval from its own plots alone. That interval does not go with the "
        "letters: means.csv has the one that does."
    )
    saved = Sheet("Groups", columns[:width], [row[:width] for row in rows], about=about)
    return replace(_means(comparison), saved=saved)


def _means(compared: Compared) -> Sheet:
    outcome, plots = compared.outcome, compared.plots
    counts = plots.replicates()
    rows: list[tuple[Cell, ...]] = [
        (one.name, whole(count), *_mean(one, plots.measure), one.letters)
        for one, count in zip(outcome.groups.means, counts, strict=True)
    ]
    columns = ("Group", "Plots", "Mean", f"{text.level(plots.level)} interval", "Letters")
    width = 5 if outcome.groups.pairs else 4
    saved = Sheet("Groups", columns[:width], [row[:width] for row in rows])
    nouns = plots.design.group_noun, plots.design.words.plots
    shown = [_shortened(saved.rows[at], compared) for at in shown_order(plots.design, outcome.groups.means)]
    sheet = Sheet("Groups", (*map(str.capitalize, nouns), *columns[2:width]), shown, saved)
    if not outcome.groups.pairs:
        return sheet
    return replace(
        sheet, has_letters=True, foot=joined(letters_foot(compared, [outcome.groups]), against_letters(compared))
    )


def _shortened(row: Row, compared: Compared) -> Row:
    return compared.plots.design.short_names.get(str(row[0]), row[0]), *row[1:]


def means_in_order(family: Family, design: Design) -> list[Mean]:
    return [family.means[at] for at in in_order(design, family.factor, [one.name for one in family.means])]


def families(compared: Compared, by_site: bool = False) -> list[Sheet]:
    """A table for each factor, with its families one under another."""
    plots, found = compared.plots, compared.outcome.by_site if by_site else compared.outcome.families
    sheets = []
    for factor in dict.fromkeys(family.factor for family in found):
        own = [family for family in found if family.factor == factor]
        rows: list[tuple[Cell, ...]] = [
            (family.within, one.name, *_mean(one, plots.measure), one.letters)
            for family in own
            for one in means_in_order(family, plots.design)
        ]
        columns = ("Within", "Level", "Mean", f"{text.level(plots.level)} interval", "Letters")
        skip = 0 if own[0].within else 1
        title = "Means at each site" if by_site else f"Means of {factor}"
        sheet = Sheet(title, columns[skip:], [row[skip:] for row in rows])
        sheets.append(replace(sheet, has_letters=True, foot=letters_foot(compared, own)))
    return sheets


def terms(compared: Compared) -> Sheet:
    found = compared.outcome.terms
    rows: list[tuple[Cell, ...]] = [
        (
            " × ".join(term.factors),
            number(term.f),
            whole(term.df[0]),
            whole(term.df[1]),
            p_value(term.p_value),
            "Odds" if term.on_odds else text.capitalised(compared.plots.measure.name),
            term.error.capitalize(),
        )
        for term in found
    ]
    columns = ("Term", "F", "df", "Error df", "P value", "Judged on", "Error between")
    width = 7 if compared.plots.design.whole_plot is not None else 6
    return Sheet("Terms", columns[:width], [row[:width] for row in rows])


def _difference_columns(compared: Compared, of_pairs: bool = True) -> tuple[str, ...]:
    level = text.level(compared.plots.level)
    difference = "Difference, % points" if compared.plots.measure.is_share else "Difference"
    return (
        "Group",
        "Against",
        difference,
        f"{'' if of_pairs and compared.outcome.method == 'lsd' else 'Simultaneous '}{level} interval",
        "P value",
        "Differ",
    )


def _difference(pair: Pair | VersusControl, measure: Measure) -> tuple[Cell, ...]:
    scale, places = (
        (100, 1) if measure.is_share else (1, max(2, text.places_for((pair.interval[1] - pair.interval[0]) / 10)))
    )
    size = number(scale * pair.difference, places)
    return size, _span(pair.interval, scale, places), p_value(pair.p_value), "Yes" if pair.differs else "No"


def pairs(compared: Compared, of: str | None = None) -> Sheet:
    """All of them, or those `of` one group."""
    measure, found = compared.plots.measure, compared.outcome.groups.pairs
    found = [pair for pair in found if of in (pair.first, pair.second)] if of is not None else found
    rows = LazyRows(found, lambda pair: (pair.first, pair.second, *_difference(pair, measure)))
    return Sheet("Pairs", _difference_columns(compared), rows)


def family_pairs(compared: Compared) -> Sheet:
    def row(entry: tuple[Family, Pair]) -> Row:
        family, pair = entry
        return family.factor, family.within, pair.first, pair.second, *_difference(pair, compared.plots.measure)

    found = [(family, pair) for family in compared.outcome.families for pair in family.pairs]
    return Sheet(
        "Pairs of levels", ("Factor", "Within", "Level", *_difference_columns(compared)[1:]), LazyRows(found, row)
    )


def versus_control(compared: Compared) -> Sheet:
    """In the chart's order."""
    measure, rows = compared.plots.measure, []
    for entry in compared.outcome.versus_control:
        efficacy = number(100 * entry.efficacy, 1), _span(entry.efficacy_interval, 100, 1)
        if entry.efficacy < 0 and compared.plots.design.good is None:
            efficacy = number(nan), _span((nan, nan), 100, 1)
        rows.append((entry.name, entry.control, *_difference(entry, measure), *efficacy))
    columns = (
        *_difference_columns(compared, of_pairs=False),
        "Efficacy, %",
        f"{text.level(compared.plots.level)} interval",
    )
    width = len(columns) if compared.outcome.good else -2
    saved = Sheet("Against the control", columns[:width], [row[:width] for row in rows])
    means = compared.outcome.groups.means
    place = {means[at].name: place for place, at in enumerate(shown_order(compared.plots.design, means))}
    shown = replace(
        saved, rows=[_shortened(row, compared) for row in sorted(saved.rows, key=lambda row: place[str(row[0])])]
    )
    has_one_control = len({entry.control for entry in compared.outcome.versus_control}) == 1
    return replace(shown.without("Against") if has_one_control else shown, saved=saved)


def group_fits(comparison: Comparison, chosen: list[Group] | None = None) -> Sheet:
    level = text.level(comparison.level)

    def row(group: Group) -> Row:
        fit, p, rho = group.analysis.fit, group.analysis.p_interval, group.analysis.rho_interval
        return group.name, share(fit.p, p), span(p), share(fit.rho, rho), span(rho)

    columns = ("Group", "p", f"{level} interval for p", text.SYMBOLS["rho"], f"{level} interval for ρ")
    return Sheet("CB fit by group", columns, LazyRows(comparison.groups if chosen is None else chosen, row))
