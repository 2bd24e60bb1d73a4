"""A list of variables, uploaded or pasted, and shown before it becomes the spec."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from norta_core._support.wording import plural
from norta_core.errors import NortaError
from norta_core.files.names import positions
from norta_core.files.variables.merging import merged
from norta_core.files.variables.reading import VariableList, read_variable_list
from norta_core.files.variables.rows import VariableListError
from norta_core.limits import DASHBOARD
from norta_core.matching import MEASURES
from norta_core.workspace import Workspace
from pages.components.files.import_widgets import (
    apply_button,
    reading_options,
    show_notes,
)
from pages.components.files.spec_preview import spec_preview, variable_table
from pages.components.session import jobs, state
from pages.components.ui import style
from pages.components.ui.text import markdown_text, show_error, show_warning

_EXAMPLE = """Name, Distribution, Group, Probability
Labour, PERT(80, 100, 160), Works
Steel, Lognormal(P10=40, P90=75), Works
Late permit, Triangular(10, 25, 70), Risks, 15%"""
_REPLACE, _MERGE = "Replace my variables", "Add them to mine"
_MAX_PROBLEMS_AS_TEXT = 12


@dataclass(frozen=True, eq=False)
class _Reading:
    found: VariableList | None = None
    error: str = ""
    problems: tuple[str, ...] = ()  # One for each bad row.


def import_list(content: bytes, identity: object) -> None:
    options = reading_options("list", content, identity)
    measure_key = f"list measure-{identity}"
    options["measure"] = st.session_state.get(measure_key)
    reading = jobs.result(
        "list file", (identity, options), lambda: _read(content, options), "Reading…"
    )
    if reading is None:
        return
    found = _found_or_why_not(reading)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if found or options["measure"]:  # The chosen measure may be the cause of an error.
            _measure_box(found, measure_key)
        if found is None:
            return
        workspace = _as_chosen(found, f"list use-{identity}", adding=False)
    if found.has_correlations and not (found.stated_measure or options["measure"]):
        title = style.MEASURE_TITLES[found.workspace.spec.measure]
        show_warning(
            f"The file does not say which kind of correlation it holds. Is it {title}? If not, "
            "choose the measure above."
        )
    if workspace is not None:
        apply_button("Use this list", workspace)
        spec_preview(workspace.spec)


def pasted_list() -> Workspace | None:
    """A box to paste a list into. Returns the new workspace in the run in which it is accepted."""
    text = st.text_area(
        "Cells from a spreadsheet, with their header; or lines like these",
        key="pasted list",
        height=150,
        placeholder=_EXAMPLE,
        persist_state="session",
    )
    if not text.strip():
        st.button("Read it", help="Ctrl+Enter in the box does the same.")
        return None
    content, measure = text.encode(errors="replace"), state.spec().measure
    reading = state.remember("pasted list", (text, measure), lambda: _read_pasted(content, measure))
    found = _found_or_why_not(reading)
    if found is None:
        return None
    workspace = _as_chosen(found, "pasted list use", adding=True)
    if workspace is None:
        return None
    variable_table(found.workspace.spec)
    return workspace if st.button("Use this list", type="primary") else None


def _read_pasted(content: bytes, measure: str) -> _Reading:
    """Pasted variables take the spec's measure, unless their text states one."""
    reading = _read(content, {})
    if reading.found and not reading.found.stated_measure:
        return _read(content, {"measure": measure})
    return reading


def _read(content: bytes, options: dict[str, Any]) -> _Reading:
    try:
        found = read_variable_list(content, limits=DASHBOARD, **options)
        found.workspace.spec.matcher  # noqa: B018 - A marginal that cannot be matched is refused.
    except VariableListError as error:
        return _Reading(error=str(error).partition("\n")[0], problems=error.problems)
    except NortaError as error:
        return _Reading(error=str(error))
    return _Reading(found)


def _found_or_why_not(reading: _Reading) -> VariableList | None:
    if reading.found:
        show_notes(reading.found.notes)
    elif len(reading.problems) > _MAX_PROBLEMS_AS_TEXT:
        show_error(reading.error)
        st.dataframe(pd.DataFrame({"Problem": reading.problems}), hide_index=True)
    else:
        lines = [f"- {markdown_text(problem)}" for problem in reading.problems]
        st.error("\n".join([markdown_text(reading.error), *lines]))
    return reading.found


def _measure_box(found: VariableList | None, key: str) -> None:
    """`key` stays unset until the person chooses, so that a guess is never taken for a choice."""
    current = found.workspace.spec.measure if found else st.session_state[key]
    box = f"{key}-box"
    st.selectbox(
        "Measure of its correlations",
        MEASURES,
        MEASURES.index(current),
        format_func=style.MEASURE_TITLES.__getitem__,
        key=box,
        on_change=lambda: st.session_state.update({key: st.session_state[box]}),
        help="Spreadsheet risk tools mostly mean Spearman's rank correlation. Excel's CORREL "
        "gives Pearson's.",
        width=220,
    )


def _as_chosen(found: VariableList, key: str, *, adding: bool) -> Workspace | None:
    """A list with correlations is a whole spec. One without can also join the current spec."""
    listed, current = found.workspace.spec, state.spec()
    if found.has_correlations:
        return found.workspace
    known = listed.d - positions(listed.names, current.names).count(None)
    choices = [_REPLACE, _MERGE]
    choice = st.radio("Use it to", choices, int(adding or known > 0), key=key, horizontal=True)
    if choice == _REPLACE:
        st.caption("The list has no correlations, so they start at 0.")
        return found.workspace
    effect = f"This adds {plural(listed.d - known, 'variable')}"
    if known:
        effect += f", and updates {known:,} of yours by name"
    st.caption(f"{effect}. Your correlations and measure stay.")
    try:
        DASHBOARD.check_variables(current.d + listed.d - known)
        spec = state.remember(key, (current, listed), lambda: merged(current, listed))
    except NortaError as error:
        show_error(error)
        return None
    return state.with_spec(spec)
