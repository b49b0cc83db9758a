"""EM's film, played by Streamlit's own button and slider, which the keyboard and a screen reader can use."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

import streamlit as st

from cbcore import text
from cbcore.charts.look import Chart
from cbcore.model.em import EMFit
from cbcore.ui import show

_SECONDS_A_FRAME = 0.5
_SLIDER = "film step"


@dataclass
class _Player:
    film: Hashable
    step: int = 0
    is_playing: bool = False


def player(film: Hashable, run: EMFit, steps: list[int], frame: Callable[[int], Chart]) -> None:
    """`film` tells one from another, which starts again."""
    state = st.session_state.get("player")
    if state is None or state.film != film:
        state = st.session_state["player"] = _Player(film)
    is_timed = state.is_playing

    def press() -> None:
        state.is_playing = not state.is_playing
        state.step = steps[0] if state.is_playing and state.step == steps[-1] else state.step

    def slide() -> None:
        state.step = st.session_state[_SLIDER] if st.session_state[_SLIDER] in steps else state.step

    @st.fragment(run_every=_SECONDS_A_FRAME if is_timed else None)
    def controls_and_frame() -> None:
        if is_timed and state.is_playing:
            state.step = steps[min(steps.index(state.step) + 1, len(steps) - 1)]
            state.is_playing = state.step < steps[-1]
        if state.is_playing != is_timed:
            st.rerun()  # only the whole page can set or stop the timer
        st.session_state[_SLIDER] = state.step
        p, rho, loglik = run.path[state.step].item()
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            label, icon = ("Pause", "pause") if state.is_playing else ("Play", "play_arrow")
            st.button(label, key="play", on_click=press, icon=f":material/{icon}:", width=110)
            st.select_slider("Step", steps, key=_SLIDER, on_change=slide, label_visibility="collapsed")
            st.markdown(f"p = {p:.4f}, ρ = {rho:.4f}, log-likelihood {text.number(loglik, 3)}", width=340)
        show.chart(frame(state.step), key="film")

    controls_and_frame()
