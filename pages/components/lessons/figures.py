"""The figures that only the lessons use."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from norta_core._support.wording import decimals
from norta_core.examples.experiments import Gap, Total
from norta_core.examples.tail_risk import CORNER_SHARE, LEVELS, TailRisk, extreme_cost
from norta_core.targets import EntryRange
from pages.components.ui import style
from pages.components.ui.charts import Trace, axis, figure

_METHOD_COLOURS = (style.PURPLE, style.BLUE, style.GREEN)
_FULL_HEIGHT = {"yref": "paper", "y0": 0, "y1": 1}


def _marker_line(x: float) -> Trace:
    line = {"color": style.GREY, "width": 3}
    return {"type": "line", "x0": x, "x1": x, "line": line, **_FULL_HEIGHT}


def room_figure(room: EntryRange, current: float) -> go.Figure:
    """The three nested intervals of one entry."""
    intervals = (
        ("two uniforms allow", room.pair, style.GREY),
        ("the matrix is valid", room.valid, style.ORANGE),
        ("NORTA works", room.norta, style.GREEN),
    )
    bars, labels = [], []
    for name, interval, colour in intervals:
        if interval is None:
            continue
        low, high = interval
        bars.append(
            {
                "type": "bar",
                "orientation": "h",
                "y": [name],
                "base": [low],
                "x": [high - low],
                "marker": {"color": style.faded(colour, 0.4)},
                "hoverinfo": "skip",
            }
        )
        # A bar's own text would stay dark in the dark theme.
        labels.append(
            {
                "x": (low + high) / 2,
                "y": name,
                "text": f"{name}: {decimals(low)} to {decimals(high)}",
                "font": {"size": 14},
                "showarrow": False,
            }
        )
    return figure(
        bars,
        title="The room for this entry",
        height=300,
        barmode="overlay",
        showlegend=False,
        shapes=[_marker_line(current)],
        annotations=labels,
        xaxis=axis("correlation of U2 and U3", range=[-1.02, 1.02]),
        yaxis=axis(autorange="reversed", visible=False),
    )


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
            ("normal correlations Λ<sub>Z</sub>", gap.lambda_z, style.PURPLE, "dash"),
        )
    ]
    edges = (gap.entries[0], gap.norta_limit, gap.feasible_limit, gap.entries[-1])
    shapes = [_marker_line(current)]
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
                **_FULL_HEIGHT,
            }
        )
        labels.append(
            {
                "x": (low + high) / 2,
                "y": 1,
                "yref": "paper",
                "text": f"{look.mark} {look.title}",
                "font": {"size": 11},
                "showarrow": False,
            }
        )
    return figure(
        traces,
        title="Its upper end, close up",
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
            "marker": {"color": style.faded(colour, 0.6), "size": 4},
            "hoverinfo": "skip",
        }
        for (name, total), colour in zip(found.items(), _METHOD_COLOURS, strict=True)
    ]
    return figure(
        traces,
        title="The total",
        height=300,
        showlegend=False,
        xaxis=axis("U1 + U2 + U3", range=[1, 2]),
        yaxis=axis(autorange="reversed"),
    )


def shape_figure(found: Mapping[str, Total]) -> go.Figure:
    traces, axes = [], {}
    for k, (name, total) in enumerate(found.items()):
        suffix = str(k + 1) if k else ""
        traces.append(
            {
                "name": name,
                "x": total.samples[:, 0].copy(),
                "y": total.samples[:, 1].copy(),
                "xaxis": f"x{suffix}",
                "mode": "markers",
                "marker": {"color": style.faded(_METHOD_COLOURS[k], 0.6), "size": 3},
                "hoverinfo": "skip",
            }
        )
        domain = [k / len(found), (k + 0.92) / len(found)]
        axes[f"xaxis{suffix}"] = axis(name, domain=domain, anchor="y", tickvals=[0, 1])
    return figure(traces, title="U2 against U1", height=300, showlegend=False, yaxis=axis(), **axes)


def corner_figure(risk: TailRisk) -> go.Figure:
    """Two of the costs, with the draws in which both are extreme picked out."""
    edge = extreme_cost()
    both = np.all(risk.pair > edge, axis=1)
    traces = []
    for shown, colour, size in ((~both, style.faded(style.BLUE, 0.3), 3), (both, style.RED, 7)):
        x, y = risk.pair[shown].T.astype(np.float32, order="C")
        marker = {"color": colour, "size": size}
        traces.append({"x": x, "y": y, "mode": "markers", "marker": marker, "hoverinfo": "skip"})
    low, high = 2, 24
    corner = {"type": "rect", "x0": edge, "y0": edge, "x1": high, "y1": high}
    return figure(
        traces,
        title=f"Both in their top {CORNER_SHARE:.0%}: {risk.corner_chance:.2%} of the draws",
        height=300,
        showlegend=False,
        shapes=[corner | {"line": {"color": style.RED, "width": 1}}],
        xaxis=axis("first cost", range=[low, high]),
        yaxis=axis("second cost", range=[low, high]),
    )


def tail_figure(norta: TailRisk, chosen: TailRisk, name: str) -> go.Figure:
    curves = [("NORTA", norta, {"color": style.PURPLE, "dash": "dash", "width": 3})]
    if chosen is not norta:
        curves.append((name, chosen, {"color": style.RED, "width": 3}))
    traces: list[Trace] = [
        {"name": label, "x": LEVELS, "y": risk.chances, "mode": "lines", "line": line}
        for label, risk, line in curves
    ]
    if chosen is not norta:
        traces[-1] |= {"fill": "tonexty", "fillcolor": style.faded(style.RED, 0.15)}
    odds = [10, 100, 1000]
    ticks: Trace = {"tickvals": [1 / n for n in odds], "ticktext": [f"1 in {n:,}" for n in odds]}
    return figure(
        traces,
        title="The chance of a higher total",
        height=300,
        showlegend=True,
        shapes=[_marker_line(norta.rare_total)],
        xaxis=axis("total of the ten costs"),
        yaxis=axis(type="log", range=[-3.7, -0.2], hoverformat=".2%", **ticks),
    )
