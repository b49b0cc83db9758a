"""Explore's picture. The browser draws it, from the sliders' handles and these random numbers."""

import streamlit as st

from cbcore.charts.explore import COLOURS
from cbcore.lessons.explore import field_numbers
from cbcore.studies.simulation import Scenario
from cbcore.ui import show


def explore_picture(scenario: Scenario, seed: int, with_beta_binomial: bool) -> None:
    """The sliders must have the keys n, p and rho."""
    settings = {"n": scenario.n, "p": scenario.p, "rho": scenario.rho, "with_beta_binomial": with_beta_binomial}
    look = {"colours": COLOURS, "image_format": st.session_state.get("image_format", "PNG").lower()}
    data = settings | look | {"uniforms": field_numbers(seed).tolist()}
    show.component("explore")(key="picture", data=data, on_stopped_change=_hold)


def _hold() -> None:
    """The slider goes to where a sweep was stopped."""
    rho = st.session_state["picture"].get("stopped")
    if isinstance(rho, int | float) and 0 <= rho <= 1:
        st.session_state["rho"] = round(float(rho), 2)
