"""The finish: exchanging two values of one variable, wherever that brings the rows nearer."""

from collections.abc import Callable

import numpy as np

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Indices, Mask
from norta_core.sampling.rearranging.arrangement import Arrangement

_CANDIDATES = 1024  # Swaps priced at once for one variable.
_PICKS = 6  # Batches of swaps taken from one set of candidates.
_BATCH = 64
_PAIRED_CANDIDATES = 160
_CLOSE_WITH_TIES = 5e-4  # Two coins' correlation moves in steps of this size at n = 10,000.
_SINGULAR = 1e-6
_MAX_SWEEPS = 150
_LEAST_SWEEPS = 3
_SWEPT_ENTRIES = 150 * 25**2  # A sweep's cost grows as d², so beyond 25 variables there are fewer.
_PATIENCE = 5
_SLOW = 0.95  # The search ends when `_PATIENCE` sweeps leave this share of the gap.


def sweep_until_matched(
    gap: Array, free: Mask, tolerance: float, improve: Callable[[int, Array], Array]
) -> Array:
    """Visit the free variables in turn, and return what is left of `gap`, aim minus correlation.

    `improve(i, gap[i])` reorders variable i, and returns the change in its correlations.
    """
    gap = gap.copy()
    np.fill_diagonal(gap, 0)
    sizes = []
    for sweep in range(int(np.clip(_SWEPT_ENTRIES // gap.size, _LEAST_SWEEPS, _MAX_SWEEPS))):
        sizes.append(np.linalg.norm(gap[free]))
        if sweep >= _PATIENCE and sizes[-1] > _SLOW * sizes[-1 - _PATIENCE]:
            break
        if np.abs(gap[free]).max() <= tolerance:
            break
        for i in np.flatnonzero(free).tolist():
            checkpoint()
            gap[i] -= improve(i, gap[i])
            gap[:, i] = gap[i]
    return gap


def swap_until_matched(rows: Arrangement, aim: Array, tolerance: float) -> None:
    """Bring the rows' correlations within `tolerance` of `aim`, or as near as swaps come."""
    rng = np.random.default_rng(0)  # Only candidates are drawn, so the result needs no seed.
    rises = [np.flatnonzero(np.diff(scores)) for scores in rows.sorted_scores]

    def improve(i: int, gap: Array) -> Array:
        low, high = _candidates(rows.n, rises[i], rng)
        # Swapping rows a and b changes C[i] by −(V[i, a] − V[i, b]) (V[:, a] − V[:, b]) / n.
        changes = rows.scores.take(rows.order[i, low], axis=1)
        changes -= rows.scores.take(rows.order[i, high], axis=1)
        changes *= changes[i] / -rows.n
        changes[i] = 0
        chosen = _best_swaps(changes, gap, low, high)
        if not len(chosen):
            chosen = _best_two_swaps(changes, gap, low, high)
        rows.swap(i, low[chosen], high[chosen])
        return changes[:, chosen].sum(axis=1)

    def improve_with_best_rows(i: int, gap: Array) -> Array:
        # Those that would close the gap fastest, or that are furthest from the aim's regression.
        direction = gap if rng.random() < 0.5 else -precision[i]
        rows.sort_ties_by(i, direction @ rows.scores)
        return improve(i, gap)

    gap = sweep_until_matched(aim - rows.correlation(), rows.free, tolerance, improve)
    # Among counts with a singular aim, only a few rows are wrong, and chance does not find them.
    if any(len(places) < rows.n - 1 for places in rises):
        values, vectors = np.linalg.eigh(aim)
        precision = vectors / np.maximum(values, _SINGULAR) @ vectors.T
        sweep_until_matched(
            gap, rows.free, max(tolerance, _CLOSE_WITH_TIES), improve_with_best_rows
        )


def _candidates(n: int, rises: Indices, rng: np.random.Generator) -> tuple[Indices, Indices]:
    """Pairs of ranks on either side of a rise in the values, at distances on a log scale."""
    below = rises[rng.integers(len(rises), size=_CANDIDATES)]
    reach = n ** rng.random(_CANDIDATES)
    down = rng.random(_CANDIDATES) * np.minimum(reach, below + 1)
    up = rng.random(_CANDIDATES) * np.minimum(reach, n - below - 1)
    return below - down.astype(np.intp), below + 1 + up.astype(np.intp)


def gains(changes: Array, gap: Array) -> Array:
    """How much each column of `changes` alone would lower the sum of squares of `gap`."""
    return 2 * gap @ changes - np.einsum("ij,ij->j", changes, changes)


def best_count(changes: Array, gap: Array) -> int:
    """How many of the first columns of `changes` together leave least of `gap`."""
    return 1 + int(gains(np.cumsum(changes, axis=1), gap).argmax())


def _best_swaps(changes: Array, gap: Array, low: Indices, high: Indices) -> Indices:
    """Helpful candidates, the most helpful first, of which no two share a rank."""
    taken = np.zeros(high.max() + 1, dtype=bool)
    chosen: list[int] = []
    for _ in range(_PICKS):
        gain = gains(changes, gap)
        helpful = np.flatnonzero((gain > 0) & ~taken[low] & ~taken[high])
        if not len(helpful):
            break
        batch = helpful[np.argsort(-gain[helpful])[:_BATCH]]
        _, first_uses = np.unique(np.column_stack([low[batch], high[batch]]), return_index=True)
        batch = batch[np.bincount(first_uses // 2, minlength=len(batch)) == 2]
        batch = batch[: best_count(changes[:, batch], gap)]
        gap = gap - changes[:, batch].sum(axis=1)
        taken[low[batch]] = taken[high[batch]] = True
        chosen.extend(batch)
    return np.array(chosen, dtype=np.intp)


def _best_two_swaps(changes: Array, gap: Array, low: Indices, high: Indices) -> Indices:
    """Where every swap is too coarse, two that nearly cancel may still help."""
    gain = gains(changes, gap)
    _, distinct = np.unique(low * (high.max() + 1) + high, return_index=True)
    mild = distinct[np.argsort(-gain[distinct])[:_PAIRED_CANDIDATES]]
    together = gain[mild, None] + gain[mild] - 2 * changes[:, mild].T @ changes[:, mild]
    for first in (low[mild], high[mild]):
        for second in (low[mild], high[mild]):
            together[first[:, None] == second] = 0
    if together.max() <= 0:
        return mild[:0]
    return mild[list(np.unravel_index(together.argmax(), together.shape))]
