"""Functions on all the cells of a board, and exact marginals for a few of them."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from norta_core._support.matrices import Array, Indices

MAX_CELLS = 2**20
MAX_SLICES = 1024  # Summed over the axes.
_ROUNDING_SHARE = 1e-13  # Of a slice's probability: a smaller shortfall is only rounding.


def within_limits(shape: Sequence[float]) -> bool:
    return sum(shape) <= MAX_SLICES and math.prod(shape) <= MAX_CELLS


def grid_sum(singles: Sequence[Array], pairs: Mapping[tuple[int, int], Array]) -> Array:
    """Σ singles[i][cᵢ] + Σ pairs[i, j][cᵢ, cⱼ] over i < j, for every cell c, flat in C order.

    Axes are added one at a time, so the cost is a few passes over the result, whatever d is.
    """
    total = np.zeros(1)
    for i in reversed(range(len(singles))):
        layer = singles[i][:, None]
        for j in reversed(range(i + 1, len(singles))):
            table = pairs.get((i, j), np.zeros((1, len(singles[j]))))
            layer = (table[:, :, None] + layer[:, None, :]).reshape(len(layer), -1)
        total = (layer + total).ravel()
    return total


def comonotone_cells(masses: Sequence[Array]) -> tuple[Indices, Array]:
    """The (d, k) cells, and their probabilities, that pair off the marginals in order."""
    cumulative = [np.cumsum(mass) for mass in masses]
    ends = np.unique(np.concatenate(cumulative))
    cells = [np.minimum(np.searchsorted(row, ends), len(row) - 1) for row in cumulative]
    return np.array(cells), np.diff(ends, prepend=0)


def with_marginals(
    cells: Indices, probabilities: Array, masses: Sequence[Array]
) -> tuple[Indices, Array]:
    """Take a solver's rounding out of the marginals: trim what is over, and add what is short."""
    trimmed = np.maximum(probabilities, 0)
    for slices, mass in zip(cells, masses, strict=True):
        held = np.bincount(slices, trimmed, len(mass))
        factors = np.divide(mass, held, out=np.ones(len(mass)), where=held > mass)
        trimmed = trimmed * factors[slices]
    extra_cells, added = _cells_for_shortfall(cells, trimmed, masses)
    return merged(np.hstack([cells, extra_cells]), np.append(trimmed, added))


def merged(cells: Indices, probabilities: Array) -> tuple[Indices, Array]:
    """The distinct occupied cells among the (d, k) `cells`, in C order, with their totals."""
    order = np.lexsort(cells[::-1])
    cells = cells[:, order]
    is_first = np.append(True, np.any(cells[:, 1:] != cells[:, :-1], axis=0))
    totals = np.bincount(np.cumsum(is_first) - 1, probabilities[order]).astype(float)
    return cells[:, is_first][:, totals > 0], totals[totals > 0]


def _cells_for_shortfall(
    cells: Indices, probabilities: Array, masses: Sequence[Array]
) -> tuple[Indices, Array]:
    """Cells and probabilities that fill every slice up to its mass."""
    shortfalls = []
    for slices, mass in zip(cells, masses, strict=True):
        shortfall = mass - np.bincount(slices, probabilities, len(mass))
        shortfalls.append(np.where(shortfall > _ROUNDING_SHARE * mass, shortfall, 0))
    total = max(shortfall.sum() for shortfall in shortfalls)
    for shortfall, mass in zip(shortfalls, masses, strict=True):
        shortfall[mass.argmax()] += total - shortfall.sum()  # Rounding goes where it matters least.
    # Smallest shortfalls first, where the running sums still have digits for them.
    orders = [np.argsort(shortfall, kind="stable") for shortfall in shortfalls]
    ranks, added = comonotone_cells([np.sort(shortfall) for shortfall in shortfalls])
    return np.array([order[rank] for order, rank in zip(orders, ranks, strict=True)]), added
