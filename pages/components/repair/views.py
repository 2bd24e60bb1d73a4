"""A comparison of repairs on the page: their changes side by side, and their eigenvalues."""

import numpy as np
import streamlit as st

from norta_core._support.tolerances import TARGET_TOLERANCE
from norta_core.comparison import Comparison
from norta_core.repair import REPAIRS
from pages.components.repair.figures import change_map, eigenvalue_shifts, scale_bar
from pages.components.repair.table import comparison_table
from pages.components.ui import style
from pages.components.ui.charts import spectra
from pages.components.ui.widgets import chart

IN_SAMPLES, IN_NORMALS = "Change in the samples", "Change in the normal correlations"
MAPS_IN_A_ROW = 4


def side_by_side(comparison: Comparison, chosen: str | None) -> None:
    spec, outcomes = comparison.spec, comparison.outcomes
    left, right = st.columns([3, 2], vertical_alignment="center")
    shown = left.radio(
        "Show", (IN_SAMPLES, IN_NORMALS), horizontal=True, key="space", label_visibility="collapsed"
    )
    if shown == IN_SAMPLES:
        changes = {name: o.achieved - spec.correlation for name, o in outcomes.items()}
    else:
        changes = {name: o.sigma_z - spec.matching.lambda_z for name, o in outcomes.items()}
    limit = max(TARGET_TOLERANCE, *(float(np.abs(change).max()) for change in changes.values()))
    right.html(scale_bar(limit))
    for position, (method, change) in enumerate(changes.items()):
        if position % MAPS_IN_A_ROW == 0:
            columns = st.columns(MAPS_IN_A_ROW)
        with columns[position % MAPS_IN_A_ROW]:
            chart(change_map(change, spec.names, method, limit), f"change-{method}", toolbar=False)
    st.caption(
        "All share one colour scale. Notice which methods spread the change, and which pile it on "
        "a few pairs. Point at a cell to see its two variables."
    )
    st.html(comparison_table(comparison, chosen))
    st.caption(
        "**Worst** is the largest change of one pair (L∞), and **total** the sum over all pairs "
        "(L1). **Frobenius** is the root of the sum of squares over the whole matrix. The least in "
        "each column is bold. The **gap** is the most by which the solver can have missed its best."
    )
    with st.expander("What each method does"):
        st.markdown(_explanations())


def _explanations() -> str:
    lines = ["| Method | Code name | What it does | Keeps your rules |", "|---|---|---|---|"]
    for method in REPAIRS.values():
        keeps = "Yes" if method.takes_constraints else "Only the eigenvalue floor"
        lines.append(f"| {method.title} | `{method.name}` | {method.explanation} | {keeps} |")
    return "\n".join(lines)


def eigenvalues(comparison: Comparison, method: str) -> None:
    if method not in comparison.outcomes:
        method = "nearest"
    before = comparison.spec.matching.spectrum[0]
    after = {name: outcome.eigenvalues for name, outcome in comparison.outcomes.items()}
    both = {"before": before, f"after “{REPAIRS[method].title}”": after[method]}
    st.subheader("What happens to the eigenvalues", anchor=False)
    left, right = st.columns(2)
    with left:
        title, colours = "Those of the normal correlations", (style.PURPLE, style.GREEN)
        chart(spectra(both, title=title, colours=colours, height=380), "spectra")
    with right:
        chart(eigenvalue_shifts(before, after), "shifts")
    st.caption(
        "A correlation matrix has no eigenvalue below 0. Their sum is fixed, so lifting the "
        "negative ones lowers others."
    )
