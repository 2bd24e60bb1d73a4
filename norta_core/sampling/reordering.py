"""Giving correlations to samples that a person already has, by reordering each column."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from norta_core._support.arguments import Seed, brief, generator, one_of
from norta_core._support.matrices import Array, Indices, Mask, checked_matrix, smallest_eigenvalue
from norta_core._support.wording import listed, number
from norta_core.errors import AccuracyWarning, NortaError
from norta_core.matching import MEASURES
from norta_core.repair import repair_matrix
from norta_core.sampling.matched import NO_CLOSER_ORDER, allowed_miss, miss_sentence
from norta_core.sampling.rearranging.normal_start import normal_start
from norta_core.sampling.rearranging.search import rearrange
from norta_core.sampling.summary import sample_correlation

_VALID_EIGENVALUE = -1e-9


@dataclass(frozen=True, eq=False)
class Reordered:
    """Reordered samples, their correlations before and after, and what `reorder` would warn of."""

    samples: Any
    before: Array
    after: Array
    notes: tuple[str, ...]


def reorder(
    samples: Any,
    correlation: ArrayLike,
    measure: str = "spearman",
    fixed: Iterable[int | str] | int | str | None = None,
    seed: Seed = None,
) -> Any:
    """Reorder the values within each column until the rows have the given correlations.

    Every column keeps exactly its values, and they move as little as possible. The rows that
    result are not independent of each other: right for a risk model, wrong for a power study.

    Parameters
    ----------
    samples : (n, d) array_like or pandas.DataFrame
        Finite numbers, in at least two rows. A frame may also hold ordered categoricals.
    correlation : (d, d) array_like
        The target. A frame labelled with the columns' names is read by label.
    measure : {"spearman", "pearson", "rank_cdf", "kendall"}
        The kind of correlation that the target is in.
    fixed : column or list of columns, optional
        Columns that stay in place, by position from 0, by name, or as a mask of d booleans.
    seed : int, numpy.random.Generator or numpy.random.SeedSequence, optional
        Decides among equal values. The same seed gives the same rows.

    Returns
    -------
    numpy.ndarray or pandas.DataFrame
        A reordered copy, of the same kind and with the same types as `samples`.

    Raises
    ------
    NortaError
        If a value is missing or no number, or the matrix or `fixed` does not fit the columns.

    Warns
    -----
    AccuracyWarning
        With the size of the miss, if the closest order found misses by more than 0.001
        (0.002 under 1,000 rows).

    References
    ----------
    The first step is that of R. L. Iman and W. J. Conover (1982), who stop after it.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy import stats
    >>> costs = np.random.default_rng(1).lognormal(size=(1000, 2))
    >>> rows = reorder(costs, [[1, 0.6], [0.6, 1]], fixed=0, seed=1)
    >>> print(stats.spearmanr(rows).statistic.round(5), (rows[:, 0] == costs[:, 0]).all())
    0.6 True
    """
    result = reorder_quietly(samples, correlation, measure, fixed, seed)
    for note in result.notes:
        warnings.warn(note, AccuracyWarning, stacklevel=2)
    return result.samples


def reorder_quietly(
    samples: Any,
    correlation: ArrayLike,
    measure: str = "spearman",
    fixed: Iterable[int | str] | int | str | None = None,
    seed: Seed = None,
    names: Sequence[str] | None = None,
) -> Reordered:
    """`reorder` for callers that show the notes themselves. `names` name an array's columns."""
    measure, rng = one_of(measure, MEASURES, "measure"), generator(seed)
    columns, labels = _columns_of(samples, names)
    names = [str(label) for label in labels]
    target = checked_matrix(_by_label(correlation, labels), names)
    held = _fixed_mask(fixed, labels)
    before = np.nan_to_num(sample_correlation(columns.T, measure))
    causes = _obstacles(columns, target, before, held, names)
    aim = target
    if smallest_eigenvalue(target) < _VALID_EIGENVALUE:
        aim = repair_matrix(target).matrix
        causes.append("No rows can have this matrix, so they aim at the nearest valid one.")

    order = np.array([_order_with_random_ties(column, rng) for column in columns])
    sorted_values = np.take_along_axis(columns, order, axis=1)
    start = normal_start(sorted_values, order, before, aim, measure, held, rng)
    rows = rearrange(sorted_values, start, aim, measure, fixed=held)
    sources = rows.place(order)  # For each new row and column, the old row that its value is from.

    miss = miss_sentence(rows.correlation, target, names, columns.shape[1])
    notes = (" ".join([miss, *(causes or [NO_CLOSER_ORDER])]),) if miss else ()
    return Reordered(_taken(samples, sources), before, rows.correlation, notes)


