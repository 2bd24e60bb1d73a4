"""The elliptope in 3-D. Data in, figure out."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from norta_core._support.matrices import Array
from norta_core.diagnosis import Verdict
from norta_core.studies.elliptope.geometry import boundary_mesh
from norta_core.studies.elliptope.survey import Cloud
from pages.components.repair.figures import method_marker
from pages.components.ui import style
from pages.components.ui.charts import Trace, figure

REGION_NAMES = {
    Verdict.EXACT: "NORTA reaches",
    Verdict.DEFECTIVE: "defective",
    Verdict.UNDECIDED: "NORTA fails",
    Verdict.INFEASIBLE: "infeasible",
}
_DEPTH_COLOURS = [[0, "#9C3A00"], [0.5, style.ORANGE], [1, "#F5D36B"]]
_PLACE = "%{x:.3f}, %{y:.3f}, %{z:.3f}"


def elliptope_surface(
    colour: str = style.BLUE,
    opacity: float = 0.15,
    name: str = "valid matrices",
    *,
    vertices: Array | None = None,
) -> Trace:
    """The smooth, translucent elliptope, or its image if given `boundary_mesh`'s moved vertices."""
    own, triangles = boundary_mesh()
    return {
        "type": "mesh3d",
        "name": name,
        **coordinates(own if vertices is None else vertices),
        **dict(zip("ijk", triangles.T.astype(np.uint16, order="C"), strict=True)),
        "color": colour,
        "opacity": opacity,
        "lighting": {"ambient": 0.7, "diffuse": 0.6, "specular": 0.3, "fresnel": 1.0},
        "hoverinfo": "skip",
        "showlegend": True,
    }


def coordinates(points: Array) -> Trace:
    """The x, y and z of a trace, from points (n, 3)."""
    columns = np.reshape(points, (-1, 3)).T.astype(np.float32, order="C")
    return dict(zip("xyz", columns, strict=True))


def elliptope_scene(titles: Sequence[str] = ("r₁₂", "r₁₃", "r₂₃")) -> dict[str, Any]:
    """The `scene` of a figure's layout: the cube of correlations, seen from a good side."""
    ticks = {"range": [-1.15, 1.15], "tickvals": [-1, 0, 1], "tickfont": {"size": 11}}
    axes = {
        f"{letter}axis": {"title": {"text": title, "font": {"size": 12}}, **ticks}
        for letter, title in zip("xyz", titles, strict=True)
    }
    camera = {"eye": {"x": -1.05, "y": 1.85, "z": 0.65}, "center": {"x": 0, "y": 0, "z": -0.12}}
    return {**axes, "aspectmode": "cube", "camera": camera}


def elliptope_figure(
    body: Array,
    cloud: Cloud,
    titles: Sequence[str],
    *,
    point: Array,
    target: Array,
    lambda_z: Array,
    landings: Mapping[str, Array],
    slice_outline: Array,
) -> go.Figure:
    """The elliptope, NORTA's `body` inside it, the points between, and the marks of one point."""
    traces = [
        elliptope_surface(opacity=0.08),
        elliptope_surface(style.GREEN, 0.12, REGION_NAMES[Verdict.EXACT], vertices=body),
        *_cloud_traces(cloud),
        {
            "type": "scatter3d",
            "name": "the slice",
            **coordinates(slice_outline),
            "mode": "lines",
            "line": {"color": style.BLUE, "width": 3},
            "hoverinfo": "skip",
        },
        _mark("the point", point, color=style.BLUE, size=8),
        _mark("its Λ_Z", lambda_z, color=style.PURPLE, size=6, symbol="diamond"),
    ]
    if not np.array_equal(point, target):
        traces.append(_mark("the target", target, color=style.BLUE, size=9, symbol="square-open"))
    if landings:
        colours = [method_marker(method)["color"] for method in landings]
        repairs = _mark(
            "repairs", np.array([*landings.values()]), color=colours, size=5, symbol="square"
        )
        hover = f"%{{text}}: {_PLACE}<extra></extra>"
        traces.append(repairs | {"text": list(landings), "hovertemplate": hover})
    # Labels are drawn on top, where no dot can hide them.
    flags = [_flag("the point", point, style.BLUE, -45), _flag("Λ_Z", lambda_z, style.PURPLE, 45)]
    return figure(
        traces,
        scene=elliptope_scene(titles) | {"annotations": flags},
        legend={"orientation": "h", "y": 0, "yanchor": "top", "itemsizing": "constant"},
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
    )


def _cloud_traces(cloud: Cloud) -> list[Trace]:
    shell = [cloud.eigenvalues[v] for v in (Verdict.DEFECTIVE, Verdict.UNDECIDED)]
    bar = {"title": {"text": "smallest eigenvalue of Λ_Z", "side": "right"}, "thickness": 10}
    scale: Trace = {
        "colorscale": _DEPTH_COLOURS,
        "cmin": float(np.concatenate(shell).min(initial=0)),
        "cmax": 0,
        "colorbar": bar | {"len": 0.6, "outlinewidth": 0, "xpad": 0},
        "showscale": True,
    }
    traces, sparse = [], sum(map(len, shell)) < 600
    for verdict, points in cloud.points.items():
        if not len(points):
            continue
        depths = cloud.eigenvalues[verdict].astype(np.float32)
        hover = f"{REGION_NAMES[verdict]}: {_PLACE}"
        if verdict == Verdict.INFEASIBLE:
            marker: Trace = {"color": style.RED, "symbol": "cross", "size": 4}
        else:
            symbol, size = ("circle", 2.5) if verdict == Verdict.DEFECTIVE else ("diamond", 1.6)
            size *= 1.6 if sparse else 1
            marker = {"size": size, "color": depths, "symbol": symbol, **scale}
            scale = scale | {"showscale": False}
            hover += "<br>smallest eigenvalue of Λ_Z: %{marker.color:.4f}"
        traces.append(
            {
                "type": "scatter3d",
                "name": REGION_NAMES[verdict],
                **coordinates(points),
                "mode": "markers",
                "marker": marker,
                "hovertemplate": f"{hover}<extra></extra>",
            }
        )
    return traces


def _flag(text: str, point: Array, colour: str, sideways: int) -> Trace:
    look = {"font": {"color": "white"}, "bgcolor": colour, "arrowcolor": colour, "arrowhead": 6}
    return dict(zip("xyz", point.tolist(), strict=True), text=text, ax=sideways, ay=-35, **look)


def _mark(name: str, points: Array, **marker: Any) -> Trace:
    return {
        "type": "scatter3d",
        "name": name,
        **coordinates(points),
        "mode": "markers",
        "marker": marker,
        "hovertemplate": f"{name}: {_PLACE}<extra></extra>",
    }
