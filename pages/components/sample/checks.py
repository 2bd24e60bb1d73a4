"""The sample beside what was requested: marginals, correlations and pairs."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
import streamlit as st

from norta_core._support.matrices import Array, upper
from norta_core.model import Model
from norta_core.sampling.checks import MarginalCheck, marginal_checks
from norta_core.sampling.stages import scattered
from norta_core.sampling.summary import Histogram, histogram, sample_correlation, sampling_margin
from norta_core.spec import Spec
from pages.components.sample import figures
from pages.components.ui.names import short_names
from pages.components.ui.pair_table import pair_table
from pages.components.ui.widgets import chart

MAX_SHOWN = 6
_UNSCROLLED_VARIABLES = 15
_SCATTERED_ROWS = 600


@dataclass(frozen=True, eq=False)
class Checks:
    """Every variable's figures, and the rest for the variables that are shown."""

    marginals: list[list[MarginalCheck]]
    histograms: list[Histogram]
    sampled: Array
    margin: Array | None


def compute(spec: Spec, rows: Array, shown: list[int], design: str) -> Checks:
    return Checks(
        list(map(marginal_checks, rows.T, spec.marginals)),
        [histogram(rows[:, i], spec.marginals[i]) for i in shown],
        sample_correlation(rows[:, shown], spec.measure),
        None if design == "matched" else sampling_margin(rows[:, shown], spec.measure),
    )


def pick_shown(spec: Spec) -> list[int]:
    """The variables to draw. A constant has nothing to show."""
    varying = [i for i, variable in enumerate(spec.marginals) if not variable.is_constant]
    if len(varying) <= MAX_SHOWN:
        return varying
    names = [spec.names[i] for i in varying]
    label = f"Variables to look at (downloads have all {spec.d})"
    picked = st.multiselect(label, names, [*names[:3], names[-1]], max_selections=MAX_SHOWN)
    return [spec.names.index(name) for name in picked] or varying[:1]


def marginals(spec: Spec, shown: list[int], checks: Checks) -> None:
    st.markdown("**Marginals.** The bars are the sample, and the orange marks what you requested.")
    across = max(len(shown), 2) if len(shown) <= 4 else 3
    titles = short_names(spec.names, 24)
    for start in range(0, len(shown), across):
        for k, column in zip(range(start, len(shown)), st.columns(across), strict=False):
            i = shown[k]
            with column:
                drawn = figures.histogram_figure(titles[i], spec.marginals[i], checks.histograms[k])
                chart(drawn, f"histogram-{k}")
    table = pd.DataFrame(map(_table_row, spec.names, checks.marginals))
    if "Shares" in table:
        table["Shares"] = table.pop("Shares")
    st.caption("Every variable in figures: requested → sampled.")
    st.dataframe(
        table.fillna(""),
        hide_index=True,
        height="content" if spec.d <= _UNSCROLLED_VARIABLES else "auto",
        column_config={"Variable": st.column_config.TextColumn(pinned=True)},
    )


def _table_row(name: str, checks: list[MarginalCheck]) -> dict[str, str]:
    row, shares = {"Variable": name}, []
    for check in checks:
        both = " → ".join(check.texts())
        if check.is_share:
            shares.append(f"“{check.figure.removeprefix('Share of ')}” {both}")
        else:
            row[check.figure] = both
    if shares:
        row["Shares"] = ";  ".join(shares)
    return row


def correlations(model: Model, shown: list[int], checks: Checks, design: str) -> None:
    spec, block = model.spec, np.ix_(shown, shown)
    target, achieved = upper(spec.correlation[block]), upper(model.achieved[block])
    sampled = upper(checks.sampled)
    margin = None if checks.margin is None else upper(checks.margin)
    if margin is None:
        about_sampled = "*Sampled* is what these rows have, after they were reordered."
    else:
        about_sampled = "*Sampled* differs from it by noise, which shrinks as the sample grows."
    st.markdown(
        "**Correlations.** *Achieved* is what the model really has; its distance from the target "
        f"is bias. {about_sampled}"
    )
    pairs, brief = list(combinations(shown, 2)), short_names(spec.names, 12)
    left, right = st.columns([2, 3], gap="medium")
    with left:
        labels = [f"{brief[i]} · {brief[j]}" for i, j in pairs]
        chart(figures.agreement(labels, target, achieved, sampled, margin), "agreement")
    with right:
        columns = {
            "Target": spec.correlation[block],
            "Achieved": model.achieved[block],
            "Sampled": checks.sampled,
        }
        if checks.margin is not None:
            columns["± 95%"] = checks.margin
        among_shown = list(combinations(range(len(shown)), 2))
        pair_table([spec.names[i] for i in shown], among_shown, columns, key="sampled-pairs")
        if design == "random":
            st.caption("About 1 interval in 20 misses by chance, and more with very heavy tails.")
        elif margin is not None:
            st.caption("The intervals are those of random rows; this design is usually closer.")


def pairs(spec: Spec, shown: list[int], rows: Array) -> None:
    points = scattered(rows[:_SCATTERED_ROWS, shown].T).T
    st.markdown(f"**Pairs.** {len(points)} rows, with ties drawn slightly apart.")
    names = short_names(spec.names, 18)
    drawn = figures.scatter_matrix(
        points, [names[i] for i in shown], [spec.marginals[i] for i in shown]
    )
    chart(drawn, "scatter matrix")
