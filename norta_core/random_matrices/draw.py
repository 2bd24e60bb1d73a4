"""Random correlation matrices by any of six methods."""

from __future__ import annotations

import numpy as np

from norta_core._support.arguments import Seed, generator, one_of
from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core.random_matrices.angles import polar, vine
from norta_core.random_matrices.cholesky import cholesky
from norta_core.random_matrices.factors import batch_size, products
from norta_core.random_matrices.laws import checked_law, checked_size
from norta_core.random_matrices.metropolis import check_metropolis, metropolis
from norta_core.random_matrices.onion import onion
from norta_core.random_matrices.rejection import check_rejection, rejection

FACTOR_SAMPLERS = {
    "onion": onion,
    "vine": vine,
    "polar": polar,
    "cholesky": cholesky,
    "metropolis": metropolis,
}
SAMPLERS = (*FACTOR_SAMPLERS, "rejection")
"""The values that `random_correlation` takes for `method`."""


def random_correlation(
    d: int, size: int, method: str = "onion", eta: float = 1.0, seed: Seed = None
) -> Array:
    """Independent random correlation matrices, uniform or from the LKJ law.

    Parameters
    ----------
    d : int
        The number of variables, from 1 to 2,000.
    size : int
        How many matrices to draw.
    method : {"onion", "vine", "polar", "cholesky", "metropolis", "rejection"}
        All draw from the same law: metropolis as the limit of a chain, the others exactly.
        Metropolis needs η ≥ 0.5. Rejection needs η ≥ 1, and is too slow beyond d = 7.
    eta : float, from 0.001 to 10⁶
        The density is proportional to det(R)^(η − 1). At 1 every valid matrix is equally likely. A
        larger η favours the identity, and a smaller one nearly singular matrices.
    seed : int, Generator or SeedSequence, optional
        The same seed gives the same draws.

    Returns
    -------
    ndarray of shape (size, d, d)

    Raises
    ------
    NortaError
        If an argument is invalid, or the method does not allow this η.
    LimitError
        Past 250 million values in one call, or if rejection would need over 10⁸ proposals.

    References
    ----------
    Ghosh and Henderson (2003), *Behaviour of the NORTA Method for Correlated Random Vector
    Generation as the Dimension Increases*, section 4.

    Córdoba, Varando, Bielza and Larrañaga (2018), *A fast Metropolis-Hastings method for generating
    random correlation matrices*.

    Examples
    --------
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
        checkpoint()
        batch = matrices[start : start + count]
        products(FACTOR_SAMPLERS[method](d, len(batch), eta, rng), out=batch)
    return matrices
