import streamlit as st

from cbcore import text
from cbcore.charts.simulation import box_percentile_chart
from cbcore.lessons.paper import REPLICATIONS
from cbcore.report.shown import study_sheets
from cbcore.ui import page, show, study_form

page.start("simulation")
study = study_form.current_study()

left, right = st.columns(2, gap="large")
for column, parameter in ((left, "p"), (right, "rho")):
    with column:
        show.chart(box_percentile_chart(study, parameter))
lost = study.rho_not_estimable
show.note(
    "A shape's width at a value is proportional to the share of estimates beyond it; lines mark the quartiles.",
    f"ρ could not be estimated in {text.counted(lost, 'sample')}, left out of its figures."
    if lost
    else "ρ could be estimated in every sample.",
)

of_p, of_rho, printed = show.tabs("results", "Estimates of p", "Estimates of ρ (rho)", "Beside the paper")
for tab, parameter in ((of_p, "p"), (of_rho, "rho")):
    if tab.open:
        with tab:
            show.table(study_sheets.simulation(study, parameter), to_save=True)
            show.note(
                "Bias is the average error and RMSE the typical one. Coverage is how often the 95% interval held the "
                "true value. Each ± is a Monte Carlo standard error."
            )
if printed.open:
    with printed:
        if study.in_paper:
            if study.reproduces:
                found = "The paper's results reproduce well, apart from the RMSE of ρ."
            elif study.replications < REPLICATIONS:
                found = f"The paper has {REPLICATIONS:,} replications, and this run has too few to check it by."
            else:
                found = "This run is further from the paper's figures than chance usually gives."
            st.markdown(
                f"{found} The paper's first four figures for the RMSE of ρ match the "
                "distance of the estimates from the true *p*, and its last two repeat the row for p. These look like "
                "slips in tabulating, and the first four make the method look worse than it is. What the paper calls "
                "coverage is the middle 95% of the estimates."
            )
            show.table(study_sheets.beside_paper(study), to_save=True)
        else:
            st.info(
                "None of these scenarios is in the paper, which has 30 units in a sample. Rerun its six to compare."
            )
