"""What a repair hands back."""

from dataclasses import dataclass

import numpy as np

from norta_core._support.matrices import Array, upper


@dataclass(frozen=True)
class Distances:
    """How far apart two matrices are.

    `frobenius` is taken over the whole matrix, `l1` and `linf` over the upper triangle.
    """

    frobenius: float
    l1: float
    linf: float

    @classmethod
    def between(cls, first: Array, second: Array) -> "Distances":
        change = np.abs(upper(first - second))
        return cls(
            frobenius=float(np.sqrt(2 * change @ change)),
            l1=float(change.sum()),
            linf=float(change.max(initial=0.0)),
        )


@dataclass(frozen=True)
class SolverReport:
    """How a repair was found.

    `gap` is a proven bound on how far the method's own (weighted) objective is above its
    optimum, or None for a recipe that optimises nothing. `converged` is False if the solver
    stopped before the gap was within its tolerance.
    """

    solver: str
    iterations: int
    seconds: float
    gap: float | None
    converged: bool


@dataclass(frozen=True, eq=False)
class RepairResult:
    """A valid correlation matrix, its unweighted distances from the input, and the report."""

    matrix: Array
    method: str
    frobenius: float
    l1: float
    linf: float
    min_eigenvalue: float
    report: SolverReport


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's answer: the entries above the diagonal, and bounds on the optimum."""

    entries: Array
    solver: str
    value: float | None = None
    bound: float = 0.0
    converged: bool = True
