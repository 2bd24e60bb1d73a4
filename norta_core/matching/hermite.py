"""Projections onto the orthonormal Hermite polynomials hₖ, for which E[hⱼ(Z) hₖ(Z)] = δⱼₖ."""

from functools import cache

import numpy as np

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core._support.quadrature import gauss_nodes

TERMS = 256
PANEL_ORDER = 24  # So many Gauss nodes resolve h₂₅₆ on a panel of unit width.
POINTS_AT_ONCE = 2048
_TABULATED_REACH = 13


def weighted_hermite(z: Array, weights: Array, terms: int = TERMS) -> Array:
    """weights · hₖ(z), with a row for each k = 0 … terms, by √k hₖ = z hₖ₋₁ − √(k − 1) hₖ₋₂."""
    checkpoint()
    roots = np.sqrt(np.arange(terms + 1))
    # The weights ride in the recurrence, so a huge hₖ never meets a tiny weight.
    rows = np.zeros((terms + 2, len(z)))
    rows[1] = weights
    for k in range(1, terms + 1):
        rows[k + 1] = (z * rows[k] - roots[k - 1] * rows[k - 1]) / roots[k]
    return rows[1:]


def hermite_sums(z: Array, weights: Array) -> Array:
    """Σ weights · hₖ(z) for k = 0 … TERMS."""
    sums = np.zeros(TERMS + 1)
    for start in range(0, len(z), POINTS_AT_ONCE):
        part = slice(start, start + POINTS_AT_ONCE)
        sums += weighted_hermite(z[part], weights[part]).sum(axis=1)
    return sums


def panel_hermite_sums(edges: Array, weights: Array) -> Array:
    """`hermite_sums` over the panels' Gauss nodes. The usual panels, [k, k + 1], are tabulated."""
    lows, weights = edges[:-1], weights.reshape(-1, PANEL_ORDER)
    usual = (np.diff(edges) == 1) & (lows % 1 == 0) & (np.abs(lows + 0.5) < _TABULATED_REACH)
    placed = np.zeros((2 * _TABULATED_REACH, PANEL_ORDER))
    placed[lows[usual].astype(int) + _TABULATED_REACH] = weights[usual]
    others = gauss_nodes(edges, PANEL_ORDER)[0].reshape(-1, PANEL_ORDER)[~usual]
    return _usual_hermite() @ placed.ravel() + hermite_sums(others.ravel(), weights[~usual].ravel())


@cache
def _usual_hermite() -> Array:
    z, _ = gauss_nodes(np.arange(-_TABULATED_REACH, _TABULATED_REACH + 1.0), PANEL_ORDER)
    return weighted_hermite(z, np.ones_like(z))
