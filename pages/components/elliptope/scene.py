"""The pieces of any 3-D picture of the elliptope. Data in, traces out."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from norta_core._support.matrices import Array, Indices
from norta_core.studies.elliptope.geometry import CORNERS, EDGES, boundary_mesh
from pages.components.ui import style
from pages.components.ui.charts import Trace, figure

# Plotly would treat small triangles as having no normal, and draw them dark.
_NO_SMALLEST_TRIANGLE = {"vertexnormalsepsilon": 0, "facenormalsepsilon": 0}
GLOSSY = {"ambient": 0.55, "diffuse": 0.65, "specular": 0.35, "roughness": 0.35, "fresnel": 0.4}
MATT = {"ambient": 0.75, "diffuse": 0.4, "specular": 0, "fresnel": 0}
JUST_OUTSIDE = 1.004  # A surface would hide half of a line that lay exactly on it.
_GLASS = {"ambient": 0.7, "diffuse": 0.6, "specular": 0.6, "roughness": 0.2, "fresnel": 1.5}


def coordinates(points: Array) -> Trace:
    """The x, y and z of a trace, from points (n, 3)."""
    columns = np.reshape(points, (-1, 3)).T.astype(np.float32, order="C")
    return dict(zip("xyz", columns, strict=True))


def mesh(name: str, vertices: Array, triangles: Indices, lighting: Trace, **settings: Any) -> Trace:
    corners = triangles.T.astype(np.uint16, order="C")
    return {
        "type": "mesh3d",
        "name": name,
        **coordinates(vertices),
        **dict(zip("ijk", corners, strict=True)),
        "lighting": lighting | _NO_SMALLEST_TRIANGLE,
        "lightposition": {"x": -1e4, "y": 2e4, "z": 1e4},
        "hoverinfo": "skip",
        **settings,
    }


def lines(name: str, paths: Array, colour: str, width: float) -> Trace:
    """One trace through each of `paths`, of shape (paths, points, 3)."""
    gaps = np.full((len(paths), 1, 3), np.nan)
    return {
        "type": "scatter3d",
        "name": name,
        **coordinates(np.concatenate([paths, gaps], axis=1)),
        "mode": "lines",
        "line": {"color": colour, "width": width},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def glass() -> Trace:
    """The whole elliptope, translucent."""
    return mesh("valid matrices", *boundary_mesh(), _GLASS, color=style.BLUE, opacity=0.12)


def skeleton() -> list[Trace]:
    """The elliptope's six edges and four corners."""
    corners = {
        "type": "scatter3d",
        "name": "corners",
        **coordinates(CORNERS),
        "mode": "markers",
        "marker": {"size": 5, "color": style.BLUE},
        "hovertemplate": "A corner, where all three correlations are ±1<extra></extra>",
        "showlegend": False,
    }
    return [lines("edges", JUST_OUTSIDE * EDGES, style.BLUE, 5), corners]


def scene_figure(
    traces: Sequence[Trace],
    titles: Sequence[str] = ("r₁₂", "r₁₃", "r₂₃"),
    flags: Sequence[Trace] = (),
    **layout: Any,
) -> go.Figure:
    """The cube of correlations, seen from the side of Li and Hammond's target."""
    ticks = {"range": [-1.08, 1.08], "tickvals": [-1, 0, 1], "tickfont": {"size": 11}}
    scene: Trace = {
        f"{letter}axis": {"title": {"text": title, "font": {"size": 13}}, **ticks}
        for letter, title in zip("xyz", titles, strict=True)
    }
    scene["camera"] = {
        "eye": {"x": -0.54, "y": 1.84, "z": 0.76},
        "center": {"x": 0.07, "y": 0.02, "z": -0.14},
    }
    scene |= {"aspectmode": "cube", "annotations": list(flags)}
    legend = {"orientation": "h", "y": 0, "yanchor": "top", "itemsizing": "constant"}
    margin = {"l": 0, "r": 0, "t": 0, "b": 0}
    return figure(traces, scene=scene, legend=legend, margin=margin, **layout)
