"""Figures about pairs: the curve c(z), and the stages Z → U → X."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from norta_core._support.matrices import Array
from norta_core.matching import Matching, PairCurve
from pages.components.ui import style
from pages.components.ui.charts import ROW_LABEL_LENGTH, Trace, axis, figure, row_axis
from pages.components.ui.names import short_names
from pages.components.ui.text import chart_text

CURVE_POINTS = np.concatenate([[-1, -0.98], np.linspace(-0.95, 0.95, 39), [0.98, 1]])
MAX_BLAMED = 8


def curve_figure(
    curve: PairCurve,
    *,
    target: float | None = None,
    steps: Sequence[tuple[float, float]] = (),
    without_ties: PairCurve | None = None,
    height: int = 380,
) -> go.Figure:
    """c(z) between its bounds. The last of `steps` is marked as the solution."""
    lowest, highest = curve.bounds
    traces: list[Trace] = [
        _line("c(z)", CURVE_POINTS, curve.induce(CURVE_POINTS), style.PURPLE, width=3),
        _line("", [-1, 1], [-1, 1], style.faded(style.GREY, 0.5), width=1) | {"showlegend": False},
        _line(
            "bounds",
            [-1, 1, None, -1, 1],
            [lowest, lowest, None, highest, highest],
            style.RED,
            dash="dot",
        ),
    ]
    if without_ties:
        formula = without_ties.induce(CURVE_POINTS)
        traces.append(_line("sine formula", CURVE_POINTS, formula, style.GREEN, dash="dashdot"))
    if target is not None:
        traces.append(_line("target", [-1, 1], [target, target], style.BLUE, dash="dash"))
    if len(steps) > 1:
        z, value = zip(*steps, strict=True)
        marker = {"color": style.ORANGE, "size": 8, "symbol": "square-open", "line": {"width": 2}}
        traces.append(
            {"name": "Newton's steps", "x": z, "y": value, "mode": "markers", "marker": marker}
        )
    if steps:
        z_last, value_last = steps[-1]
        marker = {"color": style.PURPLE, "size": 13}
        traces.append(
            {
                "x": [z_last],
                "y": [value_last],
                "name": "",
                "mode": "markers",
                "marker": marker,
                "showlegend": False,
            }
        )
    return figure(
        traces,
        height=height,
        xaxis=axis("normal correlation z", range=[-1.04, 1.04], hoverformat=".4f"),
        yaxis=axis("correlation of the variables", range=[-1.05, 1.05], hoverformat=".4f"),
    )


def _line(name: str, x: object, y: object, colour: str, **line: object) -> Trace:
    return {
        "name": name,
        "x": x,
        "y": y,
        "mode": "lines",
        "line": {"color": colour, "width": 1.5, **line},
    }


def stage_figure(
    points: Array,
    shade: Array,
    title: str,
    axes: Sequence[str],
    *,
    chosen: Sequence[int] = (),
    limits: Sequence[float] | None = None,
    height: int = 280,
) -> go.Figure:
    """One stage. `shade` gives each draw the same colour in every stage; `chosen` stand out."""
    opacity = np.full(points.shape[1], 0.1 if chosen else 0.85)
    opacity[list(chosen)] = 1
    trace = {
        "x": points[0],
        "y": points[1],
        "mode": "markers",
        "marker": {
            "size": 5,
            "color": shade.astype(np.float32),
            "colorscale": style.DRAWS,
            "opacity": opacity,
        },
        "unselected": {"marker": {"opacity": 0.1}},
        "hovertemplate": "%{x:.3g}, %{y:.3g}<extra></extra>",
    }
    x_axis, y_axis = (
        axis(chart_text(name), range=limits, zeroline=False) for name in short_names(axes, 28)
    )
    return figure(
        [trace], title=title, height=height, dragmode="select", xaxis=x_axis, yaxis=y_axis
    )


def blame_figure(names: Sequence[str], matching: Matching) -> go.Figure:
    """The variables with the largest shares in the negative eigenvalues."""
    top = matching.most_to_blame[:MAX_BLAMED]
    top = top[matching.blame[top] >= matching.blame.max() / 100]
    labels = short_names(names, ROW_LABEL_LENGTH)
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": matching.blame[top],
        "y": np.arange(len(top)),
        "marker": {"color": style.ORANGE},
        "texttemplate": "%{x:.0%}",
        "textposition": "outside",
        "cliponaxis": False,
        "hovertext": [chart_text(names[i]) for i in top],
        "hoverinfo": "text",
    }
    return figure(
        [bars],
        title="The variables most involved",
        height=90 + 22 * len(top),
        xaxis=axis(
            "share of the negative eigenvalues",
            tickformat=".0%",
            range=[0, 1.15 * matching.blame.max()],
        ),
        yaxis=row_axis([labels[i] for i in top]),
    )
