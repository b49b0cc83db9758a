from functools import partial

import streamlit as st

from cbcore import DataError
from cbcore.intake.examples import GERMINATION
from cbcore.ui import page, show
from cbcore.ui.comparison_view import groups_view
from cbcore.ui.curve_views import dose_view, progress_view
from cbcore.ui.render import render
from cbcore.ui.role_choices import design_choices
from cbcore.ui.state.workspace import workspace

# The topics that have controls of their own.
VIEWS = {"dose": dose_view, "groups": groups_view, "progress": progress_view}

results = page.start_with_data("compare")
space, dataset = workspace(), results.dataset
has_labels = len(dataset.table.columns) > len(dataset.roles.value_columns)

offered = {topic.view: topic for topic in results.study.topics}
studies = list(offered) or ["groups"]
study = results.spec.shown_topic if results.spec.shown_topic in studies else studies[0]
if len(studies) > 1:
    pick = show.mirrored("study", study, partial(space.choose, "shown_topic"))
    st.segmented_control(
        "View",
        studies,
        format_func=lambda view: offered[view].title,
        required=True,
        label_visibility="collapsed",
        **pick,
    )

headline = st.container()
if has_labels and space.draft.dataset:
    design_choices(space, study)

if offered:
    try:
        if study in VIEWS:
            VIEWS[study](space, headline)
        else:
            render(results.study.section(offered[study]).parts(), tabs=study, headline=headline)
    except DataError as problem:
        headline.warning(show.plain(str(problem)))
else:
    if has_labels:
        headline.info("Choose the column that names the treatments.")
    else:
        headline.info("These data have no treatment column. Upload a table with one, or try an example that has one.")
    st.button("Open the simulated germination trial", on_click=space.choose_example, args=(GERMINATION,))
