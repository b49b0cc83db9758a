from typing import Any

import streamlit as st

from cbcore import text
from cbcore.inference.posterior import PRIOR_RANGE
from cbcore.report.shown.parts import Section
from cbcore.ui import page, show
from cbcore.ui.option_controls import bound
from cbcore.ui.render import render
from cbcore.ui.response_choices import response_box
from cbcore.ui.state.workspace import workspace
from cbcore.ui.widget_memory import between, recalled

results = page.start_with_data("model_check", can_pool=True)
response_box(workspace(), for_cb=True)


def level_choice() -> None:
    levels = sorted({0.8, 0.9, 0.95, 0.99, results.spec.level})
    pick = bound(workspace(), "level", results.spec.level)
    st.segmented_control(options=levels, format_func=text.level, required=True, **pick)


def shape(symbol: str, name: str) -> float:
    key = f"prior {symbol} {name}"
    start = recalled(key, 1.0, between(*PRIOR_RANGE))
    label = f"Prior for {symbol}: Beta's {name}"
    return st.number_input(label, *PRIOR_RANGE, start, 0.5, "%g", key, persist_state="session")


def prior_choices() -> dict[str, Any]:
    with st.container(horizontal=True):
        priors = tuple((shape(symbol, "a"), shape(symbol, "b")) for symbol in text.SYMBOLS.values())
    show.note("Beta(1, 1) is uniform, as in the paper. Change a prior to see how much it matters.")
    return {"priors": priors}


with st.spinner("Checking the model…"):
    verdict, *parts = results.counted.model().parts(pooled=results.spec.pooled)
# The fit itself has a page of its own.
tabs = {part.key: part for part in parts if isinstance(part, Section) and part.key != "fit"}
render([verdict, tabs.pop("checks"), *tabs.values()], {"intervals": level_choice, "bayes": prior_choices}, "check")
