"""What a sample shows: its correlations, their sampling error, and its histograms."""

from collections.abc import Iterable, Sequence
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
    batches = np.array_split(samples, int(np.clip(len(samples) // 10, 1, _BATCHES)))
    estimates = np.ma.masked_invalid([sample_correlation(batch, measure) for batch in batches])
    counts = estimates.count(axis=0)
    spread = np.sqrt(
        np.ma.filled(estimates.anom(axis=0) ** 2, 0).sum(axis=0) / np.maximum(counts - 1, 1)
    )
    margin = stats.t.ppf(0.975, np.maximum(counts - 1, 1)) * spread / np.sqrt(len(batches))
    return np.where(counts >= 5, margin, np.nan)


def leading_rows(blocks: Iterable[Array], count: int, columns: Sequence[int]) -> Array:
    """Some columns of a stream's first `count` rows; the rest is never drawn."""
    kept = []
    for block in blocks:
        kept.append(block[:count, columns])
        count -= len(block)
        if count <= 0:
            break
    return np.concatenate(kept)


@dataclass(frozen=True)
class Histogram:
    """The share of a sample in each bin, beside the share that its marginal puts there."""

    centres: Array
    sampled: Array
    expected: Array


def histogram(column: Array, variable: Marginal) -> Histogram:
    centres, edges = display_bins(variable, 40)
    below = np.searchsorted(np.sort(column), edges, "right")
    return Histogram(centres, np.diff(below) / len(column), np.diff(variable.cdf(edges)))
