"""The repairs that minimise a distance from the matrix: problem (4.1) of Ghosh 2004."""

from dataclasses import replace

import numpy as np

from norta_core.repair.solvers.feasible import FeasibleSet
from norta_core.repair.solvers.minimiser import Minimiser, stages_for
from norta_core.repair.solvers.objectives import LargestChange, SquaredChange, TotalChange
from norta_core.repair.task import Answer, Task

# Unless it is given a cap, `hybrid` allows this multiple of the least possible largest change.
HYBRID_ALLOWANCE = 1.1


def nearest(task: Task) -> Answer:
    return _minimise(SquaredChange, task)


def smallest_total_change(task: Task) -> Answer:
    return _minimise(TotalChange, task)


def smallest_worst_change(task: Task) -> Answer:
    return _minimise(LargestChange, task)


def smallest_total_under_cap(task: Task) -> Answer:
    """The hybrid that section 4.1 suggests. Without a cap, first find the least that can be met."""
    problem, budget = task.problem, task.budget
    if problem.max_change is not None:
        return smallest_total_change(task)
    stages = stages_for(task)
    feasible, largest = FeasibleSet(problem), LargestChange.of(problem)
    first = Minimiser(largest, feasible, budget)
    with budget.halved():
        least = first.run(stages)

    cap = HYBRID_ALLOWANCE * first.value
    unlimited = np.full_like(problem.weights, np.inf)
    reach = np.divide(cap, problem.weights, out=unlimited, where=problem.weights > 0)
    capped_box = problem.box.narrowed(problem.entries - reach, problem.entries + reach)
    capped = replace(problem, box=capped_box)
    # The capped set needs an anchor well inside the cone. Step from the first answer toward the
    # old anchor, as far as the allowance permits.
    allowance, needed = cap - first.value, largest.value(feasible.anchor) - first.value
    share = 1.0 if needed <= allowance else allowance / needed
    hint = least.entries + share * (feasible.anchor - least.entries)

    second = Minimiser(TotalChange.of(capped), FeasibleSet(capped, hint), budget)
    second.offer(least.entries)
    answer = second.run(stages)
    return replace(
        answer,
        solver=least.solver if answer.solver == "none" else answer.solver,
        converged=least.converged and answer.converged,
    )


def _minimise(distance: type[SquaredChange | TotalChange | LargestChange], task: Task) -> Answer:
    minimiser = Minimiser(distance.of(task.problem), FeasibleSet(task.problem), task.budget)
    return minimiser.run(stages_for(task))
