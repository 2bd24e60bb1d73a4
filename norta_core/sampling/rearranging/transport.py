"""Moving all rows at once: the linear map to the aim, carried out in normal space.

Let V (d × n) be the scores and Z their normal scores. If T V would have the correlations aimed at,
one step is Z += w · (T − I) V, after which each variable's values are sorted into Z's order.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Indices, Mask
from norta_core.sampling.rearranging.arrangement import Arrangement

_MAX_ROUNDS = 40
_STEPS_PER_ROUND = 5
_MAX_SLOW_ROUNDS = 3
_SLOW_ROUND = 0.95  # A round is slow if it leaves this share of the distance.
_SMALL_CORRECTION = 0.25  # Below this norm of T − I, the rows respond almost linearly.
_CAUTIOUS_ROUNDS = 3
_LEAST_CAUTION = 1e-3
# Z is reset to the normal scores of its ranks while rows move by more than about a dozen ranks.
# After that it accumulates, so that moves too small to change a rank add up.
_RESET_DISTANCE = 30
_SLOPE_GRID_STEP = 0.05
_SLOPE_SMOOTHING = 0.3  # In normal scores. It turns a count's staircase into a ramp.
_ZERO_VARIANCE = 1e-13


def linear_map(current: Array, aim: Array, free: Mask) -> Array:
    """The matrix T that moves scores least while taking their correlations to `aim`.

    With C = `current` and F² = `aim`, T = F (F C F)^(−1/2) F. Variables that are not `free` stay:
    the others take the aim's regression on them, and the formula is applied to the residuals.
    """
    fixed = ~free
    inverse = _power(current[np.ix_(fixed, fixed)], -1)

    def regression(matrix: Array) -> tuple[Array, Array]:
        between = matrix[np.ix_(free, fixed)]
        slopes = between @ inverse
        return slopes, matrix[np.ix_(free, free)] - slopes @ between.T

    slopes, residual = regression(current)
    aim_slopes, aim_residual = regression(aim)
    root = _power(aim_residual, 0.5)
    among_free = root @ _power(root @ residual @ root, -0.5) @ root
    result = np.eye(len(aim))
    result[np.ix_(free, free)] = among_free
    result[np.ix_(free, fixed)] = aim_slopes - among_free @ slopes
    return result


def _power(matrix: Array, exponent: float) -> Array:
    """A power of a symmetric matrix, on the directions in which it is positive."""
    values, vectors = np.linalg.eigh(matrix)
    positive = values > _ZERO_VARIANCE
    return (vectors[:, positive] * values[positive] ** exponent) @ vectors[:, positive].T


@dataclass(frozen=True, eq=False)
class _Position:
    """An order of the rows, the normal scores that gave it, and what is left to do."""

    z: Array
    order: Indices
    correction: Array  # T − I
    distance: float  # The root mean square of (T − I) V, which falls more steadily than the miss.
    miss: float


def _position(rows: Arrangement, aim: Array, z: Array) -> _Position:
    current = rows.correlation()
    correction = linear_map(current, aim, rows.free) - np.eye(rows.d)
    squared_distance = max(np.sum(correction @ current * correction), 0)
    miss = np.abs(current - aim)[rows.free].max()
    return _Position(z, rows.order.copy(), correction, np.sqrt(squared_distance), miss)


def transport(rows: Arrangement, aim: Array, tolerance: float) -> None:
    """Bring the rows' correlations within `tolerance` of `aim`, or as near as these steps come."""
    slopes, caution = _score_slopes(rows), 1.0
    weights = _step_weights(rows, slopes, caution)
    best = _position(rows, aim, rows.by_row(rows.normal_grid))
    slow_rounds = 0
    for round_number in range(1, _MAX_ROUNDS + 1):
        if best.miss <= tolerance or slow_rounds == _MAX_SLOW_ROUNDS:
            return
        start = best
        small = np.linalg.norm(start.correction, 2) < _SMALL_CORRECTION
        steps = _STEPS_PER_ROUND if small else 1
        best = _round(rows, aim, start, weights, steps, 0.5**slow_rounds, tolerance)
        if best.distance > _SLOW_ROUND * start.distance:
            slow_rounds += 1
        elif not small and round_number >= _CAUTIOUS_ROUNDS and caution > _LEAST_CAUTION:
            # A nearly singular aim binds every row, so the extremes have to move too.
            caution /= 2
            weights = _step_weights(rows, slopes, caution)


