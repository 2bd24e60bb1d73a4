"""One place to upload or paste anything. It says what it was given, and hands it on."""

import streamlit as st

from norta_core.files.recognition import recognise
from norta_core.limits import DASHBOARD
from pages.components.files.import_data import import_data, import_demonstration
from pages.components.files.import_list import import_list
from pages.components.files.import_matrix import import_matrix
from pages.components.files.import_workspace import open_workspace, workbook_download
from pages.components.session import jobs, state

_TITLES = {
    "list": "List of variables",
    "matrix": "Correlation matrix",
    "data": "Data set",
    "spec": "Saved spec",
}
_VIEWS = {"list": import_list, "matrix": import_matrix, "data": import_data, "spec": open_workspace}
# Everything that is computed from an upload, so that it can all go when the upload does.
_JOBS = (
    *("kind of file", "list file", "matrix file", "spec file"),
    *("data file", "estimate", "families", "data model"),
)


def import_any() -> None:
    given = _given()
    identity = given[1] if given else None
    if st.session_state.get("imported", identity) != identity:
        for slot in _JOBS:
            jobs.forget(slot)
    st.session_state["imported"] = identity
    if given is None:
        import_demonstration()
        return
    content = given[0]
    found = jobs.result("kind of file", identity, lambda: recognise(content, DASHBOARD), "Reading…")
    if found is None:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"This looks like a **{_TITLES[found].lower()}**.", width="content")
        kind = st.segmented_control(
            "Read it as",
            list(_TITLES),
            default=found,
            required=True,
            format_func=_TITLES.__getitem__,
            key=f"kind-{identity}",
            label_visibility="collapsed",
        )
    _VIEWS[kind or found](content, identity)


def _given() -> tuple[bytes, object] | None:
    """What was uploaded or pasted, and something that tells it apart from the next."""
    left, right = st.columns(2, gap="medium")
    upload = left.file_uploader(
        "A list of variables, a correlation matrix, data, or a saved spec",
        key="import file",
        help="CSV, TSV, text, xlsx, Parquet or JSON. A list has one row for each variable, and a "
        "data set one row for each observation.",
    )
    pasted = right.text_area(
        "Or paste it",
        key="import text",
        height=100,
        placeholder="Cells from a spreadsheet, a table from a paper, or a share link.",
        disabled=upload is not None,
        persist_state="session",
    )
    if upload is not None:
        return upload.getvalue(), upload.file_id
    if pasted.strip():
        return pasted.encode(errors="replace"), hash(pasted)
    with left:
        workbook_download(state.workspace(), "Download a list to start from")
    right.button("Read it", help="Ctrl+Enter in the box does the same.")
    return None
