"""A rough function as polynomials on given panels, with the same integrals against smooth ones."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core._support.quadrature import gauss_nodes

_PIECES_AT_ONCE = 8192


def legendre_projection(
    function: Callable[[Array], Array], rough_points: Array, edges: Array, order: int
) -> Array:
    """The (panels, order) Legendre coefficients of a function that is smooth between rough points.

    Against any polynomial of degree under `order`, the projection has the function's own
    integral on each panel. So a Gauss rule can then ignore the jumps and kinks.
    """
    inside = rough_points[(edges[0] < rough_points) & (rough_points < edges[-1])]
    pieces = np.union1d(edges, inside)
    coefficients = np.zeros((len(edges) - 1, order))
    for start in range(0, len(pieces) - 1, _PIECES_AT_ONCE):
        checkpoint()
        ends = pieces[start : start + _PIECES_AT_ONCE + 1]
        x, weights = (array.reshape(-1, order) for array in gauss_nodes(ends, order))
        panel = np.searchsorted(edges, ends[:-1], "right") - 1
        low, width = edges[panel, None], np.diff(edges)[panel, None]
        basis = legendre.legvander(2 * (x - low) / width - 1, order - 1)
        means = np.einsum("pn,pnk->pk", function(x) * weights / width, basis)
        np.add.at(coefficients, panel, means)
    return coefficients * (2 * np.arange(order) + 1)
