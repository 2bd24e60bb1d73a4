"""What surrounds every page: the sidebar, the shared look, and the handling of errors."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas  # noqa: F401 - Plotly fails if it finds another thread halfway through this import.
import streamlit as st

from norta_core._support.wording import decimals, plural
from norta_core.errors import NortaError
from pages.components.session import jobs, state
from pages.components.session.scheduler import OUT_OF_MEMORY, UNEXPECTED
from pages.components.shell import navigation, patches, verdict
from pages.components.shell.keeper import keep_work
from pages.components.shell.matching_progress import match_current_spec
from pages.components.specify import editing
from pages.components.ui import style
from pages.components.ui.text import show_error

_STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
_SCRIPT = Path(__file__).with_name("download_clicks.js").read_text(encoding="utf-8")
_STYLE_AND_SCRIPT = (
    f'<span id="page-scripts"></span><style>{_STYLE}</style><script>{_SCRIPT}</script>'
)


def run() -> None:
    """Draw the page that the user asked for, inside the frame."""
    patches.patch_running_server()
    st.set_page_config(layout="wide", initial_sidebar_state=250)
    page = navigation.route()
    st.set_page_config(page_title=f"{page.title} · NORTA Lab")
    st.html(_STYLE_AND_SCRIPT, unsafe_allow_javascript=True)
    matched = True
    with st.container(), _no_traceback():
        if not keep_work():
            return
        if name := st.query_params.pop("example", None):
            navigation.open_example(name)
        matched = match_current_spec()
        if editing.unfinished() and page.url_path != "specify":
            st.warning("Your edits on Specify are unfinished. This page has the last valid spec.")
    with st.sidebar:
        with st.container(gap="xsmall"), _no_traceback():
            if matched:
                _spec_summary()
        _undo_and_redo()
    if matched or page.url_path == "files":  # Saving needs no matching.
        with _no_traceback():
            page.run()


@contextmanager
def _no_traceback() -> Iterator[None]:
    try:
        yield
    except NortaError as error:
        show_error(error)
    except MemoryError:
        show_error(OUT_OF_MEMORY)
    except Exception:
        logging.getLogger(__name__).exception("A page failed")
        show_error(UNEXPECTED)


def _undo_and_redo() -> None:
    unfinished = editing.unfinished()
    can_undo = unfinished or state.can_undo()
    can_redo = not unfinished and state.can_redo()
    with st.container(horizontal=True):
        st.button("Undo", on_click=editing.undo, disabled=not can_undo, width="stretch")
        st.button("Redo", on_click=state.redo, disabled=not can_redo, width="stretch")


def _spec_summary() -> None:
    spec = state.spec()
    st.caption(f"**Your spec**: {plural(spec.d, 'variable')}, {style.MEASURE_TITLES[spec.measure]}")

    def draw_verdict() -> None:
        verdict.card(verdict.current(), busy=verdict.searching(), reason=False)

    search = verdict.search()
    if search is not None and not search.done:
        jobs.follow(search, draw_verdict)
    else:
        draw_verdict()
    if pairs_out_of_range := len(spec.matching.beyond_bounds):
        st.caption(f"Pairs beyond their range: {pairs_out_of_range:,}")
    else:
        eigenvalues, _ = spec.matching.spectrum
        text = f"Λ<sub>Z</sub>'s smallest eigenvalue: {decimals(eigenvalues[0], 4)}"
        st.caption(text, unsafe_allow_html=True)
    if editing.unfinished():
        st.caption("An edit on Specify is unfinished. This is the last valid spec.")
