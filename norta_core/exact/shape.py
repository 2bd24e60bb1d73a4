"""What a model's rows look like, for setting an exact model beside a repaired one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from norta_core._support.matrices import Array
from norta_core.exact.chessboard.axes import Axis
from norta_core.matching.scores import StepScore
from norta_core.model import Model
from norta_core.sampling.designs import score_blocks

_MOST_ROWS = 20_000
_MOST_VALUES = 400_000
TAIL = 0.1


@dataclass(frozen=True, eq=False)
class Shape:
    """Seeded draws of a model. The thinnest direction is the target's first eigenvector."""

    model: Model
    normal_scores: Array  # (d, rows)
    along_thinnest: Array  # (rows,), the weighted sum of the standardised scores.

    @property
    def thinnest_variance(self) -> float:
        """That sum's variance under the model's own correlations."""
        direction = self.model.spec.spectrum[1][:, 0]
        return max(float(direction @ self.model.achieved @ direction), 0.0)

    def points(self, variables: Sequence[int], count: int, *, values: bool) -> Array:
        """The first draws of these variables, as values or as quantiles."""
        marginals, z = self.model.spec.marginals, self.normal_scores[:, :count]
        return np.array(
            [marginals[i].from_normal(z[i]) if values else ndtr(z[i]) for i in variables]
        )

    def corners(self, i: int, j: int) -> dict[str, float]:
        """The share of rows in which both variables are in an outer tenth, by corner."""
        quantiles = ndtr(self.normal_scores[[i, j]])
        low, high = quantiles < TAIL, quantiles > 1 - TAIL
        return {
            "both high": float(np.mean(high[0] & high[1])),
            "both low": float(np.mean(low[0] & low[1])),
            "one high, one low": float(np.mean(high[0] & low[1] | low[0] & high[1])),
        }


def shape_of(model: Model) -> Shape:
    spec = model.spec
    rows, rng = min(_MOST_ROWS, _MOST_VALUES // spec.d), np.random.default_rng(1)
    z = np.hstack(list(score_blocks(model.normal_scores, model.inputs, rows, rng, "random")))
    scores = np.array([score(row) for score, row in zip(spec.matcher.scores, z, strict=True)])
    for score, row in zip(spec.matcher.scores, z, strict=True):
        if isinstance(score, StepScore):  # Only the step shows in a sample, not the place in it.
            steps = np.searchsorted(score.edges, row)
            row[:] = Axis(score, score.edges).place(steps, rng.standard_normal(rows))
    return Shape(model, z, spec.spectrum[1][:, 0] @ scores)
