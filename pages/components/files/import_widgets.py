"""What the imports share: how to read a table, what to remark, and the button that applies it."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from norta_core._support.wording import plural
from norta_core.errors import NortaError
from norta_core.files.tables.xlsx_in import is_workbook, sheet_names
from norta_core.limits import DASHBOARD
from norta_core.workspace import Workspace
from pages.components.session import state
from pages.components.shell import navigation
from pages.components.ui.text import markdown_text, show_error

_ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western European",
    "mac_roman": "Western European (Mac)",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "big5": "Chinese, traditional",
    "cp949": "Korean",
}
_DECIMALS = {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}
_NOTES_IN_VIEW = 8


def reading_options(key: str, content: bytes, identity: object) -> dict[str, Any]:
    """Keywords for a reader. They start afresh with each file, which `identity` tells apart."""
    options: dict[str, Any] = {}

    def choice(name: str, label: str, titles: dict[str, str]) -> None:
        options[name] = st.selectbox(
            label,
            [None, *titles],
            format_func=lambda value: "Automatic" if value is None else titles[value],
            key=f"{key}-{name}-{identity}",
        )

    with st.expander("How to read it"), st.container(horizontal=True):
        if is_workbook(content):
            sheets = state.remember(f"{key} sheets", identity, lambda: _sheets(content))
            choice("sheet", "Sheet", dict(zip(sheets, sheets, strict=True)))
        else:
            choice("encoding", "Encoding", _ENCODINGS)
        choice("decimal", "Decimal mark", _DECIMALS)
    return options


def _sheets(content: bytes) -> list[str]:
    try:
        return sheet_names(content, DASHBOARD)
    except NortaError:
        return []  # Reading it will say what is wrong.


def show_notes(notes: Sequence[str]) -> None:
    lines = [f"- {markdown_text(note)}" for note in notes]
    in_view, folded_away = lines[:_NOTES_IN_VIEW], lines[_NOTES_IN_VIEW:]
    with st.container():
        if in_view:
            st.info("\n".join(in_view))
        if folded_away:
            st.expander(plural(len(folded_away), "more note")).markdown("\n".join(folded_away))


def apply_button(label: str, workspace: Workspace) -> None:
    """Makes `workspace` the current one when pressed, and says so while it is."""

    def apply() -> None:
        try:
            state.set_workspace(workspace)
        except NortaError as error:
            st.session_state[f"refused {label}"] = str(error)

    in_use = workspace == state.workspace()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(label, type="primary", on_click=apply, disabled=in_use)
        if in_use:
            st.markdown("✓ In use.", width="content")
            navigation.link("specify", "Specify")
            navigation.link("sample", "Sample")
        if refusal := st.session_state.pop(f"refused {label}", None):
            show_error(refusal)
