"""Where and how to draw a marginal."""

from dataclasses import dataclass

import numpy as np

from norta_core._support.matrices import Array
from norta_core.marginals.distribution import Marginal
from norta_core.marginals.laws.law import quietly


def display_range(variable: Marginal) -> tuple[float, float]:
    """The bulk of the distribution: its tails are cut where they would flatten the picture."""
    low, lower_quartile, upper_quartile, high = variable.from_normal([-3, -0.6745, 0.6745, 3])
    inner_low, inner_high = variable.from_normal([-1.9, 1.9])
    room = 5 * (upper_quartile - lower_quartile)
    low = max(low, min(lower_quartile - room, inner_low))
    high = min(high, max(upper_quartile + room, inner_high))
    first, last = variable.support()
    near = (high - low) / 4
    low, high = first if low - first <= near else low, last if last - high <= near else high
    if not low < high:
        low, high = variable.from_normal([-8, 8])
    return float(low), float(max(high, np.nextafter(low, np.inf)))


def display_bins(variable: Marginal, most: int) -> tuple[Array, Array]:
    """Centres and edges of bins (low, high]: one for each value, if there are few enough."""
    low, high = display_range(variable)
    if variable.discrete:
        values = variable.steps.values + variable.loc
        if len(values) > 12:
            values = values[(low <= values) & (values <= high)]
        if 2 <= len(values) <= most:
            half = np.diff(values) / 2
            return values, np.concatenate(
                [[values[0] - half[0]], values[:-1] + half, [values[-1] + half[-1]]]
            )
    if variable.integer_valued:  # Bins of unequal counts of integers would look like noise.
        width = np.ceil((high - low + 1) / most)
        edges = low - 0.5 + width * np.arange(np.ceil((high - low + 1) / width) + 1)
    else:
        edges = np.linspace(np.nextafter(low, -np.inf), high, most + 1)
    return edges[:-1] / 2 + edges[1:] / 2, edges


@dataclass(frozen=True)
class Preview:
    """Points of a density, or the bars of a discrete distribution."""

    x: Array
    height: Array
    bars: bool


def preview(variable: Marginal) -> Preview:
    with quietly():
        if variable.discrete:
            centres, edges = display_bins(variable, 60)
            return Preview(centres, np.diff(variable.cdf(edges)), bars=True)
        centres, _ = display_bins(variable, 120)
        return Preview(centres, variable.pdf(centres), bars=False)
