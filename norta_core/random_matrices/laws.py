"""What is known exactly about LKJ(η), the law with density proportional to det(R)^(η − 1)."""

import math
from numbers import Real
from typing import Any

import numpy as np
from scipy import special, stats

from norta_core._support.arguments import brief, whole_number
from norta_core._support.matrices import Array
from norta_core.errors import LimitError, NortaError
from norta_core.limits import LIBRARY

MIN_ETA = 0.001
MAX_ETA = 1_000_000
MAX_VALUES = 250_000_000


def number_between(value: Any, what: str, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= value <= high:  # type: ignore[operator]
        raise NortaError(f"{what} must be a number from {low:,} to {high:,}, not {brief(value)}.")
    return float(value)


def checked_eta(eta: float) -> float:
    return number_between(eta, "η", MIN_ETA, MAX_ETA)


def checked_law(d: int, eta: float, *, least: int = 1) -> tuple[int, float]:
    d = whole_number(d, "The dimension", least=least)
    LIBRARY.check_variables(d)
    return d, checked_eta(eta)


def checked_size(d: int, size: int, *, least: int = 0) -> int:
    size = whole_number(size, "The number of matrices", least=least)
    if size * d * d > MAX_VALUES:
        raise LimitError(
            f"The limit of {MAX_VALUES:,} values a call allows {MAX_VALUES // d**2:,} matrices "
            f"of dimension {d:,}, not {brief(size)}; draw them in batches."
        )
    return size


def row_shapes(d: int, eta: float) -> tuple[Array, Array]:
    """(a, b) such that 1 − Lₖₖ² is Beta(aₖ, bₖ) in rows k = 2 … d of the lower Cholesky factor.

    At η = 1, b is (d − k)/2 + 1. Ghosh and Henderson print (d − k)/2, which is 0 in the last row.
    """
    k = np.arange(2.0, d + 1)
    return (k - 1) / 2, eta + (d - k) / 2


def entry_law(d: int, *, eta: float = 1.0) -> Any:
    """The law of one off-diagonal entry of a random correlation matrix.

    Parameters
    ----------
    d : int
        The number of variables, at least 2.
    eta : float, from 0.001 to 10⁶
        As in `random_correlation`.

    Returns
    -------
    frozen SciPy distribution
        Beta(η − 1 + d/2, η − 1 + d/2), stretched to [−1, 1].

    Raises
    ------
    NortaError
        If `d` or `eta` is out of range.

    Examples
    --------
    >>> float(entry_law(3).var())
    0.25
    """
    d, eta = checked_law(d, eta, least=2)
    shape = eta + (d - 2) / 2
    return stats.beta(shape, shape, loc=-1, scale=2)


def mean_determinant(d: int, *, eta: float = 1.0) -> float:
    """The mean determinant of a random correlation matrix.

    Parameters
    ----------
    d : int
        The number of variables, at least 1.
    eta : float, from 0.001 to 10⁶
        As in `random_correlation`.

    Returns
    -------
    float

    Raises
    ------
    NortaError
        If `d` or `eta` is out of range.

    Examples
    --------
    >>> round(mean_determinant(2), 4)
    0.6667
    """
    a, b = row_shapes(*checked_law(d, eta))
    # det R is the product of the independent Lₖₖ², whose means are b / (a + b).
    return float(np.prod(b / (a + b)))


def log10_cube_share(d: int, *, eta: float = 1.0) -> float:
    """log₁₀ of the mean of det(R)^(η − 1) over the cube of entries, counting invalid R as 0.

    At η = 1 this is the share of the cube that correlation matrices fill.
    """
    a, b = row_shapes(*checked_law(d, eta))
    # Each layer adds the integral of (1 − |w|²)^(b − 1) over a ball, and 2a sides of length 2.
    layers = a * math.log(math.pi / 4) + special.gammaln(b) - special.gammaln(a + b)
    return float(layers.sum() / math.log(10))


def slice_outline(r12: float, points: int = 121) -> Array:
    """Shape (points, 2): the edge of the (r₁₃, r₂₃) that make a valid matrix with this r₁₂."""
    angles = np.linspace(0, 2 * np.pi, points)
    return np.column_stack([np.cos(angles), np.cos(angles - math.acos(r12))])


def slice_share(r12: float) -> float:
    """The share of the square [−1, 1]² that lies inside `slice_outline`."""
    return math.pi / 4 * math.sqrt(1 - r12**2)
