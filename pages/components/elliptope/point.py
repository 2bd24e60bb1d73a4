"""The point that a user moves through the elliptope: its controls, its verdict and its repairs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import streamlit as st

from norta_core._support.matrices import Array, upper
from norta_core.comparison import compare_repairs
from norta_core.diagnosis import Diagnosis, Verdict, diagnose, diagnosis_steps
from norta_core.spec import Spec
from norta_core.studies.elliptope.survey import Survey
from pages.components.session import jobs, state
from pages.components.shell import verdict
from pages.components.ui.bound import bound
from pages.components.ui.scene3d import Click
from pages.components.ui.text import markdown_text

SEARCH_SECONDS = 3
_REASONS = {
    Verdict.DEFECTIVE: "No normal vector has the correlations that NORTA would need.",
    Verdict.INFEASIBLE: "The matrix is valid, but beyond what these marginals allow together.",
}


@dataclass
class _Position:
    subject: Spec
    point: Array


def _position() -> _Position:
    return st.session_state["elliptope position"]


def current(subject: Spec) -> Array:
    """The point. It starts at the subject's target, and returns there when the subject changes."""
    if "elliptope position" not in st.session_state or _position().subject != subject:
        st.session_state["elliptope position"] = _Position(subject, upper(subject.correlation))
    return _position().point


def move_to(point: Array) -> None:
    _position().point = np.clip(point, -1, 1)


def pick(click: Click) -> None:
    # The browser holds single precision, and rounding puts a grid point back on the grid.
    move_to(np.round([click.x, click.y, click.z], 6))


def sliders(labels: Sequence[str]) -> None:
    for k, label in enumerate(labels):
        slider = partial(st.slider, markdown_text(label), -1.0, 1.0, step=0.001, format="%.3f")
        bound(slider, f"entry-{k}", round(float(_position().point[k]), 3), partial(_slide, k))


def _slide(k: int, value: float) -> None:
    point = _position().point.copy()
    point[k] = value
    move_to(point)


def landings(at_point: Spec) -> dict[str, Array]:
    """The correlations that each repair achieves; none if NORTA needs no repair."""

    def compute() -> dict[str, Array]:
        comparison = compare_repairs(at_point, seconds=1)
        outcomes = comparison.outcomes if comparison.recommended else {}
        return {method: upper(outcome.achieved) for method, outcome in outcomes.items()}

    return state.remember("elliptope repairs", at_point, compute)


def verdict_card(survey: Survey, at_point: Spec) -> None:
    """What the picture proves at once, or else what a short search finds."""
    known = state.remember(
        "elliptope verdict", at_point, lambda: _from_the_picture(survey, at_point)
    )
    if known.verdict != Verdict.UNDECIDED:
        jobs.forget("elliptope verdict")
        verdict.card(known, reason=known.verdict == Verdict.INFEASIBLE)
        return
    job = jobs.start(
        "elliptope verdict", at_point, lambda: diagnosis_steps(at_point, SEARCH_SECONDS)
    )
    jobs.follow(job, lambda: verdict.card(job.latest or known, busy=not job.done, reason=False))


def _from_the_picture(survey: Survey, at_point: Spec) -> Diagnosis:
    quick = diagnose(at_point, seconds=0)
    if quick.verdict == Verdict.UNDECIDED and not len(at_point.matching.inaccurate):
        judged = survey.judge_failures(upper(at_point.correlation)[None])
        for proved, reason in _REASONS.items():
            if judged[proved][0]:
                return replace(quick, verdict=proved, reason=reason)
    return quick
