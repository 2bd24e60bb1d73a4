"""Pictures of what repairs do. Data in, figure out."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.repair import REPAIRS
from pages.components.ui import style
from pages.components.ui.charts import (
    axis,
    cell_numbers,
    eigenvalue_order_axis,
    figure,
    matrix_axis,
    matrix_cells,
    method_marker,
    square_axes,
)

MAP_HEIGHT = 220
# The colours deepen fastest near 0, or one method's few large changes would hide all the others.
_SCALE = list(zip((0, 0.41, 0.5, 0.59, 1), (c for _, c in style.DIVERGING), strict=True))


def change_map(change: Array, names: Sequence[str], method: str, limit: float) -> go.Figure:
    """A small heat map of one method's changes, on the scale that all share."""
    traces = [matrix_cells(change, names, limit, _SCALE, "+.3g")]
    if len(names) <= 4:
        numbers = cell_numbers(change, names, limit, _SCALE, places=2 if limit >= 0.1 else 3)
        numbers["textfont"]["size"] = 11
        traces.append(numbers)
    names_fit = sum(len(name) + 1 for name in names) <= 28
    labels = list(names) if names_fit else [str(i + 1) for i in range(len(names))]
    ticks = matrix_axis(names, labels, max_labels=6, font_size=10)
    drawn = figure(
        traces,
        title=REPAIRS[method].title,
        height=MAP_HEIGHT,
        margin={"l": 0, "r": 0, "t": 26, "b": 0},
        showlegend=False,
        **square_axes(ticks, ticks),
    )
    return drawn.update_layout(title_font_size=13)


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
            "name": REPAIRS[method].title,
            "x": np.arange(1, len(before) + 1),
            "y": values - before,
            "mode": "lines+markers",
            "line": {"width": 1, "color": method_marker(method)["color"]},
            "marker": method_marker(method) | {"size": 7, "maxdisplayed": 0 if few else 12},
            "hovertemplate": "%{y:+.3g}",
        }
        for method, values in after.items()
    ]
    return figure(
        traces,
        title="How each repair moves them",
        height=380,
        hovermode="x unified",
        xaxis=eigenvalue_order_axis(len(before)),
        legend={"orientation": "h", "yref": "container", "y": 0, "x": 0, "font": {"size": 11}},
        yaxis=axis("after − before", zeroline=True, zerolinecolor=style.GREY),
    )
