"""A list of pairs: two names and their correlation on each row."""

from typing import Any

import numpy as np

from norta_core._support.arguments import brief
from norta_core._support.matrices import Indices
from norta_core.errors import NortaError
from norta_core.files.layout.sheet import EMPTY, Layout, Sheet
from norta_core.files.layout.surroundings import explain_column
from norta_core.files.names import folded, tidy
from norta_core.files.tables.grid import MARGIN
from norta_core.files.tables.vocabulary import is_correlation

_MAX_COLUMNS = 20


def list_of_pairs(sheet: Sheet) -> Layout | None:
    if not 3 <= sheet.cells.shape[1] <= _MAX_COLUMNS:
        return None
    rows, header = _rows_and_header(sheet)
    if not len(rows):
        return None
    columns = _columns(sheet, rows, header)
    if columns is None:
        return None
    first, second, entries = (sheet.cells[rows, column] for column in columns)
    # pandas prints the first name only where it changes.
    first = first[np.maximum.accumulate(np.where(first != EMPTY, np.arange(len(rows)), 0))]
    if np.any(first == EMPTY) or np.any(second == EMPTY):
        return None
    names, i, j = _variables(sheet, first, second)
    if not _are_pairs(sheet, i, j, entries):
        return None
    sheet.limits.check_variables(len(names))

    cells = np.full((len(names), len(names)), EMPTY)
    given = entries != EMPTY
    i, j, entries = i[given], j[given], entries[given]
    cells[i, j] = entries
    _check_repeats(sheet, entries, cells[i, j], names, i, j)
    labels = [first, second, entries]
    if header is not None:
        labels.append(sheet.cells[header])
    note = "Read as a list of pairs, with one correlation on each row."
    return Layout(cells, tuple(names), [note], np.concatenate(labels))


def _rows_and_header(sheet: Sheet) -> tuple[Indices, int | None]:
    """The rows of the list, and the row above them if that heads its columns."""
    filled = (sheet.cells != EMPTY).sum(axis=1)
    is_full = sheet.number.any(axis=1) & (filled >= 3)
    # pandas heads a column that has no name with 0.
    is_full[0] &= sheet.texts(sheet.cells[0, sheet.number[0]]) != ["0"] or not any(
        text.startswith("level_") for text in sheet.words(0)
    )
    if not is_full[:MARGIN].any():
        return np.empty(0, int), None
    start = int(np.argmax(is_full))
    rows = start + np.flatnonzero(filled[start:] >= 2)
    rows = rows[rows <= np.flatnonzero(sheet.number.any(axis=1))[-1] + MARGIN]
    above = np.flatnonzero((sheet.word | sheet.number)[:start].any(axis=1))
    return rows, int(above[-1]) if len(above) else None


def _columns(sheet: Sheet, rows: Indices, header: int | None) -> tuple[int, int, int] | None:
    """The two columns of names and the column of correlations."""
    numbers, words = sheet.number[rows].sum(axis=0), sheet.word[rows].sum(axis=0)
    of_names = np.flatnonzero((words > 0) & (words >= numbers)).tolist()
    of_numbers = np.flatnonzero(numbers > words).tolist()
    headings = _headings(sheet, rows, header)

    def values(column: int) -> np.ndarray:
        return sheet.grid.values[sheet.cells[rows[sheet.number[rows, column]], column]]

    if not of_names and len(of_numbers) == 3:  # Variables that are numbered, not named.
        are_positions = all(np.all((values(j) % 1 == 0) & (values(j) >= 0)) for j in of_numbers[:2])
        is_told = len(rows) > 3 or is_correlation(headings[of_numbers[2]])
        are_positions &= bool(np.all(numbers[of_numbers] == len(rows)))
        if are_positions and is_told and np.all(np.abs(values(of_numbers[2])) <= 1):
            of_names, of_numbers = of_numbers[:2], of_numbers[2:]
    if len(of_names) < 2:
        return None
    unknown = [
        j
        for j in of_numbers
        if is_correlation(headings[j])
        or not explain_column(headings[j], values(j), j < of_names[0])
    ]
    if len(unknown) != 1:
        # A square is a matrix with two columns of labels. Otherwise the rest is accounted for.
        unknown = [j for j in unknown if is_correlation(headings[j])]
        if not unknown or len(of_numbers) == len(rows):
            return None
    return of_names[0], of_names[1], unknown[0]


def _headings(sheet: Sheet, rows: Indices, header: int | None) -> list[str]:
    if header is None:
        return [""] * sheet.cells.shape[1]
    headings = [sheet.text(cell) for cell in sheet.cells[header]]
    if headings[0] and not headings[-1] and sheet.number[rows, 0].all():
        return ["", *headings[:-1]]  # R puts no heading over its row numbers.
    return headings


def _variables(sheet: Sheet, first: Indices, second: Indices) -> tuple[list[str], Any, Any]:
    """The names in the order of the matrix that the list came from, and each pair's positions."""
    texts = sheet.grid.texts.take(np.column_stack([first, second]).ravel())
    encoded = texts.combine_chunks().dictionary_encode()
    spellings = encoded.dictionary.to_pylist()
    position: dict[str, int] = {}
    names = []
    for spelling in spellings:
        if position.setdefault(folded(spelling), len(names)) == len(names):
            names.append(tidy(spelling))
    codes = np.array([position[folded(spelling)] for spelling in spellings])
    pairs = codes[encoded.indices.to_numpy()].reshape(-1, 2)

    # In a lower triangle, the second name of each pair is the earlier one.
    order = np.argsort(np.unique(pairs[:, ::-1], return_index=True)[1])
    reordered = np.argsort(order)[pairs]
    if np.any(pairs[:, 0] > pairs[:, 1]) and np.all(reordered[:, 0] >= reordered[:, 1]):
        names, pairs = [names[k] for k in order], reordered
    return names, pairs[:, 0], pairs[:, 1]


def _are_pairs(sheet: Sheet, i: Indices, j: Indices, entries: Indices) -> bool:
    """Whether the two columns name the same variables, or else at least give correlations."""
    if np.all(i == j):
        return False
    values = sheet.grid.values[entries[entries != EMPTY]]
    return bool(len(np.intersect1d(i, j)) or not np.any(np.abs(values) > 1))


def _check_repeats(
    sheet: Sheet, entries: Indices, kept: Indices, names: list[str], i: Indices, j: Indices
) -> None:
    grid = sheet.grid
    for k in np.flatnonzero(entries != kept):
        if not np.array_equal(grid.values[entries[k]], grid.values[kept[k]], equal_nan=True):
            raise NortaError(
                f"{grid.quote(entries[k])} for {brief(names[i[k]])} and {brief(names[j[k]])}, but "
                f"cell {grid.place(kept[k])} holds {brief(grid.text(kept[k]))} for the same pair."
            )
