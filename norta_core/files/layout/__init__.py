"""Finding a matrix and its labels among the titles, remarks and blanks around it."""

from norta_core.errors import NortaError
from norta_core.files.layout.by_name import by_name, shared_labels
from norta_core.files.layout.by_position import by_position
from norta_core.files.layout.sheet import EMPTY, Layout, Sheet
from norta_core.files.tables.grid import Grid
from norta_core.limits import Limits

__all__ = ["EMPTY", "Layout", "find_matrix"]


def find_matrix(grid: Grid, limits: Limits) -> Layout:
    """Which cell holds which entry. Labels on both sides are matched by name."""
    sheet = Sheet(grid, limits)
    labels = shared_labels(sheet)
    layout = by_name(sheet, *labels) if labels else by_position(sheet)
    limits.check_variables(len(layout.cells))
    if len(layout.cells) == 1 and len(sheet.lines) > 2:
        raise NortaError(
            f"{grid.quote(layout.cells.max())}, but no square matrix was found around it."
        )
    return layout
