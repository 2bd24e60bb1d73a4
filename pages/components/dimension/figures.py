"""The studies' curves against dimension, with the published figures. Data in, figure out."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from norta_core.repair import REPAIRS
from norta_core.studies import published
from norta_core.studies.dimension.failure import FailureRow
from norta_core.studies.dimension.ratio import RatioRow
from norta_core.studies.dimension.repairs import RepairRow
from norta_core.studies.dimension.split import SplitRow
from pages.components.ui import style
from pages.components.ui.charts import Trace, axis, figure, method_marker

_DIMENSION = "number of variables, d"
_PERCENT = {"tickformat": ".0%", "hoverformat": ".2%", "range": [-0.03, 1.04]}
_ONION = {"color": style.BLUE, "symbol": "circle"}
_RATIO = {"color": style.ORANGE, "symbol": "square"}
_VALID = {"color": style.GREY, "symbol": "star"}
_OUT_OF_RANGE = {"color": style.RED, "symbol": "cross"}


def failure_figure(rows: Sequence[FailureRow]) -> go.Figure:
    traces = [_estimates("NORTA fails (95% interval)", _ONION, rows, "probability", "low", "high")]
    if any(row.unattainable for row in rows):
        shares = [row.unattainable / row.draws for row in rows]
        name = "impossible: a pair is out of range"
        traces.append(_curve(name, _OUT_OF_RANGE, [row.d for row in rows], shares, dash="dot"))
    theirs = {d: row.failures / published.TABLE_1_DRAWS for d, row in published.TABLE_1.items()}
    traces.append(_published("published, for uniforms at η = 1", theirs))
    return figure(
        traces,
        height=350,
        hovermode="x unified",
        uirevision="kept",
        xaxis=axis(_DIMENSION, range=[1.5, 25.5], tickvals=[2, 5, 10, 15, 20, 25]),
        yaxis=axis("share of random targets", **_PERCENT),
    )


def estimator_figure(rows: Sequence[RatioRow]) -> go.Figure:
    onion = _estimates("onion method", _ONION, rows, "onion_probability", "onion_low", "onion_high")
    ratio = _estimates("ratio estimator", _RATIO, rows, "probability", "low", "high")
    return figure(
        [ratio, onion],
        title="NORTA fails, with 95% intervals",
        height=350,
        hovermode="x unified",
        xaxis=axis(_DIMENSION, range=[1.5, 12.5], dtick=1),
        yaxis=axis("share of random targets", **_PERCENT),
    )


def useful_draws_figure(rows: Sequence[RatioRow]) -> go.Figure:
    dimensions = [row.d for row in rows]
    return figure(
        [
            _curve(
                "ratio: valid matrices",
                _VALID,
                dimensions,
                [row.valid or None for row in rows],
                dash="dot",
            ),
            _curve(
                "ratio: their worth", _RATIO, dimensions, [row.effective or None for row in rows]
            ),
            _curve("onion method", _ONION, dimensions, [row.draws for row in rows]),
        ],
        title="Useful draws, from the same number tried",
        height=350,
        hovermode="x unified",
        xaxis=axis(_DIMENSION, range=[1.5, 12.5], dtick=1),
        yaxis=axis("draws", type="log", dtick=1, tickformat=",.0f", hoverformat=",.0f"),
    )


def split_figure(rows: Sequence[SplitRow]) -> go.Figure:
    patterns = {"infeasible": "x", "undecided": ".", "defective": ""}
    hatching = {"fillmode": "overlay", "solidity": 0.15}
    bars = []
    for verdict, pattern in patterns.items():
        look = style.VERDICTS[verdict]
        bars.append(
            {
                "type": "bar",
                "name": f"{look.mark} {look.title}",
                "x": [str(row.d) for row in rows],
                "y": [getattr(row, verdict) for row in rows],
                "marker": {"color": look.colour, "pattern": hatching | {"shape": pattern}},
            }
        )
    return figure(
        bars,
        height=350,
        barmode="stack",
        hovermode="x unified",
        xaxis=axis(_DIMENSION, type="category"),
        yaxis=axis("share of random targets", **_PERCENT),
    )


def repair_figure(rows: Sequence[RepairRow], statistic: str, *, with_published: bool) -> go.Figure:
    """The `statistic` ("mean" or "max") of each method's error in two norms, under one legend."""
    methods = list(dict.fromkeys(row.method for row in rows))
    traces = []
    for method in methods:
        own = [row for row in rows if row.method == method]
        second_panel = {"xaxis": "x2", "yaxis": "y2", "showlegend": False}
        traces.append(_errors(own, statistic, "linf"))
        traces.append(_errors(own, statistic, "l1") | second_panel)
    if with_published:
        traces += _published_errors(statistic, methods)

    last = published.LAST_SDP_DIMENSION
    dimensions = {
        "type": "log",
        "range": [math.log10(2.7), math.log10(112)],
        "tickvals": [3, 5, last, 25, 50, 100],
    }
    summary = "mean" if statistic == "mean" else "maximum"
    upright = {"type": "line", "x0": last, "x1": last, "yref": "paper", "y0": 0, "y1": 1}
    upright |= {"line": {"color": style.GREY, "width": 1, "dash": "dot"}}
    return figure(
        traces,
        height=430,
        showlegend=True,
        uirevision=statistic,
        xaxis=axis(_DIMENSION, domain=[0, 0.47], **dimensions),
        xaxis2=axis(_DIMENSION, domain=[0.53, 1], anchor="y2", **dimensions),
        yaxis=_error_axis(f"largest error (L∞), {summary}", (1, 2, 5)),
        yaxis2=_error_axis(f"sum of errors (L1), {summary}", (1,))
        | {"anchor": "x2", "side": "right"},
        shapes=[upright | {"xref": panel} for panel in ("x", "x2")],
    )


