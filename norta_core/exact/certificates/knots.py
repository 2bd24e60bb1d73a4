"""A finite stand-in for a marginal, which can have every correlation that the marginal can.

Move each value to the knot below or the knot above it, at random, keeping its mean. Done
independently for each variable, that leaves every E[gᵢ gⱼ] as it was. So whatever is impossible on
the knots is impossible for the marginals. Only the tails beyond the outer knots cost anything.
"""

from dataclasses import dataclass

import numpy as np

from norta_core._support.matrices import Array
from norta_core.exact.chessboard.axes import Axis, atom_count, best_cuts
from norta_core.matching.quadrature import gauss_nodes, normal_density
from norta_core.matching.scores import Score, StepScore


@dataclass(frozen=True, eq=False)
class Knots:
    values: Array  # Of the standardised score.
    mass: Array
    loss: float  # The root mean square of what the outer knots cut off.


def knots_at(score: Score, cuts: Array) -> Knots:
    """The stand-in whose knots are the score's values at the increasing normal scores `cuts`."""
    values, axis = np.maximum.accumulate(score(cuts)), Axis(score, cuts)
    widths, inner = np.diff(values), axis.mass[1:-1]
    rise = np.clip(axis.means[1:-1] - values[:-1], 0, widths)
    up = inner * np.divide(rise, widths, out=np.zeros_like(rise), where=widths > 0)
    mass = np.append(inner - up, axis.mass[-1]) + np.append(axis.mass[0], up)
    z, weights = expectation_rule(score, cuts[[0, -1]])
    beyond = score(z) - np.clip(score(z), values[0], values[-1])
    grouped = isinstance(score, StepScore) and score.steps.run_ends is not None
    loss = np.sqrt(weights @ beyond**2 + score.unseen) + score.error ** (0.5 if grouped else 1)
    return Knots(values, mass, float(loss))


def knot_cuts(score: Score, count: int) -> Array:
    """Where to put at most `count` knots: on every value if they fit, and far into the tails."""
    z, weights = expectation_rule(score)
    if atom_count(score) <= count:
        return z
    values, allowed = score(z), (0.02 / count**2) ** 2
    first = int(np.searchsorted(np.cumsum(weights * values**2), allowed))
    last = len(z) - 1 - int(np.searchsorted(np.cumsum((weights * values**2)[::-1]), allowed))
    low, high = z[max(first - 1, 0)], z[min(last + 1, len(z) - 1)]
    return np.concatenate([[low], best_cuts(score, count - 1, low, high), [high]])


def expectation_rule(score: Score, kinks: Array | None = None) -> tuple[Array, Array]:
    """Increasing normal scores z, and weights, with E f(g(Z)) = Σ weights · f(g(z))."""
    if isinstance(score, StepScore):
        return np.append(score.edges, score.edges[-1] + 1), score.steps.probabilities
    ends = score.edges if kinks is None else np.union1d(score.edges, kinks)
    z, weights = gauss_nodes(ends, 24)
    return z, weights * normal_density(z)
