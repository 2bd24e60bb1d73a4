"""The checked input of a repair.

Solvers work on vectors of the entries above the diagonal. A floor δ on the eigenvalues of X is
the same as X − δI ⪰ 0, so they see it only as a diagonal of 1 − δ.
"""

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from norta_core._support.arguments import at_least_zero, brief, checked_seconds, whole_number
from norta_core._support.matrices import ROUNDING, Array, Mask, checked_matrix, from_upper
from norta_core._support.matrices import upper as upper_triangle
from norta_core.errors import InfeasibleError, NortaError

# Beyond these, rounding in the eigenvalues swamps the answer.
LARGEST_ENTRY = 1e6
WEIGHT_RATIO = 1e12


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


class Budget:
    """The iterations and time that all stages of one repair share."""

    def __init__(self, iterations: int | None = None, seconds: float | None = None) -> None:
        self._iterations = (
            math.inf if iterations is None else whole_number(iterations, "max_iterations", least=1)
        )
        self._seconds = checked_seconds(seconds)
        self._start = time.perf_counter()
        self.used = 0

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def iterations_left(self) -> float:
        return self._iterations - self.used

    @property
    def seconds_left(self) -> float:
        return self._seconds - self.elapsed

    @contextmanager
    def halved(self) -> Iterator[None]:
        """Hold back half of what is left, for a later stage."""
        whole = self._iterations, self._seconds
        self._iterations = self.used + self.iterations_left / 2
        self._seconds = self.elapsed + self.seconds_left / 2
        yield
        self._iterations, self._seconds = whole

    @property
    def spent(self) -> bool:
        return self.iterations_left <= 0 or self.seconds_left <= 0


@dataclass(frozen=True, eq=False)
class Problem:
    """A matrix to repair, with all that was asked of the result."""

    d: int
    entries: Array
    box: Box
    weights: Array  # divided by `weight_unit`, so that a typical one is 1
    weight_unit: float
    floor: float
    names: Sequence[str] | None

    @property
    def diagonal(self) -> float:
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
        floor = f" with no eigenvalue below {self.floor:g}" if self.floor else ""
        return InfeasibleError(
            f"The constraints conflict: no correlation matrix{floor} keeps the locks and limits "
            f"among {_listed(variables, self.names)}."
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
    values = checked_matrix(matrix, names, bounded=False)
    d, entries = len(values), upper_triangle(values)
    for entry in entries[np.abs(entries) > LARGEST_ENTRY][:1]:
        raise NortaError(f"An entry of {entry:g} is too far outside [−1, 1] to repair.")
    floor = at_least_zero(min_eigenvalue, "min_eigenvalue")
    if floor >= 1:
        raise NortaError(f"min_eigenvalue must be below 1, the mean eigenvalue, not {floor:g}.")

    locked = _pairwise(fixed, d, "fixed", default=0.0)
    for value in locked[(locked != 0) & (locked != 1)][:1]:
        raise NortaError(f"fixed must hold only True and False, not {value:g}.")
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
    for k in np.flatnonzero(low > high + ROUNDING)[:1]:
        pair = _listed((axis[k] for axis in np.triu_indices(d, 1)), names)
        raise InfeasibleError(
            f"The constraints conflict for {pair}: {max(lows, key=lambda why: lows[why][k])} "
            f"needs at least {low[k]:.12g}, but {min(highs, key=lambda why: highs[why][k])} "
            f"allows at most {high[k]:.12g}."
        )
    box = Box(-widest, widest).narrowed(np.minimum(low, high), high)
    return Problem(d, entries, box, *_scaled_weights(weights, d), floor, names)


def _scaled_weights(weights: ArrayLike | None, d: int) -> tuple[Array, float]:
    values = _pairwise(weights, d, "weights", default=1.0)
    for value in values[~np.isfinite(values) | (values < 0)][:1]:
        raise NortaError(f"Every weight must be a finite number of at least 0, not {value:g}.")
    if weights is None or d == 1:
        return values, 1.0
    positive = np.sort(values[values > 0])
    if not positive.size:
        raise NortaError("Every weight is 0, so there is nothing to minimise.")
    if positive[-1] / WEIGHT_RATIO > positive[0]:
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
        raise NortaError(f"{what} holds NaN; use {default:g} where nothing is asked.")
    for k in np.flatnonzero(~np.isclose(above, below, rtol=ROUNDING, atol=ROUNDING))[:1]:
        i, j = (axis[k] + 1 for axis in np.triu_indices(d, 1))
        raise NortaError(
            f"{what} is not symmetric: (row {i}, column {j}) is {above[k]:g} "
            f"but (row {j}, column {i}) is {below[k]:g}."
        )
    return above


def _listed(variables: Iterable[int], names: Sequence[str] | None, most: int = 6) -> str:
    labels = [names[i] if names else str(i + 1) for i in sorted(variables)]
    if len(labels) > most:
        labels[most - 1 :] = [f"{len(labels) - most + 1} more"]
    return f"{'' if names else 'variables '}{', '.join(labels[:-1])} and {labels[-1]}"
