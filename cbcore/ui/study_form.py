"""The Simulation page's controls, and the study that they last ran."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple
from typing import Any

import pandas as pd
import streamlit as st

from cbcore import numerals, text
from cbcore.errors import DataError
from cbcore.lessons import paper
from cbcore.model.arrays import whole_number
from cbcore.studies.simulation import MAX_REPLICATIONS, MAX_UNITS, Scenario
from cbcore.ui import show
from cbcore.ui.widget_memory import recalled, remember

_MAX_SEED = 10**9


def current_study() -> paper.Study:
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        rerun = st.button(
            "Rerun the paper's six scenarios",
            type="primary",
            icon=":material/replay:",
            help="With new random numbers.",
        )
        own = st.toggle("Set my own scenarios", recalled("own study", False), key="own study", persist_state="session")
    earlier: list[Any] = recalled("study settings", [])
    if earlier and "study" not in st.session_state:
        with suppress(DataError, TypeError, ValueError):
            scenarios, k, replications, seed = earlier
            _run([Scenario(*one) for one in scenarios], k, replications, whole_number(seed, "seed", 0, _MAX_SEED))
    if rerun:
        st.session_state["reruns"] = st.session_state.get("reruns", 0) + 1
    if rerun or "study" not in st.session_state:
        last = st.session_state.get("study")
        seed = (last.seed + len(last.outcomes)) % _MAX_SEED if last else 1
        _run(paper.SCENARIOS, paper.UNITS, paper.REPLICATIONS, seed)
    if own:
        _form(st.session_state["study"])
    study: paper.Study = st.session_state["study"]
    st.success(
        f"**{text.counted(study.replications, 'simulated sample')} of {text.counted(study.k, 'unit')} "
        f"for each scenario** (seed {study.seed}). {study.describe()}"
    )
    return study


def _form(study: paper.Study) -> None:
    scenarios = [outcome.scenario for outcome in study.outcomes]
    # A rerun of the paper's scenarios gives the form new keys, so that it shows their settings.
    of = f" {reruns}" if (reruns := st.session_state.get("reruns")) else ""
    with st.form("scenarios"):
        left, right = st.columns(2, gap="large")
        edited = left.data_editor(
            # As text, since a column of numbers would drop 0,35 without a word.
            pd.DataFrame(
                [[f"{value:.15g}" for value in astuple(one)] for one in scenarios], columns=["n", "p", "ρ (rho)"]
            ),
            num_rows="dynamic",
            hide_index=True,
            alt="Scenarios to simulate",
            key=f"study grid{of} {scenarios}",
        )
        k = right.number_input("Units in a sample, k", 1, MAX_UNITS, study.k, key=f"study k{of}")
        replications = right.number_input(
            "Replications", 1, MAX_REPLICATIONS, study.replications, 1000, key=f"study replications{of}"
        )
        seed = right.number_input("Seed", 0, _MAX_SEED, study.seed, key=f"study seed{of}")
        submitted = right.form_submit_button("Run these scenarios")
    if submitted:
        try:
            rows = ([cell.strip() for cell in row] for row in edited.fillna("").to_numpy(str).tolist())
            _run([_scenario(number, row) for number, row in enumerate(rows, 1) if any(row)], k, replications, seed)
        except DataError as problem:
            st.error(f"{show.plain(str(problem))} The results below are from the last run.")


def _scenario(number: int, row: Sequence[str]) -> Scenario:
    """p and ρ may have a decimal comma, and n a comma for its thousands."""
    values = [numerals.number(cell, "," if at and "," in cell else ".") for at, cell in enumerate(row)]
    try:
        if not all(row):
            raise DataError("It needs all of n, p and ρ.")
        if None in values:
            raise DataError(f"{text.quoted(row[values.index(None)])} is not a number.")
        return Scenario(*values)  # type: ignore[arg-type]
    except DataError as problem:
        raise DataError(f"Scenario {number}: {problem}") from None


def _run(scenarios: Sequence[Scenario], k: int, replications: int, seed: int) -> None:
    bar = st.empty()
    st.session_state["study"] = paper.run_study(
        scenarios, k, replications, seed, lambda share: bar.progress(share, "Simulating…")
    )
    bar.empty()
    if (tuple(scenarios), k, replications, seed) != (paper.SCENARIOS, paper.UNITS, paper.REPLICATIONS, 1):
        settings = [[list(astuple(one)) for one in scenarios], k, replications, seed]
        if settings != recalled("study settings", []):
            remember("study settings", settings)
            st.rerun()  # the tab's copy is made at the top of the page
