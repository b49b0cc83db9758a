"""The table that a trial report is built on: treatments down, responses across, and a mean and letters in each cell."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import isnan
from typing import NamedTuple

from cbcore import text
from cbcore.design.design import Design
from cbcore.design.factor import TIMES, first_rows
from cbcore.intake.table import unique_name
from cbcore.report.shown.anova_sheets import CRITICAL, against_letters, is_arcsine, letters_tests, small_and_capitals
from cbcore.report.shown.comparison_sheets import means_in_order
from cbcore.report.shown.parts import joined
from cbcore.report.shown.sheet import Cell, Lettered, Rounded, Sheet, number, p_value
from cbcore.report.shown.subjects import other_date
from cbcore.studies.comparison.anova_table import anova_table
from cbcore.studies.comparison.answer import without_control
from cbcore.studies.comparison.factorial import by_interest, tested_factors
from cbcore.studies.comparison.outcome import Compared, Mean
from cbcore.studies.comparison.ranking import in_order, shown_order

_MARK = "*"


class _Place(NamedTuple):
    """What a row is for. With one factor it has only a level."""

    factor: str
    within: str
    level: str


def results_table(responses: Mapping[str, Compared]) -> Sheet:
    """The leading response comes first."""
    design = next(iter(responses.values())).plots.design
    means = [_means(compared) for compared in responses.values()]
    places = _in_order(list(dict.fromkeys(place for column in means for place in column)), design)
    has = [any(place[at] for place in places) for at in range(len(_Place._fields))]
    labels = ("Factor", "Within", "Level" if has[0] else design.group_noun.capitalize())
    if len(factors := by_interest(design)) == 2 and all(place.within for place in places):
        has[0], labels = False, ("", text.capitalised(factors[1].name), text.capitalised(factors[0].name))
    headings = [label for label, is_used in zip(labels, has, strict=True) if is_used]
    rows: list[tuple[Cell, ...]] = []
    for place in places:
        shown = place._replace(level=design.short_names.get(place.level, place.level))
        own = (label for label, is_used in zip(shown, has, strict=True) if is_used)
        rows.append((*own, *(column.get(place, text.NOT_AVAILABLE) for column in means)))

    summaries = [dict(_summary(compared)) for compared in responses.values()]
    kinds = sorted(dict.fromkeys(key for column in summaries for key in column), key=lambda key: key[0])
    blanks = [""] * (len(headings) - 1)
    rows += [(key[1], *blanks, *(column.get(key, "") for column in summaries)) for key in kinds]
    for name, compared in responses.items():
        headings.append(unique_name(_heading(name, compared, design), headings))
    has_letters = any(compared.outcome.groups.pairs for compared in responses.values())
    foot = _foot(responses, places, has_gaps=any(len(column) < len(places) for column in means))
    return Sheet("Results", tuple(headings), rows, has_letters=has_letters, foot=foot, summary_rows=len(kinds))


def _heading(name: str, compared: Compared, leading: Design) -> str:
    unit = ", %" if compared.plots.measure.is_share and "%" not in name else ""
    return name + other_date(compared.plots.design, leading) + unit


def _in_order(places: list[_Place], design: Design) -> list[_Place]:
    """Each factor's own means come before any combinations."""
    names = [factor.name for factor in tested_factors(design)]
    return sorted(places, key=lambda one: (bool(one.within), names.index(one.factor) if one.factor in names else 0))


def _on_scale(compared: Compared, value: float) -> Rounded:
    """One decimal, or more for a measurement so small that it would have under three digits."""
    if compared.plots.measure.is_share:
        return Rounded(100 * value, text.tenths(value))
    largest = max(abs(one.mean) for one in compared.outcome.groups.means)
    return number(value, max(1, text.places_for(largest / 100)))


def _means(compared: Compared) -> dict[_Place, Lettered]:
    outcome, design = compared.outcome, compared.plots.design
    marked = {entry.name for entry in outcome.versus_control if entry.differs}

    def cell(mean: Mean, letters: str, group: str | None = None) -> Lettered:
        rounded = _on_scale(compared, mean.mean)
        return Lettered(rounded.value, rounded.shown, letters + _MARK * (group in marked))

    if not outcome.families:
        means = (outcome.groups.means[at] for at in shown_order(design, outcome.groups.means))
        return {_Place("", "", one.name): cell(one, one.letters, one.name) for one in means}
    if len(by_interest(design)) > 2 or not any(family.within for family in outcome.families):
        entries = ((family, one) for family in outcome.families for one in means_in_order(family, design))
        return {_Place(family.factor, family.within, one.name): cell(one, one.letters) for family, one in entries}
    return {place: cell(mean, letters, mean.name) for place, mean, letters in _combinations(compared)}


