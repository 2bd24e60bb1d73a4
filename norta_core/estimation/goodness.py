"""Whether a fitted marginal is a fair picture of its data, and if not, how it misleads."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from norta_core._support.matrices import Array, Indices
from norta_core._support.wording import listed, number
from norta_core.marginals import Marginal

MAX_FEW_LEVELS = 12

# A fault must be both large enough to matter, and unlikely to be chance.
_SIGNIFICANCE = 0.01
_KOLMOGOROV_CRITICAL_VALUE = 1.63  # Of √n × distance, at that significance.
_VISIBLE_DISTANCE = 0.05
_VISIBLE_SHARE = 0.01
_EXPECTED_ROWS_AT_A_SKIPPED_LEVEL = 2
_NEIGHBOURS = 3  # The levels on each side of 0 that show how common a value usually is there.
_LEAST_EXPECTED_REPEATS = 0.1  # So that three zeros among distinct values are a spike, and two not.


@dataclass(frozen=True, eq=False)
class Tally:
    """A column's distinct values, in increasing order, and how many rows have each."""

    levels: Array
    counts: Indices

    @classmethod
    def of(cls, values: Array) -> "Tally":
        return cls(*np.unique(values, return_counts=True))

    @property
    def rows(self) -> int:
        return int(self.counts.sum())

    @property
    def has_few_levels(self) -> bool:
        """Whether the column looks like a scale or a set of categories: a few values, repeated."""
        return len(self.levels) <= max(2, min(MAX_FEW_LEVELS, self.rows / 3))

    @property
    def is_whole(self) -> bool:
        return bool(np.all(self.levels % 1 == 0) and np.abs(self.levels).max() < 1e15)


def has_spike_at_zero(tally: Tally) -> bool:
    """For measurements: whether 0 is far more common than the values next to it in the data."""
    at = int(np.searchsorted(tally.levels, 0))
    if at == len(tally.levels) or tally.levels[at] != 0 or tally.counts[at] < 2:
        return False
    nearby = np.delete(tally.counts, at)[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS]
    # Each level is in the tally because one row has it, so only its other rows are evidence.
    usual = max(nearby.max() - 1, _LEAST_EXPECTED_REPEATS)
    return bool(stats.poisson.sf(tally.counts[at] - 2, usual) < _SIGNIFICANCE)


def cdf_distance(variable: Marginal, tally: Tally) -> float:
    """The Kolmogorov–Smirnov distance: the largest gap at each level, and just below it."""
    data_at = np.cumsum(tally.counts) / tally.rows
    data_below = data_at - tally.counts / tally.rows
    fit_at = variable.cdf(tally.levels)
    fit_below = fit_at - _point_masses(variable, tally.levels)
    return float(max(np.abs(data_at - fit_at).max(), np.abs(data_below - fit_below).max()))


def flaw_of(variable: Marginal, tally: Tally, distance: float) -> str | None:
    """How the fit misleads, as the end of a sentence that starts "It …"; None if it does not."""
    flaw = _invented_levels(variable, tally) or _lost_spike(variable, tally)
    if flaw is None and distance > max(
        _VISIBLE_DISTANCE, _KOLMOGOROV_CRITICAL_VALUE / np.sqrt(tally.rows)
    ):
        return f"fits poorly: its cumulative probabilities are off by up to {distance:.2f}"
    return flaw


def new_levels(variable: Marginal, tally: Tally) -> str | None:
    """For data with few levels, what the fit gives to others; in the words of `flaw_of`."""
    if variable.discrete and tally.has_few_levels:
        unseen = 1 - float(variable.pdf(tally.levels).sum())
        if unseen >= _VISIBLE_SHARE:
            return _unseen_in_words(variable, tally, unseen)
    return None


def _point_masses(variable: Marginal, levels: Array) -> Array:
    if variable.discrete:
        return variable.pdf(levels)
    masses = np.zeros(len(levels))
    if variable.family == "occurring":
        masses[levels == 0] = 1 - variable.params["p"]
    return masses


def _invented_levels(variable: Marginal, tally: Tally) -> str | None:
    """A family of counts reaches beyond its data by design, but must not fill what they avoid."""
    if not variable.discrete:
        return None
    unseen = 1 - float(variable.pdf(tally.levels).sum())
    if unseen < _VISIBLE_SHARE:
        return None
    # The data move in steps, as 4, 6, 8 do.
    in_steps = np.gcd.reduce(np.diff(tally.levels).astype(np.int64)) > 1
    # A scale skips a level that the fit would have shown.
    in_gaps = variable.cdf(tally.levels[1:] - 1) - variable.cdf(tally.levels[:-1])
    skips = tally.has_few_levels and tally.rows * in_gaps.sum() >= _EXPECTED_ROWS_AT_A_SKIPPED_LEVEL
    # Good–Turing: about as many rows are expected at unseen values as there are values seen once.
    seen_once, expected = int(np.sum(tally.counts == 1)), tally.rows * unseen
    too_many = expected > 2 * seen_once and stats.poisson.cdf(seen_once, expected) < _SIGNIFICANCE
    if in_steps or skips or too_many:
        return _unseen_in_words(variable, tally, unseen)
    return None


def _unseen_in_words(variable: Marginal, tally: Tally, unseen: float) -> str:
    neighbours = np.setdiff1d(np.append(tally.levels - 1, tally.levels + 1), tally.levels)
    masses = variable.pdf(neighbours)
    likeliest = [k for k in np.argsort(-masses, kind="stable")[:2] if masses[k] > 0]
    examples = listed(number(value, 15) for value in np.sort(neighbours[likeliest]))
    return f"gives {unseen:.0%} of the rows values that are not in the data, such as {examples}"


def _lost_spike(variable: Marginal, tally: Tally) -> str | None:
    """A value much more common in the data than the fit, rounded as they are, would make it."""
    half_step = np.diff(tally.levels).min() / 2
    common = tally.counts >= max(2, _VISIBLE_SHARE * tally.rows)
    levels, counts = tally.levels[common], tally.counts[common]
    fitted = variable.cdf(levels + half_step) - variable.cdf(levels - half_step)
    fitted = np.clip(fitted, 0, 1)
    excess = counts / tally.rows - fitted
    # A level is in the tally because one row has it, so only its other rows are evidence.
    p_values = stats.binom.sf(counts - 2, tally.rows - 1, fitted)
    spikes = (excess > _VISIBLE_SHARE) & (p_values < _SIGNIFICANCE / len(tally.levels))
    if not spikes.any():
        return None
    k = np.argmax(np.where(spikes, excess, 0))
    in_data = f"{counts[k] / tally.rows:.0%} of the data are {number(levels[k], 6)}"
    in_fit = f"{fitted[k]:.0%}" if _point_masses(variable, levels)[k] else "none"
    return f"loses a spike: {in_data}, but {in_fit} of its values are"
