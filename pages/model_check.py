from dataclasses import replace
from math import isnan

import streamlit as st

from cbcore import text
from cbcore.charts.counts import frequency_chart, rootogram
from cbcore.charts.posterior import posterior_chart
from cbcore.charts.units import units_chart
from cbcore.inference.posterior import PRIOR_RANGE, UNIFORM
from cbcore.report import analysis_sheets as sheets
from cbcore.report import captions, unit_sheets
from cbcore.ui import page, show
from cbcore.ui.widget_memory import between, recalled

results = page.start_with_data("model_check", can_pool=True)
analysis = results.shown
words = analysis.words
with st.spinner("Checking the model…"):
    verdict = analysis.verdict
(st.warning if verdict.warns else st.success)(show.plain(" ".join(verdict.sentences[1:])))

fits, rivals, uncertainty, extremes, bayes = show.tabs(
    "check", "Does CB fit?", "Other models", "Intervals", "All-or-nothing units", "Bayesian view"
)
if fits.open:
    with fits, st.spinner(f"Checking each {words.unit}…"):
        show.table(sheets.tests(analysis))
        show.note(captions.tests(analysis))
        if units := results.each_unit():
            st.subheader(f"Each {words.unit} against what is expected", anchor=False)
            st.markdown(show.plain(unit_sheets.summary(units, results.dataset)))
            show.chart(units_chart(units, results.dataset.unit_names))
            show.note(captions.each_unit(units.row.size))
            if (sheet := unit_sheets.standing_out(units, results.dataset)).rows:
                show.table(sheet)
            st.subheader("The counts against CB", anchor=False)
        show.chart(rootogram(analysis))
        show.note(captions.ROOTOGRAM, *sheets.caveats(analysis))

if rivals.open:
    with rivals, st.spinner("Drawing the models…"):
        show.table(sheets.models(analysis))
        show.note(captions.models(analysis), *sheets.caveats(analysis))
        show.chart(frequency_chart(analysis, analysis.rival_frequencies))
        show.note(
            f"CB is the correlated binomial. In the beta-binomial, each {words.unit} has a chance of its own.",
            "The multiplicative binomial can also make counts more even than chance (θ above 1), as competition does."
            if "multiplicative" in analysis.models
            else None,
        )

if uncertainty.open:
    with uncertainty:
        level = show.mirrored("level", results.level, lambda value: setattr(results, "level", value))
        st.segmented_control(
            "Level, for every page", [0.8, 0.9, 0.95, 0.99], format_func=text.level, required=True, **level
        )
        show.table(sheets.estimates(analysis))
        show.note(
            "The intervals for CB's parameters come from the profile likelihood, and assume that CB holds.",
            "Compare treatments has each group's." if analysis.within else analysis.standard_errors.note,
        )
        st.subheader("What clustering costs", anchor=False)
        show.table(sheets.proportion(analysis))
        show.note(captions.design_effect(analysis))

if extremes.open:
    with extremes:
        if not isnan(analysis.all_or_nothing.rho):
            show.table(sheets.both_causes(analysis), titled=True)
            show.note(words.put_into(captions.BOTH_CAUSES))
        if analysis.extreme_units:
            cut = len(analysis.extreme_units) > sheets.MOST_EXTREMES
            show.note(
                words.put_into(captions.EXTREMES),
                f"The likeliest come first, up to {sheets.MOST_EXTREMES} rows." if cut else None,
            )
            show.table(sheets.extreme_units(analysis, results.dataset))
        else:
            st.info(words.put_into(analysis.fit.note or "No unit is empty or full."))

if bayes.open and analysis.within:
    bayes.info("The posterior is for one p and one ρ. Pool the treatments, with the switch above, to see it.")
elif bayes.open:
    with bayes:
        columns, priors = st.columns(2, gap="large"), []
        for column, symbol in zip(columns, text.SYMBOLS.values(), strict=True):
            with column, st.container(horizontal=True):
                a, b = (
                    st.number_input(
                        f"Prior for {symbol}: Beta's {name}",
                        *PRIOR_RANGE,
                        recalled(f"prior {symbol} {name}", 1.0, between(*PRIOR_RANGE)),
                        0.5,
                        "%g",
                        f"prior {symbol} {name}",
                        persist_state="session",
                    )
                    for name in "ab"
                )
            priors.append((a, b))
        chosen = results.kept(
            "priors",
            (*priors, results.level),
            lambda: replace(results.analysis, p_prior=priors[0], rho_prior=priors[1]),
        )
        with st.spinner("Integrating the posterior…"):
            for column, parameter in zip(columns, ("p", "rho"), strict=True):
                with column:
                    show.chart(posterior_chart(chosen, parameter))
            show.table(sheets.posterior(chosen), to_save=priors != [UNIFORM, UNIFORM])
            effect = "Beta(1, 1) is uniform, as in the paper. Change a prior to see how much it matters."
            if priors != [UNIFORM, UNIFORM]:
                uniform = results.analysis.posterior
                means = (text.share(marginal.mean) for marginal in (uniform.p, uniform.rho))
                effect = "With uniform priors the means would be p = {} and ρ = {}.".format(*means)
        show.note(effect, captions.POSTERIOR)
