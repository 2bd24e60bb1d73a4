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

    Parameters
    ----------
    i, j : int
        The positions of two different variables, counted from 0.
    range_i, range_j : (float, float)
        For each, a range (low, high) of quantiles, with 0 ≤ low < high ≤ 1.
    probability : float
        The share of rows, from 0 to 1, in which both are in their ranges.

    Raises
    ------
    NortaError
        If a value is outside what is allowed.

    Examples
    --------
    Put two variables in their top quarters in 17% of the rows:

    >>> from norta_core import example, fit_chessboard
    >>> both_high = Region(1, 2, (0.75, 1), (0.75, 1), 0.17)
    >>> board = fit_chessboard(example("li-hammond"), 16, regions=[both_high])
    >>> float(board.projection(1, 2)[12:, 12:].sum().round(9))
    0.17
    """

    i: int
    j: int
    range_i: tuple[float, float]
    range_j: tuple[float, float]
    probability: float

    def __post_init__(self) -> None:
        i, j = (whole_number(k, "A region's variable") for k in (self.i, self.j))
        if i == j:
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
    """The region as a constraint on a board with independence inside its cells."""
    (i, first), (j, second) = sorted([(region.i, region.range_i), (region.j, region.range_j)])
    if j >= len(axes):
        raise NortaError(f"A region names variable {j}, but the last is {len(axes) - 1}.")
    i, j = int(i), int(j)
    share_inside = np.outer(_inside(axes[i], *first), _inside(axes[j], *second))
    return Term(i, j, share_inside, region.probability)


def _inside(axis: Axis, low: float, high: float) -> Array:
    """The share of each slice that lies in the range."""
    ends = np.clip(np.concatenate([[0], ndtr(axis.cuts), [1]]), low, high)
    return np.minimum(np.diff(ends) / axis.mass, 1)
