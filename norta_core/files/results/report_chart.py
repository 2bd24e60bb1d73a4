"""An outcome's histogram and S-curve as SVG, so that the report needs no script or other file."""

import numpy as np

from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.outcomes.result import Outcome
from norta_core.outcomes.shape import bars, s_curve

_WIDTH, _HEIGHT = 720, 230
_LEFT, _RIGHT, _TOP, _BOTTOM = 30, 670, 20, 205
_MARKED_PERCENTILES = (50, 80, 99)


def outcome_svg(outcome: Outcome) -> str:
    """Bars for the histogram, and a line for the share of rows below each value."""
    histogram = bars(outcome)
    centres = histogram.centres
    step = np.diff(centres).min() if len(centres) > 1 else max(abs(centres[0]), 1)
    low, high = centres[0] - step / 2, centres[-1] + step / 2

    def x_of(values: Array) -> Array:
        return _LEFT + (_RIGHT - _LEFT) * (values - low) / (high - low)

    def y_of(shares: Array) -> Array:
        return _BOTTOM - (_BOTTOM - _TOP) * shares

    width = max(0.92 * (_RIGHT - _LEFT) * step / (high - low), 2)
    parts = [
        f'<rect x="{x - width / 2:.1f}" y="{y:.1f}" width="{width:.1f}" '
        f'height="{_BOTTOM - y:.1f}" fill="#A9CDEA"/>'
        for x, y in zip(x_of(centres), y_of(histogram.shares / histogram.shares.max()), strict=True)
    ]
    values, shares = s_curve(outcome)
    inside = (low <= values) & (values <= high)
    points = zip(x_of(values[inside]), y_of(shares[inside]), strict=True)
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    parts.append(f'<polyline points="{path}" fill="none" stroke="#B35806" stroke-width="2"/>')
    marked = x_of(outcome.percentile(_MARKED_PERCENTILES))
    for percent, x, y in zip(
        _MARKED_PERCENTILES, marked, y_of(np.array(_MARKED_PERCENTILES) / 100), strict=True
    ):
        parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3.5" fill="#B35806"/>')
        parts.append(_text(x - 6, y - 5, f"P{percent}", "end"))
    ticks = _round_ticks(low, high)
    for x, tick in zip(x_of(ticks), ticks, strict=True):
        parts.append(_text(x, _BOTTOM + 16, number(tick, 10), "middle"))
    for share, y in zip((0, 50, 100), y_of(np.array([0, 0.5, 1])), strict=True):
        parts.append(_text(_RIGHT + 8, y + 4, f"{share}%", "start"))
    return (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" font-size="12" '
        f'aria-label="Histogram and S-curve">{"".join(parts)}</svg>'
    )


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{text}</text>'


def _round_ticks(low: float, high: float) -> Array:
    """At most nine multiples of 1, 2 or 5 times a power of ten."""
    least_step = (high - low) / 8
    steps = 10 ** np.floor(np.log10(least_step)) * np.array([1, 2, 5, 10])
    step = steps[np.argmax(steps >= least_step)]
    return step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)
