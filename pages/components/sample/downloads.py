"""Buttons that hand over files. Each file is made only when its button is pressed."""

import io
from functools import partial

import streamlit as st

from norta_core.errors import NortaError
from norta_core.files import python_snippet, write_samples
from norta_core.files.samples import SPEC_FILE
from norta_core.files.tables.xlsx_out import SHEET_ROWS, sheets_for
from norta_core.limits import DOWNLOAD_VALUES
from norta_core.model import Model
from norta_core.outcomes.saved import outcomes_of, parse_all
from norta_core.spec_format import to_json
from norta_core.workspace import Workspace
from pages.components.session import state
from pages.components.ui.text import show_warning

FORMATS = {
    "csv": ("CSV", "text/csv"),
    "parquet": ("Parquet", "application/vnd.apache.parquet"),
    "xlsx": ("Excel", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}
_WORKBOOK_HELP = "The workbook also holds the spec, the seed, these checks and the outcomes."


def workspace_download(workspace: Workspace, label: str = "Download the spec file") -> None:
    st.download_button(
        label,
        lambda: to_json(workspace.to_dict()).encode(),
        SPEC_FILE,
        "application/json",
        on_click="ignore",
    )


def sample_downloads(workspace: Workspace, model: Model) -> None:
    """The workspace's rows as files, and the Python that draws them."""
    n, seed, design = workspace.rows, workspace.seed, workspace.design
    # An error while a file is made shows only as a bare failure, so limits are checked first.
    most_rows = DOWNLOAD_VALUES // model.spec.d
    with st.container():
        with st.container(horizontal=True, vertical_alignment="center"):
            buttons = st.container(horizontal=True, width="content")
            with_outcomes = st.checkbox(
                "Add the outcomes as columns",
                key="outcome columns",
                persist_state="session",
                help="The total of each row, or the formulas that you set on Outcome.",
            )
        with_outcomes = with_outcomes and _outcomes_can_be_computed(workspace)

        def made(kind: str) -> bytes:
            file = io.BytesIO()
            write_samples(
                file,
                model,
                n,
                seed=seed,
                design=design,
                format=kind,
                workspace=workspace,
                outcomes=with_outcomes,
            )
            return file.getvalue()

        for kind, (title, mime) in FORMATS.items():
            buttons.download_button(
                f"Download {title}",
                partial(made, kind),
                f"norta-samples.{kind}",
                mime,
                on_click="ignore",
                type="primary" if kind == "csv" else "secondary",
                disabled=n > most_rows,
                help=_WORKBOOK_HELP if kind == "xlsx" else None,
            )
        if n > most_rows:
            st.warning(
                f"A download holds at most {DOWNLOAD_VALUES:,} values: {most_rows:,} rows of this "
                "spec. Ask for fewer, or save the spec file and let this command write any number:"
                f"\n\n`norta sample {SPEC_FILE} -n {n} --seed {seed} --design {design} "
                "-o samples.csv`"
            )
            workspace_download(workspace, "Save the spec file")
        elif n >= SHEET_ROWS:
            st.caption(
                f"An Excel sheet holds {SHEET_ROWS - 1:,} rows below its header, so the workbook "
                f"spreads these over {len(list(sheets_for('', n)))} sheets."
            )
    with st.expander("The same samples from Python"):
        _snippet(workspace, model)


def _outcomes_can_be_computed(workspace: Workspace) -> bool:
    try:
        parse_all(outcomes_of(workspace), workspace.spec)
    except NortaError as error:
        show_warning(f"The downloads have no outcome columns. {error}")
        return False
    return True


def _snippet(workspace: Workspace, model: Model) -> None:
    write = partial(python_snippet, workspace, workspace.rows, workspace.seed, workspace.design)
    code = state.remember("snippet", workspace, write)
    st.code(code, "python")
    if code.startswith("from norta_core import load_workspace"):
        st.caption("This spec is too long to print, so the code reads it from its file.")
        workspace_download(workspace)
    repair = getattr(model, "repair", None)
    if repair and not repair.report.converged:
        st.caption(
            "The repair stopped early here. Python gives it no time limit, so its rows may differ "
            "slightly."
        )
