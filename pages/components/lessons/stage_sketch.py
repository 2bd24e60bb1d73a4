"""The stages Z → U → X as plain SVG, so the first page need not wait for Plotly to load."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from plotly.colors import hex_to_rgb, sample_colorscale

from norta_core._support.matrices import Array
from norta_core._support.wording import number
from pages.components.ui import style

_LEFT, _RIGHT, _TOP, _BOTTOM = 46, 288, 8, 208


def sketch(
    points: Array, shade: Array, axes: Sequence[str], ticks: Sequence[Sequence[float]]
) -> str:
    """A scatter of (2, n) points. Each axis runs from its first tick to its last."""

    def across(values: Any) -> Any:
        return np.interp(values, (ticks[0][0], ticks[0][-1]), (_LEFT, _RIGHT), np.nan, np.nan)

    def up(values: Any) -> Any:
        return np.interp(values, (ticks[1][0], ticks[1][-1]), (_BOTTOM, _TOP), np.nan, np.nan)

    colours = _palette()
    parts = [
        f'<path d="M{_LEFT} {up(tick):.1f}H{_RIGHT}" stroke="{style.GREY}" opacity=".25"/>'
        f'<text x="{_LEFT - 16}" y="{up(tick) + 4:.1f}">{number(tick)}</text>'
        for tick in ticks[1]
    ]
    parts += [f'<text x="{across(tick):.1f}" y="226">{number(tick)}</text>' for tick in ticks[0]]
    parts += [
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5" fill="{colours[round(level * 32)]}"/>'
        for x, y, level in zip(across(points[0]), up(points[1]), shade, strict=True)
        if np.isfinite(x + y)
    ]
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 300 248" font-family="sans-serif" '
        f'font-size="12" text-anchor="middle" fill="{style.GREY}">{"".join(parts)}'
        f'<text x="167" y="244">{axes[0]}</text>'
        f'<text transform="translate(11 108) rotate(-90)">{axes[1]}</text></svg>'
    )


@cache
def _palette() -> list[str]:
    return sample_colorscale([[at, f"rgb{hex_to_rgb(colour)}"] for at, colour in style.DRAWS], 33)
