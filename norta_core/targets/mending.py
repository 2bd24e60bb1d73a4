"""Which entries of a failing target conflict, and the single changes that make NORTA work."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from norta_core._support.arguments import whole_number
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Indices, is_positive_definite, smallest_eigenvalue
from norta_core._support.tolerances import SHOWN_EIGENVALUE_TOLERANCE, TARGET_TOLERANCE
from norta_core.exact.certificates.proof_search import quick_proof
from norta_core.fitting import checked_spec, norta_works
from norta_core.spec import Spec
from norta_core.targets.room import Interval, norta_interval

# Of the entries that can mend Λ_Z, only this many with the least change in it are looked at.
MAX_CANDIDATES = 60
# A mend has two decimals if it can, as typed correlations do, and else as few as its room allows.
TIDY_DECIMALS = (2, 3, 4, 6, 9, 12)


@dataclass(frozen=True)
class Conflict:
    """Entries of a target that NORTA cannot give together.

    Attributes
    ----------
    cause : {"range", "matrix", "norta"}
        "range": each of the pairs is beyond what its two marginals allow. "matrix": no variables
        at all have these correlations together. "norta": they form a valid matrix, but the normal
        correlations that they need do not.
    variables : tuple of int
        Their positions, in order. NORTA fails on these variables alone. The target may hold other
        conflicts too.
    pairs : tuple of (int, int)
        The entries (i, j) with i < j, the one that adds most to the conflict first.

    Examples
    --------
    >>> from norta_core import example
    >>> find_conflict(example("li-hammond")).cause
    'norta'
    """

    cause: str
    variables: tuple[int, ...]
    pairs: tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Mend:
    """A change of one entry after which NORTA works.

    Attributes
    ----------
    i, j : int
        The positions of the two variables, with i < j.
    old, new : float
        The entry's value now, and the nearest value with few decimals that works.
    room : tuple of float
        All the values that work, as (low, high).

    Examples
    --------
    >>> from norta_core import diagnose, example
    >>> spec = example("li-hammond")
    >>> print(diagnose(find_mends(spec)[0].apply(spec)).verdict)
    exact
    """

    i: int
    j: int
    old: float
    new: float
    room: Interval

    def apply(self, spec: Spec) -> Spec:
        """Make the change.

        Parameters
        ----------
        spec : Spec
            The spec for which this mend was found.

        Returns
        -------
        Spec
            A copy with the new value in both halves of the matrix.
        """
        target = spec.correlation.copy()
        target[self.i, self.j] = target[self.j, self.i] = self.new
        return spec.replace(correlation=target)


def find_conflict(spec: Spec) -> Conflict | None:
    """Find a small set of entries on which NORTA fails.

    Parameters
    ----------
    spec : Spec

    Returns
    -------
    Conflict or None
        None if NORTA works. Pairs beyond their range come first, then a conflict that no method
        can meet, then one of NORTA's own.

    Examples
    --------
    >>> from norta_core import example
    >>> spec = example("expert")
    >>> [spec.names[k] for k in find_conflict(spec).variables]
    ['Price', 'Fuel', 'Margin']
    """
    if norta_works(checked_spec(spec)):
        return None
    beyond = spec.matching.beyond_bounds
    if len(beyond):
        return Conflict("range", tuple(np.unique(beyond).tolist()), _as_pairs(beyond))
    proof = quick_proof(spec)  # The verdict names this proof's variables, so the two agree.
    if proof is None:
        cause, matrix = "norta", spec.matching.lambda_z
        variables = _conflicting_variables(matrix)
    else:
        cause, matrix = "matrix", spec.correlation
        variables = np.sort(proof.variables)
    block = matrix[np.ix_(variables, variables)]
    # The sum with the weights v would have the variance 1 + Σ vᵢ vⱼ Aᵢⱼ, over i ≠ j, below 0.
    weights = np.linalg.eigh(block)[1][:, 0]
    pairs = np.transpose(np.triu_indices(len(variables), 1))
    terms = (np.outer(weights, weights) * block)[tuple(pairs.T)]
    worst_first = pairs[np.argsort(terms.round(12), kind="stable")]
    return Conflict(cause, tuple(variables.tolist()), _as_pairs(variables[worst_first]))


def find_mends(spec: Spec, count: int = 3) -> list[Mend]:
    """Find the smallest changes of a single entry that make NORTA work.

    Parameters
    ----------
    spec : Spec
    count : int
        The most to return.

    Returns
    -------
    list of Mend
        Alternatives, each enough on its own and each checked, the smallest change first. Empty if
        NORTA works already, or if no single entry will do; then see `compare_repairs`.

    Raises
    ------
    NortaError
        If `count` is not a whole number of at least 1.

    Examples
    --------
    >>> from norta_core import example
    >>> [(mend.old, mend.new) for mend in find_mends(example("li-hammond"))]
    [(0.8, 0.78), (-0.4, -0.38), (0.2, 0.18)]
    """
    count = whole_number(count, "count", least=1)
    if norta_works(checked_spec(spec)):
        return []
    rooms = []
    for i, j in _candidate_pairs(spec):
        checkpoint()
        room = norta_interval(spec, i, j)
        if room is not None:
            old = float(spec.correlation[i, j])
            rooms.append((round(abs(_nearest_in(room, old) - old), 9), i, j, old, room))

    mends: list[Mend] = []
    for _, i, j, old, room in sorted(rooms):
        for new in _tidy_values(room, old):
            checkpoint()
            mend = Mend(i, j, old, new, room)
            if norta_works(mend.apply(spec)):
                mends.append(mend)
                break
        if len(mends) == count:
            break
    return sorted(mends, key=lambda mend: round(abs(mend.new - mend.old), 9))


def _candidate_pairs(spec: Spec) -> tuple[tuple[int, int], ...]:
    """The entries that may be able to mend the target alone, the most promising first."""
    beyond = spec.matching.beyond_bounds
    if len(beyond):
        return _as_pairs(beyond) if len(beyond) == 1 else ()
    values, vectors = spec.matching.spectrum
    values = values + _shift_for(values[0])
    if values[1] <= 0:
        return ()  # A change of one entry has rank 2 and lifts at most one eigenvalue past 0.
    # One inverse P serves all pairs. Pᵢᵢ is det(Λ_Z without i) / det Λ_Z, so it is negative just
    # where the matrix is valid without i, and an entry can mend it if both its variables are such.
    inverse = (vectors / values) @ vectors.T
    essential = np.flatnonzero(np.diag(inverse) < 0)
    rows, columns = (essential[axis] for axis in np.triu_indices(len(essential), 1))
    # The 2 × 2 block of P is the inverse of what is left of i and j in `semidefinite_interval`.
    # In its terms the entry is 1 / (|Pᵢⱼ| + √(Pᵢᵢ Pⱼⱼ)) from the nearer end of its room.
    closeness = np.abs(inverse[rows, columns])
    closeness += np.sqrt(inverse[rows, rows] * inverse[columns, columns])
    best = np.argsort(-closeness, kind="stable")[:MAX_CANDIDATES]
    return _as_pairs(np.column_stack([rows, columns])[best])


def _tidy_values(room: Interval, old: float) -> Iterator[float]:
    """The values in `room` that are nearest to `old`, with ever more decimals."""
    low, high = room
    slack = TARGET_TOLERANCE / 10  # So that an end computed as 0.49999999999 counts as 0.5.
    for places in TIDY_DECIMALS:
        scale = 10**places
        first, last = math.ceil((low - slack) * scale), math.floor((high + slack) * scale)
        if first <= last:
            yield _nearest_in((max(first, -scale), min(last, scale)), round(old * scale)) / scale
    yield (low + high) / 2


def _nearest_in(room: Interval, value: float) -> float:
    return min(max(value, room[0]), room[1])


def _conflicting_variables(matrix: Array) -> Indices:
    """Variables whose block is indefinite, and is not once any of them is left out."""
    values, vectors = np.linalg.eigh(matrix)
    shift = _shift_for(values[0])
    triple = _worst_triple(matrix)
    if smallest_eigenvalue(matrix[np.ix_(triple, triple)]) < -shift:
        return triple
    shifted = matrix + shift * np.eye(len(matrix))
    kept = np.arange(len(matrix))
    for variable in np.argsort(np.abs(vectors[:, 0]), kind="stable"):  # The least involved first.
        checkpoint()
        without = kept[kept != variable]
        if not is_positive_definite(shifted[np.ix_(without, without)]):
            kept = without
    return kept


def _worst_triple(matrix: Array) -> Indices:
    """The three variables with the lowest determinant, which is negative if they conflict."""
    lowest, triple = np.inf, np.arange(3)
    for i in range(len(matrix) - 2):
        checkpoint()
        row = matrix[i, i + 1 :]
        left = matrix[i + 1 :, i + 1 :] - np.outer(row, row)  # After regressing on variable i.
        determinants = np.outer(np.diag(left), np.diag(left)) - left**2
        np.fill_diagonal(determinants, np.inf)
        j, k = divmod(int(determinants.argmin()), len(row))
        if determinants[j, k] < lowest:
            lowest, triple = determinants[j, k], np.array([i, i + 1 + j, i + 1 + k])
    return np.sort(triple)


def _shift_for(negative_eigenvalue: float) -> float:
    """What to add to the diagonal so that singular parts count as valid, but the fault stays."""
    return min(SHOWN_EIGENVALUE_TOLERANCE, -negative_eigenvalue / 2)


def _as_pairs(pairs: Indices) -> tuple[tuple[int, int], ...]:
    return tuple((i, j) for i, j in pairs.tolist())
