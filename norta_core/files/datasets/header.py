"""Finding the header of a data set, and the columns that its names belong to."""

import numpy as np

from norta_core._support.matrices import Indices, Mask
from norta_core.files.names import tidy
from norta_core.files.tables.grid import MARGIN, Grid
from norta_core.files.tables.numbers import MISSING, PLAIN, TEXT

_YEARS = range(1800, 2200)
# How many values it takes to tell that a first row of 0, 1, 2, or of another run, is unlike them.
_FEW_ROWS, _MANY_ROWS = 3, 10


def numeric_columns(grid: Grid) -> Mask:
    """The columns that hold mostly numbers, allowing for a name and a unit above them."""
    width = int(grid.columns.max()) + 1
    numbers = np.bincount(grid.columns[grid.is_number], minlength=width)
    words = np.bincount(grid.columns[grid.forms == TEXT], minlength=width)
    numeric = (numbers > 0) & (numbers + 2 >= words) & (numbers * 4 >= numbers.max())
    return numeric if numeric.any() else numbers == numbers.max()


def count_numbers_and_words(grid: Grid, numeric: Mask, row: int) -> tuple[int, int]:
    """Of a row's cells in the `numeric` columns."""
    cells = grid.row(row)
    forms = grid.forms[cells[numeric[grid.columns[cells]]]]
    return int((forms < MISSING).sum()), int((forms == TEXT).sum())


def find_header(grid: Grid, numeric: Mask) -> int | None:
    """The fullest row of names above the data; of equals, the first, since units come later."""
    rows = grid.filled_rows[:MARGIN].tolist()
    counts = [count_numbers_and_words(grid, numeric, row) for row in rows]
    is_data = [words == 0 and 2 * numbers >= numeric.sum() for numbers, words in counts]
    # A lone line of numbers, such as "Year,2024", is not yet the data.
    start = next((k for k in range(len(rows)) if all(is_data[k : k + 2])), len(rows))
    width = np.median([len(grid.row(row)) for row in grid.filled_rows[start:][:MARGIN]] or [0])
    candidates = []
    for k, row in enumerate(rows[:start]):
        numbers, words = counts[k]
        cells = grid.row(row)
        are_whole = np.all(grid.values[cells[grid.is_number[cells]]] % 1 == 0)
        could_be_names = words > numbers or are_whole
        # The labels of the rows, on the left, often have no heading.
        is_flush_right = grid.columns[cells[-1]] == len(numeric) - 1 and row + 1 in rows
        covers_the_data = len(cells) > width / 2 or words == numeric.sum() or is_flush_right
        if (words or len(cells) == width - 1) and covers_the_data and could_be_names:
            names = words if numbers and k else len({grid.text(cell) for cell in cells})
            is_adjacent = row + 1 in rows
            # Between spaces, a title falls apart into as many cells as it has words.
            fits = grid.aligned or (len(cells) in (width - 1, width) and is_adjacent)
            candidates.append((fits, names, is_adjacent, not numbers, -row))
    header = -max(candidates)[-1] if candidates else None
    if start == len(rows):
        return header
    if header is not None:
        fits, names, is_adjacent, *_ = max(candidates)
        if fits and is_adjacent and names >= min(width, numeric.sum()) and names >= width - 1:
            return header
    return rows[start] if _numbers_are_names(grid, rows[start]) else header


def _numbers_are_names(grid: Grid, row: int) -> bool:
    """Whether a row is a run such as 0, 1, 2 or 2019, 2020, unlike the values below it."""
    cells = grid.row(row)[grid.is_number[grid.row(row)]]
    values = grid.values[cells]
    is_run = np.all(grid.forms[cells] == PLAIN) and np.all(np.diff(values) == 1)
    if len(cells) < 2 or not is_run:
        return False
    next_row = grid.rows[min(grid.row(row)[-1] + 1, len(grid.rows) - 1)]
    has_row_names = len(grid.row(next_row)) == len(grid.row(row)) + 1
    if values[0] == 0 and (has_row_names or len(cells) > 3):
        return True  # The names that pandas gives.
    shift = 1 if has_row_names and not grid.aligned else 0
    fractional = unlike = 0
    sample = cells[:10]
    for cell in sample:
        in_column = grid.columns[cell + 1 :] == grid.columns[cell] + shift
        below = grid.values[cell + 1 :][in_column & grid.is_number[cell + 1 :]]
        if values[0] in _YEARS:
            unlike += not np.isin(below, _YEARS).all()
        elif len(below) >= (_FEW_ROWS if values[0] == 0 else _MANY_ROWS):
            are_fractions = bool(np.all(below % 1))
            fractional += are_fractions
            unlike += are_fractions or not below.min() <= grid.values[cell] <= below.max()
    return unlike > len(sample) / 2 or (values[0] == 0 and fractional > 0)


def column_names(grid: Grid, header: int, rows: Indices, filled: Indices) -> dict[int, str]:
    """The name of each column that has one. `filled` are the columns that hold data."""
    cells = grid.row(header)
    columns = grid.columns[cells].astype(int)
    if _is_one_short(grid, header, rows) and columns[0] == filled[0]:
        columns += 1
    return {int(j): tidy(grid.text(cell)) for j, cell in zip(columns, cells, strict=True)}


def _is_one_short(grid: Grid, header: int, rows: Indices) -> bool:
    """Whether each row has a name of its own, over which R and pandas write no heading."""
    sample = rows[:MARGIN][rows[:MARGIN] < len(grid.widths)]
    if grid.separator is None or not len(sample):
        return False
    if any(grid.widths[row] != grid.widths[header] + 1 for row in sample):
        return False
    if not grid.aligned:
        return True
    last_heading = grid.columns[grid.row(header)[-1]]
    ends_in_separator = all(grid.columns[grid.row(row)[-1]] <= last_heading for row in sample)
    first_cells = [grid.row(row)[0] for row in sample]
    are_distinct = len({grid.text(cell) for cell in first_cells}) == len(sample)
    # Measurements on the left and remarks on the right: it is the remarks that lack a heading.
    has_fractions = np.any(grid.values[first_cells] % 1 > 0)
    ends_in_words = any(grid.forms[grid.row(row)[-1]] == TEXT for row in sample)
    return are_distinct and not ends_in_separator and not (has_fractions and ends_in_words)
