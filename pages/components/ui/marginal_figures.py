"""The picture of one marginal."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from norta_core.marginals import Marginal
from norta_core.marginals.preview import preview
from pages.components.ui import style
from pages.components.ui.charts import Trace, axis, figure
from pages.components.ui.names import short_names
from pages.components.ui.text import chart_text


def value_axis(variable: Marginal, title: str = "", **settings: Any) -> dict[str, Any]:
    """An axis for a variable's values, which shows its labels if it has any."""
    if variable.labels:
        settings["tickvals"] = variable.label_values
        settings["ticktext"] = list(map(chart_text, short_names(variable.labels, 12)))
    return axis(title, **settings)


def density(variable: Marginal) -> go.Figure:
    """Bars or a density. A value with a probability of its own is a stem, on a scale of its own."""
    shape = preview(variable)
    trace: Trace = {
        "x": shape.x,
        "y": shape.height,
        "hovertemplate": "%{x:.4g}: %{y:.3g}<extra></extra>",
    }
    if shape.bars:
        trace |= {"type": "bar", "marker": {"color": style.BLUE}}
    else:
        trace |= {"fill": "tozeroy", "mode": "lines", "line": {"color": style.BLUE}}
    layout: dict[str, Any] = {
        "xaxis": value_axis(variable),
        "yaxis": axis("probability" if shape.bars else "density", rangemode="tozero"),
    }
    if not len(shape.atom_values):
        return figure([trace], height=140, **layout)
    stems = {
        "x": shape.atom_values,
        "y": shape.atom_probabilities,
        "yaxis": "y2",
        "mode": "markers",
        "marker": {"color": style.ORANGE, "size": 9},
        "cliponaxis": False,
        "error_y": {
            "array": np.zeros(len(shape.atom_values)),
            "arrayminus": shape.atom_probabilities,
            "color": style.ORANGE,
            "width": 0,
        },
        "hovertemplate": "exactly %{x:.4g}: %{y:.1%}<extra></extra>",
    }
    layout["yaxis2"] = axis(
        "chance",
        overlaying="y",
        side="right",
        rangemode="tozero",
        showgrid=False,
        tickformat=".0%",
        tickfont={"color": style.ORANGE},
    )
    return figure([trace, stems], height=140, showlegend=False, **layout)
