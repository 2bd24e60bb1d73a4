"""A matrix with labels on one side only, on neither, or on both with none alike."""

import re
from typing import NoReturn

import numpy as np

from norta_core._support.matrices import Indices
from norta_core.errors import NortaError
from norta_core.files.layout.sheet import EMPTY, Layout, Sheet
from norta_core.files.names import is_summary

_ROW_NUMBER = re.compile(r"[0-9]{1,3}|\[[0-9]+,\]")
_RULE = re.compile(r":?-{2,}:?")


def by_position(sheet: Sheet) -> Layout:
    rows, columns = _square(sheet)
    top = _row_above(sheet, rows[0])
    header = None if top is None else _header(sheet, top, rows[0], columns)
    side = _side(sheet, rows, columns, header is not None)
    body = sheet.in_place(sheet.cells[np.ix_(rows, columns)])
    if side is None and top is not None and (whole := _with_diagonal(sheet, top, body)):
        body, header = whole
    if side is not None and all(map(_ROW_NUMBER.fullmatch, sheet.texts(side))):
        if header is not None and sheet.texts(header)[0] == "[,1]":  # R's stand-ins for names.
            return Layout(body, None, [])
        side = side if header is None else None
    labels = header if side is None else side
    notes = sheet.skipped(rows if header is None or top is None else np.append(rows, top))
    if side is not None and header is not None:
        notes.append(
            "The column labels are not those of the rows, so the columns were taken to be in "
            "the order of the rows."
        )
    names = None if labels is None else tuple(sheet.names(labels))
    if len(rows) == 1 and (notes or re.search(r"\d\S*\s", "".join(names or ()))):
        raise NortaError(f"{sheet.grid.quote(0)}, which is not a number.")
    return Layout(body, names, notes)


def _with_diagonal(sheet: Sheet, top: int, body: Indices) -> tuple[Indices, Indices] | None:
    """The matrix and its labels, if `body` is a bare triangle below one label too many."""
    labels, d = sheet.cells[top][sheet.cells[top] != EMPTY], len(body)
    given, lower = body != EMPTY, np.tri(d, dtype=bool)
    near = sheet.grid.rows[body.max()] - sheet.lines[top] <= d + 1
    small = not np.any(np.abs(sheet.grid.values[body[given]]) > 1)
    if (
        sheet.grid.aligned
        and len(labels) == d + 1
        and near
        and small
        and sheet.ones(np.diag(body)) < d
    ):
        for shape, padding in ((lower, ((1, 0), (0, 1))), (lower.T, ((0, 1), (1, 0)))):
            if np.array_equal(given, shape):
                return np.pad(body, padding, constant_values=EMPTY), labels
    return None


def _square(sheet: Sheet) -> tuple[Indices, Indices]:
    """The columns that hold entries, and as many consecutive rows, best along the diagonal."""
    numbered = np.flatnonzero(sheet.number.any(axis=1))
    sure = numbered[[not sheet.is_remark(row, summaries=False) for row in numbered.tolist()]]
    if not len(sure):
        raise NortaError("The file holds no rows of numbers.")
    # A triangle's last column may hold nothing but the dash that stands for its diagonal.
    marks = (sheet.cells[sure] != EMPTY).any(axis=0) & ~sheet.word[sure].any(axis=0)
    holds = sheet.number[sure].any(axis=0)
    columns = np.flatnonzero(holds | (marks & (np.cumsum(holds) > 0)))
    if _opens_with_mark(sheet, sure[0], columns[0]):
        columns = np.insert(columns, 0, columns[0] - 1)
    d, height = len(columns), len(sheet.cells)
    entries = sheet.number[:, columns].sum(axis=1)

    def merit(start: int) -> tuple[int, ...]:
        rows = np.arange(start, start + d)
        diagonal = sheet.cells[rows, columns]
        ones = max(sheet.ones(diagonal), sheet.ones(sheet.cells[rows, columns[0]]))
        summaries = sum(is_summary(sheet.opening(row)) for row in {rows[0], rows[-1]})
        given = np.sum((diagonal != EMPTY) & ~sheet.word[rows, columns])
        return ones, entries[rows].sum(), given, -summaries, -int(np.ptp(sheet.lines[rows]))

    if d > height:
        _not_square(sheet, sure, columns)
    start = max(range(height - d + 1), key=merit)
    rows = np.arange(start, start + d)
    outside = np.setdiff1d(numbered, rows)
    if not all(map(sheet.is_remark, outside)) or np.sum(entries[rows] == 0) > 1:
        _not_square(sheet, sure, columns)
    for row in rows[entries[rows] == 0]:
        if sheet.word[row, columns].any() or np.all(sheet.cells[row, columns] == EMPTY):
            _not_square(sheet, sure, columns)
    return rows, columns


