"""A comparison of repairs on the page: their changes side by side, and their eigenvalues."""

import numpy as np
import streamlit as st

from norta_core.comparison import Comparison
from pages.components.repair.figures import change_map, eigenvalue_shifts, scale_bar
from pages.components.repair.table import comparison_table
from pages.components.ui import style
from pages.components.ui.charts import spectra
from pages.components.ui.text import show_note
from pages.components.ui.widgets import chart

SPACES = ("Achieved − target", "Σ_Z − Λ_Z")
METHOD_NOTES = r"""
| Method | What it does |
|---|---|
| `nearest` | Least sum of squared changes, $\min \lVert \Sigma_Z - \Lambda_Z \rVert_F$. The default. |
| `l1` | Least total change. It moves few entries, and those far. |
| `linf` | Least worst change. It moves nearly all entries, by the same small amount. |
| `hybrid` | Least total change within the cap, or else within 1.1 times the least worst change. |
| `eigen` | Sets the negative eigenvalues to 0, and rescales the diagonal to 1. |
| `least_squares` | Keeps the eigenvectors. That usually leaves one move: shrink every entry alike. |
| `jus` | “Just use Σ”: takes the target itself as $\Sigma_Z$. |
| `output` | Least worst error in the achieved correlations, $\min \max \lvert c_{ij}(\Sigma_Z(i,j)) - \Sigma(i,j) \rvert$. |

`eigen`, `least_squares` and `jus` are fixed recipes, so they take no locks, weights or limits.
"""  # noqa: E501


def side_by_side(comparison: Comparison, chosen: str | None) -> None:
    spec, outcomes = comparison.spec, comparison.outcomes
    show_note(comparison.advice)
    left, right = st.columns(2, vertical_alignment="center")
    space = left.radio("Show", SPACES, horizontal=True, key="space", label_visibility="collapsed")
    changes = {
        method: outcome.achieved - spec.correlation
        if space == SPACES[0]
        else outcome.sigma_z - spec.matching.lambda_z
        for method, outcome in outcomes.items()
    }
    limit = max(1e-9, *(float(np.abs(change).max()) for change in changes.values()))
    right.html(scale_bar(limit))
    places = [place for _ in range(0, len(changes), 4) for place in st.columns(4)]
    for place, (method, change) in zip(places, changes.items(), strict=False):
        with place:
            chart(change_map(change, spec.names, method, limit), f"change-{method}")
    st.caption(
        "One colour scale for all. Notice which methods spread the change, and which pile it on a "
        "few pairs. *Achieved* correlations are those that the samples will really have."
    )
    st.html(comparison_table(comparison, chosen))
    st.caption(
        "**L∞** is the worst pair's error, **L1** the sum over the pairs, and **Frobenius** the "
        "root of the sum of squares over the whole matrix. The least in each column is bold. "
        "The **gap** is the most by which the solver can have missed its optimum."
    )
    with st.expander("What each method does"):
        st.markdown(METHOD_NOTES)


def eigenvalues(comparison: Comparison, method: str) -> None:
    method = method if method in comparison.outcomes else "nearest"
    before = comparison.spec.matching.spectrum[0]
    after = {name: outcome.eigenvalues for name, outcome in comparison.outcomes.items()}
    both = {"Λ_Z": before, f"Σ_Z by {method}": after[method]}
    left, right = st.columns(2)
    with left:
        title, colours = "Eigenvalues before and after", (style.PURPLE, style.GREEN)
        chart(spectra(both, title=title, colours=colours, height=340), "spectra")
    with right:
        chart(eigenvalue_shifts(before, after), "shifts")
    st.caption(
        "A correlation matrix has no eigenvalue below 0. Their sum is fixed, so lifting the "
        "negative ones lowers others."
    )
