"""A parameter's posterior beside its prior and its maximum-likelihood estimate."""

from cbcore import text
from cbcore.charts.look import ACCENT, BLUE, NEUTRAL, P_AXIS, RHO_AXIS, Chart, Spec, axis, chart
from cbcore.inference.analysis import Analysis


def posterior_chart(analysis: Analysis, parameter: str) -> Chart:
    marginal, estimate = getattr(analysis.posterior, parameter), getattr(analysis.fit, parameter)
    values, density = marginal.values, marginal.density
    inside = (values >= marginal.interval[0]) & (values <= marginal.interval[1])
    # A prior with a shape under 1 is infinite at its edge, which must not flatten the rest.
    away = (values > values[0] + (values[-1] - values[0]) / 100) & (
        values < values[-1] - (values[-1] - values[0]) / 100
    )
    top = 1.15 * float(density[away].max() if away.any() else density.max())
    line: Spec = {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
    shade = {"mode": "none", "fill": "tozeroy", "fillcolor": "rgba(31,127,196,0.2)", "showlegend": False}
    traces = [
        line | {"x": values[inside], "y": density[inside]} | shade,
        line | {"name": "Posterior", "x": values, "y": density, "line": {"color": BLUE, "width": 2.5}},
        line | {"name": "Prior", "x": values, "y": marginal.prior_density, "line": {"color": NEUTRAL, "dash": "dot"}},
        line
        | {
            "name": "Maximum likelihood",
            "x": [estimate] * 2,
            "y": [0, top],
            "line": {"color": ACCENT, "dash": "dash"},
        },
    ]
    symbol, title = ("p", P_AXIS) if parameter == "p" else ("ρ", RHO_AXIS)
    alt = (
        f"The posterior density of {symbol}: mean {text.share(marginal.mean)}, "
        f"{text.level(analysis.level)} credible interval {text.span(marginal.interval)}."
    )
    return chart(
        f"posterior-{parameter}",
        alt,
        traces,
        280,
        xaxis=axis(title, nticks=6),
        yaxis=axis("Density", range=[0, top]),
    )
