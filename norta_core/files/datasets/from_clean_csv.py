"""Large CSV files with nothing to explain, read by Arrow at its own speed.

The opening lines go through the careful reader. If they are a header and rows and nothing else,
Arrow reads the whole file with the types found there. On the first sign of anything irregular this
module gives up, so that the careful reader gives the same result or explains.
"""

import codecs
from typing import Any

import numpy as np

from norta_core._support.interruption import checkpoint
from norta_core.errors import NortaError
from norta_core.files.datasets.column import Column, column_of_words, distinct_texts
from norta_core.files.datasets.from_grid import find_columns
from norta_core.files.datasets.summaries import may_end_in_a_total, summary_labels
from norta_core.files.prints import as_table
from norta_core.files.tables import numbers
from norta_core.files.tables.delimited import likely_separators, read_delimited
from norta_core.files.tables.grid import Expected, Grid
from norta_core.files.tables.numbers import as_mask

SMALLEST_FILE = 200_000  # Bytes. Below this, the careful reader takes no time either.
_OPENING_LINES = 100
_BLOCK_BYTES = 2**20
_SURELY_TEXT = r"^[A-Za-z].{4}|^\d+[-/:]\d"  # A long word, or a date.
_NULLS = sorted(
    {spelled(word) for word in numbers.MISSING_WORDS for spelled in (str, str.upper, str.title)}
    | {"NaN", "NaT", "-"}
)


class _IrregularError(Exception):
    """The file needs the careful reader."""


def clean_csv_columns(
    data: bytes, decimal: str | None, expected: Expected
) -> tuple[list[Column], int] | None:
    """The columns and the number of rows, or None if the file is small or not clean."""
    import pyarrow as pa

    if len(data) < SMALLEST_FILE or b"\0" in data:
        return None
    try:
        grid, columns = _opening(data, decimal, expected)
        mark = _decimal_mark(grid, decimal)
        return _read(data, grid, columns, mark)
    except (_IrregularError, NortaError, UnicodeError, pa.ArrowInvalid):
        return None


def _opening(data: bytes, decimal: str | None, expected: Expected) -> tuple[Grid, list[Column]]:
    end = 0
    for _ in range(_OPENING_LINES):
        end = data.find(b"\n", end) + 1
        if not end:
            raise _IrregularError
    text = data[:end].removeprefix(codecs.BOM_UTF8).decode()
    if as_table(text)[0] != text:
        raise _IrregularError
    grid = read_delimited(text, likely_separators(text)[0], expected)
    if not grid.aligned:
        raise _IrregularError
    grid.require_numbers()
    notes: list[str] = []
    columns, length = find_columns(grid, decimal, notes)
    if notes or length != _OPENING_LINES - 1 or set(grid.widths) != {len(columns)}:
        raise _IrregularError
    return grid, columns


def _decimal_mark(grid: Grid, decimal: str | None) -> str:
    marks = {decimal} if decimal else grid.decimal_marks
    if not marks and grid.separator == ",":
        return "."
    if len(marks) != 1 or grid.separator in marks:
        raise _IrregularError
    return next(iter(marks))


def _read(data: bytes, grid: Grid, columns: list[Column], mark: str) -> tuple[list[Column], int]:
    import pyarrow as pa
    from pyarrow import csv

    has_words = np.bincount(
        grid.columns[(grid.forms == numbers.TEXT) & (grid.rows > 0)], minlength=len(columns)
    )
    types = {str(j): pa.string() if words else pa.float64() for j, words in enumerate(has_words)}
    reader = csv.open_csv(
        pa.BufferReader(data),
        csv.ReadOptions(
            column_names=list(types), skip_rows=1, use_threads=False, block_size=_BLOCK_BYTES
        ),
        csv.ParseOptions(delimiter=grid.separator),
        csv.ConvertOptions(column_types=types, null_values=_NULLS, decimal_point=mark),
        memory_pool=pa.system_memory_pool(),  # Arrow's own pool keeps what it has once taken.
    )
    length = _count_lines(data) - 1
    numeric, textual = np.flatnonzero(has_words == 0).tolist(), np.flatnonzero(has_words).tolist()
    if not numeric or length * len(columns) > len(data):  # Or many lines are empty.
        raise _IrregularError
    values = {j: np.empty(length) for j in numeric}
    texts: dict[int, list[Any]] = {j: [] for j in textual}
    done = 0
    for batch in reader:
        checkpoint(done / length)
        if done + batch.num_rows > length:
            raise _IrregularError
        block = np.array([batch[j].to_numpy(zero_copy_only=False) for j in numeric])
        for j, part in zip(numeric, block, strict=True):
            values[j][done : done + batch.num_rows] = part
        # A row without any number may be a remark, and Arrow takes "inf" for a number.
        if np.isinf(block).any() or np.isnan(block).all(axis=0).any():
            raise _IrregularError
        for j in textual:
            texts[j].append(batch[j])
        done += batch.num_rows
    if done != length or may_end_in_a_total(values.values()):
        raise _IrregularError

    for j in numeric:
        columns[j] = Column(columns[j].name, values[j], is_index=columns[j].is_index)
    for j in textual:
        columns[j] = _text_column(columns[j].name, pa.chunked_array(texts.pop(j)))
    return columns, length


def _count_lines(data: bytes) -> int:
    """Without the empty ones at the end."""
    ending = data[-1000:]
    return data.count(b"\n", 0, len(data) - len(ending) + len(ending.rstrip(b"\r\n"))) + 1


def _text_column(name: str, texts: Any) -> Column:
    """Only the different texts are looked at, since most columns repeat a few."""
    import pyarrow as pa
    import pyarrow.compute as pc

    distinct, codes = distinct_texts(texts)
    distinct = pc.utf8_trim_whitespace(distinct)
    is_doubtful = ~as_mask(pc.match_substring_regex(distinct, _SURELY_TEXT))
    doubtful = distinct.filter(is_doubtful)
    forms, _ = numbers.read_cells(doubtful)
    errors = pc.match_substring_regex(doubtful, f"(?i)^(?:{numbers.ERROR_VALUE})$")
    if np.any(forms < numbers.MISSING) or as_mask(errors).any():
        raise _IrregularError
    is_word = ~is_doubtful
    is_word[is_doubtful] = (forms == numbers.TEXT) | as_mask(
        pc.equal(pc.utf8_lower(doubtful), "none")
    )
    rows = np.flatnonzero(is_word[codes])
    new_codes = (np.cumsum(is_word, dtype=np.int32) - 1)[codes[rows]]
    words = pa.DictionaryArray.from_arrays(new_codes, distinct.filter(is_word))
    if summary_labels(words, rows, len(texts)):
        raise _IrregularError
    return column_of_words(name, words, rows)