def _is_frame(table: object) -> bool:
    return hasattr(table, "iloc") and hasattr(table, "columns")


def _columns_of(samples: Any, names: Sequence[str] | None) -> tuple[Array, list[Any]]:
    """The samples as a (d, n) array of floats, and each column's label."""
    if _is_frame(samples):
        labels = list(samples.columns)
        columns = np.array([_numbers_of(label, column) for label, column in samples.items()])
    else:
        try:
            given = np.asarray(samples)
        except ValueError:
            raise NortaError("The samples must be in rows of equal length.") from None
        if given.dtype.kind not in "fiub":
            raise NortaError("The samples must hold only numbers.")
        columns = np.ascontiguousarray(given.T, dtype=float)
        labels = list(names or (f"column {i + 1}" for i in range(len(columns))))
    if columns.ndim != 2 or columns.shape[1] < 2:
        raise NortaError(
            "The samples must be a table of at least two rows, with one column a variable, "
            f"not of shape {columns.T.shape}."
        )
    not_finite = np.argwhere(~np.isfinite(columns))
    if len(not_finite):
        column, row = not_finite[0]
        raise NortaError(
            f"Row {row + 1} of {labels[column]} is missing or infinite; fill it in or drop the row."
        )
    return columns, labels


def _numbers_of(label: object, column: Any) -> Array:
    if getattr(column.dtype, "ordered", False):
        return np.where(column.cat.codes < 0, np.nan, column.cat.codes)
    if column.dtype.kind not in "fiub":
        raise NortaError(f"{label} must hold numbers, or be an ordered categorical.")
    return column.to_numpy(dtype=float, na_value=np.nan)


def _by_label(correlation: Any, labels: list[Any]) -> Any:
    if _is_frame(correlation) and set(correlation.columns) == set(correlation.index) == set(labels):
        return correlation.loc[labels, labels]
    return correlation


def _fixed_mask(fixed: Any, labels: list[Any]) -> Mask:
    mask = np.zeros(len(labels), dtype=bool)
    if fixed is None:
        return mask
    columns = [fixed] if isinstance(fixed, str) or not isinstance(fixed, Iterable) else list(fixed)
    if any(isinstance(column, bool | np.bool_) for column in columns):
        if np.asarray(columns).dtype != bool or len(columns) != len(labels):
            raise NortaError(f"As a mask, fixed needs a boolean for each of {len(labels)} columns.")
        return np.array(columns)
    for column in columns:
        if isinstance(column, int | np.integer) and column not in labels:
            if not -len(labels) <= column < len(labels):
                raise NortaError(f"There is no column {column}: they are 0 to {len(labels) - 1}.")
            mask[column] = True
        elif column in labels:
            mask[labels.index(column)] = True
        else:
            known = listed(map(str, labels))
            raise NortaError(f"There is no column {brief(column)} to fix; there are {known}.")
    return mask


def _obstacles(
    columns: Array, target: Array, before: Array, held: Mask, names: Sequence[str]
) -> list[str]:
    """Sentences on the parts of the target that no order can change."""
    notes = []
    off = np.abs(before - target) > allowed_miss(columns.shape[1])
    constant = (columns == columns[:, :1]).all(axis=1) & off.any(axis=1)
    for i in np.flatnonzero(constant).tolist():
        notes.append(f"{names[i]} has only one value, so it has no correlation with anything.")
    both_held = np.argwhere(off & np.outer(held, held))
    if len(both_held):
        i, j = both_held[0]
        notes.append(
            f"{names[i]} and {names[j]} are both fixed, so theirs stays {number(before[i, j])}."
        )
    return notes


def _order_with_random_ties(column: Array, rng: np.random.Generator) -> Indices:
    shuffled = rng.permutation(len(column))
    return shuffled[np.argsort(column[shuffled], kind="stable")]


def _taken(samples: Any, sources: Indices) -> Any:
    if not _is_frame(samples):
        return np.take_along_axis(np.asarray(samples), sources.T, axis=0)
    frame = samples.copy()
    for i, rows in enumerate(sources):
        frame.isetitem(i, samples.iloc[rows, i].array)
    return frame
