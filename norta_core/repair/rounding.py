"""Rounding a correlation matrix so that other programs can still factorise it."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from norta_core._support.arguments import at_least_zero, whole_number
from norta_core._support.matrices import Array, Mask, checked_matrix, smallest_eigenvalue
from norta_core._support.tolerances import EIGENVALUE_TOLERANCE
from norta_core._support.wording import plural
from norta_core.errors import InfeasibleError, NortaError
from norta_core.repair.methods import repair_matrix
from norta_core.repair.problem import checked_locks

MAX_DECIMALS = 12
# Any Cholesky factorisation in double precision succeeds with this smallest eigenvalue.
DEFINITE_EIGENVALUE = 1e-8
# Solvers stop this close to a singular optimum, and rounding to five decimals can undo as much.
NEARLY_SINGULAR = 1e-5
# A change of an entry that should stay counts this many times over. Unlike a lock, that can never
# conflict, and what little the entry moves is lost in the rounding.
_SPARED_WEIGHT = 30.0
# Sparing most entries can load the whole move on a few. Past this, spreading it is tried too.
_MAX_UNITS_WHEN_SPARING = 3
# Making room needs a valid matrix nearby, and not the very nearest.
_MAX_ITERATIONS = 200


def round_matrix(
    matrix: ArrayLike,
    decimals: int,
    *,
    original: ArrayLike | None = None,
    fixed: ArrayLike | None = None,
    min_eigenvalue: float = 0.0,
) -> Array:
    """Round a correlation matrix, and keep it positive definite.

    A repaired matrix is usually singular, so a Cholesky factorisation refuses it, and plain
    rounding often makes it invalid again. This moves it just far enough inside first.

    Parameters
    ----------
    matrix : array_like of shape (d, d)
        A correlation matrix, such as the result of a repair.
    decimals : int
        From 1 to 12.
    original : array_like of shape (d, d), optional
        The matrix before its repair. Entries that the repair left alone are spared where possible.
    fixed : array_like of bool, shape (d, d), optional
        Entries that are rounded, but not moved otherwise.
    min_eigenvalue : float
        A floor on the eigenvalues of the result, in [0, 1). It is never less than 1e-8.

    Returns
    -------
    ndarray of shape (d, d)
        The plainly rounded matrix, if that will do.

    Raises
    ------
    InfeasibleError
        If the fixed entries leave no room, as a fixed correlation of 1 does.
    NortaError
        If an argument is malformed.

    Examples
    --------
    >>> singular = [[1, -0.5, -0.5], [-0.5, 1, -0.5], [-0.5, -0.5, 1]]
    >>> round_matrix(singular, 2)[0].tolist()
    [1.0, -0.49, -0.49]
    """
    decimals = checked_decimals(decimals)
    values = checked_matrix(matrix)
    locked = checked_locks(fixed, len(values))
    wanted = max(at_least_zero(min_eigenvalue, "min_eigenvalue"), DEFINITE_EIGENVALUE)
    if wanted >= 1:
        raise NortaError(f"min_eigenvalue must be below 1, not {wanted:g}.")
    rounded = to_decimals(values, decimals)
    if smallest_eigenvalue(rounded) >= wanted - EIGENVALUE_TOLERANCE:
        return rounded

    start, nothing = np.where(locked, rounded, values), np.zeros_like(locked)
    if original is None:
        return _rounded_inside(start, decimals, wanted, nothing, locked)
    before = checked_matrix(original, bounded=False)
    if before.shape != values.shape:
        raise NortaError(f"The original has {len(before)} variables, not {len(values)}.")
    untouched = rounded == to_decimals(before, decimals)
    sparing = _rounded_inside(start, decimals, wanted, untouched, locked)
    if np.abs(sparing - values).max() <= _MAX_UNITS_WHEN_SPARING * 10.0**-decimals:
        return sparing
    spreading = _rounded_inside(start, decimals, wanted, nothing, locked)
    return min(sparing, spreading, key=lambda result: np.abs(result - values).max())


def _rounded_inside(
    matrix: Array, decimals: int, least: float, spared: Mask, locked: Mask
) -> Array:
    """Raise the eigenvalues ever higher, until the rounded matrix has none below `least`."""
    for floor in rising_floors(least, decimals, len(matrix)):
        try:
            rounded = to_decimals(with_floor(matrix, floor, spared, locked), decimals)
        except InfeasibleError:
            break  # A higher floor would conflict with the locks too.
        if smallest_eigenvalue(rounded) >= least - EIGENVALUE_TOLERANCE:
            return rounded
    if not locked.any():
        return np.eye(len(matrix))  # The floors have risen to 1, and this is all that is left.
    raise InfeasibleError(
        f"No positive definite matrix with {plural(decimals, 'decimal')} was found that keeps the "
        "locked entries. Ask for more decimals, or remove a lock."
    )


def checked_decimals(decimals: object) -> int:
    count = whole_number(decimals, "The number of decimals", least=1)
    if count > MAX_DECIMALS:
        raise NortaError(f"The number of decimals can be at most {MAX_DECIMALS}, not {count}.")
    return count


def to_decimals(values: Array, decimals: int) -> Array:
    return np.round(values, decimals) + 0.0  # Adding 0 turns −0 into 0.


def rising_floors(least: float, decimals: int, d: int) -> Iterator[float]:
    """Eigenvalue floors to try in turn, until rounding leaves `least` of one.

    Rounding errors are about uniform within half a unit. A matrix of them moves an eigenvalue by
    up to about 0.6 √d units, and usually by much less.
    """
    margin = 0.15 * math.sqrt(d) * 10.0**-decimals
    while least + margin < 1:
        yield least + margin
        margin *= 2


def with_floor(matrix: Array, floor: float, spared: Mask, locked: Mask | None = None) -> Array:
    """A matrix nearby with no eigenvalue below `floor`, in which `spared` entries barely move."""
    weights = np.where(spared, _SPARED_WEIGHT, 1.0)
    return repair_matrix(
        matrix,
        "nearest",
        locked,
        weights,
        min_eigenvalue=floor,
        solver="fast",
        max_iterations=_MAX_ITERATIONS,
    ).matrix
