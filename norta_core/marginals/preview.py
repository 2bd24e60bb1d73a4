"""Where and how to draw a marginal."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtr, ndtri

from norta_core._support.matrices import Array
from norta_core._support.silence import quietly
from norta_core.marginals.distribution import Marginal
from norta_core.marginals.laws.atoms import probability_between

_QUARTILE = 0.6745
_MAX_UNCUT_VALUES = 12  # So few values are all drawn, however rare.
_MAX_BARS = 60
_CURVE_POINTS = 120
_LIGHTEST_DRAWN_ATOM = 1e-3


def display_range(variable: Marginal) -> tuple[float, float]:
    """The bulk of the distribution: its tails are cut where they would flatten the picture."""
    low, high = _bulk(variable)
    if not variable.discrete:
        atoms = variable.atoms
        drawn = atoms.values[atoms.probabilities >= _LIGHTEST_DRAWN_ATOM]
        low, high = drawn.min(initial=low), drawn.max(initial=high)
    if not low < high:
        low, high = variable.from_normal([-8, 8])
    return float(low), float(max(high, np.nextafter(low, np.inf)))


def _bulk(variable: Marginal) -> tuple[float, float]:
    """The range of a discrete marginal, or of any other's continuous part."""
    z = np.array([-3, -1.9, -_QUARTILE, _QUARTILE, 1.9, 3])
    if not variable.discrete and len(variable.atoms):
        z = _within_continuous_part(variable, z)
    low, inner_low, lower_quartile, upper_quartile, inner_high, high = variable.from_normal(z)
    room = 5 * (upper_quartile - lower_quartile)
    low = max(low, min(lower_quartile - room, inner_low))
    high = min(high, max(upper_quartile + room, inner_high))
    first, last = variable.support()
    near = (high - low) / 4
    if low - first <= near:
        low = first
    if last - high <= near:
        high = last
    return low, high


def _within_continuous_part(variable: Marginal, z: Array) -> Array:
    """The normal scores in the whole marginal of what its continuous part has at `z`."""
    starts, ends = variable.atoms.stretches()
    if not starts.size:
        return z
    passed = np.append(0, np.cumsum(probability_between(starts, ends)))
    wanted = ndtr(z) * passed[-1]
    stretch = np.searchsorted(passed[1:-1], wanted)
    return ndtri(ndtr(starts[stretch]) + wanted - passed[stretch])


def display_bins(variable: Marginal, most: int) -> tuple[Array, Array]:
    """Centres and edges of bins (low, high]: one for each value, if there are few enough."""
    low, high = display_range(variable)
    if variable.discrete:
        values = np.array(variable.label_values or variable.steps.values + variable.loc)
        if len(values) > _MAX_UNCUT_VALUES and variable.labels is None:
            values = values[(low <= values) & (values <= high)]
        if len(values) == 1:
            half_width = max(0.5, 1e-9 * abs(values[0]))
            return values, values[0] + np.array([-half_width, half_width])
        if 2 <= len(values) <= most:
            half_gaps = np.diff(values) / 2
            ends = [values[0] - half_gaps[0]], values[:-1] + half_gaps, [values[-1] + half_gaps[-1]]
            return values, np.concatenate(ends)
    if variable.integer_valued:  # Bins of unequal counts of integers would look like noise.
        width = np.ceil((high - low + 1) / most)
        edges = low - 0.5 + width * np.arange(np.ceil((high - low + 1) / width) + 1)
    else:
        edges = np.linspace(np.nextafter(low, -np.inf), high, most + 1)
    return edges[:-1] / 2 + edges[1:] / 2, edges


@dataclass(frozen=True)
class Preview:
    """Points of a density with any atoms beside it, or the bars of a discrete distribution."""

    x: Array
    height: Array
    bars: bool
    atom_values: Array = field(default_factory=lambda: np.empty(0))
    atom_probabilities: Array = field(default_factory=lambda: np.empty(0))
    labels: tuple[str, ...] | None = None  # One for each bar.


def preview(variable: Marginal) -> Preview:
    with quietly():
        if variable.discrete:
            centres, edges = display_bins(variable, max(_MAX_BARS, len(variable.labels or ())))
            return Preview(centres, np.diff(variable.cdf(edges)), bars=True, labels=variable.labels)
        centres, _ = display_bins(variable, _CURVE_POINTS)
        atoms = variable.atoms
        if len(atoms):  # The continuous part may be a small corner of the whole range.
            edges = np.linspace(*_bulk(variable), _CURVE_POINTS + 1)
            centres = np.union1d(centres, (edges[:-1] + edges[1:]) / 2)
        drawn = atoms.probabilities >= _LIGHTEST_DRAWN_ATOM
        return Preview(
            centres,
            variable.pdf(centres),
            bars=False,
            atom_values=atoms.values[drawn],
            atom_probabilities=atoms.probabilities[drawn],
        )
