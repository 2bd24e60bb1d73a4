"""The list of variables on Specify, and the buttons that change it."""

from uuid import uuid4

import numpy as np
import pandas as pd
import streamlit as st

from norta_core._support.wording import number
from norta_core.estimation.judgement import RANGE_FAMILIES
from norta_core.marginals import CATALOGUE, Marginal
from norta_core.marginals.preview import preview
from norta_core.marginals.textbook import describe, to_textbook
from norta_core.workspace import Workspace
from pages.components.files.import_list import pasted_list
from pages.components.session import state
from pages.components.specify import editing
from pages.components.specify.draft import Draft, blank_spec
from pages.components.ui.names import short_names

_ROW_PIXELS = 33
_ROWS_IN_VIEW = 9
_NAME_LENGTH = 24
_SPARKLINE_POINTS = 24


def variable_list(draft: Draft) -> None:
    _table(draft)
    i, last = draft.selected, len(draft.variables) - 1
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Add variable", on_click=editing.edit, args=(Draft.add,))
        st.button("Duplicate", on_click=editing.edit, args=(lambda d: d.duplicate(d.selected),))
        st.button("Remove", on_click=editing.edit, args=(_remove,), disabled=last == 0)
        for label, step, at_the_end in (("Up", -1, i == 0), ("Down", 1, i == last)):
            st.button(
                label,
                on_click=editing.edit,
                args=(lambda d, step=step: d.move(d.selected, d.selected + step),),
                disabled=at_the_end,
            )
    with st.container(horizontal=True, gap="xsmall"):
        st.button("New", on_click=_start_anew, help="Start again. Undo brings this spec back.")
        if st.button("Paste a list", help="Many variables at once, from a spreadsheet."):
            _paste()
        if any(draft.groups):
            _group_tools(draft)


def _remove(draft: Draft) -> None:
    if len(draft.variables) > 1:  # A second click may arrive before the button is disabled.
        draft.remove(draft.selected)


def _start_anew() -> None:
    editing.discard()
    state.set_workspace(Workspace(blank_spec(state.spec().measure)))


@st.dialog("Paste a list of variables", width="large")
def _paste() -> None:
    if workspace := pasted_list():
        editing.discard()
        state.set_workspace(workspace)
        st.rerun()


def _group_tools(draft: Draft) -> None:
    with st.popover("Groups"):
        st.button("Sort the variables by group", on_click=editing.edit, args=(Draft.gather_groups,))
        groups = list(dict.fromkeys(filter(None, draft.groups)))
        old = st.selectbox("Rename the group", groups)
        key = f"group name-{draft.revision}-{old}"
        rename = editing.on_widget(key, lambda d, new: d.rename_group(old, new))
        st.text_input("Its new name", old, key=key, on_change=rename)


def _table(draft: Draft) -> None:
    known = st.session_state.get("variable rows", {})
    rows = {v.marginal: known.get(v.marginal) or _row(v.marginal) for v in draft.variables}
    st.session_state["variable rows"] = rows
    key = st.session_state.get("variable list key", "variables")
    outlined = st.session_state.get(key, {}).get("selection", {}).get("cells", ())
    if any(row != draft.selected for row, _ in outlined):  # Else that cell would ignore a click.
        key = st.session_state["variable list key"] = f"variables-{uuid4().hex}"

    def pick() -> None:
        for row, _ in st.session_state[key]["selection"]["cells"]:
            draft.selected = min(row, len(draft.variables) - 1)

    names = short_names(draft.names, _NAME_LENGTH)
    table = pd.DataFrame([rows[variable.marginal] for variable in draft.variables])
    table.insert(0, "Variable", [_mark(draft, i) + name for i, name in enumerate(names)])
    if any(draft.groups):
        table["Group"] = [group or "" for group in draft.groups]
    st.dataframe(
        table,
        key=key,
        hide_index=True,
        on_select=pick,
        selection_mode="single-cell",
        row_height=_ROW_PIXELS,
        height=_ROW_PIXELS * (min(len(table), _ROWS_IN_VIEW) + 1) + 4,
        column_config={
            "Shape": st.column_config.AreaChartColumn(width=60, y_min=0, y_max=1, color="blue")
        },
    )


def _mark(draft: Draft, i: int) -> str:
    if draft.variables[i].problem:
        return "✕ "
    return "▸ " if i == draft.selected else ""


def _row(variable: Marginal) -> dict[str, object]:
    return {"Shape": _sparkline(variable), "Distribution": _in_brief(variable)}


def _in_brief(variable: Marginal) -> str:
    """The column is narrow, so the usual rows of an estimate go without their parameters' names."""
    if variable.family == "occurring" and not variable.params["otherwise"]:
        return f"{number(100 * variable.params['p'])}%: {_in_brief(variable.parts[0])}"
    if variable.family in RANGE_FAMILIES:
        three_points = " / ".join(number(value, 4) for value in to_textbook(variable))
        return f"{CATALOGUE[variable.family].title} {three_points}"
    return describe(variable)


def _sparkline(variable: Marginal) -> list[float]:
    """Heights from 0 to 1. The column smooths its line, so a bar is several points wide."""
    shape = preview(variable)
    heights = np.nan_to_num(shape.height, posinf=0)
    heights = heights / (heights.max() or 1)
    if shape.bars:
        bar = np.repeat([0, 1, 1, 0], max(1, _SPARKLINE_POINTS // len(heights)))
        heights = np.outer(heights, bar).ravel()
    elif len(shape.atom_values):
        places = np.concatenate([shape.x, shape.atom_values])
        even = np.linspace(places.min(), places.max(), 2 * _SPARKLINE_POINTS)
        heights = 0.6 * np.interp(even, shape.x, heights, left=0, right=0)
        heights[np.abs(even[:, None] - shape.atom_values).argmin(axis=0)] = 1
    return heights.round(2).tolist()
