"""A chessboard: probabilities on the cells of a grid."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from norta_core._support.caching import cached_property
from norta_core._support.matrices import Array, read_only
from norta_core.exact.chessboard.alias import AliasTable
from norta_core.exact.chessboard.axes import Axis
from norta_core.exact.chessboard.bases import Base
from norta_core.model import Model
from norta_core.spec import Spec


class ChessboardModel(Model):
    """Picks a cell, and then a point inside it from the marginals.

    `cells` (k, d) lists the occupied cells and `probabilities` (k,) their probabilities. `level`
    is the number of cells along the longest axis.
    """

    def __init__(
        self,
        spec: Spec,
        axes: Sequence[Axis],
        cells: np.ndarray,
        probabilities: Array,
        kind: str = "chessboard",
        base: Base | None = None,
    ) -> None:
        self.spec, self.inputs, self.level = spec, spec.d + 1, max(map(len, axes))
        self.cells, self.probabilities = cells.astype(np.int32), read_only(probabilities)
        self.cells.setflags(write=False)
        self._axes, self._base = tuple(axes), base or Base(spec, "independent")
        inside = "" if self._base.name == "independent" else f" with a {self._base.name} base"
        self.description = f"a {kind} of level {self.level:,}{inside}"

    @property
    def edges(self) -> list[Array]:
        """For each variable, where its cells begin and end, as probabilities from 0 to 1."""
        return [np.concatenate([[0], ndtr(axis.cuts), [1]]) for axis in self._axes]

    def projection(self, *variables: int) -> Array:
        """The probability of each cell of the board of these variables alone."""
        table = np.zeros([len(self._axes[i]) for i in variables])
        np.add.at(table, tuple(self.cells[:, i] for i in variables), self.probabilities)
        return table

    def normal_scores(self, noise: Array) -> Array:
        cells = self.cells[self._alias(ndtr(noise[0]))].T
        positions = self._base.positions(noise[1:])
        return np.array([axis.place(cells[i], positions[i]) for i, axis in enumerate(self._axes)])

    def _achieved(self) -> Array:
        cells, q = self.cells.T, self.probabilities
        means = np.array([axis.means[index] for axis, index in zip(self._axes, cells, strict=True)])
        matrix = np.triu((means * q) @ means.T, 1)
        for (i, j), table in self._base.covariances(self._axes).items():
            matrix[i, j] += table[cells[i], cells[j]] @ q
        return np.clip(matrix + matrix.T + np.eye(self.spec.d), -1, 1)

    @cached_property
    def _alias(self) -> AliasTable:
        return AliasTable(self.probabilities)
