"""Dimension: the papers' experiments, run live beside the published figures."""

from functools import partial

import streamlit as st

from pages.components.dimension import views
from pages.components.dimension.details import DETAILS, FAILURES, RATIO, REPAIRS, SPLIT, questions
from pages.components.dimension.settings import choose_repairs, choose_settings
from pages.components.session import state
from pages.components.shell import navigation

navigation.begin("Dimension", "Ghosh and Henderson's experiments on random targets, run live.")
experiment = st.segmented_control(
    "Experiment",
    DETAILS,
    default=FAILURES,
    required=True,
    key="experiment",
    bind="query-params",
    persist_state="session",
    label_visibility="collapsed",
    wrap=True,
)
picture = st.container()
settings = choose_settings(state.spec(), with_eta=experiment != RATIO)
if experiment == REPAIRS:
    show = partial(views.show_repairs, settings, *choose_repairs())
elif experiment == SPLIT:
    show = partial(views.show_split, settings)
elif experiment == RATIO:
    show = partial(views.show_ratios, settings)
else:
    show = partial(views.show_failures, settings)
with st.expander("How it is computed"):
    st.markdown(DETAILS[experiment])
with st.expander("The papers' open questions"):
    st.markdown(questions())
with picture:
    show()
