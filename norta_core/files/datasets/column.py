"""One column of a data set, and why it may not be a variable."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from norta_core._support.matrices import Array, Indices
from norta_core.files.names import tidy
from norta_core.files.tables.grid import DATE

ROW_NUMBERS = "row numbers"
DATES = "dates or times"
MAX_LEVELS = 50

_TRUTH_VALUES = {"true": 1.0, "false": 0.0, "none": np.nan}
_DATE = re.compile(
    r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}([ T].*)?|\d{4}-\d\d|\d\d?:\d\d.*|\d\d? \w{3,9} \d{4}"
    rf"|\w{{3,9}} \d\d?, \d{{4}}|{re.escape(DATE)}"
)
_DATE_NAME = re.compile(r"(?<![a-z])(date|datum|fecha|timestamp|datetime)(?![a-z])", re.IGNORECASE)
# Names that say so by themselves: "id", "order_id", "PassengerId", and what pandas and R invent.
_IDENTIFIER_NAME = re.compile(
    r"(?i:(.*[\W_])?id|id[\W_].*|row[\W_]?names?)|.*[a-z](Id|ID)|Unnamed: 0(\.\d+)?|\.\.\.1|_N_"
)
# Names that a count or a price index could have too, so the values must bear them out.
_POSITION_NAME = re.compile(r"index|idx|level_0|row|rowid|key", re.IGNORECASE)
_COUNTER_NAME = re.compile(
    r"(#|№|n[or°º]?|num|number|obs|observation|(row|case|record|item|serial|sample|subject|patient"
    r"|participant|respondent|trial|run|iteration|s\.?|sr\.?)[ _]?(no|nr|num|number|#)?)\.?",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class TextColumn:
    """A column of a data set that holds a few different texts.

    Attributes
    ----------
    levels : tuple of str
        The texts, in the order of an ordered categorical, or else as they first occur.
    codes : ndarray of shape (n,)
        Each row's position in `levels`, with NaN for a missing cell.
    ordered : bool
        Whether the source gave the order.
    position : int
        How many of the data set's columns of numbers stand before it.
    """

    levels: tuple[str, ...]
    codes: Array
    ordered: bool = False
    position: int = 0


@dataclass
class Column:
    """The numbers in some of a data set's rows, or why there are none.

    For a column of a few texts, `values` are positions in `levels`.
    """

    name: str
    values: Array = field(default_factory=lambda: np.empty(0))
    rows: Indices | slice = field(default_factory=lambda: slice(None))
    fault: str | None = None
    levels: tuple[str, ...] = ()
    ordered: bool = False
    is_index: bool = False  # The file gives it as the labels of the rows.
    refusal: str | None = None  # Why the file cannot be read with this column in it.

    def spread(self, length: int) -> Array:
        """A value for every row, with NaN where there is none."""
        values = np.full(length, np.nan)
        values[self.rows] = self.values
        return values


def distinct_texts(texts: Any) -> tuple[Any, Indices]:
    """The different texts of an Arrow array, in order of appearance, and the position of each."""
    import pyarrow as pa

    encoded = texts.dictionary_encode()
    if isinstance(encoded, pa.ChunkedArray):
        encoded = encoded.combine_chunks()
    return encoded.dictionary, encoded.indices.to_numpy()


def column_of_words(name: str, words: Any, rows: Indices) -> Column:
    """What an Arrow array of texts, none of them missing, amounts to."""
    distinct, positions = distinct_texts(words)
    if _DATE.fullmatch(distinct[0].as_py()[:100]):
        return Column(name, fault=DATES)
    if len(distinct) > MAX_LEVELS:
        return Column(name, fault="text")
    texts = [tidy(text) for text in distinct.to_pylist()]
    if all(text.lower() in _TRUTH_VALUES for text in texts):
        truth = np.array([_TRUTH_VALUES[text.lower()] for text in texts])
        return Column(name, truth[positions], rows)
    levels = tuple(dict.fromkeys(texts))
    codes = np.array([levels.index(text) for text in texts], float)
    return Column(name, codes[positions], rows, "text", levels)


def reason_to_leave_out(column: Column, *, asked_for: bool) -> str | None:
    """Row numbers and identifiers are left out unless they are `asked_for` by name."""
    if column.fault:
        return column.fault
    values = column.values
    if np.isnan(values).any():
        values = values[~np.isnan(values)]
    if not len(values):
        return "empty"
    low, high = values.min(), values.max()
    if np.isinf(low) or np.isinf(high):
        return "holds an infinite value"
    if low == high:
        return "constant"
    if _are_dates(column.name, values, low, high):
        return DATES
    if asked_for:
        return None
    if column.is_index:
        return "the labels of the rows" if np.any(values % 1) else ROW_NUMBERS
    return _as_identifier(column.name, values)


def _are_dates(name: str, values: Array, low: float, high: float) -> bool:
    # Spreadsheets count days from 1900, and programs count seconds or milliseconds from 1970.
    if _DATE_NAME.search(name) and (20_000 < low < high < 70_000 or 3e8 < low < high < 5e12):
        return True
    if not (1900_00_00 < low < high < 2200_00_00 and len(values) > 5):  # Such as 20240131.
        return False
    month, day = np.divmod(values % 10_000, 100)
    return bool(np.isin(month, range(1, 13)).all() and np.isin(day, range(1, 32)).all())


def _as_identifier(name: str, values: Array) -> str | None:
    patterns = _IDENTIFIER_NAME, _POSITION_NAME, _COUNTER_NAME
    is_identifier, is_position, is_counter = (pattern.fullmatch(name) for pattern in patterns)
    if not (is_identifier or is_position or is_counter) or np.any((values % 1 != 0) | (values < 0)):
        return None
    if is_identifier:
        return ROW_NUMBERS if name.startswith("Unnamed") else "an identifier"
    distinct = np.unique(values)
    if len(distinct) < len(values) or len(values) < 3:
        return None
    is_a_count = distinct[0] <= 1 and distinct[-1] - distinct[0] == len(values) - 1
    # After rows are filtered, their numbers have gaps but still start low.
    is_filtered = distinct[0] < len(values) and (is_position or np.array_equal(values, distinct))
    return ROW_NUMBERS if is_a_count or (is_filtered and (is_position or len(values) > 9)) else None
