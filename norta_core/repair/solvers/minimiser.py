"""Minimising a distance over the feasible set, with a proof of how near the optimum is."""

from collections.abc import Sequence

import numpy as np

from norta_core._support.matrices import Array, smallest_eigenvalue
from norta_core.repair.solvers.feasible import FeasibleSet
from norta_core.repair.solvers.newton import newton_steps
from norta_core.repair.solvers.objectives import Cut, LargestChange, Objective, SquaredChange
from norta_core.repair.solvers.reference import solve_with_cvxpy
from norta_core.repair.solvers.splitting import NEGLIGIBLE_SIZE, Splitting
from norta_core.repair.task import Answer, Budget, Task

# Up to this size cvxpy is quick enough to go first, where entries have limits.
MAX_VARIABLES_CVXPY_FIRST = 20
# Up to this size it rescues a stall. It cannot be stopped midway, and here takes under a second.
MAX_VARIABLES_CVXPY_RESCUE = 32
ITERATIONS_BEFORE_RESCUE = 1000
MAX_ITERATIONS = 10_000
# Entries converge only as the root of the gap, so Newton's method goes well past the tolerance.
NEWTON_TOLERANCE = 1e-9
# The residual at which a thin set's slow way of finding members first becomes worth trying.
FIRST_THOROUGH_RESIDUAL = 1e-4


def stages_for(task: Task) -> tuple[str, ...]:
    """The solvers to try in turn, until the gap closes."""
    problem = task.problem
    if task.solver != "auto":
        return (task.solver,)
    if problem.d > MAX_VARIABLES_CVXPY_RESCUE:
        return ("fast",)
    if problem.limited and problem.d <= MAX_VARIABLES_CVXPY_FIRST:
        return ("cvxpy", "fast")
    return ("fast", "cvxpy")


def gap_tolerance(value: float, d: int) -> float:
    """The gap that counts as solved, for an objective of about this value."""
    usual = 1e-6 if d <= 20 else 1e-5
    relative_above_one = usual * max(1.0, value)
    hundredth_of_a_tiny_optimum = max(value / 100, 1e-9)
    return min(relative_above_one, hundredth_of_a_tiny_optimum)


class Minimiser:
    """Keeps the best member of the feasible set so far, and the best proven bound on the optimum.

    No solver's own status is trusted. Each only offers members, and duals that give bounds.
    """

    def __init__(
        self, objective: Objective, feasible: FeasibleSet, budget: Budget, gap: float | None = None
    ) -> None:
        self.objective, self.feasible, self.budget = objective, feasible, budget
        self.problem, self.cone = feasible.problem, feasible.cone
        self.entries, self.value = feasible.anchor, objective.value(feasible.anchor)
        self.lower_bound = objective.value(self.problem.box.clip(objective.centre))
        self.cut: Cut | None = None  # The one that proves `lower_bound`.
        self.solvers_used: list[str] = []
        self._allowed_gap = gap

    @property
    def converged(self) -> bool:
        allowed = self._allowed_gap or gap_tolerance(self.value, self.problem.d)
        return self.value - self.lower_bound <= allowed

    def run(self, stages: Sequence[str]) -> Answer:
        for stage in stages:
            if self._done:
                break
            if stage == "cvxpy":
                self._run_cvxpy()
            elif stage == stages[-1]:
                self._run_fast(MAX_ITERATIONS)
            else:
                self._run_fast(ITERATIONS_BEFORE_RESCUE)
        if not self.converged:
            self.offer(self.feasible.toward_anchor(self.problem.entries))
        solver = " + ".join(self.solvers_used) or "none"
        return Answer(self.entries, solver, self.value, self.lower_bound, self.converged)

    def offer(self, member: Array) -> None:
        """Keep this member of the feasible set, if it is the best so far."""
        value = self.objective.value(member)
        if value < self.value:
            self.entries, self.value = member, value

    @property
    def _done(self) -> bool:
        return self.converged or self.budget.spent

    def _offer_dual(self, dual: Array) -> None:
        size = np.abs(dual).max()
        if size < NEGLIGIBLE_SIZE:
            return
        cut = self.cone.cut(dual / size, self.problem.diagonal)
        # Projection leaves `dual` outside the dual cone by rounding, so ease the cut by as much.
        rounding = 1e-15 * self.problem.d / min(size, 1)
        cut = Cut(cut.normal, cut.offset + rounding)
        bound = self.objective.lower_bound(cut)
        if bound > self.lower_bound:
            self.lower_bound, self.cut = bound, cut

    def _run_fast(self, iterations: int) -> None:
        problem = self.problem
        only_locks = not (problem.weighted or problem.limited or self.feasible.thin)
        if only_locks and isinstance(self.objective, SquaredChange):
            self._run_newton()
        if not self._done:
            self._run_admm(iterations)

    def _run_newton(self) -> None:
        self.solvers_used.append("newton")
        for step in newton_steps(self.problem):
            self.budget.iterations_used += 1
            if step.largest_miss < NEWTON_TOLERANCE or self.budget.spent:
                break
        self._offer_dual(self.cone.point(step.negative_part))
        self.offer(self.feasible.member_near(self.cone.point(step.projection), thorough=False))

    def _run_admm(self, iterations: int) -> None:
        self.solvers_used.append("admm")
        problem, objective, pairs = self.problem, self.objective, self.cone.pairs
        diagonal = np.full(problem.d, problem.diagonal)

        def prox(point: Array, penalty: float) -> Array:
            return np.concatenate([objective.prox(point[:pairs], penalty), diagonal])

        start = np.concatenate([problem.box.clip(problem.entries), diagonal])
        splitting = Splitting(self.cone, prox, start, self._first_penalty(start))
        next_thorough = FIRST_THOROUGH_RESIDUAL
        for iteration in range(1, iterations + 1):
            splitting.step()
            self.budget.iterations_used += 1
            last = iteration == iterations or self.budget.spent
            steps_between_checks = 5 if iteration < 50 else 10  # A check costs about two steps.
            if iteration % steps_between_checks and not last:
                continue
            self._offer_dual(splitting.dual)
            self.offer(self.feasible.toward_anchor(splitting.in_box[:pairs]))
            if not self.converged:
                thorough = self.feasible.thin and (last or splitting.residual < next_thorough)
                if thorough:
                    next_thorough = splitting.residual / 3
                self.offer(self.feasible.member_near(splitting.in_cone, thorough=thorough))
            if self.converged or last:
                return

    def _first_penalty(self, start: Array) -> float:
        """A penalty at which the first proximal step is about as long as the first projection."""
        if isinstance(self.objective, SquaredChange):
            return 1.0
        change = np.abs(self.cone.project(start) - start)[: self.cone.pairs]
        typical_change = max(float(np.sqrt(np.mean(change**2))), 1e-12)
        if isinstance(self.objective, LargestChange):
            return 1 / typical_change / self.cone.pairs
        return 1 / typical_change / 3

    def _run_cvxpy(self) -> None:
        self.solvers_used.append("cvxpy")
        matrices = solve_with_cvxpy(self.objective, self.problem, self.budget)
        if matrices is None:
            return
        primal, dual = matrices
        semidefinite_dual = dual + max(-smallest_eigenvalue(dual), 0) * np.eye(len(dual))
        self._offer_dual(self.cone.point(semidefinite_dual))
        point = self.cone.point(primal)
        self.offer(self.feasible.toward_anchor(point[: self.cone.pairs]))
        if not self.converged:
            self.offer(self.feasible.member_near(self.cone.project(point), thorough=True))
