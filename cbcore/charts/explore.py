"""Explore's cumulative chart, and the colours of the picture that the browser draws."""

import numpy as np

from cbcore import text
from cbcore.charts.look import BLUE, MODELS, PALE_BLUE, Chart, axis, chart, model_line
from cbcore.lessons import explore

COLOURS = {"alive": "#2f8a46", "failed": "rgba(170,160,140,0.28)", "free": PALE_BLUE, "at_ends": BLUE} | {
    key: colour for key, (colour, _, _) in MODELS.items()
}
_MOST_TICKS = 13


def cdf_chart(distributions: dict[str, explore.Distribution]) -> Chart:
    traces = []
    for key, distribution in distributions.items():
        trace = model_line(key, np.arange(distribution.mass.size), distribution.cdf)
        traces.append(trace | {"line": trace["line"] | {"shape": "hv"}})
    cb = distributions["correlated_binomial"]
    alt = f"The chance of each count or fewer. For the correlated binomial it starts at {text.percent(cb.exactly(0))}."
    xaxis = axis("Successes in a plot", **({"dtick": 1} if cb.mass.size <= _MOST_TICKS else {}))
    return chart("cdf", alt, traces, 320, xaxis=xaxis, yaxis=axis("Chance of this many or fewer", range=[0, 1.03]))
