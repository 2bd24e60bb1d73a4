"""Boards with thousands of cells an axis, of which few are occupied, for any d.

An arrangement is a d × m array whose rows are permutations of the cells' means: m equally likely
cells, one in each slice, so its marginals are exact. A few arrangements are mixed to come close
to a point just beyond the target, and a small share of NORTA then takes up what is left.
"""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import nnls

from norta_core._support.matrices import Array, Indices, from_upper, smallest_eigenvalue, upper
from norta_core.exact.chessboard.axes import Axis, equal_axis
from norta_core.exact.chessboard.model import ChessboardModel
from norta_core.exact.constructions.compose import Blend
from norta_core.exact.progress import NO_MODEL, Search
from norta_core.model import Model, NortaModel
from norta_core.spec import Spec

MOST_VALUES = 2**20  # In one arrangement.
_MOST_KEPT = 2**24  # Values in all the arrangements of a mix.
_PATIENCE = 25  # Rounds in which the distance must fall by a fifth.


def rearranged(spec: Spec, m: int, margin: float) -> Search[Model | None]:
    """Try with m cells an axis, giving NORTA `margin` times the largest share it could have."""
    by_score: dict[object, Axis] = {}
    for score in dict.fromkeys(spec.matcher.scores):
        by_score[score] = equal_axis(score, m)
        by_score[score].hidden  # noqa: B018 - The slow part, done between steps.
        yield NO_MODEL
    axes = [by_score[score] for score in spec.matcher.scores]
    hidden = np.diag([axis.hidden for axis in axes])
    share = margin * smallest_eigenvalue(spec.correlation - hidden)
    if share < 1e-9:
        return None
    aim = (spec.correlation - share * np.eye(spec.d)) / (1 - share) - hidden
    arranger = _Arranger(np.array([axis.means for axis in axes]), aim)
    pool: list[tuple[np.ndarray, Array]] = []
    miss, distances, error = np.zeros_like(upper(aim)), [], NO_MODEL
    while len(pool) * spec.d * m <= _MOST_KEPT:
        for order, moments in arranger.candidates(from_upper(miss, spec.d, 0.0)):
            pool.append((order.astype(np.min_scalar_type(m - 1)), upper(moments - aim)))
            yield error
        weights, miss = _nearest_mix(np.array([offset for _, offset in pool]))
        pool = [entry for entry, weight in zip(pool, weights, strict=True) if weight > 0]
        error = float(np.abs(miss + upper(aim - spec.correlation)).max())
        if norta := _remainder(spec, -miss * (1 - share) / share):
            board = _board(spec, axes, [order for order, _ in pool], weights[weights > 0])
            return Blend(norta, share, board)
        distances.append(np.linalg.norm(miss))
        if len(distances) > _PATIENCE and distances[-1] > 0.8 * distances[-1 - _PATIENCE]:
            break
    return None


class _Arranger:
    """Makes arrangements of the sorted rows `means` whose second moments surround `aim`."""

    def __init__(self, means: Array, aim: Array) -> None:
        self.means, self.factor = means, np.linalg.cholesky(aim)
        self.free = self.factor @ np.random.default_rng(0).standard_normal(means.shape)
        self.debt = np.zeros_like(means)

    def candidates(self, miss: Array) -> Iterator[tuple[Indices, Array]]:
        """Each as the order that sorts its rows, with its second moments."""
        m, values = self.means.shape[1], np.empty_like(self.means)
        # ADMM between the arrangements and the arrays with the right moments. It does not
        # settle, but it circles the aim, which is what a mix needs.
        for _ in range(4):
            order = np.argsort(self.free - self.debt, axis=1)
            np.put_along_axis(values, order, self.means, axis=1)
            self.free = self._with_moments(values + self.debt)
            self.debt += values - self.free
            yield order, values @ values.T / m
        # Then push against the mix's miss: each row takes the best order, given the others.
        for _ in range(3 if miss.any() else 0):
            for i, row in enumerate(miss):
                order[i] = np.argsort(-row @ values if row.any() else values[i], kind="stable")
                values[i, order[i]] = self.means[i]
            yield order, values @ values.T / m

    def _with_moments(self, values: Array) -> Array:
        """The nearest array whose second moments are the aim."""
        spread = self.factor.T @ (values @ values.T / values.shape[1]) @ self.factor
        sizes, vectors = np.linalg.eigh(spread)
        turned = self.factor @ vectors
        return (turned / np.sqrt(np.maximum(sizes, 1e-15 * sizes[-1]))) @ turned.T @ values


def _nearest_mix(offsets: Array) -> tuple[Array, Array]:
    """The weights, summing to 1, that bring the rows nearest to 0, and where they bring them."""
    system = np.vstack([offsets.T, np.ones(len(offsets))])
    weights = nnls(system, np.append(np.zeros(offsets.shape[1]), 1), maxiter=100 * len(offsets))[0]
    weights /= weights.sum()
    return weights, weights @ offsets


def _remainder(spec: Spec, entries: Array) -> NortaModel | None:
    """The NORTA model with these correlations, if there is one."""
    wanted = from_upper(entries, spec.d)
    if np.abs(entries).max() > 0.6 or smallest_eigenvalue(wanted) < 0:
        return None
    normal = spec.matcher.invert(wanted)
    if np.abs(upper(normal)).max() == 1 or smallest_eigenvalue(normal) < 0:
        return None
    return NortaModel(spec, normal)


def _board(spec: Spec, axes: list[Axis], orders: list[np.ndarray], weights: Array) -> Model:
    m = len(axes[0])
    cells = np.empty((len(orders), spec.d, m), dtype=np.int32)
    for ranks, order in zip(cells, orders, strict=True):
        np.put_along_axis(ranks, order, np.arange(m, dtype=np.int32)[None], axis=1)
    occupied = cells.transpose(0, 2, 1).reshape(-1, spec.d)
    return ChessboardModel(spec, axes, occupied, np.repeat(weights / m, m), "rearranged board")
