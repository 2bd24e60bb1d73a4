"""Data sets read from files and frames."""

import contextlib
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from norta_core._support.arguments import brief
from norta_core._support.matrices import Array, read_only
from norta_core._support.wording import listed
from norta_core.errors import LimitError, NortaError
from norta_core.files.datasets.column import Column, TextColumn, reason_to_leave_out
from norta_core.files.datasets.from_arrays import frame_columns, is_parquet, parquet_columns
from norta_core.files.datasets.from_clean_csv import clean_csv_columns
from norta_core.files.datasets.from_grid import columns_of_words, find_columns
from norta_core.files.names import positions, quoted
from norta_core.files.tables.grid import MAX_COLUMNS, Expected, Grid
from norta_core.files.tables.numbers import check_decimal_mark
from norta_core.files.tables.reading import Reading, naming_the_sheet, read_grids, readings
from norta_core.files.tables.sources import read_bytes
from norta_core.files.tables.xlsx_in import is_workbook
from norta_core.limits import LIBRARY, Limits
from norta_core.spec import LONGEST_NAME


@dataclass(frozen=True, eq=False)
class DataFile:
    """What `read_data` found.

    Attributes
    ----------
    values : ndarray of shape (n, d)
        One row for each observation, with NaN for a missing cell.
    names : tuple of str
        The names of the d columns.
    left_out : mapping of str to str
        The other columns, each with the reason.
    notes : tuple of str
        Everything else that was assumed or skipped.
    text_columns : mapping of str to TextColumn
        Those of the columns left out that hold at most 50 different texts.

    Examples
    --------
    >>> from norta_core.files import read_data
    >>> data = read_data(b"site,cost\\nNorth,1.5\\nSouth,2.5")
    >>> data.names, data.left_out, data.text_columns["site"].levels
    (('cost',), {'site': 'text'}, ('North', 'South'))
    """

    values: Array
    names: tuple[str, ...]
    left_out: Mapping[str, str]
    notes: tuple[str, ...]
    text_columns: Mapping[str, TextColumn] = field(default_factory=dict)


def left_out_note(left_out: Mapping[str, str]) -> str:
    return f"Left out {_reasons(left_out)}." if left_out else ""


