"""A correlation matrix from a file or the clipboard, shown before it becomes the target."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import streamlit as st

from norta_core._support.matrices import Array, smallest_eigenvalue
from norta_core._support.wording import number
from norta_core.errors import NortaError
from norta_core.files import CovarianceError, MatrixFile, MissingEntriesError, read_matrix
from norta_core.files.placing import placements
from norta_core.limits import DASHBOARD
from norta_core.repair import repair_matrix
from pages.components.files.import_widgets import apply_button, reading_options, show_notes
from pages.components.session import jobs, state
from pages.components.ui import style
from pages.components.ui.charts import heat_map
from pages.components.ui.text import markdown_text, show_error, show_warning
from pages.components.ui.widgets import chart

_REPAIR_SECONDS = 10
_CONSENTS = {
    "covariance": (
        "It is a covariance matrix: convert it",
        "Each entry is divided by the two standard deviations. The marginals do not change.",
    ),
    "complete": (
        "Complete the missing entries",
        "They get the values that assume least: those that maximise the determinant.",
    ),
}


@dataclass(frozen=True, eq=False)
class _Reading:
    matrix: MatrixFile | None = None
    smallest: float = 0.0  # Eigenvalue.
    error: str = ""
    needs: list[str] = field(default_factory=list)  # A consent that would get past the error.


def import_matrix() -> None:
    source, preview = st.columns(2, gap="medium")
    with source:
        upload = st.file_uploader("A correlation matrix: CSV, TSV, text or xlsx", key="matrix file")
        pasted = st.text_area(
            "Or paste it",
            key="matrix text",
            height=130,
            placeholder="Cells from a spreadsheet, or a table from a paper. One triangle will do.",
            disabled=upload is not None,
            persist_state="session",
        )
        reading = None
        if upload is not None:
            reading = _reading(upload.getvalue(), upload.file_id)
        elif pasted.strip():
            reading = _reading(pasted.encode(errors="replace"), hash(pasted))
        else:
            st.button("Read it", help="Ctrl+Enter in the box does the same.")
        found = reading.matrix if reading else None
        values = _offer(reading, found) if reading and found else None
    with preview:
        if found is None or values is None:
            spec = state.spec()
            shown, names, title = spec.correlation, list(spec.names), "The current target"
        else:
            names = list(found.names or (f"row {k + 1}" for k in range(len(values))))
            shown, title = values, f"What was read: {len(values)} × {len(values)}"
            title += "" if values is found.values else ", repaired"
        chart(heat_map(shown, names, title=title, height=380), "matrix preview")


def _reading(content: bytes, identity: object) -> _Reading | None:
    options = reading_options("matrix", content, identity)
    options |= {name: st.session_state.get(f"{name}-{identity}", False) for name in _CONSENTS}
    reading = jobs.result(
        "matrix file", (identity, options), lambda: _read(content, options), "Reading…"
    )
    with st.container():
        if reading and reading.error:
            (show_warning if reading.needs else show_error)(reading.error)
    for name, (label, meaning) in _CONSENTS.items():
        if options[name] or (reading and name in reading.needs):
            st.checkbox(label, key=f"{name}-{identity}", help=meaning)
    return reading


def _read(content: bytes, options: dict[str, Any]) -> _Reading:
    try:
        matrix = read_matrix(content, limits=DASHBOARD, **options)
    except CovarianceError as error:
        return _Reading(error=str(error), needs=["covariance"])
    except MissingEntriesError as error:
        return _Reading(error=str(error), needs=["complete"])
    except NortaError as error:
        return _Reading(error=str(error))
    return _Reading(matrix, smallest_eigenvalue(matrix.values))


def _offer(reading: _Reading, matrix: MatrixFile) -> Array:
    """The choices for a matrix that was read. Returns it as it would be used."""
    show_notes(matrix.notes)
    values, spec = _repaired_if_asked(reading, matrix), state.spec()
    if np.abs(values).max() > 1:
        st.caption("A target's entries lie between −1 and 1, so this one needs that repair.")
        return values
    try:
        key = reading, values is matrix.values, spec
        options = state.remember("placements", key, lambda: placements(spec, values, matrix.names))
    except NortaError as error:
        show_error(error)
        return values
    titles = [option.title for option in options]
    title = st.radio("Use it", titles, horizontal=True) if len(titles) > 1 else titles[0]
    chosen = options[titles.index(title)]
    measure = style.MEASURE_TITLES[spec.measure]
    st.markdown(markdown_text(f"{chosen.effect} The entries count as {measure} correlations."))
    apply_button("Use as the target", state.workspace().with_spec(chosen.spec))
    return values


def _repaired_if_asked(reading: _Reading, matrix: MatrixFile) -> Array:
    if reading.smallest >= -1e-9:
        return matrix.values
    show_warning(
        "No variables can have these correlations together: the matrix has the negative "
        f"eigenvalue {number(reading.smallest)}."
    )
    if not st.checkbox("Take the nearest valid matrix instead", key=f"repair-{id(reading)}"):
        return matrix.values
    result = jobs.result(
        "matrix repair",
        reading,
        lambda: repair_matrix(matrix.values, seconds=_REPAIR_SECONDS),
        "Repairing…",
    )
    if result is None:
        return matrix.values
    st.caption(f"The largest change is {number(result.linf)}.")
    return result.matrix
