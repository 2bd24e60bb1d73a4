"""Λ_Z for a whole target, and what can be read from it."""

from dataclasses import dataclass

import numpy as np

from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array, Indices, read_only
from norta_core.matching.curves import ACCURACY, BOUND_TOLERANCE
from norta_core.matching.matcher import Matcher

_ROUNDING_IN_EIGENVALUES = 1e-12


@dataclass(frozen=True, eq=False)
class Matching:
    """A target and Λ_Z, the normal correlations that match it pair by pair.

    A spec has its own, as ``spec.matching``.

    Attributes
    ----------
    matcher : Matcher
    target : ndarray
    lambda_z : ndarray
        A pair whose target is beyond its bounds has ±1.
    reachable : ndarray
        The target, with each pair beyond its bounds moved onto them.
    errors : ndarray
        An estimate of the numerical error in each correlation.
    pairs_solved : int
        Fewer than all, when an earlier matching supplied the rest.

    Examples
    --------
    >>> from norta_core import example
    >>> round(example("li-hammond").matching.smallest_eigenvalue, 4)
    -0.0092
    """

    matcher: Matcher
    target: Array
    lambda_z: Array
    reachable: Array
    errors: Array
    pairs_solved: int

    @cached_property
    def spectrum(self) -> tuple[Array, Array]:
        """Λ_Z's eigenvalues, smallest first, and its eigenvectors as columns."""
        values, vectors = np.linalg.eigh(self.lambda_z)
        return read_only(values), read_only(vectors)

    @property
    def smallest_eigenvalue(self) -> float:
        """NORTA needs this to be at least 0."""
        return float(self.spectrum[0][0])

    @cached_property
    def beyond_bounds(self) -> Indices:
        """The pairs (i, j) with an unattainable target, worst first, as an (m, 2) array."""
        excess = np.abs(self.target) - np.abs(self.reachable)
        return _worst_first(excess, BOUND_TOLERANCE + self.errors)

    @cached_property
    def inaccurate(self) -> Indices:
        """The pairs matched less accurately than promised, worst first."""
        return _worst_first(self.errors, ACCURACY)

    @cached_property
    def blame(self) -> Array:
        """Each variable's share in Λ_Z's negative eigenvalues; zeros if there are none."""
        values, vectors = self.spectrum
        weights = vectors**2 @ np.where(values < -_ROUNDING_IN_EIGENVALUES, -values, 0)
        return read_only(weights / weights.sum() if weights.any() else weights)

    @cached_property
    def most_to_blame(self) -> Indices:
        """Every variable's position, by falling blame. Equal shares keep the spec's order."""
        return np.argsort(-self.blame.round(9), kind="stable")


def _worst_first(sizes: Array, allowed: Array | float) -> Indices:
    pairs = np.argwhere(np.triu(sizes > allowed, 1))
    return pairs[np.argsort(-sizes[tuple(pairs.T)], kind="stable")]


def match(matcher: Matcher, target: Array, earlier: Matching | None = None) -> Matching:
    """Solve for Λ_Z, taking from `earlier` each pair whose marginals and target are unchanged.

    Parameters
    ----------
    matcher : Matcher
        For d marginals and a measure.
    target : ndarray
        A symmetric (d, d) matrix of correlations in that measure.
    earlier : Matching, optional
        The matching of a similar target, which saves time and does not change the result.

    Returns
    -------
    Matching

    Examples
    --------
    >>> from norta_core import marginal
    >>> matcher = Matcher([marginal("norm"), marginal("expon")], "spearman")
    >>> match(matcher, np.array([[1, 0.5], [0.5, 1]])).lambda_z[0, 1].round(4).item()
    0.5176
    """
    d = len(target)
    fresh = ~np.eye(d, dtype=bool)
    known = [np.eye(d), np.eye(d), np.zeros((d, d))]
    if earlier is not None and earlier.matcher.setting == matcher.setting:
        before = _earlier_positions(matcher, earlier.matcher)
        pairs = np.ix_(before, before)
        same_scores = np.minimum.outer(before, before) >= 0
        fresh &= ~same_scores | (earlier.target[pairs] != target) | (before[:, None] == before)
        known = [matrix[pairs] for matrix in (earlier.lambda_z, earlier.reachable, earlier.errors)]
    normal = matcher.invert(target, fresh)
    at_end = np.abs(normal) == 1
    reached = np.where(at_end, matcher.ends(np.where(at_end, normal, 0.0)), target)
    reached[matcher.constant] = reached[:, matcher.constant] = 0
    lambda_z, reachable, errors = (
        read_only(np.where(fresh, new, old))
        for new, old in zip((normal, reached, matcher.error(normal)), known, strict=True)
    )
    return Matching(matcher, target, lambda_z, reachable, errors, int(fresh.sum()) // 2)


def _earlier_positions(matcher: Matcher, earlier: Matcher) -> Indices:
    """For each variable, one with the same score in `earlier` (best in its place), or −1."""
    anywhere = {score: i for i, score in enumerate(earlier.scores)}
    return np.array(
        [
            i if i < earlier.d and earlier.scores[i] is score else anywhere.get(score, -1)
            for i, score in enumerate(matcher.scores)
        ]
    )
