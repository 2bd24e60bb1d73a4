"""The columns of a data set among the cells of a table. Every other number is accounted for."""

import re
from collections import defaultdict
from typing import Any

import numpy as np

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Indices, Mask
from norta_core.errors import NortaError
from norta_core.files.datasets.column import Column, column_of_words
from norta_core.files.datasets.header import (
    column_names,
    count_numbers_and_words,
    find_header,
    numeric_columns,
)
from norta_core.files.datasets.summaries import summary_labels, summary_rows
from norta_core.files.tables.grid import MARGIN, UNCALCULATED, Grid, NoTableError, column_letters
from norta_core.files.tables.numbers import MISSING, TEXT
from norta_core.files.tables.vocabulary import is_summary

_RULE = re.compile(r"[-:+=]+")
_MAX_NUMBER_NOTES = 5


def find_columns(grid: Grid, decimal: str | None, notes: list[str]) -> tuple[list[Column], int]:
    """The columns, and the number of rows. What was skipped or assumed is added to `notes`."""
    numeric = numeric_columns(grid)
    header = find_header(grid, numeric)
    rows = _rows_of_data(grid, numeric, header, notes)
    cells = _cells_by_column(grid, rows)
    names = _names(grid, header, rows, list(cells), notes)
    _check_row_lengths(grid, rows, max(names) if header is not None else None)
    if summaries := _summaries(grid, numeric, rows, cells, decimal, notes):
        rows = np.delete(rows, summaries)
        cells = _cells_by_column(grid, rows)

    position = _positions(grid, rows)
    number_notes: list[str] = []
    first_named = min((j for j, name in names.items() if name), default=0)
    columns = []
    for j in sorted({*cells, *names}):
        checkpoint()
        name = names.get(j) or f"column {column_letters(j)}"
        own = cells.get(j, np.empty(0, int))
        column = _column(grid, name, own, position, decimal, number_notes)
        # Programs put the labels of the rows first, and write no heading over them.
        column.is_index = j < first_named
        columns.append(column)
    notes += number_notes[:_MAX_NUMBER_NOTES]
    notes += grid.error_notes(np.flatnonzero(~grid.is_number & (position >= 0)[grid.rows]))
    return columns, len(rows)


def columns_of_words(grid: Grid) -> tuple[list[Column], int]:
    """`find_columns` for a table with no number. Its header is the first of its fullest rows."""
    header = int(np.argmax(np.bincount(grid.rows, minlength=1)))
    rows = grid.filled_rows[grid.filled_rows > header].astype(np.intp)
    if not len(rows):
        grid.require_numbers()
    cells, position = _cells_by_column(grid, rows), _positions(grid, rows)
    names = column_names(grid, header, rows, np.array(list(cells)))
    columns = [
        _column(grid, names.get(j) or f"column {column_letters(j)}", own, position, None, [])
        for j, own in cells.items()
    ]
    return columns, len(rows)


def _rows_of_data(grid: Grid, numeric: Mask, header: int | None, notes: list[str]) -> Indices:
    """The rows below the header, without units and rules at the top or remarks at the end."""
    rows: Any = grid.filled_rows
    skipped = []
    if header is not None:
        skipped = rows[rows < header].tolist()
        rows = rows[rows > header]
        if repeats := _repeats_of(grid, header):
            notes.append(grid.skipped(repeats, "the header again"))
            rows = rows[~np.isin(rows, repeats)]
    for _ in range(MARGIN):
        if len(rows) and _is_remark(grid, numeric, rows[0]):
            skipped.append(int(rows[0]))
            rows = rows[1:]
        elif len(rows) > 1 and _is_remark(grid, numeric, rows[-1]):
            skipped.append(int(rows[-1]))
            rows = rows[:-1]
        else:
            break
    if not len(rows):
        grid.refuse_uncalculated()
        raise NoTableError("The table has no rows of data.")
    _check_is_one_table(grid, numeric, rows)
    for row in skipped:
        _check_is_only_a_remark(grid, row)
    if skipped:
        notes.append(grid.skipped(sorted(skipped), "titles, units or remarks"))
    return rows


