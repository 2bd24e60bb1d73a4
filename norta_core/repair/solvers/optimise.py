"""Minimising a distance over the feasible set, with a proof of how near the optimum is."""

from typing import TypeAlias

import numpy as np

from norta_core._support.arguments import one_of
from norta_core._support.matrices import Array, smallest_eigenvalue
from norta_core.repair.problem import Budget, Problem
from norta_core.repair.result import Solution
from norta_core.repair.solvers.feasible import FeasibleSet
from norta_core.repair.solvers.newton import newton_steps
from norta_core.repair.solvers.objectives import Cut, Frobenius, Largest, Objective
from norta_core.repair.solvers.reference import solve_with_cvxpy
from norta_core.repair.solvers.splitting import Splitting

SOLVERS = ("auto", "fast", "cvxpy")
# Up to these sizes cvxpy is quick enough to go first on general limits, and to rescue a stall.
CVXPY_FIRST = 20
CVXPY_RESCUES = 40
ITERATIONS_BEFORE_RESCUE = 1000
MOST_ITERATIONS = 10_000

Plan: TypeAlias = tuple[str, ...]


def plan_for(solver: str, problem: Problem) -> Plan:
    """The solvers to try in turn, until the gap closes."""
    if one_of(solver, SOLVERS, "solver") != "auto":
        return (solver,)
    if problem.d > CVXPY_RESCUES:
        return ("fast",)
    return ("cvxpy", "fast") if problem.limited and problem.d <= CVXPY_FIRST else ("fast", "cvxpy")


def tolerance(value: float, d: int) -> float:
    """The gap that counts as solved: relative above 1, and never over 1% of a tiny optimum."""
    return min((1e-6 if d <= 20 else 1e-5) * max(1.0, value), max(value / 100, 1e-9))


class Search:
    """The best member of the feasible set so far, and the best proven bound on the optimum."""

    def __init__(
        self, objective: Objective, feasible: FeasibleSet, budget: Budget, gap: float | None = None
    ) -> None:
        self.objective, self.feasible, self.budget, self._gap = objective, feasible, budget, gap
        self.problem, self.cone = feasible.problem, feasible.cone
        self.entries, self.value = feasible.anchor, objective.value(feasible.anchor)
        self.bound = objective.value(self.problem.box.clip(objective.centre))
        self.cut: Cut | None = None
        self._solvers: list[str] = []

    @property
    def converged(self) -> bool:
        return self.value - self.bound <= (self._gap or tolerance(self.value, self.problem.d))

    def run(self, plan: Plan) -> Solution:
        for stage in plan:
            if self._done:
                break
            if stage == "cvxpy":
                self._cvxpy()
            else:
                self._fast(MOST_ITERATIONS if stage == plan[-1] else ITERATIONS_BEFORE_RESCUE)
        if not self.converged:
            self.offer(self.feasible.toward_anchor(self.problem.entries))
        name = " + ".join(self._solvers) or "none"
        return Solution(self.entries, name, self.value, self.bound, self.converged)

    def offer(self, *members: Array) -> None:
        for entries in members:
            if (value := self.objective.value(entries)) < self.value:
                self.entries, self.value = entries, value

    @property
    def _done(self) -> bool:
        return self.converged or self.budget.spent

    def _offer_dual(self, normal: Array) -> None:
        if (size := np.abs(normal).max()) < 1e-13:
            return
        cut = self.cone.cut(normal / size, self.problem.diagonal)
        # Projection leaves `normal` outside the dual cone by rounding, so ease the cut by as much.
        cut = Cut(cut.normal, cut.offset + 1e-15 * self.problem.d / min(size, 1))
        if (bound := self.objective.bound(cut)) > self.bound:
            self.bound, self.cut = bound, cut

    def _fast(self, iterations: int) -> None:
        problem = self.problem
        plain = not (problem.weighted or problem.limited or self.feasible.thin)
        if plain and isinstance(self.objective, Frobenius):
            self._newton()
        if not self._done:
            self._split(iterations)

    def _newton(self) -> None:
        self._solvers.append("newton")
        for step in newton_steps(self.problem):
            self.budget.used += 1
            # Entries converge only as the root of the gap, so go well past the tolerance.
            if step[2] < 1e-9 or self.budget.spent:
                break
        projection, clipped, _ = step
        self._offer_dual(self.cone.point(clipped))
        self.offer(*self.feasible.members_near(self.cone.point(projection), thorough=False))

    def _split(self, iterations: int) -> None:
        self._solvers.append("admm")
        problem, objective, pairs = self.problem, self.objective, self.cone.pairs
        diagonal = np.full(problem.d, problem.diagonal)

        def prox(point: Array, penalty: float) -> Array:
            return np.concatenate([objective.prox(point[:pairs], penalty), diagonal])

        start = np.concatenate([problem.box.clip(problem.entries), diagonal])
        splitting = Splitting(self.cone, prox, start, self._first_penalty(start))
        next_thorough = 1e-4
        for iteration in range(1, iterations + 1):
            splitting.step()
            self.budget.used += 1
            last = iteration == iterations or self.budget.spent
            if iteration % (5 if iteration < 50 else 10) and not last:
                continue
            self._offer_dual(splitting.normal)
            self.offer(self.feasible.toward_anchor(splitting.in_box[:pairs]))
            if not self.converged:
                thorough = self.feasible.thin and (last or splitting.residual < next_thorough)
                if thorough:
                    next_thorough = splitting.residual / 3
                self.offer(*self.feasible.members_near(splitting.in_cone, thorough=thorough))
            if self.converged or last:
                return

    def _first_penalty(self, start: Array) -> float:
        if isinstance(self.objective, Frobenius):
            return 1.0
        change = np.abs(self.cone.project(start) - start)[: self.cone.pairs]
        typical = max(float(np.sqrt(np.mean(change**2))), 1e-12)
        return 1 / typical / (self.cone.pairs if isinstance(self.objective, Largest) else 3)

    def _cvxpy(self) -> None:
        self._solvers.append("cvxpy")
        answer = solve_with_cvxpy(self.objective, self.problem, self.budget)
        if answer is None:
            return
        primal, dual = answer
        dual = dual + max(-smallest_eigenvalue(dual), 0) * np.eye(len(dual))
        self._offer_dual(self.cone.point(dual))
        point = self.cone.point(primal)
        self.offer(self.feasible.toward_anchor(point[: self.cone.pairs]))
        if not self.converged:
            self.offer(*self.feasible.members_near(self.cone.project(point), thorough=True))
