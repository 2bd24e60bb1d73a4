"""The repair that minimises the largest error in the achieved correlations.

Each curve c is increasing, so the matrices with every error at most t form a box in normal
space, with edges c⁻¹(target ± t). The least t whose box holds a valid matrix is kept in a
bracket. Each round lets the edges move linearly between two boxes and solves that convex problem;
its matrix lowers the top of the bracket, and its cut, tried on true boxes, raises the bottom.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from norta_core._support.interruption import checkpoint
from norta_core._support.matrices import Array, from_upper, upper
from norta_core.errors import NortaError
from norta_core.repair.problem import Box, Problem
from norta_core.repair.solvers.feasible import FeasibleSet
from norta_core.repair.solvers.minimiser import Minimiser, gap_tolerance, stages_for
from norta_core.repair.solvers.objectives import Cut, LargestChange, SquaredChange
from norta_core.repair.solvers.recipes import raise_eigenvalues
from norta_core.repair.task import Answer, Budget, Curves, Task

MAX_ROUNDS = 30
# The curves themselves are not known much better than 1e-8, so a finer bracket would say nothing.
FINEST_BRACKET = 1e-7
# A round that leaves more than this share of the bracket has stalled.
STALLED_SHARE = 0.6
# An edge that cannot move still needs a speed to divide by.
MIN_EDGE_SPEED = 1e-9


def smallest_output_error(task: Task) -> Answer:
    assert task.target is not None and task.curves is not None
    problem, budget, stages = task.problem, task.budget, stages_for(task)
    feasible = FeasibleSet(problem)
    bracket = _Bracket(problem, task.target, task.curves)
    bracket.offer(feasible.toward_anchor(raise_eigenvalues(task).entries))
    solvers_used: list[str] = []

    if bracket.low > bracket.tolerance and not bracket.closed:
        # One entry's error is unavoidable. If it can be the largest, the objective says nothing
        # of the other entries, so keep them as near as possible.
        tight = replace(problem, box=bracket.box(bracket.low))
        with suppress(NortaError):  # It cannot be the largest.
            room = FeasibleSet(tight, budget=Budget(seconds=max(budget.seconds_left / 3, 0)))
            minimiser = Minimiser(SquaredChange.of(tight), room, budget)
            bracket.offer(minimiser.run(stages).entries)
            solvers_used += minimiser.solvers_used

    stalled_before = False
    for _ in range(MAX_ROUNDS):
        if bracket.closed or budget.spent:
            break
        width = bracket.high - bracket.low
        # After a stall, the edges are made linear over the lower half only, where they fit better.
        top = bracket.low + (width / 2 if stalled_before else width)
        gap = max(bracket.tolerance / 3, width / 300)
        minimiser = Minimiser(bracket.linearised(top), feasible, budget, gap)
        minimiser.offer(bracket.entries)
        answer = minimiser.run(stages)
        solvers_used += minimiser.solvers_used
        bracket.offer(answer.entries)
        if minimiser.cut is not None:
            bracket.raise_low(minimiser.cut, minimiser.lower_bound, top)
        stalled = bracket.high - bracket.low > STALLED_SHARE * width
        if stalled and stalled_before and not answer.converged:
            break
        stalled_before = stalled
    solver = " + ".join(dict.fromkeys(solvers_used)) or "none"
    return Answer(bracket.entries, solver, bracket.high, bracket.low, bracket.closed)


class _Bracket:
    """Proven limits `low` and `high` on the least error, and the `entries` that reach `high`."""

    def __init__(self, problem: Problem, target: Array, curves: Curves) -> None:
        self._problem, self._target, self._curves = problem, upper(target), curves
        # Nothing can be done about a locked entry's error.
        self._weights = np.where(problem.box.locked, 0.0, problem.weights)
        self._closest = self.entries = problem.box.clip(problem.entries)
        self._boxes: dict[float, Box] = {}
        self.low, self.high = self._error(self._closest), np.inf

    @property
    def tolerance(self) -> float:
        return max(gap_tolerance(self.high, self._problem.d), FINEST_BRACKET)

    @property
    def closed(self) -> bool:
        return self.high - self.low <= self.tolerance

    def offer(self, entries: Array) -> None:
        error = self._error(entries)
        if error < self.high:
            self.entries, self.high = entries, error

    def box(self, error: float) -> Box:
        """The entries whose weighted errors are at most `error`."""
        if error not in self._boxes:
            free = self._weights == 0
            reach = error / np.where(free, 1, self._weights)
            low, high = (self._invert(self._target + side * reach) for side in (-1, 1))
            # Inverting is slow, and the box at `low` is the one that is asked for again.
            self._boxes = {t: box for t, box in self._boxes.items() if t == self.low}
            self._boxes[error] = self._problem.box.narrowed(
                np.where(free, -1, np.minimum(low, self._closest)),
                np.where(free, 1, np.maximum(high, self._closest)),
            )
        return self._boxes[error]

    def linearised(self, top: float) -> LargestChange:
        """The error as it would be if the edges moved linearly between `low` and `top`."""
        inner, outer, limits = self.box(self.low), self.box(top), self._problem.box
        down = np.where(inner.low > limits.low, (inner.low - outer.low) / (top - self.low), 1)
        up = np.where(inner.high < limits.high, (outer.high - inner.high) / (top - self.low), 1)
        down, up = np.maximum(down, MIN_EDGE_SPEED), np.maximum(up, MIN_EDGE_SPEED)
        return LargestChange(self.low, inner, down, up, limits)

    def raise_low(self, cut: Cut, estimate: float, top: float) -> None:
        """Move `low` up to about where the boxes begin to meet the cut, by false position."""
        if estimate > top and cut.best_slack(self.box(top)) < 0:
            self.low = min(top, self.high)
        slack_at_low = cut.best_slack(self.box(self.low))
        probe = min(estimate, self.high)
        for _ in range(3):
            probe -= self.tolerance / 10
            if self.closed or probe <= self.low or slack_at_low >= 0:
                return
            slack = cut.best_slack(self.box(probe))
            if slack < 0:
                self.low = probe
                return
            # Overshoot the chord's root by half, so as to land where the cut is not met.
            probe -= 1.5 * (probe - self.low) * slack / (slack - slack_at_low)

    def _error(self, entries: Array) -> float:
        checkpoint()
        achieved = upper(self._curves.induce(from_upper(np.clip(entries, -1, 1), self._problem.d)))
        return float(np.max(self._weights * np.abs(achieved - self._target)))

    def _invert(self, achieved: Array) -> Array:
        checkpoint()
        normal = upper(self._curves.invert(from_upper(np.clip(achieved, -1, 1), self._problem.d)))
        return np.where(np.abs(achieved) >= 1, np.sign(achieved), normal)
