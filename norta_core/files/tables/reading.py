"""The one way in for tables: bytes of any usual kind become a grid of cells."""

import re
from collections.abc import Callable
from typing import TypeVar

from norta_core._support.arguments import one_of
from norta_core.errors import NortaError
from norta_core.files.tables.delimited import likely_separators, read_delimited
from norta_core.files.tables.grid import Expected, Grid
from norta_core.files.tables.sources import decode
from norta_core.files.tables.xlsx_in import is_workbook, read_workbook
from norta_core.limits import Limits

T = TypeVar("T")

# As Python, NumPy or MATLAB write a matrix.
_PRINTED = re.compile(r"(?:(?:np\.)?array\()?(\[[-+0-9.,;eE\s\[\]]*\])\)?")
_BRACKETS = str.maketrans("", "", "[]")


def read_table(
    data: bytes,
    interpret: Callable[[Grid, list[str]], T],
    *,
    expected: Expected,
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
    limits: Limits,
) -> T:
    """Call `interpret` with the cells of `data` and the notes made in reading them.

    A matrix proves itself by its symmetry, so for one, every likely separator gets a try.
    """
    if decimal is not None:
        one_of(decimal, (".", ","), "decimal mark")
    matrix = expected.square
    if is_workbook(data):
        return interpret(*_with_numbers(*read_workbook(data, sheet, limits, expected)))
    text, notes = decode(data, encoding)
    if matrix and (printed := _PRINTED.fullmatch(text.strip())):
        text = printed[1].replace("],", "\n").replace(";", "\n").translate(_BRACKETS)
    separators = likely_separators(text)
    errors = []
    for separator in separators if matrix else separators[:1]:
        try:
            grid = read_delimited(text, separator, expected)
            return interpret(*_with_numbers(grid, list(notes)))
        except NortaError as error:
            errors.append(error.with_traceback(None))
            if type(error) is not NortaError:  # A limit, or a matrix that needs only consent.
                break
    raise errors[0] if type(errors[-1]) is NortaError else errors[-1]


def _with_numbers(grid: Grid, notes: list[str]) -> tuple[Grid, list[str]]:
    if not grid.is_number.any():
        raise NortaError("The file holds no numbers.")
    return grid, notes
