"""Outcome: the total, or any formula, and what the dependence does to it."""

import io
from functools import partial

import streamlit as st

from norta_core.errors import NortaError
from norta_core.files.results.report import write_report
from norta_core.limits import OUTCOME_ROWS
from norta_core.model import Model
from norta_core.outcomes.dependence import CopulaComparison
from norta_core.outcomes.formula import TOTAL, Formula
from norta_core.outcomes.saved import outcomes_of, parse_all
from norta_core.workspace import Workspace
from pages.components.outcome import dependence, editor, summary
from pages.components.sample import settings
from pages.components.sample.drawing import drawn_rows
from pages.components.session import jobs, state
from pages.components.shell import navigation, verdict
from pages.components.ui.text import show_warning


def report_download(
    workspace: Workspace, model: Model, comparisons: dict[str, CopulaComparison]
) -> None:
    diagnosis = verdict.current()

    def made() -> bytes:
        file = io.BytesIO()
        write_report(file, workspace, model=model, diagnosis=diagnosis, comparisons=comparisons)
        return file.getvalue()

    try:
        parse_all(outcomes_of(workspace), workspace.spec)
    except NortaError as error:
        show_warning(f"There is no report until this is mended. {error}")
        return
    st.download_button(
        "Download a report",
        made,
        "norta-report.html",
        "text/html",
        on_click="ignore",
        type="primary",
        help="One file for a reviewer: the spec, what was changed, and the results.",
    )


def show_outcome(name: str, formula: Formula, model: Model, workspace: Workspace) -> None:
    settings.notices(model, confirm=False)
    drawn = drawn_rows(model, workspace)
    if drawn is None:
        return
    compute = partial(summary.compute, model, formula, workspace, drawn)
    found = jobs.result("outcome", (drawn, formula.text), compute, "Computing the outcome…")
    if found is None:
        return
    with st.container():
        for note in (*drawn.caveats, *found.outcome.notes):
            show_warning(note)
    summary.show(name, found, model.spec)
    comparison = dependence.show(name, formula, workspace)
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        report_download(workspace, model, {name: comparison} if comparison else {})
        navigation.link("sample", "Download the rows")


navigation.begin("Outcome")
saved = editor.edit()
formula = editor.parsed(saved)
workspace = state.workspace()
with st.container(horizontal=True, vertical_alignment="center"):
    with st.popover("Change the sampling"):
        settings.controls()
    st.caption(settings.summary(workspace))
    if saved.formula == TOTAL:
        st.caption(f"`{TOTAL}` adds all the variables.", text_alignment="right")
if workspace.rows > OUTCOME_ROWS:
    st.warning(f"This page takes at most {OUTCOME_ROWS:,} rows; `norta outcome` takes more.")
elif formula and (model := settings.chosen_model()):
    show_outcome(saved.name, formula, model, workspace)
