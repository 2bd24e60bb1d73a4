"""Start: the method in one picture, the examples, and the lessons."""

from typing import Any

import streamlit as st

from norta_core._support.wording import decimals
from norta_core.examples import EXAMPLES
from norta_core.marginals import marginal
from norta_core.matching import induced_correlation
from norta_core.sampling.stages import pair_stages
from pages.components.diagnose.stages_view import TITLES
from pages.components.lessons.content import LESSONS
from pages.components.lessons.stage_sketch import sketch
from pages.components.shell import navigation

COST, CLAIMS = marginal("lognorm", s=0.6, scale=100), marginal("poisson", mu=3)


@st.fragment
def picture() -> None:
    control, outcome = st.columns([2, 1], gap="medium", vertical_alignment="center")
    normal = control.slider("Correlation of the normals", -1.0, 1.0, 0.8, 0.01)
    outcome.metric(
        "Correlation of cost and claims", decimals(induced_correlation(COST, CLAIMS, normal))
    )
    stages = pair_stages(COST, CLAIMS, normal)
    panels: tuple[Any, ...] = (
        (stages.z, ("Z₁", "Z₂"), [(-4, -2, 0, 2, 4)] * 2),
        (stages.u, ("U₁", "U₂"), [(0, 0.5, 1)] * 2),
        (stages.x, ("cost", "claims"), [(0, 200, 400, 600), (0, 4, 8, 12)]),
    )
    for column, title, (points, axes, ticks) in zip(st.columns(3), TITLES, panels, strict=True):
        column.markdown(f"**{title}**")
        column.image(sketch(points, stages.u[0], axes, ticks), width="stretch")


navigation.begin(
    "NORTA Lab",
    "**NORmal To Anything**: draw correlated normals, flatten each to a uniform, then bend each "
    "into the distribution you want. Move the slider.",
)
picture()
st.markdown(
    "The bending changes the correlation, so NORTA works backwards from your **target** to the "
    "normal correlations that give it, the matrix **Λ_Z**. Sometimes no normal vector has them."
)
navigation.link("specify", "Specify your own variables")

st.subheader("Lessons", anchor=False)
with st.container(gap="xxsmall"):
    for number, (slug, lesson) in enumerate(LESSONS.items(), start=1):
        label = f"{number}. {lesson.title}"
        st.page_link(navigation.path("lessons"), label=label, query_params={"lesson": slug})

st.subheader("Examples", anchor=False)
st.caption("Opening one replaces the current spec. Undo, in the sidebar, brings yours back.")
names = list(EXAMPLES)
for start in range(0, len(names), 2):
    for column, name in zip(st.columns(2, border=True), names[start : start + 2], strict=False):
        entry = EXAMPLES[name]
        if column.button(entry.title, key=f"example-{name}"):
            navigation.open_example(name)
        column.markdown(f"{entry.notice} *Opens on {navigation.PAGES[entry.page]}.*")
