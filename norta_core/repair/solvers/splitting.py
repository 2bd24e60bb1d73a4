"""Douglas–Rachford splitting (ADMM) between the semidefinite cone and a proximal step."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from norta_core._support.matrices import Array, Indices
from norta_core.repair.solvers.objectives import Cut

RELAXATION = 1.6
MEMORY = 10


class Cone:
    """The semidefinite matrices, or those whose columns lie in the span of `face`.

    A point is a vector: the entries above the diagonal, then the diagonal.
    """

    def __init__(self, d: int, face: Array | None = None) -> None:
        self.d, self.face = d, face
        self.pairs = d * (d - 1) // 2
        self._to_point, self._to_matrix = _layout(d)
        self._negatives = d

    def point(self, matrix: Array) -> Array:
        return matrix.take(self._to_point)

    def matrix(self, point: Array) -> Array:
        return point.take(self._to_matrix)

    def project(self, point: Array) -> Array:
        matrix = self.matrix(point)
        if self.face is not None:
            values, vectors = np.linalg.eigh(self.face.T @ matrix @ self.face)
            factor = self.face @ vectors * np.sqrt(np.maximum(values, 0))
            return self.point(factor @ factor.T)
        values, vectors = self._negative_eigenpairs(matrix)
        factor = vectors * np.sqrt(-values)
        return point + self.point(factor @ factor.T)

    def cut(self, normal: Array, diagonal: float) -> Cut:
        """⟨N, X⟩ ≥ 0, for a point N of the dual cone and matrices X with this diagonal."""
        return Cut(2 * normal[: self.pairs], diagonal * float(normal[self.pairs :].sum()))

    def _negative_eigenpairs(self, matrix: Array) -> tuple[Array, Array]:
        # Asking for the negative ones alone is quicker, as long as they are few.
        failed = True
        if self.d > 30 and self._negatives < self.d / 6:
            values, vectors, count, _, failed = lapack.dsyevr(matrix.T, range="V", vl=-1e300, vu=0)
        if failed:
            values, vectors = np.linalg.eigh(matrix)
            count = values.searchsorted(0)
        self._negatives = count
        return np.minimum(values[:count], 0), vectors[:, :count]


@lru_cache(maxsize=4)
def _layout(d: int) -> tuple[Indices, Indices]:
    rows, columns = (np.concatenate([axis, np.arange(d)]) for axis in np.triu_indices(d, 1))
    to_matrix = np.empty((d, d), dtype=np.intp)
    to_matrix[rows, columns] = to_matrix[columns, rows] = np.arange(len(rows))
    return rows * d + columns, to_matrix


class Splitting:
    """The iteration v ← v + α(prox(2 P(v) − v) − P(v)), with Anderson acceleration.

    After each step `in_cone` is P(v), `in_box` is the proximal point, and `normal` = P(v) − v
    is in the dual cone. The first two meet at a solution.
    """

    def __init__(
        self, cone: Cone, prox: Callable[[Array, float], Array], start: Array, penalty: float
    ) -> None:
        self._cone, self._prox, self._next = cone, prox, start
        self._penalty = penalty
        self.in_cone = self.in_box = start
        self.normal = np.zeros_like(start)
        # The iteration contracts in the Frobenius norm, where the diagonal counts half.
        self._metric = np.concatenate([np.ones(cone.pairs), np.full(cone.d, np.sqrt(0.5))])
        self._image_steps = np.empty((MEMORY, len(start)))
        self._residual_steps = np.empty((MEMORY, len(start)))
        self._gram = np.empty((MEMORY, MEMORY))
        self._steps, self._next_balance, self._marks = 0, 10.0, (start, self.normal)
        self._forget()

    @property
    def residual(self) -> float:
        return float(np.abs(self.in_box - self.in_cone).max())

    def step(self) -> None:
        point = self._next
        self.in_cone = self._cone.project(point)
        self.normal = self.in_cone - point
        self.in_box = self._prox(self.in_cone + self.normal, self._penalty)
        move = RELAXATION * (self.in_box - self.in_cone)
        self._next = self._accelerated(point + move, move * self._metric)
        self._steps += 1
        if self._steps >= self._next_balance:
            self._next_balance = 1.2 * self._steps + 5
            self._balance()

    def _balance(self) -> None:
        """Change the penalty so that the primal and the dual point travel equally fast."""
        marks, self._marks = self._marks, (self.in_cone, self.normal * self._penalty)
        primal, dual = (np.linalg.norm(a - b) for a, b in zip(marks, self._marks, strict=True))
        if max(primal, dual / self._penalty) < 1e-13:
            return
        factor = float(np.clip(np.sqrt(dual / self._penalty / max(primal, 1e-15)), 0.1, 10))
        if not 0.7 < factor < 1.4:
            self._next = self.in_cone - self.normal / factor
            self._penalty *= factor
            self._forget()

    def _forget(self) -> None:
        self._stored = 0
        self._last: tuple[Array, Array, float] | None = None

    def _accelerated(self, image: Array, residual: Array) -> Array:
        size = float(residual @ residual)
        last, self._last = self._last, (image, residual, size)
        if last is None:
            return image
        last_image, last_residual, last_size = last
        if self._stored and size > last_size:
            # The extrapolation did harm; the plain step never does.
            self._forget()
            return last_image
        slot = self._stored % MEMORY
        self._stored += 1
        count = min(self._stored, MEMORY)
        np.subtract(image, last_image, out=self._image_steps[slot])
        np.subtract(residual, last_residual, out=self._residual_steps[slot])
        steps = self._residual_steps[:count]
        self._gram[slot, :count] = self._gram[:count, slot] = steps @ steps[slot]
        self._gram[slot, slot] = self._gram[slot, slot] * (1 + 1e-8) + 1e-8 * size
        _, mix, failed = lapack.dposv(self._gram[:count, :count], steps @ residual)
        return image if failed else image - mix @ self._image_steps[:count]
