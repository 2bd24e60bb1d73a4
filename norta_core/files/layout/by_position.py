"""A matrix with labels on one side only, on neither, or on both with none alike."""

import re

import numpy as np

from norta_core._support.matrices import Indices
from norta_core._support.wording import plural
from norta_core.errors import NortaError
from norta_core.files.layout.numbered import mark_numbered_labels
from norta_core.files.layout.sheet import EMPTY, Layout, Sheet
from norta_core.files.layout.surroundings import is_remark, is_summary_row
from norta_core.files.tables.grid import NoTableError

_ROW_NUMBER = re.compile(r"[0-9]{1,3}|\[[0-9]+,\]")
_RULE = re.compile(r":?-{2,}:?")


def square_of_numbers(sheet: Sheet) -> Layout | None:
    sheet.check_could_be_square()
    mark_numbered_labels(sheet)
    with_numbers = np.flatnonzero(sheet.number.any(axis=1)).tolist()
    entry_rows = np.array([row for row in with_numbers if not _is_prose(sheet, row)], int)
    if not len(entry_rows):
        return None
    columns = _entry_columns(sheet, entry_rows)
    rows = _best_rows(sheet, columns)
    if rows is None:
        raise _not_square(sheet, entry_rows, columns)

    body = sheet.in_place(sheet.cells[np.ix_(rows, columns)])
    top = _row_above(sheet, rows[0])
    header = None if top is None else _header(sheet, top, rows[0], columns)
    side = _side(sheet, rows, columns, has_header=header is not None)
    if side is None and top is not None and (whole := _with_diagonal(sheet, top, body)):
        body, header = whole
    names, notes = _names(sheet, header, side)
    labels = np.concatenate([np.empty(0, int), *(x for x in (header, side) if x is not None)])
    if len(body) == 1:
        _check_stands_alone(sheet, body, header, names)
    return Layout(body, names, notes, labels)


def _is_prose(sheet: Sheet, row: int) -> bool:
    """A remark, unless it could as well be a label and the first entry of a triangle."""
    has_one_word = sheet.word[row].sum() == 1 and len(sheet.opening(row).split()) == 1
    return is_remark(sheet, row) and not has_one_word


def _entry_columns(sheet: Sheet, rows: Indices) -> Indices:
    has_numbers = sheet.number[rows].any(axis=0)
    # A lower triangle's last column may hold nothing but the dash that stands for its diagonal.
    has_only_marks = (sheet.cells[rows] != EMPTY).any(axis=0) & ~sheet.word[rows].any(axis=0)
    columns = np.flatnonzero(has_numbers | (has_only_marks & (np.cumsum(has_numbers) > 0)))
    # So may an upper triangle's first.
    before = columns[0] - 1
    is_filled = sheet.cells[rows[0] : rows[0] + 2, before] != EMPTY
    if before >= 0 and is_filled[0] and not is_filled[1:].any() and not sheet.word[rows[0], before]:
        return np.insert(columns, 0, before)
    return columns


def _best_rows(sheet: Sheet, columns: Indices) -> Indices | None:
    """As many consecutive rows as there are columns, or None if that leaves entries outside."""
    d, height = len(columns), len(sheet.cells)
    if d > height:
        return None
    entry_counts = sheet.number[:, columns].sum(axis=1)

    def merit(start: int) -> tuple[int, ...]:
        """Compared in order: ones on the diagonal count most."""
        rows = np.arange(start, start + d)
        diagonal, first_column = sheet.cells[rows, columns], sheet.cells[rows, columns[0]]
        ones = max(sheet.count_ones(diagonal), sheet.count_ones(first_column))
        filled_diagonal = np.sum((diagonal != EMPTY) & ~sheet.word[rows, columns])
        summaries = sum(is_summary_row(sheet, row) for row in {rows[0], rows[-1]})
        spread = int(np.ptp(sheet.lines[rows]))
        return ones, entry_counts[rows].sum(), filled_diagonal, -summaries, -spread

    start = max(range(height - d + 1), key=merit)
    rows = np.arange(start, start + d)
    outside = np.setdiff1d(np.flatnonzero(sheet.number.any(axis=1)), rows)
    if not all(is_remark(sheet, row) or is_summary_row(sheet, row) for row in outside):
        return None
    # One row may lack numbers, if it holds the dash at the tip of a triangle.
    blank = rows[entry_counts[rows] == 0]
    cells = np.ix_(blank, columns)
    if len(blank) and (len(blank) > 1 or sheet.word[cells].any() or sheet.cells[cells].max() < 0):
        return None
    return rows


