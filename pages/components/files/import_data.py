"""A spec from a data set: its columns' marginals and their correlations."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import pandas as pd
import streamlit as st

from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.errors import NortaError
from norta_core.estimation.data import column_marginal, usable_correlation
from norta_core.files import DataFile, read_data
from norta_core.files.data import left_out_note
from norta_core.fitting import EXACT, fit_quietly
from norta_core.limits import DASHBOARD
from norta_core.marginals import Marginal
from norta_core.matching import MEASURES
from norta_core.spec import Spec
from pages.components.files.import_column import column_view
from pages.components.files.import_widgets import apply_button, reading_options, show_notes
from pages.components.session import jobs, state
from pages.components.ui import style
from pages.components.ui.charts import heat_map
from pages.components.ui.text import markdown_text, show_error, show_warning
from pages.components.ui.widgets import chart

_SECONDS = 60
_ROWS_SHOWN = 100
_KINDS = {"empirical": "Empirical", "fitted": "Best-fitting family"}
_KINDS_HELP = """
**Empirical**: samples repeat the data's own values, in the same proportions.

**Best-fitting family**: a smooth curve, which also reaches between and beyond the data.
Counts and binaries stay discrete.
"""


@dataclass(frozen=True, eq=False)
class _Estimate:
    """Finished once it has a marginal for each column."""

    correlation: Array
    notes: list[str]
    marginals: tuple[Marginal, ...] = ()
    caveats: tuple[str | None, ...] = ()
    chosen: dict[int, Marginal] = field(default_factory=dict)  # The user's own picks.


def import_data() -> None:
    source, settings = st.columns(2, gap="medium")
    with source:
        data, identity = _data()
    if data is None:
        return
    with settings:
        left, right = st.columns(2)
        kind = left.selectbox(
            "Marginals", list(_KINDS), format_func=_KINDS.__getitem__, help=_KINDS_HELP
        )
        measure = right.selectbox(
            "Measure",
            MEASURES,
            MEASURES.index("spearman"),
            format_func=style.MEASURE_TITLES.__getitem__,
            help="Spearman compares ranks, so a few extreme rows cannot dominate it.",
        )
        unwanted = st.multiselect(
            "Leave out", data.names, placeholder="No column", key=f"unwanted-{identity}"
        )
    kept = [j for j, name in enumerate(data.names) if name not in unwanted]
    names = [data.names[j] for j in kept]
    if not kept:
        show_error("Keep at least one column.")
        return
    estimate = _estimate(data, kept, measure, kind)
    if estimate is None:
        return
    summary = st.container()
    one_column, together = st.columns(2, gap="medium")
    with one_column:
        column_view(data, kept, measure, estimate.marginals, estimate.chosen)
    with together:
        title = f"The data's {style.MEASURE_TITLES[measure]} correlations"
        chart(heat_map(estimate.correlation, names, title=title, height=360), "data correlations")
        caveats = [text for k, text in enumerate(estimate.caveats) if k not in estimate.chosen]
        notes = [left_out_note(data.left_out), *data.notes, *estimate.notes, *caveats]
        show_notes(list(filter(None, notes)))
        with st.expander("The first rows, as read"):
            st.dataframe(pd.DataFrame(data.values[:_ROWS_SHOWN, kept], columns=names))
    with summary:
        _offer(estimate, names, measure, len(data.values))


def _data() -> tuple[DataFile | None, str]:
    upload = st.file_uploader(
        "Your data, one row an observation: CSV, TSV, text, xlsx or Parquet", key="data file"
    )
    if upload is None:
        st.caption("Until then, a demonstration: one waiter's bills and tips, from Plotly's data.")
        return _demonstration(), "demonstration"
    content = upload.getvalue()
    options = reading_options("data", content, upload.file_id)
    data = jobs.result(
        "data file",
        (upload.file_id, options),
        lambda: read_data(content, limits=DASHBOARD, **options),
        "Reading…",
    )
    return data, f"{upload.file_id}{options}"


@st.cache_resource(max_entries=1, show_spinner=False)
def _demonstration() -> DataFile:
    from plotly import data

    return read_data(data.tips())


def _estimate(data: DataFile, kept: list[int], measure: str, kind: str) -> _Estimate | None:
    """The finished estimate, or None after showing why not."""

    def steps() -> Iterator[_Estimate]:
        names = [data.names[j] for j in kept]
        found = _Estimate(*usable_correlation(data.values[:, kept], names, measure, _SECONDS))
        for name, j in zip(names, kept, strict=True):
            column = data.values[:, j]
            variable, caveat = column_marginal(name, column, measure, kind)
            marginals, caveats = (*found.marginals, variable), (*found.caveats, caveat)
            found = replace(found, marginals=marginals, caveats=caveats)
            yield found

    def progress() -> None:
        done = len(job.latest.marginals) if job.latest else 0
        st.progress(done / len(kept), f"Column {done} of {len(kept)}…" if done else "Correlating…")
        st.button("Stop", key="stop-estimate", on_click=job.stop)

    job = jobs.start("estimate", (data, kept, measure, kind), steps)
    return jobs.outcome("estimate", job, progress, "Estimate again")


def _offer(estimate: _Estimate, names: list[str], measure: str, rows: int) -> None:
    marginals = [estimate.chosen.get(k, first) for k, first in enumerate(estimate.marginals)]
    try:
        spec = state.remember(
            "data spec",
            (estimate, marginals),
            lambda: Spec(marginals, estimate.correlation, measure, names),
        )
    except NortaError as error:
        show_error(error)
        return
    miss = jobs.result("data model", spec, lambda: _miss(spec), "Matching the pairs…")
    if miss is None:
        return
    size = f"{rows:,} rows of {spec.d} variable{'s' * (spec.d > 1)}."
    if miss:
        show_warning(f"{size} {miss}")
    else:
        st.markdown(markdown_text(f"{size} NORTA reproduces the data's correlations exactly."))
    apply_button("Use these data", state.workspace().with_spec(spec))


def _miss(spec: Spec) -> str:
    """A sentence on how far NORTA's correlations are from the data's, if they differ."""
    model = fit_quietly(spec, clip=True, seconds=_SECONDS)
    if model.worst_error <= EXACT:
        return ""
    i, j = model.worst_pair
    return (
        f"NORTA cannot have all the data's correlations. Its nearest model misses by up to "
        f"{number(model.worst_error)}, for {spec.pair_name(i, j)}. The Repair and Exact pages may "
        "get closer."
    )
