"""The vine and polar samplers, which build the Cholesky factor from independent angles."""

import numpy as np
from numpy.random import Generator

from norta_core._support.matrices import Array
from norta_core.random_matrices.factors import below_diagonal, diagonals
from norta_core.random_matrices.laws import row_shapes


def vine(d: int, size: int, eta: float, rng: Generator) -> Array:
    """Lewandowski, Kurowicka and Joe's C-vine: independent Beta partial correlations."""
    shapes = _entry_shapes(d, eta)
    betas = rng.beta(shapes, shapes, (size, len(shapes)))
    # A partial correlation is p = 2B − 1, and √(1 − p²) = 2√(B(1 − B)) keeps its digits near ±1.
    return _from_angles(d, 2 * betas - 1, 2 * np.sqrt(betas * (1 - betas)))


def polar(d: int, size: int, eta: float, rng: Generator) -> Array:
    """Pourahmadi and Wang's hyperspherical angles, with densities sin(θ)^(2b − 1) on (0, π).

    Such an angle is the direction of (normal, χ with 2b degrees), so no c.d.f. is inverted.
    """
    shapes = _entry_shapes(d, eta)
    x = rng.standard_normal((size, len(shapes)))
    y = np.sqrt(rng.chisquare(2 * shapes, x.shape))
    length = np.sqrt(x**2 + y**2)
    return _from_angles(d, x / length, y / length)


def _entry_shapes(d: int, eta: float) -> Array:
    """The shape b of each entry below the diagonal, which depends on its column alone."""
    _, b = row_shapes(d, eta)
    _, columns = np.tril_indices(d, -1)
    return b[columns]


def _from_angles(d: int, cosines: Array, sines: Array) -> Array:
    """Lᵢⱼ = cos θᵢⱼ · sin θᵢ₁ ⋯ sin θᵢ,ⱼ₋₁. The cosines are the C-vine's partial correlations."""
    factors = below_diagonal(d, cosines)
    diagonals(factors)[:] = 1
    factors[..., 1:] *= np.cumprod(below_diagonal(d, sines), axis=-1)[..., :-1]
    return factors
