"""The view of the body that chessboards reach, growing with their level."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from norta_core._support.caching import bounded_cache
from norta_core._support.wording import decimals
from norta_core.studies import StudyResult, published
from norta_core.studies.elliptope.coverage import (
    LEVELS,
    Body,
    CoverageRow,
    chessboard_body,
    convergence_rate,
    coverage_study,
    norta_share,
)
from norta_core.studies.elliptope.grid import GridRow, grid_table
from pages.components.elliptope import scene
from pages.components.session import jobs, live_study
from pages.components.ui import style
from pages.components.ui.charts import axis, figure
from pages.components.ui.scene3d import scene3d
from pages.components.ui.widgets import chart

RAYS = 40
FORMULAS = r"""
A chessboard of level $n$ cuts each uniform into $n$ equal parts, gives each of the $n^3$ cells a
probability, and fills each cell evenly. Its correlations are linear in those probabilities, so they
form a body with flat faces. A share $1/n^2$ of each variance lies within the cells and correlates
nothing. So the body fits inside the elliptope shrunk by $1 - 1/n^2$, and never touches its surface.

Corollary 5.3.2 of Ghosh's thesis puts the body's share of the volume between $1 - K/n$, for some
unknown $K$, and $(1 + 1/n^2)^{-3}$. Our estimate solves a linear program along each of many random
rays; its bars are 95% intervals. The picture joins some of the body's exact corners.
"""

_grid_table = bounded_cache(megabytes=0.1)(grid_table)


def show_chessboards() -> None:
    st.markdown(
        "A **chessboard** is a distribution on a grid of cells. The finer the grid, the more of "
        "the valid correlations of three uniforms it can have."
    )
    picture, controls = st.columns([9, 7], gap="medium")
    with controls:
        level = st.select_slider("Level n: the cells along each axis", LEVELS, 3, key="level")
        start = partial(coverage_study, LEVELS, RAYS, seed=1)
        live_study.show("coverage", start, partial(_draw_coverage, level))
    with picture:
        with st.spinner("Finding the corners…"):
            body = chessboard_body(level)
        scene3d(_body_figure(level, body), "chessboards", 520)
    st.subheader("The level that each defective target needs", anchor=False)
    if rows := jobs.result("grid table", None, _grid_table, "Fitting the chessboards…"):
        _show_table(rows)
    with st.expander("The formulas"):
        st.markdown(FORMULAS)


def _body_figure(level: int, body: Body) -> go.Figure:
    look = {"color": style.PURPLE, "flatshading": True, "showlegend": True}
    name = f"chessboards of level {level}"
    faces = scene.mesh(name, body.corners, body.triangles, scene.GLOSSY, **look)
    ridges = scene.lines("ridges", scene.JUST_OUTSIDE * body.corners[body.ridges], "#E6DBF7", 2)
    return scene.scene_figure(
        [faces, ridges, scene.glass() | {"showlegend": True}, *scene.skeleton()]
    )


def _draw_coverage(level: int, result: StudyResult[CoverageRow]) -> None:
    chart(_coverage_figure(result.rows, level), "coverage")
    shares = {row.level: row.share for row in result.rows}
    if level not in shares:
        return
    finding = (
        f"Level {level} reaches about **{shares[level]:.1%}** of the volume, and NORTA "
        f"{norta_share():.1%}."
    )
    if rate := convergence_rate(result.rows):
        finding += (
            f" The share left out falls as $1/n^{{{rate:.1f}}}$; the thesis proves a rate between "
            "$1/n$ and $1/n^2$."
        )
    st.markdown(finding)


def _coverage_figure(rows: Sequence[CoverageRow], level: int) -> go.Figure:
    levels = [row.level for row in rows]
    ours = {
        "name": "chessboards",
        "x": levels,
        "y": [1 - row.share for row in rows],
        "error_y": {"array": np.array([row.margin for row in rows]), "thickness": 1, "width": 0},
        "mode": "lines+markers",
        "line": {"color": style.PURPLE, "width": 2},
        "marker": {"size": [14 if each == level else 6 for each in levels]},
    }
    bound = {
        "name": "published: at least",
        "x": levels,
        "y": [1 - row.published_bound for row in rows],
        "mode": "lines",
        "line": {"color": style.GREY, "dash": "dash"},
    }
    norta = {
        "name": "NORTA",
        "x": list(LEVELS),
        "y": [1 - norta_share()] * len(LEVELS),
        "mode": "lines",
        "line": {"color": style.GREEN, "dash": "dot"},
    }
    ticks = [0.01, 0.03, 0.1, 0.3, 1]
    return figure(
        [ours, bound, norta],
        title="The share of the volume left out",
        height=330,
        hovermode="x unified",
        xaxis=axis("level n", type="log", tickvals=[2, 3, 5, 10, 20]),
        yaxis=axis(
            type="log",
            tickvals=ticks,
            ticktext=[f"{tick:.0%}" for tick in ticks],
            hoverformat=".2%",
        ),
    )


def _show_table(rows: Sequence[GridRow]) -> None:
    table = [
        {
            "Target": ", ".join(decimals(entry, 1) for entry in row.target),
            "Level": f"{row.levels[0]} ({row.published.level})",
            "Determinant": f"{row.determinant:.4f} ({row.published.determinant:.4f})",
            "Smallest eigenvalue": f"{row.eigenvalue:.4f} ({row.published.eigenvalue:.4f})",
        }
        for row in rows
    ]
    st.dataframe(table)
    st.caption(
        "Ours, with the thesis's Table 3.1 in brackets. The nearer a target is to singular, the "
        "finer the board it needs. With signs and order changed, these are all the defective "
        f"targets on the 0.1 grid, but for {published.GRID_SINGULAR} singular ones that no "
        "chessboard reaches."
    )
