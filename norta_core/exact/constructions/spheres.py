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
from norta_core.exact.model import Construction, ExactModel
from norta_core.exact.progress import Search
from norta_core.model import Model, NortaModel
from norta_core.repair import repair_matrix
from norta_core.spec import Spec

# Up to this many variables, every correlation matrix is such a mixture: a matrix of rank r can be
# split while r(r + 1)/2 > d, and rank 4 has 10 free entries.
MAX_SPLIT_VARIABLES = 9
_ZERO_EIGENVALUE = 1e-11  # Dropping one this small moves no entry by the 1e-9 that is promised.
_NEARLY_SINGULAR = 1e-6  # Below this eigenvalue, NORTA's share would be too small to be of use.
_MAX_NORTA_SHARE = 1 - 1e-9  # The remainder is divided by 1 − share.
_FIT_TOLERANCE = 1e-12
_PATIENCE = 400  # Steps that the fit may take to halve its error.


class SphereModel(ExactModel):
    """Uᵢ = (1 + aᵢ·S) / 2, where the unit vectors aᵢ are one of the (k, d, 3) `directions`."""

    inputs = 3
    constructions = (Construction.SPHERES,)

    def __init__(self, spec: Spec, directions: Array, weights: Array) -> None:
        self.spec = spec
        self.directions = read_only(_unit(directions))
        self.weights = read_only(weights / weights.sum())
        self._alias = AliasTable(weights)
        self.description = "a sphere" if len(weights) == 1 else f"a mix of {len(weights)} spheres"

    def normal_scores(self, noise: Array) -> Array:
        height, angle = 2 * ndtr(noise[0]) - 1, 2 * np.pi * ndtr(noise[1])
        radius = np.sqrt(1 - height**2)
        points = np.column_stack([height, radius * np.cos(angle), radius * np.sin(angle)])
        chosen = self._alias(ndtr(noise[2]))
        counts = np.bincount(chosen, minlength=len(self.weights))
        rows_by_sphere = np.split(chosen.argsort(), np.cumsum(counts)[:-1])
        projections = np.empty((noise.shape[1], self.spec.d))
        for directions, rows in zip(self.directions, rows_by_sphere, strict=True):
            projections[rows] = points[rows] @ directions.T
        # Φ⁻¹((1 + a·S) / 2), taken from the nearer end so that both tails keep their digits.
        z = ndtri(np.maximum(1 - np.abs(projections), 1e-16) / 2)
        return np.copysign(z, projections, out=z).T

    def _achieved(self) -> Array:
        factor = np.hstack(list(self.directions * np.sqrt(self.weights)[:, None, None]))
        matrix = factor @ factor.T
        np.fill_diagonal(matrix, 1)
        return np.clip(matrix, -1, 1)


def split_spheres(spec: Spec) -> Model:
    """The model of up to nine uniform scores: as much NORTA as fits, and spheres for the rest."""
    target = spec.correlation
    target_eigenvalues, _ = spec.spectrum
    if target_eigenvalues[0] < _NEARLY_SINGULAR:
        return _split_fully(spec, target)
    norta = NortaModel(spec, repair_matrix(spec.matching.lambda_z, "eigen").matrix)
    # Σ − share · N is positive semidefinite up to share = 1 / λ_max(Σ⁻¹N).
    largest_ratio = eigh(norta.achieved, target, eigvals_only=True)[-1]
    share = float(min(1 / largest_ratio, _MAX_NORTA_SHARE))
    rest = _split_fully(spec, (target - share * norta.achieved) / (1 - share))
    return Blend(norta, share, rest)


def _split_fully(spec: Spec, matrix: Array) -> SphereModel:
    """Split `matrix` in two, again and again, until every piece has a rank of at most 3."""
    pieces = [(1.0, _unit(_factor(matrix)))]
    directions, weights = [], []
    while pieces:
        weight, factor = pieces.pop()
        rank = factor.shape[1]
        if rank <= 3:
            directions.append(np.pad(factor, ((0, 0), (0, 3 - rank))))
            weights.append(weight)
        else:
            pieces += [(weight * share, half) for share, half in _halves(factor)]
    return SphereModel(spec, np.array(directions), np.array(weights))


