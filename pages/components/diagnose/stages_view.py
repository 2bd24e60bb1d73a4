"""The linked scatters Z → U → X."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from norta_core.marginals import Marginal
from norta_core.sampling.stages import pair_stages, scattered
from pages.components.diagnose.pair_figures import stage_figure
from pages.components.ui.widgets import chart

TITLES = ("1. Normals Z", "2. Uniforms U = Φ(Z)", "3. Yours X = F⁻¹(U)")


def show_stages(a: Marginal, b: Marginal, names: Sequence[str], normal: float, key: str) -> None:
    """A box drawn in one panel picks out the same draws in the other two."""
    stages = pair_stages(a, b, normal)
    panels = (
        (stages.z, TITLES[0], ("Z₁", "Z₂"), (-3.6, 3.6)),
        (stages.u, TITLES[1], ("U₁", "U₂"), (-0.03, 1.03)),
        (scattered(stages.x), TITLES[2], names, None),
    )

    def pick(panel: str) -> None:
        st.session_state[f"{key} chosen"] = st.session_state[panel]["selection"]["point_indices"]

    # A new chart is the only way to drop its box, so each clearing starts a new generation.
    generation = st.session_state.get(f"{key} generation", 0)

    def clear() -> None:
        st.session_state.update({f"{key} chosen": (), f"{key} generation": generation + 1})

    chosen = st.session_state.get(f"{key} chosen", ())
    columns = st.columns(len(panels))
    for k, (points, title, axes, limits) in enumerate(panels):
        with columns[k]:
            panel = f"{key}-{k}-{generation}"
            drawn = stage_figure(points, stages.u[0], title, axes, chosen=chosen, limits=limits)
            chart(drawn, panel, on_select=partial(pick, panel), selection_mode="box", toolbar=False)
    with st.container():
        if chosen:
            st.button("Clear the selection", on_click=clear)
