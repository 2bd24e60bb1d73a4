"""Ghosh and Henderson's onion method, which adds one variable at a time.

Given the matrix so far, Σₖ₋₁ = LLᵀ, a new row q keeps it valid when q = Lw with ‖w‖ ≤ 1. The
method draws the radius r = ‖w‖ and a uniform direction. Then (w, √(1 − r²)) is the next row of L.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from norta_core._support.arguments import Seed, brief, generator
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.errors import NortaError
from norta_core.random_matrices.factors import batch_size, products, with_uniform_directions
from norta_core.random_matrices.laws import checked_law, checked_size, row_shapes


def onion(d: int, size: int, eta: float, rng: Generator) -> Array:
    """Cholesky factors of LKJ(η) matrices, for which r² has a Beta law in each layer."""
    a, b = row_shapes(d, eta)
    # Drawing 1 − r², which is Beta(b, a), keeps the digits of the small values at a small η.
    return with_uniform_directions(rng.beta(b, a, (size, d - 1)), rng)


def random_onion(d: int, size: int, radius: Any, *, seed: Seed = None) -> Array:
    """Random correlation matrices by the onion method, with any law for the radius.

    A layer's radius r is the multiple correlation of its variable with the earlier ones: 0 leaves
    it uncorrelated, and 1 makes the matrix singular. Only the Beta laws of `random_correlation`
    are known to treat all variables alike; with another law, their order matters.

    Parameters
    ----------
    d : int
        The number of variables, from 1 to 2,000.
    size : int
        How many matrices to draw.
    radius : distribution or callable
        The law of r: a frozen SciPy distribution or a `Marginal`, with values from 0 to 1. Or a
        function that takes the layer k = 2 … d and returns such a law.
    seed : int, Generator or SeedSequence, optional
        The same seed gives the same draws.

    Returns
    -------
    ndarray of shape (size, d, d)

    Raises
    ------
    NortaError
        If a law has values outside 0 to 1, since a radius above 1 gives no correlation matrix.
    LimitError
        Past 250 million values in one call.

    References
    ----------
    Ghosh (2004), *Dependence in Stochastic Simulation Models*, end of section 3.3.

    Examples
    --------
    >>> from scipy import stats
    >>> matrices = random_onion(5, 100, stats.uniform(0, 0.5), seed=1)
    >>> bool(abs(matrices[:, 0, 1:]).max() < 0.5)
    True
    """
    d, _ = checked_law(d, 1.0)
    size = checked_size(d, size)
    laws = [_radial_law(radius, k) for k in range(2, d + 1)]
    rng = generator(seed)
    radii = np.empty((size, d - 1))
    for layer, law in enumerate(laws):
        checkpoint()
        radii[:, layer] = np.clip(law.ppf(1 - rng.random(size)), 0, 1)
    matrices = np.empty((size, d, d))
    for start in range(0, size, batch_size(d)):
        checkpoint()
        batch = slice(start, start + batch_size(d))
        products(with_uniform_directions(1 - radii[batch] ** 2, rng), out=matrices[batch])
    return matrices


def _radial_law(radius: Any, k: int) -> Any:
    law = radius(k) if callable(radius) and not hasattr(radius, "ppf") else radius
    try:
        low, high = law.support()
        law.ppf(0.5)
    except (AttributeError, TypeError):
        raise NortaError(
            f"The radius must be a distribution, such as stats.beta(2, 3), not {brief(law)}."
        ) from None
    if not 0 <= low <= high <= 1:
        raise NortaError(
            f"The radius of layer {k} ranges from {number(low)} to {number(high)}. It must stay "
            "within 0 to 1, or the result is no correlation matrix."
        )
    return law


@dataclass(frozen=True, eq=False)
class OnionLayer:
    """The step that grows a matrix from k − 1 to k variables."""

    matrix: Array
    """The k × k matrix so far."""
    squared_radius: float
    """How far the new row went from independence (0) towards a singular matrix (1)."""


def onion_layers(matrix: Array) -> list[OnionLayer]:
    """Layers k = 2 … d of a correlation matrix."""
    layers = []
    for k in range(2, len(matrix) + 1):
        earlier, row = matrix[: k - 1, : k - 1], matrix[k - 1, : k - 1]
        # r² = qᵀΣ⁻¹q. Least squares also serves where Σ is singular to rounding.
        squared_radius = row @ np.linalg.lstsq(earlier, row)[0]
        layers.append(OnionLayer(matrix[:k, :k], float(np.clip(squared_radius, 0, 1))))
    return layers


def squared_radius_law(d: int, k: int, *, eta: float = 1.0) -> Any:
    """The Beta law of r² in layer k that gives LKJ(η) matrices of d variables."""
    a, b = row_shapes(d, eta)
    return stats.beta(float(a[k - 2]), float(b[k - 2]))