def _halves(factor: Array) -> list[tuple[float, Array]]:
    """Two factors of lower rank, and the shares in which their matrices mix to this one's.

    With more than d free entries, some symmetric B has diag(A B Aᵀ) = 0, so A (I + tB) Aᵀ keeps
    the unit diagonal. Follow it both ways, to t = −1/λ for the two extreme eigenvalues λ of B,
    where it loses a rank.
    """
    d, rank = factor.shape
    rows, columns = (index[: d + 1] for index in np.tril_indices(rank))
    _, _, right_vectors = np.linalg.svd(factor[:, rows] * factor[:, columns])
    move = np.zeros((rank, rank))
    move[rows, columns] = right_vectors[-1]
    sign = np.copysign(1, move.sum())  # The SVD's choice of sign must not show in the rows.
    values, vectors = np.linalg.eigh((move + move.T) * sign)
    halves = []
    for end, other_end in ((values[0], values[-1]), (values[-1], values[0])):
        half = _unit(factor @ vectors * np.sqrt(1 - values / end))
        halves.append((end / (end - other_end), _unit(_factor(half @ half.T))))
    return halves


def fitted_spheres(spec: Spec) -> Search[Model | None]:
    """Fit the directions of many spheres at once, for any number of uniform scores.

    Stack the weighted directions as a d × 3k array X, so that the model's correlations are XXᵀ.
    Alternate between the nearest array with XXᵀ = Σ and the nearest one made of unit vectors.
    """
    factor, d = _factor(spec.correlation), spec.d
    if factor.shape[1] <= 3:
        return _split_fully(spec, spec.correlation)
    near_enough = _FIT_TOLERANCE + 3 * np.abs(factor @ factor.T - spec.correlation).max()
    count = max(2 * d, 32) if d <= 100 else max(d, 200)
    guess = np.random.default_rng(0).standard_normal((d, 3 * count))
    previous = guess
    best_error, best_step, step = np.inf, 0, 0
    while step - best_step < _PATIENCE:
        # The nearest X with XXᵀ = AAᵀ is A U Vᵀ, where Aᵀ · guess = U S Vᵀ (Procrustes).
        # SciPy's SVD has its own BLAS threads, which fight NumPy's and cost ten times the time.
        left, _, right = np.linalg.svd(factor.T @ guess, full_matrices=False)
        vectors = (factor @ left @ right).reshape(d, 3, count)
        # Within one sphere all d vectors must have one length, the root of that sphere's weight.
        lengths = np.maximum(np.linalg.norm(vectors, axis=1), 1e-150)
        radii = _unit(lengths.mean(axis=0))
        stacked = (vectors * (radii / lengths)[:, None]).reshape(d, -1)
        error = float(np.abs(stacked @ stacked.T - spec.correlation).max())
        if error <= near_enough:
            break
        if error < best_error / 2:
            best_error, best_step = error, step
        guess = stacked + _momentum(step) * (stacked - previous)
        previous = stacked
        step += 1
        yield error
    return SphereModel(spec, vectors.transpose(2, 0, 1), radii**2)


def _momentum(step: int) -> float:
    """A fit that is slow to settle gains from more momentum, and a quick one overshoots with it."""
    if step == 0:
        return 0.0
    if step < 80:
        return 0.65
    if step < 400:
        return 0.9
    return 0.97


def _factor(matrix: Array) -> Array:
    """A with AAᵀ = `matrix`, and no more columns than its rank."""
    values, vectors = np.linalg.eigh(matrix)
    kept = values > _ZERO_EIGENVALUE
    # Turned to a fixed frame, so that the choice of eigenvectors does not show in the rows.
    frame = np.random.default_rng(0).standard_normal((len(matrix), np.count_nonzero(kept)))
    left, _, right = np.linalg.svd(vectors[:, kept].T @ frame)
    return vectors[:, kept] * np.sqrt(values[kept]) @ left @ right


def _unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
