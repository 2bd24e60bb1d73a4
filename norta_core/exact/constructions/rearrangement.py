"""Boards with thousands of slices an axis, of which few cells are occupied, for any d.

An arrangement is a d × m array whose rows are permutations of the slices' means: m equally likely
cells, one in each slice, so its marginals are exact. A few arrangements are mixed to come close
to a point just beyond the target, and a small share of NORTA then takes up what is left:

    target = (1 − share) · (the board's correlations) + share · (NORTA's correlations).

The board aims at the point that would leave NORTA the identity matrix, which has room on all sides.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Indices, from_upper, smallest_eigenvalue, upper
from norta_core._support.solvers import nonnegative_least_squares
from norta_core.exact.chessboard.axes import Axis, equal_axis
from norta_core.exact.chessboard.model import ChessboardModel
from norta_core.exact.constructions.compose import Blend
from norta_core.exact.model import Construction
from norta_core.exact.progress import NO_MODEL, Search
from norta_core.matching.scores import Score
from norta_core.model import Model, NortaModel
from norta_core.spec import Spec

MAX_VALUES = 2**20  # In one arrangement.
_MAX_VALUES_KEPT = 2**24  # In all the arrangements of a mix.
_PATIENCE = 25  # Rounds in which the distance must fall by a fifth.
_LEAST_SHARE = 1e-9  # Less could take up no more than the error that is allowed anyway.
_MAX_REMAINDER = 0.6  # Matching larger entries is slow, and they seldom make a valid matrix.
_ADMM_STEPS = 4
_GREEDY_SWEEPS = 3
_EIGENVALUE_FLOOR = 1e-15  # Relative; keeps the inverse square root finite.


class RearrangedBoard(ChessboardModel):
    constructions = (Construction.REARRANGED_BOARD,)


@dataclass(frozen=True, eq=False)
class _Arrangement:
    order: np.ndarray  # (d, m): the positions of each row's values, from the smallest up.
    offset: Array  # Its second moments less the aim, above the diagonal.


def rearranged(spec: Spec, m: int, margin: float) -> Search[Model | None]:
    """Try with m slices an axis, giving NORTA `margin` times the largest share it could have."""
    axes_by_score: dict[Score, Axis] = {}
    variance_by_score: dict[Score, float] = {}
    for score in dict.fromkeys(spec.matcher.scores):
        axes_by_score[score] = equal_axis(score, m)
        variance_by_score[score] = axes_by_score[score].within_variance
        yield NO_MODEL
    axes = [axes_by_score[score] for score in spec.matcher.scores]
    within = np.diag([variance_by_score[score] for score in spec.matcher.scores])
    share = margin * smallest_eigenvalue(spec.correlation - within)
    if share < _LEAST_SHARE:
        return None
    aim = (spec.correlation - share * np.eye(spec.d)) / (1 - share) - within

    arranger = _Arranger(np.array([axis.means for axis in axes]), aim)
    pool: list[_Arrangement] = []
    miss = np.zeros_like(upper(aim))
    distances: list[float] = []
    error = NO_MODEL
    while len(pool) * spec.d * m <= _MAX_VALUES_KEPT:
        for order, moments in arranger.candidates(from_upper(miss, spec.d, 0.0)):
            pool.append(_Arrangement(order.astype(np.min_scalar_type(m - 1)), upper(moments - aim)))
            yield error
        weights, miss = _nearest_mix(np.array([each.offset for each in pool]))
        pool = [each for each, weight in zip(pool, weights, strict=True) if weight > 0]
        error = float(np.abs(miss + upper(aim - spec.correlation)).max())
        if norta := _remainder(spec, -miss * (1 - share) / share):
            return Blend(norta, share, _board(spec, axes, pool, weights[weights > 0]))
        distances.append(float(np.linalg.norm(miss)))
        if len(distances) > _PATIENCE and distances[-1] > 0.8 * distances[-1 - _PATIENCE]:
            break
    return None


class _Arranger:
    """Makes arrangements of the sorted rows `means` whose second moments surround `aim`."""

    def __init__(self, means: Array, aim: Array) -> None:
        self.means, self.factor = means, np.linalg.cholesky(aim)
        self.unconstrained = self.factor @ np.random.default_rng(0).standard_normal(means.shape)
        self.dual_variable = np.zeros_like(means)

    def candidates(self, miss: Array) -> Iterator[tuple[Indices, Array]]:
        """Each as the order that sorts its rows, with its second moments."""
        m, values = self.means.shape[1], np.empty_like(self.means)
        # ADMM between the arrangements and the arrays with the right moments. It does not
        # settle, but it circles the aim, which is what a mix needs.
        for _ in range(_ADMM_STEPS):
            order = np.argsort(self.unconstrained - self.dual_variable, axis=1)
            np.put_along_axis(values, order, self.means, axis=1)
            self.unconstrained = self._with_moments(values + self.dual_variable)
            self.dual_variable += values - self.unconstrained
            yield order, values @ values.T / m
        if not miss.any():
            return
        # Then push against the mix's miss: each row takes the best order, given the others.
        for _ in range(_GREEDY_SWEEPS):
            for i, row in enumerate(miss):
                checkpoint()
                order[i] = np.argsort(-row @ values if row.any() else values[i], kind="stable")
                values[i, order[i]] = self.means[i]
            yield order, values @ values.T / m

    def _with_moments(self, values: Array) -> Array:
        """The nearest array whose second moments are the aim FFᵀ: F (FᵀCF)^(−½) Fᵀ V."""
        moments = values @ values.T / values.shape[1]
        eigenvalues, vectors = np.linalg.eigh(self.factor.T @ moments @ self.factor)
        roots = np.sqrt(np.maximum(eigenvalues, _EIGENVALUE_FLOOR * eigenvalues[-1]))
        turned = self.factor @ vectors
        return (turned / roots) @ turned.T @ values


def _nearest_mix(offsets: Array) -> tuple[Array, Array]:
    """The weights, summing to 1, that bring the rows nearest to 0, and where they bring them."""
    system = np.vstack([offsets.T, np.ones(len(offsets))])
    goal = np.append(np.zeros(offsets.shape[1]), 1)
    weights = nonnegative_least_squares(system, goal, 100 * len(offsets))
    weights /= weights.sum()
    return weights, weights @ offsets


def _remainder(spec: Spec, entries: Array) -> NortaModel | None:
    """The NORTA model with these correlations, if there is one."""
    wanted = from_upper(entries, spec.d)
    if np.abs(entries).max() > _MAX_REMAINDER or smallest_eigenvalue(wanted) < 0:
        return None
    normal = spec.matcher.invert(wanted)
    if np.abs(upper(normal)).max() == 1 or smallest_eigenvalue(normal) < 0:
        return None
    return NortaModel(spec, normal)


def _board(spec: Spec, axes: list[Axis], pool: list[_Arrangement], weights: Array) -> Model:
    m = len(axes[0])
    slices = np.empty((len(pool), spec.d, m), dtype=np.int32)
    for ranks, arrangement in zip(slices, pool, strict=True):
        np.put_along_axis(ranks, arrangement.order, np.arange(m, dtype=np.int32)[None], axis=1)
    cells = slices.transpose(0, 2, 1).reshape(-1, spec.d)
    return RearrangedBoard(spec, axes, cells, np.repeat(weights / m, m), "rearranged board")