def _error_axis(title: str, leading_digits: Sequence[int]) -> dict[str, Any]:
    ticks = [digit * 10.0**power for power in range(-4, 4) for digit in leading_digits]
    labels = [f"{tick:g}" for tick in ticks]
    return axis(title, type="log", tickvals=ticks, ticktext=labels, hoverformat=".3g")


def _errors(rows: Sequence[RepairRow], statistic: str, norm: str) -> Trace:
    """One method's curve."""
    method = rows[0].method
    errors = np.array([getattr(row, f"{statistic}_{norm}") for row in rows])
    trace = _curve(REPAIRS[method].title, method_marker(method), [row.d for row in rows], errors)
    trace["legendgroup"] = method
    if statistic == "mean":
        margins = np.array([getattr(row, f"margin_{norm}") for row in rows])
        # A few repairs give an interval that nearly reaches 0, which a log axis cannot show.
        margins[~(margins < 0.6 * errors)] = np.nan
        trace["error_y"] = {"array": margins, "thickness": 1, "width": 0}
    return trace


def _published_errors(statistic: str, methods: Sequence[str]) -> list[Trace]:
    """What the papers give for the L∞ error of these methods."""
    bounds = {"jus": (published.JUS_BOUND, "dash")}
    if statistic == "mean":
        values = {"linf": {d: row.mean_linf for d, row in published.TABLE_1.items()}}
        bounds["eigen"] = published.EIGEN_MEAN_BOUND, "dashdot"
    else:
        values = published.MAXIMA
    traces = []
    for method in methods:
        if method in values:
            symbol = f"{method_marker(method)['symbol']}-open"
            traces.append(_published(f"Published: {REPAIRS[method].title}", values[method], symbol))
        if method in bounds:
            bound, dash = bounds[method]
            traces.append(
                {
                    "name": f"Published bound: {REPAIRS[method].title}",
                    "x": [2, 120],
                    "y": [bound, bound],
                    "mode": "lines",
                    "line": {"color": style.GREY, "width": 1, "dash": dash},
                }
            )
    return traces


def _curve(name: str, marker: Trace, x: Sequence[int], y: Any, dash: str = "solid") -> Trace:
    return {
        "name": name,
        "x": list(x),
        "y": np.asarray(y, dtype=float),
        "mode": "lines+markers",
        "line": {"color": marker["color"], "width": 2, "dash": dash},
        "marker": marker | {"size": 7},
    }


def _estimates(name: str, marker: Trace, rows: Sequence[Any], *fields: str) -> Trace:
    """A curve with intervals, from the rows' fields for the estimate and its two ends."""
    share, low, high = (np.array([getattr(row, field) for row in rows]) for field in fields)
    bars = {"array": high - share, "arrayminus": share - low, "thickness": 1.2, "width": 3}
    return _curve(name, marker, [row.d for row in rows], share) | {"error_y": bars}


def _published(name: str, values: Mapping[int, float], symbol: str = "circle-open") -> Trace:
    return {
        "name": name,
        "x": list(values),
        "y": list(values.values()),
        "mode": "markers",
        "marker": {"symbol": symbol, "size": 13, "color": style.GREY, "line": {"width": 2}},
        "showlegend": True,
    }
