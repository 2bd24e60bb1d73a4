"""The spec of a data set, with its columns of text as ordered labels where they have an order."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from norta_core._support.arguments import brief
from norta_core._support.matrices import Array
from norta_core.errors import NortaError, NortaWarning
from norta_core.estimation.data import estimate_spec
from norta_core.files.data import DataFile, left_out_note, read_data
from norta_core.files.datasets.column import TextColumn
from norta_core.files.names import folded, positions, quoted
from norta_core.spec import Spec

# Of two texts, these are the lower. Which is lower only decides the signs of their correlations.
_LOWER_WORDS = {
    *("no", "n", "false", "off", "absent", "fail", "failed", "failure", "negative"),
    *("low", "small", "bad", "nein", "non", "nee"),
}
_NO_ORDER = "text with no order given"


def spec_from_data(
    source: Any,
    measure: str = "spearman",
    *,
    marginals: str = "empirical",
    labels: bool | Mapping[str, Sequence[str]] = False,
    **options: Any,
) -> Spec:
    """A spec with the marginals and the correlations of a data set.

    Parameters
    ----------
    source : path, bytes, open file, data frame, mapping of columns, or array of shape (n, d)
        The data, with one row for each observation. See `read_data`.
    measure : {"spearman", "pearson", "rank_cdf", "kendall"}, default "spearman"
        The kind of correlation. Each pair uses the rows that have both of its values.
    marginals : {"empirical", "fitted"}, default "empirical"
        The data's own values in their own proportions, or each column's best-fitting family. A
        column that no family fits fairly keeps its own values, with a warning.
    labels : bool or mapping, default False
        With True, columns of two texts (such as yes and no) and ordered categoricals become
        variables with labels. A mapping such as ``{"size": ["S", "M", "L"]}`` does the same, and
        also gives the order of other columns of text, lowest first. No order is ever invented.
    **options
        `columns`, `sheet`, `encoding`, `decimal` and `limits`, as for `read_data`.

    Returns
    -------
    Spec

    Warns
    -----
    NortaWarning
        One warning, which lists whatever was left out or assumed.

    Raises
    ------
    NortaError
        If the data cannot be read or have no usable column, or an order does not fit its column.

    Examples
    --------
    >>> spec_from_data({"a": [1, 2, 3, 4], "b": [1, 3, 2, 4]}).correlation[0].round(9).tolist()
    [1.0, 0.8]
    >>> data = {"cost": [1, 2, 3, 4], "late": ["no", "no", "yes", "no"]}
    >>> spec_from_data(data, labels=True).marginals[1].labels
    ('no', 'yes')
    """
    if not isinstance(labels, bool | Mapping):
        raise NortaError(
            "labels must be True, False, or orders such as {'size': ['S', 'M', 'L']}, not "
            f"{brief(labels)}."
        )
    data = read_data(source, text=labels is not False, **options)
    if labels is False:
        table = DataTable(data.values, data.names, {}, data.left_out, data.notes)
    else:
        table = with_labels(data, {} if labels is True else labels)
        _check_wanted(table, options.get("columns"))
    spec, notes = estimate_spec(table.values, table.names, measure, marginals, table.labels)
    if remarks := " ".join([left_out_note(table.left_out), *table.notes, *notes]).strip():
        warnings.warn(remarks, NortaWarning, stacklevel=2)
    return spec


@dataclass(frozen=True, eq=False)
class DataTable:
    """The columns that become variables. A labelled column holds each row's place in its order."""

    values: Array
    names: tuple[str, ...]
    labels: Mapping[str, tuple[str, ...]]  # By the column's name, lowest first.
    left_out: Mapping[str, str]
    notes: tuple[str, ...]


def with_labels(data: DataFile, orders: Mapping[str, Sequence[str]]) -> DataTable:
    """The columns of numbers, and between them those of text that have an order."""
    orders = _by_column(orders, list(data.text_columns))
    names, columns = list(data.names), list(data.values.T)
    labels: dict[str, tuple[str, ...]] = {}
    left_out, notes = dict(data.left_out), list(data.notes)
    for name, column in data.text_columns.items():
        if len(distinct_levels(column)) < 2:
            left_out[name] = "constant"
            continue
        order = tuple(orders[name]) if name in orders else own_order(column)
        if order is None:
            left_out[name] = _NO_ORDER
            continue
        if name not in orders and not column.ordered and folded(order[0]) not in _LOWER_WORDS:
            notes.append(
                f"In {brief(name)}, {brief(order[0])} counts as 0 and {brief(order[1])} as 1."
            )
        place = column.position + len(labels)
        names.insert(place, name)
        columns.insert(place, _codes_in_order(name, column, order))
        labels[name] = order
        del left_out[name]
    if not names:
        raise NortaError(f"The data have no column that can be used. {left_out_note(left_out)}")
    values = np.array(columns).T if labels else data.values
    return DataTable(values, tuple(names), labels, left_out, tuple(notes))


def distinct_levels(column: TextColumn) -> list[str]:
    """The texts that occur, with "Yes" and "yes" as one unless the source keeps them apart."""
    present = np.unique(column.codes[~np.isnan(column.codes)]).astype(int)
    levels = [column.levels[k] for k in present]
    if column.ordered:
        return levels
    first_spellings: dict[str, str] = {}
    for level in levels:
        first_spellings.setdefault(folded(level), level)
    return list(first_spellings.values())


def own_order(column: TextColumn) -> tuple[str, ...] | None:
    """The order that a column has without being given one, if any."""
    if column.ordered:
        return column.levels
    levels = distinct_levels(column)
    if len(levels) != 2:
        return None
    return tuple(sorted(levels, key=lambda text: (folded(text) not in _LOWER_WORDS, folded(text))))


def _by_column(orders: Mapping[str, Sequence[str]], names: list[str]) -> dict[str, Sequence[str]]:
    found: dict[str, Sequence[str]] = {}
    for (name, order), k in zip(
        orders.items(), positions(list(map(str, orders)), names), strict=True
    ):
        if k is None:
            has = f"those are {quoted(names)}" if names else "there is none"
            raise NortaError(f"{brief(name)} is not a column of a few different texts; {has}.")
        if isinstance(order, str | set | Mapping) or not isinstance(order, Iterable):
            raise NortaError(f"The order of {brief(name)} must be a list, from lowest to highest.")
        found[names[k]] = [str(label) for label in order]
    return found


def _codes_in_order(name: str, column: TextColumn, order: Sequence[str]) -> Array:
    present = ~np.isnan(column.codes)
    own_codes = column.codes[present].astype(int)
    places = positions(column.levels, order)
    missing = [column.levels[k] for k in np.unique(own_codes) if places[k] is None]
    if missing:
        raise NortaError(f"The order of {brief(name)} leaves out {quoted(missing)}.")
    codes = np.full(len(column.codes), np.nan)
    codes[present] = np.array(places, dtype=float)[own_codes]
    return codes


def _check_wanted(table: DataTable, wanted: object) -> None:
    """A column that was asked for by name is never just left out."""
    if wanted is not None and table.left_out:
        name, reason = next(iter(table.left_out.items()))
        raise NortaError(f"The column {brief(name)} cannot be used: {reason}.")
