"""Buttons that hand over files. Each file is made only when its button is pressed."""

import io
from functools import partial

import streamlit as st

from norta_core.files import python_snippet, write_samples
from norta_core.files.samples import SPEC_FILE
from norta_core.files.tables.xlsx_out import SHEET_ROWS, sheets_for
from norta_core.limits import DOWNLOAD_VALUES
from norta_core.model import Model, NortaModel
from norta_core.spec_format import to_json
from norta_core.workspace import Workspace
from pages.components.session import state

_FORMATS = {
    "csv": ("CSV", "text/csv"),
    "parquet": ("Parquet", "application/vnd.apache.parquet"),
    "xlsx": ("Excel", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}


def workspace_download(workspace: Workspace, label: str = "Download the spec file") -> None:
    st.download_button(
        label,
        lambda: to_json(workspace.to_dict()).encode(),
        SPEC_FILE,
        "application/json",
        on_click="ignore",
    )


def sample_downloads(workspace: Workspace, model: Model, n: int, seed: int, design: str) -> None:
    """The rows of ``model.sample(n, seed, design)`` as files, and the Python that draws them."""

    def made(kind: str) -> bytes:
        file = io.BytesIO()
        write_samples(file, model, n, seed=seed, design=design, format=kind, workspace=workspace)
        return file.getvalue()

    # An error while a file is made shows only as a bare failure, so limits are checked first.
    most = DOWNLOAD_VALUES // model.spec.d
    with st.container():
        with st.container(horizontal=True, vertical_alignment="center"):
            for kind, (title, mime) in _FORMATS.items():
                st.download_button(
                    f"Download {title}",
                    partial(made, kind),
                    f"norta-samples.{kind}",
                    mime,
                    on_click="ignore",
                    type="primary" if kind == "csv" else "secondary",
                    disabled=n > most,
                )
            st.caption("The Excel workbook also holds the spec, seed, method and correlations.")
        if n > most:
            st.warning(
                f"A download holds at most {DOWNLOAD_VALUES:,} values: {most:,} rows of this spec. "
                "Ask for fewer, or save the spec file and let this command write any number:\n\n"
                f"`norta sample {SPEC_FILE} -n {n} --seed {seed} --design {design} -o samples.csv`"
            )
            workspace_download(workspace, "Save the spec file")
        elif n >= SHEET_ROWS:
            st.caption(
                f"An Excel sheet holds {SHEET_ROWS - 1:,} rows below its header, so the workbook "
                f"spreads these over {len(list(sheets_for('', n)))} sheets."
            )
    with st.expander("The same samples from Python"):
        _snippet(workspace, model, n, seed, design)


def _snippet(workspace: Workspace, model: Model, n: int, seed: int, design: str) -> None:
    settings = workspace, n, seed, design
    code = state.remember("snippet", settings, lambda: python_snippet(*settings))
    st.code(code, "python")
    if code.startswith("from norta_core import load_workspace"):
        st.caption("This spec is too long to print, so the code reads it from its file.")
        workspace_download(workspace)
    if isinstance(model, NortaModel) and model.repair and not model.repair.report.converged:
        st.caption(
            "The repair stopped early here. Python gives it no time limit, so its rows may differ "
            "slightly."
        )
