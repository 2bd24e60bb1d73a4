"""Telling the numbers that label rows and columns (years, or 1, 2, 3) from the entries."""

import re

import numpy as np

from norta_core._support.matrices import Indices
from norta_core.files.layout.sheet import EMPTY, Sheet
from norta_core.files.tables.grid import MARGIN

NUMBER_ALONE = re.compile(r"\(?([0-9]{1,12})[.)]?")


def mark_numbered_labels(sheet: Sheet) -> None:
    if not sheet.numbered_labels_marked:
        _mark_row_labels(sheet, _mark_header(sheet))
        sheet.numbered_labels_marked = True


def _as_labels(sheet: Sheet, cells: Indices) -> list[int]:
    """The cells' values, if they are distinct whole numbers unlike entries; or else none."""
    found = [NUMBER_ALONE.fullmatch(text) for text in sheet.texts(cells)]
    values = [int(match[1]) for match in found if match]
    if not values or len(set(values)) < len(cells) or values in ([1], [1, 0]):
        return []
    is_a_run = max(values) - min(values) < len(values)
    return values if is_a_run or min(values) > 1 else []


def _mark_header(sheet: Sheet) -> list[str]:
    """Returns the numbers that head the columns, if any do."""
    for top in np.flatnonzero(sheet.number[:-1].any(axis=1))[:MARGIN]:
        if _heads_a_matrix(sheet, top) or _labels_the_rows(sheet, top):
            headings = sheet.texts(sheet.cells[top, sheet.number[top]])
            sheet.mark_as_labels(top)
            return headings
        if sheet.number[top].sum() > sheet.word[top].sum() or sheet.count_ones(sheet.cells[top]):
            break  # Not a title, but the first row of entries.
    return []


def _heads_a_matrix(sheet: Sheet, top: int) -> bool:
    """Whether a row is a run of whole numbers, with a matrix of that size below it."""
    headings = _as_labels(sheet, sheet.cells[top, sheet.number[top]])
    if len(headings) < 2 or np.ptp(np.flatnonzero(sheet.number[top])) >= len(headings):
        return False
    below = sheet.number[top + 1 :]
    if headings[0] <= 1 and np.all(np.diff(headings) == 1):  # Its first row may have no entry.
        return len(below) >= len(headings)
    are_years = min(headings) > 1000 and np.ptp(headings) < 200
    covers_columns = below.any(axis=0).sum() <= np.sum(sheet.cells[top] != EMPTY)
    return bool((are_years or covers_columns) and below.any(axis=1).sum() >= len(headings))


def _labels_the_rows(sheet: Sheet, top: int) -> bool:
    """Whether a row's cells, of which some are numbers, also open the rows below it."""
    side = np.argmax(sheet.cells[top + 1] != EMPTY)
    cells = sheet.cells[top, side + 1 :]
    headings = sheet.texts(cells)
    labels = set(sheet.texts(sheet.cells[top + 1 :, side]))
    is_repeated = 1 < len(headings) == len(labels.intersection(headings))
    # A matrix without labels repeats its first row too, but with fractions and from its corner.
    all_numbers = sheet.grid.is_number[cells[cells != EMPTY]].all()
    has_fractions = all_numbers and not all(map(NUMBER_ALONE.fullmatch, headings))
    # Fractions that label, such as maturities, rise from left to right.
    rise = np.all(np.diff(sheet.grid.values[cells[cells != EMPTY]], prepend=0) > 0)
    is_blank = sheet.cells[top, side] == EMPTY or sheet.word[top, side]
    if has_fractions and not (rise and is_blank and sheet.count_ones(sheet.cells[top + 1])):
        return False
    return is_repeated and not sheet.number[top, side]


def _mark_row_labels(sheet: Sheet, headings: list[str]) -> None:
    """Numbers label the rows if they head the columns too, or are one column too many."""
    first_columns = np.argmax(sheet.cells != EMPTY, axis=1)
    rows = np.flatnonzero(sheet.number[np.arange(len(first_columns)), first_columns])
    if not len(rows) or np.any(first_columns[rows] != first_columns[rows[0]]):
        return
    side = first_columns[rows[0]]
    labels = _as_labels(sheet, sheet.cells[rows, side])
    one_too_many = sheet.number[rows].any(axis=0).sum() == len(rows) + 1 > 2
    unheaded = set(sheet.texts(sheet.cells[rows, side])) - set(headings)
    # A triangle may lack its last column, and so one heading.
    head_the_columns = headings and (not unheaded or (len(unheaded) == 1 and len(labels) > 1))
    if (labels and one_too_many) or head_the_columns:
        sheet.mark_as_labels((rows, side))