def _not_square(sheet: Sheet, rows: Indices, columns: Indices) -> NortaError:
    grid = sheet.grid
    inside = np.ix_(rows, np.arange(columns[0], sheet.cells.shape[1]))
    words = sheet.cells[inside][sheet.word[inside]]
    if len(words):
        return NoTableError(grid.not_a_number(words[0]))
    block = sheet.cells[np.ix_(rows, columns)]
    return NoTableError(
        f"The matrix is not square: the numbers from cell {grid.place(block[block != EMPTY].min())}"
        f" to cell {grid.place(block.max())}, which holds {grid.text(block.max())!r}, make "
        f"{plural(len(rows), 'row')} and {plural(len(columns), 'column')}."
    )


def _row_above(sheet: Sheet, first: int) -> int | None:
    """The row where a header would be: above the entries, and above a rule drawn over them."""
    top = first - 1
    if top > 0 and all(map(_RULE.fullmatch, sheet.texts(sheet.cells[top]))):
        top -= 1
    has_names = sheet.grid.aligned and sheet.word[top].any()  # Some of the names may be numbers.
    if top < 0 or (sheet.number[top].any() and not has_names):
        return None
    return top


def _header(sheet: Sheet, top: int, first: int, columns: Indices) -> Indices | None:
    aligned, has_numbers = sheet.grid.aligned, sheet.number[top].any()
    over_entries = sheet.cells[top, columns]
    covers_entries = np.all(over_entries != EMPTY)
    cells = sheet.cells[top][sheet.cells[top] != EMPTY]
    is_adjacent = sheet.lines[top] + 1 in sheet.lines[top : first + 1]
    if not aligned and not is_adjacent:
        return None  # A title with as many words as there are columns.
    if has_numbers and not (is_adjacent and len(columns) > 2 and covers_entries):
        return None  # A title such as "Year, 2024".
    if aligned and covers_entries:
        return over_entries
    if len(cells) == len(columns) and not has_numbers:
        return cells
    if aligned and is_adjacent and len(cells) > 1 and np.mean(over_entries != EMPTY) > 0.6:
        raise NortaError(
            f"Row {sheet.lines[top] + 1} has {len(cells)} labels for {len(columns)} columns; "
            "label every column, or put an empty line below a title."
        )
    return None


def _side(sheet: Sheet, rows: Indices, columns: Indices, has_header: bool) -> Indices | None:
    """The labels left of the entries, or failing any others, those on their right."""
    beside = [columns[0] - 1] if has_header else [columns[0] - 1, columns[-1] + 1]
    for column in beside:
        if 0 <= column < sheet.cells.shape[1] and np.all(sheet.cells[rows, column] != EMPTY):
            return sheet.cells[rows, column]
    return None


def _with_diagonal(sheet: Sheet, top: int, body: Indices) -> tuple[Indices, Indices] | None:
    """The matrix and its labels, if `body` is a bare triangle below one label too many."""
    grid, d = sheet.grid, len(body)
    labels = sheet.cells[top][sheet.cells[top] != EMPTY]
    given = body != EMPTY
    is_close_below = grid.rows[body.max()] - sheet.lines[top] <= d + 1
    if not (grid.aligned and len(labels) == d + 1 and is_close_below):
        return None
    if np.any(np.abs(grid.values[body[given]]) > 1) or sheet.count_ones(np.diag(body)) == d:
        return None
    lower = np.tri(d, dtype=bool)
    for triangle, padding in ((lower, ((1, 0), (0, 1))), (lower.T, ((0, 1), (1, 0)))):
        if np.array_equal(given, triangle):
            return np.pad(body, padding, constant_values=EMPTY), labels
    return None


def _names(
    sheet: Sheet, header: Indices | None, side: Indices | None
) -> tuple[tuple[str, ...] | None, list[str]]:
    """The names, and a note if the two sides disagree."""
    if side is None:
        return None if header is None else tuple(sheet.names(header)), []
    if header is None:
        return tuple(sheet.names(side)), []
    if not all(map(_ROW_NUMBER.fullmatch, sheet.texts(side))):
        note = (
            "The column labels are not those of the rows, so the columns were taken to be in "
            "the order of the rows."
        )
        return tuple(sheet.names(side)), [note]
    if sheet.text(header[0]) == "[,1]":  # R's stand-ins for names.
        return None, []
    return tuple(sheet.names(header)), []


def _check_stands_alone(
    sheet: Sheet, body: Indices, header: Indices | None, names: tuple[str, ...] | None
) -> None:
    """One number is a matrix only if nothing suggests a table that was split wrongly."""
    if len(sheet.lines) > 2:
        raise NoTableError(
            f"{sheet.grid.quote(body.max())}, but no square matrix was found around it."
        )
    has_other_row = len(sheet.lines) == 2 and header is None
    if has_other_row or (names and re.search(r"\d\S*\s", names[0])):
        raise NoTableError(sheet.grid.not_a_number(0))
