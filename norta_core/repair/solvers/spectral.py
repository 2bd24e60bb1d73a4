"""The two repairs that change only the eigenvalues (Ghosh 2004, sections 4.3 and 4.4)."""

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import nnls

from norta_core._support.matrices import upper
from norta_core.repair.problem import Problem
from norta_core.repair.result import Solution


def clip_eigenvalues(problem: Problem) -> Solution:
    """Raise the negative eigenvalues to zero, then rescale to restore the diagonal."""
    values, vectors = np.linalg.eigh(problem.shifted(problem.entries))
    factor = vectors * np.sqrt(np.maximum(values, 0))
    factor /= np.linalg.norm(factor, axis=1, keepdims=True)
    return Solution(problem.diagonal * upper(factor @ factor.T), "direct")


def least_squares(problem: Problem) -> Solution:
    """The nearest valid matrix among those with the same eigenvectors U.

    A change y of the eigenvalues keeps the diagonal when (U ∘ U) y = 0. With K a basis of those,
    (4.4) is min ‖u‖ subject to Ku + λ ≥ 0, which Lawson and Hanson reduce to NNLS.
    """
    values, vectors = np.linalg.eigh(problem.shifted(problem.entries))
    # Shrinking toward the identity is always allowed; rounding must not hide that direction.
    shrink = problem.diagonal - values
    shrink /= np.linalg.norm(shrink)
    basis = np.column_stack([shrink, null_space(np.vstack([vectors**2, shrink]), rcond=1e-11)])
    scale = -values[0]
    system = np.vstack([basis.T, -values / scale])
    goal = np.eye(len(system))[-1]
    multipliers = nnls(system, goal, maxiter=30 * problem.d)[0]
    residual = system @ multipliers - goal
    change = basis @ residual[:-1] * (scale / -residual[-1])
    bound = -(values @ multipliers) / np.linalg.norm(residual[:-1])
    entries = upper((vectors * (values + change)) @ vectors.T)
    return Solution(entries, "nnls", float(np.linalg.norm(change)), float(bound))
