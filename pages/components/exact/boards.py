"""Chessboards of up to three variables, to explore level by level."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import streamlit as st

from norta_core._support.wording import number
from norta_core.diagnosis import Diagnosis
from norta_core.errors import NortaError
from norta_core.exact import ChessboardModel, fit_chessboard
from norta_core.exact.chessboard.bases import BASES
from norta_core.exact.chessboard.formulation import board_shape
from norta_core.examples import example
from norta_core.fitting import EXACT
from norta_core.spec import Spec
from pages.components.exact.board_figures import (
    MOST_CUBES,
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
BASE_HELP = """
How continuous variables move together inside one cell.

**Independent**: the plain chessboard.

**Comonotone**: along the cell's diagonal, which helps positive correlations.

**Gaussian**: a small copy of the repaired NORTA model.
"""


def show_boards(spec: Spec, diagnosis: Diagnosis) -> None:
    st.subheader("Chessboards", anchor=False)
    st.markdown(
        "Cut each variable's range into slices; their number is the **level**. Then give each cell "
        "of the grid a probability, so that every slice keeps its share and the correlations come "
        "as close as they can."
    )
    part = _chosen_part(spec, diagnosis)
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
        controls.metric(
            f"Largest error at level {level}", "none" if error <= EXACT else number(error, 2)
        )
        _side_by_side(*boards)


def _chosen_part(spec: Spec, diagnosis: Diagnosis) -> Spec:
    if spec.d == 1 or spec.measure == "kendall":
        why = "needs two variables" if spec.d == 1 else "cannot be solved for Kendall's τ"
        show_note(f"A chessboard {why}, so these are for Li and Hammond's three uniforms.")
        return example("li-hammond")
    if spec.d <= 3:
        return spec
    ranked = np.argsort(-spec.matching.blame.round(9), kind="stable").tolist()
    first = diagnosis.certificate.variables if diagnosis.certificate else ()
    defaults = [spec.names[i] for i in sorted(list(dict.fromkeys([*first, *ranked]))[:3])]
    chosen: list[str] = []
    for column, ordinal in zip(st.columns(3), ("First", "Second", "Third"), strict=True):
        left = [name for name in spec.names if name not in chosen]
        default = left.index(next(name for name in defaults if name in left))
        with column:
            chosen.append(left[pick_variable(f"{ordinal} axis", left, f"board {ordinal}", default)])
    st.caption(
        f"These boards are for three of the {spec.d} variables, and say nothing of the rest."
    )
    positions = [spec.names.index(name) for name in chosen]
    return state.remember("board part", (spec, positions), lambda: spec.subset(positions))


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
        if error <= EXACT:
            return f"The lowest level that is exact is {level}."
    return f"No level up to {highest} is exact."


def _side_by_side(sparse: ChessboardModel, spread: ChessboardModel | str) -> None:
    fullest = max(b.probabilities.max() for b in (sparse, spread) if not isinstance(b, str))
    cells = int(np.prod([len(edges) - 1 for edges in sparse.edges]))
    views = (
        (sparse, style.BLUE, "Linear program", "It keeps to a few cells"),
        (spread, style.PURPLE, "Maximum entropy", "It spreads as evenly as it can"),
    )
    for column, (board, colour, title, habit) in zip(
        st.columns(2, gap="medium"), views, strict=True
    ):
        with column:
            if isinstance(board, str):
                show_note(board)
                continue
            used = np.count_nonzero(board.probabilities > 1e-9)
            st.markdown(f"**{title}.** {habit}: {used:,} of {cells:,}.")
            if board.spec.d == 3:
                scene3d(cubes_figure(board, fullest, colour), f"cubes {title}", 360)
            chart(pairs_figure(board, colour), f"pairs {title}")
    cubes = (
        " A cube's volume is its cell's probability; drag to turn the board."
        + f" The {MOST_CUBES:,} fullest cells are drawn." * (cells > MOST_CUBES)
    )
    st.caption(
        "Both boards have the same marginals and the same correlations."
        + cubes * (sparse.spec.d == 3)
        + " The flat boards show each pair, in stronger colour where there is more probability."
    )
