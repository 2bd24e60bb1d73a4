"""The filled cells of a table, wherever it came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from norta_core._support.arguments import brief
from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array, Indices
from norta_core.errors import LimitError, NortaError
from norta_core.files.tables import numbers

MOST_COLUMNS = 16_384  # As in a spreadsheet.
BATCH_CELLS = 100_000
MARGIN = 50  # Rows and columns of titles, labels and remarks that may surround a table.

# The texts of some cells, with the row and the column of each, counted from 0.
Batch: TypeAlias = tuple[Any, ArrayLike, ArrayLike]


@dataclass(frozen=True)
class Expected:
    """What a table may hold, so that one past the limits is refused as it is being read."""

    variables: int
    square: bool

    def check(self, rows: NDArray[np.int32], forms: NDArray[np.uint8], cells_so_far: int) -> None:
        side = self.variables + MARGIN
        counted = rows if self.square else rows[forms < numbers.MISSING]
        too_wide = len(counted) > side and np.any(counted[side:] == counted[:-side])
        if self.square and (too_wide or cells_so_far > side**2):
            raise LimitError(
                "The table is too large for a matrix within the limit of "
                f"{self.variables:,} variables."
            )
        if too_wide:
            raise LimitError(
                f"The table has more columns of numbers than the limit of {self.variables:,} "
                "variables."
            )


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells in reading order. Empty ones are not stored, so a stray far cell costs nothing.

    A cell is known by its index in the arrays.
    """

    texts: Any  # An Arrow array.
    rows: NDArray[np.int32]
    columns: NDArray[np.int16]
    forms: NDArray[np.uint8]
    values: Array
    separator: str | None  # None for a workbook.

    @classmethod
    def collect(cls, batches: Iterable[Batch], separator: str | None, expected: Expected) -> "Grid":
        import pyarrow as pa
        import pyarrow.compute as pc

        parts: list[list[Any]] = []
        count = 0
        for cells, rows, columns in batches:
            texts = pc.utf8_trim_whitespace(
                pa.array(cells, pa.string()) if type(cells) is list else cells
            )
            filled = pc.binary_length(texts).to_numpy() > 0
            texts = texts.filter(filled)
            at = np.asarray(rows, np.int32)[filled], np.asarray(columns, np.int16)[filled]
            forms, values = numbers.read_cells(texts)
            parts.append([texts, *at, forms, values])
            count += len(texts)
            expected.check(at[0], forms, count)
        # One array at a time, letting go of its pieces, so that no more than one is held twice.
        values, forms, column, row = (np.concatenate([p.pop() for p in parts]) for _ in range(4))
        chunks = [part.pop() for part in parts]
        return cls(pa.chunked_array(chunks), row, column, forms, values, separator)

    @cached_property
    def is_number(self) -> NDArray[np.bool_]:
        return self.forms < numbers.MISSING

    @cached_property
    def filled_rows(self) -> NDArray[np.int32]:
        return self.rows[np.append(True, self.rows[1:] != self.rows[:-1])[: len(self.rows)]]

    @property
    def aligned(self) -> bool:
        """Whether an empty cell keeps its place, which it cannot between spaces."""
        return self.separator not in (" ", "  ")

    def text(self, cell: Any) -> str:
        return self.texts[int(cell)].as_py()

    def row(self, row: Any) -> Indices:
        """The cells of one row."""
        return np.arange(*np.searchsorted(self.rows, np.array([row, row + 1], np.int32)))

    def place(self, cell: Any) -> str:
        row, column = int(self.rows[cell]), int(self.columns[cell])
        return f"{column_letters(column)}{row + 1} (row {row + 1}, column {column + 1})"

    def quote(self, cell: Any) -> str:
        """The opening of a sentence about one cell."""
        return f"Cell {self.place(cell)} holds {brief(self.text(cell))}"

    def skipped(self, rows: Sequence[int]) -> list[str]:
        """A note that names the rows that were not used, if there are any."""
        shown = ", ".join(
            f"{row + 1} ({brief(self.text(self.row(row)[0]), 30)})" for row in rows[:4]
        )
        rest = f" and {len(rows) - 4:,} more" if len(rows) > 4 else ""
        plural = "s" if len(rows) > 1 else ""
        return [f"Skipped row{plural} {shown}{rest}: not part of the table."] if len(rows) else []

    @cached_property
    def _marks(self) -> set[str]:
        return _decimal_marks(self.forms)

    def resolved(self, cells: Indices, decimal: str | None) -> tuple[Array, list[str]]:
        """The values of `cells`, with ``1,234`` and ``1.234`` settled, and notes on how.

        The decimal mark is the one given, or shown by these cells, or by the rest of the file.
        """
        forms, values = self.forms[cells], self.values[cells]
        notes = []
        for form, mark in ((numbers.POINT_OR_GROUP, "."), (numbers.COMMA_OR_GROUP, ",")):
            doubtful = np.flatnonzero(forms == form)
            if not doubtful.size:
                continue
            first = cells[doubtful[0]]
            marks = {decimal} if decimal else _decimal_marks(forms) or self._marks
            if not marks and (self.separator == "," or (mark == "." and self.separator != ";")):
                marks = {"."}
                if (self.separator, mark) != (",", "."):
                    role = "the decimal mark" if mark == "." else "a thousands mark"
                    notes.append(f"{self.quote(first)}; its {mark!r} was read as {role}.")
            if len(marks) != 1:
                value = self.values[first]
                raise NortaError(
                    f"{self.quote(first)}, which may mean {value:.12g} or {value * 1000:.12g}; "
                    "say which decimal mark the file uses (decimal='.' or ',')."
                )
            if mark not in marks:
                values[doubtful] = np.round(values[doubtful] * 1000)
        return values, notes


def _decimal_marks(forms: NDArray[np.uint8]) -> set[str]:
    return {mark for form, mark in ((numbers.POINT, "."), (numbers.COMMA, ",")) if form in forms}


def column_letters(column: int) -> str:
    """The name of a spreadsheet's column, counted from 0."""
    quotient, remainder = divmod(column, 26)
    return (column_letters(quotient - 1) if quotient else "") + chr(ord("A") + remainder)
