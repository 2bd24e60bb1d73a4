"""The correlations of all blocks so far, and the aim that lets the next one make up for them."""

import numpy as np

from norta_core._support.matrices import Array

_MAX_CARRIED = 0.05  # The most that an aim moves, so that one out of reach does not run away.


class PooledKendall:
    """The τ of several blocks together, which is their mean up to terms of order 1/rows."""

    def __init__(self, d: int) -> None:
        self.rows, self.correlation = 0, np.eye(d)

    def next_aim(self, aim: Array, scores: Array) -> Array:
        return _carried(aim, (aim - self.correlation) * self.rows / scores.shape[1])

    def add(self, correlation: Array, scores: Array) -> None:
        self.rows += scores.shape[1]
        self.correlation += (correlation - self.correlation) * scores.shape[1] / self.rows


class PooledMoments:
    """The correlations of several blocks together, whose means and variances differ a little."""

    def __init__(self, d: int) -> None:
        self.rows, self.correlation = 0, np.eye(d)
        self._unit, self._mean = np.ones((d, 1)), np.zeros(d)
        self._products = np.zeros((d, d))  # Sums of products of deviations from the mean.

    def next_aim(self, aim: Array, scores: Array) -> Array:
        """The correlations that a block with these scores needs, for all together to have `aim`."""
        if self.rows == 0:
            return aim
        _, own_scale, given = self._with_block(scores)
        wanted = aim * _scale(np.diag(given) + np.diag(own_scale))
        needed = np.divide(wanted - given, own_scale, out=aim.copy(), where=own_scale > 0)
        return _carried(aim, needed - aim)

    def add(self, correlation: Array, scores: Array) -> None:
        if self.rows == 0:  # Squares of huge values overflow.
            self._unit = np.abs(scores).max(axis=1, keepdims=True)
            self._unit[self._unit == 0] = 1
        mean, own_scale, given = self._with_block(scores)
        self._products = given + correlation * own_scale
        first_block = self.rows == 0
        self.rows += scores.shape[1]
        self._mean += (mean - self._mean) * scores.shape[1] / self.rows
        scale = _scale(np.diag(self._products))
        pooled = np.divide(self._products, scale, out=np.eye(len(scale)), where=scale > 0)
        self.correlation = correlation if first_block else pooled

    def _with_block(self, scores: Array) -> tuple[Array, Array, Array]:
        """The block's means, its products per unit of correlation, and all other products."""
        scaled, rows = scores / self._unit, scores.shape[1]
        mean = scaled.mean(axis=1)
        shift = mean - self._mean
        between = np.outer(shift, shift) * rows * self.rows / (rows + self.rows)
        return mean, _scale(rows * scaled.var(axis=1)), self._products + between


def _scale(sums_of_squares: Array) -> Array:
    return np.sqrt(np.outer(sums_of_squares, sums_of_squares))


def _carried(aim: Array, shortfall: Array) -> Array:
    return np.clip(aim + np.clip(shortfall, -_MAX_CARRIED, _MAX_CARRIED), -1, 1)
