"""What the browser is told about the matrix: its numbers, marks and labels, and an entry's room."""

import base64
import hashlib
import json
from enum import IntEnum
from typing import Any

import numpy as np

from norta_core._support.matrices import Mask, upper
from norta_core._support.tolerances import SHOWN_EIGENVALUE_TOLERANCE
from norta_core._support.wording import decimals
from norta_core.spec import Spec
from norta_core.targets import Conflict, entry_range
from pages.components.specify.draft import Draft
from pages.components.ui.names import short_names

LABEL_LENGTHS = (56, 34, 22, 12)  # The browser takes the longest that it has room for.
EIGENVALUES_SHOWN = 12
# In a conflict among many variables, marking every entry would point at nothing.
MAX_CONFLICT_MARKS = 15


class Mark(IntEnum):
    """What is the matter with a pair. A later one hides an earlier."""

    NONE = 0
    UNAPPLIED = 1
    CONFLICT = 2
    RANGE = 3
    UNREADABLE = 4


def layout_of(draft: Draft) -> str:
    """Changes whenever a position may come to mean another variable."""
    return hashlib.sha256(json.dumps(draft.names).encode()).hexdigest()[:16]


def variables_view(draft: Draft) -> dict[str, Any]:
    names = draft.names
    if len(set(names)) < len(names):  # An unfinished edit may repeat a name.
        names = [f"{position}. {name}" for position, name in enumerate(names, start=1)]
    return {
        "layout": layout_of(draft),
        "names": draft.names,
        "groups": draft.groups,
        "labels": [short_names(names, length) for length in LABEL_LENGTHS],
    }


def cells_view(draft: Draft, conflict: Conflict | None) -> dict[str, Any]:
    """Each pair's number and mark, along the rows of the upper triangle."""
    d = len(draft.variables)
    marks = np.where(_differs_from_the_model(draft), Mark.UNAPPLIED, Mark.NONE)
    if conflict is not None and not draft.problems:
        if conflict.cause == "range":
            mark, pairs = Mark.RANGE, conflict.pairs
        else:
            mark, pairs = Mark.CONFLICT, conflict.pairs[:MAX_CONFLICT_MARKS]
        marks[tuple(np.transpose(pairs))] = mark
    unreadable = {}
    for (i, j), text in draft.unreadable_cells().items():
        marks[i, j] = Mark.UNREADABLE
        unreadable[i * d - i * (i + 1) // 2 + (j - i - 1)] = text
    return {
        "values": base64.b64encode(upper(draft.matrix).astype("<f8").tobytes()).decode(),
        "marks": (upper(marks) + ord("0")).astype(np.uint8).tobytes().decode(),
        "unreadable": unreadable,
        "unfinished": bool(draft.problems),
    }


def _differs_from_the_model(draft: Draft) -> Mask:
    moved = draft.moved()
    before, now = list(moved), list(moved.values())
    in_model = np.full(draft.matrix.shape, np.nan)
    in_model[np.ix_(now, now)] = draft.source.correlation[np.ix_(before, before)]
    return draft.matrix != in_model


def room_view(spec: Spec, i: int, j: int) -> dict[str, Any]:
    room = entry_range(spec, i, j)
    view: dict[str, Any] = {"cell": [i, j]}
    for name, interval in (("pair", room.pair), ("valid", room.valid), ("norta", room.norta)):
        view[name] = None
        if interval is not None:
            low, high = interval
            view[name] = {"low": low, "high": high, "text": f"{decimals(low)} to {decimals(high)}"}
    return view


def spectrum_view(spec: Spec) -> dict[str, Any] | None:
    """The smallest eigenvalues of Λ_Z, or None if a pair out of range leaves it undefined."""
    if len(spec.matching.beyond_bounds):
        return None
    eigenvalues, _ = spec.matching.spectrum
    return {
        "values": eigenvalues[:EIGENVALUES_SHOWN].tolist(),
        "smallest": decimals(eigenvalues[0], 4),
        "tolerance": SHOWN_EIGENVALUE_TOLERANCE,
    }
