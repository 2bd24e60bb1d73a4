"""Blocks of rows as CSV, Parquet or a workbook's sheets, with integers and labels kept as such."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np

from norta_core._support.arguments import brief, one_of
from norta_core._support.atomic import replacing
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core.errors import NortaError
from norta_core.files.tables.csv_out import csv_line, guarded
from norta_core.files.tables.xlsx_out import WorkbookWriter, numbers_xml, row_xml, sheets_for
from norta_core.marginals import Marginal

FORMATS = ("csv", "parquet", "xlsx")
Target: TypeAlias = str | os.PathLike[str] | IO[bytes]

_ROW_GROUP_VALUES = 2**21
_VALUES_AT_ONCE = 200_000  # Turned into text together, which takes about 20 times their memory.


@dataclass(frozen=True)
class Column:
    """A column's name, and the marginal that says how its values are written, if it has one."""

    name: str
    variable: Marginal | None = None

    @property
    def labels(self) -> tuple[str, ...]:
        return (self.variable and self.variable.labels) or ()


def format_of(target: Target, format: str | None) -> str:
    """`format` if given, or else a path's suffix, or else CSV."""
    if format is not None:
        return one_of(format, FORMATS, "format")
    suffix = Path(target).suffix.lower() if isinstance(target, str | os.PathLike) else ""
    if suffix and suffix[1:] not in FORMATS:
        raise NortaError(f"Samples go to .csv, .parquet or .xlsx, not {brief(suffix)}.")
    return suffix[1:] or "csv"


def opened(target: Target) -> AbstractContextManager[IO[bytes]]:
    """A file as it is, or a path as a file that appears only when it is whole."""
    return replacing(target) if isinstance(target, str | os.PathLike) else nullcontext(target)


def write_csv(file: IO[bytes], columns: Sequence[Column], blocks: Iterable[Array]) -> None:
    header = f"{csv_line(column.name for column in columns)}\n"
    is_ascii = header.isascii() and all(map(str.isascii, (x for c in columns for x in c.labels)))
    # Standard output goes to other programs, which would take Excel's mark for part of a name.
    is_standard_output = file is getattr(sys.stdout, "buffer", None)
    file.write(header.encode("utf-8" if is_ascii or is_standard_output else "utf-8-sig"))
    for block in _in_pieces(blocks):
        file.write(_csv_lines(block, columns))


def write_parquet(file: IO[bytes], columns: Sequence[Column], blocks: Iterable[Array]) -> None:
    import pyarrow as pa
    from pyarrow import parquet

    schema = _arrow_table(np.empty((0, len(columns))), columns).schema
    repeating = [column.name for column in columns if column.variable and column.variable.discrete]
    with parquet.ParquetWriter(file, schema, use_dictionary=repeating) as writer:
        group, values = [], 0
        for block in blocks:
            group.append(_arrow_table(block, columns))
            values += block.size
            if values >= _ROW_GROUP_VALUES:
                writer.write_table(pa.concat_tables(group))
                group, values = [], 0
        if group:
            writer.write_table(pa.concat_tables(group))


def write_sheets(
    book: WorkbookWriter, columns: Sequence[Column], blocks: Iterable[Array], n: int
) -> None:
    """The n rows, on the sheet Samples and as many more as they need."""
    pieces, left_over = _in_pieces(blocks), np.empty((0, len(columns)))

    def xml(count: int) -> Iterator[bytes]:
        nonlocal left_over
        while count:
            piece = left_over if len(left_over) else next(pieces)
            piece, left_over = np.split(piece, [count])
            count -= len(piece)
            yield _rows_xml(piece, columns)

    for title, count in sheets_for("Samples", n):
        book.sheet(title, [column.name for column in columns], count, xml(count))


def _in_pieces(blocks: Iterable[Array]) -> Iterator[Array]:
    for block in blocks:
        rows = 1 + _VALUES_AT_ONCE // block.shape[1]
        for start in range(0, len(block), rows):
            checkpoint()
            yield block[start : start + rows]


def _arrow_array(values: Array, column: Column, labels: Sequence[str]) -> Any:
    """With `labels` standing for the column's own, and null for NaN."""
    import pyarrow as pa

    if column.variable and labels:
        positions = column.variable.label_positions(values).astype(np.int32)
        return pa.DictionaryArray.from_arrays(positions, labels, ordered=True)
    if column.variable and column.variable.integer_valued:
        return pa.array(values.astype(np.int64))
    return pa.array(values, from_pandas=column.variable is None)


def _arrow_table(block: Array, columns: Sequence[Column], *, for_csv: bool = False) -> Any:
    import pyarrow as pa

    arrays = []
    for values, column in zip(block.T, columns, strict=True):
        labels = [guarded(label) if for_csv else label for label in column.labels]
        arrays.append(_arrow_array(values, column, labels))
    return pa.table(arrays, names=[column.name for column in columns])


def _csv_lines(block: Array, columns: Sequence[Column]) -> bytes:
    """Arrow prints the shortest digits that read back as the same float."""
    import pyarrow as pa
    from pyarrow import csv

    lines, table = pa.BufferOutputStream(), _arrow_table(block, columns, for_csv=True)
    csv.write_csv(table, lines, csv.WriteOptions(include_header=False))
    return lines.getvalue().to_pybytes()


def _rows_xml(block: Array, columns: Sequence[Column]) -> bytes:
    import pyarrow as pa
    from pyarrow import compute

    if not any(column.labels for column in columns) and not np.isnan(block).any():
        return numbers_xml(_csv_lines(block, columns))
    cells = []
    for values, column in zip(block.T, columns, strict=True):
        texts = _arrow_array(values, column, list(map(_text_cell, column.labels))).cast(pa.string())
        if not column.labels:
            texts = compute.binary_join_element_wise("<c><v>", texts, "</v></c>", "")
        cells.append(texts.fill_null("<c/>"))
    rows = compute.binary_join_element_wise("<row>", *cells, "</row>", "")
    return "".join(rows.to_pylist()).encode()


def _text_cell(text: str) -> str:
    return row_xml([text]).decode().removeprefix("<row>").removesuffix("</row>")
