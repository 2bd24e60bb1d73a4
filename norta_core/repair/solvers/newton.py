"""Semismooth Newton's method on the dual of the nearest correlation matrix (Qi and Sun, 2006).

The nearest matrix is the projection on the cone of A + Y, where the multipliers Y lie on the
diagonal and the locked entries, and minimise the convex θ(Y) = ½‖(A + Y)₊‖² − ⟨A, Y⟩.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from norta_core._support.matrices import Array, Mask, from_upper
from norta_core.repair.problem import Problem

MOST_STEPS = 50


def newton_steps(problem: Problem) -> Iterator[tuple[Array, Array, float]]:
    """After each step: the projection, the part it clipped, and its largest miss of a lock."""
    held = from_upper(problem.box.locked, problem.d) > 0
    matrix = problem.shifted(np.where(problem.box.locked, problem.box.low, problem.entries))
    wanted = matrix[held]

    def evaluate(multipliers: Array) -> tuple[float, Array, Array]:
        matrix[held] = wanted + multipliers
        values, vectors = np.linalg.eigh(matrix)
        return np.sum(np.maximum(values, 0) ** 2) / 2 - wanted @ multipliers, values, vectors

    multipliers = np.zeros(len(wanted))
    theta, values, vectors = evaluate(multipliers)
    for _ in range(MOST_STEPS):
        factor = vectors[:, values < 0] * np.sqrt(-values[values < 0])
        clipped = factor @ factor.T
        projection = matrix + clipped
        gradient = projection[held] - wanted
        miss = float(np.abs(gradient).max())
        yield projection, clipped, miss
        hessian = _hessian(values, vectors, held, damping=min(1e-7, miss))
        direction = cg(hessian, -gradient, rtol=np.clip(miss, 1e-4, 1e-2), maxiter=100)[0]
        for length in 0.5 ** np.arange(30):
            trial, values, vectors = evaluate(multipliers + length * direction)
            rounding = 1e-14 * (abs(theta) + values @ values)
            if trial <= theta + 1e-4 * length * (gradient @ direction) + rounding:
                break
        else:
            return
        multipliers, theta = multipliers + length * direction, trial


def _hessian(values: Array, vectors: Array, held: Mask, damping: float) -> LinearOperator:
    """The projection's derivative on the held entries, through the smaller of its eigenspaces."""
    flipped = np.sum(values < 0) < len(values) / 2
    side = values < 0 if flipped else values >= 0
    basis = vectors[:, side]
    ratios = np.full((len(values), basis.shape[1]), 0.5)
    ratios[~side] = values[side] / (values[side] - values[~side, None])
    count = int(held.sum())
    spread = np.zeros_like(vectors)

    def apply(direction: Array) -> Array:
        if count == len(values):
            half = vectors @ (ratios * (vectors.T @ (direction[:, None] * basis)))
            image = 2 * np.einsum("ik,ik->i", half, basis)
        else:
            spread[held] = direction
            half = vectors @ (ratios * (vectors.T @ (spread @ basis))) @ basis.T
            image = (half + half.T)[held]
        return (direction - image if flipped else image) + damping * direction

    return LinearOperator((count, count), apply, dtype=float)
