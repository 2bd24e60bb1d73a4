"""Samples out: CSV, Parquet and xlsx, and the Python that draws them again."""

import os
import pprint
import secrets
import sys
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import IO, Any

import numpy as np

from norta_core._support.arguments import Seed, brief, one_of, whole_number
from norta_core._support.atomic import replacing
from norta_core._support.matrices import Array, upper
from norta_core.errors import NortaError
from norta_core.files.tables.csv_out import csv_bytes, csv_line
from norta_core.files.tables.xlsx_out import (
    SPEC_SHEET,
    WorkbookWriter,
    numbers_xml,
    row_xml,
    sheets_for,
)
from norta_core.limits import DOWNLOAD_VALUES, check_workbook_size
from norta_core.model import Model
from norta_core.sampling.summary import sample_correlation
from norta_core.spec import Spec
from norta_core.spec_format import to_json
from norta_core.workspace import Workspace

FORMATS = ("csv", "parquet", "xlsx")
SPEC_FILE = "norta-spec.json"

_ROW_GROUP_VALUES = 2**21
_CELL_CHARACTERS = 30_000  # Excel holds 32,767.
_LONGEST_SNIPPET = 2_500


def write_samples(
    target: str | os.PathLike[str] | IO[bytes],
    model: Model,
    n: int,
    *,
    seed: Seed = None,
    design: str = "random",
    format: str | None = None,
    workspace: Workspace | None = None,
) -> None:
    """Write the rows of ``model.sample(n, seed, design)`` without holding them all.

    `target` is a path, which appears only when it is whole, or a binary file. `format` is ``csv``,
    ``parquet`` or ``xlsx``: by default the path's suffix, and ``csv`` for a file. A workbook also
    records how the rows were made; give the `workspace` for it to hold the saved choices too.
    """
    path = target if isinstance(target, str | os.PathLike) else None
    if format is None:
        format = (Path(path).suffix[1:].lower() if path is not None else "") or "csv"
        if format not in FORMATS:
            raise NortaError(f"Samples go to .csv, .parquet or .xlsx, not {brief('.' + format)}.")
    one_of(format, FORMATS, "format")
    n = whole_number(n, "The number of rows")
    if format == "xlsx":
        check_workbook_size(n, model.spec.d)
    if seed is None and format == "xlsx":
        seed = secrets.randbits(48)  # So that the workbook can say how to draw its rows again.
    blocks = model.blocks(n, seed, design)
    opened: Any = nullcontext(target) if path is None else replacing(path)
    with opened as file:
        if format == "csv":
            _write_csv_header(file, model.spec.names)
            for block in blocks:
                file.write(_csv(block, model.spec))
        elif format == "parquet":
            _write_parquet(file, blocks, model.spec)
        else:
            book = WorkbookWriter(file)
            with book.archive:
                first = _write_sample_sheets(book, blocks, n, model.spec)
                _write_record(book, model, first, n, seed, design)
                _write_spec(book, workspace or Workspace(model.spec))
                book.finish()


def python_snippet(workspace: Workspace, n: int, seed: int, design: str = "random") -> str:
    """Python that draws these very samples. A long spec is read from the file `SPEC_FILE`."""
    spec, text = workspace.spec, ""
    values = spec.d**2 + sum(np.size(v) for m in spec.marginals for v in m.params.values())
    if values < _LONGEST_SNIPPET / 4:
        text = pprint.pformat(workspace.to_dict(), width=96, compact=True, sort_dicts=False)
    if 0 < len(text) <= _LONGEST_SNIPPET:
        name, opening = "Workspace", f"Workspace.from_dict(\n{textwrap.indent(text, '    ')}\n)"
    else:
        name, opening = "load_workspace", f"load_workspace({SPEC_FILE!r})"
    return (
        f"from norta_core import {name}\n\nworkspace = {opening}\n"
        f"samples = workspace.fit().sample({int(n)}, seed={int(seed)}, design={design!r})\n"
    )


def _arrow(block: Array, spec: Spec) -> Any:
    import pyarrow as pa

    columns = [
        column.astype(np.int64) if variable.integer_valued else column
        for column, variable in zip(block.T, spec.marginals, strict=True)
    ]
    return pa.table(columns, names=list(spec.names))


