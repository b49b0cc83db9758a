import streamlit as st

from cbcore import DataError
from cbcore.intake.examples import GERMINATION
from cbcore.ui import comparison_view, page, show
from cbcore.ui.role_choices import design_choices
from cbcore.ui.workspace import workspace

results = page.start_with_data("compare")
space, dataset = workspace(), results.dataset
has_labels = len(dataset.table.columns) > len(dataset.roles.values)

headline = st.container()
if has_labels and space.draft.dataset:
    design_choices(space)

if not dataset.roles.groups:
    if has_labels:
        headline.info("Choose the column that names the treatments.")
    else:
        headline.info("These data have no treatment column. Upload a table with one, or try an example that has one.")
    st.button("Open the simulated germination trial", on_click=space.choose_example, args=(GERMINATION,))
    st.stop()

try:
    with headline, st.spinner("Comparing the groups…"):
        comparison = results.comparison()
except DataError as problem:
    headline.warning(show.plain(str(problem)))
    st.stop()

with headline:
    comparison_view.conclusion(comparison)
comparison_view.tabs(space, comparison)
