"""Córdoba et al.'s figure 3: the time that each sampler takes, measured on this server."""

from collections.abc import Sequence
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from norta_core.studies import StudyResult, published
from norta_core.studies.samplers import PUBLISHED_CHAIN
from norta_core.studies.timing import TIMED_METHODS, TimingRow, timing_study
from pages.components.random_matrices.figures import line
from pages.components.session import live_study
from pages.components.ui import style
from pages.components.ui.charts import axis, figure
from pages.components.ui.widgets import chart

QUICK_MATRICES = 200


def show_timing() -> None:
    picture = st.container()
    full_size = st.toggle(
        f"Draw all {published.TIMED_MATRICES:,} matrices",
        help=f"Otherwise {QUICK_MATRICES} are timed, and the time is scaled up.",
    )
    size = published.TIMED_MATRICES if full_size else QUICK_MATRICES
    with picture:
        live_study.show(("timing", size), partial(timing_study, size=size), _draw)


def _draw(result: StudyResult[TimingRow]) -> None:
    left, right = st.columns(2)
    with left:
        chart(_timing_figure(result.rows, "linear"), "linear times")
    with right:
        chart(_timing_figure(result.rows, "log"), "log times")
    finding = "The Metropolis paper's figure 3, where its chain beat three programs written in R."
    if result.progress == 1:
        largest = max(published.TIMED_DIMENSIONS)
        seconds = {row.method: row.seconds for row in result.rows if row.d == largest}
        fastest = min(seconds, key=seconds.__getitem__)
        finding += f" Here **{fastest}** is the fastest at d = {largest}"
        if fastest != PUBLISHED_CHAIN:
            ratio = seconds[PUBLISHED_CHAIN] / seconds[fastest]
            finding += f", and the chain takes {ratio:.1f} times as long"
        finding += ". The chain's draws are also nearly identical, and the others' independent."
    st.markdown(finding)


def _timing_figure(rows: Sequence[TimingRow], scale: str) -> go.Figure:
    traces = []
    for k, method in enumerate(TIMED_METHODS):
        own = [row for row in rows if row.method == method]
        trace = line(method, [row.d for row in own], [row.seconds for row in own], style.SERIES[k])
        traces.append(trace | {"mode": "lines+markers", "marker": {"symbol": style.SYMBOLS[k]}})
    title = f"Seconds for {published.TIMED_MATRICES:,} matrices"
    seconds_axis = axis("processor time")
    if scale == "log":
        title = "The same on a log scale"
        seconds_axis |= {"type": "log", "dtick": 1}
    return figure(
        traces,
        title=title,
        height=380,
        xaxis=axis("number of variables, d", range=[5, 105]),
        yaxis=seconds_axis,
    )
