"""Matching the current spec before a page is drawn, with progress and Stop if that takes long."""

import time

import streamlit as st

from norta_core._support.interruption import Supervisor
from norta_core.spec import Spec
from pages.components.session import state

_SECONDS_BEFORE_SHOWING = 0.7
_SECONDS_BETWEEN_UPDATES = 0.2
_STOPPED = "matching stopped for"


class _ProgressBar:
    """Streamlit ends a run at its next drawing call, so drawing progress also lets Stop work."""

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.place = st.empty()
        self.supervisor = Supervisor(on_checkpoint=self.draw)
        self._next_update = time.monotonic() + _SECONDS_BEFORE_SHOWING
        self._bar: st.delta_generator.DeltaGenerator | None = None

    def draw(self) -> None:
        if time.monotonic() < self._next_update:
            return
        self._next_update = time.monotonic() + _SECONDS_BETWEEN_UPDATES
        if self._bar is None:
            row = self.place.container(horizontal=True, vertical_alignment="center")
            self._bar = row.progress(0.0)
            row.button("Stop", key="stop matching", on_click=_stop, args=(self.spec,))
        share = min(self.supervisor.share_done or 0.0, 1.0)
        self._bar.progress(share, f"Finding each pair's normal correlation: {share:.0%}")


def _stop(spec: Spec | None) -> None:
    st.session_state[_STOPPED] = spec


def match_current_spec() -> bool:
    """Whether the spec is matched. If the user stopped that, offer to start again."""
    spec = state.spec()
    if st.session_state.get(_STOPPED) == spec:
        st.info("You stopped the matching, which the pages need. Your spec is kept.")
        st.button("Start again", on_click=_stop, args=(None,), type="primary")
        return False
    _stop(None)
    bar = _ProgressBar(spec)
    with bar.supervisor.supervising():
        spec.matching  # noqa: B018 - It is computed on first use.
    bar.place.empty()
    return True
