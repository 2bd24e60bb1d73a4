"""The lessons' content. Each experiment draws its controls and returns its live explanation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import streamlit as st

from norta_core._support.wording import decimals
from norta_core.examples.experiments import li_hammond_gap, li_hammond_with, totals
from norta_core.marginals import marginal
from norta_core.matching import pair_curve
from norta_core.sampling.stages import pair_stages
from norta_core.studies import failure_study, finish
from pages.components.diagnose.pair_figures import curve_figure, stage_figure
from pages.components.diagnose.stages_view import show_stages
from pages.components.lessons import figures as lesson_figures
from pages.components.ui.widgets import chart

DRAWS = 1000


@dataclass(frozen=True)
class Lesson:
    title: str
    short_title: str
    question: str
    answers: Sequence[str]
    right: int
    instruction: str
    experiment: Callable[[], str]


def _how_it_works() -> str:
    skewed = marginal("lognorm", s=1)
    curve = pair_curve(skewed, skewed)
    control, outcome = st.columns([2, 1], gap="medium", vertical_alignment="center")
    normal = control.slider("Correlation of the normals", -1.0, 1.0, 0.9, 0.01)
    induced = decimals(float(curve.induce(normal)))
    outcome.metric("Correlation of the lognormals", induced)
    show_stages(skewed, skewed, ("X₁", "X₂"), normal, "lesson stages")
    return (
        "Correlation measures closeness to a straight line. The last step keeps the order of the "
        f"values but stretches the large ones, so the normals' {decimals(normal, 2)} becomes "
        f"{induced}, and 0.5 becomes {decimals(float(curve.induce(0.5)))}. To get 0.5 out, NORTA "
        f"must put **{decimals(float(curve.invert(0.5)))}** in. Solving this for every pair gives "
        "the matrix Λ_Z."
    )


def _unattainable() -> str:
    control, outcome = st.columns([2, 1], gap="medium", vertical_alignment="center")
    sigma = control.slider("Skew: the standard deviation of the logarithm", 0.1, 2.0, 0.2, 0.1)
    skewed, usual = marginal("lognorm", s=sigma), marginal("lognorm", s=1)
    curve, stages = pair_curve(skewed, skewed), pair_stages(skewed, skewed, -1.0)
    lowest = decimals(curve.bounds[0])
    outcome.metric("Lowest possible correlation", lowest)
    left, right = st.columns(2)
    with left:
        title = "As opposed as can be"
        chart(stage_figure(stages.x, stages.u[0], title, ("X₁", "X₂"), height=320), "opposed")
    with right:
        chart(curve_figure(curve, height=320), "lesson curve")
    return (
        "The most negative pairing puts the largest value of one with the smallest of the other. "
        "For skewed variables that makes a curve, not a line, and its correlation here is "
        f"**{lowest}**. At skew 1 it is {decimals(pair_curve(usual, usual).bounds[0])}. No method "
        "can go lower, so a target below it is *infeasible*: the fault is not NORTA's."
    )


def _defective() -> str:
    control, first, second = st.columns([2, 1, 1], gap="medium", vertical_alignment="center")
    third = control.slider("Correlation of U2 and U3", 0.75, 0.85, 0.76, 0.005, format="%.3f")
    spec, gap = li_hammond_with(third), li_hammond_gap()
    target, normal = decimals(spec.spectrum[0][0], 4), decimals(spec.matching.spectrum[0][0], 4)
    first.metric("Smallest eigenvalue, target", target)
    second.metric("Smallest eigenvalue, Λ_Z", normal)
    chart(lesson_figures.gap_figure(gap, third), "gap")
    return (
        f"Each normal correlation must be a little stronger than its target: {decimals(third)} "
        f"needs {decimals(spec.matching.lambda_z[1, 2])}. Near the edge, that pushes Λ_Z out of "
        f"the valid matrices while the target is still in (now {normal} against {target}). From "
        f"**{decimals(gap.norta_limit)} to {decimals(gap.feasible_limit)}** three such uniforms "
        "exist, yet NORTA cannot make them. Such a target is called *NORTA-defective*."
    )


@st.cache_data(max_entries=1, show_spinner="Trying random targets…")
def _failure_shares() -> dict[int, float]:
    study = finish(failure_study(range(2, 21), DRAWS, seed=1))
    return {row.d: row.probability for row in study.rows}


def _dimension() -> str:
    shares = _failure_shares()
    control, outcome = st.columns([2, 1], gap="medium", vertical_alignment="center")
    d = control.slider("Number of variables", 2, 20, 3)
    outcome.metric(f"NORTA fails, of {DRAWS:,} random targets", f"{shares[d]:.0%}")
    chart(lesson_figures.failure_figure(shares, d), "failures")
    return (
        "NORTA fails in a thin shell at the edge of the valid matrices. But each pair of variables "
        "adds a dimension to that set, and in many dimensions nearly all of a body's volume lies "
        f"close to its edge. NORTA failed on {shares[3]:.0%} of the targets with 3 variables, "
        f"**{shares[10]:.0%} with 10**, and {shares[17]:.0%} with 17. The Dimension page runs the "
        "full experiment."
    )


_totals = st.cache_data(max_entries=32, show_spinner="Building both models…")(totals)


def _repair_or_exact() -> str:
    control, first, second = st.columns([2, 1, 1], gap="medium", vertical_alignment="center")
    rho = control.slider("Correlation of each pair", -0.5, -0.46, -0.46, 0.005, format="%.3f")
    wanted, found = _totals(round(rho, 3))
    norta, exact = found["NORTA"], found["exact"]
    first.metric("NORTA achieves", decimals(norta.achieved, 4))
    second.metric("The exact model achieves", decimals(exact.achieved, 4))
    left, right = st.columns(2)
    with left:
        chart(lesson_figures.total_figure(found), "totals")
    with right:
        chart(lesson_figures.shape_figure(found), "shapes")
    if abs(norta.achieved - rho) < 1e-9:
        return (
            f"At {decimals(rho)} NORTA still hits the target, so the two models are the same. "
            "Move the slider to the left, where it fails, to see them part."
        )
    return (
        "Where NORTA fails, a *repair* moves Λ_Z to a nearby valid matrix. The marginals stay "
        "exact and each correlation moves only a little. But a defective target is one where some "
        "sum hardly varies, and that sum feels it. Here the total should have the standard "
        f"deviation {decimals(wanted)}: NORTA gives **{decimals(norta.deviation)}** and the exact "
        f"model **{decimals(exact.deviation)}**. The price is a stranger joint shape. Repair when "
        "the target is an estimate; go exact when it is a law, such as shares of a fixed budget."
    )


LESSONS = {
    "how-it-works": Lesson(
        "How NORTA works",
        "How it works",
        "Two normals with correlation 0.5 are each bent into a skewed (lognormal) variable. "
        "What is the correlation afterwards?",
        ("Less than 0.5", "Still 0.5", "More than 0.5"),
        0,
        "Move the slider to 0.5, and watch the same draws pass through the three stages.",
        _how_it_works,
    ),
    "unattainable": Lesson(
        "Why a correlation can be unattainable",
        "Unattainable",
        "Can two skewed variables, such as two lognormals, have the correlation −1?",
        ("Yes, always", "Only by another method", "No, by no method"),
        2,
        "The two are paired as oppositely as possible. Make them more skewed.",
        _unattainable,
    ),
    "defective": Lesson(
        "Why a feasible target can fail",
        "Defective",
        "Three uniforms with the correlations −0.4, 0.2 and 0.8 exist. Can NORTA make them?",
        ("Yes, since each pair is possible", "No, the normal correlations it needs clash"),
        1,
        "A matrix is valid while its smallest *eigenvalue*, the variance of its steadiest weighted "
        "sum, is not below 0. Raise the third correlation to 0.8 and beyond.",
        _defective,
    ),
    "dimension": Lesson(
        "Why dimension makes it worse",
        "Dimension",
        "With 3 uniform variables, NORTA fails on a few in a hundred valid targets. With 10?",
        ("About as often", "One in four", "Most of the time"),
        2,
        "Each point tries NORTA on valid matrices drawn at random. Add variables.",
        _dimension,
    ),
    "repair-or-exact": Lesson(
        "Repair, or go exact",
        "Repair or exact",
        "Three uniforms correlated at −0.5 always add up to 1.5. NORTA gets within 0.02 of that "
        "target. What happens to the total?",
        ("It stays within 0.02 of 1.5", "It strays by 0.1 and more"),
        1,
        "Move the correlation down to −0.5, and compare the two models.",
        _repair_or_exact,
    ),
}
