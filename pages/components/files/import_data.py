"""A spec from a data set: its columns' marginals and their correlations."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import streamlit as st

from norta_core._support.matrices import Array
from norta_core._support.tolerances import TARGET_TOLERANCE
from norta_core._support.wording import number, plural
from norta_core.errors import NortaError
from norta_core.estimation.data import column_marginal, usable_correlation
from norta_core.files import DataFile, read_data
from norta_core.files.data import left_out_note
from norta_core.files.data_spec import DataTable, distinct_levels, with_labels
from norta_core.fitting import fit_quietly
from norta_core.limits import DASHBOARD
from norta_core.matching import MEASURES
from norta_core.spec import Spec
from pages.components.files.import_column import ColumnChoice, column_view
from pages.components.files.import_widgets import apply_button, reading_options, show_notes
from pages.components.files.normal_scores import offer_normal_scores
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
Counts stay whole, and a spike at zero is kept. A column that no family fits stays empirical.
"""


@dataclass(frozen=True, eq=False)
class _Estimate:
    """Finished once it has a marginal for each column."""

    correlation: Array
    notes: list[str]
    automatic: tuple[ColumnChoice, ...] = ()
    picked: dict[int, ColumnChoice] = field(default_factory=dict)  # By the user, in their place.

    @property
    def choices(self) -> list[ColumnChoice]:
        return [self.picked.get(k, choice) for k, choice in enumerate(self.automatic)]


def import_data(content: bytes, identity: object) -> None:
    options = reading_options("data", content, identity)
    data = jobs.result(
        "data file",
        (identity, options),
        lambda: read_data(content, text=True, limits=DASHBOARD, **options),
        "Reading…",
    )
    if data is not None:
        _view(data, f"{identity}{options}")


def import_demonstration() -> None:
    st.markdown(
        "**Until then, a demonstration** of a data set: one waiter's bills and tips, from "
        "Plotly's data."
    )
    _view(_demonstration(), "demonstration")


@st.cache_resource(max_entries=1, show_spinner=False)
def _demonstration() -> DataFile:
    """The only data that users share. Their own stay in their session."""
    from plotly import data

    return read_data(data.tips(), text=True)


def _view(data: DataFile, identity: str) -> None:
    kind_column, measure_column, unwanted_column = st.columns([1, 1, 2])
    kind = kind_column.selectbox(
        "Marginals", list(_KINDS), format_func=_KINDS.__getitem__, help=_KINDS_HELP
    )
    measure = measure_column.selectbox(
        "Measure",
        MEASURES,
        MEASURES.index("spearman"),
        format_func=style.MEASURE_TITLES.__getitem__,
        help="Spearman compares ranks, so a few extreme rows cannot dominate it.",
    )
    orders = _orders(data, identity)
    try:
        table = state.remember("data table", (data, orders), lambda: with_labels(data, orders))
    except NortaError as error:
        show_error(error)
        return
    unwanted = unwanted_column.multiselect(
        "Leave out", table.names, placeholder="No column", key=f"unwanted-{identity}"
    )
    kept = [j for j, name in enumerate(table.names) if name not in unwanted]
    names = [table.names[j] for j in kept]
    if not kept:
        show_error("Keep at least one column.")
        return
    estimate = _estimate(table, kept, measure, kind)
    if estimate is None:
        return
    column_notes = [choice.note for choice in estimate.choices]
    notes = [left_out_note(table.left_out), *table.notes, *estimate.notes, *column_notes]
    show_notes(list(filter(None, notes)))
    _offer(estimate, names, measure, table.values[:, kept])
    one_column, together = st.columns(2, gap="medium")
    with one_column:
        column_view(table, kept, measure, estimate.choices, estimate.picked)
    with together:
        title = f"The data's {style.MEASURE_TITLES[measure]} correlations"
        chart(heat_map(estimate.correlation, names, title=title, height=360), "data correlations")
        with st.expander("The first rows, as read"):
            st.dataframe(_first_rows(table, kept))


def _orders(data: DataFile, identity: str) -> dict[str, list[str]]:
    """The orders that the user has given in full to columns of three or more texts."""
    levels = state.remember(
        "text levels",
        data,
        lambda: {
            name: distinct_levels(column)
            for name, column in data.text_columns.items()
            if not column.ordered
        },
    )
    unordered = {name: texts for name, texts in levels.items() if len(texts) > 2}
    orders = {}
    if unordered:
        with st.expander(f"Give an order to {plural(len(unordered), 'column')} of text"):
            st.caption(
                "Pick all of a column's values, from lowest to highest, to make it a variable."
            )
            for name, texts in unordered.items():
                key = f"order-{identity}-{name}"
                order = st.multiselect(markdown_text(name), texts, key=key, select_all=False)
                if len(order) == len(texts):
                    orders[name] = order
    return orders


def _estimate(table: DataTable, kept: list[int], measure: str, kind: str) -> _Estimate | None:
    """The finished estimate, or None after showing why not."""

    def steps() -> Iterator[_Estimate]:
        DASHBOARD.check_variables(len(kept))
        names = [table.names[j] for j in kept]
        found = _Estimate(*usable_correlation(table.values[:, kept], names, measure, _SECONDS))
        for name, j in zip(names, kept, strict=True):
            column, labels = table.values[:, j], table.labels.get(name)
            choice = ColumnChoice(*column_marginal(name, column, measure, kind, labels))
            found = replace(found, automatic=(*found.automatic, choice))
            yield found

    def progress() -> None:
        done = len(job.latest.automatic) if job.latest else 0
        st.progress(done / len(kept), f"Column {done} of {len(kept)}…" if done else "Correlating…")
        st.button("Stop", key="stop-estimate", on_click=job.stop)

    job = jobs.start("estimate", (table, kept, measure, kind), steps)
    return jobs.outcome("estimate", job, progress, "Estimate again")


def _offer(estimate: _Estimate, names: list[str], measure: str, values: Array) -> None:
    marginals = [choice.marginal for choice in estimate.choices]

    def spec_and_miss() -> tuple[Spec, str | None]:
        spec = Spec(marginals, estimate.correlation, measure, names)
        return spec, _miss(spec)

    found = jobs.result("data model", (estimate, marginals), spec_and_miss, "Matching the pairs…")
    if found is None:
        return
    spec, miss = found
    size = f"{plural(len(values), 'row')} of {plural(spec.d, 'variable')}."
    if miss:
        show_warning(f"{size} {miss}")
    else:
        st.markdown(f"{size} By matching, NORTA reproduces the data's correlations exactly.")
    if chosen := offer_normal_scores(spec, values):
        apply_button("Use these data", state.with_spec(chosen))


def _miss(spec: Spec) -> str | None:
    """A sentence on how far NORTA's correlations are from the data's, if they differ."""
    model = fit_quietly(spec, clip=True, seconds=_SECONDS)
    if model.worst_error <= TARGET_TOLERANCE:
        return None
    return (
        f"NORTA cannot have all the data's correlations. Its nearest model misses by up to "
        f"{number(model.worst_error)}, for {spec.pair_name(*model.worst_pair)}. The pages Repair "
        "and Beyond NORTA may get closer."
    )


def _first_rows(table: DataTable, kept: list[int]) -> pd.DataFrame:
    columns = {}
    for j in kept:
        name, values = table.names[j], table.values[:_ROWS_SHOWN, j]
        if name in table.labels:
            codes = np.nan_to_num(values, nan=-1).astype(int)
            columns[name] = pd.Categorical.from_codes(codes, table.labels[name])
        else:
            columns[name] = values
    return pd.DataFrame(columns)
