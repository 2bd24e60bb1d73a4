"""The browser keeps the work, so that it outlives a reload, a lost connection and the server.

A workspace that fits in a link stands in the address, after "#". A longer one goes to the browser's
own database, and the address names it. Unfinished edits on Specify stay with the tab. Every new
session asks the browser for its work before it draws a page. The browser's half is keeper.js.
"""

import json
import uuid
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import streamlit as st

from norta_core.errors import NortaError
from norta_core.files import decode_link, load_workspace
from norta_core.files.links import LINK_PARAMETER
from norta_core.limits import DASHBOARD, LIBRARY
from norta_core.workspace import Workspace
from pages.components.session import state
from pages.components.shell.links import current_link
from pages.components.specify import editing
from pages.components.ui.text import show_error, show_warning

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_KEY = "keeper"
# Written out as a spec, a data set can be longer than the file that it came from.
_OWN_WORK = replace(DASHBOARD, file_bytes=LIBRARY.file_bytes)
# An update up to this long goes out with every run, in case a run is cut short. A longer one goes
# out once, and the browser asks again if it missed it.
_REPEATED_CHARACTERS = 100_000

_NOT_IN_THIS_BROWSER = (
    "This address names a long spec that is kept in another browser, or was cleared from this "
    "one, so the spec shown is not its spec. Open its spec file on Import and save."
)
_CANNOT_STORE = (
    "This spec is too long for the address bar, and the browser refused to store it, so a reload "
    "would lose it. Download the spec file on Import and save."
)


@dataclass
class StoredCopy:
    """What the browser holds of a long workspace. It is sent in parts, and only those that change.

    The first part is the spec file without its variables, and each other part is one variable.
    """

    workspace: Workspace | None = None
    parts: list[Any] = field(default_factory=list)
    revision: str = ""
    changes: dict[str, Any] = field(default_factory=dict)

    def update(self, workspace: Workspace) -> dict[str, Any]:
        """The message that brings the browser's copy up to `workspace`."""
        if workspace is not self.workspace:
            document = workspace.to_dict()
            variables = document.pop("variables")
            parts = [document, *variables]
            texts = {
                position: json.dumps(part, separators=(",", ":"))
                for position, part in enumerate(parts)
                if position >= len(self.parts) or part != self.parts[position]
            }
            self.changes = {"base": self.revision, "count": len(parts), "texts": texts}
            self.workspace, self.parts, self.revision = workspace, parts, uuid.uuid4().hex
        message = {"revision": self.revision, **self.changes}
        if sum(map(len, self.changes.get("texts", {}).values())) > _REPEATED_CHARACTERS:
            self.changes = {}
        return message


def workspace_from_parts(texts: list[str]) -> Workspace:
    """The workspace whose parts a `StoredCopy` sent."""
    rest, *variables = texts
    document = f'{{"variables":[{",".join(variables)}],{rest.removeprefix("{")}'
    return load_workspace(document.encode(), limits=_OWN_WORK)


@dataclass
class _Keeper:
    started: bool = False  # The session has the browser's work, or knows that there is none.
    questions: int = 0
    offered: dict[str, Any] | None = None  # Work from the browser that is yet to be opened.
    has_work: bool = False  # The address stays plain until there is something to keep.
    refusal: tuple[str, Workspace] | None = None  # Shown until that workspace changes.
    cannot_store: bool = False
    stored: StoredCopy = field(default_factory=StoredCopy)


def _keeper() -> _Keeper:
    return st.session_state.setdefault("kept work", _Keeper())


def keep_work() -> bool:
    """Call once in every run, before anything reads the workspace.

    Returns False while a new session waits for the browser's answer, which starts another run.
    """
    keeper = _keeper()
    if not keeper.started and keeper.offered is None:
        if st.context.url:
            keeper.questions += 1
            _tell_browser({"question": keeper.questions})
            return False
        keeper.offered = {}  # This client is no browser, and would never answer.
    if keeper.offered is not None:
        _open_offered(keeper, keeper.offered)
        keeper.started, keeper.offered = True, None
    unfinished_edits = editing.unfinished_record()
    keeper.has_work |= state.can_undo() or unfinished_edits is not None
    _tell_browser({**_work_to_keep(keeper), "draft": unfinished_edits})
    if LINK_PARAMETER in st.query_params:
        del st.query_params[LINK_PARAMETER]
    _show_notices(keeper)
    return True


def _open_offered(keeper: _Keeper, offered: dict[str, Any]) -> None:
    link = offered.get("link") or st.query_params.get(LINK_PARAMETER)
    if offered.get("lost"):
        keeper.refusal = _NOT_IN_THIS_BROWSER, state.workspace()
        return
    if not link and not offered.get("parts"):
        return
    try:
        if offered.get("parts"):
            workspace = workspace_from_parts(offered["parts"])
        else:
            workspace = decode_link(str(link), limits=DASHBOARD)
        if keeper.started:
            state.set_workspace(workspace)
        else:
            state.start_from(workspace)
    except NortaError as error:
        message = f"This link could not be opened, so the spec shown is not its spec. {error}"
        keeper.refusal = message, state.workspace()
        return
    keeper.has_work = True
    if offered.get("draft"):
        try:
            editing.resume(offered["draft"])
        except NortaError as error:
            keeper.refusal = str(error), state.workspace()


def _work_to_keep(keeper: _Keeper) -> dict[str, Any]:
    if not keeper.has_work:
        return {}
    link = current_link()
    if link is None:
        return keeper.stored.update(state.workspace())
    keeper.stored, keeper.cannot_store = StoredCopy(), False
    return {"link": link}


def _tell_browser(data: dict[str, Any]) -> None:
    component = st.components.v2.component("keeper", js=_SCRIPT, isolate_styles=False)
    component(key=_KEY, data=data, on_message_change=_hear_browser)


def _hear_browser() -> None:
    keeper, message = _keeper(), st.session_state[_KEY].get("message") or {}
    kind = message.get("kind")
    if kind == "pasted" or (kind == "answer" and not keeper.started):
        keeper.offered = message
    elif kind == "missed":
        keeper.stored = StoredCopy()
    elif kind == "storage":
        keeper.cannot_store = not message["works"]


def _show_notices(keeper: _Keeper) -> None:
    if keeper.refusal and keeper.refusal[1] == state.workspace():
        show_error(keeper.refusal[0])
        st.button("Dismiss", on_click=setattr, args=(keeper, "refusal", None))
    else:
        keeper.refusal = None
    if keeper.cannot_store:
        show_warning(_CANNOT_STORE)
