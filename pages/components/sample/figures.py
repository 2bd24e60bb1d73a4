"""Figures of a sample."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.marginals import Marginal
from norta_core.sampling.summary import Histogram
from pages.components.ui import style
from pages.components.ui.charts import Trace, axis, figure, row_axis
from pages.components.ui.marginal_figures import value_axis
from pages.components.ui.text import chart_text

_PANEL_GAP = 0.01


def histogram_figure(title: str, variable: Marginal, bins: Histogram) -> go.Figure:
    bars = {
        "type": "bar",
        "name": "sampled",
        "x": bins.centres,
        "y": bins.sampled,
        "marker": {"color": style.faded(style.BLUE, 0.6)},
    }
    requested = {
        "name": "requested",
        "x": bins.centres,
        "y": bins.expected,
        "mode": "markers" if variable.discrete else "lines",
        "line": {"color": style.ORANGE, "width": 2.5},
        "marker": {"color": style.ORANGE, "size": 7},
    }
    spikes = [f"{share:.0%} at {number(value)}" for value, share in bins.spikes[:2]]
    not_drawn = f"Not drawn: {', '.join(spikes)}" if spikes else ""
    if len(bins.spikes) > len(spikes):
        not_drawn += ", …"
    return figure(
        [bars, requested],
        title=chart_text(title),
        height=200,
        showlegend=False,
        bargap=0.08,
        hovermode="x unified",
        xaxis=value_axis(variable, not_drawn),
        yaxis=axis(tickformat=".2~%", hoverformat=".2%"),
    )


def scatter_matrix(
    samples: Array, names: Sequence[str], variables: Sequence[Marginal]
) -> go.Figure:
    """Each pair once, below the diagonal."""
    size = len(names) - 1
    traces: list[Trace] = []
    axes: dict[str, Any] = {}
    for k in range(size):
        start, stop = k / size + _PANEL_GAP, (k + 1) / size - _PANEL_GAP
        axes[_numbered("xaxis", k)] = value_axis(
            variables[k],
            chart_text(names[k]),
            domain=[start, stop],
            anchor=_numbered("y", size - 1),
            nticks=4,
        )
        axes[_numbered("yaxis", k)] = value_axis(
            variables[k + 1],
            chart_text(names[k + 1]),
            domain=[1 - stop, 1 - start],
            anchor="x",
            nticks=4,
        )
        traces += [
            {
                "x": np.ascontiguousarray(samples[:, j]),
                "y": np.ascontiguousarray(samples[:, k + 1]),
                "xaxis": _numbered("x", j),
                "yaxis": _numbered("y", k),
                "mode": "markers",
                "marker": {"size": 3.5, "color": style.faded(style.BLUE, 0.45)},
                "hovertemplate": "%{x:.4g}, %{y:.4g}<extra></extra>",
            }
            for j in range(k + 1)
        ]
    return figure(traces, height=max(400, 145 * size), showlegend=False, **axes)


def _numbered(name: str, position: int) -> str:
    """Plotly counts its axes as x, x2, x3, …"""
    return f"{name}{position + 1}" if position else name


def agreement(
    pairs: Sequence[str], target: Array, achieved: Array, sampled: Array, margin: Array | None
) -> go.Figure:
    """Each pair's distance from its target: the model's is bias, and the rest is noise."""
    rows = np.arange(len(pairs))
    found: Trace = {
        "name": "sampled",
        "x": sampled - target,
        "y": rows,
        "mode": "markers",
        "marker": {"color": style.BLUE, "size": 8},
    }
    if margin is not None:
        found["name"] = "sampled, with 95% interval"
        found["error_x"] = {"array": margin, "color": style.BLUE, "thickness": 1.5, "width": 4}
    modelled = {
        "name": "achieved by the model",
        "x": (achieved - target).round(12),
        "y": rows,
        "mode": "markers",
        "marker": {
            "color": style.ORANGE,
            "size": 11,
            "symbol": "diamond-open",
            "line": {"width": 2},
        },
    }
    # Matched rows would otherwise be magnified until a miss of a millionth filled the chart.
    extent = {"autorangeoptions": {"include": [-0.002, 0.002]}}
    return figure(
        [found, modelled],
        height=max(240, 110 + 22 * len(pairs)),
        xaxis=axis(
            "difference from the target",
            zeroline=True,
            zerolinecolor=style.GREY,
            hoverformat=".4f",
            **extent,
        ),
        yaxis=row_axis(pairs),
    )
