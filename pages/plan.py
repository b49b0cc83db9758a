from typing import Any

import streamlit as st

from cbcore import DataError, text
from cbcore.charts.planning import plan_chart
from cbcore.model.arrays import MAX_TRIALS
from cbcore.studies.planning import FEW_UNITS, MAX_TREATMENTS, Difference, Margin, pilot_of, plan
from cbcore.ui import page, show
from cbcore.ui.widget_memory import between, recalled

results = page.start_with_data("plan")
dataset = results.dataset

words = dataset.design.plot_words
plot, plots = words.plot, words.plots
plant, plants = words.trial, words.trials

with st.spinner("Estimating the correlation…"):
    found = results.kept("pilot", None, lambda: pilot_of(dataset.trial))

with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    aims = ["Estimate a proportion", "Detect a difference"]
    aim = show.segments("Aim", aims, "aim", first=1 if len(dataset.design.group) > 1 else 0)
    subsamples = f"The {dataset.design.words.units} of each {plot} are added up."
    show.note(found.note, subsamples if dataset.has_subsamples else None)


def box(label: str, low: float, high: float, value: float, step: float, hint: str | None = None) -> Any:
    # With the data and their own value in its key, a box starts afresh when either changes.
    form = "%d" if isinstance(value, int) else "%g"
    key = f"plan {label} {value} {results.draft.digest}"
    start = recalled(key, value, between(low, high))
    return st.number_input(label, low, high, start, step, form, key, hint, width=150, persist_state="session")


with st.container(horizontal=True, vertical_alignment="bottom"):
    n = box(f"{plants.capitalize()} in a {plot}", 1, MAX_TRIALS, found.n, 1)
    p = box("Expected proportion, %", 0.001, 99.999, round(100 * found.p, 3), 1.0) / 100
    correlation = box(
        f"Correlation in a {plot}",
        0.0,
        1.0,
        found.correlation,
        0.01,
        f"0 if {plants} are independent, 1 if they act as one.",
    )
    goal: Margin | Difference
    if aim == aims[0]:
        level = results.spec.level
        goal = Margin(box("Margin, ± % points", 0.001, 50.0, 5.0, 0.5) / 100, level)
        promise = f"estimate {100 * p:g}% to within ± {100 * goal.margin:g} points, at {text.level(level)} confidence"
    else:
        other = box("Other treatment, %", 0.001, 99.999, round(100 * found.other, 3), 1.0) / 100
        power = box("Power, %", 50.0, 99.9, 80.0, 5.0) / 100
        treatments = box("Treatments", 2, MAX_TREATMENTS, found.treatments, 1)
        hint = f"Each block holds one {plot} of every treatment. That costs a little where there are few."
        in_blocks = st.toggle("In blocks", recalled("plan blocks", True), "plan blocks", hint, persist_state="session")
        goal = Difference(other, power, results.spec.level, treatments, dataset.roles.pairs or "scaled", in_blocks)
        test = f"with {text.level(goal.power)} power in a {text.level(1 - results.spec.level)} test"
        test += f" of every pair among {treatments} treatments" if treatments > 2 else ""
        test += ", in blocks" if in_blocks else ""
        promise = f"tell {100 * p:g}% from {100 * other:g}%, {test}"

try:
    result = plan(goal, n, p, correlation)
except DataError as problem:
    st.warning(show.plain(str(problem)))
    st.stop()

each = "" if aim == aims[0] else " for each treatment"
needed = f"{plots.capitalize()} needed{each}"
st.success(f"**You need {result.units:,} {plots} of {text.counted(n, plant)}{each}** to {promise}.")
first, second, third = st.columns(3)
with first:
    show.card(needed, f"{result.units:,}", f"{result.trials:,} {plants}")
with second:
    show.card(f"If {plants} were independent", f"{result.units_if_independent:,}", "What a binomial plan would say")
with third:
    show.card("Design effect", text.number(result.design_effect), "Variance over the binomial's")

st.header(f"More {plots}, or more {plants} in a {plot}?", anchor=False)
show.chart(plan_chart(result, needed, f"{plants.capitalize()} in a {plot}"))
show.note(
    f"Where the solid line flattens, more {plants} in a {plot} add little: only more {plots} help.",
    f"So few {plots} measure their own variation poorly; allow a few more." if result.units < FEW_UNITS else None,
)
