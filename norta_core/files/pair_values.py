"""A square table with a number for each pair of known variables, such as locks or weights."""

from collections.abc import Sequence

import numpy as np

from norta_core._support.matrices import Array
from norta_core._support.wording import listed, plural
from norta_core.errors import NortaError
from norta_core.files.names import positions
from norta_core.files.tables.grid import Expected, Grid
from norta_core.files.tables.reading import readings
from norta_core.files.tables.sources import read_bytes
from norta_core.limits import LIBRARY


def read_pair_values(path: str, names: Sequence[str]) -> Array:
    """The file's (d, d) numbers. If its rows or columns have labels, they are matched to `names`.

    Unlike a correlation matrix, such a table has no diagonal of ones to be recognised by. So it
    must be whole, with no other numbers around it.
    """

    def interpret(grid: Grid) -> Array:
        d, cells = len(names), np.flatnonzero(grid.is_number)
        rows, counts = np.unique(grid.rows[cells], return_counts=True)
        if len(rows) != d or np.any(counts != d):
            raise NortaError(
                f"It must hold {d} rows of {d} numbers, like the matrix, but it has "
                f"{plural(len(cells), 'number')} in {plural(len(rows), 'row')}."
            )
        values = grid.resolved(cells, None)[0].reshape(d, d)
        words = np.flatnonzero(~grid.is_number)
        header = words[grid.rows[words] < rows[0]][-d:]
        beside = words[np.isin(grid.rows[words], rows)]
        across = _order([grid.text(cell) for cell in header], names)
        down = _order([grid.text(cell) for cell in beside], names)
        as_written = list(range(d))
        return values[np.ix_(down or across or as_written, across or down or as_written)]

    errors = []
    try:
        data = read_bytes(path, LIBRARY)
        expected = Expected(LIBRARY.variables, square=True)
        for reading in readings(data, expected, sheet=None, encoding=None, limits=LIBRARY):
            try:
                return interpret(reading())
            except NortaError as error:
                errors.append(error)
        raise errors[0]
    except NortaError as error:
        raise type(error)(f"{path}: {error}") from None


def _order(labels: Sequence[str], names: Sequence[str]) -> list[int]:
    """For each name, the position of its label. Empty if there are no labels."""
    if not labels:
        return []
    found = [position for position in positions(names, labels) if position is not None]
    if len(set(found)) != len(names) or len(labels) != len(names):
        raise NortaError(
            f"Its labels, {listed(labels)}, are not the matrix's variables, {listed(names)}."
        )
    return found
