"""A spec from columns of numbers."""

import math
import time
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from norta_core._support.arguments import brief, one_of
from norta_core._support.matrices import Array, smallest_eigenvalue
from norta_core.errors import LimitError, NortaError
from norta_core.estimation.families import FamilyFit, rank_families
from norta_core.marginals import Marginal, marginal
from norta_core.matching import MEASURES
from norta_core.repair.completion import complete_matrix
from norta_core.sampling.summary import sample_correlation
from norta_core.spec import Spec, check_measurable

MARGINAL_CHOICES = ("empirical", "fitted")
_FEWEST_ROWS = 3  # Any two points are perfectly correlated.


def estimate_spec(
    values: Array, names: Sequence[str], measure: str, marginals: str = "empirical"
) -> tuple[Spec, list[str]]:
    """The spec of (n, d) data in which NaN is a missing cell, and notes on what to beware of."""
    one_of(marginals, MARGINAL_CHOICES, "kind of marginals")
    correlation, notes = usable_correlation(values, names, measure)
    variables = []
    for name, column in zip(names, values.T, strict=True):
        fitted = marginals == "fitted"
        variable, note = best_marginal(name, column, measure) if fitted else (empirical(column), "")
        variables.append(variable)
        notes += [note] if note else []
    return Spec(variables, correlation, measure, names), notes


def best_marginal(name: str, column: Array, measure: str) -> tuple[Marginal, str]:
    """The column's best family, or else its empirical marginal; and a caveat, if there is one."""
    fits = usable_fits(column, measure)
    if not fits:
        return empirical(column), f"No family suits {brief(name)}, so its marginal is empirical."
    caveat = (
        f"The best family for {brief(name)}, {fits[0].marginal.family}, fits poorly: its "
        f"cumulative probabilities are off by up to {fits[0].distance:.2f}."
    )
    return fits[0].marginal, caveat if fits_poorly(fits[0], column) else ""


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


def fits_poorly(fit: FamilyFit, column: Array) -> bool:
    """Whether the gap is both visible and past Kolmogorov's 1% critical value."""
    return bool(fit.distance > max(0.05, 1.63 / np.sqrt(np.isfinite(column).sum())))


def data_correlation(values: Array, measure: str, seconds: float | None = None) -> Array:
    """(d, d) correlations, each from the rows that have both values; NaN where it is undefined."""
    one_of(measure, MEASURES, "measure")
    deadline = time.monotonic() + (math.inf if seconds is None else seconds)
    present = ~np.isnan(values)
    # Columns with the same gaps share their rows, and so are done together.
    alike: dict[bytes, list[int]] = {}
    for j, column in enumerate(present.T):
        alike.setdefault(np.packbits(column).tobytes(), []).append(j)
    # Kendall's tau goes pair by pair in any case.
    groups = [[j] for j in range(values.shape[1])] if measure == "kendall" else [*alike.values()]
    columns, gaps = np.ascontiguousarray(values.T), np.ascontiguousarray(present.T)
    correlation = np.full((len(columns),) * 2, np.nan)

    def fill(first: list[int], second: list[int]) -> None:
        both = first if first is second else first + second
        rows = gaps[first[0]] & gaps[second[0]]
        if len(both) > 1 and (rows.sum() >= _FEWEST_ROWS or rows.all()):
            found = sample_correlation(columns[both][:, rows].T, measure)
            block = found[: len(first), -len(second) :]
            correlation[np.ix_(first, second)], correlation[np.ix_(second, first)] = block, block.T

    for first, second in [*zip(groups, groups, strict=True), *combinations(groups, 2)]:
        if time.monotonic() > deadline:
            raise LimitError(
                f"The correlations take longer than the limit of {seconds:g} s; use fewer rows or "
                "columns, or spec_from_data in Python."
            )
        fill(first, second)
    np.fill_diagonal(correlation, 1)
    return correlation


def usable_correlation(
    values: Array, names: Sequence[str], measure: str, seconds: float | None = None
) -> tuple[Array, list[str]]:
    """`data_correlation` with its undefined entries completed, and notes on what to beware of."""
    correlation, notes = data_correlation(values, measure, seconds), []
    unknown = np.argwhere(np.triu(np.isnan(correlation)))
    if len(unknown):
        first, second = (brief(names[k]) for k in unknown[0])
        more = f" (and {len(unknown) - 1:,} more pairs)" if len(unknown) > 1 else ""
        cause = f"{first} and {second}{more} vary together in too few rows to have a correlation"
        try:
            correlation = complete_matrix(correlation)
        except NortaError:
            raise NortaError(f"{cause}, and none fits the others; leave one out.") from None
        notes.append(f"{cause}, so it was completed by maximum determinant.")
    if missing := int(np.isnan(values).sum()):
        least = smallest_eigenvalue(correlation)
        outcome = (
            f"here it is not (an eigenvalue is {least:.3g})" if least < -1e-9 else "here it is"
        )
        notes.append(
            f"{missing:,} of {values.size:,} cells {'is' if missing == 1 else 'are'} missing, so "
            "each correlation uses the rows that have both values. Pairs that rest on different "
            f"rows can contradict each other, so such a matrix need not be valid; {outcome}."
        )
    return correlation, notes
