"""More units against more trials in a unit."""

from math import log10

from cbcore.charts.look import ACCENT, Chart, axis, chart, model_line
from cbcore.studies.planning import Plan

_MOST_TIMES_THE_PLAN = 4  # a taller axis would flatten the curve where it matters
_FEW_UNITS = 10  # Plotly would put ticks between them


def plan_chart(plan: Plan, units_title: str, size_title: str = "Plants in a plot") -> Chart:
    hover = {"hovertemplate": "%{y:,} of %{x:,}", "mode": "lines"}
    clustered = {"type": "scatter", "name": "Allowing for clustering", "x": plan.sizes, "y": plan.units_by_size}
    chosen = {"type": "scatter", "name": "Your plan", "x": [plan.n], "y": [plan.units], "cliponaxis": False}
    traces = [
        clustered | hover | {"line": {"color": ACCENT, "width": 3}},
        model_line("binomial", plan.sizes, plan.independent_by_size, name="Assuming independence", **hover),
        chosen | hover | {"mode": "markers", "marker": {"color": ACCENT, "size": 14, "symbol": "square"}},
    ]
    alt = (
        f"{units_title} against {size_title.lower()}: {plan.units_by_size[0]:,} of {plan.sizes[0]:,}, "
        f"{plan.units:,} of {plan.n:,}, and {plan.units_by_size[-1]:,} of {plan.sizes[-1]:,}."
    )
    ticks = [step * 10**power for power in range(7) for step in (1, 2, 5)]
    top = min(plan.units_by_size[0], _MOST_TIMES_THE_PLAN * plan.units)
    first = next(size for size, units in zip(plan.sizes, plan.units_by_size, strict=True) if units <= top)
    ends = [log10(first), log10(plan.sizes[-1])]
    xaxis = axis(size_title, type="log", range=ends, tickmode="array", tickvals=ticks, tickformat=",d")
    yaxis = axis(units_title, range=[0, 1.05 * top], tickformat=",d", **({"dtick": 1} if top <= _FEW_UNITS else {}))
    return chart("plan", alt, traces, 360, xaxis=xaxis, yaxis=yaxis)
