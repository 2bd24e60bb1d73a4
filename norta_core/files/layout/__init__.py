"""Finding a matrix among the cells of a table, and accounting for every number around it.

A recogniser takes a `Sheet`. It returns a `Layout`, or None if the layout is not its own. Whatever
number that layout leaves unused must be something that `surroundings` can name.
"""

from dataclasses import replace

from norta_core.files.layout.by_name import labelled_both_ways
from norta_core.files.layout.by_position import square_of_numbers
from norta_core.files.layout.pairs import list_of_pairs
from norta_core.files.layout.sheet import EMPTY, Layout, Sheet
from norta_core.files.layout.surroundings import account_for_the_rest, without_other_statistics
from norta_core.files.tables.grid import Grid, NoTableError
from norta_core.limits import Limits

__all__ = ["EMPTY", "Layout", "find_matrix"]

# In the order in which they are tried.
RECOGNISERS = (list_of_pairs, labelled_both_ways, square_of_numbers)


def find_matrix(grid: Grid, limits: Limits) -> Layout:
    """Find which cell of a table holds which entry of a matrix.

    Parameters
    ----------
    grid : Grid
        The cells, as from `norta_core.files.tables.reading.read_grids`.
    limits : Limits
        How many variables are allowed.

    Returns
    -------
    Layout
        The cell of each entry, the names, and notes on everything else in the table.

    Raises
    ------
    NortaError
        If there is no matrix, or a number beside it that is nothing known.

    Examples
    --------
    >>> from norta_core.files.layout import find_matrix
    >>> from norta_core.files.tables.reading import read_grids
    >>> from norta_core.limits import LIBRARY
    >>> layout = find_matrix(next(read_grids(b"a,b\\n1,0.5\\n0.5,1")), LIBRARY)
    >>> layout.names, layout.cells.tolist()
    (('a', 'b'), [[2, 3], [4, 5]])
    """
    sheet, notes = without_other_statistics(Sheet.of(grid, limits))
    for recogniser in RECOGNISERS:
        if layout := recogniser(sheet):
            limits.check_variables(len(layout.cells))
            notes += account_for_the_rest(sheet, layout)
            return replace(layout, notes=notes + layout.notes)
    raise NoTableError("The file holds no rows of numbers.")
