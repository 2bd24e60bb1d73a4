"""The studies' curves against dimension, with the published figures. Data in, figure out."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from norta_core.repair import METHODS
from norta_core.studies import published
from norta_core.studies.dimension.failure import FailureRow
from norta_core.studies.dimension.ratio import RatioRow
from norta_core.studies.dimension.repairs import RepairRow
from pages.components.ui import style
from pages.components.ui.charts import Trace, axis, figure

_DIMENSION = "number of variables, d"
_PERCENT = {"tickformat": ".0%", "hoverformat": ".2%", "range": [-0.03, 1.04]}


def failure_figure(rows: Sequence[FailureRow]) -> go.Figure:
    traces = [_estimates("NORTA fails (95% interval)", 0, rows, "probability", "low", "high")]
    if any(row.unattainable for row in rows):
        shares = [row.unattainable / row.draws for row in rows]
        name = "impossible: a pair is out of range"
        traces.append(_curve(name, 3, [row.d for row in rows], shares, dash="dot"))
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
    onion = _estimates("onion method", 0, rows, "onion_probability", "onion_low", "onion_high")
    ratio = _estimates("ratio estimator", 1, rows, "probability", "low", "high")
    return figure(
        [ratio, onion],
        title="NORTA fails, with 95% intervals",
        height=350,
        hovermode="x unified",
        xaxis=axis(_DIMENSION, range=[1.5, 12.5], dtick=1),
        yaxis=axis("share of random targets", **_PERCENT),
    )


def useful_draws_figure(rows: Sequence[RatioRow]) -> go.Figure:
    ds = [row.d for row in rows]
    return figure(
        [
            _curve("ratio: valid matrices", 6, ds, [row.valid or None for row in rows], dash="dot"),
            _curve("ratio: their worth", 1, ds, [row.effective or None for row in rows]),
            _curve("onion method", 0, ds, [row.draws for row in rows]),
        ],
        title="Useful draws, from the same number tried",
        height=350,
        hovermode="x unified",
        xaxis=axis(_DIMENSION, range=[1.5, 12.5], dtick=1),
        yaxis=axis("draws", type="log", dtick=1, tickformat=",.0f", hoverformat=",.0f"),
    )


def repair_figure(
    rows: Sequence[RepairRow], norm: str, statistic: str, *, with_published: bool
) -> go.Figure:
    """The `statistic` ("mean" or "max") of the error in `norm` ("l1" or "linf"), by method."""
    traces = []
    for k, method in enumerate(METHODS):
        if not (own := [row for row in rows if row.method == method]):
            continue
        errors = np.array([getattr(row, f"{statistic}_{norm}") for row in own])
        traces.append(_curve(method, k, [row.d for row in own], errors))
        if statistic == "mean":
            margins = np.array([getattr(row, f"margin_{norm}") for row in own])
            # A few repairs give an interval that reaches 0, which a log axis cannot show.
            margins[~(margins < 0.6 * errors)] = np.nan
            traces[-1]["error_y"] = {"array": margins, "thickness": 1, "width": 0}
    if with_published and norm == "linf":
        traces += _published_errors(statistic, {row.method for row in rows})
    last = published.LAST_SDP_DIMENSION
    ticks = [m * 10.0**e for e in range(-4, 4) for m in ((1,) if norm == "l1" else (1, 2, 5))]
    titles = {"linf": "Largest error in one correlation (L∞)", "l1": "Sum of all errors (L1)"}
    return figure(
        traces,
        title=titles[norm],
        height=400,
        showlegend=True,
        uirevision=statistic,
        xaxis=axis(
            _DIMENSION,
            type="log",
            range=[math.log10(2.7), math.log10(112)],
            tickvals=[3, 5, last, 25, 50, 100],
        ),
        yaxis=axis(
            f"{'mean' if statistic == 'mean' else 'maximum'} over the failures",
            type="log",
            tickvals=ticks,
            ticktext=[f"{tick:g}" for tick in ticks],
            hoverformat=".3g",
        ),
        shapes=[
            {
                "type": "line",
                **{"x0": last, "x1": last, "yref": "paper", "y0": 0, "y1": 1},
                "line": {"color": style.GREY, "width": 1, "dash": "dot"},
            }
        ],
    )


def _published_errors(statistic: str, methods: set[str]) -> list[Trace]:
    traces = []
    if statistic == "mean" and "linf" in methods:
        means = {d: row.mean_linf for d, row in published.TABLE_1.items()}
        traces.append(_published("published linf", means))
    if statistic == "max":
        for (method, maxima), symbol in zip(
            published.MAXIMA.items(), ("square-open", "circle-open"), strict=True
        ):
            if method in methods:
                traces.append(_published(f"published {method}", maxima, symbol))
    bounds = [("jus", published.JUS_BOUND, "dash")]
    if statistic == "mean":
        bounds.append(("eigen", published.EIGEN_MEAN_BOUND, "dashdot"))
    return traces + [
        {
            "name": f"{method} bound",
            "x": [2, 120],
            "y": [bound, bound],
            "mode": "lines",
            "line": {"color": style.GREY, "width": 1, "dash": dash},
        }
        for method, bound, dash in bounds
        if method in methods
    ]


def _curve(name: str, series: int, x: Sequence[int], y: Any, dash: str = "solid") -> Trace:
    return {
        "name": name,
        "x": list(x),
        "y": np.asarray(y, dtype=float),
        "mode": "lines+markers",
        "line": {"color": style.SERIES[series], "width": 1.6, "dash": dash},
        "marker": {"symbol": style.SYMBOLS[series], "size": 6},
    }


def _estimates(name: str, series: int, rows: Sequence[Any], *fields: str) -> Trace:
    """A curve with intervals, from the rows' fields for the estimate and its two ends."""
    share, low, high = (np.array([getattr(row, field) for row in rows]) for field in fields)
    bars = {"array": high - share, "arrayminus": share - low, "thickness": 1.2, "width": 3}
    return _curve(name, series, [row.d for row in rows], share) | {"error_y": bars}


def _published(name: str, values: Mapping[int, float], symbol: str = "circle-open") -> Trace:
    return {
        "name": name,
        "x": list(values),
        "y": list(values.values()),
        "mode": "markers",
        "marker": {"symbol": symbol, "size": 13, "color": style.GREY, "line": {"width": 2}},
        "showlegend": True,
    }
