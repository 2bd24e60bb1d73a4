"""The list of pages. A page's URL is its file's name, and is kept from release to release."""

import streamlit as st

from norta_core.examples import EXAMPLES, example
from norta_core.examples.gallery import example_workspace
from pages.components.session import state

SECTIONS = {
    "Learn": {
        "start": "Start",
        "lessons": "Lessons",
    },
    "Your model": {
        "specify": "Specify",
        "diagnose": "Diagnose",
        "repair": "Repair",
        "exact": "Beyond NORTA",
        "sample": "Sample",
        "outcome": "Outcome",
        "files": "Import and save",
    },
    "Explore": {
        "elliptope": "Elliptope",
        "dimension": "Dimension",
        "random_matrices": "Random matrices",
    },
}
PAGES = {name: title for section in SECTIONS.values() for name, title in section.items()}


def path(name: str) -> str:
    return f"pages/{name}.py"


def route() -> st.Page:
    """Draw the sidebar's list of pages, and return the one asked for."""
    # Streamlit serves the default page at / alone, so /start is a hidden page that leads there.
    start = st.Page(path("start"), title=PAGES["start"], url_path="home", default=True)
    alias = st.Page(
        lambda: st.switch_page(start), title=start.title, url_path="start", visibility="hidden"
    )
    sections: dict[str, list[st.Page]] = {}
    for section, titles in SECTIONS.items():
        sections[section] = []
        for name, title in titles.items():
            if name == "start":
                sections[section] += [start, alias]
            else:
                sections[section].append(st.Page(path(name), title=title, url_path=name))
    page = st.navigation(sections, expanded=True)
    st.session_state["routed"] = page.url_path
    return page


def begin(title: str, lead: str = "") -> None:
    """The first call of every page: its title, and one line on what it is for."""
    # Under a plain `streamlit run`, a cold deep link skips app.py, because a pages/ folder exists.
    if "routed" not in st.session_state:
        route()
        st.rerun()
    st.title(title, anchor=False)
    if lead:
        st.markdown(lead)
    notice, name = st.empty(), st.session_state.get("opened example")
    if name and EXAMPLES[name].page == st.session_state["routed"] and example(name) == state.spec():
        notice.markdown(f"**Example: {EXAMPLES[name].title}.** {EXAMPLES[name].notice}")


def open_example(name: str) -> None:
    """Make an example the current spec, and go to the page that shows its point."""
    state.set_workspace(example_workspace(name))
    st.session_state["opened example"] = name
    st.switch_page(path(EXAMPLES[name].page))


def link(name: str, label: str) -> None:
    st.page_link(path(name), label=f"{label} →")
