"""Random, Sobol and Latin hypercube draws of normal scores, a block of rows at a time."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

from norta_core._support.matrices import Array, Indices

DESIGNS = ("random", "lhs", "sobol")
_SOBOL_BITS = 52
_SLICE_VALUES = 2**20

# From independent standard normals (inputs, rows) to dependent ones (d, rows).
Copula: TypeAlias = Callable[[Array], Array]


def score_blocks(
    copula: Copula, inputs: int, n: int, rng: np.random.Generator, design: str
) -> Iterator[Array]:
    """Arrays of shape (d, rows) with n rows in all. Their sizes depend only on the arguments."""

    def draw(rows: int) -> Array:
        return copula(rng.standard_normal((rows, inputs)).T)

    # Long enough to repay NumPy's overhead, short enough to stay in cache; a power of 2 for Sobol.
    block = 2 ** int(np.clip(np.log2(2**21 / inputs), 11, 14))
    sizes = (min(block, n - start) for start in range(0, n, block))
    if design == "lhs":
        yield from _latin_slices(draw, n, max(2**13, _SLICE_VALUES // inputs), rng)
    elif design == "sobol":
        engine = qmc.Sobol(inputs, bits=_SOBOL_BITS, rng=rng)
        for rows in sizes:
            points = engine.random(1 << (rows - 1).bit_length())[:rows]
            yield copula(ndtri(points + 2.0 ** -(_SOBOL_BITS + 1)).T)
    else:
        yield from map(draw, sizes)


def _latin_slices(
    draw: Callable[[int], Array], n: int, slice_rows: int, rng: np.random.Generator
) -> Iterator[Array]:
    """A Latin hypercube with dependence (Stein 1987): each draw moves to the stratum of its rank.

    To keep memory flat, a long sample is ranked a slice at a time. The n strata form one group for
    each rank, and the slices take turns within a group, so each stratum is still used exactly once.
    """
    if n == 0:
        return
    rows = min(n, slice_rows)
    slices, spare = divmod(n, rows)
    turn = rng.integers(2**40, size=rows)
    extra: Array | None = None

    def scores(groups: Indices, jitter: Array, slice_number: int) -> Array:
        for i, (group, within) in enumerate(zip(groups, jitter, strict=True)):
            sizes = np.full(rows, slices) + (0 if extra is None else extra[i])
            stratum = np.cumsum(sizes) - sizes + (turn + slice_number) % sizes
            jitter[i] = ndtri((stratum[group] + np.clip(within, 1e-6, 1 - 1e-6)) / n)
        return jitter

    if spare:  # The leftover rows add one stratum each to groups spread evenly over the range.
        ranks, jitter = _ranks_and_jitter(draw(spare))
        first, last = ranks * rows // spare, (ranks + 1) * rows // spare
        jitter, offset = np.modf(np.minimum(jitter, 1 - 1e-9) * (last - first))
        groups = first + offset.astype(np.intp)
        extra = np.zeros((len(groups), rows), dtype=bool)
        np.put_along_axis(extra, groups, True, axis=1)
        yield scores(groups, jitter, slices)
    for slice_number in range(slices):
        yield scores(*_ranks_and_jitter(draw(rows)), slice_number)


def _ranks_and_jitter(z: Array) -> tuple[Indices, Array]:
    """Each draw's rank, and its place between its two neighbours.

    That place is exactly uniform. Unlike fresh noise, it keeps identical columns identical.
    """
    ranks, jitter = np.empty(z.shape, dtype=np.intp), np.empty(z.shape)
    for i, column in enumerate(z):
        order = np.argsort(column)
        u = np.concatenate([[0], ndtr(column[order]), [1]])
        ranks[i, order] = np.arange(len(column))
        jitter[i, order] = (u[1:-1] - u[:-2]) / np.maximum(u[2:] - u[:-2], 1e-300)
    return ranks, jitter
