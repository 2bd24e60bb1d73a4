"""Exact: the witness or the proof behind the verdict, and chessboards to explore."""

import streamlit as st

from norta_core.diagnosis import Verdict
from norta_core.examples import example
from pages.components.exact.boards import show_boards
from pages.components.exact.comparison import show_comparison
from pages.components.exact.proof import show_proof
from pages.components.session import state
from pages.components.shell import navigation, verdict

FORMULAS = r"""
Let $g_i$ be variable $i$ (or its rank) with mean 0 and variance 1, and $m_i(c)$ its mean in the
cell $c$. A chessboard with the cell probabilities $q$ has the correlations

$$\rho_{ij} = \sum_c q(c)\, m_i(c)\, m_j(c).$$

They are linear in $q$, as are the marginals, so the closest board solves a linear program. Of the
boards with those correlations, the maximum-entropy one has the greatest $-\sum_c q(c) \log q(c)$.

The program's dual gives weights $w_{ij}$ and functions $\varphi_i$ with
$\sum_{i<j} w_{ij}\, g_i g_j \ge \sum_i \varphi_i(g_i)$ for all values. Taking means,

$$\sum_{i<j} w_{ij}\, \rho_{ij} \ge \sum_i \mathrm{E}\,\varphi_i(g_i),$$

and the right side depends on the marginals alone. A target that breaks this is impossible.
"""
ELSEWHERE = {
    "li-hammond": "Open a target that NORTA misses",
    "three-coins": "Open an impossible one",
}

navigation.begin("Beyond NORTA", "Is the target impossible, or only beyond NORTA?")
workspace, busy, diagnosis = state.workspace(), verdict.searching(), verdict.current()
spec = workspace.spec
verdict.card(diagnosis, busy=busy)

with st.container():
    if diagnosis.certificate:
        show_proof(spec, diagnosis.certificate)
    elif diagnosis.verdict == Verdict.DEFECTIVE and diagnosis.witness:
        show_comparison(workspace, diagnosis.witness)
    elif diagnosis.verdict == Verdict.EXACT:
        st.markdown(
            "NORTA is already exact here, so Sample needs nothing else. It is seldom the only "
            "answer, though: the boards below meet a target with quite different shapes."
        )
        with st.container(horizontal=True):
            for name, label in ELSEWHERE.items():
                st.button(label, on_click=state.set_spec, args=(example(name),))
    elif busy:
        st.status("Searching for an exact model, and for a proof that there is none…")
    else:
        st.markdown(
            "Nothing is claimed either way. Targets very near the edge of what is possible are the "
            "hardest to decide, so slightly weaker correlations often get an answer. If the search "
            "ran out of time, save the spec and run `norta check --seconds 600` on it."
        )
        navigation.link("repair", "Settle for a near miss")

show_boards(spec, diagnosis)
with st.expander("The formulas"):
    st.markdown(FORMULAS)
