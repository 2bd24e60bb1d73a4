"""What a model's rows look like, for setting an exact model beside a repaired one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core.exact.chessboard.axes import Axis
from norta_core.model import Model

_MAX_ROWS = 20_000
_MAX_VALUES = 400_000
_OUTER_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Shape:
    """Seeded draws of a model.

    The thinnest direction is the target's first eigenvector: the weights of the sum of the
    standardised scores that should vary least.
    """

    model: Model
    normal_scores: Array  # (d, rows)
    along_thinnest: Array  # (rows,), that weighted sum.

    @property
    def thinnest_variance(self) -> float:
        """That sum's variance under the model's own correlations."""
        direction = _thinnest_direction(self.model)
        return max(float(direction @ self.model.achieved @ direction), 0.0)

    def points(self, variables: Sequence[int], count: int, *, values: bool) -> Array:
        """The first draws of these variables, as values or as quantiles."""
        z = self.normal_scores[:, :count]
        if not values:
            return ndtr(z[list(variables)])
        return np.array([self.model.spec.marginals[i].from_normal(z[i]) for i in variables])

    def corners(self, i: int, j: int) -> dict[str, float]:
        """The share of rows in which both variables are in an outer tenth, by corner."""
        quantiles = ndtr(self.normal_scores[[i, j]])
        low, high = quantiles < _OUTER_SHARE, quantiles > 1 - _OUTER_SHARE
        return {
            "both high": float(np.mean(high[0] & high[1])),
            "both low": float(np.mean(low[0] & low[1])),
            "one high, one low": float(np.mean((high[0] & low[1]) | (low[0] & high[1]))),
        }


def shape_of(model: Model) -> Shape:
    spec = model.spec
    rows = min(_MAX_ROWS, _MAX_VALUES // spec.d)
    rng = np.random.default_rng(1)
    z = model.normal_scores(rng.standard_normal((rows, model.inputs)).T)
    along_thinnest = np.zeros(rows)
    for i, weight in enumerate(_thinnest_direction(model)):
        checkpoint()
        score = spec.matcher.scores[i]
        along_thinnest += weight * score(z[i])
        # Only a tied value shows in a sample, not the place in it, so that is drawn afresh.
        atoms = spec.marginals[i].atoms
        _, is_tied = atoms.locate(z[i])
        axis = Axis(score, atoms.breaks())
        slices = np.searchsorted(axis.cuts, z[i, is_tied])
        z[i, is_tied] = axis.place(slices, rng.standard_normal(len(slices)))
    return Shape(model, z, along_thinnest)


def _thinnest_direction(model: Model) -> Array:
    _, eigenvectors = model.spec.spectrum
    return eigenvectors[:, 0]