def _round(
    rows: Arrangement,
    aim: Array,
    start: _Position,
    weights: Array,
    steps: int,
    step_size: float,
    tolerance: float,
) -> _Position:
    """Try Z + w · A V for a few matrices A, with Z, w and V held. Leaves the rows at the best."""
    z = rows.by_row(rows.normal_grid) if start.distance > _RESET_DISTANCE / rows.n else start.z
    scores, row_weights = rows.scores.copy(), rows.by_row(weights)
    moves, corrections = [np.zeros_like(aim)], [start.correction]
    best = latest = start
    for step in range(steps):
        moves.append(_extrapolated(np.array(moves), np.array(corrections), step_size))
        moved = moves[-1] @ scores
        moved *= row_weights
        moved += z
        rows.sort_by(moved)
        latest = _position(rows, aim, moved)
        corrections.append(latest.correction)
        if latest.distance < best.distance or latest.miss <= tolerance:
            best = latest
        # A first step that overshoots still shows the second how far to go.
        if best.miss <= tolerance or (best is not latest and step > 0):
            break
    if best is not latest:
        rows.restore(best.order.copy())
    return best


def _extrapolated(moves: Array, corrections: Array, step_size: float) -> Array:
    """Anderson acceleration: step on from the mix of earlier moves that leaves least to correct."""
    flat = corrections.reshape(len(corrections), -1)
    shares = np.linalg.lstsq((flat[:-1] - flat[-1]).T, -flat[-1], rcond=1e-4)[0]
    shares = np.append(shares, 1 - shares.sum())
    return np.tensordot(shares, moves + step_size * corrections, 1)


def _score_slopes(rows: Arrangement) -> Array:
    """At each rank, the slope g′ of the scores against their normal scores."""
    z = rows.normal_grid
    grid = np.arange(z[0] - _SLOPE_GRID_STEP, z[-1] + 2 * _SLOPE_GRID_STEP, _SLOPE_GRID_STEP)
    slopes = np.empty((rows.d, rows.n))
    for i, scores in enumerate(rows.sorted_scores):
        checkpoint()
        rough = np.gradient(np.interp(grid, z, scores), _SLOPE_GRID_STEP)
        smooth = gaussian_filter1d(rough, _SLOPE_SMOOTHING / _SLOPE_GRID_STEP, mode="nearest")
        slopes[i] = np.interp(z, grid, smooth)
    return slopes


def _step_weights(rows: Arrangement, slopes: Array, caution: float) -> Array:
    """For each rank, how far to move in normal space for a unit change of its score.

    w = g′ / (g′² + caution · E g′²), scaled so that E[w g′] = 1. It vanishes where scores are flat,
    as in the tails of ranks, so the extremes keep their partners. With no caution it would move
    the ranks themselves, which flattens the corners of the scatter and thins the tail of a sum.
    """
    between_ranks = (rows.normal_grid[:-1] + rows.normal_grid[1:]) / 2
    density = np.exp(-(between_ranks**2) / 2) / np.sqrt(2 * np.pi)
    weights = np.empty((rows.d, rows.n))
    for i, (scores, slope) in enumerate(zip(rows.sorted_scores, slopes, strict=True)):
        checkpoint()
        weight = slope / (slope**2 + caution * np.mean(slope**2))
        # E[w g′] = ∫ w φ dg, which holds for a staircase too.
        weights[i] = weight / ((weight[:-1] + weight[1:]) / 2 * density @ np.diff(scores))
    return weights
