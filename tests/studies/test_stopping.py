"""Long work reaches a checkpoint, and a stopped study continues to the same answer."""

import numpy as np
import pytest
from scipy import stats

from norta_core import NortaError, Spec, marginal
from norta_core._support.interruption import Interrupted, Supervisor, checkpoint
from norta_core.random_matrices import (
    SAMPLERS,
    acceptance_surface,
    metropolis_chain,
    random_correlation,
    random_covariance,
    random_onion,
)
from norta_core.repair import repair_normal
from norta_core.studies import failure_study, finish, progress, repair_study
from norta_core.studies.dimension import repairs
from norta_core.studies.elliptope.survey import survey_of
from norta_core.studies.samplers import sampler_study

TABLE = marginal("table", values=[0, 1, 5], probabilities=[0.5, 0.3, 0.2])


class StopsLater(Supervisor):
    """Asks for a stop at the third checkpoint, so one at the start alone does not pass."""

    checkpoints = 0

    def __getattribute__(self, name):
        if name == "stop_requested":
            self.checkpoints += 1
            return self.checkpoints >= 3
        return super().__getattribute__(name)


@pytest.mark.parametrize(
    "work",
    [
        *(lambda method=method: random_correlation(5, 20_000, method) for method in SAMPLERS),
        lambda: random_onion(2, 200_000, stats.uniform()),
        lambda: random_covariance([1, 1], 5, density=lambda stack: np.zeros(len(stack))),
        lambda: metropolis_chain(30, 2, burn_in=10_000),
        lambda: acceptance_surface(5, [0.1] * 5),
        lambda: finish(failure_study([25], 20_000)),
        lambda: survey_of(Spec([TABLE] * 3, np.eye(3))),
    ],
)
def test_long_work_can_be_stopped(work, monkeypatch):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_RESULTS", 0)
    with StopsLater().supervising(), pytest.raises(Interrupted):
        work()


def test_a_study_stopped_inside_a_repair_continues_to_the_same_answer(monkeypatch):
    def long_repair(*arguments):
        checkpoint()
        return repair_normal(*arguments)

    monkeypatch.setattr(repairs, "repair_normal", long_repair)
    whole = finish(repair_study([12, 20], 4, methods=["eigen"], seed=1))
    study = repair_study([12, 20], 4, methods=["eigen"], seed=1)
    with Supervisor(stop_requested=True).supervising():
        assert [next(study).rows for _ in range(2)] == [(), ()]
    assert finish(study) == whole
    with pytest.raises(NortaError, match="already been run"):
        finish(study)


def test_a_stopped_comparison_of_samplers_continues():
    study = sampler_study(3, 20, seed=1)
    with Supervisor(stop_requested=True).supervising():
        assert next(study).progress == 0
    assert all(row.draws for row in finish(study).rows)
