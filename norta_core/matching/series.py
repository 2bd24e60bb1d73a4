"""Mehler's series c(ρ) = Σ aₖ bₖ ρᵏ, evaluated and inverted for many pairs at once."""

import numpy as np

from norta_core._support.matrices import Array


def evaluate(products: Array, rho: Array) -> tuple[Array, Array]:
    """c(ρ) and c′(ρ), for `products` aₖbₖ of shape (terms, pairs) or (terms, 1)."""
    if products.shape[1] == 1 and rho.size <= 16:  # Then Horner's loop is all overhead.
        orders = np.arange(len(products))
        terms = products[:, 0] * rho[..., None] ** orders
        return rho * terms.sum(axis=-1), terms @ (orders + 1)
    largest = float(np.abs(rho).max(initial=0))
    sizes = np.abs(products).max(axis=1, initial=0) if products.shape[1] == 1 else 1.0
    needed = np.flatnonzero(sizes * largest ** np.arange(len(products)) > 1e-17)
    inner, inner_slope = np.zeros_like(rho), np.zeros_like(rho)
    for product in products[needed.max(initial=1) :: -1]:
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
        value, slope = evaluate(products[:, active] if products.shape[1] > 1 else products, rho)
        roots[active], low, high = newton_step(rho, value - target[active], slope, low, high)
        moving = (np.abs(roots[active] - rho) > 1e-10) & (high - low > 1e-15)
        active, low, high = active[moving], low[moving], high[moving]
        rho = roots[active]
    return roots
