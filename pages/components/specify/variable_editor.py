"""The list of variables, and the form for the one selected."""

from uuid import uuid4

import numpy as np
import pandas as pd
import streamlit as st

from norta_core._support.wording import number
from norta_core.marginals import CATALOGUE, Marginal
from norta_core.marginals.catalogue import NUMBERS
from norta_core.marginals.preview import preview
from norta_core.marginals.textbook import FORMS, describe, python_call
from pages.components.session import state
from pages.components.specify import editing
from pages.components.specify.draft import Draft
from pages.components.specify.draft_variable import DraftVariable
from pages.components.specify.judgement import judgement_form
from pages.components.ui.marginal_figures import density
from pages.components.ui.text import markdown_text, show_error
from pages.components.ui.widgets import chart

_LONGEST_TYPED_LIST = 2_000


def variable_list(draft: Draft) -> None:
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

    table = pd.DataFrame([rows[variable.marginal] for variable in draft.variables])
    marks = [
        "✕ " if v.problem else "▸ " * (i == draft.selected) for i, v in enumerate(draft.variables)
    ]
    table.insert(
        0, "Variable", [mark + name for mark, name in zip(marks, draft.names, strict=True)]
    )
    st.dataframe(
        table,
        key=key,
        hide_index=True,
        on_select=pick,
        selection_mode="single-cell",
        row_height=33,
        height=33 * (min(len(table), 7) + 1) + 4,
        column_config={
            "Shape": st.column_config.AreaChartColumn(width=80, y_min=0, y_max=1, color="blue")
        },
    )
    with st.container(horizontal=True):
        st.button("Add variable", on_click=editing.edit, args=(Draft.add,))
        st.button("Duplicate", on_click=editing.edit, args=(lambda d: d.duplicate(d.selected),))
        st.button(
            "Remove",
            on_click=editing.edit,
            args=(lambda d: len(d.variables) > 1 and d.remove(d.selected),),
            disabled=len(draft.variables) == 1,
        )
        if st.button("From judgement", help="Set this marginal from percentiles or a range."):
            _judge(draft.selected, uuid4().hex)


@st.dialog("A marginal from judgement", width="medium")
def _judge(i: int, opening: str) -> None:
    """Each `opening` has fields of its own, so none shows what was typed for another variable."""
    st.caption(markdown_text(f"For {editing.draft().names[i]}."))
    if accepted := judgement_form(f"judgement-{opening}", editing.draft().variables[i]):
        editing.edit(lambda draft: draft.set_judgement(i, accepted))
        st.rerun()


def _row(variable: Marginal) -> dict[str, object]:
    shape = preview(variable)
    heights = np.nan_to_num(shape.height, posinf=0)
    if shape.bars:
        bar = np.repeat([0, 1, 1, 0], max(1, 24 // len(heights)))  # The column smooths its line.
        heights = np.outer(heights, bar).ravel()
    return {
        "Shape": (heights / (heights.max() or 1)).round(2).tolist(),
        "Distribution": describe(variable),
    }


def variable_form(draft: Draft) -> None:
    variable = draft.variables[draft.selected]
    prefix = f"{draft.revision}-{variable.uid}"
    labels = [f"{i + 1}. {name}" for i, name in enumerate(draft.names)]
    st.session_state["selected variable"] = labels[draft.selected]

    def select() -> None:
        if st.session_state["selected variable"] in labels:
            draft.selected = labels.index(st.session_state["selected variable"])

    which, name, family = st.columns(3)
    which.selectbox("Variable", labels, key="selected variable", on_change=select)
    key = f"name-{prefix}"
    rename = editing.on_widget(key, lambda _, text: setattr(variable, "name", text))
    name.text_input("Name", variable.name, key=key, on_change=rename)
    key = f"family-{prefix}"
    family.selectbox(
        "Family",
        list(CATALOGUE),
        list(CATALOGUE).index(variable.family),
        format_func=lambda choice: CATALOGUE[choice].title,
        key=key,
        on_change=editing.on_widget(key, lambda d, choice: d.set_family(d.selected, choice)),
    )
    _parameters(variable, prefix)
    with st.container():
        for problem in draft.variable_problems[:3]:
            show_error(problem)
    shown = variable.marginal
    chart(state.remember("density", shown, lambda: density(shown)), "density")
    mean, deviation = state.remember("moments", shown, lambda: (shown.mean(), shown.std()))
    st.caption(
        f"{'Last valid: m' if variable.problem else 'M'}ean {number(mean, 4)}, "
        f"standard deviation {number(deviation, 4)} · `{python_call(shown)}`"
    )


def _parameters(variable: DraftVariable, prefix: str) -> None:
    fields = FORMS[variable.family].fields
    count = variable.longest_list
    if count > _LONGEST_TYPED_LIST:
        st.caption(f"{count:,} numbers, too many to edit here. Import other data to replace them.")
        return
    for k, (column, entry) in enumerate(zip(st.columns(len(fields)), fields, strict=True)):
        key = f"field-{prefix}-{variable.family}-{k}"
        column.text_input(
            entry.label,
            variable.texts[k],
            key=key,
            on_change=editing.on_widget(key, lambda _, text, k=k: variable.set_field(k, text)),  # type: ignore[misc]
            help="Numbers with spaces between them." if entry.rule is NUMBERS else None,
        )
