"""Córdoba et al.'s figures 1 and 2: the moves that their chain accepts at 1,000 variables."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from norta_core._support.caching import bounded_cache
from norta_core._support.matrices import Array
from norta_core.random_matrices import acceptance_surface
from norta_core.random_matrices.chain import PUBLISHED_STEP
from norta_core.studies.published import ACCEPTANCE_DIMENSION
from pages.components.random_matrices.figures import DASHES, line
from pages.components.session import jobs
from pages.components.ui import style
from pages.components.ui.charts import axis, figure
from pages.components.ui.widgets import chart

VARIANCES = np.logspace(-6, -1, 16)
ROWS = (1, 50, 250, 500, 999)
PROPOSALS = 500
_ROWS_POOLED = 9  # Neighbouring rows accept alike, so pooling them smooths the contours.
_SHARE: dict[str, Any] = {"tickformat": ".0%", "hoverformat": ".0%", "range": [-0.03, 1.03]}
_VARIANCE_AXIS = {"type": "log", "dtick": 1, "exponentformat": "power"}


@bounded_cache(megabytes=1)
def _rates() -> Array:
    steps = np.sqrt(VARIANCES).tolist()
    return acceptance_surface(ACCEPTANCE_DIMENSION, steps, proposals=PROPOSALS, seed=1)


def show_acceptance() -> None:
    rates = jobs.result("acceptance", None, _rates, "Trying every step size…")
    if rates is None:
        return
    left, right = st.columns(2)
    with left:
        chart(_by_row_figure(rates), "by row")
    with right:
        chart(_by_variance_figure(rates), "by variance")
    published = rates[np.abs(VARIANCES - PUBLISHED_STEP**2).argmin()]
    st.markdown(
        f"The Metropolis paper's figures 1 and 2, computed afresh for {ACCEPTANCE_DIMENSION:,} "
        "variables. Each row of the Cholesky factor has its own chain. With the paper's step, "
        f"σ² = 0.0001, the first row accepts {published[0]:.0%} of its moves and the middle ones "
        f"**{published[450:550].mean():.0%}**, so no one step suits them all."
    )
    chart(_contour_figure(rates), "contours")


def _pooled(rates: Array) -> tuple[Array, Array]:
    """The middle row of each group of neighbours, and the groups' rates."""
    rows = np.arange(1, ACCEPTANCE_DIMENSION).reshape(-1, _ROWS_POOLED).mean(axis=1)
    return rows, rates.reshape(len(rates), -1, _ROWS_POOLED).mean(axis=2)


def _by_row_figure(rates: Array) -> go.Figure:
    rows, pooled = _pooled(rates)
    traces = []
    for k, position in enumerate(range(0, 15, 3)):  # One for each power of ten.
        name = f"σ² = {np.format_float_positional(VARIANCES[position], precision=6)}"
        traces.append(line(name, rows, pooled[position], style.SERIES[k], dash=DASHES[k]))
    return figure(
        traces,
        title="Moves accepted, by row",
        height=360,
        xaxis=axis("row i"),
        yaxis=axis(**_SHARE),
    )


def _by_variance_figure(rates: Array) -> go.Figure:
    traces = [
        line(f"row {row}", VARIANCES, rates[:, row - 1], style.SERIES[k], dash=DASHES[k])
        for k, row in enumerate(ROWS)
    ]
    return figure(
        traces,
        title="Moves accepted, by step size",
        height=360,
        xaxis=axis("variance of a step, σ²", **_VARIANCE_AXIS),
        yaxis=axis(**_SHARE),
    )


def _contour_figure(rates: Array) -> go.Figure:
    rows, pooled = _pooled(rates)
    contours = {
        "type": "contour",
        "x": rows,
        "y": VARIANCES,
        "z": pooled.astype(np.float32),
        "colorscale": "Viridis",
        "autocontour": False,
        "contours": {"start": 0.1, "end": 0.9, "size": 0.1},
        "colorbar": {"thickness": 10, "outlinewidth": 0, "tickformat": ".0%"},
        "hovertemplate": "row %{x}, σ² = %{y:.1e}: %{z:.0%} accepted<extra></extra>",
    }
    return figure(
        [contours],
        title="Moves accepted, by both",
        height=360,
        xaxis=axis("row i"),
        yaxis=axis("variance of a step, σ²", **_VARIANCE_AXIS),
    )
