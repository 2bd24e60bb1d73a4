"""Random positive definite matrices with a given diagonal, and with any bounded density."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from norta_core._support.arguments import Seed, brief, generator, whole_number
from norta_core._support.matrices import Array
from norta_core._support.wording import number
from norta_core.errors import LimitError, NortaError
from norta_core.random_matrices.draw import random_correlation
from norta_core.random_matrices.factors import batch_size
from norta_core.random_matrices.laws import checked_law, checked_size, number_between

_SMALLEST_BATCH = 256
_BOUND_SLACK = 1e-12  # A density that equals its bound may round to just above it.


def random_covariance(
    diagonal: ArrayLike,
    size: int,
    *,
    density: Callable[[Array], ArrayLike] | None = None,
    bound: float = 1.0,
    eta: float = 1.0,
    most_proposals: int = 1_000_000,
    seed: Seed = None,
) -> Array:
    """Random positive definite matrices with a given diagonal.

    Parameters
    ----------
    diagonal : array_like of shape (d,)
        The variances, all positive. Ones give correlation matrices.
    size : int
        How many matrices to draw.
    density : callable, optional
        Multiplies the law, by acceptance–rejection. It takes a stack of shape (n, d, d) and returns
        n values from 0 to `bound`. It need not integrate to 1.
    bound : float
        The largest value that `density` can return.
    eta : float, from 0.001 to 10⁶
        Before `density`, the law is proportional to det^(η − 1), so 1 is uniform.
    most_proposals : int
        Give up after trying this many matrices.
    seed : int, Generator or SeedSequence, optional
        The same seed gives the same draws.

    Returns
    -------
    ndarray of shape (size, d, d)

    Raises
    ------
    NortaError
        If an argument is invalid, or `density` leaves its range.
    LimitError
        If `most_proposals` do not give `size` matrices.

    References
    ----------
    Ghosh (2004), *Dependence in Stochastic Simulation Models*, section 3.3.

    Examples
    --------
    >>> random_covariance([4, 1, 9], 10, seed=1)[0].diagonal()
    array([4., 1., 9.])
    """
    variances = _checked_diagonal(diagonal)
    d, eta = checked_law(len(variances), eta)
    size = checked_size(d, size)
    rng = generator(seed)
    scale = np.outer(np.sqrt(variances), np.sqrt(variances))
    np.fill_diagonal(scale, variances)

    def propose(count: int) -> Array:
        # Scaling is linear in the entries, so its Jacobian is constant and the law carries over.
        stack = random_correlation(d, count, "onion", eta, rng)
        return np.multiply(stack, scale, out=stack)

    if density is None:
        return propose(size)
    if not callable(density):
        raise NortaError(f"The density must be a function, not {brief(density)}.")
    bound = number_between(bound, "The density's bound", 1e-300, 1e300)
    most_proposals = whole_number(most_proposals, "`most_proposals`", least=1)
    matrices = np.empty((size, d, d))
    filled = proposed = 0
    while filled < size:
        if proposed >= most_proposals:
            raise LimitError(
                f"Only {filled:,} of {size:,} matrices were accepted in {proposed:,} proposals; "
                "tighten `bound` or raise `most_proposals`."
            )
        stack = propose(min(batch_size(d), max(size, _SMALLEST_BATCH), most_proposals - proposed))
        heights = _checked_heights(density(stack.copy()), len(stack), bound)
        kept = stack[bound * rng.random(len(stack)) < heights][: size - filled]
        matrices[filled : filled + len(kept)] = kept
        filled += len(kept)
        proposed += len(stack)
    return matrices


def _checked_diagonal(diagonal: ArrayLike) -> Array:
    variances = _numbers(diagonal)
    if variances is None or variances.ndim != 1 or not variances.size:
        raise NortaError(f"The diagonal must be a list of positive numbers, not {brief(diagonal)}.")
    usable = np.isfinite(variances) & (variances > 0)
    if not usable.all():
        first = int(np.argmin(usable))
        raise NortaError(
            f"Diagonal entry {first + 1} is {number(variances[first], 6)}; each must be positive "
            "and finite."
        )
    return variances


def _checked_heights(values: ArrayLike, count: int, bound: float) -> Array:
    heights = _numbers(values)
    if heights is None or heights.shape != (count,):
        raise NortaError(
            f"The density must return one number for each of {count:,} matrices, "
            f"not {brief(values)}."
        )
    within = (heights >= 0) & (heights <= bound * (1 + _BOUND_SLACK))
    if not within.all():
        raise NortaError(
            f"The density returned a value that is {number(heights[~within][0], 6)}, outside 0 to "
            f"its bound of {bound:g}, so the draws would follow another law."
        )
    return heights


def _numbers(values: ArrayLike) -> Array | None:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return None
