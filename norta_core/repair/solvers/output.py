"""The repair that minimises the largest error in the achieved correlations.

Each curve c is increasing, so the matrices with every error at most t form a box in normal
space, with edges c⁻¹(target ± t). The least t whose box holds a valid matrix is kept in a
bracket. Each round lets the edges move linearly between two boxes and solves that convex problem;
its matrix lowers the top of the bracket, and its cut, tried on true boxes, raises the bottom.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Protocol

import numpy as np

from norta_core._support.matrices import Array, from_upper, upper
from norta_core.errors import NortaError
from norta_core.repair.problem import Box, Budget, Problem
from norta_core.repair.result import Solution
from norta_core.repair.solvers.feasible import FeasibleSet
from norta_core.repair.solvers.objectives import Cut, Largest, distance
from norta_core.repair.solvers.optimise import Plan, Search, tolerance
from norta_core.repair.solvers.spectral import clip_eigenvalues

MOST_ROUNDS = 30


class Curves(Protocol):
    """Each pair's map from normal to achieved correlation, applied to whole (d, d) matrices."""

    def induce(self, normal: Array, /) -> Array: ...

    def invert(self, target: Array, /) -> Array:
        """The inverse of `induce`, and ±1 beyond a pair's bounds."""


def minimise_output_error(
    problem: Problem, target: Array, curves: Curves, plan: Plan, budget: Budget
) -> Solution:
    feasible = FeasibleSet(problem)
    bracket = _Bracket(problem, target, curves)
    bracket.offer(feasible.toward_anchor(clip_eigenvalues(problem).entries))
    solvers: dict[str, None] = {}

    if bracket.low > bracket.tolerance and not bracket.closed:
        # One entry's error is unavoidable. If it can be the largest, the objective says nothing
        # of the other entries, so keep them as near as possible.
        tight = replace(problem, box=bracket.box(bracket.low))
        with suppress(NortaError):
            room = FeasibleSet(tight, patience=Budget(seconds=max(budget.seconds_left / 3, 0)))
            solution = Search(distance("nearest", tight), room, budget).run(plan)
            solvers[solution.solver] = None
            bracket.offer(solution.entries)

    halve = False
    for _ in range(MOST_ROUNDS):
        if bracket.closed or budget.spent:
            break
        width = bracket.high - bracket.low
        top = bracket.low + (width / 2 if halve else width)
        gap = max(bracket.tolerance / 3, width / 300)
        search = Search(bracket.model(top), feasible, budget, gap)
        search.offer(bracket.entries)
        solution = search.run(plan)
        solvers[solution.solver] = None
        bracket.offer(solution.entries)
        if search.cut is not None:
            bracket.raise_low(search.cut, search.bound, top)
        stalled = bracket.high - bracket.low > 0.6 * width
        if stalled and halve and not solution.converged:
            break
        halve = stalled
    names = dict.fromkeys(name for used in solvers for name in used.split(" + ") if name != "none")
    return Solution(
        bracket.entries, " + ".join(names) or "none", bracket.high, bracket.low, bracket.closed
    )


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
        # The curves themselves are not known much better than 1e-8.
        return max(tolerance(self.high, self._problem.d), 1e-7)

    @property
    def closed(self) -> bool:
        return self.high - self.low <= self.tolerance

    def offer(self, entries: Array) -> None:
        if (error := self._error(entries)) < self.high:
            self.entries, self.high = entries, error

    def box(self, error: float) -> Box:
        """The entries whose weighted errors are at most `error`."""
        if error not in self._boxes:
            free = self._weights == 0
            reach = error / np.where(free, 1, self._weights)
            low, high = (self._invert(self._target + side * reach) for side in (-1, 1))
            self._boxes = {t: box for t, box in self._boxes.items() if t == self.low}
            self._boxes[error] = self._problem.box.narrowed(
                np.where(free, -1, np.minimum(low, self._closest)),
                np.where(free, 1, np.maximum(high, self._closest)),
            )
        return self._boxes[error]

    def model(self, top: float) -> Largest:
        """The error as it would be if the edges moved linearly between `low` and `top`."""
        inner, outer, limits = self.box(self.low), self.box(top), self._problem.box
        down = np.where(inner.low > limits.low, (inner.low - outer.low) / (top - self.low), 1)
        up = np.where(inner.high < limits.high, (outer.high - inner.high) / (top - self.low), 1)
        return Largest(self.low, inner, np.maximum(down, 1e-9), np.maximum(up, 1e-9), limits)

    def raise_low(self, cut: Cut, estimate: float, top: float) -> None:
        """Move `low` up to about where the boxes begin to meet the cut, by false position."""
        if estimate > top and cut.best_slack(self.box(top)) < 0:
            self.low = min(top, self.high)
        short = cut.best_slack(self.box(self.low))
        probe = min(estimate, self.high)
        for _ in range(3):
            probe -= self.tolerance / 10
            if self.closed or probe <= self.low or short >= 0:
                return
            slack = cut.best_slack(self.box(probe))
            if slack < 0:
                self.low = probe
                return
            probe -= 1.5 * (probe - self.low) * slack / (slack - short)

    def _error(self, entries: Array) -> float:
        normal = from_upper(np.clip(entries, -1, 1), self._problem.d)
        return float(
            np.max(self._weights * np.abs(upper(self._curves.induce(normal)) - self._target))
        )

    def _invert(self, achieved: Array) -> Array:
        normal = upper(self._curves.invert(from_upper(np.clip(achieved, -1, 1), self._problem.d)))
        return np.where(np.abs(achieved) >= 1, np.sign(achieved), normal)
