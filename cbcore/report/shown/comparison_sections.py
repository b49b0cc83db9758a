"""What is shown of a comparison, whatever it measures."""

from collections.abc import Collection, Iterator
from functools import partial

from cbcore.charts.comparison import forest_chart, group_chart, leading_chart, sites_chart
from cbcore.report.shown import anova_sheets, captions
from cbcore.report.shown import comparison_sheets as sheets
from cbcore.report.shown.parts import Caption, Note, Part, Picture, Section, answered, joined
from cbcore.studies.comparison import Comparison
from cbcore.studies.comparison.anova_table import anova_table
from cbcore.studies.comparison.outcome import Compared

MOST_GROUP_CHARTS = 12
_MOST_FITS = 100  # with more, a page fits only the groups that are chosen


def comparison(compared: Compared, fits_cb: bool = True) -> Iterator[Part]:
    yield from answered(compared.answer, compared.sentences, warns=bool(compared.outcome.reason))
    yield from tables(compared, fits_cb)


def tables(compared: Compared, fits_cb: bool = True) -> Iterator[Section]:
    outcome = compared.outcome
    if compared.plots.is_empty:
        return
    yield Section("groups", "Groups", partial(_groups, compared))
    if outcome.families:
        yield Section("combinations", "All combinations", partial(_combinations, compared), folded=True)
    if outcome.by_site:
        yield Section("sites", "Sites", partial(_sites, compared))
    if outcome.versus_control:
        yield Section("control", "Against the control", partial(_control, compared))
    if outcome.groups.pairs:
        yield Section("pairs", "Pairs", partial(_pairs, compared), folded=True)
    if isinstance(compared, Comparison) and fits_cb:
        yield Section("fits", "CB fit by group", partial(_fits, compared), folded=True)


def _groups(compared: Compared) -> Iterator[Part]:
    yield Picture("Means", partial(leading_chart, compared), partial(leading_chart, compared, compact=True))
    yield Caption(joined(captions.drawn(compared), captions.letters(compared)))
    yield from map(Note, compared.notes)
    yield from sheets.families(compared) or [sheets.groups(compared)]
    table = anova_table(compared.plots, compared.outcome)
    yield anova_sheets.anova(compared, table)
    yield anova_sheets.precision(compared, table)


def _combinations(compared: Compared) -> Iterator[Part]:
    yield Picture("All combinations", partial(forest_chart, compared))
    yield Caption(joined(captions.drawn(compared), captions.COMBINATIONS))
    yield sheets.groups(compared)


def _sites(compared: Compared) -> Iterator[Part]:
    yield Picture("Means at each site", partial(sites_chart, compared))
    yield Caption(joined(captions.drawn(compared), captions.SITES))
    yield from sheets.families(compared, by_site=True)


def _control(compared: Compared) -> Iterator[Part]:
    yield sheets.versus_control(compared)
    yield Caption(captions.control(compared))


def _pairs(compared: Compared, of: str | None = None) -> Iterator[Part]:
    yield Caption(captions.pairs(compared))
    yield sheets.family_pairs(compared)
    yield sheets.pairs(compared, of)
    if len(compared.outcome.terms) > 1:
        yield sheets.terms(compared)


def _fits(comparison: Comparison, of: Collection[str] | None = None) -> Iterator[Part]:
    groups = [group for group in comparison.groups if of is None or group.name in of]
    yield sheets.group_fits(comparison, groups if len(comparison.groups) > _MOST_FITS else None)
    yield Caption(captions.GROUP_FITS)
    for group in groups if len(groups) <= MOST_GROUP_CHARTS else ():
        yield Picture(f"Counts of {group.name}", partial(group_chart, group))
