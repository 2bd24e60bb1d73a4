"""Choosing, adding and editing the outcomes that are saved with the spec."""

from functools import partial
from itertools import count

import streamlit as st

from norta_core.errors import NortaError
from norta_core.outcomes.formula import TOTAL, Formula, parse
from norta_core.outcomes.saved import DEFAULT_OUTCOME, outcomes_of
from norta_core.outcomes.tokens import FormulaError, reference
from norta_core.workspace import MAX_OUTCOMES, SavedOutcome
from pages.components.session import state
from pages.components.ui.bound import bound
from pages.components.ui.text import show_error

_POSITION = "outcome position"
_HOW_TO_WRITE = """
Write it as in a spreadsheet, with names in square brackets: `MAX([Labour], 10) + 12 * [Delays]`.

- `+ - * / ^` and `15%`. A comparison such as `[Delays] > 3` is 1 if true, and 0 if not.
- `SUM`, `MIN`, `MAX`, `IF`, `ABS`, `SQRT`, `EXP` and `LN`.
- `SUM([*])` adds all variables, and `SUM([Civil])` the group Civil.
- `[Weather] = "bad"` compares with a label.

Names to copy:
"""


def _save(outcomes: list[SavedOutcome], position: int) -> None:
    state.choose(outcomes=() if outcomes == [DEFAULT_OUTCOME] else tuple(outcomes))
    st.session_state[_POSITION] = position


def edit() -> SavedOutcome:
    """Draw the fields, and return the outcome that is being looked at."""
    outcomes = list(outcomes_of(state.workspace()))
    position = min(st.session_state.get(_POSITION, 0), len(outcomes) - 1)
    names = [outcome.name for outcome in outcomes]

    def change(field: str, text: str) -> None:
        # Read afresh: another field's change may have arrived in the same run.
        current = list(outcomes_of(state.workspace()))
        current[position] = SavedOutcome(**vars(current[position]) | {field: text.strip()})
        _save(current, position)

    def add() -> None:
        name = next(name for k in count(2) if (name := f"Outcome {k}") not in names)
        _save([*outcomes_of(state.workspace()), SavedOutcome(name, TOTAL)], len(outcomes))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(outcomes) > 1:
            with st.container(width=200):
                bound(
                    lambda name, **options: st.selectbox(
                        "Show", names, names.index(name), **options
                    ),
                    "outcome-shown",
                    names[position],
                    lambda name: st.session_state.update({_POSITION: names.index(name)}),
                )
        with st.container(width=200):
            field = partial(st.text_input, "Name")
            bound(field, "outcome-name", names[position], partial(change, "name"), owner=position)
        st.button("Add an outcome", on_click=add, disabled=len(outcomes) >= MAX_OUTCOMES)
        if len(outcomes) > 1:
            rest = outcomes[:position] + outcomes[position + 1 :]
            st.button("Remove", on_click=_save, args=(rest, max(position - 1, 0)))
        _help()
    bound(
        partial(st.text_input, "Formula"),
        "outcome-formula",
        outcomes[position].formula,
        partial(change, "formula"),
        owner=position,
    )
    return outcomes[position]


def _help() -> None:
    spec = state.spec()
    with st.popover("How to write a formula"):
        st.markdown(_HOW_TO_WRITE)
        groups = [f"SUM({reference(group)})" for group in spec.group_members]
        st.code("\n".join([*map(reference, spec.names), *groups]), language=None)


def parsed(outcome: SavedOutcome) -> Formula | None:
    """Its formula, or None after pointing at the mistake. The text stays saved, to be mended."""
    try:
        return parse(outcome.formula, state.spec())
    except NortaError as error:
        if isinstance(error, FormulaError) and error.formula:
            st.error(f"The formula has a mistake at character {error.start + 1}.")
            st.code(f"{error.pointer()}\n{error.cause}", language=None, wrap_lines=True)
        else:
            show_error(error)
        return None
