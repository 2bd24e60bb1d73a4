"""A 3-D Plotly figure that keeps its camera and reports clicks. `st.plotly_chart` does neither."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import plotly
import plotly.graph_objects as go
import streamlit as st
from streamlit.components.v1 import declare_component

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_PLOTLY_FOLDER = Path(plotly.__file__).parent / "package_data"


@dataclass(frozen=True)
class Click:
    """A clicked point: its trace's position in the figure, its own in the trace, and its place."""

    trace: int
    index: int
    x: float
    y: float
    z: float


def scene3d(
    figure: go.Figure,
    key: str,
    height: int = 480,
    *,
    on_click: Callable[[Click], None] | None = None,
) -> Click | None:
    """Draw `figure`, and return the point whose click caused this rerun, if any.

    Clicks are reported only if `on_click` is given. It runs before the page, so it may set
    widgets. Traces with `hoverinfo="skip"` let the pointer through to the points behind them.
    A point that is drawn away from its true place gives that place as its `customdata`.
    The figure's camera is only the first view. Text and grid take the theme's colours.
    """
    # Declaring the folder has the server offer Plotly as a file, which a browser fetches once.
    folder = declare_component("plotly", path=_PLOTLY_FOLDER).name

    def clicked() -> None:
        if on_click and (click := _click(st.session_state[key])):
            on_click(click)

    result = st.components.v2.component("scene3d", js=_SCRIPT, isolate_styles=False)(
        key=key,
        data={
            "key": key,
            "figure": figure.to_json(),
            "height": height,
            "clickable": on_click is not None,
            "library": f"component/{folder}/plotly.min.js",
        },
        height=height,
        on_click_change=clicked,
    )
    return _click(result)


def _click(result: Any) -> Click | None:
    return Click(**result["click"]) if result.get("click") else None
