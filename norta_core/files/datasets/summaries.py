"""The rows of a data set that sum up the others. A label alone never decides: the numbers must."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Indices, Mask
from norta_core.files.datasets.column import distinct_texts
from norta_core.files.names import folded
from norta_core.files.tables.numbers import as_mask
from norta_core.files.tables.vocabulary import STATISTICS, TOTAL

_STATISTIC = f"({'|'.join(STATISTICS.values())})[.:]?"
_MAX_STATISTIC_ROWS = 20  # They close a table.
_GROUP_MEAN = r"(mean|average|avg|mittelwert)[.:]?"
_MAX_GROUP_MEANS = 200
_MAX_GROUP_ROWS = 1_000  # Of a subtotal with no label to say what it is.
_TAIL_ROWS = _MAX_GROUP_ROWS + 1
_MAX_NESTED_TOTALS = 50
_MIN_ROWS_FOR_UNLABELLED = 6  # Fewer rows add up by chance too often.
_MIN_UNLABELLED_SUBTOTAL = 10  # So do small counts.
_FLOAT_ERROR = 1e-9  # Relative.
_UNLABELLED_ROUNDING = 1e-4  # Relative.
_ROUNDED_TOTAL = 0.01  # Relative: how far rounding may carry a total from the sum of its parts.


def summary_labels(words: Any, rows: Indices, length: int) -> dict[int, str]:
    """The rows whose label could be that of a summary. `words` is an Arrow array, one to a row."""
    import pyarrow.compute as pc

    distinct, codes = distinct_texts(words)
    repeats = np.bincount(codes, minlength=len(distinct))

    def matches(pattern: str) -> Mask:
        return as_mask(pc.match_substring_regex(distinct, f"(?i)^(?:{pattern})$"))

    # Each group may have its mean, but "Average" is also a grade.
    is_group_mean = matches(_GROUP_MEAN) & (repeats <= min(_MAX_GROUP_MEANS, length / 3))
    anywhere = matches(TOTAL) | is_group_mean
    # "M", "N" and "Max" also name people and places, but then they seldom close a table alone.
    at_the_end = matches(_STATISTIC) & (repeats == 1)
    found = anywhere[codes] | (at_the_end[codes] & (rows >= length - _MAX_STATISTIC_ROWS))
    labels = map(folded, distinct.take(codes[found]).to_pylist())
    return dict(zip(rows[found].tolist(), labels, strict=True))


def _is_total(label: str) -> bool:
    return bool(re.fullmatch(TOTAL, label))


def summary_rows(values: Array, labels: dict[int, str]) -> dict[int, str]:
    """What each summary among the (n, d) `values` is. `labels` come from `summary_labels`."""
    with np.errstate(all="ignore"):
        statistics = _mostly_borne_out(_labelled_statistics(values, labels), labels)
        totals = _mostly_borne_out(_labelled_totals(values, labels, statistics), labels)
        if not totals:
            totals = _unlabelled_totals(values[: min(statistics, default=len(values))])
    found = dict.fromkeys(totals, "totals, which add up the other rows")
    return found | dict.fromkeys(statistics, "statistics of the other rows")


def _mostly_borne_out(found: list[int], labels: dict[int, str]) -> list[int]:
    """A category that happens to be called "All" adds up now and then by chance."""
    labelled, borne_out = Counter(labels.values()), Counter(labels[row] for row in found)
    return [row for row in found if 2 * borne_out[labels[row]] >= labelled[labels[row]]]


def _labelled_totals(values: Array, labels: dict[int, str], statistics: list[int]) -> list[int]:
    rows = sorted(row for row, label in labels.items() if _is_total(label))
    if not rows:
        return []
    # The labelled rows cut the table into stretches; a total adds up one or more of them.
    parts = np.nan_to_num(values)
    parts[rows + statistics] = 0
    starts = [0, *rows]
    stretches = np.add.reduceat(parts, starts)
    counts = np.maximum(np.diff([*starts, len(values)]), 1)
    whole = stretches.sum(axis=0)
    subtotals = np.zeros_like(whole)
    found = []
    for k, row in enumerate(rows):
        checkpoint()
        above = slice(max(0, k - _MAX_NESTED_TOTALS), k + 1)
        sums = np.vstack([stretches[above][::-1].cumsum(axis=0), stretches[k + 1], whole])
        sums = np.vstack([sums, whole + subtotals])  # A careless sum includes the subtotals.
        terms = np.concatenate([counts[above][::-1].cumsum(), [counts[k + 1], *[len(values)] * 2]])
        unit = _last_place(values[row])
        rounding = np.minimum(unit * terms[:, None] / 2, _ROUNDED_TOTAL * np.abs(values[row]))
        if _agrees(values[row], sums, rounding, share=0.5):
            found.append(row)
            subtotals += np.nan_to_num(values[row])
        else:  # It is an observation, which later totals include.
            stretches[k + 1] += np.nan_to_num(values[row])
            whole = whole + np.nan_to_num(values[row])
    return found


def _labelled_statistics(values: Array, labels: dict[int, str]) -> list[int]:
    """Rows that hold a statistic of the group above them, or of all the observations."""
    is_observation = np.ones(len(values), bool)
    is_observation[list(labels)] = False
    found = []
    for row in sorted(row for row, label in labels.items() if not _is_total(label)):
        checkpoint()
        above = np.flatnonzero(is_observation[:row])
        gaps = np.flatnonzero(np.diff(above) > 1)
        group = above[gaps[-1] + 1 :] if len(gaps) else above
        samples = [group]
        if row >= len(values) - _MAX_STATISTIC_ROWS:
            samples.append(np.flatnonzero(is_observation))
        if any(_is_statistic(values[row], labels[row], values[rows]) for rows in samples):
            found.append(row)
        else:
            is_observation[row] = True  # Such as a person named Max.
    return found


def _is_statistic(row: Array, label: str, others: Array) -> bool:
    name = next(
        (name for name, pattern in STATISTICS.items() if re.fullmatch(f"({pattern})[.:]?", label)),
        None,
    )
    if name is None or len(others) < 2:
        return False
    results = np.array(list(_computed(name, np.ma.masked_invalid(others))))
    if name in ("min", "max", "count"):
        return _agrees(row, results, rounding=0, share=1)
    # A row of means may hold a sum or a weighted mean too, but a short label needs every column.
    return _agrees(row, results, _last_place(row) / 2, share=0.5 if len(label) > 2 else 1)


def _computed(name: str, columns: np.ma.MaskedArray) -> Iterator[Array]:
    if name in ("std", "var"):  # Of a sample, and of a population.
        results = [getattr(columns, name)(axis=0, ddof=ddof) for ddof in (1, 0)]
    else:
        results = [getattr(np.ma, name)(columns, axis=0)]
    for result in results:
        yield np.ma.filled(result.astype(float), np.nan)


def _agrees(row: Array, candidates: Array, rounding: Any, share: float) -> bool:
    """Whether some candidate equals the row in at least this share of the row's numbers."""
    given = ~np.isnan(row)
    equal = np.abs(candidates - row) <= rounding + _FLOAT_ERROR * np.abs(row)
    enough = equal.sum(axis=1) >= share * given.sum()
    return bool(np.any(enough & (equal & (row != 0)).any(axis=1)))


