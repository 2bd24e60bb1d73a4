"""Searches can be stopped, and survive their solvers."""

import numpy as np
import pytest

from norta_core import (
    NortaError,
    Spec,
    diagnose,
    example,
    fit_chessboard,
    fit_exact,
    load_spec,
    marginal,
    random_correlation,
)
from norta_core._support import solvers
from norta_core._support.interruption import Interrupted, Supervisor
from norta_core.exact.chessboard import entropy, program
from norta_core.exact.constructions import rearrangement

EXPON = marginal("expon")


class PanicException(BaseException):
    """What a solver written in Rust raises."""


def failing_with(error):
    def solver(*arguments, **options):
        raise error

    return solver


@pytest.mark.parametrize("work", [diagnose, fit_exact])
def test_a_stop_takes_hold_in_the_step_in_which_it_comes(work, monkeypatch):
    target = 0.98 * random_correlation(200, 1, seed=1)[0] + 0.02 * np.eye(200)
    supervisor, calls = Supervisor(), []
    with_moments = rearrangement._Arranger._with_moments

    def stop_meanwhile(self, values):
        supervisor.stop_requested = True
        calls.append(values.shape)
        return with_moments(self, values)

    monkeypatch.setattr(rearrangement._Arranger, "_with_moments", stop_meanwhile)
    with supervisor.supervising(), pytest.raises(Interrupted):
        work(Spec([EXPON] * 200, target), seconds=None)
    assert calls == [(200, 2048)]


def test_a_chessboard_can_be_stopped():
    spec = example("li-hammond")
    assert spec.matching.blame.any()
    with Supervisor(stop_requested=True).supervising(), pytest.raises(Interrupted):
        fit_chessboard(spec, 40)


@pytest.mark.parametrize("error", [PanicException("index out of bounds"), RuntimeError("HiGHS")])
def test_a_failing_linear_program_is_reported_or_passed_over(make, monkeypatch, error):
    monkeypatch.setattr(program, "linprog", failing_with(error))
    with pytest.raises(NortaError, match="linear program failed"):
        fit_chessboard(example("li-hammond"), 4)
    assert diagnose(example("three-coins"), None).verdict == "undecided"
    assert "rearranged" in diagnose(make([EXPON] * 3, -0.42), None).witness.description


def test_least_squares_at_its_limit_leaves_the_verdict_open(cases, make, monkeypatch):
    monkeypatch.setattr(solvers, "nnls", failing_with(RuntimeError("Maximum number of iterations")))
    assert diagnose(load_spec(cases / "specs" / "twelve-uniforms.json"), 0.3).verdict == "undecided"
    counts = make([marginal("poisson", mu=1)] * 3, -0.46, "spearman")
    assert "chessboard" in diagnose(counts, None).witness.description


def test_a_singular_newton_system_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(entropy, "_newton_step", failing_with(np.linalg.LinAlgError("Singular")))
    with pytest.raises(NortaError, match="Singular"):
        fit_chessboard(example("li-hammond"), 12, max_entropy=True)
