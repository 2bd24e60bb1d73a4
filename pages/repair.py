"""Repair: which method to choose, what it changes, all methods side by side, and their rules."""

import streamlit as st

from norta_core.comparison import Comparison, comparison_steps
from norta_core.fitting import beyond_bounds_reason
from norta_core.workspace import Workspace
from pages.components.repair.chosen import show_advice, show_choice, show_matrix_downloads
from pages.components.repair.no_repair import show_no_repair
from pages.components.repair.rules import show_rules
from pages.components.repair.table import comparison_table
from pages.components.repair.views import eigenvalues, side_by_side
from pages.components.session import jobs, state
from pages.components.shell import navigation
from pages.components.ui.text import show_error, show_note, show_warning

SECONDS_A_METHOD = 10


def compared(workspace: Workspace) -> Comparison | None:
    """The comparison, or None while it runs or if the constraints conflict."""
    spec, options = workspace.spec, workspace.repair_options
    job = jobs.start(
        "comparison",
        (spec, workspace.rules, workspace.max_change, workspace.min_eigenvalue),
        lambda: comparison_steps(spec, seconds=SECONDS_A_METHOD, **options()),
    )

    def waiting() -> None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(job.latest.progress if job.latest else 0.0, "Trying each repair…")
            st.button("Stop", on_click=job.stop)
        if job.latest:
            st.html(comparison_table(job.latest, workspace.method))

    if not job.wait(0.8):
        jobs.follow(job, waiting, was_running=True)
        return None
    if job.error:
        show_error(f"{job.error} Loosen or clear your rules below.")
        return None
    if job.stopped:
        st.button("Stopped. Start again", on_click=jobs.forget, args=("comparison",))
    return job.latest


navigation.begin(
    "Repair",
    r"When no normal variables can have the correlations $\Lambda_Z$ that your target needs, a "
    r"repair puts a valid matrix $\Sigma_Z$ in their place.",
)
workspace = state.workspace()
# Each part has its container, so that the rules keep their place while a comparison runs.
with st.container():
    if len(workspace.spec.matching.beyond_bounds):
        show_warning(
            f"{beyond_bounds_reason(workspace.spec)} No repair can mend that: each starts from "
            "the nearest attainable value."
        )
    if workspace.tail_df is not None:
        show_note(
            "This page compares repairs for NORTA itself. Sample is set to use the t copula, for "
            "which it repeats the chosen repair, so its results can differ."
        )
with st.container():
    comparison = compared(workspace)
with st.container():
    if comparison and comparison.recommended:
        show_advice(workspace, comparison)
        show_choice(workspace, comparison)
        st.subheader("All methods side by side", anchor=False)
        side_by_side(comparison, workspace.method)
    elif comparison:
        show_no_repair(comparison)
if workspace.spec.d > 1:
    if comparison and not comparison.recommended:
        with st.expander("Rules for a later repair of your spec"):
            show_rules(workspace)
    else:
        show_rules(workspace)
if comparison and comparison.recommended:
    if workspace.method in comparison.outcomes:
        show_matrix_downloads(workspace, comparison.outcomes[workspace.method])
    eigenvalues(comparison, workspace.method)
