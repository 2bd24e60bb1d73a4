"""Random correlation matrices by any of six methods."""

import numpy as np

from norta_core._support.arguments import Seed, generator, one_of
from norta_core._support.matrices import Array
from norta_core.random_matrices import factors
from norta_core.random_matrices.laws import checked_law, checked_size
from norta_core.random_matrices.metropolis import check_metropolis, metropolis
from norta_core.random_matrices.rejection import check_rejection, rejection

FACTOR_SAMPLERS = {
    "onion": factors.onion,
    "vine": factors.vine,
    "polar": factors.polar,
    "cholesky": factors.cholesky,
    "metropolis": metropolis,
}
SAMPLERS = (*FACTOR_SAMPLERS, "rejection")

# Batches of this many values stay in the processor's cache. Changing it changes seeded draws.
BATCH_VALUES = 2**17


def random_correlation(
    d: int, size: int, method: str = "onion", eta: float = 1.0, seed: Seed = None
) -> Array:
    """Independent random correlation matrices, of shape (size, d, d).

    Their density is proportional to det(R)^(η − 1), the LKJ law. η = 1 is uniform over the valid
    matrices; a larger η favours the identity, and a smaller one nearly singular matrices.

    `method` is onion, vine, polar, cholesky, metropolis (η ≥ 0.5) or rejection (η ≥ 1, small d).
    All draw from the same law: metropolis as the limit of a chain, the others exactly.

    >>> random_correlation(4, 100, seed=1).shape
    (100, 4, 4)
    """
    method = one_of(method, SAMPLERS, "sampler")
    d, eta = checked_law(d, eta)
    size = checked_size(d, size)
    rng = generator(seed)
    if method == "rejection":
        check_rejection(d, size, eta)
        return rejection(d, size, eta, rng)
    if method == "metropolis":
        check_metropolis(eta)
    matrices = np.empty((size, d, d))
    count = batch_size(d)
    for start in range(0, size, count):
        batch = matrices[start : start + count]
        factors.products(FACTOR_SAMPLERS[method](d, len(batch), eta, rng), out=batch)
    return matrices


def batch_size(d: int) -> int:
    return max(1, BATCH_VALUES // d**2)
