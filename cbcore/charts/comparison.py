"""Groups side by side."""

import numpy as np

from cbcore import text
from cbcore.charts.counts import frequency_chart
from cbcore.charts.look import ACCENT, NEUTRAL, OBSERVED, Chart, Spec, axis, chart, labelled_axis, plain
from cbcore.studies.comparison import Comparison, Group

_MOST_DOTS = 3000


def forest_chart(comparison: Comparison) -> Chart:
    groups, rng = comparison.groups, np.random.default_rng(0)
    most = max(10, _MOST_DOTS // len(groups))
    shares, rows = [], []
    for place, group in enumerate(groups):
        sample = group.analysis.sample
        # Evenly spaced ranks give every unit once, or a fair selection where there are too many.
        ranks = np.linspace(0, sample.units - 1, min(most, sample.units)).round()
        shares.append((sample.y / sample.n)[np.searchsorted(sample.w.cumsum(), ranks, "right")])
        rows.append(place + rng.uniform(-0.25, 0.25, ranks.size))
    thinned = any(group.units > most for group in groups)
    dots = {
        "type": "scatter",
        "name": f"Units (up to {most:,} a group)" if thinned else "Units",
        "x": np.concatenate(shares),
        "y": np.concatenate(rows),
        "mode": "markers",
        "marker": {"color": OBSERVED, "size": 7},
        "hovertemplate": "%{x:.1%}",
    }
    places = list(range(len(groups)))
    estimates = np.array([group.proportion.estimate for group in groups])
    low, high = np.array([group.proportion.interval for group in groups]).T
    bars = {
        "array": high - estimates,
        "arrayminus": estimates - low,
        "color": ACCENT,
        "thickness": 2.5,
        "width": 5,
    }
    summary = {
        "type": "scatter",
        "name": f"Proportion, {text.level(comparison.level)} interval",
        "x": estimates,
        "y": places,
        "mode": "markers",
        "marker": {"color": ACCENT, "size": 12, "symbol": "square"},
        "error_x": bars,
        "customdata": [plain(group.name, 200) for group in groups],
        "hovertemplate": "%{customdata}: %{x:.1%}<extra></extra>",
    }
    extent = {"range": [len(groups) - 0.5, -0.5]}
    # On the second axis, which carries the letters.
    means: Spec = {"type": "scatter", "name": "Mean compared", "x": [group.mean for group in groups], "y": places}
    means |= {"yaxis": "y2", "mode": "markers", "hovertemplate": "%{x:.1%}", "showlegend": bool(comparison.pairs)}
    means["marker"] = {"symbol": "line-ns", "size": 22, "line": {"color": NEUTRAL, "width": 2}}
    described = (f"{group.name} {text.percent(group.proportion.estimate)}" for group in groups)
    return chart(
        "groups",
        f"Each group's proportion and interval over its units: {text.listed(described, 12)}.",
        [dots, summary, means],
        100 + len(groups) * (52 if len(groups) <= 8 else 24),
        xaxis=axis("Proportion of successes", tickformat="~%", showgrid=True),
        yaxis=labelled_axis("", places, [plain(group.name, 28) for group in groups], **extent),
        yaxis2=labelled_axis(
            "",
            places,
            [_short(g.letters) for g in groups],
            overlaying="y",
            side="right",
            tickfont={"size": 16, "weight": 700},
            **extent,
        ),
    )


def _short(letters: str) -> str:
    return letters if len(letters) <= 8 else f"{letters[0]}…{letters[-1]}"


def group_chart(group: Group) -> Chart:
    small = frequency_chart(group.analysis, height=250)
    small.figure.layout.legend.font = {"size": 11}
    return Chart("group-counts", small.figure, f"{group.name}: {small.alt}")
