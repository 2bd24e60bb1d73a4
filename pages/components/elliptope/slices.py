"""Slices of the elliptope. Data in, figure out."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from norta_core._support.matrices import Array
from norta_core._support.wording import decimals
from norta_core.diagnosis import Verdict
from norta_core.repair import REPAIRS
from norta_core.studies.elliptope.slices import Slice
from pages.components.elliptope.shell_figure import region_name
from pages.components.ui import style
from pages.components.ui.charts import Trace, axis, figure, method_marker

_HATCHING = {Verdict.UNDECIDED: ".", Verdict.INFEASIBLE: "x"}
_THINNEST_BAND = 3e-4  # A thinner one is the rounding of the outlines, and gets no legend entry.


def slice_figure(
    cut: Slice,
    point: Array,
    landings: Mapping[str, Array],
    *,
    title: str,
    axis_titles: Sequence[str],
    half_widths: Array | None = None,
) -> go.Figure:
    """The regions of a slice, whole or within `half_widths`, with the point and the repairs."""
    traces = _bands(cut)
    for method, landing in landings.items():
        x, y = cut.place(landing)
        marker = method_marker(method) | {"size": 10, "line": {"width": 1, "color": "white"}}
        traces.append(
            {
                "name": REPAIRS[method].title,
                "x": [x],
                "y": [y],
                "mode": "markers",
                "marker": marker,
                "hovertemplate": ", ".join(decimals(r, 4) for r in landing),
            }
        )
    x, y = cut.place(point)
    ring = {"symbol": "circle-open-dot", "size": 18, "color": style.BLUE, "line": {"width": 3}}
    traces.append(
        {
            "name": "the point",
            "x": [x],
            "y": [y],
            "mode": "markers",
            "marker": ring,
            "hoverinfo": "name",
        }
    )
    width, height = (1.05, 1.05) if half_widths is None else half_widths.tolist()
    square = {"scaleanchor": "x"} if half_widths is None else {}
    return figure(
        traces,
        title=title,
        height=520,
        uirevision=f"{axis_titles} {width} {height}",
        xaxis=axis(axis_titles[0], range=[-width, width], zeroline=False),
        yaxis=axis(axis_titles[1], range=[-height, height], zeroline=False, **square),
    )


def _bands(cut: Slice) -> list[Trace]:
    traces: list[Trace] = []
    inner = np.zeros((0, 2))
    for verdict, outline in cut.outlines.items():
        before = inner if len(inner) else outline[0]
        if np.abs(outline - before).max() > _THINNEST_BAND:
            colour = style.VERDICTS[verdict].colour
            x, y = np.vstack([outline, inner[::-1]]).T.astype(np.float32, order="C")
            fill = style.faded(colour, 0.6 if verdict == Verdict.DEFECTIVE else 0.25)
            pattern = {"shape": _HATCHING.get(verdict, ""), "fgcolor": colour, "bgcolor": fill}
            traces.append(
                {
                    "name": region_name(verdict),
                    "x": x,
                    "y": y,
                    "mode": "none",
                    "fill": "toself",
                    "fillcolor": fill,
                    "fillpattern": pattern | {"size": 7, "solidity": 0.12},
                    "hoverinfo": "skip",
                }
            )
        inner = outline
    edges = (
        (cut.outlines[Verdict.EXACT], "NORTA's edge", {"color": style.GREEN, "dash": "dash"}),
        (inner, "valid matrices", {"color": style.BLUE}),
    )
    for outline, name, line in edges:
        x, y = outline.T.astype(np.float32, order="C")
        traces.append(
            {
                "name": name,
                "x": x,
                "y": y,
                "mode": "lines",
                "line": line | {"width": 1.2, "simplify": False},
                "showlegend": outline is inner,
                "hoverinfo": "skip",
            }
        )
    return traces