def _repeats_of(grid: Grid, header: int) -> list[int]:
    """Files that were joined end to end repeat their header."""
    import pyarrow.compute as pc

    cells = grid.row(header)
    if grid.is_number[cells].all():
        return []  # Such a row further down is data.
    names = [grid.text(cell) for cell in cells]
    alike = grid.rows[pc.equal(grid.texts, names[-1]).to_numpy()]
    return [
        row
        for row in np.unique(alike[alike > header][: MARGIN**2]).tolist()
        if [grid.text(cell) for cell in grid.row(row)] == names
    ]


def _is_remark(grid: Grid, numeric: Mask, row: int) -> bool:
    numbers, words = count_numbers_and_words(grid, numeric, row)
    cells = grid.row(row)
    texts = [grid.text(cell) for cell in cells]
    if UNCALCULATED in texts:
        return is_summary(texts[0])  # Totals may stay uncalculated, but data may not.
    is_rule = all(map(_RULE.fullmatch, texts))
    is_lone_text = len(cells) == 1 and numeric.sum() > 1 and grid.forms[cells[0]] == TEXT
    is_sentence = not grid.aligned and (words > numbers or texts[0][-1] in "*#")
    is_comment = texts[0].startswith("# ") or (not grid.aligned and re.fullmatch(r"\D+:", texts[0]))
    return bool(is_rule or is_lone_text or is_sentence or is_comment or (words and not numbers))


def _check_is_one_table(grid: Grid, numeric: Mask, rows: Indices) -> None:
    """A row with names where the numbers should be starts another table."""
    words = np.flatnonzero((grid.forms == TEXT) & numeric[grid.columns])
    candidates, counts = np.unique(grid.rows[words], return_counts=True)
    for row in np.intersect1d(candidates[counts > 1], rows)[:MARGIN]:
        cells = grid.row(row)
        if not grid.is_number[cells].any() and UNCALCULATED not in map(grid.text, cells):
            raise NortaError(
                f"{grid.quote(cells[0])}, and its row has no numbers, so it seems to start a "
                "second table. Keep one table to a file or a sheet."
            )


def _check_is_only_a_remark(grid: Grid, row: int) -> None:
    """Refuse a row that has more numbers than a title or a footnote would."""
    cells = grid.row(row)
    with_numbers = [cell for cell in cells if grid.holds_numbers(cell)]
    words = np.sum(grid.forms[cells] == TEXT) - np.sum(~grid.is_number[with_numbers])
    opening = grid.text(cells[0])
    is_labelled = is_summary(opening) or opening.startswith("#")
    are_years = np.isin(grid.values[with_numbers], range(1900, 2100)).all()
    if len(with_numbers) > words and not (is_labelled or are_years):
        raise grid.unexplained(with_numbers[0])


def _positions(grid: Grid, rows: Indices) -> Any:
    """The position among `rows` of each of the grid's rows, or −1."""
    position = np.full(grid.rows[-1] + 1, -1, np.int32)
    position[rows] = np.arange(len(rows), dtype=np.int32)
    return position


def _cells_by_column(grid: Grid, rows: Indices) -> dict[int, Any]:
    """The cells in these rows, for each column that has any."""
    cells = np.arange(len(grid.rows), dtype=np.int32)[(_positions(grid, rows) >= 0)[grid.rows]]
    columns = grid.columns[cells]
    ends = np.cumsum(np.bincount(columns))
    groups = np.split(cells[np.argsort(columns, kind="stable")], ends[:-1])
    return {column: group for column, group in enumerate(groups) if len(group)}


def _names(
    grid: Grid, header: int | None, rows: Indices, filled: list[int], notes: list[str]
) -> dict[int, str]:
    if header is None:
        notes.append("The table has no header, so its columns are named x1, x2, …")
        return {column: f"x{k}" for k, column in enumerate(filled, 1)}
    if grid.is_number[grid.row(header)].all():
        notes.append(f"Took the numbers in row {header + 1} for the names of the columns.")
    for cell in grid.row(header):
        if grid.holds_numbers(cell) and not grid.is_number[cell]:
            raise NortaError(f"{grid.quote(cell)}, which is neither a number nor a name.")
    return column_names(grid, header, rows, np.array(filled))


