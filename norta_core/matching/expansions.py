"""The series of all the pairs among some scores, in the form that a `Matcher` works through."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Indices
from norta_core._support.quadrature import gauss_nodes, normal_density
from norta_core.matching import series
from norta_core.matching.hermite import PANEL_ORDER, TERMS
from norta_core.matching.scores import Score, StepScore
from norta_core.matching.tie_patterns import DEGREE_STARTS

_MAX_EDGES_IN_A_LONG_SERIES = 256


class Expansion(ABC):
    """Pairs are given as two arrays of positions among the scores."""

    terms: int = TERMS
    residuals: Array  # For each score, the variance that its coefficients miss.

    @abstractmethod
    def products(self, a: Indices, b: Indices) -> Array:
        """The (terms, pairs) coefficients of ρ, ρ², and so on."""

    def at_zero(self, a: Indices, b: Indices) -> Array:
        """c(0), which is 0 under a normal copula."""
        return np.zeros(len(a))

    def reach(self, a: Indices, b: Indices) -> Array:
        """The largest |ρ| at which each pair's series is accurate."""
        return series.reach(self.residuals[a], self.residuals[b], self.terms)


class ScoreExpansion(Expansion):
    """For the measures that correlate scores."""

    def __init__(self, scores: Sequence[Score]) -> None:
        self._coefficients = np.array([score.coefficients for score in scores]).T.copy()
        self.residuals = np.array([score.residual for score in scores])

    def products(self, a: Indices, b: Indices) -> Array:
        return self._coefficients.take(a, axis=1) * self._coefficients.take(b, axis=1)


class LongExpansion(ScoreExpansion):
    """Thousands of terms, which carry the series of scores with jumps much nearer to ±1."""

    def __init__(self, scores: Sequence[Score], terms: int) -> None:
        self.terms = terms
        points, weights = zip(*(_weighted_points(score, terms) for score in scores), strict=True)
        starts = np.cumsum([0] + [len(each) for each in points[:-1]])
        # Σ weight · hₖ(point), with the recurrence run for all the scores together.
        z, current = np.concatenate(points), np.concatenate(weights)
        previous = np.zeros_like(z)
        roots = np.sqrt(np.arange(terms + 2))
        sums = np.empty((terms + 1, len(scores)))
        for k in range(terms + 1):
            if k % 64 == 0:
                checkpoint()
            sums[k] = np.add.reduceat(current, starts)
            previous, current = current, (z * current - roots[k] * previous) / roots[k + 1]
        # A jump at t adds φ(t) hₖ₋₁(t) / √k to aₖ.
        stepped = np.array([isinstance(score, StepScore) for score in scores])
        self._coefficients = np.where(stepped, sums[:-1] / roots[1:-1, None], sums[1:])
        missed = np.maximum(1 - np.sum(self._coefficients**2, axis=0), 1e-15)
        self.residuals = np.minimum(missed, [score.residual for score in scores])

    @staticmethod
    def suits(score: Score) -> bool:
        return 0 < len(score.edges) <= _MAX_EDGES_IN_A_LONG_SERIES


def _weighted_points(score: Score, terms: int) -> tuple[Array, Array]:
    """A staircase's jumps, or a Gauss rule for any other score that resolves h_terms."""
    if isinstance(score, StepScore):
        return score.edges, score.jumps * normal_density(score.edges)
    lattice = np.arange(score.edges[0], score.edges[-1], 32 / np.sqrt(terms))
    z, weights = gauss_nodes(np.union1d(score.edges, lattice), PANEL_ORDER)
    return z, weights * normal_density(z) * score(z)


class VectorExpansion(Expansion):
    """For a series in which each term is a dot product of two scores' coefficients.

    A score has one row of `coefficients`. Its part for ρᵏ lies from `starts[k − 1]` to `starts[k]`.
    """

    def __init__(self, coefficients: Array, starts: Indices) -> None:
        self._coefficients, self._starts = coefficients, starts

    def products(self, a: Indices, b: Indices) -> Array:
        (first, a), (second, b) = self._rows_used(a), self._rows_used(b)
        products = np.empty((self.terms, len(a)))
        for k in range(self.terms):
            term = slice(self._starts[k], self._starts[k + 1])
            products[k] = (first[:, term] @ second[:, term].T)[a, b]
        return products

    def _rows_used(self, positions: Indices) -> tuple[Array, Indices]:
        """Some rows of the coefficients, and where each of `positions` is among them."""
        used, among_used = np.unique(positions, return_inverse=True)
        if 2 * len(used) > len(self._coefficients):  # Not worth a copy.
            return self._coefficients, positions
        return self._coefficients[used], among_used


class KendallExpansion(VectorExpansion):
    """For tau-b, with or without ties."""

    def __init__(self, scores: Sequence[Score]) -> None:
        coefficients = np.array([score.ties.coefficients for score in scores])
        super().__init__(coefficients, DEGREE_STARTS)
        self.residuals = np.array([score.ties.residual for score in scores])
