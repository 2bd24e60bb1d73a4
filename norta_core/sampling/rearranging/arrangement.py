"""Fixed values for each variable, and the order in which they fill the rows."""

import numpy as np
from scipy.special import ndtri

from norta_core._support.caching import cached_property
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Indices, Mask


class Arrangement:
    """Row `order[i, k]` holds the k-th smallest value of variable i.

    `sorted_scores` (d, n) are those values as a correlation sees them, with mean 0 and variance 1,
    and `scores` are the same numbers by row. Only the `free` variables may be reordered.
    """

    def __init__(self, sorted_scores: Array, order: Indices, free: Mask) -> None:
        self.sorted_scores, self.order, self.free = sorted_scores, order, free
        self.d, self.n = sorted_scores.shape
        self.scores = self.by_row(sorted_scores)

    @cached_property
    def normal_grid(self) -> Array:
        """The normal score of each rank."""
        return ndtri((np.arange(self.n) + 0.5) / self.n)

    def by_row(self, by_rank: Array) -> Array:
        """Numbers listed by rank, (d, n) or one (n,) for all, moved to the rows of those ranks."""
        placed = np.empty((self.d, self.n), dtype=by_rank.dtype)
        for i, numbers in enumerate(np.broadcast_to(by_rank, placed.shape)):
            placed[i, self.order[i]] = numbers
        return placed

    def correlation(self) -> Array:
        """The (d, d) correlations of the scores."""
        return self.scores @ self.scores.T / self.n

    def sort_by(self, keys: Array) -> None:
        """Give each free variable's smallest value to the row with the smallest key, and so on."""
        for i in np.flatnonzero(self.free):
            checkpoint()
            self.order[i] = quick_order(keys[i])
            self.scores[i, self.order[i]] = self.sorted_scores[i]

    def sort_ties_by(self, i: int, keys: Array) -> None:
        """List the rows of each of variable i's tied values by their keys. No value moves."""
        self.order[i] = self.order[i, np.lexsort((keys[self.order[i]], self.sorted_scores[i]))]

    def swap(self, i: int, low: Indices, high: Indices) -> None:
        """Exchange the rows of variable i's ranks `low` and `high`, which must all differ."""
        first, second = self.order[i, low], self.order[i, high]
        self.order[i, low], self.order[i, high] = second, first
        self.scores[i, second] = self.sorted_scores[i, low]
        self.scores[i, first] = self.sorted_scores[i, high]

    def restore(self, order: Indices) -> None:
        """Go back to an earlier `order`."""
        self.order = order
        self.scores = self.by_row(self.sorted_scores)


def quick_order(keys: Array) -> Indices:
    """`np.argsort` for keys that differ in their first nine digits, three times as quickly.

    NumPy sorts much faster than it argsorts, so each position rides in its key's last bits.
    """
    position_bits = (1 << len(keys).bit_length()) - 1
    packed = np.ascontiguousarray(keys).view(np.int64) & ~position_bits
    packed |= np.arange(len(keys))
    packed.view(np.float64).sort()
    return packed & position_bits


def tie_sizes(sorted_values: Array) -> Indices:
    """How many times each distinct value occurs."""
    ends = np.flatnonzero(sorted_values[1:] != sorted_values[:-1]) + 1
    return np.diff(ends, prepend=0, append=len(sorted_values))


def scores_of(sorted_values: Array, measure: str) -> Array:
    """What `measure` correlates: the values, or their ranks. Kendall is steered by mid-ranks."""
    if measure == "pearson":
        return sorted_values
    scores = np.empty(sorted_values.shape)
    for i, values in enumerate(sorted_values):
        ties = tie_sizes(values)
        last = np.cumsum(ties)
        ranks = last if measure == "rank_cdf" else last - ties / 2
        scores[i] = np.repeat(ranks / len(values), ties)
    return scores


def standardised(scores: Array) -> Array:
    """Each row with mean 0 and variance 1. None may be constant."""
    scaled = scores / np.abs(scores).max(axis=1, keepdims=True)  # Squares of huge values overflow.
    scaled -= scaled.mean(axis=1, keepdims=True)
    scaled -= scaled.mean(axis=1, keepdims=True)  # What rounding left, if the mean was large.
    scaled /= scaled.std(axis=1, keepdims=True)
    return scaled
