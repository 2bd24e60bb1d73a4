"""A spec as it was read, for checking before it is used."""

import pandas as pd
import streamlit as st

from norta_core._support.wording import number
from norta_core.marginals.judgement import statements_in_words
from norta_core.marginals.textbook import describe
from norta_core.spec import Spec
from pages.components.session import state
from pages.components.ui import style
from pages.components.ui.charts import heat_map
from pages.components.ui.widgets import chart

_ROW_PIXELS = 33
_ROWS_IN_VIEW = 12


def spec_preview(spec: Spec) -> None:
    variable_table(spec)
    if spec.d > 1:
        title = f"Its target ({style.MEASURE_TITLES[spec.measure]})"
        drawn = state.remember(
            "its target", spec, lambda: heat_map(spec.correlation, spec.names, title=title)
        )
        chart(drawn, "its target")


def variable_table(spec: Spec) -> None:
    st.dataframe(
        state.remember("variable table", spec, lambda: _table(spec)),
        hide_index=True,
        row_height=_ROW_PIXELS,
        height=_ROW_PIXELS * (min(spec.d, _ROWS_IN_VIEW) + 1) + 4,
        column_config={"Mean": st.column_config.TextColumn(alignment="right")},
    )


def _table(spec: Spec) -> pd.DataFrame:
    columns = {"Variable": list(spec.names)}
    if any(spec.groups):
        columns["Group"] = [group or "" for group in spec.groups]
    columns["Distribution"] = list(map(describe, spec.marginals))
    if any(spec.judgements):
        columns["Fitted to"] = [statements_in_words(j) if j else "" for j in spec.judgements]
    columns["Mean"] = [number(variable.mean(), 4) for variable in spec.marginals]
    return pd.DataFrame(columns)
