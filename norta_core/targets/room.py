"""The values that one entry of a target may take while all the others stay."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import linalg

from norta_core._support.arguments import whole_number
from norta_core._support.matrices import Array
from norta_core._support.tolerances import SHOWN_EIGENVALUE_TOLERANCE
from norta_core.errors import NortaError
from norta_core.fitting import checked_spec
from norta_core.spec import Spec

Interval: TypeAlias = tuple[float, float]

# A variance this small that is left unexplained is rounding. Its root would be 3e-7.
_NO_VARIANCE = 1e-13


@dataclass(frozen=True)
class EntryRange:
    """Where one correlation may lie. Each interval is (low, high), or None if no value will do.

    Attributes
    ----------
    pair : tuple of float
        What the two marginals allow, whatever the other entries are.
    valid : tuple of float or None
        Where the target is a correlation matrix, whatever the marginals are. With skewed or
        discrete marginals this can reach beyond `pair`.
    norta : tuple of float or None
        Where NORTA hits the whole target. It lies within both of the others.

    Examples
    --------
    >>> from norta_core import example
    >>> entry_range(example("li-hammond"), 0, 1).pair
    (-1.0, 1.0)
    """

    pair: Interval
    valid: Interval | None
    norta: Interval | None


def entry_range(spec: Spec, i: int, j: int) -> EntryRange:
    """Find the room that one entry of the target has, with all the other entries held.

    Parameters
    ----------
    spec : Spec
        The entry's own present value does not matter.
    i, j : int
        The positions of two different variables, counted from 0.

    Returns
    -------
    EntryRange
        The intervals `pair`, `valid` and `norta`, in the spec's measure.

    Raises
    ------
    NortaError
        If `i` and `j` are equal, or are not positions in the spec.

    Examples
    --------
    Li and Hammond's 0.8 is valid, but just past what NORTA can make:

    >>> from norta_core import example
    >>> room = entry_range(example("li-hammond"), 1, 2)
    >>> round(room.valid[1], 4), round(room.norta[1], 4)
    (0.818, 0.7885)
    """
    spec = checked_spec(spec)
    i, j = sorted(whole_number(k, "A variable's position") for k in (i, j))
    if j >= spec.d:
        raise NortaError(f"There is no variable at position {j}; the last is {spec.d - 1}.")
    if i == j:
        raise NortaError(f"An entry's range needs two different variables, not {i} twice.")
    return EntryRange(
        pair=spec.matcher.curve(i, j).bounds,
        valid=semidefinite_interval(spec.correlation, i, j),
        norta=norta_interval(spec, i, j),
    )


def norta_interval(spec: Spec, i: int, j: int) -> Interval | None:
    """The entry's room in Λ_Z, mapped through the pair's increasing curve. Needs i < j."""
    if np.any(spec.matching.beyond_bounds != (i, j)):
        return None  # Another pair is out of its range.
    normal = semidefinite_interval(spec.matching.lambda_z, i, j)
    if normal is None:
        return None
    low, high = spec.matcher.curve(i, j).induce(normal)
    return float(low), float(high)


def semidefinite_interval(matrix: Array, i: int, j: int) -> Interval | None:
    """The values of entry (i, j) that make `matrix` positive semidefinite.

    Regress variables i and j on all the others, whose matrix is B. With a and b their columns,
    the variances left are u = 1 − aᵀB⁻¹a and v = 1 − bᵀB⁻¹b, and the covariance left is the entry
    minus aᵀB⁻¹b. So the entry must lie within aᵀB⁻¹b ± √(uv), and B, u and v must not be negative.
    """
    others = np.delete(np.arange(len(matrix)), [i, j])
    if not len(others):
        return -1.0, 1.0
    # Adding ε to the diagonal lets a singular B through. A column outside its range then leaves
    # a variance far below 0.
    shift = SHOWN_EIGENVALUE_TOLERANCE
    try:
        factor = linalg.cho_factor(matrix[np.ix_(others, others)] + shift * np.eye(len(others)))
    except linalg.LinAlgError:
        return None
    columns = matrix[:, [i, j]][others]
    coefficients = linalg.cho_solve(factor, columns)
    explained = columns.T @ coefficients
    if np.diag(explained).max() > 1 + shift:
        return None
    explained += shift * coefficients.T @ coefficients  # B⁻¹ ≈ (B + εI)⁻¹ + ε (B + εI)⁻²
    variances = 1 - np.diag(explained)
    variances[variances < _NO_VARIANCE] = 0
    centre, half_width = explained[0, 1], np.sqrt(variances.prod())
    low, high = np.clip([centre - half_width, centre + half_width], -1, 1)
    return float(low), float(high)
