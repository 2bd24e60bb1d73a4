"""The lower half of Specify: the matrix editor, what is wrong with it, and its settings."""

import streamlit as st

from norta_core._support.matrices import Array
from norta_core.matching import MEASURES
from norta_core.targets.patterns import autoregressive, equal_correlation
from pages.components.diagnose.mending import show_mending
from pages.components.matrix.editor import matrix_editor
from pages.components.matrix.range_table import range_table
from pages.components.session import state
from pages.components.specify import editing
from pages.components.specify.draft import Draft
from pages.components.ui import style
from pages.components.ui.text import show_error
from pages.components.ui.typed import parse_correlation

MAX_PROBLEMS_SHOWN = 5
_MEASURE_HELP = """
**Pearson**: the usual correlation, of the values themselves.

**Spearman**: the correlation of their ranks, with tied values sharing the middle rank.

**Rank (cdf)**: the correlation of F(X), as in the papers. It differs from Spearman only with ties.

**Kendall**: how much more often two draws agree in order than disagree (tau-b).
"""
_PATTERN_HELP = (
    "Identity makes every correlation 0. AR(1) puts ρ between neighbours, ρ² between variables "
    "two apart, and so on."
)


def correlations_section(draft: Draft) -> None:
    st.markdown("**Target correlations**: type in either half, and the other follows.")
    matrix_editor(draft)
    with st.container():
        _show_problems(draft)
    with st.container():
        if not draft.problems:
            show_mending()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _measure_box(draft)
        st.button("Identity", on_click=_fill, args=("Identity",))
        st.button("AR(1)", on_click=_fill, args=("AR(1)",))
        st.text_input("ρ for AR(1)", "0.5", key="fill rho", width=120, help=_PATTERN_HELP)
        show_ranges = state.spec().d > 1 and st.toggle("List the pairs' ranges")
    if show_ranges:
        range_table(state.spec())


def _show_problems(draft: Draft) -> None:
    if refusal := st.session_state.pop("refused edit", None):
        show_error(refusal)
    for problem in draft.cell_problems[:MAX_PROBLEMS_SHOWN]:
        show_error(problem)
    if draft.problems:
        st.caption("What you typed is kept. Until it is valid, the last valid spec applies.")
        st.button("Discard the unfinished edits", on_click=editing.discard)


def _measure_box(draft: Draft) -> None:
    def set_measure(current: Draft, measure: str) -> None:
        current.measure = measure

    key = f"measure-{draft.revision}"
    st.selectbox(
        "Measure",
        MEASURES,
        MEASURES.index(draft.measure),
        format_func=style.MEASURE_TITLES.__getitem__,
        key=key,
        on_change=editing.on_widget(key, set_measure),
        help=_MEASURE_HELP,
        width=135,
    )


def _pattern(name: str, d: int) -> Array:
    if name == "Identity":
        return equal_correlation(d, 0)
    return autoregressive(d, parse_correlation(st.session_state["fill rho"]))


def _fill(name: str) -> None:
    editing.edit(lambda draft: draft.fill(_pattern(name, len(draft.variables))))
