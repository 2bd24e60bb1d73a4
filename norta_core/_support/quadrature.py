"""Gauss–Legendre rules on panels, and the normal density."""

from functools import cache

import numpy as np

from norta_core._support.matrices import Array


def normal_density(z: Array) -> Array:
    return np.exp(-z * z / 2) / np.sqrt(2 * np.pi)


def gauss_nodes(edges: Array, order: int = 12) -> tuple[Array, Array]:
    """Nodes and weights for ∫ f(z) dz, with `order` nodes in each panel between `edges`."""
    nodes, weights = gauss_rule(order)
    half_widths = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half_widths * (1 + nodes)).ravel(), (half_widths * weights).ravel()


@cache
def gauss_rule(order: int) -> tuple[Array, Array]:
    """Nodes and weights on [−1, 1]."""
    return np.polynomial.legendre.leggauss(order)
