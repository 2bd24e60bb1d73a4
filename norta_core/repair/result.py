"""What a repair hands back."""

from dataclasses import dataclass

import numpy as np

from norta_core._support.matrices import Array, upper


@dataclass(frozen=True)
class Distances:
    """How far apart two matrices are.

    Attributes
    ----------
    frobenius : float
        The root of the sum of the squared differences, over the whole matrix.
    l1, linf : float
        The sum of the absolute differences and the largest of them, over the upper triangle.

    Examples
    --------
    >>> Distances.between(np.eye(3), np.ones((3, 3))).l1
    3.0
    """

    frobenius: float
    l1: float
    linf: float

    @classmethod
    def between(cls, first: Array, second: Array) -> "Distances":
        """Measure the distances between two matrices.

        Parameters
        ----------
        first, second : ndarray of shape (d, d)
            Symmetric, with equal diagonals.

        Returns
        -------
        Distances
        """
        change = np.abs(upper(first - second))
        return cls(
            frobenius=float(np.sqrt(2 * change @ change)),
            l1=float(change.sum()),
            linf=float(change.max(initial=0.0)),
        )


@dataclass(frozen=True)
class SolverReport:
    """How a repair was found.

    Attributes
    ----------
    solver : str
        What ran, such as "newton" or "admm + cvxpy". It is "none" if nothing had to change.
    iterations : int
        The steps of all solvers together.
    seconds : float
        The time taken.
    gap : float or None
        A proven bound on how far the method's own (weighted) objective is above its optimum.
        None for a recipe that optimises nothing.
    converged : bool
        False if the solver stopped before the gap was within its tolerance.

    Examples
    --------
    >>> from norta_core import repair_matrix
    >>> report = repair_matrix([[1, 1, 0], [1, 1, 1], [0, 1, 1]]).report
    >>> report.solver, report.converged
    ('newton', True)
    """

    solver: str
    iterations: int
    seconds: float
    gap: float | None
    converged: bool


@dataclass(frozen=True, eq=False)
class RepairResult:
    """A valid correlation matrix, and how far it is from the one that was repaired.

    Attributes
    ----------
    matrix : ndarray of shape (d, d)
        The repaired matrix.
    method : str
        The method's name, a key of `REPAIRS`.
    frobenius, l1, linf : float
        Unweighted distances from the input, as in `Distances`.
    min_eigenvalue : float
        The smallest eigenvalue of `matrix`. Without a floor it is usually 0.
    report : SolverReport
        What ran, and how near the optimum it came.

    Examples
    --------
    >>> from norta_core import repair_matrix
    >>> result = repair_matrix([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    >>> result.matrix[0].round(4).tolist(), round(result.frobenius, 4)
    ([1.0, 0.7607, 0.1573], 0.5278)
    """

    matrix: Array
    method: str
    frobenius: float
    l1: float
    linf: float
    min_eigenvalue: float
    report: SolverReport
