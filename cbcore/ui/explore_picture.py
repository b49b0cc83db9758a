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
    show.component("explore")(key="picture", data=settings | look | {"uniforms": field_numbers(seed).tolist()})
