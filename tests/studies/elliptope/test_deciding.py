import gc
import weakref

import numpy as np
import pytest
from scipy import stats

from norta_core import Spec, Verdict, marginal
from norta_core.studies.elliptope.couplings import Couplings
from norta_core.studies.elliptope.deciding import can_decide_more, decided_survey
from norta_core.studies.elliptope.polytopes import JointTable
from norta_core.studies.elliptope.survey import survey_of

DIRECTIONS = np.random.default_rng(0).standard_normal((12, 3))
DIRECTIONS /= np.linalg.norm(DIRECTIONS, axis=1, keepdims=True)


def bracket(marginals, directions):
    """For each direction, a distance that is reached and one that cannot be passed."""
    couplings = Couplings(Spec(marginals, np.eye(3)).matcher.scores)
    arrangements = couplings.arrangements(directions, np.random.default_rng(1))
    reached = np.sum(couplings.correlations(arrangements) * directions, axis=1)
    return reached, np.array(list(map(couplings.limit, directions, arrangements)))


def test_the_bracket_holds_the_exact_optimum_of_small_tables():
    laws = [stats.binom(4, 0.3), stats.binom(2, 0.5), stats.binom(5, 0.8)]
    values = [np.arange(law.support()[1] + 1) for law in laws]
    table = JointTable(
        [(x - law.mean()) / law.std() for x, law in zip(values, laws, strict=True)],
        np.concatenate([law.pmf(x) for x, law in zip(values, laws, strict=True)]),
    )
    optimum = np.array([table.farthest(direction)[1] for direction in DIRECTIONS])
    reached, limit = bracket(laws, DIRECTIONS)
    assert np.all(reached <= optimum + 1e-9)
    assert np.all(optimum <= limit + 1e-9)
    assert np.median(limit - reached) < 0.02


def test_the_bracket_holds_closed_forms_for_continuous_marginals():
    # Normals can have any valid matrix, so the sum of their correlations is at least −3/2.
    (reached,), (limit,) = bracket([stats.norm()] * 3, -np.ones((1, 3)))
    assert 1.49 < reached <= 1.5 <= limit < 1.51
    # Two exponentials cannot go below 1 − π²/6.
    (reached,), (limit,) = bracket([stats.expon()] * 3, np.array([[-1.0, 0, 0]]))
    assert reached <= np.pi**2 / 6 - 1 <= limit < reached + 0.005


def test_most_of_the_shell_of_three_exponentials_is_decided():
    spec = Spec([marginal("expon")] * 3, np.eye(3))
    before, after = survey_of(spec), decided_survey(spec)
    assert can_decide_more(spec, before)
    counts = before.random_cloud.counts, after.random_cloud.counts
    assert counts[1][Verdict.UNDECIDED] < 0.05 * counts[0][Verdict.UNDECIDED]
    assert counts[1][Verdict.INFEASIBLE] > counts[0][Verdict.INFEASIBLE]
    assert after.outer.excess(after.inner.vertices).max() < 1e-6
    judged = after.judge_failures(np.array([[-0.40] * 3, [-0.49] * 3]))
    assert judged[Verdict.DEFECTIVE].tolist() == [True, False]
    assert judged[Verdict.INFEASIBLE].tolist() == [False, True]


def test_surveys_are_shared_but_never_keep_a_users_data():
    exponentials = Spec([marginal("expon")] * 3, np.eye(3))
    assert survey_of(exponentials) is survey_of(exponentials.replace(names=["a", "b", "c"]))
    column = marginal("empirical", data=[1.5, 2.25, 7.0])
    survey = weakref.ref(survey_of(Spec([column] * 3, np.eye(3))))
    data = weakref.ref(column.law)
    del column
    gc.collect()
    assert (survey(), data()) == (None, None)


@pytest.mark.parametrize("measure", ["spearman", "kendall"])
def test_ranks_leave_nothing_to_decide(measure):
    spec = Spec([marginal("expon")] * 3, np.eye(3), measure)
    assert not can_decide_more(spec, survey_of(spec))
