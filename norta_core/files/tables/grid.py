"""The filled cells of a table, wherever it came from."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from norta_core._support.arguments import brief
from norta_core._support.caching import cached_property
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Indices
from norta_core._support.wording import listed, plural
from norta_core.errors import LimitError, NortaError
from norta_core.files.tables import numbers

MAX_COLUMNS = 16_384  # As in a spreadsheet.
BATCH_CELLS = 100_000
MARGIN = 50  # Rows and columns of titles, labels and remarks that may surround a table.

# What stands in a grid for the cells of a workbook that have no text or number to show.
DATE = "(a date)"
UNCALCULATED = "(a formula with no value)"

# The texts of some cells, with the row and the column of each, counted from 0.
Batch: TypeAlias = tuple[Any, ArrayLike, ArrayLike]

_CELLS_PER_ENTRY = 6  # A list of pairs gives each correlation two names, and perhaps a test.
_FRACTION = r"\d*[.,]\d+"
# Numbers that ended up as text: "[0.49" has lost its bracket, and "0.5;0.2" its separator.
_STRAY_NUMBERS = re.compile(
    rf"[\[{{]+-?[\d.]+,?|-?[\d.]+[\]}}]+[),;]*|-?{_FRACTION}([;|\s]+-?[\d.,]+)+"
    rf"|-?\d+[;|\s]+-?{_FRACTION}([;|\s]+-?[\d.,]+)*"
)


class NoTableError(NortaError):
    """These cells hold no table of the kind wanted. Another sheet or separator still might."""


class NoNumbersError(NoTableError):
    """These cells hold no number at all."""


@dataclass(frozen=True)
class Expected:
    """What a table may hold, so that one past the limits is refused as it is being read."""

    variables: int
    square: bool  # A matrix, rather than a data set.

    @property
    def max_matrix_cells(self) -> int:
        return _CELLS_PER_ENTRY * (self.variables + MARGIN) ** 2

    def check(self, rows: NDArray[np.int32], forms: NDArray[np.uint8], cells_so_far: int) -> None:
        width = self.variables + MARGIN
        counted = rows if self.square else rows[forms < numbers.MISSING]
        # Cells come row by row, so two that are `width` apart share a row only if it is too wide.
        too_wide = len(counted) > width and np.any(counted[width:] == counted[:-width])
        if self.square and (too_wide or cells_so_far > self.max_matrix_cells):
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
    sheet: str | None = None
    notes: tuple[str, ...] = ()  # What was assumed or skipped on the way to these cells.
    # The number of cells in each of the first rows of a text, counting the empty ones.
    widths: Sequence[int] = field(default=(), repr=False)

    @classmethod
    def collect(cls, batches: Iterable[Batch], separator: str | None, expected: Expected) -> "Grid":
        import pyarrow as pa
        import pyarrow.compute as pc

        parts: list[list[Any]] = []
        widths: list[int] = []
        count = 0
        for cells, rows, columns in batches:
            checkpoint()
            rows, columns = np.asarray(rows, np.int32), np.asarray(columns, np.int16)
            if not parts:
                widths = np.bincount(rows[rows < 4 * MARGIN]).tolist()
            if isinstance(cells, list):
                cells = pa.array(cells, pa.string())
            texts = pc.utf8_trim_whitespace(cells)
            filled = pc.binary_length(texts).to_numpy() > 0
            texts, rows, columns = texts.filter(filled), rows[filled], columns[filled]
            forms, values = numbers.read_cells(texts)
            parts.append([texts, rows, columns, forms, values])
            count += len(texts)
            expected.check(rows, forms, count)

        def joined_last() -> Any:
            """One array at a time, letting go of its pieces, so that only one is held twice."""
            return np.concatenate([part.pop() for part in parts])

        values, forms, all_columns, all_rows = (joined_last() for _ in range(4))
        texts = pa.chunked_array([part.pop() for part in parts])
        return cls(texts, all_rows, all_columns, forms, values, separator, widths=widths)

    @cached_property
    def is_number(self) -> NDArray[np.bool_]:
        return self.forms < numbers.MISSING

    @cached_property
    def filled_rows(self) -> NDArray[np.int32]:
        opens_a_row = np.ones(len(self.rows), bool)
        opens_a_row[1:] = self.rows[1:] != self.rows[:-1]
        return self.rows[opens_a_row]

    @property
    def aligned(self) -> bool:
        """Whether an empty cell keeps its place, which it cannot between spaces."""
        return self.separator not in (" ", "  ")

    def text(self, cell: Any) -> str:
        return self.texts[int(cell)].as_py()

    def row(self, row: Any) -> Indices:
        """The cells of one row."""
        return np.arange(*np.searchsorted(self.rows, np.array([row, row + 1], np.int32)))

    def matching(self, pattern: str, cells: Indices) -> Indices:
        """Those of `cells` whose whole text fits the pattern, in any case."""
        import pyarrow.compute as pc

        if not len(cells):
            return cells
        fits = pc.match_substring_regex(self.texts.take(cells), f"(?i)^(?:{pattern})$")
        return cells[fits.to_numpy()]

    def holds_numbers(self, cell: Any) -> bool:
        """Whether a cell is a number, or numbers that something has turned into text."""
        return bool(self.is_number[cell] or _STRAY_NUMBERS.fullmatch(self.text(cell)[:200]))

    def place(self, cell: Any) -> str:
        row, column = int(self.rows[cell]), int(self.columns[cell])
        address = f"{column_letters(column)}{row + 1}"
        if self.sheet is not None:
            return f"{address} of sheet {brief(self.sheet)}"
        return f"{address} (row {row + 1}, column {column + 1})"

    def quote(self, cell: Any) -> str:
        """The opening of a sentence about one cell."""
        return f"Cell {self.place(cell)} holds {brief(self.text(cell))}"

    def not_a_number(self, cell: Any) -> str:
        """A message on a cell that should have been a number."""
        if self.text(cell) == UNCALCULATED:
            return (
                f"Cell {self.place(cell)} holds a formula that was never calculated. Open the "
                "workbook in a spreadsheet program, recalculate it, and save it again."
            )
        return f"{self.quote(cell)}, which is not a number."

    def unexplained(self, cell: Any) -> NortaError:
        return NortaError(
            f"{self.quote(cell)}, which is not part of the table, nor of anything usual around one "
            "(a title, row numbers, means, p-values). Remove it, or move it into the table."
        )

    def require_numbers(self) -> None:
        if not self.is_number.any():
            self.refuse_uncalculated()
            holder = "file" if self.sheet is None else "sheet"
            raise NoNumbersError(f"The {holder} holds no numbers.")

    def refuse_uncalculated(self) -> None:
        cells = self.matching(re.escape(UNCALCULATED), np.flatnonzero(self.forms == numbers.TEXT))
        if len(cells):
            raise NortaError(self.not_a_number(cells[0]))

    def skipped(self, rows: Sequence[int], what: str) -> str:
        """A note on rows that were not used, which says `what` they are."""
        shown = 4
        items = [f"{row + 1} ({brief(self._opening(row), 30)})" for row in rows[:shown]]
        if len(rows) > shown:
            items.append(f"{len(rows) - shown:,} more")
        return f"Skipped {'row' if len(rows) == 1 else 'rows'} {listed(items)}: {what}."

    def _opening(self, row: int) -> str:
        cells = self.row(row)
        if self.separator == " ":  # A sentence has fallen apart into its words.
            return " ".join(map(self.text, cells[:10]))
        return self.text(cells[0])

    def error_notes(self, cells: Indices) -> list[str]:
        """A note on the spreadsheet errors, such as #DIV/0!, among these cells."""
        errors = self.matching(numbers.ERROR_VALUE, cells[self.forms[cells] == numbers.MISSING])
        if not len(errors):
            return []
        note = f"{self.quote(errors.min())}, an error value, which counts as missing."
        if len(errors) > 1:
            note += f" The same goes for {plural(len(errors) - 1, 'other cell')}."
        return [note]

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The decimal marks that some cell shows beyond doubt."""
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
            marks = {decimal} if decimal else _decimal_marks(forms) or self.decimal_marks
            point_is_usual = self.separator == "," or (mark == "." and self.separator != ";")
            if not marks and point_is_usual:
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
    leading = column_letters(quotient - 1) if quotient else ""
    return leading + chr(ord("A") + remainder)
