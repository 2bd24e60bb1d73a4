"""The checked input of a repair.

Solvers work on vectors of the entries above the diagonal. A floor δ on the eigenvalues of X is
the same as X − δI ⪰ 0, so they see it only as a diagonal of 1 − δ.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from norta_core._support.arguments import at_least_zero, brief
from norta_core._support.matrices import Array, Mask, checked_matrix, first_where, from_upper
from norta_core._support.matrices import upper as upper_triangle
from norta_core._support.tolerances import ENTRY_TOLERANCE
from norta_core._support.wording import listed, number
from norta_core.errors import InfeasibleError, NortaError

# Beyond these, rounding in the eigenvalues swamps the answer.
MAX_ENTRY = 1e6
MAX_WEIGHT_RATIO = 1e12


@dataclass(frozen=True, eq=False)
class Box:
    """An interval for each entry. A locked entry's has no width."""

    low: Array
    high: Array

    @property
    def locked(self) -> Mask:
        return self.low == self.high

    def clip(self, entries: Array) -> Array:
        return np.minimum(np.maximum(entries, self.low), self.high)

    def narrowed(self, low: Array, high: Array) -> "Box":
        return Box(self.clip(low), self.clip(high))

    def corner(self, direction: Array) -> Array:
        """The point of the box that lies farthest along `direction`."""
        return np.where(direction > 0, self.high, self.low)


@dataclass(frozen=True, eq=False)
class Problem:
    """A matrix to repair, with all that was asked of the result."""

    d: int
    entries: Array  # Above the diagonal, row by row.
    box: Box  # Holds the locks, the limits and the cap.
    weights: Array  # Divided by `weight_unit`, so that a typical one is 1.
    weight_unit: float
    floor: float  # On the eigenvalues.
    max_change: float | None
    names: Sequence[str] | None

    @property
    def matrix(self) -> Array:
        return from_upper(self.entries, self.d)

    @property
    def diagonal(self) -> float:
        """The diagonal of X − floor · I."""
        return 1 - self.floor

    @property
    def weighted(self) -> bool:
        return bool(np.any(self.weights != 1))

    @property
    def limited(self) -> bool:
        """Whether any entry that is not locked has a limit of its own."""
        inside = (self.box.low > -self.diagonal) | (self.box.high < self.diagonal)
        return bool(np.any(inside & ~self.box.locked))

    def shifted(self, entries: Array) -> Array:
        """The matrix with these entries, less the floor: the one that must be semidefinite."""
        return from_upper(entries, self.d, self.diagonal)

    def conflict(self, variables: Iterable[int]) -> InfeasibleError:
        """The error to raise when the constraints on these variables cannot all be kept."""
        floor = f" with no eigenvalue below {self.floor:g}" if self.floor else ""
        return InfeasibleError(
            f"The constraints conflict: no correlation matrix{floor} keeps the locks and limits "
            f"among {_named(variables, self.names)}."
        )


def checked_problem(
    matrix: ArrayLike,
    fixed: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    max_change: float | None = None,
    min_eigenvalue: float = 0.0,
    names: Sequence[str] | None = None,
) -> Problem:
    """The arguments of `repair_matrix` as a problem, or an error that names the one at fault."""
    values = checked_matrix(matrix, names, bounded=False)
    d, entries = len(values), upper_triangle(values)
    if at := first_where(np.abs(entries) > MAX_ENTRY):
        raise NortaError(f"An entry of {number(entries[at])} is too far outside [−1, 1] to repair.")
    floor = at_least_zero(min_eigenvalue, "min_eigenvalue")
    if floor >= 1:
        raise NortaError(
            f"The eigenvalue floor (min_eigenvalue) must be below 1, which is the mean of the "
            f"eigenvalues, not {floor:g}."
        )

    locked = upper_triangle(checked_locks(fixed, d))
    cap = math.inf if max_change is None else at_least_zero(max_change, "max_change")
    widest = np.full(len(entries), 1 - floor)
    natural = f"an eigenvalue floor of {floor:g}" if floor else "being a correlation"
    lows = {
        natural: -widest,
        "its lock": np.where(locked, entries, -np.inf),
        "its lower limit": _pairwise(lower, d, "lower", default=-np.inf),
        "the cap on its change": entries - cap,
    }
    highs = {
        natural: widest,
        "its lock": np.where(locked, entries, np.inf),
        "its upper limit": _pairwise(upper, d, "upper", default=np.inf),
        "the cap on its change": entries + cap,
    }
    low, high = np.max([*lows.values()], axis=0), np.min([*highs.values()], axis=0)
    if at := first_where(low > high + ENTRY_TOLERANCE):
        why_low = max(lows, key=lambda reason: lows[reason][at])
        why_high = min(highs, key=lambda reason: highs[reason][at])
        raise InfeasibleError(
            f"The constraints conflict for {_named(_pair_at(at[0], d), names)}: {why_low} needs at "
            f"least {number(low[at], 12)}, but {why_high} allows at most {number(high[at], 12)}."
        )
    box = Box(-widest, widest).narrowed(np.minimum(low, high), high)
    scaled_weights, weight_unit = _scaled_weights(weights, d)
    return Problem(d, entries, box, scaled_weights, weight_unit, floor, max_change, names)


