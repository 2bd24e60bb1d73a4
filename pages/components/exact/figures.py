"""Figures of proofs, and of an exact model beside a repaired one."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.exact.certificates.kinds import Evidence
from pages.components.ui import style
from pages.components.ui.charts import axis, figure, row_axis
from pages.components.ui.text import chart_text

EXACT_NAME, REPAIRED_NAME = "Exact model", "Repaired NORTA"
COLOURS = {EXACT_NAME: style.GREEN, REPAIRED_NAME: style.ORANGE}
_SYMBOLS = {EXACT_NAME: "circle", REPAIRED_NAME: "diamond"}


def evidence_figure(found: Evidence, quantity: str) -> go.Figure:
    """A number line with what is possible shaded, and the target outside it."""
    below = found.asked < found.lowest
    limit = found.lowest if below else found.highest
    gap = limit - found.asked
    far = float(np.clip(limit + 2 * gap, found.lowest, found.highest))
    digits = int(np.clip(2 + np.log10(max(abs(limit), abs(gap)) / abs(gap)), 3, 10))
    band = {
        "x": [limit, far, far, limit],
        "y": [-1, -1, 1, 1],
        "mode": "none",
        "fill": "toself",
        "fillcolor": style.faded(style.GREEN, 0.22),
        "hoverinfo": "skip",
    }
    edge = {"x": [limit] * 2, "y": [-1, 1], "mode": "lines", "line": {"color": style.GREEN}}
    mark = {
        "x": [found.asked],
        "y": [0],
        "mode": "markers",
        "marker": {"symbol": "x", "size": 15, "color": style.RED},
    }
    labels = [
        (found.asked, 1.5, f"target: {number(found.asked, digits)}"),
        (limit, -1.5, f"limit: {number(limit, digits)}"),
        ((limit + far) / 2, 0, "not ruled out"),
    ]
    return figure(
        [band, edge, mark],
        height=170,
        showlegend=False,
        hovermode=False,
        annotations=[{"x": x, "y": y, "text": text, "showarrow": False} for x, y, text in labels],
        xaxis=axis(quantity, range=sorted([found.asked - gap * 0.7, far]), fixedrange=True),
        yaxis=axis(visible=False, range=[-2.1, 2.1], fixedrange=True),
    )


def weights_figure(labels: Sequence[str], weights: Array, title: str) -> go.Figure:
    """The largest weights of a sum, as bars."""
    top = np.sort(np.argsort(-np.abs(weights).round(9), kind="stable")[:10])
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": weights[top],
        "y": np.arange(len(top)),
        "marker": {"color": style.BLUE},
        "hovertemplate": "%{x:.4f}<extra></extra>",
    }
    more = f" (the largest {len(top)} of {len(labels)})" * (len(labels) > len(top))
    return figure(
        [bars],
        height=100 + 24 * len(top),
        xaxis=axis(title + more, zeroline=True, zerolinecolor=style.GREY),
        yaxis=row_axis([labels[k] for k in top]),
    )


def scatter_figure(points: Array, axes: Sequence[str], title: str, ranges: Array) -> go.Figure:
    trace = {
        "x": points[0].astype(np.float32),
        "y": points[1].astype(np.float32),
        "mode": "markers",
        "marker": {"size": 3.5, "color": style.faded(COLOURS[title], 0.5)},
        "hoverinfo": "skip",
    }
    return figure(
        [trace],
        title=title,
        height=310,
        xaxis=axis(chart_text(axes[0], 30), range=ranges[0].tolist(), zeroline=False),
        yaxis=axis(chart_text(axes[1], 30), range=ranges[1].tolist(), zeroline=False),
    )


def misses_figure(pairs: Sequence[str], misses: Mapping[str, Array]) -> go.Figure:
    traces = [
        {
            "name": name,
            "x": values,
            "y": np.arange(len(pairs)),
            "mode": "markers",
            "marker": {"size": 11, "color": COLOURS[name], "symbol": _SYMBOLS[name]},
            "hovertemplate": "%{x:.3g}",
        }
        for name, values in misses.items()
    ]
    return figure(
        traces,
        title="Errors in the correlations",
        height=290,
        xaxis=axis(
            "achieved minus target", zeroline=True, zerolinecolor=style.GREY, exponentformat="e"
        ),
        yaxis=row_axis(pairs),
    )


def thinnest_figure(sums: Mapping[str, Array]) -> go.Figure:
    """Both models' draws along the target's thinnest direction, in the same bins."""
    reach = max(float(np.quantile(np.abs(values), 0.995)) for values in sums.values()) or 1.0
    edges = np.linspace(-reach, reach, 42)
    traces = [
        {
            "name": name,
            "x": (edges[:-1] + edges[1:]) / 2,
            "y": np.histogram(values, edges)[0] / len(values),
            "mode": "lines",
            "fill": "tozeroy",
            "fillcolor": style.faded(COLOURS[name], 0.15),
            "line": {
                "shape": "hvh",
                "color": COLOURS[name],
                "dash": "solid" if name == EXACT_NAME else "dot",
            },
            "hovertemplate": "%{y:.1%}",
        }
        for name, values in sums.items()
    ]
    return figure(
        traces,
        title="The weighted sum that should vary least",
        height=290,
        xaxis=axis("its value", zeroline=False, exponentformat="e"),
        yaxis=axis("share of rows", tickformat=".0%"),
    )
