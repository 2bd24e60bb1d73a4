"""The matrix editor: applying what the browser asks for, and telling it the result.

The browser numbers its requests, and repeats each until its number is confirmed here.
"""

import uuid
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from norta_core._support.arguments import brief
from norta_core.errors import NortaError
from norta_core.workspace import Workspace
from pages.components.diagnose.mending import current_conflict
from pages.components.matrix import view
from pages.components.matrix.edits import fill_cells, paste
from pages.components.session import state
from pages.components.shell import verdict
from pages.components.specify import editing
from pages.components.specify.draft import Draft
from pages.components.ui import style
from pages.components.ui.browser_code import mount

KEY = "matrix"
_MODULE = Path(__file__).with_name("browser") / "editor.js"
_EDITS = {"fill": fill_cells, "paste": paste}


@dataclass(frozen=True)
class _Notice:
    """What came of the last request. It is shown until the workspace changes."""

    text: str = ""
    refused: bool = False
    workspace: Workspace | None = None


@dataclass
class _Conversation:
    session: str = field(default_factory=lambda: uuid.uuid4().hex)
    client: int | None = None
    confirmed: int = 0
    selected: tuple[int, int] = (0, 1)
    notice: _Notice = _Notice()
    gesture: tuple[str, Workspace] | None = None  # The drag under way, and what it last gave.


def _conversation() -> _Conversation:
    return st.session_state.setdefault("matrix conversation", _Conversation())


def matrix_editor(draft: Draft) -> None:
    """Draw the grid, with the selected entry's room and the verdict beside it."""
    talk, spec = _conversation(), state.spec()
    outline = draft.names, draft.groups
    notice = talk.notice if talk.notice.workspace is state.workspace() else _Notice()
    look = verdict.look(verdict.current(), busy=verdict.searching())
    data = {
        "session": talk.session,
        "client": talk.client,
        "confirmed": talk.confirmed,
        "notice": {"text": notice.text, "refused": notice.refused},
        "colours": [style.DIVERGING[0][1], style.DIVERGING[-1][1]],
        "variables": state.remember("matrix labels", outline, lambda: view.variables_view(draft)),
        **view.cells_view(draft, current_conflict()),
        "room": _room(draft, *talk.selected),
        "spectrum": view.spectrum_view(spec),
        "verdict": {"mark": look.mark, "title": look.title, "colour": look.colour},
    }
    mount(_MODULE, key=KEY, data=data, on_message=_receive)


def _room(draft: Draft, i: int, j: int) -> dict[str, Any] | None:
    spec = state.spec()
    if draft.problems or i == j or j >= spec.d:
        return None
    return state.remember("entry room", (spec, i, j), lambda: view.room_view(spec, i, j))


def _receive() -> None:
    talk, message = _conversation(), st.session_state[KEY].get("message")
    if not message or message["session"] != talk.session:
        return  # It was meant for a session that has ended, and may have been applied there.
    if message["client"] != talk.client:
        talk.client, talk.confirmed = message["client"], 0
    row, column = message["selected"]
    talk.selected = min(row, column), max(row, column)
    for request in message["requests"]:
        if request["number"] <= talk.confirmed:
            continue
        try:
            text, refused = _apply(request, talk), False
        except NortaError as error:
            text, refused = str(error), True
        talk.confirmed = request["number"]
        talk.notice = _Notice(text, refused, state.workspace())


def _apply(request: dict[str, Any], talk: _Conversation) -> str:
    if request["kind"] == "undo":
        editing.undo()
        return ""
    if request["kind"] == "redo":
        if not editing.unfinished():
            state.redo()
        return ""
    if request["layout"] != view.layout_of(editing.draft()):
        raise NortaError(
            f"The variables changed while {brief(request['text'])} was on its way, so it was not "
            "entered. Please enter it again."
        )
    change, before = _EDITS[request["kind"]], state.workspace()
    note = editing.apply(
        lambda draft: change(draft, request["rows"], request["columns"], request["text"])
    )
    gesture = request.get("gesture")
    if state.workspace() is not before:
        if gesture and talk.gesture == (gesture, before):
            state.merge_last_two_steps()
        talk.gesture = (gesture, state.workspace()) if gesture else None
    return note
