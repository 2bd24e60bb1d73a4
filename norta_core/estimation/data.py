"""A spec from columns of numbers."""

import math
import time
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from norta_core._support.arguments import brief, one_of
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, smallest_eigenvalue
from norta_core._support.tolerances import SHOWN_EIGENVALUE_TOLERANCE
from norta_core._support.wording import number, plural
from norta_core.errors import LimitError, NortaError
from norta_core.estimation.families import FamilyFit, rank_families
from norta_core.estimation.goodness import Tally, new_levels
from norta_core.marginals import Marginal, marginal
from norta_core.marginals.textbook import describe
from norta_core.matching import MEASURES
from norta_core.repair.completion import complete_matrix
from norta_core.sampling.summary import sample_correlation
from norta_core.spec import Spec, check_measurable

MARGINAL_CHOICES = ("empirical", "fitted")
_MIN_SHARED_ROWS = 3  # Any two points are perfectly correlated.


def estimate_spec(
    values: Array,
    names: Sequence[str],
    measure: str,
    marginals: str = "empirical",
    labels: Mapping[str, Sequence[str]] | None = None,
) -> tuple[Spec, list[str]]:
    """The spec of (n, d) data in which NaN is a missing cell, and notes on what to beware of.

    A column named in `labels` holds positions in its list of labels.
    """
    labels = labels or {}
    one_of(marginals, MARGINAL_CHOICES, "kind of marginals")
    correlation, notes = usable_correlation(values, names, measure)
    variables = []
    for name, column in zip(names, values.T, strict=True):
        variable, note = column_marginal(name, column, measure, marginals, labels.get(name))
        variables.append(variable)
        if note:
            notes.append(note)
    return Spec(variables, correlation, measure, names), notes


def column_marginal(
    name: str, column: Array, measure: str, kind: str, labels: Sequence[str] | None = None
) -> tuple[Marginal, str | None]:
    """A column's marginal of one of the `MARGINAL_CHOICES`, and a note if it needs one.

    A fitted marginal is the best family that has no flaw. With none, it falls back to the data.
    """
    if labels is not None:
        counts = np.bincount(column[~np.isnan(column)].astype(int), minlength=len(labels))
        return marginal("table", labels=labels, probabilities=counts / counts.sum()), None
    if kind == "empirical":
        return empirical(column), None
    fits = usable_fits(column, measure)
    for fit in fits:
        if fit.flaw is None:
            return fit.marginal, fit_note(name, fit, column)
    fallback = f"{brief(name)} keeps the data's own values (an empirical marginal), because"
    if not fits:
        return empirical(column), f"{fallback} no family suits them."
    best = fits[0]
    return empirical(column), f"{fallback} the best family, {describe(best.marginal)}, {best.flaw}."


def fit_note(name: str, fit: FamilyFit, column: Array) -> str | None:
    """What someone who uses this fit for the column should know, if anything."""
    remark = fit.flaw or new_levels(fit.marginal, Tally.of(column[~np.isnan(column)]))
    return f"For {brief(name)}, {describe(fit.marginal)} {remark}." if remark else None


def empirical(column: Array) -> Marginal:
    """Sorted, so that a saved spec does not give away which values shared a row."""
    return marginal("empirical", data=np.sort(column[~np.isnan(column)]))


def usable_fits(column: Array, measure: str, *, continuous: bool = False) -> list[FamilyFit]:
    """The ranked fits, less those with no correlation in this measure."""
    fits = []
    for fit in rank_families(column, continuous=continuous):
        try:
            check_measurable(fit.marginal, measure)
        except NortaError:
            continue
        fits.append(fit)
    return fits


def data_correlation(values: Array, measure: str, seconds: float | None = None) -> Array:
    """(d, d) correlations, each from the rows that have both values; NaN where it is undefined."""
    one_of(measure, MEASURES, "measure")
    deadline = time.monotonic() + (math.inf if seconds is None else seconds)
    columns = np.ascontiguousarray(values.T)
    present = ~np.isnan(columns)
    d = len(columns)
    if measure == "kendall":  # Kendall's tau goes pair by pair in any case.
        batches = [[j] for j in range(d)]
    else:
        batches = _columns_with_the_same_gaps(present)
    correlation = np.full((d, d), np.nan)
    within_and_between = [*((batch, batch) for batch in batches), *combinations(batches, 2)]
    for first, second in within_and_between:
        checkpoint()
        if time.monotonic() > deadline:
            raise LimitError(
                f"The correlations take longer than the limit of {seconds:g} s; use fewer rows or "
                "columns, or spec_from_data in Python."
            )
        both = first if first is second else first + second
        rows = present[first[0]] & present[second[0]]
        if len(both) > 1 and (rows.sum() >= _MIN_SHARED_ROWS or rows.all()):
            found = sample_correlation(columns[both][:, rows].T, measure)
            block = found[: len(first), -len(second) :]
            correlation[np.ix_(first, second)] = block
            correlation[np.ix_(second, first)] = block.T
    np.fill_diagonal(correlation, 1)
    return correlation


def _columns_with_the_same_gaps(present: Array) -> list[list[int]]:
    """Such columns share their rows, so their correlations can be computed together."""
    alike: dict[bytes, list[int]] = {}
    for j, column in enumerate(present):
        alike.setdefault(np.packbits(column).tobytes(), []).append(j)
    return list(alike.values())


def usable_correlation(
    values: Array, names: Sequence[str], measure: str, seconds: float | None = None
) -> tuple[Array, list[str]]:
    """`data_correlation` with its undefined entries completed, and notes on what to beware of."""
    correlation, notes = data_correlation(values, measure, seconds), []
    unknown = np.argwhere(np.triu(np.isnan(correlation)))
    if len(unknown):
        first, second = (brief(names[k]) for k in unknown[0])
        more = f" (and {plural(len(unknown) - 1, 'more pair')})" if len(unknown) > 1 else ""
        cause = f"{first} and {second}{more} vary together in too few rows to have a correlation"
        try:
            correlation = complete_matrix(correlation)
        except NortaError:
            raise NortaError(
                f"{cause}, and no value agrees with the other correlations; leave one column out."
            ) from None
        notes.append(
            f"{cause}, so it was completed with the value that assumes least (maximum determinant)."
        )
    if np.isnan(values).any():
        notes.append(_missing_cells_note(values, correlation))
    return correlation, notes


def _missing_cells_note(values: Array, correlation: Array) -> str:
    missing = int(np.isnan(values).sum())
    verb = "is" if missing == 1 else "are"
    note = (
        f"{missing:,} of {values.size:,} cells {verb} missing, so each correlation uses the rows "
        "that have both values."
    )
    smallest = smallest_eigenvalue(correlation)
    if smallest < -SHOWN_EIGENVALUE_TOLERANCE:
        note += (
            " Coming from different rows, they contradict each other: no variables can have them "
            f"all (the matrix has the negative eigenvalue {number(smallest)})."
        )
    return note
