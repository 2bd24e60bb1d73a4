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

    def clear() -> None:
        st.session_state.update({f"{key} chosen": (), f"{key} round": round_ + 1})

    round_ = st.session_state.get(f"{key} round", 0)  # A new chart is the only way to drop its box.
    chosen = st.session_state.get(f"{key} chosen", ())
    for k, (column, (points, title, axes, limits)) in enumerate(
        zip(st.columns(3), panels, strict=True)
    ):
        with column:
            panel = f"{key}-{k}-{round_}"
            drawn = stage_figure(points, stages.u[0], title, axes, chosen=chosen, limits=limits)
            chart(drawn, panel, on_select=partial(pick, panel), selection_mode="box", toolbar=False)
    with st.container():
        if chosen:
            st.button("Clear the selection", on_click=clear)
