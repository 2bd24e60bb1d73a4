"""Pictures of what repairs do. Data in, figure out."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from norta_core._support.matrices import Array
from norta_core._support.wording import number
from pages.components.ui import style
from pages.components.ui.charts import axis, figure, heat_map, method_marker
from pages.components.ui.text import chart_text

MAP_HEIGHT = 205
# The colours deepen fastest near 0, or one method's few large changes would hide all the others.
_SCALE = list(zip((0, 0.41, 0.5, 0.59, 1), (c for _, c in style.DIVERGING), strict=True))


def change_map(change: Array, names: Sequence[str], method: str, limit: float) -> go.Figure:
    """A small heat map of one method's changes, on the scale that all share."""
    d, places = len(names), 2 if limit >= 0.1 else 3
    trace = heat_map(change, names, limit=limit, places=places, colour_bar=False).to_dict()
    cells = trace["data"][0] | {"textfont": {"size": 11}, "colorscale": _SCALE}
    cells["hovertemplate"] = "%{y} and %{x}: %{z:+.3g}<extra></extra>"
    if d > 4:
        cells["texttemplate"] = ""
    shown = range(0, d, -(-d // 6))
    ticks: dict[str, Any] = {
        "type": "category",
        "tickvals": list(shown),
        "ticktext": [chart_text(names[i], 7) for i in shown],
        "tickfont": {"size": 10},
        "showgrid": False,
    }
    return figure(
        [cells],
        title=method,
        height=MAP_HEIGHT,
        margin={"l": 0, "r": 0, "t": 26, "b": 0},
        xaxis=axis(**ticks),
        yaxis=axis(**ticks, autorange="reversed"),
    )


def scale_bar(limit: float) -> str:
    """The maps' colour scale, as HTML."""
    stops = ", ".join(f"{colour} {share:.0%}" for share, colour in _SCALE)
    return (
        '<div style="display:flex;gap:.5rem;align-items:center;font-size:.9rem">'
        f"<span>{number(-limit)}</span>"
        f'<span style="flex:1;height:10px;background:linear-gradient(90deg, {stops})"></span>'
        f"<span>+{number(limit)}</span></div>"
    )


def eigenvalue_shifts(before: Array, after: Mapping[str, Array]) -> go.Figure:
    """How far each method moves each eigenvalue."""
    few = len(before) <= 30
    traces = [
        {
            "name": method,
            "x": np.arange(1, len(before) + 1),
            "y": values - before,
            "mode": "lines+markers",
            "line": {"width": 1},
            "marker": method_marker(method) | {"size": 7, "maxdisplayed": 0 if few else 12},
            "hovertemplate": "%{y:+.3g}",
        }
        for method, values in after.items()
    ]
    return figure(
        traces,
        title="How each repair moves the eigenvalues",
        height=340,
        hovermode="x unified",
        xaxis=axis("smallest to largest", **({"dtick": 1} if len(before) <= 12 else {})),
        yaxis=axis("after − before", zeroline=True, zerolinecolor=style.GREY),
    )
