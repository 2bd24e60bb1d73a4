"""Between Student's t and the normal score that has the same tail."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from norta_core._support.caching import bounded_cache
from norta_core._support.matrices import Array
from norta_core.marginals.catalogue import Rule, checked

MIN_TAIL_DF, MAX_TAIL_DF = 2, 1000
FARTHEST_SCORE = 14.0  # A tail of 1e-44.
_TAIL_DF = Rule(f"from {MIN_TAIL_DF} to {MAX_TAIL_DF:,}", lambda x: MIN_TAIL_DF <= x <= MAX_TAIL_DF)
_CELLS_PER_UNIT = 128
_LARGEST_TO_SQUARE = 1e150  # Far past the end of every table.


def checked_tail_df(tail_df: object) -> float:
    """The t copula's degrees of freedom ν as a float.

    Parameters
    ----------
    tail_df : float
        From 2, where extremes often come together, to 1,000, which is nearly NORTA.

    Returns
    -------
    float

    Raises
    ------
    NortaError
        If it is not a number in that range.

    Examples
    --------
    >>> checked_tail_df(4)
    4.0
    """
    return float(checked(tail_df, _TAIL_DF, "The t copula's degrees of freedom (tail_df)"))


def t_of_score(score: Array, df: float) -> Array:
    """ψ⁻¹, for normal scores up to `FARTHEST_SCORE`; farther ones are moved there."""
    tails = ndtr(-np.minimum(np.abs(score), FARTHEST_SCORE))
    return -np.sign(score) * stdtrit(df, tails)


def score_of_t(t: Array, df: float) -> Array:
    """ψ(t) = Φ⁻¹(t_ν(t))."""
    return -np.sign(t) * ndtri(np.maximum(stdtr(df, -np.abs(t)), 1e-300))


def _arsinh(t: Array) -> Array:
    """Over twice as fast as `np.arcsinh` without AVX-512, and within 1e-15 of it near 0."""
    size = np.minimum(np.abs(t), _LARGEST_TO_SQUARE)
    size += np.sqrt(size * size + 1)
    return np.copysign(np.log(size), t)


class ScoreTable:
    """ψ as a cubic spline in arsinh t, good to 1e-10. It is constant past `FARTHEST_SCORE`."""

    def __init__(self, df: float) -> None:
        farthest = np.arcsinh(t_of_score(np.array(FARTHEST_SCORE), df))
        self._half = int(np.ceil(farthest * _CELLS_PER_UNIT))
        knots = np.arange(-self._half, self._half + 2)
        self._powers = CubicSpline(knots, score_of_t(np.sinh(knots / _CELLS_PER_UNIT), df)).c

    def __call__(self, t: Array) -> Array:
        within_cell = _arsinh(t)
        within_cell *= _CELLS_PER_UNIT
        within_cell += self._half
        np.clip(within_cell, 0, 2 * self._half, out=within_cell)
        cell = within_cell.astype(np.intp)
        within_cell -= cell
        score = self._powers[0].take(cell, mode="clip")
        for power in self._powers[1:]:
            score *= within_cell
            score += power.take(cell, mode="clip")
        return score


@bounded_cache(megabytes=4)
def score_table(df: float) -> ScoreTable:
    return ScoreTable(df)
