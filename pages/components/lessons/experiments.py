"""Each lesson's experiment draws its controls and charts, and returns its live explanation."""

import math

import streamlit as st

from norta_core._support.caching import bounded_cache
from norta_core._support.tolerances import TARGET_TOLERANCE
from norta_core._support.wording import decimals
from norta_core.examples.experiments import (
    li_hammond_gap,
    li_hammond_with,
    smallest_eigenvalues,
    totals,
)
from norta_core.examples.tail_risk import RARE, tail_risk
from norta_core.marginals import marginal
from norta_core.matching import pair_curve
from norta_core.sampling.stages import pair_stages
from norta_core.studies import failure_study, finish
from pages.components.diagnose.pair_figures import curve_figure, stage_figure
from pages.components.diagnose.stages_view import show_stages
from pages.components.lessons import figures
from pages.components.ui.widgets import chart

DRAWS = 1000
_TAIL_DFS = [2, 3, 4, 6, 10, 20, math.inf]
_RHOS = [thousandths / 1000 for thousandths in range(-500, -455, 5)]


def how_it_works() -> str:
    skewed = marginal("lognorm", s=1)
    curve = pair_curve(skewed, skewed)
    control, result = st.columns([2, 1], gap="medium", vertical_alignment="center")
    normal = control.slider("Correlation of the normals", -1.0, 1.0, 0.9, 0.01)
    induced = decimals(float(curve.induce(normal)))
    result.metric("Correlation of the lognormals", induced)
    show_stages(skewed, skewed, ("X₁", "X₂"), normal, "lesson stages")
    return (
        "Correlation measures closeness to a straight line. The last step keeps the order of the "
        f"values but stretches the large ones, so the normals' {decimals(normal, 2)} becomes "
        f"{induced}, and 0.5 becomes {decimals(float(curve.induce(0.5)))}. To get 0.5 out, NORTA "
        f"must put **{decimals(float(curve.invert(0.5)))}** in. Solving this for every pair gives "
        r"the *normal correlations*, the matrix $\Lambda_Z$."
    )


def unattainable() -> str:
    control, result = st.columns([2, 1], gap="medium", vertical_alignment="center")
    sigma = control.slider("Skew: the standard deviation of the logarithm", 0.1, 2.0, 0.2, 0.1)
    skewed, usual = marginal("lognorm", s=sigma), marginal("lognorm", s=1)
    curve, stages = pair_curve(skewed, skewed), pair_stages(skewed, skewed, -1.0)
    lowest = decimals(curve.bounds[0])
    result.metric("Lowest possible correlation", lowest)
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


def defective() -> str:
    control, first, second = st.columns([2, 1, 1], gap="medium", vertical_alignment="center")
    third = control.slider("Correlation of U2 and U3", 0.75, 0.85, 0.76, 0.005, format="%.3f")
    spec, gap = li_hammond_with(third), li_hammond_gap()
    target, normal = (decimals(value, 4) for value in smallest_eigenvalues(spec))
    first.metric("Smallest eigenvalue, target", target)
    second.metric(r"Smallest eigenvalue, $\Lambda_Z$", normal)
    left, right = st.columns(2)
    with left:
        chart(figures.room_figure(gap.room, third), "room")
    with right:
        chart(figures.gap_figure(gap, third), "gap")
    return (
        "Two uniforms alone can have any correlation. The other two entries leave this one room "
        f"up to {decimals(gap.feasible_limit)}. But each normal correlation must be a little "
        f"stronger than its target ({decimals(third)} needs "
        rf"{decimals(spec.matching.lambda_z[1, 2])}), so their matrix $\Lambda_Z$ runs out of room "
        f"first. From **{decimals(gap.norta_limit)} to {decimals(gap.feasible_limit)}** three such "
        "uniforms exist, yet NORTA cannot make them. Such a target is called *defective*. Specify "
        "shows these three intervals for any entry of your own matrix."
    )


@st.cache_data(max_entries=1, show_spinner="Trying random targets…")
def _failure_shares() -> dict[int, float]:
    study = finish(failure_study(range(2, 21), DRAWS, seed=1))
    return {row.d: row.probability for row in study.rows}


