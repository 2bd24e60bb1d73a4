"""Gauss–Legendre panels and Hermite projections against the normal density."""

from functools import cache

import numpy as np

from norta_core._support.matrices import Array
from norta_core._support.quadrature import gauss_nodes as gauss_nodes
from norta_core._support.quadrature import normal_density as normal_density

TERMS = 256
_TABULATED = 13
_ROOTS = np.sqrt(np.arange(TERMS + 1))


def lattice_near(points: Array, spacing: float, cells: int) -> Array:
    """The multiples of `spacing` within `cells` steps of any of the points."""
    nearest = np.unique(np.floor(points / spacing))
    return np.unique(nearest[:, None] + np.arange(-cells, cells + 2)) * spacing


def hermite_sums(z: Array, weights: Array) -> Array:
    """Σ weights · hₖ(z) for k = 0 … TERMS, with hₖ the orthonormal Hermite polynomials."""
    sums = np.zeros(TERMS + 1)
    for start in range(0, len(z), 2048):
        part = slice(start, start + 2048)
        sums += _weighted_hermite(z[part], weights[part]).sum(axis=1)
    return sums


def panel_hermite_sums(edges: Array, weights: Array) -> Array:
    """`hermite_sums` over `gauss_nodes(edges, 24)`. The usual panels, [k, k + 1], are tabulated."""
    lows, weights = edges[:-1], weights.reshape(-1, 24)
    usual = (np.diff(edges) == 1) & (lows % 1 == 0) & (np.abs(lows + 0.5) < _TABULATED)
    placed = np.zeros((2 * _TABULATED, 24))
    placed[lows[usual].astype(int) + _TABULATED] = weights[usual]
    others = gauss_nodes(edges, 24)[0].reshape(-1, 24)[~usual]
    return _usual_hermite() @ placed.ravel() + hermite_sums(others.ravel(), weights[~usual].ravel())


@cache
def _usual_hermite() -> Array:
    z, _ = gauss_nodes(np.arange(-_TABULATED, _TABULATED + 1.0), 24)
    return _weighted_hermite(z, np.ones_like(z))


def _weighted_hermite(z: Array, weights: Array) -> Array:
    # The weights ride in the recurrence, so a huge hₖ never meets a tiny weight.
    rows = np.zeros((TERMS + 2, len(z)))
    rows[1] = weights
    for k in range(1, TERMS + 1):
        rows[k + 1] = (z * rows[k] - _ROOTS[k - 1] * rows[k - 1]) / _ROOTS[k]
    return rows[1:]
