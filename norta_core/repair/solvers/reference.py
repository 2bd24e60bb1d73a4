"""Every optimising repair as a semidefinite program in cvxpy: the reference formulation."""

import math
import warnings

import numpy as np

from norta_core._support.matrices import Array
from norta_core.errors import LimitError
from norta_core.repair.problem import Budget, Problem
from norta_core.repair.solvers.objectives import Absolute, Frobenius, Objective

# An interior-point step factorises a dense matrix of side d²/2.
MOST_VARIABLES = 120


def solve_with_cvxpy(
    objective: Objective, problem: Problem, budget: Budget
) -> tuple[Array, Array] | None:
    """Clarabel's primal and dual matrices, or None if it has none. The caller checks both."""
    if problem.d > MOST_VARIABLES:
        raise LimitError(
            f"{problem.d:,} variables is past the limit of {MOST_VARIABLES} for solver='cvxpy'; "
            "use solver='auto'."
        )
    import cvxpy as cp

    box, locked = problem.box, problem.box.locked
    matrix = cp.Variable((problem.d, problem.d), symmetric=True)
    entries = matrix[np.triu_indices(problem.d, 1)]
    semidefinite = matrix >> 0
    constraints = [semidefinite, cp.diag(matrix) == problem.diagonal]
    if locked.any():
        constraints.append(entries[locked] == box.low[locked])
    if (limited := ~locked & (box.low > -problem.diagonal)).any():
        constraints.append(entries[limited] >= box.low[limited])
    if (limited := ~locked & (box.high < problem.diagonal)).any():
        constraints.append(entries[limited] <= box.high[limited])

    if isinstance(objective, Frobenius | Absolute):
        change = cp.multiply(objective.weights, entries - objective.centre)
        cost = cp.norm(change, 2 if isinstance(objective, Frobenius) else 1)
    else:
        cost = cp.Variable(nonneg=True)
        constraints.append(entries >= objective.inner.low - cost * objective.down)
        constraints.append(entries <= objective.inner.high + cost * objective.up)

    program = cp.Problem(cp.Minimize(cost), constraints)
    limits = {"max_iter": math.ceil(min(budget.iterations_left, 200))}
    seconds = {"time_limit": budget.seconds_left} if math.isfinite(budget.seconds_left) else {}
    tolerances = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), 1e-10)
    try:
        with warnings.catch_warnings():
            # Inaccuracy is measured by the caller, and shows in the gap.
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            program.solve(solver=cp.CLARABEL, **limits, **seconds, **tolerances)
    except cp.SolverError:
        return None
    budget.used += program.solver_stats.num_iters or 0
    if matrix.value is None or semidefinite.dual_value is None:
        return None
    answer = matrix.value, semidefinite.dual_value
    return answer if np.isfinite(answer).all() else None
