"""The view of the shell that NORTA misses, with a point to move through it."""

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from norta_core._support.matrices import Array, from_upper, upper
from norta_core._support.wording import decimals
from norta_core.fitting import accuracy_caveat
from norta_core.spec import Spec
from norta_core.studies.elliptope.cutaway import Cutaway, exaggerations
from norta_core.studies.elliptope.deciding import can_decide_more, decided_survey
from norta_core.studies.elliptope.survey import Survey, survey_of
from pages.components.elliptope import details
from pages.components.elliptope import point as movable_point
from pages.components.elliptope.shell_figure import Marks, shell_figure
from pages.components.elliptope.subject import Subject, choose_subject
from pages.components.session import jobs, state
from pages.components.ui.scene3d import scene3d
from pages.components.ui.text import scene_text, show_error, show_warning

CUT_OPEN, SEE_THROUGH = "Cut open", "See through"
RANDOM, GRID, NO_DOTS = "Random dots", "0.1 grid", "No dots"
SCENE_HEIGHT = 520


def show_shell() -> None:
    st.markdown(
        "Three correlations make a point, and the valid ones fill this body. NORTA reaches its "
        "green core, and misses the **shell** around it."
    )
    picture, controls = st.columns([9, 5], gap="medium")
    with controls:
        subject = choose_subject()
    with picture:
        first_survey = jobs.result(
            "survey", _regions_key(subject), partial(_surveyed, subject.spec), "Surveying…"
        )
    if first_survey is None:
        return
    below_picture = st.container()
    with below_picture:
        survey = _best_survey(subject, first_survey)

    point = movable_point.current(subject.spec)
    at_point = state.remember(
        "elliptope point",
        (subject.spec, list(point)),
        lambda: subject.spec.replace(correlation=from_upper(point, 3)),
    )
    with controls:
        _point_controls(subject, survey, at_point)
    landings = movable_point.landings(at_point)
    with picture:
        dots = _scene(subject, survey, at_point, landings)
    with below_picture:
        if dots == GRID:
            st.markdown(details.grid_counts(survey, subject.spec))
        else:
            st.markdown(details.volume_shares(survey))
        if caveat := accuracy_caveat(at_point):
            show_warning(caveat)
    details.show_slices(survey, subject, point, landings)
    with st.expander("The point and its repairs in numbers"):
        details.show_numbers(at_point, subject, landings)
    with st.expander("The formulas, and what counts as proof"):
        st.markdown(details.FORMULAS)


def _regions_key(subject: Subject) -> object:
    return subject.spec.marginals, subject.spec.measure


def _surveyed(spec: Spec) -> Survey:
    return survey_of(spec).prepared()


def _best_survey(subject: Subject, first: Survey) -> Survey:
    """The survey so far. If more can be decided, the page reruns when it has been."""
    if not can_decide_more(subject.spec, first):
        jobs.forget("deciding")
        return first
    job = jobs.start(
        "deciding", _regions_key(subject), lambda: [decided_survey(subject.spec).prepared()]
    )

    def waiting() -> None:
        st.status("Deciding which of the grey targets are possible…", state="running")

    if not job.wait(0.05):
        jobs.follow(job, waiting, was_running=True)
        return first
    if job.error:
        show_error(job.error)
    return job.latest or first


def _point_controls(subject: Subject, survey: Survey, at_point: Spec) -> None:
    movable_point.sliders(subject.pair_labels(22, "and"))
    with st.container(key="point-verdict"):
        movable_point.verdict_card(survey, at_point)
        st.caption(
            rf"The normal correlations $\Lambda_Z$ have the smallest eigenvalue "
            f"{decimals(at_point.matching.smallest_eigenvalue, 4)}. NORTA needs 0 or more."
        )
    target = upper(subject.spec.correlation)
    moved = not np.array_equal(upper(at_point.correlation), target)
    own = subject.positions is not None
    with st.container(horizontal=True):
        st.button("Reset", disabled=not moved, on_click=movable_point.move_to, args=(target,))
        st.button(
            "Make it my target" if own else "Make it my spec",
            disabled=own and not moved,
            on_click=subject.adopt,
            args=(at_point,),
        )


def _scene(subject: Subject, survey: Survey, at_point: Spec, landings: dict[str, Array]) -> str:
    """Draw the 3-D picture above its options, and return the kind of dots chosen."""
    scene = st.container()
    factors, best = exaggerations(survey)
    with st.container(horizontal=True, vertical_alignment="center"):
        hidden: dict[str, Any] = {"label_visibility": "collapsed", "persist_state": "session"}
        look = st.selectbox("Look", (CUT_OPEN, SEE_THROUGH), key="look", width=135, **hidden)
        dots = st.selectbox("Dots", (RANDOM, GRID, NO_DOTS), key="dots", width=140, **hidden)
        exaggeration = st.selectbox(
            "Thickness",
            factors,
            factors.index(best),
            format_func=lambda k: "True thickness" if k == 1 else f"Shell {k}× as thick",
            disabled=len(factors) == 1,
            label_visibility="collapsed",
            width=170,
        )
    st.caption("Drag to turn, scroll to zoom, and click a dot to move the point there.")
    marks = Marks(
        point=upper(at_point.correlation),
        target=upper(subject.spec.correlation),
        lambda_z=upper(at_point.matching.lambda_z),
        landings=landings,
    )
    clouds = {RANDOM: survey.random_cloud, GRID: survey.grid_cloud, NO_DOTS: None}
    drawn = shell_figure(
        Cutaway.opened_at(survey, exaggeration, marks.point),
        clouds[dots],
        marks,
        [scene_text(label, len(label)) for label in subject.pair_labels(10)],
        cut_open=look == CUT_OPEN,
    )
    with scene:
        scene3d(drawn, "elliptope", SCENE_HEIGHT, on_click=movable_point.pick)
    return dots
