"""The shell that NORTA misses, in 3-D. Data in, figure out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go

from norta_core._support.matrices import Array
from norta_core.diagnosis import Verdict
from norta_core.repair import REPAIRS
from norta_core.studies.elliptope.cutaway import Cutaway, band_mesh
from norta_core.studies.elliptope.survey import Cloud
from pages.components.elliptope import scene
from pages.components.ui import style
from pages.components.ui.charts import Trace, method_marker

LAMBDA_Z = "Λ<sub>Z</sub>"
_TRUE_PLACE = "%{customdata[0]:.3f}, %{customdata[1]:.3f}, %{customdata[2]:.3f}"
# From a shell of no thickness to the thickest, by the verdict that most of it has.
_SURFACE_COLOURS = {
    Verdict.DEFECTIVE: ["#FCE3A8", "#F3B542", style.ORANGE, "#B85C00"],
    Verdict.UNDECIDED: ["#F1F3F5", "#CED4DA", style.GREY, "#5C636A"],
    Verdict.INFEASIBLE: ["#FFE8EF", "#F59AB8", style.RED, "#9C1C49"],
}
_DOTS = {
    Verdict.DEFECTIVE: {"symbol": "circle", "color": "#B85C00", "size": 2},
    Verdict.UNDECIDED: {"symbol": "diamond", "color": style.GREY, "size": 1.8},
    Verdict.INFEASIBLE: {"symbol": "cross", "color": style.RED, "size": 4},
}
# A paler green, so that dots show in front of it, and a deeper orange than the surface's.
_CUT_COLOURS = {
    Verdict.EXACT: "#7FD1B8",
    Verdict.DEFECTIVE: "#C96F00",
    Verdict.UNDECIDED: style.GREY,
    Verdict.INFEASIBLE: style.RED,
}
_FEW_DOTS = 600  # So few are drawn larger.
_THINNEST_BAND = 1e-3


@dataclass(frozen=True)
class Marks:
    """The point that the user moves, and what belongs to it."""

    point: Array
    target: Array
    lambda_z: Array
    landings: Mapping[str, Array]


def region_name(verdict: Verdict) -> str:
    look = style.VERDICTS[verdict]
    return f"{look.mark} {look.title}"


def shell_figure(
    cutaway: Cutaway, cloud: Cloud | None, marks: Marks, titles: Sequence[str], *, cut_open: bool
) -> go.Figure:
    if cut_open:
        traces = [_surface(cutaway), *_cut_faces(cutaway)]
    else:
        hides_the_point = cutaway.survey.reaches(marks.point[None])[0]
        look: Trace = {
            "color": _CUT_COLOURS[Verdict.EXACT],
            "opacity": 0.45 if hides_the_point else 1,
            "showlegend": True,
        }
        core = scene.mesh(region_name(Verdict.EXACT), *cutaway.core(), scene.GLOSSY, **look)
        traces = [core, scene.glass()]
    traces += scene.skeleton()
    if cloud:
        traces += _dots(cutaway, cloud, cut_open)
    traces += _marks(cutaway, marks)
    # Flags are drawn on top, so they show even a point inside or behind the body.
    point, lambda_z = cutaway.place(np.array([marks.point, marks.lambda_z]))
    flags = [
        _flag("the point", point, style.BLUE, -50),
        _flag(LAMBDA_Z, lambda_z, style.PURPLE, 40),
    ]
    notes = []
    if cutaway.exaggeration > 1:
        text = f"The shell is drawn <b>{cutaway.exaggeration:g} times</b> as thick as it is."
        top_left = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "showarrow": False}
        notes.append({"text": text, **top_left})
    return scene.scene_figure(traces, titles, flags, annotations=notes)


def _surface(cutaway: Cutaway) -> Trace:
    depths = cutaway.survey.shell_depths
    commonest = max(_SURFACE_COLOURS, key=cutaway.survey.random_cloud.counts.__getitem__)
    colours = _SURFACE_COLOURS[commonest]
    bar = {
        "title": {"text": "true thickness, as a share of the radius", "side": "right"},
        "tickformat": ".0%",
        "nticks": 5,
        "thickness": 10,
        "len": 0.6,
        "outlinewidth": 0,
        "xpad": 0,
    }
    return scene.mesh(
        "the shell",
        *cutaway.surface(),
        scene.GLOSSY,
        intensity=depths.astype(np.float32),
        colorscale=[[k / (len(colours) - 1), colour] for k, colour in enumerate(colours)],
        cmin=0,
        cmax=max(float(depths.max()), 0.03),
        colorbar=bar,
    )


def _cut_faces(cutaway: Cutaway) -> list[Trace]:
    outlines = cutaway.outlines()
    centre = np.zeros_like(outlines[Verdict.EXACT])
    traces = []
    bands = pairwise([centre, *outlines.values()])
    for verdict, (inner, outer) in zip(outlines, bands, strict=True):
        if np.abs(outer - inner).max() > _THINNEST_BAND:
            look: Trace = {"color": _CUT_COLOURS[verdict], "showlegend": True}
            band = band_mesh(inner, outer)
            traces.append(scene.mesh(region_name(verdict), *band, scene.MATT, **look))
    folds = np.stack([centre[:, 0], outlines[Verdict.INFEASIBLE][:, 0]], axis=1)
    rims = np.concatenate([outlines[Verdict.EXACT], outlines[Verdict.INFEASIBLE]])
    lift = 0.004 * cutaway.signs  # Just off the faces, which would hide the lines.
    return [
        *traces,
        scene.lines("folds", folds + lift, "#00694C", 2),
        scene.lines("rims", rims + lift, "#5A3A10", 2),
    ]


def _dots(cutaway: Cutaway, cloud: Cloud, cut_open: bool) -> list[Trace]:
    traces = []
    for verdict, points in cloud.points.items():
        # A click must not pick a dot that the surface hides.
        shown = cutaway.is_open_at(points) if cut_open else np.ones(len(points), dtype=bool)
        if not shown.any():
            continue
        marker = dict(_DOTS[verdict])
        if sum(map(len, cloud.points.values())) < _FEW_DOTS:
            marker["size"] = 4
        name = style.VERDICTS[verdict].title
        dots = _points(cutaway, f"{name} dots", points[shown], **marker)
        dots["customdata"] = np.column_stack([points, cloud.eigenvalues[verdict]])[shown]
        dots["customdata"] = dots["customdata"].astype(np.float32)
        dots["hovertemplate"] = (
            f"{name}: {_TRUE_PLACE}<br>smallest eigenvalue of {LAMBDA_Z}: %{{customdata[3]:.4f}}"
            "<extra></extra>"
        )
        traces.append(dots | {"showlegend": not cut_open})
    return traces


def _marks(cutaway: Cutaway, marks: Marks) -> list[Trace]:
    traces = [
        _points(cutaway, "the point", marks.point, color=style.BLUE, size=8),
        _points(cutaway, LAMBDA_Z, marks.lambda_z, color=style.PURPLE, size=6, symbol="diamond"),
    ]
    if not np.array_equal(marks.point, marks.target):
        square = {"color": style.BLUE, "size": 9, "symbol": "square-open"}
        traces.append(_points(cutaway, "the target", marks.target, **square) | {"showlegend": True})
    if marks.landings:
        colours = [method_marker(method)["color"] for method in marks.landings]
        landings = np.array([*marks.landings.values()])
        repairs = _points(cutaway, "repairs", landings, color=colours, size=4, symbol="square")
        repairs["text"] = [REPAIRS[method].title for method in marks.landings]
        repairs["hovertemplate"] = f"%{{text}}: {_TRUE_PLACE}<extra></extra>"
        traces.append(repairs | {"showlegend": True})
    return traces


def _points(cutaway: Cutaway, name: str, points: Array, **marker: Any) -> Trace:
    """Markers where the cutaway draws `points`. Hover and click give their true places."""
    points = np.reshape(points, (-1, 3))
    return {
        "type": "scatter3d",
        "name": name,
        **scene.coordinates(cutaway.place(points)),
        "customdata": np.ascontiguousarray(points, dtype=np.float32),
        "mode": "markers",
        "marker": marker,
        "hovertemplate": f"{name}: {_TRUE_PLACE}<extra></extra>",
        "showlegend": False,
    }


def _flag(text: str, point: Array, colour: str, sideways: int) -> Trace:
    look = {"font": {"color": "white"}, "bgcolor": colour, "arrowcolor": colour, "arrowhead": 6}
    return dict(zip("xyz", point.tolist(), strict=True), text=text, ax=sideways, ay=-35, **look)
