import streamlit as st

from cbcore import DataError
from cbcore.charts.comparison import forest_chart, group_chart
from cbcore.intake.examples import GERMINATION
from cbcore.report import captions, study_sheets
from cbcore.ui import page, show
from cbcore.ui.role_choices import date_box, role_box
from cbcore.ui.workspace import workspace

CHARTS_AT_ONCE = 12

results = page.start_with_data("compare")
space, roles = workspace(), results.dataset.roles
labels = [name for name in results.dataset.table.columns if name not in roles.values.values()]


if labels and space.draft.dataset:
    with st.container(horizontal=True):
        role_box(space, "groups", labels)
        role_box(space, "block", labels)
        date_box(space)
if not roles.groups:
    if labels:
        st.info("Choose the column that names the treatments.")
    else:
        st.info("These data have no treatment column. Upload a table with one, or try an example that has one.")
    st.button("Open the simulated germination trial", on_click=space.choose_example, args=(GERMINATION,))
    st.stop()

try:
    with st.spinner("Comparing the groups…"):
        comparison = results.comparison()
except DataError as problem:
    st.warning(show.plain(str(problem)))
    st.stop()

(st.success if comparison.pairs else st.warning)(f"**{show.plain(comparison.conclusion)}**")
show.note(*comparison.notes)
groups, pairs, fits = show.tabs("comparison", "Groups", "Pairs", "CB fit by group")
if groups.open:
    with groups:
        show.chart(forest_chart(comparison))
        show.note(captions.LETTERS if comparison.pairs else None)
        show.table(study_sheets.groups(comparison))

if pairs.open:
    with pairs, st.spinner("Listing the pairs…"):
        if comparison.pairs:
            show.note("Tukey's method: the intervals hold for all the pairs at once.")
            show.table(study_sheets.pairs(comparison))
        else:
            st.info("Without a test there are no pairwise differences.")

if fits.open:
    with fits, st.spinner("Fitting each group…"):
        show.table(study_sheets.group_fits(comparison))
        show.note(captions.GROUP_FITS)
        shown = comparison.groups
        if len(shown) > CHARTS_AT_ONCE:
            names = [group.name for group in shown]
            chosen = st.multiselect("Groups to draw", names, names[:6], max_selections=CHARTS_AT_ONCE, select_all=False)
            shown = [group for group in shown if group.name in chosen]
        for first in range(0, len(shown), 2):
            for offset, (column, group) in enumerate(zip(st.columns(2, gap="large"), shown[first:], strict=False)):
                with column:
                    st.markdown(f"**{show.plain(group.name)}**")
                    show.chart(group_chart(group), key=f"group {first + offset}")