def _check_row_lengths(grid: Grid, rows: Indices, last_named: int | None) -> None:
    """A stray separator, or a gap between spaces, moves values into the wrong columns."""
    if grid.separator is None:
        return
    last_cells = np.searchsorted(grid.rows, rows, side="right") - 1
    last_columns = grid.columns[last_cells]
    usual = int(np.median(last_columns))
    if not grid.aligned:
        wrong = last_columns != usual
        if last_named is not None and not wrong.any():
            wrong = last_columns != last_named
        advice = "write NA for a missing value, and quote text that has spaces"
    elif last_named is not None:
        wrong = last_columns > last_named
        header = np.searchsorted(grid.filled_rows, rows[0]) - 1
        has_empty_heading = _width(grid, grid.filled_rows[header]) > usual
        ends_in_remarks = np.all(grid.forms[last_cells] == TEXT)
        if wrong.all() and (has_empty_heading or ends_in_remarks):
            wrong = last_columns > usual
        advice = f"quote any value that holds {grid.separator!r}, or name every column"
    else:
        return
    if wrong.any():
        cell = last_cells[np.argmax(wrong)]
        raise NortaError(
            f"Row {grid.rows[cell] + 1} has {grid.columns[cell] + 1} cells, which does not match "
            f"the rest of the table: {grid.quote(cell)}. To mend it, {advice}."
        )


def _width(grid: Grid, row: int) -> int:
    return grid.widths[row] if row < len(grid.widths) else 0


def _summaries(
    grid: Grid,
    numeric: Mask,
    rows: Indices,
    cells: dict[int, Any],
    decimal: str | None,
    notes: list[str],
) -> list[int]:
    """The positions among `rows` of totals, means and the like."""
    position = _positions(grid, rows)
    labels: dict[int, str] = {}
    numbers = []
    for column, own in reversed(cells.items()):  # The leftmost label of a row is the one kept.
        words = own[grid.forms[own] == TEXT]
        if len(words):
            labels |= summary_labels(grid.texts.take(words), position[grid.rows[words]], len(rows))
        if numeric[column]:
            numbers.append(own[grid.is_number[own]])
    # Columns with hardly any cells could otherwise fill the memory with NaN.
    if len(rows) * len(numbers) > 10 * len(grid.rows):
        return []
    values = np.full((len(rows), len(numbers)), np.nan, order="F")
    for k, own in enumerate(numbers):
        try:
            values[position[grid.rows[own]], k] = grid.resolved(own, decimal)[0]
        except NortaError:
            continue  # It is reported if the column is used.
    found = summary_rows(values, labels)
    by_kind = defaultdict(list)
    for k, what in sorted(found.items()):
        by_kind[what].append(int(rows[k]))
    notes += [grid.skipped(lines, what) for what, lines in by_kind.items()]
    doubtful = [k for k in sorted(labels) if k not in found and len(labels[k]) > 2]
    doubtful = [k for k in doubtful if is_summary(labels[k])]
    if doubtful:
        notes.append(_doubtful_summary(grid, numeric, rows[doubtful[0]]))
    return list(found)


def _doubtful_summary(grid: Grid, numeric: Mask, row: int) -> str:
    """A note on a row that is labelled as a summary but is none. Raises if it is no data either."""
    cells = grid.row(row)
    label = next(cell for cell in cells if is_summary(grid.text(cell)))
    fault = f"{grid.quote(label)}, but the numbers beside it do not follow from the other rows"
    if numeric[grid.columns[label]]:
        raise NortaError(f"{fault}. Correct that row, or remove it.")
    return f"{fault}, so that row was kept as an observation."


def _column(
    grid: Grid, name: str, cells: Any, position: Any, decimal: str | None, notes: list[str]
) -> Column:
    numbers, words = cells[grid.is_number[cells]], cells[grid.forms[cells] == TEXT]
    if not len(words):
        values, assumptions = grid.resolved(numbers, decimal)
        notes += assumptions
        return Column(name, values, position[grid.rows[numbers]])
    uncalculated = grid.matching(re.escape(UNCALCULATED), words)
    if len(uncalculated):
        return Column(name, fault="formulas", refusal=grid.not_a_number(uncalculated[0]))
    if len(numbers) > len(words):
        return Column(name, fault=f"{grid.quote(words[0])}, not a number")
    # Among words, "none" is a level like "low" and "high".
    level_none = grid.matching("none", cells[grid.forms[cells] == MISSING])
    given = np.sort(np.concatenate([numbers, words, level_none]))
    return column_of_words(name, grid.texts.take(given), position[grid.rows[given]])
