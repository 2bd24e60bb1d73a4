"""What a repair's solver is given, and what it hands back."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol

from norta_core._support.arguments import checked_seconds, whole_number
from norta_core._support.matrices import Array
from norta_core.repair.problem import Problem


class Curves(Protocol):
    """Each pair's map from normal to achieved correlation, applied to whole (d, d) matrices.

    A spec's `matcher` is one.

    Examples
    --------
    >>> from norta_core import example
    >>> spec = example("li-hammond")
    >>> spec.matcher.induce(spec.matching.lambda_z)[0].round(6).tolist()
    [1.0, -0.4, 0.2]
    """

    def induce(self, normal: Array, /) -> Array:
        """The correlations that these normal correlations give the variables."""

    def invert(self, target: Array, /) -> Array:
        """The inverse of `induce`, and ±1 beyond a pair's bounds."""


class Budget:
    """The iterations and time that all stages of one repair share. None is no limit."""

    def __init__(self, iterations: int | None = None, seconds: float | None = None) -> None:
        self._iterations = math.inf
        if iterations is not None:
            self._iterations = whole_number(iterations, "max_iterations", least=1)
        self._seconds = checked_seconds(seconds)
        self._start = time.perf_counter()
        self.iterations_used = 0

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def iterations_left(self) -> float:
        return self._iterations - self.iterations_used

    @property
    def seconds_left(self) -> float:
        return self._seconds - self.elapsed

    @property
    def spent(self) -> bool:
        return self.iterations_left <= 0 or self.seconds_left <= 0

    @contextmanager
    def halved(self) -> Iterator[None]:
        """Hold back half of what is left, for a later stage."""
        whole = self._iterations, self._seconds
        self._iterations = self.iterations_used + self.iterations_left / 2
        self._seconds = self.elapsed + self.seconds_left / 2
        yield
        self._iterations, self._seconds = whole


@dataclass(frozen=True, eq=False)
class Task:
    """A problem, and the means to solve it. Only a spec supplies `target` and `curves`."""

    problem: Problem
    budget: Budget
    solver: str  # "auto", "fast" or "cvxpy".
    target: Array | None = None
    curves: Curves | None = None


@dataclass(frozen=True, eq=False)
class Answer:
    """The repaired entries above the diagonal, and the name of the solver that found them.

    A method that minimises something also gives the `value` that it reached, and a proven
    `lower_bound` on the least possible value.
    """

    entries: Array
    solver: str = "direct"
    value: float | None = None
    lower_bound: float = 0.0
    converged: bool = True
