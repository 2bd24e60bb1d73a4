"""c(ρ) by direct integration, for pairs and correlations where the series converges slowly."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtr

from norta_core._support.matrices import Array
from norta_core.matching.quadrature import gauss_nodes, lattice_near, normal_density
from norta_core.matching.scores import Score, StepScore

_WINDOW = 9  # In standard deviations of the smoothing.
_HERMITE_NODES, _HERMITE_WEIGHTS = np.polynomial.hermite_e.hermegauss(48)
_MOST_JUMPS = 20_000
_BIN = 1 / 2048  # Pooling the jumps in such a bin moves ρ by at most _BIN² / 24 = 1e-8.


def coupling_bounds(scores: Sequence[Score]) -> tuple[Array, Array]:
    """E[gᵢ(Z) gⱼ(−Z)] and E[gᵢ(Z) gⱼ(Z)]: the countermonotone and comonotone correlations."""
    lowest, highest = np.empty((2, len(scores), len(scores)))
    stepped = {i: score for i, score in enumerate(scores) if isinstance(score, StepScore)}
    smooth = [i for i in range(len(scores)) if i not in stepped]
    if smooth:
        edges = np.concatenate([scores[i].edges for i in smooth])
        z, weights = gauss_nodes(np.unique([edges, -edges]), 24)
        amplitudes = np.array([scores[i](z) for i in smooth]) * np.sqrt(weights * normal_density(z))
        highest[np.ix_(smooth, smooth)] = amplitudes @ amplitudes.T
        lowest[np.ix_(smooth, smooth)] = amplitudes @ amplitudes[:, ::-1].T
    if stepped:
        rows = list(stepped)
        thresholds = np.concatenate([score.edges for score in stepped.values()])
        jumps = np.concatenate([score.jumps for score in stepped.values()])
        starts = np.cumsum([0] + [len(score.edges) for score in stepped.values()])
        # Columns of one data set share their thresholds, up to rounding.
        _, first, column = np.unique(thresholds.round(12), return_index=True, return_inverse=True)
        thresholds, steps = thresholds[first], csr_array((jumps, column, starts))
        for j, score in enumerate(scores):
            for bound, sign in ((highest, 1), (lowest, -1)):
                sums = steps @ score.tail(sign * thresholds)
                bound[rows, j] = bound[j, rows] = sign * sums
    np.fill_diagonal(highest, 1.0)
    return np.clip((lowest + lowest.T) / 2, -1, 0), np.clip(highest, 0, 1)


def common_factor(
    rho: float, a: Array, b: Array, extent: float = 9
) -> tuple[Array, Array, Array, float]:
    """Write the two normals as √|ρ| V + s W₁ and ±√|ρ| V + s W₂, with 0 < |ρ| < 1.

    Given V they are independent. Returns their means at the nodes of a rule for V, the rule's
    weights, and s. The rule is fine wherever a mean passes one of the rough points `a` or `b`.
    """
    loading, s = np.sqrt(abs(rho)), np.sqrt(1 - abs(rho))
    rough = np.concatenate([a, np.sign(rho) * b])
    reach = np.ceil(max(extent, np.abs(rough).max(initial=0) + 3))
    fine = lattice_near(rough, 2 * s, _WINDOW // 2 + 1) / loading
    v, weights = gauss_nodes(np.union1d(np.arange(-reach, reach + 1), fine[np.abs(fine) < reach]))
    return loading * v, np.sign(rho) * loading * v, weights * normal_density(v), s


def integrated_correlation(a: Score, b: Score, rho: float) -> float:
    """E[g_a g_b] for 0 < |ρ| < 1, at a cost linear in the number of jumps."""
    rough_a, rough_b = (np.empty(0) if _is_smooth(score) else score.edges for score in (a, b))
    extent = max(9, np.abs(a.edges).max(), np.abs(b.edges).max())
    mean_a, mean_b, weights, s = common_factor(rho, rough_a, rough_b, extent)
    return float((weights * _blurred(a, mean_a, s)) @ _blurred(b, mean_b, s))


def _is_smooth(score: Score) -> bool:
    return score.residual < 1e-13


def _blurred(score: Score, means: Array, s: float) -> Array:
    """E[g(mean + s W)] for each mean."""
    if isinstance(score, StepScore):
        at, jumps = _pooled_jumps(score)
        passed = np.append(0, np.cumsum(jumps))[np.searchsorted(at, means - _WINDOW * s)]
        return score.levels[0] + passed + _nearby_sums(means, at, jumps, ndtr, s)
    if _is_smooth(score):
        return score(means[:, None] + s * _HERMITE_NODES) @ _HERMITE_WEIGHTS / np.sqrt(2 * np.pi)
    z, weights = gauss_nodes(np.union1d(score.edges, lattice_near(means, 2 * s, _WINDOW // 2 + 1)))
    return _nearby_sums(means, z, weights * score(z) / s, normal_density, s)


def _pooled_jumps(score: StepScore) -> tuple[Array, Array]:
    if len(score.edges) <= _MOST_JUMPS:
        return score.edges, score.jumps
    _, starts = np.unique(np.floor(score.edges / _BIN), return_index=True)
    jumps = np.add.reduceat(score.jumps, starts)
    return np.add.reduceat(score.jumps * score.edges, starts) / jumps, jumps


def _nearby_sums(
    means: Array, at: Array, weights: Array, kernel: Callable[[Array], Array], s: float
) -> Array:
    """Σ weights · kernel((mean − at) / s) over the sorted points `at` in each mean's window."""
    first, last = np.searchsorted(at, [means - _WINDOW * s, means + _WINDOW * s])
    counts = last - first
    row = np.repeat(np.arange(len(means)), counts)
    column = np.arange(len(row)) + np.repeat(first - np.cumsum(counts) + counts, counts)
    terms = weights[column] * kernel((means[row] - at[column]) / s)
    return np.asarray(np.bincount(row, terms, len(means)), dtype=float)
