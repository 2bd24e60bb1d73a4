"""The repairs that follow a fixed recipe (Ghosh 2004, sections 4.2 to 4.4)."""

import numpy as np
from scipy.linalg import null_space

from norta_core._support.matrices import smallest_eigenvalue, upper
from norta_core._support.solvers import nonnegative_least_squares
from norta_core._support.tolerances import EIGENVALUE_TOLERANCE
from norta_core._support.wording import number
from norta_core.errors import NortaError
from norta_core.repair.task import Answer, Task

# A singular value this small, relative to the largest, is rounding in the eigenvectors.
_NULL_SPACE_TOLERANCE = 1e-11


def use_target(task: Task) -> Answer:
    """Σ_Z = Σ, the target itself (section 4.2)."""
    assert task.target is not None
    lowest, floor = smallest_eigenvalue(task.target), task.problem.floor
    if lowest < floor - EIGENVALUE_TOLERANCE:
        raise NortaError(
            f"The target cannot be used as it is: its own smallest eigenvalue, {number(lowest)}, "
            f"is below {number(floor)}."
        )
    return Answer(upper(task.target))


def raise_eigenvalues(task: Task) -> Answer:
    """Raise the negative eigenvalues to zero, then rescale to restore the diagonal (section 4.3).

    With B = U √D₊, the first step gives BBᵀ. The second scales each row of B to length 1, so the
    result has other eigenvectors than U.
    """
    problem = task.problem
    values, vectors = np.linalg.eigh(problem.shifted(problem.entries))
    factor = vectors * np.sqrt(np.maximum(values, 0))
    factor /= np.linalg.norm(factor, axis=1, keepdims=True)
    return Answer(problem.diagonal * upper(factor @ factor.T))


def keep_eigenvectors(task: Task) -> Answer:
    """The nearest valid matrix among those with the same eigenvectors U (section 4.4).

    A change y of the eigenvalues λ keeps the diagonal when (U ∘ U) y = 0, by (4.3). With y = Ku for
    an orthonormal basis K of those, (4.4) is: minimise ‖u‖ subject to Ku ≥ −λ. Such a problem is
    solved by the residual r of min ‖[Kᵀ; −λᵀ] m − (0, …, 0, 1)‖ over m ≥ 0, as u = −r[:-1] / r[-1].
    """
    problem = task.problem
    values, vectors = np.linalg.eigh(problem.shifted(problem.entries))
    # Shrinking toward the identity is always allowed; rounding must not hide that direction.
    shrink = problem.diagonal - values
    shrink /= np.linalg.norm(shrink)
    others = null_space(np.vstack([vectors**2, shrink]), rcond=_NULL_SPACE_TOLERANCE)
    basis = np.column_stack([shrink, others])

    scale = -values[0]
    system = np.vstack([basis.T, -values / scale])
    goal = np.eye(len(system))[-1]
    multipliers = nonnegative_least_squares(system, goal, max_iterations=30 * problem.d)
    residual = system @ multipliers - goal
    change = basis @ residual[:-1] * (scale / -residual[-1])
    # Any allowed u has −λᵀm ≤ mᵀKu ≤ ‖Kᵀm‖ ‖u‖.
    lower_bound = -(values @ multipliers) / np.linalg.norm(residual[:-1])
    entries = upper((vectors * (values + change)) @ vectors.T)
    return Answer(entries, "nnls", float(np.linalg.norm(change)), float(lower_bound))
