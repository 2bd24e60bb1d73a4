"""Figures of chessboards: in 3-D, by pairs, and their error against the level."""

from collections.abc import Mapping
from itertools import combinations, product
from typing import Any

import numpy as np
import plotly.graph_objects as go

from norta_core._support.tolerances import TARGET_TOLERANCE
from norta_core.exact import ChessboardModel
from pages.components.ui import style
from pages.components.ui.charts import Trace, axis, figure
from pages.components.ui.names import short_names
from pages.components.ui.text import chart_text, scene_text

MAX_CUBES = 2000
_LEAST_VISIBLE = 1e-4  # Of the fullest cell's probability: a smaller cube is under a pixel wide.
_CORNERS = np.array(list(product((-0.5, 0.5), repeat=3)))
_SIDES = np.array(
    [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
)
_TRIANGLES = np.vstack([_SIDES[:, :3], _SIDES[:, [0, 2, 3]]])


def level_figure(errors: Mapping[int, float], chosen: int, highest: int) -> go.Figure:
    levels, values = np.array(list(errors)), np.array(list(errors.values()))
    missed = values > TARGET_TOLERANCE
    traces: list[Trace] = [
        {
            "name": "closest board",
            "x": levels[missed],
            "y": values[missed],
            "mode": "lines+markers",
            "line": {"color": style.ORANGE},
            "hovertemplate": "level %{x}: %{y:.3g}<extra></extra>",
        },
        {
            "name": "exact",
            "x": levels[~missed],
            "y": np.full((~missed).sum(), 0.1),
            "yaxis": "y2",
            "mode": "markers",
            "marker": {"color": style.GREEN, "symbol": "square", "size": 9},
            "hovertemplate": "level %{x}: exact<extra></extra>",
        },
    ]
    tick = 2 if highest > 12 else 1
    now = {"type": "line", "x0": chosen, "x1": chosen, "y0": 0, "y1": 1, "yref": "paper"}
    return figure(
        traces,
        height=230,
        showlegend=False,
        shapes=[now | {"line": {"color": style.GREY, "dash": "dot"}}],
        xaxis=axis("level", anchor="y2", range=[0.5, highest + 0.5], dtick=tick),
        yaxis=axis(
            "largest error",
            type="log",
            domain=[0.2, 1],
            range=[np.floor(np.log10(values[missed].min(initial=0.1))) - 0.15, 0.15],
            dtick=1,
            tickformat="~g",
        ),
        yaxis2=axis(
            domain=[0, 0.14], range=[0, 0.2], tickvals=[0.1], ticktext=["exact"], zeroline=False
        ),
    )


def cubes_figure(board: ChessboardModel, fullest: float, colour: str) -> go.Figure:
    """A cube for each occupied cell, with a volume in proportion to its probability."""
    shown = np.argsort(-board.probabilities, kind="stable")[:MAX_CUBES]
    shown = shown[board.probabilities[shown] > _LEAST_VISIBLE * fullest]
    sides = 0.95 * np.cbrt(board.probabilities[shown] / fullest)
    corners = board.cells[shown, None] + 1 + sides[:, None, None] * _CORNERS
    triangles = _TRIANGLES + len(_CORNERS) * np.arange(len(shown))[:, None, None]
    mesh = {
        "type": "mesh3d",
        **dict(zip("xyz", corners.reshape(-1, 3).T.astype(np.float32, order="C"), strict=True)),
        **dict(zip("ijk", triangles.reshape(-1, 3).T.astype(np.uint16, order="C"), strict=True)),
        "color": colour,
        "flatshading": True,
        "lighting": {"ambient": 0.55, "diffuse": 0.7, "specular": 0, "facenormalsepsilon": 0},
        "lightposition": {"x": 1000, "y": 2000, "z": 4000},
        "hoverinfo": "skip",
    }
    names = short_names(board.spec.names, 14)
    axes = {
        f"{letter}axis": {"title": {"text": scene_text(name)}, **_cell_axis(len(edges) - 1)}
        for letter, name, edges in zip("xyz", names, board.edges, strict=True)
    }
    camera = {"eye": {"x": 1.55, "y": -1.45, "z": 0.8}, "center": {"x": 0, "y": 0, "z": -0.15}}
    return figure(
        [mesh],
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        scene={**axes, "aspectmode": "cube", "camera": camera},
    )


def pairs_figure(board: ChessboardModel, colour: str) -> go.Figure:
    """The board seen along each axis: a square is darker the more probability lies behind it."""
    pairs = list(combinations(range(board.spec.d), 2))
    names = short_names(board.spec.names, 13)
    traces, labels = [], []
    axes: dict[str, Any] = {}
    for k, (i, j) in enumerate(pairs):
        table = board.projection(i, j)
        suffix = str(k + 1) if k else ""  # Plotly numbers its axes x, x2, x3.
        traces.append(
            {
                "type": "heatmap",
                "z": table.T.astype(np.float32, order="C"),
                "x0": 1,
                "y0": 1,
                "zmin": 0,
                "zmax": float(table.max()),
                "colorscale": [[0, style.faded(colour, 0.06)], [1, style.faded(colour, 1)]],
                "showscale": False,
                "xaxis": f"x{suffix}",
                "yaxis": f"y{suffix}",
                "hovertemplate": "cells %{x}, %{y}: probability %{z:.4f}<extra></extra>",
            }
        )
        start, end = (k + 0.17) / len(pairs), (k + 0.97) / len(pairs)
        plain = {"visible": False, "fixedrange": True}
        axes[f"xaxis{suffix}"] = {"domain": [start, end], "anchor": f"y{suffix}", **plain}
        axes[f"yaxis{suffix}"] = {"anchor": f"x{suffix}", **plain}
        label = {"xref": "paper", "yref": "paper", "showarrow": False}
        across = {"x": (start + end) / 2, "xanchor": "center", "y": 0, "yanchor": "top"}
        up = {"x": start, "xanchor": "right", "y": 0.5, "yanchor": "middle", "textangle": -90}
        labels += [label | at | {"text": chart_text(names[v])} for v, at in ((i, across), (j, up))]
    return figure(
        traces,
        height=150 if len(pairs) > 1 else 340,
        margin={"l": 4, "r": 0, "t": 4, "b": 24},
        annotations=labels,
        **axes,
    )


def _cell_axis(count: int) -> dict[str, object]:
    return {"range": [0.5, count + 0.5], "tickvals": sorted({1, (count + 1) // 2, count})}
