"""Telling what a file holds: a spec, a list of variables, a matrix or a data set."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

import numpy as np

from norta_core.errors import LimitError, NortaError
from norta_core.files.entries import CovarianceError, MissingEntriesError, PercentagesError
from norta_core.files.links import is_link
from norta_core.files.matrix import MatrixFile, matrix_from_grid, read_matrix
from norta_core.files.specs import spec_text
from norta_core.files.tables.grid import Grid
from norta_core.files.tables.reading import read_grids
from norta_core.files.tables.sources import decode
from norta_core.files.tables.xlsx_in import is_workbook
from norta_core.files.variables.reading import holds_a_list, is_list
from norta_core.limits import Limits

KINDS = ("list", "matrix", "data", "spec")
_OPENING_CHARACTERS = 100_000  # Enough of a text to hold a link.
_SPEC_KEY = re.compile(r'"(format|variables|family)"\s*:')


def recognise(data: bytes, limits: Limits) -> str:
    """One of the `KINDS`. A damaged file gets the likeliest, whose reader then names the fault."""
    if data.startswith(b"PAR1"):
        return "data"
    with suppress(NortaError):
        text, _ = spec_text(data, None, limits)
        if text is not None and _SPEC_KEY.search(text):
            return "spec"
        if is_workbook(data):
            return _kind_of_sheets(list(read_grids(data, limits=limits)), limits)
        if is_link(decode(data)[0][:_OPENING_CHARACTERS]):
            return "spec"
        if holds_a_list(data, limits):
            return "list"
        if _is_matrix(partial(read_matrix, data, limits=limits), read_grids(data, limits=limits)):
            return "matrix"
    return "data"


def _kind_of_sheets(sheets: list[Grid], limits: Limits) -> str:
    """Parsing a workbook is slow, so every question is asked of the same grids."""
    if any(map(is_list, sheets)):
        return "list"
    for grid in sheets:
        if _is_matrix(partial(matrix_from_grid, grid, limits=limits), [grid]):
            return "matrix"
    return "data"


def _is_matrix(read: Callable[[], MatrixFile], grids: Iterable[Grid]) -> bool:
    """Whether `read` gives a matrix, or fails on `grids` that look like one."""
    try:
        return len(read().values) > 1
    except (CovarianceError, MissingEntriesError, PercentagesError):
        return True
    except LimitError:
        return False
    except NortaError:
        return any(map(_looks_like_a_matrix, grids))


def _looks_like_a_matrix(grid: Grid) -> bool:
    """About as many rows of numbers as columns, with most numbers inside ±1 and most rows a 1."""
    values, rows = grid.values[grid.is_number], grid.rows[grid.is_number]
    height, width = len(np.unique(rows)), len(np.unique(grid.columns[grid.is_number]))
    if height < 2 or abs(height - width) > 2:
        return False
    rows_with_a_one = len(np.unique(rows[values == 1]))
    return bool(np.mean(np.abs(values) <= 1) >= 0.5 and 2 * rows_with_a_one >= height)
