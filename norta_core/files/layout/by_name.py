"""A matrix whose rows and columns carry the same labels, in any order."""

import re

import numpy as np

from norta_core._support.matrices import Indices
from norta_core.errors import NortaError
from norta_core.files.layout.numbered import NUMBER_ALONE, mark_numbered_labels
from norta_core.files.layout.sheet import EMPTY, Layout, Sheet
from norta_core.files.layout.surroundings import explain_rows
from norta_core.files.names import dotted, folded, positions
from norta_core.files.tables.grid import MARGIN, NoTableError
from norta_core.files.tables.vocabulary import is_summary

# Journals number the rows ("2. Steel") and head the columns with the numbers alone.
_NUMBERED = re.compile(r"\(?([0-9]{1,4})(?:[.)]\s*|\s+)(\D.*)")


def labelled_both_ways(sheet: Sheet) -> Layout | None:
    sheet.check_could_be_square()
    mark_numbered_labels(sheet)
    corner = _corner(sheet)
    if corner is None:
        return None
    top, side = corner
    labels_on_right = side == sheet.cells.shape[1] - 1
    row_keys = {key for text in sheet.texts(sheet.cells[top + 1 :, side]) for key in _keys(text)}
    if not labels_on_right and _lacks_corner_cell(sheet, top, side, row_keys):
        sheet.shift_right(top, side)
    columns = np.arange(side) if labels_on_right else np.arange(side + 1, sheet.cells.shape[1])
    rows = _rows(sheet, top, side, columns)

    def is_variable(column: int) -> bool:
        heading = sheet.text(sheet.cells[top, column])
        if row_keys.intersection(_keys(heading)):
            return True
        return bool(sheet.number[rows, column].any()) and not is_summary(heading)

    columns = columns[np.array(list(map(is_variable, columns.tolist())), bool)]
    if not sheet.number[np.ix_(rows, columns)].any():
        sheet.grid.refuse_uncalculated()
        raise NoTableError(f"There are no numbers below the labels in row {sheet.lines[top] + 1}.")
    body = sheet.cells[np.ix_(rows, columns)]
    row_labels, headings = sheet.cells[rows, side], sheet.cells[top, columns]
    _check_labelled(sheet, body, row_labels, "row")
    _check_labelled(sheet, body.T, headings, "column")
    if len(rows) == len(columns):
        body = sheet.in_place(body)

    titles = None
    if not labels_on_right and side + 1 not in columns and sheet.word[rows, side + 1].all():
        titles = sheet.texts(sheet.cells[rows, side + 1])
    column_names = sheet.names(headings)
    row_names, column_names = _titled(sheet.names(row_labels), column_names, titles)
    names, cells = _matched(sheet, body, row_names, column_names, row_labels, headings)
    return Layout(
        cells, names, [], np.concatenate([row_labels, sheet.cells[top, [side, *columns]]])
    )


def _corner(sheet: Sheet) -> tuple[int, int] | None:
    """The header row and the label column that have the most names in common."""
    height, width = sheet.cells.shape
    rows_of_words = np.flatnonzero(~sheet.number[:-1].any(axis=1))[:MARGIN].tolist()
    headings = {top: set(map(_key, sheet.texts(sheet.cells[top]))) for top in rows_of_words}
    best, most_shared = None, 0
    for side in dict.fromkeys([*range(min(3, width)), width - 1]):
        rows = np.flatnonzero((sheet.cells[:, side] != EMPTY) & ~sheet.number[:, side])
        last_row_of: dict[str, int] = {}
        for row, label in zip(rows.tolist(), sheet.texts(sheet.cells[rows, side]), strict=True):
            if label.strip("-–—−."):
                last_row_of |= dict.fromkeys(_keys(label), row)
        for top in rows_of_words:
            shared = sum(last_row_of.get(key, top) > top for key in headings[top])
            # One shared label could be a mark such as NA.
            if shared > most_shared and (shared > 1 or sheet.word[top + 1 : height, side].any()):
                best, most_shared = (top, side), shared
    return best


def _lacks_corner_cell(sheet: Sheet, top: int, side: int, row_keys: set[str]) -> bool:
    """Whether the first heading stands over the row labels, as R writes it."""
    if sheet.cells[top, side] == EMPTY:
        return False
    first, *others = map(_key, sheet.texts(sheet.cells[top, side:]))
    return first in row_keys and first not in others


