"""Checks and small operations on correlation matrices."""

from collections.abc import Sequence
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from norta_core._support.tolerances import ENTRY_TOLERANCE
from norta_core._support.wording import number
from norta_core.errors import NortaError
from norta_core.limits import LIBRARY

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
Element = TypeVar("Element", bound=np.generic)


def checked_matrix(
    matrix: ArrayLike, names: Sequence[str] | None = None, *, bounded: bool = True
) -> Array:
    """A symmetric, unit-diagonal copy of `matrix`, or an error that names the entry at fault.

    With `bounded=False`, entries outside [−1, 1] are let through.
    """
    try:
        raw = np.asarray(matrix)
        if raw.ndim == 2:
            LIBRARY.check_variables(max(raw.shape))
        if raw.dtype.kind not in "fiubO":
            raise TypeError
        values = raw.astype(float)
    except NortaError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise NortaError(
            "The correlation matrix must hold only numbers, in rows of equal length."
        ) from None
    if values.ndim != 2 or values.shape[0] != values.shape[1] or values.size == 0:
        raise NortaError(f"The correlation matrix must be square, not of shape {values.shape}.")
    if names is not None and len(names) != len(values):
        raise NortaError(
            f"There are {len(names)} variables, but the correlation matrix is "
            f"{len(values)} × {len(values)}."
        )

    def entry(i: int, j: int) -> str:
        row, column = (names[i], names[j]) if names else (f"row {i + 1}", f"column {j + 1}")
        return f"({row}, {column}) is {number(values[i, j], 12)}"

    if at := first_where(~np.isfinite(values)):
        raise NortaError(f"Entry {entry(*at)}; every correlation must be a finite number.")
    if at := first_where(np.abs(np.diag(values) - 1) > ENTRY_TOLERANCE):
        raise NortaError(f"Entry {entry(at[0], at[0])}; the diagonal must be 1.")
    if at := first_where(np.abs(values - values.T) > ENTRY_TOLERANCE):
        i, j = at
        raise NortaError(f"The matrix is not symmetric: {entry(i, j)} but {entry(j, i)}.")
    if bounded:
        if at := first_where(np.abs(values) > 1 + ENTRY_TOLERANCE):
            raise NortaError(f"Entry {entry(*at)}; a correlation lies between −1 and 1.")
        values = np.clip(values, -1, 1)
    values = values / 2 + values.T / 2
    np.fill_diagonal(values, 1.0)
    return values


def first_where(mask: Mask) -> tuple[int, ...] | None:
    """The position of the first true element, row by row, or None if there is none."""
    if not mask.any():
        return None
    return tuple(map(int, np.unravel_index(mask.argmax(), mask.shape)))


def upper(matrix: NDArray[Element]) -> NDArray[Element]:
    """The entries above the diagonal, row by row, of one matrix or a stack of them."""
    rows, columns = np.triu_indices(matrix.shape[-1], 1)
    return matrix[..., rows, columns]


def from_upper(entries: ArrayLike, d: int, diagonal: float = 1.0) -> Array:
    """The inverse of `upper`."""
    entries = np.asarray(entries, dtype=float)
    matrix = np.full((*entries.shape[:-1], d, d), diagonal)
    rows, columns = np.triu_indices(d, 1)
    matrix[..., rows, columns] = matrix[..., columns, rows] = entries
    return matrix


def smallest_eigenvalue(matrix: Array) -> float:
    return float(np.linalg.eigvalsh(matrix)[0])


def is_positive_definite(matrix: Array) -> bool:
    """Whether the matrix has a Cholesky factor. That is quicker to find than an eigenvalue."""
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True


def read_only(array: Array) -> Array:
    array.setflags(write=False)
    return array
