"""One user's workspace, its history, and results worth keeping between reruns."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from norta_core.examples.gallery import example_workspace, has_example_outcomes
from norta_core.limits import DASHBOARD
from norta_core.spec import Spec
from norta_core.workspace import Workspace

T = TypeVar("T")
UNDO_DEPTH = 30


@dataclass
class _History:
    present: Workspace
    past: deque[Workspace] = field(default_factory=lambda: deque(maxlen=UNDO_DEPTH))
    future: list[Workspace] = field(default_factory=list)


@dataclass(frozen=True)
class _Remembered:
    key: object
    value: Any


def _history() -> _History:
    if "history" not in st.session_state:
        st.session_state["history"] = _History(example_workspace("project-cost"))
    return st.session_state["history"]


def workspace() -> Workspace:
    return _history().present


def spec() -> Spec:
    return workspace().spec


def _check_usable(new: Workspace) -> None:
    DASHBOARD.check_variables(new.spec.d)
    new.spec.matcher  # noqa: B018 - A marginal that cannot be matched is refused here.


def start_from(first: Workspace) -> None:
    """Begin the session with work that the user brought, so that Undo leads no further back."""
    _check_usable(first)
    st.session_state["history"] = _History(first)


def set_workspace(new: Workspace) -> None:
    """Make `new` current, as one step that Undo takes back."""
    _check_usable(new)
    history = _history()
    if new != history.present:
        history.past.append(history.present)
        history.present, history.future = new, []


def with_spec(new: Spec, moved: Mapping[int, int] | None = None) -> Workspace:
    """The current choices for another spec, as `Workspace.with_spec` gives them.

    An example's outcomes stay only with its own variables. On a user's they would fail, or leave
    some out of the total.
    """
    current = workspace()
    if has_example_outcomes(current) and set(new.names) != set(current.spec.names):
        current = current.replace(outcomes=())
    return current.with_spec(new, moved)


def set_spec(new: Spec) -> None:
    """Change the spec. The chosen method stays, and locks and weights follow the names."""
    set_workspace(with_spec(new))


def choose(**changes: object) -> None:
    """Change some of the workspace's choices, such as its method or its rules."""
    set_workspace(workspace().replace(**changes))


def merge_last_two_steps() -> None:
    """Let one Undo take back the last two changes, as for the values that a drag passes."""
    _history().past.pop()


def can_undo() -> bool:
    return bool(_history().past)


def can_redo() -> bool:
    return bool(_history().future)


def undo() -> None:
    history = _history()
    if history.past:
        history.future.append(history.present)
        history.present = history.past.pop()


def redo() -> None:
    history = _history()
    if history.future:
        history.past.append(history.present)
        history.present = history.future.pop()


def remember(slot: str, key: object, compute: Callable[[], T]) -> T:
    """`compute()`, kept until `key` changes. One value a slot, so a user's memory stays bounded."""
    kept = st.session_state.setdefault("remembered", {})
    if slot not in kept or kept[slot].key != key:
        kept[slot] = _Remembered(key, compute())
    return kept[slot].value
