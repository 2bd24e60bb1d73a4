"""The Start page's three parts: the method in a picture, the ways in, and the examples."""

from collections.abc import Sequence

import streamlit as st

from norta_core._support.wording import decimals
from norta_core.examples import EXAMPLES
from norta_core.marginals import marginal
from norta_core.matching import induced_correlation
from norta_core.sampling.stages import pair_stages
from pages.components.diagnose.stages_view import TITLES
from pages.components.lessons.content import LESSONS
from pages.components.shell import navigation
from pages.components.start import sketches
from pages.components.ui import style

COST, CLAIMS = marginal("lognorm", s=0.6, scale=100), marginal("poisson", mu=3)
CARDS_PER_ROW = 3


@st.fragment
def three_stages() -> None:
    columns = st.columns(3)
    control, result = st.columns([2, 1], gap="medium", vertical_alignment="center")
    normal = control.slider("Correlation of the normals", -1.0, 1.0, 0.8, 0.01)
    induced = induced_correlation(COST, CLAIMS, normal)
    result.metric("Correlation of cost and claims", decimals(induced))
    stages = pair_stages(COST, CLAIMS, normal)
    shade = stages.u[0]
    pictures = (
        sketches.scatter(stages.z, shade, ("Z₁", "Z₂"), [(-4, -2, 0, 2, 4)] * 2),
        sketches.scatter(stages.u, shade, ("U₁", "U₂"), [(0, 0.5, 1)] * 2),
        sketches.scatter(stages.x, shade, ("cost", "claims"), [(0, 200, 400, 600), (0, 4, 8, 12)]),
    )
    for column, title, picture in zip(columns, TITLES, pictures, strict=True):
        with column.container(gap="xxsmall"):
            st.markdown(f"**{title}**")
            st.image(picture, width="stretch")


def ways_in() -> None:
    learn, build, fail = st.columns(3, border=True)
    with learn.container(gap="xsmall"):
        _heading("Learn", f"{len(LESSONS)} short lessons. Predict, move one slider, and see why.")
        first = {"lesson": next(iter(LESSONS))}
        st.page_link(navigation.path("lessons"), label="Begin lesson 1 →", query_params=first)
    with build.container(gap="xsmall"):
        _heading("Build my model", "From your variables and correlations to samples and a total.")
        navigation.link("specify", "Type them in")
        navigation.link("files", "Import a spreadsheet")
    with fail.container(gap="xsmall"):
        _heading("See NORTA fail", "Some targets are possible, and yet NORTA cannot make them.")
        navigation.link("elliptope", "Which ones")
        navigation.link("dimension", "How often")


def _heading(title: str, text: str) -> None:
    st.markdown(f"##### {title}", anchors=False)
    st.markdown(text)


def example_cards() -> None:
    st.subheader("Examples", anchor=False)
    st.caption(
        "Each picture shows the target matrix, and NORTA's draws of its most correlated pair. "
        "Opening an example replaces your spec; Undo, in the sidebar, brings it back."
    )
    names = list(EXAMPLES)
    for start in range(0, len(names), CARDS_PER_ROW):
        _row_of_cards(names[start : start + CARDS_PER_ROW])


def _row_of_cards(names: Sequence[str]) -> None:
    for column, name in zip(st.columns(CARDS_PER_ROW), names, strict=False):
        entry = EXAMPLES[name]
        with column.container(border=True, height="stretch", gap="xsmall"):
            st.image(sketches.thumbnail(name), width=210)
            if entry.verdict:
                look = style.VERDICTS[entry.verdict]
                st.html(f'<b><span style="color:{look.colour}">{look.mark}</span> {look.title}</b>')
            if st.button(entry.title, key=f"example-{name}", width="stretch"):
                navigation.open_example(name)
            st.markdown(f"{entry.notice} *Opens on {navigation.PAGES[entry.page]}.*")
