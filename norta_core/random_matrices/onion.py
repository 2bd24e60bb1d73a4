"""The onion method's extensions, and a view of one matrix's layers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from norta_core._support.arguments import Seed, brief, generator, whole_number
from norta_core._support.matrices import Array
from norta_core.errors import LimitError, NortaError
from norta_core.random_matrices import factors
from norta_core.random_matrices.draw import batch_size, random_correlation
from norta_core.random_matrices.laws import checked_law, checked_size, number_between, row_shapes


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
    """Positive definite matrices with the given `diagonal`, of shape (size, d, d).

    They are uniform, or have density proportional to det^(η − 1). A `density` multiplies that law,
    by acceptance–rejection. It takes a stack of shape (n, d, d) and returns n values from 0 to
    `bound`, and need not be normalised. A diagonal of ones gives correlation matrices.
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
        stack = propose(min(batch_size(d), max(size, 256), most_proposals - proposed))
        heights = _checked_heights(density(stack.copy()), len(stack), bound)
        kept = stack[bound * rng.random(len(stack)) < heights][: size - filled]
        matrices[filled : filled + len(kept)] = kept
        filled += len(kept)
        proposed += len(stack)
    return matrices


@dataclass(frozen=True, eq=False)
class OnionLayer:
    """The step that grows a matrix from k − 1 to k variables."""

    matrix: Array
    """The k × k matrix so far."""
    squared_radius: float
    """How far the new row went from independence (0) towards a singular matrix (1)."""
    shapes: tuple[float, float]
    """The parameters of the Beta law of `squared_radius`."""

    @property
    def law(self) -> Any:
        return stats.beta(*self.shapes)


def onion_layers(d: int, *, eta: float = 1.0, seed: Seed = None) -> list[OnionLayer]:
    """Layers k = 2 … d of the matrix that `random_correlation(d, 1, eta=eta, seed=seed)` draws."""
    d, eta = checked_law(d, eta, least=2)
    factor = factors.onion(d, 1, eta, generator(seed))
    matrix, pivots = factors.products(factor)[0], factor[0].diagonal() ** 2
    return [
        OnionLayer(matrix[:k, :k], float(1 - pivots[k - 1]), (float(a), float(b)))
        for k, (a, b) in enumerate(zip(*row_shapes(d, eta), strict=True), start=2)
    ]


def _checked_diagonal(diagonal: ArrayLike) -> Array:
    variances = _numbers(diagonal)
    if variances is None or variances.ndim != 1 or not variances.size:
        raise NortaError(f"The diagonal must be a list of positive numbers, not {brief(diagonal)}.")
    for i in np.flatnonzero(~(np.isfinite(variances) & (variances > 0)))[:1]:
        raise NortaError(
            f"Diagonal entry {i + 1} is {variances[i]:g}; each must be positive and finite."
        )
    return variances


def _checked_heights(values: ArrayLike, count: int, bound: float) -> Array:
    heights = _numbers(values)
    if heights is None or heights.shape != (count,):
        raise NortaError(
            f"The density must return one number for each of {count:,} matrices, "
            f"not {brief(values)}."
        )
    for height in heights[~((heights >= 0) & (heights <= bound * (1 + 1e-12)))][:1]:
        raise NortaError(
            f"The density returned {height:.6g}, outside 0 to its bound of {bound:g}, "
            "so the draws would follow another law."
        )
    return heights


def _numbers(values: ArrayLike) -> Array | None:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return None
