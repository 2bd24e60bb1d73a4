"""Running any repair of the catalogue, and checking its answer."""

from __future__ import annotations  # So that help() prints ArrayLike, and not its expansion.

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from norta_core._support.arguments import one_of
from norta_core._support.matrices import Array, checked_matrix, from_upper, smallest_eigenvalue
from norta_core._support.solvers import solver_guard
from norta_core._support.tolerances import EIGENVALUE_TOLERANCE, ENTRY_TOLERANCE
from norta_core.errors import NortaError
from norta_core.repair.catalogue import (
    MATRIX_METHODS,
    METHODS,
    OPTIMISING_METHODS,
    REPAIRS,
    RepairMethod,
)
from norta_core.repair.problem import Problem, checked_problem
from norta_core.repair.result import Distances, RepairResult, SolverReport
from norta_core.repair.task import Budget, Curves, Task

SOLVERS = ("auto", "fast", "cvxpy")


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
    """Find a valid correlation matrix near `matrix`.

    A matrix that is valid, and meets every constraint, comes back unchanged.

    Parameters
    ----------
    matrix : array_like of shape (d, d)
        Symmetric, with a unit diagonal. Entries may lie outside [−1, 1].
    method : {"nearest", "l1", "linf", "hybrid", "eigen", "least_squares"}
        "nearest", "l1" and "linf" minimise the sum of squared changes, the total change and the
        largest change. "hybrid" minimises the total under a cap on the largest: `max_change`, or
        else 1.1 times the least possible. "eigen" raises the negative eigenvalues and rescales,
        which changes the eigenvectors too. "least_squares" keeps the eigenvectors. Those last two
        take no constraint but `min_eigenvalue`.
    fixed : array_like of bool, shape (d, d), optional
        True for the entries that keep their value.
    weights : array_like of shape (d, d), optional
        Each entry's change is multiplied by its weight before it is measured; 0 frees it.
    lower, upper : float or array_like of shape (d, d), optional
        Limits on the repaired entries; ∓inf for none. The diagonals of these four are ignored.
    max_change : float, optional
        A cap on every entry's unweighted change.
    min_eigenvalue : float
        A floor on the eigenvalues of the result, in [0, 1). At 0 the result is usually singular,
        and has no Cholesky factor.
    solver : {"auto", "fast", "cvxpy"}
        "fast" is Newton's method or ADMM, and "cvxpy" the reference formulation.
    max_iterations : int, optional
    seconds : float, optional
        Stop early. The result still meets every constraint, and its report gives the gap. Finding
        a first matrix that meets them is never cut short.
    names : sequence of str, optional
        The variables' names, for error messages.

    Returns
    -------
    RepairResult
        The matrix, its distances from the input, and the solver's report.

    Raises
    ------
    InfeasibleError
        If the constraints conflict. The message names the variables.
    NortaError
        If an argument is malformed, the method cannot keep a constraint, or its solver fails.

    References
    ----------
    S. Ghosh, Dependence in Stochastic Simulation Models, Cornell University, 2004, chapter 4.

    Examples
    --------
    >>> result = repair_matrix([[1, 1, 0], [1, 1, 1], [0, 1, 1]], "linf")
    >>> round(result.linf, 4), result.report.converged
    (0.2192, True)
    """
    if isinstance(method, str) and method in REPAIRS and REPAIRS[method].needs_marginals:
        raise NortaError(
            f"The repair “{REPAIRS[method].title}” needs the marginals as well as a matrix; "
            f"use fit(spec, repair='{method}')."
        )
    method = one_of(method, MATRIX_METHODS, "repair method")
    budget = Budget(max_iterations, seconds)
    problem = checked_problem(
        matrix, fixed, weights, lower, upper, max_change, min_eigenvalue, names
    )
    return _run(REPAIRS[method], Task(problem, budget, one_of(solver, SOLVERS, "solver")))