def dimension() -> str:
    shares = _failure_shares()
    control, result = st.columns([2, 1], gap="medium", vertical_alignment="center")
    d = control.slider("Number of variables", 2, 20, 3)
    result.metric(f"NORTA fails, of {DRAWS:,} random targets", f"{shares[d]:.0%}")
    chart(figures.failure_figure(shares, d), "failures")
    return (
        "NORTA fails in a thin shell at the edge of the valid matrices. But each pair of variables "
        "adds a dimension to that set, and in many dimensions nearly all of a body's volume lies "
        f"close to its edge. NORTA failed on {shares[3]:.0%} of the targets with 3 variables, "
        f"**{shares[10]:.0%} with 10**, and {shares[17]:.0%} with 17. The Dimension page runs the "
        "full experiment."
    )


_totals = bounded_cache(megabytes=2)(totals)


def repair_or_exact() -> str:
    control, *results = st.columns([2, 1, 1, 1], gap="medium", vertical_alignment="center")
    rho = control.select_slider("Correlation of each pair", _RHOS, -0.46, format_func=decimals)
    with st.spinner("Drawing the rows…"):
        found = _totals(rho)
    methods = {"NORTA": found.norta, "Matched rows": found.matched, "Exact model": found.exact}
    for column, (name, total) in zip(results, methods.items(), strict=True):
        column.metric(f"Achieved: {name}", decimals(total.achieved, 4))
    left, right = st.columns([2, 3])
    with left:
        chart(figures.total_figure(methods), "totals")
    with right:
        chart(figures.shape_figure(methods), "shapes")
    if abs(found.norta.achieved - rho) < TARGET_TOLERANCE:
        return (
            f"At {decimals(rho)} NORTA still hits the target, so there is little to choose. "
            "Move the slider to the left, where it fails, to see the methods part."
        )
    return (
        "Where NORTA fails, a *repair* uses nearby normal correlations that are valid, and each "
        "correlation moves only a little. But a defective target is one where some sum hardly "
        "varies, and that sum feels it. Here the total should have the standard deviation "
        f"{decimals(found.wanted_deviation)}, and NORTA gives "
        f"**{decimals(found.norta.deviation)}**. *Matched rows* are NORTA's values, reordered "
        f"until the rows themselves have the target: **{decimals(found.matched.deviation)}**. They "
        "are not independent draws. An *exact model* is another distribution, whose draws are "
        f"independent: **{decimals(found.exact.deviation)}**. Repair "
        "when the target is an estimate. Go further when it is a law, such as shares of a budget."
    )


def _tail_df_label(tail_df: float) -> str:
    return "∞ (NORTA)" if math.isinf(tail_df) else f"{tail_df:g}"


def same_correlations() -> str:
    control, *results = st.columns([2, 1, 1, 1], gap="medium", vertical_alignment="center")
    tail_df = control.select_slider(
        "Degrees of freedom ν", _TAIL_DFS, math.inf, format_func=_tail_df_label
    )
    with st.spinner("Drawing the rows…"):
        norta = tail_risk(None)
        chosen = norta if math.isinf(tail_df) else tail_risk(tail_df)
    odds = f"1 in {round(1 / chosen.chance_above(norta.rare_total), -1):,.0f}"
    results[0].metric(f"Total above {norta.rare_total:.0f}", odds)
    results[1].metric("Correlation", decimals(chosen.correlation, 2))
    results[2].metric("Total's spread", decimals(chosen.deviation, 1), help="Standard deviation.")
    left, right = st.columns(2)
    with left:
        chart(figures.corner_figure(chosen), "corner")
    with right:
        chart(figures.tail_figure(norta, chosen, f"ν = {tail_df:g}"), "tail")
    opening = (
        "Marginals and correlations fix the total's mean and standard deviation, but not its "
        "tail. NORTA picks a distribution in which extremes seldom come together."
    )
    if chosen is norta:
        return f"{opening} Move the slider to the left to see another."
    return (
        f"{opening} The *t copula* lets one shared factor stretch all the costs at once, the more "
        f"so the smaller ν is. At ν = {tail_df:g}, a total that NORTA passes in 1 of "
        f"{1 / RARE:,.0f} draws is passed in **{odds}**. This is NORTA's third way to fail, and no "
        "verdict shows it: the Outcome page tries it on your own model."
    )
