"""Córdoba, Varando, Bielza and Larrañaga's Metropolis sampler of Cholesky rows.

A row is a unit vector whose diagonal entry v has density v^m. The paper factors R = UUᵀ and
numbers the rows i = 1 … d − 1, with m = i. Here R = LLᵀ, so its row i is row d + 1 − i of L.
"""

import numpy as np
from numpy.random import Generator

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, Mask
from norta_core.errors import NortaError
from norta_core.random_matrices.factors import with_uniform_directions
from norta_core.random_matrices.laws import row_shapes

# The length of each chain: enough for the draws to pass the tests of the law up to d = 100.
_BASE_STEPS = 40
_RELAXATION_TIMES = 3


def check_metropolis(eta: float) -> None:
    if eta < 0.5:
        raise NortaError(
            f"Metropolis needs η of at least 0.5, not {eta:g}, because below that a row's density "
            "has no upper bound and the chain sticks; use onion."
        )


def row_targets(d: int, eta: float) -> tuple[Array, Array]:
    """For rows 2 … d of L: how many entries lie off the diagonal, and the power m."""
    a, b = row_shapes(d, eta)
    return 2 * a, 2 * b - 1


def tuned_steps(d: int, eta: float) -> Array:
    """A step size σ for each row, from the usual scaling of a random walk: 2.38 / √information."""
    off_diagonal, power = row_targets(d, eta)
    return 2.38 / np.sqrt(off_diagonal * (power + 1))


def accepts(proposed: Array, current: Array, power: Array, rng: Generator) -> Mask:
    """Line 11 of Algorithm 2, in logarithms so that large powers do not overflow."""
    with np.errstate(divide="ignore", invalid="ignore"):
        log_ratio = power * np.log(proposed / current)
    return (proposed > 0) & (log_ratio > -rng.standard_exponential(proposed.shape))


def propose_diagonals(current: Array, off_diagonal: Array, step: Array, rng: Generator) -> Array:
    """The diagonal entry of (row + ε)/‖row + ε‖, equation 3, without forming the row.

    Only three things about ε matter: its part along the diagonal axis, its part along the rest of
    the row, and the squared length of what is left, which is χ².
    """
    noise = step * rng.standard_normal((2, *current.shape))
    diagonal = current + noise[0]
    rest = np.sqrt(1 - current**2) + noise[1]
    remainder = 2 * step**2 * rng.standard_gamma((off_diagonal - 1) / 2, current.shape)
    return diagonal / np.sqrt(diagonal**2 + rest**2 + remainder)


def metropolis(d: int, size: int, eta: float, rng: Generator) -> Array:
    """The last states of `size` independent chains, with tuned steps.

    Proposal and target are unchanged by rotations about the diagonal axis. So a row that starts in
    a uniform direction stays in one, and only its diagonal entry needs to be followed.
    """
    off_diagonal, power = row_targets(d, eta)
    step = tuned_steps(d, eta)
    # Start each diagonal entry at its root mean square.
    current = np.tile(np.sqrt((power + 1) / (power + 1 + off_diagonal)), (size, 1))
    # The slowest row forgets its start in a time proportional to this.
    relaxation = np.max(off_diagonal * power / (off_diagonal + power), initial=0)
    for _ in range(_BASE_STEPS + int(_RELAXATION_TIMES * relaxation)):
        checkpoint()
        proposed = propose_diagonals(current, off_diagonal, step, rng)
        current = np.where(accepts(proposed, current, power, rng), proposed, current)
    return with_uniform_directions(current**2, rng)
