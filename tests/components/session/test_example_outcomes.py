import pytest

from norta_core import example
from pages.components.session import state

DEMO = example("project-cost")
RENAMED = DEMO.replace(names=["Wages", *DEMO.names[1:]])


@pytest.fixture(autouse=True)
def new_session(monkeypatch):
    monkeypatch.setattr(state.st, "session_state", {})


def test_an_examples_outcomes_stay_only_with_its_variables():
    outcomes = state.workspace().outcomes
    assert len(outcomes) == 2
    assert (
        state.with_spec(DEMO.subset([3, 2, 1, 0]).replace(measure="kendall")).outcomes == outcomes
    )
    assert state.with_spec(RENAMED).outcomes == ()
    assert state.with_spec(example("expert")).outcomes == ()


def test_outcomes_that_the_user_typed_are_kept():
    state.choose(outcomes=[("Twice", "2 * [Labour]")])
    (outcome,) = state.with_spec(RENAMED, {k: k for k in range(4)}).outcomes
    assert outcome.formula == "2 * [Wages]"
