"""A list of pairs: two names and their correlation on each row."""

import itertools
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
    rows = rows[sheet.cells[rows, columns[1]] != EMPTY]  # The others are accounted for later.
    first, second, entries = (sheet.cells[rows, column] for column in columns)
    # pandas prints the first name only where it changes.
    first = first[np.maximum.accumulate(np.where(first != EMPTY, np.arange(len(rows)), 0))]
    if not len(rows) or np.any(first == EMPTY):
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
    if sheet.texts(sheet.cells[0, sheet.number[0]]) == ["0"] and "level_1" in sheet.words(0):
        is_full[0] = False  # The header that pandas gives columns without names.
    if not is_full[:MARGIN].any():
        return np.empty(0, int), None
    start = int(np.argmax(is_full))
    names = {word for row in range(start, len(filled))[:MARGIN] for word in sheet.words(row)}
    while start and _is_pair_without_number(sheet.words(start - 1), names):
        start -= 1
    rows = start + np.flatnonzero(filled[start:] >= 2)
    above = np.flatnonzero((sheet.word | sheet.number)[:start].any(axis=1))
    return rows, int(above[-1]) if len(above) else None


def _is_pair_without_number(words: list[str], names: set[str]) -> bool:
    return len(names.intersection(words)) > 1 and not any(map(is_correlation, words))


def _columns(sheet: Sheet, rows: Indices, header: int | None) -> tuple[int, int, int] | None:
    """The two columns of names and the column of correlations."""
    numbers, words = sheet.number[rows].sum(axis=0), sheet.word[rows].sum(axis=0)
    of_names = np.flatnonzero(words > numbers).tolist()
    of_numbers = np.flatnonzero(numbers > words).tolist()
    headings = _headings(sheet, rows, header)

    def values(column: int) -> np.ndarray:
        return sheet.grid.values[sheet.cells[rows[sheet.number[rows, column]], column]]

    if not of_names and len(of_numbers) == 3:
        is_headed = is_correlation(headings[of_numbers[2]])
        if _are_numbered_pairs(sheet, sheet.cells[rows][:, of_numbers], is_headed):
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

    def names_in_common(columns: tuple[int, int]) -> int:
        first, second = (set(sheet.texts(sheet.cells[rows[:MARGIN], j])) for j in columns)
        return len(first & second)

    return *max(itertools.pairwise(of_names), key=names_in_common), unknown[0]


def _are_numbered_pairs(sheet: Sheet, cells: Indices, is_headed: bool) -> bool:
    """Whether three columns are i, j and a correlation, and not a matrix of three variables."""
    if np.any(cells == EMPTY):
        return False
    if len(cells) <= 3 and (not is_headed or sheet.count_ones(np.diag(cells)) == 3):
        return False
    positions, entries = sheet.grid.values[cells[:, :2]], sheet.grid.values[cells[:, 2]]
    return bool(np.all((positions % 1 == 0) & (positions >= 0)) and np.all(np.abs(entries) <= 1))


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
    names: list[str] = []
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
