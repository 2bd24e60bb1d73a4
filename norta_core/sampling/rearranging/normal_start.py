"""A first order for samples that are far from their aim: Iman and Conover's step, repeated.

A linear map of normal scores keeps their copula normal, so the tails come out as NORTA's would.
"""

import numpy as np

from norta_core._support.matrices import Array, Indices, Mask, smallest_eigenvalue
from norta_core.sampling.rearranging.arrangement import Arrangement, scores_of, standardised
from norta_core.sampling.rearranging.transport import linear_map

_NEAR = 0.02  # From here, the small steps of the search leave the tails as they are.
_STEPS = 8
_NEARLY_SINGULAR = 1e-2


def normal_start(
    sorted_values: Array,
    order: Indices,
    current: Array,
    aim: Array,
    measure: str,
    fixed: Mask,
    rng: np.random.Generator,
) -> Indices:
    """An order near `order`, whose correlations are `current`, that roughly has `aim`."""
    varying = np.flatnonzero(sorted_values[:, 0] < sorted_values[:, -1])
    free, among_varying = ~fixed[varying], np.ix_(varying, varying)
    current, aim = current[among_varying], aim[among_varying]
    if len(varying) < 2 or np.abs(aim - current)[free].max(initial=0) <= _NEAR:
        return order
    scores = standardised(scores_of(sorted_values[varying], measure))
    rows = Arrangement(scores, order[varying], free)
    if measure == "kendall":
        aim = rows.correlation() + _spearman_of(aim) - _spearman_of(current)

    z = rows.by_row(rows.normal_grid)
    # Columns that come in the same order, as sorted ones do, cannot be parted by a linear map.
    if smallest_eigenvalue(z @ z.T / rows.n) < _NEARLY_SINGULAR:
        z[free] += 0.1 * rng.standard_normal(z[free].shape)
    z = standardised(z)
    normal = z @ z.T / rows.n
    normal_aim = normal
    for _ in range(_STEPS):
        gap = np.where(free[:, None] | free, aim - rows.correlation(), 0)
        if np.abs(gap).max() <= _NEAR / 4:
            break
        normal_aim = _valid(normal_aim + gap)
        rows.sort_by(linear_map(normal, normal_aim, free) @ z)
    start = order.copy()
    start[varying] = rows.order
    return start


def _spearman_of(tau: Array) -> Array:
    """Under a normal copula, without ties."""
    return 6 / np.pi * np.arcsin(np.sin(np.pi * tau / 2) / 2)


def _valid(matrix: Array) -> Array:
    """A correlation matrix near `matrix`, and not singular, so that no direction is lost."""
    values, vectors = np.linalg.eigh(matrix)
    covariance = vectors * np.maximum(values, _NEARLY_SINGULAR / 10) @ vectors.T
    deviations = np.sqrt(np.diag(covariance))
    return covariance / np.outer(deviations, deviations)
