"""Figures of proofs, and of an exact model beside a repaired one."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from norta_core._support.matrices import Array
from norta_core._support.wording import number, told_apart
from norta_core.exact.certificates.kinds import Evidence
from norta_core.exact.totals import TotalTail
from pages.components.ui import style
from pages.components.ui.charts import axis, figure, row_axis
from pages.components.ui.text import chart_text

EXACT_NAME, REPAIRED_NAME = "Exact model", "Repaired NORTA"
COLOURS = {EXACT_NAME: style.GREEN, REPAIRED_NAME: style.ORANGE}
_SYMBOLS = {EXACT_NAME: "circle", REPAIRED_NAME: "diamond"}
_DASHES = {EXACT_NAME: "solid", REPAIRED_NAME: "dot"}
_MAX_WEIGHTS = 10


def evidence_figure(found: Evidence, quantity: str) -> go.Figure:
    """A number line with what is possible shaded, and the target outside it."""
    limit = found.lowest if found.asked < found.lowest else found.highest
    gap = limit - found.asked
    far = float(np.clip(limit + 2 * gap, found.lowest, found.highest))
    asked_text, limit_text = told_apart(found.asked, limit)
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
        (found.asked, 1.5, f"target: {asked_text}"),
        (limit, -1.5, f"limit: {limit_text}"),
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
    top = np.sort(np.argsort(-np.abs(weights).round(9), kind="stable")[:_MAX_WEIGHTS])
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": weights[top],
        "y": np.arange(len(top)),
        "marker": {"color": style.BLUE},
        "hovertemplate": "%{x:.4f}<extra></extra>",
    }
    if len(labels) > len(top):
        title += f" (the largest {len(top)} of {len(labels)})"
    return figure(
        [bars],
        height=100 + 24 * len(top),
        xaxis=axis(title, zeroline=True, zerolinecolor=style.GREY),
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
        xaxis=axis(chart_text(axes[0]), range=ranges[0].tolist(), zeroline=False),
        yaxis=axis(chart_text(axes[1]), range=ranges[1].tolist(), zeroline=False),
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


def total_figure(total: TotalTail) -> go.Figure:
    """The upper percentiles of the sum under both models, each with its value."""
    exact_is_higher = total.exact >= total.repaired
    series = {
        EXACT_NAME: (total.exact, exact_is_higher),
        REPAIRED_NAME: (total.repaired, ~exact_is_higher),
    }
    traces = [
        {
            "name": name,
            "x": total.labels,
            "y": values,
            "mode": "lines+markers+text",
            "text": [number(value, 4) for value in values],
            "textposition": np.where(is_higher, "top left", "bottom right").tolist(),
            "textfont": {"color": COLOURS[name]},
            "cliponaxis": False,
            "line": {"color": COLOURS[name], "dash": _DASHES[name]},
            "marker": {"size": 9, "symbol": _SYMBOLS[name]},
            "hovertemplate": "%{x}: %{text}",
        }
        for name, (values, is_higher) in series.items()
    ]
    return figure(
        traces,
        title="Upper percentiles of the total",
        height=290,
        xaxis=axis("percentile", type="category", range=[-0.5, len(total.labels) - 0.5]),
        yaxis=axis("sum of all the variables"),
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
            "line": {"shape": "hvh", "color": COLOURS[name], "dash": _DASHES[name]},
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