def _last_place(row: Array) -> Array:
    """The value of each number's last decimal place: 0.01 for 3.25."""
    scales = 10.0 ** np.arange(13)[:, None]
    is_whole = np.round(row * scales) / scales == row
    return np.max(is_whole / scales, axis=0)


def may_end_in_a_total(columns: Iterable[Array]) -> bool:
    """A quick test of long columns, which is true wherever a total without a label is found."""
    condensed = [
        np.append(np.nansum(column[:-_TAIL_ROWS]), column[-_TAIL_ROWS:]) for column in columns
    ]
    values = np.column_stack(condensed)
    last = np.nan_to_num(values[-1])
    sums = np.nan_to_num(values[-2::-1]).cumsum(axis=0)[1:]
    sums = np.vstack([sums, sums[-1] / 2])
    adds_up = np.isclose(sums, last, rtol=_UNLABELLED_ROUNDING, atol=0) | np.isnan(values[-1])
    return bool(np.abs(last).max() > 1 and adds_up.all(axis=1).any())


def _unlabelled_totals(values: Array) -> list[int]:
    """Totals that no label announces: the last row, or subtotals all the way from the first row."""
    last = len(values) - 1
    if len(values) < _MIN_ROWS_FOR_UNLABELLED or np.sum(~np.isnan(values[last])) < 2:
        return []
    if np.nanmax(np.abs(values[last])) <= 1:
        return []
    columns = np.flatnonzero(~np.isnan(values[last]))
    row = values[last, columns]
    sums = np.array([np.nansum(values[:last, column]) for column in columns])
    if np.allclose(sums, row, rtol=_UNLABELLED_ROUNDING, atol=0):
        return [last]
    # Subtotals count each row a second time.
    if np.allclose(sums, 2 * row, rtol=_UNLABELLED_ROUNDING, atol=0):
        subtotals = _subtotals(values[:last])
        return [*subtotals, last] if subtotals else []
    return _subtotals(values)


def _subtotals(values: Array) -> list[int]:
    """The rows that close each group, if the whole table is groups that end in their sums."""
    found = []
    end = len(values) - 1
    while end > 0:
        checkpoint()
        group = np.nan_to_num(values[max(0, end - _MAX_GROUP_ROWS) : end])
        row = np.nan_to_num(values[end])
        sums = group[::-1].cumsum(axis=0)[1:]  # Of the last two rows, the last three, and so on.
        sizes = 2 + np.flatnonzero(np.isclose(sums, row, rtol=_FLOAT_ERROR, atol=0).all(axis=1))
        if not len(sizes) or np.abs(row).max() < _MIN_UNLABELLED_SUBTOTAL:
            return []
        found.append(end)
        end -= sizes[-1] + 1
    return found[::-1] if end < 0 else []
