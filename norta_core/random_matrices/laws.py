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

LEAST_ETA = 0.001
MOST_ETA = 1_000_000
MOST_VALUES = 250_000_000


def number_between(value: Any, what: str, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= value <= high:  # type: ignore[operator]
        raise NortaError(f"{what} must be a number from {low:,} to {high:,}, not {brief(value)}.")
    return float(value)


def checked_eta(eta: float) -> float:
    return number_between(eta, "η", LEAST_ETA, MOST_ETA)


def checked_law(d: int, eta: float, *, least: int = 1) -> tuple[int, float]:
    d = whole_number(d, "The dimension", least=least)
    LIBRARY.check_variables(d)
    return d, checked_eta(eta)


def checked_size(d: int, size: int, *, least: int = 0) -> int:
    size = whole_number(size, "The number of matrices", least=least)
    if size * d * d > MOST_VALUES:
        raise LimitError(
            f"The limit of {MOST_VALUES:,} values a call allows {MOST_VALUES // d**2:,} matrices "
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
    """The law of every off-diagonal entry, as a frozen SciPy distribution on [−1, 1]."""
    d, eta = checked_law(d, eta, least=2)
    shape = eta + (d - 2) / 2
    return stats.beta(shape, shape, loc=-1, scale=2)


def mean_determinant(d: int, *, eta: float = 1.0) -> float:
    """E[det R], a product because the diagonal entries of the Cholesky factor are independent."""
    a, b = row_shapes(*checked_law(d, eta))
    return float(np.prod(b / (a + b)))


def log10_cube_share(d: int, *, eta: float = 1.0) -> float:
    """log₁₀ of the mean of det(R)^(η − 1) over the cube of entries, counting invalid R as 0.

    At η = 1 this is the share of the cube that correlation matrices fill.
    """
    a, b = row_shapes(*checked_law(d, eta))
    # Each layer adds the integral of (1 − |w|²)^(b − 1) over a ball, and 2a sides of length 2.
    layers = a * math.log(math.pi / 4) + special.gammaln(b) - special.gammaln(a + b)
    return float(layers.sum() / math.log(10))


def slice_outline(first: float, points: int = 121) -> Array:
    """Shape (points, 2): the edge of the (r₁₃, r₂₃) that make a valid matrix with r₁₂ = `first`."""
    angles = np.linspace(0, 2 * np.pi, points)
    return np.column_stack([np.cos(angles), np.cos(angles - math.acos(first))])


def slice_share(first: float) -> float:
    """The share of the square [−1, 1]² that lies inside `slice_outline`."""
    return math.pi / 4 * math.sqrt(1 - first**2)
