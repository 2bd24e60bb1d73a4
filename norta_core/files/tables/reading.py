"""The one way in for tables: bytes of any usual kind become grids of cells."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from norta_core._support.arguments import brief
from norta_core.errors import LimitError, NortaError
from norta_core.files.names import quoted
from norta_core.files.prints import as_table
from norta_core.files.tables.delimited import SEPARATORS, likely_separators, read_delimited
from norta_core.files.tables.grid import Expected, Grid, NoNumbersError
from norta_core.files.tables.sources import decode
from norta_core.files.tables.xlsx_in import Workbook, is_workbook
from norta_core.limits import LIBRARY, Limits

# One way to cut a file into cells: a sheet, or a separator. It does its work when it is called.
Reading: TypeAlias = Callable[[], Grid]


def readings(
    data: bytes, expected: Expected, *, sheet: str | None, encoding: str | None, limits: Limits
) -> list[Reading]:
    """The ways to read a table of numbers from `data`, the likeliest first."""
    if is_workbook(data):
        book = Workbook(data, limits)
        return [
            partial(_read_sheet, book, name, expected, chosen=sheet is not None)
            for name in book.sheets_to_read(sheet)
        ]
    text, notes = decode(data, encoding)
    text, print_notes = as_table(text)
    if not text.strip():  # It was all comments.
        raise NoNumbersError("The file holds no numbers.")

    def read_text(separator: str, join_labels: bool = False) -> Grid:
        grid = read_delimited(text, separator, expected, join_labels=join_labels)
        return replace(grid, notes=(*notes, *print_notes))

    ways: list[Reading] = []
    for separator in likely_separators(text):
        if separator == " " and expected.square:
            ways.append(partial(read_text, separator, join_labels=True))
        ways.append(partial(read_text, separator))
    return ways


def read_grids(
    data: bytes, *, sheet: str | None = None, encoding: str | None = None, limits: Limits = LIBRARY
) -> Iterator[Grid]:
    """The cells as they stand, numbers or not: of each sheet, or between each kind of separator."""
    expected = Expected(limits.variables, square=False)
    if is_workbook(data):
        book = Workbook(data, limits)
        for name in book.sheets_to_read(sheet):
            yield book.grid(name, expected)
        return
    text, notes = decode(data, encoding)
    separators = dict.fromkeys([*likely_separators(text), *SEPARATORS])
    for k, separator in enumerate(separators):
        try:
            yield replace(read_delimited(text, separator, expected), notes=tuple(notes))
        except NortaError as error:
            if k == 0 or isinstance(error, LimitError):
                raise


@contextlib.contextmanager
def naming_the_sheet(sheet: str | None) -> Iterator[None]:
    """Make every error inside the block say which sheet it is about."""
    try:
        yield
    except NortaError as error:
        if sheet is None or f"sheet {brief(sheet)}" in str(error):
            raise
        raise type(error)(f"On sheet {brief(sheet)}: {error}") from None


def _read_sheet(book: Workbook, name: str, expected: Expected, *, chosen: bool) -> Grid:
    with naming_the_sheet(name):
        grid = book.grid(name, expected)
    others = [other for other in book.sheets if other != name]
    if others and not chosen:
        return replace(grid, notes=(f"Read sheet {brief(name)}, not {quoted(others)}.",))
    return grid
