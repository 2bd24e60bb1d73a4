"""Figures of an outcome."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from norta_core.outcomes.dependence import Case
from norta_core.outcomes.drivers import Driver
from norta_core.outcomes.result import Outcome
from norta_core.outcomes.shape import Bars, drawn_range, s_curve
from pages.components.ui import style
from pages.components.ui.charts import Trace, axis, figure, row_axis
from pages.components.ui.text import chart_text

_MARKED_PERCENTILES = (50, 80, 95)
_VALUE_FORMAT = ",.6~r"
_LINES = {
    "norta": {"color": style.BLUE, "width": 3},
    "repair": {"color": style.faded(style.BLUE, 0.35), "width": 1},
    "exact": {"color": style.GREEN, "width": 2.5, "dash": "dashdot"},
    "t": {"color": style.RED, "width": 2.5, "dash": "dash"},
    "independent": {"color": style.GREY, "width": 2, "dash": "dot"},
    "together": {"color": style.ORANGE, "width": 2, "dash": "longdash"},
}


def _value_axis(name: str, **settings: Any) -> dict[str, Any]:
    return axis(chart_text(name, 50), tickformat=_VALUE_FORMAT, hoverformat=",.5~r", **settings)


def _upright_line(x: float, colour: str) -> dict[str, Any]:
    line = {"color": colour, "width": 1.5, "dash": "dash"}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": line}


def _threshold_lines(threshold: float | None, low: float, high: float) -> list[dict[str, Any]]:
    if threshold is None or not low <= threshold <= high:
        return []
    return [_upright_line(threshold, style.RED)]


def histogram(name: str, bars: Bars, threshold: float | None) -> go.Figure:
    beyond = bars.centres > (np.inf if threshold is None else threshold)
    trace: Trace = {
        "type": "bar",
        "x": bars.centres,
        "y": bars.shares,
        "marker": {"color": [style.faded(style.RED if x else style.BLUE, 0.7) for x in beyond]},
        "hovertemplate": "near %{x}: %{y:.2%} of the rows<extra></extra>",
    }
    return figure(
        [trace],
        title="How likely each value is",
        height=300,
        bargap=0.06,
        xaxis=_value_axis(name),
        yaxis=axis(tickformat=".2~%"),
        shapes=_threshold_lines(threshold, bars.centres[0], bars.centres[-1]),
    )


def cumulative(name: str, outcome: Outcome, threshold: float | None) -> go.Figure:
    values, shares = s_curve(outcome)
    low, high = drawn_range(outcome)
    inside = (low <= values) & (values <= high)
    hover = "%{y:.1%} of the rows are at most %{x}<extra></extra>"
    curve: Trace = {
        "x": values[inside],
        "y": shares[inside],
        "mode": "lines",
        "line": _LINES["norta"],
        "hovertemplate": hover,
    }
    marks: Trace = {
        "x": outcome.percentile(_MARKED_PERCENTILES),
        "y": np.array(_MARKED_PERCENTILES) / 100,
        "text": [f"P{percent}" for percent in _MARKED_PERCENTILES],
        "mode": "markers+text",
        "textposition": "bottom right",
        "marker": {"color": style.ORANGE, "size": 9},
        "hovertemplate": hover,
    }
    return figure(
        [curve, marks],
        title="The chance of staying below a value",
        height=300,
        showlegend=False,
        xaxis=_value_axis(name),
        yaxis=axis(tickformat=".0%", range=[0, 1.03]),
        shapes=_threshold_lines(threshold, low, high),
    )


def tornado(
    name: str, drivers: Sequence[Driver], names: Sequence[str], labels: Sequence[str], mean: float
) -> go.Figure:
    """`names` are all variables' whole names, and `labels` their short ones."""

    def side(title: str, ends: list[float], colour: str) -> Trace:
        return {
            "type": "bar",
            "orientation": "h",
            "name": title,
            "base": mean,
            "x": np.array(ends) - mean,
            "y": np.arange(len(drivers)),
            "text": [chart_text(names[driver.variable]) for driver in drivers],
            "textposition": "none",
            "marker": {"color": style.faded(colour, 0.75)},
            "hovertemplate": "%{text}: %{x}<extra></extra>",
        }

    return figure(
        [
            side("variable in its lowest tenth", [each.when_low for each in drivers], style.BLUE),
            side("in its highest tenth", [each.when_high for each in drivers], style.ORANGE),
        ],
        title="What drives it",
        height=max(260, 130 + 25 * len(drivers)),
        barmode="overlay",
        xaxis=_value_axis(f"mean of {name}"),
        yaxis=row_axis([labels[driver.variable] for driver in drivers]),
        shapes=[_upright_line(mean, style.GREY)],
    )


def overlay(name: str, cases: Sequence[Case]) -> go.Figure:
    """The chance of exceeding each value, on a log scale, where tails can be told apart."""
    traces: list[Trace] = []
    has_repair = False
    for case in cases:
        kind = case.alternative.kind
        values, shares = s_curve(case.outcome)
        title = chart_text(case.alternative.title)
        traces.append(
            {
                "name": {"repair": "The other repairs", "norta": "NORTA"}.get(kind, title),
                "legendgroup": kind,
                "showlegend": not (kind == "repair" and has_repair),
                "x": values,
                "y": 1 - shares,
                "mode": "lines",
                "line": _LINES[kind],
                "hovertemplate": f"{title}<br>%{{y:.2%}} of the rows exceed %{{x}}<extra></extra>",
            }
        )
        has_repair |= kind == "repair"
    chances = [1, 0.5, 0.2, 0.05, 0.01, 0.001]
    ticks = ["100%", "50%", "20% (P80)", "5% (P95)", "1% (P99)", "0.1% (P99.9)"]
    return figure(
        traces,
        height=380,
        xaxis=_value_axis(name),
        yaxis=axis("chance of exceeding", type="log", tickvals=chances, ticktext=ticks),
    )
