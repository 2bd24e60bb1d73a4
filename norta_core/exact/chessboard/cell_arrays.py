"""Functions on all the cells of a board, and exact marginals for a few of them."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from norta_core._support.matrices import Array, Indices

MOST_CELLS = 2**20
MOST_SLICES = 1024  # The cells along each axis, summed over the axes.


def within_limits(shape: Sequence[float]) -> bool:
    return sum(shape) <= MOST_SLICES and math.prod(shape) <= MOST_CELLS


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
    passed = [np.cumsum(mass) for mass in masses]
    ends = np.unique(np.concatenate(passed))
    cells = [np.minimum(np.searchsorted(row, ends), len(row) - 1) for row in passed]
    return np.array(cells), np.diff(ends, prepend=0)


def with_marginals(
    cells: Indices, probabilities: Array, masses: Sequence[Array]
) -> tuple[Indices, Array]:
    """Take a solver's rounding out of the marginals: trim what is over, and add what is short."""
    trimmed = np.maximum(probabilities, 0)
    for index, mass in zip(cells, masses, strict=True):
        held = np.bincount(index, trimmed, len(mass))
        trimmed = trimmed * np.divide(mass, held, out=np.ones(len(mass)), where=held > mass)[index]
    short = [
        mass - np.bincount(index, trimmed, len(mass))
        for index, mass in zip(cells, masses, strict=True)
    ]
    short = [np.where(gap > 1e-13 * mass, gap, 0) for gap, mass in zip(short, masses, strict=True)]
    total = max(gap.sum() for gap in short)
    for gap, mass in zip(short, masses, strict=True):
        gap[mass.argmax()] += total - gap.sum()  # Rounding goes where it matters least.
    # Rarest cells first, where the running sums still have digits for them.
    orders = [np.argsort(gap, kind="stable") for gap in short]
    ranks, added = comonotone_cells([gap[order] for gap, order in zip(short, orders, strict=True)])
    extra = np.array([order[rank] for order, rank in zip(orders, ranks, strict=True)])
    cells, probabilities = np.hstack([cells, extra]), np.append(trimmed, added)
    shape = [len(mass) for mass in masses]
    flat, position = np.unique(np.ravel_multi_index(tuple(cells), shape), return_inverse=True)
    merged = np.bincount(position, probabilities).astype(float)
    return np.array(np.unravel_index(flat[merged > 0], shape)), merged[merged > 0]
