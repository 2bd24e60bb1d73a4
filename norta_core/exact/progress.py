"""Searches as generators, so that they can be paused, stopped, timed and run side by side."""

import math
import time
from collections.abc import Generator
from typing import TypeAlias, TypeVar

from norta_core._support.interruption import OutOfTime, checkpoint, time_limit
from norta_core._support.solvers import SolverFailedError, solver_guard

T = TypeVar("T")

# After each short step a search yields the largest error of a model that it could make now, or
# `NO_MODEL`. It returns what it found.
Search: TypeAlias = Generator[float, None, T]
NO_MODEL = math.inf
# Not every step can be cut short, so a budget leaves room for one somewhat longer than the last.
_ROOM_FOR_A_STEP = 1.5
_LONGEST_PLAIN_STEP = 0.25  # Seconds. Longer steps have checkpoints, at which they can be cut.


def run_to_end(search: Search[T]) -> T:
    """Run a search until it returns."""
    while True:
        checkpoint()
        try:
            next(search)
        except StopIteration as end:
            return end.value


def without_errors(search: Search[T]) -> Search[T]:
    """A search whose errors are not those of a model of the spec."""
    while True:
        try:
            next(search)
        except StopIteration as end:
            return end.value
        yield NO_MODEL


def guarded(search: Search[T]) -> Search[T]:
    """A search in which any failure of a numerical library is a `SolverFailedError`."""
    while True:
        try:
            with solver_guard("The search for an exact model"):
                error = next(search)
        except StopIteration as end:
            return end.value
        yield error


def unless_solver_fails(search: Search[T]) -> Search[T | None]:
    """A search that finds nothing if its solver fails, which says nothing about the target."""
    try:
        return (yield from guarded(search))
    except SolverFailedError:
        return None


def first_found(*searches: Search[T | None]) -> Search[T | None]:
    """Give searches equal time until one finds something.

    Which one wins depends on the clock, so at most one of them should be able to find a model.
    """
    spent = dict.fromkeys(searches, 0.0)
    while spent:
        search = min(spent, key=spent.__getitem__)
        start = time.perf_counter()
        try:
            error = next(search)
        except StopIteration as end:
            if end.value is not None:
                return end.value
            del spent[search]
        else:
            spent[search] += time.perf_counter() - start
            yield error
    return None


class TimeBudget:
    """Runs searches for at most `seconds` in all, not counting the time that they are paused."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.spent = 0.0
        self.least_error = NO_MODEL
        self.ran_out = False

    def run(self, search: Search[T]) -> Search[T | None]:
        """The search's result, or None if the time ran out."""
        last_step = 0.0
        while self.spent + _ROOM_FOR_A_STEP * last_step < self.seconds:
            checkpoint()
            start = time.perf_counter()
            try:
                with time_limit(self.seconds - self.spent + _LONGEST_PLAIN_STEP):
                    self.least_error = min(self.least_error, next(search))
            except StopIteration as end:
                return end.value
            except OutOfTime:
                break
            finally:
                elapsed = time.perf_counter() - start
                self.spent += elapsed
            last_step = min(elapsed, _LONGEST_PLAIN_STEP)
            yield self.least_error
        self.ran_out = True
        return None
