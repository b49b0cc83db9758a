from math import isnan

import streamlit as st

from cbcore.charts.explore import cdf_chart
from cbcore.lessons import explore
from cbcore.report.shown import study_sheets
from cbcore.studies.simulation import Scenario
from cbcore.ui import page, show
from cbcore.ui.explore_picture import explore_picture
from cbcore.ui.navigation import go_to
from cbcore.ui.state.workspace import workspace
from cbcore.ui.widget_memory import in_url

page.start("explore")


def start_from_fit() -> None:
    """From the fit that the Fit page shows. Of several groups' p, it takes the one on show, or else the average."""
    results = workspace().results
    shown, n = results.shown, results.counted.dataset.sample.typical_n
    p = shown.proportion.estimate if shown.groups[1:] and results.group is None else results.course.fit.p
    st.session_state.update(
        n=min(n, explore.MAX_PLANTS), p=round(p, 2), rho=0.0 if isnan(shown.rho) else round(shown.rho, 2)
    )
    capped = f", with n cut to {explore.MAX_PLANTS}" if n > explore.MAX_PLANTS else ""
    st.toast(show.plain(f"Set from {results.draft.name}{capped}."))


@st.fragment
def explorer() -> None:
    """A fragment, so that a slider reruns this and not the whole page."""
    first, second, third = st.columns(3, gap="large")
    n = in_url(first.slider, "Plants in a plot, n", "n", 12, 1, explore.MAX_PLANTS)
    p = in_url(second.slider, "Chance of success, p", "p", 0.6, 0.0, 1.0, step=0.01)
    rho = in_url(third.slider, "All-or-nothing share, ρ (rho)", "rho", 0.3, 0.0, 1.0, step=0.01)
    scenario = Scenario(n, p, rho)

    picture = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.button("Start from the current fit", on_click=start_from_fit)
        send = st.button("Send this field to the Fit page")
        seed = in_url(st.number_input, "Field number", "field", 6, 1, 9999, width=140)
        with_beta = in_url(st.toggle, "Add the beta-binomial with the same mean and variance", "beta", False, wrap=True)
    with picture:
        explore_picture(scenario, seed, with_beta)
    if send:
        rows = (f"{plot},{count}" for plot, count in enumerate(explore.draw_field(n, p, rho, seed).counts, 1))
        workspace().take_simulated("\n".join(["plot,count", *rows]), n, f"Simulated field from {scenario}")
        go_to("fit")

    chances, cumulative = show.tabs("numbers", "Means and chances", "Cumulative chance")
    distributions = explore.distributions(scenario, with_beta)
    if chances.open:
        with chances:
            wanted = in_url(st.number_input, "Successes wanted, at least", "least", 6, 0, explore.MAX_PLANTS, width=220)
            show.table(study_sheets.chances(distributions, wanted))
    if cumulative.open:
        with cumulative:
            show.chart(cdf_chart(distributions))


explorer()
