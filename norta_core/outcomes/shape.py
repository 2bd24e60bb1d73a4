"""An outcome's distribution, as the points of a histogram and of an S-curve."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from norta_core._support.matrices import Array
from norta_core.outcomes.result import Outcome

_BINS = 50
_DRAWN_PERCENTILES = (0.1, 99.9)
_MAX_REACH = 6  # In interquartile ranges beyond a quartile, where a heavy tail is cut.


@dataclass(frozen=True, eq=False)
class Bars:
    """The share of all rows in each bar, and the share too far out to be drawn."""

    centres: Array
    shares: Array
    not_drawn: float


def drawn_range(outcome: Outcome) -> tuple[float, float]:
    """Nearly all of the values, and always P1 to P99."""
    low, high = outcome.percentile(_DRAWN_PERCENTILES)
    p1, p25, p75, p99 = outcome.percentile([1, 25, 75, 99])
    low = max(low, min(p25 - _MAX_REACH * (p75 - p25), p1))
    high = min(high, max(p75 + _MAX_REACH * (p75 - p25), p99))
    if not low < high:
        low, high = outcome.percentile([0, 100])
    return float(low), float(high)


def bars(outcome: Outcome) -> Bars:
    values = outcome.sorted_values
    if np.count_nonzero(np.diff(values)) < _BINS:
        distinct, counts = np.unique(values, return_counts=True)
        return Bars(distinct, counts / len(values), 0.0)
    low, high = drawn_range(outcome)
    edges = np.linspace(low, high, _BINS + 1)
    if (
        values == values.round()
    ).all():  # Bins of unequal counts of integers would look like noise.
        width = np.ceil((high - low + 1) / _BINS)
        edges = np.floor(low) - 0.5 + width * np.arange(np.ceil((high - low + 2) / width) + 1)
    counts = np.histogram(values, edges)[0]
    return Bars(
        edges[:-1] / 2 + edges[1:] / 2, counts / len(values), 1 - counts.sum() / len(values)
    )


def s_curve(outcome: Outcome) -> tuple[Array, Array]:
    """Values from P0.1 to P99.9, densest in the tails, and the share of rows at or below each."""
    shares = ndtr(np.linspace(-3.09, 3.09, 201))
    return outcome.percentile(100 * shares), shares
