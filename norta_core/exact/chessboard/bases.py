"""What a board does inside a cell: the base of a replicated copula (Ghosh 2004, 5.1)."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array
from norta_core.exact.chessboard.axes import Axis
from norta_core.matching.quadrature import TERMS, gauss_nodes, hermite_sums, normal_density
from norta_core.model import NortaModel
from norta_core.repair import repair_matrix
from norta_core.spec import Spec

BASES = ("independent", "comonotone", "gaussian")


class Base:
    """A normal copula, shrunk into every cell. Discrete variables take no part in it."""

    def __init__(self, spec: Spec, name: str) -> None:
        self.spec, self.name = spec, name

    @cached_property
    def copula(self) -> NortaModel:
        matrix = np.ones((self.spec.d, self.spec.d))
        if self.name == "gaussian":
            matrix = repair_matrix(self.spec.matching.lambda_z, "eigen").matrix
        joined = np.array([not variable.discrete for variable in self.spec.marginals])
        matrix = matrix * np.outer(joined, joined)
        np.fill_diagonal(matrix, 1)
        return NortaModel(self.spec, matrix)

    def positions(self, noise: Array) -> Array:
        """Normal scores of each variable's place within its cell."""
        return noise if self.name == "independent" else self.copula.normal_scores(noise)

    def covariances(self, axes: Sequence[Axis]) -> dict[tuple[int, int], Array]:
        """For each dependent pair, the covariance of the scores within each pair of cells."""
        if self.name == "independent":
            return {}
        rho = self.copula.sigma_z
        pairs = [pair for pair in combinations(range(len(axes)), 2) if rho[pair]]
        if not pairs:
            return {}
        joined = {axes[i] for pair in pairs for i in pair}
        w, weights = _nodes(list(joined))
        inside = {axis: _deviations(axis, w) for axis in joined}
        series: dict[Axis, Array] = {}
        tables = {}
        for i, j in pairs:
            if abs(rho[i, j]) >= 1 - 1e-15:
                mirrored = inside[axes[j]][:, :: int(np.sign(rho[i, j]))]
                tables[i, j] = (inside[axes[i]] * weights) @ mirrored.T
                continue
            for axis in {axes[i], axes[j]} - series.keys():
                series[axis] = np.array([hermite_sums(w, row * weights) for row in inside[axis]])
            tables[i, j] = (series[axes[i]] * rho[i, j] ** np.arange(TERMS + 1)) @ series[axes[j]].T
        return tables


def _nodes(axes: Sequence[Axis]) -> tuple[Array, Array]:
    """A symmetric rule for a normal position, with a panel's end wherever a score is rough."""
    rough = np.concatenate(
        [axis.position(cell, axis.score.edges) for axis in axes for cell in range(len(axis))]
    )
    reach = np.ceil(max(np.abs(rough).max(initial=0), 9))
    ends = np.union1d(np.abs(rough), np.arange(0, reach + 1, 0.5))
    w, weights = gauss_nodes(np.union1d(-ends, ends))
    return w, weights * normal_density(w)


def _deviations(axis: Axis, w: Array) -> Array:
    """The score less its cell's mean, as (cells, positions)."""
    rows = [axis.score(axis.place(np.full(len(w), cell), w)) for cell in range(len(axis))]
    return np.array(rows) - axis.means[:, None]