def read_data(
    source: Any,
    *,
    columns: Sequence[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    text: bool = False,
    limits: Limits = LIBRARY,
) -> DataFile:
    """Read the columns of numbers of a data set, with one row for each observation.

    Every number in the file is either used or named as something known, such as an index or a
    total. Any other number is refused.

    Parameters
    ----------
    source : path, bytes, open file, data frame, mapping of columns, or array of shape (n, d)
        A file may be CSV, TSV, xlsx, Parquet, or text as R or pandas print it. A `str` is a path.
    columns : sequence of str, optional
        The columns to read, by name. An index or an identifier is read if it is named here.
    sheet : str, optional
        The sheet of a workbook. By default, the first with a table of numbers.
    encoding : str, optional
        The encoding of a text, such as ``"cp1250"``. By default it is found from the file.
    decimal : {".", ","}, optional
        The decimal mark. By default it is found from the file.
    text : bool, default False
        Whether the caller will use the `text_columns`. They may then be named in `columns`, and
        the data need no column of numbers.
    limits : Limits, optional
        The largest file, and the most variables, to accept.

    Returns
    -------
    DataFile
        The `values` and their `names`, the columns `left_out`, and `notes`.

    Raises
    ------
    LimitError
        If the data are past the limits.
    NortaError
        If there is no column of numbers that vary, or a number that is not accounted for.

    Examples
    --------
    >>> from norta_core.files import read_data
    >>> data = read_data(b"id,cost,days\\n1,10,3\\n2,12,5\\nTotal,22,8")
    >>> data.names, data.values.tolist()
    (('cost', 'days'), [[10.0, 3.0], [12.0, 5.0]])
    """
    is_file = isinstance(source, str | os.PathLike | bytes | bytearray)
    if not is_file and not callable(getattr(source, "read", None)):
        return _collected(*frame_columns(source), [], columns, text, limits)
    check_decimal_mark(decimal)
    data = read_bytes(source, limits)
    if is_parquet(data):
        return _collected(*parquet_columns(data, limits), [], columns, text, limits)
    expected = Expected(MAX_COLUMNS if columns else limits.variables, square=False)
    if encoding is None and (clean := clean_csv_columns(data, decimal, expected)):
        del data
        return _collected(*clean, [], columns, text, limits)
    ways = readings(data, expected, sheet=sheet, encoding=encoding, limits=limits)

    def interpret(grid: Grid) -> DataFile:
        with naming_the_sheet(grid.sheet):
            grid.require_numbers()
            notes = list(grid.notes)
            return _collected(*find_columns(grid, decimal, notes), notes, columns, text, limits)

    grid = _first_with_a_table(ways) if is_workbook(data) else ways[0]()
    if text and not grid.is_number.any():  # Such as a survey of yes and no.
        grids = read_grids(data, sheet=grid.sheet, encoding=encoding, limits=limits)
        grid = next((other for other in grids if other.aligned and other.columns.any()), grid)
        return _collected(*columns_of_words(grid), list(grid.notes), columns, text, limits)
    if grid.separator == "  ":
        # Lined-up columns come as close as one space where a value is long.
        with contextlib.suppress(NortaError):
            return interpret(grid)
        single_spaced = (read() for read in ways[1:])
        with contextlib.suppress(NortaError):
            return interpret(next(other for other in single_spaced if other.separator == " "))
    return interpret(grid)


def _first_with_a_table(sheets: list[Reading]) -> Grid:
    def rows_of_numbers(grid: Grid) -> int:
        return len(np.unique(grid.rows[grid.is_number]))

    best = sheets[0]()
    for read in sheets[1:]:
        if rows_of_numbers(best) > 1:
            break
        best = max(best, read(), key=rows_of_numbers)
    return best


def _collected(
    found: list[Column],
    length: int,
    notes: list[str],
    wanted: Sequence[str] | None,
    text: bool,
    limits: Limits,
) -> DataFile:
    _name_distinctly(found, notes)
    if wanted is not None:
        found = _chosen(found, [wanted] if isinstance(wanted, str) else list(map(str, wanted)))
    kept: list[Column] = []
    left_out: dict[str, str] = {}
    text_columns: dict[str, TextColumn] = {}
    for column in found:
        if column.refusal:
            raise NortaError(column.refusal)
        reason = reason_to_leave_out(column, asked_for=wanted is not None)
        if reason is None:
            kept.append(column)
        elif wanted is not None and not (text and column.levels):
            raise NortaError(f"The column {brief(column.name)} cannot be used: {reason}.")
        else:
            left_out[column.name] = reason
        if column.levels and _cells_fit(length * (len(text_columns) + 1), limits):
            codes = read_only(column.spread(length))
            text_columns[column.name] = TextColumn(column.levels, codes, column.ordered, len(kept))
    if not kept and not (text and text_columns):
        why = f": {_reasons(left_out, 5)}" if left_out else ""
        raise NortaError(f"The data have no column of numbers that vary{why}.")
    limits.check_variables(len(kept))
    if not _cells_fit(length * len(kept), limits):
        raise LimitError(
            f"{length * len(kept):,} cells is past the limit of {limits.file_bytes // 2:,}."
        )
    names = tuple(column.name for column in kept)
    values = _side_by_side(kept, length)
    values.flags.writeable = False
    return DataFile(values, names, left_out, tuple(notes), text_columns)


def _side_by_side(columns: list[Column], length: int) -> Array:
    """The (n, d) values. Each column lets go of its own, so that none is held twice for long."""
    values = np.empty((length, len(columns)), order="F")
    for j, column in enumerate(columns):
        is_full = len(column.values) == length
        values[:, j] = column.values if is_full else column.spread(length)
        column.values = np.empty(0)
    return values


def _cells_fit(cells: int, limits: Limits) -> bool:
    """A value and its separator take two bytes, so no full table of text could hold more."""
    return cells <= limits.file_bytes // 2


def _reasons(left_out: Mapping[str, str], most: int = 30) -> str:
    return listed((f"{brief(name)} ({why})" for name, why in left_out.items()), most)


def _name_distinctly(found: list[Column], notes: list[str]) -> None:
    room_for_a_number = 10
    for column in found:
        column.name = column.name[: LONGEST_NAME - room_for_a_number].rstrip()
    taken = {column.name for column in found}
    seen: Counter[str] = Counter()
    renamed = []
    for column in found:
        name = column.name
        seen[name] += 1
        if seen[name] > 1:
            while f"{name} ({seen[name]})" in taken:
                seen[name] += 1
            column.name = f"{name} ({seen[name]})"
            renamed.append(column.name)
    if renamed:
        notes.append(f"Some columns share a name; the later ones are now {quoted(renamed)}.")


def _chosen(found: list[Column], wanted: list[str]) -> list[Column]:
    names = [column.name for column in found]
    chosen = {}
    for name, k in zip(wanted, positions(wanted, names), strict=True):
        if k is None:
            raise NortaError(f"There is no column {brief(name)}, only {quoted(names, 12)}.")
        chosen[k] = found[k]
    return list(chosen.values())
