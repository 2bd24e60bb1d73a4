"""Small pictures as plain SVG, so that the first page need not wait for Plotly to load."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from plotly.colors import hex_to_rgb, sample_colorscale

from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.examples import example
from norta_core.examples.experiments import strongest_pair_draws
from pages.components.ui import style

_LEFT, _RIGHT, _TOP, _BOTTOM = 46, 288, 8, 188
_SHADES = 33
_TILE = 90  # The side of each half of a thumbnail.


def scatter(
    points: Array, shade: Array, axes: Sequence[str], ticks: Sequence[Sequence[float]]
) -> str:
    """Points (2, n), coloured by `shade` from 0 to 1. An axis spans its first and last ticks."""
    x_ticks, y_ticks = ticks
    parts = []
    for tick, y in zip(y_ticks, _placed(y_ticks, y_ticks, _BOTTOM, _TOP), strict=True):
        parts.append(f'<path d="M{_LEFT} {y:.1f}H{_RIGHT}" stroke="{style.GREY}" opacity=".25"/>')
        parts.append(f'<text x="{_LEFT - 16}" y="{y + 4:.1f}">{number(tick)}</text>')
    for tick, x in zip(x_ticks, _placed(x_ticks, x_ticks, _LEFT, _RIGHT), strict=True):
        parts.append(f'<text x="{x:.1f}" y="{_BOTTOM + 18}">{number(tick)}</text>')
    across = _placed(points[0], x_ticks, _LEFT, _RIGHT)
    up = _placed(points[1], y_ticks, _BOTTOM, _TOP)
    parts.append(_dots(across, up, shade, diameter=5))
    parts.append(f'<text x="{(_LEFT + _RIGHT) / 2}" y="{_BOTTOM + 36}">{axes[0]}</text>')
    middle = (_TOP + _BOTTOM) / 2
    parts.append(f'<text transform="translate(11 {middle}) rotate(-90)">{axes[1]}</text>')
    return _svg(300, _BOTTOM + 40, parts)


@cache
def thumbnail(name: str) -> str:
    """An example's target matrix, beside NORTA's draws of its most correlated pair."""
    spec = example(name)
    side, colours = _TILE / spec.d, _palette("DIVERGING")
    parts = []
    for (i, j), entry in np.ndenumerate(spec.correlation):
        colour = colours[round((entry + 1) / 2 * (_SHADES - 1))]
        corner = f"{j * side:.1f} {i * side:.1f}"
        parts.append(f'<path d="M{corner}h{side:.1f}v{side:.1f}h-{side:.1f}z" fill="{colour}"/>')
    points, shade = strongest_pair_draws(spec)
    # A long tail would leave the other points in a corner.
    x_range, y_range = np.quantile(points, [0, 0.99], axis=1).T
    across = _placed(points[0], x_range, _TILE + 18, 2 * _TILE + 26)
    up = _placed(points[1], y_range, _TILE - 3, 3)
    parts.append(_dots(across, up, shade, diameter=2.4))
    return _svg(2 * _TILE + 30, _TILE, parts)


def _placed(
    values: Array | Sequence[float], span: Array | Sequence[float], start: float, end: float
) -> Array:
    """Positions in the picture, and NaN for values outside `span`."""
    return np.interp(values, (span[0], span[-1]), (start, end), left=np.nan, right=np.nan)


def _dots(across: Array, up: Array, shade: Array, diameter: float) -> str:
    """One path for each colour. A line of no length with round ends is a dot."""
    shades = np.round(shade * (_SHADES - 1))
    paths = []
    for k, colour in enumerate(_palette("DRAWS")):
        shown = (shades == k) & np.isfinite(across + up)
        dots = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in zip(across[shown], up[shown], strict=True))
        paths.append(f'<path d="{dots}" stroke="{colour}"/>')
    return f'<g stroke-linecap="round" stroke-width="{diameter}">{"".join(paths)}</g>'


def _svg(width: int, height: int, parts: Sequence[str]) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-size="12" '
        f'font-family="sans-serif" text-anchor="middle" fill="{style.GREY}">{"".join(parts)}</svg>'
    )


@cache
def _palette(scale: str) -> list[str]:
    """Even steps along one of the colour scales in `style`."""
    stops = [[at, f"rgb{hex_to_rgb(colour)}"] for at, colour in getattr(style, scale)]
    return sample_colorscale(stops, _SHADES)
