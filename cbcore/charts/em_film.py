"""EM as a film: the path on the surface and the fitted counts move together."""

from cbcore.charts.counts import count_axis, expected_line, observed_bars, units_axis
from cbcore.charts.likelihood import maximum_trace, path_trace, surface_axes, surface_traces
from cbcore.charts.look import ACCENT, Chart, chart
from cbcore.inference.fitted import Fitted
from cbcore.inference.frequencies import Frequencies
from cbcore.inference.surface import Surface
from cbcore.model.arrays import Floats
from cbcore.model.em import EMFit

_COUNTS = {"xaxis": "x2", "yaxis": "y2"}
MOVING = 3  # the last traces, which differ from step to step


def em_frame(
    analysis: Fitted, frequencies: Frequencies, surface: Surface, run: EMFit, expected: dict[int, Floats], step: int
) -> Chart:
    """`expected` has the fitted counts at each step of the film, so that the axes stay put."""
    path, shown = run.path, [earlier for earlier in expected if earlier <= step]
    hover = "p = %{x:.4f}, ρ = %{y:.4f}<extra></extra>"
    now = {"marker": {"color": ACCENT, "size": 13}, "showlegend": False, "hovertemplate": hover}
    traces = [
        *surface_traces(surface),
        maximum_trace(surface),
        observed_bars(frequencies, **_COUNTS),
        path_trace(path.p[shown], path.rho[shown], hovertemplate=hover),
        path_trace([path.p[step]], [path.rho[step]], **now),
        expected_line("correlated_binomial", frequencies, expected[step], name="CB", **_COUNTS),
    ]
    tallest = max(frequencies.observed.max(), *(values.max() for values in expected.values()))
    xaxis, yaxis = surface_axes(surface)
    counts = count_axis(analysis, frequencies, most_ticks=8)
    counts["title"]["text"] = "Share" if frequencies.in_percent else "Count"
    alt = (
        f"Step {step:,} of {run.iterations:,}. EM has climbed the likelihood to p = {path.p[step]:.4f} and "
        f"ρ = {path.rho[step]:.4f}. Beside that are the counts that these expect, and those observed."
    )
    return chart(
        "em-steps",
        alt,
        traces,
        310,
        xaxis=xaxis | {"domain": [0, 0.48]},
        yaxis=yaxis,
        xaxis2=counts | {"domain": [0.53, 1], "anchor": "y2"},
        yaxis2=units_axis(analysis, frequencies, anchor="x2", side="right", range=[0, 1.08 * tallest]),
        bargap=0.15,
    )
