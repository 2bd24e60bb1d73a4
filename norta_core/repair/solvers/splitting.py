"""Douglas–Rachford splitting (ADMM) between the semidefinite cone and a proximal step."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Indices
from norta_core.repair.solvers.objectives import Cut

RELAXATION = 1.6  # α. Any value in (0, 2) converges, and those above 1 do so sooner.
MEMORY = 10  # The past steps that Anderson acceleration mixes.
NEGLIGIBLE_SIZE = 1e-13  # A vector or an eigenvalue this small is rounding, and has no direction.
_RIDGE = 1e-8  # Keeps the acceleration's least-squares problem solvable when steps are parallel.


class Cone:
    """The semidefinite matrices, or those whose columns lie in the span of `face`.

    A point is a vector: the entries above the diagonal, then the diagonal.
    """

    def __init__(self, d: int, face: Array | None = None) -> None:
        self.d, self.face = d, face
        self.pairs = d * (d - 1) // 2
        self._to_point, self._to_matrix = _layout(d)
        self._last_negative_count = d

    def point(self, matrix: Array) -> Array:
        return matrix.take(self._to_point)

    def matrix(self, point: Array) -> Array:
        return point.take(self._to_matrix)

    def project(self, point: Array) -> Array:
        """The nearest point of the cone: the matrix with its negative eigenvalues set to 0."""
        matrix = self.matrix(point)
        if self.face is not None:
            values, vectors = np.linalg.eigh(self.face.T @ matrix @ self.face)
            factor = self.face @ vectors * np.sqrt(np.maximum(values, 0))
            return self.point(factor @ factor.T)
        values, vectors = self._negative_eigenpairs(matrix)
        factor = vectors * np.sqrt(-values)
        return point + self.point(factor @ factor.T)

    def cut(self, dual: Array, diagonal: float) -> Cut:
        """⟨N, X⟩ ≥ 0, for a point N of the dual cone and matrices X with this diagonal."""
        return Cut(2 * dual[: self.pairs], diagonal * float(dual[self.pairs :].sum()))

    def _negative_eigenpairs(self, matrix: Array) -> tuple[Array, Array]:
        # Asking for the negative ones alone is quicker, as long as they are few.
        if self.d > 30 and self._last_negative_count < self.d / 6:
            values, vectors, count, _, failed = lapack.dsyevr(matrix.T, range="V", vl=-1e300, vu=0)
        else:
            failed = True
        if failed:
            values, vectors = np.linalg.eigh(matrix)
            count = values.searchsorted(0)
        self._last_negative_count = count
        return np.minimum(values[:count], 0), vectors[:, :count]


@lru_cache(maxsize=4)
def _layout(d: int) -> tuple[Indices, Indices]:
    """Where a point's elements are in the flattened matrix, and the matrix's are in a point."""
    rows, columns = (np.concatenate([axis, np.arange(d)]) for axis in np.triu_indices(d, 1))
    to_matrix = np.empty((d, d), dtype=np.intp)
    to_matrix[rows, columns] = to_matrix[columns, rows] = np.arange(len(rows))
    return rows * d + columns, to_matrix


class Splitting:
    """The iteration v ← v + α(prox(2 P(v) − v) − P(v)), with Anderson acceleration.

    After each step `in_cone` is P(v), `in_box` is the proximal point, and `dual` = P(v) − v
    is in the dual cone. The first two meet at a solution.
    """

    def __init__(
        self, cone: Cone, prox: Callable[[Array, float], Array], start: Array, penalty: float
    ) -> None:
        self._cone, self._prox, self._next = cone, prox, start
        self._penalty = penalty
        self.in_cone = self.in_box = start
        self.dual = np.zeros_like(start)
        # The iteration contracts in the Frobenius norm, where the diagonal counts half.
        self._metric = np.concatenate([np.ones(cone.pairs), np.full(cone.d, np.sqrt(0.5))])
        self._image_steps = np.empty((MEMORY, len(start)))
        self._residual_steps = np.empty((MEMORY, len(start)))
        self._gram = np.empty((MEMORY, MEMORY))
        self._steps, self._next_balance = 0, 10.0
        self._primal_at_balance, self._dual_at_balance = start, self.dual
        self._restart_acceleration()

    @property
    def residual(self) -> float:
        return float(np.abs(self.in_box - self.in_cone).max())

    def step(self) -> None:
        checkpoint()
        point = self._next
        self.in_cone = self._cone.project(point)
        self.dual = self.in_cone - point
        self.in_box = self._prox(self.in_cone + self.dual, self._penalty)
        move = RELAXATION * (self.in_box - self.in_cone)
        self._next = self._accelerated(point + move, move * self._metric)
        self._steps += 1
        if self._steps >= self._next_balance:
            self._next_balance = 1.2 * self._steps + 5
            self._balance()

    def _balance(self) -> None:
        """Change the penalty so that the primal and the dual point travel equally fast."""
        unscaled_dual = self.dual * self._penalty
        primal_travel = float(np.linalg.norm(self.in_cone - self._primal_at_balance))
        dual_travel = float(np.linalg.norm(unscaled_dual - self._dual_at_balance)) / self._penalty
        self._primal_at_balance, self._dual_at_balance = self.in_cone, unscaled_dual
        if max(primal_travel, dual_travel) < NEGLIGIBLE_SIZE:
            return
        factor = float(np.clip(np.sqrt(dual_travel / max(primal_travel, 1e-15)), 0.1, 10))
        # A small change is not worth the loss of the acceleration's memory.
        if not 0.7 < factor < 1.4:
            self._next = self.in_cone - self.dual / factor
            self._penalty *= factor
            self._restart_acceleration()

    def _restart_acceleration(self) -> None:
        self._stored = 0
        self._last: tuple[Array, Array, float] | None = None

    def _accelerated(self, image: Array, residual: Array) -> Array:
        """image − ΔG γ, where γ minimises ‖residual − ΔR γ‖.

        The columns of ΔG and ΔR are the last few changes in the image and in the residual.
        """
        size = float(residual @ residual)
        last, self._last = self._last, (image, residual, size)
        if last is None:
            return image
        last_image, last_residual, last_size = last
        if self._stored and size > last_size:
            # The extrapolation did harm; the plain step never does.
            self._restart_acceleration()
            return last_image
        slot = self._stored % MEMORY
        self._stored += 1
        count = min(self._stored, MEMORY)
        np.subtract(image, last_image, out=self._image_steps[slot])
        np.subtract(residual, last_residual, out=self._residual_steps[slot])
        steps = self._residual_steps[:count]
        self._gram[slot, :count] = self._gram[:count, slot] = steps @ steps[slot]
        self._gram[slot, slot] = self._gram[slot, slot] * (1 + _RIDGE) + _RIDGE * size
        _, mix, failed = lapack.dposv(self._gram[:count, :count], steps @ residual)
        return image if failed else image - mix @ self._image_steps[:count]
