"""Semismooth Newton's method on the dual of the nearest correlation matrix (Qi and Sun, 2006).

The nearest matrix is the projection on the cone of A + Y, where the multipliers Y lie on the
diagonal and the locked entries, and minimise the convex θ(Y) = ½‖(A + Y)₊‖² − ⟨A, Y⟩. Its
gradient is (A + Y)₊ − A on those entries, which is how far the projection misses them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Mask, from_upper
from norta_core.repair.problem import Problem

MAX_STEPS = 50
STEP_LENGTHS = 0.5 ** np.arange(30)
SUFFICIENT_DECREASE = 1e-4  # Armijo's rule: a step must gain this share of what its slope promises.
MAX_DAMPING = 1e-7  # Added to the Hessian, which is singular where eigenvalues are 0.


class NewtonStep(NamedTuple):
    projection: Array  # (A + Y)₊
    negative_part: Array  # (A + Y)₊ − (A + Y), which is semidefinite too.
    largest_miss: float  # Of the diagonal or a lock.


def newton_steps(problem: Problem) -> Iterator[NewtonStep]:
    """The iterates, starting at Y = 0. The caller decides when to stop."""
    held = from_upper(problem.box.locked, problem.d) > 0
    matrix = problem.shifted(np.where(problem.box.locked, problem.box.low, problem.entries))
    wanted = matrix[held]

    def evaluate(multipliers: Array) -> tuple[float, Array, Array]:
        checkpoint()
        matrix[held] = wanted + multipliers
        values, vectors = np.linalg.eigh(matrix)
        return np.sum(np.maximum(values, 0) ** 2) / 2 - wanted @ multipliers, values, vectors

    multipliers = np.zeros(len(wanted))
    theta, values, vectors = evaluate(multipliers)
    for _ in range(MAX_STEPS):
        factor = vectors[:, values < 0] * np.sqrt(-values[values < 0])
        negative_part = factor @ factor.T
        projection = matrix + negative_part
        gradient = projection[held] - wanted
        miss = float(np.abs(gradient).max())
        yield NewtonStep(projection, negative_part, miss)
        hessian = _hessian(values, vectors, held, damping=min(MAX_DAMPING, miss))
        direction = cg(hessian, -gradient, rtol=np.clip(miss, 1e-4, 1e-2), maxiter=100)[0]
        for length in STEP_LENGTHS:
            trial, values, vectors = evaluate(multipliers + length * direction)
            rounding = 1e-14 * (abs(theta) + values @ values)
            if trial <= theta + SUFFICIENT_DECREASE * length * (gradient @ direction) + rounding:
                break
        else:
            return
        multipliers, theta = multipliers + length * direction, trial


def _hessian(values: Array, vectors: Array, held: Mask, damping: float) -> LinearOperator:
    """The projection's derivative on the held entries.

    Along H it is U (Ω ∘ UᵀHU) Uᵀ. Ω is 1 between two positive eigenvalues, 0 between two negative
    ones, and λᵢ/(λᵢ − λⱼ) between a positive λᵢ and a negative λⱼ. Only the columns of the smaller
    eigenspace are needed: if that is the negative one, use X₊ = X − X₋.
    """
    by_negative_part = np.sum(values < 0) < len(values) / 2
    side = values < 0 if by_negative_part else values >= 0
    basis = vectors[:, side]
    ratios = np.full((len(values), basis.shape[1]), 0.5)
    ratios[~side] = values[side] / (values[side] - values[~side, None])
    count = int(held.sum())
    spread = np.zeros_like(vectors)

    def apply(direction: Array) -> Array:
        checkpoint()
        if count == len(values):  # Only the diagonal is held.
            half = vectors @ (ratios * (vectors.T @ (direction[:, None] * basis)))
            image = 2 * np.einsum("ik,ik->i", half, basis)
        else:
            spread[held] = direction
            half = vectors @ (ratios * (vectors.T @ (spread @ basis))) @ basis.T
            image = (half + half.T)[held]
        if by_negative_part:
            image = direction - image
        return image + damping * direction

    return LinearOperator((count, count), apply, dtype=float)
