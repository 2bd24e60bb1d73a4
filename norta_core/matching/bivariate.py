"""Integrals over a pair of correlated standard normals."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, owens_t

from norta_core._support.matrices import Array
from norta_core._support.quadrature import gauss_nodes, normal_density

WINDOW = 9  # A normal density is negligible this many standard deviations away.


def bivariate_cdf(h: ArrayLike, k: ArrayLike, angle: ArrayLike) -> Array:
    """P(Z₁ ≤ h, Z₂ ≤ k) at the correlation cos(angle), by Owen's T function."""
    # The formula divides by h and k, and its limit at 0 is the value next to it.
    h, k = (np.where(np.equal(value, 0), 1e-100, value) for value in (h, k))
    sine, versine = np.sin(angle), 2 * np.sin(np.divide(angle, 2)) ** 2
    return (
        (ndtr(h) + ndtr(k) - (h * k < 0)) / 2
        - owens_t(h, (k - h + versine * h) / (h * sine))
        - owens_t(k, (h - k + versine * k) / (k * sine))
    )


def lattice_near(points: Array, deviation: float) -> Array:
    """Edges two deviations apart, wherever a normal density about one of the points matters."""
    spacing, cells = 2 * deviation, WINDOW // 2 + 1
    nearest = np.unique(np.floor(points / spacing))
    return np.unique(nearest[:, None] + np.arange(-cells, cells + 2)) * spacing


def common_factor(
    rho: float, a: Array, b: Array, extent: float = WINDOW
) -> tuple[Array, Array, Array, float]:
    """Write the two normals as √|ρ| V + s W₁ and ±√|ρ| V + s W₂, with 0 < |ρ| < 1.

    Given V they are independent. Returns their means at the nodes of a rule for V, the rule's
    weights, and s. The rule is fine wherever a mean passes one of the rough points `a` or `b`.
    """
    loading, s = np.sqrt(abs(rho)), np.sqrt(1 - abs(rho))
    rough = np.concatenate([a, np.sign(rho) * b])
    reach = np.ceil(max(extent, np.abs(rough).max(initial=0) + 3))
    fine = lattice_near(rough, s) / loading
    v, weights = gauss_nodes(np.union1d(np.arange(-reach, reach + 1), fine[np.abs(fine) < reach]))
    return loading * v, np.sign(rho) * loading * v, weights * normal_density(v), s
