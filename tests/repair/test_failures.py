"""Repairs that are stopped, and solvers that break down."""

import cvxpy as cp
import numpy as np
import pytest

from norta_core import NortaError, Spec, compare_repairs, example, marginal, repair_matrix
from norta_core._support import solvers
from norta_core._support.interruption import Interrupted, Supervisor
from norta_core._support.matrices import from_upper
from norta_core.fitting import fit_quietly
from norta_core.repair import OPTIMISING_METHODS
from norta_core.repair.completion import complete_matrix

BROKEN = from_upper([0.9, 0.9, -0.9], 3)


class PanicException(BaseException):
    """Stands in for the class that a Rust extension makes when it panics."""


def raising(error):
    def broken(*_, **__):
        raise error

    return broken


@pytest.mark.parametrize("method", OPTIMISING_METHODS)
@pytest.mark.parametrize("stop_at", [1, 4])
def test_a_stop_takes_hold_within_a_few_eigendecompositions(method, stop_at, monkeypatch):
    """Each takes about 10 ms at 200 variables, and they are nearly all of a repair's work."""
    target = from_upper(np.random.default_rng(0).uniform(-0.9, 0.9, 190), 20)
    spec, supervisor, calls = Spec([marginal("uniform")] * 20, target), Supervisor(), []
    spec.matching.spectrum  # noqa: B018 - Made before the counting starts.
    eigh = np.linalg.eigh

    def counted(matrix):
        calls.append(1)
        supervisor.stop_requested = len(calls) >= stop_at
        return eigh(matrix)

    monkeypatch.setattr(np.linalg, "eigh", counted)
    with supervisor.supervising(), pytest.raises(Interrupted):
        fit_quietly(spec, method)
    assert len(calls) <= stop_at + 1


def test_completion_can_be_stopped():
    with Supervisor(stop_requested=True).supervising(), pytest.raises(Interrupted):
        complete_matrix(from_upper([0.5, np.nan, 0.8], 3))


def test_after_a_panic_the_other_solver_finishes(monkeypatch):
    monkeypatch.setattr(cp.Problem, "solve", raising(PanicException("Eigval error")))
    result = repair_matrix(BROKEN, "linf", max_change=0.5)
    assert result.report.solver == "cvxpy + admm" and result.report.converged
    assert result.linf == pytest.approx(0.4, abs=1e-6)
    alone = repair_matrix(BROKEN, "linf", solver="cvxpy")
    assert alone.min_eigenvalue > -1e-12 and not alone.report.converged


def test_nnls_at_its_limit_costs_only_its_own_method(monkeypatch):
    monkeypatch.setattr(solvers, "nnls", raising(RuntimeError("Maximum number of iterations.")))
    comparison = compare_repairs(example("li-hammond"))
    assert list(comparison.refusals) == ["least_squares"]
    assert "Maximum number of iterations" in comparison.refusals["least_squares"]


def test_scipys_real_limit_is_recognised():
    system = np.random.default_rng(0).random((20, 20))
    with pytest.raises(solvers.SolverFailedError):
        solvers.nonnegative_least_squares(system, system.sum(axis=1), max_iterations=1)


def test_a_failed_eigensolver_is_an_error_of_ours(monkeypatch):
    monkeypatch.setattr(np.linalg, "eigh", raising(np.linalg.LinAlgError("did not converge")))
    with pytest.raises(NortaError, match=r"Nearest valid matrix.*did not converge"):
        repair_matrix(BROKEN)


@pytest.mark.parametrize("error", [KeyboardInterrupt, Interrupted, MemoryError, TypeError])
def test_the_guard_hides_nothing_else(error):
    with pytest.raises(error), solvers.solver_guard("A solver"):
        raise error
