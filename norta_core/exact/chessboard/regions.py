"""A requirement on the probability of a rectangle."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from norta_core._support.arguments import brief, whole_number
from norta_core._support.matrices import Array
from norta_core.errors import NortaError
from norta_core.exact.chessboard.axes import Axis
from norta_core.exact.chessboard.program import Term


@dataclass(frozen=True)
class Region:
    """Variables `i` and `j` fall in these ranges of their quantiles together, with `probability`.

    `Region(0, 1, (0.9, 1), (0.9, 1), 0.05)` puts the first two variables in their top tenths in
    5% of the rows.
    """

    i: int
    j: int
    range_i: tuple[float, float]
    range_j: tuple[float, float]
    probability: float

    def __post_init__(self) -> None:
        if len({whole_number(k, "A region's variable") for k in (self.i, self.j)}) < 2:
            raise NortaError(f"A region needs two different variables, not {self.i} twice.")
        try:
            ranges = self.range_i, self.range_j
            valid = 0 <= self.probability <= 1 and all(0 <= a < b <= 1 for a, b in ranges)
        except (TypeError, ValueError):
            valid = False
        if not valid:
            raise NortaError(
                "A region needs two ranges (low, high) and a probability, all between 0 and 1, "
                f"not {brief((self.range_i, self.range_j, self.probability))}."
            )


def region_term(region: Region, axes: Sequence[Axis]) -> Term:
    (i, first), (j, second) = sorted([(region.i, region.range_i), (region.j, region.range_j)])
    if j >= len(axes):
        raise NortaError(f"A region names variable {j}, but the last is {len(axes) - 1}.")
    i, j = int(i), int(j)
    return Term(
        i, j, np.outer(_inside(axes[i], *first), _inside(axes[j], *second)), region.probability
    )


def _inside(axis: Axis, low: float, high: float) -> Array:
    """The share of each cell that lies in the range."""
    ends = np.clip(np.concatenate([[0], ndtr(axis.cuts), [1]]), low, high)
    return np.minimum(np.diff(ends) / axis.mass, 1)
