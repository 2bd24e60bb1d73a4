"""Beyond NORTA: the model or the proof behind the verdict, and chessboards to explore."""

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
EXAMPLE_BUTTONS = {
    "li-hammond": "Load an example that NORTA misses",
    "three-coins": "Load an impossible example",
}

navigation.begin("Beyond NORTA", "Is the target impossible, or only out of NORTA's reach?")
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
            "**Your spec needs nothing from this page.** To see what it does when NORTA fails, "
            "load an example. That replaces your spec, and Undo brings yours back."
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            for name, label in EXAMPLE_BUTTONS.items():
                st.button(label, on_click=state.set_spec, args=(example(name),))
            navigation.link("sample", "Sample your spec")
    elif busy:
        st.status("Searching for an exact model, and for a proof that there is none…")
    else:
        st.markdown(
            "Nothing is claimed either way. Targets at the very edge of what is possible are the "
            "hardest to decide, so slightly weaker correlations often get an answer. If the search "
            "ran out of time, save the spec and run `norta check --seconds 600` on it. If all you "
            "need is a table with these correlations, use matched rows."
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            if workspace.design == "matched":
                navigation.link("sample", "Sample now uses matched rows")
            else:
                st.button("Use matched rows", on_click=state.choose, kwargs={"design": "matched"})
            navigation.link("repair", "Settle for a near miss")

show_boards(spec, diagnosis)
with st.expander("The formulas"):
    st.markdown(FORMULAS)
