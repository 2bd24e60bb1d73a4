"""One column of a data set: the families that fit it, ranked, and a Q–Q plot."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from norta_core._support.matrices import Array
from norta_core.estimation import FamilyFit, qq_points
from norta_core.estimation.data import empirical, fit_note, usable_fits
from norta_core.files.data_spec import DataTable
from norta_core.marginals import CATALOGUE, Marginal
from norta_core.marginals.judgement import base_marginal
from norta_core.marginals.textbook import describe
from pages.components.session import jobs, state
from pages.components.ui import style
from pages.components.ui.charts import axis, figure
from pages.components.ui.marginal_figures import density
from pages.components.ui.widgets import chart, pick_variable

_MANY_LEVELS = 30  # More distinct whole numbers than this may be rounded measurements.
_ROW_PIXELS = 33


class ColumnChoice(NamedTuple):
    marginal: Marginal
    note: str | None = None


def column_view(
    table: DataTable,
    kept: list[int],
    measure: str,
    choices: Sequence[ColumnChoice],
    picked: dict[int, ColumnChoice],
) -> None:
    """`choices` are those in force for the `kept` columns. What the user picks goes in `picked`."""
    left, right = st.columns(2)
    with left:
        k = pick_variable("Column", [table.names[j] for j in kept], "data column")
    name, column, current = table.names[kept[k]], table.values[:, kept[k]], choices[k].marginal
    if name in table.labels:
        chart(state.remember("label shares", current, lambda: density(current)), "label shares")
        st.caption("Labels, from lowest to highest. Samples have them in the data's proportions.")
        return
    which = table, kept[k], measure
    ranked = jobs.result("families", which, lambda: _ranked(name, column, measure), "Fitting…")
    if ranked is None:
        return
    fits, options = ranked
    st.session_state["column family"] = _title(current)
    right.selectbox(
        "Its marginal",
        list(options),
        key="column family",
        on_change=lambda: picked.update({k: options[st.session_state["column family"]]}),
    )
    # The data against themselves would be a straight line, so the best family stands in.
    shown = fits[0].marginal if fits and current.family == "empirical" else current
    drawn = state.remember("Q–Q plot", (which, shown), lambda: qq_figure(column, shown))
    chart(drawn, "qq")
    if not fits:
        st.caption("This column has only a few distinct values, so no family is offered.")
        return
    caption = (
        "A Q–Q plot sets the sorted data against a family's quantiles: the closer to the line, the "
        "better the fit."
    )
    if shown is not current:
        caption += " This is the best family, for comparison."
    st.caption(caption)
    _ranking(fits)


def _ranked(
    name: str, column: Array, measure: str
) -> tuple[list[FamilyFit], dict[str, ColumnChoice]]:
    """The fits, and every marginal on offer by its title."""
    fits = usable_fits(column, measure)
    if fits and fits[0].marginal.discrete and len(np.unique(column)) > _MANY_LEVELS:
        fits += usable_fits(column, measure, continuous=True)
    choices = [ColumnChoice(empirical(column))]
    choices += [ColumnChoice(fit.marginal, fit_note(name, fit, column)) for fit in fits]
    return fits, {_title(choice.marginal): choice for choice in choices}


def _title(variable: Marginal) -> str:
    title = CATALOGUE[str(base_marginal(variable).family)].title
    return f"{title}, with a spike at zero" if variable.family == "occurring" else title


def _ranking(fits: list[FamilyFit]) -> None:
    both_kinds = fits[0].marginal.discrete != fits[-1].marginal.discrete
    heading = "Discrete, then continuous" if both_kinds else "Best first"
    table = {
        heading: [_title(fit.marginal) for fit in fits],
        "AIC": [fit.aic - fits[0].aic for fit in fits],
        "Gap": [fit.distance for fit in fits],
        "Fitted as": [describe(fit.marginal) for fit in fits],
    }
    st.dataframe(
        pd.DataFrame(table),
        hide_index=True,
        row_height=_ROW_PIXELS,
        height=_ROW_PIXELS * (min(len(fits), 4) + 1) + 4,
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
    title = f"{_title(variable)}: quantiles"
    return figure(
        [line, points], height=240, showlegend=False, xaxis=axis(title), yaxis=axis("data")
    )
