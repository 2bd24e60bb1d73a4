"""Specify: the marginals and the correlation matrix."""

import streamlit as st

from norta_core.matching import MEASURES
from norta_core.targets.patterns import autoregressive, equal_correlation
from pages.components.session import state
from pages.components.shell import navigation, verdict
from pages.components.specify import editing
from pages.components.specify.draft import Draft
from pages.components.specify.matrix_editor import matrix_editor
from pages.components.specify.range_view import range_chart
from pages.components.specify.variable_editor import variable_form, variable_list
from pages.components.ui import style
from pages.components.ui.text import show_error
from pages.components.ui.typed import parse_correlation

MEASURE_HELP = """
**Pearson**: the usual correlation, of the values themselves.

**Spearman**: the correlation of their ranks, with tied values sharing the middle rank.

**Rank (cdf)**: the correlation of F(X), as in the papers. It differs from Spearman only with ties.

**Kendall**: how much more often two draws agree in order than disagree (tau-b).
"""
FILLS = {
    "Identity": lambda d, _: equal_correlation(d, 0),
    "Equal ρ": lambda d, rho: equal_correlation(d, parse_correlation(rho)),
    "AR(1)": lambda d, rho: autoregressive(d, parse_correlation(rho)),
}


def fill(pattern: str) -> None:
    def change(current: Draft) -> None:
        current.fill(FILLS[pattern](len(current.variables), st.session_state["fill rho"]))

    editing.edit(change)


navigation.begin("Specify")
draft = editing.draft()

overview, form = st.columns([5, 6], gap="medium")
with overview:
    st.markdown("**Marginals**: each variable's own distribution. Click one to edit it.")
    variable_list(draft)
with form:
    variable_form(draft)

st.markdown(
    "**Target correlations**: type in either half, and the other follows.",
    help="A pasted block fills only the cells that exist. To bring in a whole matrix, with its "
    "labels, use Import and save.",
)
editor, attainable = st.columns([6, 5], gap="medium")
with editor:
    matrix_editor(draft)
    with st.container():
        if refusal := st.session_state.pop("refused edit", None):
            show_error(refusal)
        for problem in draft.cell_problems[:5]:
            show_error(problem)
        if draft.problems:
            st.caption("What you typed is kept. Until it is valid, the last valid spec applies.")
            st.button("Discard the unfinished edits", on_click=editing.discard)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        key = f"measure-{draft.revision}"
        st.selectbox(
            "Measure",
            MEASURES,
            MEASURES.index(draft.measure),
            format_func=style.MEASURE_TITLES.__getitem__,
            key=key,
            on_change=editing.on_widget(key, lambda d, choice: setattr(d, "measure", choice)),
            help=MEASURE_HELP,
            width=135,
        )
        st.text_input(
            "Fill with ρ",
            "0.5",
            key="fill rho",
            width=100,
            help="Equal puts ρ everywhere. AR(1) puts ρ between neighbours, ρ² two apart, etc.",
        )
        for pattern in FILLS:
            st.button(pattern, on_click=fill, args=(pattern,))
with attainable:
    if state.spec().d > 1:
        with st.spinner("Finding each pair's range…"):
            range_chart(state.spec())
    else:
        st.caption("Add a second variable to set a correlation.")

with st.container():
    if not draft.problems:
        verdict.card(verdict.current(), busy=verdict.searching())
navigation.link("diagnose", "See how NORTA handles it")
