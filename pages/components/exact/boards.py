"""Chessboards of up to three variables, to explore level by level."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
import streamlit as st

from norta_core._support.tolerances import TARGET_TOLERANCE
from norta_core._support.wording import number
from norta_core.diagnosis import Diagnosis
from norta_core.errors import NortaError
from norta_core.exact import ChessboardModel, fit_chessboard
from norta_core.exact.chessboard.bases import BASES
from norta_core.exact.chessboard.formulation import board_shape
from norta_core.examples import example
from norta_core.spec import Spec
from pages.components.exact.board_figures import (
    MAX_CUBES,
    cubes_figure,
    level_figure,
    pairs_figure,
)
from pages.components.session import jobs, state
from pages.components.ui import style
from pages.components.ui.scene3d import scene3d
from pages.components.ui.text import show_error, show_note
from pages.components.ui.widgets import chart, pick_variable

HIGHEST_LEVEL = 24
FIRST_LEVEL = 12
BOARD_SECONDS = 30
OCCUPIED = 1e-9  # A cell with less probability holds only the solver's rounding.
AXIS_LABELS = ("First axis", "Second axis", "Third axis")
INTRODUCTION = """
NORTA is only one way to give variables their correlations. Here is another. Cut each variable's
range into slices; their number is the **level**. Then give each cell of the grid a probability, so
that every slice keeps its share and the correlations come as close to the target as they can.
"""
BASE_HELP = """
How continuous variables move together inside one cell.

**Independent**: the plain chessboard.

**Comonotone**: along the cell's diagonal, which helps positive correlations.

**Gaussian**: a small copy of the repaired NORTA model.
"""


def show_boards(spec: Spec, diagnosis: Diagnosis) -> None:
    varying = [i for i, score in enumerate(spec.matcher.scores) if not score.is_constant]
    if len(varying) > 1 and spec.measure != "kendall":
        st.subheader("Chessboards for your spec", anchor=False)
        st.markdown(INTRODUCTION)
        _explore(_chosen_part(spec, varying, diagnosis))
        return
    with st.container(border=True):
        st.subheader("Chessboards for an example, not your spec", anchor=False)
        if len(varying) > 1:
            obstacle = "These boards cannot be solved for Kendall's τ, which your spec uses."
        else:
            obstacle = "A board needs two variables that vary, and your spec has fewer."
        show_note(f"{obstacle} Everything in this frame is about Li and Hammond's three uniforms.")
        st.markdown(INTRODUCTION)
        _explore(_example())


@cache
def _example() -> Spec:
    return example("li-hammond").replace(names=["Example 1", "Example 2", "Example 3"])


def _explore(part: Spec) -> None:
    highest = max(board_shape(part, HIGHEST_LEVEL))
    controls, curve = st.columns([2, 3], gap="medium")
    with controls:
        level = _level(highest)
        base = "independent"
        if sum(not variable.discrete for variable in part.marginals) > 1:
            base = st.selectbox(
                "Inside a cell",
                BASES,
                format_func=str.capitalize,
                key="board base",
                persist_state="session",
                help=BASE_HELP,
            )
    boards = jobs.result(
        "boards", (part, level, base), lambda: _boards(part, level, base), "Solving the boards…"
    )
    scan = jobs.start("board levels", (part, base), lambda: _errors(part, highest, base))
    scan.wait(0.1)

    def draw_levels() -> None:
        if scan.error:
            show_error(scan.error)
        chart(level_figure(scan.latest or {}, level, highest), "levels")
        st.caption(_lowest_exact(scan.latest or {}, highest) if scan.done else "Trying each level…")

    with curve:
        jobs.follow(scan, draw_levels)
    if boards is not None:
        error = boards[0].worst_error
        shown = "none" if error <= TARGET_TOLERANCE else number(error, 2)
        controls.metric(f"Largest error at level {level}", shown)
        _side_by_side(*boards)


def _chosen_part(spec: Spec, varying: list[int], diagnosis: Diagnosis) -> Spec:
    positions = varying
    if len(varying) > len(AXIS_LABELS):
        positions = _picked_axes(spec, varying, diagnosis)
        st.caption(
            f"These boards are for three of your {spec.d} variables, and say nothing of the rest."
        )
    return state.remember("board part", (spec, positions), lambda: spec.subset(positions))


def _picked_axes(spec: Spec, varying: list[int], diagnosis: Diagnosis) -> list[int]:
    """At first, the variables of the proof, or those most to blame for NORTA's failure."""
    in_proof = diagnosis.certificate.variables if diagnosis.certificate else ()
    ranked = dict.fromkeys([*in_proof, *spec.matching.most_to_blame.tolist()])
    suggested = sorted([i for i in ranked if i in varying][: len(AXIS_LABELS)])
    chosen: list[int] = []
    for column, label in zip(st.columns(len(AXIS_LABELS)), AXIS_LABELS, strict=True):
        left = [i for i in varying if i not in chosen]
        default = left.index(next(i for i in suggested if i in left))
        with column:
            names = [spec.names[i] for i in left]
            chosen.append(left[pick_variable(label, names, f"board {label}", default)])
    return chosen


