from typing import Any

import streamlit as st

from cbcore import DataError, text
from cbcore.model.arrays import MAX_TRIALS
from cbcore.studies.planning import FEW_UNITS, MAX_TREATMENTS
from cbcore.ui import page, show
from cbcore.ui.state.workspace import workspace
from cbcore.ui.widget_memory import between, recalled

results = page.start_with_data("plan")
dataset, study, saved = results.dataset, results.study, results.spec.plan

words = dataset.design.plot_words
plot, plots = words.plot, words.plots
plants = words.trials

with st.spinner("Estimating the correlation…"):
    pilot = study.planned({}).pilot

typed: dict[str, float] = {}
with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    aims = ["Estimate a proportion", "Detect a difference"]
    first_aim = bool(saved.get("difference", len(dataset.design.group) > 1))
    typed["difference"] = float(show.segments("Aim", aims, "aim", first=first_aim) == aims[1])
    if typed["difference"]:
        hint = f"Each block holds one {plot} of every treatment."
        start = recalled("plan blocks", bool(saved.get("blocks", True)))
        typed["blocks"] = float(st.toggle("In blocks", start, "plan blocks", hint, persist_state="session"))
    is_within_blocks = typed.get("blocks") and pilot.within_blocks is not None
    show.note(
        f"The plan is for {text.quoted(study.response)}, the leading count." if dataset.responses else None,
        pilot.note,
        "The blocks' differences are taken out, so lay out blocks as good as these." if is_within_blocks else None,
        f"The {dataset.design.words.units} of each {plot} are added up." if dataset.has_subsamples else None,
    )
suggested = study.planned(typed).suggested


def box(name: str, label: str, low: float, high: float, step: float, hint: str | None = None) -> None:
    # With the data and their own value in its key, a box starts afresh when either changes.
    key, kind, allowed = f"plan {label} {suggested[name]} {results.draft.digest}", type(step), between(low, high)
    kept: Any = saved[name] if name in saved and allowed(saved[name]) else suggested[name]
    start, form = recalled(key, kind(kept), allowed), "%d" if kind is int else "%g"
    value = st.number_input(label, low, high, start, step, form, key, hint, width=150, persist_state="session")
    if value != suggested[name]:
        typed[name] = float(value)


with st.container(horizontal=True, vertical_alignment="bottom"):
    box("n", f"{plants.capitalize()} in a {plot}", 1, MAX_TRIALS, 1)
    box("p", "Expected proportion, %", 0.001, 99.999, 1.0)
    hint = f"0 if {plants} are independent, 1 if they act as one."
    box("correlation", f"Correlation in a {plot}", 0.0, 1.0, 0.01, hint)
    if typed["difference"]:
        box("other", "Other treatment, %", 0.001, 99.999, 1.0)
        box("power", "Power, %", 50.0, 99.9, 5.0)
        box("treatments", "Treatments", 2, MAX_TREATMENTS, 1)
        if study.planned(typed).rest_matters:
            box("rest", "The rest, %", 0.001, 99.999, 1.0, "The classical error is pooled over all the treatments.")
    else:
        box("margin", "Margin, ± % points", 0.001, 50.0, 0.5)

if typed != saved:
    workspace().choose("plan", typed)
    workspace().settle()
planned = study.planned(typed)
try:
    result = planned.result
except DataError as problem:
    st.warning(show.plain(str(problem)))
    st.stop()

st.success(f"**{show.plain(planned.need)}** {planned.aim} {planned.caution}")
first, second, third = st.columns(3)
with first:
    show.card(planned.axis_title, f"{result.units:,}", f"{result.trials:,} {plants}")
with second:
    show.card(f"If {plants} were independent", f"{result.units_if_independent:,}", "What a binomial plan would say")
with third:
    show.card("Design effect", text.number(result.design_effect), "Variance over the binomial's")

st.header(f"More {plots}, or more {plants} in a {plot}?", anchor=False)
show.chart(planned.chart())
show.note(
    f"Where the solid line flattens, more {plants} in a {plot} add little: only more {plots} help.",
    f"So few {plots} measure their own variation poorly; allow a few more." if result.units < FEW_UNITS else None,
)
