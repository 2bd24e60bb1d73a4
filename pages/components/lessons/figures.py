"""The figures that only the lessons use."""

from collections.abc import Mapping

import plotly.graph_objects as go

from norta_core.examples.experiments import Gap, Total
from pages.components.ui import style
from pages.components.ui.charts import axis, figure

_MODEL_COLOURS = {"NORTA": style.PURPLE, "exact": style.GREEN}


def gap_figure(gap: Gap, current: float) -> go.Figure:
    traces = [
        {
            "name": name,
            "x": gap.entries,
            "y": values,
            "mode": "lines",
            "line": {"color": colour, "dash": dash, "width": 3},
        }
        for name, values, colour, dash in (
            ("target", gap.target, style.BLUE, "solid"),
            ("Λ_Z", gap.lambda_z, style.PURPLE, "dash"),
        )
    ]
    edges = (gap.entries[0], gap.norta_limit, gap.feasible_limit, gap.entries[-1])
    full_height = {"yref": "paper", "y0": 0, "y1": 1}
    shapes = [
        {
            "type": "line",
            "x0": current,
            "x1": current,
            "line": {"color": style.GREY, "width": 3},
            **full_height,
        }
    ]
    labels = []
    for k, verdict in enumerate(("exact", "defective", "infeasible")):
        look, (low, high) = style.VERDICTS[verdict], edges[k : k + 2]
        shapes.append(
            {
                "type": "rect",
                "x0": low,
                "x1": high,
                "fillcolor": style.faded(look.colour, 0.13),
                "line": {"width": 0},
                **full_height,
            }
        )
        labels.append(
            {
                "x": (low + high) / 2,
                "y": 1,
                "yref": "paper",
                "text": f"{look.mark} {look.title}",
                "showarrow": False,
            }
        )
    return figure(
        traces,
        height=300,
        shapes=shapes,
        annotations=labels,
        xaxis=axis("correlation of U2 and U3"),
        yaxis=axis("smallest eigenvalue", zeroline=True, zerolinecolor=style.GREY),
    )


def failure_figure(shares: Mapping[int, float], up_to: int) -> go.Figure:
    dimensions = [d for d in shares if d <= up_to]
    trace = {
        "x": dimensions,
        "y": [shares[d] for d in dimensions],
        "mode": "lines+markers",
        "line": {"color": style.ORANGE, "width": 3},
        "marker": {"size": 9},
        "hovertemplate": "%{x} variables: %{y:.1%}<extra></extra>",
    }
    return figure(
        [trace],
        height=300,
        xaxis=axis("number of variables", range=[1.5, max(shares) + 0.5], dtick=2),
        yaxis=axis("NORTA fails", range=[-0.03, 1.03], tickformat=".0%"),
    )


def total_figure(found: Mapping[str, Total]) -> go.Figure:
    traces = [
        {
            "type": "box",
            "name": name,
            "x": total.sums[:400],
            "boxpoints": "all",
            "pointpos": 0,
            "jitter": 0.9,
            "fillcolor": "rgba(0,0,0,0)",
            "line": {"width": 0},
            "marker": {"color": style.faded(_MODEL_COLOURS[name], 0.6), "size": 4},
            "hoverinfo": "skip",
        }
        for name, total in found.items()
    ]
    return figure(
        traces,
        title="The total",
        height=300,
        showlegend=False,
        xaxis=axis("U1 + U2 + U3", range=[1, 2]),
    )


def shape_figure(found: Mapping[str, Total]) -> go.Figure:
    traces = [
        {
            "name": name,
            "x": total.samples[:, 0].copy(),
            "y": total.samples[:, 1].copy(),
            "xaxis": axis_name,
            "mode": "markers",
            "marker": {"color": style.faded(_MODEL_COLOURS[name], 0.6), "size": 3},
            "hoverinfo": "skip",
        }
        for axis_name, (name, total) in zip(("x", "x2"), found.items(), strict=True)
    ]
    return figure(
        traces,
        title="The shape of one pair",
        height=300,
        showlegend=False,
        xaxis=axis("U1, NORTA", domain=[0, 0.47]),
        xaxis2=axis("U1, exact", domain=[0.53, 1], anchor="y"),
        yaxis=axis("U2"),
    )
