"""EM as a film: the path on the surface and the fitted counts move together."""

from cbcore import text
from cbcore.charts.counts import count_axis, expected_line, observed_bars, units_axis
from cbcore.charts.likelihood import maximum_trace, path_trace, surface_axes, surface_traces
from cbcore.charts.look import ACCENT, BLUE, NEUTRAL, Chart, Spec, chart, play_buttons, showing
from cbcore.inference.fitted import Fitted
from cbcore.inference.frequencies import Frequencies
from cbcore.inference.surface import Surface
from cbcore.model.arrays import Floats
from cbcore.model.em import EMFit

_COUNTS = {"xaxis": "x2", "yaxis": "y2"}
_BELOW = {"x": 0, "xanchor": "left", "y": 0, "yanchor": "top"}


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
    path = run.path

    def moving(step: int) -> list[Spec]:
        shown = [earlier for earlier in expected if earlier <= step]
        p, rho, loglik = path[step]
        readout = f"p = {p:.4f}, ρ = {rho:.4f}, log-likelihood {text.number(loglik, 3)}<extra></extra>"
        return [
            path_trace(path.p[shown], path.rho[shown], hovertemplate="p = %{x:.4f}, ρ = %{y:.4f}"),
            path_trace([p], [rho], marker={"color": ACCENT, "size": 13}, showlegend=False, hovertemplate=readout),
            expected_line("correlated_binomial", frequencies, expected[step], **_COUNTS),
        ]

    still = [*surface_traces(surface), maximum_trace(surface), observed_bars(frequencies, **_COUNTS)]
    places = list(range(len(still), len(still) + 3))
    frames = [{"name": str(step), "data": moving(step), "traces": places} for step in expected]
    tallest = max(frequencies.observed.max(), *(values.max() for values in expected.values()))
    xaxis, yaxis = surface_axes(surface)
    counts = count_axis(analysis, frequencies, most_ticks=8)
    counts["title"]["text"] = "Share" if frequencies.in_percent else "Count"
    alt = (
        f"An animation of {text.counted(run.iterations, 'EM step')} from p = {path.p[0]:g}, ρ = {path.rho[0]:g}: the "
        "estimate climbs the likelihood while the fitted counts move towards the observed ones."
    )
    return chart(
        "em-steps",
        alt,
        still + moving(0),
        420,
        frames,
        xaxis=xaxis | {"domain": [0, 0.48]},
        yaxis=yaxis,
        xaxis2=counts | {"domain": [0.53, 1], "anchor": "y2"},
        yaxis2=units_axis(analysis, frequencies, anchor="x2", side="right", range=[0, 1.08 * tallest]),
        bargap=0.15,
        updatemenus=[play_buttons("Play", 450) | _BELOW | {"pad": {"t": 56}}],
        sliders=[_scrubber(list(expected))],
    )
