"""Exact samplers of the lower Cholesky factor L of an LKJ(η) matrix, each of shape (size, d, d)."""

import numpy as np
from numpy.random import Generator

from norta_core._support.matrices import Array
from norta_core.random_matrices.laws import row_shapes


def onion(d: int, size: int, eta: float, rng: Generator) -> Array:
    """Ghosh and Henderson's layers: a Beta squared radius and a uniform direction.

    With Σₖ₋₁^½ taken as the Cholesky factor so far, their w is the next row of L.
    """
    a, b = row_shapes(d, eta)
    # Drawing 1 − r² keeps the small pivots that a small η gives.
    return with_uniform_directions(rng.beta(b, a, (size, d - 1)), rng)


def cholesky(d: int, size: int, eta: float, rng: Generator) -> Array:
    """Each row is standard normals and one χ variate, scaled to unit length."""
    factors = normal_triangles(d, size, rng)
    diagonals(factors)[:, 0] = 1
    diagonals(factors)[:, 1:] = np.sqrt(rng.chisquare(2 * row_shapes(d, eta)[1], (size, d - 1)))
    factors *= 1 / np.sqrt(squared_lengths(factors))[..., None]
    return factors


def vine(d: int, size: int, eta: float, rng: Generator) -> Array:
    """Lewandowski, Kurowicka and Joe's C-vine: independent Beta partial correlations."""
    shapes = _column_shapes(d, eta)
    halves = rng.beta(shapes, shapes, (size, len(shapes)))
    return _from_rotations(d, 2 * halves - 1, 2 * np.sqrt(halves * (1 - halves)))


def polar(d: int, size: int, eta: float, rng: Generator) -> Array:
    """Pourahmadi and Wang's hyperspherical angles, with densities sin(θ)^(2b − 1) on (0, π).

    Such an angle is the direction of (normal, χ with 2b degrees), so no c.d.f. is inverted.
    """
    shapes = _column_shapes(d, eta)
    across = rng.standard_normal((size, len(shapes)))
    up = np.sqrt(rng.chisquare(2 * shapes, across.shape))
    length = np.sqrt(across**2 + up**2)
    return _from_rotations(d, across / length, up / length)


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
    return _below_diagonal(d, rng.standard_normal((size, d * (d - 1) // 2)))


def diagonals(stack: Array) -> Array:
    """A writable view of shape (size, d)."""
    return np.einsum("nii->ni", stack)


def squared_lengths(rows: Array) -> Array:
    return np.einsum("...i,...i->...", rows, rows)


def _below_diagonal(d: int, entries: Array) -> Array:
    stack = np.zeros((len(entries), d * d))
    stack[:, np.flatnonzero(np.tri(d, k=-1, dtype=bool))] = entries
    return stack.reshape(-1, d, d)


def _column_shapes(d: int, eta: float) -> Array:
    return row_shapes(d, eta)[1][np.tril_indices(d, -1)[1]]


def _from_rotations(d: int, cosines: Array, sines: Array) -> Array:
    """Lᵢⱼ = cos θᵢⱼ · sin θᵢ₁ ⋯ sin θᵢ,ⱼ₋₁. The cosines are the C-vine's partial correlations."""
    factors = _below_diagonal(d, cosines)
    diagonals(factors)[:] = 1
    factors[..., 1:] *= np.cumprod(_below_diagonal(d, sines), axis=-1)[..., :-1]
    return factors
