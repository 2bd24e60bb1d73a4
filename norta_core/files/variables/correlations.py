"""The correlations that come with a list of variables, and the measure that they are in."""

import re
from collections.abc import Sequence

import numpy as np

from norta_core._support.arguments import brief, one_of
from norta_core._support.matrices import Array
from norta_core._support.wording import listed
from norta_core.errors import LimitError, NortaError
from norta_core.files.matrix import MatrixFile, matrix_from_grid
from norta_core.files.names import positions
from norta_core.files.tables.grid import MARGIN, Grid
from norta_core.files.variables.rows import measure_in_row
from norta_core.files.variables.vocabulary import MEASURE_WORDS, measures_named
from norta_core.limits import Limits
from norta_core.matching import MEASURES

DEFAULT_MEASURE = "spearman"  # As in spreadsheet risk tools; and every marginal has it.
_TITLE_ROWS = 3
_MATRIX_TITLE = re.compile(r"corr|korr|matrix|pairs|dependenc|spearman|pearson|kendall", re.I)


def stated_measure(grids: Sequence[Grid]) -> str | None:
    """The measure in a row such as "Measure | Spearman", or else in the matrix's title."""
    in_rows: set[str] = set()
    in_titles: set[str] = set()
    for grid in grids:
        is_matrix = _is_titled_as_matrix(grid)
        if is_matrix:
            in_titles |= measures_named(grid.sheet or "")
        rows = grid.filled_rows
        for k, row in enumerate(dict.fromkeys([*rows[:MARGIN], *rows[-MARGIN:]])):
            texts = [grid.text(cell)[:200] for cell in grid.row(row)[:3]]
            is_title = len(texts) == 1 and "correlation" in texts[0].lower()
            if measure := measure_in_row(texts):
                in_rows.add(measure)
            elif k < _TITLE_ROWS and (is_matrix or is_title):
                in_titles.update(*map(_measures_in_heading, texts))
    named = in_rows or in_titles
    if len(named) > 1:
        titles = listed(MEASURE_WORDS[measure] for measure in sorted(named))
        raise NortaError(f"The file states more than one measure: {titles}. Keep one.")
    return named.pop() if named else None


def _measures_in_heading(text: str) -> set[str]:
    """A variable may be named "Pearson Street", so a measure stands alone or by its own words."""
    if len(text.split()) == 1 or re.search(r"correlation|matrix|\b(rho|tau|r)\b|[ρτ]", text, re.I):
        return measures_named(text)
    return set()


def settled_measure(asked: str | None, stated: str | None, notes: list[str]) -> str:
    if asked is None:
        return stated or DEFAULT_MEASURE
    one_of(asked, MEASURES, "measure")
    if stated and stated != asked:
        notes.append(
            f"The file says {MEASURE_WORDS[stated]}, but its correlations were taken as "
            f"{MEASURE_WORDS[asked]}, as you asked."
        )
    return asked


def find_correlations(
    others: Sequence[Grid],
    names: Sequence[str],
    decimal: str | None,
    limits: Limits,
    notes: list[str],
) -> Array | None:
    """The target from a matrix or a list of pairs on one of the other sheets, if there is one."""
    target, unused = None, []
    for grid in sorted(others, key=_is_titled_as_matrix, reverse=True):
        title, titled = brief(grid.sheet), _is_titled_as_matrix(grid)
        if target is not None or not (titled or _mentions_two(grid, names)):
            unused.append(title)
        elif grid.is_number.any():
            try:
                matrix = matrix_from_grid(grid, absent=0.0, decimal=decimal, limits=limits)
            except NortaError as error:
                if titled or isinstance(error, LimitError):
                    raise
                notes.append(f"Sheet {title} was not used, as it is no correlation matrix. {error}")
            else:
                notes += matrix.notes
                target = _in_list_order(matrix, names, title, notes)
    if unused:
        notes.append(f"Not used: sheet {listed(unused)}.")
    return target


def _is_titled_as_matrix(grid: Grid) -> bool:
    return bool(_MATRIX_TITLE.search(grid.sheet or ""))


def _mentions_two(grid: Grid, names: Sequence[str]) -> bool:
    texts = [
        grid.text(cell) for row in grid.filled_rows[:MARGIN] for cell in grid.row(row)[:MARGIN]
    ]
    return len(set(positions(texts, names)) - {None}) > 1


def _in_list_order(matrix: MatrixFile, names: Sequence[str], title: str, notes: list[str]) -> Array:
    size, d = len(matrix.values), len(names)
    if matrix.names is None:
        if size != d:
            raise NortaError(
                f"The matrix on sheet {title} has {size} rows and no labels, but the list has {d} "
                "variables; label its rows and columns with their names."
            )
        notes.append(f"The matrix on sheet {title} has no labels, so it follows the list's order.")
        return matrix.values
    found = positions(matrix.names, names)
    unknown = [brief(label) for label, at in zip(matrix.names, found, strict=True) if at is None]
    in_matrix = [k for k, at in enumerate(found) if at is not None]
    in_list = [at for at in found if at is not None]
    absent = [brief(names[i]) for i in sorted(set(range(d)) - set(in_list))]
    if unknown and absent:
        raise NortaError(
            f"Sheet {title} names {listed(unknown)}, which the list does not have, and leaves out "
            f"{listed(absent)}. Use the same names on both sheets."
        )
    if unknown:
        notes.append(f"Sheet {title} also names {listed(unknown)}, which the list does not have.")
    if absent:
        notes.append(f"Sheet {title} leaves out {listed(absent)}, whose correlations are then 0.")
    target = np.eye(d)
    target[np.ix_(in_list, in_list)] = matrix.values[np.ix_(in_matrix, in_matrix)]
    return target
