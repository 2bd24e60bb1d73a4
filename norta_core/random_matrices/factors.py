"""Operations on stacks of lower Cholesky factors L, each stack of shape (size, d, d).

Every sampler but rejection draws L. Its rows are unit vectors, so LLᵀ is a correlation matrix.
"""

import numpy as np
from numpy.random import Generator

from norta_core._support.matrices import Array

# Batches of this many values stay in the processor's cache. Changing it changes seeded draws.
BATCH_VALUES = 2**17


def batch_size(d: int) -> int:
    """How many matrices are drawn at a time."""
    return max(1, BATCH_VALUES // d**2)


def with_uniform_directions(pivots: Array, rng: Generator) -> Array:
    """Factors whose rows 2 … d have Lₖₖ² = `pivots` and otherwise point anywhere."""
    size, d = len(pivots), pivots.shape[1] + 1
    factors = normal_triangles(d, size, rng)
    factors[:, 1:] *= np.sqrt((1 - pivots) / squared_lengths(factors[:, 1:]))[..., None]
    diagonals(factors)[:, 0] = 1
    diagonals(factors)[:, 1:] = np.sqrt(pivots)
    return factors


def products(factors: Array, out: Array | None = None) -> Array:
    """LLᵀ, with the unit diagonal and the range [−1, 1] that rounding would miss."""
    matrices = np.matmul(factors, factors.mT, out=out)
    diagonals(matrices)[:] = 1
    return np.clip(matrices, -1, 1, out=matrices)


def normal_triangles(d: int, size: int, rng: Generator) -> Array:
    """Standard normals below the diagonal, and zeros elsewhere."""
    return below_diagonal(d, rng.standard_normal((size, d * (d - 1) // 2)))


def below_diagonal(d: int, entries: Array) -> Array:
    """Matrices that hold `entries` below the diagonal, row by row, and zeros elsewhere."""
    stack = np.zeros((len(entries), d * d))
    stack[:, np.flatnonzero(np.tri(d, k=-1, dtype=bool))] = entries
    return stack.reshape(-1, d, d)


def diagonals(stack: Array) -> Array:
    """A writable view of shape (size, d)."""
    return np.einsum("nii->ni", stack)


def squared_lengths(rows: Array) -> Array:
    return np.einsum("...i,...i->...", rows, rows)
