"""A grid as a rectangle, which the recognisers search, and what they find in it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from norta_core._support.arguments import brief
from norta_core._support.matrices import Indices
from norta_core.errors import NortaError
from norta_core.files.names import tidy
from norta_core.files.tables.grid import MARGIN, Expected, Grid, NoTableError
from norta_core.files.tables.numbers import TEXT
from norta_core.limits import Limits

EMPTY = -1


@dataclass(frozen=True, eq=False)
class Layout:
    """Where `find_matrix` found a matrix.

    Attributes
    ----------
    cells : ndarray of shape (d, d)
        The grid's cell for each entry, or `EMPTY`.
    names : tuple of str, or None
        The variables, if the table labels them.
    notes : list of str
        What was assumed or skipped.
    labels : ndarray
        The other cells that were used.
    """

    cells: Indices
    names: tuple[str, ...] | None
    notes: list[str]
    labels: Indices = field(default_factory=lambda: np.empty(0, int))


class Sheet:
    """The grid without its empty rows and columns.

    `cells` holds the grid's cell at each place, or `EMPTY`, and `lines` the grid's row for each
    row. `number` and `word` are masks of the same shape; a missing value is neither.
    """

    def __init__(self, grid: Grid, cells: Indices, limits: Limits) -> None:
        filled = cells != EMPTY
        self.grid, self.limits = grid, limits
        self.cells = cells[np.ix_(filled.any(axis=1), filled.any(axis=0))]
        self.lines = grid.rows[self.cells.max(axis=1, initial=0)]
        # The False that is appended is what EMPTY, as an index, finds.
        self.number = np.append(grid.is_number, False)[self.cells]
        self.word = np.append(grid.forms == TEXT, False)[self.cells]
        self.numbered_labels_marked = False

    @classmethod
    def of(cls, grid: Grid, limits: Limits) -> "Sheet":
        is_used = np.bincount(grid.columns) > 0
        height, width = len(grid.filled_rows), int(is_used.sum())
        if height * width > Expected(limits.variables, square=True).max_matrix_cells:
            limits.check_variables(min(height, width) - 1)
            raise _not_a_matrix(height, width, limits)
        cells = np.full((height, width), EMPTY)
        places = np.searchsorted(grid.filled_rows, grid.rows), np.cumsum(is_used)[grid.columns] - 1
        cells[places] = np.arange(len(grid.rows))
        return cls(grid, cells, limits)

    def check_could_be_square(self) -> None:
        """Refuse a long data set before it is searched row by row."""
        height, width = self.cells.shape
        rows_per_variable = 5  # A p-value, a count and confidence limits may each have a row.
        if height > rows_per_variable * (min(width, self.limits.variables) + MARGIN):
            raise _not_a_matrix(height, width, self.limits)

    def text(self, cell: Any) -> str:
        return "" if cell == EMPTY else tidy(self.grid.text(cell))

    def texts(self, cells: Indices) -> list[str]:
        """The texts of those cells that are not empty."""
        return [self.text(cell) for cell in cells[cells != EMPTY]]

    def opening(self, row: int) -> str:
        """The text of a row's first cell."""
        return self.text(self.cells[row, np.argmax(self.cells[row] != EMPTY)])

    def words(self, row: int) -> list[str]:
        return self.texts(self.cells[row, self.word[row]])

    def values(self, row: int) -> np.ndarray:
        return self.grid.values[self.cells[row, self.number[row]]]

    def count_ones(self, cells: Indices) -> int:
        return int(np.sum(self.grid.values[cells[cells != EMPTY]] == 1))

    def mark_as_labels(self, place: Any) -> None:
        """From now on, the numbers at this index into `cells` count as words."""
        self.word[place] |= self.number[place]
        self.number[place] = False

    def shift_right(self, row: int, start: int) -> None:
        """Move a row's cells from column `start` on by one place."""

        def shifted(array: np.ndarray, blank: int) -> np.ndarray:
            wider = np.pad(array, ((0, 0), (0, 1)), constant_values=blank)
            wider[row] = np.insert(array[row], start, blank)
            return wider

        self.cells = shifted(self.cells, EMPTY)
        self.number, self.word = shifted(self.number, False), shifted(self.word, False)

    def names(self, cells: Indices) -> list[str]:
        """The labels in `cells`, refused if one is no name or comes twice."""
        grid = self.grid
        seen: dict[str, int] = {}
        for cell in cells:
            name = self.text(cell)
            if not name or (grid.holds_numbers(cell) and not grid.is_number[cell]):
                raise NortaError(f"{grid.quote(cell)}, which is neither a number nor a name.")
            if seen.setdefault(name, cell) != cell:
                raise NortaError(
                    f"Cell {grid.place(cell)} repeats the name {brief(name)} of cell "
                    f"{grid.place(seen[name])}; each variable needs its own name."
                )
        return list(seen)

    def in_place(self, body: Indices) -> Indices:
        """A square of entries, with an upper triangle that starts at the left moved right."""
        d, aligned = len(body), self.grid.aligned
        lengths = (body != EMPTY).sum(axis=1)
        starts_at_left = np.array_equal(body != EMPTY, np.arange(d) < lengths[:, None])
        if starts_at_left:
            with_diagonal = np.array_equal(lengths, np.arange(d, 0, -1))
            without_diagonal = np.array_equal(lengths, np.arange(d, 0, -1) - 1)
            if with_diagonal and (not aligned or self.count_ones(body[:, 0]) == d):
                return np.array([np.roll(row, k) for k, row in enumerate(body)])
            if without_diagonal and not aligned:
                return np.array([np.roll(row, k + 1) for k, row in enumerate(body)])
        square_or_triangle = sorted(lengths) in ([d] * d, [*range(d)], [*range(1, d + 1)])
        if not aligned and not square_or_triangle:
            shortest = body[np.argmin(np.where(lengths, lengths, d))]
            raise NortaError(
                f"Row {self.grid.rows[shortest.max()] + 1} has fewer than {d} entries, and between "
                "spaces it is not clear which are missing; write NA for those."
            )
        return body


def _not_a_matrix(height: int, width: int, limits: Limits) -> NoTableError:
    return NoTableError(
        f"The table has {height:,} rows and {width:,} columns, so it is not a square matrix of at "
        f"most {limits.variables:,} variables, nor a list of pairs. Is it a data set?"
    )
