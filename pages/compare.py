from functools import partial

import streamlit as st

from cbcore import DataError
from cbcore.intake.examples import GERMINATION
from cbcore.ui import page, show
from cbcore.ui.comparison_view import groups_view, results_view
from cbcore.ui.curve_views import dose_view, progress_view
from cbcore.ui.render import render
from cbcore.ui.response_choices import response_box
from cbcore.ui.role_choices import design_choices
from cbcore.ui.state.workspace import workspace

# The topics that have controls of their own.
VIEWS = {"dose": dose_view, "groups": groups_view, "progress": progress_view, "results": results_view}

results = page.start_with_data("compare")
space, dataset = workspace(), results.dataset
has_labels = len(dataset.table.columns) > len({*dataset.roles.value_columns, *dataset.roles.further_columns})

offered = {topic.view: topic for topic in results.response.topics}
titles = ({"results": "Results"} if dataset.responses else {}) | {view: one.title for view, one in offered.items()}
studies = list(titles) or ["groups"]
# A view that this response lacks gives way to its own first.
first = next(iter(offered), studies[0]) if results.spec.shown_topic else studies[0]
study = results.spec.shown_topic if results.spec.shown_topic in studies else first
if len(studies) > 1:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        pick = show.mirrored("study", study, partial(space.choose, "shown_topic"))
        st.segmented_control(
            "View", studies, format_func=titles.__getitem__, required=True, label_visibility="collapsed", **pick
        )
        if study != "results":
            response_box(space)

headline = st.container()
if has_labels and space.draft.dataset:
    design_choices(space, study)

if titles:
    try:
        if study in VIEWS:
            VIEWS[study](space, headline)
        else:
            render(results.response.section(offered[study]).parts(), tabs=study, headline=headline)
    except DataError as problem:
        headline.warning(show.plain(str(problem)))
else:
    if has_labels:
        headline.info("Choose the column that names the treatments.")
    else:
        headline.info("These data have no treatment column. Upload a table with one, or try an example that has one.")
    st.button("Open the simulated germination trial", on_click=space.choose_example, args=(GERMINATION,))
