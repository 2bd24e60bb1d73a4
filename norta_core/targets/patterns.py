"""Correlation matrices of a simple pattern."""

import numpy as np

from norta_core._support.matrices import Array


def equal_correlation(d: int, rho: float) -> Array:
    return np.where(np.eye(d, dtype=bool), 1.0, rho)


def autoregressive(d: int, rho: float) -> Array:
    """AR(1): ρ to the power of the distance between two positions."""
    distance = np.abs(np.subtract.outer(np.arange(d), np.arange(d)))
    return np.round(float(rho) ** distance, 12) + 0.0  # So that 0.7² reads 0.49.
