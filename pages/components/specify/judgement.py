"""A form that turns what a person can say about a quantity into a marginal."""

import math
from functools import partial

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from norta_core.errors import NortaError
from norta_core.estimation import judgement
from norta_core.estimation.four_moments import marginal_from_four_moments
from norta_core.estimation.similar import rounded_like
from norta_core.files import parse_number
from norta_core.marginals import CATALOGUE, Marginal
from norta_core.marginals.judgement import (
    FOUR_MOMENT_LABELS,
    MOMENT_LABELS,
    RANGE_LABELS,
    Judgement,
    base_marginal,
    percent_of,
    percentile_label,
)
from norta_core.marginals.textbook import describe, to_textbook
from norta_core.matching.matcher import naming
from pages.components.session import state
from pages.components.specify.draft_variable import DraftVariable
from pages.components.ui import style
from pages.components.ui.charts import axis, figure
from pages.components.ui.marginal_figures import density
from pages.components.ui.text import markdown_text, show_error
from pages.components.ui.typed import as_text, parse_list
from pages.components.ui.widgets import chart

_PERCENTILES, _RANGE, _MOMENTS = "Percentiles", "Min, mode, max", "Mean and sd"
_FOUR_MOMENTS = "Mean, sd, skewness, kurtosis"
_FAMILIES = {
    _PERCENTILES: judgement.PERCENTILE_FAMILIES,
    _RANGE: judgement.RANGE_FAMILIES,
    _MOMENTS: judgement.MOMENT_FAMILIES,
    _FOUR_MOMENTS: (),  # The moments decide.
}
_FIELD_HELP = {
    "Skewness": "0 if it is symmetric, and positive if it has a long right tail.",
    "Kurtosis": "3 for the normal, and more for heavier tails. To Excel's KURT, add 3.",
}
_MAX_PERCENTILES = 7
_USUAL_PERCENTS = (10, 50, 90)


def judgement_form(key: str, variable: DraftVariable) -> Judgement | None:
    """The judgement, in the run in which the user accepts it. `key` names the form.

    The fields start from what was said about `variable`, or else from its present marginal.
    """
    said, present = variable.judgement, base_marginal(variable.marginal)
    left, right = st.columns(2)
    kinds = list(_FAMILIES)
    kind = left.selectbox("What you know", kinds, kinds.index(_first_kind(said)), key=f"{key}-kind")
    families = _FAMILIES[kind]
    family = right.selectbox(
        "Family to fit",
        families,
        families.index(present.family) if present.family in families else 0,
        format_func=lambda choice: CATALOGUE[choice].title,
        key=f"{key}-family-{kind}",
        placeholder="Chosen to suit them",
        disabled=not families,
    )
    try:
        fit = _statement(key, kind, family, said, present)
        found = state.remember("judgement", (fit.func, fit.args, fit.keywords), fit)
    except NortaError as error:
        show_error(error)
        return None
    chart(state.remember("judgement figure", found, lambda: _picture(found)), f"{key}-picture")
    st.markdown(_how_well(found))
    if kind == _FOUR_MOMENTS:
        st.caption("Many distributions share four moments, so check that this one's ends suit you.")
    if st.button("Use this marginal", key=f"{key}-use", type="primary"):
        return found
    return None


def _first_kind(said: Judgement | None) -> str:
    if said is None or said.percentiles:
        return _PERCENTILES
    if said.labels == FOUR_MOMENT_LABELS:
        return _FOUR_MOMENTS
    return _RANGE if said.labels == RANGE_LABELS else _MOMENTS


def _statement(
    key: str, kind: str, family: str, said: Judgement | None, present: Marginal
) -> partial[Judgement]:
    def fields(labels: tuple[str, ...]) -> list[float]:
        return _numbers(key, {label: _first_text(label, said, present) for label in labels})

    if kind == _FOUR_MOMENTS:
        return partial(marginal_from_four_moments, *fields(FOUR_MOMENT_LABELS))
    if kind == _MOMENTS:
        return partial(judgement.marginal_from_moments, family, *fields(MOMENT_LABELS))
    if kind == _RANGE:
        return partial(judgement.marginal_from_range, family, *fields(RANGE_LABELS))
    first_percents = said.percentiles if said and said.percentiles else _USUAL_PERCENTS
    typed = st.text_input(
        "Which percentiles",
        " ".join(map(as_text, first_percents)),
        key=f"{key}-percents",
        help="P10 is the value that 10% of outcomes fall below. P50 is the median.",
        persist_state="session",
    )
    percents = sorted(set(parse_list(typed.upper().replace("P", " ").replace("%", " "))))
    if not 2 <= len(percents) <= _MAX_PERCENTILES:
        raise NortaError(f"Name 2 to {_MAX_PERCENTILES} percentiles, such as 10 50 90.")
    stated = dict(zip(percents, fields(tuple(map(percentile_label, percents))), strict=True))
    shift = False
    if family in judgement.FROM_ZERO and len(percents) > 2:
        shift = st.checkbox(
            "Let it start somewhere other than 0",
            value=not (said and said.percentiles and present.family == family and not present.loc),
            key=f"{key}-shift",
            help="One more parameter, so it can usually meet three percentiles exactly.",
        )
    return partial(judgement.marginal_from_percentiles, family, stated, shift=shift)


def _first_text(label: str, said: Judgement | None, present: Marginal) -> str:
    """What a field holds before it is edited."""
    if said and label in said.statements:
        return as_text(said.statements[label])
    if label in RANGE_LABELS and present.family in judgement.RANGE_FAMILIES:
        return as_text(to_textbook(present)[RANGE_LABELS.index(label)])
    if label in ("Skewness", "Kurtosis"):
        return "0" if label == "Skewness" else "3"
    # Where the marginal has no such limits, 1 outcome in 1,000 lies beyond each suggestion.
    percent = percent_of(label) or dict(zip(RANGE_LABELS, (0.1, 50, 99.9), strict=True)).get(label)
    if percent:
        value = float(present.ppf(percent / 100))
    else:
        value = present.mean() if label == "Mean" else present.std()
    spread = float(present.ppf(0.9) - present.ppf(0.1))
    return as_text(rounded_like(value, spread)) if math.isfinite(value) else ""


def _numbers(key: str, fields: dict[str, str]) -> list[float]:
    """Every field is drawn before any is read, so that a bad one does not hide the others."""
    texts = {
        label: column.text_input(
            label, first, key=f"{key}-{label}", help=_FIELD_HELP.get(label), persist_state="session"
        )
        for column, (label, first) in zip(st.columns(len(fields)), fields.items(), strict=True)
    }
    values = []
    for label, text in texts.items():
        with naming(label):
            values.append(parse_number(text))
    return values


def _how_well(found: Judgement) -> str:
    name = markdown_text(describe(found.marginal))
    if found.miss < judgement.MET:
        return f"✓ **Met exactly** by {name}."
    gaps = judgement.gaps_in_words(found)
    if found.miss < judgement.NEARLY_MET:
        return f"≈ **Nearly met** by {name}: {gaps}."
    return (
        f"✕ **Missed** by up to {found.miss:.0%} of your range. The closest is {name}: {gaps}. "
        "Another family may do better."
    )


def _picture(found: Judgement) -> go.Figure:
    """The density, with what was said marked along its foot."""
    said, labels = list(found.stated), list(found.labels)
    if labels[0] == "Mean":
        mean, sd = said[:2]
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
