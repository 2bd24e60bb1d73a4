"""What surrounds every page: the sidebar, the shared look, and the net under errors."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import pandas  # noqa: F401 - Plotly fails if it finds another thread halfway through this import.
import streamlit as st

from norta_core._support.wording import decimals
from norta_core.errors import NortaError
from pages.components.session import jobs, state
from pages.components.session.scheduler import UNEXPECTED
from pages.components.shell import links, navigation, verdict
from pages.components.specify import editing
from pages.components.ui import style
from pages.components.ui.text import show_error

_CSS = """<style>
[data-testid=stMainBlockContainer] { padding: 1.8rem clamp(1rem, 3vw, 3rem) 4rem; max-width: 100em }
[data-testid=stHeader] { background: transparent; pointer-events: none }
[data-testid=stHeader] * { pointer-events: none }
[data-testid=stHeader] :is(button, button *) { pointer-events: auto }
[data-testid=stSidebarHeader] { height: 2.4rem; margin-bottom: 0 }
[data-testid=stSidebarUserContent] { padding-top: .8rem; padding-bottom: 1rem }
[data-testid=stCaptionContainer] { opacity: .8 }
[data-testid=stMain] [data-testid=stPageLink] a { padding-left: 0; padding-right: 0 }
[data-testid=stMain] [data-testid=stPageLink] p { color: #2380C4; font-size: 1rem }
.verdict { border-left: 5px solid; border-radius: .4rem; padding: .5rem .7rem }
.verdict b { font-size: 1.15rem; margin-right: .4rem }
.verdict p { margin: .3rem 0 0; overflow-wrap: anywhere }
[data-testid=stSidebar] .verdict b { display: block }
</style>"""


def run() -> None:
    st.set_page_config(layout="wide", initial_sidebar_state=250)
    page = navigation.route()
    st.set_page_config(page_title=f"{page.title} · NORTA Lab")
    st.html(_CSS)
    with st.container(), _no_traceback():
        if name := st.query_params.pop("example", None):
            navigation.open_example(name)
        links.sync_link()
        if editing.unfinished() and page.url_path != "specify":
            st.warning("Your edits on Specify are unfinished. This page has the last valid spec.")
    with st.sidebar, _no_traceback():
        _sidebar()
    with _no_traceback():
        page.run()


@contextmanager
def _no_traceback() -> Iterator[None]:
    try:
        yield
    except NortaError as error:
        show_error(error)
    except Exception:
        logging.getLogger(__name__).exception("A page failed")
        show_error(UNEXPECTED)


def _sidebar() -> None:
    spec, unfinished = state.spec(), editing.unfinished()
    card = st.container(gap="xsmall")
    with st.container(horizontal=True):
        can_undo, can_redo = unfinished or state.can_undo(), not unfinished and state.can_redo()
        st.button("Undo", on_click=editing.undo, disabled=not can_undo, width="stretch")
        st.button("Redo", on_click=state.redo, disabled=not can_redo, width="stretch")
    with st.spinner("Matching the pairs…", show_time=True):
        smallest = spec.matching.spectrum[0][0]
        search = verdict.search()

    def draw() -> None:
        verdict.card(verdict.current(), busy=verdict.searching(), reason=False)

    with card:
        count = f"{spec.d} variable{'s' * (spec.d > 1)}"
        st.caption(f"**Your spec**: {count}, {style.MEASURE_TITLES[spec.measure]}")
        if search is not None and not search.done:
            jobs.follow(search, draw)
        else:
            draw()
        if beyond := len(spec.matching.beyond_bounds):
            st.caption(f"Pairs beyond their range: {beyond:,}")
        else:
            st.caption(f"Λ_Z's smallest eigenvalue: {decimals(smallest, 4)}")
        if unfinished:
            st.caption("An edit on Specify is unfinished. This is the last valid spec.")
