"""Positive definiteness of many matrices at once."""

import numpy as np

from norta_core._support.matrices import Array, Mask


def positive_definite(entries: Array, d: int, *, shift: float = 0.0) -> Mask:
    """Which unit-diagonal matrices have every eigenvalue above −`shift`.

    `entries` has shape (size, d(d − 1)/2), in the order of `upper`. NumPy's Cholesky routine stops
    at the first failure in a stack and eigenvalues cost ten times more, so this runs Cholesky's
    recurrence itself, with the batch on the fast axis.
    """
    size = len(entries)
    factor = np.empty((d, d, size))
    factor[np.triu_indices(d, 1)] = entries.T
    definite = np.ones(size, dtype=bool)
    for k in range(d):
        factor[k, k] = 1 + shift
        row = factor[k, k:]
        row -= np.einsum("in,ijn->jn", factor[:k, k], factor[:k, k:])
        definite &= row[0] > 0
        # A matrix that has failed gets rows of zeros, which cannot overflow.
        row *= definite / np.sqrt(np.where(definite, row[0], 1))
    return definite
