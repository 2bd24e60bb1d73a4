"""The rows that Sample and Outcome look at, drawn once for both."""

from dataclasses import dataclass

import numpy as np

from norta_core._support.matrices import Array
from norta_core.limits import DOWNLOAD_VALUES
from norta_core.model import Model
from norta_core.sampling.checks import checked_rows, matched_tail_note
from norta_core.sampling.summary import keeping_first
from norta_core.workspace import Workspace
from pages.components.session import jobs


@dataclass(frozen=True, eq=False)
class Drawn:
    """The first rows of the download, or all if they are few enough, and any caveats on them."""

    rows: Array
    caveats: tuple[str, ...]


def drawn_rows(model: Model, workspace: Workspace) -> Drawn | None:
    """None while they are being drawn, which the page then shows."""
    sampling = workspace.rows, workspace.seed, workspace.design
    return jobs.result("rows", (model, sampling), lambda: _draw(model, *sampling), "Sampling…")


def _draw(model: Model, n: int, seed: int, design: str) -> Drawn:
    rows = np.empty((checked_rows(n, model.spec.d), model.spec.d))
    caveats: list[str] = []
    # Only the last block of matched rows tells whether they all have the target.
    needed = n if design == "matched" and n * model.spec.d <= DOWNLOAD_VALUES else len(rows)
    for block in keeping_first(model.blocks(n, seed, design, report=caveats.append), rows):
        needed -= len(block)
        if needed <= 0:
            break
    if design == "matched" and len(rows) == n and getattr(model, "repair", None):
        latin = np.concatenate(list(model.blocks(n, seed, "lhs", report=lambda bias: None)))
        if note := matched_tail_note(rows, latin):
            caveats.append(note)
    return Drawn(rows, tuple(caveats))
