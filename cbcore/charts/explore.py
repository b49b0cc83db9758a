"""Two pictured fields over the distribution that they are drawn from."""

from dataclasses import replace
from math import ceil, sqrt

import numpy as np

from cbcore import text
from cbcore.charts.look import BLUE, PALE_BLUE, Chart, Spec, axis, chart, model_line, panel_title, player
from cbcore.studies import explore
from cbcore.studies.simulation import Scenario

_ACROSS = 6
# A cell is path, a failed plant or a successful one.
_CELLS = [[0, "rgba(0,0,0,0)"], [0.5, "rgba(170,160,140,0.38)"], [1, "#2b7a3d"]]
_SWEEP = np.linspace(0, 1, 21).round(2).tolist()
_COUNT = "Successes in a plot"


class _Layout:
    """Where each plant of each plot lies in a field's picture."""

    def __init__(self, n: int) -> None:
        exact = [rows for rows in range(1, int(sqrt(n)) + 1) if n % rows == 0 and n <= 3 * rows * rows]
        self.rows = exact[-1] if exact else max(1, int(sqrt(n)))
        self.columns = ceil(n / self.rows)
        plot, plant = np.arange(explore.PLOTS), np.arange(n)
        self.left, self.top = plot % _ACROSS * (self.columns + 1), plot // _ACROSS * (self.rows + 1)
        self.x, self.y = self.left[:, None] + plant % self.columns, self.top[:, None] + plant // self.columns
        self.shape = int(self.y.max()) + 1, int(self.x.max()) + 1

    def picture(self, field: explore.Field, suffix: str) -> Spec:
        cells = np.zeros(self.shape, dtype=np.int8)
        cells[self.y, self.x] = 1 + field.plants
        gap = 2 if self.columns <= 4 else 1 if self.columns <= 7 else 0
        look = {"colorscale": _CELLS, "zmin": 0, "zmax": 2, "showscale": False, "xgap": gap, "ygap": gap}
        return {
            "type": "heatmap",
            "z": cells,
            "hoverinfo": "skip",
            "xaxis": f"x{suffix}",
            "yaxis": f"y{suffix}",
        } | look

    def outlines(self, field: explore.Field) -> Spec:
        across, down = np.array([[0, 1, 1, 0, 0, np.nan], [0, 0, 1, 1, 0, np.nan]], dtype=np.float32)
        x = self.left[field.blocks, None] - 0.7 + across * (self.columns + 0.4)
        y = self.top[field.blocks, None] - 0.7 + down * (self.rows + 0.4)
        line = {"mode": "lines", "line": {"color": BLUE, "width": 2}, "hoverinfo": "skip", "showlegend": False}
        return {
            "type": "scatter",
            "x": np.r_[x.ravel(), np.nan],
            "y": np.r_[y.ravel(), np.nan],
            "xaxis": "x3",
            "yaxis": "y3",
        } | line

    def axes(self, suffix: str, domain: list[float]) -> Spec:
        hidden = {"visible": False, "fixedrange": True}
        return {
            f"xaxis{suffix}": hidden | {"domain": domain, "anchor": f"y{suffix}", "range": [-1, self.shape[1]]},
            f"yaxis{suffix}": hidden | {"domain": [0.53, 1], "anchor": f"x{suffix}", "range": [self.shape[0], -1]},
        }


def explore_chart(scenario: Scenario, seed: int, with_beta_binomial: bool) -> Chart:
    """The chart at the chosen rho, with frames that sweep rho from 0 to 1."""
    n, p = scenario.n, scenario.p
    layout, counts = _Layout(n), np.arange(n + 1)

    def moving(rho: float) -> list[Spec]:
        at = replace(scenario, rho=rho)
        field, (free, block) = explore.draw_field(n, p, rho, seed), explore.parts(at)
        traces = [
            layout.picture(field, "3"),
            layout.outlines(field),
            {"type": "bar", "y": free},
            {"type": "bar", "y": block},
        ]
        if with_beta_binomial:
            traces.append(model_line("beta_binomial", counts, explore.distributions(at, True)["beta_binomial"].mass))
        return traces

    first = moving(scenario.rho)
    bars = {"x": counts, "hovertemplate": "%{x}: %{y:.3f}"}
    first[2] |= bars | {"name": "CB: binomial part", "marker": {"color": PALE_BLUE}}
    first[3] |= bars | {"name": "CB: all-or-nothing part", "marker": {"color": BLUE}}
    binomial = explore.distributions(scenario, False)["binomial"].mass
    still = [layout.picture(explore.draw_field(n, p, 0, seed), "2"), model_line("binomial", counts, binomial)]

    def heights(rho: float) -> list[float]:
        tallest = max(
            d.mass.max() for d in explore.distributions(replace(scenario, rho=rho), with_beta_binomial).values()
        )
        return [0, 1.08 * tallest]

    rhos = sorted({*_SWEEP, round(scenario.rho, 2)})
    labels, places = [f"{rho:.2f}" for rho in rhos], list(range(len(first)))
    frames = []
    for label, rho in zip(labels, rhos, strict=True):
        # Only what changes, to keep the page small.
        changes = [{key: trace[key] for key in ("type", "x", "y", "z") if key in trace} for trace in moving(rho)]
        frames.append({"name": label, "traces": places, "data": changes, "layout": {"yaxis": {"range": heights(rho)}}})
    blocks = int(explore.draw_field(n, p, scenario.rho, seed).blocks.sum())
    alt = (
        f"Two simulated fields of {explore.PLOTS} plots of {text.counted(n, 'plant')}. In the correlated one, {blocks} "
        f"plots act as one. Below, the correlated binomial moves {text.percent(scenario.rho)} of its mass to 0 and {n}."
    )
    return chart(
        "explore",
        alt,
        first + still,
        540,
        frames,
        barmode="stack",
        bargap=0.15,
        xaxis=axis(_COUNT, range=[-0.6, n + 0.6], **({"dtick": 1} if n <= 12 else {})),
        yaxis=axis("Probability", domain=[0, 0.4], range=heights(scenario.rho), nticks=4),
        annotations=[panel_title("Independent plants", "2"), panel_title("Correlated plants", "3")],
        legend={
            "orientation": "h",
            "x": 0,
            "y": 0.52,
            "yanchor": "top",
            "traceorder": "normal",
            "bgcolor": "rgba(0,0,0,0)",
        },
        **layout.axes("2", [0, 0.47]) | layout.axes("3", [0.53, 1]),
        **player(labels, rhos.index(round(scenario.rho, 2)), "ρ = ", 260, "Sweep ρ"),
    )


def cdf_chart(distributions: dict[str, explore.Distribution]) -> Chart:
    traces = []
    for key, distribution in distributions.items():
        trace = model_line(key, np.arange(distribution.mass.size), distribution.cdf)
        traces.append(trace | {"line": trace["line"] | {"shape": "hv"}})
    cb = distributions["correlated_binomial"]
    alt = f"The chance of each count or fewer. For the correlated binomial it starts at {text.percent(cb.exactly(0))}."
    xaxis = axis(_COUNT, **({"dtick": 1} if cb.mass.size <= 13 else {}))
    return chart("cdf", alt, traces, 320, xaxis=xaxis, yaxis=axis("Chance of this many or fewer", range=[0, 1.03]))
