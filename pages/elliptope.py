"""Elliptope: all 3 × 3 correlation matrices, the part NORTA reaches, and a point to move."""

from collections.abc import Callable
from functools import partial

import numpy as np
import streamlit as st

from norta_core._support.matrices import from_upper, upper
from norta_core._support.wording import decimals
from norta_core.diagnosis import Verdict
from norta_core.examples import example
from norta_core.fitting import accuracy_caveat
from norta_core.spec import Spec
from norta_core.studies.elliptope.geometry import PAIRS, boundary_mesh
from norta_core.studies.elliptope.slices import level_slice
from norta_core.studies.elliptope.survey import Cloud, Survey, hardest_three, survey_of
from norta_core.workspace import Workspace
from pages.components.elliptope import point as elliptope_point
from pages.components.elliptope.figures import elliptope_figure
from pages.components.elliptope.views import GRID, RANDOM, numbers, slices, summary
from pages.components.session import jobs, state
from pages.components.shell import navigation
from pages.components.ui.scene3d import scene3d
from pages.components.ui.text import chart_text, scene_text, show_warning
from pages.components.ui.widgets import pick_variable

CLASSIC, OWN = "Three uniforms", "My variables"
FORMULAS = r"""
Three correlations make a valid matrix when each is in $[-1, 1]$ and

$$1 - r_{12}^2 - r_{13}^2 - r_{23}^2 + 2\,r_{12}\,r_{13}\,r_{23} \ge 0.$$

That is the elliptope, of volume $\pi^2/2$. NORTA reaches its image under the three curves
$c_{ij}$, which for uniforms are $c(z) = \frac{6}{\pi}\arcsin\frac{z}{2}$. They pull it inward.

A point is called defective only with a proof that it is possible. For uniforms, and for ranks
without ties, every valid 3 × 3 matrix is. For small discrete marginals a linear program decides.
For other marginals, the mixtures of NORTA models are. Kendall's τ without ties can never leave the
tetrahedron that NORTA fills.
"""


def wants_own_variables() -> bool:
    # Until a user has a spec of their own, the classic case is the better picture.
    subject = st.radio(
        "Marginals",
        (CLASSIC, OWN),
        int(state.can_undo()),
        horizontal=True,
        key="elliptope subject",
        label_visibility="collapsed",
    )
    return subject == OWN


def own_variables(spec: Spec) -> list[int]:
    if spec.d == 3:
        return [0, 1, 2]
    hardest = state.remember("hardest three", spec, lambda: hardest_three(spec))
    chosen: list[int] = []
    for k, column in enumerate(st.columns(3)):
        free = [name for i, name in enumerate(spec.names) if i not in chosen]
        default = free.index(spec.names[next(i for i in hardest if i not in chosen)])
        with column:
            position = pick_variable(f"Variable {k + 1}", free, f"elliptope variable {k}", default)
        chosen.append(spec.names.index(free[position]))
    return chosen


def surveyed(subject: Spec) -> tuple[Survey, dict[str, Cloud]]:
    survey = survey_of(subject)
    return survey, {RANDOM: survey.random_cloud, GRID: survey.grid_cloud}


def adopt(at_point: Spec, variables: list[int] | None) -> None:
    if variables is None:
        state.set_workspace(Workspace(at_point))
        return
    correlation = state.spec().correlation.copy()
    correlation[np.ix_(variables, variables)] = at_point.correlation
    state.set_spec(state.spec().replace(correlation=correlation))


def pair_labels(subject: Spec, as_text: Callable[[str, int], str], length: int) -> list[str]:
    return [" · ".join(as_text(subject.names[k], length) for k in pair) for pair in PAIRS]


navigation.begin(
    "Elliptope",
    "Three correlations make a point. Valid ones fill the **elliptope**; NORTA reaches the "
    "green body inside it, and misses the dots.",
)
spec = state.spec()
picture, controls = st.columns([5, 3], gap="medium")
with controls:
    variables = None
    if spec.d < 3:
        st.caption("Your spec has fewer than three variables, so these are three uniforms.")
    elif wants_own_variables():
        variables = own_variables(spec)
subject = example("li-hammond")
if variables:
    subject = state.remember("elliptope spec", (spec, variables), partial(spec.subset, variables))
labels = [subject.pair_name(i, j) for i, j in PAIRS]
target, point = upper(subject.correlation), elliptope_point.current(subject)
at_point = state.remember(
    "elliptope point",
    (subject, list(point)),
    lambda: subject.replace(correlation=from_upper(point, 3)),
)
with picture:
    marginals = subject.marginals, subject.measure
    found = jobs.result("survey", marginals, lambda: surveyed(subject), "Surveying the elliptope…")

if found:
    survey, clouds = found
    with controls:
        elliptope_point.sliders(labels)
        with st.container(key="point-verdict"):
            elliptope_point.verdict_card(survey, at_point)
            lowest = decimals(at_point.matching.spectrum[0][0], 4)
            st.caption(f"At this point, the smallest eigenvalue of Λ_Z is {lowest}.")
        moved = not np.array_equal(point, target)
        with st.container(horizontal=True):
            st.button("Reset", disabled=not moved, on_click=elliptope_point.move_to, args=(target,))
            st.button(
                "Make it my target" if variables else "Make it my spec",
                disabled=bool(variables) and not moved,
                on_click=adopt,
                args=(at_point, variables),
            )
    with st.spinner("Repairing…"):
        landings = elliptope_point.landings(at_point)
    shares = st.container()
    st.subheader("Slices through the point", anchor=False)
    held = st.selectbox("Hold fixed", range(3), 2, labels.__getitem__, width=280)
    cut = level_slice(survey, held, point[held])
    with picture:
        scene = st.container()
        left, right = st.columns(2, vertical_alignment="center")
        kind = left.radio(
            "Points", (RANDOM, GRID), horizontal=True, key="cloud", label_visibility="collapsed"
        )
        right.caption("Drag to turn, scroll to zoom, click a dot to pick it.")
        with scene:
            drawn = elliptope_figure(
                survey.induce(boundary_mesh()[0]),
                clouds[kind],
                pair_labels(subject, scene_text, 9),
                point=point,
                target=target,
                lambda_z=upper(at_point.matching.lambda_z),
                landings=landings,
                slice_outline=cut.origin + cut.outlines[Verdict.INFEASIBLE][::9] @ cut.axes,
            )
            scene3d(drawn, "elliptope", 480, on_click=elliptope_point.pick)
    with shares:
        st.markdown(summary(survey, clouds[kind], kind))
        if caveat := accuracy_caveat(at_point):
            show_warning(caveat)
    slices(survey, cut, held, pair_labels(subject, chart_text, 14), point, landings)
    with st.expander("The point and its repairs in numbers"):
        numbers(at_point, labels, landings)
with st.expander("The formulas, and what counts as proof"):
    st.markdown(FORMULAS)
