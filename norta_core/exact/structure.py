"""Ways in which a spec falls into smaller ones."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from norta_core._support.matrices import Array, Indices, Mask
from norta_core.matching.scores import UNIFORM, Score
from norta_core.spec import Spec


def all_uniform(spec: Spec) -> bool:
    """Whether the measure sees only uniform variables."""
    return all(score is UNIFORM for score in spec.matcher.scores)


def linked_groups(links: Mask) -> list[Indices]:
    """The sets of variables that no link joins to one another."""
    count, labels = connected_components(links, directed=False)
    return [np.flatnonzero(labels == label) for label in range(count)]


@dataclass(frozen=True, eq=False)
class Ties:
    """Variable i must move with `leaders[source[i]]`, or against it where `sign[i]` is −1."""

    leaders: Indices
    source: Indices
    sign: Array

    @property
    def exist(self) -> bool:
        return len(self.leaders) < len(self.source)


def ties_of(spec: Spec, *, copies_only: bool) -> Ties:
    """Group the variables whose targets lie on their bounds, which only one pairing attains."""
    lambda_z, scores = spec.matching.lambda_z, spec.matcher.scores
    leader, sign = np.arange(spec.d), np.ones(spec.d)
    for j, i in np.argwhere(np.tril(np.abs(lambda_z) == 1, -1)):
        group = np.flatnonzero(leader == i)
        if (
            leader[j] == j
            and leader[i] == i
            and np.array_equal(lambda_z[j, group], lambda_z[j, i] * sign[group])
            and (not copies_only or _same(scores[i], scores[j], lambda_z[j, i]))
        ):
            leader[j], sign[j] = i, lambda_z[j, i]
    return Ties(*np.unique(leader, return_inverse=True), sign)


def _same(a: Score, b: Score, sign: float) -> bool:
    """Whether b(z) = sign · a(sign · z)."""
    mirror = sign ** np.arange(len(a.coefficients))
    return bool(np.abs(a.coefficients * mirror - b.coefficients).max() < 1e-11)


def shrinking_sets(matrix: Array, vector: Array, below: float) -> Iterator[tuple[Indices, Array]]:
    """Ever fewer variables whose part of `matrix` still has an eigenvalue under `below`.

    Starts from `vector`, an eigenvector of the whole, and yields each set with its eigenvector.
    """
    kept, drop, tries = np.arange(len(matrix)), len(matrix) // 2, 0
    yield kept, vector
    # A large set that will not halve is spread over many variables; do not shave it one by one.
    while len(kept) > 2 and (len(kept) <= 32 or tries < 2):
        drop = 1 if len(kept) <= 20 else min(drop, len(kept) // 2, len(kept) - 20)
        fewer = np.sort(np.argsort(np.abs(vector), kind="stable")[drop:])
        values, vectors = np.linalg.eigh(matrix[np.ix_(kept[fewer], kept[fewer])])
        if values[0] < below:
            kept, vector = kept[fewer], vectors[:, 0]
            yield kept, vector
        elif drop == 1:
            return
        else:
            drop, tries = drop // 2, tries + 1
