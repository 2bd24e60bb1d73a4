"""An exact model beside the repaired NORTA model: what it gains, and what it changes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

from norta_core._support.wording import number
from norta_core.exact.model import Construction, constructions_in
from norta_core.exact.search import fit_exact_quietly
from norta_core.exact.shape import Shape, shape_of
from norta_core.exact.totals import TotalTail, compare_totals
from norta_core.model import Model
from norta_core.repair import REPAIRS
from norta_core.spec import Spec
from norta_core.workspace import Workspace
from pages.components.exact.figures import (
    EXACT_NAME,
    REPAIRED_NAME,
    misses_figure,
    scatter_figure,
    thinnest_figure,
    total_figure,
)
from pages.components.session import jobs, state
from pages.components.shell import navigation
from pages.components.ui.names import short_names
from pages.components.ui.text import markdown_text, show_warning
from pages.components.ui.widgets import chart, pick_pair

EXACT_SECONDS = 60
REPAIR_SECONDS = 20
POINTS = 2000
MAX_PAIRS = 8
NEAREST, QUICKEST = "Nearest to NORTA", "Quickest to find"
EXPLANATIONS = {
    Construction.NORTA_LIKE_BOARD: "A **NORTA-like board** starts from many rows of the repaired "
    "model, and changes them as little as it can until they have the target correlations. Each of "
    "those rows becomes a tiny cell to draw from.",
    Construction.SPHERES: "A random point on a **sphere** casts an evenly spread shadow on any "
    "line, so one point gives several uniform variables at once. The rows lie on thin shells, and "
    "extremes come together less often than under NORTA.",
    Construction.CHESSBOARD: "A **chessboard** spreads its rows evenly within each cell of a grid, "
    "so a scatter plot shows the cells' edges.",
    Construction.REARRANGED_BOARD: "A **rearranged board** cuts each variable into thousands of "
    "slices and pairs them up. A large sample shows its small cells as clumps.",
    Construction.DIAGONALS: "Rows on the **diagonals** put every variable at the same percentile "
    "or at the opposite one. That shows the target is possible, but is seldom a sensible model.",
}


@dataclass(frozen=True)
class Comparison:
    exact: Shape
    repaired: Shape
    total: TotalTail

    @property
    def shapes(self) -> dict[str, Shape]:
        return {EXACT_NAME: self.exact, REPAIRED_NAME: self.repaired}


def show_comparison(workspace: Workspace, witness: Model) -> None:
    st.subheader("An exact model beside repaired NORTA", anchor=False)
    method = "nearest" if workspace.method == "exact" else workspace.method
    repair = workspace.replace(method=method, tail_df=None)
    key = repair.spec, method, repair.rules, repair.max_change, repair.min_eigenvalue
    comparisons = jobs.result(
        "exact shapes", key, lambda: _comparisons(repair, witness), "Building the exact model…"
    )
    if comparisons is None:
        return
    shown = comparisons[NEAREST]
    if shown.total.is_far:
        show_warning(shown.total.summary)
    _choice(workspace)
    if QUICKEST in comparisons:
        shown = comparisons[_model_to_show()]
        if shown is comparisons[QUICKEST]:
            _not_the_sampled_model(shown.total)
    errors, total = st.columns(2, gap="medium")
    with errors:
        _errors(workspace.spec, shown, REPAIRS[method].title)
    with total:
        _total(shown.total)
    _joint_shape(workspace.spec, shown)
    if workspace.spec.measure != "kendall":  # Its matrix says nothing about a sum's variance.
        _thinnest_sum(workspace.spec, shown)


def _comparisons(repair: Workspace, witness: Model) -> dict[str, Comparison]:
    """For the model that Sample uses, and for the verdict's witness if that is another one."""
    repaired = shape_of(repair.fit(seconds=REPAIR_SECONDS))
    models = {NEAREST: fit_exact_quietly(repair.spec, seconds=EXACT_SECONDS)}
    if models[NEAREST].description != witness.description:
        models[QUICKEST] = witness
    return {
        name: Comparison(shape_of(model), repaired, compare_totals(model, repaired.model))
        for name, model in models.items()
    }


