"""c(ρ) by direct integration, for pairs and correlations where the series converges slowly."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtr

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core._support.quadrature import gauss_nodes, normal_density
from norta_core.matching.bivariate import WINDOW, common_factor, lattice_near
from norta_core.matching.hermite import PANEL_ORDER, TERMS
from norta_core.matching.scores import Score, StepScore

_HERMITE_NODES, _HERMITE_WEIGHTS = np.polynomial.hermite_e.hermegauss(48)
_MAX_JUMPS = 20_000
_BIN = 1 / 2048  # Pooling the jumps in such a bin moves ρ by at most _BIN² / 24 = 1e-8.
_BOUND_ACCURACY = 1e-10
_NARROW_PANEL = 1 / 256
_VALUES_AT_ONCE = 2_000_000
_MIRROR = (-1.0) ** np.arange(1, TERMS + 1)  # hₖ(−z) = (−1)ᵏ hₖ(z).


def coupling_bounds(scores: Sequence[Score]) -> tuple[Array, Array]:
    """E[gᵢ(Z) gⱼ(−Z)] and E[gᵢ(Z) gⱼ(Z)]: the countermonotone and comonotone correlations."""
    coefficients = np.array([score.coefficients for score in scores])
    lowest, highest = (coefficients * _MIRROR) @ coefficients.T, coefficients @ coefficients.T
    # The series misses at most √(rᵢ rⱼ) at ±1. Integrate for the scores where that can matter.
    residuals = np.array([score.residual for score in scores])
    slow = np.flatnonzero(residuals * residuals.max() > _BOUND_ACCURACY**2).tolist()
    each_pair = np.ix_(slow, slow)
    lowest[each_pair], highest[each_pair] = _integrated_bounds([scores[i] for i in slow])
    np.fill_diagonal(highest, [not score.is_constant for score in scores])
    return np.clip((lowest + lowest.T) / 2, -1, 0), np.clip(highest, 0, 1)


def _integrated_bounds(scores: Sequence[Score]) -> tuple[Array, Array]:
    lowest, highest = np.zeros((2, len(scores), len(scores)))
    stepped = {i: score for i, score in enumerate(scores) if isinstance(score, StepScore)}
    smooth = [i for i in range(len(scores)) if i not in stepped]
    if smooth:
        each_pair = np.ix_(smooth, smooth)
        lowest[each_pair], highest[each_pair] = _smooth_bounds([scores[i] for i in smooth])
    if stepped:
        # A staircase is a sum of jumps, so E[gᵢ gⱼ] = Σ jump · E[gⱼ; Z > threshold].
        rows = list(stepped)
        thresholds = np.concatenate([score.edges for score in stepped.values()])
        jumps = np.concatenate([score.jumps for score in stepped.values()])
        starts = np.cumsum([0] + [len(score.edges) for score in stepped.values()])
        # Columns of one data set share their thresholds, up to rounding.
        _, first, column = np.unique(thresholds.round(12), return_index=True, return_inverse=True)
        thresholds, staircases = thresholds[first], csr_array((jumps, column, starts))
        for j, score in enumerate(scores):
            checkpoint()
            for bound, sign in ((highest, 1), (lowest, -1)):
                sums = staircases @ score.tail(sign * thresholds)
                bound[rows, j] = bound[j, rows] = sign * sums
    return lowest, highest


def _smooth_bounds(scores: Sequence[Score]) -> tuple[Array, Array]:
    """One Gauss rule that ends a panel at every score's edges, and at their mirror images."""
    edges = np.unique(np.abs(np.concatenate([[0], *(score.edges for score in scores)])))
    # Many scores make many narrow panels, and a few nodes are enough on those.
    narrow = np.diff(edges) < _NARROW_PANEL
    rules = [
        np.reshape(gauss_nodes(edges, order), (2, -1, order))[:, chosen].reshape(2, -1)
        for order, chosen in ((6, narrow), (PANEL_ORDER, ~narrow))
    ]
    nodes, weights = np.hstack(rules)
    lowest, highest = np.zeros((2, len(scores), len(scores)))
    at_once = max(_VALUES_AT_ONCE // len(scores) // 8, 256)
    for start in range(0, len(nodes), at_once):
        checkpoint()
        z = nodes[start : start + at_once]
        root_weights = np.sqrt(weights[start : start + at_once] * normal_density(z))
        both_sides = np.array([score(np.array([z, -z])) for score in scores]) * root_weights
        upper, lower = both_sides[:, 0], both_sides[:, 1]
        highest += upper @ upper.T + lower @ lower.T
        lowest += upper @ lower.T + lower @ upper.T
    return lowest, highest


def integrated_correlation(a: Score, b: Score, rho: float) -> float:
    """E[g_a g_b] for 0 < |ρ| < 1, at a cost linear in the number of jumps."""
    checkpoint()
    rough_a, rough_b = (np.empty(0) if score.is_analytic else score.edges for score in (a, b))
    extent = max(WINDOW, np.abs(a.edges).max(), np.abs(b.edges).max())
    mean_a, mean_b, weights, s = common_factor(rho, rough_a, rough_b, extent)
    return float((weights * _blurred(a, mean_a, s)) @ _blurred(b, mean_b, s))


def _blurred(score: Score, means: Array, s: float) -> Array:
    """E[g(mean + s W)] for each mean."""
    if isinstance(score, StepScore):
        at, jumps = _pooled_jumps(score)
        passed = np.append(0, np.cumsum(jumps))[np.searchsorted(at, means - WINDOW * s)]
        return score.levels[0] + passed + _nearby_sums(means, at, jumps, ndtr, s)
    if score.is_analytic:
        return score(means[:, None] + s * _HERMITE_NODES) @ _HERMITE_WEIGHTS / np.sqrt(2 * np.pi)
    z, weights = gauss_nodes(np.union1d(score.edges, lattice_near(means, s)))
    return _nearby_sums(means, z, weights * score(z) / s, normal_density, s)


def _pooled_jumps(score: StepScore) -> tuple[Array, Array]:
    if len(score.edges) <= _MAX_JUMPS:
        return score.edges, score.jumps
    _, starts = np.unique(np.floor(score.edges / _BIN), return_index=True)
    jumps = np.add.reduceat(score.jumps, starts)
    return np.add.reduceat(score.jumps * score.edges, starts) / jumps, jumps


def _nearby_sums(
    means: Array, at: Array, weights: Array, kernel: Callable[[Array], Array], s: float
) -> Array:
    """Σ weights · kernel((mean − at) / s) over the sorted points `at` in each mean's window."""
    first, last = np.searchsorted(at, [means - WINDOW * s, means + WINDOW * s])
    counts = last - first
    if counts.sum() > _VALUES_AT_ONCE and len(means) > 1:
        checkpoint()
        halves = np.array_split(means, 2)
        return np.concatenate([_nearby_sums(half, at, weights, kernel, s) for half in halves])
    # One term for each mean and each point in its window, laid end to end.
    row = np.repeat(np.arange(len(means)), counts)
    column = np.arange(len(row)) + np.repeat(first - np.cumsum(counts) + counts, counts)
    terms = weights[column] * kernel((means[row] - at[column]) / s)
    return np.asarray(np.bincount(row, terms, len(means)), dtype=float)