def _rows(sheet: Sheet, top: int, side: int, columns: Indices) -> Indices:
    """The rows that a heading names, and those with numbers that are nothing else known."""
    headings = sheet.texts(sheet.cells[top, columns])
    heading_keys = set(map(_key, headings))
    is_own = np.arange(len(sheet.cells)) == top
    end = len(sheet.cells)
    for row in range(top + 1, len(sheet.cells)):
        is_header = len(headings) > 1 and not sheet.number[row].any()
        if is_header and sheet.texts(sheet.cells[row])[-len(headings) :] == headings:
            end = row  # A second table begins.
            break
        is_own[row] = bool(heading_keys.intersection(_keys(sheet.text(sheet.cells[row, side]))))
    explained = explain_rows(sheet, is_own)
    has_numbers = sheet.number[:, columns].any(axis=1)
    below = range(top + 1, end)
    return np.array([k for k in below if is_own[k] or (has_numbers[k] and k not in explained)], int)


def _check_labelled(sheet: Sheet, body: Indices, labels: Indices, line: str) -> None:
    unlabelled = np.flatnonzero(labels == EMPTY)
    if len(unlabelled):
        cell = body[unlabelled[0]].max()
        raise NortaError(f"{sheet.grid.quote(cell)}, but its {line} has no label, as others do.")


def _titled(
    row_names: list[str], column_names: list[str], titles: list[str] | None
) -> tuple[list[str], list[str]]:
    """Names in place of numbers, from the rows' own labels or from the `titles` beside them."""
    if not all(map(NUMBER_ALONE.fullmatch, column_names)):
        return row_names, column_names
    title_of = {match[1]: match[2] for name in row_names if (match := _NUMBERED.fullmatch(name))}
    if titles is not None and not title_of:
        title_of = dict(zip(map(_key, row_names), titles, strict=True))
    if len(set(title_of.values())) != len(row_names) or not all(title_of.values()):
        return row_names, column_names
    return list(title_of.values()), [title_of.get(_key(name), name) for name in column_names]


def _matched(
    sheet: Sheet,
    body: Indices,
    row_names: list[str],
    column_names: list[str],
    row_labels: Indices,
    headings: Indices,
) -> tuple[tuple[str, ...], Indices]:
    """The names, and the square of cells with its rows in the order of its columns."""
    column_of: dict[int, int] = {}
    taken = set()
    for row, column in enumerate(positions(row_names, column_names)):
        if column is not None and column not in taken:
            column_of[row] = column
            taken.add(column)
    spare_rows = [row for row in range(len(row_names)) if row not in column_of]
    spare_columns = [column for column in range(len(column_names)) if column not in taken]

    # A triangle printed without its diagonal may also lack its one empty row or column.
    diagonal = body[list(column_of), list(column_of.values())]
    lacks_diagonal = not sheet.grid.is_number[diagonal[diagonal != EMPTY]].any()
    # So may one with its diagonal lack the last column, which would hold only a 1.
    lacks_last_column = spare_rows == [len(row_names) - 1] and not spare_columns and _is_lower(body)
    allowed = 1 if lacks_diagonal or lacks_last_column else 0
    error = NortaError if 2 * len(column_of) >= max(body.shape) else NoTableError
    for labels, spare, line, other in (
        (row_labels, spare_rows, "row", "column"),
        (headings, spare_columns, "column", "row"),
    ):
        if len(spare) > allowed:
            raise error(
                f"{sheet.grid.quote(labels[spare[0]])}, the label of a {line}, but no {other} has "
                "that name; a correlation matrix has the same variables both ways."
            )

    names = column_names + [row_names[row] for row in spare_rows]
    for row, column in column_of.items():
        if folded(row_names[row]) != folded(names[column]) == dotted(row_names[row]):
            names[column] = row_names[row]  # R has dotted the heading.
    order = [column_of.get(row, len(column_names)) for row in range(len(row_names))]
    cells = np.full((len(names), len(names)), EMPTY)
    cells[np.array(order, int), : len(column_names)] = body
    if spare_rows == [0]:  # The variable that has only a row comes first.
        names, cells = [names[-1], *names[:-1]], np.roll(cells, 1, axis=(0, 1))
    return tuple(names), cells


def _is_lower(body: Indices) -> bool:
    return body.shape[1] > 1 and np.array_equal(body != EMPTY, np.tri(*body.shape, dtype=bool))


def _keys(label: str) -> list[str]:
    """The keys of the headings that would name a row with this label."""
    if not label:
        return []
    keys = [_key(label), dotted(label)]
    if numbered := _NUMBERED.fullmatch(label):
        keys.append(numbered[1])
    return keys


def _key(heading: str) -> str:
    number = NUMBER_ALONE.fullmatch(heading)
    return number[1] if number else folded(heading)
