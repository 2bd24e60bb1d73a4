"""Data sets read from files and frames, and the specs they give."""

import io
import os
import re
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from norta_core._support.arguments import brief
from norta_core._support.matrices import Array, read_only
from norta_core.errors import LimitError, NortaError, NortaWarning
from norta_core.estimation.data import estimate_spec
from norta_core.files.columns import Column, counts_rows, find_columns
from norta_core.files.names import listed, positions, tidy
from norta_core.files.tables.grid import MOST_COLUMNS, Expected, Grid
from norta_core.files.tables.numbers import COMMA_OR_GROUP, TEXT, read_cells
from norta_core.files.tables.reading import read_table
from norta_core.files.tables.sources import read_bytes
from norta_core.limits import LIBRARY, Limits
from norta_core.spec import LONGEST_NAME, Spec

_DATE_NAME = re.compile(r"(?<![a-z])(date|datum|fecha|timestamp|datetime)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class DataFile:
    """What `read_data` found."""

    values: Array  # (n, d), with NaN for a missing cell.
    names: tuple[str, ...]
    left_out: Mapping[str, str]  # The columns that cannot be used, each with the reason.
    notes: tuple[str, ...]  # Everything else that was assumed or skipped.


def spec_from_data(
    source: Any, measure: str = "spearman", *, marginals: str = "empirical", **options: Any
) -> Spec:
    """A spec with the marginals and the correlations of a data set.

    `marginals` is ``empirical``, or ``fitted`` for each column's best family. `source` and
    `options` are those of `read_data`. One `NortaWarning` lists whatever was left out or assumed.

    >>> spec_from_data({"a": [1, 2, 3, 4], "b": [1, 3, 2, 4]}).correlation[0].round(9).tolist()
    [1.0, 0.8]
    """
    data = read_data(source, **options)
    spec, notes = estimate_spec(data.values, data.names, measure, marginals)
    if remarks := " ".join([left_out_note(data.left_out), *data.notes, *notes]).strip():
        warnings.warn(remarks, NortaWarning, stacklevel=2)
    return spec


def left_out_note(left_out: Mapping[str, str]) -> str:
    return f"Left out {_reasons(left_out)}." if left_out else ""


def read_data(
    source: Any,
    *,
    columns: Sequence[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    limits: Limits = LIBRARY,
) -> DataFile:
    """The numeric columns of a data set, with one row for each observation.

    `source` is CSV, TSV, spaced text, xlsx or Parquet (a path, bytes or an open file), or a data
    frame, a mapping of columns or an (n, d) array. `columns` picks some by name. `sheet`,
    `encoding` and `decimal` (``.`` or ``,``) are found from the file unless given.
    """

    def interpret(grid: Grid, notes: list[str]) -> DataFile:
        return _collected(*find_columns(grid, decimal, notes), notes, columns, limits)

    if isinstance(source, str | os.PathLike | bytes | bytearray | io.IOBase) or (
        callable(getattr(source, "read", None))
    ):
        data = read_bytes(source, limits)
        if not data.startswith(b"PAR1\x15"):
            options = {"sheet": sheet, "encoding": encoding, "decimal": decimal}
            expected = Expected(MOST_COLUMNS if columns else limits.variables, square=False)
            return read_table(data, interpret, expected=expected, limits=limits, **options)
        found, rows = _parquet_columns(data, limits)
    else:
        frame = _as_frame(source)
        found, rows = list(_frame_columns(frame)), len(frame)
    return _collected(found, rows, [], columns, limits)


def _collected(
    found: list[Column], rows: int, notes: list[str], wanted: Sequence[str] | None, limits: Limits
) -> DataFile:
    _name_distinctly(found, notes)
    if wanted is not None:
        found = _chosen(found, [wanted] if isinstance(wanted, str) else list(map(str, wanted)))
    faults = {column.name: column.fault or _fault(column) for column in found}
    left_out = {name: fault for name, fault in faults.items() if fault}
    kept = [column for column in found if not faults[column.name]]
    if not kept:
        why = f": {_reasons(left_out, 5)}" if left_out else ""
        raise NortaError(f"The data have no column of numbers that vary{why}.")
    limits.check_variables(len(kept))
    _check_cells(rows * len(kept), limits)
    values = np.full((rows, len(kept)), np.nan, order="F")
    for j, column in enumerate(kept):
        values[column.rows, j] = column.values
    names = tuple(column.name for column in kept)
    return DataFile(read_only(values), names, left_out, tuple(notes))


def _check_cells(cells: int, limits: Limits) -> None:
    """A value and its separator take two bytes, so no full table of text could hold more."""
    if cells > limits.file_bytes // 2:
        raise LimitError(f"{cells:,} cells is past the limit of {limits.file_bytes // 2:,}.")


def _reasons(left_out: Mapping[str, str], most: int = 30) -> str:
    reasons = [f"{brief(name)} ({why})" for name, why in list(left_out.items())[:most]]
    return ", ".join(reasons) + (f" and {len(left_out) - most:,} more" * (len(left_out) > most))


def _name_distinctly(found: list[Column], notes: list[str]) -> None:
    for column in found:
        column.name = column.name[: LONGEST_NAME - 10].rstrip()
    taken, seen, renamed = {column.name for column in found}, Counter[str](), []
    for column in found:
        name = column.name
        seen[name] += 1
        if seen[name] > 1:
            while f"{name} ({seen[name]})" in taken:
                seen[name] += 1
            column.name = f"{name} ({seen[name]})"
            renamed.append(column.name)
    if renamed:
        notes.append(f"Some columns share a name; the later ones are now {listed(renamed)}.")


def _chosen(found: list[Column], wanted: list[str]) -> list[Column]:
    names, chosen = [column.name for column in found], {}
    for name, k in zip(wanted, positions(wanted, names), strict=True):
        if k is None:
            raise NortaError(f"There is no column {brief(name)}, only {listed(names, 12)}.")
        if fault := found[k].fault or _fault(found[k]):
            raise NortaError(f"The column {brief(name)} cannot be used: {fault}.")
        chosen[k] = found[k]
    return list(chosen.values())


def _fault(column: Column) -> str | None:
    values = column.values[~np.isnan(column.values)]
    if not len(values):
        return "empty"
    if np.isinf(values).any():
        return "holds an infinite value"
    low, high = values.min(), values.max()
    if low == high:
        return "constant"
    if re.fullmatch(r"Unnamed: \d+", column.name) and counts_rows(values):
        return "row numbers"
    # Spreadsheets count days from 1900, and programs count seconds from 1970.
    if _DATE_NAME.search(column.name) and (20_000 < low < high < 70_000 or 3e8 < low < high < 5e12):
        return "dates or times"
    if 1900_00_00 < low < high < 2200_00_00 and len(values) > 5:  # Such as 20240131.
        month, day = np.divmod(values % 10_000, 100)
        if np.isin(month, range(1, 13)).all() and np.isin(day, range(1, 32)).all():
            return "dates or times"
    return None


def _as_frame(source: Any) -> Any:
    import pandas as pd

    if isinstance(source, pd.DataFrame):
        return source
    try:
        if hasattr(source, "to_pandas"):
            return source.to_pandas()
        if source is None or np.isscalar(source):
            raise TypeError
        frame = pd.DataFrame(source)
    except (TypeError, ValueError):
        raise NortaError(
            f"Expected a file, a data frame or an (n, d) array, not {brief(source)}."
        ) from None
    if isinstance(frame.columns, pd.RangeIndex):
        frame.columns = [f"x{k + 1}" for k in frame.columns]
    return frame


def _frame_columns(frame: Any) -> Iterator[Column]:
    import pandas as pd
    import pyarrow as pa

    for k, (label, series) in enumerate(frame.items(), 1):
        name, given = tidy(str(label)) or f"x{k}", series.dropna()
        if isinstance(series.dtype, pd.CategoricalDtype):
            series, given = series.astype(object), given.astype(object)
        kind = pd.api.types.infer_dtype(given)
        if kind.startswith(("date", "time", "period")):
            yield Column(name, fault="dates or times")
        elif kind in ("boolean", "floating") or series.dtype.kind in "iuf":
            rows = np.flatnonzero(series.notna())
            yield Column(name, given.to_numpy(dtype=float), rows)
        else:  # Numbers may be held as text, or as objects of any kind.
            texts = [str(value).strip().encode(errors="replace") for value in given]
            forms, values = read_cells(pa.array(texts, pa.string()))
            fault = "text" if np.isin(forms, (TEXT, COMMA_OR_GROUP)).any() else None
            yield Column(name, values, np.flatnonzero(series.notna()), fault)


def _parquet_columns(data: bytes, limits: Limits) -> tuple[list[Column], int]:
    """Only columns of numbers are unpacked, since only their size is known beforehand."""
    import pyarrow as pa
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        about, fields = file.metadata, list(file.schema_arrow)
        groups = (about.row_group(k) for k in range(about.num_row_groups))
        limits.check_bytes(sum(group.total_byte_size for group in groups), "Unpacked, the file")
        tests = pa.types.is_integer, pa.types.is_floating, pa.types.is_boolean, pa.types.is_decimal
        numeric = [field.name for field in fields if any(test(field.type) for test in tests)]
        limits.check_bytes(8 * about.num_rows * len(numeric), "Unpacked, the file")
        if len(fields) > MOST_COLUMNS or len({field.name for field in fields}) < len(fields):
            raise ValueError
        table = file.read(numeric)
        found = []
        for k, field in enumerate(fields, 1):
            column = Column(tidy(field.name) or f"x{k}")
            if field.name in numeric:
                column.values = table[field.name].cast(pa.float64(), safe=False).to_numpy()
            else:
                column.fault = "dates or times" if pa.types.is_temporal(field.type) else "text"
            if field.name.startswith("__index_level_"):
                column.fault = "row numbers"
            found.append(column)
    except NortaError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError):
        raise NortaError("The file is damaged, or is not a table in Parquet format.") from None
    return found, table.num_rows
