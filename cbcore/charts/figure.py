"""Plain dicts to a Plotly figure. Only drawing a chart loads Plotly."""

from typing import Any

import plotly.graph_objects as go


class _Figure(go.Figure):
    """Carries its frames as they are. Plotly would validate them whatever `_validate` says."""

    _plain_frames: list[dict[str, Any]]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"frames": self._plain_frames}


def unvalidated(traces: list[dict[str, Any]], layout: dict[str, Any], frames: list[dict[str, Any]]) -> go.Figure:
    try:
        figure = _Figure(traces, layout, _validate=False)
        figure._plain_frames = frames
    except (TypeError, ValueError, AttributeError):  # the switch is private, and may go
        return go.Figure(traces, layout, frames)
    return figure
