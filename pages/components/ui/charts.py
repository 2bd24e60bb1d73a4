"""What all figures share: their frame, heat maps and spectra. Data in, figure out."""

import colorsys
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from norta_core._support.matrices import Array
from norta_core._support.tolerances import SHOWN_EIGENVALUE_TOLERANCE
from norta_core._support.wording import decimals
from norta_core.repair import METHODS
from pages.components.ui import style
from pages.components.ui.names import short_names
from pages.components.ui.text import chart_text

Trace = dict[str, Any]
ColourScale = Sequence[Sequence[Any]]  # Pairs of a position from 0 to 1 and a colour.

NORMAL_NEEDED = "Λ<sub>Z</sub>"
ROW_LABEL_LENGTH = 30
# What fits in a heat map that is half a page wide.
MAX_VARIABLES_WITH_NUMBERS = 12
MAX_ROW_LABELS = 30
MAX_COLUMN_LABELS = 12
CHARACTERS_ACROSS = 45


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


def row_axis(labels: Sequence[str]) -> dict[str, Any]:
    """An axis with one labelled row for each of the positions 0, 1, …, from the top down."""
    return axis(
        tickvals=list(range(len(labels))),
        ticktext=[chart_text(label) for label in short_names(labels, ROW_LABEL_LENGTH)],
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
    """A square picture of a matrix, coloured within ±limit, with its numbers or a colour bar.

    Long names stand beside numbered rows, and the columns carry only those numbers. The figure
    grows past `height` for many variables. NaN leaves a cell empty.
    """
    d = len(names)
    cells = matrix_cells(matrix, names, limit, style.DIVERGING, f".{places + 1}f")
    traces = [cells]
    if d <= MAX_VARIABLES_WITH_NUMBERS:
        traces.append(cell_numbers(matrix, names, limit, style.DIVERGING, places))
    elif colour_bar:
        bar = {"thickness": 8, "outlinewidth": 0, "xpad": 4, "len": 0.7, "y": 1, "yanchor": "top"}
        cells |= {"showscale": True, "colorbar": bar | {"tickfont": {"size": 10}}}
    if sum(len(name) + 2 for name in names) <= CHARACTERS_ACROSS:
        row_labels = column_labels = list(names)
    else:
        column_labels = [str(i + 1) for i in range(d)]
        row_labels = [f"{name}  {i + 1}" for i, name in enumerate(short_names(names, 20))]
    font_size = 12 if d <= 7 else 10
    return figure(
        traces,
        title=title,
        height=max(height, min(30 * d + 60, 410)),
        margin={"l": 0, "r": 0, "t": 34 if title else 6, "b": 0},
        showlegend=False,
        **square_axes(
            matrix_axis(names, column_labels, MAX_COLUMN_LABELS, font_size),
            matrix_axis(names, row_labels, MAX_ROW_LABELS, font_size),
        ),
    )


def matrix_cells(
    matrix: Array, names: Sequence[str], limit: float, scale: ColourScale, hover_format: str
) -> Trace:
    """The coloured cells. Pointing at one names both its variables in full."""
    gap = 1 if len(names) <= 20 else 0
    return {
        "type": "heatmap",
        "z": matrix.astype(np.float32),
        "x": [chart_text(name) for name in names],
        "y": [chart_text(name) for name in names],
        "zmin": -limit,
        "zmax": limit,
        "colorscale": scale,
        "showscale": False,
        "xgap": gap,
        "ygap": gap,
        "hoverongaps": False,
        "hovertemplate": f"%{{y}}<br>%{{x}}<br><b>%{{z:{hover_format}}}</b><extra></extra>",
    }


def cell_numbers(
    matrix: Array, names: Sequence[str], limit: float, scale: ColourScale, places: int
) -> Trace:
    """Each cell's number, in black or white, whichever stands out more from the cell's colour."""
    rows, columns = np.nonzero(~np.isnan(matrix))
    values = matrix[rows, columns]
    if len(names) <= 6:
        texts, size = [decimals(value, places) for value in values], 12
    else:
        texts = [_narrow_number(value) for value in values]
        size = 11 if len(names) <= 9 else 9
    return {
        "mode": "text",
        "x": [chart_text(names[j]) for j in columns.tolist()],
        "y": [chart_text(names[i]) for i in rows.tolist()],
        "text": texts,
        "textfont": {"size": size, "color": _text_colours((values / limit + 1) / 2, scale)},
        "hoverinfo": "skip",
    }


def _narrow_number(value: float) -> str:
    """Two decimals in the least width: ".25", "−.25" and "1"."""
    text = decimals(value, 2).removesuffix(".00")
    return re.sub(r"\b0\.", ".", text)


def _text_colours(positions: Array, scale: ColourScale) -> list[str]:
    """For each position on the scale, from 0 to 1, the colour of text on it."""
    stops = [stop for stop, _ in scale]
    channels = np.transpose([list(bytes.fromhex(colour[1:])) for _, colour in scale]) / 255
    cell = np.array([np.interp(positions, stops, channel) for channel in channels])
    luminance = np.array([0.2126, 0.7152, 0.0722]) @ cell**2.2
    # At this luminance black and white have the same contrast, 4.6 to 1.
    return np.where(luminance > 0.18, "#000000", "#FFFFFF").tolist()


def matrix_axis(
    names: Sequence[str], labels: Sequence[str], max_labels: int, font_size: int
) -> dict[str, Any]:
    """An axis over the variables, which labels every one, or every second, third, … of them."""
    shown = range(0, len(names), math.ceil(len(names) / max_labels))
    return {
        "type": "category",
        "tickvals": [chart_text(names[i]) for i in shown],
        "ticktext": [chart_text(labels[i]) for i in shown],
        "tickfont": {"size": font_size},
        "range": [-0.5, len(names) - 0.5],
        "automargin": True,
        "showgrid": False,
        "zeroline": False,
    }


def square_axes(across: dict[str, Any], down: dict[str, Any]) -> dict[str, Any]:
    """The layout that makes cells square, with the first row on top."""
    across = across | {"constrain": "domain", "tickangle": 0}
    down = down | {"constrain": "domain", "constraintoward": "top", "scaleanchor": "x"}
    return {"xaxis": across, "yaxis": down | {"range": down["range"][::-1]}}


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
        marker = {"size": size, "symbol": style.SYMBOLS[k % len(style.SYMBOLS)]}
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
        for position in np.flatnonzero(values < -SHOWN_EIGENVALUE_TOLERANCE).tolist():
            negative.append((position + 1, float(values[position])))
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
        xaxis=eigenvalue_order_axis(count),
        yaxis=axis("eigenvalue", zeroline=True, zerolinecolor=style.GREY, rangemode="tozero"),
    )


def eigenvalue_order_axis(count: int) -> dict[str, Any]:
    if count <= 12:
        return axis("smallest to largest", dtick=1)  # Plotly would mark halves.
    return axis("smallest to largest")
