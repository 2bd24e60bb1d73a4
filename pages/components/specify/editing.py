"""The session's draft, and how an edit to it reaches the workspace."""

import json
from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from norta_core.errors import NortaError
from pages.components.session import state
from pages.components.specify.draft import Draft
from pages.components.specify.draft_record import draft_from_record, record_of

T = TypeVar("T")


def draft() -> Draft:
    """The draft of the current spec; made anew when Undo or another page has changed the spec."""
    kept = st.session_state.get("draft")
    if kept is None or kept.source != state.spec():
        fresh = st.session_state["draft"] = Draft(state.spec())
        if kept is not None:
            fresh.selected = min(kept.selected, len(fresh.variables) - 1)
    return st.session_state["draft"]


def unfinished() -> bool:
    return "draft" in st.session_state and bool(draft().problems)


def unfinished_record() -> str | None:
    """The unfinished edits as text that `resume` takes, or None if there are none."""
    return json.dumps(record_of(draft())) if unfinished() else None


def resume(record: str) -> None:
    """Take up the unfinished edits that an earlier session made to the current spec."""
    st.session_state["draft"] = draft_from_record(state.spec(), json.loads(record))


def discard() -> None:
    st.session_state.pop("draft", None)


def undo() -> None:
    """Take back the last edit, whether it reached the spec or is still unfinished."""
    if not unfinished():
        state.undo()
        return
    *older, last = draft().earlier or [Draft(state.spec())]
    last.earlier, st.session_state["draft"] = older, last


def apply(change: Callable[[Draft], T]) -> T:
    """Apply `change`. If the draft is then a valid spec, that becomes the current one."""
    current = draft()
    before = current.snapshot()
    result = change(current)
    if spec := current.to_spec():
        state.set_workspace(state.with_spec(spec, current.moved()))
        current.accept(state.spec())
    else:
        current.earlier = [*current.earlier, before][-state.UNDO_DEPTH :]
    return result


def edit(change: Callable[[Draft], object]) -> None:
    """`apply` for a widget's callback, where a refusal must wait to be shown on the page."""
    try:
        apply(change)
    except NortaError as error:
        st.session_state["refused edit"] = str(error)


def on_widget(key: str, change: Callable[[Draft, str], object]) -> Callable[[], None]:
    """A callback that hands the widget's new value to `change`."""
    return lambda: edit(lambda current: change(current, st.session_state[key]))