def _level(highest: int) -> int:
    return st.slider(
        "Level",
        1,
        highest,
        min(FIRST_LEVEL, highest),
        key=f"board level {highest}",
        persist_state="session",
        help="A variable with fewer values than this gets one slice for each.",
    )


def _boards(spec: Spec, level: int, base: str) -> tuple[ChessboardModel, ChessboardModel | str]:
    """The sparse board, and the maximum-entropy one or why there is none."""
    board = partial(fit_chessboard, spec, level, base=base, seconds=BOARD_SECONDS)
    sparse = board()
    try:
        return sparse, board(max_entropy=True)
    except NortaError as error:
        return sparse, str(error)


def _errors(spec: Spec, highest: int, base: str) -> Iterator[dict[int, float]]:
    errors: dict[int, float] = {}
    for level in range(1, highest + 1):
        errors[level] = fit_chessboard(spec, level, base=base, seconds=BOARD_SECONDS).worst_error
        yield dict(errors)


def _lowest_exact(errors: dict[int, float], highest: int) -> str:
    for level, error in errors.items():
        if error <= TARGET_TOLERANCE:
            return f"The lowest level that hits the target is {level}."
    return f"No level up to {highest} hits the target."


def _side_by_side(sparse: ChessboardModel, spread: ChessboardModel | str) -> None:
    fullest = max(b.probabilities.max() for b in (sparse, spread) if not isinstance(b, str))
    cells = int(np.prod([len(edges) - 1 for edges in sparse.edges]))
    views = (
        (sparse, style.BLUE, "Few cells", "The linear program's own answer"),
        (spread, style.PURPLE, "Maximum entropy", "As even as a board can be"),
    )
    for column, (board, colour, title, habit) in zip(
        st.columns(2, gap="medium"), views, strict=True
    ):
        with column:
            if isinstance(board, str):
                show_note(board)
                continue
            used = np.count_nonzero(board.probabilities > OCCUPIED)
            st.markdown(f"**{title}.** {habit}: {used:,} of {cells:,} cells.")
            if board.spec.d == 3:
                scene3d(cubes_figure(board, fullest, colour), f"cubes {title}", 360)
            chart(pairs_figure(board, colour), f"pairs {title}")
    sentences = ["Both boards have the same marginals and the same correlations."]
    if sparse.spec.d == 3:
        sentences.append("A cube's volume is its cell's probability; drag to turn the board.")
        if cells > MAX_CUBES:
            sentences.append(f"The {MAX_CUBES:,} fullest cells are drawn.")
    sentences.append("The flat boards show each pair, darker where there is more probability.")
    st.caption(" ".join(sentences))
