"""Uniform scores from points on a sphere.

For S uniform on the sphere in R³ and a unit vector a, a·S is uniform on [−1, 1] (Archimedes),
and a·S and b·S have the correlation a·b. That gives every correlation matrix of rank at most 3,
and so every mixture of them.
"""

import numpy as np
from scipy.linalg import eigh
from scipy.special import ndtr, ndtri

from norta_core._support.matrices import Array, read_only
from norta_core.exact.chessboard.alias import AliasTable
from norta_core.exact.constructions.compose import Blend
from norta_core.exact.progress import Search
from norta_core.model import Model, NortaModel
from norta_core.repair import repair_matrix
from norta_core.spec import Spec

ALWAYS_POSSIBLE = 9  # Up to this d, every correlation matrix is such a mixture.
_NO_VARIANCE = 1e-11
_PATIENCE = 400  # Steps that the fit may take to halve its error.


class SphereModel(Model):
    """Uᵢ = (1 + aᵢ·S) / 2, where the unit vectors aᵢ are one of the (k, d, 3) `directions`."""

    inputs = 3

    def __init__(self, spec: Spec, directions: Array, weights: Array) -> None:
        self.spec, self.directions = spec, read_only(_unit(directions))
        self.weights, self._alias = read_only(weights / weights.sum()), AliasTable(weights)
        self.description = "a sphere" if len(weights) == 1 else f"a mix of {len(weights)} spheres"

    def normal_scores(self, noise: Array) -> Array:
        height, angle = 2 * ndtr(noise[0]) - 1, 2 * np.pi * ndtr(noise[1])
        radius = np.sqrt(1 - height**2)
        points = np.column_stack([height, radius * np.cos(angle), radius * np.sin(angle)])
        chosen = self._alias(ndtr(noise[2]))
        ends = np.cumsum(np.bincount(chosen, minlength=len(self.weights)))[:-1]
        shadows = np.empty((noise.shape[1], self.spec.d))
        for directions, rows in zip(self.directions, np.split(chosen.argsort(), ends), strict=True):
            shadows[rows] = points[rows] @ directions.T
        z = ndtri(np.maximum(1 - np.abs(shadows), 1e-16) / 2)
        return np.copysign(z, shadows, out=z).T

    def _achieved(self) -> Array:
        factor = np.hstack(list(self.directions * np.sqrt(self.weights)[:, None, None]))
        matrix = factor @ factor.T
        np.fill_diagonal(matrix, 1)
        return np.clip(matrix, -1, 1)


def split_spheres(spec: Spec) -> Model:
    """The model of up to nine uniform scores: as much NORTA as fits, and spheres for the rest."""
    target = spec.correlation
    if spec.spectrum[0][0] < 1e-6:
        return _split_fully(spec, target)
    norta = NortaModel(spec, repair_matrix(spec.matching.lambda_z, "eigen").matrix)
    # The largest share that leaves a positive semidefinite remainder.
    share = min(1 / eigh(norta.achieved, target, eigvals_only=True)[-1], 1 - 1e-9)
    rest = _split_fully(spec, (target - share * norta.achieved) / (1 - share))
    return Blend(norta, float(share), rest)


def _split_fully(spec: Spec, matrix: Array) -> SphereModel:
    todo, done = [(1.0, _unit(_factor(matrix)))], []
    while todo:
        weight, factor = todo.pop()
        if factor.shape[1] <= 3:
            done.append((np.pad(factor, ((0, 0), (0, 3 - factor.shape[1]))), weight))
        else:
            todo += [(weight * share, half) for share, half in _halves(factor)]
    return SphereModel(spec, *map(np.array, zip(*done, strict=True)))


def _halves(factor: Array) -> list[tuple[float, Array]]:
    """Two factors of lower rank, and the shares in which their matrices mix to this one's.

    With more than d free entries, some symmetric B has diag(A B Aᵀ) = 0. Follow A (I + tB) Aᵀ
    both ways until an eigenvalue reaches 0.
    """
    d, rank = factor.shape
    rows, columns = (index[: d + 1] for index in np.tril_indices(rank))
    move = np.zeros((rank, rank))
    move[rows, columns] = np.linalg.svd(factor[:, rows] * factor[:, columns])[2][-1]
    values, vectors = np.linalg.eigh((move + move.T) * np.copysign(1, move.sum()))
    halves = []
    for end, other in ((values[0], values[-1]), (values[-1], values[0])):
        half = _unit(factor @ vectors * np.sqrt(1 - values / end))
        halves.append((end / (end - other), _unit(_factor(half @ half.T))))
    return halves


def fitted_spheres(spec: Spec) -> Search[Model | None]:
    """Fit the directions of many spheres at once, for any number of uniform scores.

    Stack the weighted directions as a d × 3k array X, so that the model's correlations are XXᵀ.
    Alternate between the nearest array with XXᵀ = Σ and the nearest one made of unit vectors.
    """
    factor, d = _factor(spec.correlation), spec.d
    if factor.shape[1] <= 3:
        return _split_fully(spec, spec.correlation)
    floor = 1e-12 + 3 * np.abs(factor @ factor.T - spec.correlation).max()
    count = max(2 * d, 32) if d <= 100 else max(d, 200)
    loose = np.random.default_rng(0).standard_normal((d, 3 * count))
    before, record, record_step, step = loose, np.inf, 0, 0
    while step - record_step < _PATIENCE:
        # SciPy's SVD has its own BLAS threads, which fight NumPy's and cost ten times the time.
        left, _, right = np.linalg.svd(factor.T @ loose, full_matrices=False)
        vectors = (factor @ left @ right).reshape(d, 3, count)
        lengths = np.maximum(np.linalg.norm(vectors, axis=1), 1e-150)
        radii = _unit(lengths.mean(axis=0))
        stacked = (vectors * (radii / lengths)[:, None]).reshape(d, -1)
        error = float(np.abs(stacked @ stacked.T - spec.correlation).max())
        if error <= floor:
            break
        if error < record / 2:
            record, record_step = error, step
        momentum = 0.0 if step == 0 else 0.65 if step < 80 else 0.9 if step < 400 else 0.97
        loose, before, step = stacked + momentum * (stacked - before), stacked, step + 1
        yield error
    return SphereModel(spec, vectors.transpose(2, 0, 1), radii**2)


def _factor(matrix: Array) -> Array:
    """A with AAᵀ = `matrix`, and no more columns than its rank."""
    values, vectors = np.linalg.eigh(matrix)
    kept = values > _NO_VARIANCE
    # Turned to a fixed frame, so that the choice of eigenvectors does not show in the rows.
    frame = np.random.default_rng(0).standard_normal((len(matrix), np.count_nonzero(kept)))
    left, _, right = np.linalg.svd(vectors[:, kept].T @ frame)
    return vectors[:, kept] * np.sqrt(values[kept]) @ left @ right


def _unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
