"""Ways in which a spec falls into smaller ones."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from norta_core._support.matrices import Array, Indices, Mask
from norta_core.matching.scores import UNIFORM, Score
from norta_core.spec import Spec

_SAME_COEFFICIENT = 1e-11  # Scores of one law, reached by different routes, agree this closely.
SMALL_SET = 20  # Variables; a grid over more of them is past the limits even for coins.
_LARGE_SET = 32


def all_uniform(spec: Spec) -> bool:
    """Whether the measure sees only uniform variables."""
    return all(score is UNIFORM for score in spec.matcher.scores)


def linked_groups(links: Mask) -> list[Indices]:
    """The sets of variables that no link joins to one another."""
    count, labels = connected_components(links, directed=False)
    return [np.flatnonzero(labels == label) for label in range(count)]


@dataclass(frozen=True, eq=False)
class Lockstep:
    """Variable i must rise with `leaders[source[i]]`, or fall as it rises where `sign[i]` is −1."""

    leaders: Indices
    source: Indices
    sign: Array

    @property
    def has_followers(self) -> bool:
        return len(self.leaders) < len(self.source)


def lockstep_of(spec: Spec, *, copies_only: bool) -> Lockstep:
    """Group the variables whose targets lie on their bounds, which only one pairing attains.

    With `copies_only`, a follower must also have its leader's score, or the mirror image of it.
    """
    lambda_z, scores = spec.matching.lambda_z, spec.matcher.scores
    leader, sign = np.arange(spec.d), np.ones(spec.d)
    for j, i in np.argwhere(np.tril(np.abs(lambda_z) == 1, -1)):
        if leader[j] != j or leader[i] != i:
            continue
        direction = lambda_z[j, i]
        group = np.flatnonzero(leader == i)
        if not np.array_equal(lambda_z[j, group], direction * sign[group]):
            continue
        if copies_only and not _is_copy(scores[i], scores[j], direction):
            continue
        leader[j], sign[j] = i, direction
    leaders, source = np.unique(leader, return_inverse=True)
    return Lockstep(leaders, source, sign)


def _is_copy(a: Score, b: Score, sign: float) -> bool:
    """Whether b(z) = sign · a(sign · z). Mirroring negates every other Hermite coefficient."""
    mirror = sign ** np.arange(len(a.coefficients))
    return bool(np.abs(a.coefficients * mirror - b.coefficients).max() < _SAME_COEFFICIENT)


def shrinking_sets(matrix: Array, vector: Array, below: float) -> Iterator[tuple[Indices, Array]]:
    """Ever fewer variables whose part of `matrix` still has an eigenvalue under `below`.

    Starts from `vector`, an eigenvector of the whole, and yields each set with its eigenvector.
    Each step drops the variables that weigh least in that vector.
    """
    kept = np.arange(len(matrix))
    yield kept, vector
    drop_count, failures = len(matrix) // 2, 0
    while len(kept) > 2:
        if len(kept) > _LARGE_SET and failures >= 2:
            return  # The fault is spread over many variables; dropping them singly takes too long.
        if len(kept) <= SMALL_SET:
            drop_count = 1
        else:
            drop_count = min(drop_count, len(kept) // 2, len(kept) - SMALL_SET)
        lightest_first = np.argsort(np.abs(vector), kind="stable")
        fewer = kept[np.sort(lightest_first[drop_count:])]
        values, vectors = np.linalg.eigh(matrix[np.ix_(fewer, fewer)])
        if values[0] < below:
            kept, vector = fewer, vectors[:, 0]
            yield kept, vector
        elif drop_count == 1:
            return
        else:
            drop_count //= 2
            failures += 1
