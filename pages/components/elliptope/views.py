"""What stands below the elliptope: the shares, the slices and the numbers."""

import numpy as np
import pandas as pd
import streamlit as st

from norta_core._support.matrices import Array, upper
from norta_core._support.wording import decimals
from norta_core.diagnosis import Verdict
from norta_core.spec import Spec
from norta_core.studies.elliptope.geometry import up_to_order
from norta_core.studies.elliptope.slices import Slice, cross_section
from norta_core.studies.elliptope.survey import Cloud, Survey
from pages.components.elliptope.slices import slice_figure
from pages.components.ui.widgets import chart

RANDOM, GRID = "Random points", "0.1 grid"
MEANINGS = {
    Verdict.DEFECTIVE: "**defective** (possible, but not by NORTA)",
    Verdict.UNDECIDED: "where **NORTA fails** (and nothing more is proved here)",
    Verdict.INFEASIBLE: "**infeasible** (no distribution with these marginals has it)",
}


def summary(survey: Survey, cloud: Cloud, kind: str) -> str:
    parts = []
    for verdict, meaning in MEANINGS.items():
        if not cloud.counts[verdict]:
            continue
        if kind == RANDOM:
            share, low, high = cloud.share(verdict)
            parts.append(f"**{share:.2%}** (95% interval {low:.2%} to {high:.2%}) is {meaning}")
        else:
            ordered = len(up_to_order(cloud.points[verdict]))
            alike = f", or **{ordered:,}** up to order," * (len(set(survey.curves)) == 1)
            parts.append(f"**{cloud.counts[verdict]:,}**{alike} are {meaning}")
    tried = sum(cloud.counts.values())
    if not parts:
        return f"NORTA reaches all {tried:,} of the valid matrices that were tried."
    whole = "the volume, by {:,} random points" if kind == RANDOM else "{:,} valid grid points"
    return "\n- ".join([f"Of {whole.format(tried)}:", *parts])


def slices(
    survey: Survey,
    cut: Slice,
    held: int,
    labels: list[str],
    point: Array,
    landings: dict[str, Array],
) -> None:
    left, right = st.columns(2)
    with left:
        drawn = slice_figure(
            cut,
            point,
            {},
            title=f"{labels[held]} held at {decimals(point[held])}",
            axis_titles=[label for k, label in enumerate(labels) if k != held],
        )
        chart(drawn, "level slice")
    with right:
        close, half_widths = cross_section(survey, point, np.reshape([*landings.values()], (-1, 3)))
        drawn = slice_figure(
            close,
            point,
            landings,
            title="Close-up, cut straight across the shell",
            axis_titles=["along the shell", "outward from the point"],
            half_widths=half_widths,
        )
        chart(drawn, "cross section")
    st.caption(
        "Drag a box to zoom, and double-click to go back. Beyond the blue line no matrix is valid. "
        "A repair changes all three correlations, so the close-up is tilted to see the shell "
        "edge-on, with each repair's shadow on it."
    )


def numbers(at_point: Spec, labels: list[str], landings: dict[str, Array]) -> None:
    rows = {"the point": at_point.correlation, "its Λ_Z": at_point.matching.lambda_z}
    table = {name: upper(matrix) for name, matrix in rows.items()}
    table |= {f"{method} achieves": landing for method, landing in landings.items()}
    columns = {str(k): st.column_config.NumberColumn(labels[k], format="%.4f") for k in range(3)}
    st.dataframe(pd.DataFrame(table, index=list(columns)).T, column_config=columns)
    st.caption("The repairs are of these three variables alone, with no locks or weights.")
