"""Correlation matrices read from, and written to, tables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from norta_core._support.arguments import brief
from norta_core._support.matrices import ROUNDING, Array, Mask, checked_matrix, read_only
from norta_core.errors import NortaError
from norta_core.files.layout import EMPTY, Layout, find_matrix
from norta_core.files.tables import numbers
from norta_core.files.tables.csv_out import csv_line
from norta_core.files.tables.grid import Expected, Grid
from norta_core.files.tables.reading import read_table
from norta_core.files.tables.sources import Source, read_bytes
from norta_core.limits import LIBRARY, Limits
from norta_core.repair.completion import complete_matrix

_DIAGONAL_ROUNDING = 1e-6


class CovarianceError(NortaError):
    """The matrix looks like a covariance matrix, and converting it was not asked for."""


class MissingEntriesError(NortaError):
    """Some entries are in neither triangle, and completing them was not asked for."""


@dataclass(frozen=True, eq=False)
class MatrixFile:
    """What `read_matrix` found."""

    values: Array  # (d, d): symmetric, with a unit diagonal.
    names: tuple[str, ...] | None  # None if the file has no labels.
    notes: tuple[str, ...]  # Everything that was assumed, skipped, mended or converted.
    completed: Mask  # (d, d): the entries that the file did not give.


def read_matrix(
    source: Source,
    *,
    covariance: bool = False,
    complete: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    limits: Limits = LIBRARY,
) -> MatrixFile:
    """Read a correlation matrix from CSV, TSV, spaced text or xlsx: a path, bytes or an open file.

    With `covariance`, a covariance matrix is converted. With `complete`, entries missing from both
    triangles get the values that maximise the determinant. `sheet`, `encoding` and `decimal` (``.``
    or ``,``) are found from the file unless given. Entries beyond ±1 are kept, with a note, and
    the matrix need not be positive semidefinite.

    >>> read_matrix("a;b\\n1;\\n0,5;1".encode()).values.tolist()
    [[1.0, 0.5], [0.5, 1.0]]
    """

    def interpret(grid: Grid, notes: list[str]) -> MatrixFile:
        layout = find_matrix(grid, limits)
        entries = _Entries(grid, layout, notes + layout.notes)
        entries.read(decimal, covariance)
        entries.standardise(covariance)
        entries.mirror()
        completed = entries.fill(complete)
        values = read_only(entries.values + 0.0)
        return MatrixFile(values, layout.names, tuple(entries.notes), completed)

    data = read_bytes(source, limits)
    options = {"sheet": sheet, "encoding": encoding, "decimal": decimal}
    expected = Expected(limits.variables, square=True)
    return read_table(data, interpret, expected=expected, limits=limits, **options)


def matrix_csv(values: ArrayLike, names: Sequence[str] | None = None) -> str:
    """A (d, d) correlation matrix as labelled CSV, which `read_matrix` reads back exactly."""
    matrix = checked_matrix(values, names, bounded=False)
    labels = [f"x{k + 1}" for k in range(len(matrix))] if names is None else list(names)
    lines = [f",{csv_line(labels)}\n"]
    for label, row in zip(labels, matrix, strict=True):
        cells = (repr(value).removesuffix(".0") for value in row.tolist())
        lines.append(f"{csv_line([label])},{','.join(cells)}\n")
    return "".join(lines)


class _Entries:
    """The steps from cells to correlations. NaN marks an entry that is not given."""

    def __init__(self, grid: Grid, layout: Layout, notes: list[str]) -> None:
        self.grid, self.cells, self.names, self.notes = grid, layout.cells, layout.names, notes
        self.values = np.full(self.cells.shape, np.nan)

    def _pair(self, i: int, j: int) -> str:
        if self.names:
            return f"{brief(self.names[i])} and {brief(self.names[j])}"
        return f"variables {i + 1} and {j + 1}"

    def read(self, decimal: str | None, covariance: bool) -> None:
        given = self.cells != EMPTY
        cells = self.cells[given]
        for cell in np.sort(cells[self.grid.forms[cells] == numbers.TEXT])[:1]:
            raise NortaError(f"{self.grid.quote(cell)}, which is not a number.")
        if covariance or decimal:
            self.values[given], notes = self.grid.resolved(cells, decimal)
            self.notes += notes[:1]
        else:
            self.values[given] = self.grid.values[cells]  # No correlation is in the thousands.
        negative = self.cells[self.values < 0]
        if negative.size and self.grid.text(negative[0]).startswith("("):
            self.notes.append(f"{self.grid.quote(negative[0])}; brackets were read as a minus.")

    def standardise(self, covariance: bool) -> None:
        diagonal = np.diag(self.values).copy()
        off = np.flatnonzero(np.abs(diagonal - 1) > _DIAGONAL_ROUNDING)
        if off.size and covariance:
            for i in np.flatnonzero(~(diagonal > 0))[:1]:
                cell = self.cells[i, i]
                fault = f"Variance {i + 1} is missing" if cell == EMPTY else self.grid.quote(cell)
                raise NortaError(f"{fault}, but every variance must be a positive number.")
            self.values = _scaled(self.values)
            self.notes.append("Converted covariances to correlations; the variances are not used.")
        elif off.size:
            fault = f"{self.grid.quote(self.cells[off[0], off[0]])}, but the diagonal must be 1"
            if np.isnan(self.values).any() and not np.any(np.abs(self.values) > 1):
                fault += " (a triangle with no diagonal needs labels on both sides)"
            if np.all(diagonal > 0) and _could_be_correlations(_scaled(self.values)):
                raise CovarianceError(
                    f"{fault}; if this is a covariance matrix, ask for it to be converted."
                )
            raise NortaError(f"{fault}.")
        elif np.isnan(diagonal).any():
            self.notes.append("Took the entries missing from the diagonal to be 1.")
        elif np.abs(diagonal - 1).max() > ROUNDING:
            self.notes.append("Rounded the diagonal to exactly 1.")
        np.fill_diagonal(self.values, 1.0)
        for i, j in np.argwhere(np.abs(self.values) > 1e100)[:1]:
            raise NortaError(f"{self.grid.quote(self.cells[i, j])}, far too large an entry.")

    def mirror(self) -> None:
        values = self.values
        for i, j in np.argwhere(_disagree(values))[:1]:
            first, second = self.cells[i, j], self.cells[j, i]
            raise NortaError(
                f"The matrix is not symmetric: for {self._pair(i, j)}, cell "
                f"{self.grid.place(first)} holds {brief(self.grid.text(first))} but cell "
                f"{self.grid.place(second)} holds {brief(self.grid.text(second))}."
            )
        gaps = np.nan_to_num(np.abs(values - values.T))
        if gaps.max() > ROUNDING:
            i, j = divmod(int(gaps.argmax()), len(gaps))
            self.notes.append(
                f"The two triangles differ by rounding, at most {gaps.max():.2g} (for "
                f"{self._pair(i, j)}), and were averaged."
            )
        absent = np.isnan(values)
        borrowed = absent & ~absent.T
        if borrowed.any() and (~absent & ~absent.T).sum() > len(values):
            i, j = np.argwhere(borrowed)[0]
            self.notes.append(
                f"Some entries, such as that for {self._pair(i, j)}, are in one triangle only, "
                "and were copied to the other."
            )
        values = np.where(absent, values.T, values)
        values = (values + values.T) / 2
        self.values = np.where(np.abs(values) <= 1 + ROUNDING, np.clip(values, -1, 1), values)
        for i, j in np.argwhere(np.abs(self.values) > 1)[:1]:
            self.notes.append(
                f"The entry for {self._pair(i, j)} is {values[i, j]:.6g}, outside −1 to 1, so the "
                "matrix needs repair."
            )

    def fill(self, complete: bool) -> Mask:
        missing = np.isnan(self.values)
        if not missing.any():
            return missing
        count, (i, j) = missing.sum() // 2, np.argwhere(missing)[0]
        pairs = self._pair(i, j) + (f", and {count - 1:,} more" if count > 1 else "")
        if not complete:
            cell = max(self.cells[i, j], self.cells[j, i])
            where = f" (see cell {self.grid.place(cell)})" if cell != EMPTY else ""
            raise MissingEntriesError(
                f"Neither triangle has the correlation of {pairs}{where}; fill in what is "
                "missing, or ask for the matrix to be completed."
            )
        self.values = complete_matrix(self.values)
        self.notes.append(f"Completed the correlation of {pairs}, by maximum determinant.")
        return missing


def _scaled(covariances: Array) -> Array:
    deviations = np.sqrt(np.diag(covariances))
    with np.errstate(over="ignore"):
        return np.clip(covariances / deviations / deviations[:, None], -1e200, 1e200)


def _could_be_correlations(values: Array) -> bool:
    return not (np.any(np.abs(values) > 1.05) or _disagree(values).any())


def _disagree(values: Array) -> Mask:
    """Rounding explains a gap of 0.001, or of 0.005 if one side has only two decimals."""
    two_decimals = np.abs(values - np.round(values, 2)) < ROUNDING
    allowed = np.where(two_decimals | two_decimals.T, 0.005, 0.001)
    return np.abs(values - values.T) > allowed + ROUNDING
