"""Telling what a file holds: a spec, a list of variables, a matrix or a data set."""

import re
from contextlib import suppress

import numpy as np

from norta_core.errors import LimitError, NortaError
from norta_core.files.entries import CovarianceError, MissingEntriesError, PercentagesError
from norta_core.files.links import is_link
from norta_core.files.matrix import read_matrix
from norta_core.files.specs import spec_text
from norta_core.files.tables.grid import Grid
from norta_core.files.tables.reading import read_grids
from norta_core.files.tables.sources import decode
from norta_core.files.tables.xlsx_in import is_workbook
from norta_core.files.variables.reading import holds_a_list
from norta_core.limits import Limits

KINDS = ("list", "matrix", "data", "spec")
_OPENING_CHARACTERS = 100_000  # Enough of a text to find a list's header and its first rows.
_SPEC_KEY = re.compile(r'"(format|variables|family)"\s*:')


def recognise(data: bytes, limits: Limits) -> str:
    """One of the `KINDS`. A damaged file gets the likeliest, whose reader then names the fault."""
    if data.startswith(b"PAR1"):
        return "data"
    with suppress(NortaError):
        text, _ = spec_text(data, None, limits)
        if text is not None and _SPEC_KEY.search(text):
            return "spec"
        opening = data
        if not is_workbook(data):
            text = decode(data)[0][:_OPENING_CHARACTERS]
            if is_link(text):
                return "spec"
            opening = text.encode()
        if holds_a_list(opening, limits):
            return "list"
    return "matrix" if _is_matrix(data, limits) else "data"


def _is_matrix(data: bytes, limits: Limits) -> bool:
    try:
        matrix = read_matrix(data, limits=limits)
    except (CovarianceError, MissingEntriesError, PercentagesError):
        return True
    except LimitError:
        return False
    except NortaError:
        with suppress(NortaError):
            return any(map(_looks_like_a_matrix, read_grids(data, limits=limits)))
        return False
    return len(matrix.values) > 1


def _looks_like_a_matrix(grid: Grid) -> bool:
    """About as many rows of numbers as columns, with most numbers inside ±1 and most rows a 1."""
    values, rows = grid.values[grid.is_number], grid.rows[grid.is_number]
    height, width = len(np.unique(rows)), len(np.unique(grid.columns[grid.is_number]))
    if height < 2 or abs(height - width) > 2:
        return False
    rows_with_a_one = len(np.unique(rows[values == 1]))
    return bool(np.mean(np.abs(values) <= 1) >= 0.5 and 2 * rows_with_a_one >= height)
