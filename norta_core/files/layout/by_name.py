"""A matrix whose rows and columns carry the same labels, in any order."""

import re

import numpy as np

from norta_core._support.matrices import Indices
from norta_core.errors import NortaError
from norta_core.files.layout.sheet import EMPTY, NUMBER_ALONE, Layout, Sheet
from norta_core.files.names import folded, is_summary, listed, positions
from norta_core.files.tables.grid import MARGIN

# Journals number the rows ("2. Steel") and head the columns with the numbers alone.
_NUMBERED = re.compile(r"\(?([0-9]{1,4})(?:[.)]\s*|\s+)(\D.*)")


def shared_labels(sheet: Sheet) -> tuple[int, int] | None:
    """The header row and the label column that have the most names in common."""
    height, width = sheet.cells.shape
    tops = [top for top in range(min(height - 1, MARGIN)) if not sheet.number[top].any()]
    heads = {top: set(map(_head_key, sheet.texts(sheet.cells[top]))) for top in tops}
    best, most = None, 0
    for side in dict.fromkeys([*range(min(3, width)), width - 1]):
        rows = np.flatnonzero((sheet.cells[:, side] != EMPTY) & ~sheet.number[:, side])
        labels = zip(rows, sheet.texts(sheet.cells[rows, side]), strict=True)
        row_of = {key: row for row, text in labels if text.strip("-–—−.") for key in _keys(text)}
        for top in tops:
            shared = sum(1 for key in heads[top] if row_of.get(key, top) > top)
            if shared > most and (shared > 1 or sheet.word[rows[rows > top], side].any()):
                best, most = (top, side), shared
    return best


def by_name(sheet: Sheet, top: int, side: int) -> Layout:
    height, width = sheet.cells.shape
    header = sheet.cells[top].copy()
    known = {key for text in sheet.texts(sheet.cells[top + 1 :, side]) for key in _keys(text)}
    heads = list(map(_head_key, sheet.texts(header[side:])))
    if header[side] != EMPTY and side < width - 1 and heads[0] in known - set(heads[1:]):
        header = np.insert(header, side, EMPTY)  # As R writes it, with no corner cell.
    columns = np.arange(side) if side == width - 1 else np.arange(side + 1, len(header))
    entries = np.pad(sheet.cells, ((0, 0), (0, 1)), constant_values=EMPTY)
    number = np.pad(sheet.number, ((0, 0), (0, 1)))

    def wanted(label: int, has_numbers: bool, others: set[str]) -> bool:
        for text in sheet.texts(np.array([label])):
            return bool(others.intersection(_keys(text))) or (has_numbers and not is_summary(text))
        return has_numbers

    named = set(map(_head_key, sheet.texts(header[columns])))
    rows = np.arange(top + 1, height)
    rows = rows[[wanted(entries[i, side], number[i, columns].any(), named) for i in rows]]
    rows = _without_footnotes(sheet, rows, side, named)
    keep = np.array([wanted(header[j], number[rows, j].any(), known) for j in columns], bool)
    notes = sheet.skipped(np.append(rows, top))
    if extra := sheet.texts(header[columns[~keep]]):
        notes.append(f"Skipped the column{'s' * (len(extra) > 1)} headed {listed(extra)}.")
    columns = columns[keep]
    body = entries[np.ix_(rows, columns)]
    if not number[np.ix_(rows, columns)].any():
        raise NortaError(f"There are no numbers below the labels in row {sheet.lines[top] + 1}.")
    _check_labelled(sheet, body, entries[rows, side], "row")
    _check_labelled(sheet, body.T, header[columns], "column")
    if len(rows) == len(columns):
        body = sheet.in_place(body)
    beside = entries[rows, side + 1]
    titled = side + 1 < width and side + 1 not in columns and sheet.word[rows, side + 1].all()
    names, cells = _matched(
        sheet, body, entries[rows, side], header[columns], beside if titled else None
    )
    return Layout(cells, names, notes)


def _without_footnotes(sheet: Sheet, rows: Indices, side: int, named: set[str]) -> Indices:
    """Drop what follows the last labelled row, such as "Note: N = 120" split at its spaces."""
    labels = (sheet.texts(sheet.cells[row, side : side + 1]) for row in rows)
    known = [any(named.intersection(_keys(text)) for text in label) for label in labels]
    end = len(rows)
    while end and not known[end - 1] and sheet.is_remark(rows[end - 1]):
        end -= 1
    return rows[:end]


def _check_labelled(sheet: Sheet, body: Indices, labels: Indices, line: str) -> None:
    for k in np.flatnonzero(labels == EMPTY)[:1]:
        raise NortaError(
            f"{sheet.grid.quote(body[k].max())}, but its {line} has no label, as others do."
        )


def _matched(
    sheet: Sheet, body: Indices, row_labels: Indices, column_labels: Indices, titles: Indices | None
) -> tuple[tuple[str, ...], Indices]:
    """`titles` are the names beside the rows' labels, for use if those are only numbers."""
    grid = sheet.grid
    names, rows = sheet.names(column_labels), sheet.names(row_labels)
    if all(map(NUMBER_ALONE.fullmatch, names)):
        title = {match[1]: match[2] for row in rows if (match := _NUMBERED.fullmatch(row))}
        if titles is not None and not title:
            title = dict(zip(map(_head_key, rows), sheet.texts(titles), strict=True))
        if len(set(title.values())) == len(rows) and all(title.values()):
            names = [title.get(_head_key(name), name) for name in names]
            rows = list(title.values())
    found = positions(rows, names)
    first = {at: k for k, at in reversed(list(enumerate(found)))}
    spare_rows = [k for k, at in enumerate(found) if at is None or first[at] < k]
    spare_columns = sorted(set(range(len(names))) - set(found))
    # A triangle printed without its diagonal may also lack its one empty row or column.
    diagonal = np.array([body[k, at] for k, at in enumerate(found) if at is not None], int)
    bare = not grid.is_number[diagonal[diagonal != EMPTY]].any()
    # So may one with its diagonal lack the last column, which would hold only a 1.
    last = spare_rows == [len(rows) - 1] and not spare_columns and _is_lower(body)
    for labels, spare, line, other in (
        (row_labels, spare_rows, "row", "column"),
        (column_labels, spare_columns, "column", "row"),
    ):
        if len(spare) > (bare or last):
            raise NortaError(
                f"{grid.quote(labels[spare[0]])}, the label of a {line}, but no {other} has "
                "that name; a correlation matrix has the same variables both ways."
            )
    order = [len(names) if k in spare_rows else at for k, at in enumerate(found)]
    columns = np.arange(len(names))
    names += [rows[k] for k in spare_rows]
    cells = np.full((len(names), len(names)), EMPTY)
    cells[np.ix_(np.array(order, int), columns)] = body
    if spare_rows == [0]:
        names, cells = [names[-1], *names[:-1]], np.roll(cells, 1, axis=(0, 1))
    return tuple(names), cells


def _is_lower(body: Indices) -> bool:
    return body.shape[1] > 1 and np.array_equal(body != EMPTY, np.tri(*body.shape, dtype=bool))


def _keys(label: str) -> list[str]:
    """The headings that would name a row with this label."""
    numbered = _NUMBERED.fullmatch(label)
    return [_head_key(label), *([numbered[1]] if numbered else [])]


def _head_key(label: str) -> str:
    alone = NUMBER_ALONE.fullmatch(label)
    return alone[1] if alone else folded(label)
