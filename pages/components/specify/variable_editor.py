"""The form for the selected variable."""

from collections.abc import Callable
from uuid import uuid4

import streamlit as st

from norta_core._support.wording import number
from norta_core.marginals.judgement import statements_in_words
from norta_core.marginals.textbook import python_call
from pages.components.session import state
from pages.components.specify import editing
from pages.components.specify.draft import Draft
from pages.components.specify.draft_variable import (
    FAMILY_CHOICES,
    LIMIT_FIELDS,
    RISK_FIELDS,
    DraftVariable,
)
from pages.components.specify.judgement import judgement_form
from pages.components.specify.kinds import fields_of
from pages.components.ui.marginal_figures import density
from pages.components.ui.text import markdown_text, show_error, show_note
from pages.components.ui.widgets import chart

_MAX_TYPED_NUMBERS = 4_000
_MAX_PROBLEMS_SHOWN = 3
_MAX_CALL_SHOWN = 200


def variable_form(draft: Draft) -> None:
    variable = draft.variables[draft.selected]
    prefix = f"{draft.revision}-{variable.uid}"
    _identity(draft, variable, prefix)
    _family(draft, variable, prefix)
    _parameters(variable, prefix)
    _risk_and_limits(variable, prefix)
    with st.container():
        for problem in draft.variable_problems[:_MAX_PROBLEMS_SHOWN]:
            show_error(problem)
        for note in variable.notes:
            show_note(note)
        correlations = draft.matrix[draft.selected]
        if variable.marginal.is_constant and (correlations != 0).sum() > 1:
            st.button(
                "Set its correlations to 0",
                on_click=editing.edit,
                args=(lambda d: d.uncorrelate(d.selected),),
            )
    _picture(variable)


def _on_change(key: str, change: Callable[..., object], *leading: object) -> Callable[[], None]:
    """A callback that calls `change(*leading, the widget's value)` as one edit."""
    return editing.on_widget(key, lambda _, value: change(*leading, value))


def _identity(draft: Draft, variable: DraftVariable, prefix: str) -> None:
    labels = [f"{i + 1}. {name}" for i, name in enumerate(draft.names)]
    st.session_state["selected variable"] = labels[draft.selected]

    def select() -> None:
        if st.session_state["selected variable"] in labels:
            draft.selected = labels.index(st.session_state["selected variable"])

    which, name, group = st.columns([3, 7, 3])
    which.selectbox("Variable", labels, key="selected variable", on_change=select)
    key = f"name-{prefix}"
    rename = _on_change(key, setattr, variable, "name")
    name.text_input("Name", variable.name, key=key, on_change=rename)
    key = f"group-{prefix}-{variable.group}"
    groups = ["", *dict.fromkeys(filter(None, draft.groups))]
    group.selectbox(
        "Group",
        groups,
        groups.index(variable.group or ""),
        format_func=lambda choice: choice or "None",
        accept_new_options=True,
        key=key,
        on_change=_on_change(key, variable.set_group),
        help="Type to name a new one. Correlations can be set, and outcomes summed, by group.",
    )


def _family(draft: Draft, variable: DraftVariable, prefix: str) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        key = f"family-{prefix}"
        st.selectbox(
            "Family",
            list(FAMILY_CHOICES),
            list(FAMILY_CHOICES).index(variable.family),
            format_func=FAMILY_CHOICES.__getitem__,
            key=key,
            on_change=editing.on_widget(key, lambda d, choice: d.set_family(d.selected, choice)),
            help="Type to search, by name or for words such as risk, yes or three-point.",
        )
        if st.button("From judgement", help="Set it from percentiles, a range, or moments."):
            _judge(draft.selected, uuid4().hex)


@st.dialog("A marginal from judgement", width="medium")
def _judge(i: int, opening: str) -> None:
    """Each `opening` has fields of its own, so none shows what was typed for another variable."""
    draft = editing.draft()
    variable = draft.variables[i]
    part = ", if it happens" if variable.is_risk else ""
    if variable.has_limits:
        part += ", before its limits cut it"
    st.caption(markdown_text(f"For {draft.names[i]}{part}."))
    if accepted := judgement_form(f"judgement-{opening}", variable):
        editing.edit(lambda current: current.set_judgement(i, accepted))
        st.rerun()


def _parameters(variable: DraftVariable, prefix: str) -> None:
    if variable.size > _MAX_TYPED_NUMBERS:
        st.caption(
            f"{variable.size:,} numbers, too many to edit here. Import other data to replace them."
        )
        return
    fields, texts = fields_of(variable.family), variable.texts
    for k, (column, field) in enumerate(zip(st.columns(len(fields)), fields, strict=True)):
        key = f"field-{prefix}-{variable.family}-{k}"
        on_change = _on_change(key, variable.set_field, k)
        column.text_input(field.label, texts[k], key=key, on_change=on_change, help=field.help)


def _risk_and_limits(variable: DraftVariable, prefix: str) -> None:
    if variable.family == "labels" and not (variable.is_risk or variable.has_limits):
        return
    with st.container(horizontal=True):
        key = f"risk-{prefix}"
        st.checkbox(
            "Risk event",
            variable.is_risk,
            key=key,
            on_change=_on_change(key, variable.set_risk),
            help="It happens only with some chance. The family above is then its impact.",
        )
        key = f"limits-{prefix}"
        st.checkbox(
            "Limits",
            variable.has_limits,
            key=key,
            on_change=_on_change(key, variable.set_limits),
            help="Truncation: values outside the limits never occur, and the rest become likelier.",
        )
    shown: dict[str, str] = {}
    if variable.is_risk:
        shown |= RISK_FIELDS
    if variable.has_limits:
        shown |= LIMIT_FIELDS
    if not shown:
        return
    columns = st.columns(len(shown), vertical_alignment="bottom")
    for column, (name, label) in zip(columns, shown.items(), strict=True):
        key = f"{name}-{prefix}"
        column.text_input(
            label,
            variable.outer_texts[name],
            key=key,
            on_change=_on_change(key, variable.set_outer_field, name),
            placeholder="None" if name in LIMIT_FIELDS else None,
        )


def _picture(variable: DraftVariable) -> None:
    shown = variable.marginal
    chart(state.remember("density", shown, lambda: density(shown)), "density")
    mean, sd = state.remember("moments", shown, lambda: (shown.mean(), shown.std()))
    caption = f"Mean {number(mean, 4)}, standard deviation {number(sd, 4)}."
    if variable.problem:
        caption = f"This is the last valid marginal. {caption}"
    if variable.judgement:
        caption += f" You said: {statements_in_words(variable.judgement)}."
    call = python_call(shown)
    if len(call) <= _MAX_CALL_SHOWN and "`" not in call:  # A label could end the code span.
        caption += f" In Python: `{call}`"
    st.caption(caption)
