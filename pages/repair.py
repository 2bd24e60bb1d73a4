"""Repair: every method on the current spec, the constraints on them, and the choice of one."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from norta_core._support.matrices import Array
from norta_core.comparison import Comparison, compare_repairs, comparison_steps
from norta_core.examples import EXAMPLES, example
from norta_core.files import matrix_csv
from norta_core.fitting import beyond_bounds_reason
from norta_core.repair import METHODS
from norta_core.workspace import Workspace
from pages.components.repair import rules as repair_rules
from pages.components.repair.table import comparison_table
from pages.components.repair.views import eigenvalues, side_by_side
from pages.components.session import jobs, state
from pages.components.shell import navigation
from pages.components.ui.text import markdown_text, show_error, show_note, show_warning

SECONDS_A_METHOD = 10
DEMONSTRATION = "expert"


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
        show_error(f"{job.error} Loosen or clear them below.")
        return None
    if job.stopped:
        st.button("Stopped. Start again", on_click=jobs.forget, args=("comparison",))
    return job.latest


def csv_file(matrix: Array, names: Sequence[str]) -> bytes:
    return matrix_csv(matrix, names).encode("utf-8-sig")  # Excel needs the mark to read UTF-8.


def choice(workspace: Workspace, comparison: Comparison) -> None:
    spec, method = workspace.spec, workspace.method
    st.subheader("Choose one", anchor=False)
    st.session_state["repair method"] = method if method in METHODS else None
    st.pills(
        "The repair that Sample uses",
        METHODS,
        key="repair method",
        on_change=lambda: state.choose(method=st.session_state["repair method"] or method),
    )
    if method not in comparison.outcomes:
        if method == "exact":
            show_note("Sample is set to use an exact model. Pick a repair to use that instead.")
        else:
            why = comparison.refusals.get(method, "It was not computed.")
            show_warning(f"The chosen repair has no result. {why}")
        return
    outcome = comparison.outcomes[method]
    if not outcome.report.converged:
        show_warning(
            f"The {method} repair stopped early. Its matrix is valid but may not be the closest, "
            "and Sample, which allows it more time, may use a closer one."
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        for label, name, matrix in (
            ("Download Σ_Z", "normal", outcome.sigma_z),
            ("Download achieved correlations", "achieved", outcome.achieved),
        ):
            st.download_button(
                label,
                partial(csv_file, matrix, spec.names),
                f"{name}-{method}.csv",
                "text/csv",
                on_click="ignore",
            )
        st.button(
            "Adopt achieved as the target",
            on_click=lambda: state.set_spec(spec.replace(correlation=outcome.achieved)),
            help="NORTA then hits the target exactly. Undo takes it back.",
        )
        navigation.link("sample", "Draw samples")


def constraints(workspace: Workspace, comparison: Comparison | None) -> None:
    st.subheader("Lock or weight entries", anchor=False)
    st.markdown("A **locked** pair keeps its target correlation, and the others give way.")
    left, right = st.columns(2, gap="medium")
    with left:
        repair_rules.pair_controls(workspace)
        repair_rules.overall_controls(workspace)
    with right:
        outcome = comparison.outcomes.get(workspace.method) if comparison else None
        repair_rules.pair_table(workspace, outcome.achieved if outcome else None)


@st.cache_resource(max_entries=1, show_spinner=False)
def demonstration() -> Comparison:
    return compare_repairs(example(DEMONSTRATION))


def no_repair(comparison: Comparison) -> None:
    spec = comparison.spec
    if len(spec.matching.beyond_bounds):
        show_note(comparison.advice)
        clipped = spec.replace(correlation=spec.matching.reachable)
        st.button("Adopt the clipped target", on_click=state.set_spec, args=(clipped,))
    else:
        st.success(markdown_text(comparison.advice))


def offer_examples() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        for name in (DEMONSTRATION, "li-hammond", "random-25"):
            st.button(
                f"Open: {EXAMPLES[name].title}",
                on_click=state.set_workspace,
                args=(Workspace(example(name)),),
            )
    st.markdown(f"**An example, not your spec: {EXAMPLES[DEMONSTRATION].title.lower()}.**")
    side_by_side(demonstration(), None)


navigation.begin(
    "Repair",
    "When no normal vector has the correlations **Λ_Z** that the target needs, a repair puts a "
    "valid matrix **Σ_Z** in its place.",
)
workspace = state.workspace()
with st.container():
    if len(workspace.spec.matching.beyond_bounds):
        show_warning(
            f"{beyond_bounds_reason(workspace.spec)} No repair can mend that: each starts from "
            "the nearest attainable value."
        )
with st.container():
    comparison = compared(workspace)
with st.container():
    if comparison and comparison.recommended:
        side_by_side(comparison, workspace.method)
        choice(workspace, comparison)
    elif comparison:
        no_repair(comparison)
        offer_examples()
if workspace.spec.d > 1:
    if comparison and not comparison.recommended:
        with st.expander("Constraints on repairs of your own spec"):
            constraints(workspace, comparison)
    else:
        constraints(workspace, comparison)
if comparison and comparison.recommended:
    eigenvalues(comparison, workspace.method)
