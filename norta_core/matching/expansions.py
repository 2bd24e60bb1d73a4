"""The series of all the pairs among some scores, in the form that a `Matcher` works through."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Indices
from norta_core._support.quadrature import normal_density
from norta_core.matching import kendall, series
from norta_core.matching.hermite import TERMS
from norta_core.matching.scores import Score, StepScore

_MAX_JUMPS_IN_A_LONG_SERIES = 256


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
    """Thousands of terms for staircases, which carry the series much nearer to ±1."""

    def __init__(self, scores: Sequence[StepScore], terms: int) -> None:
        self.terms = terms
        z = np.concatenate([score.edges for score in scores])
        starts = np.cumsum([0] + [len(score.edges) for score in scores[:-1]])
        # aₖ = Σ jump · φ(t) hₖ₋₁(t) / √k, with the recurrence run for all the scores together.
        current = np.concatenate([score.jumps for score in scores]) * normal_density(z)
        previous = np.zeros_like(z)
        roots = np.sqrt(np.arange(terms + 1))
        self._coefficients = np.empty((terms, len(scores)))
        for k in range(1, terms + 1):
            if k % TERMS == 0:
                checkpoint()
            self._coefficients[k - 1] = np.add.reduceat(current, starts)
            previous, current = current, (z * current - roots[k - 1] * previous) / roots[k]
        self._coefficients /= roots[1:, None]
        self.residuals = np.maximum(1 - np.sum(self._coefficients**2, axis=0), 1e-15)

    @staticmethod
    def suits(score: Score) -> bool:
        return isinstance(score, StepScore) and 0 < len(score.edges) <= _MAX_JUMPS_IN_A_LONG_SERIES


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
        super().__init__(coefficients, kendall.DEGREE_STARTS)
        self.residuals = np.array([score.ties.residual for score in scores])
