"""Box-percentile plots (Esty and Banfield) of simulated estimates."""

import numpy as np

from cbcore import text
from cbcore.charts.look import ACCENT, BLUE, PALE_BLUE, Chart, Spec, axis, chart, labelled_axis
from cbcore.lessons.paper import Study
from cbcore.studies.simulation import PERCENTILES

# The width at a value is proportional to the share of estimates beyond it.
HALF_WIDTHS = 0.84 * np.minimum(PERCENTILES, 1 - PERCENTILES)
_QUARTILES = np.searchsorted(PERCENTILES, [0.25, 0.5, 0.75])


def box_percentile_chart(study: Study, parameter: str) -> Chart:
    summaries = [getattr(outcome, parameter) for outcome in study.outcomes]
    line: Spec = {"type": "scatter", "mode": "lines", "line": {"color": BLUE, "width": 1.5}, "showlegend": False}
    traces: list[Spec] = []
    for place, summary in enumerate(summaries):
        if not summary.used:
            continue
        values = summary.percentiles
        outline: Spec = {"x": np.r_[values, values[::-1]], "y": place + np.r_[HALF_WIDTHS, -HALF_WIDTHS[::-1]]}
        middle = f"95% lie from {text.span(summary.middle)}"
        outline |= {"fill": "toself", "fillcolor": PALE_BLUE, "text": middle, "hoverinfo": "text"}
        traces.append(line | outline)
        across = place + np.outer(HALF_WIDTHS[_QUARTILES], [-1, 1, np.nan]).ravel()
        traces.append(line | {"x": values[_QUARTILES].repeat(3), "y": across, "hoverinfo": "skip"})
    places = list(range(len(summaries)))
    truth: Spec = {"type": "scatter", "name": "True value", "x": [summary.truth for summary in summaries], "y": places}
    traces.append(
        truth | {"mode": "markers", "marker": {"color": ACCENT, "symbol": "diamond", "size": 9}, "hoverinfo": "x"}
    )
    symbol, labels = text.SYMBOLS[parameter], [str(outcome.scenario) for outcome in study.outcomes]
    spans = (f"{label}: {text.span(summary.middle, 2)}" for label, summary in zip(labels, summaries, strict=True))
    return chart(
        f"estimates-of-{parameter}",
        f"The spread of the estimates of {symbol}. The middle 95% for {'; '.join(spans)}.",
        traces,
        100 + 46 * max(3, len(places)),
        showlegend=True,
        xaxis=axis(f"Estimate of {symbol}", showgrid=True),
        yaxis=labelled_axis("", places, labels, range=[len(places) - 0.45, -0.55]),
    )
