"""A correlation matrix from a file or the clipboard, shown before it becomes the target."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import streamlit as st

from norta_core._support.matrices import Array, smallest_eigenvalue
from norta_core._support.tolerances import SHOWN_EIGENVALUE_TOLERANCE
from norta_core._support.wording import number
from norta_core.errors import NortaError
from norta_core.files import CovarianceError, MatrixFile, MissingEntriesError, read_matrix
from norta_core.files.placing import placements
from norta_core.limits import DASHBOARD
from norta_core.repair import repair_matrix
from norta_core.spec import Spec
from norta_core.targets.adopting import nearest_that_works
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


class _Preview(NamedTuple):
    title: str
    matrix: Array
    names: Sequence[str]


def import_matrix(content: bytes, identity: object) -> None:
    reading = _reading(content, identity)
    found = reading.matrix if reading else None
    show_notes(found.notes if found else ())
    choices, preview = st.columns(2, gap="medium")
    with choices:
        picture = _offer(reading, found) if reading and found else None
    with preview:
        if picture is None:
            picture = _Preview("The current target", state.spec().correlation, state.spec().names)
        title, shown, names = picture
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


def _offer(reading: _Reading, matrix: MatrixFile) -> _Preview:
    """The choices for a matrix that was read. Returns it as it would be used."""
    values, spec = _repaired_if_asked(reading, matrix), state.spec()
    d, repaired = len(values), values is not matrix.values
    names = matrix.names or [f"row {k + 1}" for k in range(d)]
    as_read = _Preview(f"What was read: {d} × {d}", matrix.values, names)
    if np.abs(values).max() > 1:
        st.caption("A target's entries lie between −1 and 1, so this one needs that repair.")
        return as_read
    try:
        key = reading, repaired, spec
        options = state.remember("placements", key, lambda: placements(spec, values, matrix.names))
    except NortaError as error:
        show_error(error)
        return as_read
    titles = [option.title for option in options]
    title = st.radio("Use it", titles, horizontal=True) if len(titles) > 1 else titles[0]
    chosen = options[titles.index(title)]
    measure = style.MEASURE_TITLES[spec.measure]
    st.markdown(markdown_text(f"{chosen.effect} The entries count as {measure} correlations."))
    new = _moved_until_norta_works(chosen.spec) if repaired else chosen.spec
    if new is None:
        return as_read
    apply_button("Use as the target", state.with_spec(new))
    return _Preview("The repaired target", new.correlation, new.names) if repaired else as_read


def _moved_until_norta_works(spec: Spec) -> Spec | None:
    """The nearest valid matrix is singular, and NORTA seldom reaches a singular target."""
    moved = jobs.result(
        "matrix for NORTA", spec, lambda: nearest_that_works(spec, _REPAIR_SECONDS), "Repairing…"
    )
    if moved is not None and moved != spec:
        change = np.abs(moved.correlation - spec.correlation)
        pair = spec.pair_name(*divmod(int(change.argmax()), spec.d))
        st.caption(
            markdown_text(
                "So that NORTA works with your marginals, entries move by up to "
                f"{number(change.max())} more, for {pair}."
            )
        )
    return moved


def _repaired_if_asked(reading: _Reading, matrix: MatrixFile) -> Array:
    if reading.smallest >= -SHOWN_EIGENVALUE_TOLERANCE:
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
