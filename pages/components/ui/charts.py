"""What all figures share: their frame, heat maps and spectra. Data in, figure out."""

import colorsys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from norta_core._support.matrices import Array
from norta_core._support.wording import decimals
from norta_core.repair import METHODS
from pages.components.ui import style
from pages.components.ui.text import chart_text

Trace = dict[str, Any]


def figure(
    traces: Sequence[Trace], *, height: int = 320, title: str = "", **layout: Any
) -> go.Figure:
    """A figure from plain nested dicts. Skipping Plotly's validation makes it ten times quicker."""
    frame = {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 34 if title else 12, "b": 10},
        "title": {"text": title, "font": {"size": 15}, "x": 0, "xref": "container"},
        "legend": {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "x": 0},
        "template": {"layout": {"colorway": style.SERIES}},
    }
    return go.Figure({"data": list(traces), "layout": frame | layout}, _validate=False)


def axis(title: str = "", **settings: Any) -> dict[str, Any]:
    return {"title": {"text": title, "standoff": 10}, "automargin": True, **settings}


def method_marker(method: str) -> dict[str, Any]:
    """A repair's colour and shape, the same on every page, however many repairs there are."""
    position = METHODS.index(method)
    if position < len(style.SERIES):
        return {"color": style.SERIES[position], "symbol": style.SYMBOLS[position]}
    # Past the palette, hues step by the golden ratio, which never repeats, and shapes are hollow.
    red, green, blue = (
        round(255 * x) for x in colorsys.hls_to_rgb(position * 0.618 % 1, 0.45, 0.6)
    )
    symbol = style.SYMBOLS[position % len(style.SYMBOLS)]
    return {"color": f"#{red:02X}{green:02X}{blue:02X}", "symbol": f"{symbol}-open"}


def name_axis(names: Sequence[str], **settings: Any) -> dict[str, Any]:
    """An axis over the positions 0, 1, …, labelled with as many names as fit."""
    shown = range(0, len(names), -(-len(names) // 16))
    labels = [chart_text(names[i], 14) for i in shown]
    return axis(tickvals=list(shown), ticktext=labels, showgrid=False, zeroline=False, **settings)


def row_axis(labels: Sequence[str]) -> dict[str, Any]:
    """An axis with one labelled row for each of the positions 0, 1, …, from the top down."""
    return axis(
        tickvals=list(range(len(labels))),
        ticktext=[chart_text(label, 26) for label in labels],
        range=[len(labels) - 0.5, -0.5],
        zeroline=False,
    )


def heat_map(
    matrix: Array,
    names: Sequence[str],
    *,
    title: str = "",
    limit: float = 1.0,
    places: int = 3,
    height: int = 320,
    colour_bar: bool = True,
) -> go.Figure:
    """A matrix on a diverging scale from −limit to limit, with its numbers where they fit."""
    d = len(names)
    trace: Trace = {
        "type": "heatmap",
        "z": matrix.astype(np.float32),
        "zmin": -limit,
        "zmax": limit,
        "colorscale": style.DIVERGING,
        "showscale": colour_bar,
        "colorbar": {"thickness": 10, "outlinewidth": 0},
        "hovertemplate": f"row %{{y}}, column %{{x}}: %{{z:.{places + 1}f}}<extra></extra>",
        "x": [chart_text(name) for name in names],
        "y": [chart_text(name) for name in names],
    }
    if d <= 7:
        trace["text"] = [[decimals(value, places) for value in row] for row in matrix]
        trace |= {"texttemplate": "%{text}", "xgap": 1, "ygap": 1}
    return figure(
        [trace],
        title=title,
        height=height,
        xaxis=name_axis(names, type="category"),
        yaxis=name_axis(names, type="category", autorange="reversed"),
    )


def spectra(
    eigenvalues: Mapping[str, Array],
    *,
    title: str = "",
    colours: Sequence[str] = style.SERIES,
    height: int = 320,
) -> go.Figure:
    """Eigenvalues, smallest first, one series a matrix. Negative ones are ringed."""
    traces: list[Trace] = []
    negative: list[tuple[int, float]] = []
    for k, (name, values) in enumerate(eigenvalues.items()):
        size = (8 if k else 14) if len(values) <= 30 else 4  # The first shows behind the others.
        marker = {"size": size, "symbol": style.SYMBOLS[k % 8]}
        traces.append(
            {
                "name": name,
                "x": np.arange(1, len(values) + 1),
                "y": np.asarray(values),
                "mode": "lines+markers",
                "line": {"width": 1, "color": colours[k % len(colours)]},
                "marker": marker,
                "hovertemplate": "%{y:.5g}",
            }
        )
        negative += [(i + 1, float(value)) for i, value in enumerate(values) if value < -1e-9]
    count = max(map(len, eigenvalues.values()))
    if negative:
        x, y = zip(*negative, strict=True)
        size = 22 if count <= 30 else 9
        ring = {"symbol": "circle-open", "size": size, "color": style.RED, "line": {"width": 2}}
        traces.append(
            {
                "name": "negative",
                "x": x,
                "y": y,
                "mode": "markers",
                "marker": ring,
                "hoverinfo": "skip",
            }
        )
    return figure(
        traces,
        title=title,
        height=height,
        hovermode="x unified",
        xaxis=axis("smallest to largest", **({"dtick": 1} if count <= 12 else {})),
        yaxis=axis("eigenvalue", zeroline=True, zerolinecolor=style.GREY, rangemode="tozero"),
    )
