"""Retired names of `cbcore.charts`."""

from cbcore.charts.em_film import MOVING, em_frame
from cbcore.charts.figure import unvalidated
from cbcore.charts.look import BLUE, NEUTRAL, Chart, Spec
from cbcore.inference.fitted import Fitted
from cbcore.inference.frequencies import Frequencies
from cbcore.inference.surface import Surface
from cbcore.model.arrays import Floats
from cbcore.model.em import EMFit

_BELOW = {"x": 0, "xanchor": "left", "y": 0, "yanchor": "top"}


def showing(frames: list[str | None] | None, milliseconds: int = 0) -> Spec:
    """A control's action: show these frames, all of them for None, or stop for [None]. The browser does the work."""
    timing = {"mode": "immediate", "frame": {"duration": milliseconds, "redraw": True}, "transition": {"duration": 0}}
    return {"method": "animate", "args": [frames, timing]}


def play_buttons(label: str, milliseconds: int) -> Spec:
    buttons = [{"label": f"▶ {label}"} | showing(None, milliseconds), {"label": "Pause"} | showing([None])]
    # Plotly paints a hovered button near white, so its text is dark in both themes.
    colours = {"bgcolor": "#dcebf7", "bordercolor": BLUE, "font": {"color": "#0b3a5d", "size": 14}}
    return {"type": "buttons", "direction": "left", "showactive": False, "yanchor": "top", "buttons": buttons} | colours


def _scrubber(steps: list[int]) -> Spec:
    return _BELOW | {
        "pad": {"t": 70},
        "currentvalue": {"prefix": "Step ", "xanchor": "right", "font": {"size": 15}},
        "transition": {"duration": 0},
        "bgcolor": BLUE,
        "borderwidth": 0,
        "tickcolor": NEUTRAL,
        "ticklen": 4,
        "minorticklen": 0,
        "steps": [{"label": str(step)} | showing([str(step)]) for step in steps],
    }


def em_film(
    analysis: Fitted, frequencies: Frequencies, surface: Surface, run: EMFit, expected: dict[int, Floats]
) -> Chart:
    """With Plotly's own controls."""
    drawn = {step: em_frame(analysis, frequencies, surface, run, expected, step) for step in expected}
    first = drawn[0].figure.to_dict()
    places = list(range(len(first["data"])))[-MOVING:]
    frames = [
        {"name": str(step), "data": one.figure.to_dict()["data"][-MOVING:], "traces": places}
        for step, one in drawn.items()
    ]
    controls = {
        "updatemenus": [play_buttons("Play", 450) | _BELOW | {"pad": {"t": 56}}],
        "sliders": [_scrubber(list(expected))],
    }
    return Chart(
        drawn[0].name, unvalidated(first["data"], first["layout"] | controls | {"height": 420}, frames), drawn[0].alt
    )
