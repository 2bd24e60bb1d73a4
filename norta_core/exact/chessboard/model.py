"""A chessboard: probabilities on the cells of a grid."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from norta_core._support.caching import cached_property
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, read_only
from norta_core.exact.chessboard.alias import AliasTable
from norta_core.exact.chessboard.axes import Axis
from norta_core.exact.chessboard.bases import Base
from norta_core.exact.model import Construction, ExactModel
from norta_core.spec import Spec


class ChessboardModel(ExactModel):
    """Picks a cell of a grid, and then a point inside it from the marginals.

    Make one with `fit_chessboard`. It is sampled like any other `Model`.

    Attributes
    ----------
    cells : ndarray of int, shape (k, d)
        The occupied cells, each as one slice number a variable, counted from 0.
    probabilities : ndarray, shape (k,)
        The probability of each of those cells.
    level : int
        The number of slices along the longest axis.

    Examples
    --------
    >>> from norta_core import example, fit_chessboard
    >>> board = fit_chessboard(example("li-hammond"))
    >>> board.level, float(board.probabilities.sum().round(9))
    (10, 1.0)

    References
    ----------
    S. Ghosh, *Dependence in Stochastic Simulation Models*, PhD thesis, Cornell, 2004, chapter 2.
    """

    constructions: tuple[Construction, ...] = (Construction.CHESSBOARD,)

    def __init__(
        self,
        spec: Spec,
        axes: Sequence[Axis],
        cells: np.ndarray,
        probabilities: Array,
        kind: str = "chessboard",
        base: Base | None = None,
    ) -> None:
        self.spec, self.inputs = spec, spec.d + 1
        self.level = max(map(len, axes))
        self.cells, self.probabilities = cells.astype(np.int32), read_only(probabilities)
        self.cells.setflags(write=False)
        self._axes, self._base = tuple(axes), base or Base(spec, "independent")
        inside = "" if self._base.name == "independent" else f" with a {self._base.name} base"
        self.description = f"a {kind} of level {self.level:,}{inside}"

    @property
    def edges(self) -> list[Array]:
        """For each variable, where its slices begin and end, as probabilities from 0 to 1."""
        return [np.concatenate([[0], ndtr(axis.cuts), [1]]) for axis in self._axes]

    def projection(self, *variables: int) -> Array:
        """The board of some of the variables alone.

        Parameters
        ----------
        *variables : int
            Their positions in the spec, counted from 0.

        Returns
        -------
        ndarray
            The probability of each cell, with one dimension a variable.

        Examples
        --------
        >>> from norta_core import example, fit_chessboard
        >>> fit_chessboard(example("li-hammond"), 4).projection(0).round(9)
        array([0.25, 0.25, 0.25, 0.25])
        """
        table = np.zeros([len(self._axes[i]) for i in variables])
        np.add.at(table, tuple(self.cells[:, i] for i in variables), self.probabilities)
        return table

    def normal_scores(self, noise: Array) -> Array:
        """From independent standard normals (d + 1, rows) to dependent ones (d, rows)."""
        cells = self.cells[self._alias(ndtr(noise[0]))].T
        positions = self._base.positions(noise[1:])
        z = np.empty(positions.shape)
        for i, axis in enumerate(self._axes):
            checkpoint()
            z[i] = axis.place(cells[i], positions[i])
        return z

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