def _write_csv_header(file: IO[bytes], names: Iterable[str]) -> None:
    """Standard output goes to other programs, which would take Excel's mark for part of a name."""
    header = f"{csv_line(names)}\n"
    is_standard_output = file is getattr(sys.stdout, "buffer", None)
    file.write(header.encode() if is_standard_output else csv_bytes(header))


def _csv(block: Array, spec: Spec) -> bytes:
    """Arrow prints the shortest digits that read back as the same float."""
    import pyarrow as pa
    from pyarrow import csv

    lines = pa.BufferOutputStream()
    csv.write_csv(_arrow(block, spec), lines, csv.WriteOptions(include_header=False))
    return lines.getvalue().to_pybytes()


def _write_parquet(file: IO[bytes], blocks: Iterable[Array], spec: Spec) -> None:
    import pyarrow as pa
    from pyarrow import parquet

    schema = _arrow(np.empty((0, spec.d)), spec).schema
    repeating = [name for name, m in zip(spec.names, spec.marginals, strict=True) if m.discrete]
    with parquet.ParquetWriter(file, schema, use_dictionary=repeating) as writer:
        group, values = [], 0
        for block in blocks:
            group.append(_arrow(block, spec))
            values += block.size
            if values >= _ROW_GROUP_VALUES:
                writer.write_table(pa.concat_tables(group))
                group, values = [], 0
        if group:
            writer.write_table(pa.concat_tables(group))


def _write_sample_sheets(
    book: WorkbookWriter, blocks: Iterator[Array], n: int, spec: Spec
) -> Array:
    """Returns the first rows: as many as the sampled correlations can afford."""
    # Kendall's tau sorts the rows once for each pair.
    cost = spec.d**2 if spec.measure == "kendall" else spec.d
    first = np.empty((min(n, max(DOWNLOAD_VALUES // cost, 500)), spec.d))
    rest, done = first[:0], 0

    def rows(count: int) -> Iterator[bytes]:
        nonlocal rest, done
        while count:
            block = rest if len(rest) else next(blocks)
            block, rest = np.split(block, [min(count, 1 + 200_000 // spec.d)])
            kept = first[done : done + len(block)]
            kept[:] = block[: len(kept)]
            done, count = done + len(block), count - len(block)
            yield numbers_xml(_csv(block, spec))

    for title, count in sheets_for("Samples", n):
        book.sheet(title, spec.names, count, rows(count))
    return first


def _write_record(
    book: WorkbookWriter, model: Model, first: Array, n: int, seed: Seed, design: str
) -> None:
    spec = model.spec
    about = {
        "Method": model.description,
        # As text, since Excel keeps only 15 digits of a number.
        "Seed": str(seed) if isinstance(seed, int | np.integer) else "from a generator",
        "Design": design,
        "Rows": n,
        "Sheets of samples": len(book.titles),
        "Measure": spec.measure,
        "Largest |achieved − target|": model.worst_error,
        "Rows behind “Sampled”": len(first),
    }
    book.table("About", ["Item", "Value"], about.items(), len(about))
    variables = zip(spec.names, map(repr, spec.marginals), strict=True)
    book.table("Variables", ["Name", "Marginal"], variables, spec.d)
    names = ([spec.names[k] for k in side] for side in np.triu_indices(spec.d, 1))
    matrices = spec.correlation, model.achieved, sample_correlation(first, spec.measure)
    book.table(
        "Correlations",
        ["Variable", "With", "Target", "Achieved", "Sampled"],
        zip(*names, *(upper(matrix).tolist() for matrix in matrices), strict=True),
        spec.d * (spec.d - 1) // 2,
    )


def _write_spec(book: WorkbookWriter, workspace: Workspace) -> None:
    """The spec file, a line to a cell, if a spec file can hold these marginals."""
    if any(variable.family is None for variable in workspace.spec.marginals):
        return
    cells = []
    for line in to_json(workspace.to_dict()).split("\n")[:-1]:
        start = 0
        while len(line) - start > _CELL_CHARACTERS:
            end = line.rindex(", ", start, start + _CELL_CHARACTERS) + 1
            cells.append(line[start:end])
            start = end
        cells.append(line[start:])
    book.sheet(SPEC_SHEET, [], len(cells), (row_xml([cell]) for cell in cells), 120)
