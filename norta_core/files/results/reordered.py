"""A data file and a matrix file, as `reorder` needs them, and the reordered rows as a file."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from norta_core._support.arguments import Seed, brief
from norta_core._support.matrices import Array
from norta_core._support.wording import listed, plural
from norta_core.errors import NortaError
from norta_core.files.data import DataFile
from norta_core.files.matrix import MatrixFile
from norta_core.files.names import positions
from norta_core.files.results import columns as writing
from norta_core.files.tables.xlsx_out import WorkbookWriter
from norta_core.limits import check_workbook_size
from norta_core.sampling.reordering import Reordered, reorder_quietly


def reorder_data(
    data: DataFile, matrix: MatrixFile, measure: str, fixed: Sequence[str], seed: Seed
) -> Reordered:
    """`samples` has every column of `data`; those that the matrix does not name stay in place."""
    matched = _matched_columns(data, matrix)
    held = _positions(fixed, data, "to fix")
    result = reorder_quietly(
        data.values[:, matched],
        matrix.values,
        measure,
        [column in held for column in matched],
        seed,
        [data.names[column] for column in matched],
    )
    samples, notes = data.values.copy(), result.notes
    samples[:, matched] = result.samples
    others = [name for column, name in enumerate(data.names) if column not in matched]
    if others:
        notes = (f"Not in the matrix, and so left in place: {listed(others)}.", *notes)
    return replace(result, samples=samples, notes=notes)


def _matched_columns(data: DataFile, matrix: MatrixFile) -> list[int]:
    """The data's column for each of the matrix's rows."""
    if matrix.names is not None:
        return _positions(matrix.names, data, "for the matrix")
    if len(matrix.values) != len(data.names):
        raise NortaError(
            f"The matrix has {plural(len(matrix.values), 'row')} and no labels, but the data have "
            f"{plural(len(data.names), 'column')} of numbers. Label the matrix with their names."
        )
    return list(range(len(data.names)))


def _positions(labels: Sequence[str], data: DataFile, purpose: str) -> list[int]:
    found = []
    for label, position in zip(labels, positions(labels, data.names), strict=True):
        if position is None:
            left_out = list(data.left_out)
            (unusable,) = positions([label], left_out)
            if unusable is not None:
                reason = data.left_out[left_out[unusable]]
                raise NortaError(f"The column {brief(label)} cannot be used ({reason}).")
            raise NortaError(
                f"The data have no column of numbers {brief(label)} {purpose}; "
                f"they have {listed(data.names)}."
            )
        found.append(position)
    return found


def write_rows(
    target: writing.Target, rows: Array, names: Sequence[str], format: str | None = None
) -> None:
    """Plain numbers (n, d) as CSV, Parquet or xlsx, with an empty cell for NaN."""
    format, columns = writing.format_of(target, format), list(map(writing.Column, names))
    if format == "xlsx":
        check_workbook_size(*np.shape(rows))
    with writing.opened(target) as file:
        if format == "csv":
            writing.write_csv(file, columns, [rows])
        elif format == "parquet":
            writing.write_parquet(file, columns, [rows])
        else:
            book = WorkbookWriter(file)
            with book.archive:
                writing.write_sheets(book, columns, [rows], len(rows))
                book.finish()
