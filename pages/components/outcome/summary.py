"""An outcome's headline figures, charts and table."""

from dataclasses import dataclass
from functools import partial

import pandas as pd
import streamlit as st

from norta_core._support.wording import number, plural
from norta_core.errors import NortaError
from norta_core.files import parse_number
from norta_core.model import Model
from norta_core.outcomes.drivers import Driver, drivers
from norta_core.outcomes.formula import Formula
from norta_core.outcomes.result import Estimate, Outcome
from norta_core.outcomes.saved import run
from norta_core.outcomes.shape import Bars, bars
from norta_core.spec import Spec
from norta_core.workspace import Workspace
from pages.components.outcome import figures
from pages.components.sample.drawing import Drawn
from pages.components.ui.names import short_names
from pages.components.ui.text import show_error
from pages.components.ui.widgets import chart

_HEADLINE_PERCENTILES = (50, 80, 95, 99)
_MAX_DRIVERS = 15


@dataclass(frozen=True, eq=False)
class Summary:
    outcome: Outcome
    bars: Bars
    drivers: list[Driver]


def compute(model: Model, formula: Formula, workspace: Workspace, drawn: Drawn) -> Summary:
    """From the rows already drawn if they are all there, and otherwise from a pass over all."""
    if len(drawn.rows) == workspace.rows:
        values = formula(drawn.rows)
    else:
        sample = run(model, {"": formula}, workspace.rows, workspace.seed, workspace.design)
        values = sample.values[""]
    outcome = Outcome(values, formula, model.spec)
    ranked = drivers(drawn.rows, values[: len(drawn.rows)], formula.variables)
    return Summary(outcome, bars(outcome), ranked)


def show(name: str, summary: Summary, spec: Spec) -> None:
    outcome = summary.outcome
    _headline([outcome.estimate_mean(), *map(outcome.estimate_percentile, _HEADLINE_PERCENTILES)])
    charts = st.columns(2, gap="medium")
    threshold = _threshold(outcome)
    with charts[0]:
        chart(figures.histogram(name, summary.bars, threshold), "outcome-histogram")
        if summary.bars.not_drawn > 0.005:
            st.caption(f"{summary.bars.not_drawn:.1%} of the rows lie too far out to be drawn.")
    with charts[1]:
        chart(figures.cumulative(name, outcome, threshold), "outcome-curve")
    left, right = st.columns([2, 3], gap="medium")
    with left:
        _table(outcome)
    with right:
        _tornado(name, summary, spec)


def _headline(estimates: list[Estimate]) -> None:
    with st.container(horizontal=True):
        for estimate in estimates:
            value, margin = estimate.texts()
            note = f"± {margin}" if margin[0].isdigit() else margin
            st.metric(estimate.label, value, note, delta_color="off", delta_arrow="off")


def _threshold(outcome: Outcome) -> float | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        text = st.text_input(
            "Threshold",
            placeholder=f"such as {number(outcome.percentile(90))}".replace(",", ""),
            key="outcome threshold",
            persist_state="session",
            width=200,
        )
        if not text.strip():
            st.caption("Type a budget or a limit, to see the chance of passing it.")
            return None
        try:
            threshold = parse_number(text)
        except NortaError as error:
            show_error(error)
            return None
        chance = outcome.estimate_chance_above(threshold)
        value, margin = Estimate(chance.label, 100 * chance.value, 100 * chance.margin).texts()
        st.markdown(f"The chance of passing {number(threshold, 10)} is **{value}%** ± {margin}.")
        return threshold


def _table(outcome: Outcome) -> None:
    place = st.container()
    beyond = st.select_slider(
        "Average the rows beyond",
        [50, 80, 90, 95, 97.5, 99, 99.5, 99.9],
        95,
        partial(str.format, "P{:g}"),
        key="outcome tail",
        persist_state="session",
    )
    rows = [[estimate.label, *estimate.texts()] for estimate in outcome.table(beyond)]
    right = st.column_config.TextColumn(alignment="right")
    place.dataframe(
        pd.DataFrame(rows, columns=["Figure", "Value", "± 95%"]),
        hide_index=True,
        height="content",
        row_height=29,
        column_config={"Value": right, "± 95%": right},
    )
    st.caption(
        "P80 is the value that 80% of the rows do not exceed. ± is the sampling error of "
        "independent rows: four times the rows halve it, and the other designs are usually closer."
    )


def _tornado(name: str, summary: Summary, spec: Spec) -> None:
    if not summary.drivers:
        return
    shown, labels = summary.drivers[:_MAX_DRIVERS], short_names(spec.names, 26)
    chart(figures.tornado(name, shown, spec.names, labels, summary.outcome.mean()), "tornado")
    caption = "A bar includes what a variable does through the others that move with it."
    if len(summary.drivers) > len(shown):
        caption += f" Not shown: {plural(len(summary.drivers) - len(shown), 'smaller one')}."
    st.caption(caption)
