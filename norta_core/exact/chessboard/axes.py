"""One variable's range, cut into cells."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array, Indices
from norta_core.matching.scores import UNIFORM, Score, StepScore

_SMALLEST = 1e-300


@dataclass(frozen=True, eq=False)
class Axis:
    """Cell k holds the normal scores between `cuts[k − 1]` and `cuts[k]`."""

    score: Score
    cuts: Array

    def __len__(self) -> int:
        return len(self.cuts) + 1

    @cached_property
    def mass(self) -> Array:
        """Each cell's probability."""
        below, above = self._tails
        return np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))

    @cached_property
    def moments(self) -> Array:
        """E[g; cell] for the standardised score g."""
        return -np.diff(self.score.tail(self.cuts), prepend=0, append=0)

    @cached_property
    def means(self) -> Array:
        """The mean of the standardised score in each cell."""
        return self.moments / np.maximum(self.mass, _SMALLEST)

    @cached_property
    def hidden(self) -> float:
        """The share of the variance that lies within cells."""
        return max(1 - float(self.moments @ self.means), 0.0)

    def place(self, cells: Indices, noise: Array) -> Array:
        """Normal scores inside `cells`, each at the quantile Φ(noise) of its cell."""
        below, above = self._tails
        share = ndtr(-np.abs(noise))
        first, last = np.where(noise < 0, share, 1 - share), np.where(noise < 0, 1 - share, share)
        mass = self.mass[cells]
        under, over = below[cells] + mass * first, above[cells + 1] + mass * last
        z = np.copysign(ndtri(np.maximum(np.minimum(under, over), _SMALLEST)), under - over)
        # Rounding must not carry a draw over a cut: a discrete variable would change its value.
        return np.clip(z, self._inner_ends[0][cells], self._inner_ends[1][cells])

    def position(self, cell: int, z: Array) -> Array:
        """The inverse of `place`, for those of `z` that lie inside the cell."""
        below, above = self._tails
        z = z[(z > self._ends[cell]) & (z < self._ends[cell + 1])]
        under, over = ndtr(z) - below[cell], ndtr(-z) - above[cell + 1]
        nearer = np.clip(np.minimum(under, over) / self.mass[cell], _SMALLEST, 0.5)
        return np.copysign(ndtri(nearer), under - over)

    @cached_property
    def _ends(self) -> Array:
        return np.concatenate([[-np.inf], self.cuts, [np.inf]])

    @cached_property
    def _inner_ends(self) -> tuple[Array, Array]:
        return np.nextafter(self._ends[:-1], np.inf), np.nextafter(self._ends[1:], -np.inf)

    @cached_property
    def _tails(self) -> tuple[Array, Array]:
        return ndtr(self._ends), ndtr(-self._ends)


def atom_count(score: Score) -> float:
    """How many values the score takes."""
    return len(score.levels) if isinstance(score, StepScore) else np.inf


def equal_axis(score: Score, count: int) -> Axis:
    """Equally likely cells."""
    return Axis(score, ndtri(np.arange(1, count) / count))


def best_axis(score: Score, count: int) -> Axis:
    """At most `count` cells, placed so that little variance stays within them."""
    if score is UNIFORM:
        return equal_axis(score, count)
    return Axis(score, best_cuts(score, count, -np.inf, np.inf))


def best_cuts(score: Score, count: int, low: float, high: float) -> Array:
    """Cuts that part the normal scores between `low` and `high` into at most `count` cells.

    The best quantiser of a density f spaces its cells as the cube root of f (Panter and Dite).
    """
    if isinstance(score, StepScore):
        inside = (score.edges > low) & (score.edges < high)
        edges, mass = score.edges[inside], score.steps.probabilities
        if len(edges) < count:
            return edges
        weights = np.cbrt((mass[:-1] + mass[1:]) * score.jumps**2)[inside]
        ranks = np.arange(count - 1)
        chosen = np.searchsorted(np.cumsum(weights), (ranks + 1) / count * weights.sum())
        distinct = np.minimum(np.maximum.accumulate(chosen - ranks), len(edges) - len(ranks))
        return edges[distinct + ranks]
    z = np.linspace(max(low, score.edges[0]), min(high, score.edges[-1]), 2049)
    weights = np.cbrt(Axis(score, z).mass[1:-1]) * np.cbrt(np.diff(score(z))) ** 2
    passed = np.append(0, np.cumsum(weights))
    return np.unique(np.interp(np.arange(1, count) / count * passed[-1], passed, z))
