"""Diagnose: Λ_Z and its eigenvalues beside the target's, and one pair in detail."""

import pandas as pd
import streamlit as st

from norta_core._support.tolerances import SHOWN_EIGENVALUE_TOLERANCE
from norta_core._support.wording import decimals, plural
from norta_core.fitting import accuracy_caveat
from norta_core.marginals import marginal
from norta_core.matching import pair_curve
from norta_core.spec import Spec
from pages.components.diagnose.mending import show_mending
from pages.components.diagnose.pair_figures import blame_figure, curve_figure
from pages.components.diagnose.stages_view import show_stages
from pages.components.session import state
from pages.components.shell import navigation, verdict
from pages.components.ui import style
from pages.components.ui.charts import NORMAL_NEEDED, heat_map, spectra
from pages.components.ui.text import show_warning
from pages.components.ui.widgets import chart, pick_pair

NEXT_STEP = {
    "exact": ("sample", "Draw samples"),
    "defective": ("repair", "Compare the repairs"),
    "undecided": ("repair", "Compare the repairs"),
    "infeasible": ("exact", "See the proof"),
}
FORMULAS = r"""
NORTA draws a normal vector $Z$ and sets $X_i = F_i^{-1}(\Phi(Z_i))$, where $F_i$ is the marginal's
cdf and $\Phi$ the normal one. The correlation of $X_i$ and $X_j$ is then an increasing function
$c_{ij}$ of the normal correlation alone, so each entry is solved on its own:

$$\Lambda_Z(i,j) = c_{ij}^{-1}\big(\Sigma(i,j)\big).$$

Nothing makes these entries fit together. If $\Lambda_Z v = \lambda v$ with $\lambda < 0$, the sum
$v^\top Z$ would have the variance $\lambda$. A variable's share is $\sum |\lambda|\,v_i^2$ over
the negative eigenvalues, divided by the total.
"""


def matrices(spec: Spec) -> None:
    matching = spec.matching
    left, right = st.columns(2)
    with left:
        chart(heat_map(spec.correlation, spec.names, title="Target", height=290), "target")
    with right:
        title = f"{NORMAL_NEEDED}: the normal correlations it needs"
        chart(heat_map(matching.lambda_z, spec.names, title=title, height=290), "lambda")
    if len(matching.beyond_bounds):
        st.caption("No normal correlation reaches a target beyond its range, so ±1 is shown there.")
    of_target, of_normals = spec.spectrum[0], matching.spectrum[0]
    left, right = st.columns(2)
    with left:
        both = {"target": of_target, NORMAL_NEEDED: of_normals}
        chart(spectra(both, title="Eigenvalues", colours=(style.BLUE, style.PURPLE)), "spectra")
    with right:
        first, second = st.columns(2)
        first.metric("Smallest eigenvalue, target", decimals(of_target[0], 4))
        second.metric(r"Smallest eigenvalue, $\Lambda_Z$", decimals(of_normals[0], 4))
        if matching.blame.any():
            chart(blame_figure(spec.names, matching), "blame")
        st.markdown(
            "An **eigenvalue** is the variance of one weighted sum of the variables, so a real "
            f"correlation matrix has none below 0. {eigenvalue_remark(spec)}"
        )


def eigenvalue_remark(spec: Spec) -> str:
    if len(spec.matching.beyond_bounds):
        return "Here the trouble comes earlier: no normal correlation gives one pair its target."
    negative = int((spec.matching.spectrum[0] < -SHOWN_EIGENVALUE_TOLERANCE).sum())
    if not negative:
        return "The normal correlations have none."
    return (
        f"The normal correlations have {plural(negative, 'negative eigenvalue')}, so no normal "
        "variables can have them."
    )


def hardest_pair(spec: Spec) -> tuple[int, int]:
    """A pair beyond its range, or else the one whose normal correlation moved most."""
    if len(spec.matching.beyond_bounds):
        i, j = spec.matching.beyond_bounds[0]
        return int(i), int(j)
    i, j = divmod(int(abs(spec.matching.lambda_z - spec.correlation).argmax()), spec.d)
    return (i, j) if i != j else (0, 1)


@st.fragment
def one_pair(spec: Spec) -> None:
    st.subheader("One pair", anchor=False)
    picture, controls = st.columns([3, 2], gap="medium")
    with controls:
        i, j = pick_pair(spec.names, "pair", hardest_pair(spec), side_by_side=False)
        curve, target = spec.matcher.curve(i, j), float(spec.correlation[i, j])
        normal, steps = float(spec.matching.lambda_z[i, j]), curve.newton_steps(target)
        lowest, highest = map(decimals, curve.bounds)
        st.markdown(
            f"The curve **c(z)** is the correlation that a normal correlation z gives this pair. "
            f"It runs from **{lowest}** to **{highest}**, and no method can go further."
        )
        if [min(i, j), max(i, j)] in spec.matching.beyond_bounds.tolist():
            st.markdown(f"The target {decimals(target)} is outside, so the lines never meet.")
        else:
            st.markdown(f"It meets the target {decimals(target)} at **z = {decimals(normal, 4)}**.")
            with st.expander("Newton's steps"):
                texts = [[decimals(value, 9) for value in step] for step in steps]
                st.dataframe(pd.DataFrame(texts, columns=["z", "c(z)"]).rename_axis("step"))
    a, b = spec.marginals[i], spec.marginals[j]
    formula = None
    if spec.measure != "pearson" and (a.has_ties or b.has_ties):
        formula = pair_curve(marginal("uniform"), marginal("uniform"), spec.measure)
        guess = float(formula.invert(target))
        controls.markdown(
            f"The textbook's sine formula ignores tied values. It says z = {decimals(guess, 4)}, "
            f"which would give {decimals(float(curve.induce(guess)))}."
        )
    with picture:
        chart(curve_figure(curve, target=target, steps=steps, without_ties=formula), "curve")
    show_stages(a, b, (spec.names[i], spec.names[j]), normal, "pair stages")
    st.caption(
        "The same draws at each stage, in the same colours. Each step keeps the order and bends "
        "the shape. Drag a box in one panel to find its draws in the others. A variable with "
        "few values is drawn slightly scattered, so that tied draws show."
    )


navigation.begin("Diagnose")
spec, diagnosis = state.spec(), verdict.current()
verdict.card(diagnosis, busy=verdict.searching())
with st.container():
    if caveat := accuracy_caveat(spec):
        show_warning(caveat)
show_mending()
matrices(spec)
navigation.link(*NEXT_STEP[diagnosis.verdict])
if spec.d > 1:
    one_pair(spec)
with st.expander("The formulas"):
    st.markdown(FORMULAS)
