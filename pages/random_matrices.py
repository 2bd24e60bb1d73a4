"""Random matrices: the samplers side by side, how two of them work, and a draw as the target."""

import streamlit as st

from norta_core._support.matrices import Array
from norta_core._support.wording import decimals
from norta_core.limits import DASHBOARD
from norta_core.marginals import marginal
from norta_core.random_matrices import entry_law, random_correlation
from norta_core.random_matrices.laws import log10_cube_share, slice_share
from norta_core.random_matrices.onion import onion_layers, squared_radius_law
from norta_core.random_matrices.rejection import power_of_ten
from norta_core.spec import Spec
from pages.components.dimension.settings import choose_eta, choose_seed
from pages.components.random_matrices import figures
from pages.components.random_matrices.chain import show_chain
from pages.components.random_matrices.samplers import show_samplers
from pages.components.session import state
from pages.components.shell import navigation
from pages.components.ui.charts import heat_map, spectra
from pages.components.ui.widgets import chart

VIEWS = ("Samplers", "Uniform entries?", "Onion", "Metropolis", "Take a draw")
DIMENSIONS = (2, 3, 4, 5, 6, 7, 10, 15, 20, 30)
ENTRY_FORMULAS = r"""
With $r_{12}$ fixed, the valid $(r_{13}, r_{23})$ fill an ellipse of area $\pi\sqrt{1 - r_{12}^2}$,
so that is the shape of the entry's density at $d = 3$. In general, if matrices have density
proportional to $\det(R)^{\eta - 1}$ (the LKJ law, uniform at $\eta = 1$), each entry is
$\mathrm{Beta}(\eta - 1 + d/2,\ \eta - 1 + d/2)$ on $[-1, 1]$, with variance $1/(2\eta + d - 1)$.
"""
ONION_FORMULAS = r"""
Given the matrix so far, $\Sigma_{k-1} = LL^\top$, a new row $q$ keeps it valid when
$r^2 = q^\top \Sigma_{k-1}^{-1} q \le 1$, which is an ellipsoid. Draw
$r^2 \sim \mathrm{Beta}\big(\tfrac{k-1}{2},\ \eta + \tfrac{d-k}{2}\big)$ and a uniform direction
$\theta$, and set $q = rL\theta$.

For $\eta = 1$ Ghosh and Henderson print the second parameter as $(d-k)/2$. That is 1 too small: it
is 0 in the last layer, which would make every matrix singular.
"""


def uniform_entries() -> None:
    left, right = st.columns(2)
    finding = st.container()
    first = st.slider("Fix r₁₂, the correlation of variables 1 and 2", -1.0, 1.0, 0.8, 0.05)
    with left:
        chart(figures.slice_figure(first), "slice")
    with right:
        chart(figures.entry_laws_figure((2, 3, 10, 30), first), "laws")
    finding.markdown(
        "*Uniform* means that every valid **matrix** is equally likely. With three variables, "
        f"r₁₂ = {decimals(first, 2)} leaves **{slice_share(first):.0%}** of the square for the "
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
        st.markdown(ENTRY_FORMULAS)


def onion(d: int, eta: float, seed: int) -> None:
    def grow() -> None:
        st.session_state["onion layer"] = k + 1 if k < d else 2

    layers = onion_layers(random_correlation(d, 1, eta=eta, seed=seed)[0])
    k = st.session_state["onion layer"] = min(st.session_state.get("onion layer", 3), d)
    layer = layers[k - 2]
    left, right = st.columns(2)
    with left:
        chart(figures.onion_figure(layer, d), "onion")
    with right:
        chart(figures.radius_figure(layer, squared_radius_law(d, k, eta=eta)), "radius")
    st.markdown(
        f"The **onion method** adds one variable at a time and never goes back. Layer {k} of {d} "
        f"first draws how much of x{k}'s variance the earlier variables explain, "
        f"**r² = {decimals(layer.squared_radius, 2)}**, and then a random direction. Any r² below "
        "1 keeps the matrix valid."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Add a layer" if k < d else "Start over", on_click=grow, type="primary", disabled=d == 2
        )
        if d > 2:
            st.slider("Layer", 2, d, key="onion layer")
    with st.expander("The formulas"):
        st.markdown(ONION_FORMULAS)


def with_target(spec: Spec, matrix: Array, keep: bool) -> Spec:
    if keep:
        return spec.replace(correlation=matrix)
    return Spec([marginal("uniform")] * len(matrix), matrix, spec.measure)


def take_a_draw() -> None:
    spec = state.spec()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        choices = {f"My {spec.d} variables": True} if spec.d > 1 else {}
        choices["New uniform variables"] = False
        keep = choices[st.selectbox("Draw for", choices, width=210)]
        d = spec.d if keep else st.number_input("Variables", 2, DASHBOARD.variables, 10, width=130)
        eta, seed = choose_eta("draws eta"), choose_seed("draws seed", "Draw again")
    new = with_target(spec, random_correlation(d, 1, eta=eta, seed=seed)[0], keep)
    left, right = st.columns(2)
    with left:
        chart(heat_map(new.correlation, new.names, title="The draw", places=2), "draw")
    with right:
        chart(spectra({"draw": new.spectrum[0]}, title="Its eigenvalues"), "draw spectrum")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Use this draw as my target",
            on_click=state.set_spec,
            args=(new,),
            type="primary",
            disabled=new == spec,
        )
        if new == spec:
            st.markdown("This draw is your target. Undo takes it back.")
            navigation.link("diagnose", "See whether NORTA hits it")
        elif keep:
            st.markdown("It replaces your correlations, and keeps your marginals.")
        else:
            st.markdown(f"It replaces your whole spec with {d} uniform variables.")


navigation.begin("Random matrices", "How to draw a correlation matrix at random, and what you get.")
view = st.segmented_control(
    "View",
    VIEWS,
    default=VIEWS[0],
    required=True,
    key="view",
    bind="query-params",
    persist_state="session",
    label_visibility="collapsed",
)
if view == "Uniform entries?":
    uniform_entries()
elif view == "Take a draw":
    take_a_draw()
else:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        d = st.selectbox(
            "Variables",
            DIMENSIONS,
            DIMENSIONS.index({"Samplers": 3, "Onion": 6, "Metropolis": 10}[view]),
            key=f"draws dimension {view}",
            persist_state="session",
            width=100,
        )
        eta, seed = choose_eta("draws eta"), choose_seed("draws seed", "Draw again")
    {"Samplers": show_samplers, "Onion": onion, "Metropolis": show_chain}[view](d, eta, seed)
