"""Ways to turn an indefinite matrix into a correlation matrix."""

from norta_core.repair.methods import (
    MATRIX_METHODS,
    METHODS,
    OPTIMISING_METHODS,
    repair_matrix,
    repair_normal,
)
from norta_core.repair.result import Distances, RepairResult, SolverReport
from norta_core.repair.solvers.output import Curves

__all__ = [
    "MATRIX_METHODS",
    "METHODS",
    "OPTIMISING_METHODS",
    "Curves",
    "Distances",
    "RepairResult",
    "SolverReport",
    "repair_matrix",
    "repair_normal",
]
