"""The view that shows why uniform matrices do not have uniform entries."""

import streamlit as st

from norta_core._support.wording import decimals
from norta_core.random_matrices import entry_law
from norta_core.random_matrices.laws import log10_cube_share, slice_share
from norta_core.random_matrices.rejection import power_of_ten
from pages.components.random_matrices import figures
from pages.components.ui.widgets import chart

FORMULAS = r"""
With $r_{12}$ fixed, the valid $(r_{13}, r_{23})$ fill an ellipse of area $\pi\sqrt{1 - r_{12}^2}$,
so that is the shape of the entry's density at $d = 3$. In general, if matrices have density
proportional to $\det(R)^{\eta - 1}$ (the LKJ law, uniform at $\eta = 1$), each entry is
$\mathrm{Beta}(\eta - 1 + d/2,\ \eta - 1 + d/2)$ on $[-1, 1]$, with variance $1/(2\eta + d - 1)$.
"""


def show_entries() -> None:
    left, right = st.columns(2)
    finding = st.container()
    r12 = st.slider("Fix r₁₂, the correlation of variables 1 and 2", -1.0, 1.0, 0.8, 0.05)
    with left:
        chart(figures.slice_figure(r12), "slice")
    with right:
        chart(figures.entry_laws_figure((2, 3, 10, 30), r12), "laws")
    finding.markdown(
        "*Uniform* means that every valid **matrix** is equally likely. With three variables, "
        f"r₁₂ = {decimals(r12, 2)} leaves **{slice_share(r12):.0%}** of the square for the "
        f"other entries, against {slice_share(0):.0%} at 0. Fewer matrices have a strong "
        "correlation, so it is drawn less often."
    )
    st.markdown(
        "Each new variable squeezes the entries further: at d = 30 their standard deviation is "
        f"{entry_law(30).std():.2f}. Nor can you draw uniform entries and hope: that gives a valid "
        f"matrix 1 time in {power_of_ten(-log10_cube_share(6))} at d = 6, and 1 in "
        f"{power_of_ten(-log10_cube_share(8))} at d = 8."
    )
    with st.expander("The formulas"):
        st.markdown(FORMULAS)
