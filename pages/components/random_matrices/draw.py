"""The view that makes a random matrix the user's target."""

import numpy as np
import streamlit as st

from norta_core.limits import DASHBOARD
from norta_core.marginals import marginal
from norta_core.random_matrices import random_correlation
from norta_core.spec import Spec
from norta_core.studies.elliptope.survey import varying
from pages.components.dimension.settings import choose_eta, choose_seed
from pages.components.session import state
from pages.components.shell import navigation
from pages.components.ui.charts import heat_map, spectra
from pages.components.ui.widgets import chart

NEW_VARIABLES = "New uniform variables"


def show_draw() -> None:
    spec = state.spec()
    positions = varying(spec)  # A constant's correlations must stay 0.
    choices = [NEW_VARIABLES]
    if len(positions) > 1:
        choices.insert(0, f"My {spec.d} variables")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        keep = st.selectbox("Draw for", choices, width=210) != NEW_VARIABLES
        d = len(positions)
        if not keep:
            d = st.number_input("Variables", 2, DASHBOARD.variables, 10, width=130)
        eta, seed = choose_eta("draws eta"), choose_seed("draws seed", "Draw again")
    (matrix,) = random_correlation(d, 1, eta=eta, seed=seed)
    if keep:
        correlation = np.eye(spec.d)
        correlation[np.ix_(positions, positions)] = matrix
        new = spec.replace(correlation=correlation)
    else:
        new = Spec([marginal("uniform")] * d, matrix, spec.measure)
    eigenvalues, _ = new.spectrum
    left, right = st.columns(2)
    with left:
        chart(heat_map(new.correlation, new.names, title="The draw", places=2), "draw")
    with right:
        chart(spectra({"draw": eigenvalues}, title="Its eigenvalues"), "draw spectrum")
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
