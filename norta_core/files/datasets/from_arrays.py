"""The columns of a data frame, an array or a Parquet file, whose types are already known."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from norta_core._support.arguments import brief
from norta_core.errors import NortaError
from norta_core.files.datasets.column import DATES, MAX_LEVELS, ROW_NUMBERS, Column, column_of_words
from norta_core.files.names import tidy
from norta_core.files.tables.grid import MAX_COLUMNS
from norta_core.files.tables.numbers import COMMA_OR_GROUP, MISSING, TEXT, read_cells
from norta_core.limits import Limits


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1\x15")


def frame_columns(source: Any) -> tuple[list[Column], int]:
    """The columns of anything that pandas takes as a data frame, and the number of rows."""
    frame = _as_frame(source)
    columns = [
        _series_column(tidy(str(label)) or f"x{k}", series)
        for k, (label, series) in enumerate(frame.items(), 1)
    ]
    return columns, len(frame)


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


def _series_column(name: str, series: Any) -> Column:
    import pandas as pd
    import pyarrow as pa

    rows, given = np.flatnonzero(series.notna()), series.dropna()
    is_categorical = isinstance(series.dtype, pd.CategoricalDtype)
    objects = given.astype(object) if is_categorical else given
    kind = pd.api.types.infer_dtype(objects)
    if kind.startswith(("date", "time", "period")):
        return Column(name, fault=DATES)
    if kind in ("boolean", "floating") or objects.dtype.kind in "iuf":
        return Column(name, objects.to_numpy(dtype=float), rows)
    # Numbers may be held as text, or as objects of any kind.
    texts = pa.array([str(item).strip().encode(errors="replace") for item in objects], pa.string())
    forms, values = read_cells(texts)
    if not np.isin(forms, (TEXT, COMMA_OR_GROUP)).any():
        return Column(name, values, rows)
    if is_categorical and series.dtype.ordered and len(series.dtype.categories) <= MAX_LEVELS:
        levels = tuple(tidy(str(level)) for level in series.dtype.categories)
        return Column(name, given.cat.codes.to_numpy(float), rows, "text", levels, ordered=True)
    # A frame has its own mark for a missing value, so "None" in it is a level like any other.
    is_blank = (forms == MISSING) & np.array([not text for text in texts.to_pylist()])
    return column_of_words(name, texts.filter(~is_blank), rows[~is_blank])


def parquet_columns(data: bytes, limits: Limits) -> tuple[list[Column], int]:
    """The columns of a Parquet file, and the number of rows."""
    import pyarrow as pa

    try:
        file = _opened(data, limits)
        return list(_parquet_columns(file, limits)), file.metadata.num_rows
    except NortaError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError, AttributeError):
        raise NortaError("The file is damaged, or is not a table in Parquet format.") from None


def _opened(data: bytes, limits: Limits) -> Any:
    """Texts are read as codes: one long text in every row would unpack without bound."""
    import pyarrow as pa
    from pyarrow import parquet

    file = parquet.ParquetFile(pa.BufferReader(data))
    about, fields = file.metadata, list(file.schema_arrow)
    groups = (about.row_group(k) for k in range(about.num_row_groups))
    limits.check_bytes(sum(group.total_byte_size for group in groups), "Unpacked, the file")
    numeric = sum(_is_numeric(field.type) for field in fields)
    limits.check_bytes(8 * about.num_rows * numeric, "Unpacked, the file")
    if len(fields) > MAX_COLUMNS or len({field.name for field in fields}) < len(fields):
        raise ValueError
    texts = [field.name for field in fields if _is_text(field.type)]
    return parquet.ParquetFile(pa.BufferReader(data), read_dictionary=texts)


def _parquet_columns(file: Any, limits: Limits) -> Iterator[Column]:
    import pyarrow as pa

    schema, length = file.schema_arrow, file.metadata.num_rows
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    texts_fit = 8 * length * len(schema) <= limits.file_bytes
    for k, field in enumerate(schema, 1):
        name = tidy(field.name) or f"x{k}"
        if field.name.startswith("__index_level_"):
            column = Column(name, fault=ROW_NUMBERS)
        elif _is_numeric(field.type):
            values = file.read([field.name])[field.name].cast(pa.float64(), safe=False)
            column = Column(name, values.to_numpy(), is_index=field.name in index)
        elif pa.types.is_temporal(field.type):
            column = Column(name, fault=DATES)
        elif pa.types.is_dictionary(field.type) and texts_fit and field.name not in index:
            column = _coded_column(name, file.read([field.name])[field.name].to_pandas())
        else:
            column = Column(name, fault="text")
        if len(column.values) not in (0, length) and isinstance(column.rows, slice):
            raise ValueError
        yield column


def _coded_column(name: str, series: Any) -> Column:
    levels = series.dtype.categories
    if len(levels) > MAX_LEVELS:
        return Column(name, fault="text")
    given = series.dropna()
    return Column(
        name,
        given.cat.codes.to_numpy(float),
        np.flatnonzero(series.notna()),
        "text",
        tuple(tidy(str(level)) for level in levels),
        series.dtype.ordered,
    )


def _is_numeric(kind: Any) -> bool:
    from pyarrow import types

    tests = types.is_integer, types.is_floating, types.is_boolean, types.is_decimal
    return any(test(kind) for test in tests)


def _is_text(kind: Any) -> bool:
    from pyarrow import types

    return types.is_string(kind) or types.is_large_string(kind)
