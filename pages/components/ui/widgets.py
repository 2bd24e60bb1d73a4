"""Small widgets that several pages use."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go
import streamlit as st

_SPARE_BUTTONS = ["select2d", "lasso2d", "zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "autoScale2d"]
_IMAGE_SCALE = 3  # A chart saved at its size on the page would blur on a slide.


def chart(figure: go.Figure, key: str, *, toolbar: bool = True, **options: Any) -> Any:
    """Draw a figure. The key keeps the same plot in place when its data change.

    Without the `toolbar`, only the button that saves it as an image remains.
    """
    config: dict[str, Any] = {
        "displaylogo": False,
        "toImageButtonOptions": {"filename": f"norta-{key}", "scale": _IMAGE_SCALE},
    }
    if toolbar:
        # Dragging zooms. More buttons than these would cover a narrow chart's title.
        config["modeBarButtonsToRemove"] = _SPARE_BUTTONS
    else:
        config["modeBarButtons"] = [["toImage"]]
    return st.plotly_chart(figure, key=key, config=config, **options)


def pick_variable(label: str, names: Sequence[str], key: str, default: int = 0) -> int:
    """The position of a variable chosen by name. The choice lasts while that name does."""
    start = min(int(default), len(names) - 1)
    return names.index(st.selectbox(label, names, start, key=key, persist_state="session"))


def pick_pair(
    names: Sequence[str],
    key: str,
    default: Sequence[int] = (0, 1),
    labels: tuple[str, str] = ("First variable", "Second variable"),
    *,
    side_by_side: bool = True,
) -> tuple[int, int]:
    """The positions of two different variables chosen by name, in the order chosen."""
    places = st.columns(2) if side_by_side else (st.container(), st.container())
    with places[0]:
        first = pick_variable(labels[0], names, f"{key} first", default[0])
    others = [name for name in names if name != names[first]]
    suggested = default[1] if default[1] != first else default[0]
    with places[1]:
        chosen = pick_variable(labels[1], others, f"{key} second", others.index(names[suggested]))
    return first, names.index(others[chosen])
