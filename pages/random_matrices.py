"""Random matrices: the samplers side by side, how two of them work, and a draw as the target."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.components.dimension.settings import choose_eta, choose_seed
from pages.components.random_matrices.acceptance import show_acceptance
from pages.components.random_matrices.chain import show_chain
from pages.components.random_matrices.draw import show_draw
from pages.components.random_matrices.entries import show_entries
from pages.components.random_matrices.onion import show_onion
from pages.components.random_matrices.samplers import show_samplers
from pages.components.random_matrices.timing import show_timing
from pages.components.shell import navigation

DIMENSIONS = (2, 3, 4, 5, 6, 7, 10, 15, 20, 30)


def with_settings(show: Callable[[int, float, int], None], default_d: int) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        d = st.selectbox(
            "Variables",
            DIMENSIONS,
            DIMENSIONS.index(default_d),
            key=f"draws dimension {show.__name__}",
            persist_state="session",
            width=100,
        )
        eta, seed = choose_eta("draws eta"), choose_seed("draws seed", "Draw again")
    show(d, eta, seed)


VIEWS: dict[str, Callable[[], None]] = {
    "Samplers": partial(with_settings, show_samplers, 3),
    "Uniform entries?": show_entries,
    "Onion": partial(with_settings, show_onion, 6),
    "Metropolis": partial(with_settings, show_chain, 10),
    "Acceptance": show_acceptance,
    "Speed": show_timing,
    "Take a draw": show_draw,
}

navigation.begin("Random matrices", "How to draw a correlation matrix at random, and what you get.")
view = st.segmented_control(
    "View",
    VIEWS,
    default="Samplers",
    required=True,
    key="view",
    bind="query-params",
    persist_state="session",
    label_visibility="collapsed",
    wrap=True,
)
VIEWS[view]()
