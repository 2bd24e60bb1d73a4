"""Every optimising repair as a semidefinite program in cvxpy: the reference formulation."""

import math

import numpy as np

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array
from norta_core._support.silence import quietly
from norta_core._support.solvers import SolverFailedError, solver_guard
from norta_core.errors import LimitError
from norta_core.repair.problem import Problem
from norta_core.repair.solvers.objectives import Objective, SquaredChange, TotalChange
from norta_core.repair.task import Budget

# An interior-point step factorises a dense matrix of side d²/2.
MAX_VARIABLES = 120
MAX_ITERATIONS = 200
# Far finer than the gap that counts as solved, since moving its answer into the cone costs some.
TOLERANCE = 1e-10


def solve_with_cvxpy(
    objective: Objective, problem: Problem, budget: Budget
) -> tuple[Array, Array] | None:
    """Clarabel's primal and dual matrices, or None if it has none. The caller checks both."""
    if problem.d > MAX_VARIABLES:
        raise LimitError(
            f"{problem.d:,} variables is past the limit of {MAX_VARIABLES} for solver='cvxpy'; "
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
    has_lower = ~locked & (box.low > -problem.diagonal)
    if has_lower.any():
        constraints.append(entries[has_lower] >= box.low[has_lower])
    has_upper = ~locked & (box.high < problem.diagonal)
    if has_upper.any():
        constraints.append(entries[has_upper] <= box.high[has_upper])

    if isinstance(objective, SquaredChange | TotalChange):
        change = cp.multiply(objective.weights, entries - objective.centre)
        cost = cp.norm(change, 2 if isinstance(objective, SquaredChange) else 1)
    else:
        cost = cp.Variable(nonneg=True)
        constraints.append(entries >= objective.inner.low - cost * objective.down)
        constraints.append(entries <= objective.inner.high + cost * objective.up)

    program = cp.Problem(cp.Minimize(cost), constraints)
    settings = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), TOLERANCE)
    settings["max_iter"] = math.ceil(min(budget.iterations_left, MAX_ITERATIONS))
    if math.isfinite(budget.seconds_left):
        settings["time_limit"] = budget.seconds_left
    checkpoint()
    try:
        # cvxpy warns of an inaccurate answer. The caller measures that, and it shows in the gap.
        with quietly(), solver_guard("Clarabel"):
            program.solve(solver=cp.CLARABEL, **settings)
    except SolverFailedError:
        return None
    budget.iterations_used += program.solver_stats.num_iters or 0
    if matrix.value is None or semidefinite.dual_value is None:
        return None
    answer = matrix.value, semidefinite.dual_value
    return answer if np.isfinite(answer).all() else None