def repair_normal(
    lambda_z: ArrayLike, target: ArrayLike, curves: Curves, method: str = "nearest", **options: Any
) -> RepairResult:
    """Repair the normal correlations Λ_Z that were matched to a target.

    `fit` calls this for you. Limits, caps and the result's distances all refer to Λ_Z.

    Parameters
    ----------
    lambda_z, target : array_like of shape (d, d)
        The normal correlations, and the target that they give pair by pair.
    curves : Curves
        The maps between the two, such as a spec's `matcher`.
    method : str
        A method of `repair_matrix`; or "jus", which uses the target itself; or "output", which
        minimises the largest weighted error in the achieved correlations.
    **options
        Any other argument of `repair_matrix`.

    Returns
    -------
    RepairResult
        Its matrix is Σ_Z, the valid matrix that takes the place of Λ_Z.

    Raises
    ------
    InfeasibleError
        If the constraints conflict.
    NortaError
        As for `repair_matrix`, and for "jus" if the target is not a valid matrix.

    Examples
    --------
    >>> from norta_core import example
    >>> spec = example("li-hammond")
    >>> result = repair_normal(spec.matching.lambda_z, spec.correlation, spec.matcher, "output")
    >>> spec.matcher.induce(result.matrix)[0].round(4).tolist()
    [1.0, -0.3951, 0.1951]
    """
    method = one_of(method, METHODS, "repair method")
    solver = one_of(options.pop("solver", "auto"), SOLVERS, "solver")
    budget = Budget(options.pop("max_iterations", None), options.pop("seconds", None))
    problem = checked_problem(lambda_z, **options)
    if not REPAIRS[method].needs_marginals:
        return _run(REPAIRS[method], Task(problem, budget, solver))
    wanted = checked_matrix(target, problem.names)
    if len(wanted) != problem.d:
        raise NortaError(f"The target has {len(wanted)} variables, but lambda_z has {problem.d}.")
    return _run(REPAIRS[method], Task(problem, budget, solver, wanted, curves))


def _run(method: RepairMethod, task: Task) -> RepairResult:
    problem, budget = task.problem, task.budget
    if not method.takes_constraints:
        _refuse_constraints(method, task)
    original = problem.matrix
    outside_box = np.abs(problem.box.clip(problem.entries) - problem.entries).max(initial=0)
    lowest = smallest_eigenvalue(original)
    if outside_box < ENTRY_TOLERANCE and lowest >= problem.floor - EIGENVALUE_TOLERANCE:
        report = SolverReport("none", 0, budget.elapsed, 0.0, True)
        return RepairResult(original, method.name, 0.0, 0.0, 0.0, lowest, report)

    with solver_guard(f"The repair “{method.title}”"):
        answer = method.solve(task)
        matrix, lowest = _without_rounding(answer.entries, problem)
    gap = None
    if answer.value is not None:
        gap = max(answer.value - answer.lower_bound, 0.0) * problem.weight_unit
    moved = Distances.between(matrix, original)
    report = SolverReport(
        answer.solver, budget.iterations_used, budget.elapsed, gap, answer.converged
    )
    return RepairResult(matrix, method.name, moved.frobenius, moved.l1, moved.linf, lowest, report)


def _refuse_constraints(method: RepairMethod, task: Task) -> None:
    if task.problem.box.locked.any():
        beyond_it = "keep locked entries"
    elif task.problem.limited:
        beyond_it = "keep limits on entries or their changes"
    elif task.problem.weighted:
        beyond_it = "use weights"
    elif task.solver == "cvxpy":
        beyond_it = "use cvxpy"
    else:
        return
    raise NortaError(
        f"“{method.title}” is a fixed recipe that cannot {beyond_it}. "
        f"These methods can: {', '.join(OPTIMISING_METHODS)}."
    )


def _without_rounding(entries: Array, problem: Problem) -> tuple[Array, float]:
    """The matrix with no eigenvalue below the floor, and its smallest eigenvalue."""
    allowed = problem.floor - EIGENVALUE_TOLERANCE / 4  # Leaves room for a later check's rounding.
    matrix = from_upper(problem.box.clip(entries), problem.d)
    lowest = smallest_eigenvalue(matrix)
    if lowest >= allowed:
        return matrix, lowest
    # With only singular matrices to choose from, locks can be kept only to within rounding.
    # Multiplying the entries by s moves an eigenvalue λ to 1 − s(1 − λ).
    margin = 0.0
    while True:
        matrix = from_upper(entries, problem.d)
        lowest = smallest_eigenvalue(matrix)
        if lowest >= allowed:
            return matrix, lowest
        entries = entries * (problem.diagonal - margin) / (1 - lowest)
        margin = 2 * margin + EIGENVALUE_TOLERANCE / 10
