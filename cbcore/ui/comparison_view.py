"""A comparison on the page: a sentence and a chart, with tabs for whatever the design adds."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cbcore.charts.comparison import forest_chart, group_chart, leading_chart, sites_chart
from cbcore.design.design import DIRECTIONS
from cbcore.report import captions
from cbcore.report import comparison_sheets as sheets
from cbcore.report.answer import answer_of
from cbcore.report.html import tables_html
from cbcore.studies.comparison import PAIRS, Comparison
from cbcore.studies.comparison.outcome import Compared
from cbcore.ui import show
from cbcore.ui.workspace import Workspace

_CHARTS_AT_ONCE = 12
# More than these would take seconds to show.
_MOST_PAIRS, _MOST_FITS = 2000, 100
_PAIRS = {"scaled": "Variance follows the mean", "tukey": "Tukey's test"}


def groups_view(space: Workspace, headline: DeltaGenerator) -> None:
    with headline, st.spinner("Comparing the groups…"):
        comparison = space.results.comparison()
        show.answer(answer_of(comparison) or comparison.sentences, comparison.sentences, warns=not comparison.pairs)
    tabs(space, comparison)


def tabs(space: Workspace, compared: Compared) -> None:
    outcome = compared.outcome
    views: dict[str, Callable[[], None]] = {"Groups": partial(_groups, space, compared)}
    if outcome.families:
        views["All combinations"] = partial(_combinations, compared)
    if outcome.by_site:
        views["Sites"] = partial(_sites, compared)
    if outcome.versus_control:
        views["Against the control"] = partial(_control, space, compared)
    views["Pairs"] = partial(_pairs, space, compared)
    if isinstance(compared, Comparison):
        views["CB fit by group"] = partial(_fits, compared)
    for tab, view in zip(show.tabs("comparison", *views), views.values(), strict=True):
        if tab.open:
            with tab, st.spinner("Working it out…"):
                view()


def _groups(space: Workspace, compared: Compared) -> None:
    show.chart(leading_chart(compared))
    show.note(captions.drawn(compared), captions.letters(compared), *compared.notes)
    for sheet in sheets.leading_tables(compared):
        show.table(sheet, titled=bool(compared.outcome.families) or sheet.title == "Terms")
    st.download_button(
        "Tables for a paper",
        lambda: tables_html(space.results.findings(), compared),
        "cbcore-tables.html",
        "text/html",
        icon=":material/download:",
        on_click="ignore",
        help="Rounded and captioned, with a methods paragraph. Open it in a word processor, or copy from it.",
    )


def _combinations(compared: Compared) -> None:
    show.chart(forest_chart(compared))
    show.note(
        captions.drawn(compared), "These letters compare every combination with every other, whatever the factors do."
    )
    show.table(sheets.groups(compared))


def _sites(compared: Compared) -> None:
    show.chart(sites_chart(compared))
    show.note(captions.drawn(compared), "Each site is analysed by itself, so its letters hold only within it.")
    for sheet in sheets.families(compared, by_site=True):
        show.table(sheet)


def _control(space: Workspace, compared: Compared) -> None:
    if (good := compared.outcome.good) and space.draft.dataset:
        pick = show.mirrored("good", good, partial(space.choose, "good"))
        st.segmented_control(
            "Which is better?", DIRECTIONS, format_func="A {} proportion".format, required=True, **pick
        )
    show.table(sheets.versus_control(compared))
    show.note(captions.control(compared))


def _pairs(space: Workspace, compared: Compared) -> None:
    if not compared.outcome.groups.pairs:
        st.info("Without a test there are no pairwise differences.")
        return
    if compared.plots.scaled and compared.outcome.method != "exact" and space.draft.dataset:
        pick = show.mirrored("pairs", compared.plots.pairs, partial(space.choose, "pairs"))
        hint = (
            "Tukey's test takes every group to vary alike, which fails near 0% and 100%. Use it if you must report it."
        )
        st.segmented_control("Method", PAIRS, format_func=_PAIRS.__getitem__, required=True, help=hint, **pick)
    show.note("The intervals hold for all the pairs of one set at once.")
    if compared.outcome.families:
        show.table(sheets.family_pairs(compared, _MOST_PAIRS), titled=True)
    groups, of = compared.outcome.groups, None
    if len(groups.pairs) > _MOST_PAIRS:
        hint = "There are too many to list here. The workbook has them all."
        of = st.selectbox("Pairs of", [one.name for one in groups.means], help=hint, width=260)
    show.table(sheets.pairs(compared, of=of), titled=bool(compared.outcome.families))


def _fits(comparison: Comparison) -> None:
    shown = comparison.groups
    if len(shown) > _CHARTS_AT_ONCE:
        names = [group.name for group in shown]
        chosen = st.multiselect("Groups to draw", names, names[:6], max_selections=_CHARTS_AT_ONCE, select_all=False)
        shown = [group for group in shown if group.name in chosen]
    show.table(sheets.group_fits(comparison, shown if len(comparison.groups) > _MOST_FITS else None))
    show.note(captions.GROUP_FITS)
    for first in range(0, len(shown), 2):
        for offset, (column, group) in enumerate(zip(st.columns(2, gap="large"), shown[first:], strict=False)):
            with column:
                st.markdown(f"**{show.plain(group.name)}**")
                show.chart(group_chart(group), key=f"group {first + offset}")