def _combinations(compared: Compared) -> Iterator[tuple[_Place, Mean, str]]:
    """Of two factors that interact. Small letters compare the first one's levels, and capitals the second's."""
    outcome, design = compared.outcome, compared.plots.design
    factor, setting = (one.take(first_rows(design.group.codes)) for one in by_interest(design))
    found = {
        (family.factor, family.within, one.name): one.letters
        for family in outcome.families
        for one in without_control(family, outcome.beside).means
    }
    places = {setting.levels[code]: at for at, code in enumerate(in_order(design, setting.name, setting.levels))}
    groups = list(zip(factor.labels(), setting.labels(), outcome.groups.means, strict=True))
    in_factor_order = (groups[at] for at in in_order(design, factor.name, factor.labels()))
    for level, within, mean in sorted(in_factor_order, key=lambda group: places[group[1]]):
        letters = found.get((factor.name, within, level), "") + found.get((setting.name, level, within), "").upper()
        yield _Place(factor.name, within, level), mean, letters


def _summary(compared: Compared) -> Iterator[tuple[tuple[int, str], Rounded]]:
    """The cells under a column, each with its row's rank and label."""
    outcome, pairs = compared.outcome, compared.outcome.groups.pairs
    if outcome.reason:
        return
    if outcome.terms[1:]:
        yield from (((0, f"P, {TIMES.join(term.factors)}"), p_value(term.p_value)) for term in outcome.terms)
    else:
        # With two groups the letters' own P, as in the conclusion.
        yield (
            (0, "P"),
            p_value(pairs[0].p_value if len(pairs) == 1 and not isnan(pairs[0].p_value) else outcome.p_value),
        )
    if not isnan(cv := anova_table(compared.plots, outcome).cv):
        yield (1, "CV, %"), number(100 * cv, 1)
    sizes: dict[str, dict[str, Rounded]] = defaultdict(dict)
    # A difference in logs has no counterpart in the column's own unit.
    for family in (outcome.families or [outcome.groups]) if compared.plots.log_offset is None else ():
        size = family.critical_difference
        own = replace(number(size, 1), shown=f"{size:.1f}°") if is_arcsine(compared) else _on_scale(compared, size)
        of = f", {family.factor}{' at one setting' * bool(family.within)}" if outcome.families else ""
        sizes[of]["" if isnan(size) else own.shown] = own
    for of, alike in sizes.items():
        if len(alike) == 1 and "" not in alike:
            yield (2, CRITICAL[outcome.method] + of), next(iter(alike.values()))


def _foot(responses: Mapping[str, Compared], places: list[_Place], has_gaps: bool) -> str:
    tested = {name: one for name, one in responses.items() if one.outcome.groups.pairs}
    said: list[str | None] = [*letters_tests(tested)]

    first = next(iter(responses.values())).plots.design
    factors, has_combinations = by_interest(first), any(place.within for place in places)
    if has_combinations and len(factors) == 2:
        said.append(small_and_capitals(first))
    elif any(place.factor for place in places):
        said.append(f"Letters hold only within one factor{' and setting' if has_combinations else ''}.")
    if has_gaps and has_combinations:
        said.append(
            "A response has the means of combinations if its factors interact, and else those of each factor. "
            "A dash stands for the others."
        )
    marked = [one for one in tested.values() if any(cell.letters.endswith(_MARK) for cell in _means(one).values())]
    if marked:
        only = "; only combinations are marked" * any(place.factor and not place.within for place in places)
        said.append(f"{_MARK} Differs from the control ({text.quoted(str(first.control))}) by Dunnett's test{only}.")
    if first.site and tested:
        said.append(
            f"The letters are for these {text.counted(len(first.site), first.site_noun)} together, and no others."
        )
    unfactored = (one for one in tested.values() if not one.outcome.families)
    said += dict.fromkeys(map(against_letters, unfactored))
    if any(map(is_arcsine, tested.values())):
        said.append("Percentages are turned back from the arcsine scale, and their CV is on it.")
    return joined(*said)
