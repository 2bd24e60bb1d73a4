"""One variable's range, cut into slices. A cell of a board is one slice of each variable."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array, Indices
from norta_core.matching.scores import UNIFORM, Score, StepScore

_TINY = 1e-300  # Stands in for a probability of 0 under a division or in Φ⁻¹.
_BESIDE = 1e-10  # In normal scores: so near an edge, a continuous score has hardly moved.
_LEAST_JUMP = 1e-3  # In standard deviations.
_FINE_GRID = 2049  # Points at which a continuous score is examined to place the cuts.


@dataclass(frozen=True, eq=False)
class Axis:
    """Slice k holds the normal scores between `cuts[k − 1]` and `cuts[k]`."""

    score: Score
    cuts: Array

    def __len__(self) -> int:
        return len(self.cuts) + 1

    @cached_property
    def mass(self) -> Array:
        """Each slice's probability, taken from the nearer tail so that rare ones keep digits."""
        below, above = self._tails
        return np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))

    @cached_property
    def moments(self) -> Array:
        """E[g; slice] for the standardised score g."""
        return -np.diff(self.score.tail(self.cuts), prepend=0, append=0)

    @cached_property
    def means(self) -> Array:
        """The mean of the standardised score in each slice."""
        return self.moments / np.maximum(self.mass, _TINY)

    @cached_property
    def within_variance(self) -> float:
        """The share of the variance that lies within slices: 1 less the variance of their means."""
        return max(1 - float(self.moments @ self.means), 0.0)

    def place(self, slices: Indices, noise: Array) -> Array:
        """Normal scores inside `slices`, each at the quantile Φ(noise) of its slice."""
        below, above = self._tails
        nearer_share = ndtr(-np.abs(noise))
        share_below = np.where(noise < 0, nearer_share, 1 - nearer_share)
        share_above = np.where(noise < 0, 1 - nearer_share, nearer_share)
        mass = self.mass[slices]
        under = below[slices] + mass * share_below
        over = above[slices + 1] + mass * share_above
        z = np.copysign(ndtri(np.maximum(np.minimum(under, over), _TINY)), under - over)
        # Rounding must not carry a draw over a cut: a discrete variable would change its value.
        lowest, highest = self._inner_ends
        return np.clip(z, lowest[slices], highest[slices])

    def position(self, slice_number: int, z: Array) -> Array:
        """The inverse of `place`, for those of `z` that lie inside the slice."""
        below, above = self._tails
        z = z[(z > self._ends[slice_number]) & (z < self._ends[slice_number + 1])]
        under = ndtr(z) - below[slice_number]
        over = ndtr(-z) - above[slice_number + 1]
        nearer_share = np.clip(np.minimum(under, over) / self.mass[slice_number], _TINY, 0.5)
        return np.copysign(ndtri(nearer_share), under - over)

    @cached_property
    def _ends(self) -> Array:
        return np.concatenate([[-np.inf], self.cuts, [np.inf]])

    @cached_property
    def _inner_ends(self) -> tuple[Array, Array]:
        return np.nextafter(self._ends[:-1], np.inf), np.nextafter(self._ends[1:], -np.inf)

    @cached_property
    def _tails(self) -> tuple[Array, Array]:
        """The probability below each end, and above it."""
        return ndtr(self._ends), ndtr(-self._ends)


def value_count(score: Score) -> float:
    """How many values the score takes."""
    return len(score.levels) if isinstance(score, StepScore) else np.inf


def equal_axis(score: Score, count: int) -> Axis:
    """Equally likely slices."""
    return Axis(score, ndtri(np.arange(1, count) / count))


def best_axis(score: Score, count: int) -> Axis:
    """At most `count` slices, placed so that little variance stays within them."""
    if score is UNIFORM:
        return equal_axis(score, count)
    return Axis(score, best_cuts(score, count, -np.inf, np.inf))


def best_cuts(score: Score, count: int, low: float, high: float) -> Array:
    """Cuts that part the normal scores between `low` and `high` into at most `count` slices.

    The best quantiser of a density f gives each slice an equal share of ∫ f^(1/3) (Panter and
    Dite). A stretch of width w and probability p adds (p/w)^(1/3) · w = (p w²)^(1/3) to that.
    """
    if isinstance(score, StepScore):
        return _best_steps(score, count, low, high)
    z = np.linspace(max(low, score.edges[0]), min(high, score.edges[-1]), _FINE_GRID)
    # A jump gets a cut of its own, and the other cuts go where the score rises smoothly.
    jumps = jumps_of(score, count // 2, low, high)
    without_jumps = score(z) - (z[:, None] > jumps) @ _jump_sizes(score, jumps)
    weights = np.cbrt(Axis(score, z).mass[1:-1]) * np.cbrt(np.diff(without_jumps)) ** 2
    cumulative = np.append(0, np.cumsum(weights))
    pieces = count - len(jumps)
    smooth_cuts = np.interp(np.arange(1, pieces) / pieces * cumulative[-1], cumulative, z)
    return np.union1d(smooth_cuts, jumps)


def jumps_of(score: Score, count: int, low: float, high: float) -> Array:
    """Up to `count` places where a score with a continuous part jumps, as after a risk's zero.

    Those that carry the most variance are chosen. A discrete score is all jumps, and gives none.
    """
    if isinstance(score, StepScore):
        return np.empty(0)
    edges = score.edges[(score.edges > low) & (score.edges < high)]
    sizes = _jump_sizes(score, edges)
    variances = sizes**2 * ndtr(edges) * ndtr(-edges)
    largest = np.argsort(-variances, kind="stable")[:count]
    return np.sort(edges[largest[variances[largest] > _LEAST_JUMP**2]])


def _jump_sizes(score: Score, z: Array) -> Array:
    return score(z + _BESIDE) - score(z - _BESIDE)


def _best_steps(score: StepScore, count: int, low: float, high: float) -> Array:
    """`best_cuts` for a discrete variable, which is cut only between two of its values."""
    inside = (score.edges > low) & (score.edges < high)
    edges, mass = score.edges[inside], score.steps.probabilities
    if len(edges) < count:
        return edges
    weights = np.cbrt((mass[:-1] + mass[1:]) * score.jumps**2)[inside]
    cut_numbers = np.arange(count - 1)
    wanted = np.searchsorted(np.cumsum(weights), (cut_numbers + 1) / count * weights.sum())
    # Cuts that want the same edge move on to the next ones: the edges skipped never decrease.
    skipped = np.minimum(np.maximum.accumulate(wanted - cut_numbers), len(edges) - (count - 1))
    return edges[skipped + cut_numbers]
