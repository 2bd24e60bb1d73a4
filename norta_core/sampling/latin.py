"""A Latin hypercube with dependence (Stein 1987): each draw moves to the stratum of its rank.

A stratum is one of n equally likely slices of a variable. Draws are ranked against as many others
as possible: among few, a rare event would be forced into rows that did not have it.
"""

import copy
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from scipy.special import ndtr, ndtri

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Indices

# Given a number of rows and a generator, blocks (d, rows) of independent draws of normal scores.
Draws: TypeAlias = Callable[[int, np.random.Generator], Iterator[Array]]

MAX_RANKED_ROWS = 2**22  # Ranked together, which is also the longest wait for a first block.
_MAX_SORTED_VALUES = 2**20  # More than these are counted into bins, to keep memory flat.
_BINS = 2**12
_BIN_WIDTH = 12 / _BINS  # The bins cover normal scores from −6 to 6, so are finest in the tails.
_BIN_EDGES = np.concatenate([[0], ndtr(np.arange(1 - _BINS // 2, _BINS // 2) * _BIN_WIDTH), [1]])
_STRATUM_MARGIN = 1e-6  # Keeps a value off its stratum's edges, where rounding could move it out.


def latin_blocks(draws: Draws, inputs: int, n: int, rng: np.random.Generator) -> Iterator[Array]:
    """Blocks (d, rows) of normal scores, in which each variable uses each stratum once.

    A very long sample is ranked in k parts, and the strata are dealt to the parts in turn.
    """
    parts = -(-n // MAX_RANKED_ROWS)
    for part in range(parts):
        rows = len(range(part, n, parts))
        ranked = _ranks_by_sorting if rows * inputs <= _MAX_SORTED_VALUES else _ranks_by_counting
        for ranks, positions in ranked(draws, rows, rng):
            yield stratum_scores(ranks * parts + part, positions, n)


def stratum_scores(strata: Indices, positions: Array, n: int) -> Array:
    """The normal scores of `positions`, from 0 to 1, within `strata`, from 0 to n − 1."""
    probabilities = np.clip(positions, _STRATUM_MARGIN, 1 - _STRATUM_MARGIN)
    probabilities += strata
    probabilities /= n
    return ndtri(np.minimum(probabilities, np.nextafter(1, 0), out=probabilities))


def ranks_and_positions(z: Array) -> tuple[Indices, Array]:
    """Each draw's rank along the last axis, and its place between its two neighbours.

    That place is exactly uniform. Unlike fresh noise, it keeps identical columns identical.
    """
    order = np.argsort(z)
    padding = [(0, 0)] * (z.ndim - 1) + [(1, 1)]
    u = np.pad(ndtr(np.take_along_axis(z, order, -1)), padding, constant_values=(0, 1))
    below, own, above = u[..., :-2], u[..., 1:-1], u[..., 2:]
    ranks, positions = np.empty(z.shape, dtype=np.intp), np.empty(z.shape)
    np.put_along_axis(ranks, order, np.arange(z.shape[-1]), -1)
    np.put_along_axis(positions, order, (own - below) / np.maximum(above - below, 1e-300), -1)
    return ranks, positions


def _ranks_by_sorting(
    draws: Draws, rows: int, rng: np.random.Generator
) -> Iterator[tuple[Indices, Array]]:
    yield ranks_and_positions(np.hstack(list(draws(rows, rng))))


def _ranks_by_counting(
    draws: Draws, rows: int, rng: np.random.Generator
) -> Iterator[tuple[Indices, Array]]:
    """A counting sort: draw once to fill narrow bins, and the same again to hand out their ranks.

    Inside a bin, ranks go by order of arrival, outward from the median, so that opposite columns
    stay opposite. The position within the stratum is that within the bin, which is exactly uniform.
    """
    counts = sum(
        np.array([np.bincount(bins, minlength=_BINS) for bins in _bins_of(block)])
        for block in draws(rows, copy.deepcopy(rng))
    )
    ends = np.cumsum(counts, axis=1)
    outward = np.where(np.arange(_BINS) < _BINS // 2, -1, 1)
    next_rank = np.where(outward < 0, ends - 1, ends - counts)
    for block in draws(rows, rng):
        ranks, positions = np.empty(block.shape, dtype=np.intp), ndtr(block)
        for i, bins in enumerate(_bins_of(block)):
            checkpoint()
            order = np.argsort(bins, kind="stable")
            sizes = np.bincount(bins, minlength=_BINS)
            first_rank = next_rank[i] - outward * (np.cumsum(sizes) - sizes)
            steps = np.repeat(outward, sizes) * np.arange(len(bins))
            ranks[i, order] = np.repeat(first_rank, sizes) + steps
            next_rank[i] += outward * sizes
            positions[i] -= _BIN_EDGES.take(bins)
            positions[i] /= np.diff(_BIN_EDGES).take(bins)
        yield ranks, positions


def _bins_of(z: Array) -> np.ndarray:
    """As 16-bit integers, which NumPy sorts in linear time."""
    return np.clip(z / _BIN_WIDTH + _BINS // 2, 0, _BINS - 1).astype(np.int16)
