"""What a sample shows: its correlations, their sampling error, and its histograms."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import stats

from norta_core._support.arguments import one_of
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, from_upper
from norta_core.marginals import Marginal
from norta_core.marginals.preview import display_bins
from norta_core.matching import MEASURES

_BATCHES = 25
_LEAST_BATCHES = 5
_LEAST_BATCH_ROWS = 10
_HISTOGRAM_BINS = 40
_NOTABLE_ATOM = 0.05


def sample_correlation(samples: Array, measure: str = "pearson") -> Array:
    """The (d, d) correlations of (n, d) samples, with NaN where a column is constant."""
    measure = one_of(measure, MEASURES, "measure")
    columns = np.asarray(samples, dtype=float).T
    d = len(columns)
    if columns.shape[1] < 2:
        return from_upper(np.full(d * (d - 1) // 2, np.nan), d)
    if measure == "kendall":
        taus = []
        for first, second in combinations(columns, 2):
            checkpoint()
            taus.append(stats.kendalltau(first, second).statistic)
        return from_upper(taus, d)
    if measure != "pearson":
        columns = stats.rankdata(columns, "average" if measure == "spearman" else "max", axis=1)
    with np.errstate(all="ignore"):
        centred = (columns - columns[:, :1]).astype(float)
        centred /= np.abs(centred).max(axis=1, keepdims=True)  # Squares of huge values overflow.
        correlation = np.atleast_2d(np.corrcoef(centred))
    np.fill_diagonal(correlation, 1)
    return (correlation + correlation.T) / 2


def sampling_margin(samples: Array, measure: str) -> Array:
    """Half-widths of 95% intervals for `sample_correlation`, from its spread over batches.

    They suit independent rows. NaN where too few batches show any variation.
    """
    batches = np.array_split(samples, np.clip(len(samples) // _LEAST_BATCH_ROWS, 1, _BATCHES))
    estimates = np.ma.masked_invalid([sample_correlation(batch, measure) for batch in batches])
    counts = estimates.count(axis=0)
    degrees_of_freedom = np.maximum(counts - 1, 1)
    squares = np.ma.filled(estimates.anom(axis=0) ** 2, 0).sum(axis=0)
    standard_error = np.sqrt(squares / degrees_of_freedom / len(batches))
    margin = stats.t.ppf(0.975, degrees_of_freedom) * standard_error
    return np.where(counts >= _LEAST_BATCHES, margin, np.nan)


def keeping_first(blocks: Iterable[Array], first_rows: Array) -> Iterator[Array]:
    """The same blocks, filling `first_rows` on the way with as many rows as it has room for."""
    done = 0
    for block in blocks:
        place = first_rows[done : done + len(block)]
        place[:] = block[: len(place)]
        done += len(block)
        yield block


@dataclass(frozen=True)
class Histogram:
    """The share of a sample in each bin, beside the share that its marginal puts there.

    A continuous marginal's `spikes`, such as a risk event's 0, would dwarf the bins, and so stand
    apart: each value with the share of the sample that has it.
    """

    centres: Array
    sampled: Array
    expected: Array
    spikes: tuple[tuple[float, float], ...] = ()


def spikes_of(variable: Marginal) -> Array:
    """The values that a marginal with a continuous part takes in a notable share of the rows."""
    if variable.discrete:
        return np.empty(0)
    return variable.atoms.values[variable.atoms.probabilities >= _NOTABLE_ATOM]


def histogram(column: Array, variable: Marginal) -> Histogram:
    centres, edges = display_bins(variable, max(_HISTOGRAM_BINS, len(variable.labels or ())))
    spikes = spikes_of(variable)
    spread = np.sort(column[~np.isin(column, spikes)])
    sampled = np.diff(np.searchsorted(spread, edges, "right")) / len(column)
    in_spikes = variable.atoms.probabilities[np.isin(variable.atoms.values, spikes)]
    below = variable.cdf(edges) - (edges[:, None] >= spikes) @ in_spikes
    shares = tuple((float(value), float(np.mean(column == value))) for value in spikes)
    return Histogram(centres, sampled, np.diff(below), shares)
