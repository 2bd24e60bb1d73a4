"""Filling in the missing entries of a correlation matrix."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, optimize

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import (
    Array,
    Mask,
    checked_matrix,
    first_where,
    smallest_eigenvalue,
)
from norta_core._support.tolerances import EIGENVALUE_TOLERANCE, ENTRY_TOLERANCE
from norta_core.errors import InfeasibleError, NortaError
from norta_core.repair.solvers.newton import STEP_LENGTHS, SUFFICIENT_DECREASE

# Where only singular completions exist, the solvers come no nearer to one than this.
_SINGULAR_TOLERANCE = 1e-6
# Below this Newton decrement the gain of a step is lost in rounding, and the full step is safe.
_SMALL_DECREMENT = 1e-6
_MAX_NEWTON_STEPS = 100
_MAX_CONJUGATE_GRADIENT_STEPS = 200
_MAX_STALLS = 3
_CONTRADICTION = (
    "The correlations that are given contradict each other, so no values for the missing ones "
    "make a valid matrix; fill those in by hand, then repair the matrix."
)


def complete_matrix(matrix: ArrayLike) -> Array:
    """Replace the NaNs of a symmetric (d, d) matrix by the values that maximise its determinant.

    This assumes the least: the inverse is zero at each filled entry, so under a normal copula that
    pair is independent given the other variables. The given entries are kept exactly. Raises
    `InfeasibleError` if no positive semidefinite matrix has them.

    >>> nan = float("nan")
    >>> complete_matrix([[1, 0.5, nan], [0.5, 1, 0.8], [nan, 0.8, 1]])[0].round(9).tolist()
    [1.0, 0.5, 0.4]
    """
    try:
        values = np.array(matrix, dtype=float)
    except (TypeError, ValueError):
        raise NortaError("The matrix must hold only numbers and NaN, in equal rows.") from None
    known = ~np.isnan(values)
    given = checked_matrix(np.where(known, values, 0), bounded=False)
    if at := first_where(known != known.T):
        i, j = at
        raise NortaError(f"Entry (row {i + 1}, column {j + 1}) is missing in one triangle only.")
    if known.all():
        return given
    if np.abs(given).max() > 1:
        raise InfeasibleError(_CONTRADICTION)
    completed = np.where(known, given, _maximise_determinant(given, known))
    if smallest_eigenvalue(completed) < -EIGENVALUE_TOLERANCE:
        completed = _onto_boundary(completed, known)
        if smallest_eigenvalue(completed) < -_SINGULAR_TOLERANCE:
            raise NortaError(
                "The correlations that are given leave almost no room, and no valid values were "
                "found for the missing ones; fill those in by hand, then repair the matrix."
            )
    return np.clip(completed, -1, 1)


def _onto_boundary(start: Array, known: Mask) -> Array:
    """Move the missing entries until no eigenvalue is negative.

    Where the given entries force a singular matrix, every completion has determinant 0, and
    Newton's method stalls a little short of one.
    """
    rows, columns = np.nonzero(np.triu(~known))
    matrix = start.copy()

    def negativity(entries: Array) -> tuple[float, Array]:
        """The sum of the squared negative eigenvalues, and its gradient."""
        checkpoint()
        matrix[rows, columns] = matrix[columns, rows] = entries
        values, vectors = np.linalg.eigh(matrix)
        values, vectors = values[values < 0], vectors[:, values < 0]
        return values @ values, 4 * ((vectors * values) @ vectors.T)[rows, columns]

    options = {"maxfun": 500, "ftol": 0, "gtol": 1e-14}
    found = optimize.minimize(
        negativity, start[rows, columns], jac=True, method="L-BFGS-B", options=options
    )
    matrix[rows, columns] = matrix[columns, rows] = found.x
    return matrix


def _maximise_determinant(given: Array, known: Mask) -> Array:
    """The completion of largest determinant, by Newton's method on the dual.

    Minimise ⟨K, C⟩ − log det K over the K that are zero where C is missing. The gradient is
    C − K⁻¹ on the known entries, so at the minimum K⁻¹ agrees with C, and is the completion.
    """
    precision = np.eye(len(given))  # K
    covariance = best = np.eye(len(given))  # W = K⁻¹
    objective, least_error, stalls = float(len(given)), np.inf, 0
    for _ in range(_MAX_NEWTON_STEPS):
        gradient = known * (given - covariance)
        error = np.abs(gradient).max()
        if error < least_error:
            best, least_error = covariance, error
        if np.vdot(precision, given) < 0:  # Any valid completion C would have ⟨K, C⟩ ≥ 0.
            raise InfeasibleError(_CONTRADICTION)
        if error < ENTRY_TOLERANCE or stalls > _MAX_STALLS:
            break
        step, solved = _newton_step(gradient, covariance, precision, known)
        if not solved:
            stalls += 1
        decrement = -np.vdot(gradient, step)
        for length in STEP_LENGTHS:
            trial = precision + length * step
            try:
                factor = linalg.cho_factor(trial, check_finite=False)
            except linalg.LinAlgError:
                continue
            value = np.vdot(trial, given) - 2 * np.log(np.diag(factor[0])).sum()
            gains_enough = value <= objective - SUFFICIENT_DECREASE * length * decrement
            if gains_enough or 0 < decrement < _SMALL_DECREMENT:
                break
        else:
            break
        if decrement < _SMALL_DECREMENT and error > least_error:
            break
        precision, objective = trial, value
        covariance = linalg.cho_solve(factor, np.eye(len(given)), check_finite=False)
        covariance = (covariance + covariance.T) / 2
    return best


def _newton_step(
    gradient: Array, covariance: Array, precision: Array, known: Mask
) -> tuple[Array, bool]:
    """Solve P(W V W) = −gradient by conjugate gradients, where P keeps the known entries.

    The preconditioner P(K R K) would be the exact inverse if nothing were missing.
    """
    step, residual = np.zeros_like(gradient), -gradient
    direction = known * (precision @ residual @ precision)
    size = first = np.vdot(residual, direction)
    for _ in range(_MAX_CONJUGATE_GRADIENT_STEPS):
        checkpoint()
        image = known * (covariance @ direction @ covariance)
        curvature = np.vdot(direction, image)
        if not curvature > 0:
            break
        step = step + size / curvature * direction
        residual = residual - size / curvature * image
        scaled = known * (precision @ residual @ precision)
        size, previous = np.vdot(residual, scaled), size
        if size <= first * min(1e-2, float(first)):
            break
        direction = scaled + size / previous * direction
    return (step + step.T) / 2, bool(size <= first * 1e-2)
