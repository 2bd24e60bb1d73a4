"""Figures of single variables, and of samples."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from norta_core._support.matrices import Array
from norta_core.marginals import Marginal
from norta_core.marginals.preview import preview
from norta_core.sampling.summary import Histogram
from pages.components.ui import style
from pages.components.ui.charts import Trace, axis, figure, row_axis
from pages.components.ui.text import chart_text


def density(variable: Marginal) -> go.Figure:
    shape = preview(variable)
    trace: Trace = {
        "x": shape.x,
        "y": shape.height,
        "hovertemplate": "%{x:.4g}: %{y:.3g}<extra></extra>",
    }
    if shape.bars:
        trace |= {"type": "bar", "marker": {"color": style.BLUE}}
    else:
        trace |= {"fill": "tozeroy", "mode": "lines", "line": {"color": style.BLUE}}
    title = "probability" if shape.bars else "density"
    return figure([trace], height=140, xaxis=axis(), yaxis=axis(title, rangemode="tozero"))


def histogram_figure(name: str, bins: Histogram, *, discrete: bool) -> go.Figure:
    bars = {
        "type": "bar",
        "name": "sample",
        "x": bins.centres,
        "y": bins.sampled,
        "marker": {"color": style.faded(style.BLUE, 0.6)},
    }
    truth = {
        "name": "marginal",
        "x": bins.centres,
        "y": bins.expected,
        "mode": "markers" if discrete else "lines",
        "line": {"color": style.ORANGE, "width": 2.5},
        "marker": {"color": style.ORANGE, "size": 7},
    }
    return figure(
        [bars, truth],
        title=chart_text(name, 26),
        height=200,
        showlegend=False,
        bargap=0.08,
        hovermode="x unified",
        xaxis=axis(),
        yaxis=axis(tickformat=".2~%", hoverformat=".2%"),
    )


def scatter_matrix(samples: Array, names: Sequence[str]) -> go.Figure:
    """Each pair once, below the diagonal."""
    size = len(names) - 1
    traces: list[Trace] = []
    axes: dict[str, Any] = {}
    for k in range(size):
        start, stop = k / size + 0.01, (k + 1) / size - 0.01
        suffix = k + 1 if k else ""
        axes[f"xaxis{suffix}"] = axis(
            chart_text(names[k], 16),
            domain=[start, stop],
            anchor=f"y{size if size > 1 else ''}",
            nticks=4,
        )
        axes[f"yaxis{suffix}"] = axis(
            chart_text(names[k + 1], 16), domain=[1 - stop, 1 - start], anchor="x", nticks=4
        )
        traces += [
            {
                "x": np.ascontiguousarray(samples[:, j]),
                "y": np.ascontiguousarray(samples[:, k + 1]),
                "xaxis": f"x{j + 1 if j else ''}",
                "yaxis": f"y{suffix}",
                "mode": "markers",
                "marker": {"size": 3.5, "color": style.faded(style.BLUE, 0.45)},
                "hovertemplate": "%{x:.4g}, %{y:.4g}<extra></extra>",
            }
            for j in range(k + 1)
        ]
    return figure(traces, height=max(400, 125 * size), showlegend=False, **axes)


def agreement(
    pairs: Sequence[str], target: Array, achieved: Array, sampled: Array, margin: Array
) -> go.Figure:
    """Each pair's distance from its target: the model's is bias, and the rest is noise."""
    rows = np.arange(len(pairs))
    traces: list[Trace] = [
        {
            "name": "sampled, with 95% interval",
            "x": sampled - target,
            "y": rows,
            "mode": "markers",
            "marker": {"color": style.BLUE, "size": 8},
            "error_x": {"array": margin, "color": style.BLUE, "thickness": 1.5, "width": 4},
        },
        {
            "name": "achieved by the model",
            "x": (achieved - target).round(12),
            "y": rows,
            "mode": "markers",
            "marker": {"color": style.ORANGE, "size": 10, "symbol": "diamond"},
        },
    ]
    return figure(
        traces,
        height=max(240, 110 + 22 * len(pairs)),
        xaxis=axis(
            "difference from the target",
            rangemode="tozero",
            zeroline=True,
            zerolinecolor=style.GREY,
            hoverformat=".4f",
        ),
        yaxis=row_axis(pairs),
    )
