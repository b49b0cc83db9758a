"""The likelihood surface, and EM's way up it."""

from collections.abc import Sequence
from math import isnan

import numpy as np

from cbcore import text
from cbcore.charts.look import ACCENT, BLUE, NEUTRAL, P_AXIS, RHO_AXIS, Chart, Spec, axis, chart, plain
from cbcore.inference.surface import JOINT_DROP, Surface
from cbcore.lessons.em_lesson import film_steps
from cbcore.model.em import EMFit

_SHADES = [[0, "rgba(31,127,196,0.02)"], [1, "rgba(31,127,196,0.16)"]]
_STAR = {"symbol": "star", "size": 16, "color": "#ffd43b", "line": {"color": "#343a40", "width": 1}}
_FLOOR = -15.0
_MOST_GROUPS = 100
_FEW_STEPS = 8  # Plotly would put ticks between them
_MOST_MARKED_STEPS = 100


def surface_traces(surface: Surface) -> list[Spec]:
    """Shaded contours and the joint region. Levels are spaced by the log of the drop, to suit any zoom."""
    depth = -np.log1p(-surface.height).astype(np.float32)
    lowest = min(float(np.quantile(depth, 0.15)), -0.5)
    grid = {
        "type": "contour",
        "x": surface.p,
        "y": surface.rho,
        "z": depth,
        "showscale": False,
        "hoverinfo": "skip",
    }
    edge = -float(np.log1p(JOINT_DROP))
    shading = {
        "contours": {"start": lowest, "end": lowest / 9, "size": -lowest / 9},
        "colorscale": _SHADES,
        "line": {"width": 0.5, "color": "rgba(31,127,196,0.45)"},
    }
    region = {
        "name": "95% region",
        "showlegend": True,
        "contours": {"start": edge, "end": edge, "size": 1, "coloring": "none"},
        "line": {"width": 2.5, "color": "#2589d6", "dash": "dash"},
    }
    return [grid | shading, grid | region]


def path_trace(p: object, rho: object, **more: object) -> Spec:
    return {
        "type": "scatter",
        "name": "EM path",
        "x": p,
        "y": rho,
        "mode": "lines+markers",
        "line": {"color": ACCENT, "width": 2},
        "marker": {"color": ACCENT, "size": 6},
        "hovertemplate": "Step %{pointNumber}: p = %{x:.4f}, ρ = %{y:.4f}<extra></extra>",
    } | more


def maximum_trace(surface: Surface) -> Spec:
    """A star, or a line where every rho is as good as any other."""
    fit = surface.fit
    if isnan(fit.rho):
        shape = {"x": [fit.p] * 2, "y": [0, 1], "mode": "lines", "line": {"color": _STAR["color"], "width": 4}}
    else:
        shape = {"x": [fit.p], "y": [fit.rho], "mode": "markers", "marker": _STAR, "cliponaxis": False}
    return {"type": "scatter", "name": "Peak", "hovertemplate": "p = %{x:.4f}, ρ = %{y:.4f}"} | shape


def p_title(surface: Surface, usual: str) -> str:
    return usual if surface.group is None else f"p of {plain(surface.group, 30)}"


def surface_axes(surface: Surface) -> tuple[Spec, Spec]:
    p, rho = (
        axis(title, range=[values[0], values[-1]], showgrid=False, nticks=6)
        for title, values in ((p_title(surface, P_AXIS), surface.p), (RHO_AXIS, surface.rho))
    )
    return p, rho


def _describe(surface: Surface) -> str:
    fit = surface.fit
    at = "whatever ρ is" if isnan(fit.rho) else f"and ρ = {text.share(fit.rho)}"
    return f"The log-likelihood over p and ρ, highest at p = {text.share(fit.p)} {at}"


def _click_targets(surface: Surface) -> Spec:
    """Plotly's hints and selections are of points only, so unseen ones cover the surface."""
    p, rho = np.meshgrid(*(np.linspace(values[0], values[-1], 25)[1:-1] for values in (surface.p, surface.rho)))
    unseen = {"marker": {"opacity": 0}}
    look = {
        "type": "scatter",
        "mode": "markers",
        "showlegend": False,
        "selected": unseen,
        "unselected": unseen,
    } | unseen
    return look | {
        "x": p.ravel(),
        "y": rho.ravel(),
        "hovertemplate": "Start at p = %{x:.3f}, ρ = %{y:.3f}<extra></extra>",
    }


def surface_chart(surface: Surface, run: EMFit, clickable: bool = False) -> Chart:
    xaxis, yaxis = surface_axes(surface)
    traces = [*surface_traces(surface), path_trace(run.path.p, run.path.rho), maximum_trace(surface)]
    if clickable:
        undimmed = {"unselected": {"marker": {"opacity": 1}}}
        traces = [*traces[:2], _click_targets(surface), *(trace | undimmed for trace in traces[2:])]
    alt = f"{_describe(surface)}, with EM's path and the joint 95% region."
    return chart("likelihood", alt, traces, 420, xaxis=xaxis, yaxis=yaxis, hovermode="closest", hoverdistance=40)


