"""An exact model beside the repaired NORTA model: what it gains, and what it costs."""

import numpy as np
import pandas as pd
import streamlit as st

from norta_core._support.wording import number
from norta_core.exact.shape import Shape, shape_of
from norta_core.model import Model
from norta_core.spec import Spec
from norta_core.workspace import Workspace
from pages.components.exact.figures import (
    EXACT_NAME,
    REPAIRED_NAME,
    misses_figure,
    scatter_figure,
    thinnest_figure,
)
from pages.components.session import jobs, state
from pages.components.shell import navigation
from pages.components.ui.text import markdown_text
from pages.components.ui.widgets import chart, pick_variable

REPAIR_SECONDS = 20
POINTS = 2000
MOST_PAIRS = 8
# What each construction does to the shape, by a word of its description.
COSTS = {
    "sphere": "A **sphere** casts an evenly spread shadow on every line, so a random point on one "
    "gives several uniform variables at once. The rows lie on thin shells, which blur when "
    "many spheres are mixed.",
    "chessboard": "A **chessboard** is even within each cell of a grid, so its density has steps.",
    "rearranged": "A **rearranged board** cuts each variable into thousands of slices and pairs "
    "them up. Most of its probability lies in small cells, which a huge sample shows as clumps.",
    "diagonals": "Rows on the **diagonals** put every variable at the same quantile or at the "
    "opposite one. That shows the target is possible, but is seldom a sensible model.",
}


def show_comparison(workspace: Workspace, witness: Model) -> None:
    st.subheader("Exact against repaired NORTA", anchor=False)
    _choice(workspace)
    repair = workspace.replace(method="nearest") if workspace.method == "exact" else workspace

    def shapes() -> dict[str, Shape]:
        repaired = repair.fit(seconds=REPAIR_SECONDS)
        return {EXACT_NAME: shape_of(witness), REPAIRED_NAME: shape_of(repaired)}

    found = jobs.result("exact shapes", (repair, witness), shapes, "Sampling both models…")
    if found is not None:
        _gain(workspace.spec, found, repair.method)
        _cost(workspace.spec, found)


def _choice(workspace: Workspace) -> None:
    chosen = workspace.method == "exact"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Go back to the nearest repair" if chosen else "Sample from the exact model",
            type="secondary" if chosen else "primary",
            on_click=lambda: state.choose(method="nearest" if chosen else "exact"),
        )
        now = "the exact model" if chosen else f"the {workspace.method} repair"
        navigation.link("sample", markdown_text(f"Sample now uses {now}"))


def _gain(spec: Spec, shapes: dict[str, Shape], method: str) -> None:
    exact, repaired = shapes[EXACT_NAME], shapes[REPAIRED_NAME]
    rows, columns = np.triu_indices(spec.d, 1)
    misses = {
        name: (s.model.achieved - spec.correlation)[rows, columns] for name, s in shapes.items()
    }
    worst = np.sort(np.argsort(-np.abs(misses[REPAIRED_NAME]))[:MOST_PAIRS])
    pairs = [f"{spec.names[rows[k]]} · {spec.names[columns[k]]}" for k in worst]
    left, right = st.columns(2, gap="medium")
    with left:
        chart(misses_figure(pairs, {name: miss[worst] for name, miss in misses.items()}), "misses")
        st.markdown(
            f"The {markdown_text(method)} repair misses by up to "
            f"**{number(repaired.model.worst_error, 2)}**, and the exact model by less than 10⁻⁹."
            + f" These are the worst {len(worst)} pairs."
            * (len(worst) < len(rows))
        )
    if spec.measure == "kendall":  # Its matrix says nothing about the variance of a sum.
        return
    with right:
        chart(thinnest_figure({name: s.along_thinnest for name, s in shapes.items()}), "thinnest")
        wanted, first, second = (
            number(round(variance, 9))
            for variance in (
                spec.spectrum[0][0],
                exact.thinnest_variance,
                repaired.thinnest_variance,
            )
        )
        st.markdown(
            f"Small errors add up here. The target gives this sum the variance **{wanted}**, its "
            f"smallest eigenvalue. The exact model has **{first}**, and the repair **{second}**."
        )


def _cost(spec: Spec, shapes: dict[str, Shape]) -> None:
    st.markdown(
        "**What it costs in shape.** The marginals are the same, but their joint shape is not."
    )
    first, second = sorted(np.argsort(-spec.matching.blame.round(9), kind="stable")[:2].tolist())
    across, up, scale = st.columns(3)
    with across:
        i = pick_variable("Across", spec.names, "exact across", first)
    with up:
        others = [name for name in spec.names if name != spec.names[i]]
        j = spec.names.index(others[pick_variable("Up", others, "exact up", second - 1)])
    as_values = (
        scale.radio(
            "Show",
            ["Quantiles", "Values"],
            horizontal=True,
            key="exact scale",
            persist_state="session",
            help="A quantile is a value's rank, from 0 to 1, with ties broken at random.",
        )
        == "Values"
    )
    points = {name: s.points((i, j), POINTS, values=as_values) for name, s in shapes.items()}
    both = np.hstack(list(points.values()))
    ranges = np.column_stack([both.min(axis=1), both.max(axis=1)])
    ranges += np.diff(ranges) * [-0.03, 0.03]
    for column, (name, drawn) in zip(st.columns(2, gap="medium"), points.items(), strict=True):
        with column:
            chart(scatter_figure(drawn, (spec.names[i], spec.names[j]), name, ranges), name)
    words, table = st.columns(2, gap="medium")
    description = shapes[EXACT_NAME].model.description
    words.markdown(" ".join(cost for word, cost in COSTS.items() if word in description))
    words.markdown(
        "Correlations do not fix how often extremes come together. If that matters to you, compare "
        "the two models' corners before choosing."
    )
    corners = pd.DataFrame({name: s.corners(i, j) for name, s in shapes.items()})
    table.dataframe(corners.rename_axis("In the outer tenths").style.format("{:.1%}"))
    table.caption(f"Shares of {len(shapes[EXACT_NAME].along_thinnest):,} sampled rows.")
