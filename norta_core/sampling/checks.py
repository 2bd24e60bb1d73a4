"""A sample beside what was requested: each marginal's figures, and the correlations."""

import math
from dataclasses import dataclass

import numpy as np

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.limits import DOWNLOAD_VALUES
from norta_core.marginals import Marginal
from norta_core.sampling.summary import sample_correlation, spikes_of
from norta_core.spec import Spec

_MAX_ROWS = 200_000
_MAX_VALUES = 2_500_000
_LEAST_KENDALL_ROWS = 500
_MAX_SHARES = 6  # A variable with more values than these is described by its percentiles.
_NOTABLE_TAIL_CHANGE = 0.03
_LEAST_ROWS_FOR_TAILS = 5000  # With fewer, noise alone moves P99 by that much.
_PERCENTILES = (10, 50, 90)


def checked_rows(n: int, d: int) -> int:
    """How many of n rows are held in memory for charts and checks."""
    return min(n, _MAX_ROWS, _MAX_VALUES // d)


@dataclass(frozen=True)
class MarginalCheck:
    """One figure of a marginal. A share is from 0 to 1; a mean that does not exist is NaN."""

    figure: str
    requested: float
    sampled: float
    is_share: bool = False

    def texts(self) -> tuple[str, str]:
        """The requested and the sampled figure, as people read them."""
        if self.is_share:
            return f"{number(100 * self.requested)}%", f"{number(100 * self.sampled)}%"
        return number(self.requested, 4), number(self.sampled, 4)


def marginal_checks(column: Array, variable: Marginal) -> list[MarginalCheck]:
    """Shares for labels and a few values; otherwise the mean, percentiles and any spike's share."""
    checkpoint()
    if variable.labels and variable.label_values:
        return [
            _share(label, value, column, variable)
            for label, value in zip(variable.labels, variable.label_values, strict=True)
        ]
    with np.errstate(over="ignore"):
        mean = variable.mean()
        checks = [
            MarginalCheck("Mean", mean if math.isfinite(mean) else math.nan, float(column.mean()))
        ]
    if variable.is_constant:
        return checks
    atoms = variable.atoms
    if variable.discrete and len(atoms.values) <= _MAX_SHARES:
        return checks + [_share(number(x, 6), x, column, variable) for x in atoms.values]
    # As the marginal's own quantiles do, this picks a value and never one between two.
    sampled = np.percentile(column, _PERCENTILES, method="inverted_cdf")
    for percent, found in zip(_PERCENTILES, sampled, strict=True):
        checks.append(
            MarginalCheck(f"P{percent}", float(variable.ppf(percent / 100)), float(found))
        )
    return checks + [_share(number(x, 6), x, column, variable) for x in spikes_of(variable)]


def _share(name: str, value: float, column: Array, variable: Marginal) -> MarginalCheck:
    requested = float(variable.atoms.probabilities[variable.atoms.values == value].sum())
    return MarginalCheck(f"Share of {name}", requested, float(np.mean(column == value)), True)


def rows_for_correlations(rows: Array, spec: Spec) -> Array:
    """All rows, or for Kendall's τ, which sorts them once for each pair, as many as is quick."""
    if spec.measure != "kendall":
        return rows
    return rows[: max(DOWNLOAD_VALUES // spec.d**2, _LEAST_KENDALL_ROWS)]


def model_correlation(rows: Array, spec: Spec) -> Array:
    """The correlations of a spec's rows. A constant has 0, as it does in the spec."""
    correlation = sample_correlation(rows, spec.measure)
    constant = np.array([variable.is_constant for variable in spec.marginals])
    correlation[constant] = correlation[:, constant] = 0
    np.fill_diagonal(correlation, 1)
    return correlation


def matched_tail_note(matched: Array, latin: Array) -> str | None:
    """A sentence if matching the rows `latin` moved the upper tail of their total by much."""
    if len(matched) < _LEAST_ROWS_FOR_TAILS:
        return None
    after, before = (float(np.percentile(rows.sum(axis=1), 99)) for rows in (matched, latin))
    if abs(after - before) <= _NOTABLE_TAIL_CHANGE * abs(before):
        return None
    return (
        f"Meeting this target changes the extremes: P99 of the total is {number(after, 4)} in the "
        f"matched rows, and {number(before, 4)} in the repaired model's rows that they began as."
    )