def checked_locks(fixed: ArrayLike | None, d: int) -> Mask:
    """The argument `fixed` as a (d, d) mask, with a false diagonal."""
    locked = _pairwise(fixed, d, "fixed", default=0.0)
    if at := first_where((locked != 0) & (locked != 1)):
        raise NortaError(f"fixed must hold only True and False, not {number(locked[at])}.")
    return from_upper(locked, d, diagonal=0.0) > 0


def _scaled_weights(weights: ArrayLike | None, d: int) -> tuple[Array, float]:
    """The weights divided by the median of the positive ones, and that median."""
    values = _pairwise(weights, d, "weights", default=1.0)
    if at := first_where(~np.isfinite(values) | (values < 0)):
        raise NortaError(
            f"Every weight must be a finite number of at least 0, not {number(values[at])}."
        )
    if weights is None or d == 1:
        return values, 1.0
    positive = np.sort(values[values > 0])
    if not positive.size:
        raise NortaError("Every weight is 0, so there is nothing to minimise.")
    if positive[-1] / MAX_WEIGHT_RATIO > positive[0]:
        raise NortaError(
            f"The weights {positive[0]:g} and {positive[-1]:g} are too far apart; "
            "lock an entry that must not move, and give 0 to one that is free."
        )
    unit = float(positive[(len(positive) - 1) // 2])
    return values / unit, unit


def _pairwise(option: ArrayLike | None, d: int, what: str, *, default: float) -> Array:
    """The upper triangle of a symmetric option. One number stands for all pairs."""
    try:
        raw = np.asarray(default if option is None else option)
        if raw.dtype.kind not in "fiubO":
            raise TypeError
        values = raw.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise NortaError(f"{what} must be a matrix of numbers, not {brief(option)}.") from None
    if values.ndim == 0:
        above = below = np.full(d * (d - 1) // 2, values)
    elif values.shape == (d, d):
        above, below = upper_triangle(values), upper_triangle(values.T)
    else:
        raise NortaError(f"{what} must be {d} × {d} like the matrix, not of shape {values.shape}.")
    if np.isnan(above).any() or np.isnan(below).any():
        raise NortaError(f"{what} holds NaN; use {default} where nothing is asked.")
    if at := first_where(~np.isclose(above, below, rtol=ENTRY_TOLERANCE, atol=ENTRY_TOLERANCE)):
        i, j = _pair_at(at[0], d)
        raise NortaError(
            f"{what} is not symmetric: (row {i + 1}, column {j + 1}) is {number(above[at], 6)} "
            f"but (row {j + 1}, column {i + 1}) is {number(below[at], 6)}."
        )
    return above


def _pair_at(position: int, d: int) -> tuple[int, int]:
    """The row and column of the entry at this position in the upper triangle."""
    rows, columns = np.triu_indices(d, 1)
    return int(rows[position]), int(columns[position])


def _named(variables: Iterable[int], names: Sequence[str] | None) -> str:
    if names:
        return listed((names[i] for i in sorted(variables)), most=6)
    return "variables " + listed((str(i + 1) for i in sorted(variables)), most=6)
