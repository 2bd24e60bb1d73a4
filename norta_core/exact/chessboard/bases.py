"""What a board does inside a cell: the base of a replicated copula (Ghosh 2004, 5.1)."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from norta_core._support.caching import cached_property
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core._support.quadrature import gauss_nodes, normal_density
from norta_core.exact.chessboard.axes import Axis
from norta_core.matching.hermite import TERMS, hermite_sums
from norta_core.model import NortaModel
from norta_core.repair import repair_matrix
from norta_core.spec import Spec

BASES = ("independent", "comonotone", "gaussian")
_PERFECT = 1 - 1e-15  # At this correlation the Hermite series does not converge.
_NORMAL_REACH = 9  # A standard normal lies beyond this with a probability of 2e-19.


class Base:
    """A normal copula, shrunk into every cell. Discrete variables take no part in it."""

    def __init__(self, spec: Spec, name: str) -> None:
        self.spec, self.name = spec, name

    @cached_property
    def copula(self) -> NortaModel:
        matrix = np.ones((self.spec.d, self.spec.d))
        if self.name == "gaussian":
            matrix = repair_matrix(self.spec.matching.lambda_z, "eigen").matrix
        takes_part = np.array([not variable.discrete for variable in self.spec.marginals])
        matrix = matrix * np.outer(takes_part, takes_part)
        np.fill_diagonal(matrix, 1)
        return NortaModel(self.spec, matrix)

    def positions(self, noise: Array) -> Array:
        """Normal scores of each variable's place within its cell."""
        return noise if self.name == "independent" else self.copula.normal_scores(noise)

    def covariances(self, axes: Sequence[Axis]) -> dict[tuple[int, int], Array]:
        """For each dependent pair, the covariance of the scores within each pair of slices.

        Within a slice, a score is a function of its normal position W. Two such functions with the
        Hermite coefficients aₖ and bₖ have the covariance Σ aₖ bₖ ρᵏ (Mehler's formula).
        """
        if self.name == "independent":
            return {}
        rho = self.copula.sigma_z
        pairs = [pair for pair in combinations(range(len(axes)), 2) if rho[pair]]
        if not pairs:
            return {}
        involved = {axes[i] for pair in pairs for i in pair}
        w, weights = _nodes(list(involved))
        deviations = {axis: _deviations(axis, w) for axis in involved}
        series: dict[Axis, Array] = {}
        tables = {}
        for i, j in pairs:
            checkpoint()
            first, second = axes[i], axes[j]
            if abs(rho[i, j]) >= _PERFECT:
                partner = deviations[second] if rho[i, j] > 0 else deviations[second][:, ::-1]
                tables[i, j] = (deviations[first] * weights) @ partner.T
                continue
            for axis in {first, second} - series.keys():
                series[axis] = np.array(
                    [hermite_sums(w, row) for row in deviations[axis] * weights]
                )
            tables[i, j] = (series[first] * rho[i, j] ** np.arange(TERMS + 1)) @ series[second].T
        return tables


def _nodes(axes: Sequence[Axis]) -> tuple[Array, Array]:
    """A symmetric rule for a normal position, with a panel's end wherever a score is rough."""
    rough = np.concatenate(
        [axis.position(k, axis.score.edges) for axis in axes for k in range(len(axis))]
    )
    reach = np.ceil(max(np.abs(rough).max(initial=0), _NORMAL_REACH))
    ends = np.union1d(np.abs(rough), np.arange(0, reach + 1, 0.5))
    w, weights = gauss_nodes(np.union1d(-ends, ends))
    return w, weights * normal_density(w)


def _deviations(axis: Axis, w: Array) -> Array:
    """The score less its slice's mean, as (slices, positions)."""
    rows = [axis.score(axis.place(np.full(len(w), k), w)) for k in range(len(axis))]
    return np.array(rows) - axis.means[:, None]