def starts_chart(surface: Surface, runs: list[EMFit]) -> Chart:
    thin = {"mode": "lines", "line": {"color": ACCENT, "width": 1.2}, "legendgroup": "paths"}
    paths = [path_trace(run.path.p[:200], run.path.rho[:200], showlegend=run is runs[0], **thin) for run in runs]
    starts = path_trace(
        [run.path.p[0] for run in runs],
        [run.path.rho[0] for run in runs],
        name="Starts",
        mode="markers",
        customdata=[run.iterations for run in runs],
        hovertemplate="%{customdata} steps from p = %{x}, ρ = %{y}<extra></extra>",
    )
    xaxis, yaxis = surface_axes(surface)
    alt = f"{_describe(surface)}, with EM's paths from {len(runs)} starts."
    return chart(
        "starts",
        alt,
        [*surface_traces(surface), *paths, starts, maximum_trace(surface)],
        460,
        xaxis=xaxis,
        yaxis=yaxis,
    )


def surface_chart_3d(surface: Surface, run: EMFit) -> Chart:
    fit = surface.fit
    floor = max(min(_FLOOR, float(np.quantile(surface.height, 0.3))), float(surface.height.min()) - 1)
    lift = -floor / 60  # keeps the path from sinking into the surface
    edge = {"show": True, "start": -JOINT_DROP, "end": -JOINT_DROP + 0.01, "size": 1, "color": "#ffffff"}
    hill = {
        "type": "surface",
        "x": surface.p,
        "y": surface.rho,
        "z": np.maximum(surface.height, floor).astype(np.float32),
        "colorscale": [[0, "#dcebf7"], [1, BLUE]],
        "showscale": False,
        "contours": {"z": edge},
        "hovertemplate": "p = %{x:.4f}, ρ = %{y:.4f}: %{z:.1f}<extra></extra>",
    }
    p, rho, heights = surface.draped(run.path.p[:100], run.path.rho[:100])
    line = {"mode": "lines", "line": {"color": ACCENT, "width": 7}, "hoverinfo": "skip"}
    climb = {"type": "scatter3d", "name": "EM path", "x": p, "y": rho, "z": np.maximum(heights, floor) + lift} | line
    top: Spec = {"type": "scatter3d", "name": "Peak", "x": [fit.p], "y": [fit.rho], "z": [lift], "mode": "markers"}
    top["marker"] = {"symbol": "diamond", "size": 6, "color": _STAR["color"]}
    titles = {"xaxis": "p", "yaxis": "ρ (rho)", "zaxis": "From the peak"}
    scene: Spec = {key: {"title": {"text": title, "font": {"size": 12}}, "nticks": 5} for key, title in titles.items()}
    scene |= {
        "aspectmode": "cube",
        "dragmode": "turntable",
        "camera": {"eye": {"x": 1.5, "y": 1.75, "z": 0.9}, "center": {"z": -0.2}},
    }
    alt = f"{_describe(surface)}, as a hill with EM's path. A white ring marks the joint 95% region."
    return chart("likelihood", alt, [hill, climb, top], 420, scene=scene)


def _other_groups(run: EMFit, groups: Sequence[str]) -> list[Spec]:
    """As one trace, however many there are."""
    if len(groups) < 2:
        return []
    steps, drawn = np.array(film_steps(run)), slice(_MOST_GROUPS)
    x, y = np.r_[steps, np.nan], np.vstack([run.group_p[steps], np.full(len(groups), np.nan)]).T[drawn]
    names = np.repeat([plain(name) for name in groups[drawn]], x.size)
    look = {
        "mode": "lines",
        "line": {"color": NEUTRAL, "width": 1},
        "hovertemplate": "%{customdata}: %{y:.4f}<extra></extra>",
    }
    return [path_trace(np.tile(x, len(y)), y.ravel(), name="Others", customdata=names, **look)]


def convergence_chart(run: EMFit, surface: Surface, groups: Sequence[str] = ()) -> Chart:
    """p, rho and the log-likelihood by step, each with a line at the maximum."""
    fit, steps = surface.fit, np.arange(len(run.path))
    panels = {
        "p": ("p", fit.p),
        text.SYMBOLS["rho"]: ("rho", fit.rho),
        "Log-lik.": ("loglik", fit.loglik),
    }
    traces, layout = (
        _other_groups(run, groups),
        {"xaxis": axis("EM step", anchor="y3", showgrid=False, tickformat=",d")},
    )
    if run.iterations < _FEW_STEPS:
        layout["xaxis"]["dtick"] = 1
    for row, (title, (name, best)) in enumerate(panels.items()):
        suffix = str(row + 1) if row else ""
        on = {"yaxis": f"y{suffix}", "showlegend": row == 0}
        mode = "lines+markers" if steps.size <= _MOST_MARKED_STEPS else "lines"
        hover = "Step %{x}: %{y:,.6~f}<extra></extra>"
        traces.append(
            path_trace(steps, run.path[name], mode=mode, marker={"color": ACCENT, "size": 4}, hovertemplate=hover, **on)
        )
        level = {"x": [0, run.iterations], "y": [best] * 2, "line": {"color": NEUTRAL, "dash": "dot", "width": 1.5}}
        traces.append({"type": "scatter", "name": "Peak", "mode": "lines", "hoverinfo": "skip"} | level | on)
        layout[f"yaxis{suffix}"] = axis(title, domain=[0.36 * (2 - row), 0.28 + 0.36 * (2 - row)], nticks=5)
    first, last = (text.number(value) for value in run.path.loglik[[0, -1]])
    alt = (
        f"p, ρ and the log-likelihood over {text.counted(run.iterations, 'EM step')}. It rises from {first} to {last}."
    )
    return chart("convergence", alt, traces, 420, None, "", **layout)
