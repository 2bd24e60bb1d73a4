"""The view that grows a matrix by the onion method, with the usual radial law or another."""

import streamlit as st

from norta_core._support.wording import decimals, number
from norta_core.random_matrices import random_correlation, random_onion
from norta_core.random_matrices.onion import onion_layers, squared_radius_law
from norta_core.studies.radial import SQUARED_RADIUS_LAWS, Root, radial_summary
from pages.components.random_matrices import figures
from pages.components.session import state
from pages.components.ui.widgets import chart

USUAL_LAW = "The usual one, set by η"
SUMMARY_DRAWS = 2000
FORMULAS = r"""
Given the matrix so far, $\Sigma_{k-1} = LL^\top$, a new row $q$ keeps it valid when
$r^2 = q^\top \Sigma_{k-1}^{-1} q \le 1$, which is an ellipsoid. Draw
$r^2 \sim \mathrm{Beta}\big(\tfrac{k-1}{2},\ \eta + \tfrac{d-k}{2}\big)$ and a uniform direction
$\theta$, and set $q = rL\theta$. Any other law of $r$ from 0 to 1 gives valid matrices too.

For $\eta = 1$ Ghosh and Henderson print the second parameter as $(d-k)/2$. That is 1 too small: it
is 0 in the last layer, which would make every matrix singular.
"""


def show_onion(d: int, eta: float, seed: int) -> None:
    def grow() -> None:
        st.session_state["onion layer"] = k + 1 if k < d else 2

    k = min(st.session_state.get("onion layer", 3), d)
    st.session_state["onion layer"] = k
    left, right = st.columns(2)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        label = "Add a layer" if k < d else "Start over"
        st.button(label, on_click=grow, type="primary", disabled=d == 2)
        if d > 2:
            st.slider("Layer", 2, d, key="onion layer")
        name = st.selectbox("Law of the radius", [USUAL_LAW, *SQUARED_RADIUS_LAWS], width=220)

    if name == USUAL_LAW:
        law = squared_radius_law(d, k, eta=eta)
        (matrix,) = random_correlation(d, 1, eta=eta, seed=seed)
    else:
        law = SQUARED_RADIUS_LAWS[name]
        (matrix,) = random_onion(d, 1, Root(law), seed=seed)
    layer = onion_layers(matrix)[k - 2]
    with left:
        chart(figures.onion_figure(layer, d), "onion")
    with right:
        chart(figures.radius_figure(layer, law), "radius")
    st.markdown(
        f"The **onion method** adds one variable at a time and never goes back. Layer {k} of {d} "
        f"first draws how much of x{k}'s variance the earlier variables explain, "
        f"**r² = {decimals(layer.squared_radius, 2)}**, and then a random direction. Any r² below "
        "1 keeps the matrix valid."
    )
    if name != USUAL_LAW and d > 2:
        st.markdown(_effect_of_law(name, d, seed))
    with st.expander("The formulas"):
        st.markdown(FORMULAS)


def _effect_of_law(name: str, d: int, seed: int) -> str:
    found = state.remember(
        "radial summary",
        (name, d, seed),
        lambda: radial_summary(d, SUMMARY_DRAWS, SQUARED_RADIUS_LAWS[name], seed),
    )
    return (
        f"With this law η plays no part, and the order of the variables matters. In "
        f"{SUMMARY_DRAWS:,} such matrices, the correlation of the first two has the variance "
        f"{number(found.first_variance, 2)}, and that of the last two "
        f"{number(found.last_variance, 2)}. For uniform marginals, NORTA fails on "
        f"**{found.norta_fails:.0%}** of them."
    )
