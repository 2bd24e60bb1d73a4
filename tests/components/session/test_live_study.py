import gc
import math
import weakref
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

from norta_core import marginal
from norta_core.errors import NortaError
from norta_core.studies import StudyResult, failure_study, finish
from pages.components.session import live_study
from pages.components.session.live_study import SharedStudy, shared_study


def counting(log, steps=20):
    def start():
        for step in range(1, steps + 1):
            log.append(step)
            yield StudyResult((step,), step / steps)

    return start


def test_a_class_with_the_same_settings_does_the_work_once():
    shared, log = SharedStudy(), []
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(finish, [shared.steps(counting(log), math.inf) for _ in range(30)]))
    assert log == list(range(1, 21))
    assert {result.rows for result in results} == {(20,)}


def test_an_abandoned_study_continues_where_it_was():
    shared, log = SharedStudy(), []
    next(result for result in shared.steps(counting(log), math.inf) if result.rows == (5,))
    later = list(shared.steps(counting(log), math.inf))
    assert (later[0].rows, later[-1].progress) == ((5,), 1)
    assert log == list(range(1, 21))


@pytest.mark.parametrize(("waited", "rest"), [(0, 0), (0.05, 0.2), (3, 0.5)])
def test_a_study_rests_only_when_others_want_the_processor(monkeypatch, waited, rest):
    rests, log = [], []
    clock = SimpleNamespace(
        monotonic=lambda: (0.1 + waited) * len(log),
        thread_time=lambda: 0.1 * len(log),
        sleep=rests.append,
    )
    monkeypatch.setattr(live_study, "time", clock)
    finish(SharedStudy().steps(counting(log, steps=3), math.inf))
    assert rests == pytest.approx([rest] * 3)


def test_nothing_runs_past_the_budget():
    log = []
    assert finish(SharedStudy().steps(counting(log), 0)).progress == 0
    assert log == []


def test_a_failure_reaches_the_user_and_blocks_nobody():
    def failing():
        yield StudyResult((), 0.5)
        raise NortaError("no luck")

    shared = SharedStudy()
    with pytest.raises(NortaError, match="no luck"):
        finish(shared.steps(failing, math.inf))
    assert finish(shared.steps(counting([]), math.inf)).progress == 1


def test_a_study_of_a_users_data_goes_with_its_last_user():
    def pause_a_study():
        variable = marginal("empirical", data=np.random.default_rng(1).gamma(2, size=20))
        shared = shared_study(("failures", variable))
        assert shared_study(("failures", variable)) is shared
        steps = shared.steps(lambda: failure_study([5], 10**7, marginal=variable), math.inf)
        next(result for result in steps if result.rows)
        return shared, weakref.ref(variable.law)

    shared, data = pause_a_study()
    gc.collect()
    assert data() is not None
    del shared
    gc.collect()
    assert data() is None
