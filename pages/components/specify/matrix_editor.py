"""The symmetric matrix editor. Its cells are text, which Python reads, so nothing is misread."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from pages.components.specify import editing
from pages.components.specify.draft import Draft

Cells = dict[tuple[int, int], str]
_ROW_PIXELS = 33


@dataclass
class _Grid:
    """The browser lays its own record of typed cells over our data, for as long as a key lasts."""

    layout: object = None
    generation: int = 0
    typed: Cells = field(default_factory=dict)

    @property
    def key(self) -> str:
        return f"matrix-{self.generation}"


def matrix_editor(draft: Draft) -> None:
    grid = st.session_state.setdefault("matrix grid", _Grid())
    layout = [variable.uid for variable in draft.variables], draft.names
    # A new key costs the focus and the scroll position, so it is the last resort.
    if (
        layout != grid.layout
        or grid.key not in st.session_state
        or not all(draft.shows(i, j, text) for (i, j), text in grid.typed.items())
    ):
        grid.layout, grid.generation, grid.typed = layout, grid.generation + 1, {}
    d = len(draft.variables)
    columns: dict[str, Any] = {
        str(j): {"label": name, "width": 88 if d > 5 else 66, "alignment": "right"}
        for j, name in enumerate(draft.names)
    }
    st.data_editor(
        pd.DataFrame(draft.cell_texts(), index=draft.names, columns=list(columns), dtype=object),
        key=grid.key,
        column_config={
            "_index": {"label": "", "disabled": True, "width": 96 if d > 5 else 84},
            **columns,
        },
        height=_ROW_PIXELS * (min(d, 12) + 1) + 4,
        row_height=_ROW_PIXELS,
        placeholder="",
        on_change=lambda: _apply(grid),
    )


def _apply(grid: _Grid) -> None:
    rows = st.session_state[grid.key]["edited_rows"]
    typed = {(int(i), int(j)): text or "" for i, row in rows.items() for j, text in row.items()}
    if not typed.items() <= grid.typed.items():  # The browser also reports the edits it drops.
        editing.edit(lambda draft: apply_typed(draft, typed, grid.typed))
    grid.typed = typed


def apply_typed(draft: Draft, typed: Cells, before: Cells) -> None:
    """Apply the cells that changed. A pasted block may give both (i, j) and (j, i)."""
    fresh = {cell: text for cell, text in typed.items() if before.get(cell) != text}
    for (i, j), text in fresh.items():
        mirror = fresh.get((j, i), "") if i != j else ""
        if text.strip() or not mirror.strip():  # A pasted triangle leaves its mirror blank.
            draft.set_cell(i, j, text)
            if mirror.strip() and not draft.shows(i, j, mirror):
                draft.set_cell(i, j, f"{text} or {mirror}")