def _choice(workspace: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if workspace.method == "exact":
            st.button("Go back to a repair", on_click=state.choose, kwargs={"method": "nearest"})
            navigation.link("sample", "Sample now uses the exact model")
        else:
            st.button(
                "Sample from the exact model",
                type="primary",
                on_click=state.choose,
                kwargs={"method": "exact"},
            )
            title = REPAIRS[workspace.method].title
            navigation.link("sample", f"Sample now uses the repair “{title}”")


def _model_to_show() -> str:
    return st.radio(
        "Exact model to look at",
        [NEAREST, QUICKEST],
        horizontal=True,
        key="exact model shown",
        persist_state="session",
        help="Both have the same marginals and the same correlations. See how much else differs.",
    )


def _not_the_sampled_model(total: TotalTail) -> None:
    st.caption('Sample does not use this one. In Python it is `fit_exact(spec, prefer="quick")`.')
    if total.is_far:
        show_warning(total.summary)


def _errors(spec: Spec, comparison: Comparison, repair_title: str) -> None:
    rows, columns = np.triu_indices(spec.d, 1)
    misses = {
        name: (shape.model.achieved - spec.correlation)[rows, columns]
        for name, shape in comparison.shapes.items()
    }
    worst = np.sort(np.argsort(-np.abs(misses[REPAIRED_NAME]))[:MAX_PAIRS])
    names = short_names(spec.names, 12)
    pairs = [f"{names[rows[k]]} · {names[columns[k]]}" for k in worst]
    chart(misses_figure(pairs, {name: miss[worst] for name, miss in misses.items()}), "misses")
    text = (
        f"The repair “{repair_title}” misses a correlation by up to "
        f"**{number(comparison.repaired.model.worst_error, 2)}**, and the exact model by less than "
        "a billionth."
    )
    if len(worst) < len(rows):
        text += f" These are the {len(worst)} pairs that it misses most."
    st.markdown(text)


def _total(total: TotalTail) -> None:
    chart(total_figure(total), "total")
    changes = dict(zip(total.labels, total.changes, strict=True))
    st.markdown(
        f"The sum of all the variables passes P99 in 1 row of 100. With the exact model, P99 is "
        f"**{markdown_text(changes['P99'])}** and P99.9 is **{markdown_text(changes['P99.9'])}**. "
        f"These are estimates from {total.rows:,} rows."
    )


def _joint_shape(spec: Spec, comparison: Comparison) -> None:
    st.markdown("**The joint shape.** Both models have the same marginals.")
    pickers, scale = st.columns([2, 1])
    with pickers:
        default = sorted(spec.matching.most_to_blame[:2].tolist())
        i, j = pick_pair(spec.names, "exact pair", default, ("Across", "Up"))
    shown_as = scale.radio(
        "Show",
        ["Quantiles", "Values"],
        horizontal=True,
        key="exact scale",
        persist_state="session",
        help="A quantile is a value's rank, from 0 to 1, with ties broken at random.",
    )
    points = {
        name: shape.points((i, j), POINTS, values=shown_as == "Values")
        for name, shape in comparison.shapes.items()
    }
    both = np.hstack(list(points.values()))
    ranges = np.column_stack([both.min(axis=1), both.max(axis=1)])
    ranges += np.diff(ranges) * [-0.03, 0.03]
    names = short_names(spec.names, 30)
    for column, (name, drawn) in zip(st.columns(2, gap="medium"), points.items(), strict=True):
        with column:
            chart(scatter_figure(drawn, (names[i], names[j]), name, ranges), name)

    words, table = st.columns(2, gap="medium")
    words.markdown(
        " ".join(EXPLANATIONS[kind] for kind in constructions_in(comparison.exact.model))
    )
    words.markdown(
        "Correlations do not fix how often extremes come together. The table shows how often both "
        "of these variables are in their highest or lowest 10%."
    )
    corners = pd.DataFrame({name: shape.corners(i, j) for name, shape in comparison.shapes.items()})
    table.dataframe(corners.rename_axis("In the outer 10%").style.format("{:.1%}"))
    table.caption(f"Shares of {len(comparison.exact.along_thinnest):,} sampled rows.")


def _thinnest_sum(spec: Spec, comparison: Comparison) -> None:
    picture, words = st.columns(2, gap="medium", vertical_alignment="center")
    with picture:
        sums = {name: shape.along_thinnest for name, shape in comparison.shapes.items()}
        chart(thinnest_figure(sums), "thinnest")
    eigenvalues, _ = spec.spectrum
    variances = (
        eigenvalues[0],
        comparison.exact.thinnest_variance,
        comparison.repaired.thinnest_variance,
    )
    wanted, exact, repaired = (number(round(variance, 9)) for variance in variances)
    words.markdown(
        "**Where small errors add up.** Of all the weighted sums of the standardised variables, "
        f"this one should vary least. The target gives it the variance **{wanted}**, its smallest "
        f"eigenvalue. The exact model gives it **{exact}**, and the repair **{repaired}**."
    )
