"""A finite stand-in for a marginal, which can have every correlation that the marginal can.

Move each value to the knot below or the knot above it, at random, keeping its mean. Done
independently for each variable, that leaves every E[gᵢ gⱼ] as it was. So whatever is impossible on
the knots is impossible for the marginals. Only the tails beyond the outer knots cost anything.
"""

from dataclasses import dataclass

import numpy as np

from norta_core._support.matrices import Array
from norta_core._support.quadrature import gauss_nodes, normal_density
from norta_core.exact.chessboard.axes import Axis, best_cuts, jumps_of, value_count
from norta_core.matching.scores import Score, StepScore

# Between k knots the stand-in gains a variance of about 1/k². The tails may cost this share of it.
_TAIL_ALLOWANCE = 0.02
_JUST_ABOVE = 1e-7  # In normal scores.


@dataclass(frozen=True, eq=False)
class Knots:
    values: Array  # Of the standardised score.
    mass: Array
    loss: float  # The root mean square of what the outer knots cut off.


def knots_at(score: Score, cuts: Array) -> Knots:
    """The stand-in whose knots are the score's values at the increasing normal scores `cuts`."""
    values = np.maximum.accumulate(score(cuts))
    axis = Axis(score, cuts)
    # A stretch between two knots keeps its mean if (mean − lower) / width of it moves up.
    widths, between = np.diff(values), axis.mass[1:-1]
    rise = np.clip(axis.means[1:-1] - values[:-1], 0, widths)
    moved_up = between * np.divide(rise, widths, out=np.zeros_like(rise), where=widths > 0)
    from_above = np.append(between - moved_up, axis.mass[-1])
    from_below = np.append(axis.mass[0], moved_up)

    z, weights = expectation_rule(score, cuts[[0, -1]])
    cut_off = score(z) - np.clip(score(z), values[0], values[-1])
    tail_loss = np.sqrt(weights @ cut_off**2 + score.unseen)
    # For counts that are grouped into runs, the score's error is a variance.
    is_grouped = isinstance(score, StepScore) and score.steps.run_ends is not None
    own_error = score.error**0.5 if is_grouped else score.error
    return Knots(values, from_above + from_below, float(tail_loss + own_error))


def knot_cuts(score: Score, count: int) -> Array:
    """Where to put at most `count` knots: on every value if they fit, and far into the tails."""
    z, weights = expectation_rule(score)
    if value_count(score) <= count:
        return z
    variance_parts = weights * score(z) ** 2
    allowed = (_TAIL_ALLOWANCE / count**2) ** 2
    skipped_below = int(np.searchsorted(np.cumsum(variance_parts), allowed))
    skipped_above = int(np.searchsorted(np.cumsum(variance_parts[::-1]), allowed))
    low = z[max(skipped_below - 1, 0)]
    high = z[min(len(z) - skipped_above, len(z) - 1)]
    # A knot on each side of a jump keeps the stand-in from filling the gap between them.
    above_jumps = jumps_of(score, count // 4, low, high) + _JUST_ABOVE
    inner = best_cuts(score, count - 1 - len(above_jumps), low, high)
    return np.concatenate([[low], np.union1d(inner, above_jumps), [high]])


def expectation_rule(score: Score, kinks: Array | None = None) -> tuple[Array, Array]:
    """Increasing normal scores z, and weights, with E f(g(Z)) = Σ weights · f(g(z))."""
    if isinstance(score, StepScore):
        above_all = score.edges.max(initial=-1) + 1
        return np.append(score.edges, above_all), score.steps.probabilities
    ends = score.edges if kinks is None else np.union1d(score.edges, kinks)
    z, weights = gauss_nodes(ends, 24)
    return z, weights * normal_density(z)
