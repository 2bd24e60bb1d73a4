"""Mehler's series c(ρ) = Σ aₖ bₖ ρᵏ, evaluated and inverted for many pairs at once.

Throughout, `products` holds aₖbₖ for k = 1, 2, … as (terms, pairs), or as (terms, 1) for one pair
at many points.
"""

import numpy as np
from numpy.typing import ArrayLike

from norta_core._support.matrices import Array

TOLERANCE = 5e-10  # For the terms that are left out.
_BLOCK = 32  # Every series has a multiple of so many terms.
_NEGLIGIBLE_TERM = 1e-17
_MANY_POINTS = 4096
_ROOT_TOLERANCE = 1e-10


def reach(
    residual_a: ArrayLike, residual_b: ArrayLike, terms: int, tolerance: float = TOLERANCE
) -> Array:
    """The largest |ρ| at which the series' tail, |ρ|^(terms + 1) √(rₐ r_b), is within tolerance.

    The residuals r are the variances that each score's coefficients miss.
    """
    tail_at_one = np.maximum(np.sqrt(np.multiply(residual_a, residual_b)), tolerance)
    return (tolerance / tail_at_one) ** (1 / (terms + 1))


def evaluate(products: Array, rho: Array) -> tuple[Array, Array]:
    """c(ρ) and c′(ρ), for a one-dimensional array ρ."""
    largest = float(np.abs(rho).max(initial=0))
    if products.shape[1] == 1 and len(rho) > _MANY_POINTS:
        return _by_horner(products[:, 0], rho, largest)
    if 0 < largest < 1:  # No product is above 1.
        needed = np.log(_NEGLIGIBLE_TERM) / np.log(largest)
        products = products[: _BLOCK * (int(needed) // _BLOCK + 1)]
    # With k = 32 b + j + 1, ρᵏ⁻¹ is a product of two powers, from two short tables.
    blocks = products.reshape(-1, _BLOCK, products.shape[1])
    blocks = np.broadcast_to(blocks, (len(blocks), _BLOCK, len(rho)))
    small_powers = _powers(rho, _BLOCK)
    large_powers = _powers(small_powers[-1] * rho, len(blocks))
    sums = np.einsum("bjp,jp->bp", blocks, small_powers)
    slopes = np.einsum("bjp,jp->bp", blocks, small_powers * np.arange(1, _BLOCK + 1)[:, None])
    slopes += sums * (_BLOCK * np.arange(len(blocks)))[:, None]
    return rho * (sums * large_powers).sum(axis=0), (slopes * large_powers).sum(axis=0)


def _powers(x: Array, count: int) -> Array:
    """Rows x⁰ … x^(count − 1), with what would underflow, slowly, set to 0."""
    powers = np.ones((count, len(x)))
    np.cumprod(np.broadcast_to(x, (count - 1, len(x))), axis=0, out=powers[1:])
    powers[np.abs(powers) < 1e-100] = 0.0
    return powers


def _by_horner(products: Array, rho: Array, largest: float) -> tuple[Array, Array]:
    """For one pair at very many points, in flat memory."""
    sizes = np.abs(products) * largest ** np.arange(len(products))
    last_needed = np.flatnonzero(sizes > _NEGLIGIBLE_TERM).max(initial=1)
    inner, inner_slope = np.zeros_like(rho), np.zeros_like(rho)
    for product in products[last_needed::-1]:
        inner_slope *= rho
        inner_slope += inner
        inner *= rho
        inner += product
    return rho * inner, inner + rho * inner_slope


def newton_step(
    rho: Array, miss: Array, slope: Array, low: Array, high: Array
) -> tuple[Array, Array, Array]:
    """The next guess and bracket. A step that would leave the bracket halves it instead."""
    low, high = np.where(miss < 0, rho, low), np.where(miss > 0, rho, high)
    with np.errstate(all="ignore"):
        guess = np.where(miss == 0, rho, rho - miss / slope)
    return np.where((low <= guess) & (guess <= high), guess, (low + high) / 2), low, high


def invert(products: Array, target: Array, reach: Array) -> Array:
    """The ρ in [−reach, reach] with c(ρ) = target, or NaN where there is none."""
    at_low, at_high = evaluate(products, -reach)[0], evaluate(products, reach)[0]
    roots = np.full_like(target, np.nan)
    # The margin leaves a target on a bound, where c can be flat, to the exact couplings.
    margin = 1e-8 * np.minimum(np.abs(at_low), np.abs(at_high)) + 2e-9 * (target != 0)
    active = np.flatnonzero((at_low + margin < target) & (target < at_high - margin))
    low, high = -reach[active], reach[active]
    rho = np.clip(target[active], low, high)
    for _ in range(100):
        if not active.size:
            break
        whole = products.shape[1] in (1, len(active))
        value, slope = evaluate(products if whole else products.take(active, axis=1), rho)
        roots[active], low, high = newton_step(rho, value - target[active], slope, low, high)
        moving = (np.abs(roots[active] - rho) > _ROOT_TOLERANCE) & (high - low > 1e-15)
        active, low, high = active[moving], low[moving], high[moving]
        rho = roots[active]
    return roots
