"""Boards with thousands of slices an axis, of which few cells are occupied, for any d.

An arrangement is a d × m array whose rows are permutations of the slices' means: m equally likely
cells, which fill every slice, so its marginals are exact. A few arrangements are mixed to come
close to a point just beyond the target, and a small share of NORTA then takes up what is left:

    target = (1 − share) · (the board's correlations) + share · (NORTA's correlations).

The board aims at the point that would leave NORTA the identity matrix, which has room on all sides.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from norta_core._support.caching import cached_property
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


class _RearrangedBoard(ChessboardModel):
    constructions = (Construction.REARRANGED_BOARD,)


@dataclass(frozen=True, eq=False)
class Plan:
    """What an arrangement is made of, and the second moments that it should have."""

    spec: Spec
    axes: list[Axis]
    slice_of_rank: Indices  # (d, m): the slice that holds each variable's k-th smallest value.
    share: float  # NORTA's.
    aim: Array

    @cached_property
    def sorted_means(self) -> Array:
        pairs = zip(self.axes, self.slice_of_rank, strict=True)
        return np.array([axis.means[slices] for axis, slices in pairs])

    def cells(self, order: np.ndarray) -> np.ndarray:
        """The (m, d) cells of the arrangement whose k-th smallest values stand at `order[:, k]`."""
        slices = np.empty(order.shape, dtype=np.int32)
        np.put_along_axis(slices, order, self.slice_of_rank, axis=1)
        return slices.T

    def remainder(self, miss: Array) -> NortaModel | None:
        """The NORTA model that makes up for a board's `miss` of the aim, if there is one."""
        entries = -miss * (1 - self.share) / self.share
        wanted = from_upper(entries, self.spec.d)
        if np.abs(entries).max() > _MAX_REMAINDER or smallest_eigenvalue(wanted) < 0:
            return None
        normal = self.spec.matcher.invert(wanted)
        if np.abs(upper(normal)).max() == 1 or smallest_eigenvalue(normal) < 0:
            return None
        return NortaModel(self.spec, normal)


@dataclass(frozen=True, eq=False)
class _Arrangement:
    order: np.ndarray  # (d, m): the positions of each row's values, from the smallest up.
    offset: Array  # Its second moments less the aim, above the diagonal.


def planned(
    spec: Spec, slicing: Callable[[Score], tuple[Axis, Indices]], margin: float
) -> Search[Plan | None]:
    """A plan that gives NORTA `margin` times the largest share that it could have.

    `slicing` gives a score's axis and the slice of each rank. There is no plan if the variance
    within those slices is already more than the target's thinnest direction allows.
    """
    sliced: dict[Score, tuple[Axis, Indices, float]] = {}
    for score in dict.fromkeys(spec.matcher.scores):
        axis, slice_of_rank = slicing(score)
        sliced[score] = axis, slice_of_rank, axis.within_variance
        yield NO_MODEL
    axes, slices, variances = zip(*(sliced[score] for score in spec.matcher.scores), strict=True)
    within = np.diag(variances)
    share = margin * smallest_eigenvalue(spec.correlation - within)
    if share < _LEAST_SHARE:
        return None
    aim = (spec.correlation - share * np.eye(spec.d)) / (1 - share) - within
    return Plan(spec, list(axes), np.array(slices), share, aim)


def rearranged(spec: Spec, m: int, margin: float) -> Search[Model | None]:
    """Try with m equally likely slices an axis, from a seeded normal sample."""
    plan = yield from planned(spec, lambda score: (equal_axis(score, m), np.arange(m)), margin)
    if plan is None:
        return None
    noise = np.random.default_rng(0).standard_normal((spec.d, m))
    mix = yield from mixed(plan, np.linalg.cholesky(plan.aim) @ noise)
    if mix is None:
        return None
    norta, cells, probabilities = mix
    board = _RearrangedBoard(spec, plan.axes, cells, probabilities, "rearranged board")
    return Blend(norta, plan.share, board)


def mixed(plan: Plan, start: Array) -> Search[tuple[NortaModel, np.ndarray, Array] | None]:
    """Mix arrangements, the first in the order of `start`, until NORTA can make up their miss.

    Returns that NORTA model, and the mix's cells with their probabilities.
    """
    d, m = start.shape
    arranger = _Arranger(plan.sorted_means, plan.aim, start)
    pool: list[_Arrangement] = []
    miss = np.zeros_like(upper(plan.aim))
    distances: list[float] = []
    error = NO_MODEL
    while len(pool) * d * m <= _MAX_VALUES_KEPT:
        for order, moments in arranger.candidates(from_upper(miss, d, 0.0)):
            compact_order = order.astype(np.min_scalar_type(m - 1))
            pool.append(_Arrangement(compact_order, upper(moments - plan.aim)))
            yield error
        weights, miss = _nearest_mix(np.array([each.offset for each in pool]))
        pool = [each for each, weight in zip(pool, weights, strict=True) if weight > 0]
        error = float(np.abs(miss + upper(plan.aim - plan.spec.correlation)).max())
        if norta := plan.remainder(miss):
            cells = np.vstack([plan.cells(each.order) for each in pool])
            return norta, cells, np.repeat(weights[weights > 0] / m, m)
        distances.append(float(np.linalg.norm(miss)))
        if len(distances) > _PATIENCE and distances[-1] > 0.8 * distances[-1 - _PATIENCE]:
            break
    return None


class _Arranger:
    """Makes arrangements of the sorted rows `means` whose second moments surround `aim`."""

    def __init__(self, means: Array, aim: Array, start: Array) -> None:
        self.means, self.factor = means, np.linalg.cholesky(aim)
        self.unconstrained = start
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
