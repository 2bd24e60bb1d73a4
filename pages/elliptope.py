"""Elliptope: all 3 × 3 correlation matrices, and the parts that NORTA and chessboards reach."""

import streamlit as st

from pages.components.elliptope.chessboards import show_chessboards
from pages.components.elliptope.shell import show_shell
from pages.components.shell import navigation

VIEWS = {"What NORTA misses": show_shell, "What chessboards reach": show_chessboards}

with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    with st.container(width=170):
        navigation.begin("Elliptope")
    view = st.segmented_control(
        "View",
        VIEWS,
        default=next(iter(VIEWS)),
        required=True,
        key="part",
        bind="query-params",
        persist_state="session",
        label_visibility="collapsed",
    )
VIEWS[view]()
