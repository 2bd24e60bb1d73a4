"""Giving correlations to samples that a person already has. The spec is not touched."""

import io
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import streamlit as st

from norta_core.files import DataFile, MatrixFile, read_data, read_matrix
from norta_core.files.data import left_out_note
from norta_core.files.results.reordered import reorder_data, write_rows
from norta_core.limits import DASHBOARD
from norta_core.sampling.matched import NOT_INDEPENDENT
from pages.components.files.import_widgets import reading_options, show_notes
from pages.components.sample.downloads import FORMATS
from pages.components.session import jobs, state
from pages.components.ui import style
from pages.components.ui.pair_table import pair_table
from pages.components.ui.text import show_warning

_SLOTS = ("reorder data", "reorder matrix", "reordered")
_LISTED_PAIRS = 100


def reorder_samples() -> None:
    st.markdown(
        "Have samples from another tool? Each column keeps exactly its values, in a new order that "
        f"gives the rows the correlations you want. {NOT_INDEPENDENT}"
    )
    left, right = st.columns(2, gap="medium")
    samples = left.file_uploader("Your samples, one column a variable", key="reorder data file")
    target = right.file_uploader(
        "A correlation matrix, if not that of your spec", key="reorder matrix file"
    )
    if samples is None:
        for slot in _SLOTS:
            jobs.forget(slot)
        return
    options = reading_options("reorder", samples.getvalue(), samples.file_id)
    read = partial(read_data, samples.getvalue(), limits=DASHBOARD, **options)
    data = jobs.result("reorder data", (samples.file_id, options), read, "Reading the samples…")
    matrix = _matrix(target)
    if data is not None and matrix is not None:
        _reorder(data, matrix, "spearman" if target else state.spec().measure)


def _matrix(upload: Any) -> MatrixFile | None:
    if upload is not None:
        read = partial(read_matrix, upload.getvalue(), limits=DASHBOARD)
        return jobs.result("reorder matrix", upload.file_id, read, "Reading the matrix…")
    spec = state.spec()
    note = "With no matrix uploaded, the target is that of your spec."
    of_spec = MatrixFile(spec.correlation, spec.names, (note,), np.zeros((spec.d, spec.d), bool))
    return state.remember("matrix of the spec", spec, lambda: of_spec)


def _reorder(data: DataFile, matrix: MatrixFile, usual_measure: str) -> None:
    show_notes(
        [note for note in (left_out_note(data.left_out), *data.notes, *matrix.notes) if note]
    )
    left, right = st.columns([1, 3])
    measures = list(style.MEASURE_TITLES)
    measure = left.selectbox(
        "Kind of correlation",
        measures,
        measures.index(usual_measure),
        style.MEASURE_TITLES.__getitem__,
    )
    fixed = right.multiselect("Columns that stay in place", data.names, placeholder="None")
    compute = partial(reorder_data, data, matrix, measure, fixed, state.workspace().seed)
    result = jobs.result("reordered", compute.args, compute, "Reordering…")
    if result is None:
        return
    for note in result.notes:
        show_warning(note)

    def made(kind: str) -> bytes:
        file = io.BytesIO()
        write_rows(file, result.samples, data.names, kind)
        return file.getvalue()

    with st.container(horizontal=True):
        for kind, (title, mime) in FORMATS.items():
            st.download_button(
                f"Reordered {title}",
                partial(made, kind),
                f"reordered.{kind}",
                mime,
                on_click="ignore",
                type="primary" if kind == "csv" else "secondary",
            )
    names, misses = matrix.names or data.names, np.abs(result.after - matrix.values).round(4)
    pairs = sorted(combinations(range(len(names)), 2), key=lambda pair: -misses[pair])
    columns = {"Before": result.before, "Target": matrix.values, "After": result.after}
    pair_table(names, pairs[:_LISTED_PAIRS], columns, key="reordered-pairs")
    if len(pairs) > _LISTED_PAIRS:
        st.caption(f"These are the {_LISTED_PAIRS} pairs furthest from their targets.")
