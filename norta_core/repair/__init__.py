"""Ways to turn an indefinite matrix into a correlation matrix.

`catalogue` lists the methods and `methods` runs them: it checks the input into a `problem`, hands
a `task` to one of the `solvers`, and checks the answer into a `result`.
"""

from norta_core.repair.catalogue import (
    MATRIX_METHODS,
    METHODS,
    OPTIMISING_METHODS,
    REPAIRS,
    RepairMethod,
)
from norta_core.repair.methods import repair_matrix, repair_normal
from norta_core.repair.result import Distances, RepairResult, SolverReport
from norta_core.repair.rounding import round_matrix
from norta_core.repair.task import Curves

__all__ = [
    "MATRIX_METHODS",
    "METHODS",
    "OPTIMISING_METHODS",
    "REPAIRS",
    "Curves",
    "Distances",
    "RepairMethod",
    "RepairResult",
    "SolverReport",
    "repair_matrix",
    "repair_normal",
    "round_matrix",
]
