"""Bounds on how far the feasible correlations of any three marginals reach in a direction.

The farthest feasible point along w maximises w₁₂E[XY] + w₁₃E[XZ] + w₂₃E[YZ] over the joint
distributions of the standardised scores. Rearranging equally likely cells gives a distribution that
comes close, and so a feasible point. The same arrangement suggests a proof that none goes further.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, from_upper, upper
from norta_core.exact.certificates.knots import knot_cuts, knots_at
from norta_core.exact.chessboard.axes import equal_axis
from norta_core.matching.scores import Score
from norta_core.studies.elliptope.geometry import PAIRS

CELLS = 1024
KNOTS = 64  # A proof costs their cube, and its slack falls as their square.
SWEEPS = 8


class Couplings:
    """The ways to join three scores."""

    def __init__(self, scores: Sequence[Score]) -> None:
        self._cell_means = [equal_axis(score, CELLS).means for score in scores]
        self._knots = [knots_at(score, knot_cuts(score, KNOTS)) for score in scores]

    def arrangements(self, directions: Array, rng: Generator) -> Array:
        """For each direction, the cells' means in rows that go far along it: shape (n, 3, CELLS).

        With two variables held, the best order of the third is that of its weighted partners.
        """
        weights = from_upper(directions, 3, diagonal=0.0)
        rows = rng.permuted(np.tile(self._cell_means, (len(directions), 1, 1)), axis=2)
        for _ in range(SWEEPS):
            checkpoint()
            for k, means in enumerate(self._cell_means):
                partners = np.einsum("nj,njc->nc", weights[:, k], rows)
                np.put_along_axis(rows[:, k], np.argsort(partners, axis=1), means[None], axis=1)
        return rows

    @staticmethod
    def correlations(arrangements: Array) -> Array:
        """What picking a row, and then each variable independently within its cell, gives."""
        return upper(arrangements @ arrangements.mT) / CELLS

    def limit(self, direction: Array, arrangement: Array) -> float:
        """A distance along `direction` that no feasible point passes.

        If the gain w₁₂xy + w₁₃xz + w₂₃yz never exceeds f₁(x) + f₂(y) + f₃(z), its mean cannot
        exceed the sum of the three means, which the marginals fix. That is checked on the knots.
        """
        checkpoint()
        x, y, z = np.ix_(*(knots.values for knots in self._knots))
        shortfall = (direction[0] * x * y) + (direction[1] * x * z) + (direction[2] * y * z)
        guesses = [self._guess(k, direction, arrangement) for k in range(3)]
        for guess in np.ix_(*guesses):
            shortfall -= guess
        limit = 0.0
        for k, (guess, knots) in enumerate(zip(guesses, self._knots, strict=True)):
            # Make fₖ the least function for which the inequality holds everywhere.
            others = tuple(axis for axis in range(3) if axis != k)
            correction = shortfall.max(axis=others, keepdims=True)
            shortfall -= correction
            limit += (guess + correction.ravel()) @ knots.mass
        # What the outer knots cut off changes each E[XY] by at most this, by Cauchy–Schwarz.
        losses = [knots.loss for knots in self._knots]
        slack = [losses[i] + losses[j] + losses[i] * losses[j] for i, j in PAIRS]
        return float(limit + np.abs(direction) @ slack)

    def _guess(self, k: int, direction: Array, arrangement: Array) -> Array:
        """fₖ on its knots. Where the inequality is tight, fₖ′ is the sum of weighted partners."""
        weights = from_upper(direction, 3, diagonal=0.0)[k]
        means, knots = self._cell_means[k], self._knots[k].values
        grid = np.union1d(means, knots)
        slopes = np.interp(grid, means, np.sort(weights @ arrangement))
        # Beyond the cells fₖ must keep up with the gain, and |xy| ≤ (x² + y²) / 2.
        slopes += np.abs(weights).sum() * (grid - np.clip(grid, means[0], means[-1]))
        integral = np.append(0, np.cumsum(np.diff(grid) * (slopes[1:] + slopes[:-1]) / 2))
        return np.interp(knots, grid, integral)
