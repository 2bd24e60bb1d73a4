"""A form that turns what a person can say about a quantity into a marginal."""

from functools import partial

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from norta_core._support.wording import number
from norta_core.errors import NortaError
from norta_core.estimation import judgement
from norta_core.estimation.judgement import Judgement
from norta_core.files import parse_number
from norta_core.marginals import CATALOGUE, Marginal
from norta_core.marginals.textbook import describe
from norta_core.matching.matcher import naming
from pages.components.session import state
from pages.components.ui import style
from pages.components.ui.charts import axis, figure
from pages.components.ui.marginal_figures import density
from pages.components.ui.text import markdown_text, show_error
from pages.components.ui.typed import parse_list
from pages.components.ui.widgets import chart

_MOMENTS, _RANGE, _PERCENTILES = "Mean and sd", "Min, mode, max", "Percentiles"
_FAMILIES = {
    _PERCENTILES: judgement.PERCENTILE_FAMILIES,
    _RANGE: judgement.RANGE_FAMILIES,
    _MOMENTS: judgement.MOMENT_FAMILIES,
}
_MOST_PERCENTILES = 7
_FIRST_VALUES = {10.0: "80", 50.0: "100", 90.0: "150"}
_MET, _NEAR = 1e-4, 0.03


def judgement_form(key: str) -> Marginal | None:
    """The marginal, in the run in which the user accepts it. `key` names the form."""
    left, right = st.columns(2)
    kind = left.selectbox("What you know", list(_FAMILIES), key=f"{key}-kind")
    family = right.selectbox(
        "Family to fit",
        _FAMILIES[kind],
        format_func=lambda choice: CATALOGUE[choice].title,
        key=f"{key}-family-{kind}",
    )
    try:
        fit = _statement(key, kind, family)
        found = state.remember("judgement", (fit.func, fit.args, fit.keywords), fit)
    except NortaError as error:
        show_error(error)
        return None
    chart(state.remember("judgement figure", found, lambda: _picture(found)), f"{key}-picture")
    st.markdown(_how_well(found))
    return (
        found.marginal if st.button("Use this marginal", key=f"{key}-use", type="primary") else None
    )


def _statement(key: str, kind: str, family: str) -> partial[Judgement]:
    if kind == _MOMENTS:
        fields = {"Mean": "100", "Standard deviation": "25"}
        return partial(judgement.marginal_from_moments, family, *_numbers(key, fields))
    if kind == _RANGE:
        fields = {"Minimum": "80", "Most likely": "100", "Maximum": "150"}
        return partial(judgement.marginal_from_range, family, *_numbers(key, fields))
    typed = st.text_input(
        "Which percentiles",
        "10 50 90",
        key=f"{key}-percents",
        help="P10 is the value that 10% of outcomes fall below. P50 is the median.",
        persist_state="session",
    )
    percents = sorted(set(parse_list(typed.upper().replace("P", " ").replace("%", " "))))
    if not 2 <= len(percents) <= _MOST_PERCENTILES:
        raise NortaError(f"Name 2 to {_MOST_PERCENTILES} percentiles, such as 10 50 90.")
    values = _numbers(
        key, {f"P{p!r}".removesuffix(".0"): _FIRST_VALUES.get(p, "") for p in percents}
    )
    movable = family in judgement.FROM_ZERO and len(percents) > 2
    shift = movable and st.checkbox(
        "Let it start somewhere other than 0",
        value=True,
        key=f"{key}-shift",
        help="One more parameter, so it can usually meet three percentiles exactly.",
    )
    stated = dict(zip(percents, values, strict=True))
    return partial(judgement.marginal_from_percentiles, family, stated, shift=shift)


def _numbers(key: str, fields: dict[str, str]) -> list[float]:
    """Every field is drawn before any is read, so that a bad one does not hide the others."""
    texts = {
        label: column.text_input(label, first, key=f"{key}-{label}", persist_state="session")
        for column, (label, first) in zip(st.columns(len(fields)), fields.items(), strict=True)
    }
    values = []
    for label, text in texts.items():
        with naming(label):
            values.append(parse_number(text))
    return values


def _how_well(found: Judgement) -> str:
    name = markdown_text(describe(found.marginal))
    if found.miss < _MET:
        return f"✓ **Met exactly** by {name}."
    gaps = ", ".join(
        f"{label} = {number(achieved, 4)} (you said {number(stated, 4)})"
        for label, stated, achieved in zip(found.labels, found.stated, found.achieved, strict=True)
    )
    if found.miss < _NEAR:
        return f"≈ **Nearly met** by {name}: {gaps}."
    return (
        f"✕ **Missed** by up to {found.miss:.0%} of your range. The closest is {name}: {gaps}. "
        "Another family may do better."
    )


def _picture(found: Judgement) -> go.Figure:
    """The density, with what was said marked along its foot."""
    said, labels = list(found.stated), list(found.labels)
    if labels[0] == "Mean":
        mean, sd = said
        said, labels = [mean - sd, mean, mean + sd], ["− sd", "Mean", "+ sd"]
    marks = {
        "x": said,
        "y": np.zeros(len(said)),
        "text": labels,
        "mode": "markers+text",
        "textposition": "top center",
        "cliponaxis": False,
        "marker": {"color": style.ORANGE, "size": 10, "symbol": "diamond"},
        "hovertemplate": "you said %{x:.6g}<extra></extra>",
    }
    return figure(
        [density(found.marginal).data[0].to_plotly_json(), marks],
        height=140,
        showlegend=False,
        xaxis=axis(),
        yaxis=axis(rangemode="tozero", showticklabels=False, showgrid=False),
    )
