"""A grid as a rectangle, with the numbers that serve as labels told from those that are entries."""

import re
from dataclasses import dataclass

import numpy as np

from norta_core._support.arguments import brief
from norta_core._support.matrices import Indices
from norta_core.errors import NortaError
from norta_core.files.names import is_summary, tidy
from norta_core.files.tables.grid import MARGIN, Grid
from norta_core.files.tables.numbers import TEXT
from norta_core.limits import Limits

EMPTY = -1
NUMBER_ALONE = re.compile(r"\(?([0-9]{1,12})[.)]?")


@dataclass(frozen=True, eq=False)
class Layout:
    cells: Indices  # (d, d): the grid's cell for each entry, or EMPTY.
    names: tuple[str, ...] | None
    notes: list[str]


class Sheet:
    """The grid without its empty rows and columns."""

    def __init__(self, grid: Grid, limits: Limits) -> None:
        self.grid, self.lines = grid, grid.filled_rows
        used = np.bincount(grid.columns) > 0
        if max(len(self.lines), used.sum()) > limits.variables + MARGIN:
            limits.check_variables(min(len(self.lines), used.sum()) - 1)
            raise NortaError(
                f"The table has {len(self.lines):,} rows and {used.sum():,} columns, so it is "
                f"not a square matrix of at most {limits.variables:,} variables."
            )
        self.cells = np.full((len(self.lines), used.sum()), EMPTY)
        at = np.searchsorted(self.lines, grid.rows), (np.cumsum(used) - 1)[grid.columns]
        self.cells[at] = np.arange(len(grid.rows))
        self.number = np.append(grid.is_number, False)[self.cells]
        self.word = np.append(grid.forms == TEXT, False)[self.cells]
        self._mark_numbered_rows(self._mark_numbered_header())

    def texts(self, cells: Indices) -> list[str]:
        return [tidy(self.grid.text(cell)) for cell in cells[cells != EMPTY]]

    def skipped(self, used: Indices) -> list[str]:
        return self.grid.skipped(np.delete(self.lines, used).tolist())

    def names(self, cells: Indices) -> list[str]:
        """The labels in `cells`, refused if one comes twice."""
        seen: dict[str, int] = {}
        for cell, name in zip(cells, self.texts(cells), strict=True):
            if not name:
                raise NortaError(f"{self.grid.quote(cell)}, which cannot serve as a name.")
            if seen.setdefault(name, cell) != cell:
                raise NortaError(
                    f"Cell {self.grid.place(cell)} repeats the name {brief(name)} of cell "
                    f"{self.grid.place(seen[name])}; each variable needs its own name."
                )
        return list(seen)

    def ones(self, cells: Indices) -> int:
        """How many of these cells hold 1."""
        return int(np.sum(self.grid.values[cells[cells != EMPTY]] == 1))

    def opening(self, row: int) -> str:
        """The text of a row's first cell."""
        return self.texts(self.cells[row][self.cells[row] != EMPTY][:1])[0]

    def is_remark(self, row: int, *, summaries: bool = True) -> bool:
        """Whether a row's numbers are those of a title, a footnote or a line of means."""
        values = self.grid.values[self.cells[row, self.number[row]]]
        words, opening = self.word[row].sum(), self.opening(row)
        opens_with_word = self.word[row, np.argmax(self.cells[row] != EMPTY)]
        if len(values) == 1 and (abs(values[0]) > 1 or opening.endswith(("<", "=", ":"))):
            return summaries or len(opening.split()) > 1 or words > 1
        sentence = words > max(1, len(values) - 1) and not self.ones(self.cells[row])
        return bool(opens_with_word and (sentence or (summaries and is_summary(opening))))

    def in_place(self, body: Indices) -> Indices:
        """A square of entries, with an upper triangle that starts at the left moved right."""
        d, grid = len(body), self.grid
        lengths = (body != EMPTY).sum(axis=1)
        packed = np.array_equal(body != EMPTY, np.arange(d) < lengths[:, None])
        for gap in (0, 1):  # With its diagonal, or without.
            staircase = packed and np.array_equal(lengths, np.arange(d, 0, -1) - gap)
            if staircase and (not grid.aligned or (not gap and self.ones(body[:, 0]) == d)):
                return np.array([np.roll(row, k + gap) for k, row in enumerate(body)])
        if not grid.aligned and sorted(lengths) not in ([d] * d, [*range(d)], [*range(1, d + 1)]):
            cell = body[np.argmin(np.where(lengths, lengths, d))].max()
            raise NortaError(
                f"Row {grid.rows[cell] + 1} has fewer than {d} entries, and between "
                "spaces it is not clear which are missing; write NA for those."
            )
        return body

    def _whole_numbers(self, cells: Indices) -> list[int]:
        """The cells' values, if they could be labels such as years or 1, 2, 3; or else none."""
        found = [NUMBER_ALONE.fullmatch(text) for text in self.texts(cells)]
        values = [int(match[1]) for match in found if match]
        if not values or len(set(values)) < len(cells) or values in ([1], [1, 0]):
            return []
        return values if min(values) > 1 or max(values) - min(values) < len(values) else []

    def _mark_numbered_header(self) -> list[str]:
        """The numbers that head the columns, if any do."""
        for top in np.flatnonzero(self.number[:-1].any(axis=1))[:MARGIN]:
            if self._heads_a_matrix(top) or self._labels_the_rows(top):
                heads = self.texts(self.cells[top, self.number[top]])
                self.word[top] |= self.number[top]
                self.number[top] = False
                return heads
            if self.number[top].sum() > self.word[top].sum() or self.ones(self.cells[top]):
                break  # Not a title, but the first row of entries.
        return []

    def _heads_a_matrix(self, top: int) -> bool:
        """Whether a row is a run of whole numbers, with a matrix of that size below it."""
        heads, below = (
            self._whole_numbers(self.cells[top, self.number[top]]),
            self.number[top + 1 :],
        )
        if len(heads) < 2 or np.ptp(np.flatnonzero(self.number[top])) >= len(heads):
            return False
        if heads[0] <= 1 and np.all(np.diff(heads) == 1):  # Its first row may have no entry.
            return len(below) >= len(heads)
        years = min(heads) > 1000 and np.ptp(heads) < 200
        fits = years or below.any(axis=0).sum() <= np.sum(self.cells[top] != EMPTY)
        return bool(fits and below.any(axis=1).sum() >= len(heads))

    def _labels_the_rows(self, top: int) -> bool:
        """Whether a row's cells, of which some are numbers, also open the rows below it."""
        side = np.argmax(self.cells[top + 1] != EMPTY)
        cells = self.cells[top, side + 1 :]
        heads = self.texts(cells)
        labels = set(self.texts(self.cells[top + 1 :, side]))
        # A matrix without labels repeats its first row too, but with fractions and from its corner.
        fractions = self.grid.is_number[cells[cells != EMPTY]].all() and not all(
            map(NUMBER_ALONE.fullmatch, heads)
        )
        repeated = 1 < len(heads) == len(labels.intersection(heads))
        return repeated and not fractions and not self.number[top, side]

    def _mark_numbered_rows(self, heads: list[str]) -> None:
        """Numbers label the rows if they head the columns too, or are one column too many."""
        opens = np.argmax(self.cells != EMPTY, axis=1)
        rows = np.flatnonzero(self.number[np.arange(len(opens)), opens])
        if not len(rows) or np.any(opens[rows] != opens[rows[0]]):
            return
        side = opens[rows[0]]
        labels = self._whole_numbers(self.cells[rows, side])
        spare = self.number[rows].any(axis=0).sum() == len(rows) + 1 > 2
        unheaded = set(self.texts(self.cells[rows, side])) - set(heads)
        if (labels and spare) or (heads and len(unheaded) <= (len(labels) > 1)):
            self.word[rows, side], self.number[rows, side] = True, False
