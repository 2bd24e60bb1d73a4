"""One column of a data set: the families that fit it, ranked, and a Q–Q plot."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from norta_core._support.matrices import Array
from norta_core.estimation import FamilyFit, qq_points
from norta_core.estimation.data import empirical, usable_fits
from norta_core.files import DataFile
from norta_core.marginals import CATALOGUE, Marginal
from norta_core.marginals.textbook import describe
from pages.components.session import jobs, state
from pages.components.ui import style
from pages.components.ui.charts import axis, figure
from pages.components.ui.widgets import chart, pick_variable

_MANY_LEVELS = 30


def column_view(
    data: DataFile,
    kept: list[int],
    measure: str,
    marginals: Sequence[Marginal],
    chosen: dict[int, Marginal],
) -> None:
    """`marginals` are the automatic ones of the `kept` columns; the user's picks go in `chosen`."""
    left, right = st.columns(2)
    with left:
        k = pick_variable("Column", [data.names[j] for j in kept], "data column")
    column, which = data.values[:, kept[k]], (data, kept[k], measure)
    ranked = jobs.result("families", which, lambda: _ranked(column, measure), "Fitting families…")
    if ranked is None:
        return
    as_is, fits = ranked
    choices = {str(m.family): m for m in (as_is, *(fit.marginal for fit in fits))}
    current = chosen.get(k, marginals[k])
    st.session_state["column family"] = current.family
    right.selectbox(
        "Its marginal",
        list(choices),
        format_func=lambda family: CATALOGUE[family].title,
        key="column family",
        on_change=lambda: chosen.update({k: choices[st.session_state["column family"]]}),
    )
    # The data against themselves would be a straight line, so the best family stands in.
    shown = fits[0].marginal if fits and current.family == "empirical" else current
    drawn = state.remember("Q–Q plot", (which, shown), lambda: qq_figure(column, shown))
    chart(drawn, "qq")
    if not fits:
        st.caption("This column has only a few distinct values, so no family is offered.")
        return
    st.caption(
        "A Q–Q plot sets the sorted data against a family's quantiles: the closer to the line, the "
        "better the fit." + " This is the best family, for comparison." * (shown is not current)
    )
    _ranking(fits)


def _ranked(column: Array, measure: str) -> tuple[Marginal, list[FamilyFit]]:
    """Many distinct whole numbers may be rounded measurements: continuous families follow."""
    fits = usable_fits(column, measure)
    levels = np.unique(column)
    if fits and fits[0].marginal.discrete and len(levels) > _MANY_LEVELS and levels[0] != 0:
        fits += usable_fits(column, measure, continuous=True)
    return empirical(column), fits


def _ranking(fits: list[FamilyFit]) -> None:
    titles, details = zip(*(describe(fit.marginal).split(" (", 1) for fit in fits), strict=True)
    mixed = fits[0].marginal.discrete != fits[-1].marginal.discrete
    table = {
        "Discrete, then continuous" if mixed else "Best first": titles,
        "AIC": [fit.aic - fits[0].aic for fit in fits],
        "Gap": [fit.distance for fit in fits],
        "Parameters": [text.removesuffix(")") for text in details],
    }
    st.dataframe(
        pd.DataFrame(table),
        hide_index=True,
        row_height=33,
        height=33 * (min(len(fits), 4) + 1) + 4,
        column_config={
            "AIC": st.column_config.NumberColumn(format="%+.1f", width=80),
            "Gap": st.column_config.NumberColumn(format="%.3f"),
        },
    )
    st.caption(
        "AIC weighs fit against the number of parameters; lower is better, and under +2 is a tie. "
        "Gap is the largest error in cumulative probability."
    )


def qq_figure(column: Array, variable: Marginal) -> go.Figure:
    expected, observed = qq_points(column, variable)
    ends = [min(expected[0], observed[0]), max(expected[-1], observed[-1])]
    line = {
        "x": ends,
        "y": ends,
        "mode": "lines",
        "line": {"color": style.ORANGE, "width": 2},
        "hoverinfo": "skip",
    }
    points = {
        "x": expected,
        "y": observed,
        "mode": "markers",
        "marker": {"color": style.faded(style.BLUE, 0.7), "size": 6},
        "hovertemplate": "family %{x:.4g}, data %{y:.4g}<extra></extra>",
    }
    title = f"{CATALOGUE[str(variable.family)].title} quantiles"
    return figure(
        [line, points], height=240, showlegend=False, xaxis=axis(title), yaxis=axis("data")
    )
