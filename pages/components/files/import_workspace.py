"""Saving the whole working state as a file, a workbook or a link, and opening a saved one."""

import io
from urllib.parse import urlsplit

import streamlit as st

from norta_core._support.wording import listed, plural
from norta_core.files import decode_link, matrix_csv, write_spec_workbook
from norta_core.files.links import LONGEST_LINK, is_link
from norta_core.files.specs import read_workspace
from norta_core.files.tables.csv_out import csv_bytes
from norta_core.files.tables.sources import decode
from norta_core.files.tables.xlsx_in import is_workbook
from norta_core.limits import DASHBOARD
from norta_core.marginals import Marginal
from norta_core.repair import REPAIRS
from norta_core.workspace import Workspace
from pages.components.files.import_widgets import apply_button, show_notes
from pages.components.files.spec_preview import spec_preview
from pages.components.sample.downloads import workspace_download
from pages.components.session import jobs, state
from pages.components.shell.links import current_link, share_address
from pages.components.ui import style

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def save_workspace() -> None:
    workspace = state.workspace()
    spec = workspace.spec
    st.markdown(f"The workbook, the spec file and the link hold the same: {_summary(workspace)}")
    if any(map(_holds_data, spec.marginals)):
        st.caption("They also hold the values behind each empirical marginal: share with care.")
    with st.container(horizontal=True):
        workbook_download(workspace, "Download the workbook")
        workspace_download(workspace)
        st.download_button(
            "Download the target as CSV",
            lambda: csv_bytes(matrix_csv(spec.correlation, spec.names)),
            "norta-target.csv",
            "text/csv",
            on_click="ignore",
        )
    link = current_link()
    if link is None:
        st.warning(
            f"This spec is too long for a link, which holds {LONGEST_LINK:,} characters. This "
            "browser keeps it for 30 days. Download the spec file to keep it longer or to share it."
        )
        return
    st.markdown("**Share link.** The address bar follows your edits too, so a reload keeps them.")
    address = share_address(link)
    st.code(address, language=None)
    if urlsplit(address).hostname in ("127.0.0.1", "localhost"):
        st.caption("This address is your own computer. On another, paste the link under Import.")


def workbook_download(workspace: Workspace, label: str) -> None:
    def workbook() -> bytes:
        file = io.BytesIO()
        write_spec_workbook(file, workspace)
        return file.getvalue()

    st.download_button(
        label,
        workbook,
        "norta-spec.xlsx",
        _XLSX,
        on_click="ignore",
        help="The current spec, one row for each variable. Edit it in Excel, and import it again.",
    )


def open_workspace(content: bytes, identity: object) -> None:
    found = jobs.result("spec file", identity, lambda: _read(content), "Reading…")
    if found is None:
        return
    workspace, notes = found
    show_notes(notes)
    st.markdown(f"It holds {_summary(workspace)}")
    apply_button("Open this spec", workspace)
    spec_preview(workspace.spec)


def _read(content: bytes) -> tuple[Workspace, list[str]]:
    if not is_workbook(content):
        text, _ = decode(content)
        if is_link(text):
            return decode_link(text, limits=DASHBOARD), []
    return read_workspace(content, DASHBOARD)


def _holds_data(variable: Marginal) -> bool:
    return variable.family == "empirical" or any(map(_holds_data, variable.parts))


def _summary(workspace: Workspace) -> str:
    spec, rules = workspace.spec, workspace.rules
    counts = {
        "locked pair": sum(rule.locked for rule in rules),
        "weighted pair": sum(rule.weight != 1 for rule in rules),
        "one-way pair": sum(rule.direction != "any" for rule in rules),
        "outcome": len(workspace.outcomes),
    }
    if workspace.method == "exact":
        method = "an exact model"
    else:
        method = f"the repair “{REPAIRS[workspace.method].title}”"
    parts = [
        f"{plural(spec.d, 'variable')} with {style.MEASURE_TITLES[spec.measure]} correlations",
        *(plural(count, noun) for noun, count in counts.items() if count),
        f"the seed {workspace.seed}",
        f"{method} for when NORTA fails",
    ]
    return f"{listed(parts, most=len(parts))}."
