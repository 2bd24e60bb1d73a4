"""Finding a data set's header and columns among the cells of a table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from norta_core._support.matrices import Array, Indices
from norta_core.errors import NortaError
from norta_core.files.names import folded, is_summary, tidy
from norta_core.files.tables.grid import MARGIN, Grid, column_letters
from norta_core.files.tables.numbers import MISSING, TEXT
from norta_core.files.tables.xlsx_in import DATE

_DATE = re.compile(
    r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}([ T].*)?|\d{4}-\d\d|\d\d?:\d\d.*|\d\d? \w{3,9} \d{4}"
    rf"|\w{{3,9}} \d\d?, \d{{4}}|{re.escape(DATE)}"
)
_MOST_SUMMED_ROWS = 1_048_576  # Totals come from spreadsheets.
_ERROR = r"^#(DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)$"


@dataclass
class Column:
    """One column of a data set: the numbers in some of its rows, or why it has none."""

    name: str
    values: Array = field(default_factory=lambda: np.empty(0))
    rows: Indices | slice = field(default_factory=lambda: slice(None))
    fault: str | None = None


def find_columns(grid: Grid, decimal: str | None, notes: list[str]) -> tuple[list[Column], int]:
    """The columns, and the number of rows. What was skipped or assumed is added to `notes`."""
    table = _Table(grid, notes)
    return list(table.columns(decimal)), len(table.rows)


class _Table:
    def __init__(self, grid: Grid, notes: list[str]) -> None:
        self.grid, self.notes = grid, notes
        width = int(grid.columns.max()) + 1
        numbers = np.bincount(grid.columns[grid.is_number], minlength=width)
        words = np.bincount(grid.columns[grid.forms == TEXT], minlength=width)
        self.numeric = (numbers > 0) & (numbers + 2 >= words) & (numbers * 4 >= numbers.max())
        if not self.numeric.any():
            self.numeric = numbers == numbers.max()
        self.header = self._find_header()
        self.rows = self._find_rows()
        unused = grid.filled_rows[np.isin(grid.filled_rows, self.rows, invert=True, kind="table")]
        notes += grid.skipped(unused[unused != self.header].tolist())

    def _counts(self, row: int) -> tuple[int, int]:
        """How many numbers, and how many words, a row has in the columns of numbers."""
        cells = self.grid.row(row)
        forms = self.grid.forms[cells[self.numeric[self.grid.columns[cells]]]]
        return int((forms < MISSING).sum()), int((forms == TEXT).sum())

    def _find_header(self) -> int | None:
        """The fullest row of names above the data; of equals, the first, since units come later."""
        grid, rows = self.grid, self.grid.filled_rows[:MARGIN].tolist()
        counts = [self._counts(row) for row in rows]
        is_data = [words == 0 and 2 * numbers >= self.numeric.sum() for numbers, words in counts]
        # A lone line of numbers, such as "Year,2024", is not yet the data.
        start = next((k for k in range(len(rows)) if all(is_data[k : k + 2])), len(rows))
        width = np.median([len(grid.row(row)) for row in grid.filled_rows[start:][:MARGIN]] or [0])
        ranked = []
        for k, (row, (numbers, words)) in enumerate(zip(rows[:start], counts, strict=False)):
            cells = grid.row(row)
            whole = np.all(grid.values[cells[grid.is_number[cells]]] % 1 == 0)
            covers = len(cells) > width / 2 or words == self.numeric.sum()
            if (words or len(cells) == width - 1) and covers and (words > numbers or whole):
                size = len({grid.text(cell) for cell in cells}) if not numbers or not k else words
                # Between spaces, a title falls apart into as many cells as it has words.
                fits = grid.aligned or (abs(len(cells) - width) <= 1 and row + 1 in rows)
                ranked.append((fits, size, row + 1 in rows, -row))
        if start < len(rows) and self._numbers_as_names(rows[start]):
            return rows[start]
        return -max(ranked)[-1] if ranked else None

    def _numbers_as_names(self, row: int) -> bool:
        """Whether a row is 0, 1, 2, ... or a run of years, unlike the values below it."""
        grid = self.grid
        cells = grid.row(row)[grid.is_number[grid.row(row)]]
        values = grid.values[cells]
        if len(cells) < 2 or values[0] % 1 or np.any(np.diff(values) != 1):
            return False
        if 1800 < values[0] < 2200:
            return True
        odd = 0
        for cell in cells[:10]:
            below = grid.values[cell + 1 :][grid.columns[cell + 1 :] == grid.columns[cell]]
            below = below[~np.isnan(below)]
            if len(below) >= 10:
                odd += bool(
                    np.all(below % 1) or not below.min() <= grid.values[cell] <= below.max()
                )
        return odd > len(cells[:10]) / 2

    def _find_rows(self) -> Indices:
        grid = self.grid
        rows: Any = grid.filled_rows
        if self.header is not None:
            rows = rows[rows > self.header]
            rows = rows[~np.isin(rows, self._repeats_of(self.header))]
        for _ in range(MARGIN):  # Units and rules below the header; totals and remarks at the end.
            if len(rows) and self._is_remark(rows[0]):
                rows = rows[1:]
            elif len(rows) > 1 and (self._is_remark(rows[-1]) or self._is_summary(rows)):
                rows = rows[:-1]
            else:
                break
        if not len(rows):
            raise NortaError("The table has no rows of data.")
        return rows

    def _repeats_of(self, header: int) -> list[int]:
        """Files that were joined end to end repeat their header."""
        import pyarrow.compute as pc

        grid = self.grid
        names = [grid.text(cell) for cell in grid.row(header)]
        alike = grid.rows[pc.equal(grid.texts, names[-1]).to_numpy()][: MARGIN**2]
        return [row for row in alike if [grid.text(cell) for cell in grid.row(row)] == names]

    def _is_remark(self, row: int) -> bool:
        numbers, words = self._counts(row)
        cells = self.grid.row(row)
        rule = all(re.fullmatch(r":?-+:?", self.grid.text(cell)) for cell in cells)
        lone = len(cells) == 1 and self.numeric.sum() > 1 and self.grid.forms[cells[0]] == TEXT
        opening = self.grid.text(cells[0])
        sentence = not self.grid.aligned and (words > numbers or opening[-1] in ":*#")
        return rule or lone or sentence or (words > 0 and numbers == 0)

    def _is_summary(self, rows: Indices) -> bool:
        """Whether the last row is labelled as a total or a mean, or adds up the others."""
        grid = self.grid
        cells = grid.row(rows[-1])
        above = slice(grid.row(rows[0])[0], cells[0])
        label = folded(grid.text(cells[0]))
        if len(label) > 2 and is_summary(label):  # Unless the rows above have it too.
            return all(folded(grid.text(grid.row(row)[0])) != label for row in rows[:-1][-MARGIN:])
        cells = cells[grid.is_number[cells]]
        if len(cells) < 2 or not 6 <= len(rows) <= _MOST_SUMMED_ROWS:
            return False
        with np.errstate(all="ignore"):
            sums = np.bincount(
                grid.columns[above], np.nan_to_num(grid.values[above]), len(self.numeric)
            )[grid.columns[cells]]
            largest = np.nanmax(np.abs(grid.values[cells]))
            return bool(largest > 1 and np.allclose(sums, grid.values[cells], rtol=1e-4))

    def _names(self, filled: Indices) -> dict[int, str]:
        grid = self.grid
        if self.header is None:
            self.notes.append("The table has no header, so its columns are named x1, x2, ...")
            return {int(j): f"x{k}" for k, j in enumerate(filled, 1)}
        cells = grid.row(self.header)
        at = grid.columns[cells].astype(int)
        if at.tolist() == filled[:-1].tolist() and self._has_row_names(filled[0]):
            at = filled[1:]  # As R writes it, with no heading over the row names.
        return {int(j): tidy(grid.text(cell)) for j, cell in zip(at, cells, strict=True)}

    def _has_row_names(self, column: int) -> bool:
        grid = self.grid
        rows = [grid.row(row) for row in self.rows[:MARGIN]]
        cells = np.array([row[0] for row in rows if grid.columns[row[0]] == column], int)
        full = all(len(row) == len(grid.row(self.header)) + 1 for row in rows)
        if grid.is_number[cells].all():
            return counts_rows(grid.values[cells]) and (full or not grid.aligned)
        distinct = len({grid.text(cell) for cell in cells}) == len(rows)
        return full and distinct and not grid.aligned

    def columns(self, decimal: str | None) -> Iterator[Column]:
        grid = self.grid
        position = np.full(self.grid.rows[-1] + 1, -1, np.int32)  # Of each row among the data's.
        position[self.rows] = np.arange(len(self.rows), dtype=np.int32)
        inside = np.arange(len(grid.rows), dtype=np.int32)[(position >= 0)[grid.rows]]
        sizes = np.bincount(grid.columns[inside], minlength=len(self.numeric))
        names = self._names(np.flatnonzero(sizes))
        self._check_row_lengths(inside, max(names) if self.header is not None else None)
        order = inside[np.argsort(grid.columns[inside], kind="stable")]
        del inside
        told = len(self.notes)
        for j, cells in enumerate(np.split(order, np.cumsum(sizes)[:-1])):
            if len(cells) or j in names:
                column = self._column(names.get(j, ""), cells, position, decimal)
                if not column.name:
                    column.name = f"column {column_letters(j)}"
                    if counts_rows(column.values):
                        column.fault = "row numbers"
                yield column
        del self.notes[told + 5 :]

    def _check_row_lengths(self, cells: Any, last_named: int | None) -> None:
        """A stray separator, or a gap between spaces, moves values into the wrong columns."""
        grid = self.grid
        if grid.separator is None:
            return
        ends = cells[np.append(np.diff(grid.rows[cells]) > 0, True)]
        last = grid.columns[ends]
        usual = int(np.median(last))
        if not grid.aligned:
            wrong = last != usual
            advice = "write NA for a missing value, and quote text that has spaces"
        else:
            wrong = last > (last.max() if last_named is None else last_named)
            if self.header is not None and last_named is not None and wrong.all():
                wrong = last > usual  # One more column throughout only lacks its name.
                wrong |= grid.separator == "," and usual > last_named + 1
            advice = f"quote any value that holds {grid.separator!r}, or name the column"
        for cell in ends[wrong][:1]:
            raise NortaError(
                f"Row {grid.rows[cell] + 1} has {grid.columns[cell] + 1} cells, which does not "
                f"match the {'header' if grid.aligned else 'other rows'}; {advice}."
            )

    def _column(self, name: str, cells: Any, position: Any, decimal: str | None) -> Column:
        import pyarrow.compute as pc

        grid = self.grid
        numbers, words = cells[grid.is_number[cells]], cells[grid.forms[cells] == TEXT]
        if len(words):
            texts = grid.texts.take(words)
            broken = pc.match_substring_regex(texts, _ERROR).to_numpy()
            if broken.any() and broken.all():
                self.notes.append(f"{grid.quote(words[0])}; such errors count as missing.")
            elif len(numbers) > len(words):
                return Column(name, fault=f"{grid.quote(words[~broken][0])}, not a number")
            else:
                lowered = pc.utf8_lower(texts)
                true = pc.equal(lowered, "true").to_numpy()
                if len(numbers) or not (true | pc.equal(lowered, "false").to_numpy()).all():
                    dates = _DATE.fullmatch(grid.text(words[0])[:100])
                    return Column(name, fault="dates or times" if dates else "text")
                return Column(name, true * 1.0, position[grid.rows[words]])
        values, notes = grid.resolved(numbers, decimal)
        self.notes += notes
        return Column(name, values, position[grid.rows[numbers]])


def counts_rows(values: Array) -> bool:
    return len(values) > 2 and values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))
