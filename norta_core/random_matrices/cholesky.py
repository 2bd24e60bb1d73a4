"""The rows of the Cholesky factor, drawn exactly from the density that Metropolis approaches."""

import numpy as np
from numpy.random import Generator

from norta_core._support.matrices import Array
from norta_core.random_matrices.factors import diagonals, normal_triangles, squared_lengths
from norta_core.random_matrices.laws import row_shapes


def cholesky(d: int, size: int, eta: float, rng: Generator) -> Array:
    """Each row is standard normals and one χ variate, scaled to unit length.

    Then 1 − Lₖₖ² is χ²(2a) / (χ²(2a) + χ²(2b)), which is the Beta(a, b) of `row_shapes`.
    """
    _, b = row_shapes(d, eta)
    factors = normal_triangles(d, size, rng)
    diagonals(factors)[:, 0] = 1
    diagonals(factors)[:, 1:] = np.sqrt(rng.chisquare(2 * b, (size, d - 1)))
    factors *= 1 / np.sqrt(squared_lengths(factors))[..., None]
    return factors
