"""Saving the whole working state as a file or a link, and opening one."""

from urllib.parse import urlsplit

import pandas as pd
import streamlit as st

from norta_core.files import decode_link, matrix_csv
from norta_core.files.links import LONGEST_LINK
from norta_core.files.specs import read_workspace
from norta_core.files.tables.csv_out import csv_bytes
from norta_core.limits import DASHBOARD
from norta_core.marginals.textbook import describe
from norta_core.workspace import Workspace
from pages.components.files.import_widgets import apply_button, show_notes
from pages.components.sample.downloads import workspace_download
from pages.components.session import jobs, state
from pages.components.shell.links import current_link, share_address
from pages.components.ui import style
from pages.components.ui.charts import heat_map
from pages.components.ui.widgets import chart


def save_workspace() -> None:
    workspace = state.workspace()
    spec = workspace.spec
    st.markdown(f"The spec file and the link hold the same: {_summary(workspace)}")
    if any(variable.family == "empirical" for variable in spec.marginals):
        st.caption("They also hold the values behind each empirical marginal: share with care.")
    with st.container(horizontal=True):
        workspace_download(workspace)
        st.download_button(
            "Download the target as CSV",
            lambda: csv_bytes(matrix_csv(spec.correlation, spec.names)),
            "norta-target.csv",
            "text/csv",
            on_click="ignore",
        )
    if (link := current_link()) is None:
        st.warning(
            f"This spec is too long for a link, which holds {LONGEST_LINK:,} characters. This "
            "browser keeps it for 30 days. Download the spec file to keep it longer or to share it."
        )
        return
    st.markdown("**Share link.** The address bar follows your edits too, so a reload keeps them.")
    address = share_address(link)
    st.code(address, language=None)
    if urlsplit(address).hostname in ("127.0.0.1", "localhost"):
        st.caption("This address is your own computer. On another, paste the link under Open.")


def open_workspace() -> None:
    source, preview = st.columns(2, gap="medium")
    with source:
        upload = st.file_uploader("A spec file, or a workbook of samples", key="spec file")
        link = st.text_input("Or paste a share link", disabled=upload is not None).strip()
        if upload is None and not link:
            return
        content = None if upload is None else upload.getvalue()

        def read() -> tuple[Workspace, list[str]]:
            if content is None:
                return decode_link(link, limits=DASHBOARD), []
            return read_workspace(content, DASHBOARD)

        found = jobs.result("spec file", upload.file_id if upload else link, read, "Reading…")
        if found is None:
            return
        workspace, notes = found
        spec = workspace.spec
        show_notes(notes)
        st.markdown(f"It holds {_summary(workspace)}")
        apply_button("Open this spec", workspace)
        table = {"Variable": spec.names, "Distribution": list(map(describe, spec.marginals))}
        st.dataframe(pd.DataFrame(table), hide_index=True)
    with preview:
        chart(heat_map(spec.correlation, spec.names, title="Its target", height=380), "its target")


def _summary(workspace: Workspace) -> str:
    spec, rules = workspace.spec, workspace.rules
    counts = {
        "locked": sum(rule.locked for rule in rules),
        "weighted": sum(rule.weight != 1 for rule in rules),
        "one-way": sum(rule.direction != "any" for rule in rules),
    }
    parts = [
        f"{spec.d} variable{'s' * (spec.d > 1)} with {style.MEASURE_TITLES[spec.measure]} "
        "correlations",
        *(f"{count} {kind} pair{'s' * (count > 1)}" for kind, count in counts.items() if count),
    ]
    method = "an exact model" if workspace.method == "exact" else f"the {workspace.method} repair"
    return f"{', '.join(parts)}, and {method} for when NORTA fails."
