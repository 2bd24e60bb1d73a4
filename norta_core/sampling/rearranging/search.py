"""From values in a starting order to the nearest order that has given correlations."""

from dataclasses import dataclass

import numpy as np

from norta_core._support.matrices import Array, Indices, Mask
from norta_core.sampling.rearranging.arrangement import Arrangement, scores_of, standardised
from norta_core.sampling.rearranging.kendall import match_kendall
from norta_core.sampling.rearranging.swaps import swap_until_matched
from norta_core.sampling.rearranging.transport import transport
from norta_core.sampling.summary import sample_correlation

TOLERANCE = 5e-7  # Half of the 1e-6 to which a model's own correlations are promised.
_WORTH_RETRYING = 1.5e-3
_MAX_RETRIES = 8
_RETRIED_VALUES = 10_000  # In all retries together.
_SHAKE = 0.3  # In normal scores.
_PERFECT = 1 - 1e-12
_SAME_SCORES = 1e-6


@dataclass(frozen=True, eq=False)
class Rearranged:
    """Row `order[i, k]` holds the k-th smallest value of variable i.

    `correlation` is what the rows then have. A variable with one value has 0 with all others.
    """

    order: Indices
    correlation: Array

    def place(self, sorted_values: np.ndarray) -> np.ndarray:
        """The (d, n) values by row."""
        placed = np.empty_like(sorted_values)
        np.put_along_axis(placed, self.order, sorted_values, axis=1)
        return placed


def rearrange(
    sorted_values: Array,
    order: Indices,
    aim: Array,
    measure: str = "pearson",
    *,
    fixed: Mask | None = None,
    tolerance: float = TOLERANCE,
) -> Rearranged:
    """Change `order` as little as possible, until the correlations are `aim` or nearest to it.

    `sorted_values` (d, n) holds each variable's values from the smallest, and `order` the rows in
    which they start, such as `np.argsort` of a model's normal scores. The variables marked in
    `fixed` stay as they are. Nothing is random, and the arguments are not changed.

    >>> values = np.tile(np.arange(1000.0), (2, 1))
    >>> start = np.random.default_rng(1).random((2, 1000)).argsort()
    >>> rows = rearrange(values, start, np.array([[1, 0.3], [0.3, 1]])).place(values)
    >>> print(np.corrcoef(rows)[0, 1].round(5))
    0.3
    """
    order, correlation = order.copy(), np.eye(len(order))
    varying = np.flatnonzero(sorted_values[:, 0] < sorted_values[:, -1])
    if len(varying) < 2:
        return Rearranged(order, correlation)
    free = np.ones(len(varying), dtype=bool) if fixed is None else ~fixed[varying]
    aim = aim[np.ix_(varying, varying)]
    scores = standardised(scores_of(sorted_values[varying], measure))
    sources, signs = _copies(scores, aim, free)
    originals, source_of = np.unique(sources, return_inverse=True)

    rows = Arrangement(scores[originals], order[varying[originals]], free[originals])
    del scores
    found = _match(rows, aim[np.ix_(originals, originals)], measure, tolerance)

    for variable, source, sign in zip(varying, source_of, signs, strict=True):
        order[variable] = rows.order[source, ::sign]
    correlation[np.ix_(varying, varying)] = found[np.ix_(source_of, source_of)] * np.outer(
        signs, signs
    )
    return Rearranged(order, correlation)


def _match(rows: Arrangement, aim: Array, measure: str, tolerance: float) -> Array:
    """With few rows the search can end in a trap, so it is shaken and tried again."""
    if not rows.free.any():
        return sample_correlation(rows.scores.T, "kendall" if measure == "kendall" else "pearson")
    best, best_order = _descend(rows, aim, measure, tolerance), rows.order.copy()
    rng = np.random.default_rng(0)
    for _ in range(min(_MAX_RETRIES, _RETRIED_VALUES // rows.scores.size)):
        miss = np.abs(best - aim)[rows.free].max()
        if miss <= max(tolerance, _WORTH_RETRYING):
            break
        rows.sort_by(rows.by_row(rows.normal_grid) + rng.normal(0, _SHAKE, rows.scores.shape))
        found = _descend(rows, aim, measure, tolerance)
        if np.abs(found - aim)[rows.free].max() < miss:
            best, best_order = found, rows.order.copy()
        rows.restore(best_order.copy())
    return best


def _descend(rows: Arrangement, aim: Array, measure: str, tolerance: float) -> Array:
    if measure == "kendall":
        return match_kendall(rows, aim, tolerance)
    transport(rows, aim, tolerance)
    swap_until_matched(rows, aim, tolerance)
    return rows.correlation()


def _copies(scores: Array, aim: Array, free: Mask) -> tuple[Indices, Indices]:
    """The variable that each one copies, itself if none, and −1 where the copy is a mirror image.

    Equal scores with a correlation of ±1 are reordered as one, so that they stay exact copies.
    """
    sources, signs = np.arange(len(aim)), np.ones(len(aim), dtype=np.intp)
    perfect = np.abs(aim) >= _PERFECT
    np.fill_diagonal(perfect, False)
    for copy in np.flatnonzero(free & perfect.any(axis=1)):
        for source in np.flatnonzero(perfect[copy] & (sources == np.arange(len(aim)))):
            sign = int(np.sign(aim[copy, source]))
            mismatch = np.abs(scores[copy] - sign * scores[source, ::sign]).max()
            if (source < copy or not free[source]) and mismatch <= _SAME_SCORES:
                sources[copy], signs[copy] = source, sign
                break
    return sources, signs
