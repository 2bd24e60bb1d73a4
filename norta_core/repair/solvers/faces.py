"""Constraints that leave only singular matrices, such as a locked ±1."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import null_space
from scipy.sparse.linalg import LinearOperator, cg

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Indices, Mask, from_upper, upper
from norta_core.repair.problem import Problem
from norta_core.repair.solvers.splitting import NEGLIGIBLE_SIZE

# A locked block with an eigenvalue this close to zero is singular.
SINGULAR_TOLERANCE = 1e-10
# How far an entry may be left outside its interval. Results promise 1e-9.
BOX_TOLERANCE = 3e-10
_MAX_STEPS = 40
_INVOLVED = 1e-9  # A variable with a larger element in a negative eigenvector shares the conflict.
_SAME_DIRECTION = 1e-7  # Overlapping blocks find one null vector twice, to within this.


def locked_face(problem: Problem) -> Array | None:
    """An orthonormal basis of the space that singular locked blocks confine the columns to.

    If Bv = 0 for a locked block B, then Xv = 0 for every valid X. Solvers that are not told so
    crawl, because the dual optimum is not attained. An indefinite block is a conflict.
    """
    matrix = problem.shifted(problem.box.low)
    null_vectors = []
    for block in _locked_blocks(from_upper(problem.box.locked, problem.d, 0) > 0):
        values, vectors = np.linalg.eigh(matrix[np.ix_(block, block)])
        if values[0] < -SINGULAR_TOLERANCE:
            raise problem.conflict(block[np.abs(vectors[:, 0]) > _INVOLVED])
        for vector in vectors.T[values < SINGULAR_TOLERANCE]:
            null_vectors.append(np.zeros(problem.d))
            null_vectors[-1][block] = vector
    if not null_vectors:
        return None
    return null_space(np.array(null_vectors), rcond=_SAME_DIRECTION)


def _locked_blocks(locked: Mask) -> Iterator[Indices]:
    """Maximal sets of mutually locked variables, grown greedily until every lock is in one.

    There can be exponentially many, so this stops at a few a variable. A block that is missed
    costs only speed.
    """
    uncovered = locked.copy()
    for _ in range(4 * len(locked)):
        checkpoint()
        if not uncovered.any():
            return
        block = list(divmod(int(uncovered.argmax()), len(locked)))
        candidates = locked[block[0]] & locked[block[1]]
        while candidates.any():
            block.append(int(candidates.argmax()))
            candidates &= locked[block[-1]]
        uncovered[np.ix_(block, block)] = False
        yield np.array(block)


def semidefinite_in_box(matrix: Array, problem: Problem, face: Array | None) -> Array | None:
    """The entries of a valid matrix near the semidefinite `matrix`, or None if none is found.

    Gauss–Newton on a factor F of the matrix, so that FFᵀ stays semidefinite while its entries
    move into their intervals.
    """
    d, box = problem.d, problem.box
    projector = np.eye(d) if face is None else face @ face.T
    low, high = problem.shifted(box.low), problem.shifted(box.high)
    values, vectors = np.linalg.eigh(matrix)
    positive = values > NEGLIGIBLE_SIZE
    factor = projector @ vectors[:, positive] * np.sqrt(values[positive])
    best, least_miss = matrix, np.inf
    for _ in range(_MAX_STEPS):
        matrix = factor @ factor.T
        residual = np.clip(matrix, low, high) - matrix
        miss = float(np.abs(residual).max())
        diverging = miss > max(10 * least_miss, 1e-6)
        stalled_within_tolerance = least_miss < BOX_TOLERANCE and miss > least_miss / 2
        if diverging or stalled_within_tolerance:
            break
        if miss < least_miss:
            best, least_miss = matrix, miss
        if miss < NEGLIGIBLE_SIZE / 10:
            break
        active = (residual != 0) | (low == high)
        factor += projector @ _multipliers(matrix, projector, active, residual, miss) @ factor
    if least_miss > BOX_TOLERANCE:
        return None
    scale = np.sqrt(problem.diagonal / np.diag(best))
    return upper(best * np.outer(scale, scale))


def _multipliers(
    matrix: Array, projector: Array, active: Mask, residual: Array, miss: float
) -> Array:
    """The symmetric S on the active entries with PSX + XSP = residual there, lightly damped.

    To first order, the step F ← F + PSF changes X = FFᵀ by just that.
    """
    spread = np.zeros_like(matrix)

    def effect(values: Array) -> Array:
        checkpoint()
        spread[active] = values
        half = projector @ (spread + spread.T) @ matrix / 2
        return (half + half.T)[active] + max(0.1 * miss, 1e-12) * values

    count = int(active.sum())
    operator = LinearOperator((count, count), effect, dtype=float)
    spread[active] = cg(operator, residual[active], rtol=1e-2, maxiter=100)[0]
    return (spread + spread.T) / 2
