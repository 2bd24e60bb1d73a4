"""Calling other libraries' solvers, so that their failures become errors of ours."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from scipy.optimize import nnls

from norta_core._support.matrices import Array
from norta_core.errors import NortaError

# These cannot be imported to be caught. A solver written in Rust, such as Clarabel, makes its
# PanicException only when it first panics, and cvxpy is loaded only when it is needed.
_FAILURE_NAMES = ("PanicException", "SolverError")


class SolverFailedError(NortaError):
    """A numerical solver gave up or broke down. Another method may still work."""


@contextmanager
def solver_guard(solver: str) -> Iterator[None]:
    """Raise `SolverFailedError` if the solver called inside panics or does not converge.

    Everything else passes: a stop, Ctrl+C, a lack of memory, and mistakes in our own code.
    """
    try:
        yield
    except BaseException as error:  # A panic is not an Exception.
        gave_up = isinstance(error, RuntimeError | np.linalg.LinAlgError)
        if not gave_up and type(error).__name__ not in _FAILURE_NAMES:
            raise
        detail = " ".join(str(error).split()).rstrip(".")
        raise SolverFailedError(f"{solver} failed on this input ({detail}).") from error


def nonnegative_least_squares(system: Array, goal: Array, max_iterations: int) -> Array:
    """The x ≥ 0 with the least ‖system · x − goal‖. Raises `SolverFailedError` at the limit."""
    with solver_guard("The least-squares solver"):
        return nnls(system, goal, maxiter=max_iterations)[0]
