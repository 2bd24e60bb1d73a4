"""One call for every repair."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from norta_core._support.arguments import one_of
from norta_core._support.matrices import (
    ROUNDING,
    Array,
    checked_matrix,
    from_upper,
    smallest_eigenvalue,
)
from norta_core._support.matrices import upper as upper_triangle
from norta_core.errors import NortaError
from norta_core.repair.problem import Budget, Problem, checked_problem
from norta_core.repair.result import Distances, RepairResult, Solution, SolverReport
from norta_core.repair.solvers.feasible import FeasibleSet
from norta_core.repair.solvers.objectives import distance
from norta_core.repair.solvers.optimise import Plan, Search, plan_for
from norta_core.repair.solvers.output import Curves, minimise_output_error
from norta_core.repair.solvers.spectral import clip_eigenvalues, least_squares

MATRIX_METHODS = ("nearest", "l1", "linf", "hybrid", "eigen", "least_squares")
METHODS = (*MATRIX_METHODS, "jus", "output")
OPTIMISING_METHODS = ("nearest", "l1", "linf", "hybrid", "output")
# Unless given a cap, `hybrid` allows this multiple of the least possible largest change.
HYBRID_ALLOWANCE = 1.1


def repair_matrix(
    matrix: ArrayLike,
    method: str = "nearest",
    fixed: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    *,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    max_change: float | None = None,
    min_eigenvalue: float = 0.0,
    solver: str = "auto",
    max_iterations: int | None = None,
    seconds: float | None = None,
    names: Sequence[str] | None = None,
) -> RepairResult:
    """A valid correlation matrix near `matrix`. One that meets every constraint is unchanged.

    Parameters
    ----------
    matrix : (d, d)
        Symmetric, with a unit diagonal. Entries may lie outside [−1, 1].
    method
        `nearest`, `l1` and `linf` minimise the Frobenius, total and largest change. `hybrid`
        minimises the total under a cap on the largest: `max_change`, or else 1.1 times the least
        possible. `eigen` and `least_squares` change only eigenvalues, and take no constraint but
        `min_eigenvalue`.
    fixed : (d, d) of bool
        Entries that keep their value.
    weights : (d, d)
        Each entry's change is multiplied by its weight before it is measured; 0 frees it.
    lower, upper : (d, d) or number
        Limits on the repaired entries; ∓inf for none. Diagonals of all these are ignored.
    max_change
        A cap on every entry's unweighted change.
    min_eigenvalue
        A floor on the eigenvalues of the result, in [0, 1).
    solver
        `fast` (Newton or ADMM), `cvxpy` (the reference), or `auto`.
    max_iterations, seconds
        Stop early. The result still meets every constraint, and its report gives the gap. Finding
        a first matrix that meets them is never cut short.
    names
        The variables' names, for error messages.

    Raises InfeasibleError if the constraints conflict.

    >>> result = repair_matrix([[1, 1, 0], [1, 1, 1], [0, 1, 1]], "linf")
    >>> round(result.linf, 4), result.report.converged
    (0.2192, True)
    """
    if isinstance(method, str) and method in METHODS and method not in MATRIX_METHODS:
        raise NortaError(
            f"The {method} repair needs the marginals as well as a matrix; "
            f"use fit(spec, repair='{method}')."
        )
    method = one_of(method, MATRIX_METHODS, "repair method")
    budget = Budget(max_iterations, seconds)
    problem = checked_problem(
        matrix, fixed, weights, lower, upper, max_change, min_eigenvalue, names
    )
    plan = plan_for(solver, problem)

    def solve() -> Solution:
        if method == "eigen":
            return clip_eigenvalues(problem)
        if method == "least_squares":
            return least_squares(problem)
        if method == "hybrid" and max_change is None:
            return _hybrid(problem, plan, budget)
        objective = distance("l1" if method == "hybrid" else method, problem)
        return Search(objective, FeasibleSet(problem), budget).run(plan)

    return _repaired(problem, method, solver, budget, solve)


def repair_normal(
    lambda_z: ArrayLike, target: ArrayLike, curves: Curves, method: str = "nearest", **options: Any
) -> RepairResult:
    """Repair the normal correlation matrix `lambda_z` (d, d) that was matched to `target` (d, d).

    Takes the methods and options of `repair_matrix`, and two more methods. `jus` uses the target
    itself. `output` minimises the largest weighted error in the achieved correlations, which
    `curves` gives. Limits, caps and the result's distances are all in normal space.
    """
    method = one_of(method, METHODS, "repair method")
    if method in MATRIX_METHODS:
        return repair_matrix(lambda_z, method, **options)
    return _repair_toward(lambda_z, target, curves, method, **options)


def _repair_toward(
    lambda_z: ArrayLike,
    target: ArrayLike,
    curves: Curves,
    method: str,
    *,
    solver: str = "auto",
    max_iterations: int | None = None,
    seconds: float | None = None,
    **constraints: Any,
) -> RepairResult:
    budget = Budget(max_iterations, seconds)
    problem = checked_problem(lambda_z, **constraints)
    wanted = checked_matrix(target, problem.names)
    if len(wanted) != problem.d:
        raise NortaError(f"The target has {len(wanted)} variables, but Λ_Z has {problem.d}.")

    plan = plan_for(solver, problem)

    def solve() -> Solution:
        if method == "output":
            return minimise_output_error(problem, wanted, curves, plan, budget)
        if (lowest := smallest_eigenvalue(wanted)) < problem.floor - ROUNDING:
            raise NortaError(
                f"The jus repair cannot be used: it takes the target itself, whose smallest "
                f"eigenvalue {lowest:.3g} is below {problem.floor:g}."
            )
        return Solution(upper_triangle(wanted), "direct")

    return _repaired(problem, method, solver, budget, solve)


def _hybrid(problem: Problem, plan: Plan, budget: Budget) -> Solution:
    feasible, largest = FeasibleSet(problem), distance("linf", problem)
    first = Search(largest, feasible, budget)
    with budget.halved():
        least = first.run(plan)
    cap = HYBRID_ALLOWANCE * first.value
    reach = np.divide(
        cap, problem.weights, out=np.full_like(problem.weights, np.inf), where=problem.weights > 0
    )
    capped = replace(
        problem, box=problem.box.narrowed(problem.entries - reach, problem.entries + reach)
    )
    # The allowance pays for a step toward the anchor, which gives the capped set its depth.
    excess = largest.value(feasible.anchor) - first.value
    share = 1.0 if excess <= cap - first.value else (cap - first.value) / excess
    hint = least.entries + share * (feasible.anchor - least.entries)
    second = Search(distance("l1", capped), FeasibleSet(capped, hint), budget)
    second.offer(least.entries)
    solution = second.run(plan)
    return replace(
        solution,
        solver=least.solver if solution.solver == "none" else solution.solver,
        converged=least.converged and solution.converged,
    )


def _repaired(
    problem: Problem, method: str, solver: str, budget: Budget, solve: Callable[[], Solution]
) -> RepairResult:
    if method not in OPTIMISING_METHODS:
        _refuse_constraints(problem, method, solver)
    original = from_upper(problem.entries, problem.d)
    in_box = np.abs(problem.box.clip(problem.entries) - problem.entries).max(initial=0) < ROUNDING
    if in_box and (lowest := smallest_eigenvalue(original)) >= problem.floor - ROUNDING:
        report = SolverReport("none", 0, budget.elapsed, 0.0, True)
        return RepairResult(original, method, 0.0, 0.0, 0.0, lowest, report)

    solution = solve()
    matrix, lowest = _polished(solution.entries, problem)
    gap = None
    if solution.value is not None:
        gap = max(solution.value - solution.bound, 0.0) * problem.weight_unit
    moved = Distances.between(matrix, original)
    report = SolverReport(solution.solver, budget.used, budget.elapsed, gap, solution.converged)
    return RepairResult(matrix, method, moved.frobenius, moved.l1, moved.linf, lowest, report)


def _refuse_constraints(problem: Problem, method: str, solver: str) -> None:
    asked = {
        "keep locked entries": problem.box.locked.any(),
        "keep limits on entries or their changes": problem.limited,
        "use weights": problem.weighted,
        "use cvxpy": solver == "cvxpy",
    }
    for what in (what for what, wanted in asked.items() if wanted):
        raise NortaError(
            f"The {method} repair is a fixed recipe that cannot {what}; "
            f"choose from {', '.join(OPTIMISING_METHODS)}."
        )


def _polished(entries: Array, problem: Problem) -> tuple[Array, float]:
    """The matrix with the last rounding taken out of its eigenvalues, and the least of them."""
    least = problem.floor - ROUNDING / 4
    matrix = from_upper(problem.box.clip(entries), problem.d)
    if (lowest := smallest_eigenvalue(matrix)) >= least:
        return matrix, lowest
    # With only singular matrices to choose from, locks can be kept only to within rounding.
    margin = 0.0
    while (lowest := smallest_eigenvalue(matrix := from_upper(entries, problem.d))) < least:
        entries = entries * (problem.diagonal - margin) / (1 - lowest)
        margin = 2 * margin + 1e-13
    return matrix, lowest