def _opens_with_mark(sheet: Sheet, row: int, column: int) -> bool:
    """An upper triangle's first column may hold nothing but the dash for its diagonal."""
    below = sheet.cells[row:, column - 1]
    alone = column > 0 and below[0] != EMPTY and not sheet.word[row, column - 1]
    return bool(alone and (len(below) < 2 or below[1] == EMPTY))


def _not_square(sheet: Sheet, rows: Indices, columns: Indices) -> NoReturn:
    grid = sheet.grid
    inside = np.ix_(rows, np.arange(columns[0], sheet.cells.shape[1]))
    for cell in sheet.cells[inside][sheet.word[inside]][:1]:
        raise NortaError(f"{grid.quote(cell)}, which is not a number.")
    block = sheet.cells[np.ix_(rows, columns)]
    raise NortaError(
        f"The matrix is not square: the numbers from cell "
        f"{grid.place(block[block != EMPTY].min())} to cell {grid.place(block.max())} "
        f"make {len(rows):,} row{'s' * (len(rows) > 1)} and "
        f"{len(columns):,} column{'s' * (len(columns) > 1)}."
    )


def _row_above(sheet: Sheet, first: int) -> int | None:
    """The row where a header would be: above the entries, and above a rule drawn over them."""
    top = first - 1
    if top > 0 and all(map(_RULE.fullmatch, sheet.texts(sheet.cells[top]))):
        top -= 1
    named = sheet.grid.aligned and sheet.word[top].any()  # Some names may be numbers.
    return None if top < 0 or (sheet.number[top].any() and not named) else top


def _header(sheet: Sheet, top: int, first: int, columns: Indices) -> Indices | None:
    over, aligned = sheet.cells[top, columns], sheet.grid.aligned
    cells = sheet.cells[top][sheet.cells[top] != EMPTY]
    adjacent = sheet.lines[top] + 1 in sheet.lines[top : first + 1]
    if not aligned and not adjacent:
        return None  # A title with as many words as there are columns.
    if sheet.number[top].any() and not (adjacent and len(columns) > 2 and np.all(over != EMPTY)):
        return None  # A title such as "Year, 2024".
    if aligned and np.all(over != EMPTY):
        return over
    if len(cells) == len(columns) and not sheet.number[top].any():
        return cells
    if aligned and adjacent and len(cells) > 1 and np.mean(over != EMPTY) > 0.6:
        raise NortaError(
            f"Row {sheet.lines[top] + 1} has {len(cells)} labels for {len(columns)} columns; "
            "label every column, or put an empty line below a title."
        )
    return None


def _side(sheet: Sheet, rows: Indices, columns: Indices, headed: bool) -> Indices | None:
    """The labels left of the entries, or failing any others, those on their right."""
    for j in [columns[0] - 1] + [columns[-1] + 1] * (not headed):
        if 0 <= j < sheet.cells.shape[1] and np.all(sheet.cells[rows, j] != EMPTY):
            return sheet.cells[rows, j]
    return None
