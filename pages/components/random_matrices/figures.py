"""Random correlation matrices beside their exact laws. Data in, figure out."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.random_matrices import entry_law
from norta_core.random_matrices.laws import slice_outline
from norta_core.random_matrices.onion import OnionLayer
from pages.components.elliptope import scene
from pages.components.ui import style
from pages.components.ui.charts import Trace, axis, figure, heat_map

DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_ENTRY = {"range": [-1.04, 1.04], "tickvals": [-1, 0, 1], "zeroline": False}


def line(name: str, x: Any, y: Any, colour: str, **settings: Any) -> Trace:
    points = {"x": np.asarray(x, dtype=np.float32), "y": np.asarray(y, dtype=np.float32)}
    return {"name": name, **points, "mode": "lines", "line": {"color": colour, **settings}}


def entry_histogram(entries: Array, law: Any, title: str) -> go.Figure:
    """Shares of the draws in equal bins, and the exact share of each bin."""
    reach = min(1.0, 4.5 * law.std())
    edges = np.linspace(-reach, reach, 26)
    centres, exact = (edges[1:] + edges[:-1]) / 2, np.diff(law.cdf(edges))
    bars = {
        "type": "bar",
        "name": "drawn",
        "x": centres,
        "y": np.histogram(entries, edges)[0] / len(entries),
        "marker": {"color": style.faded(style.BLUE, 0.75)},
    }
    return figure(
        [bars, line("exact", centres, exact, style.ORANGE, width=2.5)],
        title=title,
        height=160,
        bargap=0.05,
        showlegend=False,
        hovermode="x unified",
        xaxis=axis(zeroline=False, hoverformat=".2f"),
        yaxis=axis(visible=False, rangemode="tozero", hoverformat=".1%"),
    )


def time_figure(seconds: Mapping[str, float]) -> go.Figure:
    microseconds = [1e6 * each for each in seconds.values()]
    dots = {
        "x": microseconds,
        "y": list(seconds),
        "text": [f"  {number(float(f'{each:.2g}'))}" for each in microseconds],
        "mode": "markers+text",
        "textposition": "middle right",
        "marker": {"color": style.BLUE, "size": 11},
        "hoverinfo": "skip",
    }
    low, high = np.floor(np.log10(min(microseconds)) - 0.1), np.log10(max(microseconds))
    decades = [low, high + 0.5 * (high - low)]  # With room for the last label.
    return figure(
        [dots],
        title="Time for one independent draw",
        xaxis=axis(
            "microseconds here, on a log scale", type="log", showticklabels=False, range=decades
        ),
        yaxis=axis(autorange="reversed"),
    )


def cloud_figure(points: Array) -> go.Figure:
    dots = {
        "type": "scatter3d",
        **scene.coordinates(points),
        "mode": "markers",
        "marker": {"size": 2, "color": style.ORANGE},
        "hovertemplate": "%{x:.2f}, %{y:.2f}, %{z:.2f}<extra></extra>",
    }
    return scene.scene_figure([scene.glass(), dots, *scene.skeleton()], showlegend=False)


def slice_figure(r12: float) -> go.Figure:
    outline = slice_outline(r12)
    region = line("valid", outline[:, 0], outline[:, 1], style.BLUE)
    region |= {"fill": "toself", "fillcolor": style.faded(style.BLUE, 0.3), "hoverinfo": "skip"}
    square = line("", [-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1], style.GREY, width=1)
    return figure(
        [square | {"hoverinfo": "skip"}, region],
        title="What the other two entries can be",
        showlegend=False,
        xaxis=axis("r₁₃", constrain="domain", **_ENTRY),
        yaxis=axis("r₂₃", constrain="domain", scaleanchor="x", **_ENTRY),
    )


def entry_laws_figure(dimensions: Sequence[int], r12: float) -> go.Figure:
    """The density of one entry of a uniform matrix, with this r₁₂ marked for d = 3."""
    x = np.sin(np.linspace(-np.pi / 2, np.pi / 2, 161))
    dashes = ("dot", "solid", "dash", "dashdot")
    colours = (style.GREY, style.BLUE, style.GREEN, style.PURPLE)
    traces = [
        line(f"d = {d}", x, entry_law(d).pdf(x), colour, dash=dash)
        for d, colour, dash in zip(dimensions, colours, dashes, strict=True)
    ]
    return figure(
        [*traces, _dot("this slice", r12, entry_law(3).pdf(r12))],
        title="How likely each value of an entry is",
        xaxis=axis("r₁₂", **_ENTRY),
        yaxis=axis("density", rangemode="tozero"),
    )


def onion_figure(layer: OnionLayer, d: int) -> go.Figure:
    """The matrix so far, in the frame of the finished one, with its newest row outlined."""
    k = len(layer.matrix)
    matrix = np.pad(layer.matrix, (0, d - k), constant_values=np.nan)
    picture = heat_map(matrix, [f"x{i + 1}" for i in range(d)], title="The matrix so far", places=2)
    box = {"x0": -0.5, "x1": k - 1.5, "y0": k - 1.5, "y1": k - 0.5}
    return picture.add_shape(type="rect", line={"color": style.RED, "width": 3}, **box)


def radius_figure(layer: OnionLayer, beta: Any) -> go.Figure:
    x = np.linspace(0.004, 0.996, 200)
    law = line("Beta({:g}, {:g})".format(*beta.args), x, beta.pdf(x), style.BLUE)
    law |= {"fill": "tozeroy", "fillcolor": style.faded(style.BLUE, 0.2)}
    return figure(
        [law, _dot("this draw", layer.squared_radius, 0) | {"cliponaxis": False}],
        title="How far out the new row goes",
        xaxis=axis("r²: 0 is uncorrelated, 1 is singular", range=[0, 1]),
        yaxis=axis("density", rangemode="tozero"),
    )


def _dot(name: str, x: float, y: float) -> Trace:
    marker = {"color": style.RED, "size": 13, "symbol": "diamond"}
    return {"name": name, "x": [x], "y": [y], "mode": "markers", "marker": marker}
