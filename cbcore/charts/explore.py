"""Two pictured fields over the distribution that they are drawn from.

This chart is redrawn at every move of a slider, so it is built to be cheap: both fields are one picture, and
the margins are fixed, since Plotly draws again each time that it adjusts one.
"""

from base64 import b64encode
from math import ceil, sqrt

import numpy as np

from cbcore import text
from cbcore.charts.look import BLUE, PALE_BLUE, Chart, Spec, axis, chart, model_line, play_buttons
from cbcore.lessons import explore
from cbcore.model.arrays import Bools
from cbcore.studies.simulation import Scenario

_ACROSS = 6
# A cell is path, a failed plant or a successful one.
_CELLS = [[0, "rgba(0,0,0,0)"], [0.5, "rgba(170,160,140,0.28)"], [1, "#2f8a46"]]
_SWEEP = np.linspace(0, 1, 21).round(2).tolist()
_COUNT = "Successes in a plot"
_FIELDS = {"xaxis": "x2", "yaxis": "y2", "hoverinfo": "skip"}


def _packed(values: np.ndarray) -> Spec:
    """Plotly's binary form of an array, which is far quicker than a list to send and to read."""
    kind = "i1" if values.dtype == np.int8 else "f4"
    data = b64encode(values.astype(f"<{kind}").tobytes()).decode()
    return {"dtype": kind, "bdata": data, "shape": ",".join(map(str, values.shape))}


class _Fields:
    """Where each plant of each plot lies in the picture: the independent field, then the correlated one."""

    def __init__(self, n: int) -> None:
        exact = [rows for rows in range(1, int(sqrt(n)) + 1) if n % rows == 0 and n <= 3 * rows * rows]
        self.rows = exact[-1] if exact else int(sqrt(n))
        self.columns = ceil(n / self.rows)
        plot, plant = np.arange(explore.PLOTS), np.arange(n)
        self.left, self.top = plot % _ACROSS * (self.columns + 1), plot // _ACROSS * (self.rows + 1)
        self.x, self.y = self.left[:, None] + plant % self.columns, self.top[:, None] + plant // self.columns
        self.shift = int(self.x.max()) + 2 + self.columns
        self.shape = int(self.y.max()) + 1, self.shift + int(self.x.max()) + 1

    def picture(self, independent: Bools, correlated: Bools) -> Spec:
        cells = np.zeros(self.shape, dtype=np.int8)
        cells[self.y, self.x], cells[self.y, self.x + self.shift] = 1 + independent, 1 + correlated
        return {"type": "heatmap", "z": _packed(cells)}

    def outlines(self, as_one: Bools) -> Spec:
        across, down = np.array([[0, 1, 1, 0, 0, np.nan], [0, 0, 1, 1, 0, np.nan]])
        x = self.shift + self.left[as_one, None] - 0.7 + across * (self.columns + 0.4)
        y = self.top[as_one, None] - 0.7 + down * (self.rows + 0.4)
        return {"type": "scatter", "x": _packed(np.append(x, np.nan)), "y": _packed(np.append(y, np.nan))}


def _titles(rho: float) -> list[Spec]:
    place = {"xref": "paper", "yref": "paper", "y": 1, "xanchor": "center", "yanchor": "bottom", "showarrow": False}
    titles = {0.23: "Independent", 0.77: f"Correlated, ρ = {rho:.2f}"}
    return [place | {"x": x, "text": title, "font": {"size": 15}} for x, title in titles.items()]


def explore_chart(scenario: Scenario, seed: int, with_beta_binomial: bool) -> Chart:
    """The chart at the chosen rho, with frames that sweep rho from 0 to 1 and then return to it."""
    n, rhos = scenario.n, [*_SWEEP, scenario.rho]
    fields, counts = _Fields(n), np.arange(n + 1)
    sweep = explore.sweep(n, scenario.p, rhos, seed, with_beta_binomial)
    independent, binomial = sweep[0].field.plants, sweep[0].free

    frames: list[Spec] = []
    for number, (rho, at) in enumerate(zip(rhos, sweep, strict=True)):
        data = [fields.picture(independent, at.field.plants), fields.outlines(at.field.as_one)]
        data += [{"type": "bar", "y": _packed(at.free)}, {"type": "bar", "y": _packed(at.at_ends)}]
        data += [{"type": "scatter", "y": rival} for rival in at.rivals]
        tallest = max(mass.max() for mass in (binomial, at.free + at.at_ends, *at.rivals))
        layout = {"yaxis": {"range": [0, 1.08 * tallest]}, "annotations": _titles(rho)}
        frames.append({"name": str(number), "data": data, "layout": layout})

    gap = 1 if fields.columns <= 7 else 0
    bars = {"x": counts, "hovertemplate": "%{x}: %{y:.3f}"}
    looks: list[Spec] = [
        _FIELDS | {"colorscale": _CELLS, "zmin": 0, "zmax": 2, "showscale": False, "xgap": gap, "ygap": gap},
        _FIELDS | {"mode": "lines", "line": {"color": BLUE, "width": 2}, "showlegend": False},
        bars | {"name": "Binomial part", "marker": {"color": PALE_BLUE}},
        bars | {"name": "All-or-nothing part", "marker": {"color": BLUE}},
        model_line("beta_binomial", counts, None),
    ]
    chosen = frames[-1]
    traces = [look | trace for look, trace in zip(looks, chosen["data"], strict=False)]
    alt = (
        f"Two simulated fields of {explore.PLOTS} plots of {text.counted(n, 'plant')}. In the correlated one, "
        f"{sweep[-1].field.as_one.sum()} plots act as one. Below, the correlated binomial moves "
        f"{text.percent(scenario.rho)} of its mass to 0 and {n}."
    )
    hidden = {"visible": False, "fixedrange": True}
    return chart(
        "explore",
        alt,
        [*traces, model_line("binomial", counts, binomial)],
        490,
        frames,
        margin={"l": 58, "r": 4, "t": 26, "b": 50, "autoexpand": False},
        barmode="stack",
        bargap=0.15,
        xaxis=axis(_COUNT, automargin=False, range=[-0.6, n + 0.6], **({"dtick": 1} if n <= 12 else {})),
        yaxis=axis("Probability", automargin=False, domain=[0, 0.33], nticks=4, **chosen["layout"]["yaxis"]),
        xaxis2=hidden | {"anchor": "y2", "range": [-1, fields.shape[1]]},
        yaxis2=hidden | {"anchor": "x2", "range": [fields.shape[0], -1], "domain": [0.57, 1]},
        annotations=chosen["layout"]["annotations"],
        legend={"orientation": "h", "x": 0, "y": 0.335, "yanchor": "bottom", "traceorder": "normal"},
        updatemenus=[play_buttons("Sweep ρ", 300) | {"x": 1, "xanchor": "right", "y": 0.56}],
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
