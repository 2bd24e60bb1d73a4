"""A second opinion on the numbers that a certificate takes from matching.

The search and the check both work with each variable's score, so a wrong score, or a wrong bound,
would mislead them alike. Here both are worked out again by another route. The disagreement is
returned as a doubt, which a certificate's margin must then cover as well.
"""

import numpy as np
from scipy import stats
from scipy.special import ndtr, ndtri

from norta_core._support.matrices import Array
from norta_core._support.silence import quietly
from norta_core.exact.certificates.knots import expectation_rule
from norta_core.exact.chessboard.axes import Axis
from norta_core.exact.kendall import tie_chance
from norta_core.marginals import Marginal
from norta_core.matching.scores import Score
from norta_core.spec import Spec

# Evenly spread quantiles. The odd offset keeps them off the steps of round probabilities.
_PROBES = (np.arange(64) + np.sqrt(0.3)) / 64
_AGREEMENT = 1e-9  # Two sound routes to the same number differ by no more.
_COUPLING_GRID = np.linspace(-12, 12, 2401)
_DISTINCT_CUTS = 1e-9  # A thinner slice has too little probability for its mean to be computed.
_SORTED_ROWS = 2048
_TAIL = 2.5  # In normal scores: where the probes end.
_NEGLIGIBLE_SHARE = 1e-13


def score_doubts(spec: Spec) -> Array:
    """For each variable, how far any of its correlations may be off through a wrong score."""
    pairs = zip(spec.marginals, spec.matcher.scores, strict=True)
    return np.array([_score_doubt(variable, score, spec.measure) for variable, score in pairs])


def bound_doubt(pair: Spec, side: int, bound: float) -> float:
    """How far `bound` is from the pair's highest (`side` 1) or lowest (−1) correlation."""
    if pair.measure == "kendall":
        estimate, uncertainty = _tau_of_sorted_rows(pair, side)
    else:
        estimate, uncertainty = _correlation_of_sorted_slices(pair, side)
    return max(abs(estimate - bound) - uncertainty - _AGREEMENT, 0.0)


def _score_doubt(variable: Marginal, score: Score, measure: str) -> float:
    """Twice the root mean square gap between the score and the distribution's own functions.

    A gap of δ moves a covariance by at most δ (Cauchy–Schwarz), and a standard deviation too.
    """
    if variable.rounds_to_ties:  # Its values cannot be told apart, so they check nothing.
        return 0.0
    standard = Marginal(variable.law)  # Without the location and scale, which cost digits.
    z = ndtri(_PROBES)
    with quietly():
        scores, values = score(z), standard.from_normal(z)
        up_to, below = standard.cdf(values), standard.cdf(np.nextafter(values, -np.inf))
        if measure == "pearson":
            quantile_gap = _root_mean_square(_PROBES - np.clip(_PROBES, below, up_to))
            gap = quantile_gap + _gap_in_values(standard, score, scores, values)
        elif measure == "rank_cdf":
            gap = _gap_in_shape(score, scores, up_to)
        else:
            gap = _gap_in_shape(score, scores, (below + up_to) / 2)
    if not np.isfinite(gap):
        return np.inf
    # Matching declares this much itself, and certificates already allow for it.
    declared = 3 * np.sqrt(score.error) + _AGREEMENT
    return 2 * max(gap - declared, 0.0)


def _gap_in_values(variable: Marginal, score: Score, scores: Array, values: Array) -> float:
    """How far `scores` are from the `values`, standardised by the family's own moments."""
    law = variable.law
    if law.mean and law.var and 0 < (variance := float(law.var())) < np.inf:
        return _root_mean_square(scores - (values - float(law.mean())) / np.sqrt(variance))
    return _gap_in_shape(score, scores, values) + _unfounded_variance(variable, score)


def _unfounded_variance(variable: Marginal, score: Score) -> float:
    """The share of the score's variance that comes from quantiles which the cdf contradicts."""
    z, weights = expectation_rule(score)
    shares = weights * score(z) ** 2
    matters = (shares > _NEGLIGIBLE_SHARE) & (np.abs(z) > _TAIL)
    z, shares = z[matters], shares[matters]
    values, tails = variable.from_normal(z), ndtr(-np.abs(z))
    slack = _AGREEMENT * np.maximum(np.abs(values), 1)
    less, more = values - slack, values + slack
    least = np.where(z > 0, variable.sf(more), variable.cdf(less))
    most = np.where(z > 0, variable.sf(less), variable.cdf(more))
    return float(shares[~((least < 2 * tails) & (tails < 2 * most))].sum())


def _gap_in_shape(score: Score, scores: Array, expected: Array) -> float:
    """How far `scores` are from a straight line in `expected`, or the score from variance 1."""
    centred, line = scores - scores.mean(), expected - expected[0]
    if line.any():
        line = line / np.abs(line).max()
        line -= line.mean()
        centred = centred - line * (line @ centred) / (line @ line)
    z, weights = expectation_rule(score)
    variance = float(weights @ score(z) ** 2) + score.unseen
    return _root_mean_square(centred) + abs(variance - 1)


def _root_mean_square(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _correlation_of_sorted_slices(pair: Spec, side: int) -> tuple[float, float]:
    """Pair off thin slices in order. What happens inside them is bounded by Cauchy–Schwarz."""
    first, second = pair.matcher.scores
    cuts = np.unique(np.concatenate([_COUPLING_GRID, first.edges, side * second.edges]))
    cuts = cuts[np.abs(cuts) <= _COUPLING_GRID[-1]]
    cuts = cuts[np.diff(cuts, prepend=-np.inf) > _DISTINCT_CUTS]
    ours, theirs = Axis(first, cuts), Axis(second, np.sort(side * cuts))
    estimate = float(ours.moments @ theirs.means[::side])
    return estimate, float(np.sqrt(ours.within_variance * theirs.within_variance))


def _tau_of_sorted_rows(pair: Spec, side: int) -> tuple[float, float]:
    """SciPy's τ-b of evenly spread rows, whose probabilities are each off by up to 1/rows."""
    z = ndtri((np.arange(_SORTED_ROWS) + 0.5) / _SORTED_ROWS)
    first, second = pair.marginals
    with quietly():
        tau = float(stats.kendalltau(first.from_normal(z), second.from_normal(side * z)).statistic)
    if np.isnan(tau) or first.rounds_to_ties or second.rounds_to_ties:
        return 0.0, np.inf  # These rows cannot show the variables' own ties.
    least_untied = 1 - max(tie_chance(first), tie_chance(second))
    return tau, 8 / (_SORTED_ROWS * least_untied)
