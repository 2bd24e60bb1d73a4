"""The chosen repair: picking it, the pairs that it changes, and taking its result away."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import streamlit as st

from norta_core._support.matrices import Array, smallest_eigenvalue
from norta_core._support.wording import decimals, number, plural
from norta_core.comparison import Comparison, RepairOutcome
from norta_core.files import matrix_csv
from norta_core.files.tables.csv_out import csv_bytes
from norta_core.repair import METHODS, REPAIRS, round_matrix
from norta_core.repair.rounding import NEARLY_SINGULAR
from norta_core.spec import Spec
from norta_core.targets.adopting import adopt_achieved
from norta_core.workspace import Workspace
from pages.components.repair.record import record_csv, rules_in_words
from pages.components.session import jobs, state
from pages.components.shell import navigation
from pages.components.ui.pair_table import pair_table
from pages.components.ui.text import markdown_text, show_note, show_warning

MAX_ROWS = 500
ALL_DIGITS = "All digits"
ROUNDINGS = {ALL_DIGITS: None} | {f"{places} decimals": places for places in (2, 3, 4, 6)}


class Adoption(NamedTuple):
    before: Spec
    after: Spec


def show_advice(workspace: Workspace, comparison: Comparison) -> None:
    text, button = st.columns([5, 1], vertical_alignment="center")
    with text:
        show_note(comparison.advice)
    followed = workspace.method == comparison.recommended
    button.button(
        "This is your choice" if followed else "Follow this advice",
        key="follow-advice",
        type="primary",
        disabled=followed,
        on_click=partial(state.choose, method=comparison.recommended),
    )


def show_choice(workspace: Workspace, comparison: Comparison) -> None:
    method = workspace.method
    st.session_state["repair method"] = method if method in METHODS else None
    st.pills(
        "The repair that Sample uses",
        METHODS,
        format_func=lambda name: REPAIRS[name].title,
        key="repair method",
        on_change=lambda: state.choose(method=st.session_state["repair method"] or method),
    )
    if method not in METHODS:
        show_note("Sample is set to use a model beyond NORTA. Pick a repair to use that instead.")
    elif method not in comparison.outcomes:
        why = comparison.refusals.get(method, "It was not computed.")
        show_warning(f"The chosen repair has no result. {why}")
    else:
        outcome = comparison.outcomes[method]
        _show_changes(workspace, outcome)
        _show_actions(workspace, outcome)


def _show_changes(workspace: Workspace, outcome: RepairOutcome) -> None:
    spec, changed = workspace.spec, outcome.changed_pairs
    with st.container():
        if not outcome.report.converged:
            show_warning(
                "This repair stopped early. Its matrix is valid but may not be the closest, and "
                "Sample, which allows it more time, may use a closer one."
            )
    all_pairs = spec.d * (spec.d - 1) // 2
    summary = f"It changes **{len(changed):,} of {plural(all_pairs, 'pair')}**"
    summary += f", by up to **{number(outcome.achieved_error.linf)}**."
    if len(changed) > MAX_ROWS:
        summary += f" These are the {MAX_ROWS} largest changes, and the record has them all."
    st.markdown(f"{summary} The *result* is the correlation that the samples will have.")
    pair_table(
        spec.names,
        changed[:MAX_ROWS].tolist(),
        {
            "Target": spec.correlation,
            "Result": outcome.achieved,
            "Change": outcome.achieved - spec.correlation,
        },
        {"Rule": rules_in_words(workspace)} if workspace.rules else {},
        key="changed-pairs",
    )


def _show_actions(workspace: Workspace, outcome: RepairOutcome) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Adopt achieved as the target",
            on_click=_adopt,
            args=(workspace, outcome),
            help="The changed pairs get their results, to about four decimals, and the others "
            "stay as you typed them. NORTA then works. Undo takes it back.",
        )
        st.download_button(
            "Download a record for a reviewer",
            lambda: csv_bytes(record_csv(workspace, outcome)),
            f"repair-record-{workspace.method}.csv",
            "text/csv",
            on_click="ignore",
            help="Each pair's target, result, change and rule, with the method.",
        )
        navigation.link("sample", "Draw samples")


def _adopt(workspace: Workspace, outcome: RepairOutcome) -> None:
    adopted = adopt_achieved(workspace.spec, outcome.sigma_z, workspace.min_eigenvalue)
    state.set_spec(adopted)
    st.session_state["adoption"] = Adoption(workspace.spec, adopted)


def last_adoption(spec: Spec) -> Adoption | None:
    """The adoption that made this spec, if one did."""
    adoption = st.session_state.get("adoption")
    if adoption and adoption.after != spec:
        del st.session_state["adoption"]  # Its specs may hold data that the user has left behind.
        return None
    return adoption


def show_matrix_downloads(workspace: Workspace, outcome: RepairOutcome) -> None:
    st.subheader("Take the matrix to another program", anchor=False)
    rounding = st.segmented_control(
        "Digits", ROUNDINGS, default=ALL_DIGITS, required=True, key="repair rounding"
    )
    places = ROUNDINGS[rounding or ALL_DIGITS]
    if places is None:
        matrices = outcome.achieved, outcome.sigma_z
        if outcome.eigenvalues[0] < NEARLY_SINGULAR:
            st.markdown(
                "The repaired normal correlations are *singular*: their smallest eigenvalue is 0. "
                "A program that needs a Cholesky factor will usually refuse them, and rounding "
                "them yourself can make them invalid. Choose decimals here to avoid both."
            )
    else:
        rounded = jobs.result(
            "rounding", (outcome, places), lambda: _rounded(workspace, outcome, places), "Rounding…"
        )
        if rounded is None:
            return
        matrices = rounded
        moved = max(
            np.abs(rounded[0] - outcome.achieved).max(), np.abs(rounded[1] - outcome.sigma_z).max()
        )
        st.markdown(
            markdown_text(
                f"Both matrices have {places} decimals and are positive definite (smallest "
                f"eigenvalue {number(min(map(smallest_eigenvalue, rounded)), 2)}). For that, no "
                f"entry moved by more than {decimals(moved, places + 1)}."
            )
        )
    with st.container(horizontal=True):
        for kind, matrix in zip(("achieved", "normal"), matrices, strict=True):
            st.download_button(
                f"Download {kind} correlations",
                partial(_matrix_file, matrix, workspace.spec.names),
                f"{kind}-{workspace.method}.csv",
                "text/csv",
                on_click="ignore",
            )


def _rounded(workspace: Workspace, outcome: RepairOutcome, places: int) -> tuple[Array, Array]:
    spec, fixed = workspace.spec, workspace.repair_options().get("fixed")
    achieved = round_matrix(outcome.achieved, places, original=spec.correlation, fixed=fixed)
    normal = round_matrix(
        outcome.sigma_z,
        places,
        original=spec.matching.lambda_z,
        fixed=fixed,
        min_eigenvalue=workspace.min_eigenvalue,
    )
    return achieved, normal


def _matrix_file(matrix: Array, names: Sequence[str]) -> bytes:
    return csv_bytes(matrix_csv(matrix, names))
