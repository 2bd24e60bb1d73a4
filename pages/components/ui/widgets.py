"""Small widgets that several pages use."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go
import streamlit as st

_CHART_CONFIG = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}


def chart(figure: go.Figure, key: str, *, toolbar: bool = True, **options: Any) -> Any:
    """Draw a figure. The key keeps the same plot in place when its data change."""
    config = _CHART_CONFIG if toolbar else {"displayModeBar": False}
    return st.plotly_chart(figure, key=key, config=config, **options)


def pick_variable(label: str, names: Sequence[str], key: str, default: int = 0) -> int:
    """The position of a variable chosen by name. The choice lasts while that name does."""
    start = min(int(default), len(names) - 1)
    return names.index(st.selectbox(label, names, start, key=key, persist_state="session"))
