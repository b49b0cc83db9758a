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

page.start("explore")


def start_from_fit() -> None:
    results = workspace().results
    fit, n = results.analysis.fit, results.counted.dataset.sample.typical_n
    st.session_state.update(
        n=min(n, explore.MAX_PLANTS), p=round(fit.p, 2), rho=0.0 if isnan(fit.rho) else round(fit.rho, 2)
    )
    capped = f", with n cut to {explore.MAX_PLANTS}" if n > explore.MAX_PLANTS else ""
    st.toast(show.plain(f"Set from {results.draft.name}{capped}."))


@st.fragment
def explorer() -> None:
    """A fragment, so that a slider reruns this and not the whole page."""
    first, second, third = st.columns(3, gap="large")
    n = first.slider("Plants in a plot, n", 1, explore.MAX_PLANTS, 12, key="n", bind="query-params")
    p = second.slider("Chance of success, p", 0.0, 1.0, 0.6, 0.01, key="p", bind="query-params")
    rho = third.slider("All-or-nothing share, ρ (rho)", 0.0, 1.0, 0.3, 0.01, key="rho", bind="query-params")
    scenario = Scenario(n, p, rho)

    picture = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.button("Start from the current fit", on_click=start_from_fit)
        send = st.button("Send this field to the Fit page")
        seed = st.number_input("Field number", 1, 9999, 6, key="field", bind="query-params", width=140)
        with_beta = st.toggle(
            "Add the beta-binomial with the same mean and variance", key="beta", wrap=True, bind="query-params"
        )
    with picture:
        explore_picture(scenario, seed, with_beta)
    if send:
        counts = " ".join(map(str, explore.draw_field(n, p, rho, seed).counts))
        workspace().take_simulated(counts, n, f"Simulated field from {scenario}")
        go_to("fit")

    chances, cumulative = show.tabs("numbers", "Means and chances", "Cumulative chance")
    distributions = explore.distributions(scenario, with_beta)
    if chances.open:
        with chances:
            wanted = st.number_input(
                "Successes wanted, at least", 0, explore.MAX_PLANTS, 6, key="least", bind="query-params", width=220
            )
            show.table(study_sheets.chances(distributions, wanted))
    if cumulative.open:
        with cumulative:
            show.chart(cdf_chart(distributions))


explorer()
